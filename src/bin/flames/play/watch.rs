//! Gives the player its flames, and again when their files are saved. They are read on a thread, as a pack can take
//! seconds.

use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameError, FlameSet, SetFlame, SetPlayer, Variations};
use fractal_flames_cli::{Play, Playlist};

use crate::Result;

/// The time between looks at the files. Asking, not being told, also works for a file that an editor replaces, for one
/// that is not there yet, and on a network drive.
const PERIOD: Duration = Duration::from_millis(250);

struct Loaded {
    set: FlameSet,
    flames: Vec<(String, Result<Artwork, FlameError>)>,
    variations: Variations,
}

impl Loaded {
    fn of(playlist: &Playlist) -> Self {
        Self { set: playlist.set(), flames: playlist.flames(), variations: Play::variations() }
    }
}

pub struct Watcher(Receiver<Loaded>);

impl Watcher {
    pub fn start(mut playlist: Playlist) -> Result<Self> {
        let (sender, receiver) = channel();
        _ = sender.send(Loaded::of(&playlist));
        std::thread::Builder::new().name("playlist".into()).spawn(move || {
            loop {
                std::thread::sleep(PERIOD);
                if playlist.look() {
                    _ = sender.send(Loaded::of(&playlist));
                }
            }
        })?;
        Ok(Self(receiver))
    }
}

pub fn receive(
    watcher: NonSend<Watcher>,
    mut player: Single<&mut SetPlayer>,
    mut assets: ResMut<Assets<Artwork>>,
    mut known: ResMut<Variations>,
) {
    let Some(Loaded { set, flames, variations }) = watcher.0.try_iter().last() else { return };
    let flame = |(name, artwork): (String, Result<Artwork, FlameError>)| match artwork {
        Ok(artwork) => SetFlame::new(name, assets.add(artwork)),
        Err(error) => SetFlame::missing(name, error),
    };
    **player = SetPlayer::new(set, flames.into_iter().map(flame)).with_keys();
    *known = variations;
}
