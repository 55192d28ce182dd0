//! A motif's copies as quads, for warping.

use bevy_math::Mat4;

use super::MotifLayer;
use super::placed::{Placed, place_copies};
use crate::chaos_game::layout::{GLOW, VIGNETTE};
use crate::cpu::code::Code;
use crate::plan::{GLOW_RADIUS, MOTIF_RADIUS};
use crate::warp::{ColorMap, Copies, CopyMap, Obstacle};

impl MotifLayer {
    pub(super) fn copies_to_warp(&self, block: &[f32]) -> Result<Copies, Obstacle> {
        let at = |offset: u32| (self.game.motif.unwrap_or(0) + offset) as usize;
        // A morph's mean of ones may be a little less.
        if block[at(VIGNETTE)] < 1.0 - 1e-5 {
            return Err("its motif has no edge: the vignette is below 1");
        }
        let mut without_halo = self.sampled_numbers(block);
        let glow = std::mem::take(&mut without_halo[at(GLOW)]);
        let copy = |Placed { affine, tint, own_gain, share, .. }: Placed| {
            let mut colors = Mat4::from_diagonal(own_gain);
            colors.w_axis += tint;
            CopyMap {
                affine: affine.as_daffine2(),
                colors: ColorMap { colors, ..ColorMap::IDENTITY },
                share: share.into(),
            }
        };
        let placed = place_copies(&Code::new(&self.formulas.place.forward), self, block);
        Ok(Copies {
            copies: placed.into_iter().map(copy).collect(),
            block: without_halo.into(),
            radius: MOTIF_RADIUS.into(),
            glow: glow.into(),
            glow_radius: GLOW_RADIUS.into(),
        })
    }
}
