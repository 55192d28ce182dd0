//! Warping on the CPU. A texel is one SIMD vector.

use std::ops::Range;
use std::sync::Arc;

use bevy_math::Vec2;
use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::quad::{Quad, Raster, TILE};
use super::texture::{Texel, WEIGHT};
use super::{Stage, Warp};
use crate::cpu::buffer::Floats;
use crate::cpu::with_simd;
use crate::plan::{CHANNELS, Grid};

/// Taps move in fixed point, with this many bits after the point.
const FRACTION_BITS: u32 = 16;

/// The textures of a warp, kept for the next tile of the same picture.
#[derive(Default)]
pub struct Textures {
    floats: Floats,
    warp: Option<Arc<Warp>>,
}

impl Textures {
    /// Whether they are this warp's.
    pub fn hold(&self, warp: &Arc<Warp>) -> bool {
        self.warp.as_ref().is_some_and(|own| Arc::ptr_eq(own, warp))
    }

    /// Fills them, unless they are this warp's already. `sampled` has the bins of a texture that is sampled,
    /// and the number of samples that were drawn for it.
    pub fn fill(&mut self, warp: &Arc<Warp>, sampled: Option<(&[[f32; CHANNELS]], u64)>) {
        if self.hold(warp) {
            return;
        }
        self.warp = Some(warp.clone());
        self.floats.resize(size_of::<Texel>() / 4 * warp.texels);
        let texels: &mut [Texel] = self.floats.as_chunks_mut().0;
        let seeds = seeds(warp);
        texels[..seeds.len()].copy_from_slice(&seeds);
        if let Some((bins, samples)) = sampled {
            let scale = (samples as f32).recip();
            texels.par_iter_mut().zip(bins).with_min_len(1 << 14).for_each(|(texel, bin)| {
                *texel = std::array::from_fn(|at| bin.get(at).map_or(0.0, |sum| scale * sum));
            });
        }
        for stage in warp.stages.iter().filter(|stage| !stage.is_seed) {
            let (sources, target) = split(texels, stage);
            draw(&warp.raster(stage), sources, target, false);
        }
    }

    /// Puts the expected sums of so many `samples` into the bins of a grid, or adds them if it `keeps`
    /// those there are.
    pub fn draw(&self, grid: &Grid, samples: f64, keeps: bool, totals: &mut [f32]) {
        if let Some(warp) = &self.warp {
            let bins = &mut totals.as_chunks_mut::<CHANNELS>().0[..grid.bin_count()];
            draw(&warp.picture(grid, samples), self.floats.as_chunks().0, bins, keeps);
        }
    }
}

/// The texels before a stage's target, and those of the target.
fn split<'a>(texels: &'a mut [Texel], stage: &Stage) -> (&'a [Texel], &'a mut [Texel]) {
    let (sources, rest) = texels.split_at_mut(stage.target.first as usize);
    (sources, &mut rest[..stage.target.len() as usize])
}

/// The first texels of a warp, up to the end of its last seed. They are few, and drawn on this thread.
pub(super) fn seeds(warp: &Warp) -> Vec<Texel> {
    let stages = || warp.stages.iter().take_while(|stage| stage.is_seed);
    let end = stages().last().map_or(0, |stage| stage.target.first + stage.target.len());
    let mut texels = vec![Texel::default(); end as usize];
    warp.known.iter().for_each(|&(index, texel)| texels[index as usize] = texel);
    for stage in stages() {
        let ((sources, target), raster) = (split(&mut texels, stage), warp.raster(stage));
        for (row, band) in (0..).zip(target.chunks_mut((TILE * raster.size.x) as usize)) {
            with_simd!(simd => draw_band(simd, &raster, sources, row, band, false));
        }
        let total: f32 = target.iter().map(|texel| texel[WEIGHT]).sum();
        target.as_flattened_mut().iter_mut().for_each(|sum| *sum /= total.max(f32::MIN_POSITIVE));
    }
    texels
}

fn draw<const N: usize>(raster: &Raster, sources: &[Texel], target: &mut [[f32; N]], keeps: bool) {
    target.par_chunks_mut((TILE * raster.size.x) as usize).enumerate().with_max_len(1).for_each(|(row, band)| {
        with_simd!(simd => draw_band(simd, raster, sources, row as u32, band, keeps));
    });
}

