//! Reading a texture between its texels, by bilinear interpolation, and the adjoint of that.

use bevy_math::{Affine2, Vec2, Vec4};
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, i32x16};

use crate::cpu::buffer::{LANES, Planes, Row, RowMut};
use crate::cpu::with_simd;
use crate::graph::Sheet;

/// Points of the graph's space, as their two coordinates.
pub(super) type Points<'a> = [&'a [f32]; 2];

/// Finds the texels about points.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    to_stored: Affine2,
    /// The last column and row.
    last: Vec2,
    /// The floats from one channel of a row to the next, and from one row to the next. Both are 0 where there is no next.
    stride: usize,
    down: usize,
}

/// The four texels about each of some points.
#[derive(Default)]
struct Taps {
    /// The upper left one.
    column: [i32; LANES],
    row: [i32; LANES],
    /// The shares of those to its right, and of those below.
    across: [f32; LANES],
    down: [f32; LANES],
}

impl Reader {
    pub fn new(sheet: &Sheet) -> Self {
        let size = sheet.rect.size();
        let stride = (size.x as usize).next_multiple_of(LANES);
        let down = if size.y > 1 { 4 * stride } else { 0 };
        Self { to_stored: sheet.to_stored().as_affine2(), last: (size - 1).as_vec2(), stride, down }
    }

    /// Of the points from index `first` on.
    #[inline(always)]
    fn taps<S: Simd>(&self, simd: S, points: Points, first: usize) -> Taps {
        let [x, y] = points.map(|coordinates| f32x16::from_slice(simd, &coordinates[first..first + LANES]));
        let (Affine2 { matrix2, translation }, mut taps) = (self.to_stored, Taps::default());
        let outputs = [(&mut taps.column, &mut taps.across), (&mut taps.row, &mut taps.down)];
        for (axis, (whole, share)) in outputs.into_iter().enumerate() {
            let place = x.mul_add(matrix2.x_axis[axis], y.mul_add(matrix2.y_axis[axis], translation[axis]));
            let place = place.max_precise(0.0).min(self.last[axis]);
            let before = place.floor().min((self.last[axis] - 1.0).max(0.0));
            before.to_int::<i32x16<S>>().store_array(whole);
            (place - before).store_array(share);
        }
        taps
    }

    /// The index of the upper left texel's red.
    #[inline(always)]
    fn corner(&self, taps: &Taps, lane: usize) -> usize {
        4 * self.stride * taps.row[lane] as usize + taps.column[lane] as usize
    }

    /// The four texels of one channel, row by row. A row has whole vectors, so even a single texel has a neighbour.
    #[inline(always)]
    fn square(&self, floats: &[f32], corner: usize) -> [f32; 4] {
        let (above, under) =
            (&floats[corner..corner + 2], &floats[corner + self.down..corner + self.down + 2]);
        [above[0], above[1], under[0], under[1]]
    }

    pub fn read(&self, texture: &Planes<4>, points: Points, colors: &mut RowMut) {
        let floats = texture.floats();
        with_simd!(simd => for first in (0..points[0].len()).step_by(LANES) {
            let taps = self.taps(simd, points, first);
            for lane in 0..LANES {
                let (corner, shares) = (self.corner(&taps, lane), f32x4::from_slice(simd, &shares(&taps, lane)));
                for (channel, colors) in colors.iter_mut().enumerate() {
                    let terms = shares * f32x4::from_slice(simd, &self.square(floats, corner + channel * self.stride));
                    colors[first + lane] = (terms[0] + terms[2]) + (terms[1] + terms[3]);
                }
            }
        });
    }

    /// Adds to the adjoint of the points, from that of the colours that were read there.
    pub fn points_adjoint(
        &self,
        texture: &Planes<4>,
        points: Points,
        by_colors: Row,
        by_points: [&mut [f32]; 2],
    ) {
        let ([by_x, by_y], floats) = (by_points, texture.floats());
        with_simd!(simd => for first in (0..points[0].len()).step_by(LANES) {
            let taps = self.taps(simd, points, first);
            for (lane, at) in (first..first + LANES).enumerate() {
                let weighted = |channel: usize| {
                    by_colors[channel][at] * Vec4::from(self.square(floats, self.corner(&taps, lane) + channel * self.stride))
                };
                let [upper_left, upper_right, lower_left, lower_right] = (0..4).map(weighted).sum::<Vec4>().to_array();
                let twist = upper_left - upper_right - lower_left + lower_right;
                let slopes = Vec2::new(upper_right - upper_left, lower_left - upper_left)
                    + twist * Vec2::new(taps.down[lane], taps.across[lane]);
                // Beyond the outermost centres the colour is flat.
                let place = self.to_stored.transform_point2(Vec2::new(points[0][at], points[1][at]));
                let slopes = Vec2::select(place.cmpgt(Vec2::ZERO) & place.cmplt(self.last), slopes, Vec2::ZERO);
                let by_point = self.to_stored.matrix2.transpose() * slopes;
                by_x[at] += by_point.x;
                by_y[at] += by_point.y;
            }
        });
    }

    /// Adds to the adjoint of the texture.
    pub fn texture_adjoint(&self, points: Points, by_colors: Row, by_texture: &mut Planes<4>) {
        let floats = by_texture.floats_mut();
        with_simd!(simd => for first in (0..points[0].len()).step_by(LANES) {
            let taps = self.taps(simd, points, first);
            for lane in 0..LANES {
                let (corner, shares) = (self.corner(&taps, lane), shares(&taps, lane));
                for (channel, by_colors) in by_colors.iter().enumerate() {
                    for (offset, share) in [0, 1, self.down, self.down + 1].into_iter().zip(shares) {
                        floats[corner + channel * self.stride + offset] += share * by_colors[first + lane];
                    }
                }
            }
        });
    }
}

/// The weight of each texel of a [square](Reader::square).
#[inline(always)]
fn shares(taps: &Taps, lane: usize) -> [f32; 4] {
    let (right, under) = (taps.across[lane], taps.down[lane]);
    [(1.0 - right) * (1.0 - under), right * (1.0 - under), (1.0 - right) * under, right * under]
}
