//! Steps of learning: every pass forward, every adjoint in reverse, and the optimizer.
//!
//! Parameters, gradients and Adam's state stay on the device. No step waits for a readback.

use std::sync::Arc;

use bevy::math::Vec4;
use fractal_flames_engine::chaos_game::SideBySide;
use fractal_flames_engine::gpu::Commands;
use fractal_flames_engine::gpu::setup::{GROUP, PARTIALS};
use fractal_flames_engine::passes::GpuPasses;

use super::errors::failure;
use super::report::{Part, Report};
use super::worker::Passes;
use crate::error::Result;
use crate::jobs::{LearnJob, Learned, Plan, Step};
use crate::plan::{Goal, Grid, ParameterRule};

/// The background's red, green and blue. Its alpha is not learned.
const BACKGROUND_SUMS: u32 = 3;

/// What learning keeps from job to job.
pub struct Learner {
    layers: Vec<Box<dyn GpuPasses>>,
    // What has been uploaded.
    has_parameters: bool,
    rules: Option<Arc<[ParameterRule]>>,
    goal: Option<Arc<Goal>>,
}

impl Passes for Learner {
    type Job = LearnJob;
    type Outcome = Learned;
    const IS_LEARNING: bool = true;

    fn plan(job: &LearnJob) -> Option<&Arc<Plan>> {
        Some(&job.plan)
    }

    fn cost(job: &LearnJob) -> u64 {
        job.cost()
    }

    fn new(layers: Vec<Box<dyn GpuPasses>>) -> Self {
        Self { layers, has_parameters: false, rules: None, goal: None }
    }

    fn record(&mut self, job: &LearnJob, commands: &mut Commands) -> Result<Report<Learned>> {
        let grid = Grid::for_learning(job.goal.size);
        self.prepare(job, &grid, commands)?;
        for (number, step) in (0..).zip(&job.steps) {
            self.step(job, &grid, step, number, commands);
        }
        let parts = vec![
            Part::of("parameters", job.plan.len),
            Part::of("gradient", job.plan.len),
            Part::of("losses", job.steps.len()),
            Part::of("picture", if job.wants_picture { 4 * grid.region.area() } else { 0 }),
        ];
        Ok(Report::new(parts, |parts| {
            let [parameters, gradient, losses, picture] =
                [0, 1, 2, 3].map(|part| bytemuck::pod_collect_to_vec::<u8, f32>(parts[part]));
            Learned {
                parameters,
                gradient,
                losses,
                picture: picture.chunks(4).map(Vec4::from_slice).collect(),
            }
        }))
    }
}

impl Learner {
    fn prepare(&mut self, job: &LearnJob, grid: &Grid, commands: &mut Commands) -> Result<()> {
        let (len, pixels) = (job.plan.len, grid.region.area());
        if !std::mem::replace(&mut self.has_parameters, true) && job.edits.len() < len {
            return Err(failure("the device was lost, with the numbers on it"));
        }
        commands.reserve("parameters", 4 * len);
        commands.reserve("gradient", 4 * len);
        commands.reserve("moments", 8 * len);
        commands.reserve("losses", 4 * job.steps.len());
        commands.reserve("partials", 4 * (BACKGROUND_SUMS * PARTIALS) as usize);
        commands.reserve("picture", 16 * pixels);
        commands.reserve("picture_adjoint", 16 * pixels);
        for run in job.edits.chunk_by(|a, b| a.0 + 1 == b.0) {
            let values: Vec<f32> = run.iter().map(|edit| edit.1).collect();
            commands.write("parameters", run[0].0 as usize, &values);
        }
        if self.rules.replace(job.rules.clone()).is_none_or(|old| old != job.rules) {
            commands.upload("rules", &job.rules);
        }
        if self.goal.replace(job.goal.clone()).is_none_or(|old| !Arc::ptr_eq(&old, &job.goal)) {
            commands.upload("goal", &job.goal.pixels);
            commands.upload(
                "goal_weights",
                &[job.goal.weights.clone(), job.goal.coarse_weights.concat()].concat(),
            );
        }
        // All steps of a job have as many samples as the largest, or fewer.
        if let Some(step) = job.steps.iter().max_by_key(|step| step.chains.samples()) {
            for (index, layer) in self.layers.iter_mut().enumerate() {
                commands.select(Some(index));
                layer.prepare(job.pass(index, &[], grid, step), true, commands);
            }
        }
        commands.select(None);
        Ok(())
    }

    /// `number` is the step's place in the job.
    fn step(&self, job: &LearnJob, grid: &Grid, step: &Step, number: u32, commands: &mut Commands) {
        commands.setup.size = grid.region.size;
        commands.each("background", grid.region.area());
        let pass = |index: usize| job.pass(index, &[], grid, step);
        // Each is the index of a layer, and the group that starts with it, if any.
        let (mut turns, mut next) = (Vec::new(), 0);
        while next < self.layers.len() {
            let rest = job
                .plan
                .layers
                .iter()
                .enumerate()
                .skip(next)
                .map(|(index, layer)| (&*layer.kind, pass(index)));
            // A few cores are full with one layer, and their mirrors have no slices.
            let group = SideBySide::new(next, rest).filter(|_| !commands.is_software);
            let count = group.as_ref().map_or(1, SideBySide::layers);
            turns.push((next, group));
            next += count;
        }
        for (index, group) in &turns {
            commands.select(Some(*index));
            match group {
                Some(group) => group.forward(commands),
                None => self.layers[*index].forward(pass(*index), commands),
            }
        }
        commands.select(None);
        commands.groups("loss", PARTIALS / GROUP);
        commands.setup.first_weight = job.goal.weights.len() as u32;
        for (level, weights) in (1..).zip(&job.goal.coarse_weights) {
            commands.setup.stage = level;
            commands.groups("coarse_loss", PARTIALS / GROUP);
            commands.setup.first_weight += weights.len() as u32;
        }
        commands.reduce(1, "losses", number);
        for (index, group) in turns.iter().rev() {
            commands.select(Some(*index));
            match group {
                Some(group) => group.adjoint(job.damping, commands),
                None => self.layers[*index].adjoint(pass(*index), job.damping, commands),
            }
        }
        commands.select(None);
        commands.groups("background_adjoint", PARTIALS / GROUP);
        commands.reduce(BACKGROUND_SUMS, "gradient", 0);
        commands.setup.optimizer = step.optimizer;
        commands.each("optimize", job.plan.len);
    }
}
