//! Freezes or blacks out the pictures of a set.
//!
//! A blackout gives the surfaces another image. Nothing has to be drawn for it, so it works while drawing fails.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use super::SetStatus;
use crate::scene::{Picture, View};

fn black(size: UVec2) -> Image {
    let extent = Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
    let format = TextureFormat::Rgba8UnormSrgb;
    Image::new_fill(extent, TextureDimension::D2, &[0, 0, 0, u8::MAX], format, RenderAssetUsages::default())
}

pub(super) fn cover(
    mut pictures: Query<(Entity, &mut Picture, Option<&View>)>,
    statuses: Query<&SetStatus>,
    mut images: ResMut<Assets<Image>>,
) {
    for (entity, mut picture, view) in &mut pictures {
        let status = statuses.get(view.and_then(|view| view.source).unwrap_or(entity)).ok();
        let is_frozen = status.is_some_and(|status| status.is_frozen);
        if picture.is_frozen != is_frozen {
            picture.is_frozen = is_frozen;
        }
        // It has the picture's size, which may be what gives a sprite its own.
        let size = |image: &Handle<Image>| images.get(image).map_or(UVec2::ONE, Image::size).max(UVec2::ONE);
        let wanted = status.filter(|status| status.is_blacked_out).map(|_| size(picture.image()));
        if picture.cover.as_ref().map(size) != wanted {
            picture.cover = wanted.map(|size| images.add(black(size)));
        }
    }
}
