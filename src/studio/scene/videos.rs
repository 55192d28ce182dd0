//! Picture nodes that move: a video file, or one of the computer's cameras.
//!
//! One plays only while a composition learns from it, or, if it is a file, while an effect shows it. So
//! Stop releases a camera, and opening a file turns none on.

use bevy::prelude::*;

use super::nodes::{self, Source, has};
use super::{graph, learners};
use crate::{Learn, Recipe, VideoInput, VideoOrigin};

/// Each frame is copied to be shown, and a chase looks at fewer pixels than this.
const LONG_SIDE: u32 = 640;

/// On a picture node that moves. While it plays, the entity has this input too.
#[derive(Component)]
pub struct Footage(pub VideoInput);

/// The components of a node. A camera is shown as a mirror.
pub fn node(world: &World, origin: VideoOrigin) -> (Source, Footage) {
    let path = if let VideoOrigin::File(path) = &origin { Some(path.clone()) } else { None };
    let input =
        VideoInput::new(origin, world.resource()).with_mirrored(path.is_none()).with_long_side(LONG_SIDE);
    (Source { image: input.image().clone(), path }, Footage(input))
}

/// The number of the camera that a node stands for.
pub fn camera(world: &World, entity: Entity) -> Option<u32> {
    if let VideoOrigin::Camera(index) = world.get::<Footage>(entity)?.0.origin { Some(index) } else { None }
}

pub fn is_footage(world: &World, image: &Handle<Image>) -> bool {
    nodes::provider(world, image).is_some_and(|node| has::<Footage>(world, node.entity))
}

/// Gives a composition a target. Footage is chased without end, and whatever follows it is learned as usual again.
pub fn set_target(world: &mut World, composition: Entity, target: Handle<Image>) {
    let was_moving = learners::target(world, composition).is_some_and(|old| is_footage(world, &old));
    let is_moving = is_footage(world, &target);
    learners::change(world, composition, |learn| {
        learn.target = target;
        if is_moving {
            (learn.recipe, learn.seconds, learn.steps) = (Recipe::Chase, None, None);
        } else if was_moving && learn.recipe == Recipe::Chase {
            learn.recipe = Recipe::Fast;
        }
    });
}

pub fn play_while_learned(world: &mut World) {
    for entity in nodes::all::<Footage>(world) {
        let Some(input) = world.get::<Footage>(entity).map(|footage| footage.0.clone()) else { continue };
        let uses_it =
            |learn: &Learn| learn.mask.iter().chain([&learn.target]).any(|image| image == input.image());
        let is_learned = nodes::all::<Learn>(world)
            .into_iter()
            .any(|learner| learners::is_running(world, learner) && world.get(learner).is_some_and(uses_it));
        let mut shown = nodes::compositions(world).into_iter().flat_map(|it| graph::feeds::images(world, it));
        let is_shown = camera(world, entity).is_none() && shown.any(|image| image == *input.image());
        drop(shown);
        match is_learned || is_shown {
            true => world.entity_mut(entity).insert_if_new(input),
            false => world.entity_mut(entity).remove::<VideoInput>(),
        };
    }
}
