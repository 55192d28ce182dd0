//! A morph as a function of time.

use std::borrow::Cow;
use std::f32::consts::TAU;
use std::sync::Arc;

use bevy_math::curve::{Curve, EaseFunction, Interval};

use super::ahead::{self, Search};
use super::cross_fade::CrossFade;
use super::mix::{Mix, Term};
use super::oscillation::{KeyMotion, Moment};
use super::route::{Leg, Route};
use super::timeline::{self, Place, Timeline};
use super::tracks::{self, Key};
use super::{Motion, Transition, blend};
use crate::error::{Result, ensure};
use crate::model::{Artwork, limits};
use crate::signals;
use crate::variation::Variations;

/// The pictures that are averaged for motion blur.
const MOMENTS: usize = 12;

/// An animation that interpolates between keyframe artworks.
///
/// It is a [`Curve`] over the times from 0 to 1. At a keyframe's time it gives exactly that keyframe,
/// unless a `<motion>` element or a motion curve moves it there. Between keyframes it has the signals of both,
/// faded by their shares, and one graph, in which matching nodes are blended and the rest fade.
///
/// By itself it blends the keyframes' numbers. Between unrelated flames, give it a [transition](Self::with_transition).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// let [a, b] = [3, 8].map(|generators| Artwork::new(Composition::default(), [Flame::random(generators, 1)]));
/// let morph = Morph::new([a.clone(), b], Motion::ONCE, &default())?;
/// assert_eq!(morph.sample_clamped(0.0), a);
/// assert_eq!(morph.sample_clamped(0.5).flames[0].generators.len(), 8);
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Morph {
    /// The keyframes, with one more before the first leg and after the last, for the spline.
    keys: Vec<Key>,
    /// One for each key.
    key_motions: Vec<KeyMotion>,
    /// One for each leg.
    routes: Vec<Route>,
    /// Whether the keyframes are blended by flam3's rules, and whether they are so in every leg, whatever it looks like.
    is_animation: bool,
    is_sequence: bool,
    keyframes: usize,
    timeline: Timeline,
    motion: Motion,
    variations: Variations,
    warnings: Vec<String>,
}

impl Morph {
    /// Matches the layers and generators of each keyframe to those of the next.
    ///
    /// # Errors
    /// If there is no keyframe, if one is invalid or has a variation or a node that is not in `variations`,
    /// or if the artworks between them would be past the [`limits`].
    pub fn new(
        keyframes: impl IntoIterator<Item = Artwork>,
        motion: Motion,
        variations: &Variations,
    ) -> Result<Self> {
        let keyframes: Vec<Artwork> = keyframes.into_iter().collect();
        let count = keyframes.len();
        ensure(count > 0, || "a morph has no keyframes; it needs at least one".into())?;
        ensure(motion.hold >= 0.0 && motion.length(count).is_finite(), || {
            format!("the hold is {}; it must be a finite number, and at least 0", motion.hold)
        })?;
        // Before its first keyframe and after its last, a morph that is no loop rests on them.
        let index =
            |at: usize| if motion.looping { (at + count - 1) % count } else { at.clamp(1, count) - 1 };
        let chain = (0..motion.legs(count) + 3).map(|at| keyframes[index(at)].clone()).collect();
        let times = timeline::rising_times(&keyframes).filter(|_| motion.follows_flam3);
        let (is_animation, is_sequence) =
            (times.is_some(), times.as_deref().is_some_and(timeline::is_a_sequence));
        let keys = tracks::line_up(chain, is_animation, variations)?;
        let looks = |track: usize| tracks::looks(keys.iter().map(|key| &key.layers[track])).len() as u64;
        limits::check(
            "the number of layers in a morph",
            (0..keys[0].layers.len()).map(looks).sum(),
            limits::LAYERS,
        )?;
        let (mut motions, mut warnings) = (vec![KeyMotion::default(); count], Vec::new());
        for (number, keyframe) in keyframes.iter().enumerate().filter(|_| motion.oscillates) {
            let mut own = Vec::new();
            motions[number] = KeyMotion::new(keyframe, count == 1, variations, &mut own);
            own.sort();
            own.dedup();
            warnings.extend(own.iter().map(|warning| format!("keyframe {number}: {warning}")));
        }
        for (number, keyframe) in keyframes.iter().enumerate() {
            let own = signals::warnings(keyframe, variations);
            warnings.extend(own.iter().map(|warning| format!("keyframe {number}: {warning}")));
        }
        Ok(Self {
            key_motions: (0..keys.len()).map(|at| motions[index(at)].clone()).collect(),
            keys,
            routes: vec![Route::Plain; motion.legs(count)],
            is_animation,
            is_sequence,
            keyframes: count,
            timeline: Timeline::new(&keyframes, motion),
            motion,
            variations: variations.clone(),
            warnings,
        })
    }

