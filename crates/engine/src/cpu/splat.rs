//! The splat: each sample is counted once, in a bin, and the bins are convolved with `exp(-2d²)`.
//!
//! The adjoint convolves the other way, with the kernel and with its slopes, so that a sample finds
//! all that it needs in the one cache line of its bin.

use bevy_math::{Vec3A, Vec4};
use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f32x16, i32x4, u32x4, u32x16};
use rayon::prelude::*;

use super::buffer::{BAND, Floats, LANES, Lanes, Planes, Pool, prefetch, resize_large};

use super::with_simd;
use crate::plan::{CHANNELS, Grid, SPLAT_OVERSAMPLE, splat_slopes};

/// Words that one thread flushes at a time.
const FLUSH_WORDS: usize = 1 << 15;

/// Fixed-point sums, whose order does not matter. They are all 0 between rounds.
#[derive(Default)]
pub struct Bins(Vec<[u32; CHANNELS]>);

pub struct BinWriter<'a>(&'a mut [[u32; CHANNELS]]);

impl Bins {
    #[inline(always)]
    pub fn writer(&mut self) -> BinWriter<'_> {
        BinWriter(&mut self.0)
    }
}

impl BinWriter<'_> {
    /// A bin may straddle two cache lines, so both of its ends are fetched.
    #[inline(always)]
    pub fn prefetch(&self, bin: u32) {
        prefetch(self.0.as_flattened(), CHANNELS * bin as usize);
        prefetch(self.0.as_flattened(), CHANNELS * bin as usize + CHANNELS - 1);
    }

    /// Adds a sample, rounded up or down by the low bits of `key` so that faint ones count fairly.
    /// One that is in no bin goes to a spare bin at the end, which costs less than a branch.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, bin: u32, color: Vec4, weight: f32, key: u32) {
        // The bits go straight into the fraction of a number from 1 to 2, which costs no conversion.
        let dither = u32x4::splat(simd, key) << 24 >> 9 | 1.0_f32.to_bits();
        let (dither, weight) = (f32x4::from_bits(dither) - 1.0, f32x4::splat(simd, weight));
        let [rgba @ .., count] = &mut self.0[bin as usize];
        let fixed: i32x4<S> = f32x4::load_array(simd, color.to_array()).mul_add(weight, dither).to_int();
        (u32x4::load_array_ref(simd, rgba) + fixed.cast_unsigned()).store_array(rgba);
        *count = count.wrapping_add((weight + dither).to_int::<i32x4<S>>()[0] as u32);
    }
}

/// The bins of points in picture space. One that is in none gets the spare bin.
#[inline(always)]
pub fn find_bins<S: Simd>(simd: S, grid: &Grid, x: f32x16<S>, y: f32x16<S>) -> [u32; LANES] {
    let ((scale, offset), size) = (grid.to_bins(), grid.bins());
    let (x, y) = (x.mul_add(scale, offset.x), y.mul_add(scale, offset.y));
    let inside = x.simd_ge(0.0) & x.simd_lt(size.x as f32) & y.simd_ge(0.0) & y.simd_lt(size.y as f32);
    let bin = y.to_int::<u32x16<S>>() * size.x + x.to_int::<u32x16<S>>();
    inside.select(bin, u32x16::splat(simd, size.element_product())).to_array()
}

/// Gives `totals` the size for a grid, with a vector's room to spare for loads that run past the end.
pub fn resize(totals: &mut Vec<f32>, grid: &Grid) {
    resize_large(totals, CHANNELS * grid.bin_count() + LANES, 0.0);
}

pub fn zero(totals: &mut [f32]) {
    totals.par_chunks_mut(FLUSH_WORDS).for_each(|part| part.fill(0.0));
}

/// Makes `totals` the zeros of a grid.
pub fn clear(totals: &mut Vec<f32>, grid: &Grid) {
    resize(totals, grid);
    zero(totals);
}

/// Adds one round of samples to `totals`. `plot` counts the samples of one of the `shares`, on a
/// thread of its own, in bins where a sample of weight 1 counts `fixed_point`.
pub fn add_round<Share: Sync>(
    grid: &Grid,
    shares: &[Share],
    fixed_point: f32,
    totals: &mut [f32],
    pool: &Pool,
    plot: impl Fn(&Share, &mut Bins) + Sync,
) {
    let bin_count = grid.bin_count();
    let sample = |share: &Share| {
        let mut bins: Box<Bins> = pool.take();
        resize_large(&mut bins.0, bin_count + 1, [0; CHANNELS]);
        plot(share, &mut bins);
        bins.0[bin_count] = [0; CHANNELS];
        bins
    };
    let mut all: Vec<Box<Bins>> = shares.par_iter().map(sample).collect();
    let mut parts: Vec<_> =
        all.iter_mut().map(|bins| bins.0[..bin_count].as_flattened_mut().chunks_mut(FLUSH_WORDS)).collect();
    let pieces: Vec<(&mut [f32], Vec<&mut [u32]>)> = totals
        .chunks_mut(FLUSH_WORDS)
        .map(|totals| (totals, parts.iter_mut().filter_map(Iterator::next).collect()))
        .collect();
    pieces
        .into_par_iter()
        .for_each(|(totals, mut parts)| with_simd!(_ => flush(totals, &mut parts, fixed_point.recip())));
    all.into_iter().for_each(|bins| pool.give(bins));
}

