//! Learning the copies of a motif. `docs/how-to/motifs.md` has the method.
//!
//! The lowest error is a smear of many faint, squeezed copies. So what makes the look of a flame is
//! not left to the gradient: the tone's curve, the dark ground, and each copy's size and roundness.

pub(super) mod choice;
mod detail;
mod look_tuner;
mod placement;
pub(super) mod recipe;

pub(super) use self::look_tuner::LookTuner;
pub(super) use self::placement::{Placer, background};
use crate::model::Artwork;

pub(super) fn has_motif(artwork: &Artwork) -> bool {
    artwork.flames.iter().any(|flame| !flame.copies.is_empty())
}
