//! One pass of a blur, `yᵢ = Σⱼ w(i − j) xⱼ / Σⱼ w(i − j)` over the texels `j` that there are, and its adjoint.
//!
//! `w(d) = max(exp(−d² / 2σ²) − exp(−REACH² / 2), 0)` falls to 0 without a step, so the picture is continuous in σ.

use std::ops::Range;

use bevy_math::{IVec2, UVec2};
use rayon::prelude::*;

use crate::cpu::Planes;
use crate::cpu::buffer::{RowMut, channels};
use crate::cpu::with_simd;
use crate::graph::{Blur, Sheet};

/// Makes each texel of `shrunk` the mean of the source's texels in its square.
pub(super) fn shrink(source: &Planes<4>, from: &Sheet, to: &Sheet, shrunk: &mut Planes<4>) {
    let side = to.shrink as i32;
    let span = |axis: usize, texel: usize| {
        let start = (to.rect.start[axis] + texel as i32) * side - from.rect.start[axis];
        let within = |index: i32| index.clamp(0, source.size[axis] as i32) as usize;
        within(start)..within(start + side)
    };
    shrunk.resize(to.rect.size());
    let width = shrunk.width();
    shrunk.rows().for_each_init(
        || vec![0.0; source.stride()],
        |sums, (y, row)| {
            for (channel, means) in row.into_iter().enumerate() {
                sums.fill(0.0);
                with_simd!(_ => for y in span(1, y) {
                    sums.iter_mut().zip(source.row(y)[channel]).for_each(|(sum, term)| *sum += term);
                });
                for (x, mean) in means[..width].iter_mut().enumerate() {
                    *mean = sums[span(0, x)].iter().sum::<f32>()
                        / (span(0, x).len() * span(1, y).len()).max(1) as f32;
                }
            }
        },
    );
}

pub(super) struct Pass {
    axis: usize,
    deviation: f32,
    /// Where the first texel of the result is in the source.
    offset: IVec2,
    size: UVec2,
}

impl Pass {
    pub fn new(axis: usize, deviation: f32, from: &Sheet, to: &Sheet) -> Self {
        Self { axis, deviation, offset: to.rect.start - from.rect.start, size: to.rect.size() }
    }

    /// Each distance, with what `of` makes of it and of the Gaussian there.
    fn taps(&self, of: impl Fn(f32, f32) -> f32) -> Vec<(i32, f32)> {
        let reach = (Blur::REACH * self.deviation) as i32;
        let tap = |distance: f32| of(distance, (-0.5 * (distance / self.deviation).powi(2)).exp());
        (-reach..=reach).map(|distance| (distance, tap(distance as f32))).collect()
    }

    fn weights(&self) -> Vec<(i32, f32)> {
        self.taps(|_, gaussian| (gaussian - (-0.5 * Blur::REACH * Blur::REACH).exp()).max(0.0))
    }

    /// The texels along an axis of the result that have one in the source, so far from their own.
    fn overlap(&self, source: UVec2, axis: usize, distance: i32) -> Range<usize> {
        let within =
            |index: i32| (index - self.offset[axis] - distance).clamp(0, self.size[axis] as i32) as usize;
        within(0)..within(source[axis] as i32)
    }

    /// For each texel along the pass's axis, the sum of the taps that fall on the source.
    fn totals(&self, source: UVec2, taps: &[(i32, f32)]) -> Vec<f32> {
        let mut totals = vec![0.0; self.size[self.axis] as usize];
        for &(distance, tap) in taps {
            totals[self.overlap(source, self.axis, distance)].iter_mut().for_each(|total| *total += tap);
        }
        totals
    }

    /// Adds `Σ tap · source` to row `y` of a result.
    fn add_taps(&self, source: &Planes<4>, taps: &[(i32, f32)], y: usize, row: &mut RowMut) {
        with_simd!(_ => for &(distance, tap) in taps {
            let shift = distance * IVec2::AXES[self.axis];
            let columns = self.overlap(source.size, 0, shift.x);
            if columns.is_empty() || !self.overlap(source.size, 1, shift.y).contains(&y) {
                continue;
            }
            let first = (self.offset + shift + IVec2::new(columns.start as i32, y as i32)).as_usizevec2();
            for (sums, terms) in row.iter_mut().zip(source.row(first.y)) {
                sums[columns.clone()].iter_mut().zip(&terms[first.x..]).for_each(|(sum, term)| *sum += tap * term);
            }
        });
    }

    /// Divides row `y` by the `totals`.
    fn normalize(&self, totals: &[f32], y: usize, row: &mut RowMut) {
        for channel in row {
            match self.axis {
                0 => channel.iter_mut().zip(totals).for_each(|(value, total)| *value /= total),
                _ => channel.iter_mut().for_each(|value| *value /= totals[y]),
            }
        }
    }

    pub fn forward(&self, source: &Planes<4>, blurred: &mut Planes<4>) {
        let weights = self.weights();
        let totals = self.totals(source.size, &weights);
        blurred.resize(self.size);
        blurred.rows().for_each(|(y, mut row)| {
            row.iter_mut().for_each(|channel| channel.fill(0.0));
            self.add_taps(source, &weights, y, &mut row);
            self.normalize(&totals, y, &mut row);
        });
    }

    /// Adds to the adjoint of the source, which must have the result's texels, and returns that of the deviation.
    pub fn adjoint(
        &self,
        source: &Planes<4>,
        blurred: &Planes<4>,
        by_blurred: &mut Planes<4>,
        by_source: &mut Planes<4>,
    ) -> f32 {
        // ∂yᵢ/∂σ = Σⱼ w′(i − j) (xⱼ − yᵢ) / Σⱼ w(i − j)
        let (weights, slopes) = (
            self.weights(),
            self.taps(|distance, gaussian| gaussian * distance.powi(2) / self.deviation.powi(3)),
        );
        let (totals, total_slopes) = (self.totals(source.size, &weights), self.totals(source.size, &slopes));
        let by_deviation = |(y, mut by_row): (usize, RowMut)| {
            self.normalize(&totals, y, &mut by_row);
            let mut sums = vec![0.0; 4 * source.stride()];
            let mut sums: RowMut = channels(&mut sums);
            self.add_taps(source, &slopes, y, &mut sums);
            let term = |channel: usize, x: usize| {
                by_row[channel][x]
                    * (sums[channel][x] - blurred.row(y)[channel][x] * total_slopes[[x, y][self.axis]])
            };
            (0..4).map(|channel| (0..source.width()).map(|x| term(channel, x)).sum::<f32>()).sum::<f32>()
        };
        let by_rows: Vec<f32> = by_blurred.rows().map(by_deviation).collect();
        by_source.rows().for_each(|(y, mut row)| self.add_taps(by_blurred, &weights, y, &mut row));
        by_rows.iter().sum()
    }
}
