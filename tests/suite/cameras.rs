//! Cameras that keep what they see.

use bevy::camera::RenderTarget;
use bevy::camera::visibility::RenderLayers;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::gpu_readback::{Readback, ReadbackComplete};
use bevy::render::render_resource::{TextureFormat, TextureUsages};
use bevy_fractal_flames::prelude::*;
use image::{DynamicImage, RgbImage, RgbaImage};

use crate::headless::app_with;
use crate::world::{idle, watched};

pub const SIDE: u32 = 64;
pub const BEHIND: Srgba = Srgba::rgb(0.1, 0.5, 0.2);

#[derive(Component)]
pub struct Shot(pub RgbImage);

pub fn rendering(backend: Backend) -> App {
    watched(app_with(FractalFlamesPlugin::new(backend), true, "assets"))
}

/// A camera that sees one render layer, and keeps what it last saw. Returns its video too.
pub fn camera(app: &mut App, kind: impl Bundle, layer: usize) -> (Entity, Handle<Image>) {
    let mut video = Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba8UnormSrgb, None);
    video.texture_descriptor.usage |= TextureUsages::COPY_SRC;
    let video = app.world_mut().resource_mut::<Assets<Image>>().add(video);
    let settings = Camera { order: layer as isize, clear_color: Color::from(BEHIND).into(), ..default() };
    let view = (RenderTarget::from(video.clone()), RenderLayers::layer(layer), Msaa::Off, Tonemapping::None);
    let mut camera = app.world_mut().spawn((kind, settings, view, Readback::texture(video.clone())));
    camera.observe(|done: On<ReadbackComplete>, mut commands: Commands| {
        let shot = RgbaImage::from_raw(SIDE, SIDE, done.data.clone()).unwrap();
        commands.entity(done.entity).insert(Shot(DynamicImage::from(shot).into_rgb8()));
    });
    (camera.id(), video)
}

/// What a camera sees once the scene has settled.
pub fn shot(app: &mut App, camera: Entity) -> RgbImage {
    idle(app);
    app.world_mut().entity_mut(camera).remove::<Shot>();
    crate::headless::run_until(app, |world| world.get::<Shot>(camera).map(|shot| shot.0.clone()))
}
