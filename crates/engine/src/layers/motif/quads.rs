//! Copies as textured quads, for learning: what both back ends share, and the CPU's passes.
//!
//! Copy `i` has the share `p`, and takes the framed motif to the picture by `z → Mz + t`. With `T` the motif's
//! [`Mipmap`], read bilinearly, the sums at a point `x` of the picture are
//!
//! ```text
//! S(x) = Σᵢ p / |det M| · colourᵢ(T(z)),   where z = M⁻¹(x − t).
//! ```
//!
//! With `A(x) = ∂L/∂S(x)`, let `e` be a copy's term of `A · S` at a pixel, and `g = ∂e/∂z`. Over the same pixels,
//!
//! ```text
//! ∂L/∂log p = Σ e,   ∂L/∂t = −M⁻ᵀ Σ g,   ∂L/∂M = −M⁻ᵀ Σ (g zᵀ + e I).
//! ```

use std::ops::Range;

use bevy_math::{Affine2, I64Vec2, Mat2, UVec2, Vec2, Vec3A, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::MotifLayer;
use super::layout::LOG_BASE_SCALE;
use super::mipmap::{FINEST_LEVEL, Mipmap, first_texel, stride};
use super::placed::{CopySums, Placed};
use crate::cpu::buffer::BAND;
use crate::cpu::{Planes, with_simd};
use crate::plan::{CHANNELS, Pass, random};

/// Texels beyond the motif's radius in which a bilinear tap can still find light: half a diagonal for the texel
/// that holds it, and a whole one for the tap.
pub const SPILL: f32 = 2.2;
/// A copy that covers less of the picture than this is left out, as its map has no useful inverse.
pub const SMALLEST_AREA: f32 = 1e-12;

/// How the pixels of one step read the motif.
///
/// A tone darkens thin filaments more than it does their mean, so a coarse picture of the mean is too bright. A
/// pixel therefore takes one sharp sample of the picture as it will be seen, at a random place within it.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    /// Texels across the motif's radius, for a copy of scale 1.
    pub sharpness: f32,
    /// From a pixel's centre to its sample, in pixels.
    pub jitter: Vec2,
}

impl Probe {
    pub fn new(size: UVec2, seed: u64) -> Self {
        /// The long side at which a fit is taken to be seen.
        const SEEN_SIDE: f32 = 1000.0;
        /// Up to this long side a pixel reads the mean. Its gradient has no noise, which large copies need to travel.
        const SMOOTH_SIDE: f32 = 144.0;
        let side = size.max_element() as f32;
        let samples_across = (side / SMOOTH_SIDE).min(SEEN_SIDE / side).max(1.0);
        let key = random::key(random::chain(seed, 0), 0);
        let within_pixel = Vec2::new(random::draw(key, 0), random::draw(key, 1)) - 0.5;
        Self { sharpness: 0.5 * side * samples_across, jitter: (1.0 - samples_across.recip()) * within_pixel }
    }
}

/// A copy, ready for pixels.
struct Quad<'a> {
    /// Those of its level.
    texels: &'a [Vec4],
    stride: usize,
    /// From a pixel's column and row to the plane of the framed motif.
    to_motif: Affine2,
    texels_per_unit: f32,
    /// The radius in that plane beyond which it has no light.
    reach: f32,
    rows: Range<u32>,
    /// What takes a texel to the sums.
    gain: f32,
    copy: &'a Placed,
}

/// Four texels about a point, blended.
struct Tap {
    value: Vec4,
    /// Its derivatives along the texture's rows and columns.
    by_u: Vec4,
    by_v: Vec4,
}

