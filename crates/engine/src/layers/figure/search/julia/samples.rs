//! Random points of the target, and the costs of a candidate on them.

use bevy_color::prelude::*;
use bevy_math::prelude::*;

use super::SIMPLICITY_TOLERANCE;
use super::candidate::{Candidate, Effort, Parameters};
use crate::cpu::with_simd;
use crate::layers::figure::Escape;
use crate::layers::figure::julia::orbits::{LANES, OVERFLOW_DELAY, Orbits};
use crate::layers::figure::search::unpremultiplied;
use crate::model::limits;
use crate::plan::Goal;
use crate::plan::random::Stream;

/// The most iterations that are searched. It bounds the work on each point inside the set.
const MAX_ITERATIONS: u32 = 256;
/// Bins for each iteration of a smooth time. More follow a gradient better, but hold fewer points each.
const SMOOTH_BINS: f32 = 3.0;
/// The most steps in the palette of a smooth set, so that each colour is the mean of many points.
const SMOOTH_PALETTE_STEPS: u32 = 96;
/// The share of a compared colour that is its rank; the rest is its value.
const RANK_SHARE: f32 = 0.7;
/// Pixels with less than this share of the largest weight in the loss are masked out, and not sampled.
const LEAST_WEIGHT: f32 = 0.2;
/// The least variance of a bin under [`Cost::LogVariance`], as a share of the whole variance. A lower
/// one rewards exact bands more, and noise too.
const VARIANCE_FLOOR: f32 = 1e-3;

/// How the spread of colour within bins becomes one number.
#[derive(Clone, Copy)]
pub enum Cost {
    /// The [`pooled_variance`], for rough candidates.
    Variance,
    /// The [`mean_log_variance`], for candidates that are near.
    LogVariance,
}

/// How well a finalist explains all the samples.
pub struct Score {
    /// The fewest iterations that explain the target as well as any.
    pub iterations: u32,
    /// The mean distance of a colour from its bin's. Unlike the variance, it is not decided by the
    /// chaotic pixels alone.
    pub mean_error: f32,
}

/// The points within one interval of escape time.
#[derive(Clone, Copy, Default)]
struct Bin {
    count: f32,
    /// Of their colours.
    sum: Vec4,
}

impl Bin {
    fn add(&mut self, color: Vec4) {
        self.count += 1.0;
        self.sum += color;
    }

    fn merged(self, other: &Self) -> Self {
        Self { count: self.count + other.count, sum: self.sum + other.sum }
    }

    fn mean(&self) -> Vec4 {
        self.sum / self.count
    }
}

/// How badly one bin fits.
pub struct BinError {
    pub count: f32,
    /// The sum over its points, in units of the whole variance.
    pub squared_error: f32,
}

/// Points of the target in a random order, so that the first few are a fair sample too.
pub struct Samples {
    pub positions: Vec<Vec2>,
    pub pixels: Vec<Vec4>,
    /// The colours that costs compare: each channel is mixed with its rank, and centred on 0. Otherwise
    /// a thin, bright rim would count for more than the wide, faint bands that show the way to it.
    pub colors: Vec<Vec4>,
    /// The iterations, if they are given and not searched for.
    pub given_iterations: Option<u32>,
}

impl Samples {
    /// Only the final scores and the palette use them all.
    pub const POINTS: usize = 1 << 15;

    pub fn new(goal: &Goal, given_iterations: Option<u32>, stream: &mut Stream) -> Self {
        let heaviest = goal.weights.iter().copied().fold(0.0, f32::max);
        let unmasked: Vec<usize> =
            (0..goal.pixels.len()).filter(|&index| goal.weights[index] >= LEAST_WEIGHT * heaviest).collect();
        let picked: Vec<usize> = (0..Self::POINTS).map(|_| unmasked[stream.below(unmasked.len())]).collect();
        let (positions, pixels): (_, Vec<Vec4>) =
            picked.iter().map(|&index| (goal.position(index), goal.pixels[index])).unzip();
        let mut colors = pixels.clone();
        for channel in 0..4 {
            let mut sorted: Vec<f32> = pixels.iter().map(|pixel| pixel[channel]).collect();
            sorted.sort_by(f32::total_cmp);
            let median = sorted[Self::POINTS / 2];
            for value in colors.iter_mut().map(|color| &mut color[channel]) {
                // Equal values share the middle of their ranks.
                let twice_rank = sorted.partition_point(|other| other < value)
                    + sorted.partition_point(|other| other <= value);
                *value = RANK_SHARE * (twice_rank as f32 / (2 * Self::POINTS) as f32 - 0.5)
                    + (1.0 - RANK_SHARE) * (*value - median);
            }
        }
        Self { positions, pixels, colors, given_iterations }
    }

