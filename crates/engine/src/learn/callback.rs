//! What a kind of layer may do between steps of gradient descent.

use std::task::Poll;

use super::{Context, LearnSettings, Target};
use crate::error::Result;
use crate::model::Artwork;

/// Stops gradient descent at fixed points of a run, to look at the flames or change them.
///
/// All steps up to a stop have reported before it is called, so the result does not depend on timing.
pub trait Callback: Send + Sync {
    /// The share of the run, from 0 to 1, at which it is next due. Infinity is never.
    fn next_stop(&self) -> f32;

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
    /// Set it if the flames have jumped, so that Adam's state is forgotten.
    pub resets_optimizer: bool,
    /// Set it to fit the whole schedule into what is left of the run.
    pub rewinds: bool,
    /// With `rewinds`: the figures lie on the target already, so that schedule needs no coarse start.
    pub polishes: bool,
}
