//! A generator, `f(p) = post(Σ weight · variation(affine(p)))`, and the variations that it blends.

use std::collections::BTreeMap;

#[cfg(feature = "bevy")]
use super::derives::*;
use bevy_color::prelude::*;
use bevy_math::Affine2;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::spelling::{self, is_default, is_half, is_one};
use super::{DepthAffines, Locks, at_least, finite};
use crate::error::Result;

/// One of the functions that the chaos game picks from. flam3 calls it an xform, and Apophysis a
/// transform.
///
/// It maps a point `p` to `post(Σ weight · variation(affine(p)))`.
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Generator {
    /// How often it is picked, relative to the flame's other generators (flam3's `weight`).
    #[default(1.0)]
    pub weight: f32,
    /// The affine transform that is applied before the variations (flam3's `coefs`).
    #[serde(with = "spelling::affine")]
    pub affine: Affine2,
    /// The variations, whose terms are summed.
    #[default(vec![Variation::new("linear", 1.0)])]
    pub variations: Vec<Variation>,
    /// The affine transform that is applied after the variations (flam3's `post`).
    #[serde(with = "spelling::affine", skip_serializing_if = "is_default")]
    pub post: Affine2,
    /// Its colour, in a flame with no palette.
    #[serde(with = "spelling::color")]
    #[default(Srgba::WHITE)]
    pub color: Srgba,
    /// The position in the palette, from 0 to 1, that it moves a sample's colour towards (flam3's
    /// `color`).
    #[serde(skip_serializing_if = "is_default")]
    pub palette_position: f32,
    /// How far a sample's colour moves towards [`palette_position`](Self::palette_position), as a share
    /// of the distance (flam3's `color_speed`).
    #[serde(skip_serializing_if = "is_half")]
    #[default(0.5)]
    pub palette_speed: f32,
    /// With a palette: a colour of its own that it moves a sample towards, as JWildfire's `TARGET` does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tint: Option<Tint>,
    /// With a palette: colours a sample by how far this generator moved it, as JWildfire's `DISTANCE` does.
    ///
    /// The colour is that at [`palette_position`](Self::palette_position) plus this number times the distance,
    /// wrapped round the palette. It stays on a sample until a generator with no [`tint`](Self::tint) acts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance_color: Option<f32>,
    /// With a palette: the share that a position set by a direct-colour variation has (Apophysis's `var_color`).
    #[serde(skip_serializing_if = "is_one")]
    #[default(1.0)]
    pub direct_color: f32,
    /// The affines that mix z with x and y.
    #[serde(skip_serializing_if = "is_default")]
    pub depth_affines: DepthAffines,
    /// How much each sample that it produces counts in the picture (flam3's `opacity`).
    #[serde(skip_serializing_if = "is_one")]
    #[default(1.0)]
    pub opacity: f32,
    /// Factors on the choice of the next generator: xaos, which a flam3 file spells `chaos`.
    ///
    /// Entry `i` multiplies the weight of generator `i` straight after this one. Missing entries are 1.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub transitions: Vec<f32>,
    /// The parameters that learning must not change.
    #[serde(skip_serializing_if = "Locks::is_empty")]
    pub locks: Locks,
    /// Data from an imported file that is not used here, but is kept for export.
    #[serde(skip_serializing_if = "is_default")]
    pub foreign: Foreign,
}

impl Generator {
    /// A white, linear generator of weight 1.
    pub fn new(affine: Affine2) -> Self {
        Self { affine, ..Self::default() }
    }

    /// Sets the weight.
    #[must_use]
    pub fn with_weight(self, weight: f32) -> Self {
        Self { weight, ..self }
    }

    /// Sets the colour.
    #[must_use]
    pub fn with_color(self, color: impl Into<Srgba>) -> Self {
        Self { color: color.into(), ..self }
    }

    /// Replaces the variations.
    #[must_use]
    pub fn with_variations(self, variations: impl IntoIterator<Item = Variation>) -> Self {
        Self { variations: variations.into_iter().collect(), ..self }
    }

    /// The factor (xaos) on the weight of generator `next` straight after this one.
    pub fn transition(&self, next: usize) -> f32 {
        self.transitions.get(next).copied().unwrap_or(1.0)
    }

    /// Whether a rotation loop turns it. In a flam3 file `animate` says so, or else `symmetry`.
    pub(crate) fn is_turned_by_loops(&self) -> bool {
        let number = |wanted: &str| {
            let found = self.foreign.attributes.iter().rfind(|(name, _)| name == wanted);
            found.and_then(|(_, value)| value.trim().parse::<f32>().ok())
        };
        number("animate")
            .map_or(number("symmetry").is_none_or(|symmetry| symmetry <= 0.0), |animate| animate != 0.0)
    }

    pub(super) fn validate(&self) -> Result<()> {
        at_least("the weight", self.weight, 0.0)?;
        at_least("the opacity", self.opacity, 0.0)?;
        finite("a number of the affine", self.affine.to_cols_array())?;
        finite("a number of the post affine", self.post.to_cols_array())?;
        finite("a channel of the colour", self.color.to_f32_array())?;
        finite("the palette position or speed", [self.palette_position, self.palette_speed])?;
        finite("the rate of the colour by distance", self.distance_color)?;
        finite("the share of direct colour", [self.direct_color])?;
        finite(
            "a number of the tint",
            self.tint.iter().flat_map(|tint| tint.color.into_iter().chain([tint.speed])),
        )?;
        finite(
            "a number of a depth affine",
            self.depth_affines.all().iter().flat_map(Affine2::to_cols_array),
        )?;
        for &transition in &self.transitions {
            at_least("a transition", transition, 0.0)?;
        }
        self.variations.iter().try_for_each(|variation| {
            let numbers = variation.parameters.values().copied().chain([variation.weight]);
            finite(format_args!("a number of `{}`", variation.name), numbers)
        })
    }
}

/// A colour that a [`Generator`] lays over that of the palette. It stays on a sample until a generator with no
/// tint takes that back to the palette.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tint {
    /// Red, green and blue, in sRGB.
    pub color: [f32; 3],
    /// The share of the way to it that a sample moves. At 0 a sample keeps the tint that it has.
    pub speed: f32,
}

impl Tint {
    /// A tint of this colour and speed.
    pub fn new(color: [f32; 3], speed: f32) -> Self {
        Self { color, speed }
    }
}

/// One variation in a [`Generator`]'s blend: its name, its weight and its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Variation {
    /// Its name in the [`Variations`](crate::Variations) registry.
    pub name: String,
    /// Its weight in the blend.
    pub weight: f32,
    /// Its parameters by name. A missing parameter takes its default.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, f32>,
}

impl Variation {
    /// A variation with its default parameters.
    pub fn new(name: impl Into<String>, weight: f32) -> Self {
        Self { name: name.into(), weight, parameters: BTreeMap::new() }
    }

    /// Sets a parameter.
    #[must_use]
    pub fn with_parameter(mut self, parameter: impl Into<String>, value: f32) -> Self {
        self.parameters.insert(parameter.into(), value);
        self
    }
}

/// The parts of an imported file that are not drawn, but are kept so that an export writes them back.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(default, deny_unknown_fields)]
pub struct Foreign {
    /// Attribute names and their unescaped values, in the file's order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) attributes: Vec<(String, String)>,
    /// Child elements, as XML.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) elements: Vec<String>,
    /// The names of the kept parts that do affect the picture in the program that wrote them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) unsupported: Vec<String>,
}
