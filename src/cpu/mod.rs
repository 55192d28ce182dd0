//! The CPU back end: the passes of `shaders/`, under the same names, in SIMD on all cores.
//!
//! Results do not depend on the number of threads: bins are integers, and floating-point sums are
//! taken over fixed pieces in a fixed order.

mod buffer;
mod chooser;
mod code;
mod composite;
mod draw;
mod estimator;
pub(crate) mod field;
mod figure;
mod gain;
mod julia;
mod learn;
mod loss;
mod machine;
mod math;
mod optimizer;
mod paint;
mod sampler;
mod sampler_adjoint;
mod splat;
mod strokes;
mod worker;

pub(crate) use worker::CpuEngine;

/// Runs an expression compiled for the best SIMD that this processor has.
macro_rules! with_simd {
    ($simd:pat => $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}
pub(crate) use with_simd;
