//! Makes a player's flames and settings ready, and leaves out by name those that cannot be used.

use bevy::prelude::*;
use bevy::reflect::{TypeInfo, Typed};

use super::cues::Console;
use super::transport::Context;
use super::{SetFlame, SetPlayer};
use crate::error::{FlameError, Result, excerpt};
use crate::model::{Artwork, Binding, Composition, Flame, FlameSet, Signal, SignalSource};
use crate::morph::Transition;
use crate::scene::{FlameFailed, loaded};
use crate::signals::{self, BeatClock};
use crate::variation::Variations;
use crate::{LivingLoop, LoopMotion};

/// A flame that can be shown.
pub(super) struct Ready {
    /// With the set's signals.
    pub artwork: Handle<Artwork>,
    /// Its signals that steer the morph into the next.
    pub steering: Vec<Signal>,
}

pub(super) enum Entry {
    Loading,
    Ready(Ready),
    Skipped,
}

#[derive(Component, Default)]
pub(super) struct Lineup {
    /// The player as it was when this was made.
    source: Option<SetPlayer>,
    /// The player's, without what cannot be used.
    pub set: FlameSet,
    pub transition: Transition,
    pub living_loop: LivingLoop,
    pub entries: Vec<Entry>,
    pub are_ready: Vec<bool>,
    pub bindings: Vec<Binding>,
    pub warnings: Vec<String>,
    /// The flames that the entity has been given: one, or the ends of a morph.
    pub shown: Vec<usize>,
    /// The pairs whose morph has failed, so that there is a cut instead.
    pub cuts: Vec<[usize; 2]>,
}

/// Whether a target is one of the set's effects. Those are added to the entity, so that they last through each morph.
/// All other signals are added to each flame, so that they stay with its layers and generators in a morph.
pub(super) fn is_for_effects(path: &str) -> bool {
    path.starts_with("nodes[")
}

/// The set's signals, with only some of their targets, and those by which they drive one another.
pub(super) fn signals_for(set: &FlameSet, is_wanted: impl Fn(&str) -> bool) -> Vec<Signal> {
    let mut signals = set.signals.clone();
    for signal in &mut signals {
        signal.targets.retain(|path| is_wanted(path) || Signal::split_path(path).is_some());
    }
    signals
}

impl Lineup {
    fn new(player: &SetPlayer, variations: &Variations) -> Self {
        let (mut set, mut warnings) = (player.set.clone(), Vec::new());
        if let Some(Err(error)) = set.tempo.map(|tempo| FlameSet::default().with_tempo(tempo).validate()) {
            warnings.push(format!("{error}; the last good tempo stays"));
            set.tempo = None;
        }
        if let Err(error) = set.validate() {
            warnings.push(format!("{error}; the default set is played"));
            // Its blackout must still work. A binding that is invalid is for no control.
            set = set.bindings.into_iter().fold(FlameSet::default(), FlameSet::with_binding);
        }
        let mut trial = Artwork::new(Composition::default(), [Flame::random(1, 0)]);
        if let Err(error) = trial.add_effects(set.effects.iter().cloned(), variations) {
            warnings.push(format!("{error}; the set's effects are left out"));
            set.effects.clear();
        }
        let transition =
            set.transition.parse().and_then(|own: Transition| own.check(variations).map(|()| own));
        let transition = transition.unwrap_or_else(|error| {
            warnings.push(format!("{error}; the set's transition is left out"));
            Transition::default()
        });
        let motion = set.motion.parse().unwrap_or_else(|error| {
            warnings.push(format!("{error}; the set's motion is left out"));
            LoopMotion::None
        });
        let controls = set.bindings.iter().map(|binding| &binding.control);
        for control in controls.chain(set.signals.iter().map(|signal| &signal.source)) {
            if let (SignalSource::Key { key }, TypeInfo::Enum(codes)) = (control, KeyCode::type_info())
                && !codes.contains_variant(key)
            {
                warnings.push(format!(
                    "there is no key `{}`; keys have names such as KeyB and Digit1",
                    excerpt(key)
                ));
            }
        }
        Self {
            source: Some(player.clone()),
            entries: player.flames.iter().map(|_| Entry::Loading).collect(),
            are_ready: vec![false; player.flames.len()],
            bindings: set.bindings_beside([]),
            living_loop: LivingLoop::new(motion).with_strength(set.strength).with_period(set.period),
            transition,
            set,
            warnings,
            ..default()
        }
    }

    pub fn context<'a>(&'a self, clock: &'a BeatClock) -> Context<'a> {
        Context { set: &self.set, clock, are_ready: &self.are_ready }
    }

    /// Whether the first flame that is not skipped is there.
    pub fn can_start(&self) -> bool {
        matches!(self.entries.iter().find(|entry| !matches!(entry, Entry::Skipped)), Some(Entry::Ready(_)))
    }

    pub fn ready(&self, index: usize) -> Option<&Ready> {
        if let Entry::Ready(ready) = self.entries.get(index)? { Some(ready) } else { None }
    }

