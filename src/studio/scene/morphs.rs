//! The keyframes of a morph. One is either a wired composition, which it follows, or a still copy.

use bevy::prelude::*;

use super::nodes;
use crate::{Artwork, Keyframes, Motion, Picture, PictureMode};

/// The ways from one keyframe to the next, by their names in a file.
pub const EASES: [(&str, EaseFunction, bool); 3] = [
    ("spline", EaseFunction::Linear, true),
    ("linear", EaseFunction::Linear, false),
    ("smooth", EaseFunction::SmoothStep, false),
];

const LEG_SECONDS: f32 = 3.0;

/// The asset through which morphs see this composition.
#[derive(Component, Clone)]
pub struct AsKeyframe(pub Handle<Artwork>);

pub fn still(world: &mut World, artwork: Artwork) -> Handle<Artwork> {
    world.resource_mut::<Assets<Artwork>>().add(artwork)
}

/// A keyframe that follows a composition.
pub fn live(world: &mut World, composition: Entity) -> Option<Handle<Artwork>> {
    if let Some(AsKeyframe(handle)) = world.get(composition) {
        return Some(handle.clone());
    }
    let handle = still(world, nodes::artwork(world, composition)?);
    world.entity_mut(composition).insert(AsKeyframe(handle.clone()));
    Some(handle)
}

/// The composition that a keyframe follows.
pub fn source(world: &World, key: &Handle<Artwork>) -> Option<Entity> {
    let follows = |&entity: &Entity| world.get::<AsKeyframe>(entity).is_some_and(|own| own.0 == *key);
    nodes::compositions(world).into_iter().find(follows)
}

pub fn keys(world: &World, morph: Entity) -> &[Handle<Artwork>] {
    world.get::<Keyframes>(morph).map_or(&[], |keyframes| &keyframes.artworks)
}

/// A morph that is paused at its start.
pub fn bundle(keyframes: impl IntoIterator<Item = Handle<Artwork>>) -> (Keyframes, Picture) {
    let mut keyframes = Keyframes::new(keyframes, Motion::LOOP, LEG_SECONDS);
    // The timeline spaces keyframes evenly, and lets them be reordered.
    keyframes.motion.timed = false;
    keyframes.motion.follows_flam3 = false;
    keyframes.speed = 0.0;
    (keyframes, Picture::new(PictureMode::Off))
}
