//! Targets that are long and thin.
//!
//! Resolutions and learning rates go by the long side. A 50:1 banner would be compared in one row of pixels, and one
//! step would move a generator by its whole height. So its generators work in a space where it has an ordinary
//! shape, and the final affine squeezes that into the picture.

use bevy_math::{Affine2, UVec2, Vec2};

use crate::model::{limits, with_long_side};

/// The longest shape that the recipes serve as it is.
const ORDINARY_ASPECT: f32 = 4.0;

/// The shape of a target. For an ordinary one, nothing here changes anything.
#[derive(Clone, Copy)]
pub struct Aspect(pub UVec2);

impl Aspect {
    fn ratio(self) -> f32 {
        self.0.max_element() as f32 / self.0.min_element().max(1) as f32
    }

    /// How many times thinner it is than an ordinary one; at least 1.
    pub fn thinness(self) -> f32 {
        (self.ratio() / ORDINARY_ASPECT).max(1.0)
    }

    /// From the generators' space to the picture.
    pub fn squeeze(self) -> Affine2 {
        let across = self.thinness().recip();
        Affine2::from_scale(if self.0.x > self.0.y { Vec2::new(1.0, across) } else { Vec2::new(across, 1.0) })
    }

    /// The target's size in the generators' space, with this long side.
    pub fn unsqueezed_size(self, long_side: u32) -> UVec2 {
        with_long_side(
            self.squeeze().inverse().transform_vector2(self.0.as_vec2()).round().as_uvec2(),
            long_side,
        )
    }

    /// The long side at which it has as many pixels as an ordinary target has at this one.
    pub fn resolution(self, ordinary: u32) -> u32 {
        if self.thinness() == 1.0 {
            return ordinary;
        }
        // With so few rows, rounding their number would stretch the target by much.
        let (rows, most) =
            (ordinary as f32 * self.thinness().sqrt() / self.ratio(), limits::RESOLUTION as f32);
        (rows.ceil().min((most / self.ratio()).floor()).max(1.0) * self.ratio()).min(most).round() as u32
    }
}
