//! What keeps the `Density` tone the same at every size.
//!
//! A fractal's density is ever more uneven in finer pixels, and the tone curve is concave, so a
//! larger picture would come out fainter. Each cell (a pixel at the tone's scale) therefore gets the
//! gain `g` for which `mean(α(g·d)) = α(mean(d))` about it. With `α = x / (1 + x)`, multiplying `g`
//! by the ratio of the odds that are wanted to the odds that it gives converges in a few rounds.

use std::ops::Range;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::buffer::Planes;
use super::with_simd;
use crate::plan::{CHANNELS, Cells};

/// The pixels that are taken at once.
const WIDTH: usize = 8;

pub struct Gains {
    cells: Cells,
    gains: Vec<f32>,
    /// For each column of pixels: the cell to its left, and the share of the next.
    columns: Vec<(usize, f32)>,
}

/// The pixels within reach of a cell along one axis, and their shares under the tent.
struct Tent {
    first: usize,
    shares: Vec<f32>,
}

impl Tent {
    /// It has a multiple of `multiple` pixels, all below `room`; those that are extra have no share.
    fn new(centre: f32, reach: f32, size: usize, multiple: usize, room: usize) -> Self {
        let end = (((centre + reach).floor() + 1.0) as usize).min(size);
        let pixels: Range<usize> = ((centre - reach).ceil() as usize).min(end)..end;
        let len = pixels.len().next_multiple_of(multiple);
        let first = pixels.start.min(room - len);
        let share =
            |pixel: usize| f32::from(pixels.contains(&pixel)) * (1.0 - (pixel as f32 - centre).abs() / reach);
        Self { first, shares: (first..first + len).map(share).collect() }
    }
}

/// The cell before a pixel along an axis, and the share of the next.
fn between(cells: &Cells, axis: usize, pixel: usize) -> (usize, f32) {
    let place = (pixel as f32 + 0.5 - cells.first_centre[axis]) / cells.side;
    let cell = (place as usize).min(cells.count[axis] as usize - 2);
    (cell, place - cell as f32)
}

impl Gains {
    /// `exposure` takes a pixel's weight to the tone curve's `x`.
    pub fn new(cells: Cells, sums: &Planes<CHANNELS>, exposure: f32) -> Self {
        let _span = tracing::info_span!("gain").entered();
        let tents = |axis: usize, multiple: usize, room: usize| -> Vec<Tent> {
            let tent = |cell: u32| {
                let centre = cells.first_centre[axis] + cell as f32 * cells.side - 0.5;
                Tent::new(centre, Cells::REACH * cells.side, sums.size[axis] as usize, multiple, room)
            };
            (0..cells.count[axis]).map(tent).collect()
        };
        let (across, down) = (tents(0, WIDTH, sums.stride()), tents(1, 1, sums.size.y as usize));
        let mut gains = vec![1.0; across.len() * down.len()];
        gains.par_chunks_mut(across.len()).zip(&down).for_each(|(gains, down)| {
            let rows: Vec<(f32, &[f32])> =
                down.shares.iter().zip(down.first..).map(|(&share, y)| (share, sums.row(y)[4])).collect();
            with_simd!(simd => solve(simd, &rows, &across, exposure, gains));
        });
        Self { cells, gains, columns: (0..sums.width()).map(|x| between(&cells, 0, x)).collect() }
    }

    /// `unit` times the gain at each pixel of a row, blended between cells.
    pub fn row(&self, y: usize, unit: f32, row: &mut [f32]) {
        let (across, (cell, share)) = (self.cells.count.x as usize, between(&self.cells, 1, y));
        let [above, below] = [cell, cell + 1].map(|cell| &self.gains[cell * across..][..across]);
        let blended: Vec<f32> =
            above.iter().zip(below).map(|(above, below)| unit * (above + share * (below - above))).collect();
        for (value, &(cell, share)) in row.iter_mut().zip(&self.columns) {
            if let Some([left, right]) = blended.get(cell..cell + 2) {
                *value = left + share * (right - left);
            }
        }
    }
}

/// Under a cell's tent: `Σ share · x`, and `Σ share / (1 + gain · x)`.
#[inline(always)]
fn survey<S: Simd>(simd: S, rows: &[(f32, &[f32])], tent: &Tent, exposure: f32, gain: f32) -> [f32; 2] {
    let zero = f32x8::splat(simd, 0.0);
    let (mut exposed, mut clear) = (zero, zero);
    for (shares, first) in tent.shares.as_chunks::<WIDTH>().0.iter().zip((tent.first..).step_by(WIDTH)) {
        let (mut column_exposed, mut column_clear) = (zero, zero);
        for &(share, weights) in rows {
            let weights = f32x8::from_slice(simd, &weights[first..first + WIDTH]);
            column_exposed = weights.mul_add(share, column_exposed);
            column_clear += f32x8::splat(simd, share) / weights.mul_add(gain * exposure, 1.0);
        }
        let shares = f32x8::load_array_ref(simd, shares);
        (exposed, clear) = (column_exposed.mul_add(shares, exposed), column_clear.mul_add(shares, clear));
    }
    [exposure * exposed.reduce_sum(), clear.reduce_sum()]
}

/// The gains of one row of cells, from the shares and weights of its rows of pixels.
#[inline(always)]
fn solve<S: Simd>(simd: S, rows: &[(f32, &[f32])], tents: &[Tent], exposure: f32, gains: &mut [f32]) {
    let height: f32 = rows.iter().map(|(share, _)| share).sum();
    let totals: Vec<f32> = tents.iter().map(|tent| height * tent.shares.iter().sum::<f32>()).collect();
    // Round by round, so that no cell waits for its own last division.
    for _ in 0..Cells::ROUNDS {
        for ((gain, tent), &total) in gains.iter_mut().zip(tents).zip(&totals) {
            let [exposed, clear] = survey(simd, rows, tent, exposure, *gain);
            if exposed > 1e-6 * total {
                let odds = (total - clear).max(1e-7 * total) / clear;
                *gain = (*gain * exposed / total / odds).clamp(1.0, Cells::LARGEST_GAIN);
            }
        }
    }
}
