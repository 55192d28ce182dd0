//! One run of the search: a step at a time, on a worker of the CPU, whichever back end draws.

use std::sync::Arc;
use std::time::Duration;

use bevy_color::prelude::*;

use super::picture::Picture;
use super::search::Search;
use crate::error::Result;
use crate::jobs::{CpuExecutor, Worker};
use crate::learn::session::Run;
use crate::learn::{Context, LearnSettings, Recipe, State, Target};
use crate::model::{Artwork, Flame};

/// What a search starts from.
struct Task {
    target: Target,
    fixed_background: Option<Srgba>,
    /// The composition's flame, if it has just one.
    start: Option<Flame>,
    count: Option<u32>,
    seed: u64,
}

/// The best system after a step.
struct Report {
    flame: Flame,
    background: Srgba,
    mismatch: f32,
    is_exact: bool,
    is_done: bool,
}

fn step(state: &mut Option<(Picture, Search)>, task: &Arc<Task>) -> Result<Report> {
    let _span = tracing::info_span!("exact search job").entered();
    let (picture, search) = match state {
        Some(state) => state,
        None => {
            let picture = Picture::new(&task.target, task.fixed_background)?;
            let mut search =
                Search::new(picture.subject()?, task.count.map(|count| count as usize), task.seed);
            if let Some(maps) = task.start.as_ref().and_then(|flame| picture.maps_of(&search.subject, flame))
            {
                search.start_from(&maps);
            }
            state.insert((picture, search))
        }
    };
    search.step();
    Ok(Report {
        flame: picture.flame(&search.subject, &search.maps()),
        background: picture.background(),
        mismatch: search.best.mismatch,
        is_exact: search.best.is_exact,
        is_done: search.is_done(),
    })
}

pub struct ExactRun {
    task: Arc<Task>,
    worker: Box<dyn Worker<Arc<Task>, Report>>,
    is_pending: bool,
    /// The last that was reported.
    flame: Option<Flame>,
    /// Whether there is a new target.
    is_stale: bool,
}

impl ExactRun {
    pub fn new(State { artwork, target, .. }: &State, context: Context) -> Result<Self> {
        let task = Task {
            target: target.clone(),
            fixed_background: context.learn.fixed_background(artwork),
            start: artwork.flames.first().filter(|_| artwork.flames.len() == 1).cloned(),
            count: context.learn.generators,
            seed: context.learn.seed,
        };
        let cpu = context.executor.as_cpu().cloned().map_or_else(|| CpuExecutor::new(0), Ok)?;
        Ok(Self {
            task: Arc::new(task),
            worker: cpu.worker(step),
            is_pending: false,
            flame: None,
            is_stale: false,
        })
    }
}

impl Run for ExactRun {
    fn suits(&self, learn: &LearnSettings) -> bool {
        learn.recipe == Recipe::Exact && learn.generators == self.task.count && !self.is_stale
    }

    fn load(&mut self, state: &mut State, artwork: Artwork, context: Context) -> Result<()> {
        context.learn.validate()?;
        artwork.validate()?;
        context.variations.check(&artwork).map(|()| state.artwork = artwork)
    }

    fn retarget(&mut self, _: &State, is_new: bool, _: &LearnSettings) {
        self.is_stale |= is_new;
    }

    /// Takes in a step that has ended, and starts the next. It sends the back end no samples.
    fn advance(
        &mut self,
        state: &mut State,
        Context { learn, .. }: Context,
        frame: Duration,
        _: u64,
    ) -> Result<u64> {
        let (State { artwork, progress, failure, .. }, mut is_done) = (state, false);
        progress.add_time(if learn.paused { Duration::ZERO } else { frame });
        if let Some(report) = self.worker.poll() {
            self.is_pending = false;
            let report =
                report.inspect_err(|error| (*failure, self.is_stale) = (Some(error.clone()), true))?;
            progress.steps = progress.steps.saturating_add(1);
            progress.seconds_per_step = progress.seconds / progress.steps as f32;
            (progress.loss, progress.is_exact, is_done) =
                (Some(report.mismatch), Some(report.is_exact), report.is_done);
            if self.flame.as_ref() != Some(&report.flame) {
                artwork.composition.background = report.background;
                artwork.flames = vec![self.flame.insert(report.flame).clone()];
            }
        }
        progress.fraction = if is_done { 1.0 } else { learn.progress(progress.steps, progress.seconds) };
        // The first step is taken however short the time, so that there is a result.
        progress.finished = progress.fraction >= 1.0 && !self.is_pending && self.flame.is_some();
        if !(self.is_pending || progress.finished || learn.rests_at(progress.steps)) {
            self.worker.submit(self.task.clone());
            self.is_pending = true;
        }
        Ok(0)
    }
}
