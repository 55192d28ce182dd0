//! The scene's images as textures.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::render::render_resource::{TextureFormat, TextureUsages};
use bevy_egui::{EguiTextureHandle, EguiUserTextures};

use super::{Texture, generated, shrunk};
use crate::studio::egui::{Color32, ColorImage, Ui};

/// The long side at which an image is shown.
pub const SIDE: u32 = 1024;

#[derive(Resource, Default)]
pub struct Images {
    textures: HashMap<AssetId<Image>, Texture>,
}

pub fn texture(ui: &Ui, world: &mut World, handle: &Handle<Image>) -> Option<Texture> {
    if let Some(texture) = world.resource::<Images>().textures.get(&handle.id()) {
        return Some(texture.clone());
    }
    let image =
        world.resource::<Assets<Image>>().get(handle).filter(|image| image.size().min_element() > 0)?;
    let size = image.size();
    let is_drawn_to = image.texture_descriptor.usage.contains(TextureUsages::RENDER_ATTACHMENT);
    let texture = match image.data.as_deref().filter(|_| !is_drawn_to) {
        Some(data) => Texture::new(ui.ctx(), read(image, data)),
        None => Texture {
            id: world.get_resource_mut::<EguiUserTextures>()?.add_image(EguiTextureHandle::Weak(handle.id())),
            size: size.as_vec2().to_array().into(),
            pixels: None,
            is_transparent: false,
            _owner: None,
        },
    };
    world.resource_mut::<Images>().textures.insert(handle.id(), texture.clone());
    Some(texture)
}

fn read(image: &Image, data: &[u8]) -> ColorImage {
    let (size, is_plain) = (image.size(), image.texture_descriptor.format == TextureFormat::Rgba8UnormSrgb);
    generated(shrunk(size, SIDE), |place| {
        let UVec2 { x, y } = (place * size.as_vec2()).as_uvec2().min(size - 1);
        let plain =
            data.as_chunks::<4>().0.get(y as usize * size.x as usize + x as usize).filter(|_| is_plain);
        let other = || image.get_color_at(x, y).map_or([0; 4], |color| color.to_srgba().to_u8_array());
        let [red, green, blue, alpha] = plain.copied().unwrap_or_else(other);
        Color32::from_rgba_unmultiplied(red, green, blue, alpha)
    })
}

pub fn tidy(mut images: ResMut<Images>, mut events: MessageReader<AssetEvent<Image>>) {
    for event in events.read() {
        if let AssetEvent::Modified { id } | AssetEvent::Removed { id } = event {
            images.textures.remove(id);
        }
    }
}
