//! Random numbers for the short chaos games that measure a flame while it is read.

use std::cell::Cell;

/// Knuth's linear congruential generator. It always starts at the same state, so a file always reads the same.
#[derive(Clone, Default)]
pub(super) struct Draws(Cell<u64>);

impl Draws {
    /// A number in [0, 1).
    pub fn draw(&self) -> f64 {
        let next =
            self.0.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.0.set(next);
        f64::from((next >> 32) as u32) / 2.0_f64.powi(32)
    }

    /// Goes back to the state of an earlier clone.
    pub fn rewind(&self, earlier: &Self) {
        self.0.set(earlier.0.get());
    }
}
