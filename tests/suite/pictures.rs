//! Making and comparing pictures.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use image::RgbImage;

use crate::headless::{app_with, run_until};
pub use crate::pixels::{psnr, shapes};

pub const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

pub fn app(backend: Backend) -> App {
    app_with(FractalFlamesPlugin::new(backend), backend == Backend::Gpu, "assets")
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
