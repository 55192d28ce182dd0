//! What the user has asked of a run of learning.

use bevy_color::Srgba;

use super::Recipe;
use super::exact::MOST_MAPS;
use crate::error::{Result, ensure};
use crate::model::{Artwork, Checkpoint, Flame, Groups, Palette, limits};

const DEFAULT_SECONDS: f32 = 60.0;

/// The plugin's `Learn` without its images. Its docs explain each field.
#[derive(Clone, Debug)]
pub struct LearnSettings {
    pub recipe: Recipe,
    pub frozen: Groups,
    pub paused: bool,
    pub step_to: u32,
    pub steps: Option<u32>,
    pub seconds: Option<f32>,
    pub resolution: Option<u32>,
    pub samples: Option<u32>,
    pub generators: Option<u32>,
    pub filigree: f32,
    pub mobility: f32,
    pub trails: f32,
    pub steps_per_frame: Option<u32>,
    pub palette: Option<Palette>,
    pub seed: u64,
    pub checkpoint: Option<Checkpoint>,
}

impl Default for LearnSettings {
    fn default() -> Self {
        Self {
            recipe: Recipe::default(),
            frozen: Groups::NONE,
            paused: false,
            step_to: 0,
            steps: None,
            seconds: None,
            resolution: None,
            samples: None,
            generators: None,
            filigree: 0.0,
            mobility: 1.0,
            trails: 0.0,
            steps_per_frame: None,
            palette: None,
            seed: 0,
            checkpoint: None,
        }
    }
}

impl LearnSettings {
    /// The most mobility for each picture of a sequence after the first.
    pub const SEQUENCE_MOBILITY: f32 = 0.2;

    /// The artwork's background, if learning may not change it.
    pub(super) fn fixed_background(&self, Artwork { composition, .. }: &Artwork) -> Option<Srgba> {
        let is_fixed = self.frozen.contains(Groups::BACKGROUND) || composition.locks.contains("background");
        is_fixed.then_some(composition.background)
    }

    /// Whether it is paused, after so many steps.
    pub(super) fn rests_at(&self, steps: u32) -> bool {
        self.paused && steps >= self.step_to
    }

    /// How far a run is, from 0 to 1.
    pub(super) fn progress(&self, steps: u32, seconds: f32) -> f32 {
        self.limit(None).share_done(steps, seconds)
    }

    /// When a run ends. If the user has set no limit, it takes so many `usual_steps`, or else the usual time.
    pub(super) fn limit(&self, usual_steps: Option<u32>) -> Limit {
        let has_default = self.recipe != Recipe::Chase;
        match usual_steps.filter(|_| has_default && self.is_open_ended()) {
            Some(steps) => Limit { steps: Some(steps), seconds: Some(DEFAULT_SECONDS), has_default },
            None => Limit { steps: self.steps, seconds: self.seconds, has_default },
        }
    }

    pub(crate) fn is_open_ended(&self) -> bool {
        self.steps.is_none() && self.seconds.is_none()
    }

    /// Whether the flames that are only a guess may be replaced by a start that suits the target.
    pub(crate) fn may_place(&self) -> bool {
        self.recipe != Recipe::Paper
            && (self.frozen - (Groups::BACKGROUND | Groups::TONE | Groups::NODES)) == Groups::NONE
    }

    /// Whether the parts of a layer may be moved or replaced, other than by the gradient.
    pub(crate) fn may_rearrange(&self, flame: &Flame) -> bool {
        self.may_place() && !flame.has_locks()
    }

    pub fn validate(&self) -> Result<()> {
        limits::check_count("the resolution", self.resolution.unwrap_or(1).into(), limits::RESOLUTION)?;
        limits::check_count(
            "the number of samples a step",
            self.samples.unwrap_or(1).into(),
            limits::STEP_SAMPLES,
        )?;
        let steps_per_frame = self.steps_per_frame.unwrap_or(1).into();
        limits::check_count("the number of steps for each frame", steps_per_frame, limits::FRAME_STEPS)?;
        check_seconds(self.seconds)?;
        if let Some(palette) = &self.palette {
            palette.validate()?;
            ensure(self.recipe != Recipe::Exact, || {
                "the exact recipe takes its colours from the target, not from a palette".into()
            })?;
        }
        if let Some(count) = self.generators.filter(|_| self.recipe == Recipe::Exact) {
            ensure((2..=MOST_MAPS).contains(&(count as usize)), || {
                format!("the number of generators is {count}; the exact recipe finds from 2 to {MOST_MAPS}")
            })?;
        }
        [("filigree", self.filigree), ("mobility", self.mobility), ("trails", self.trails)]
            .into_iter()
            .try_for_each(|(name, value)| {
                ensure((0.0..=1.0).contains(&value), || format!("{name} is {value}; it must be from 0 to 1"))
            })
    }
}

/// When a run ends.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub steps: Option<u32>,
    pub seconds: Option<f32>,
    /// Whether, with neither, it ends after a minute.
    pub has_default: bool,
}

impl Limit {
    /// From 0 to 1.
    pub fn share_done(self, steps: u32, seconds: f32) -> f32 {
        let share = |done: f32, limit: f32| if done < limit { done / limit } else { 1.0 };
        let by_steps = self.steps.map_or(0.0, |limit| share(steps as f32, limit as f32));
        let time_limit =
            self.seconds.or((self.steps.is_none() && self.has_default).then_some(DEFAULT_SECONDS));
        by_steps.max(time_limit.map_or(0.0, |limit| share(seconds, limit)))
    }
}

pub(super) fn check_seconds(seconds: Option<f32>) -> Result<()> {
    let seconds = seconds.unwrap_or(0.0);
    ensure(seconds >= 0.0, || format!("the time is {seconds} seconds; it must be at least 0"))
}
