//! `flames studio`: the editor, in a window of its own.

use std::time::Duration;

use bevy::log::DEFAULT_FILTER;
use bevy::prelude::*;
use bevy::window::WindowResizeConstraints;
use bevy::winit::UpdateMode;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::StudioPlugin;
use fractal_flames_cli::{BackendName, Studio};

use crate::{Result, window};

/// The time between frames when nothing is touched. A software driver draws the window on the cores
/// that learn, so it draws less often.
const FRAME: Duration = Duration::from_millis(16);
const SOFTWARE_FRAME: Duration = Duration::from_millis(150);

pub fn run(arguments: Studio) -> Result<()> {
    let (is_software, size) = (window::adapter("the studio")?.is_software, window::size(arguments.size));
    let window = Window {
        title: "Flames studio".into(),
        resolution: size.into(),
        resize_constraints: WindowResizeConstraints { min_width: 1024.0, min_height: 600.0, ..default() },
        ..default()
    };
    let mut studio = StudioPlugin::whole_window();
    if let Some(folders) = directories::ProjectDirs::from("", "", "flames") {
        studio = studio.with_autosave(folders.state_dir().unwrap_or(folders.data_local_dir()));
    }
    let windows = WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() };
    let pace = UpdateMode::reactive_low_power(if is_software { SOFTWARE_FRAME } else { FRAME });
    let mut app = window::app(windows, DEFAULT_FILTER.into(), arguments.backend, pace);
    app.add_plugins(studio);
    if is_software || arguments.backend == BackendName::Cpu {
        // The CPU's threads give way to a frame by themselves.
        let samples = if arguments.backend == BackendName::Gpu { 1 << 19 } else { u64::MAX };
        app.insert_resource(FlameBudget::new(samples));
    }
    if let Some(file) = arguments.file {
        app.world_mut().resource_mut::<bevy_fractal_flames::studio::Studio>().open(file);
    }
    window::run(app, "the studio")
}
