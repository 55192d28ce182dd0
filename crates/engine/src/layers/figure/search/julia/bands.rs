//! Makes a smooth set exact, from the gentle gradients of colour in the bands around it.
//!
//! Far out, an escape time depends on `c` mostly through `c·λ²`, where `λ` is the scale and the rotation
//! as one complex number. So candidates lie in a long valley, which bins of one colour each are too coarse
//! to follow. Here a bin's colour is linear in time, and is not mixed with its rank, which jumps at the
//! edge of a plain background.

use std::f32::consts::FRAC_PI_4;

use bevy_math::prelude::*;

use super::candidate::{Candidate, Effort, HOP_EFFORT, Parameters, basin_hops};
use super::samples::{BinError, Samples, mean_log_variance, pixel_at};
use crate::layers::figure::search::SearchContext;
use crate::layers::figure::search::nelder_mead::keep_best;
use crate::plan::Goal;

/// A line follows a gradient that a mean cannot, so these bins are wider than those of the main search.
const BINS_PER_ITERATION: f32 = 2.0;
/// The least variance of a bin, as a share of the whole. Lines fit closer than means, so it is lower too.
const VARIANCE_FLOOR: f32 = 1e-4;
/// The share of the samples that count as smooth. The rest lie mostly on the set's chaotic rim.
const SMOOTH_SHARE: f32 = 0.8;
/// In picture space: the radius of the ring on which a sample's roughness is measured.
const ROUGHNESS_RADIUS: f32 = 0.03;
/// The first runs, on the smooth samples alone, whose cost has few minima.
const COARSE_RUNS: [Effort; 3] = [
    Effort { points: 2048, evaluations: 300, step: 0.04, max_iterations: 24 },
    Effort { points: 2048, evaluations: 300, step: 0.02, max_iterations: 24 },
    Effort { points: 2048, evaluations: 300, step: 0.005, max_iterations: 24 },
];
/// The last runs, on all samples, whose rim tells the last digits.
const FINE_RUNS: [Effort; 3] = [
    Effort { points: 4096, evaluations: 120, step: 0.003, max_iterations: 64 },
    Effort { points: 4096, evaluations: 120, step: 0.003, max_iterations: 64 },
    Effort { points: 6144, evaluations: 150, step: 0.002, max_iterations: 160 },
];

/// The sums of a linear regression of colour on time.
#[derive(Clone, Copy, Default)]
struct Regression {
    count: f32,
    time: f32,
    time_squares: f32,
    color: Vec4,
    color_squares: f32,
    products: Vec4,
}

impl Regression {
    fn add(&mut self, time: f32, color: Vec4) {
        self.count += 1.0;
        self.time += time;
        self.time_squares += time * time;
        self.color += color;
        self.color_squares += color.length_squared();
        self.products += time * color;
    }

    /// The sum of the squared distances of the colours from the line.
    fn residual(&self) -> f32 {
        /// Keeps the slope finite in a bin whose points all have one time.
        const RIDGE: f32 = 1e-3;
        let covariance = self.products - self.time * self.color / self.count;
        let spread = self.time_squares - self.time * self.time / self.count + RIDGE;
        self.color_squares - self.color.length_squared() / self.count - covariance.length_squared() / spread
    }
}

impl Samples {
    /// The samples that `keeps` takes, with their own colours less the mean.
    fn unranked(&self, keeps: impl Fn(usize) -> bool) -> Self {
        let (positions, pixels): (_, Vec<Vec4>) = (0..self.positions.len())
            .filter(|&point| keeps(point))
            .map(|point| (self.positions[point], self.pixels[point]))
            .unzip();
        let mean = pixels.iter().sum::<Vec4>() / pixels.len() as f32;
        let colors = pixels.iter().map(|pixel| pixel - mean).collect();
        Self { positions, pixels, colors, given_iterations: self.given_iterations }
    }

    /// The samples around which the target changes least.
    fn smoothest(&self, goal: &Goal) -> Self {
        let roughness = |(&position, &pixel): (&Vec2, &Vec4)| {
            let ring =
                (0..8).map(|step| position + ROUGHNESS_RADIUS * Vec2::from_angle(step as f32 * FRAC_PI_4));
            ring.filter_map(|near| pixel_at(goal, near)).map(|near| near.distance(pixel)).sum::<f32>()
        };
        let rough: Vec<f32> = self.positions.iter().zip(&self.pixels).map(roughness).collect();
        let mut sorted = rough.clone();
        let most =
            *sorted.select_nth_unstable_by((SMOOTH_SHARE * rough.len() as f32) as usize, f32::total_cmp).1;
        self.unranked(|point| rough[point].total_cmp(&most).is_le())
    }

    /// Like [`refine`](Self::refine), with a line through each bin's colours in place of their mean.
    fn refine_by_regression(&self, candidate: &mut Candidate, effort: Effort, step_scales: Parameters) {
        let (iterations, whole) =
            (self.iterations_within(effort.max_iterations), self.mean_square(effort.points));
        candidate.minimize(effort, step_scales, |candidate| {
            let mut bins = vec![Regression::default(); (BINS_PER_ITERATION * iterations as f32) as usize + 1];
            self.escape_times(candidate, iterations, effort.points, |time, point| {
                // Time counts from the middle of the bin, which keeps the sums small.
                let bin = BINS_PER_ITERATION * time;
                bins[bin as usize].add(bin.fract() - 0.5, self.colors[point]);
            });
            let error =
                |bin: &Regression| BinError { count: bin.count, squared_error: bin.residual() / whole };
            mean_log_variance(bins.iter().map(error), VARIANCE_FLOOR)
        });
    }
}

/// Improves a candidate whose escape time is smooth.
pub(super) fn polish(
    samples: &Samples,
    mut candidate: Candidate,
    step_scales: Parameters,
    context: SearchContext,
) -> Candidate {
    let (smooth, all) = (samples.smoothest(context.goal), samples.unranked(|_| true));
    let refine = |samples: &Samples, candidate: &mut Candidate, effort: Effort| {
        if !context.stops_early() {
            samples.refine_by_regression(candidate, effort, step_scales);
        }
    };
    COARSE_RUNS.into_iter().for_each(|effort| refine(&smooth, &mut candidate, effort));
    // The same effort as its hops get, so that their costs can be compared.
    refine(&all, &mut candidate, HOP_EFFORT);
    let mut candidates = vec![candidate];
    candidates.extend(basin_hops(candidate, |candidate| refine(&all, candidate, HOP_EFFORT)));
    keep_best(&mut candidates, 1, |candidate| candidate.cost);
    FINE_RUNS.into_iter().for_each(|effort| refine(&all, &mut candidates[0], effort));
    candidates[0]
}
