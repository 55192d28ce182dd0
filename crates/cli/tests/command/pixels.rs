//! A picture to learn, and a measure of likeness. The plugin's tests use this file too.

use image::{RgbImage, Rgba, RgbaImage};

/// A red disc and a blue bar over `background`.
pub fn shapes(background: [u8; 4]) -> RgbaImage {
    RgbaImage::from_fn(96, 64, |x, y| match (x, y) {
        _ if (x as f32 - 28.0).hypot(y as f32 - 32.0) < 18.0 => Rgba([220, 40, 30, 255]),
        (60..80, 10..54) => Rgba([30, 70, 210, 255]),
        _ => Rgba(background),
    })
}

/// The peak signal-to-noise ratio in decibels, once both are averaged down to `width` pixels.
pub fn psnr(a: &RgbImage, b: &RgbImage, width: u32) -> f64 {
    let [a, b] =
        [a, b].map(|picture| image::imageops::thumbnail(picture, width, width * a.height() / a.width()));
    let squares: f64 = a.iter().zip(b.iter()).map(|(a, b)| (f64::from(a.abs_diff(*b)) / 255.0).powi(2)).sum();
    -10.0 * (squares / a.len() as f64).max(1e-10).log10()
}
