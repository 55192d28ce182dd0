//! What a user adds to a composition to make it learn, and reads to follow it.

use std::time::Duration;

use bevy::prelude::*;

use super::Recipe;
use crate::error::{Result, ensure};
use crate::model::{Checkpoint, Composition, Groups, limits};

/// Makes the [`Composition`] on this entity learn a picture.
///
/// Its flames change as it learns, and you may edit them meanwhile: your edit wins. Flames made by
/// [`Flame::random`](crate::Flame::random) are first placed on the target; all others go on from
/// where they are. A composition with no flames gets four. It takes on the target's aspect.
///
/// Every field can be changed while it learns. Insert the component again to learn once more.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// let mut app = App::new();
/// app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default(), FractalFlamesPlugin::default()));
/// app.finish();
/// app.cleanup();
/// let white = app.world_mut().resource_mut::<Assets<Image>>().add(Image::default());
/// let learner = app.world_mut().spawn((Learn::from_image(white).with_steps(5), children![Flame::random(4, 1)])).id();
/// while app.world().get::<LearnProgress>(learner).is_some_and(|progress| !progress.finished) {
///     app.update();
/// }
/// assert_eq!(app.world().get::<LearnProgress>(learner).map(|progress| progress.steps), Some(5));
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[require(Composition, LearnProgress)]
#[non_exhaustive]
pub struct Learn {
    /// The picture to learn: any image, a camera's render target included. If it is in main memory
    /// and has transparent parts, and the background is not frozen, the composition becomes
    /// transparent too.
    pub target: Handle<Image>,
    /// How much each part of the target matters: fully where this is white, not at all where it is
    /// black or transparent. It is stretched over the target, and must be in main memory.
    pub mask: Option<Handle<Image>>,
    /// The way of learning.
    pub recipe: Recipe,
    /// The parameters to leave exactly as they are.
    pub frozen: Groups,
    /// While true, no step is taken and no time is counted.
    pub paused: bool,
    /// While paused, it still goes on until [`LearnProgress::steps`] is this: for single steps.
    pub step_to: u32,
    /// Ends after this many steps. Alone, it gives the same flames every time for one seed.
    pub steps: Option<u32>,
    /// Ends after this long. With neither limit, learning takes a minute, and a chase never ends.
    pub seconds: Option<f32>,
    /// The long side at which pictures are compared, in place of the recipe's schedule.
    pub resolution: Option<u32>,
    /// Samples of each layer in each step, in place of the recipe's schedule.
    pub samples: Option<u32>,
    /// From 0, the closest likeness, to 1, the most open filigree.
    pub filigree: f32,
    /// A factor, from 0 to 1, on how fast the geometry moves.
    pub mobility: f32,
    /// Decides the starting point and every random draw.
    pub seed: u64,
    #[reflect(ignore)]
    pub(super) checkpoint: Option<Checkpoint>,
}

impl Learn {
    /// Learns for a minute with the default recipe.
    pub fn from_image(target: Handle<Image>) -> Self {
        Self {
            target,
            mask: None,
            recipe: Recipe::default(),
            frozen: Groups::NONE,
            paused: false,
            step_to: 0,
            steps: None,
            seconds: None,
            resolution: None,
            samples: None,
            filigree: 0.0,
            mobility: 1.0,
            seed: 0,
            checkpoint: None,
        }
    }

    /// Follows a picture that keeps changing, for as long as the component is there.
    pub fn chase(target: Handle<Image>) -> Self {
        Self { recipe: Recipe::Chase, ..Self::from_image(target) }
    }

    /// The same learning for the next picture of a sequence. Insert it when this one has finished:
    /// the flames stay near where they are, so a morph between the two moves little.
    #[must_use]
    pub fn followed_by(&self, target: Handle<Image>) -> Self {
        const SEQUENCE_MOBILITY: f32 = 0.2;
        Self { target, mobility: self.mobility.min(SEQUENCE_MOBILITY), checkpoint: None, ..self.clone() }
    }

    /// Ends after this many steps.
    #[must_use]
    pub fn with_steps(self, steps: u32) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Ends after this long.
    #[must_use]
    pub fn with_seconds(self, seconds: f32) -> Self {
        Self { seconds: Some(seconds), ..self }
    }

