//! Which flame is shown, and how far it has morphed into the next.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_fractal_flames::FlameError;
use bevy_fractal_flames::prelude::*;
use fractal_flames_engine::signals;

/// A flame's place in the playlist. The order of places is the order of play.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    file: usize,
    index: usize,
}

struct Entry {
    place: Place,
    artwork: Handle<Artwork>,
    /// Its signals that steer the morph into the next.
    steering: Vec<Signal>,
}

#[derive(Resource)]
pub struct Playlist {
    files: Vec<PathBuf>,
    /// In the order of their places.
    entries: Vec<Entry>,
    /// The flame that is shown is the first from this place on, so it stays the same while other files change.
    place: Place,
    hold_seconds: f64,
    morph_seconds: f64,
    /// Seconds since the flame came.
    clock: f64,
    /// Whether the flame stays. A morph that has begun still ends.
    pub is_paused: bool,
    /// Whether the morph into the next has failed, so that there is a cut instead.
    must_cut: bool,
}

impl Playlist {
    pub fn new(files: Vec<PathBuf>, hold_seconds: f32, morph_seconds: f32) -> Self {
        Self {
            files,
            entries: Vec::new(),
            place: Place::default(),
            hold_seconds: hold_seconds.into(),
            morph_seconds: morph_seconds.into(),
            clock: 0.0,
            is_paused: false,
            must_cut: false,
        }
    }

    /// The index of the entry that is so many after the one that is shown.
    fn index(&self, ahead: isize) -> Option<usize> {
        let shown = self.entries.partition_point(|entry| entry.place < self.place);
        (shown as isize + ahead).checked_rem_euclid(self.entries.len() as isize).map(|index| index as usize)
    }

    fn entry(&self, ahead: isize) -> Option<&Entry> {
        self.index(ahead).map(|index| &self.entries[index])
    }

    fn jump(&mut self, ahead: isize) {
        self.place = self.entry(ahead).map_or(self.place, |entry| entry.place);
        (self.clock, self.must_cut) = (0.0, false);
    }

    fn is_morphing(&self) -> bool {
        self.clock > self.hold_seconds
    }

    fn has_morph(&self) -> bool {
        self.entries.len() > 1 && !self.must_cut
    }

    /// Starts the morph into the next flame, or ends it.
    pub fn go_on(&mut self) {
        if self.is_morphing() {
            self.jump(1);
        } else {
            self.clock = self.hold_seconds.next_up();
        }
    }

    /// Cuts to the flame before, or to the one that is being left.
    pub fn go_back(&mut self) {
        self.jump(if self.is_morphing() { 0 } else { -1 });
    }

    /// Puts in the flames of a file, in place of those that it had.
    pub fn replace(&mut self, file: usize, artworks: Vec<Artwork>, assets: &mut Assets<Artwork>) {
        self.entries.retain(|entry| entry.place.file != file);
        self.entries.extend(artworks.into_iter().enumerate().map(|(index, artwork)| Entry {
            place: Place { file, index },
            steering: signals::steering(&artwork),
            artwork: assets.add(artwork),
        }));
        self.entries.sort_by_key(|entry| entry.place);
        self.must_cut = false;
    }

    /// The cause may lie in either end of the morph, so the flame is first tried by itself. If that fails too, it is
    /// left out until its file is saved again.
    pub fn fail(&mut self, error: &FlameError) {
        let Some(shown) = self.index(0) else { return };
        let Place { file, index } = self.entries[shown].place;
        let name = format!("{}#{index}", self.files[file].display());
        if self.has_morph() {
            eprintln!("warning: {name}: {error}; it will cut to the next flame");
            self.must_cut = true;
        } else {
            eprintln!("warning: {name}: {error}; it is skipped");
            self.entries.remove(shown);
            self.jump(0);
        }
    }

    /// Goes on by some seconds. Returns how far the morph has come, from 0 to 1.
    fn advance(&mut self, seconds: f64) -> f32 {
        // A file that comes in earlier must not take the place of what is shown.
        self.place = self.entry(0).map_or(self.place, |entry| entry.place);
        if self.is_morphing() || !self.is_paused {
            self.clock += seconds;
        }
        let morph_seconds = if self.has_morph() { self.morph_seconds } else { 0.0 };
        if self.clock > self.hold_seconds + morph_seconds {
            self.jump(1);
        }
        if self.is_morphing() { ((self.clock - self.hold_seconds) / morph_seconds) as f32 } else { 0.0 }
    }
}

pub fn show(
    mut commands: Commands,
    mut playlist: ResMut<Playlist>,
    stage: Single<(Entity, &mut Signals)>,
    time: Res<Time<Real>>,
) {
    let (entity, mut signals) = stage.into_inner();
    let position = playlist.advance(time.delta_secs_f64());
    let Some(shown) = playlist.entry(0) else {
        commands.entity(entity).remove::<Keyframes>();
        return;
    };
    let ends = [shown].into_iter().chain(playlist.entry(1).filter(|_| playlist.has_morph()));
    let motion = Motion::ONCE.with_easing(EaseFunction::SmoothStep);
    let mut keyframes = Keyframes::new(ends.map(|entry| entry.artwork.clone()), motion, 1.0);
    (keyframes.position, keyframes.speed) = (position, 0.0);
    commands.entity(entity).insert(keyframes);
    // A signal steers what is left of the way, so that the playlist arrives whatever it does.
    let over_the_rest = |signal: &Signal| {
        let position = if signal.targets == [Signal::MORPH] { position } else { 0.0 };
        let [low, high] = [signal.low, signal.high].map(|end| end.lerp(1.0, position));
        signal.clone().with_range(low, high)
    };
    signals.set_if_neq(Signals::new(shown.steering.iter().map(over_the_rest)));
}
