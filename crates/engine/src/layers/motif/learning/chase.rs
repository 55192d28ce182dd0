//! A motif's copies in a [chase](crate::learn::chase): each travels and rests with the part of the picture under it.

use super::rounds;
use crate::layers::motif::layout::{COPY_LEN, LOG_WEIGHT};
use crate::learn::chase::{Activity, Flow};
use crate::model::Flame;
use crate::plan::ParameterRule;

/// The share of its radius within which a copy has most of its light.
const CORE: f32 = 0.8;
/// A copy of more than this radius moves more slowly, by that power of its size. Its filaments are long, and show the
/// least shimmer.
const SMALL: f32 = 0.015;
const SLOWING_POWER: f32 = 0.3;
/// The bound on the logarithm of a weight. Against copies that rest, a free one would else grow into a flat blot.
const HEAVIEST: f32 = 1.9;

pub fn carry(flame: &mut Flame, flow: &Flow, mobility: f32) {
    let (to_picture, back) = (flame.final_affine, flame.final_affine.matrix2.inverse());
    for copy in flame.copies.iter_mut().filter(|copy| copy.weight > 0.0) {
        let shift = back * flow.of_disc(to_picture.transform_point2(copy.position), CORE * copy.scale);
        if shift.is_finite() {
            copy.position += mobility * shift;
        }
    }
}

pub fn calm(flame: &Flame, rules: &mut [ParameterRule], activity: &Activity) {
    let (own, of_copies) = rules.split_at_mut(rules.len() - flame.copies.len() * COPY_LEN as usize);
    let overall = activity.overall();
    Activity::slow_down(own, overall);
    for (copy, rules) in flame.copies.iter().zip(of_copies.chunks_mut(COPY_LEN as usize)) {
        if copy.weight == 0.0 {
            Activity::slow_down(rules, 0.0);
            continue;
        }
        let freedom = activity.freedom(flame.final_affine.transform_point2(copy.position), copy.scale);
        let (geometry, ink) = rules.split_at_mut(LOG_WEIGHT as usize);
        // A change of shape shimmers more than one of colour, so it needs more activity.
        let agility = freedom.powi(2) * (SMALL / copy.scale).min(1.0).powf(SLOWING_POWER);
        Activity::slow_down(geometry, agility.max(overall.powi(2)));
        Activity::slow_down(ink, freedom);
        ink[0].max = ink[0].max.min(HEAVIEST);
    }
}

/// A copy's density is relative to the light of all. This keeps it as it was when that light was `before`.
pub fn keep_density(flame: &mut Flame, before: f32) {
    let growth = rounds::light(flame) / before;
    if growth.is_normal() {
        flame.tone.scale_density(growth);
    }
}
