//! How far a run of learning has come.

use std::time::Duration;

use crate::model::Checkpoint;
#[cfg(feature = "bevy")]
use crate::model::derives::*;

/// How the learning of this entity is going. Writing to it has no effect.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "bevy",
    derive(Component, Reflect),
    type_path = "bevy_fractal_flames",
    reflect(Component, Default)
)]
#[non_exhaustive]
pub struct LearnProgress {
    /// Steps that are done.
    pub steps: u32,
    /// The mean squared error, smoothed over the last few steps. It rises when the recipe moves to
    /// a finer resolution. For a shape it is the energy. For [`Recipe::Exact`](crate::Recipe::Exact) it is
    /// the share of the outlines in which the flame and the target disagree.
    pub loss: Option<f32>,
    /// For [`Recipe::Exact`](crate::Recipe::Exact), after its first step: whether the flame is an exact system for
    /// the target, or only a likeness.
    pub is_exact: Option<bool>,
    /// For a shape: the volume that it shares with its target, over the volume of either.
    pub iou: Option<f32>,
    /// From 0 to 1.
    pub fraction: f32,
    /// Time spent, pauses apart.
    pub seconds: f32,
    /// The median time of a step.
    pub seconds_per_step: f32,
    /// Whether it has ended.
    pub finished: bool,
    /// What a checkpoint needs beside the steps and the time.
    #[cfg_attr(feature = "bevy", reflect(ignore))]
    pub(super) stage: Checkpoint,
    /// The time in full: after a few days, a frame's would add nothing to an `f32`.
    #[cfg_attr(feature = "bevy", reflect(ignore))]
    clock: f64,
}

impl LearnProgress {
    /// The point that the run is at. There is none before its first step, or after its end.
    pub fn checkpoint(&self) -> Option<Checkpoint> {
        let Self { steps, seconds, finished, .. } = *self;
        (steps > 0 && !finished).then(|| Checkpoint { steps, seconds, ..self.stage.clone() })
    }

    /// Where a run is that starts from this checkpoint.
    #[doc(hidden)]
    pub fn at(checkpoint: Option<&Checkpoint>) -> Self {
        let stage = Checkpoint { arguments: Default::default(), ..checkpoint.cloned().unwrap_or_default() };
        Self {
            steps: stage.steps,
            seconds: stage.seconds,
            clock: stage.seconds.into(),
            stage,
            ..Self::default()
        }
    }

    pub(super) fn add_time(&mut self, frame: Duration) {
        self.clock += frame.as_secs_f64();
        self.seconds = self.clock as f32;
    }
}
