//! What work costs, counted in samples, which is the unit of a frame's budget.
//!
//! These are ratios of times on the CPU back end, rounded. They need only be roughly right on another
//! device, as the budget follows the time that whole jobs take.

use super::{Estimator, Gather, Grid};

/// A step of a chain that is not plotted.
pub const WARM_UP_STEP: f64 = 0.5;
/// A bilinear tap of a warp.
pub const TAP: f64 = 0.15;
/// To clear a bin, fill it and filter it down to pixels.
pub const BIN: f64 = 0.4;
/// To paint a layer's pixel and lay it over the picture.
pub const PIXEL: f64 = 0.3;
/// To find a pixel's gain.
pub const GAIN: f64 = 0.3;
/// To find a bin's level under flam3's tone, and to spread it into one other bin.
pub const LEVEL: f64 = 0.4;
pub const SPREAD: f64 = 0.06;
/// To add one bin to another, or to a pixel.
pub const GATHER: f64 = 0.04;
/// An iteration of a Julia set, at one point.
pub const ITERATION: f64 = 0.04;
/// A line of a curve or an L-system.
pub const LINE: f64 = 8.0;
/// One instruction of a graph's stage, and one read of a texture between its texels.
pub const INSTRUCTION: f64 = 0.005;
pub const MOVED_READ: f64 = 0.6;
/// To deliver a pixel of the picture.
pub const OUTPUT: f64 = 0.12;
/// To encode a pixel that is transparent or a float.
pub const ENCODE: f64 = 1.5;

/// To gather one bin.
pub fn gathering(gather: &Gather) -> f64 {
    BIN + GATHER * f64::from(2 * gather.scatter.reach + 1).powi(2)
}

/// To paint a layer of samples, of which so many fall in a bin on average.
pub fn painting(grid: &Grid, has_levels: bool, samples_per_bin: f64) -> f64 {
    // Samples are far from even, and it is the sparse bins that spread far.
    const SPARSENESS: f64 = 4.0;
    let spread = |estimator: &Estimator| {
        let radius = estimator.kernels[estimator.kernel_for((samples_per_bin / SPARSENESS) as f32)][0];
        SPREAD * samples_per_bin.min(1.0) * f64::from(2 * Estimator::reach_of(radius) + 1).powi(2)
    };
    let round = grid.round_kernel.as_ref().map_or(0.0, |kernel| GATHER * kernel.len() as f64);
    let bin = BIN + LEVEL * f64::from(has_levels) + grid.estimator.as_deref().map_or(0.0, spread);
    (bin + grid.gather.as_ref().map_or(0.0, gathering)) * grid.bin_count() as f64
        + (PIXEL + round + grid.cell.map_or(0.0, |_| GAIN)) * grid.region.area() as f64
}