/// Draws one row of tiles.
#[inline(always)]
fn draw_band<S: Simd, const N: usize>(
    simd: S,
    raster: &Raster,
    sources: &[Texel],
    row: u32,
    band: &mut [[f32; N]],
    keeps: bool,
) {
    let (width, top) = (raster.size.x, row * TILE);
    for left in (0..width).step_by(TILE as usize) {
        let columns = left..width.min(left + TILE);
        let mut tile = [[f32x8::splat(simd, 0.0); TILE as usize]; TILE as usize];
        for &index in raster.list(left / TILE, row) {
            let (quad, reach) = (&raster.quads[index as usize], &raster.reaches[index as usize]);
            let brush = Brush::new(simd, quad, sources);
            for y in reach.rows(top..top + TILE) {
                let span = reach.columns([y, y], columns.clone());
                if !span.is_empty() {
                    let bins = &mut tile[(y - top) as usize][(span.start - left) as usize..];
                    // Most quads have so few taps that loops over them would take longer than they do.
                    match (quad.along_taps, quad.across_taps) {
                        (1, 1) => brush.add_few::<1, 1>(span, y, bins),
                        (1, 2) => brush.add_few::<1, 2>(span, y, bins),
                        (1, 3) => brush.add_few::<1, 3>(span, y, bins),
                        (2, 2) => brush.add_few::<2, 2>(span, y, bins),
                        _ => brush.add_many(span, y, bins),
                    }
                }
            }
        }
        for (bins, sums) in band.chunks_mut(width as usize).zip(&tile) {
            for (bin, sum) in bins[columns.start as usize..columns.end as usize].iter_mut().zip(sums) {
                *bin = std::array::from_fn(|at| if keeps { bin[at] + sum[at] } else { sum[at] });
            }
        }
    }
}

/// A place in a texture, or a step from one to another, in fixed point.
#[derive(Clone, Copy)]
struct Place {
    x: i32,
    y: i32,
}

impl Place {
    #[inline(always)]
    fn new(texels: Vec2) -> Self {
        let fixed = texels * (1 << FRACTION_BITS) as f32;
        Self { x: fixed.x as i32, y: fixed.y as i32 }
    }

    #[inline(always)]
    fn moved(self, step: Self, times: i32) -> Self {
        Self {
            x: self.x.wrapping_add(step.x.wrapping_mul(times)),
            y: self.y.wrapping_add(step.y.wrapping_mul(times)),
        }
    }
}

/// The share of the next texel, by the top 8 bits of a fraction. One load beats a conversion.
static SHARES: [f32; 256] = {
    let (mut shares, mut index) = ([0.0; 256], 0);
    while index < 256 {
        shares[index] = (index as f32 + 0.5) / 256.0;
        index += 1;
    }
    shares
};

/// One quad, ready for SIMD.
struct Brush<'a, S: Simd> {
    simd: S,
    quad: &'a Quad,
    texels: &'a [Texel],
    /// What each of the five sums of the taps adds to a bin.
    colors: [f32x8<S>; CHANNELS],
    along: Place,
    across: Place,
    next_bin: Place,
}

impl<'a, S: Simd> Brush<'a, S> {
    #[inline(always)]
    fn new(simd: S, quad: &'a Quad, sources: &'a [Texel]) -> Self {
        let mut colors = [f32x8::splat(simd, 0.0); CHANNELS];
        for (column, [r, g, b, a]) in colors.iter_mut().zip(quad.colors) {
            *column = f32x8::load_array(simd, [r, g, b, a, 0.0, 0.0, 0.0, 0.0]);
        }
        let [r, g, b, a] = quad.from_weight;
        colors[WEIGHT] = f32x8::load_array(simd, [r, g, b, a, quad.weight, 0.0, 0.0, 0.0]);
        Self {
            simd,
            quad,
            texels: &sources[quad.first as usize..][..quad.size.element_product() as usize],
            colors,
            along: Place::new(quad.along_step * quad.along_axis),
            across: Place::new(quad.across_axis),
            next_bin: Place::new(quad.along[0] * quad.along_axis + quad.across[0] * quad.across_axis),
        }
    }

