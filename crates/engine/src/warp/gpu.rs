//! Warping on the GPU: one dispatch of `shaders/warp.wgsl` for each stage, and one for the picture.

use std::sync::Arc;

use bevy_math::Vec4;

use super::brush::Packed;
use super::quad::{Raster, TILE};

use super::{SampledTexture, Warp, cpu};
use crate::gpu::setup::{SUM_BYTES, constants};
use crate::gpu::{Commands, Setup, Shader};
use crate::plan::{Chains, Pass, cost};

/// The bins that one thread draws.
const THREAD_BINS: u32 = 4;
const TILE_THREADS: u32 = TILE * TILE / THREAD_BINS;

pub fn shader() -> Shader {
    Shader::new(["warp"]).with(&constants!(TILE, THREAD_BINS, TILE_THREADS))
}

/// Remembers whose textures are in the layer's buffer `texels`.
#[derive(Default)]
pub struct Textures {
    warp: Option<Arc<Warp>>,
    /// Those of the texture that is sampled.
    chains: Option<Chains>,
    /// The texels that the buffer has room for. A larger one starts empty.
    room: usize,
}

/// One dispatch.
struct Draw {
    raster: Raster,
    /// The index of its target's first texel. The picture has none.
    target: Option<u32>,
    taps: f64,
}

impl Textures {
    /// Puts the expected sums of so many `samples` into the layer's totals, or adds them if it `keeps` those
    /// there are. `sample` fills the start of `texels` with a texture that is sampled, to a total weight of 1.
    pub fn draw(
        &mut self,
        warp: &Arc<Warp>,
        Pass { grid, chains, .. }: Pass,
        samples: f64,
        keeps: bool,
        commands: &mut Commands,
        sample: impl FnOnce(&SampledTexture, &mut Commands),
    ) {
        let mut draws = Vec::new();
        let last = self.warp.replace(warp.clone());
        if last.as_ref().is_none_or(|last| !Arc::ptr_eq(last, warp)) {
            let has_sampled = self.chains.replace(chains) == Some(chains)
                && warp.texels <= self.room
                && last.is_some_and(|last| last.sampled == warp.sampled);
            if warp.texels > self.room {
                self.room = warp.texels + warp.texels / 8;
            }
            commands.reserve("texels", SUM_BYTES * self.room);
            let unpacked = |texel: Packed| {
                [texel.sums().color, Vec4::X * texel.sums().weight].map(|half| half.to_array())
            };
            commands.write("texels", 0, &cpu::seeds(warp).into_iter().map(unpacked).collect::<Vec<_>>());
            if let Some(sampled) = warp.sampled.as_ref().filter(|_| !has_sampled) {
                sample(sampled, commands);
            }
            draws.extend(warp.stages.iter().filter(|stage| !stage.is_seed).map(|stage| Draw {
                raster: warp.raster(stage),
                target: Some(stage.target.first),
                taps: warp.stage_taps / warp.texels as f64,
            }));
        }
        let taps = warp.picture_taps / grid.whole().bin_count() as f64;
        draws.push(Draw { raster: warp.picture(grid, samples), target: None, taps });

        let rasters = || draws.iter().map(|draw| &draw.raster);
        commands.upload("quads", &rasters().flat_map(|raster| &raster.quads).copied().collect::<Vec<_>>());
        commands.upload("lists", &rasters().flat_map(|raster| &raster.lists).copied().collect::<Vec<_>>());
        let (mut first_quad, mut first_list) = (0, 0);
        for Draw { raster, target, taps } in &draws {
            let (bins, first_texel) = (raster.size, target.unwrap_or(0));
            commands.setup = Setup { bins, first_quad, first_list, first_texel, ..commands.setup };
            let threads = ((bins + TILE - 1) / TILE).element_product() * TILE_THREADS;
            let kernel = match target {
                Some(_) => "warp_texture",
                None if keeps => "warp_more",
                None => "warp_picture",
            };
            commands.each_costing(kernel, threads as usize, cost::TAP * taps * f64::from(THREAD_BINS));
            first_quad += raster.quads.len() as u32;
            first_list += raster.lists.len() as u32;
        }
    }
}
