//! A composition held against its target: the difference, and the score.
//!
//! The learner's own loss is taken at a resolution that rises, so its values cannot be compared. These pictures
//! have one size and one quality throughout.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::prelude::*;

use super::{Texture, generated, images, pixel_at, previews};
use crate::LearnProgress;
use crate::studio::egui::{Color32, ColorImage, Id, Ui};
use crate::studio::scene::learners::{self, Score, ScoreLog};
use crate::studio::scene::nodes;

/// The long side at which `flames fit` scores too.
pub const SIDE: u32 = 200;
/// Samples a pixel. A preview's first drawing has as many, so no finer one follows and moves the score.
const QUALITY: f32 = 30.0;
/// Differences are small, so they are shown this many times brighter.
pub const DIFFERENCE_GAIN: f32 = 3.0;

#[derive(Clone)]
pub struct Comparison {
    /// Black where the two agree.
    pub difference: Texture,
    pub psnr: f32,
    /// The picture and the target that it was made from.
    sources: [Arc<ColorImage>; 2],
}

#[derive(Resource, Default)]
pub struct Comparisons(HashMap<Entity, Comparison>);

/// The latest one. There is none for a target that is on the GPU alone.
pub fn comparison(ui: &Ui, world: &mut World, entity: Entity) -> Option<Comparison> {
    let target = images::texture(ui, world, &learners::target(world, entity)?)?.pixels?;
    let picture = previews::thumbnail(ui, world, Id::new(("compared", entity)), SIDE, |world| {
        let mut artwork = nodes::artwork(world, entity)?;
        (artwork.composition.camera, artwork.composition.quality) = (default(), QUALITY);
        Some(artwork)
    });
    let sources = [picture?.pixels?, target];
    let is_it = |known: &&Comparison| known.sources.iter().zip(&sources).all(|(a, b)| Arc::ptr_eq(a, b));
    if let Some(known) = world.resource::<Comparisons>().0.get(&entity).filter(is_it) {
        return Some(known.clone());
    }
    let new = compare(ui, sources);
    log(world, entity, new.psnr);
    world.resource_scope(|world, mut all: Mut<Comparisons>| {
        all.0.retain(|&other, _| nodes::exists(world, other));
        all.0.insert(entity, new.clone());
    });
    Some(new)
}

fn log(world: &mut World, entity: Entity, psnr: f32) {
    let steps = world.get::<LearnProgress>(entity).map_or(0, |progress| progress.steps);
    let mut entity = world.entity_mut(entity);
    let mut log = entity.entry::<ScoreLog>().or_default().into_mut();
    // An edit after the last step is no part of the run.
    if steps > 0 && log.0.last().is_none_or(|last| last.steps != steps) {
        log.add(Score { steps, psnr });
    }
}

fn compare(ui: &Ui, sources: [Arc<ColorImage>; 2]) -> Comparison {
    /// Each way, in the target, for one pixel of the picture.
    const TAPS: u32 = 5;
    let [picture, target] = &sources;
    let size = UVec2::new(picture.width() as u32, picture.height() as u32);
    let levels = |color: Color32| Vec4::from(color.to_normalized_gamma_f32());
    let mut squares = 0.0;
    let pixels = generated(size, |place| {
        let offset = |tap: u32| (UVec2::new(tap % TAPS, tap / TAPS).as_vec2() + 0.5) / TAPS as f32 - 0.5;
        let taps = (0..TAPS * TAPS).map(|tap| levels(pixel_at(target, place + offset(tap) / size.as_vec2())));
        let gap = (levels(pixel_at(picture, place)) - taps.sum::<Vec4>() / (TAPS * TAPS) as f32).abs();
        squares += gap.truncate().length_squared() / 3.0;
        let shown = 255.0 * DIFFERENCE_GAIN * gap.truncate().max(Vec3::splat(gap.w));
        Color32::from_rgb(shown.x as u8, shown.y as u8, shown.z as u8)
    });
    let psnr = psnr(squares / size.element_product() as f32);
    Comparison { difference: Texture::new(ui.ctx(), pixels), psnr, sources }
}

/// In dB, for levels from 0 to 1. Equal pictures get 60.
pub fn psnr(mean_square: f32) -> f32 {
    -10.0 * mean_square.max(1e-6).log10()
}
