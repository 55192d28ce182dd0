//! The warp of a motif. The sampler draws the motif once, into a texture, and each copy is a quad.
//!
//! The halo is wide and smooth. It is a blur of a coarse level, and its copies are drawn at a fraction of
//! the picture's size.

use std::sync::Arc;

use bevy_math::{DAffine2, DVec2, UVec2};

use super::colors::ColorMap;
use super::outline::Outline;
use super::quad::{self, Axes, Leaf};
use super::texture::{PADDING, Source, Texture};
use super::{Stage, Warp, Wish, sharpness};
use crate::plan::{Grid, Region};

/// The sides that the motif's texture may have: three times a power of 2, as its radius is 1½.
const SIDES: [u32; 2] = [24, 1536];
/// The side of the level from which the halo is blurred.
const HALO_SIDE: u32 = 24;
/// The halo ends this many deviations out.
const HALO_REACH: f64 = 3.0;

// The sources.
const MOTIF: usize = 0;
const STREAKS: usize = 1;
const HALO: usize = 2;
const ALL_HALOS: usize = 3;

#[derive(Clone, Copy)]
pub struct CopyMap {
    /// From the framed motif to picture space.
    pub affine: DAffine2,
    pub colors: ColorMap,
    /// Its share of the samples.
    pub share: f64,
}

pub struct Copies {
    pub copies: Vec<CopyMap>,
    /// The numbers that decide the framed motif, without its halo. All others are 0.
    pub block: Arc<[f32]>,
    /// The framed motif ends at this radius.
    pub radius: f64,
    /// The halo's share of the samples, and its deviation.
    pub glow: f64,
    pub glow_radius: f64,
}

/// A texture that the sampler fills with the framed motif.
#[derive(Clone, Debug, PartialEq)]
pub struct SampledTexture {
    pub block: Arc<[f32]>,
    /// Its bins are the texels.
    pub grid: Grid,
    pub samples: u64,
}

fn copy_of(source: usize, affine: DAffine2, share: f64) -> Leaf {
    Leaf { source, affine, colors: ColorMap::IDENTITY, share }
}

fn stage(target: Texture, leaves: impl IntoIterator<Item = Leaf>, levels: usize) -> Stage {
    Stage { target, leaves: leaves.into_iter().collect(), sharpness: quad::EXACT, levels, is_seed: false }
}

impl Copies {
    pub(super) fn warp(&self, wish: &Wish) -> Warp {
        /// The few largest copies are faint and soft. They may be magnified by this, and be this much noisier.
        const LARGEST_MAGNIFICATION: f64 = 1.5;
        const LARGEST_SHORTAGE: f64 = 2.0;
        let (picture, outline) = (Texture::of_grid(wish.grid), Outline::disc(self.radius));
        let leaves = |source: usize, share: f64| {
            self.copies.iter().filter(move |copy| share * copy.share > 0.0).map(move |copy| Leaf {
                source,
                affine: wish.camera * copy.affine,
                colors: copy.colors,
                share: share * copy.share,
            })
        };
        // For each copy in view: the axes of a texture of one texel, and the bins that it covers.
        let measure = |leaf: Leaf| {
            let map = picture.to_texels() * leaf.affine;
            let axes = Axes::of(map.matrix2 * outline.side());
            Some((map, axes, quad::covered(&outline, map, &Axes::of(map.matrix2 * 1e-3), picture.size)?))
        };
        let seen: Vec<(DAffine2, Axes, f64)> = leaves(MOTIF, 1.0).filter_map(measure).collect();
        let sharpness = sharpness(wish.taps, seen.iter().map(|(_, _, bins)| bins).sum());
        let largest = seen.iter().map(|(_, axes, _)| (axes.long * axes.short).sqrt()).fold(1.0, f64::max);
        let wanted = sharpness * largest / LARGEST_MAGNIFICATION;
        let side = (SIDES[0] << (wanted / f64::from(SIDES[0])).log2().ceil().min(16.0) as u32).min(SIDES[1]);
        let copy_taps = |(map, _, bins): &(DAffine2, Axes, f64)| {
            quad::taps(&Axes::of(map.matrix2 * outline.side() / f64::from(side)), *bins, side, sharpness)
        };

        // Every copy gets as many samples from the texture as it would from the sampler, or more.
        let largest_share = self.copies.iter().map(|copy| copy.share).fold(0.0, f64::max);
        let typical_share: f64 = self.copies.iter().map(|copy| copy.share * copy.share).sum();
        let samples = wish.samples * largest_share.min(LARGEST_SHORTAGE * typical_share);
        // A power of 2 stays the same from frame to frame, and then the texture need not be sampled again.
        let samples = samples.log2().round().min(wish.most_samples.log2().floor()).max(0.0).exp2();
        let mut warp = self.textures(outline.clone(), side, samples as u64);
        warp.leaves.extend(leaves(MOTIF, 1.0 - self.glow));
        warp.picture_taps = seen.iter().map(copy_taps).sum();
        warp.sharpness = sharpness;
        warp.is_faithful = largest <= 2.0 * LARGEST_MAGNIFICATION * f64::from(side);
        if self.glow > 0.0 {
            self.add_halos(&mut warp, &picture, leaves(HALO, self.glow).collect());
        }
        warp
    }

