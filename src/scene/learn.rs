//! What a user adds to a composition to make it learn, and reads to follow it.

use bevy::prelude::*;

use crate::learn::{LearnProgress, LearnSettings, Recipe};
use crate::model::{Checkpoint, Composition, Groups, Palette};

/// Makes the [`Composition`] on this entity learn a picture.
///
/// Its flames change as it learns, and you may edit them meanwhile: your edit wins. Flames made by
/// [`Flame::random`](crate::Flame::random) are first placed on the target; all others go on from
/// where they are. A composition with no flames gets four. It takes on the target's aspect.
///
/// Every field but the palette can be changed while it learns. Insert the component again to learn once more.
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
    /// Ends after this long. With neither limit, learning takes a minute. A motif ends sooner, once it has stopped
    /// improving, and a chase never ends.
    pub seconds: Option<f32>,
    /// The long side at which pictures are compared, in place of the recipe's schedule.
    pub resolution: Option<u32>,
    /// Samples of each layer in each step, in place of the recipe's schedule.
    pub samples: Option<u32>,
    /// For [`Recipe::Exact`]: the number of maps, from 2 to 24. Without it, as few as explain the target.
    #[reflect(default)]
    pub generators: Option<u32>,
    /// From 0, the closest likeness, to 1, the most open filigree.
    pub filigree: f32,
    /// A factor, from 0 to 1, on how fast the geometry moves.
    pub mobility: f32,
    /// For a chase: from 0, which follows the picture tightly, to 1, where what moves leaves dreamy trails.
    #[reflect(default)]
    pub trails: f32,
    /// For a chase: the steps for each frame that it takes up. By default they are 6, or fewer on a slow back end.
    #[reflect(default)]
    pub steps_per_frame: Option<u32>,
    /// The only colours to learn with. Each copy, generator and figure takes one of them, as does the background, unless
    /// that is frozen. It is read as a run starts.
    #[reflect(default)]
    pub palette: Option<Palette>,
    /// Decides the starting point and every random draw.
    pub seed: u64,
    #[reflect(ignore, clone)]
    checkpoint: Option<Checkpoint>,
    /// What `seconds` was before [`finish`](Self::finish) set it to 0.
    #[reflect(ignore, clone)]
    seconds_before_finish: Option<Option<f32>>,
}

impl Learn {
    /// Learns for up to a minute with the default recipe.
    pub fn from_image(target: Handle<Image>) -> Self {
        let defaults = LearnSettings::default();
        Self {
            target,
            mask: None,
            recipe: defaults.recipe,
            frozen: defaults.frozen,
            paused: defaults.paused,
            step_to: defaults.step_to,
            steps: defaults.steps,
            seconds: defaults.seconds,
            resolution: defaults.resolution,
            samples: defaults.samples,
            generators: defaults.generators,
            filigree: defaults.filigree,
            mobility: defaults.mobility,
            trails: defaults.trails,
            steps_per_frame: defaults.steps_per_frame,
            palette: defaults.palette,
            seed: defaults.seed,
            checkpoint: defaults.checkpoint,
            seconds_before_finish: None,
        }
    }

    /// Follows a picture that keeps changing, for as long as the component is there. The flames rest where it rests,
    /// travel with what moves, and are placed afresh at a cut. A [motif](crate::Flame::into_motif) follows it best.
    pub fn chase(target: Handle<Image>) -> Self {
        Self { recipe: Recipe::Chase, ..Self::from_image(target) }
    }

    /// The same learning for the next picture of a sequence. Insert it when this one has finished:
    /// the flames stay near where they are, so a morph between the two moves little.
    #[must_use]
    pub fn followed_by(&self, target: Handle<Image>) -> Self {
        Self { target, mobility: self.mobility.min(LearnSettings::SEQUENCE_MOBILITY), ..self.again() }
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

    /// Sets the way of learning.
    #[must_use]
    pub fn with_recipe(self, recipe: Recipe) -> Self {
        Self { recipe, ..self }
    }

    /// Compares pictures at this long side, for the whole run.
    #[must_use]
    pub fn with_resolution(self, resolution: u32) -> Self {
        Self { resolution: Some(resolution), ..self }
    }

    /// Takes so many samples of each layer in each step, for the whole run.
    #[must_use]
    pub fn with_samples(self, samples: u32) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// Makes [`Recipe::Exact`] find so many maps.
    #[must_use]
    pub fn with_generators(self, generators: u32) -> Self {
        Self { generators: Some(generators), ..self }
    }

    /// From 0, the closest likeness, to 1, the most open filigree.
    #[must_use]
    pub fn with_filigree(self, filigree: f32) -> Self {
        Self { filigree, ..self }
    }

    /// Slows the geometry down by this factor, from 0 to 1.
    #[must_use]
    pub fn with_mobility(self, mobility: f32) -> Self {
        Self { mobility, ..self }
    }

    /// For a chase: from 0, which follows the picture tightly, to 1, where what moves leaves dreamy trails.
    #[must_use]
    pub fn with_trails(self, trails: f32) -> Self {
        Self { trails, ..self }
    }

    /// For a chase: takes so many steps for each frame.
    #[must_use]
    pub fn with_steps_per_frame(self, steps: u32) -> Self {
        Self { steps_per_frame: Some(steps), ..self }
    }

    /// Learns with these colours alone.
    #[must_use]
    pub fn with_palette(self, palette: Palette) -> Self {
        Self { palette: Some(palette), ..self }
    }

    /// Starts paused, or not.
    #[must_use]
    pub fn with_paused(self, paused: bool) -> Self {
        Self { paused, ..self }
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

    /// Ends learning as soon as the steps under way are done, with the best flames so far. A run that
    /// [follows](Self::followed_by) gets the time that this one was given.
    pub fn finish(&mut self) {
        let asked = self.seconds.replace(0.0);
        if asked != Some(0.0) {
            self.seconds_before_finish = Some(asked);
        }
        self.paused = false;
    }

    /// The same learning from the start, with the time that was asked for before any [`finish`](Self::finish).
    pub(super) fn again(&self) -> Self {
        let asked = self.seconds_before_finish.filter(|_| self.seconds == Some(0.0));
        Self {
            seconds: asked.unwrap_or(self.seconds),
            seconds_before_finish: None,
            checkpoint: None,
            ..self.clone()
        }
    }

    pub(super) fn settings(&self) -> LearnSettings {
        LearnSettings {
            recipe: self.recipe,
            frozen: self.frozen,
            paused: self.paused,
            step_to: self.step_to,
            steps: self.steps,
            seconds: self.seconds,
            resolution: self.resolution,
            samples: self.samples,
            generators: self.generators,
            filigree: self.filigree,
            mobility: self.mobility,
            trails: self.trails,
            steps_per_frame: self.steps_per_frame,
            palette: self.palette.clone(),
            seed: self.seed,
            checkpoint: self.checkpoint.clone(),
        }
    }
}

/// Triggered on an entity when its learning ends. Its flames then hold the result.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct LearnFinished {
    /// The entity with the [`Learn`] or [`LearnShape`](crate::LearnShape).
    pub entity: Entity,
}
