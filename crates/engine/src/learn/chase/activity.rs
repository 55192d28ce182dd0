//! Where the flames may learn. Adam takes whole steps even at a minimum, so whatever learns also shimmers.

use bevy_math::{UVec2, Vec2, Vec4};

use crate::learn::plane::{Plane, place_under};
use crate::math::{DISC_TAPS, disc_taps, smoothstep, t};
use crate::plan::ParameterRule;

/// From 0, where the picture has rested for a while, to 1, where it has just changed.
#[derive(Clone)]
pub struct Activity(pub(super) Plane);

impl Activity {
    pub(super) fn everywhere() -> Self {
        Self(Plane::filled(UVec2::ONE, Vec4::ONE))
    }

    /// At a point of picture space.
    pub fn at(&self, point: Vec2) -> f32 {
        self.0.at(place_under(point, self.0.size)).x
    }

    /// From 0 to 1: how freely a part that paints this disc may change.
    pub fn freedom(&self, centre: Vec2, radius: f32) -> f32 {
        let mean = disc_taps(centre, radius).into_iter().map(|point| self.at(point)).sum::<f32>() / DISC_TAPS as f32;
        let largeness = smoothstep([0.015, 0.15], radius);
        smoothstep([t("G0", 0.05) + t("GL", 0.15) * largeness, t("G1", 0.6) + t("GL1", 0.3) * largeness], mean)
    }

    /// The factor on the learning rates of what changes the whole picture, and is not needed to follow a part of it.
    pub fn overall(&self) -> f32 {
        smoothstep([t("ALL0", 0.3), 1.0], self.0.mean().x)
    }

    /// The factor on the learning rates of what is needed for any part of the picture.
    pub fn anywhere(&self) -> f32 {
        self.0.mean().x.sqrt()
    }

    pub fn slow_down(rules: &mut [ParameterRule], factor: f32) {
        rules.iter_mut().for_each(|rule| rule.learning_rate *= factor);
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.0.values.iter().all(|value| value.x == 0.0)
    }
}