impl Quad<'_> {
    /// The columns that it may reach in a row.
    #[inline(always)]
    fn columns(&self, y: u32, width: u32) -> Range<usize> {
        let (start, step) = (self.to_motif.transform_point2(Vec2::new(0.0, y as f32)), self.to_motif.x_axis);
        // Where the row's line enters and leaves the circle.
        let root =
            (self.reach.powi(2) * step.length_squared() - step.perp_dot(start).powi(2)).max(0.0).sqrt();
        let [first, last] = [-root, root].map(|root| (root - step.dot(start)) / step.length_squared());
        let end = ((last + 1.0) as usize).min(width as usize);
        ((first + 1.0) as usize).min(end)..end
    }

    /// Gives `visit` each of `pixels`, which start at this column, with its tap.
    #[inline(always)]
    fn for_each_tap<T>(&self, first: UVec2, pixels: impl Iterator<Item = T>, mut visit: impl FnMut(T, Tap)) {
        // With 32 bits after the point, the whole part is an index without a conversion.
        const ONE: f32 = (1_u64 << 32) as f32;
        let centre = 0.5 * (self.stride - 1) as f32;
        let start = self.texels_per_unit * self.to_motif.transform_point2(first.as_vec2()) + centre;
        let (mut place, step): (I64Vec2, I64Vec2) =
            ((ONE * start).as_i64vec2(), (ONE * self.texels_per_unit * self.to_motif.x_axis).as_i64vec2());
        for pixel in pixels {
            let (column, row) = ((place.x >> 32) as usize, (place.y >> 32) as usize);
            if column.max(row) < self.stride - 1 {
                let texels = &self.texels[row * self.stride + column..][..self.stride + 2];
                let [u, v] = place.to_array().map(|coordinate| coordinate as u32 as f32 / ONE);
                let (top_slope, low_slope) =
                    (texels[1] - texels[0], texels[self.stride + 1] - texels[self.stride]);
                let top = texels[0] + u * top_slope;
                let by_v = texels[self.stride] + u * low_slope - top;
                visit(
                    pixel,
                    Tap { value: top + v * by_v, by_u: top_slope + v * (low_slope - top_slope), by_v },
                );
            }
            place = place.wrapping_add(step);
        }
    }

    /// Adds it to some rows of sums, the first of which is row `top`.
    #[inline(always)]
    fn draw(&self, top: u32, width: u32, sums: &mut [Vec4]) {
        let (tint, own_gain) = (self.gain * self.copy.tint, self.gain * self.copy.own_gain);
        for (y, row) in (top..).zip(sums.chunks_mut(width as usize)).filter(|(y, _)| self.rows.contains(y)) {
            let columns = self.columns(y, width);
            self.for_each_tap(UVec2::new(columns.start as u32, y), row[columns].iter_mut(), |sum, tap| {
                *sum += tint * tap.value.wwww() + own_gain * tap.value;
            });
        }
    }

    #[inline(always)]
    fn adjoint(&self, width: u32, by_sums: &[Vec4]) -> CopySums {
        let Placed { tint, own_gain, affine, .. } = *self.copy;
        // Σ g, and Σ g zᵀ.
        let (mut slope, mut moments) = (Vec2::ZERO, Mat2::ZERO);
        let (mut by_tint, mut by_own_gain) = (Vec4::ZERO, Vec4::ZERO);
        for y in self.rows.clone() {
            let columns = self.columns(y, width);
            let first = UVec2::new(columns.start as u32, y);
            let pixels = by_sums[(y * width) as usize..][columns].iter().zip(0_i32..);
            // The channels of g, and the same weighed by the pixel's place in the row.
            let [mut by_u, mut by_v, mut by_u_along, mut by_v_along] = [Vec4::ZERO; 4];
            self.for_each_tap(first, pixels, |(&by_sum, along), tap| {
                let (by_own, by_alpha) = (own_gain * by_sum, tint * by_sum);
                let [u, v] = [tap.by_u, tap.by_v].map(|slope| by_own * slope + by_alpha * slope.wwww());
                (by_u, by_u_along) = (by_u + u, by_u_along + along as f32 * u);
                (by_v, by_v_along) = (by_v + v, by_v_along + along as f32 * v);
                by_tint += by_sum * tap.value.wwww();
                by_own_gain += by_sum * tap.value;
            });
            let of_row = Vec2::new(by_u.element_sum(), by_v.element_sum());
            let along = Vec2::new(by_u_along.element_sum(), by_v_along.element_sum());
            let (start, step) = (self.to_motif.transform_point2(first.as_vec2()), self.to_motif.x_axis);
            slope += of_row;
            moments += Mat2::from_cols(start.x * of_row + step.x * along, start.y * of_row + step.y * along);
        }
        let (by_tint, by_own_gain) = (self.gain * by_tint, self.gain * by_own_gain);
        let (effect, per_unit) =
            (tint.dot(by_tint) + own_gain.dot(by_own_gain), self.gain * self.texels_per_unit);
        let back = -affine.matrix2.inverse().transpose();
        let by_matrix = back * (per_unit * moments + effect * Mat2::IDENTITY);
        let with = |effect: f32, by: Vec2| Vec3A::new(effect, by.x, by.y);
        CopySums {
            effect: with(effect, back * (per_unit * slope)),
            effect_x: with(0.0, by_matrix.x_axis),
            effect_y: with(0.0, by_matrix.y_axis),
            tint: by_tint,
            own_gain: by_own_gain,
        }
    }
}

/// The copies of a layer in one step.
pub struct Quads<'a> {
    /// One for each copy, unless it is not seen.
    quads: Vec<Option<Quad<'a>>>,
    size: UVec2,
    weight_per_alpha: f32,
}

