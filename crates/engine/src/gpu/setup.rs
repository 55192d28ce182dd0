//! What Rust tells the shaders: the numbers of one dispatch, and the constants that both sides share.

use std::fmt::Write;

use bevy_math::{IVec2, UVec2, Vec2};
use bytemuck::{Pod, Zeroable};

use crate::model::limits;
use crate::plan::{
    CHANNELS, Cells, Chains, DRAWS, Damping, Estimator, FARTHEST, OptimizerStep, SPLAT_OVERSAMPLE, layout,
    random,
};
use crate::variation::Unary;

/// Threads in a workgroup.
pub const GROUP: u32 = Chains::GROUP;
/// Threads that each take a part of a sum over pixels.
pub const PARTIALS: u32 = 4096;
/// The sums at the start of `LayerStats` in `shaders/common.wgsl`. The peak comes next.
pub const STAT_SUMS: u32 = layout::HEADER_LEN + 3;
/// The size of `Sum` in `shaders/common.wgsl`.
pub const SUM_BYTES: usize = 32;

/// How `shaders/output.wgsl` stores a channel.
pub const STORES_BYTES: u32 = 0;
pub const STORES_SHORTS: u32 = 1;
pub const STORES_HALVES: u32 = 2;

const LEARNING_STEPS: u32 = Chains::LEARNING_STEPS;
/// Fixed-point units in the adjoint of a typical sample.
const TYPICAL_UNITS: f32 = 4096.0;
const LARGEST_UNITS: f32 = TYPICAL_UNITS * Damping::LARGEST_TERM;
// A workgroup's sum cannot overflow, whatever its terms.
const _: () = assert!((LARGEST_UNITS + 1.0) * ((GROUP * LEARNING_STEPS) as f32) < i32::MAX as f32);

/// A Rust type that has a twin in WGSL.
pub trait Twin {
    const WGSL: &str;
}

macro_rules! twins {
    ($($rust:ty = $wgsl:literal),*) => {$(
        impl Twin for $rust {
            const WGSL: &str = $wgsl;
        }
    )*};
}
twins!(
    bool = "bool",
    u32 = "u32",
    f32 = "f32",
    UVec2 = "vec2u",
    IVec2 = "vec2i",
    Vec2 = "vec2f",
    OptimizerStep = "vec4f",
    [f32; 4] = "vec4f",
    [u32; 4] = "vec4u"
);

/// The declaration of a WGSL constant.
pub fn constant<T: Twin + std::fmt::Debug>(name: &str, value: T) -> String {
    format!("const {name}: {} = {value:?};\n", T::WGSL)
}

/// The declarations of WGSL constants with the names and values of these in Rust.
macro_rules! constants {
    ($($name:ident),*) => {[$($crate::gpu::setup::constant(stringify!($name), $name)),*].concat()};
}
pub(crate) use constants;