    pub fn iterations_within(&self, most: u32) -> u32 {
        self.given_iterations.unwrap_or(most).min(most)
    }

    /// Calls `visit` with the escape time and the index of each of the first `points`.
    #[inline(always)]
    pub fn escape_times(
        &self,
        candidate: &Candidate,
        iterations: u32,
        points: usize,
        mut visit: impl FnMut(f32, usize),
    ) {
        let Parameters { c, log_scale, rotation, position } = candidate.parameters;
        // The inverse of the rotation and the scale, as one complex number.
        let inverse = Vec2::from_angle(-rotation) / log_scale.exp();
        let vectors = self.positions[..points].as_chunks::<LANES>().0;
        with_simd!(_ => for (vector, lanes) in vectors.iter().enumerate() {
            let starts = [0, 1].map(|axis| lanes.map(|point| inverse.rotate(point - position)[axis]));
            let orbits = Orbits::new::<false>(starts, c, candidate.escape, iterations);
            (0..LANES).for_each(|lane| visit(orbits.time(lane), LANES * vector + lane));
        });
    }

    fn histogram(&self, candidate: &Candidate, iterations: u32, points: usize) -> Vec<Bin> {
        let rate = bins_per_iteration(candidate.escape);
        let mut bins = vec![Bin::default(); (rate * iterations as f32) as usize + 1];
        self.escape_times(candidate, iterations, points, |time, point| {
            bins[(rate * time) as usize].add(self.colors[point]);
        });
        bins
    }

    /// `whole` is the variance of all the colours.
    fn log_variance(&self, candidate: &Candidate, iterations: u32, points: usize, whole: f32) -> f32 {
        let rate = bins_per_iteration(candidate.escape);
        let mut bins = vec![(Bin::default(), 0.0); (rate * iterations as f32) as usize + 1];
        self.escape_times(candidate, iterations, points, |time, point| {
            let ((bin, squares), color) = (&mut bins[(rate * time) as usize], self.colors[point]);
            bin.add(color);
            *squares += color.length_squared();
        });
        let error = |(Bin { count, sum }, squares): (Bin, f32)| BinError {
            count,
            squared_error: (squares - sum.length_squared() / count) / whole,
        };
        mean_log_variance(bins.into_iter().map(error), VARIANCE_FLOOR)
    }

    fn sum_of_squares(&self, points: usize) -> f32 {
        self.colors[..points].iter().map(|color| f64::from(color.length_squared())).sum::<f64>() as f32
    }

    /// Of the first `points` colours. They are centred on 0, so this stands for their variance.
    pub fn mean_square(&self, points: usize) -> f32 {
        self.sum_of_squares(points) / points as f32
    }

    /// Improves a candidate by one run of the simplex.
    pub fn refine(&self, candidate: &mut Candidate, effort: Effort, step_scales: Parameters, cost: Cost) {
        // Overflow comes so many iterations after escape, and needs them to show the same detail.
        let delay = if candidate.escape == Escape::Overflow { OVERFLOW_DELAY as u32 } else { 0 };
        let iterations = self.iterations_within(effort.max_iterations + delay);
        let (points, squares) = (effort.points, self.sum_of_squares(effort.points));
        candidate.minimize(effort, step_scales, |candidate| match cost {
            Cost::Variance => pooled_variance(&self.histogram(candidate, iterations, points), squares),
            Cost::LogVariance => self.log_variance(candidate, iterations, points, squares / points as f32),
        });
    }

