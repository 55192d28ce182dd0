//! Finds a Julia set in a picture, whatever its colours.
//!
//! Under the right set, points of one escape time have one colour. So the cost of a candidate is the
//! spread of the target's colour within each bin of escape time, and the palette is then the mean of
//! each bin. Many random candidates are scored, and fewer and fewer are refined at more and more cost.

mod bands;
mod candidate;
mod samples;
mod symmetry;

use std::f32::consts::PI;

use bevy_math::prelude::*;
use rayon::prelude::*;

use self::candidate::{Candidate, Effort, HOP_EFFORT, Parameters, basin_hops};
use self::samples::{Cost, Samples, Score};
use super::nelder_mead::keep_best;
use super::{SearchContext, check_not_blank};
use crate::error::Result;
use crate::layers::figure::{Escape, JuliaSet};
use crate::model::Placement;
use crate::plan::random::Stream;

/// Random candidates for each [`Framing`]. More miss fewer narrow minima, and take longer to screen.
const RANDOM_CANDIDATES: usize = 24_000;
/// A simpler answer is taken unless its cost is over this many times the best's.
const SIMPLICITY_TOLERANCE: f32 = 1.05;
/// The first score of every random candidate: it is evaluated once, on few points.
const SCREENING: Effort = Effort { points: 192, evaluations: 0, step: 0.0, max_iterations: 24 };
/// The scale of a free position's steps, against those of `c`.
const POSITION_STEP: f32 = 0.5;
/// The same for the rotation in a [`Round`].
const ROTATION_STEP: f32 = 2.0;
/// The same for a centred position in the last rounds: programs differ by half a pixel in where the
/// centre is.
const CENTRED_POSITION_STEP: f32 = 0.3;

/// One round of the search, which drops the worse candidates and refines the others.
struct Round {
    /// The candidates that go on from the round before.
    keep: usize,
    /// Whether the best candidate first tries the minima near it.
    hops: bool,
    /// Whether each candidate is tried under every kind of escape time, or only under the cheapest.
    tries_escapes: bool,
    /// The scale of the position's steps under [`Framing::Centred`].
    centred_position_step: f32,
    /// Runs of the simplex. Each starts at full size again, which frees one that has collapsed.
    runs: usize,
    cost: Cost,
    effort: Effort,
}

/// Few iterations are cheap and forgiving; only many tell `c` to the last digits.
const ROUNDS: [Round; 4] = [
    Round {
        keep: 96,
        hops: false,
        tries_escapes: false,
        centred_position_step: 0.0,
        runs: 1,
        cost: Cost::Variance,
        effort: Effort { points: 512, evaluations: 70, step: 0.06, max_iterations: 24 },
    },
    Round {
        keep: 6,
        hops: false,
        tries_escapes: true,
        centred_position_step: 0.0,
        runs: 2,
        cost: Cost::LogVariance,
        effort: Effort { points: 2048, evaluations: 160, step: 0.03, max_iterations: 32 },
    },
    Round {
        keep: 2,
        hops: true,
        tries_escapes: true,
        centred_position_step: CENTRED_POSITION_STEP,
        runs: 3,
        cost: Cost::LogVariance,
        effort: Effort { points: 4096, evaluations: 120, step: 0.01, max_iterations: 64 },
    },
    Round {
        keep: 1,
        hops: false,
        tries_escapes: true,
        centred_position_step: CENTRED_POSITION_STEP,
        runs: 3,
        cost: Cost::LogVariance,
        effort: Effort { points: 6144, evaluations: 100, step: 0.003, max_iterations: 160 },
    },
];

/// How the set is assumed to lie in the picture. Each has a search of its own.
#[derive(Clone, Copy, PartialEq)]
enum Framing {
    /// Upright and centred, as in most pictures. With fewer unknowns, it is easier to find.
    Centred,
    /// Moved and rotated in any way.
    Free,
}

impl Framing {
    /// A factor on what only a free placement may change.
    fn freedom(self) -> f32 {
        f32::from(self == Self::Free)
    }
}

struct Search<'a> {
    context: SearchContext<'a>,
    samples: &'a Samples,
    /// The kinds of escape time that are tried, the simplest first.
    escapes: Vec<Escape>,
    /// The target's centre of symmetry.
    centre: Vec2,
    /// In radians: the given rotation, or 0 if it is unknown.
    base_rotation: f32,
}

