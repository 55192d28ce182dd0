//! The learning of one composition, by whichever [`Run`] its recipe asks for.

use std::time::Duration;

use bevy_color::prelude::*;

use super::chase::Chase;
use super::descent::Descent;
use super::exact::ExactRun;
use super::learnable::ask_leader;
use super::palette::Colors;
use super::{LearnProgress, LearnSettings, Learnable, Recipe, Target, start};
use crate::error::{FlameError, Result};
use crate::jobs::Executor;
use crate::model::{Artwork, Flame, Palette, Tone, with_long_side};
use crate::plan::random;
use crate::variation::Variations;

/// What a session needs from the world around it.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub learn: &'a LearnSettings,
    pub variations: &'a Variations,
    pub executor: &'a dyn Executor,
}

/// What lasts from one run to the next, when the recipe changes.
pub struct State {
    /// The flames of the moment.
    pub artwork: Artwork,
    pub progress: LearnProgress,
    /// What the back end could not do. It is not asked again until something changes.
    pub failure: Option<FlameError>,
    /// In the `colors`, if there are any.
    pub(super) target: Target,
    /// Those of the palette that the run started with.
    pub(super) colors: Option<Colors>,
}

impl State {
    /// The background to learn the target on. If the flames start `afresh`, it owes nothing to the one there is.
    pub(super) fn suited_background(&self, afresh: bool, learn: &LearnSettings) -> Srgba {
        let (Self { artwork, target, .. }, own) = (self, self.artwork.composition.background);
        if learn.fixed_background(artwork).is_some() {
            return own;
        }
        if target.is_transparent() {
            return if target.is_rendered { own } else { Srgba::NONE };
        }
        let first =
            |kind: &dyn Learnable| kind.first_background(&target.goal(start::RESOLUTION, Srgba::NONE));
        self.in_palette(if afresh { ask_leader(artwork, first) } else { own.with_alpha(1.0) })
    }

    /// The nearest background that the palette allows.
    pub(super) fn in_palette(&self, background: Srgba) -> Srgba {
        self.colors.as_ref().map_or(background, |colors| colors.nearest_background(background))
    }
}

/// A way of learning. It never blocks: it sends jobs to workers, and takes in their results in later frames.
pub(super) trait Run: Send + Sync {
    /// Whether it can go on with these settings. If not, the session starts another.
    fn suits(&self, learn: &LearnSettings) -> bool;

    /// Makes `artwork` the flames of the moment, and follows any change in the settings.
    fn load(&mut self, state: &mut State, artwork: Artwork, context: Context) -> Result<()>;

    /// Like [`load`](Self::load), for flames that the user has changed.
    fn edit(&mut self, state: &mut State, artwork: Artwork, context: Context) -> Result<()> {
        self.load(state, artwork, context)
    }

    /// Whether it can advance without a [`load`](Self::load).
    fn is_loaded(&self) -> bool {
        true
    }

    /// The state has another target. One that `is_new`, and is no next frame, gets the whole schedule.
    fn retarget(&mut self, state: &State, is_new: bool, learn: &LearnSettings);

    /// Whether it has done all that the latest frame of a chase asks for.
    fn has_caught_up(&self) -> bool {
        false
    }

    /// Drops the jobs under way, whose back end has gone.
    fn change_backend(&mut self) {}

    /// Takes in the results that have come, and sends jobs of about `allowance` samples. Returns the samples that it sent.
    fn advance(
        &mut self,
        state: &mut State,
        context: Context,
        frame: Duration,
        allowance: u64,
    ) -> Result<u64>;
}

pub struct Session {
    pub state: State,
    run: Box<dyn Run>,
}

impl Session {
    /// The layers that an artwork with none is given.
    pub const DEFAULT_LAYERS: u64 = 4;

