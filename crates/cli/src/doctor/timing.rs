//! How fast a back end samples, warps and learns.

use std::time::{Duration, Instant};

use bevy_math::UVec2;
use fractal_flames_engine::checkup::learning_job;
use fractal_flames_engine::draw::{Delivery, Drawing, Subject};
use fractal_flames_engine::jobs::{Plan, Step};
use fractal_flames_engine::plan::{Chains, OptimizerStep, ParameterRule};
use fractal_flames_engine::{Artwork, Composition, DrawMethod, Flame, Groups, Variations};
use serde::Serialize;

use super::wait;
use crate::{Host, Result};

/// Work is doubled until it takes this long, so that the wait for its result counts for little.
const LONG_ENOUGH: Duration = Duration::from_millis(600);
const GENERATORS: usize = 24;

/// In millions a second.
#[derive(Serialize)]
pub struct Speeds {
    pub drawn_samples: f64,
    pub warped_pixels: f64,
    pub learned_samples: f64,
}

pub fn measure(host: &mut dyn Host) -> Result<Speeds> {
    let artwork =
        |side: u32| Artwork::new(Composition::new(UVec2::splat(side)), [Flame::random(GENERATORS, 1)]);
    let drawn_samples = rate(|times| {
        let mut artwork = artwork(512);
        artwork.composition.quality = 4.0 * times as f32;
        let samples = artwork.composition.samples();
        draw(host, artwork, DrawMethod::Sample, 1).map(|()| samples)
    })?;
    let warped_pixels =
        rate(|times| draw(host, artwork(1024), DrawMethod::Warp, times).map(|()| times << 20))?;
    let learned_samples = rate(|times| {
        let artwork = artwork(128);
        let plan = Plan::new(&artwork, &Variations::default(), Some(&|_| Groups::ALL), None)?;
        let step = Step {
            chains: Chains::for_learning(1, 1 << 18, GENERATORS),
            optimizer: OptimizerStep::default(),
        };
        let job = learning_job(&artwork, plan, vec![step; times as usize], ParameterRule::default());
        let (samples, mut worker) = (job.cost(), host.executor()?.learner());
        worker.submit(job);
        while worker.poll().transpose()?.is_none() {
            wait(host)?;
        }
        Ok(samples)
    })?;
    Ok(Speeds { drawn_samples, warped_pixels, learned_samples })
}

/// `work` does a job so many times over, and says how many things it has done.
fn rate(mut work: impl FnMut(u64) -> Result<u64>) -> Result<f64> {
    // This compiles its shaders.
    work(1)?;
    let mut times = 1;
    loop {
        let started = Instant::now();
        let things = work(times)?;
        if started.elapsed() >= LONG_ENOUGH {
            return Ok(1e-6 * things as f64 / started.elapsed().as_secs_f64());
        }
        times *= 2;
    }
}

/// Draws a picture so many times, and reads each back, as the frames of a video are.
fn draw(host: &mut dyn Host, artwork: Artwork, method: DrawMethod, times: u64) -> Result<()> {
    let (mut worker, mut plan, variations) = (host.executor()?.drawer(), None, Variations::default());
    for _ in 0..times {
        let mut subject = Subject::new(artwork.clone(), [], &variations, plan.as_ref())?;
        (subject.method, plan) = (method, Some(subject.plan.clone()));
        let mut drawing = Drawing::new(subject, host.executor()?, Delivery::default(), None)?;
        while !drawing.is_finished() {
            drawing.send(worker.as_mut(), host.executor()?, u64::MAX)?;
            wait(host)?;
            while drawing.receive(worker.as_mut())?.is_some() {}
        }
    }
    Ok(())
}
