//! Plays the video files of `picture` nodes, for the studio's previews. A camera is never turned on.

use std::collections::HashMap;

use bevy::prelude::*;

use crate::studio::scene::nodes;
use crate::{Artwork, GraphNode, NodePicture, VideoInput, VideoOrigin};

struct Player {
    entity: Entity,
    image: Handle<Image>,
    frame: Option<NodePicture>,
}

/// By the name that nodes have for the video.
#[derive(Resource, Default)]
pub struct Players(HashMap<String, Player>);

/// Gives each node that has a video its latest frame.
pub fn show_frames(world: &World, artwork: &mut Artwork) {
    for node in &mut artwork.graph.nodes {
        let player = node.video.as_ref().and_then(|name| world.resource::<Players>().0.get(name));
        node.picture = player.and_then(|player| player.frame.clone()).or(node.picture.take());
        node.composition.iter_mut().for_each(|nested| show_frames(world, nested));
    }
}

/// Starts and ends the players. A node with no picture keeps the first frame, which stills then show.
pub fn play(world: &mut World) {
    let effects = nodes::compositions(world).into_iter().flat_map(|owner| super::entities(world, owner));
    let named = |entity: Entity| Some((entity, world.get::<GraphNode>(entity)?.video.clone()?));
    let playing: Vec<(Entity, String)> = effects.filter_map(named).collect();
    world.resource_scope(|world, mut players: Mut<Players>| {
        for (_, player) in players.0.extract_if(|name, _| playing.iter().all(|(_, used)| used != name)) {
            _ = world.try_despawn(player.entity);
        }
        for (entity, name) in playing {
            let player = players.0.entry(name).or_insert_with_key(|name| {
                let input = VideoInput::file(name, world.resource());
                let (image, is_camera) =
                    (input.image().clone(), matches!(VideoOrigin::of(name), Some(VideoOrigin::Camera(_))));
                let entity = if is_camera { world.spawn_empty().id() } else { world.spawn(input).id() };
                Player { entity, image, frame: None }
            });
            // Taking the image away tells the next frame from this one.
            let image = world.resource_mut::<Assets<Image>>().remove_untracked(&player.image);
            let frame = image.and_then(|image| NodePicture::new(image.size(), image.data?).ok());
            player.frame = frame.or(player.frame.take());
            if let Some(mut node) = world.get_mut::<GraphNode>(entity).filter(|node| node.picture.is_none())
                && player.frame.is_some()
            {
                node.picture.clone_from(&player.frame);
            }
        }
    });
}
