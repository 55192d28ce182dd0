//! Warping: the picture of affine maps, without samples. See `docs/method/drawing.md`.
//!
//! A flame's density is the fixed point of `D = Σ pᵢ · (D moved by map i)`. If the maps are affine, each
//! term is a textured quad, and so is each copy of a motif. A [`Warp`] is the plan that both back ends
//! carry out: some stages that fill small textures from smaller ones, and the quads that make the picture.

mod brush;
mod colors;
mod copies;
pub mod cpu;
pub mod gpu;
mod outline;
mod quad;
mod system;
mod texture;
mod tree;

use std::sync::Arc;

use bevy_math::{DAffine2, DVec2, Vec4};

pub use self::colors::{ColorMap, Gradient, Tint};
pub use self::copies::{Copies, CopyMap, SampledTexture};
use self::outline::{CORNERS, Outline};
pub use self::quad::Quad;
use self::quad::{Leaf, Raster};
pub use self::system::{AffineMap, AffineSystem, Root};
use self::texture::{Source, Texture};
use crate::plan::Grid;

/// Why a layer cannot be warped. It completes "the layer cannot be warped, as ...".
pub type Obstacle = &'static str;

/// A layer that can be warped, with its numbers of the moment.
pub enum Warpable {
    System(AffineSystem),
    Copies(Copies),
}

/// A generator or a copy, as it lies in the picture.
struct Part {
    corners: [DVec2; CORNERS],
    color: Vec4,
    share: f64,
}

/// What a warp is wanted for.
#[derive(Clone, Copy)]
pub struct Wish<'a> {
    /// From the layer's picture space to that of the picture that is drawn.
    pub camera: DAffine2,
    /// The bins of the whole picture.
    pub grid: &'a Grid,
    /// About how many taps it may take. More make it sharper.
    pub taps: f64,
    /// The samples whose noise a texture that has to be sampled may have.
    pub samples: f64,
    /// The most samples that such a texture may take.
    pub most_samples: f64,
    /// The most quads in one stage.
    pub most_quads: usize,
}

impl Warpable {
    /// About how far its samples lie from those of another moment of the same layer, in picture space. It is
    /// infinite if their colours or their weights differ enough to be seen.
    pub fn distance(&self, other: &Self) -> f64 {
        if let (Self::Copies(own), Self::Copies(other)) = (self, other)
            && own.block != other.block
        {
            return f64::INFINITY;
        }
        let (own, other) = (self.parts(), other.parts());
        let total: f64 = own.iter().map(|part| part.share).sum();
        let (mut squares, mut changes) = (0.0, 0.0);
        for (own, other) in own.iter().zip(&other) {
            let travel = |at: usize| own.corners[at].distance_squared(other.corners[at]);
            squares += own.share / total * (0..CORNERS).map(travel).sum::<f64>() / CORNERS as f64;
            changes += ((own.share - other.share).abs()
                + own.share * f64::from(own.color.distance(other.color)))
                / total;
        }
        const LARGEST_CHANGE: f64 = 0.02;
        if own.len() == other.len() && changes <= LARGEST_CHANGE { squares.sqrt() } else { f64::INFINITY }
    }

    fn parts(&self) -> Vec<Part> {
        let part = |outline: &Outline, affine: DAffine2, color: Vec4, share: f64| Part {
            corners: outline.corners.map(|corner| affine.transform_point2(corner)),
            color,
            share,
        };
        match self {
            Self::System(system) => {
                let color = |term: &AffineMap| {
                    system
                        .gradient
                        .as_ref()
                        .map_or(term.tint.added, |gradient| gradient.fit(term.tint).0.from_weight)
                };
                system
                    .root
                    .iter()
                    .map(|term| part(&system.outlines[term.source], term.affine, color(term), term.share))
                    .collect()
            }
            Self::Copies(Copies { copies, .. }) => {
                let disc = Outline::disc(1.0);
                copies
                    .iter()
                    .map(|copy| part(&disc, copy.affine, copy.colors.colors * Vec4::ONE, copy.share))
                    .collect()
            }
        }
    }

    pub fn warp(&self, wish: &Wish) -> Result<Warp, Obstacle> {
        match self {
            Self::System(system) => tree::warp(system, wish),
            Self::Copies(copies) => Ok(copies.warp(wish)),
        }
    }
}

/// The drawing of one texture from earlier ones.
#[derive(Debug)]
struct Stage {
    target: Texture,
    leaves: Arc<[Leaf]>,
    /// Source texels for each texel of the target, along a side.
    sharpness: f64,
    /// How many levels of each source are there so far.
    levels: usize,
    /// A seed is so small that its errors would not average out, so it is scaled to a total of 1. The
    /// CPU draws it for either back end. Seeds come first.
    is_seed: bool,
}

/// How to draw one layer by warping. All of its textures lie one after another in one list of texels, in
/// the order in which they are filled.
#[derive(Debug)]
pub struct Warp {
    sources: Vec<Source>,
    /// Texels of weight 1 that are known from the start: their indices and colours.
    known: Vec<(u32, Vec4)>,
    /// For a motif: how the sampler fills the first texture.
    pub sampled: Option<SampledTexture>,
    stages: Vec<Stage>,
    pub texels: usize,
    /// What makes the picture. These lead to picture space.
    leaves: Vec<Leaf>,
    /// Source texels for each bin of the picture, along a side.
    pub sharpness: f64,
    /// About how many taps the stages take, and the whole picture.
    pub stage_taps: f64,
    pub picture_taps: f64,
    /// Whether it is sharp enough to stand in for the sampler.
    pub is_faithful: bool,
}

impl Warp {
    fn raster(&self, stage: &Stage) -> Raster {
        Raster::new(&stage.leaves, &self.sources, stage.levels, &stage.target, stage.sharpness, 1.0)
    }

    /// The quads that put the expected sums of so many `samples` into the bins of a grid.
    fn picture(&self, grid: &Grid, samples: f64) -> Raster {
        Raster::new(&self.leaves, &self.sources, usize::MAX, &Texture::of_grid(grid), self.sharpness, samples)
    }
}

/// Source texels for each bin, along a side, at which quads that cover so many `bins` take so many `taps`.
fn sharpness(taps: f64, bins: f64) -> f64 {
    /// Below this a picture gets no cheaper, only softer. Above that, it gets no better.
    const RANGE: [f64; 2] = [0.5, 16.0];
    /// Taps for each texel under a quad. Footprints overlap, and taps come in whole numbers.
    const TAPS_PER_TEXEL: f64 = 2.0;
    (taps / (TAPS_PER_TEXEL * bins.max(1.0))).sqrt().clamp(RANGE[0], RANGE[1])
}
