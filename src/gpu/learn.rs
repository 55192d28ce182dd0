//! Steps of learning: every pass forward, every adjoint in reverse, and the optimizer.
//!
//! Parameters, gradients and Adam's state stay on the device. No step waits for a readback.

use std::ops::Range;
use std::sync::Arc;

use bevy::math::Vec4;
use fractal_flames_engine::chaos_game::SideBySide;
use fractal_flames_engine::gpu::Commands;
use fractal_flames_engine::gpu::setup::{GROUP, PARTIALS};
use fractal_flames_engine::graph::gpu::GpuGraph;
use fractal_flames_engine::passes::GpuPasses;

use super::errors::failure;
use super::report::{Part, Report};
use super::worker::Passes;
use crate::error::Result;
use crate::jobs::{LearnJob, Learned, Plan, Step};
use crate::plan::{Goal, Grid, ParameterRule, Pass};

/// The background's red, green and blue. Its alpha is not learned.
const BACKGROUND_SUMS: u32 = 3;

/// What learning keeps from job to job.
pub struct Learner {
    layers: Vec<Box<dyn GpuPasses>>,
    graph: Option<GpuGraph>,
    // What has been uploaded.
    has_parameters: bool,
    rules: Option<Arc<[ParameterRule]>>,
    /// For each loss.
    goals: Vec<Option<Arc<Goal>>>,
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

    fn new(layers: Vec<Box<dyn GpuPasses>>, graph: Option<GpuGraph>) -> Self {
        Self { graph, layers, has_parameters: false, rules: None, goals: Vec::new() }
    }

