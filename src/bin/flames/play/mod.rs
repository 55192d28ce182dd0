//! `flames play`: a set on the full screen.

mod awake;
mod monitor;
mod watch;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{SetPlayer, SetStatus, SignalInputStatus};
use fractal_flames_cli::{Play, Playlist, print};

use self::awake::Awake;
use self::watch::Watcher;
use crate::show::{self, Show};
use crate::{Result, window};

pub fn run(arguments: Play) -> Result<()> {
    let watcher = Watcher::start(Playlist::new(arguments.clone())?)?;
    let show = Show {
        command: "flames play",
        is_window: arguments.window || arguments.monitor.is_some(),
        window_size: window::size(arguments.size),
        backend: arguments.backend,
        stream: arguments.stream,
        sound_of: None,
    };
    let mut inputs = SignalInputs::default();
    (inputs.audio, inputs.midi, inputs.osc) = (arguments.audio, arguments.midi, arguments.osc);
    let (refusal, mut awake) = (monitor::Refusal::default(), None);
    show.run(|app| {
        awake = Some(Awake::start());
        app.insert_resource(inputs)
            .insert_non_send(watcher)
            .add_systems(Update, (watch::receive, fill_window, tell_of_inputs, warn_of_skips).chain());
        if let Some(index) = arguments.monitor {
            monitor::choose(app, index, arguments.window, refusal.clone());
        }
        app.world_mut().spawn((SetPlayer::default(), Sprite::default()));
    })?;
    drop(awake);
    refusal.get().map_or(Ok(()), |cause| Err(format!("--monitor: {cause}").into()))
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

fn warn_of_skips(status: Single<&SetStatus>, mut told: Local<Vec<String>>) {
    let new = status.warnings.iter().filter(|warning| !told.contains(warning));
    new.for_each(|warning| eprintln!("warning: {warning}"));
    told.clone_from(&status.warnings);
}
