//! The motions of a loop, and their names.

use std::str::FromStr;

use crate::error::{FlameError, Result, excerpt};
#[cfg(feature = "bevy")]
use crate::model::derives::*;

/// How a [`LivingLoop`](super::LivingLoop) moves. A *part* is a copy of a motif, what one generator draws, or a piece
/// of a figure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[non_exhaustive]
pub enum LoopMotion {
    /// [`Flow`](Self::Flow) for a learned picture, [`Swirl`](Self::Swirl) for an exact system such as a fern, and
    /// [`Turn`](Self::Turn) for an artist's flame.
    #[default]
    Auto,
    /// flam3's loop: each generator or copy rotates by a full circle. It does not keep the picture.
    Turn,
    /// Each part swells and shrinks, in a wave that spreads from the centre.
    Breathe,
    /// Each part twists to and fro, in a spiral wave.
    Swirl,
    /// Each part circles its place, in waves that cross the picture as on water.
    Flow,
    /// Each part brightens and dims in its own time, and trembles.
    Shimmer,
    /// Nothing moves.
    None,
}

impl LoopMotion {
    /// Every motion.
    pub const ALL: &'static [Self] =
        &[Self::Auto, Self::Turn, Self::Breathe, Self::Swirl, Self::Flow, Self::Shimmer, Self::None];

    /// Its name in lower case, which `parse` reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Turn => "turn",
            Self::Breathe => "breathe",
            Self::Swirl => "swirl",
            Self::Flow => "flow",
            Self::Shimmer => "shimmer",
            Self::None => "none",
        }
    }
}

impl FromStr for LoopMotion {
    type Err = FlameError;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|motion| motion.name() == name).ok_or_else(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|motion| motion.name()).collect();
            FlameError::Invalid(format!("there is no motion `{}`, only {}", excerpt(name), names.join(", ")))
        })
    }
}
