//! `flames play`: a playlist on the full screen.

mod playlist;
mod watch;

use bevy::prelude::*;
use bevy_fractal_flames::SignalInputStatus;
use bevy_fractal_flames::prelude::*;
use fractal_flames_cli::{Play, print};

use self::playlist::Playlist;
use self::watch::Watcher;
use crate::show::{self, Show};
use crate::{Result, window};

pub fn run(arguments: Play) -> Result<()> {
    let watcher = Watcher::start(arguments.clone())?;
    let living = arguments.living_loop();
    let show = Show {
        command: "flames play",
        is_window: arguments.window,
        window_size: window::size(arguments.size),
        backend: arguments.backend,
        stream: arguments.stream,
        sound_of: None,
    };
    let mut inputs = SignalInputs::default();
    (inputs.audio, inputs.midi, inputs.osc) = (arguments.audio, arguments.midi, arguments.osc);
    show.run(|app| {
        app.insert_resource(inputs)
            .insert_resource(Playlist::new(arguments.files, arguments.hold, arguments.morph))
            .insert_non_send(watcher)
            .add_systems(Update, (watch::receive, steer, fill_window, playlist::show, tell_of_inputs).chain())
            .add_observer(|failed: On<FlameFailed>, mut playlist: ResMut<Playlist>| {
                playlist.fail(&failed.error)
            });
        app.world_mut().spawn((Composition::default(), Signals::default(), living, Sprite::default()));
    })
}

fn steer(keys: Res<ButtonInput<KeyCode>>, mut playlist: ResMut<Playlist>) {
    for key in keys.get_just_pressed() {
        match key {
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
    if let Some(size) = show::room(&window) {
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
