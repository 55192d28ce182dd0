//! Thumbnails of the built-in motifs. Each is drawn once, when it is first seen.

use std::collections::HashMap;

use bevy::prelude::*;

use super::{Texture, previews};
use crate::studio::egui::{Id, Ui};
use crate::studio::scene::motifs::BUILT_IN;
use crate::{Artwork, Composition, Flame};

pub const SIDE: u32 = 128;
/// Samples a pixel. A preview's first drawing has as many, so no finer one follows.
const QUALITY: f32 = 30.0;

#[derive(Resource, Default)]
pub struct Thumbnails(HashMap<usize, Texture>);

pub fn artwork(motif: Flame) -> Artwork {
    Artwork::new(Composition::default().with_quality(QUALITY), [motif])
}

pub fn texture(ui: &Ui, world: &mut World, index: usize) -> Option<Texture> {
    if let Some(texture) = world.resource::<Thumbnails>().0.get(&index) {
        return Some(texture.clone());
    }
    let texture = previews::thumbnail(ui, world, Id::new(("motif", index)), SIDE, |_| {
        BUILT_IN.get(index).cloned().map(artwork)
    })?;
    world.resource_mut::<Thumbnails>().0.insert(index, texture.clone());
    Some(texture)
}
