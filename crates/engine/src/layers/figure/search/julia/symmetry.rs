//! Finds a Julia set's centre from its symmetry: it is the same after half a turn.

use bevy_math::prelude::*;
use rayon::prelude::*;

use super::samples::{Samples, pixel_at};
use crate::layers::figure::search::nelder_mead::{keep_best, minimize};
use crate::plan::Goal;

/// The samples that are compared with their opposites. More give less noise, and take longer.
const PAIRS: usize = 1024;
/// With fewer opposites inside the picture, a match could be chance.
const FEWEST_PAIRS: usize = 100;
/// Added to the error, so that a region of one colour does not count as symmetric.
const ERROR_FLOOR: f32 = 0.01;
/// The grid of first tries: its points to each side of the middle, and in a unit of picture space.
const GRID_REACH: i32 = 14;
const GRID_DENSITY: f32 = 20.0;
/// The grid points that are refined. The set's small copies of itself are nearly symmetric too, and one
/// may lie closer to the grid than the true centre does.
const REFINED: usize = 24;
/// Half the grid's spacing.
const STEP: f32 = 0.025;
/// A rough centre is enough, since the main search moves it again.
const EVALUATIONS: usize = 50;

struct Centre {
    position: [f32; 2],
    cost: f32,
}

/// The point about which the target is most nearly the same after half a turn.
pub fn centre(samples: &Samples, goal: &Goal) -> Vec2 {
    let cost = |centre: &[f32]| {
        let with_opposite = |(&position, &color): (&Vec2, &Vec4)| {
            Some((color, pixel_at(goal, 2.0 * Vec2::from_slice(centre) - position)?))
        };
        let pairs: Vec<(Vec4, Vec4)> =
            samples.positions.iter().zip(&samples.pixels).take(PAIRS).filter_map(with_opposite).collect();
        let mean = pairs.iter().map(|&(color, _)| color).sum::<Vec4>() / pairs.len() as f32;
        let error: f32 = pairs.iter().map(|&(color, opposite)| color.distance_squared(opposite)).sum();
        let spread: f32 = pairs.iter().map(|&(color, _)| color.distance_squared(mean)).sum();
        if pairs.len() < FEWEST_PAIRS { f32::MAX } else { (error + ERROR_FLOOR) / spread }
    };
    let side = 2 * GRID_REACH + 1;
    let grid = (0..side * side)
        .into_par_iter()
        .map(|index| [index % side, index / side].map(|step| (step - GRID_REACH) as f32 / GRID_DENSITY));
    let mut best: Vec<Centre> = grid.map(|position| Centre { position, cost: cost(&position) }).collect();
    keep_best(&mut best, REFINED, |centre| centre.cost);
    best.par_iter_mut()
        .for_each(|centre| centre.cost = minimize(&mut centre.position, &[STEP; 2], EVALUATIONS, cost));
    keep_best(&mut best, 1, |centre| centre.cost);
    best[0].position.into()
}
