//! Entities that the studio draws with, and that are no part of the scene.

use bevy::prelude::*;

use crate::{Artwork, FlameError, FlameFailed, Picture, PictureFinished, PictureMode, SetGraph};

/// On the compositions and flames that the studio spawns for its previews and exports. They come
/// and go all the time, so give your own queries `Without<Scratch>`.
#[derive(Component, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scratch;

#[derive(Component)]
struct Ended(Result<(), FlameError>);

pub fn plugin(app: &mut App) {
    type Scratches<'w, 's> = Query<'w, 's, (), With<Scratch>>;
    app.add_observer(|event: On<PictureFinished>, scratches: Scratches, mut commands: Commands| {
        if scratches.contains(event.entity) {
            commands.entity(event.entity).try_insert(Ended(Ok(())));
        }
    })
    .add_observer(|event: On<FlameFailed>, scratches: Scratches, mut commands: Commands| {
        if scratches.contains(event.entity) {
            commands.entity(event.entity).try_insert(Ended(Err(event.error.clone())));
        }
    });
}

/// egui blends in sRGB.
pub fn for_egui(mode: PictureMode) -> Picture {
    Picture::new(mode).with_compositing_space(CompositingSpace::Srgb)
}

pub fn spawn(world: &mut World, artwork: Artwork, picture: Picture) -> EntityWorldMut<'_> {
    let mut entity = world.spawn((Scratch, picture));
    fill(&mut entity, artwork);
    entity
}

/// Starts an export. Given the entity of the frame before, it draws on that, so that feedback goes on.
pub fn draw_next(
    world: &mut World,
    last: Option<Entity>,
    artwork: Artwork,
    picture: Picture,
) -> EntityWorldMut<'_> {
    // Only a graph with feedback has anything to carry over, and only it is sure to be drawn again.
    if let Some(last) =
        last.filter(|&last| artwork.graph.has_feedback() && world.get::<Picture>(last).is_some())
    {
        let mut entity = world.entity_mut(last);
        fill(&mut entity, artwork);
        return entity;
    }
    last.into_iter().for_each(|last| _ = world.try_despawn(last));
    spawn(world, artwork, picture)
}

fn fill(entity: &mut EntityWorldMut, artwork: Artwork) {
    entity.despawn_related::<Children>().insert(artwork.composition);
    artwork.flames.into_iter().for_each(|flame| _ = entity.with_child((Scratch, flame)));
    if artwork.graph.is_empty() {
        return;
    }
    let id = entity.id();
    entity.world_scope(|world| {
        SetGraph::new(artwork.graph).apply(world.entity_mut(id));
        world.flush();
        let children = world.get::<Children>(id).map(|children| children.to_vec()).unwrap_or_default();
        children.into_iter().for_each(|child| _ = world.entity_mut(child).insert(Scratch));
    });
}

/// The picture of an export, once that has ended. The entity stays, for [the next](draw_next) or to be despawned.
pub fn take(world: &mut World, entity: Entity) -> Option<Result<Image, FlameError>> {
    let gone = || FlameError::Invalid("the drawing was despawned".into());
    let Some(handle) = world.get::<Picture>(entity).map(|picture| picture.image().clone()) else {
        return Some(Err(gone()));
    };
    let Ended(outcome) = world.entity_mut(entity).take()?;
    let image = world.resource_mut::<Assets<Image>>().remove(&handle);
    Some(outcome.and(image.ok_or_else(gone)))
}
