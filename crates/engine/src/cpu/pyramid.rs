//! The coarse levels of the loss, and their adjoint. Level `n` compares the means of squares of `2ⁿ` pixels on a side.

use rayon::prelude::*;

use super::buffer::{Planes, RowMut, channels, copy_row, shared};
use super::loss::{Loss, compare_row};
use super::machine::Machine;
use crate::plan::Goal;

#[derive(Default)]
struct Level {
    /// The goal's RGBA, and the weights.
    wanted: Planes<5>,
    /// The picture's means, and then their adjoint.
    means: Planes<4>,
}

/// The levels from 1 on.
#[derive(Default)]
pub struct Pyramid(Vec<Level>);

/// Makes the RGBA of `coarse` the means of 2×2 pixels of `fine`.
fn halve<const N: usize>(fine: &Planes<N>, coarse: &mut Planes<N>) {
    coarse.resize((fine.size + 1) / 2);
    coarse.bands().flatten_iter().for_each(|(y, row)| {
        for (channel, means) in row.into_iter().enumerate().take(4) {
            means.fill(0.0);
            for y in 2 * y..(2 * y + 2).min(fine.size.y as usize) {
                let (pairs, odd) = fine.row(y)[channel][..fine.width()].as_chunks::<2>();
                means.iter_mut().zip(pairs).for_each(|(mean, [left, right])| *mean += 0.25 * (left + right));
                odd.iter().for_each(|last| means[pairs.len()] += 0.25 * last);
            }
        }
    });
}

/// The adjoint of [`halve`], for row `y` of the finer level.
fn add_quarters(by_coarse: &Planes<4>, y: usize, width: usize, by_fine: &mut RowMut) {
    for (by_fine, by_coarse) in by_fine.iter_mut().zip(by_coarse.row(y / 2)) {
        let (pairs, odd) = by_fine[..width].as_chunks_mut::<2>();
        for (pair, by_mean) in pairs.iter_mut().zip(by_coarse) {
            *pair = pair.map(|by_pixel| by_pixel + 0.25 * by_mean);
        }
        odd.iter_mut().for_each(|last| *last += 0.25 * by_coarse[pairs.len()]);
    }
}

impl Pyramid {
    /// `wanted` has the goal's pixels.
    pub fn new(goal: &Goal, wanted: &Planes<5>) -> Self {
        let mut levels: Vec<Level> = Vec::new();
        for weights in &goal.coarse_weights {
            let mut level = Level::default();
            halve(levels.last().map_or(wanted, |finer| &finer.wanted), &mut level.wanted);
            for (y, weights) in weights.chunks(level.wanted.width()).enumerate() {
                level.wanted.row_mut(y)[4][..weights.len()].copy_from_slice(weights);
            }
            levels.push(level);
        }
        Self(levels)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The loss of all levels. It keeps the adjoint for [`add_adjoint`](Self::add_adjoint).
    pub fn compare(&mut self, code: &Loss, picture: &Planes<4>) -> f32 {
        self.0.iter_mut().fold(picture, |finer, level| {
            halve(finer, &mut level.means);
            &level.means
        });
        let (mut total, mut by_coarser) = (0.0, None::<&Planes<4>>);
        for Level { wanted, means } in self.0.iter_mut().rev() {
            let stride = means.stride();
            let band = |rows| {
                let (mut machine, mut scratch, mut loss) = (Machine::default(), vec![0.0; 8 * stride], 0.0);
                for (y, mut row) in rows {
                    let [mut means, mut spare] = channels::<2>(&mut scratch).map(channels::<4>);
                    copy_row(shared(&row), &mut means);
                    loss +=
                        compare_row(&mut machine, code, shared(&means), wanted.row(y), &mut row, &mut spare);
                    by_coarser
                        .iter()
                        .for_each(|by_coarser| add_quarters(by_coarser, y, wanted.width(), &mut row));
                }
                loss
            };
            total += means.bands().map(band).collect::<Vec<f32>>().iter().sum::<f32>();
            by_coarser = Some(&*means);
        }
        total
    }

    /// Adds the levels' part to the adjoint of row `y` of the picture.
    pub fn add_adjoint(&self, y: usize, width: usize, by_picture: &mut RowMut) {
        self.0.first().into_iter().for_each(|level| add_quarters(&level.means, y, width, by_picture));
    }
}
