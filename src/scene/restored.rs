//! Learners that come from a saved scene or from a clone, with the progress that they had.

use bevy::ecs::system::EntityCommand;
use bevy::prelude::*;

use crate::learn::LearnProgress;
use crate::model::Checkpoint;

/// On an entity whose progress comes from a run on this very entity. It is neither saved nor cloned.
#[derive(Component)]
pub(crate) struct HasLearned;

/// Sets the progress of a new run, unless the entity has been restored with some.
pub(super) fn start_progress(checkpoint: Option<Checkpoint>) -> impl EntityCommand {
    move |mut entity: EntityWorldMut| {
        let is_restored = !entity.contains::<HasLearned>()
            && entity.get::<LearnProgress>().is_some_and(|old| old.steps > 0);
        if !is_restored {
            entity.insert(LearnProgress::at(checkpoint.as_ref()));
        }
    }
}
