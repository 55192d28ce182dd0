//! The contrast and saturation of a preview.

use bevy_math::Vec3A;

use super::preview::{Preview, Surroundings};
use crate::math::luma;

/// Added to HSV's value, so that a pixel that looks black does not count as saturated.
const BLACK: f32 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Vividness {
    /// The mean colour.
    pub mean: Vec3A,
    /// The standard deviation of luma.
    pub contrast: f32,
    /// The mean difference between the largest channel and the smallest.
    pub chroma: f32,
    /// The mean of HSV's saturation.
    pub saturation: f32,
    /// The share of the picture that shows the layers' colours, and not the background.
    pub coverage: f32,
    /// The mean luma of that part.
    pub layers_luma: f32,
}

/// Measures a preview, and gives the surroundings of each of its colours too.
pub(super) fn measure(preview: &Preview) -> (Vividness, Vec<Surroundings>) {
    let pixels = preview.pixels();
    let (count, surroundings) = (pixels.len() as f32, preview.surroundings(&pixels));
    let mean = pixels.iter().sum::<Vec3A>() / count;
    let (mut variance, mut chroma, mut saturation) = (0.0, 0.0, 0.0);
    for &pixel in &pixels {
        let range = pixel.max_element() - pixel.min_element();
        variance += luma(pixel - mean).powi(2);
        chroma += range;
        saturation += range / (pixel.max_element() + BLACK);
    }
    let layers = || surroundings.iter().skip(1);
    let coverage: f32 = layers().map(|around| around.share).sum();
    let light: f32 = layers().map(|around| around.share * luma(around.color)).sum();
    let vividness = Vividness {
        mean,
        contrast: (variance / count).sqrt(),
        chroma: chroma / count,
        saturation: saturation / count,
        coverage,
        layers_luma: light / coverage.max(f32::EPSILON),
    };
    (vividness, surroundings)
}
