//! The components that play a morph, or a blend, on a composition's entity.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::{
    ActiveBackend, ArtworkWriter, FlameSystems, KeyframeSignals, NestedIn, Picture, Preparation, Reporter,
    SignalValues, View, loaded,
};
use crate::error::{Result, ensure};
use crate::model::{Artwork, Composition, Graph};
use crate::morph::{LookAhead, Morph, Motion, Transition};
use crate::signals::BeatClock;
use crate::variation::Variations;

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<Keyframes>().register_type::<Blend>().add_systems(
        PostUpdate,
        (play_keyframes, play_blends).chain().in_set(FlameSystems::Prepare).in_set(Preparation::Morph),
    );
    // The flames stay as they are when a morph is taken away, but its keyframes' signals end.
    app.add_observer(
        |remove: On<Remove, (Keyframes, Blend)>, mut morphs: Query<(&mut Played, &mut KeyframeSignals)>| {
            if let Ok((mut played, mut signals)) = morphs.get_mut(remove.entity) {
                played.written.clear();
                signals.list.clear();
            }
        },
    );
}

/// A component that animates the [`Composition`] on this entity through a sequence of artworks.
///
/// The composition keeps its size, and each keyframe is fitted whole into it. Everything else is
/// overwritten, but for nodes that the app has added. The keyframes' signals play too, each fading with its keyframe. One of the entity's own
/// [`Signals`](crate::Signals) with the target [`Signal::MORPH`](crate::Signal::MORPH) takes the place of the
/// [`position`](Self::position).
///
/// It plays at once, and [looks ahead](Morph::with_transition) on other threads, once for each pair of keyframes. A leg
/// that is well under way before its path has been found blends the keyframes' numbers to its end.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
///     let keys = ["spiral.flame.ron", "chelsea.flame.ron"].map(|file| assets.load(file));
///     commands.spawn((Composition::default(), Keyframes::new(keys, Motion::LOOP, 8.0), Sprite::default()));
/// }
/// # bevy::ecs::system::assert_is_system(spawn);
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[require(Composition, Played)]
#[non_exhaustive]
pub struct Keyframes {
    /// The keyframes, in order. [`Motion::hold`] rests at each.
    pub artworks: Vec<Handle<Artwork>>,
    /// How the morph moves between the keyframes.
    pub motion: Motion,
    /// Seconds from one keyframe to the next, without any hold. If the legs are unequal, this is their mean.
    pub seconds: f32,
    /// The playback position, from 0 to 1. Write to it to scrub.
    pub position: f32,
    /// The playback speed, by the seconds of the [`BeatClock`]: 1 to play, 0 to pause, and below 0 to play backwards.
    pub speed: f32,
    /// How each keyframe gives way to the next.
    #[reflect(default)]
    pub transition: Transition,
    /// The [ratios of the legs' times](Morph::with_leg_lengths), if they are to be unequal.
    #[reflect(default)]
    pub leg_lengths: Vec<f32>,
}

impl Keyframes {
    /// Plays from the start, with so many seconds from one keyframe to the next.
    pub fn new(artworks: impl IntoIterator<Item = Handle<Artwork>>, motion: Motion, seconds: f32) -> Self {
        Self {
            artworks: artworks.into_iter().collect(),
            motion,
            seconds,
            position: 0.0,
            speed: 1.0,
            transition: Transition::Auto,
            leg_lengths: Vec::new(),
        }
    }

    /// Sets the [`transition`](Self::transition).
    #[must_use]
    pub fn with_transition(self, transition: Transition) -> Self {
        Self { transition, ..self }
    }

    /// `carry` keeps what rounding leaves out. In a morph that takes days, that is all of a frame's time.
    fn position_after(&self, seconds: f32, carry: &mut f32) -> Result<f32> {
        let whole = self.seconds * self.motion.length(self.artworks.len());
        let advance = seconds * self.speed / whole + std::mem::take(carry);
        let position = self.position + advance;
        ensure(whole > 0.0 && position.is_finite(), || {
            "the seconds of keyframes must be above 0, and their position and speed finite numbers".into()
        })?;
        *carry = if self.speed == 0.0 { 0.0 } else { advance - (position - self.position) };
        Ok(if self.motion.looping { position.rem_euclid(1.0) } else { position.clamp(0.0, 1.0) })
    }
}

