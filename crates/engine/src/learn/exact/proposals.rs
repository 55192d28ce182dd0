//! Guesses at maps: those that lay the shape on a region that is still bare, and quotients of known maps.

use std::f32::consts::TAU;

use bevy_math::Affine2;
use bevy_math::prelude::*;

use super::align::{Alignment, tighten};
use super::maps::{contracts, ellipse, radius};
use super::subject::Subject;
use crate::plan::random::Stream;

/// The rotations at which a copy starts, each with and without a mirror.
const TURNS: usize = 14;
/// The smallest region, as a share of all that is bare.
const SMALLEST_REGION: f32 = 0.05;
const FEWEST_POINTS: usize = 3;

/// A round of successive halving among the starts on one region.
struct Round {
    survivors: usize,
    /// Of the shape, and again of the region.
    points: usize,
    /// [`Alignment::reach`], as a share of the region's radius.
    reach: f32,
    steps: u32,
}

const ROUNDS: [Round; 3] = [
    Round { survivors: 2 * TURNS, points: 24, reach: 0.25, steps: 4 },
    Round { survivors: 8, points: 48, reach: 0.1, steps: 6 },
    Round { survivors: 2, points: 128, reach: 0.03, steps: 8 },
];

/// The samples that no map covers yet.
pub struct Bare {
    /// In the order in which Prim's algorithm joins them, where each cluster is one run.
    points: Vec<Vec2>,
    /// The squared length of the edge that joined each.
    edges: Vec<f32>,
}

impl Bare {
    pub fn new(points: Vec<Vec2>) -> Self {
        let mut left: Vec<(Vec2, f32)> = points.into_iter().map(|point| (point, f32::MAX)).collect();
        let (mut bare, mut next) = (Self { points: Vec::new(), edges: Vec::new() }, 0);
        while !left.is_empty() {
            let (joined, edge) = left.swap_remove(next);
            bare.points.push(joined);
            bare.edges.push(edge);
            let mut shortest = f32::INFINITY;
            for (index, (point, edge)) in left.iter_mut().enumerate() {
                *edge = edge.min(point.distance_squared(joined));
                if *edge < shortest {
                    (shortest, next) = (*edge, index);
                }
            }
        }
        bare
    }

    /// Some points that might be one copy, in a random order.
    fn region(&self, stream: &mut Stream) -> Vec<Vec2> {
        let (all, seed) = (self.points.len(), stream.below(self.points.len()));
        let share = SMALLEST_REGION.powf(stream.between(-0.1, 1.0));
        let count = ((share * all as f32) as usize).max(FEWEST_POINTS).min(all);
        let mut region = if stream.below(3) == 0 {
            self.cluster(seed, count)
        } else {
            self.neighbours(seed, count, stream)
        };
        (1..region.len()).for_each(|index| region.swap(index, stream.below(index + 1)));
        region
    }

    /// The smallest single-linkage cluster about a point that has `count` points.
    fn cluster(&self, seed: usize, count: usize) -> Vec<Vec2> {
        let edge = |index: usize| self.edges.get(index).copied().unwrap_or(f32::MAX);
        let (mut run, mut longest) = (seed..seed + 1, 0.0_f32);
        while run.len() < self.points.len() {
            let (before, after) = (edge(run.start), edge(run.end));
            if run.len() >= count && before.min(after) > longest {
                break;
            }
            longest = longest.max(before.min(after));
            if before < after { run.start -= 1 } else { run.end += 1 }
        }
        self.points[run].to_vec()
    }

    /// The `count` points in a random ellipse about a point, which may then settle on those that it holds.
    fn neighbours(&self, seed: usize, count: usize, stream: &mut Stream) -> Vec<Vec2> {
        const LONGEST_ASPECT: f32 = 2.5;
        let aspect = Vec2::new(stream.between(1.0, LONGEST_ASPECT), 1.0);
        let mut frame =
            Affine2::from_scale_angle_translation(aspect, stream.between(0.0, TAU), self.points[seed]);
        let mut region = Vec::new();
        for _ in 0..=stream.below(3) {
            let inverse = frame.inverse();
            let measured = |&point: &Vec2| (inverse.transform_point2(point).length_squared(), point);
            let mut points: Vec<(f32, Vec2)> = self.points.iter().map(measured).collect();
            points.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0));
            region = points[..count].iter().map(|&(_, point)| point).collect();
            frame = ellipse(&region);
        }
        region
    }

    /// The best map onto a random region. Equal moments fix a map but for a rotation and a mirror.
    pub fn propose(&self, subject: &Subject, stream: &mut Stream) -> Option<Affine2> {
        /// What is bare may be only part of a copy, whose rest lies under others.
        const LARGEST_GROWTH: f32 = 2.5;
        self.points.first()?;
        let region = self.region(stream);
        let (frame, normalize) = (ellipse(&region), subject.ellipse.inverse());
        let radius = radius(&frame);
        let growth = LARGEST_GROWTH.powf(stream.between(0.0, 1.0).powi(3));
        let offset = (growth - 1.0) * stream.between(0.0, 1.0) * Vec2::from_angle(stream.between(0.0, TAU));
        let phase = stream.between(0.0, 1.0);
        let start = |index: usize| {
            let scale = growth * Vec2::new(1.0, if index < TURNS { 1.0 } else { -1.0 });
            let angle = TAU * (index as f32 + phase) / TURNS as f32;
            (frame * Affine2::from_scale_angle_translation(scale, angle, offset) * normalize, 0.0)
        };
        let mut starts: Vec<(Affine2, f32)> = (0..2 * TURNS).map(start).collect();
        for Round { survivors, points, reach, steps } in ROUNDS {
            let alignment = Alignment {
                samples: subject.first(points),
                region: &region[..points.min(region.len())],
                reach: 1.0 + reach * radius,
                steps,
            };
            starts = starts.iter().take(survivors).map(|&(map, _)| alignment.run(subject, map)).collect();
            starts.retain(|(map, _)| contracts(map));
            starts.sort_by(|a, b| a.1.total_cmp(&b.1));
        }
        starts.first().map(|&(map, _)| tighten(subject, map))
    }
}

/// A copy of a copy fits too, and is often easier to find, as it may stick out where its parent is buried. If
/// `product` is `factor` after another map, or before it, this gives that map.
pub fn quotients(subject: &Subject, product: Affine2, factor: Affine2) -> impl Iterator<Item = Affine2> {
    const PROBES: usize = 24;
    /// As a share of the shape's radius. Division magnifies the errors of both maps.
    const LARGEST_MEAN_DISTANCE: f32 = 0.015;
    let nearly_fits = |map: &Affine2| {
        let distances =
            subject.first(PROBES).iter().map(|&tip| subject.field.distance(map.transform_point2(tip)));
        distances.sum::<f32>() / (PROBES as f32) < 0.5 + LARGEST_MEAN_DISTANCE * subject.radius
    };
    let inverse = subject.widened(factor).inverse();
    let both = [product * inverse, inverse * product];
    both.into_iter().filter(contracts).filter(nearly_fits).map(|map| tighten(subject, map))
}
