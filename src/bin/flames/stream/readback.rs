//! Reads a picture that is only on the GPU. Bevy's own `Readback` panics if the device is lost meanwhile. Here that
//! costs one frame of the stream.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use bevy::core_pipeline::schedule::camera_driver;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::render_asset::RenderAssets;
use bevy::render::renderer::{RenderContext, RenderDevice, RenderGraph, RenderGraphSystems};
use bevy::render::texture::GpuImage;
use bevy::tasks::futures::now_or_never;
use fractal_flames_engine::plan::lock;
use image::RgbaImage;

const PIXEL_BYTES: u32 = 4;

/// It is in both worlds.
#[derive(Resource, Clone, Default)]
pub struct Readback(Arc<Mutex<Exchange>>);

#[derive(Default)]
struct Exchange {
    asked: Option<AssetId<Image>>,
    read: Option<RgbaImage>,
}

impl Readback {
    /// The image must be of 8-bit RGBA.
    pub fn ask(&self, image: AssetId<Image>) {
        lock(&self.0).asked = Some(image);
    }

    /// The latest pixels that have arrived.
    pub fn take(&self) -> Option<RgbaImage> {
        lock(&self.0).read.take()
    }
}

pub fn plugin(app: &mut App) {
    let readback = Readback::default();
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        let node = read.in_set(RenderGraphSystems::Render).after(camera_driver);
        render_app.insert_resource(readback.clone()).add_systems(RenderGraph, node);
    }
    app.insert_resource(readback);
}

fn read(
    mut context: RenderContext,
    readback: Res<Readback>,
    device: Res<RenderDevice>,
    images: Res<RenderAssets<GpuImage>>,
) {
    use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
    let Some(image) = lock(&readback.0).asked.take().and_then(|id| images.get(id)) else { return };
    // An error that reached Bevy would end the show.
    let scopes =
        [Validation, Internal, OutOfMemory].map(|filter| device.wgpu_device().push_error_scope(filter));
    let commands = copy(device.wgpu_device(), &image.texture, readback.clone());
    let errors: Vec<_> =
        scopes.into_iter().rev().filter_map(|scope| now_or_never(scope.pop()).flatten()).collect();
    if errors.is_empty() {
        context.add_command_buffer(commands);
    }
}

/// Commands that leave the texture's pixels in `readback`, some time after they are submitted.
fn copy(device: &wgpu::Device, texture: &wgpu::Texture, readback: Readback) -> wgpu::CommandBuffer {
    let (width, height) = (texture.width(), texture.height());
    let stride = (PIXEL_BYTES * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("flames stream"),
        size: u64::from(stride) * u64::from(height),
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..default() };
    let mut encoder = device.create_command_encoder(&default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        texture.size(),
    );
    let mapped = buffer.clone();
    let unpad = move || {
        let bytes = mapped.get_mapped_range(..);
        let rows: Vec<&[u8]> =
            bytes.chunks(stride as usize).map(|row| &row[..(PIXEL_BYTES * width) as usize]).collect();
        RgbaImage::from_raw(width, height, rows.concat())
    };
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |outcome| {
        // wgpu panics if the device has been lost since the mapping.
        if let Some(pixels) = outcome.ok().and_then(|()| catch_unwind(AssertUnwindSafe(unpad)).ok().flatten())
        {
            lock(&readback.0).read = Some(pixels);
        }
    });
    encoder.finish()
}
