//! The inner loop of warping on the CPU: one quad, added to one row of bins.
//!
//! It is bound by memory, so a texel is packed into 16 bytes. One vector then holds two texels of a row.

use std::ops::Range;

use bevy_math::{Vec2, Vec4};
use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, u32x4, u32x8};

use super::quad::Quad;
use crate::cpu::buffer::prefetch;

/// The sums of a bin.
#[derive(Clone, Copy)]
pub struct Sums {
    pub color: Vec4,
    pub weight: f32,
}

impl Sums {
    pub const ZERO: Self = Self { color: Vec4::ZERO, weight: 0.0 };
}

/// Four floats of colour, the last of which gives its low half to the high half of the weight.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Packed([u32; 4]);

impl Packed {
    #[inline(always)]
    pub fn new(Sums { color, weight }: Sums) -> Self {
        const HALF: u32 = 1 << 15;
        let ([r, g, b, a], low) =
            (color.to_array().map(f32::to_bits), weight.to_bits().wrapping_add(HALF) >> 16);
        // The high half is the one with which the whole word is nearest to the number.
        let size = ((a & !(1 << 31)) + HALF).saturating_sub(low) & 0x7fff_0000;
        Self([r, g, b, a & (1 << 31) | size | low])
    }

    pub fn sums(self) -> Sums {
        Sums { color: Vec4::from_array(self.0.map(f32::from_bits)), weight: f32::from_bits(self.0[3] << 16) }
    }
}

/// Keeps the weight. The other words' low halves are no numbers, and could be subnormal, which is slow on
/// many processors.
const LAST_WORD: [u32; 4] = [0, 0, 0, !0];

/// A coordinate has 32 bits after the point. So many of them choose the shares of two texels.
const SHARE_BITS: u32 = 6;

#[repr(align(32))]
struct Shares([[f32; 8]; 1 << SHARE_BITS]);

/// The share of the first texel, four times, and then that of the next. One load beats working them out.
static SHARES: Shares = {
    let (mut shares, mut index) = ([[0.0; 8]; 1 << SHARE_BITS], 0);
    while index < shares.len() {
        let next = (index as f32 + 0.5) / shares.len() as f32;
        shares[index] = [1.0 - next, 1.0 - next, 1.0 - next, 1.0 - next, next, next, next, next];
        index += 1;
    }
    Shares(shares)
};

#[inline(always)]
fn fixed(value: f32) -> i64 {
    (value * (1_u64 << 32) as f32) as i64
}

/// A place in a texture, or a step from one to another, in fixed point.
#[derive(Clone, Copy)]
struct Place {
    x: i64,
    y: i64,
}

impl Place {
    #[inline(always)]
    fn new(texels: Vec2) -> Self {
        Self { x: fixed(texels.x), y: fixed(texels.y) }
    }

    #[inline(always)]
    fn moved(self, step: Self, times: i64) -> Self {
        Self {
            x: self.x.wrapping_add(step.x.wrapping_mul(times)),
            y: self.y.wrapping_add(step.y.wrapping_mul(times)),
        }
    }
}

/// Weighted sums of the left and the right texels of some taps: of their words, and of the words' low halves.
#[derive(Clone, Copy)]
struct Gathered<S: Simd> {
    colors: f32x8<S>,
    weights: f32x8<S>,
}

/// One quad, ready to be drawn.
pub struct Brush<'a> {
    quad: &'a Quad,
    /// The source's, and no others.
    texels: &'a [Packed],
    width: usize,
    height: usize,
    along: Place,
    across: Place,
    next_bin: Place,
    /// How far on in memory the same tap is, two rows of bins down.
    ahead: usize,
}

impl<'a> Brush<'a> {
    #[inline(always)]
    pub fn new(quad: &'a Quad, sources: &'a [Packed]) -> Self {
        let step = |axis: usize| quad.along[axis] * quad.along_axis + quad.across[axis] * quad.across_axis;
        let ahead = (2.0 * step(1)).as_ivec2();
        Self {
            quad,
            texels: &sources[quad.first as usize..][..quad.size.x as usize * quad.size.y as usize],
            width: quad.size.x as usize,
            height: quad.size.y as usize,
            along: Place::new(quad.along_step * quad.along_axis),
            across: Place::new(quad.across_axis),
            next_bin: Place::new(step(0)),
            ahead: (ahead.y as isize * quad.size.x as isize + ahead.x as isize) as usize,
        }
    }

    /// Adds the quad to some bins of row `y`.
    #[inline(always)]
    pub fn add<S: Simd>(&self, simd: S, columns: Range<u32>, y: u32, bins: &mut [Sums]) {
        // Most quads have so few taps that loops over them would take longer than they do.
        match (self.quad.is_bilinear != 0, self.quad.along_taps, self.quad.across_taps) {
            (true, 1, 1) => self.add_with::<S, true, 1, 1>(simd, columns, y, bins),
            (true, 1, 2) => self.add_with::<S, true, 1, 2>(simd, columns, y, bins),
            (true, 2, 2) => self.add_with::<S, true, 2, 2>(simd, columns, y, bins),
            (true, 1, _) => self.add_with::<S, true, 1, 0>(simd, columns, y, bins),
            (true, ..) => self.add_with::<S, true, 0, 0>(simd, columns, y, bins),
            (false, 1, _) => self.add_with::<S, false, 1, 0>(simd, columns, y, bins),
            (false, 2, _) => self.add_with::<S, false, 2, 0>(simd, columns, y, bins),
            (false, ..) => self.add_with::<S, false, 0, 0>(simd, columns, y, bins),
        }
    }

