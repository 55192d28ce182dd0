//! The goal: the target picture, resampled to the size at which it is compared.

use bevy_math::{UVec2, Vec2, Vec4};

/// Names an image on the GPU.
#[cfg(feature = "bevy")]
pub type TextureId = bevy::asset::AssetId<bevy::image::Image>;
/// Without a renderer there are no textures.
#[cfg(not(feature = "bevy"))]
pub type TextureId = std::convert::Infallible;

/// The picture to learn, at the size at which it is compared.
#[derive(Debug)]
pub struct Goal {
    pub size: UVec2,
    /// Premultiplied, sRGB-encoded RGBA.
    pub pixels: Vec<Vec4>,
    /// Each pixel's share of the loss. With the `coarse_weights`, they sum to 1.
    pub weights: Vec<f32>,
    /// The loss may also compare the means of squares of 2×2 pixels, of 4×4, and so on. For each such level of a
    /// pyramid, these are the squares' weights. Pixels beyond the edge count as 0 in both pictures.
    pub coarse_weights: Vec<Vec<f32>>,
}

impl Goal {
    /// The squares across and down at a level of the pyramid, where level 0 has the pixels.
    pub fn size_of_level(&self, level: usize) -> UVec2 {
        self.size.map(|side| side.div_ceil(1 << level))
    }

    /// The pixels on its edges, row by row.
    pub fn border(&self) -> Vec<Vec4> {
        Self::border_of(&self.pixels, self.size)
    }

    /// Like [`border`](Self::border), of any picture.
    pub fn border_of(pixels: &[Vec4], size: UVec2) -> Vec<Vec4> {
        let (width, height) = (size.x as usize, size.y as usize);
        let on_edge = |index: usize| {
            [0, width - 1].contains(&(index % width)) || [0, height - 1].contains(&(index / width))
        };
        (0..pixels.len()).filter(|&index| on_edge(index)).map(|index| pixels[index]).collect()
    }

    /// The centre of pixel number `index`, in picture space.
    pub fn position(&self, index: usize) -> Vec2 {
        let pixel = UVec2::new(index as u32 % self.size.x, index as u32 / self.size.x);
        (2.0 * pixel.as_vec2() + 1.0 - self.size.as_vec2()) / self.size.max_element() as f32
    }
}
