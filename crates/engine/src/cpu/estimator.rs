//! The first stage of flam3's tone: each bin's logarithmic level, spread by the [`Estimator`].

use bevy_math::Vec4;
use rayon::prelude::*;

use super::buffer::{LANES, channels};
use super::code::Code;
use super::machine::{Batch, Machine};
use super::paint::Painter;
use super::splat;
use super::with_simd;
use crate::plan::{CHANNELS, Estimator, Grid, PAINT_INPUTS};

/// The least number of rows that a thread spreads into. It reads the kernel's reach beyond them.
const ROWS: usize = 32;

/// Fills `levels`, which is laid out like `totals`.
pub fn levels(painter: Painter, code: &Code, grid: &Grid, totals: &[f32], levels: &mut Vec<f32>) {
    let _span = tracing::info_span!("estimator").entered();
    let (across, down) = (grid.bins().x as usize, grid.bins().y as usize);
    let totals = &totals.as_chunks::<CHANNELS>().0[..across * down];
    let kernels: Vec<Kernel> =
        grid.estimator.iter().flat_map(|estimator| &estimator.kernels).map(Kernel::new).collect();
    let reach = kernels.first().map_or(0, |kernel| kernel.reach);
    let rows = ROWS.max(4 * reach);
    splat::resize(levels, grid);
    let bands = levels.as_chunks_mut::<CHANNELS>().0[..across * down].par_chunks_mut(rows * across);
    bands.enumerate().for_each(|(band, levels)| {
        let (top, height) = (band * rows, levels.len() / across);
        let stride = across.next_multiple_of(LANES);
        let (mut inputs, mut outputs) = (vec![painter.unit; PAINT_INPUTS as usize * stride], vec![0.0; 4 * stride]);
        // The band, with room for a kernel to hang over each side.
        let padded = across + 2 * reach;
        let mut spread = vec![Vec4::ZERO; padded * height];
        let mut machine = Machine::default();
        for y in top.saturating_sub(reach)..(top + height + reach).min(down) {
            let row = &totals[y * across..][..across];
            let mut inputs: [&mut [f32]; PAINT_INPUTS as usize] = channels(&mut inputs);
            for (x, bin) in row.iter().enumerate() {
                inputs.iter_mut().zip(bin).for_each(|(input, &sum)| input[x] = sum);
            }
            let mut outputs: [&mut [f32]; 4] = channels(&mut outputs);
            let inputs = &inputs.map(|input| &*input);
            let batch = Batch { inputs, outputs: &mut outputs, parameters: painter.block, ..Batch::default() };
            machine.run(code, batch);
            with_simd!(_ => {
                for x in (0..across).filter(|&x| row[x][4] > 0.0) {
                    let level = Vec4::from_array(outputs.each_ref().map(|channel| channel[x]));
                    let Some(estimator) = &grid.estimator else {
                        spread[(y - top) * padded + x] = level;
                        continue;
                    };
                    let kernel = &kernels[kernel_index(estimator, totals, across, [x, y])];
                    for to in y.saturating_sub(kernel.reach).max(top)..(y + kernel.reach + 1).min(top + height) {
                        let (row_weight, half) = kernel.rows[to.abs_diff(y)];
                        let weights = &kernel.profile[kernel.reach - half..=kernel.reach + half];
                        for (bin, &weight) in spread[(to - top) * padded + reach + x - half..].iter_mut().zip(weights) {
                            *bin += row_weight * level * weight;
                        }
                    }
                }
            });
        }
        for (levels, spread) in levels.chunks_mut(across).zip(spread.chunks(padded)) {
            levels.iter_mut().zip(&spread[reach..]).for_each(|(bin, level)| level.write_to_slice(bin));
        }
    });
}

#[inline(always)]
fn kernel_index(
    estimator: &Estimator,
    totals: &[[f32; CHANNELS]],
    across: usize,
    [x, y]: [usize; 2],
) -> usize {
    let about = |at: usize, end: usize| {
        at.saturating_sub(estimator.neighbours as usize)..(at + estimator.neighbours as usize + 1).min(end)
    };
    let row = |y: usize| totals[y * across..][about(x, across)].iter().map(|bin| bin[4]).sum::<f32>();
    estimator.kernel_for(estimator.count_scale * about(y, totals.len() / across).map(row).sum::<f32>())
}

/// A Gaussian cut to a disc: the product of two profiles, over a span that narrows row by row.
struct Kernel {
    reach: usize,
    profile: Vec<f32>,
    /// By distance from the centre: the row's weight, and half of its span.
    rows: Vec<(f32, usize)>,
}

impl Kernel {
    fn new(&[radius, normalizer]: &[f32; 2]) -> Self {
        let reach = Estimator::reach_of(radius);
        let row = |dy: i32| {
            let half = (1..=reach).take_while(|&dx| Estimator::weight(radius, dx, dy) > 0.0).count();
            (normalizer * Estimator::weight(radius, 0, dy), half)
        };
        let profile = (-reach..=reach).map(|dx| Estimator::weight(radius, dx, 0)).collect();
        Self { reach: reach as usize, profile, rows: (0..=reach).map(row).collect() }
    }
}
