//! Reads the playlist's files, and again when they are saved. That is done on a thread, as a pack can take seconds.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use bevy::prelude::*;
use bevy_fractal_flames::Variations;
use bevy_fractal_flames::prelude::*;
use fractal_flames_cli::{Play, Stamp};

use super::Playlist;
use crate::Result;

/// The time between looks at the files. Asking, not being told, also works for a file that an editor replaces, for one
/// that is not there yet, and on a network drive.
const PERIOD: Duration = Duration::from_millis(250);

/// The flames of one of the files, and the variations that they may use.
struct Loaded {
    file: usize,
    artworks: Vec<Artwork>,
    variations: Variations,
}

pub struct Watcher(Receiver<Loaded>);

#[derive(Clone, Copy, Default)]
struct Watched {
    /// As it was at the last look.
    seen: Stamp,
    /// As it was when it was last read, if it has been.
    read: Option<Stamp>,
    has_flames: bool,
}

/// Reads each file that has changed, once it has stayed as it is between two looks: it may be half written.
fn look(play: &Play, files: &mut [Watched], sender: &Sender<Loaded>) {
    for (file, (path, watched)) in play.files.iter().zip(files).enumerate() {
        let stamp = play.stamp(path);
        let is_steady = std::mem::replace(&mut watched.seen, stamp) == stamp;
        if watched.read.is_some_and(|read| read == stamp || !is_steady) {
            continue;
        }
        watched.read = Some(stamp);
        match play.read(path) {
            Ok(artworks) => {
                watched.has_flames = true;
                _ = sender.send(Loaded { file, artworks, variations: Play::variations() });
            }
            Err(error) if watched.has_flames => eprintln!("warning: {error}; its earlier flames stay"),
            Err(error) => eprintln!("warning: {error}; it is skipped"),
        }
    }
}

impl Watcher {
    /// Reads every file once before it returns.
    pub fn start(play: Play) -> Result<Self> {
        let (mut files, (sender, receiver)) = (vec![Watched::default(); play.files.len()], channel());
        look(&play, &mut files, &sender);
        if !files.iter().any(|file| file.has_flames) {
            return Err("none of these files has a flame that can be shown".into());
        }
        std::thread::Builder::new().name("playlist".into()).spawn(move || {
            loop {
                std::thread::sleep(PERIOD);
                look(&play, &mut files, &sender);
            }
        })?;
        Ok(Self(receiver))
    }
}

pub fn receive(
    watcher: NonSend<Watcher>,
    mut playlist: ResMut<Playlist>,
    mut assets: ResMut<Assets<Artwork>>,
    mut known: ResMut<Variations>,
) {
    for Loaded { file, artworks, variations } in watcher.0.try_iter() {
        *known = variations;
        playlist.replace(file, artworks, &mut assets);
    }
}