    fn record(&mut self, job: &LearnJob, commands: &mut Commands) -> Result<Report<Learned>> {
        let grid = Grid::for_learning(job.goal.size);
        self.prepare(job, &grid, commands)?;
        for (number, step) in (0..).zip(&job.steps) {
            self.step(job, &grid, step, number, commands);
        }
        if let Some(graph) = self.graph.as_ref().filter(|_| job.wants_picture) {
            graph.stage(graph.plan.shown(), commands);
        }
        let count = self.goals.len();
        let parts = vec![
            Part::of("parameters", job.plan.len),
            Part::of("gradient", job.plan.len),
            Part::of("losses", count * job.steps.len()),
            Part::of("picture", if job.wants_picture { 4 * grid.region.area() } else { 0 }),
        ];
        Ok(Report::new(parts, move |parts| {
            let [parameters, gradient, losses, picture] =
                [0, 1, 2, 3].map(|part| bytemuck::pod_collect_to_vec::<u8, f32>(parts[part]));
            Learned {
                parameters,
                gradient,
                losses: losses.chunks(count).map(|of_step| of_step.iter().sum()).collect(),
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
        self.upload_goals(job, commands);
        commands.reserve("losses", 4 * self.goals.len() * job.steps.len());
        if let Some((graph, layout)) = self.graph.as_mut().zip(job.layout()) {
            graph.prepare(&layout, None, commands);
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

    /// Each loss of a graph has its goal in its own scope.
    fn upload_goals(&mut self, job: &LearnJob, commands: &mut Commands) {
        let scopes: Vec<Option<usize>> = match &self.graph {
            Some(graph) => graph.plan.losses().map(|(texture, _)| Some(graph.scope(texture))).collect(),
            None => vec![None],
        };
        self.goals.resize(scopes.len(), None);
        for (number, (scope, uploaded)) in scopes.into_iter().zip(&mut self.goals).enumerate() {
            let goal = job.goal_of_loss(number);
            if uploaded.replace(goal.clone()).is_none_or(|old| !Arc::ptr_eq(&old, goal)) {
                commands.select(scope);
                commands.upload("goal", &goal.pixels);
                commands
                    .upload("goal_weights", &[goal.weights.clone(), goal.coarse_weights.concat()].concat());
            }
        }
        commands.select(None);
    }

    /// `number` is the step's place in the job.
    fn step(&mut self, job: &LearnJob, grid: &Grid, step: &Step, number: u32, commands: &mut Commands) {
        commands.setup.size = grid.region.size;
        let layers = LayersInStep { layers: &self.layers, job, grid, step };
        match &mut self.graph {
            Some(graph) => through_graph(graph, layers, number, commands),
            None => {
                commands.each("background", grid.region.area());
                let turns = layers.forward(0..self.layers.len(), commands);
                commands.select(None);
                compare(&job.goal, number, commands);
                layers.adjoint(&turns, commands);
                commands.select(None);
                commands.groups("background_adjoint", PARTIALS / GROUP);
                commands.reduce(BACKGROUND_SUMS, "gradient", 0);
            }
        }
        commands.select(None);
        commands.setup.optimizer = step.optimizer;
        commands.each("optimize", job.plan.len);
    }
}

/// From `picture` to `picture_adjoint`, and to the loss of this index among those of the job.
fn compare(goal: &Goal, index: u32, commands: &mut Commands) {
    commands.setup.size = goal.size;
    commands.groups("loss", PARTIALS / GROUP);
    commands.setup.first_weight = goal.weights.len() as u32;
    for (level, weights) in (1..).zip(&goal.coarse_weights) {
        commands.setup.stage = level;
        commands.groups("coarse_loss", PARTIALS / GROUP);
        commands.setup.first_weight += weights.len() as u32;
    }
    commands.reduce(1, "losses", index);
}

/// The passes of step `number` of a job, up to its gradient.
fn through_graph(graph: &mut GpuGraph, layers: LayersInStep, number: u32, commands: &mut Commands) {
    let (plan, mut runs) = (graph.plan.clone(), Vec::new());
    for (run, range) in plan.runs() {
        graph.begin_layers(run, commands);
        runs.push((run, layers.forward(range, commands)));
        graph.end_layers(run, commands);
    }
    if number > 0 {
        graph.next_frame();
    }
    graph.forward(commands);
    let first_loss = number * plan.losses().count() as u32;
    for (loss, (texture, _)) in plan.losses().enumerate() {
        graph.stage(texture, commands);
        compare(layers.job.goal_of_loss(loss), first_loss + loss as u32, commands);
        graph.texture_adjoint(texture, commands);
    }
    graph.adjoint(commands);
    for (run, turns) in runs.iter().rev() {
        graph.take_adjoint(*run, commands);
        layers.adjoint(turns, commands);
    }
}

#[derive(Clone, Copy)]
struct LayersInStep<'a> {
    layers: &'a [Box<dyn GpuPasses>],
    job: &'a LearnJob,
    grid: &'a Grid,
    step: &'a Step,
}

/// The index of a layer, and the group that starts with it, if any.
type Turn<'a> = (usize, Option<SideBySide<'a>>);

impl<'a> LayersInStep<'a> {
    fn pass(self, index: usize) -> Pass<'a> {
        self.job.pass(index, &[], self.grid, self.step)
    }

    /// Paints some of them over `picture`.
    fn forward(self, range: Range<usize>, commands: &mut Commands) -> Vec<Turn<'a>> {
        let (mut turns, mut next) = (Vec::new(), range.start);
        while next < range.end {
            let rest = (next..range.end).map(|index| (&*self.job.plan.layers[index].kind, self.pass(index)));
            // A few cores are full with one layer, and their mirrors have no slices.
            let group = SideBySide::new(next, rest).filter(|_| !commands.is_software);
            commands.select(Some(next));
            match &group {
                Some(group) => group.forward(commands),
                None => self.layers[next].forward(self.pass(next), commands),
            }
            let count = group.as_ref().map_or(1, SideBySide::layers);
            turns.push((next, group));
            next += count;
        }
        turns
    }

    /// Takes `picture_adjoint` down through those.
    fn adjoint(self, turns: &[Turn], commands: &mut Commands) {
        for (index, group) in turns.iter().rev() {
            commands.select(Some(*index));
            match group {
                Some(group) => group.adjoint(self.job.damping, commands),
                None => self.layers[*index].adjoint(self.pass(*index), self.job.damping, commands),
            }
        }
    }
}
