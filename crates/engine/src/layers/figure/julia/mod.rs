//! A Julia set.

mod kind;
pub(super) mod orbits;

use bevy_color::Srgba;
use bevy_math::Vec2;
use serde::{Deserialize, Serialize};

#[cfg(feature = "bevy")]
use crate::model::derives::*;
use crate::model::{Placement, spelling};

/// How a [`JuliaSet`] measures a point's escape time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub enum Escape {
    /// A continuous time, which shows no bands. Only this kind has a gradient with respect to `c` and
    /// the placement.
    #[default]
    Smooth,
    /// The number of iterations until `|z| > 2`.
    Count,
    /// The number of iterations until `z` overflows a 64-bit float.
    Overflow,
}

/// A Julia set: the plane, coloured by how long each point takes to escape under `z ← z² + c`.
///
/// The imaginary axis points down.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct JuliaSet {
    /// Its centre, zoom and rotation.
    pub placement: Placement,
    /// The constant `c`, as its real and imaginary parts.
    #[serde(with = "spelling::point")]
    pub c: Vec2,
    /// The iteration limit. A point that has not escaped by then counts as inside.
    pub iterations: u32,
    /// How the escape time is measured.
    pub escape: Escape,
    /// The colour gradient, spaced evenly from an escape time of 0 to the inside.
    #[serde(with = "spelling::colors")]
    pub colors: Vec<Srgba>,
}

impl JuliaSet {
    /// A set with a smooth escape time, scaled so that the picture's long side runs from -1.5 to 1.5.
    pub fn new(c: Vec2) -> Self {
        let colors = ["05061a", "14307d", "2f9bd6", "e9f6f2", "ffc247", "e4572e", "5c1446", "000000"];
        Self {
            placement: Placement::new(Vec2::ZERO, 1.0 / 1.5, 0.0),
            c,
            iterations: 64,
            escape: Escape::Smooth,
            colors: colors.into_iter().flat_map(Srgba::hex).collect(),
        }
    }
}
