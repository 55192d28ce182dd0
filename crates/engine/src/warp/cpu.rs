//! Warping on the CPU, tile by tile.

use std::sync::Arc;

use bevy_math::Vec4;
use rayon::prelude::*;

use super::brush::{Brush, Packed, Sums};
use super::quad::{Raster, TILE};
use super::{SampledTexture, Stage, Warp};
use crate::cpu::buffer::Floats;
use crate::cpu::with_simd;
use crate::plan::{CHANNELS, Chains, Grid};

/// The textures of a warp, kept for the next tile of the same picture.
#[derive(Default)]
pub struct Textures {
    floats: Floats,
    warp: Option<Arc<Warp>>,
    /// Those of the texture that is sampled.
    chains: Option<Chains>,
}

impl Textures {
    /// The texture of a warp that has to be sampled, unless it is here already, from the same `chains`.
    pub fn lacks<'a>(&self, warp: &'a Warp, chains: Chains) -> Option<&'a SampledTexture> {
        let is_here =
            self.chains == Some(chains) && self.warp.as_ref().is_some_and(|own| own.sampled == warp.sampled);
        warp.sampled.as_ref().filter(|_| !is_here)
    }

    /// Fills them, unless they are this warp's already. `sampled` has the bins of the texture that they
    /// [lack](Self::lacks), and the chains that were plotted in them.
    pub fn fill(&mut self, warp: &Arc<Warp>, sampled: Option<(&[[f32; CHANNELS]], Chains)>) {
        let _span = tracing::info_span!("warp").entered();
        if sampled.is_none() && self.warp.as_ref().is_some_and(|own| Arc::ptr_eq(own, warp)) {
            return;
        }
        self.warp = Some(warp.clone());
        // It never shrinks, as the textures of a moving flame change size in every frame.
        self.floats.resize(self.floats.len().max(size_of::<Packed>() / 4 * warp.texels));
        let texels: &mut [Packed] = bytemuck::cast_slice_mut(&mut self.floats);
        let seeds = seeds(warp);
        texels[..seeds.len()].copy_from_slice(&seeds);
        if let Some((bins, chains)) = sampled {
            self.chains = Some(chains);
            let scale = (chains.samples() as f32).recip();
            texels.par_iter_mut().zip(bins).with_min_len(1 << 14).for_each(|(texel, bin)| {
                *texel = Packed::new(Sums { color: scale * Vec4::from_slice(bin), weight: scale * bin[4] });
            });
        }
        for stage in warp.stages.iter().filter(|stage| !stage.is_seed) {
            let (sources, target) = split(texels, stage);
            draw(&warp.raster(stage), sources, target, false);
        }
    }

    /// Puts the expected sums of so many `samples` into the bins of a grid, or adds them if it `keeps`
    /// those there are.
    pub fn draw(&self, grid: &Grid, samples: f64, keeps: bool, totals: &mut [f32]) {
        let _span = tracing::info_span!("warp").entered();
        if let Some(warp) = &self.warp {
            let bins = &mut totals.as_chunks_mut::<CHANNELS>().0[..grid.bin_count()];
            draw(&warp.picture(grid, samples), bytemuck::cast_slice(&self.floats), bins, keeps);
        }
    }
}

/// The texels before a stage's target, and those of the target.
fn split<'a>(texels: &'a mut [Packed], stage: &Stage) -> (&'a [Packed], &'a mut [Packed]) {
    let (sources, rest) = texels.split_at_mut(stage.target.first as usize);
    (sources, &mut rest[..stage.target.len() as usize])
}

/// The first texels of a warp, up to the end of its last seed. They are few, and drawn on this thread.
pub(super) fn seeds(warp: &Warp) -> Vec<Packed> {
    let stages = || warp.stages.iter().take_while(|stage| stage.is_seed);
    let end = stages().last().map_or(0, |stage| stage.target.first + stage.target.len());
    let mut texels = vec![Packed::default(); end as usize];
    for &(index, color) in &warp.known {
        texels[index as usize] = Packed::new(Sums { color, weight: 1.0 });
    }
    for stage in stages() {
        let ((sources, target), raster) = (split(&mut texels, stage), warp.raster(stage));
        for (row, band) in (0..).zip(target.chunks_mut((TILE * raster.size.x) as usize)) {
            draw_band(&raster, sources, row, band, false);
        }
        let total = target.iter().map(|texel| texel.sums().weight).sum::<f32>().max(f32::MIN_POSITIVE);
        for texel in target {
            let Sums { color, weight } = texel.sums();
            *texel = Packed::new(Sums { color: color / total, weight: weight / total });
        }
    }
    texels
}

/// A texel or a bin that quads are drawn into.
trait Target: Send {
    fn store(&mut self, sums: Sums, keeps: bool);
}

impl Target for Packed {
    #[inline(always)]
    fn store(&mut self, sums: Sums, _: bool) {
        *self = Self::new(sums);
    }
}

impl Target for [f32; CHANNELS] {
    #[inline(always)]
    fn store(&mut self, Sums { color, weight }: Sums, keeps: bool) {
        let (old_color, old_weight) =
            if keeps { (Vec4::from_slice(self), self[4]) } else { (Vec4::ZERO, 0.0) };
        (old_color + color).write_to_slice(self);
        self[4] = old_weight + weight;
    }
}

fn draw(raster: &Raster, sources: &[Packed], target: &mut [impl Target], keeps: bool) {
    let bands = target.par_chunks_mut((TILE * raster.size.x) as usize).enumerate().with_max_len(1);
    bands.for_each(|(row, band)| draw_band(raster, sources, row as u32, band, keeps));
}

type Tile = [[Sums; TILE as usize]; TILE as usize];

/// Draws one row of tiles.
fn draw_band(raster: &Raster, sources: &[Packed], row: u32, band: &mut [impl Target], keeps: bool) {
    let width = raster.size.x as usize;
    for (column, left) in (0..).zip((0..width).step_by(TILE as usize)) {
        let mut tile = [[Sums::ZERO; TILE as usize]; TILE as usize];
        draw_tile(raster, sources, [column, row], &mut tile);
        for (bins, sums) in band.chunks_mut(width).zip(&tile) {
            bins[left..].iter_mut().zip(sums).for_each(|(bin, &sums)| bin.store(sums, keeps));
        }
    }
}

fn draw_tile(raster: &Raster, sources: &[Packed], [column, row]: [u32; 2], tile: &mut Tile) {
    let (left, top) = (column * TILE, row * TILE);
    with_simd!(simd => for &index in raster.list(column, row) {
        let (brush, reach) = (Brush::new(&raster.quads[index as usize], sources), &raster.reaches[index as usize]);
        for y in reach.rows(top..top + TILE) {
            let span = reach.columns([y, y], left..raster.size.x.min(left + TILE));
            if !span.is_empty() {
                let bins = &mut tile[(y - top) as usize][(span.start - left) as usize..];
                brush.add(simd, span, y, bins);
            }
        }
    });
}
