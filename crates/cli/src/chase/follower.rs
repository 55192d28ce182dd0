//! Gives a chase its frames one at a time, and waits for the flames of each.

use std::time::Duration;

use fractal_flames_engine::jobs::Executor;
use fractal_flames_engine::learn::chase::{FRAME_SIDE, USUAL_STEPS};
use fractal_flames_engine::learn::{Context, LearnSettings, Pixels, Session, Target};
use fractal_flames_engine::math::from_bytes;
use fractal_flames_engine::{Artwork, FlameError, Recipe, Variations};
use image::{DynamicImage, RgbaImage};

use crate::runner::{Runner, Still};
use crate::{Result, files};

pub struct Follower {
    session: Session,
    settings: LearnSettings,
    variations: Variations,
    /// The video's time that the session has not been told of.
    elapsed: Duration,
    /// [`Runner::backend_changes`], as the session knows it.
    backend_changes: u32,
}

fn target(frame: &RgbaImage) -> Result<Target, FlameError> {
    let size = frame.dimensions().into();
    Target::new(size, Pixels::from_fn(size, FRAME_SIDE, |x, y| from_bytes(frame[(x, y)].0))?, None)
}

impl Follower {
    /// Starts on the `first` frame.
    pub fn new(start: Artwork, settings: LearnSettings, first: &RgbaImage, runner: &Runner) -> Result<Self> {
        // Left open, the steps would depend on the speed of the machine.
        let steps_per_frame = settings.steps_per_frame.or(Some(USUAL_STEPS));
        let settings = LearnSettings { recipe: Recipe::Chase, steps_per_frame, ..settings };
        settings.validate()?;
        let variations = files::variations().clone();
        let context = Context { learn: &settings, variations: &variations, executor: runner.executor()? };
        let session = Session::new(start, target(first)?, context)?;
        Ok(Self {
            session,
            settings,
            variations,
            elapsed: Duration::ZERO,
            backend_changes: runner.backend_changes(),
        })
    }

    /// The next frame, so long after the last. Call [`flames`](Self::flames) between two.
    pub fn give(&mut self, frame: &RgbaImage, seconds: f32) -> Result<()> {
        self.elapsed += Duration::try_from_secs_f32(seconds).unwrap_or_default();
        self.session.retarget(target(frame)?, false, &self.settings);
        Ok(())
    }

    fn advance(&mut self, executor: &dyn Executor, backend_changes: u32) -> Result<(), FlameError> {
        if self.session.has_caught_up() {
            return Ok(());
        }
        if std::mem::replace(&mut self.backend_changes, backend_changes) != backend_changes {
            self.session.change_backend();
        }
        let context = Context { learn: &self.settings, variations: &self.variations, executor };
        if !self.session.is_loaded() {
            self.session.load(self.session.state.artwork.clone(), context)?;
        }
        self.session.advance(context, std::mem::take(&mut self.elapsed), u64::MAX).map(drop)
    }

    /// Waits for the flames of the frame that was given last. One seed always gives the same.
    pub fn flames(&mut self, runner: &mut Runner) -> Result<Artwork> {
        loop {
            self.advance(runner.executor()?, runner.backend_changes())?;
            if self.session.has_caught_up() {
                // With the dormant copies, so that all frames have one structure and the drawing keeps its textures.
                return Ok(self.session.state.artwork.clone());
            }
            runner.wait()?;
        }
    }

    /// Draws a picture. Meanwhile the frame that was given last is learned, so that no core waits.
    pub fn draw(&mut self, runner: &mut Runner, still: Still) -> Result<DynamicImage> {
        runner.draw_meanwhile(still, |runner, _| self.advance(runner.executor()?, runner.backend_changes()))
    }
}
