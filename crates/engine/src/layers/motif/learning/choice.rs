//! The built-in motifs that `auto` tries, and how their trials are compared.

use crate::error::Result;
use crate::model::Flame;

/// Motifs of veils and long filaments. They look most like flames, but are rougher than the solid ones,
/// so that by the loss alone they would seldom win. They are tried first, and their loss is discounted.
const LUMINOUS: [&str; 6] = ["silk", "plume", "flame", "vortex", "spiral", "curl"];
/// 1.5 dB.
const DISCOUNT: f32 = 0.7;

pub fn count() -> u32 {
    Flame::motif_names().len() as u32
}

/// The motif of trial number `trial`.
pub fn candidate(trial: usize) -> Result<Flame> {
    let others = Flame::motif_names().filter(|name| !LUMINOUS.contains(name));
    Flame::motif(LUMINOUS.into_iter().chain(others).nth(trial % count() as usize).unwrap_or_default())
}

/// The factor on the loss of a flame's trial.
pub fn handicap(flame: &Flame) -> f32 {
    if LUMINOUS.contains(&flame.name.as_str()) { DISCOUNT } else { 1.0 }
}
