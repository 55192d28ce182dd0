//! A motif: a flame that is drawn many times over, once through each of its copies.

use bevy_math::{Affine2, Vec2};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

#[cfg(feature = "bevy")]
use super::derives::*;
use super::spelling::{self, is_default};
use super::{Locks, above, at_least, finite};
use crate::error::{Result, ensure};

/// How a flame serves as a motif. It matters only to a flame that has [`copies`](super::Flame::copies).
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Motif {
    /// Centres the flame and scales it to a radius of about 1, before it is copied. Learning sets it
    /// when it places the copies.
    #[serde(with = "spelling::affine")]
    pub frame: Affine2,
    /// From 0 to 1: how much of the flame beyond that radius is faded out. At 1, even a flame that
    /// fills the plane has a round, soft edge.
    #[default(1.0)]
    pub vignette: f32,
    /// From 0 to 1: the share of the light that is spread into a halo.
    ///
    /// The run of learning that places the copies suits this, `own_colors` and the tone's gamma to its target. It leaves
    /// any of them that you have changed first.
    pub glow: f32,
    /// From 0 to 1: the share of the flame's own colours, beside the colour of each copy.
    #[default(1.0)]
    pub own_colors: f32,
    /// Whether learning also changes the flame's generators and palette, gently.
    #[serde(skip_serializing_if = "is_default")]
    pub is_learned: bool,
    /// Whether learning may replace the flame by the built-in motif that suits its target.
    #[serde(skip)]
    pub(crate) is_auto: bool,
    /// Whether learning may change the number of copies, to suit its target.
    #[serde(skip)]
    pub(crate) has_free_count: bool,
}

impl Motif {
    /// The number of copies that [`into_motif`](super::Flame::into_motif) starts with.
    pub const DEFAULT_COPIES: usize = 240;

    /// Whether the next run of learning is to choose the flame; see
    /// [`Flame::auto_motif`](super::Flame::auto_motif).
    pub fn is_auto(&self) -> bool {
        self.is_auto
    }

    /// Whether learning may change the number of copies.
    #[doc(hidden)]
    pub fn has_free_count(&self) -> bool {
        self.has_free_count
    }

    pub(super) fn validate(&self) -> Result<()> {
        finite("a number of the motif's frame", self.frame.to_cols_array())?;
        [("vignette", self.vignette), ("glow", self.glow), ("own_colors", self.own_colors)]
            .into_iter()
            .try_for_each(|(name, value)| {
                ensure((0.0..=1.0).contains(&value), || {
                    format!("the motif's `{name}` is {value}; it must be from 0 to 1")
                })
            })
    }
}

/// One copy of a motif. In complex numbers it takes a point `z` of the framed motif, or its mirror
/// image, to `position + scale · e^(i·rotation) · (z + stretch · z̄)`. flam3 would call it one of many
/// final xforms.
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MotifCopy {
    /// Its centre. The picture's long side runs from -1 to 1, with y down.
    #[serde(with = "spelling::point")]
    pub position: Vec2,
    /// Its radius.
    #[default(0.5)]
    pub scale: f32,
    /// Learning keeps [`scale`](Self::scale) near this, which holds small copies at edges and large ones
    /// in quiet regions.
    #[default(0.5)]
    pub base_scale: f32,
    /// In degrees, clockwise.
    pub rotation: f32,
    /// Zero keeps the motif's shape. At a length `m` below 1, it is `(1 + m) / (1 − m)` times as long as
    /// wide.
    #[serde(with = "spelling::point")]
    pub stretch: Vec2,
    /// Whether it is the motif's mirror image.
    #[serde(skip_serializing_if = "is_default")]
    pub mirrored: bool,
    /// How dense it is, relative to the other copies. Its share of the samples is this times `scale²`.
    #[default(1.0)]
    pub weight: f32,
    /// sRGB-encoded red, green and blue, from 0 to 1. The motif's [own colours](Motif::own_colors) are
    /// mixed in.
    #[default([1.0; 3])]
    pub color: [f32; 3],
    /// What learning leaves alone.
    #[serde(skip_serializing_if = "Locks::is_empty")]
    pub locks: Locks,
}

impl MotifCopy {
    /// An upright, white copy with this centre and radius.
    pub fn new(position: Vec2, scale: f32) -> Self {
        Self { position, scale, base_scale: scale, ..Self::default() }
    }

    /// Its map from the framed motif.
    pub fn affine(&self) -> Affine2 {
        let Vec2 { x, y } = self.stretch;
        let y_axis = if self.mirrored { -1.0 } else { 1.0 } * Vec2::new(y, 1.0 - x);
        Affine2::from_scale_angle_translation(
            Vec2::splat(self.scale),
            self.rotation.to_radians(),
            self.position,
        ) * Affine2::from_cols(Vec2::new(1.0 + x, y), y_axis, Vec2::ZERO)
    }

    /// Its share of the samples, up to a factor.
    pub(crate) fn share(&self) -> f32 {
        self.weight * self.scale * self.scale
    }

    pub(super) fn validate(&self) -> Result<()> {
        finite("a number of the position", self.position.to_array())?;
        above("the scale", self.scale, 0.0)?;
        above("the base scale", self.base_scale, 0.0)?;
        finite("the rotation or the stretch", [self.rotation, self.stretch.x, self.stretch.y])?;
        at_least("the weight", self.weight, 0.0)?;
        finite("a channel of the colour", self.color)
    }
}
