//! What a kind of layer may do between steps of gradient descent.

use std::sync::Arc;
use std::task::Poll;

use bevy_math::Vec4;

use super::{Context, LearnProgress, LearnSettings, State, Target};
use crate::error::Result;
use crate::model::Artwork;
use crate::plan::Goal;

/// Stops gradient descent at fixed points of a run, to look at the flames or change them.
///
/// All steps up to a stop have reported before it is called, so the result does not depend on timing.
pub trait Callback: Send + Sync {
    /// The share of the run, from 0 to 1, at which it is next due. Infinity is never.
    fn next_stop(&self) -> f32;

    /// The number of steps at which it is due, if that comes first.
    fn next_step(&self) -> Option<u32> {
        None
    }

    /// Whether its next stop needs [`Stop::last_step`].
    fn wants_picture(&self) -> bool {
        false
    }

    /// The steps that it expects a run to take, if the user has set no limit. It may change its mind at a stop.
    fn step_limit(&self) -> Option<u32> {
        None
    }

    /// While this answers `Pending`, no steps are sent, and it is called again in the next frame.
    fn at_stop(&mut self, stop: &mut Stop, context: Context) -> Result<Poll<()>>;

    /// The user has changed the flames.
    fn on_edit(&mut self, _old: &Artwork, _new: &Artwork) {}

    /// There is another target. One that is not `is_new` is the next frame of the same.
    fn on_target(&mut self, _artwork: &Artwork, _target: &Target, _is_new: bool, _learn: &LearnSettings) {}

    /// The back end has gone, and with it any job that was under way.
    fn on_backend_change(&mut self) {}
}

/// What a callback finds at a stop, and what it asks for.
pub struct Stop {
    /// The flames, from which the run goes on.
    pub artwork: Artwork,
    /// The share of the run that is done.
    pub now: f32,
    pub steps: u32,
    pub seconds: f32,
    /// [`LearnProgress::loss`](super::LearnProgress::loss).
    pub loss: Option<f32>,
    pub last_step: Option<Snapshot>,
    /// Set it if the flames have jumped, so that Adam's state is forgotten.
    pub resets_optimizer: bool,
    /// Set it to fit the whole schedule into what is left of the run.
    pub rewinds: bool,
    /// With `rewinds`: the figures lie on the target already, so that schedule needs no coarse start.
    pub polishes: bool,
}

impl Stop {
    /// One that asks for nothing yet, and has no picture.
    pub(super) fn new(state: &State, now: f32) -> Self {
        let (artwork, LearnProgress { steps, seconds, loss, .. }) = (state.artwork.clone(), &state.progress);
        Self {
            artwork,
            now,
            steps: *steps,
            seconds: *seconds,
            loss: *loss,
            last_step: None,
            resets_optimizer: false,
            rewinds: false,
            polishes: false,
        }
    }
}

/// What a step drew, and what it was compared with.
pub struct Snapshot {
    pub picture: Vec<Vec4>,
    pub goal: Arc<Goal>,
}