    pub fn score(&self, candidate: &Candidate) -> Score {
        /// The share of the whole variance that counts as rounding, so that a perfect fit has slack too.
        const ROUNDING: f32 = 1e-5;
        /// The most of the explained variance that fewer iterations may lose. Where the set explains
        /// little of the target, a share of the rest would be much of it.
        const MOST_LOST: f32 = 0.002;
        let (most, squares) =
            (self.given_iterations.unwrap_or(MAX_ITERATIONS), self.sum_of_squares(Self::POINTS));
        let (bins, rate) =
            (self.histogram(candidate, most, Self::POINTS), bins_per_iteration(candidate.escape));
        // With fewer iterations, all the later bins become one: the inside.
        let cost = |iterations: u32| {
            let (outside, inside) = bins.split_at((rate * iterations as f32) as usize);
            let inside = inside.iter().fold(Bin::default(), Bin::merged);
            pooled_variance(&[outside, &[inside]].concat(), squares)
        };
        let mut mean_error = 0.0;
        self.escape_times(candidate, most, Self::POINTS, |time, point| {
            mean_error +=
                self.colors[point].distance(bins[(rate * time) as usize].mean()) / Self::POINTS as f32;
        });
        let (least, whole) = (cost(most), cost(0));
        let slack =
            ((SIMPLICITY_TOLERANCE - 1.0) * least + ROUNDING * whole).min(MOST_LOST * (whole - least));
        let fewest = (2..most).find(|&iterations| cost(iterations) <= least + slack);
        Score { iterations: self.given_iterations.or(fewest).unwrap_or(most), mean_error }
    }

    /// The target's mean colour at evenly spaced escape times.
    pub fn palette(&self, candidate: &Candidate, iterations: u32) -> Vec<Srgba> {
        let last = iterations.min(if candidate.escape == Escape::Smooth {
            SMOOTH_PALETTE_STEPS
        } else {
            limits::JULIA_COLORS as u32 - 1
        });
        let mut bins = vec![Bin::default(); last as usize + 1];
        self.escape_times(candidate, iterations, Self::POINTS, |time, point| {
            bins[(time * last as f32 / iterations as f32).round() as usize].add(self.pixels[point]);
        });
        // An empty bin takes the colour of the nearest that has points.
        let color = |index: usize| {
            let filled = bins.iter().enumerate().filter(|(_, bin)| bin.count > 0.0);
            let nearest = filled.min_by_key(|(other, _)| other.abs_diff(index));
            unpremultiplied(nearest.map_or(Vec4::ZERO, |(_, bin)| bin.mean()))
        };
        (0..bins.len()).map(color).collect()
    }
}

/// The pixel at a point of picture space, if that is inside the picture.
pub fn pixel_at(goal: &Goal, position: Vec2) -> Option<Vec4> {
    let size = goal.size.as_vec2();
    let pixel = 0.5 * (position * size.max_element() + size);
    (pixel.cmpge(Vec2::ZERO) & pixel.cmplt(size))
        .all()
        .then(|| goal.pixels[pixel.y as usize * goal.size.x as usize + pixel.x as usize])
}

fn bins_per_iteration(escape: Escape) -> f32 {
    if escape == Escape::Smooth { SMOOTH_BINS } else { 1.0 }
}

/// The mean logarithm of the variance in a point's bin. Unlike the pooled variance, it gains as much
/// from a wide band that fits almost exactly as from a chaotic part that fits roughly, and so leads past
/// the many minima that those parts make.
///
/// `floor` is the least variance of a bin, as a share of the whole variance.
pub fn mean_log_variance(bins: impl Iterator<Item = BinError>, floor: f32) -> f32 {
    /// The error that each bin starts with, in floors, so that a few points prove nothing.
    const PRIOR_ERROR: f32 = 300.0;
    let (mut points, mut sum) = (0.0, 0.0);
    for BinError { count, squared_error } in bins.filter(|bin| bin.count > 0.0) {
        points += count;
        sum += count * ((squared_error.max(0.0) + PRIOR_ERROR * floor) / count + floor).ln();
    }
    sum / points
}

/// The variance of colours about their bin's mean. It is unbiased, so more bins alone gain nothing.
fn pooled_variance(bins: &[Bin], sum_of_squares: f32) -> f32 {
    let (mut degrees_of_freedom, mut explained) = (0.0_f32, 0.0_f32);
    for bin in bins.iter().filter(|bin| bin.count > 0.0) {
        degrees_of_freedom = degrees_of_freedom + bin.count - 1.0;
        explained += bin.sum.length_squared() / bin.count;
    }
    (sum_of_squares - explained).max(0.0) / degrees_of_freedom.max(1.0)
}
