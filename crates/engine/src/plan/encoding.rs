//! How a finished picture's pixels are stored.

use bevy_math::UVec2;
use half::f16;
use image::{DynamicImage, ImageBuffer};

#[cfg(feature = "bevy")]
use crate::model::derives::*;

/// The numbers that a picture's pixels are stored in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub enum PictureDepth {
    /// 8 bits a channel, in sRGB.
    #[default]
    Eight,
    /// 16 bits a channel, in sRGB. No texture is read as that, so a live picture gets floats that end at 1.
    Sixteen,
    /// 16-bit floats in linear light, in which the dense cores of flames go above 1.
    Float,
}

/// The default is what an ordinary picture file holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Encoding {
    pub depth: PictureDepth,
    /// A factor on how far dense cores go above 1.
    pub glow: f32,
    /// Whether it is a texture with transparent parts, which is filtered as it is shown.
    pub is_filtered: bool,
    /// Whether it will be laid over other things in linear light. Flames are learned in sRGB.
    pub is_blended_in_linear: bool,
}

impl Encoding {
    /// For a file. Floats are laid over other things in linear light.
    pub fn of_file(depth: PictureDepth) -> Self {
        let is_float = depth == PictureDepth::Float;
        Self { depth, glow: is_float.into(), is_filtered: false, is_blended_in_linear: is_float }
    }

    pub fn pixel_bytes(self) -> usize {
        if self.depth == PictureDepth::Eight { 4 } else { 8 }
    }

    /// Whether `shaders/formulas/encode.wgsl` must run. Else colours are only divided by their alpha.
    pub fn needs_formula(self) -> bool {
        self.depth == PictureDepth::Float || self.is_filtered || self.is_blended_in_linear
    }

    /// A colour is divided by its alpha as it is stored, but by at least this. After the formula it is straight.
    pub fn least_divisor(self) -> f32 {
        if self.needs_formula() { 1.0 } else { 1e-6 }
    }

    /// The `Encoding` of that formula.
    pub fn numbers(self) -> [f32; 3] {
        let alpha_steps = if self.depth == PictureDepth::Eight { 255.0 } else { 0.0 };
        [self.is_blended_in_linear.into(), (self.depth == PictureDepth::Float).into(), alpha_steps]
    }
}

impl PictureDepth {
    /// The picture that these bytes are, if there are enough.
    #[doc(hidden)]
    pub fn picture(self, size: UVec2, bytes: Vec<u8>) -> Option<DynamicImage> {
        let words = || bytes.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word));
        match self {
            Self::Eight => ImageBuffer::from_raw(size.x, size.y, bytes).map(DynamicImage::ImageRgba8),
            Self::Sixteen => {
                ImageBuffer::from_raw(size.x, size.y, words().collect()).map(DynamicImage::ImageRgba16)
            }
            Self::Float => {
                let floats = words().map(|word| f16::from_bits(word).to_f32()).collect();
                ImageBuffer::from_raw(size.x, size.y, floats).map(DynamicImage::ImageRgba32F)
            }
        }
    }
}
