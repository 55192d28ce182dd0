//! A Julia set's pixels: `p = premultiplied(colours(time / iterations))`, and the adjoint.

use bevy_math::{Affine2, Vec2, Vec4};
use rayon::prelude::*;

use super::cpu::{Frame, premultiplied_adjoint};
use super::layout::{Form, JULIA_C, JULIA_COLORS};
use crate::cpu::buffer::Planes;
use crate::cpu::with_simd;
use crate::layers::figure::Escape;
use crate::layers::figure::julia::orbits::{LANES, Orbits};
use crate::math::premultiplied;

struct Set<'a> {
    c: Vec2,
    escape: Escape,
    iterations: u32,
    colors: &'a [[f32; 4]],
    from_pixels: Affine2,
}

impl<'a> Set<'a> {
    fn new(frame: &Frame<'a>, form: &Form) -> Self {
        let (iterations, escape) = if let &Form::Julia { iterations, escape, .. } = form {
            (iterations, escape)
        } else {
            (1, Escape::Count)
        };
        Self {
            c: Vec2::from_slice(&frame.block[JULIA_C as usize..]),
            escape,
            iterations,
            colors: frame.block[JULIA_COLORS as usize..].as_chunks().0,
            from_pixels: (frame.outer * frame.placement).inverse(),
        }
    }

    #[inline(always)]
    fn start(&self, first: Vec2, lane: usize) -> Vec2 {
        self.from_pixels.transform_point2(first + Vec2::new(lane as f32, 0.0))
    }

    /// Of a vector of pixels, from the point `first` on.
    #[inline(always)]
    fn orbits<const SLOPES: bool>(&self, first: Vec2) -> Orbits {
        let starts = [0, 1].map(|axis| std::array::from_fn(|lane| self.start(first, lane)[axis]));
        Orbits::new::<SLOPES>(starts, self.c, self.escape, self.iterations)
    }

    /// Colours in one unit of time.
    fn pace(&self) -> f32 {
        (self.colors.len() - 1) as f32 / self.iterations as f32
    }

    /// The first of the two colours about a time, the two, and the share of the second.
    #[inline(always)]
    fn between(&self, time: f32) -> (usize, [Vec4; 2], f32) {
        let place = time * self.pace();
        let index = (place as usize).min(self.colors.len() - 2);
        (index, [index, index + 1].map(|at| self.colors[at].into()), place - index as f32)
    }
}

pub fn paint(frame: &Frame, form: &Form, painted: &mut Planes<4>) {
    let _span = tracing::info_span!("julia").entered();
    let (set, side) = (Set::new(frame, form), form.subsamples(frame.is_learning));
    painted.bands().for_each(|rows| {
        with_simd!(_ => for (y, mut row) in rows {
            for x in (0..row[0].len()).step_by(LANES) {
                let mut sums = [Vec4::ZERO; LANES];
                for sample in 0..side * side {
                    let within = (Vec2::new((sample % side) as f32, (sample / side) as f32) + 0.5) / side as f32;
                    let orbits = set.orbits::<false>(Vec2::new(x as f32, y as f32) + within);
                    for (lane, sum) in sums.iter_mut().enumerate() {
                        let (_, [from, to], share) = set.between(orbits.time(lane));
                        let color = from.lerp(to, share);
                        *sum += premultiplied(color) / (side * side) as f32;
                    }
                }
                for (channel, values) in row.iter_mut().enumerate() {
                    values[x..].iter_mut().zip(&sums).for_each(|(value, sum)| *value = sum[channel]);
                }
            }
        })
    });
}

pub fn adjoint(frame: &Frame, form: &Form, steepest: f32, adjoint: &Planes<4>) -> Vec<f32> {
    let _span = tracing::info_span!("julia adjoint").entered();
    let (set, width) = (Set::new(frame, form), adjoint.width());
    let (to_placed, to_pixels) =
        (frame.placement.matrix2.inverse().transpose(), set.from_pixels.matrix2.transpose());
    frame.sum_rows(adjoint.size.y as usize, |y, gradient| {
        let row = adjoint.row(y);
        with_simd!(_ => for x in (0..width).step_by(LANES) {
            let first = Vec2::new(x as f32, y as f32) + 0.5;
            let orbits = if set.escape == Escape::Smooth { set.orbits::<true>(first) } else { set.orbits::<false>(first) };
            for lane in 0..LANES.min(width - x) {
                let time = orbits.time(lane);
                let (index, [from, to], share) = set.between(time);
                let by_color = premultiplied_adjoint(from.lerp(to, share), row.map(|channel| channel[x + lane]).into());
                let sums = gradient[JULIA_COLORS as usize + 4 * index..].chunks_mut(4);
                for (sums, share) in sums.zip([1.0 - share, share]) {
                    (Vec4::from_slice(sums) + share * by_color).write_to_slice(sums);
                }
                if set.escape != Escape::Smooth || time <= 0.0 || time >= set.iterations as f32 {
                    continue;
                }
                let [by_start, by_c] = orbits.gradients(lane);
                let steepness = (to_pixels * by_start).length();
                if steepness.is_finite() && by_c.is_finite() {
                    // Near the set the gradient grows without bound, so it is clipped.
                    let by_time = set.pace() * by_color.dot(to - from) * (steepest / steepness).min(1.0);
                    (Vec2::from_slice(&gradient[JULIA_C as usize..]) + by_time * by_c).write_to_slice(&mut gradient[JULIA_C as usize..]);
                    // To move the set one way is to move the pixel the other.
                    let placed = frame.placement.transform_point2(set.start(first, lane));
                    frame.placement_adjoint(placed, -by_time * (to_placed * by_start), gradient);
                }
            }
        })
    })
}
