//! The textures of a warp: where their texels are, in the plane and in memory.

use bevy_math::{DAffine2, DVec2, UVec2};

use super::outline::Outline;
use crate::plan::Grid;

/// Texels on each side of what a texture holds, for the blur of its edge.
pub const PADDING: u32 = 3;

#[derive(Clone, Copy, Debug)]
pub struct Texture {
    /// The index of its first texel.
    pub first: u32,
    pub size: UVec2,
    /// Its top left corner, and the side of a texel.
    pub corner: DVec2,
    pub texel: f64,
}

impl Texture {
    /// The bins of a grid, in picture space.
    pub fn of_grid(grid: &Grid) -> Self {
        let (scale, offset) = grid.to_bins();
        let texel = f64::from(scale).recip();
        Self { first: 0, size: grid.bins(), corner: -texel * offset.as_dvec2(), texel }
    }

    /// A texture about an outline, with so many texels on its long side. It takes its texels at `end`.
    pub fn about(outline: &Outline, side: u32, end: &mut u32) -> Self {
        let texel = outline.side() / f64::from(side);
        let inner = (outline.extent() / texel).ceil().as_uvec2().clamp(UVec2::ONE, UVec2::splat(side));
        let corner = outline.centre() - texel * (0.5 * inner.as_dvec2() + f64::from(PADDING));
        let texture = Self { first: *end, size: inner + 2 * PADDING, corner, texel };
        *end += texture.len();
        texture
    }

    pub fn len(&self) -> u32 {
        self.size.element_product()
    }

    /// From the plane to its texels, where the first covers the square from 0 to 1.
    pub fn to_texels(self) -> DAffine2 {
        DAffine2::from_scale(DVec2::splat(self.texel.recip())) * DAffine2::from_translation(-self.corner)
    }
}

/// One picture at several sizes: a mipmap.
#[derive(Debug)]
pub struct Source {
    pub outline: Outline,
    /// From the coarsest to the finest. Each has about twice the side of the one before.
    pub levels: Vec<Texture>,
}
