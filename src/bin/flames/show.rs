//! What `flames play` and a live `flames chase` share: one picture on the full screen or in a window, and its stream.

use std::path::PathBuf;
use std::time::Duration;

use bevy::log::DEFAULT_FILTER;
use bevy::prelude::*;
use bevy::window::{CursorOptions, WindowMode};
use bevy::winit::UpdateMode;
use bevy_fractal_flames::{FlameError, limits};
use fractal_flames_cli::BackendName;

use crate::stream::Stream;
use crate::{Result, window};

/// A software driver draws the window on the cores that draw the flames, so it gets no more frames than a video.
const SOFTWARE_FRAME: Duration = Duration::from_millis(33);

pub struct Show {
    /// Its name in messages.
    pub command: &'static str,
    pub is_window: bool,
    pub window_size: UVec2,
    pub backend: BackendName,
    /// The URL to stream to.
    pub stream: Option<String>,
    /// The file whose sound goes with the stream.
    pub sound_of: Option<PathBuf>,
}

impl Show {
    /// Runs until Escape, or until a system ends the app. `set_up` adds one composition with a sprite, at once or later,
    /// and reports its failures.
    pub fn run(self, set_up: impl FnOnce(&mut App)) -> Result<()> {
        let adapter = window::adapter(self.command)?;
        let window = Window {
            title: "Flames".into(),
            resolution: self.window_size.into(),
            mode: match self.is_window {
                true => WindowMode::Windowed,
                false => WindowMode::BorderlessFullscreen(MonitorSelection::Primary),
            },
            ..default()
        };
        let primary_cursor_options = Some(CursorOptions { visible: self.is_window, ..default() });
        let filter = format!("{DEFAULT_FILTER},bevy_fractal_flames::scene::failure=off");
        let windows = WindowPlugin { primary_window: Some(window), primary_cursor_options, ..default() };
        // Also without the focus, which a performer gives to other programs.
        let pace = if adapter.is_software {
            UpdateMode::reactive_low_power(SOFTWARE_FRAME)
        } else {
            UpdateMode::Continuous
        };
        let mut app = window::app(windows, filter, self.backend, pace);
        app.insert_resource(ClearColor(Color::BLACK)).add_systems(Update, quit_on_escape);
        set_up(&mut app);
        let stream = self.stream.map(|url| Stream::start(&url, self.sound_of, &mut app)).transpose()?;
        let outcome = window::run(app, "the show");
        stream.into_iter().for_each(Stream::finish);
        outcome
    }
}

fn quit_on_escape(keys: Res<ButtonInput<KeyCode>>, mut exit: MessageWriter<AppExit>) {
    if keys.just_pressed(KeyCode::Escape) {
        exit.write(AppExit::Success);
    }
}

/// The pixels that a picture may have in a window. One that is minimised has none.
pub fn room(window: &Window) -> Option<UVec2> {
    Some(window.physical_size().min(UVec2::splat(limits::PICTURE_SIDE as u32)))
        .filter(|size| size.min_element() > 0)
}

/// Prints trouble as it begins. `told` is what it was in the last frame.
pub fn warn_once(trouble: Option<FlameError>, told: &mut Option<FlameError>) {
    if let Some(error) = trouble.as_ref().filter(|_| trouble != *told) {
        eprintln!("warning: {error}");
    }
    *told = trouble;
}
