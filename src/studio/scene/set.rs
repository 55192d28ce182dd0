//! The scene's set, whose flames are the scene's compositions, and its rehearsal.

use bevy::prelude::*;

use super::history::{self, History};
use super::nodes::{self, Serial};
use crate::studio::Scratch;
use crate::studio::notices::Outcome;
use crate::{Artwork, Composition, FlameFile, FlameSet, Picture, SetPlayer, Variations};

const REHEARSAL_SIZE: UVec2 = UVec2::new(320, 180);

/// The paths of its files are absolute, so that it can be saved in any folder.
#[derive(Component, Clone)]
pub struct SceneSet(pub FlameSet);

#[derive(Component)]
struct Rehearsal;

pub fn plugin(app: &mut App) {
    app.add_observer(
        |child: On<Insert, ChildOf>,
         parents: Query<&ChildOf>,
         rehearsals: Query<(), With<Rehearsal>>,
         mut commands: Commands| {
            if parents.iter_ancestors(child.entity).any(|parent| rehearsals.contains(parent)) {
                commands.entity(child.entity).try_insert(Scratch);
            }
        },
    );
}

fn entity(world: &World) -> Option<Entity> {
    nodes::all::<SceneSet>(world).first().copied()
}

pub fn get(world: &World) -> Option<&FlameSet> {
    world.get::<SceneSet>(entity(world)?).map(|set| &set.0)
}

/// Makes, changes or deletes the set. It is a step of the history only if something differs.
pub fn put(world: &mut World, new: Option<FlameSet>) {
    match (entity(world), new) {
        (None, Some(new)) => _ = history::spawn(world, SceneSet(new), "making a set"),
        (Some(entity), Some(new)) if get(world) != Some(&new) => {
            history::touch(world, entity, "changing the set");
            if let Some(mut player) = rehearsal(world).and_then(|own| world.get_mut::<SetPlayer>(own)) {
                player.set.clone_from(&new);
            }
            world.entity_mut(entity).insert(SceneSet(new));
        }
        (Some(entity), None) => history::delete(world, entity, "deleting the set"),
        _ => {}
    }
}

/// Swaps the places of two compositions in the file, and so in the set.
pub fn swap(world: &mut World, pair: [Entity; 2]) {
    if let Ok([mut first, mut second]) = world.query::<&mut Serial>().get_many_mut(world, pair) {
        std::mem::swap(&mut first.0, &mut second.0);
        world.resource_mut::<History>().revision += 1;
    }
}

/// The entity that plays the set, if it is being rehearsed.
pub fn rehearsal(world: &World) -> Option<Entity> {
    world.try_query_filtered::<Entity, With<Rehearsal>>()?.iter(world).next()
}

/// Plays the compositions as they are now.
pub fn rehearse(world: &mut World, picture: Picture) -> Outcome {
    let artworks = nodes::compositions(world).into_iter().filter_map(|entity| nodes::artwork(world, entity));
    let file = FlameFile::new(artworks).with_set(get(world).cloned().unwrap_or_default());
    let mut variations = world.resource::<Variations>().clone();
    let player =
        SetPlayer::from_file(file, "", &mut world.resource_mut::<Assets<Artwork>>(), &mut variations)?;
    *world.resource_mut() = variations;
    world.spawn((Scratch, Rehearsal, Composition::new(REHEARSAL_SIZE), picture, player));
    Ok(())
}

pub fn end_rehearsal(world: &mut World) {
    rehearsal(world).into_iter().for_each(|entity| _ = world.try_despawn(entity));
}
