//! Makes buffers, and copies into and out of them.

use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{Buffer, BufferUsages};

use crate::plan::Region;

/// A buffer that is all zeros.
pub fn create(device: &wgpu::Device, label: &str, size: u64, usage: BufferUsages) -> Buffer {
    let label = Some(label);
    device.create_buffer(&wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false })
}

/// Writes through the encoder: of several writes through the queue, only the last would count.
pub fn write(
    device: &wgpu::Device,
    encoder: &mut wgpu::CommandEncoder,
    buffer: &Buffer,
    offset: usize,
    contents: &[u8],
) {
    if !contents.is_empty() {
        let descriptor = BufferInitDescriptor { label: None, contents, usage: BufferUsages::COPY_SRC };
        let staging = device.create_buffer_init(&descriptor);
        encoder.copy_buffer_to_buffer(&staging, 0, buffer, offset as u64, contents.len() as u64);
    }
}

/// Copies rows of `row_bytes`, from the `offset` on, to a region of a texture.
pub fn copy_to_texture(
    encoder: &mut wgpu::CommandEncoder,
    (buffer, offset, row_bytes): (&Buffer, u64, u32),
    (texture, Region { origin, size }): (&wgpu::Texture, Region),
) {
    let layout = wgpu::TexelCopyBufferLayout { offset, bytes_per_row: Some(row_bytes), rows_per_image: None };
    let origin = wgpu::Origin3d { x: origin.x, y: origin.y, z: 0 };
    encoder.copy_buffer_to_texture(
        wgpu::TexelCopyBufferInfo { buffer, layout },
        wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
        wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
    );
}
