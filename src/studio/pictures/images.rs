//! The scene's images as textures, and the difference between a picture and its target.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::render_resource::{TextureFormat, TextureUsages};
use bevy_egui::{EguiTextureHandle, EguiUserTextures};

use super::{Texture, generated, pixel_at};
use crate::studio::egui::{Color32, ColorImage, Ui};

/// The long side at which an image is shown.
pub const SIDE: u32 = 1024;
/// Differences are small, so they are shown this many times brighter.
pub const DIFFERENCE_GAIN: u8 = 3;

#[derive(Resource, Default)]
pub struct Images {
    textures: HashMap<AssetId<Image>, Texture>,
    /// With the pixels that it was made from.
    differences: Vec<([Arc<ColorImage>; 2], Texture)>,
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
    let shrink = (SIDE as f32 / size.max_element() as f32).min(1.0);
    generated((shrink * size.as_vec2()).round().as_uvec2().max(UVec2::ONE), |place| {
        let UVec2 { x, y } = (place * size.as_vec2()).as_uvec2().min(size - 1);
        let plain =
            data.as_chunks::<4>().0.get(y as usize * size.x as usize + x as usize).filter(|_| is_plain);
        let other = || image.get_color_at(x, y).map_or([0; 4], |color| color.to_srgba().to_u8_array());
        let [red, green, blue, alpha] = plain.copied().unwrap_or_else(other);
        Color32::from_rgba_unmultiplied(red, green, blue, alpha)
    })
}

/// Black where the two agree. It has the size of the first.
pub fn difference(ui: &Ui, world: &mut World, picture: &Texture, target: &Texture) -> Option<Texture> {
    let pair = [picture.pixels.clone()?, target.pixels.clone()?];
    let known = &mut world.resource_mut::<Images>().into_inner().differences;
    let is_it =
        |(from, _): &&([Arc<ColorImage>; 2], Texture)| from.iter().zip(&pair).all(|(a, b)| Arc::ptr_eq(a, b));
    if let Some((_, texture)) = known.iter().find(is_it) {
        return Some(texture.clone());
    }
    let size = Vec2::new(picture.size.x, picture.size.y);
    let pixels = generated(size.as_uvec2(), |place| {
        // The target is larger, so four of its pixels stand for one.
        let corners = [Vec2::ONE, -Vec2::ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];
        let theirs = corners.map(|corner| pixel_at(&pair[1], place + 0.25 * corner / size));
        let ours = pixel_at(&pair[0], place);
        let gap = |channel: usize| {
            let mean = theirs.iter().map(|pixel| u16::from(pixel[channel])).sum::<u16>() / 4;
            ours[channel].abs_diff(mean as u8)
        };
        let [red, green, blue] =
            [0, 1, 2].map(|channel| gap(channel).max(gap(3)).saturating_mul(DIFFERENCE_GAIN));
        Color32::from_rgb(red, green, blue)
    });
    let texture = Texture::new(ui.ctx(), pixels);
    known.retain(|(from, _)| Arc::strong_count(&from[0]) > 1 && !Arc::ptr_eq(&from[0], &pair[0]));
    known.push((pair, texture.clone()));
    Some(texture)
}

pub fn tidy(mut images: ResMut<Images>, mut events: MessageReader<AssetEvent<Image>>) {
    for event in events.read() {
        if let AssetEvent::Modified { id } | AssetEvent::Removed { id } = event {
            images.textures.remove(id);
        }
    }
}
