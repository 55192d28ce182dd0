//! Looking ahead: finds a path between two unrelated flames that is worth watching. See `docs/method/morphs.md`.
//!
//! `search` tries one `pairing` of the generators after another. At some places along each it makes a `sketch`, finds
//! the `correction` of camera and exposure that suits it, and judges it by its `measures`. `queue` does all that off
//! the frame's thread.

mod correction;
mod measures;
mod pairing;
mod queue;
mod search;
mod sketch;

use bevy_math::curve::{Curve, EaseFunction};

use self::correction::Correction;
pub use self::queue::LookAhead;
pub(super) use self::search::Search;
use super::blend;
use super::mix::Mix;
use super::tracks::Key;
use crate::model::Artwork;
use crate::variation::Variations;

/// With more layers than this in a keyframe, looking ahead would take many seconds.
const MOST_LAYERS: usize = 8;

/// Whether a leg is one to look ahead in. Fits are graded instead, and motifs and figures keep their shapes anyway.
pub(super) fn is_worthwhile(ends: [&Key; 2]) -> bool {
    let can_be_sketched = |key: &Key| {
        let flames = &key.original.flames;
        flames.len() <= MOST_LAYERS
            && flames.iter().all(|flame| flame.copies.is_empty() && flame.figure.is_none())
    };
    ends[0].original.flames != ends[1].original.flames
        && ends.iter().any(|key| key.vividness.is_none())
        && ends.into_iter().all(can_be_sketched)
}

/// The share of the second keyframe at a *place*, which runs from 0 to 1. Even steps of the place are short steps of
/// the share near a keyframe, where a picture changes most.
fn share_at(place: f32) -> f32 {
    EaseFunction::SmoothStep.sample_clamped(place)
}

/// The inverse of [`share_at`].
fn place_of(share: f32) -> f32 {
    0.5 - ((1.0 - 2.0 * share).clamp(-1.0, 1.0).asin() / 3.0).sin()
}

/// The way from one keyframe to another that looking ahead has found.
#[derive(Debug)]
pub(super) struct Path {
    pub keys: [Key; 2],
    /// At evenly spaced places, from one keyframe to the other.
    corrections: Vec<Correction>,
}

impl Path {
    /// `keys` is the mix of its two keys, the second of which has this `share`.
    pub fn artwork(&self, keys: &Mix<Key>, share: f32, angle: f32, registry: &Variations) -> Artwork {
        let correction = Correction::along(&self.corrections, place_of(share));
        blend::artwork(keys, angle, registry, |blend| correction.apply(blend))
    }
}