/// A component that makes the [`Composition`] on this entity a weighted blend of some artworks.
///
/// The composition keeps its size, and each artwork is fitted whole into it. Everything else is
/// overwritten, but for nodes that the app has added.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[require(Composition, Played)]
#[non_exhaustive]
pub struct Blend {
    /// The artworks to blend.
    pub artworks: Vec<Handle<Artwork>>,
    /// One weight for each artwork. Only their ratios count.
    pub weights: Vec<f32>,
}

impl Blend {
    /// A blend of artworks, each with its weight.
    pub fn new(parts: impl IntoIterator<Item = (Handle<Artwork>, f32)>) -> Self {
        let (artworks, weights) = parts.into_iter().unzip();
        Self { artworks, weights }
    }
}

/// What a morph is made from.
#[derive(PartialEq)]
struct Source {
    artworks: Vec<AssetId<Artwork>>,
    size: UVec2,
    motion: Motion,
    /// A blend has none.
    transition: Option<Transition>,
    leg_lengths: Vec<f32>,
}

/// The morph behind [`Keyframes`] or a [`Blend`].
#[derive(Component, Default)]
#[require(KeyframeSignals, SignalValues)]
struct Played {
    source: Option<Source>,
    morph: Option<Result<Morph>>,
    look_ahead: LookAhead,
    carry: f32,
    /// The position or the weights that the flames have.
    written: Vec<f32>,
    /// The graph that was last written.
    graph: Graph,
    /// Those of the morph, which have been logged.
    warnings: Vec<String>,
    reporter: Reporter,
}

#[derive(SystemParam)]
struct Stage<'w, 's> {
    assets: Res<'w, Assets<Artwork>>,
    server: Res<'w, AssetServer>,
    events: MessageReader<'w, 's, AssetEvent<Artwork>>,
    backend: Option<Res<'w, ActiveBackend>>,
    variations: Res<'w, Variations>,
    pictures: Query<'w, 's, &'static Picture>,
    views: Query<'w, 's, (&'static View, &'static Picture)>,
    nested: Query<'w, 's, (), With<NestedIn>>,
    signals: Query<'w, 's, &'static mut KeyframeSignals>,
    writer: ArtworkWriter<'w, 's>,
}

impl Stage<'_, '_> {
    fn modified(&mut self) -> Vec<AssetId<Artwork>> {
        self.events
            .read()
            .filter_map(|event| if let AssetEvent::Modified { id } = event { Some(*id) } else { None })
            .collect()
    }

    /// Makes the morph again if need be. Returns whether it is ready.
    fn prepare(
        &self,
        entity: Entity,
        played: &mut Played,
        (handles, keyframes): (&[Handle<Artwork>], Option<&Keyframes>),
        modified: &[AssetId<Artwork>],
    ) -> Result<bool> {
        let Some(size) = self.writer.artworks().size(entity) else { return Ok(false) };
        let source = Source {
            artworks: handles.iter().map(Handle::id).collect(),
            size,
            motion: keyframes.map_or(Motion::ONCE, |keyframes| keyframes.motion),
            transition: keyframes.map(|keyframes| keyframes.transition.clone()),
            leg_lengths: keyframes.map(|keyframes| keyframes.leg_lengths.clone()).unwrap_or_default(),
        };
        if self.variations.is_changed() {
            played.look_ahead = LookAhead::default();
        }
        if played.source.as_ref() != Some(&source)
            || self.variations.is_changed()
            || handles.iter().any(|handle| modified.contains(&handle.id()))
        {
            played.source = None;
            let keys = handles.iter().map(|handle| loaded(&self.assets, &self.server, handle));
            let Some(keys) = keys.collect::<Result<Option<Vec<&Artwork>>>>()? else { return Ok(false) };
            let keys = keys.into_iter().map(|key| key.clone().resized(size));
            let morph = Morph::new(keys, source.motion, &self.variations).and_then(|morph| {
                let mut morph = morph.with_leg_lengths(&source.leg_lengths)?;
                played.look_ahead.start(&mut morph, source.transition.as_ref())?;
                Ok(morph)
            });
            (played.source, played.morph) = (Some(source), Some(morph));
            played.written.clear();
            if let Some(Ok(morph)) = &played.morph {
                let new = morph.warnings().iter().filter(|warning| !played.warnings.contains(warning));
                new.for_each(|warning| warn!("entity {entity}: {warning}"));
                morph.warnings().clone_into(&mut played.warnings);
            }
        }
        played.morph.as_ref().map_or(Ok(false), |morph| morph.as_ref().map(|_| true).map_err(Clone::clone))
    }

