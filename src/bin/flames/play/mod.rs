//! `flames play`: a playlist on the full screen.

mod playlist;
mod watch;

use std::time::Duration;

use bevy::log::DEFAULT_FILTER;
use bevy::prelude::*;
use bevy::window::{CursorOptions, WindowMode};
use bevy::winit::UpdateMode;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{SignalInputStatus, limits};
use fractal_flames_cli::{Play, print};

use self::playlist::Playlist;
use self::watch::Watcher;
use crate::{Result, window};

/// A software driver draws the window on the cores that draw the flames, so it gets no more frames than a video.
const SOFTWARE_FRAME: Duration = Duration::from_millis(33);

pub fn run(arguments: Play) -> Result<()> {
    let watcher = Watcher::start(arguments.clone())?;
    let adapter = window::adapter("flames play")?;
    let window = Window {
        title: "Flames".into(),
        resolution: window::size(arguments.size).into(),
        mode: match arguments.window {
            true => WindowMode::Windowed,
            false => WindowMode::BorderlessFullscreen(MonitorSelection::Primary),
        },
        ..default()
    };
    let primary_cursor_options = Some(CursorOptions { visible: arguments.window, ..default() });
    // The playlist reports a failure itself, with the name of the file.
    let filter = format!("{DEFAULT_FILTER},bevy_fractal_flames::scene::failure=off");
    let windows = WindowPlugin { primary_window: Some(window), primary_cursor_options, ..default() };
    // Also without the focus, which a performer gives to other programs.
    let pace = if adapter.is_software {
        UpdateMode::reactive_low_power(SOFTWARE_FRAME)
    } else {
        UpdateMode::Continuous
    };
    let mut inputs = SignalInputs::default();
    (inputs.audio, inputs.midi, inputs.osc) = (arguments.audio, arguments.midi, arguments.osc);

    let mut app = window::app(windows, filter, arguments.backend, pace);
    app.insert_resource(ClearColor(Color::BLACK))
        .insert_resource(inputs)
        .insert_resource(Playlist::new(arguments.files, arguments.hold, arguments.morph))
        .insert_non_send(watcher)
        .add_systems(Update, (watch::receive, steer, fill_window, playlist::show, tell_of_inputs).chain())
        .add_observer(|failed: On<FlameFailed>, mut playlist: ResMut<Playlist>| playlist.fail(&failed.error));
    app.world_mut().spawn((Composition::default(), Signals::default(), Sprite::default()));
    window::run(app, "the show")
}

fn steer(keys: Res<ButtonInput<KeyCode>>, mut playlist: ResMut<Playlist>, mut exit: MessageWriter<AppExit>) {
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::Escape => _ = exit.write(AppExit::Success),
            // A presenter's remote control sends the page keys.
            KeyCode::ArrowRight | KeyCode::ArrowDown | KeyCode::PageDown => playlist.go_on(),
            KeyCode::ArrowLeft | KeyCode::ArrowUp | KeyCode::PageUp => playlist.go_back(),
            KeyCode::Space => playlist.is_paused ^= true,
            _ => {}
        }
    }
}

fn fill_window(window: Single<&Window>, stage: Single<(&mut Composition, &mut Sprite)>) {
    let (composition, sprite) = stage.into_inner();
    // A window that is minimised has no size.
    if window.physical_size().min_element() > 0 {
        let size = window.physical_size().min(UVec2::splat(limits::PICTURE_SIDE as u32));
        composition.map_unchanged(|composition| &mut composition.size).set_if_neq(size);
        sprite.map_unchanged(|sprite| &mut sprite.custom_size).set_if_neq(Some(window.size()));
    }
}

fn tell_of_inputs(status: Res<SignalInputStatus>, mut told: Local<Vec<String>>) {
    if status.is_changed() {
        let new = status.messages().filter(|message| !told.iter().any(|old| old == message));
        new.for_each(|message| _ = print(message));
        *told = status.messages().map(Into::into).collect();
    }
}
