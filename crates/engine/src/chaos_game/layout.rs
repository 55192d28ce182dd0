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

use super::{Blend, Structure};
use crate::model::{Flame, Generator, Groups, Motif, Tint};
use crate::plan::layout::{HEADER_LEN, Role, Walk};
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
fn pack_tint(tint: Option<Tint>) -> [f32; 2] {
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
    VARIATIONS + blend.iter().map(|definition| 1 + definition.parameters().len() as u32).sum::<u32>()
}

impl Walk<'_> {
    fn generator(&mut self, generator: &mut Generator, blend: &Blend, structure: &Structure) {
        let flame_locks = std::mem::replace(&mut self.locks, generator.locks.clone());
        self.affine(Role::Affine, "affine", &mut generator.affine);
        self.affine(Role::Post, "post", &mut generator.post);
        if structure.palette_colors > 0 {
            self.number(Role::PalettePosition, "palette_position", &mut generator.palette_position);
            self.number(Role::PaletteSpeed, "palette_speed", &mut generator.palette_speed);
            self.fixed(pack_tint(generator.tint));
        } else {
            self.color([Role::Color, Role::Alpha], "color", &mut generator.color);
        }
        self.number(Role::Weight, "weight", &mut generator.weight);
        self.fixed([generator.opacity]);
        for (used, definition) in generator.variations.iter_mut().zip(blend) {
            self.number(Role::VariationWeight, format_args!("{}.weight", used.name), &mut used.weight);
            for (name, default) in definition.parameters() {
                let before = used.parameters.get(name).copied().unwrap_or(default);
                let mut value = before;
                self.number(Role::VariationParameter, format_args!("{}.{name}", used.name), &mut value);
                if value != before {
                    used.parameters.insert(name.into(), value);
                }
            }
        }
        self.fixed(structure.has_direct_shares.then_some(generator.direct_color));
        if structure.has_distance_colors {
            self.fixed(generator.distance_color.map_or([0.0; 2], |rate| [1.0, rate]));
        }
        if structure.has_depth_affines {
            self.fixed(generator.depth_affines.all().iter().flat_map(|affine| affine.to_cols_array()));
        }
        self.locks = flame_locks;
    }

    /// All of a flame's block but the header.
    pub(super) fn chaos_game(&mut self, flame: &mut Flame, structure: &Structure) {
        let learned = self.learned;
        self.learned = learned - (Groups::WEIGHTS | Groups::COLORS | Groups::BETA);
        for (generator, blend) in
            flame.final_generator.iter_mut().chain(&mut flame.further_finals).zip(&structure.finals)
        {
            self.generator(generator, blend, structure);
        }
        self.fixed(flame.camera.iter().flat_map(|camera| camera.numbers()));
        if structure.is_motif {
            let Motif { frame, vignette, glow, own_colors, .. } = flame.motif;
            self.fixed(frame.to_cols_array().into_iter().chain([vignette, glow, own_colors]));
        }
        self.learned = learned & structure.learned;
        for (generator, blend) in flame.generators.iter_mut().zip(&structure.blends) {
            self.generator(generator, blend, structure);
        }
        for channel in flame.palette.iter_mut().flat_map(|palette| palette.colors.iter_mut().flatten()) {
            self.number(Role::PaletteColor, "palette", channel);
        }
        if let Some(palette) = flame.palette.as_ref().filter(|_| structure.has_palette_alphas) {
            self.fixed(palette.each_alpha());
        }
        for generator in flame.generators.iter().filter(|_| structure.has_transitions) {
            self.fixed((0..flame.generators.len()).map(|next| generator.transition(next)));
        }
    }
}
