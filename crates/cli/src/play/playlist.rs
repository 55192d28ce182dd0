//! Reads the files of `flames play`, those that a set names, and each again when it is saved.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use fractal_flames_engine::{Artwork, FlameError, FlameFile, FlameSet, SignalSource, Variations, signals};

use super::Play;
use crate::arguments::Size;
use crate::{Result, effects, files};

/// What shows that a file has been saved again: its time and its length.
type Stamp = Option<(SystemTime, u64)>;

pub(super) struct Watched {
    /// It may be `FILE#N`.
    pub path: PathBuf,
    /// As it was at the last look.
    seen: Stamp,
    /// As it was when it was last read, if it has been.
    read: Option<Stamp>,
    /// The last good ones, or why there have been none.
    pub flames: Result<Vec<Artwork>, FlameError>,
    set: Option<FlameSet>,
    /// The files that its set names. Their own sets count for nothing.
    named: Vec<Watched>,
}

impl Watched {
    fn new(path: PathBuf) -> Self {
        Self { path, seen: None, read: None, flames: Ok(Vec::new()), set: None, named: Vec::new() }
    }

    /// Reads it if it has changed, once it has stayed as it is between two looks: it may be half written. `outer` is
    /// the set that names it. Returns whether there is anything new.
    fn look(&mut self, play: &Play, outer: Option<&FlameSet>) -> bool {
        let stamp = play.stamp(&self.path);
        let is_steady = std::mem::replace(&mut self.seen, stamp) == stamp;
        let mut is_new = self.read.is_none_or(|read| read != stamp && is_steady);
        if is_new {
            let has_flames = self.read.replace(stamp).is_some() && self.flames.is_ok();
            match play.read(&self.path, outer) {
                Ok(file) => self.take(file.artworks, file.set.filter(|_| outer.is_none())),
                Err(error) if has_flames => {
                    say!("warning: {error}; its earlier flames stay");
                    is_new = false;
                }
                Err(error) => self.flames = Err(FlameError::Invalid(error.to_string())),
            }
        }
        self.named.iter_mut().for_each(|named| is_new |= named.look(play, self.set.as_ref()));
        is_new
    }

    fn take(&mut self, artworks: Vec<Artwork>, set: Option<FlameSet>) {
        let mut old = std::mem::take(&mut self.named);
        for path in set.iter().flat_map(|set| &set.files).map(|name| self.path.with_file_name("").join(name))
        {
            let known = old.iter().position(|named| named.path == path).map(|index| old.remove(index));
            self.named.push(known.unwrap_or_else(|| Self::new(path)));
        }
        (self.flames, self.set) = (Ok(artworks), set);
    }
}

/// The flames and the set that the command line asks for.
pub struct Playlist {
    pub(super) play: Play,
    files: Vec<Watched>,
}

impl Playlist {
    /// Reads every file once.
    ///
    /// # Errors
    /// If there is no flame to show.
    pub fn new(play: Play) -> Result<Self> {
        let mut playlist = Self { files: play.files.iter().cloned().map(Watched::new).collect(), play };
        playlist.look();
        if !playlist.all().any(|file| file.flames.as_ref().is_ok_and(|flames| !flames.is_empty())) {
            playlist
                .all()
                .filter_map(|file| file.flames.as_ref().err())
                .for_each(|error| say!("warning: {error}"));
            return Err("none of these files has a flame that can be shown".into());
        }
        for second in playlist.files.iter().filter(|file| file.set.is_some()).skip(1) {
            files::warn(
                &second.path,
                ["its flames are played by the first file's set, not by its own".into()],
            );
        }
        Ok(playlist)
    }

    /// Reads the files that have been saved again. Returns whether there is anything new.
    pub fn look(&mut self) -> bool {
        let mut is_new = false;
        self.files.iter_mut().for_each(|file| is_new |= file.look(&self.play, None));
        is_new
    }

    /// In the order of play.
    pub(super) fn all(&self) -> impl Iterator<Item = &Watched> {
        self.files.iter().flat_map(|file| [file].into_iter().chain(&file.named))
    }

    /// The set of the first file that has one, as the flags change it.
    pub fn set(&self) -> FlameSet {
        self.play.settings.apply(self.files.iter().find_map(|file| file.set.clone()).unwrap_or_default())
    }

