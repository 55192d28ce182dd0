//! The orbits of `z ← z² + c`, a vector of points at a time.
//!
//! The smooth time is `ν = n − log₂ log₂ |z_n|`, for any `z_n` far out: the time at which squaring
//! alone would have passed 2. It then overflows a 64-bit float, 2¹⁰²⁴, at `ν + 10`.

use bevy_math::Vec2;

use super::Escape;
use crate::layers::figure::conjugate;

pub const LANES: usize = 16;
/// The bailout radius of a smooth time, where `c` no longer counts. It is far enough that `ν` has
/// no visible step.
pub const FAR: f32 = 1024.0;
/// A point that is not yet far out this long after the last iteration has `ν` above it.
pub const SPARE_ITERATIONS: u32 = 4;
/// The iterations from `|z| = 2` to the overflow of a 64-bit float.
pub const OVERFLOW_DELAY: f32 = 10.0;

pub type Lanes = [f32; LANES];
pub type Complex = [Lanes; 2];

pub struct Orbits {
    count: Lanes,
    last: Complex,
    /// The derivatives of the last point by the first, and by `c`.
    slopes: [Complex; 2],
    escape: Escape,
    iterations: f32,
}

impl Orbits {
    /// Without `SLOPES` there is no [`gradients`](Self::gradients).
    #[inline(always)]
    pub fn new<const SLOPES: bool>(
        [mut x, mut y]: Complex,
        c: Vec2,
        escape: Escape,
        iterations: u32,
    ) -> Self {
        let (radius, rounds) =
            if escape == Escape::Count { (2.0, iterations) } else { (FAR, iterations + SPARE_ITERATIONS) };
        let (mut count, mut slopes) = ([0.0; LANES], [[[1.0; LANES], [0.0; LANES]], [[0.0; LANES]; 2]]);
        for _ in 0..rounds {
            let is_in: [bool; LANES] =
                std::array::from_fn(|lane| x[lane] * x[lane] + y[lane] * y[lane] <= radius * radius);
            if !is_in.iter().fold(false, |any, &is_in| any | is_in) {
                break;
            }
            // The chain rule: `z′ ← 2·z·z′`, plus 1 for the derivative by `c`.
            for ([a, b], added) in slopes.iter_mut().zip([0.0, 1.0]).filter(|_| SLOPES) {
                for lane in 0..LANES {
                    let next = (
                        2.0 * (x[lane] * a[lane] - y[lane] * b[lane]) + added,
                        2.0 * (x[lane] * b[lane] + y[lane] * a[lane]),
                    );
                    a[lane] = if is_in[lane] { next.0 } else { a[lane] };
                    b[lane] = if is_in[lane] { next.1 } else { b[lane] };
                }
            }
            for lane in 0..LANES {
                let next = (x[lane] * x[lane] - y[lane] * y[lane] + c.x, 2.0 * x[lane] * y[lane] + c.y);
                x[lane] = if is_in[lane] { next.0 } else { x[lane] };
                y[lane] = if is_in[lane] { next.1 } else { y[lane] };
                count[lane] += if is_in[lane] { 1.0 } else { 0.0 };
            }
        }
        Self { count, last: [x, y], slopes, escape, iterations: iterations as f32 }
    }

    #[inline(always)]
    fn last(&self, lane: usize) -> Vec2 {
        Vec2::new(self.last[0][lane], self.last[1][lane])
    }

    /// The escape time, from 0 to the iterations.
    #[inline(always)]
    pub fn time(&self, lane: usize) -> f32 {
        if self.escape == Escape::Count {
            return self.count[lane];
        }
        let square = self.last(lane).length_squared();
        if square <= FAR * FAR {
            return self.iterations;
        }
        let smooth = self.count[lane] - (0.5 * square.min(f32::MAX).log2()).log2();
        let time = if self.escape == Escape::Overflow { (smooth + OVERFLOW_DELAY).ceil() } else { smooth };
        time.clamp(0.0, self.iterations)
    }

    /// The gradients of the smooth time by the first point and by `c`, where it is not clamped.
    #[inline(always)]
    pub fn gradients(&self, lane: usize) -> [Vec2; 2] {
        let (last, square) = (self.last(lane), self.last(lane).length_squared());
        let factor = -2.0 / (std::f32::consts::LN_2 * square.ln() * square);
        self.slopes.each_ref().map(|[a, b]| conjugate(Vec2::new(a[lane], b[lane])).rotate(factor * last))
    }
}
