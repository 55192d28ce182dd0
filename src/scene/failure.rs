//! How errors reach the app.

use bevy::prelude::*;

use crate::error::{FlameError, Result};

/// An event that is triggered on an entity when it cannot be loaded, drawn or learned.
///
/// The error is also logged. The app keeps running and the entity keeps its last picture. Work on it
/// resumes once the cause is fixed.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct FlameFailed {
    /// The entity that failed, such as a composition or a folder of variations.
    pub entity: Entity,
    /// The cause.
    pub error: FlameError,
}

pub(super) fn report(error: FlameError, entity: Entity, commands: &mut Commands) {
    error!("entity {entity}: {error}");
    commands.trigger(FlameFailed { entity, error });
}

/// Reports an error once, however many frames it lasts.
#[derive(Default)]
pub(crate) struct Reporter(Option<FlameError>);

impl Reporter {
    /// Returns whether all is well.
    pub fn check(&mut self, outcome: Result<()>, entity: Entity, commands: &mut Commands) -> bool {
        let error = outcome.err();
        if let Some(error) = error.clone().filter(|error| self.0.as_ref() != Some(error)) {
            report(error, entity, commands);
        }
        self.0 = error;
        !self.is_failing()
    }

    /// Takes an error as reported, if `other` has just reported the same.
    pub fn share(&mut self, outcome: &Result<()>, other: &Self) {
        if other.is_failing() && outcome.as_ref().err() == other.0.as_ref() {
            self.0.clone_from(&other.0);
        }
    }

    pub fn is_failing(&self) -> bool {
        self.0.is_some()
    }
}
