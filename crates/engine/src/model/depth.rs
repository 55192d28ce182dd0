//! What takes a flame into three dimensions: its camera, and the affines that mix z with x and y.

use bevy_math::{Affine2, Mat3, Vec3};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

#[cfg(feature = "bevy")]
use super::derives::*;
use super::spelling::{self, is_default};
use super::{above, at_least, finite};
use crate::error::Result;

/// Looks at a 3D flame. It comes after the final generators, and before the final affine.
///
/// The flame is turned by the yaw, the bank, the pitch and the roll, in that order, and then moved by the
/// offset. The default looks straight down the z axis, and changes nothing.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{FlameCamera, prelude::*};
/// fn orbit(mut flames: Query<&mut Flame>, time: Res<Time>) {
///     for mut flame in &mut flames {
///         flame.camera = Some(FlameCamera::new(60.0, 20.0 * time.elapsed_secs()).with_perspective(0.2));
///     }
/// }
/// # bevy::ecs::system::assert_is_system(orbit);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FlameCamera {
    /// Degrees about the x axis. At 90 the flame is seen from its side.
    pub pitch: f32,
    /// Degrees about the flame's z axis. To orbit, change this.
    pub yaw: f32,
    /// Degrees about the y axis.
    #[serde(skip_serializing_if = "is_default")]
    pub bank: f32,
    /// Degrees about the line of sight.
    #[serde(skip_serializing_if = "is_default")]
    pub roll: f32,
    /// A point at depth z is magnified by `1 / (1 + distance − perspective · z)`.
    pub perspective: f32,
    /// How far the camera has backed away; see [`perspective`](Self::perspective).
    #[serde(skip_serializing_if = "is_default")]
    pub distance: f32,
    /// Whether what is behind the camera is drawn, upside down, as Apophysis and Fractorium do.
    #[serde(skip_serializing_if = "is_default")]
    pub sees_behind: bool,
    /// Added to each point once it is turned. Its z points at the viewer.
    #[serde(with = "spelling::place", skip_serializing_if = "is_default")]
    pub offset: Vec3,
    /// What is out of focus.
    #[serde(skip_serializing_if = "is_default")]
    pub depth_of_field: DepthOfField,
    /// A point that is `d` behind [`fog_start`](Self::fog_start) has its colour dimmed by `exp(−fog · d²)`.
    #[serde(skip_serializing_if = "is_default")]
    pub fog: f32,
    /// The z at which the fog begins.
    #[serde(skip_serializing_if = "is_default")]
    pub fog_start: f32,
}

/// The blur of a [`FlameCamera`]. A point is scattered by up to `blur` times its distance from the focus.
#[derive(Clone, Copy, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DepthOfField {
    /// At 0 all is sharp.
    pub blur: f32,
    /// What is in focus.
    pub focus: Focus,
    /// The point in focus, as the camera sees it. For a plane only its z counts.
    #[serde(with = "spelling::place")]
    pub at: Vec3,
    /// With [`Focus::Point`], the distance within which the blur fades out.
    #[default(0.5)]
    pub sharp_radius: f32,
    /// With [`Focus::Point`], the distance is the squared distance to the power of 1 over this.
    #[default(2.0)]
    pub exponent: f32,
}

/// What a [`DepthOfField`] keeps sharp.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[non_exhaustive]
pub enum Focus {
    /// One plane. What is nearer and what is further are both blurred.
    #[default]
    Plane,
    /// A plane and all in front of it.
    Foreground,
    /// A ball about one point.
    Point,
}

impl DepthOfField {
    /// A blur of all but the `focus`, which is [`at`](Self::at) that point.
    pub fn new(blur: f32, focus: Focus, at: Vec3) -> Self {
        Self { blur, focus, at, ..Self::default() }
    }
}

impl FlameCamera {
    /// A camera at these angles, in degrees, with no perspective.
    pub fn new(pitch: f32, yaw: f32) -> Self {
        Self { pitch, yaw, ..Self::default() }
    }

    /// Sets the [`perspective`](Self::perspective).
    #[must_use]
    pub fn with_perspective(self, perspective: f32) -> Self {
        Self { perspective, ..self }
    }

    /// Blurs all but the plane at this z.
    #[must_use]
    pub fn with_depth_of_field(self, blur: f32, z: f32) -> Self {
        Self { depth_of_field: DepthOfField::new(blur, Focus::Plane, z * Vec3::Z), ..self }
    }

    pub(crate) fn rotation(&self) -> Mat3 {
        let [pitch, yaw, bank, roll] = [self.pitch, self.yaw, self.bank, self.roll].map(f32::to_radians);
        Mat3::from_rotation_z(roll)
            * Mat3::from_rotation_x(pitch)
            * Mat3::from_rotation_y(bank)
            * Mat3::from_rotation_z(yaw)
    }

    /// Its numbers, as `Camera` in `shaders/formulas/camera.wgsl` has them.
    pub(crate) fn numbers(&self) -> [f32; Self::LEN] {
        let DepthOfField { blur, focus, at, sharp_radius, exponent } = self.depth_of_field;
        let rotation = self.rotation();
        let lens = [
            self.perspective,
            self.distance,
            self.sees_behind.into(),
            self.fog,
            self.fog_start,
            blur,
            f32::from(focus as u8),
            sharp_radius,
            exponent,
        ];
        let all = [&rotation.to_cols_array()[..], &self.offset.to_array(), &at.to_array(), &lens].concat();
        std::array::from_fn(|index| all[index])
    }

    pub(crate) const LEN: usize = 24;
    /// The places among those of the fog and of the blur.
    pub(crate) const FOG: usize = 18;
    pub(crate) const BLUR: usize = 20;

    pub(super) fn validate(&self) -> Result<()> {
        finite("a number of the camera", self.numbers())?;
        at_least("the camera's fog", self.fog, 0.0)?;
        above("the exponent of the depth of field", self.depth_of_field.exponent, 0.0)
    }
}

/// The affines that a 3D generator has beside that of x and y, as JWildfire has them.
///
/// That of x and y acts first, then `yz` on (y, z), and then `zx` on (x, z). The post affines follow that of x
/// and y in the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DepthAffines {
    /// Before the variations, on (y, z).
    #[serde(with = "spelling::affine", skip_serializing_if = "is_default")]
    pub yz: Affine2,
    /// Before the variations, on (x, z).
    #[serde(with = "spelling::affine", skip_serializing_if = "is_default")]
    pub zx: Affine2,
    /// After the variations, on (y, z).
    #[serde(with = "spelling::affine", skip_serializing_if = "is_default")]
    pub yz_post: Affine2,
    /// After the variations, on (x, z).
    #[serde(with = "spelling::affine", skip_serializing_if = "is_default")]
    pub zx_post: Affine2,
}

impl DepthAffines {
    /// These two act before the variations, and none after them.
    pub fn new(yz: Affine2, zx: Affine2) -> Self {
        Self { yz, zx, ..Self::default() }
    }

    /// Sets the two that act after the variations.
    #[must_use]
    pub fn with_post(self, yz_post: Affine2, zx_post: Affine2) -> Self {
        Self { yz_post, zx_post, ..self }
    }

    pub(crate) fn all(&self) -> [Affine2; 4] {
        [self.yz, self.zx, self.yz_post, self.zx_post]
    }
}
