//! Making and comparing pictures.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use image::{RgbImage, Rgba, RgbaImage};

use crate::headless::{app_with, run_until};

pub const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

pub fn app(backend: Backend) -> App {
    app_with(FractalFlamesPlugin::new(backend), backend == Backend::Gpu, "assets")
}

/// A red disc and a blue bar over `background`.
pub fn shapes(background: [u8; 4]) -> RgbaImage {
    RgbaImage::from_fn(96, 64, |x, y| match (x, y) {
        _ if Vec2::new(x as f32, y as f32).distance(Vec2::new(28.0, 32.0)) < 18.0 => Rgba([220, 40, 30, 255]),
        (60..80, 10..54) => Rgba([30, 70, 210, 255]),
        _ => Rgba(background),
    })
}

pub fn draw(app: &mut App, artwork: Artwork) -> RgbImage {
    draw_with(app, artwork, Picture::new(PictureMode::Export))
}

/// `parts` has the `Picture`, which must be an export.
pub fn draw_with(app: &mut App, artwork: Artwork, parts: impl Bundle) -> RgbImage {
    let entity = app.world_mut().spawn((artwork.into_bundle(), parts)).id();
    let image = run_until(app, |world| {
        let picture = world.get::<Picture>(entity).filter(|picture| picture.progress() >= 1.0)?;
        world.resource::<Assets<Image>>().get(picture.image()).cloned()
    });
    app.world_mut().despawn(entity);
    image.try_into_dynamic().unwrap().into_rgb8()
}

/// The peak signal-to-noise ratio in decibels, once both are averaged down to `width` pixels.
pub fn psnr(a: &RgbImage, b: &RgbImage, width: u32) -> f64 {
    let [a, b] =
        [a, b].map(|picture| image::imageops::thumbnail(picture, width, width * a.height() / a.width()));
    let squares: f64 = a.iter().zip(b.iter()).map(|(a, b)| (f64::from(a.abs_diff(*b)) / 255.0).powi(2)).sum();
    -10.0 * (squares / a.len() as f64).max(1e-10).log10()
}
