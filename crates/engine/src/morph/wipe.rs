//! The change from one motif to another, as a soft wipe across the copies. Each pair of keyframes has its own pattern.
//!
//! A cross-fade would lay both motifs over each other at half strength, which hides the filaments of
//! both. In a wipe most copies are wholly of one motif, in its own colours and tone.

use std::f32::consts::{PI, TAU};

use bevy_math::Vec2;

use super::mix::Mix;
use super::tracks::{Layer, Look};
use crate::model::{Flame, MotifCopy};
use crate::plan::random::Stream;

/// The share of the copies that are within the wipe's edge, where they show both motifs.
const EDGE: f32 = 0.3;
/// A tone's gamma brightens faint copies, so two at half their weight would outshine one at all of it.
const FADE_POWER: f32 = 1.5;
/// Keeps a tone's numbers finite and above 0 when none of its copies is left.
const LEAST_LIGHT: f32 = 1e-9;

/// Each gives about the share of the unit disc that is wiped before a point.
const PATTERNS: [fn(Vec2) -> f32; 6] = [
    // Outwards, and inwards.
    |point| point.length_squared(),
    |point| 1.0 - point.length_squared(),
    // From one side, and as curtains part.
    |point| 0.5 + 0.6 * point.x,
    |point| 1.15 * point.x.abs(),
    // As a fan opens, and in patches.
    |point| point.to_angle().abs() / PI,
    |point| 0.5 + 0.3 * ((5.0 * point.x).sin() + (5.0 * point.y).sin()),
];

/// A pattern and its direction, which follow from the keyframes alone.
fn pattern(layers: &Mix<Layer>) -> (fn(Vec2) -> f32, Vec2) {
    let mut hasher = crc32fast::Hasher::new();
    for (layer, _) in layers.present() {
        hasher.update(layer.flame.name.as_bytes());
        hasher.update(&layer.flame.copies.first().map_or(0.0, |copy| copy.position.x).to_le_bytes());
    }
    let mut dice = Stream::new(hasher.finalize().into());
    (PATTERNS[dice.below(PATTERNS.len())], Vec2::from_angle(dice.between(0.0, TAU)))
}

/// For each copy, about the share of the copies' area that is wiped before it.
fn ranks(layers: &Mix<Layer>, copies: &[MotifCopy]) -> Vec<f32> {
    // Not by the copies' own weights, which differ by motif: all motifs must agree on the wipe.
    let area = |(track, copy): (usize, &MotifCopy)| {
        layers.mean(|layer| f32::from(layer.flame.copies[track].weight > 0.0)) * copy.scale * copy.scale
    };
    let areas: Vec<f32> = copies.iter().enumerate().map(area).collect();
    let total = areas.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    let weighted = || copies.iter().zip(&areas).map(|(copy, area)| (copy.position, area / total));
    let middle: Vec2 = weighted().map(|(position, share)| share * position).sum();
    let variance: Vec2 = weighted().map(|(position, share)| share * (position - middle).powf(2.0)).sum();
    // An evenly filled ellipse has its rim at two standard deviations.
    let rim = (4.0 * variance).max(Vec2::splat(f32::EPSILON));
    let (rank, direction) = pattern(layers);
    let in_disc = |copy: &MotifCopy| direction.rotate((copy.position - middle) / rim.powf(0.5));
    copies.iter().map(|copy| rank(in_disc(copy)).clamp(0.0, 1.0)).collect()
}

/// How much of a copy of this rank has `look`. The keyframes lie in bands, the first at the highest ranks, each as
/// wide as its share.
fn share_of(look: &Look, layers: &Mix<Layer>, rank: f32) -> f32 {
    let covered = |shares: f32| ((shares * (1.0 + EDGE) - (1.0 - rank)) / EDGE).clamp(0.0, 1.0);
    let (mut outer, mut own) = (0.0, 0.0);
    for (layer, share) in layers.present() {
        if layer.look == *look {
            own += covered(outer + share) - covered(outer);
        }
        outer += share;
    }
    own
}

/// Takes from `flame`, the blend of those `layers` that have `look`, the copies that other looks have.
/// Returns the factor on its opacity that its tone could not take.
pub(super) fn apply(flame: &mut Flame, look: &Look, layers: &Mix<Layer>) -> f32 {
    if layers.present().all(|(layer, _)| layer.look == *look) {
        return 1.0;
    }
    let light = |copies: &[MotifCopy]| copies.iter().map(MotifCopy::share).sum::<f32>();
    let (whole, ranks) = (light(&flame.copies), ranks(layers, &flame.copies));
    for (copy, rank) in flame.copies.iter_mut().zip(ranks) {
        copy.weight *= share_of(look, layers, rank).powf(FADE_POWER);
    }
    // The copies that are left get all the samples. Each must stay as bright as it was.
    let left = (light(&flame.copies) / whole).max(LEAST_LIGHT);
    if flame.tone.scale_density(left) { 1.0 } else { left }
}
