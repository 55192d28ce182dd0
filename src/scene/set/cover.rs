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
        let (is_frozen, is_covered) =
            status.map_or((false, false), |status| (status.is_frozen, status.is_blacked_out));
        if (picture.is_frozen, picture.is_covered) != (is_frozen, is_covered) {
            (picture.is_frozen, picture.is_covered) = (is_frozen, is_covered);
        }
        // It has the picture's size, which may be what gives a sprite its own.
        let size = |image: &Handle<Image>| images.get(image).map_or(UVec2::ONE, Image::size).max(UVec2::ONE);
        let wanted = size(picture.image());
        if is_covered && picture.cover.as_ref().map(size) != Some(wanted) {
            let cover = picture.cover.get_or_insert_with(|| images.reserve_handle()).id();
            let _ = images.insert(cover, black(wanted));
        }
    }
}