    /// The warp that samples the motif and halves its texture again and again, and draws nothing.
    fn textures(&self, outline: Outline, side: u32, samples: u64) -> Warp {
        let pixels = UVec2::splat((f64::from(side) / self.radius).round() as u32);
        let gutter = (side - pixels.x) / 2 + PADDING;
        let grid =
            Grid { region: Region::whole(pixels), oversample: 1, gutter, ..Grid::for_learning(pixels) };
        let mut levels = vec![Texture::of_grid(&grid)];
        let mut end = levels[0].len();
        // An odd side cannot be halved about its centre. Three texels go straight to one.
        for side in (1..).map(|halvings| side >> halvings).take_while(|&side| side >= 3).chain([1]) {
            levels.push(Texture::about(&outline, side, &mut end));
        }
        let mut warp = Warp {
            sources: Vec::new(),
            known: Vec::new(),
            sampled: Some(SampledTexture { block: self.block.clone(), grid, samples }),
            stages: Vec::new(),
            texels: end as usize,
            leaves: Vec::new(),
            sharpness: 1.0,
            stage_taps: 2.0 * f64::from(end),
            picture_taps: 0.0,
            is_faithful: true,
        };
        levels.reverse();
        let halving =
            |finer: usize| stage(levels[finer - 1], [copy_of(MOTIF, DAffine2::IDENTITY, 1.0)], finer + 1);
        warp.stages.extend((1..levels.len()).rev().map(halving));
        warp.sources.push(Source { outline, levels });
        warp
    }

    fn add_halos(&self, warp: &mut Warp, picture: &Texture, halos: Vec<Leaf>) {
        /// The halos of all copies are drawn with this many texels on the long side.
        const SIDE: f64 = 256.0;
        let mut end = warp.texels as u32;
        let levels = &warp.sources[MOTIF].levels;
        let level = levels.iter().rposition(|level| level.size.x <= HALO_SIDE + 2 * PADDING).unwrap_or(0);
        let texel = levels[level].texel;
        let reach = (HALO_REACH * self.glow_radius / texel).ceil() as i32;
        let outline = Outline::disc(self.radius + f64::from(reach) * texel);

        // A Gaussian blur is a sum of shifted copies, across and then down. A texel's own box, and the taps
        // that read it, blur a little already.
        let variance = (self.glow_radius / texel).powi(2) - 0.25;
        let weight = |shift: i32| (-0.5 * f64::from(shift * shift) / variance).exp();
        let total: f64 = (-reach..=reach).map(weight).sum();
        for (from, levels, axis) in [(MOTIF, level + 1, DVec2::X), (STREAKS, 1, DVec2::Y)] {
            let target = Texture::about(&outline, HALO_SIDE + 2 * reach as u32, &mut end);
            let shifted = |shift: i32| {
                copy_of(
                    from,
                    DAffine2::from_translation(f64::from(shift) * texel * axis),
                    weight(shift) / total,
                )
            };
            warp.stages.push(stage(target, (-reach..=reach).map(shifted), levels));
            warp.sources.push(Source { outline: outline.clone(), levels: vec![target] });
        }
        // Tiny copies need coarse levels.
        let mut side = ((HALO_SIDE + 2 * reach as u32) / 3).next_power_of_two();
        let mut coarser = Vec::new();
        while side > 0 {
            coarser.push(Texture::about(&outline, side, &mut end));
            side /= 2;
        }
        for (index, &target) in coarser.iter().enumerate() {
            warp.stages.push(stage(
                target,
                [copy_of(HALO, DAffine2::IDENTITY, 1.0)],
                coarser.len() + 1 - index,
            ));
            warp.sources[HALO].levels.insert(0, target);
        }

        // A little beyond the picture, so that its edge is read like the rest.
        let half = 0.5 * picture.texel * picture.size.as_dvec2();
        let frame = Outline::reaching(super::outline::DIRECTIONS.map(|direction| direction.abs().dot(half)));
        let side = SIDE.min(0.25 * f64::from(picture.size.max_element())).ceil() as u32;
        let target = Texture::about(&frame, side, &mut end);
        let covered = |leaf: &Leaf| {
            let map = target.to_texels() * leaf.affine;
            quad::covered(&outline, map, &Axes::of(map.matrix2 * texel), target.size)
        };
        warp.stage_taps +=
            halos.iter().filter_map(covered).map(|bins| quad::SETUP_TAPS + 4.0 * bins).sum::<f64>();
        warp.picture_taps += 3.0 * f64::from(picture.len());
        warp.stages.push(Stage { sharpness: 1.0, ..stage(target, halos, usize::MAX) });
        warp.sources.push(Source { outline: frame, levels: vec![target] });
        warp.leaves.push(copy_of(ALL_HALOS, DAffine2::IDENTITY, 1.0));
        warp.texels = end as usize;
    }
}
