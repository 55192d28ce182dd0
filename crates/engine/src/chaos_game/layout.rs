//! The block of a flame's layer.
//!
//! ```text
//! block     = header, final generator..., [camera], [motif], generator..., [palette], [palette alphas],
//!             [transitions], [grading]
//! motif     = frame, vignette, glow, own colours
//! generator = affine, post affine, colour, log weight, opacity, (variation weight, parameter...)...,
//!             [share of direct colour], [colour by distance], [depth affines]
//! ```

use std::sync::Arc;

use bevy_math::Vec4;

use crate::model::Tint;
use crate::plan::layout::HEADER_LEN;
use crate::variation::VariationDefinition;

pub const FINAL_GENERATOR: u32 = HEADER_LEN;

// Within a motif's numbers, which start with its frame.
pub const VIGNETTE: u32 = 6;
pub const GLOW: u32 = 7;
pub const OWN_COLORS: u32 = 8;
pub const MOTIF_LEN: u32 = 9;

// Within a generator.
pub const AFFINE: u32 = 0;
pub const POST: u32 = 6;
/// RGBA; or, with a palette, the position, the speed, and the tint with its speed.
pub const COLOR: u32 = 12;
pub const LOG_WEIGHT: u32 = 16;
pub const OPACITY: u32 = 17;
pub const VARIATIONS: u32 = 18;

/// 1 if the generator colours by distance, and the rate at which it does.
pub const DISTANCE_COLOR_LEN: u32 = 2;
pub const DEPTH_AFFINES_LEN: u32 = 24;

/// A tint's three bytes as one number, which holds them exactly; and its speed. No tint is -1, at once.
pub(super) fn pack_tint(tint: Option<Tint>) -> [f32; 2] {
    let byte = |channel: f32| (255.0 * channel.clamp(0.0, 1.0)).round();
    tint.map_or([-1.0, 1.0], |Tint { color, speed }| {
        [color.iter().rev().fold(0.0, |bytes, &channel| 256.0 * bytes + byte(channel)), speed]
    })
}

/// The premultiplied colour that such a number stands for. `ink` in `shaders/sampler.wgsl` is its twin.
pub fn unpack_tint(bytes: f32) -> Vec4 {
    let [red, green, blue, _] = (bytes as u32).to_le_bytes();
    if bytes < 0.0 {
        Vec4::ZERO
    } else {
        Vec4::from_array([red, green, blue, u8::MAX].map(f32::from)) / 255.0
    }
}

/// Where these variations end in a generator's block.
pub fn variations_end(blend: &[Arc<VariationDefinition>]) -> u32 {
    VARIATIONS + blend.iter().map(|definition| 1 + definition.numbers()).sum::<u32>()
}
