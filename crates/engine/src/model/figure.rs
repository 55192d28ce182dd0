//! What all figures have, whatever their kind.

#[cfg(feature = "bevy")]
use super::derives::*;
use bevy_math::Affine2;
use bevy_math::prelude::*;
use serde::{Deserialize, Serialize};

use super::{above, finite, spelling};
use crate::error::Result;

/// The properties of a [`Figure`](super::Figure) that learning must find, instead of keeping them as given.
///
/// A global search finds them before gradient descent starts. It always looks for the figure's shape,
/// position, scale and colours too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub struct Unknown {
    /// Whether to search for the depth, or for a Julia set's number of iterations.
    pub depth: bool,
    /// Whether to search for the rotation of an L-system or a Julia set.
    pub heading: bool,
    /// Whether to search for the structure: a curve's number of pieces, an L-system's grammar among the
    /// presets, or a Julia set's kind of [`Escape`](crate::Escape).
    pub form: bool,
}

impl Unknown {
    /// Search for everything.
    pub const ALL: Self = Self { depth: true, heading: true, form: true };
}

/// The position, scale and rotation of a figure in the picture.
///
/// It maps the figure's own plane to picture space: it scales, then rotates, then translates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Placement {
    /// The position of the figure's origin, in picture space.
    #[serde(with = "spelling::point")]
    pub position: Vec2,
    /// The length of one of the figure's units, in picture space.
    pub scale: f32,
    /// The rotation in degrees. It is clockwise, because y points down.
    pub rotation: f32,
}

impl Placement {
    /// Rotated about the picture's centre, by so many radians.
    pub(crate) fn turned(self, angle: f32) -> Self {
        Self::new(
            Vec2::from_angle(angle).rotate(self.position),
            self.scale,
            self.rotation + angle.to_degrees(),
        )
    }

    /// A placement from its three fields.
    pub fn new(position: Vec2, scale: f32, rotation: f32) -> Self {
        Self { position, scale, rotation }
    }

    /// The placement that maps (0, 0) to `start` and (1, 0) to `end`.
    pub fn between(start: Vec2, end: Vec2) -> Self {
        Self::new(start, start.distance(end), (end - start).to_angle().to_degrees())
    }

    /// The placement as an affine transform.
    pub fn affine(self) -> Affine2 {
        Affine2::from_scale_angle_translation(
            Vec2::splat(self.scale),
            self.rotation.to_radians(),
            self.position,
        )
    }

    pub(super) fn validate(self) -> Result<()> {
        finite("a number of the placement", [self.position.x, self.position.y, self.rotation])?;
        above("the placement's scale", self.scale, 0.0)
    }
}
