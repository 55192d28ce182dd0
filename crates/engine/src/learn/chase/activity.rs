//! Where the flames may learn. Adam takes whole steps even at a minimum, so whatever learns also shimmers.

use bevy_math::{FloatExt, UVec2, Vec2, Vec4};

use crate::learn::plane::{Plane, place_under};
use crate::math::{DISC_TAPS, disc_taps, smoothstep};
use crate::plan::ParameterRule;

/// The radii of a small part and of a large one, in picture space.
const RADII: [f32; 2] = [0.015, 0.15];
/// The mean activity under each at which it starts to learn, and at which it is wholly free. A large part needs more,
/// as it would also stir the places that rest.
const SMALL_RANGE: [f32; 2] = [0.0, 0.3];
const LARGE_RANGE: [f32; 2] = [0.05, 0.5];
/// The same for what changes the whole picture, such as its brightness.
const OVERALL_RANGE: [f32; 2] = [0.3, 1.0];

/// From 0, where the picture has rested for a while, to 1, where it has just changed.
#[derive(Clone)]
pub struct Activity(pub(super) Plane);

impl Activity {
    pub fn everywhere() -> Self {
        Self(Plane::filled(UVec2::ONE, Vec4::ONE))
    }

    /// At a point of picture space.
    pub fn at(&self, point: Vec2) -> f32 {
        self.0.at(place_under(point, self.0.size)).x
    }

    /// From 0 to 1: how freely a part that paints this disc may change.
    pub fn freedom(&self, centre: Vec2, radius: f32) -> f32 {
        let mean =
            disc_taps(centre, radius).into_iter().map(|point| self.at(point)).sum::<f32>() / DISC_TAPS as f32;
        let largeness = smoothstep(RADII, radius);
        smoothstep([0, 1].map(|end| SMALL_RANGE[end].lerp(LARGE_RANGE[end], largeness)), mean)
    }

    /// The same for a number that changes the whole picture, if other numbers can follow a part of it.
    pub fn overall(&self) -> f32 {
        smoothstep(OVERALL_RANGE, self.0.mean().x)
    }

    /// The same, if they cannot.
    pub fn anywhere(&self) -> f32 {
        self.0.mean().x.sqrt()
    }

    /// Multiplies learning rates by a freedom.
    pub fn slow_down(rules: &mut [ParameterRule], freedom: f32) {
        rules.iter_mut().for_each(|rule| rule.learning_rate *= freedom);
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.0.values.iter().all(|value| value.x == 0.0)
    }
}
