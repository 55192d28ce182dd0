//! The largest inputs that are accepted. Anything past one is refused at once, by name.

use crate::error::{FlameError, Result};

/// Layers in a composition.
pub const LAYERS: u64 = 64;
/// Generators in a flame.
pub const GENERATORS: u64 = 1024;
/// Final generators after the first.
pub const FURTHER_FINALS: u64 = 16;
/// Copies of a motif in a layer.
pub const COPIES: u64 = 4096;
/// Signals of a composition.
pub const SIGNALS: u64 = 1024;
/// Nodes in a graph, with those of the compositions in it.
pub const NODES: u64 = 256;
/// Levels of compositions that are sources in the graph of another.
pub const NESTED_COMPOSITIONS: u64 = 4;
/// Pixels in the pictures of all nodes of a file.
pub const NODE_PIXELS: u64 = 500_000_000;
/// Scalar instructions in one pass of a graph.
pub const PASS_INSTRUCTIONS: u64 = 20_000;
/// Places at which one pass of a graph reads pictures, for each of its pixels.
pub const PASS_READS: u64 = 80;
/// Colours in a palette.
pub const PALETTE_COLORS: u64 = 4096;
/// Pixels on a side of a picture that is drawn.
pub const PICTURE_SIDE: u64 = 16_384;
/// The zoom of a picture of flames. Past this, even an `f64` cannot tell one pixel from the next.
pub const ZOOM: u64 = 100_000_000_000;
/// The zoom of a composition's own camera, whose centre is an `f32`. A view of it can go deeper.
pub const CAMERA_ZOOMS: std::ops::RangeInclusive<f32> = 0.01..=10_000.0;
/// Pixels on the long side of the picture that is compared with a target while learning.
pub const RESOLUTION: u64 = 640;
/// Samples of one layer in one step of learning.
pub const STEP_SAMPLES: u64 = 100_000_000;
/// Steps of learning for each frame of a chase.
pub const FRAME_STEPS: u64 = 1000;
/// Pixels in a target.
pub const TARGET_PIXELS: u64 = 200_000_000;
/// Bins on a side of a pixel, in flam3's supersampling.
pub const SUPERSAMPLE: u64 = 16;
/// Pixels in the radius of flam3's spatial filter or density estimator.
pub const FILTER_RADIUS: u64 = 100;
/// Bytes in a flame file.
pub const FILE_BYTES: u64 = 256 << 20;
/// Levels of nesting in a flame file or a variation, the depth of a curve or an L-system, and the
/// iterations of a shape.
pub const NESTING: u64 = 64;
/// Scalar instructions in a variation, once its loops are unrolled.
pub const VARIATION_INSTRUCTIONS: u64 = 10_000;
/// Bytes of WGSL in a variation.
pub const VARIATION_BYTES: u64 = 1 << 20;
/// Bytes in an L-system's axiom and rules together.
pub const GRAMMAR_BYTES: u64 = 1 << 16;
/// Symbols in an L-system's word.
pub const SYMBOLS: u64 = 50_000_000;
/// Lines in an L-system, and in a curve that is written as SVG.
pub const STROKES: u64 = 1 << 22;
/// Pieces in a curve.
pub const PIECES: u64 = 256;
/// Iterations of a Julia set.
pub const ITERATIONS: u64 = 4096;
/// Colours of a Julia set.
pub const JULIA_COLORS: u64 = 257;
/// Roots of a shape. A morph has those of both its ends.
pub const ROOTS: u64 = 4096;
/// Roots of a shape that is learned.
pub const LEARNED_ROOTS: u64 = 1024;
/// Cubes on a side of the lattice in which a shape's surface is found.
pub const CELLS: u64 = 768;
/// Triangles in a mesh.
pub const TRIANGLES: u64 = 10_000_000;
/// Bytes in a mesh file.
pub const MESH_BYTES: u64 = 4 << 30;

/// Fails if `value` is past `limit`. It is for this package's own crates.
#[doc(hidden)]
pub fn check(what: &'static str, value: u64, limit: u64) -> Result<()> {
    if value > limit { Err(FlameError::Limit { what, value, limit }) } else { Ok(()) }
}

/// Like [`check`], for things of which there must be at least one.
#[doc(hidden)]
pub fn check_count(what: &'static str, value: u64, limit: u64) -> Result<()> {
    crate::error::ensure(value > 0, || format!("{what} is 0; it must be at least 1"))?;
    check(what, value, limit)
}

/// Like [`check`], for the length of a list.
pub(crate) fn check_len<T>(what: &'static str, list: &[T], limit: u64) -> Result<()> {
    check(what, list.len() as u64, limit)
}

/// A few bytes of a file can stand for a palette or a thousand generators, so what a file of this
/// `length` may grow into is bounded. Real files grow less than 15 times.
pub(crate) fn check_memory(bytes: u64, length: usize) -> Result<()> {
    const GROWTH: u64 = 24;
    const ALLOWANCE: u64 = 64 << 20;
    check("the memory in bytes that the file's flames take", bytes, ALLOWANCE + GROWTH * length as u64)
}