    /// Each flame with its name. A file that cannot be read takes one place.
    pub fn flames(&self) -> Vec<(String, Result<Artwork, FlameError>)> {
        let mut all = Vec::new();
        for Watched { path, flames, .. } in self.all() {
            let name = |index: usize| match FlameFile::split_index(path) {
                (_, Some(_)) => path.display().to_string(),
                (_, None) => format!("{}#{index}", path.display()),
            };
            match flames {
                Ok(flames) => all.extend((0..).map(name).zip(flames.iter().cloned().map(Ok))),
                Err(error) => {
                    all.push((FlameFile::split_index(path).0.display().to_string(), Err(error.clone())))
                }
            }
        }
        all
    }
}

impl Play {
    /// The variations of all files that have been read.
    pub fn variations() -> Variations {
        files::variations().clone()
    }

    /// That of a file, together with those of `--effect`.
    fn stamp(&self, path: &Path) -> Stamp {
        let stamp = |path: &Path| {
            let metadata = path.metadata().ok()?;
            Some((metadata.modified().ok()?, metadata.len()))
        };
        let own = stamp(FlameFile::split_index(path).0)?;
        let others = self.effects.files().into_iter().filter_map(|path| stamp(&path));
        Some(others.fold(own, |(time, length), other| (time.max(other.0), length + other.1)))
    }

    /// A file whose flames are ready to be shown or saved. It prints what is amiss with them.
    fn read(&self, path: &Path, outer: Option<&FlameSet>) -> Result<FlameFile> {
        let mut file = files::load_or_set(path, None)?;
        files::check_all(&file, path)?;
        if file.artworks.is_empty() && (outer.is_some() || file.set.is_none()) {
            let what = if file.shapes.is_empty() { "a set of other files" } else { "a quaternion shape" };
            return Err(format!("{}: this is {what}, not a flame", path.display()).into());
        }
        let is_shown = self.saving.file.is_none();
        let nodes = self.effects.read()?;
        for artwork in file.artworks.iter_mut().filter(|_| is_shown && self.effects.is_given()) {
            if artwork.graph.is_empty() {
                // The screen's shape is not known yet. Most have that of the window's default size.
                effects::reframe(artwork, Size::of(Some(self.size), artwork));
            }
            nodes.add_to(artwork)?;
        }
        let set = outer.or(file.set.as_ref());
        self.assignments.apply(&mut file.artworks, &mut [], self.files.len() > 1 || set.is_some())?;
        for artwork in file.artworks.iter_mut().filter(|_| is_shown) {
            if self.audio.is_some()
                && artwork.signals.is_empty()
                && set.is_none_or(|set| set.signals.is_empty())
            {
                artwork.signals = artwork.music_signals();
            }
            files::warn(path, signals::warnings(artwork, &files::variations()));
            // A screen cannot be transparent.
            let ground = Artwork::visible_ground(std::slice::from_ref(artwork), &files::variations());
            ground.into_iter().for_each(|ground| ground.put_under(artwork));
        }
        if is_shown {
            self.warn_of_unheard(path, &file);
        }
        Ok(file)
    }

    fn warn_of_unheard(&self, path: &Path, file: &FlameFile) {
        let signals = file
            .artworks
            .iter()
            .map(|artwork| &artwork.signals)
            .chain(file.set.iter().map(|set| &set.signals));
        let followed: Vec<&SignalSource> = signals.flatten().map(|signal| &signal.source).collect();
        let bound = file.set.iter().flat_map(|set| &set.bindings).map(|binding| &binding.control).collect();
        for (what, sources) in [("signals", followed), ("bindings", bound)] {
            let unheard = [
                ("--audio", self.audio.is_none() && sources.iter().any(|source| source.is_audio())),
                ("--midi", self.midi.is_none() && sources.iter().any(|source| source.is_midi())),
                (
                    "--osc",
                    self.osc.is_none()
                        && sources.iter().any(|source| matches!(source, SignalSource::Osc { .. })),
                ),
            ];
            let missing = unheard.into_iter().filter_map(|(flag, is_missing)| is_missing.then_some(flag));
            files::warn(path, missing.map(|flag| format!("some of its {what} rest without {flag}")));
        }
    }
}