    /// Sets the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the mask.
    #[must_use]
    pub fn with_mask(self, mask: Handle<Image>) -> Self {
        Self { mask: Some(mask), ..self }
    }

    /// Goes on from a [`Checkpoint`], if there is one. Its steps and time count towards the limits.
    #[must_use]
    pub fn resumed(self, checkpoint: Option<Checkpoint>) -> Self {
        Self { checkpoint, ..self }
    }

    /// Leaves these parameters exactly as they are.
    #[must_use]
    pub fn with_frozen(self, frozen: Groups) -> Self {
        Self { frozen, ..self }
    }

    /// Ends learning as soon as the steps under way are done, with the best flames so far.
    pub fn finish(&mut self) {
        self.seconds = Some(0.0);
        self.paused = false;
    }

    /// Whether it is paused, after so many steps.
    pub(super) fn rests_at(&self, steps: u32) -> bool {
        self.paused && steps >= self.step_to
    }

    /// How far a run is, from 0 to 1.
    pub(super) fn progress(&self, steps: u32, seconds: f32) -> f32 {
        share_done((steps, self.steps), (seconds, self.seconds), self.recipe != Recipe::Chase)
    }

    pub(super) fn validate(&self) -> Result<()> {
        limits::check_count("the resolution", self.resolution.unwrap_or(1).into(), limits::RESOLUTION)?;
        limits::check_count(
            "the number of samples a step",
            self.samples.unwrap_or(1).into(),
            limits::STEP_SAMPLES,
        )?;
        check_seconds(self.seconds)?;
        [("filigree", self.filigree), ("mobility", self.mobility)].into_iter().try_for_each(
            |(name, value)| {
                ensure((0.0..=1.0).contains(&value), || format!("{name} is {value}; it must be from 0 to 1"))
            },
        )
    }
}

/// From 0 to 1, by steps and seconds, each with its limit. A run with neither that `ends` takes a minute.
pub(super) fn share_done(steps: (u32, Option<u32>), seconds: (f32, Option<f32>), ends: bool) -> f32 {
    const DEFAULT_SECONDS: f32 = 60.0;
    let share = |done: f32, limit: f32| if done < limit { done / limit } else { 1.0 };
    let by_steps = steps.1.map_or(0.0, |limit| share(steps.0 as f32, limit as f32));
    let time_limit = seconds.1.or((steps.1.is_none() && ends).then_some(DEFAULT_SECONDS));
    by_steps.max(time_limit.map_or(0.0, |limit| share(seconds.0, limit)))
}

pub(super) fn check_seconds(seconds: Option<f32>) -> Result<()> {
    let seconds = seconds.unwrap_or(0.0);
    ensure(seconds >= 0.0, || format!("the time is {seconds} seconds; it must be at least 0"))
}

/// How the learning of this entity is going. Writing to it has no effect.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[non_exhaustive]
pub struct LearnProgress {
    /// Steps that are done.
    pub steps: u32,
    /// The mean squared error, smoothed over the last few steps. It rises when the recipe moves to
    /// a finer resolution. For a shape it is the energy.
    pub loss: Option<f32>,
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
    #[reflect(ignore)]
    pub(super) stage: Checkpoint,
    /// The time in full: after a few days, a frame's would add nothing to an `f32`.
    #[reflect(ignore)]
    clock: f64,
}

impl LearnProgress {
    /// The point that the run is at. There is none before its first step, or after its end.
    pub fn checkpoint(&self) -> Option<Checkpoint> {
        let Self { steps, seconds, finished, .. } = *self;
        (steps > 0 && !finished).then(|| Checkpoint { steps, seconds, ..self.stage.clone() })
    }

    pub(super) fn at(checkpoint: Option<&Checkpoint>) -> Self {
        let stage = checkpoint.cloned().unwrap_or_default();
        Self { steps: stage.steps, seconds: stage.seconds, clock: stage.seconds.into(), stage, ..default() }
    }

    pub(super) fn add_time(&mut self, frame: Duration) {
        self.clock += frame.as_secs_f64();
        self.seconds = self.clock as f32;
    }
}

/// Triggered on an entity when its learning ends. Its flames then hold the result.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct LearnFinished {
    /// The entity with the [`Learn`] or [`LearnShape`](crate::LearnShape).
    pub entity: Entity,
}