macro_rules! setup {
    ($($(#[$doc:meta])* $field:ident: $kind:ty,)*) => {
        /// The uniform of a dispatch. Wider fields come first, so that WGSL needs no padding.
        #[derive(Clone, Copy, Default, Pod, Zeroable)]
        #[repr(C)]
        pub struct Setup {
            $($(#[$doc])* pub $field: $kind,)*
        }

        impl Setup {
            /// The name, WGSL type and offset of each field.
            pub const FIELDS: &[(&str, &str, usize)] =
                &[$((stringify!($field), <$kind>::WGSL, std::mem::offset_of!(Setup, $field))),*];
        }
    };
}

setup! {
    optimizer: OptimizerStep,
    /// `Encoding::numbers`, and a spare one.
    encoding: [f32; 4],
    /// The halves of the seed of each layer that is side by side, or of the one.
    low_seeds: [u32; 4],
    high_seeds: [u32; 4],
    /// The region's pixels, and its bins.
    size: UVec2,
    bins: UVec2,
    bin_offset: Vec2,
    cells: UVec2,
    first_centre: Vec2,
    shown_origin: UVec2,
    /// The size to which a picture is stretched as it is delivered.
    stretched: UVec2,
    spread_rows: IVec2,
    /// Where the region's bins start among those of the whole picture.
    first_bin: UVec2,
    /// The picture's centre, in pixels.
    centre: Vec2,
    /// From a pixel's centre to where it reads a motif's quads.
    jitter: Vec2,
    /// The items of this dispatch.
    first: u32,
    end: u32,
    /// Which iteration or bisection of a field, or which level of the loss.
    stage: u32,
    // The layer.
    block: u32,
    differentiable_len: u32,
    generators: u32,
    record_quads: u32,
    /// Where three of its tables start.
    shades: u32,
    choices: u32,
    guide: u32,
    palette: u32,
    palette_colors: u32,
    /// Each of these two is 0 if it has none.
    palette_alphas: u32,
    transitions: u32,
    // Its chains.
    first_chain: u32,
    layer_chains: u32,
    /// For layers side by side: how far on the next one's numbers, tables, bins and gradient terms start.
    block_stride: u32,
    table_stride: u32,
    bin_stride: u32,
    term_stride: u32,
    warm_up: u32,
    length: u32,
    fixed_point: f32,
    /// 1 to add to the totals, 0 to replace them.
    keeps_totals: u32,
    clip: f32,
    discount: f32,
    // Its grid.
    bin_scale: f32,
    pixels_per_unit: f32,
    oversample: u32,
    first_tap: u32,
    taps: u32,
    unit: f32,
    known_peak: f32,
    glow: f32,
    /// 0 if it has no cells.
    cell_side: f32,
    // Its `Gather`.
    density: f32,
    color_gain: f32,
    least_parts: f32,
    scatter_reach: u32,
    // Its estimator.
    neighbours: u32,
    count_scale: f32,
    steepness: f32,
    thinning: f32,
    kernels: u32,
    /// Where the weights of a level of the loss start.
    first_weight: u32,
    // A figure: its pieces or colours, and its depth or iterations.
    parts: u32,
    depth: u32,
    /// The lines in one copy of a curve, or 0 if rivals are not wanted.
    copy_lines: u32,
    line_bits: u32,
    softness: f32,
    subsamples: u32,
    // A motif: its copies, and where their numbers and `own_colors` are in the block.
    copies: u32,
    copies_at: u32,
    own_colors_at: u32,
    // Its quads; see `Probe` and `Mipmap`.
    sharpness: f32,
    motif_radius: f32,
    weight_per_alpha: f32,
    // Its batch.
    packets: u32,
    cloud_len: u32,
    phase: f32,
    /// The adjoint of a point of the chaos game, over that of a sample. 1 for any other layer.
    adjoint_factor: f32,
    // A warp: where this dispatch's quads, lists and target start.
    first_quad: u32,
    first_list: u32,
    first_texel: u32,
    // A graph: the texture that is filled, and the terms of its gradient.
    texture: u32,
    terms: u32,
    // A blur: the texture that it reads, its axis, and where the vector has its radius and its presence.
    source: u32,
    axis: u32,
    radius: u32,
    presence: u32,
    // Where results go.
    reduced_at: u32,
    shown_stride: u32,
    /// One of the `STORES_` constants, and what a colour is at least divided by as it is stored.
    stores: u32,
    least_divisor: f32,
    /// Always 0, which no compiler can know; see `magnitude_bits` in `shaders/common.wgsl`.
    hidden_zero: u32,
}

/// The WGSL that every shader starts with.
pub fn declarations() -> String {
    let mut text = String::from("struct Setup {\n");
    for (name, kind, _) in Setup::FIELDS {
        let _ = writeln!(text, "    {name}: {kind},");
    }
    text += "}\n";
    use layout::{HEADER_LEN, SMOOTH, SPEED, TONE};
    use random::{PLOT_KEY, START_DRAW, STRIDE};
    text += &constants!(HEADER_LEN, SMOOTH, SPEED, TONE);
    text += &constants!(PLOT_KEY, START_DRAW, STRIDE, DRAWS, FARTHEST, SPLAT_OVERSAMPLE);
    text += &constants!(GROUP, PARTIALS, STAT_SUMS, LEARNING_STEPS, TYPICAL_UNITS, LARGEST_UNITS);
    text += &constants!(STORES_BYTES, STORES_SHORTS);
    text + &constant("CHANNELS", CHANNELS as u32)
        + &constant("LARGEST_FINITE", Unary::LARGEST)
        + &constant("MOST_GENERATORS", limits::GENERATORS as u32)
        + &constant("CELL_REACH", Cells::REACH)
        + &constant("GAIN_ROUNDS", Cells::ROUNDS)
        + &constant("LARGEST_GAIN", Cells::LARGEST_GAIN)
        + &constant("COUNT_SLACK", Estimator::COUNT_SLACK)
}
