//! Adds a layer's totals to the histogram that is painted. [`Gather`] has the formula.

use bevy_math::IVec2;
use rayon::prelude::*;

use super::splat;
use super::with_simd;
use crate::plan::{CHANNELS, Gather, Grid, Scatter};

/// The rows that a thread fills. It reads the scatter's reach beyond them.
const ROWS: usize = 32;

/// The histogram, laid out like a layer's totals. A drawing's pool has only one, which the layers take in turn.
#[derive(Default)]
pub struct Gathered(pub Vec<f32>);

pub fn gather(gather: &Gather, grid: &Grid, totals: &[f32], gathered: &mut Vec<f32>) {
    let _span = tracing::info_span!("gather").entered();
    if !gather.has_above {
        splat::clear(gathered, grid);
    }
    let (across, down) = (grid.bins().x as usize, grid.bins().y as usize);
    let totals = &totals.as_chunks::<CHANNELS>().0[..across * down];
    let (reach, origin) = (gather.scatter.reach as usize, grid.first_bin().as_ivec2());
    let (side, color) = (2 * reach + 1, gather.density * gather.color_gain);
    let factors = [color, color, color, gather.density, gather.density];
    let bands = gathered.as_chunks_mut::<CHANNELS>().0[..across * down].par_chunks_mut(ROWS * across);
    bands.enumerate().for_each(|(band, bins)| {
        let (top, bottom) = (band * ROWS, band * ROWS + bins.len() / across);
        with_simd!(_ => {
            for y in top.saturating_sub(reach)..(bottom + reach).min(down) {
                for (x, from) in totals[y * across..][..across].iter().enumerate().filter(|(_, from)| from[4] > 0.0) {
                    let parts = (from[4] + 0.5).floor().max(gather.least_parts);
                    let offset = Scatter::offset(origin + IVec2::new(x as i32, y as i32));
                    let before = |neighbour: usize| (parts * gather.scatter.cumulative[neighbour] + offset).floor();
                    let part: [f32; CHANNELS] = std::array::from_fn(|at| factors[at] * from[at] / parts);
                    for to_y in y.saturating_sub(reach).max(top)..(y + reach + 1).min(bottom) {
                        let row = (to_y + reach - y) * side;
                        if before(row + side) == before(row) {
                            continue;
                        }
                        for to_x in x.saturating_sub(reach)..(x + reach + 1).min(across) {
                            let neighbour = row + to_x + reach - x;
                            let moved = before(neighbour + 1) - before(neighbour);
                            let to = &mut bins[(to_y - top) * across + to_x];
                            to.iter_mut().zip(part).for_each(|(sum, part)| *sum += moved * part);
                        }
                    }
                }
            }
        });
    });
}
