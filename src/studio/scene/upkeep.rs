//! Keeps what is derived from the scene in step with it, whoever changed it.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;

use super::history::{self, History};
use super::morphs::{self, AsKeyframe};
use super::nodes::{self, Formula, Own, Painted, RemovedWhenUnused, Serial, Source, has};
use super::selection::Selection;
use super::{edits, graph, learners};
use crate::{Artwork, Composition, Flame, Learn, Picture, PictureMode};

/// A morph matches its keyframes again when one changes, so one that learns is copied only this often.
const KEYFRAME_PERIOD: Duration = Duration::from_millis(500);

/// Gives a node to all that the scene uses. Only an editor that is seen needs this.
pub fn adopt(world: &mut World) {
    let flames = nodes::flames(world);
    for entity in nodes::all::<Composition>(world).into_iter().chain(flames.iter().copied()) {
        if !has::<Serial>(world, entity) {
            let serial = world.resource_mut::<History>().next_serial();
            world.entity_mut(entity).insert(serial);
        }
    }
    let used = flames.iter().filter_map(|&flame| world.get::<Flame>(flame)).flat_map(Flame::variation_names);
    let names: BTreeSet<String> = used.map(String::from).collect();
    let images = compared_images(world);
    for entity in nodes::all::<RemovedWhenUnused>(world) {
        let is_used = world.get::<Formula>(entity).is_some_and(|formula| names.contains(&formula.name))
            || world.get::<Source>(entity).is_some_and(|source| images.contains(&source.image));
        // Undo may have brought back a node of the same name.
        let is_double =
            world.get::<Formula>(entity).is_some_and(|own| edits::formula(world, &own.name) != Some(entity));
        if !is_used || is_double {
            world.despawn(entity);
        }
    }
    for name in names {
        if edits::formula(world, &name).is_none() {
            history::spawn_unrecorded(world, (Formula { name, draft: None }, RemovedWhenUnused));
        }
    }
    for image in images {
        if nodes::provider(world, &image).is_none() {
            history::spawn_unrecorded(world, (Source { image, path: None }, RemovedWhenUnused));
        }
    }
    world.resource_scope(|world, mut selection: Mut<Selection>| selection.mend(world));
}

/// Every target and mask, and every image that an effect shows.
fn compared_images(world: &World) -> Vec<Handle<Image>> {
    let settings = nodes::compositions(world).into_iter().map(|entity| learners::settings(world, entity));
    let images = settings.flat_map(|Learn { target, mask, .. }| mask.into_iter().chain([target]));
    let shown = nodes::compositions(world).into_iter().flat_map(|owner| graph::feeds::images(world, owner));
    images.chain(shown).filter(|image| *image != Handle::default()).collect()
}

pub fn follow(
    world: &mut World,
    owned: &mut QueryState<Entity, (With<Own>, With<Picture>)>,
    painted: &mut QueryState<(&Source, &Painted), Changed<Painted>>,
    keyed: &mut QueryState<(Entity, &AsKeyframe)>,
    mut copied: Local<Option<Instant>>,
) {
    let masks: Vec<(Handle<Image>, Image)> = painted
        .iter(world)
        .filter_map(|(source, Painted { size, levels })| {
            let grey = image::GrayImage::from_raw(size.x, size.y, levels.clone())?;
            Some((
                source.image.clone(),
                Image::from_dynamic(grey.into(), true, RenderAssetUsages::MAIN_WORLD),
            ))
        })
        .collect();
    for (handle, image) in masks {
        let _ = world.resource_mut::<Assets<Image>>().insert(&handle, image);
    }
    let owned: Vec<Entity> = owned.iter(world).collect();
    let images = if owned.is_empty() { Vec::new() } else { compared_images(world) };
    for entity in owned {
        follow_use(world, entity, &images);
    }
    let keyed: Vec<(Entity, AsKeyframe)> =
        keyed.iter(world).map(|(entity, key)| (entity, key.clone())).collect();
    if copied.is_none_or(|copied| copied.elapsed() > KEYFRAME_PERIOD) {
        for (entity, AsKeyframe(handle)) in keyed {
            let artwork = nodes::artwork(world, entity);
            let mut assets = world.resource_mut::<Assets<Artwork>>();
            if let Some(artwork) = artwork.filter(|artwork| assets.get(&handle) != Some(artwork)) {
                let _ = assets.insert(&handle, artwork);
                *copied = Some(Instant::now());
            }
        }
    }
}

/// A picture of ours is drawn only while something is compared with it, and a morph of ours has the
/// size of its first keyframe.
fn follow_use(world: &mut World, entity: Entity, compared: &[Handle<Image>]) {
    if let Some(mut picture) = world.get_mut::<Picture>(entity) {
        let mode = if compared.contains(picture.image()) { PictureMode::Live } else { PictureMode::Off };
        picture.reborrow().map_unchanged(|picture| &mut picture.mode).set_if_neq(mode);
        // A target is compared in sRGB.
        picture
            .map_unchanged(|picture| &mut picture.compositing_space)
            .set_if_neq(Some(CompositingSpace::Srgb));
    }
    let first =
        morphs::keys(world, entity).first().and_then(|key| world.resource::<Assets<Artwork>>().get(key));
    if let Some(size) = first.map(|first| first.composition.size)
        && let Some(composition) = world.get_mut::<Composition>(entity)
    {
        composition.map_unchanged(|composition| &mut composition.size).set_if_neq(size);
    }
}