impl Search<'_> {
    /// 1 if the rotation may change, and else 0.
    fn rotation_freedom(&self, framing: Framing) -> f32 {
        framing.freedom() * f32::from(self.context.unknown.heading)
    }

    /// The scales of the steps outside the rounds.
    fn step_scales(&self, framing: Framing) -> Parameters {
        Parameters::step_scales(self.rotation_freedom(framing), POSITION_STEP * framing.freedom())
    }

    fn random_candidate(&self, index: usize, framing: Framing, stream: &mut Stream) -> Candidate {
        /// Half the sides of the box that `c` is drawn from. It covers most of the Mandelbrot set,
        /// which lies to the left of 0.
        const C_RANGE: Vec2 = Vec2::new(1.3, 1.2);
        const C_LEFT_SHIFT: f32 = 0.2;
        /// One `c` in so many comes from a box this much larger, for sets that are only dust.
        const WIDE_C_PERIOD: usize = 16;
        const WIDE_C_FACTOR: f32 = 1.5;
        /// One position in so many is random, in case the centre of symmetry is wrong or out of view.
        const RANDOM_POSITION_PERIOD: usize = 4;
        const POSITION_RANGE: f32 = 1.5;
        /// Half the range of the log scale, and what a free placement adds to that.
        const LOG_SCALE_RANGE: f32 = 0.9;
        const FREE_LOG_SCALE_RANGE: f32 = 0.3;
        /// Centred candidates lie about the scale that shows a whole set, and free ones about 1.
        const CENTRED_ZOOM_OUT: f32 = 0.4;

        let free = framing.freedom();
        let mut within = |bound: f32| stream.between(-bound, bound);
        let c = Vec2::new(within(C_RANGE.x) - C_LEFT_SHIFT, within(C_RANGE.y))
            * if index.is_multiple_of(WIDE_C_PERIOD) { WIDE_C_FACTOR } else { 1.0 };
        let position = if index.is_multiple_of(RANDOM_POSITION_PERIOD) {
            Vec2::new(within(POSITION_RANGE), within(POSITION_RANGE))
        } else {
            self.centre
        };
        let log_scale = within(LOG_SCALE_RANGE + FREE_LOG_SCALE_RANGE * free) - CENTRED_ZOOM_OUT
            + CENTRED_ZOOM_OUT * free;
        // A set is the same after half a turn, so a quarter turn each way covers every rotation.
        let rotation = self.base_rotation + self.rotation_freedom(framing) * within(0.5 * PI);
        Candidate {
            parameters: Parameters { c, log_scale, rotation, position: free * position },
            // A count is the cheapest time, and near enough to the others for a first look.
            escape: Escape::Count,
            cost: f32::MAX,
        }
    }

    /// The best candidate under each kind of escape time.
    fn finalists(&self, framing: Framing, stream: &mut Stream) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> =
            (0..RANDOM_CANDIDATES).map(|index| self.random_candidate(index, framing, stream)).collect();
        candidates.par_iter_mut().filter(|_| !self.context.stops_early()).for_each(|candidate| {
            self.samples.refine(candidate, SCREENING, Parameters::default(), Cost::Variance)
        });
        ROUNDS.iter().fold(candidates, |candidates, round| self.run_round(round, framing, candidates))
    }

    fn run_round(&self, round: &Round, framing: Framing, mut candidates: Vec<Candidate>) -> Vec<Candidate> {
        keep_best(&mut candidates, round.keep, |candidate| candidate.cost);
        if round.hops && !self.context.stops_early() {
            let scales = self.step_scales(framing);
            candidates.extend(basin_hops(candidates[0], |candidate| {
                self.samples.refine(candidate, HOP_EFFORT, scales, Cost::LogVariance);
            }));
            keep_best(&mut candidates, round.keep, |candidate| candidate.cost);
        }
        // The best placement under one kind of escape time is a good start under the others.
        let escapes = if round.tries_escapes { &self.escapes[..] } else { &[Escape::Count] };
        let mut candidates: Vec<Candidate> = escapes
            .iter()
            .flat_map(|&escape| candidates.iter().map(move |&candidate| Candidate { escape, ..candidate }))
            .collect();
        let position_step = match framing {
            Framing::Centred => round.centred_position_step,
            Framing::Free => POSITION_STEP,
        };
        let scales = Parameters::step_scales(ROTATION_STEP * self.rotation_freedom(framing), position_step);
        candidates.par_iter_mut().for_each(|candidate| {
            let evaluations = if self.context.stops_early() { 0 } else { round.effort.evaluations };
            let effort = Effort { evaluations, ..round.effort };
            (0..round.runs).for_each(|_| self.samples.refine(candidate, effort, scales, round.cost));
        });
        candidates
    }
}

/// The index of the first score that is about as good as the best.
fn simplest_good(scores: &[Score], samples: &Samples) -> usize {
    /// Errors that differ by less than this share of the colours' own spread are a tie. Near a perfect
    /// fit, a ratio alone would let noise decide.
    const TIE: f32 = 1e-3;
    let floor = TIE * samples.mean_square(Samples::POINTS).sqrt();
    let least = scores.iter().map(|score| score.mean_error).fold(f32::MAX, f32::min);
    let enough = SIMPLICITY_TOLERANCE * least + floor;
    scores.iter().position(|score| score.mean_error <= enough).unwrap_or(0)
}

pub fn search(given: &JuliaSet, context: SearchContext) -> Result<JuliaSet> {
    let SearchContext { goal, unknown, seed, .. } = context;
    let mut stream = Stream::new(seed);
    let samples = Samples::new(goal, (!unknown.depth).then_some(given.iterations), &mut stream);
    check_not_blank(goal.pixels.iter().map(|pixel| pixel.distance(samples.pixels[0])).fold(0.0, f32::max))?;
    let search = Search {
        context,
        samples: &samples,
        escapes: if unknown.form {
            vec![Escape::Count, Escape::Overflow, Escape::Smooth]
        } else {
            vec![given.escape]
        },
        centre: symmetry::centre(&samples, goal),
        base_rotation: if unknown.heading { 0.0 } else { given.placement.rotation.to_radians() },
    };
    // The finalists are in the order of simplicity: by framing, and then by kind of escape time.
    let mut finalists = search.finalists(Framing::Centred, &mut stream);
    finalists.extend(search.finalists(Framing::Free, &mut stream));
    let mut scores: Vec<Score> = finalists.par_iter().map(|candidate| samples.score(candidate)).collect();
    let best = finalists[simplest_good(&scores, &samples)];
    if best.escape == Escape::Smooth {
        let polished = bands::polish(&samples, best, search.step_scales(Framing::Free), context);
        scores.push(samples.score(&polished));
        finalists.push(polished);
    }
    let chosen = simplest_good(&scores, &samples);
    let (winner, iterations) = (finalists[chosen], scores[chosen].iterations);
    let Parameters { c, log_scale, rotation, position } = winner.parameters;
    Ok(JuliaSet {
        placement: Placement::new(position, log_scale.exp(), rotation.to_degrees()),
        c,
        iterations,
        escape: winner.escape,
        colors: samples.palette(&winner, iterations),
    })
}
