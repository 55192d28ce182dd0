//! `flames play --save`: writes the playlist and the flags as one set.

use std::path::{Component, Path, PathBuf};

use clap::Args;
use fractal_flames_engine::{Artwork, FlameFile, FlameSet};

use super::{Play, Playlist};
use crate::overwrite::{FileList, place};
use crate::{Result, files, refuse_if, saving};

#[derive(Args, Clone)]
pub struct SetSaving {
    /// Show nothing, but save the flames, the effects and the timing as one set, which `flames play` then takes
    #[arg(long = "save", id = "save", value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Make the set name the flames' files, and not hold copies of them
    #[arg(long, requires = "save")]
    by_path: bool,
}

/// The way from a folder to a file, with `/` between its parts. On another drive, that is its whole path.
fn relative(file: &Path, folder: &Path) -> String {
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return file.to_string_lossy().into();
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let parts = up.chain(file.components().skip(shared)).map(|part| part.as_os_str().to_string_lossy());
    parts.collect::<Vec<_>>().join("/")
}

pub(super) fn save(play: Play, output: &Path) -> Result<()> {
    files::check_name(output, &[".flame.ron"])?;
    refuse_if(
        play.saving.by_path && play.assignments.is_given(),
        "--set changes flames, so it cannot go with --by-path",
    )?;
    let playlist = Playlist::new(play)?;
    let Play { effects, saving: SetSaving { by_path, .. }, settings, .. } = &playlist.play;
    let list =
        FileList::default().reads_flames("a file of the playlist", playlist.all().map(|file| &file.path));
    settings.list_inputs(effects.list_inputs(list)).writes("--save", [output]).check()?;
    let (mut set, mut artworks): (FlameSet, Vec<Artwork>) = (playlist.set(), Vec::new());
    set.files.clear();
    set.effects.extend(effects.read()?.into_nodes());
    Artwork::default().add_effects(set.effects.iter().cloned(), &files::variations())?;
    for file in playlist.all().filter(|file| !file.flames.as_ref().is_ok_and(Vec::is_empty)) {
        if *by_path {
            file.flames.as_ref().err().into_iter().for_each(|error| say!("warning: {error}"));
            set.files.push(relative(&place(&file.path), &place(output).with_file_name("")));
        } else {
            artworks.extend(file.flames.clone()?);
        }
    }
    let file = FlameFile::new(artworks).with_set(set).with_variations(&files::variations());
    saving::save_flames(&file, output)
}