    /// Fits the composition to the target, and places the flames that are only random.
    pub fn new(mut artwork: Artwork, target: Target, context: Context) -> Result<Self> {
        const DEFAULT_GENERATORS: usize = 64;
        let learn = context.learn;
        if let Some(leader) = learn.checkpoint.as_ref().and_then(|checkpoint| checkpoint.leader.as_deref()) {
            artwork.clone_from(leader);
        }
        artwork.validate()?;
        context.variations.check(&artwork)?;
        if artwork.flames.is_empty() && learn.recipe != Recipe::Exact {
            artwork.flames.extend(
                (0..Self::DEFAULT_LAYERS)
                    .map(|layer| Flame::random(DEFAULT_GENERATORS, random::derive(learn.seed, layer))),
            );
        }
        learn.palette.iter().try_for_each(Palette::validate)?;
        let colors = learn.palette.as_ref().map(|palette| Colors::new(palette, &target));
        let target = colors.iter().fold(target, |target, colors| colors.recolor(target));
        let size = with_long_side(target.size, artwork.composition.size.max_element());
        if std::mem::replace(&mut artwork.composition.size, size) != size {
            // What lay outside the old frame could not be learned through a distortion.
            artwork.composition.graph_frame = None;
        }
        if learn.recipe == Recipe::Paper {
            artwork
                .flames
                .iter_mut()
                .filter(|flame| flame.is_unplaced && flame.palette.is_none())
                .for_each(|flame| flame.tone = Tone::Peak);
        }
        let progress = LearnProgress::at(learn.checkpoint.as_ref());
        let mut state = State { artwork, progress, failure: None, target, colors };
        let is_afresh = state.artwork.flames.iter().all(|flame| flame.is_unplaced || flame.unknown.is_some());
        state.artwork.composition.background = state.suited_background(is_afresh, learn);
        let run: Box<dyn Run> = match learn.recipe {
            Recipe::Chase => Box::new(Chase::new(&mut state, context)?),
            // It places the flames, from which the exact search then starts.
            _ => Box::new(Descent::new(&mut state, context)?),
        };
        Ok(Self { run, state })
    }

    /// Goes on with another target. One that `is_new`, and no next frame, gets the whole schedule.
    pub fn retarget(&mut self, target: Target, is_new: bool, learn: &LearnSettings) {
        self.state.target = self.state.colors.iter().fold(target, |target, colors| colors.recolor(target));
        self.state.failure.take_if(|_| is_new);
        self.run.retarget(&self.state, is_new, learn);
    }

    /// Drops the steps under way. The next [`load`](Self::load) gives the flames to a new worker.
    pub fn change_backend(&mut self) {
        self.state.failure = None;
        self.run.change_backend();
    }

    pub fn is_loaded(&self) -> bool {
        self.run.is_loaded()
    }

    /// Whether a chase has just taken all of its steps for the latest target. If it is always given the next one then, its
    /// flames do not depend on timing.
    pub fn has_caught_up(&self) -> bool {
        self.run.has_caught_up()
    }

    /// Takes over flames that the user has changed.
    pub fn edit(&mut self, artwork: Artwork, context: Context) -> Result<()> {
        self.run.edit(&mut self.state, artwork, context)
    }

    /// Makes `artwork` the flames of the moment, and follows any change in what is learned.
    pub fn load(&mut self, artwork: Artwork, context: Context) -> Result<()> {
        self.run.load(&mut self.state, artwork, context)
    }

    /// Takes in the reports that have come, and sends jobs of about `allowance` samples. Returns
    /// the samples that it sent.
    pub fn advance(&mut self, context: Context, frame: Duration, allowance: u64) -> Result<u64> {
        self.state.failure.clone().map_or(Ok(()), Err)?;
        if !self.run.suits(context.learn) {
            self.state.progress.is_exact = None;
            self.run = match context.learn.recipe {
                Recipe::Exact => Box::new(ExactRun::new(&self.state, context)?),
                Recipe::Chase => Box::new(Chase::new(&mut self.state, context)?),
                Recipe::Fast | Recipe::Paper => {
                    let mut descent = Descent::new(&mut self.state, context)?;
                    descent.retarget(&self.state, true, context.learn);
                    Box::new(descent)
                }
            };
            self.load(self.state.artwork.clone(), context)?;
        }
        self.run.advance(&mut self.state, context, frame, allowance)
    }
}