    /// Sets how each keyframe gives way to the next.
    ///
    /// [`Auto`](Transition::Auto) and [`Morph`](Transition::Morph) look ahead, which can take seconds for a leg between
    /// unrelated flames, and always gives the same result. They leave the keyframes of one flam3 animation, fits, motifs
    /// and figures as they are.
    ///
    /// # Errors
    /// If the transition fails its [check](Transition::check), or if two keyframes that are both drawn are together past
    /// the [`limits`].
    pub fn with_transition(self, transition: &Transition) -> Result<Self> {
        self.with_transition_reporting(transition, |_| ())
    }

    /// The same, and `report` hears what share of the legs to search has been done.
    #[doc(hidden)]
    pub fn with_transition_reporting(
        mut self,
        transition: &Transition,
        report: impl Fn(f32),
    ) -> Result<Self> {
        let unknown = self.begin_transition(transition)?;
        for (done, (index, leg)) in unknown.iter().enumerate() {
            report(done as f32 / unknown.len() as f32);
            self.routes[*index] = Search::new(leg.clone(), &self.variations)?.finish()?;
        }
        Ok(self)
    }

    /// Makes the legs unequal: their times have the ratios of these `lengths`. A missing one is 1, but with none
    /// at all the legs stay as they are.
    ///
    /// # Errors
    /// If a length is not a finite number above 0.
    pub fn with_leg_lengths(mut self, lengths: &[f32]) -> Result<Self> {
        if !lengths.is_empty() {
            self.timeline.set_lengths(lengths)?;
        }
        Ok(self)
    }

    /// The index of each leg in which both keyframes are drawn. With [`Transition::Auto`], those have no good path.
    pub fn faded_legs(&self) -> Vec<usize> {
        (0..self.routes.len()).filter(|&leg| matches!(self.routes[leg], Route::CrossFaded(_))).collect()
    }

    /// Sets the routes that need no search. Returns the other legs, each after its index.
    pub(super) fn begin_transition(&mut self, transition: &Transition) -> Result<Vec<(usize, Arc<Leg>)>> {
        transition.check(&self.variations)?;
        let mut unknown = Vec::new();
        for (index, route) in self.routes.iter_mut().enumerate() {
            let ends = [&self.keys[index + 1], &self.keys[index + 2]];
            let leg = || Leg {
                ends: ends.map(|key| key.original.clone()),
                turns: self.motion.turns,
                is_even: !self.motion.smooth && self.motion.easing == EaseFunction::Linear,
                follows_flam3: self.is_animation,
                may_fade: *transition == Transition::Auto,
            };
            let fade = |node| CrossFade::new(&leg(), node, &self.variations).map(Arc::new);
            *route = match transition {
                _ if ends[0].original == ends[1].original => Route::Plain,
                Transition::Fade => Route::CrossFaded(fade(None)?),
                Transition::Node(node) => Route::CrossFaded(fade(Some(node.clone()))?),
                Transition::Auto | Transition::Morph => {
                    let is_searched = !self.is_sequence && ahead::is_worthwhile(ends);
                    unknown.extend(is_searched.then(|| (index, Arc::new(leg()))));
                    Route::Plain
                }
            };
        }
        Ok(unknown)
    }

    pub(super) fn set_route(&mut self, leg: usize, route: Route) {
        self.routes[leg] = route;
    }

    /// The leg that is under way at the time `t`, and the share of its time that has passed.
    pub(super) fn leg_at(&self, t: f32) -> Option<(usize, f32)> {
        match self.timeline.place(t) {
            Place::Keyframe(_) => None,
            Place::Leg { leg, time } => Some((leg, time)),
        }
    }

    pub(super) fn variations(&self) -> &Variations {
        &self.variations
    }

