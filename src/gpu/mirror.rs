//! Reading large buffers fast on a software driver.
//!
//! Mesa's reads a storage buffer one number of one thread at a time, and a texture many times faster. So
//! shaders read their large buffers through `read_NAME(index)`. On a GPU that is `NAME[index]`. On a software
//! driver it reads a *mirror*: a texture into which the buffer is copied just before the dispatch.

use std::fmt::Write;

use bevy::math::UVec2;

use super::buffers::copy_to_texture;
use crate::plan::Region;

/// The ending of a mirror's name in a shader.
pub const SUFFIX: &str = "_mirror";
/// Texels, of four words, in a row of a mirror.
const WIDTH: u32 = 4096;
const TEXEL_BYTES: u32 = 16;
const ROW_BYTES: u32 = WIDTH * TEXEL_BYTES;
/// Mirrors take the bindings from this on.
const FIRST_BINDING: usize = 32;

/// An item of an array, from `words(n)` and `floats(n)`, which are the n-th texel from where it starts; and
/// the texel at which item `index` starts.
fn item(kind: &str) -> Option<(&'static str, &'static str)> {
    Some(match kind {
        "u32" => ("words(0)[index % 4u]", "index / 4u"),
        "f32" => ("floats(0)[index % 4u]", "index / 4u"),
        "vec4f" => ("floats(0)", "index"),
        "Sum" => ("Sum(floats(0), floats(1).x)", "2u * index"),
        "mat4x4f" => ("mat4x4f(floats(0), floats(1), floats(2), floats(3))", "4u * index"),
        "Quad" => (
            "Quad(floats(0).xyz, floats(0).w, floats(1).xyz, floats(1).w, floats(2).xy, floats(2).zw, floats(3).xy, \
             floats(3).z, floats(3).w, words(4).x, words(4).y, words(4).zw, words(5).x, floats(5).y, words(5).z, \
             floats(6), mat4x4f(floats(7), floats(8), floats(9), floats(10)))",
            "11u * index",
        ),
        _ => return None,
    })
}

/// The functions `read_NAME` that a shader calls.
pub fn readers(shader: &str, is_mirrored: bool) -> String {
    fn array(line: &str) -> Option<(&str, &str)> {
        let (name, kind) = line.split_once("var<storage")?.1.split_once("> ")?.1.split_once(": array<")?;
        Some((name, kind.strip_suffix(">;")?))
    }
    let read = shader.lines().filter_map(array).filter(|(name, _)| shader.contains(&format!("read_{name}(")));
    let mut text = String::new();
    for ((name, kind), binding) in read.zip(FIRST_BINDING..) {
        let mut value = format!("{name}[index]");
        if let Some((item, first)) = item(kind).filter(|_| is_mirrored) {
            let _ = writeln!(
                text,
                "@group(0) @binding({binding}) var {name}{SUFFIX}: texture_2d<u32>;
                 fn {name}_words(at: u32) -> vec4u {{ return textureLoad({name}{SUFFIX}, place_of(at, {WIDTH}u), 0); }}
                 fn {name}_floats(at: u32) -> vec4f {{ return bitcast<vec4f>({name}_words(at)); }}"
            );
            value = ["words(", "floats("]
                .iter()
                .fold(item.into(), |item, call| item.replace(call, &format!("{name}_{call}{first} + ")));
        }
        let _ = writeln!(text, "fn read_{name}(index: u32) -> {kind} {{ return {value}; }}");
    }
    text
}

/// A buffer, and the texture that mirrors it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Mirror {
    buffer: wgpu::Buffer,
    pub view: wgpu::TextureView,
}

impl Mirror {
    pub fn new(device: &wgpu::Device, buffer: &wgpu::Buffer) -> Self {
        let height = buffer.size().div_ceil(ROW_BYTES.into()) as u32;
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: Some("flames mirror"),
            size: wgpu::Extent3d { width: WIDTH, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba32Uint,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        Self { buffer: buffer.clone(), view: texture.create_view(&wgpu::TextureViewDescriptor::default()) }
    }

    /// Copies the buffer: its whole rows, and then the rest.
    pub fn refresh(&self, encoder: &mut wgpu::CommandEncoder) {
        let texels = (self.buffer.size() / u64::from(TEXEL_BYTES)) as u32;
        for (y, width, height) in [(0, WIDTH, texels / WIDTH), (texels / WIDTH, texels % WIDTH, 1)] {
            if width * height > 0 {
                let rows = (&self.buffer, u64::from(y) * u64::from(ROW_BYTES), ROW_BYTES);
                let region = Region { origin: UVec2::new(0, y), size: UVec2::new(width, height) };
                copy_to_texture(encoder, rows, (self.view.texture(), region));
            }
        }
    }
}
