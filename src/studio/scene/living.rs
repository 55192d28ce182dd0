//! The living loop that the canvas plays.

use bevy::prelude::*;

use super::selection;
use crate::{Artwork, BeatClock, LivingLoop, LoopMotion};

/// It is only the editor's view, and is not saved. An export of a video starts from it.
#[derive(Resource)]
pub struct LoopPreview(pub LivingLoop);

impl Default for LoopPreview {
    fn default() -> Self {
        Self(LivingLoop::new(LoopMotion::None))
    }
}

/// Moves a copy of what is shown to this moment of the loop.
pub fn apply(world: &World, artwork: &mut Artwork) {
    let living = world.resource::<LoopPreview>().0;
    let living = if selection::get(world).morph.is_some() { living.in_morph() } else { living };
    living.apply(artwork, living.phase_at(world.resource::<BeatClock>().seconds()));
}

/// The loop that a video has by default. The canvas is still unless it is asked to move, but a video is not.
pub fn for_video(world: &World) -> LivingLoop {
    let mut living = world.resource::<LoopPreview>().0;
    if living.motion == LoopMotion::None {
        living.motion = LoopMotion::Auto;
    }
    living
}
