//! Pairs the generators of two flames so that, all together, they change least.

use bevy_color::color_difference::EuclideanDistance;
use bevy_math::Vec2;
use pathfinding::prelude::{Matrix, kuhn_munkres_min};

use super::pose::Pose;
use super::tracks::Part;

// Costs are squared distances in picture space, where the long side is 2.
const COLOR_COST: f32 = 2.0;
const VARIATION_COST: f32 = 0.5;
/// A generator that turns over is a line for a moment.
const REFLECTION_COST: f32 = 0.1;
/// A fit has partners to spare, and its lines would be streaks across the picture.
const FIT_REFLECTION_COST: f32 = 1.0;
/// A generator that is there should go on, rather than fade while another appears.
const GHOST_COST: f32 = 1e3;
const LARGEST_COST: f32 = 1e5;
const UNITS: f32 = 1e6;

pub(super) fn cost(from: &Part, to: &Part) -> f32 {
    if from.stages != to.stages {
        return 10.0 * LARGEST_COST;
    }
    let (mut poses, mut reflection_cost) = ([from.poses, to.poses], REFLECTION_COST);
    // A translation says where a generator lands only if the flame is centred and of the usual size.
    if let (Some(start), Some(end)) = (from.landing, to.landing) {
        poses =
            [(from, start), (to, end)].map(|(part, at)| [part.poses[0].at(at), part.poses[1].at(Vec2::ZERO)]);
        reflection_cost = FIT_REFLECTION_COST;
    }
    let travel = |(from, to): (&Pose, Pose)| {
        from.distance(to) + reflection_cost * f32::from(from.is_reflection() != to.is_reflection())
    };
    let missing_from = |one: &Part, other: &Part| -> f32 {
        let weight_in_other = |key| other.variation(key).map_or(0.0, |used| used.weight);
        one.variations.iter().map(|(key, used)| (used.weight - weight_in_other(key)).powi(2)).sum()
    };
    let colors = from.color.distance_squared(&to.color)
        + (from.generator.palette_position - to.generator.palette_position).powi(2);
    let cost = poses[0].iter().zip(poses[1]).map(travel).sum::<f32>()
        + COLOR_COST * colors
        + VARIATION_COST * missing_from(from, to).midpoint(missing_from(to, from));
    cost.min(LARGEST_COST) + GHOST_COST * f32::from(from.index.is_none())
}

/// For each of `to` things, its partner among `from` things, if it has one, at the least total `cost`.
pub(super) fn cheapest(from: usize, to: usize, cost: impl Fn(usize, usize) -> f32) -> Vec<Option<usize>> {
    let side = from.max(to);
    if side == 0 {
        return Vec::new();
    }
    let units = |(row, column)| {
        if column < from && row < to {
            (UNITS * cost(column, row).min(10.0 * LARGEST_COST)) as i64
        } else {
            0
        }
    };
    let columns = kuhn_munkres_min(&Matrix::from_fn(side, side, units)).1;
    columns.into_iter().take(to).map(|column| (column < from).then_some(column)).collect()
}

/// For each of `to`, its partner in `from`, if it has one.
pub(super) fn partners(from: &[Part], to: &[Part]) -> Vec<Option<usize>> {
    let partners = cheapest(from.len(), to.len(), |old, new| cost(&from[old], &to[new]));
    to.iter()
        .zip(partners)
        .map(|(to, partner)| partner.filter(|&old| from[old].stages == to.stages))
        .collect()
}

/// Like [`partners`], but each generator goes with the one that has its place in the flame, as in flam3.
pub(super) fn partners_in_order(from: &[Part], to: &[Part]) -> Vec<Option<usize>> {
    // flam3's one pre variation adds to the point, so its weight does fade it.
    let stages =
        |part: &Part| part.stages.iter().filter(|name| *name != "pre_blur").cloned().collect::<Vec<_>>();
    let partner =
        |new: &Part| from.iter().position(|old| old.index == new.index && stages(old) == stages(new));
    to.iter().map(partner).collect()
}