    fn name(&self, index: usize) -> &str {
        self.source.as_ref().and_then(|player| player.flames.get(index)).map_or("", |flame| &flame.name)
    }

    fn skip(&mut self, index: usize, error: &FlameError) {
        let (name, cause) = (self.name(index), error.to_string());
        // An error of reading names the file already.
        let is_named = cause.contains(&format!("{name}: "));
        let warning = if is_named { cause } else { format!("{name}: {cause}") } + "; it is skipped";
        self.warnings.push(warning);
        (self.entries[index], self.are_ready[index]) = (Entry::Skipped, false);
    }

    /// Gives nothing while the flame is on its way.
    fn make_ready(
        &self,
        flame: &SetFlame,
        assets: &mut ResMut<Assets<Artwork>>,
        server: &AssetServer,
        variations: &Variations,
    ) -> Result<Option<Ready>> {
        let handle = flame.artwork.clone()?;
        let Some(artwork) = loaded(assets, server, &handle)? else { return Ok(None) };
        artwork.validate().and_then(|()| variations.check(artwork))?;
        if self.set.signals.is_empty() {
            return Ok(Some(Ready { steering: signals::steering(artwork), artwork: handle }));
        }
        let mut artwork = artwork.clone();
        Signal::merge(&mut artwork.signals, signals_for(&self.set, |path| !is_for_effects(path)));
        Ok(Some(Ready { steering: signals::steering(&artwork), artwork: assets.add(artwork) }))
    }
}

/// The index in `new` of the flame that had this one in `old`: the nearest of the same name.
fn new_index(index: usize, old: &[SetFlame], new: &[SetFlame]) -> usize {
    let same = (0..new.len()).filter(|&at| old.get(index).is_some_and(|old| old.name == new[at].name));
    same.min_by_key(|at| at.abs_diff(index)).unwrap_or(index)
}

pub(super) fn prepare(
    mut players: Query<(Ref<SetPlayer>, &mut Lineup, &mut Console)>,
    mut events: MessageReader<AssetEvent<Artwork>>,
    (mut assets, server): (ResMut<Assets<Artwork>>, Res<AssetServer>),
    variations: Res<Variations>,
    mut clock: ResMut<BeatClock>,
) {
    let events: Vec<AssetEvent<Artwork>> = events.read().copied().collect();
    for (player, mut lineup, mut console) in &mut players {
        // A file that was skipped as broken is added once it has been mended.
        let is_saved = |(flame, entry): (&SetFlame, &Entry)| {
            let is_news = |event: &AssetEvent<Artwork>, handle: &Handle<Artwork>| {
                event.is_modified(handle) || (event.is_added(handle) && matches!(entry, Entry::Skipped))
            };
            flame.artwork.as_ref().is_ok_and(|handle| events.iter().any(|event| is_news(event, handle)))
        };
        if (player.is_changed() && lineup.source.as_ref() != Some(&*player))
            || variations.is_changed()
            || player.flames.iter().zip(&lineup.entries).any(is_saved)
        {
            let old = std::mem::replace(&mut *lineup, Lineup::new(&player, &variations));
            if let Some(tempo) = lineup.set.tempo.filter(|&tempo| old.set.tempo != Some(tempo)) {
                clock.set_tempo(tempo);
            }
            if let (Some(transport), Some(old)) = (&mut console.transport, old.source) {
                transport.renumber(|index| new_index(index, &old.flames, &player.flames));
            }
        }
        let mut has_grown = false;
        for (index, flame) in player.flames.iter().enumerate() {
            if matches!(lineup.entries.get(index), Some(Entry::Loading)) {
                match lineup.make_ready(flame, &mut assets, &server, &variations) {
                    Ok(Some(ready)) => {
                        (lineup.entries[index], lineup.are_ready[index], has_grown) =
                            (Entry::Ready(ready), true, true);
                    }
                    Ok(None) => {}
                    Err(error) => lineup.skip(index, &error),
                }
            }
        }
        if has_grown {
            let artworks = player.flames.iter().filter_map(|flame| assets.get(flame.artwork.as_ref().ok()?));
            lineup.bindings = lineup.set.bindings_beside(artworks.flat_map(|artwork| &artwork.signals));
        }
    }
}

/// The cause may lie in either end of a morph, so the flame is first tried by itself. If that fails too, it is left out
/// until it changes.
pub(super) fn note_failure(failed: On<FlameFailed>, mut lineups: Query<&mut Lineup>) {
    let Ok(mut lineup) = lineups.get_mut(failed.entity) else { return };
    match std::mem::take(&mut lineup.shown)[..] {
        [from, to] => {
            let warning = format!("{}: {}; it will cut to the next flame", lineup.name(from), failed.error);
            lineup.warnings.push(warning);
            lineup.cuts.push([from, to]);
        }
        [only] => lineup.skip(only, &failed.error),
        _ => {}
    }
}