    /// Adds the nearest texel, with this `weight`. It is 0 outside the texture.
    #[inline(always)]
    fn nearest_tap<S: Simd>(
        &self,
        simd: S,
        Place { x, y }: Place,
        weight: f32x4<S>,
        sums: &mut [f32x4<S>; 2],
    ) {
        let (column, row) = ((x >> 32) as usize, (y >> 32) as usize);
        if column < self.width && row < self.height {
            let at = row * self.width + column;
            prefetch(self.texels, at.wrapping_add(self.ahead));
            // SAFETY: `texels` has `width × height` items.
            let words = u32x4::load_array(simd, unsafe { self.texels.get_unchecked(at) }.0);
            let low_halves = words << 16 & u32x4::load_array(simd, LAST_WORD);
            *sums = [
                f32x4::from_bits(words).mul_add(weight, sums[0]),
                f32x4::from_bits(low_halves).mul_add(weight, sums[1]),
            ];
        }
    }

    /// Adds a bilinear tap of this `weight`. It is 0 outside the texture.
    #[inline(always)]
    fn tap<S: Simd>(&self, simd: S, Place { x, y }: Place, weight: Option<f32x8<S>>, sum: &mut Gathered<S>) {
        let (width, height) = (self.width, self.height);
        let (column, row) = ((x >> 32) as usize, (y >> 32) as usize);
        if column >= width.saturating_sub(1) || row >= height.saturating_sub(1) {
            return;
        }
        let at = row * width + column;
        prefetch(self.texels, at.wrapping_add(self.ahead));
        // SAFETY: `texels` has `width × height` items, and the column and row each have one after them.
        let [top, low] =
            [at, at + width].map(|at| unsafe { self.texels.as_ptr().add(at).cast::<[u32; 8]>().read() });
        let (top, low) = (u32x8::load_array(simd, top), u32x8::load_array(simd, low));
        let [right, down] =
            [x, y].map(|coordinate| &SHARES.0[(coordinate as u32 >> (32 - SHARE_BITS)) as usize]);
        let mut shares = f32x8::load_array_ref(simd, right);
        if let Some(weight) = weight {
            shares *= weight;
        }
        let (above, below) = (shares * down[0], shares * down[4]);
        sum.colors += f32x8::from_bits(top).mul_add(above, f32x8::from_bits(low) * below);
        let last = u32x4::load_array(simd, LAST_WORD);
        let last = last.combine(last);
        let (top, low) = (f32x8::from_bits(top << 16 & last), f32x8::from_bits(low << 16 & last));
        sum.weights += top.mul_add(above, low * below);
    }

    /// [`add`](Self::add), if the quad has so many taps along it and across it; 0 stands for any number.
    #[inline(always)]
    fn add_with<S: Simd, const IS_BILINEAR: bool, const ALONG: i64, const ACROSS: i64>(
        &self,
        simd: S,
        columns: Range<u32>,
        y: u32,
        bins: &mut [Sums],
    ) {
        let quad = self.quad;
        let [a, b] =
            [quad.along, quad.across].map(|row| row[0] * columns.start as f32 + row[1] * y as f32 + row[2]);
        let mut start = Place::new(quad.origin + a * quad.along_axis + b * quad.across_axis);
        let (mut b, next_b, b_end) = (fixed(b), fixed(quad.across[0]), fixed(quad.across_end));
        let (along_taps, across_taps) =
            (if ALONG > 0 { ALONG } else { quad.along_taps.into() }, i64::from(quad.across_taps));
        let (zero, ramp) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, quad.ramp));
        let both_ramps = ramp * across_taps as f32;
        let [red, green, blue, alpha] = quad.colors.map(Vec4::from_array);
        for bin in &mut bins[..columns.len()] {
            // Of many taps across, those that pass beside the source are left out.
            let taps = match ACROSS {
                0 => (b >> 32).wrapping_neg().max(0)..((b_end.wrapping_sub(b) >> 32) + 1).min(across_taps),
                _ => 0..ACROSS,
            };
            let (mut place, mut sum) =
                (start.moved(self.across, taps.start), Gathered { colors: zero, weights: zero });
            let mut nearest = [zero.split().0; 2];
            let mut rise = ramp * (taps.start as i32 as f32 + 0.5);
            for _ in taps {
                // One tap, or two, weigh 1 each.
                let weight = if ACROSS == 0 { Some(rise.min(both_ramps - rise).min(1.0)) } else { None };
                for along in 0..along_taps {
                    let place = place.moved(self.along, along);
                    match weight {
                        Some(weight) if !IS_BILINEAR => {
                            self.nearest_tap(simd, place, weight.split().0, &mut nearest)
                        }
                        _ => self.tap(simd, place, weight, &mut sum),
                    }
                }
                (place, rise) = (place.moved(self.across, 1), rise + ramp);
            }
            let [color, weights] = if IS_BILINEAR {
                [halves(sum.colors), halves(sum.weights)]
            } else {
                [nearest[0].to_array().into(), nearest[1].to_array().into()]
            };
            let weight = weights.w;
            bin.color += (red * color.x + green * color.y)
                + (blue * color.z + alpha * color.w)
                + Vec4::from_array(quad.from_weight) * weight;
            bin.weight += quad.weight * weight;
            (start, b) = (start.moved(self.next_bin, 1), b.wrapping_add(next_b));
        }
    }
}

/// The sum of a vector's two halves.
#[inline(always)]
fn halves<S: Simd>(vector: f32x8<S>) -> Vec4 {
    let (left, right): (f32x4<S>, f32x4<S>) = vector.split();
    Vec4::from_array((left + right).to_array())
}