impl<'a> Quads<'a> {
    pub fn new(layer: &MotifLayer, mipmap: &'a Mipmap, pass: Pass, copies: &'a [Placed]) -> Self {
        let (grid, probe) = (pass.grid, Probe::new(pass.grid.picture, pass.chains.seed));
        let to_picture = Affine2::from_scale(Vec2::splat(grid.pixels_per_unit().recip()))
            * Affine2::from_translation(0.5 + probe.jitter - grid.centre());
        let (to_pixels, outer_scale) =
            (to_picture.inverse(), Mat2::from_cols_slice(pass.block).determinant().abs().sqrt());
        // A density of 1 is that of samples spread evenly over a square picture, whose area is 4.
        let sums_per_density = 4.0 / grid.unit(pass.chains.samples() as f64);
        let quad = |(copy, record): (&'a Placed, &[f32; _])| {
            let area = copy.affine.matrix2.determinant().abs();
            (copy.share > 0.0 && area > SMALLEST_AREA && copy.affine.is_finite()).then(|| {
                // By the base scale, which is not learned: so the picture never jumps as a copy grows.
                let side = 2.0
                    * mipmap.radius
                    * probe.sharpness
                    * outer_scale
                    * record[LOG_BASE_SCALE as usize].exp();
                let level = ((side.log2() + 0.5) as u32).min(FINEST_LEVEL);
                let texels_per_unit = 0.5 * (1 << level) as f32 / mipmap.radius;
                let (reach, in_pixels) = (mipmap.radius + SPILL / texels_per_unit, to_pixels * copy.affine);
                let (middle, half) = (in_pixels.translation.y, reach * in_pixels.matrix2.row(1).length());
                Quad {
                    texels: &mipmap.texels[first_texel(level)..],
                    stride: stride(level),
                    to_motif: copy.affine.inverse() * to_picture,
                    texels_per_unit,
                    reach,
                    rows: (middle - half + 1.0) as u32..((middle + half + 1.0) as u32).min(grid.picture.y),
                    gain: sums_per_density * copy.share / area,
                    copy,
                }
            })
        };
        let quads = copies.iter().zip(layer.records(pass.block)).map(quad).collect();
        Self { quads, size: grid.picture, weight_per_alpha: mipmap.weight_per_alpha }
    }

    /// Each band of rows adds its copies up in their order, so the result does not depend on the threads.
    pub fn draw(&self, sums: &mut Planes<CHANNELS>) {
        let _span = tracing::info_span!("quads").entered();
        sums.resize(self.size);
        let width = self.size.x;
        sums.bands().enumerate().with_max_len(1).for_each(|(band, rows)| {
            let (top, mut colors) = ((band * BAND) as u32, vec![Vec4::ZERO; BAND * width as usize]);
            let reaches = |quad: &&Quad| quad.rows.start < top + BAND as u32 && quad.rows.end > top;
            with_simd!(_ => for quad in self.quads.iter().flatten().filter(reaches) {
                quad.draw(top, width, &mut colors);
            });
            for ((_, [r, g, b, a, weight]), colors) in rows.zip(colors.chunks(width as usize)) {
                for (x, color) in colors.iter().enumerate() {
                    [r[x], g[x], b[x], a[x]] = color.to_array();
                    weight[x] = self.weight_per_alpha * color.w;
                }
            }
        });
    }

    /// A copy gets no sums unless its index `is_needed`.
    pub fn adjoint(
        &self,
        by_sums: &Planes<CHANNELS>,
        is_needed: impl Fn(usize) -> bool + Sync,
    ) -> Vec<CopySums> {
        let _span = tracing::info_span!("quads adjoint").entered();
        let width = self.size.x;
        let mut by_colors = vec![Vec4::ZERO; self.size.element_product() as usize];
        by_colors.par_chunks_mut(width as usize).enumerate().for_each(|(y, row)| {
            let [r, g, b, a, weight] = by_sums.row(y);
            for (x, by_color) in row.iter_mut().enumerate() {
                *by_color = Vec4::new(r[x], g[x], b[x], a[x] + self.weight_per_alpha * weight[x]);
            }
        });
        let of_copy = |(index, quad): (usize, &Option<Quad>)| {
            quad.as_ref()
                .filter(|_| is_needed(index))
                .map_or_else(CopySums::default, |quad| with_simd!(_ => quad.adjoint(width, &by_colors)))
        };
        // The first few copies take most of the time, so threads must be able to share those.
        self.quads.par_iter().enumerate().with_max_len(8).map(of_copy).collect()
    }
}
