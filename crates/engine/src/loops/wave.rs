//! How a part moves, by its place and size alone. So it does not jump when a morph or learning reorders the parts.
//!
//! Each motion is one sine wave about the part's resting state, which keeps the picture's error least. The amplitudes
//! are as large as keeps fits of photographs within 3 dB of their stills; `scripts/check-loops` measures that.

use std::f32::consts::TAU;

use bevy_math::Vec2;

use super::LoopMotion;

/// A smaller part moves in proportion to its radius, and a larger one about as far as one of this radius.
const REACH: f32 = 0.1;

/// The amplitudes for a small part, in the units of [`Stir`].
const BREATHE_GROWTH: f32 = 0.14;
const SWIRL_ANGLE: f32 = 0.22;
const FLOW_SHIFT: f32 = 0.1;
const SHIMMER_LIGHT: f32 = 0.35;
const SHIMMER_SHIFT: f32 = 0.026;

/// Cycles by which a wave lags for each unit of picture space: from the centre, or along a direction.
const BREATHE_LAG: f32 = 0.6;
const SWIRL_LAG: f32 = 0.5;
const FLOW_LAG: Vec2 = Vec2::new(1.3, 0.5);
/// This wave is so short that neighbours seem unrelated.
const SHIMMER_LAG: Vec2 = Vec2::new(-7.3, -11.9);
const SHIMMERS_A_LOOP: f32 = 2.0;

/// One moment of a motion, all over the picture.
#[derive(Clone, Copy)]
pub struct Wave {
    pub(super) motion: LoopMotion,
    pub(super) phase: f32,
    pub(super) strength: f32,
}

/// How far one part is from rest.
#[derive(Clone, Copy, Default)]
pub struct Stir {
    /// About its centre, in radians.
    pub angle: f32,
    /// The logarithm of the factor on its size.
    pub growth: f32,
    /// In its own radii.
    pub shift: Vec2,
    /// The logarithm of the factor on its share of the samples.
    pub light: f32,
}

impl Wave {
    /// With so many times the strength.
    #[must_use]
    pub fn times(self, gain: f32) -> Self {
        Self { strength: gain * self.strength, ..self }
    }

    /// For a part with this centre and radius, in picture space.
    pub fn at(self, centre: Vec2, radius: f32) -> Stir {
        let gain = self.strength / (radius / REACH).hypot(1.0);
        let circle = |cycles: f32| gain * Vec2::from_angle(TAU * cycles);
        let (phase, rest) = (self.phase, Stir::default());
        match self.motion {
            LoopMotion::Breathe => {
                Stir { growth: BREATHE_GROWTH * circle(phase - BREATHE_LAG * centre.length()).y, ..rest }
            }
            LoopMotion::Swirl => {
                let lag = SWIRL_LAG * centre.length() - centre.to_angle() / TAU;
                Stir { angle: SWIRL_ANGLE * circle(phase - lag).y, ..rest }
            }
            LoopMotion::Flow => Stir { shift: FLOW_SHIFT * circle(phase - FLOW_LAG.dot(centre)), ..rest },
            LoopMotion::Shimmer => {
                let place = circle(SHIMMERS_A_LOOP * phase - SHIMMER_LAG.dot(centre));
                Stir { light: SHIMMER_LIGHT * place.y, shift: SHIMMER_SHIFT * place, ..rest }
            }
            LoopMotion::Auto | LoopMotion::Turn | LoopMotion::None => rest,
        }
    }
}

impl Stir {
    /// Its rotation and growth, as a complex factor.
    pub fn factor(self) -> Vec2 {
        self.growth.exp() * Vec2::from_angle(self.angle)
    }
}
