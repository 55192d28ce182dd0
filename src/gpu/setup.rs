//! What Rust tells the shaders: the numbers of one dispatch, and the constants that both sides share.

use std::fmt::Write;

use bevy::math::{IVec2, UVec2, Vec2};
use bytemuck::{Pod, Zeroable};

use crate::model::limits;
use crate::plan::{
    CHANNELS, Cells, Chains, DRAWS, Damping, Estimator, FARTHEST, Pace, SPLAT_OVERSAMPLE, layout, random,
};

/// Threads in a workgroup.
pub const GROUP: u32 = Chains::GROUP;
/// The top bits of a draw that index the guide in `shaders/chooser.wgsl`.
pub const GUIDE_BITS: u32 = 8;
/// Threads that each take a part of a sum over pixels.
pub const PARTIALS: u32 = 4096;
/// The sums at the start of `Figures` in `shaders/common.wgsl`. The peak comes next.
pub const FIGURE_SUMS: u32 = layout::FINAL_GENERATOR + 3;
/// Groups of four numbers that cover what every generator has, and its first variation's weight.
pub const COMMON_QUADS: u32 = (layout::VARIATIONS + 1).div_ceil(4);
/// The place among a layer's terms for the credit of all choices: that of a number never learned.
pub const ALL_CHOICES: u32 = layout::SMOOTH;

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
    Pace = "vec4f",
    [f32; 4] = "vec4f"
);

/// The declaration of a WGSL constant.
pub fn constant<T: Twin + std::fmt::Debug>(name: &str, value: T) -> String {
    format!("const {name}: {} = {value:?};\n", T::WGSL)
}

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
            const FIELDS: &[(&str, &str, usize)] =
                &[$((stringify!($field), <$kind>::WGSL, std::mem::offset_of!(Setup, $field))),*];
        }
    };
}

setup! {
    pace: Pace,
    /// What a goal's texture is laid over.
    goal_below: [f32; 4],
    seed: UVec2,
    /// The region's pixels, and its bins.
    size: UVec2,
    bins: UVec2,
    bin_offset: Vec2,
    cells: UVec2,
    first_centre: Vec2,
    shown_origin: UVec2,
    peak_pixels: UVec2,
    spread_rows: IVec2,
    /// The picture's centre, in pixels.
    centre: Vec2,
    /// The items of this dispatch.
    first: u32,
    end: u32,
    /// Which iteration or bisection of a field.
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
    /// 0 if it has none.
    transitions: u32,
    // Its chains.
    first_chain: u32,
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
    /// 0 if it has no cells.
    cell_side: f32,
    // Its estimator.
    neighbours: u32,
    count_scale: f32,
    steepness: f32,
    kernels: u32,
    goal_footprint: f32,
    // A figure: its pieces or colours, and its depth or iterations.
    parts: u32,
    depth: u32,
    /// The lines in one copy of a curve, or 0 if rivals are not wanted.
    copy_lines: u32,
    line_bits: u32,
    softness: f32,
    subsamples: u32,
    // Where results go.
    reduced_at: u32,
    shown_stride: u32,
}

/// The WGSL that every shader starts with.
pub fn declarations() -> String {
    let mut text = String::from("struct Setup {\n");
    for (name, kind, _) in Setup::FIELDS {
        let _ = writeln!(text, "    {name}: {kind},");
    }
    text += "}\n";
    macro_rules! same_names {
        ($($name:ident),*) => {$(text += &constant(stringify!($name), $name);)*};
    }
    use layout::{COLOR, FINAL_GENERATOR, LOG_WEIGHT, OPACITY, SMOOTH, SPEED, TONE};
    use random::{PLOT_KEY, START_DRAW, STRIDE};
    same_names!(COLOR, FINAL_GENERATOR, LOG_WEIGHT, OPACITY, SMOOTH, SPEED, TONE, ALL_CHOICES);
    same_names!(PLOT_KEY, START_DRAW, STRIDE, DRAWS, GUIDE_BITS, FARTHEST, SPLAT_OVERSAMPLE);
    same_names!(GROUP, PARTIALS, FIGURE_SUMS, COMMON_QUADS, LEARNING_STEPS, TYPICAL_UNITS, LARGEST_UNITS);
    text + &constant("CHANNELS", CHANNELS as u32)
        + &constant("MOST_GENERATORS", limits::GENERATORS as u32)
        + &constant("CELL_REACH", Cells::REACH)
        + &constant("GAIN_ROUNDS", Cells::ROUNDS)
        + &constant("LARGEST_GAIN", Cells::LARGEST_GAIN)
        + &constant("COUNT_SLACK", Estimator::COUNT_SLACK)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rust_and_wgsl_lay_out_buffers_alike() {
        let source = declarations() + include_str!("../../shaders/common.wgsl");
        let module = naga::front::wgsl::parse_str(&source).unwrap();
        let layout_of = |name: &str| {
            let (_, found) = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
            let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name}") };
            (members.iter().map(|member| member.offset as usize).collect::<Vec<_>>(), *span as usize)
        };
        let offsets = Setup::FIELDS.iter().map(|field| field.2).collect();
        assert_eq!(layout_of("Setup"), (offsets, size_of::<Setup>().next_multiple_of(16)));
        assert_eq!(layout_of("Figures").0[4], 4 * FIGURE_SUMS as usize);
        assert_eq!(layout_of("Sum").1, super::super::layer::SUM_BYTES);
    }
}