    /// The coordinates `a` and `b` of a bin's first tap.
    #[inline(always)]
    fn first_tap(&self, x: u32, y: u32) -> [f32; 2] {
        let at = |row: [f32; 3]| row[0] * x as f32 + row[1] * y as f32 + row[2];
        [at(self.quad.along), at(self.quad.across)]
    }

    #[inline(always)]
    fn place(&self, a: f32, b: f32) -> Place {
        Place::new(self.quad.origin + a * self.quad.along_axis + b * self.quad.across_axis)
    }

    #[inline(always)]
    fn tap_weight(&self, tap: u32) -> f32 {
        let weight = self.quad.ramp * (tap.min(self.quad.across_taps - 1 - tap) as f32 + 0.5);
        if weight < 1.0 { weight } else { 1.0 }
    }

    /// A bilinear tap. It is 0 outside the texture.
    #[inline(always)]
    fn tap(&self, Place { x, y }: Place) -> f32x8<S> {
        let ([width, height], simd) = (self.quad.size.to_array(), self.simd);
        let (column, row) = ((x >> FRACTION_BITS) as u32, (y >> FRACTION_BITS) as u32);
        if column >= width - 1 || row >= height - 1 {
            return f32x8::splat(simd, 0.0);
        }
        let at = (row * width + column) as usize;
        let texels = &self.texels[at..at + width as usize + 2];
        let (right, down) = (SHARES[(x >> 8) as u8 as usize], SHARES[(y >> 8) as u8 as usize]);
        let (top_left, top_right) = (f32x8::load_array_ref(simd, &texels[0]), f32x8::load_array_ref(simd, &texels[1]));
        let low_left = f32x8::load_array_ref(simd, &texels[width as usize]);
        let low_right = f32x8::load_array_ref(simd, &texels[width as usize + 1]);
        let top = (top_right - top_left).mul_add(right, top_left);
        let low = (low_right - low_left).mul_add(right, low_left);
        (low - top).mul_add(down, top)
    }

    #[inline(always)]
    fn add(&self, sum: f32x8<S>, bin: &mut f32x8<S>) {
        let [r, g, b, a, weight] = self.colors;
        let first = r.mul_add(sum[0], g.mul_add(sum[1], b * sum[2]));
        *bin = first + a.mul_add(sum[3], weight.mul_add(sum[WEIGHT], *bin));
    }

    /// Adds the quad to some bins of row `y`, if it has so many taps along it and across it.
    #[inline(always)]
    fn add_few<const ALONG: i32, const ACROSS: usize>(&self, columns: Range<u32>, y: u32, bins: &mut [f32x8<S>]) {
        let [a, b] = self.first_tap(columns.start, y);
        let mut place = self.place(a, b);
        let weights: [f32; ACROSS] = std::array::from_fn(|tap| self.tap_weight(tap as u32));
        for bin in &mut bins[..columns.len()] {
            let mut sum = f32x8::splat(self.simd, 0.0);
            for along in 0..ALONG {
                for (across, weight) in (0..).zip(weights) {
                    let tap = self.tap(place.moved(self.along, along).moved(self.across, across));
                    // One tap, or two, weigh 1 each.
                    sum = if ACROSS > 2 { tap.mul_add(weight, sum) } else { tap + sum };
                }
            }
            self.add(sum, bin);
            place = place.moved(self.next_bin, 1);
        }
    }

    /// The same for any number of taps. Those that pass beside the source are left out.
    #[inline(always)]
    fn add_many(&self, columns: Range<u32>, y: u32, bins: &mut [f32x8<S>]) {
        for (bin, x) in bins.iter_mut().zip(columns) {
            let [a, b] = self.first_tap(x, y);
            let first = (1.0 - b) as u32;
            let end = ((self.quad.across_end - b + 1.0) as u32).min(self.quad.across_taps);
            let (mut place, mut sum) = (self.place(a, b + first as f32), f32x8::splat(self.simd, 0.0));
            for across in first..end {
                let mut line = self.tap(place);
                for along in 1..self.quad.along_taps as i32 {
                    line += self.tap(place.moved(self.along, along));
                }
                sum = line.mul_add(self.tap_weight(across), sum);
                place = place.moved(self.across, 1);
            }
            self.add(sum, bin);
        }
    }
}
