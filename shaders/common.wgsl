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

// Whether |x| ≤ bound, and false for NaN. It compares bits, as a compiler may assume that no
// float is NaN.
fn is_within(x: f32, bound: f32) -> bool {
    return (bitcast<u32>(x) & 0x7fffffffu) <= bitcast<u32>(bound);
}

// x held within ±bound. NaN becomes 0.
fn clip(x: f32, bound: f32) -> f32 {
    return select(0.0, clamp(x, -bound, bound), (bitcast<u32>(x) & 0x7fffffffu) <= 0x7f800000u);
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
