//! The image that a picture is stored in: its depth, its alpha and its mipmaps.

use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureUsages};
use bevy::render::{Extract, ExtractSchedule, RenderApp};

use super::{Picture, PictureMode};
use crate::error::{Result, ensure};
use crate::gpu::mipmaps::{self, Mipmapped, Wanted};
use crate::in_bevy::texture_format;
use crate::plan::{Encoding, PictureDepth};

/// Keeps a wall sharp when it is seen from the side.
const ANISOTROPY: u16 = 8;

pub(super) fn register(app: &mut App) {
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        mipmaps::register(render_app);
        render_app.add_systems(ExtractSchedule, list_mipmapped);
    }
}

fn list_mipmapped(pictures: Extract<Query<Ref<Picture>>>, mut wanted: ResMut<Wanted>) {
    let mipmapped = pictures.iter().filter(|picture| picture.mipmaps && picture.mode == PictureMode::Live);
    wanted.0 = mipmapped
        .map(|picture| Mipmapped { id: picture.image.id(), is_changing: picture.is_changed() })
        .collect();
}

/// The fields of a [`Picture`] that decide how it is stored. The glow is kept as bits, for NaN's sake.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Storage {
    is_live: bool,
    pub depth: PictureDepth,
    glow: u32,
    has_mipmaps: bool,
    is_blended_in_linear: bool,
}

impl Storage {
    /// `cameras_are_linear` is whether any camera blends in linear light.
    pub fn of(picture: &Picture, cameras_are_linear: bool) -> Self {
        let (is_live, is_float) = (picture.mode == PictureMode::Live, picture.depth == PictureDepth::Float);
        let by_default = if is_live { cameras_are_linear } else { is_float };
        Self {
            is_live,
            depth: if is_live && picture.depth == PictureDepth::Sixteen {
                PictureDepth::Float
            } else {
                picture.depth
            },
            glow: if is_float { picture.glow } else { 0.0 }.to_bits(),
            has_mipmaps: is_live && picture.mipmaps,
            is_blended_in_linear: picture
                .compositing_space
                .map_or(by_default, |space| space == CompositingSpace::Linear),
        }
    }

    /// An opaque picture is the same however it is blended, so a new camera need not have it drawn again.
    pub fn over(self, background: Srgba) -> Self {
        Self { is_blended_in_linear: self.is_blended_in_linear && background.alpha < 1.0, ..self }
    }

    pub fn encoding(self, background: Srgba) -> Result<Encoding> {
        let glow = f32::from_bits(self.glow);
        ensure(glow >= 0.0 && glow.is_finite(), || {
            format!("a picture's glow must be finite and at least 0, not {glow}")
        })?;
        let is_filtered = self.is_live && background.alpha < 1.0;
        Ok(Encoding { depth: self.depth, glow, is_filtered, is_blended_in_linear: self.is_blended_in_linear })
    }

    fn levels(self, size: UVec2) -> u32 {
        if self.has_mipmaps { size.max_element().max(1).ilog2() + 1 } else { 1 }
    }

    /// An empty image. One that the GPU fills has no pixels in main memory.
    pub fn blank(self, size: UVec2, is_on_gpu: bool) -> Image {
        let usage = if self.is_live { RenderAssetUsages::default() } else { RenderAssetUsages::MAIN_WORLD };
        let extent = Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
        let mut image = Image::new_uninit(extent, TextureDimension::D2, texture_format(self.depth), usage);
        let pixels = |level: u32| (size >> level).max(UVec2::ONE).as_usizevec2().element_product();
        let bytes =
            Encoding::of_file(self.depth).pixel_bytes() * (0..self.levels(size)).map(pixels).sum::<usize>();
        image.data = (!is_on_gpu).then(|| vec![0; bytes]);
        if self.has_mipmaps {
            image.texture_descriptor.mip_level_count = self.levels(size);
            image.texture_descriptor.usage |= TextureUsages::RENDER_ATTACHMENT;
            let sampler =
                ImageSamplerDescriptor { anisotropy_clamp: ANISOTROPY, ..ImageSamplerDescriptor::linear() };
            image.sampler = ImageSampler::Descriptor(sampler);
        }
        image
    }

    /// Whether a live picture of this size can go on in an image.
    pub fn fits(self, image: &Image, size: UVec2, is_on_gpu: bool) -> bool {
        let descriptor = &image.texture_descriptor;
        (image.size(), descriptor.format, descriptor.mip_level_count)
            == (size, texture_format(self.depth), self.levels(size))
            && image.asset_usage.contains(RenderAssetUsages::RENDER_WORLD)
            && image.data.is_none() == is_on_gpu
    }
}
