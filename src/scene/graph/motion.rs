//! What moves a live picture although no component changes: the clock, and the frames of videos.
//!
//! Like signals, they act on the picture's own copy of the artwork.

use std::collections::HashMap;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::model::{Artwork, NodePicture};
use crate::signals::BeatClock;
use crate::variation::Variations;

/// The latest frame of each video that is being played, by the name that nodes have for it.
#[derive(Resource, Default)]
pub(in crate::scene) struct VideoFrames(pub(super) HashMap<String, NodePicture>);

/// How an artwork moves by itself. It is worked out only when that is read, so a still picture pays nothing.
#[derive(Default)]
pub(in crate::scene) struct LiveMotion {
    is_animated: bool,
    pub(super) videos: Vec<String>,
}

#[derive(SystemParam)]
pub(in crate::scene) struct Present<'w> {
    clock: Res<'w, BeatClock>,
    frames: Res<'w, VideoFrames>,
}

impl Present<'_> {
    /// Whether an artwork that moves in this way may look different than in the last frame.
    pub fn moves(&self, motion: &LiveMotion) -> bool {
        motion.is_animated || (!motion.videos.is_empty() && self.frames.is_changed())
    }

    /// Brings an artwork to this moment.
    pub fn apply(&self, artwork: &mut Artwork, variations: &Variations) -> LiveMotion {
        let mut motion = LiveMotion { is_animated: variations.is_animated(artwork), videos: Vec::new() };
        if motion.is_animated {
            artwork.composition.time += self.clock.seconds_wrapped();
        }
        self.show_frames(artwork, &mut motion.videos);
        motion
    }

    fn show_frames(&self, artwork: &mut Artwork, names: &mut Vec<String>) {
        for node in artwork.graph.nodes.iter_mut().filter(|node| !node.is_bypassed) {
            if let Some(name) = &node.video {
                node.picture = self.frames.0.get(name).cloned().or(node.picture.take());
                names.push(name.clone());
            }
            node.composition.iter_mut().for_each(|nested| self.show_frames(nested, names));
        }
    }
}
