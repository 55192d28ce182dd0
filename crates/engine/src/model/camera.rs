//! The camera that frames a composition.

#[cfg(feature = "bevy")]
use super::derives::*;
use bevy_math::{Affine2, Vec2};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::{finite, limits, spelling};
use crate::error::{Result, ensure};

/// Which part of a composition its picture shows. The aspect ratio is that of the composition's size.
///
/// Every picture and export is taken through it. Learning is not: it compares the unframed picture with the target.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{CompositionCamera, prelude::*};
/// let mut composition = Composition::default();
/// composition.camera = CompositionCamera::new(vec2(0.5, 0.0), 2.0, 0.0);
/// assert_eq!(composition.camera.affine().transform_point2(vec2(1.0, 0.0)), vec2(1.0, 0.0));
/// ```
#[derive(Clone, Copy, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompositionCamera {
    /// The point of picture space that is in the middle.
    #[serde(with = "spelling::point")]
    pub center: Vec2,
    /// The magnification, within [`limits::CAMERA_ZOOMS`].
    #[default(1.0)]
    pub zoom: f32,
    /// Turns the picture clockwise about its middle, in radians.
    pub angle: f32,
}

impl CompositionCamera {
    /// A camera from its fields.
    pub fn new(center: Vec2, zoom: f32, angle: f32) -> Self {
        Self { center, zoom, angle }
    }

    /// Takes picture space to the frame, whose long side runs from -1 to 1.
    pub fn affine(&self) -> Affine2 {
        Affine2::from_scale_angle_translation(Vec2::splat(self.zoom), self.angle, Vec2::ZERO)
            * Affine2::from_translation(-self.center)
    }

    pub(super) fn validate(&self) -> Result<()> {
        finite("the camera's centre or angle", [self.center.x, self.center.y, self.angle])?;
        let zooms = limits::CAMERA_ZOOMS;
        ensure(zooms.contains(&self.zoom), || {
            format!(
                "the camera's zoom is {}; it must be from {} to {}",
                self.zoom,
                zooms.start(),
                zooms.end()
            )
        })
    }
}