    /// A line for each part of the keyframes' `<motion>` elements and motion curves that is not played, and for
    /// each target of their signals that names nothing.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Key number `index`, however it has been lined up, as it is after `phase` legs, at the time `t` of the whole morph.
    fn moved<'a>(&self, key: &'a Key, index: usize, phase: f32, t: f32) -> Cow<'a, Key> {
        let is_loop = self.motion.looping;
        let moment =
            Moment { phase, share: if is_loop { t.rem_euclid(1.0) } else { t.clamp(0.0, 1.0) }, is_loop };
        self.key_motions[index].apply(key, moment, &self.variations)
    }

    /// Frame number `frame` of a video of the whole morph that is `frames` long.
    ///
    /// Returns the frame's artwork, and the nearby moments that a `Shutter` needs for motion blur.
    /// `blur` is the share of a frame's time for which the shutter is open.
    pub fn frame(&self, frame: usize, frames: usize, blur: f32) -> (Artwork, Vec<Artwork>) {
        let loops = self.motion.looping;
        let steps = frames.saturating_sub(usize::from(!loops)).max(1);
        let at = |offset: f32| self.sample_unchecked((frame as f32 + offset) / steps as f32);
        let is_sharp = blur == 0.0 || (!loops && [0, steps].contains(&frame));
        (at(0.0), Self::shutter_offsets(blur).filter(|_| !is_sharp).map(at).collect())
    }

    /// How many frames after its own each moment of a [`frame`](Self::frame) is.
    #[doc(hidden)]
    pub fn shutter_offsets(blur: f32) -> impl Iterator<Item = f32> {
        (0..MOMENTS).map(move |moment| blur * ((moment as f32 + 0.5) / MOMENTS as f32 - 0.5))
    }

    /// A weighted blend of all keyframes.
    ///
    /// Only the ratios of the weights count. A missing or negative weight counts as 0, and if all are 0
    /// the result is the first keyframe.
    pub fn blend(&self, weights: &[f32]) -> Artwork {
        let weighted = self.keys[1..=self.keyframes].iter().zip(weights);
        let terms = weighted.filter(|&(_, &weight)| weight > 0.0 && weight.is_finite());
        match Mix::new(terms.map(|(value, &share)| Term { value, share, pull: 0.0 })) {
            Some(mix) if mix.present().count() > 1 => {
                or_nearest(blend::artwork(&mix, 0.0, &self.variations, |_| ()), &mix)
            }
            mix => mix.map_or(&self.keys[1], |mix| mix.leader()).original.clone(),
        }
    }

    fn without_orbit(&self, t: f32) -> Artwork {
        let Motion { easing, smooth, turns, .. } = self.motion;
        let (leg, time) = match self.timeline.place(t) {
            Place::Keyframe(index) => {
                return self.moved(&self.keys[1 + index], 1 + index, index as f32, t).original.clone();
            }
            // A keyframe blended with itself is rounded differently from the keyframe. That is enough for a
            // drawing to take them for two motifs, which would show where a living loop starts again.
            Place::Leg { time, .. } if self.keyframes == 1 && turns == 0 => {
                return self.moved(&self.keys[1], 1, time, t).original.clone();
            }
            Place::Leg { leg, time } => (leg, time),
        };
        let s = easing.sample_clamped(time);
        let (share, pulls) = if smooth {
            let is_apart = |other: usize| self.routes[other].keys().is_some();
            (EaseFunction::SmoothStep.sample_clamped(s), self.timeline.spline(leg, s, is_apart))
        } else {
            (s.clamp(0.0, 1.0), [0.0, 1.0 - s, s, 0.0])
        };
        let (route, phase, angle) = (&self.routes[leg], leg as f32 + time, TAU * turns as f32 * time);
        let (keys, first, weights): (&[Key], _, &[(f32, f32)]) = match route.keys() {
            Some(keys) => (keys, leg + 1, &[(1.0 - share, 1.0 - share), (share, share)]),
            None => (
                &self.keys[leg..leg + 4],
                leg,
                &[(0.0, pulls[0]), (1.0 - share, pulls[1]), (share, pulls[2]), (0.0, pulls[3])],
            ),
        };
        let keys: Vec<_> =
            keys.iter().zip(first..).map(|(key, index)| self.moved(key, index, phase, t)).collect();
        let terms =
            keys.iter().zip(weights).map(|(key, &(share, pull))| Term { value: key.as_ref(), share, pull });
        let Some(mix) = Mix::new(terms) else { return self.keys[leg + 1].original.clone() };
        let blended = match route {
            Route::Plain => blend::artwork(&mix, angle, &self.variations, |_| ()),
            Route::Steered(path) => path.artwork(&mix, share, angle, &self.variations),
            Route::CrossFaded(fade) => fade.artwork(&mix, share, angle, &self.variations),
        };
        or_nearest(blended, &mix)
    }
}

impl Curve<Artwork> for Morph {
    fn domain(&self) -> Interval {
        Interval::UNIT
    }

    /// Outside its domain a loop goes round again, and any other morph rests.
    fn sample_unchecked(&self, t: f32) -> Artwork {
        let mut artwork = self.without_orbit(t);
        let share = if self.motion.looping { t } else { t.clamp(0.0, 1.0) };
        let yaw = 360.0 * (self.motion.orbits as f32 * share).fract();
        for flame in artwork.flames.iter_mut().filter(|flame| yaw.abs() > 0.0 && flame.figure.is_none()) {
            flame.camera.get_or_insert_default().yaw += yaw;
        }
        artwork
    }
}

/// Between numbers near the largest `f32` a blend can overflow. The nearest keyframe then stands in.
fn or_nearest(blended: Artwork, mix: &Mix<Key>) -> Artwork {
    if blended.validate().is_ok() { blended } else { mix.leader().original.clone() }
}
