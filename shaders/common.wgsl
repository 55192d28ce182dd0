// What every pass has. `Setup` and the constants in capitals come from the engine's `gpu/setup.rs`.
//
// `read_NAME(index)` is `NAME[index]`, for a buffer that the kernel reads much of; see `src/gpu/mirror.rs`.
// A short, hot loop ends with its test, as a software driver runs the whole body once more after a test at the top.

@group(0) @binding(0) var<uniform> setup: Setup;

const NO_BIN = 0xffffffffu;

// What the samples in a bin or pixel add up to, or the adjoint of that.
struct Sum {
    color: vec4f,
    weight: f32,
}

fn add_scaled(sum: Sum, factor: f32, term: Sum) -> Sum {
    return Sum(sum.color + factor * term.color, sum.weight + factor * term.weight);
}

// The column and row of an index.
fn place_of(index: u32, across: u32) -> vec2u {
    return vec2u(index % across, index / across);
}

fn pixel_count() -> u32 {
    return setup.size.x * setup.size.y;
}

// Whether every sample has an alpha of 1. The sampler has this as the constant IS_OPAQUE.
fn has_opaque_palette() -> bool {
    return (setup.palette_colors > 0u) & (setup.palette_alphas == 0u);
}

// The bits of |x|, in which NaN is above infinity. With fast-math, as on Metal, a compiler may assume that no
// float is either, and drop any test for them that it recognises. It cannot see through this mask.
fn magnitude_bits(x: f32) -> u32 {
    return bitcast<u32>(x) & (0x7fffffffu ^ setup.hidden_zero);
}

// Whether |x| ≤ bound, and false for NaN.
fn is_within(x: f32, bound: f32) -> bool {
    return magnitude_bits(x) <= bitcast<u32>(bound);
}

// x held within ±bound. NaN becomes 0. No float operation sees x before that.
fn clip(x: f32, bound: f32) -> f32 {
    const INFINITY_BITS = 0x7f800000u;
    let held = min(magnitude_bits(x), bitcast<u32>(bound)) | (bitcast<u32>(x) & 0x80000000u);
    return bitcast<f32>(select(0u, held, magnitude_bits(x) <= INFINITY_BITS));
}

// For compiled formulas, which need at 0 what IEEE 754 gives and WGSL does not promise. A power is the
// exponential of a logarithm, so that of 0 must be far below 0.
fn logarithm(x: f32) -> f32 {
    return select(log(x), -1e30, x == 0.0);
}

fn finite(x: f32) -> f32 {
    return clip(x, LARGEST_FINITE);
}

fn angle_of(y: f32, x: f32) -> f32 {
    return select(atan2(y, x), 0.0, (y == 0.0) & (x == 0.0));
}

// What the passes of one layer find out about all of its pixels.
struct LayerStats {
    // The first STAT_SUMS numbers are sums over the pixels, by `paint_adjoint`.
    gradient: array<f32, HEADER_LEN>,
    by_peak: f32,
    // Σ weight · |adjoint|, and Σ weight.
    size: f32,
    weight: f32,
    // The largest weight, and the first pixel that has it.
    peak: f32,
    peak_pixel: u32,
}

// The size of the adjoint of a typical sample's position.
fn typical_term(stats: LayerStats) -> f32 {
    return max(setup.adjoint_factor * setup.pixels_per_unit * stats.size / max(stats.weight, 1e-30), 1e-30);
}
