//! The block of a flame's layer.
//!
//! ```text
//! block     = header, [final generator], [motif], generator..., [palette], [transitions], [grading]
//! motif     = frame, vignette, glow, own colours
//! generator = affine, post affine, colour, log weight, opacity, (variation weight, parameter...)...
//! ```

use std::sync::Arc;

use super::{Blend, Structure};
use crate::model::{Flame, Generator, Groups, Motif};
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
/// RGBA; or, with a palette, the position and the speed.
pub const COLOR: u32 = 12;
pub const LOG_WEIGHT: u32 = 16;
pub const OPACITY: u32 = 17;
pub const VARIATIONS: u32 = 18;

pub fn generator_len(blend: &[Arc<VariationDefinition>]) -> u32 {
    VARIATIONS + blend.iter().map(|definition| 1 + definition.parameters().len() as u32).sum::<u32>()
}

impl Walk<'_> {
    fn generator(&mut self, generator: &mut Generator, blend: &Blend, has_palette: bool) {
        let flame_locks = std::mem::replace(&mut self.locks, generator.locks.clone());
        self.affine(Role::Affine, "affine", &mut generator.affine);
        self.affine(Role::Post, "post", &mut generator.post);
        if has_palette {
            self.number(Role::PalettePosition, "palette_position", &mut generator.palette_position);
            self.number(Role::PaletteSpeed, "palette_speed", &mut generator.palette_speed);
            self.fixed([0.0; 2]);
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
        self.locks = flame_locks;
    }

    /// All of a flame's block but the header.
    pub(super) fn chaos_game(&mut self, flame: &mut Flame, structure: &Structure) {
        let (learned, has_palette) = (self.learned, flame.palette.is_some());
        if let (Some(generator), Some(blend)) = (&mut flame.final_generator, &structure.final_blend) {
            self.learned = learned - (Groups::WEIGHTS | Groups::COLORS | Groups::BETA);
            self.generator(generator, blend, has_palette);
        }
        if structure.is_motif {
            let Motif { frame, vignette, glow, own_colors, .. } = flame.motif;
            self.fixed(frame.to_cols_array().into_iter().chain([vignette, glow, own_colors]));
        }
        self.learned = learned & structure.learned;
        for (generator, blend) in flame.generators.iter_mut().zip(&structure.blends) {
            self.generator(generator, blend, has_palette);
        }
        for channel in flame.palette.iter_mut().flat_map(|palette| palette.colors.iter_mut().flatten()) {
            self.number(Role::PaletteColor, "palette", channel);
        }
        for generator in flame.generators.iter().filter(|_| structure.has_transitions) {
            self.fixed((0..flame.generators.len()).map(|next| generator.transition(next)));
        }
    }
}
