//! The CPU passes that all kinds of layer share. Each has the name of its twin in `shaders/`.
//!
//! Results do not depend on the number of threads: bins are integers, and floating-point sums are
//! taken over fixed pieces in a fixed order.

pub mod buffer;
pub mod code;
pub mod composite;
pub mod encode;
mod estimator;
pub mod field;
mod gain;
mod gather;
pub mod histogram;
pub mod loss;
pub mod machine;
pub mod math;
pub mod optimizer;
pub mod output;
mod paint;
mod pyramid;
pub mod splat;

pub use buffer::{Planes, Pool};
pub use composite::Canvas;

/// What a layer's pass may use of the machine.
#[derive(Clone, Copy)]
pub struct Workspace<'a> {
    pub pool: &'a Pool,
    /// How many threads should sample this layer. Each needs bins of its own.
    pub threads: usize,
}

/// Runs an expression compiled for the best SIMD that this processor has.
macro_rules! with_simd {
    ($simd:pat => $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}
pub(crate) use with_simd;