    /// Gives the morph the paths that have been found for it. It is about to be shown at `position`.
    fn look_ahead(&self, played: &mut Played, position: f32) {
        let is_moving = !played.written.is_empty() && played.written != [position];
        if let Some(Ok(morph)) = &mut played.morph
            && let Some(Ok(cpu)) = self.backend.as_ref().map(|backend| backend.cpu())
            && played.look_ahead.poll(morph, is_moving.then_some(position), cpu)
        {
            // No position is NaN, so it is written again. An empty list would also have a hidden one written.
            played.written.fill(f32::NAN);
        }
    }

    /// Writes the artwork for some numbers, unless the flames have it or nobody would see it.
    fn show(
        &mut self,
        entity: Entity,
        played: &mut Played,
        numbers: &[f32],
        artwork: impl Fn(&Morph) -> Artwork,
    ) {
        let is_hidden = self.pictures.get(entity).is_ok_and(Picture::is_hidden)
            && self.views.iter().all(|(view, picture)| view.source != Some(entity) || picture.is_hidden())
            && !self.nested.contains(entity)
            && !played.written.is_empty();
        if let Some(Ok(morph)) = &played.morph
            && played.written != numbers
            && !is_hidden
        {
            let artwork = artwork(morph);
            self.writer.load(entity, &artwork, &played.graph, false, &self.variations);
            played.graph = artwork.graph;
            if let Ok(mut signals) = self.signals.get_mut(entity) {
                signals.list = artwork.signals;
            }
            numbers.clone_into(&mut played.written);
        }
    }
}

fn play_keyframes(
    mut commands: Commands,
    mut players: Query<(Entity, &mut Keyframes, &mut Played, &SignalValues)>,
    clock: Res<BeatClock>,
    mut stage: Stage,
) {
    let (modified, seconds) = (stage.modified(), clock.delta_seconds() as f32);
    for (entity, mut keyframes, mut played, values) in &mut players {
        let ready = stage.prepare(entity, &mut played, (&keyframes.artworks, Some(&*keyframes)), &modified);
        let outcome = ready.and_then(|is_ready| {
            if is_ready {
                let position = keyframes.position_after(seconds, &mut played.carry)?;
                keyframes.reborrow().map_unchanged(|keyframes| &mut keyframes.position).set_if_neq(position);
                let position = values.morph_position().unwrap_or(position);
                stage.look_ahead(&mut played, position);
                stage.show(entity, &mut played, &[position], |morph| morph.sample_unchecked(position));
            }
            Ok(())
        });
        played.reporter.check(outcome, entity, &mut commands);
    }
}

fn play_blends(
    mut commands: Commands,
    mut players: Query<(Entity, &Blend, &mut Played), Without<Keyframes>>,
    mut stage: Stage,
) {
    let modified = stage.modified();
    for (entity, Blend { artworks, weights }, mut played) in &mut players {
        let ready = stage.prepare(entity, &mut played, (artworks, None), &modified);
        let outcome = ready.and_then(|is_ready| {
            ensure(
                weights.len() == artworks.len() && weights.iter().all(|weight| weight.is_finite()),
                || "a blend needs one finite weight for each artwork".into(),
            )?;
            if is_ready {
                stage.show(entity, &mut played, weights, |morph| morph.blend(weights));
            }
            Ok(())
        });
        played.reporter.check(outcome, entity, &mut commands);
    }
}
