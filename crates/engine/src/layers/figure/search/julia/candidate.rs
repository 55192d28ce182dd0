//! A candidate Julia set, and the local search that improves it.

use std::f32::consts::PI;

use bevy_math::prelude::*;
use rayon::prelude::*;

use crate::layers::figure::Escape;
use crate::layers::figure::search::nelder_mead::minimize;

/// The work of one run of the simplex.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The samples of the target that a cost is taken over. More give less noise.
    pub points: usize,
    /// Evaluations of the cost. With 0 the candidate is only scored.
    pub evaluations: usize,
    /// The size of the first simplex.
    pub step: f32,
    /// The most iterations of an orbit.
    pub max_iterations: u32,
}

/// For each of the [`basin_hops`]. The step is shorter than a hop, so it stays in the new basin.
pub const HOP_EFFORT: Effort = Effort { points: 2048, evaluations: 100, step: 0.005, max_iterations: 32 };

/// What the simplex moves, or the scale of its steps along each of them.
#[derive(Clone, Copy, Default)]
pub struct Parameters {
    pub c: Vec2,
    pub log_scale: f32,
    /// In radians.
    pub rotation: f32,
    pub position: Vec2,
}

impl Parameters {
    /// Factors on [`Effort::step`]: 1 for `c` and the log scale, which always move. 0 holds a parameter.
    pub fn step_scales(rotation: f32, position: f32) -> Self {
        Self { c: Vec2::ONE, log_scale: 1.0, rotation, position: Vec2::splat(position) }
    }

    fn to_array(self) -> [f32; 6] {
        [self.c.x, self.c.y, self.log_scale, self.rotation, self.position.x, self.position.y]
    }

    fn from_slice(values: &[f32]) -> Self {
        let [re, im, log_scale, rotation, x, y]: [f32; 6] = values.try_into().unwrap_or_default();
        Self { c: Vec2::new(re, im), log_scale, rotation, position: Vec2::new(x, y) }
    }
}

#[derive(Clone, Copy)]
pub struct Candidate {
    pub parameters: Parameters,
    pub escape: Escape,
    /// From its latest run of the simplex.
    pub cost: f32,
}

impl Candidate {
    /// Moves it downhill, by one run of the simplex.
    pub fn minimize(&mut self, effort: Effort, step_scales: Parameters, cost: impl Fn(&Self) -> f32) {
        let (start, mut values) = (*self, self.parameters.to_array());
        let steps = step_scales.to_array().map(|scale| scale * effort.step);
        self.cost = minimize(&mut values, &steps, effort.evaluations, |values| {
            cost(&Self { parameters: Parameters::from_slice(values), ..start })
        });
        self.parameters = Parameters::from_slice(&values);
    }
}

/// Basin hopping: refined candidates that start on two rings about this one's `c`. Where a set has
/// spirals, each further turn of them is a minimum of its own, a little way off.
pub fn basin_hops(candidate: Candidate, refine: impl Fn(&mut Candidate) + Sync) -> Vec<Candidate> {
    /// A near ring and a far one, since the spacing of the minima is not known.
    const RING_RADII: [f32; 2] = [0.015, 0.04];
    /// An eighth of a turn apart.
    const RING_POINTS: usize = 8;
    let hop = |index: usize| {
        let mut new = candidate;
        new.parameters.c += Vec2::from_angle(index as f32 * PI / 4.0) * RING_RADII[index / RING_POINTS];
        refine(&mut new);
        new
    };
    (0..RING_RADII.len() * RING_POINTS).into_par_iter().map(hop).collect()
}
