//! One run of learning a shape: a step at a time, on a worker of the CPU back end.

use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::fit::{Fit, Fitted, ShapeJob};
use crate::error::{Result, ensure};
use crate::jobs::{CpuExecutor, Worker};
use crate::learn::LearnProgress;
use crate::learn::settings::{Limit, check_seconds};
use crate::model::{Shape, limits};
use crate::solid::Triangles;

/// The first steps give the roots their exponents, so they are taken however short the time.
const FEWEST_STEPS: u32 = 3;

/// The plugin's `LearnShape` without its mesh. Its docs explain each field.
#[derive(Clone, Copy, Debug)]
pub struct ShapeSettings {
    pub roots: u32,
    pub steps: Option<u32>,
    pub seconds: Option<f32>,
    pub seed: u64,
}

impl ShapeSettings {
    /// As many as the paper's bunny has.
    pub const DEFAULT_ROOTS: u32 = 331;

    pub fn validate(&self, shape: &Shape) -> Result<()> {
        let roots = if shape.roots.is_empty() { self.roots.into() } else { shape.roots.len() as u64 + 1 };
        ensure(roots >= 2, || format!("the number of roots is {roots}; it must be at least 2"))?;
        limits::check("the number of roots that are learned", roots, limits::LEARNED_ROOTS)?;
        check_seconds(self.seconds).and_then(|()| shape.validate())
    }
}

/// What learning changes: `to` with that of `from`.
fn with_fit(to: &Shape, from: &Shape) -> Shape {
    let Shape { origin, unit, bounds, constant, origin_exponent, roots, .. } = from.clone();
    Shape { origin, unit, bounds, constant, origin_exponent, roots, ..to.clone() }
}

/// A step that has not reported yet.
struct PendingStep {
    /// The shape that it set out from.
    before: Shape,
    sent: Instant,
}

pub struct ShapeSession {
    mesh: Arc<Triangles>,
    worker: Box<dyn Worker<ShapeJob, Fitted>>,
    pending: Option<PendingStep>,
    /// The seconds of each step, sorted.
    timings: Vec<f32>,
}

impl ShapeSession {
    pub fn new(mesh: Arc<Triangles>, executor: &CpuExecutor) -> Self {
        Self { mesh, worker: executor.worker(Fit::work), pending: None, timings: Vec::new() }
    }

    /// What a step has made of `shape`, if one has reported.
    pub fn receive(&mut self, shape: &Shape, progress: &mut LearnProgress) -> Result<Option<Shape>> {
        let Some(outcome) = self.worker.poll() else { return Ok(None) };
        let Some(PendingStep { before, sent }) = self.pending.take() else { return Ok(None) };
        let Fitted { shape: fitted, energy, iou } = outcome?;
        if energy.is_some() {
            let seconds = sent.elapsed().as_secs_f32();
            self.timings.insert(self.timings.partition_point(|&other| other < seconds), seconds);
            progress.steps = progress.steps.saturating_add(1);
            progress.seconds_per_step = self.timings[(self.timings.len() - 1) / 2];
        }
        // An edit of what is learned wins over the step.
        if with_fit(shape, &before) != *shape {
            return Ok(None);
        }
        (progress.loss, progress.iou, progress.finished) =
            (energy.or(progress.loss), Some(iou), energy.is_none());
        Ok(Some(with_fit(shape, &fitted)))
    }

    /// Counts the time of a `frame`, and starts a step unless one is under way.
    pub fn send(
        &mut self,
        settings: ShapeSettings,
        shape: &Shape,
        progress: &mut LearnProgress,
        frame: Duration,
    ) {
        let ShapeSettings { roots, steps, seconds, seed } = settings;
        progress.add_time(frame);
        progress.fraction =
            Limit { steps, seconds, has_default: true }.share_done(progress.steps, progress.seconds);
        if self.pending.is_none() {
            let step = progress.steps;
            let progress = if steps.is_none() && step < FEWEST_STEPS { 0.0 } else { progress.fraction };
            self.worker.submit(ShapeJob {
                mesh: self.mesh.clone(),
                shape: shape.clone(),
                roots,
                seed,
                step,
                progress,
            });
            self.pending = Some(PendingStep { before: shape.clone(), sent: Instant::now() });
        }
    }
}
