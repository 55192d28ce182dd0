//! Living loops, in which the picture stays and the flames in it move. See `docs/how-to/loops.md`.
//!
//! A [`Wave`] runs through the picture, and says how a part at each place moves. Each kind of layer says what its
//! parts are, through [`Loopable`].

mod motion;
mod wave;

use std::f32::consts::TAU;

pub use self::motion::LoopMotion;
pub use self::wave::{Stir, Wave};
#[cfg(feature = "bevy")]
use crate::model::derives::*;
use crate::model::{Artwork, Flame};

/// How a kind of layer moves in a [`LivingLoop`].
pub trait Loopable {
    /// What [`LoopMotion::Auto`] stands for.
    fn usual_motion(&self) -> LoopMotion;

    /// Moves each of its parts a little, about its own place.
    fn stir(&mut self, wave: Wave);

    /// Rotates it as the rotation loop of a morph does, by so many radians.
    fn turn(&mut self, angle: f32);
}

/// A motion that repeats with no seam. But for [`LoopMotion::Turn`], it keeps the picture.
///
/// As a component, it moves the live `Picture` of the composition on its entity. The composition and its flames keep
/// their numbers, so what is saved, learned or exported is still.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// let still = Artwork::new(Composition::default(), [Flame::random(16, 1)]);
/// let mut frame = still.clone();
/// LivingLoop::new(LoopMotion::Swirl).with_strength(1.5).apply(&mut frame, 0.25);
/// assert_ne!(frame, still);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "bevy",
    derive(Component, Reflect),
    type_path = "bevy_fractal_flames",
    reflect(Component, Default)
)]
#[non_exhaustive]
pub struct LivingLoop {
    /// What moves, and how.
    pub motion: LoopMotion,
    /// How far the parts move, from 0 to [`MOST_STRENGTH`](Self::MOST_STRENGTH). 1 is the default. A turn is always a
    /// full circle.
    pub strength: f32,
    /// The seconds after which it repeats. 4 is the default. Unless it is above 0, the loop stands at its start.
    pub period: f32,
}

impl Default for LivingLoop {
    fn default() -> Self {
        Self::new(LoopMotion::Auto)
    }
}

impl LivingLoop {
    /// A greater [`strength`](Self::strength) counts as this.
    pub const MOST_STRENGTH: f32 = 8.0;

    /// A loop of this motion, with the default strength and period.
    pub const fn new(motion: LoopMotion) -> Self {
        Self { motion, strength: 1.0, period: 4.0 }
    }

    /// Sets the [`strength`](Self::strength).
    #[must_use]
    pub const fn with_strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }

    /// Sets the [`period`](Self::period).
    #[must_use]
    pub const fn with_period(self, period: f32) -> Self {
        Self { period, ..self }
    }

    /// The motion that it gives this artwork, which is never [`LoopMotion::Auto`].
    pub fn motion_for(&self, artwork: &Artwork) -> LoopMotion {
        if self.motion != LoopMotion::Auto {
            return self.motion;
        }
        let own = artwork.flames.iter().map(|flame| flame.kind().usual_motion());
        let nested = artwork.graph.nodes.iter().filter_map(|node| node.composition.as_ref());
        // One layer of an artist's makes the whole an artist's. Else the lowest layer decides.
        own.chain(nested.map(|nested| self.motion_for(nested)))
            .filter(|&motion| motion != LoopMotion::None)
            .min_by_key(|&motion| motion != LoopMotion::Turn)
            .unwrap_or(LoopMotion::None)
    }

    /// The same loop for a morph. There [`LoopMotion::Auto`] adds no motion, as its choice would change on the way.
    #[must_use]
    pub fn in_morph(self) -> Self {
        if self.motion == LoopMotion::Auto { Self { motion: LoopMotion::None, ..self } } else { self }
    }

    /// The phase, from 0 to 1, so many seconds after the start.
    pub fn phase_at(&self, seconds: f64) -> f32 {
        let cycles = seconds / f64::from(self.period);
        if self.period > 0.0 && cycles.is_finite() { cycles.rem_euclid(1.0) as f32 } else { 0.0 }
    }

    /// Moves an artwork at rest to a phase of the loop. The phase runs from 0 to 1, and then round again.
    ///
    /// A layer that would become invalid stays as it is.
    pub fn apply(&self, artwork: &mut Artwork, phase: f32) {
        let (motion, phase) = (self.motion_for(artwork), phase.rem_euclid(1.0));
        let wave = Wave { motion, phase, strength: self.strength.clamp(0.0, Self::MOST_STRENGTH) };
        match motion {
            LoopMotion::Turn => move_layers(artwork, &|flame| flame.kind_mut().turn(TAU * phase)),
            LoopMotion::None => {}
            _ if wave.strength > 0.0 => move_layers(artwork, &|flame| flame.kind_mut().stir(wave)),
            _ => {}
        }
    }
}

/// Those of the compositions that its nodes show too.
fn move_layers(artwork: &mut Artwork, change: &dyn Fn(&mut Flame)) {
    for flame in &mut artwork.flames {
        let mut moved = flame.clone();
        change(&mut moved);
        if moved.validate().is_ok() {
            *flame = moved;
        }
    }
    for nested in artwork.graph.nodes.iter_mut().filter_map(|node| node.composition.as_mut()) {
        move_layers(nested, change);
    }
}
