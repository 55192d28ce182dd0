//! Layers that add up in one histogram, as JWildfire's do.

#[cfg(feature = "bevy")]
use super::derives::*;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::at_least;
use crate::error::Result;

/// What a flame's samples add to the histogram that it is painted from.
///
/// Layers that add up share one histogram, which the tone of the lowest of them paints. It is the mean of
/// their own histograms, weighted by `share`. All this counts only in a drawing, and only for layers with
/// [`Tone::Flam3`](super::Tone::Flam3). Learning paints each layer by itself.
#[derive(Clone, Copy, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Contribution {
    /// Whether its samples are added to those of the layer below, before that is painted.
    pub adds_to_below: bool,
    /// Its weight in the mean. At 0 the layer is hidden.
    #[default(1.0)]
    pub share: f32,
    /// A factor on its density, which leaves that of the other layers alone.
    #[default(1.0)]
    pub density: f32,
    /// A factor on its colours (JWildfire's layer weight).
    #[default(1.0)]
    pub color_gain: f32,
}

impl Contribution {
    /// That of a layer that adds to the one below, with this [`share`](Self::share).
    pub fn added(share: f32) -> Self {
        Self { adds_to_below: true, share, ..Self::default() }
    }

    pub(super) fn validate(&self) -> Result<()> {
        at_least("a layer's share", self.share, 0.0)?;
        at_least("a layer's density", self.density, 0.0)?;
        at_least("a layer's colour gain", self.color_gain, 0.0)
    }
}