#[inline(always)]
fn flush(totals: &mut [f32], parts: &mut [&mut [u32]], scale: f32) {
    let Some((sum, others)) = parts.split_first_mut() else { return };
    for other in others {
        for (sum, word) in sum.iter_mut().zip(other.iter_mut()) {
            *sum = sum.wrapping_add(std::mem::take(word));
        }
    }
    for (total, word) in totals.iter_mut().zip(sum.iter_mut()) {
        *total += scale * std::mem::take(word) as f32;
    }
}

/// Filters bins down to pixels.
pub fn convolve(grid: &Grid, bins: &[f32], sums: &mut Planes<CHANNELS>) {
    let _span = tracing::info_span!("splat").entered();
    sums.resize(grid.region.size);
    if let Some(kernel) = &grid.round_kernel {
        return convolve_round(grid, kernel, bins, sums);
    }
    let (row_len, width) = (CHANNELS * grid.bins().x as usize, sums.width());
    let (first, oversample) = (grid.first_tap() as usize, grid.oversample as usize);
    sums.bands().for_each(|rows| {
        let (mut column_sums, mut pixels) = (vec![0.0; row_len + LANES], vec![0.0; CHANNELS * width]);
        with_simd!(simd => {
            for (y, channels) in rows {
                let rows = &bins[(first + y * oversample) * row_len..];
                weigh(&grid.taps, rows, row_len, &mut column_sums[..row_len]);
                if oversample == 1 {
                    weigh(&grid.taps, &column_sums[CHANNELS * first..], CHANNELS, &mut pixels);
                } else {
                    for (x, pixel) in pixels.as_chunks_mut::<CHANNELS>().0.iter_mut().enumerate() {
                        let mut sum = f32x8::splat(simd, 0.0);
                        for (&tap, column) in grid.taps.iter().zip(first + x * oversample..) {
                            sum = f32x8::from_slice(simd, &column_sums[CHANNELS * column..][..8]).mul_add(tap, sum);
                        }
                        pixel.copy_from_slice(&sum.to_array()[..CHANNELS]);
                    }
                }
                let [r, g, b, a, weight] = channels.map(|channel| &mut channel[..width]);
                for (x, pixel) in pixels.as_chunks::<CHANNELS>().0[..width].iter().enumerate() {
                    [r[x], g[x], b[x], a[x], weight[x]] = *pixel;
                }
            }
        });
    });
}

/// [`convolve`] for levels, which have no weight, with [`Grid::round_kernel`].
fn convolve_round(grid: &Grid, kernel: &[[f32; 2]], bins: &[f32], sums: &mut Planes<CHANNELS>) {
    let (bins, across, side) = (bins.as_chunks::<CHANNELS>().0, grid.bins().x as usize, grid.taps.len());
    let (first, oversample, width) = (grid.first_tap() as usize, grid.oversample as usize, sums.width());
    let kernel: Vec<Vec4> =
        kernel.iter().map(|&[color, opacity]| Vec4::splat(color).with_w(opacity)).collect();
    sums.bands().for_each(|rows| {
        for (y, [r, g, b, a, weight]) in rows {
            weight.fill(0.0);
            for x in 0..width {
                let corner = (first + y * oversample) * across + first + x * oversample;
                let mut sum = Vec4::ZERO;
                for (row, weights) in kernel.chunks(side).enumerate() {
                    for (bin, &weight) in bins[corner + row * across..].iter().zip(weights) {
                        sum += weight * Vec4::from_slice(bin);
                    }
                }
                [r[x], g[x], b[x], a[x]] = sum.to_array();
            }
        }
    });
}

/// Makes each of `sums` the sum of `taps[k] · values[k · stride]`, counted from its own place.
#[inline(always)]
fn weigh(taps: &[f32], values: &[f32], stride: usize, sums: &mut [f32]) {
    let len = sums.len();
    let from = |tap: usize| &values[tap * stride..][..len];
    // Most filters have three taps, or six, and three at once read and write the sums a third as often.
    let (triples, rest) = taps.as_chunks::<3>();
    sums.fill(0.0);
    for ([a, b, c], first) in triples.iter().zip((0..).step_by(3)) {
        for (((sum, x), y), z) in sums.iter_mut().zip(from(first)).zip(from(first + 1)).zip(from(first + 2)) {
            *sum += a * x + b * y + c * z;
        }
    }
    for (tap, index) in rest.iter().zip(3 * triples.len()..) {
        sums.iter_mut().zip(from(index)).for_each(|(sum, value)| *sum += tap * value);
    }
}

/// The derivatives of the loss by a sample in one bin.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BinAdjoint {
    /// By the sample's colour; and the derivatives of that by its position in picture space.
    pub color: Vec4,
    color_x: Vec4,
    color_y: Vec4,
    /// By its weight; and the derivatives of that by x and by y.
    pub weight: Vec4,
}

