//! A morph as a function of time.

use std::borrow::Cow;
use std::f32::consts::TAU;

#[cfg(feature = "bevy")]
use crate::model::derives::*;
use bevy_math::curve::{Curve, EaseFunction, Interval};

use super::blend;
use super::mix::{Mix, Term};
use super::oscillation::{KeyMotion, Moment};
use super::timeline::{self, Place, Timeline};
use super::tracks::{self, Key};
use crate::error::{Result, ensure};
use crate::model::{Artwork, limits};
use crate::signals;
use crate::variation::Variations;

/// The pictures that are averaged for motion blur.
const MOMENTS: usize = 12;

/// The settings for how a [`Morph`] moves from keyframe to keyframe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[non_exhaustive]
pub struct Motion {
    /// The easing within each leg. A leg is the stretch from one keyframe to the next.
    pub easing: EaseFunction,
    /// Whether the morph follows a spline, which has no corner at a keyframe, instead of straight lines.
    pub smooth: bool,
    /// Whether a last leg leads back to the first keyframe.
    pub looping: bool,
    /// Full rotations that the generators (xforms) make in each leg, as in Electric Sheep. Those that
    /// make a flam3 symmetry, and those whose `animate` is 0, stay still.
    pub turns: i32,
    /// Full rotations of each flame's [3D camera](crate::FlameCamera) about the z axis, over the whole morph.
    pub orbits: i32,
    /// Whether keyframes from flam3's XML are spaced by their `time`. That needs each to have one, later
    /// than that of the one before. Otherwise all legs are equally long.
    pub timed: bool,
    /// Whether keyframes that have such times are taken for one animation, and blended as by `flam3-animate`:
    /// generators are paired by their order and not by likeness. Turn it off for keyframes from different files.
    pub follows_flam3: bool,
    /// Whether keyframes from flam3's XML move by themselves: their `<motion>` elements loop once in each leg, and
    /// JWildfire's motion curves of a lone keyframe run once over the whole morph.
    pub oscillates: bool,
}

impl Default for Motion {
    fn default() -> Self {
        Self::ONCE
    }
}

impl Motion {
    /// A spline from the first keyframe to the last.
    pub const ONCE: Self = Self {
        easing: EaseFunction::Linear,
        smooth: true,
        looping: false,
        turns: 0,
        orbits: 0,
        timed: true,
        follows_flam3: true,
        oscillates: true,
    };
    /// A spline through all keyframes and back to the first, with no seam.
    pub const LOOP: Self = Self { looping: true, ..Self::ONCE };
    /// Electric Sheep's loop: one turn in each leg. One keyframe is enough.
    pub const ROTATION: Self = Self { turns: 1, ..Self::LOOP };

    /// Uses straight lines with this easing, in place of the spline.
    #[must_use]
    pub fn with_easing(self, easing: EaseFunction) -> Self {
        Self { easing, smooth: false, ..self }
    }

    /// The number of legs in a morph with this many keyframes.
    pub fn legs(self, keyframes: usize) -> usize {
        keyframes.saturating_sub(usize::from(!self.looping)).max(1)
    }
}

/// An animation that interpolates between keyframe artworks.
///
/// It is a [`Curve`] over the times from 0 to 1. At a keyframe's time it gives exactly that keyframe,
/// unless a `<motion>` element or a motion curve moves it there. Between keyframes it has the signals of both,
/// faded by their shares, and one graph, in which matching nodes are blended and the rest fade.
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
        // Before its first keyframe and after its last, a morph that is no loop rests on them.
        let index =
            |at: usize| if motion.looping { (at + count - 1) % count } else { at.clamp(1, count) - 1 };
        let chain = (0..motion.legs(count) + 3).map(|at| keyframes[index(at)].clone()).collect();
        let is_animation = motion.follows_flam3 && timeline::rising_times(&keyframes).is_some();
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
            keyframes: count,
            timeline: Timeline::new(&keyframes, motion),
            motion,
            variations: variations.clone(),
            warnings,
        })
    }

    /// A line for each part of the keyframes' `<motion>` elements and motion curves that is not played, and for
    /// each target of their signals that names nothing.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A key as it is after `phase` legs, at the time `t` of the whole morph.
    fn key(&self, index: usize, phase: f32, t: f32) -> Cow<'_, Key> {
        let is_loop = self.motion.looping;
        let moment =
            Moment { phase, share: if is_loop { t.rem_euclid(1.0) } else { t.clamp(0.0, 1.0) }, is_loop };
        self.key_motions[index].apply(&self.keys[index], moment, &self.variations)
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
            Some(mix) if mix.present().count() > 1 => between(&mix, 0.0, &self.variations),
            mix => mix.map_or(&self.keys[1], |mix| mix.leader()).original.clone(),
        }
    }

    fn without_orbit(&self, t: f32) -> Artwork {
        let Motion { easing, smooth, turns, .. } = self.motion;
        let (leg, time) = match self.timeline.place(t) {
            Place::Keyframe(index) => return self.key(1 + index, index as f32, t).original.clone(),
            Place::Leg { leg, time } => (leg, time),
        };
        let s = easing.sample_clamped(time);
        let (share, pulls) = if smooth {
            (EaseFunction::SmoothStep.sample_clamped(s), self.timeline.spline(leg, s))
        } else {
            (s.clamp(0.0, 1.0), [0.0, 1.0 - s, s, 0.0])
        };
        let keys = [0, 1, 2, 3].map(|next| self.key(leg + next, leg as f32 + time, t));
        let terms = keys.iter().zip([0.0, 1.0 - share, share, 0.0]).zip(pulls);
        let mix = Mix::new(terms.map(|((key, share), pull)| Term { value: key.as_ref(), share, pull }));
        mix.map_or_else(
            || keys[1].original.clone(),
            |mix| between(&mix, TAU * turns as f32 * time, &self.variations),
        )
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
fn between(mix: &Mix<Key>, turn: f32, variations: &Variations) -> Artwork {
    let blended = blend::artwork(mix, turn, variations);
    if blended.validate().is_ok() { blended } else { mix.leader().original.clone() }
}
