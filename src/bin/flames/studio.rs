//! `flames studio`: the editor, in a window of its own.

use std::time::Duration;

use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::window::WindowResizeConstraints;
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::StudioPlugin;
use fractal_flames_cli::{BackendName, Studio};

use crate::{Result, headless, window};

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
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
        .set(AssetPlugin { watch_for_changes_override: Some(false), ..default() })
        .set(LogPlugin { level: Level::ERROR, ..default() });
    let mut app = App::new();
    app.add_plugins((plugins, FractalFlamesPlugin::new(headless::backend(arguments.backend)), studio));
    let pace = UpdateMode::reactive_low_power(if is_software { SOFTWARE_FRAME } else { FRAME });
    app.insert_resource(WinitSettings { focused_mode: pace, unfocused_mode: pace });
    if is_software || arguments.backend == BackendName::Cpu {
        // The CPU's threads give way to a frame by themselves.
        app.insert_resource(FlameBudget::new(if arguments.backend == BackendName::Gpu {
            1 << 19
        } else {
            u64::MAX
        }));
    }
    app.world_mut().spawn((Camera2d, Msaa::Off, Tonemapping::None, DebandDither::Disabled));
    if let Some(file) = arguments.file {
        app.world_mut().resource_mut::<bevy_fractal_flames::studio::Studio>().open(file);
    }
    if app.run().is_success() { Ok(()) } else { Err("the studio ended with an error".into()) }
}
