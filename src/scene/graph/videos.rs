//! Plays the videos and cameras that the nodes of live pictures name.

use std::collections::HashMap;

use bevy::prelude::*;

use super::VideoFrames;
use crate::model::NodePicture;
use crate::scene::canvas::Canvas;
use crate::scene::video_input::Player;
use crate::scene::{VideoInput, VideoOrigin, failure};

/// All nodes that name one video share its player, since a camera can be opened only once.
pub(super) fn play(
    mut commands: Commands,
    canvases: Query<(Entity, &Canvas)>,
    images: Res<Assets<Image>>,
    mut frames: ResMut<VideoFrames>,
    mut players: Local<HashMap<String, Player>>,
) {
    let shown: HashMap<&String, Entity> = (canvases.iter())
        .flat_map(|(entity, canvas)| canvas.motion.videos.iter().map(move |name| (name, entity)))
        .collect();
    for (name, _) in players.extract_if(|name, _| !shown.contains_key(name)) {
        frames.0.remove(&name);
    }
    for (name, entity) in shown {
        let player = players.entry(name.clone()).or_insert_with(|| {
            let origin = VideoOrigin::of(name).unwrap_or_else(|| VideoOrigin::File(name.into()));
            Player::new(VideoInput::new(origin, &images))
        });
        let outcome = player.advance(|frame| {
            frames.0.extend(NodePicture::from_image(frame).ok().map(|frame| (name.clone(), frame)));
        });
        if let Err(error) = outcome {
            failure::report(error, entity, &mut commands);
        }
    }
}
