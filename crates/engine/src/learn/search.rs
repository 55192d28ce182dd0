//! Runs the global search for each figure that has something [`Unknown`], before gradient descent starts.
//!
//! It runs on background threads, on either back end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::Poll;

use bevy_color::prelude::*;

use super::task::Task;
use super::{Callback, Context, LearnSettings, Stop, Target};
use crate::error::Result;
use crate::model::{Artwork, Flame, Unknown};
use crate::plan::Goal;

/// The share of a run's time that a search may take.
const MOST_TIME: f32 = 0.8;

/// What every search is given.
#[derive(Clone, Copy)]
pub struct SearchContext<'a> {
    pub goal: &'a Goal,
    pub unknown: Unknown,
    /// The background, if learning may not change it.
    pub fixed_background: Option<Srgba>,
    pub seed: u64,
    pub stop_early: &'a AtomicBool,
}

impl SearchContext<'_> {
    /// Whether time has run out, so that all optional work is skipped.
    pub fn stops_early(&self) -> bool {
        self.stop_early.load(Ordering::Relaxed)
    }
}

/// What the search for one figure found.
#[derive(Clone)]
pub struct Found {
    /// Its figure and final affine replace the layer's, and its locks are added to the layer's.
    pub layer: Flame,
    pub background: Option<Srgba>,
    /// Whether it lies on the target to within a pixel or so, and needs no coarse start.
    pub is_close: bool,
}

impl Found {
    pub fn close(layer: Flame, background: Option<Srgba>) -> Self {
        Self { layer, background, is_close: true }
    }
}

/// Each with the index of its layer.
type Findings = Vec<(usize, Found)>;

/// A search that runs in the background. Dropping it makes the search stop early.
pub(super) struct FigureSearch {
    task: Task<Findings>,
    result: Option<Result<Findings>>,
    stop_early: Arc<AtomicBool>,
    is_applied: bool,
}

impl FigureSearch {
    /// Starts a search, unless no figure has anything unknown.
    pub fn start(artwork: &Artwork, target: &Target, learn: &LearnSettings) -> Option<Self> {
        artwork.flames.iter().find(|flame| flame.figure.is_some() && flame.unknown.is_some())?;
        let (fixed_background, seed) = (learn.fixed_background(artwork), learn.seed);
        let (flames, target, flag) =
            (artwork.flames.clone(), target.clone(), Arc::new(AtomicBool::new(false)));
        let stop_early = flag.clone();
        let work = move || {
            let goal = &target.goal(target.pixels.size.max_element(), Srgba::NONE);
            let search = |(index, flame): (usize, &Flame)| {
                let context = SearchContext {
                    goal,
                    unknown: flame.unknown?,
                    fixed_background,
                    seed,
                    stop_early: &stop_early,
                };
                let found = flame.kind().search(context).transpose()?;
                Some(found.and_then(|found| found.layer.validate().map(|()| (index, found))))
            };
            flames.iter().enumerate().filter_map(search).collect()
        };
        Some(Self { task: Task::start(work), result: None, stop_early: flag, is_applied: false })
    }

    /// Makes the search stop early, with the best candidates that it has.
    fn hurry(&self) {
        self.stop_early.store(true, Ordering::Relaxed);
    }
}

impl Callback for FigureSearch {
    fn next_stop(&self) -> f32 {
        if self.is_applied { f32::INFINITY } else { 0.0 }
    }

    fn on_target(&mut self, artwork: &Artwork, target: &Target, is_new: bool, learn: &LearnSettings) {
        if is_new && !self.is_applied {
            match Self::start(artwork, target, learn) {
                Some(search) => *self = search,
                None => self.is_applied = true,
            }
        }
    }

    fn at_stop(&mut self, stop: &mut Stop, _: Context) -> Result<Poll<()>> {
        if stop.now > MOST_TIME {
            self.hurry();
        }
        self.result = self.result.take().or_else(|| self.task.take());
        let Some(findings) = self.result.clone().transpose()? else { return Ok(Poll::Pending) };
        let Artwork { composition, flames, .. } = &mut stop.artwork;
        for (index, Found { layer, background, .. }) in &findings {
            composition.background = background.unwrap_or(composition.background);
            // A layer that was replaced during the search is left alone.
            if let Some(flame) = flames.get_mut(*index).filter(|flame| flame.unknown.is_some()) {
                (flame.figure, flame.final_affine) = (layer.figure.clone(), layer.final_affine);
                layer.locks.names().for_each(|lock| flame.locks.set(lock, true));
            }
        }
        flames.iter_mut().for_each(|flame| flame.unknown = None);
        let is_close = !findings.is_empty() && findings.iter().all(|(_, found)| found.is_close);
        (stop.rewinds, stop.polishes, self.is_applied) = (true, is_close, true);
        Ok(Poll::Ready(()))
    }
}

impl Drop for FigureSearch {
    fn drop(&mut self) {
        self.hurry();
    }
}