impl BinAdjoint {
    /// What a sample of this colour adds to the loss, and the derivatives of that by x and by y.
    #[inline(always)]
    pub fn effect(&self, color: Vec4) -> Vec3A {
        let terms = bevy_math::Mat4::from_cols(
            self.color * color,
            self.color_x * color,
            self.color_y * color,
            Vec4::ZERO,
        )
        .transpose();
        Vec3A::from_vec4((terms.x_axis + terms.y_axis) + (terms.z_axis + terms.w_axis) + self.weight)
    }
}

#[derive(Default)]
pub struct BinAdjoints {
    /// One for each bin, and then one of zeros.
    table: Floats,
    /// The size of the adjoint of a typical sample's position.
    pub typical: f32,
}

impl BinAdjoints {
    /// The last is for every sample that is in no bin.
    #[inline(always)]
    pub fn table(&self) -> &[BinAdjoint] {
        bytemuck::cast_slice(self.table.lanes())
    }

    /// Makes it a table of zeros for so many places, to be filled by hand.
    pub fn zeroed(&mut self, places: usize, typical: f32) -> &mut [BinAdjoint] {
        self.typical = typical;
        self.table.resize(LANES * (places + 1));
        self.table.fill(0.0);
        bytemuck::cast_slice_mut(&mut self.table.lanes_mut()[..places])
    }

    /// The adjoint of [`convolve`], on a grid for learning.
    pub fn fill(&mut self, grid: &Grid, sums: &Planes<CHANNELS>, typical: f32) {
        let _span = tracing::info_span!("splat adjoint").entered();
        const OVERSAMPLE: usize = SPLAT_OVERSAMPLE as usize;
        let (across, width, height) = (grid.bins().x as usize, sums.width(), sums.size.y as usize);
        self.typical = typical * grid.pixels_per_unit();
        self.table.resize(LANES * (grid.bin_count() + 1));
        let (table, spare) = self.table.lanes_mut().split_at_mut(grid.bin_count());
        spare.fill(Lanes::default());
        // For each tap, what it does to each lane of a `BinAdjoint`, along one axis.
        let slopes = splat_slopes();
        let along = |axis: usize| -> Vec<[f32; LANES]> {
            let lane = |tap: usize, lane: usize| {
                let is_slope = lane / 4 == axis || lane == 12 + axis;
                if is_slope { slopes[tap] * grid.pixels_per_unit() } else { grid.taps[tap] }
            };
            (0..grid.taps.len()).map(|tap| std::array::from_fn(|index| lane(tap, index))).collect()
        };
        let (along_x, along_y) = (along(1), along(2));
        table.par_chunks_mut(BAND * OVERSAMPLE * across).enumerate().for_each(|(band, table)| {
            // Bin b reaches pixels b/2 − 2 to b/2. These rows of pixels have two more at each end.
            let padded = width + 4;
            let mut pixels = vec![Lanes::default(); (BAND + 2) * padded];
            let mut row_sums = vec![Lanes::default(); padded];
            with_simd!(simd => {
                let rows = pixels.chunks_mut(padded).zip(band * BAND..);
                for (row, y) in rows.filter(|&(_, y)| (2..height + 2).contains(&y)) {
                    let [r, g, b, a, w] = sums.row(y - 2);
                    for (x, pixel) in row[2..width + 2].iter_mut().enumerate() {
                        let color = f32x4::load_array(simd, [r[x], g[x], b[x], a[x]]);
                        color.combine(color).combine(color.combine(f32x4::splat(simd, w[x]))).store_array(&mut pixel.0);
                    }
                }
                for (y, bins) in table.chunks_mut(across).enumerate() {
                    for (x, sum) in row_sums.iter_mut().enumerate() {
                        let first = y / OVERSAMPLE * padded + x;
                        let column = [0, 1, 2].map(|row| &pixels[first + row * padded]);
                        *sum = three_taps(simd, column, &along_y, y % OVERSAMPLE);
                    }
                    for (x, bin) in bins.iter_mut().enumerate() {
                        let line = [0, 1, 2].map(|pixel| &row_sums[x / OVERSAMPLE + pixel]);
                        *bin = three_taps(simd, line, &along_x, x % OVERSAMPLE);
                    }
                }
            });
        });
    }
}

/// What three pixels in a line give to the bin at `phase` within the middle one.
#[inline(always)]
fn three_taps<S: Simd>(simd: S, pixels: [&Lanes; 3], taps: &[[f32; LANES]], phase: usize) -> Lanes {
    let mut sum = f32x16::splat(simd, 0.0);
    for (index, pixel) in pixels.into_iter().enumerate() {
        let tap = f32x16::load_array_ref(simd, &taps[(2 - index) * SPLAT_OVERSAMPLE as usize + phase]);
        sum = f32x16::load_array_ref(simd, &pixel.0).mul_add(tap, sum);
    }
    Lanes(sum.to_array())
}
