//! What moves a live picture although no component changes: the clock, living loops, and the frames of videos.
//!
//! Like signals, they act on the picture's own copy of the artwork.

use std::collections::HashMap;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::model::{Artwork, NodePicture};
use crate::scene::{Blend, Keyframes};
use crate::signals::BeatClock;
use crate::variation::Variations;
use crate::{LivingLoop, LoopMotion};

/// The latest frame of each video that is being played, by the name that nodes have for it.
#[derive(Resource, Default)]
pub(in crate::scene) struct VideoFrames(pub(super) HashMap<String, NodePicture>);

/// How an artwork moves by itself. It is worked out only when that is read, so a still picture pays nothing.
#[derive(Default)]
pub(in crate::scene) struct LiveMotion {
    pub is_animated: bool,
    pub(super) videos: Vec<String>,
}

#[derive(SystemParam)]
pub(in crate::scene) struct Present<'w, 's> {
    clock: Res<'w, BeatClock>,
    frames: Res<'w, VideoFrames>,
    loops: Query<'w, 's, (Ref<'static, LivingLoop>, Has<Keyframes>, Has<Blend>)>,
}

impl Present<'_, '_> {
    /// Whether the entity's living loop is new or changed since this system last ran.
    pub fn has_new_loop(&self, entity: Entity) -> bool {
        self.loops.get(entity).is_ok_and(|(living, ..)| living.is_changed())
    }

    /// Brings the artwork of an entity to this moment of its living loop. Returns whether that moves it.
    pub fn apply_loop(&self, entity: Entity, artwork: &mut Artwork) -> bool {
        let Ok((living, has_keyframes, has_blend)) = self.loops.get(entity) else { return false };
        let living = if has_keyframes || has_blend { living.in_morph() } else { *living };
        living.apply(artwork, living.phase_at(self.clock.seconds()));
        living.motion_for(artwork) != LoopMotion::None
    }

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
