//! One check's work on one back end.

use std::ops::Range;
use std::sync::Arc;

use bevy_math::{UVec2, Vec2, Vec3, Vec4};

use crate::draw::{Delivery, DrawMethod, Drawing, Subject};
use crate::error::Result;
use crate::jobs::{DrawJob, Drawn, Executor, LearnJob, Learned, Plan, Step, Worker};
use crate::model::{Artwork, Groups, Shape};
use crate::numbers::Role;
use crate::plan::field::{FieldJob, Map};
use crate::plan::random::Stream;
use crate::plan::{Chains, Damping, Encoding, Goal, OptimizerStep, ParameterRule};
use crate::variation::Variations;

/// A result, in groups that are each compared by themselves.
pub(super) type Numbers = Vec<Vec<f32>>;

/// What is compared of a step of learning.
#[derive(Clone, Copy)]
pub enum Reading {
    Loss,
    /// The gradient of the numbers that have such a role.
    Gradient(fn(Role) -> bool),
    /// The picture, and the gradient of each generator's affine, weights and parameters.
    EachGenerator,
    /// The loss, the gradient of each node's parameters, and that of the background and the layers.
    EachNode,
    /// How far the optimizer moved each number.
    Moves,
}

#[derive(Clone)]
pub enum Task {
    /// The pixels of a drawing.
    Draw(Artwork, DrawMethod, Encoding),
    /// The largest weights of a drawing, which are known before it is painted.
    Peaks(Artwork, DrawMethod),
    Learn(Artwork, Reading),
    /// A shape's field at some points.
    Field(Shape),
}

/// Polled with the executor that plans drawings.
type Poll = Box<dyn FnMut(&dyn Executor) -> Result<Option<Numbers>> + Send + Sync>;

pub(super) enum Running {
    Waiting(Poll),
    Ended(Result<Numbers>),
}

impl Running {
    pub fn new(
        task: &Task,
        variations: &Variations,
        executor: &dyn Executor,
        planner: &dyn Executor,
    ) -> Self {
        let drawing = |artwork: &Artwork, method: DrawMethod, encoding: Encoding| {
            let mut subject = Subject::new(artwork.clone(), [], variations, None)?;
            (subject.method, subject.encoding) = (method, encoding);
            Drawing::new(subject, planner, Delivery { seed: 1, ..Delivery::default() }, None)
        };
        let started = match task {
            Task::Draw(artwork, method, encoding) => {
                let (depth, size) = (encoding.depth, artwork.composition.size);
                let read = move |drawn: Drawn| {
                    depth.picture(size, drawn.pixels).map(|picture| picture.into_rgba32f().into_raw())
                };
                let read = move |drawn| colors_and_alphas(read(drawn).unwrap_or_default());
                drawing(artwork, *method, *encoding).map(|drawing| draw(drawing, executor, read))
            }
            Task::Peaks(artwork, method) => drawing(artwork, *method, Encoding::default())
                .map(|drawing| draw(drawing, executor, |drawn| vec![drawn.peaks])),
            Task::Learn(artwork, reading) => learn(artwork, *reading, variations, executor),
            Task::Field(shape) => Ok(field(shape, executor)),
        };
        started.map_or_else(|error| Self::Ended(Err(error)), Self::Waiting)
    }

    pub fn poll(&mut self, planner: &dyn Executor) -> Option<&Result<Numbers>> {
        if let Self::Waiting(poll) = self {
            *self = Self::Ended(poll(planner).transpose()?);
        }
        if let Self::Ended(numbers) = self { Some(numbers) } else { None }
    }
}

/// The colours, premultiplied, and the alphas. In one group, an opaque alpha would hide faint colours.
fn colors_and_alphas(pixels: Vec<f32>) -> Numbers {
    let pixels = pixels.as_chunks::<4>().0;
    let colors =
        pixels.iter().flat_map(|&[red, green, blue, alpha]| [red * alpha, green * alpha, blue * alpha]);
    vec![colors.collect(), pixels.iter().map(|pixel| pixel[3]).collect()]
}

/// Keeps the last report of a worker, and passes on empty ones.
struct LastReport {
    worker: Box<dyn Worker<DrawJob, Drawn>>,
    report: Drawn,
}

impl Worker<DrawJob, Drawn> for LastReport {
    fn submit(&mut self, job: DrawJob) {
        self.worker.submit(job);
    }

    fn poll(&mut self) -> Option<Result<Drawn>> {
        Some(self.worker.poll()?.map(|report| {
            let peaks = report.peaks.clone();
            self.report = report;
            Drawn { pixels: Vec::new(), peaks }
        }))
    }
}

/// The picture is small enough to be one tile.
fn draw(
    mut drawing: Drawing,
    executor: &dyn Executor,
    read: impl Fn(Drawn) -> Numbers + Send + Sync + 'static,
) -> Poll {
    let mut worker = LastReport { worker: executor.drawer(), report: Drawn::default() };
    Box::new(move |planner| {
        while drawing.receive(&mut worker)?.is_some() {}
        drawing.send(&mut worker, planner, u64::MAX)?;
        Ok(drawing.is_finished().then(|| read(std::mem::take(&mut worker.report))))
    })
}

/// Smooth, partly transparent and unevenly weighted at three sizes, so that every number has a gradient.
pub fn smooth_goal(size: UVec2) -> Goal {
    let mut goal = Goal { size, pixels: Vec::new(), weights: Vec::new(), coarse_weights: Vec::new() };
    for index in 0..size.element_product() as usize {
        let Vec2 { x, y } = goal.position(index);
        let color = 0.5 + 0.5 * Vec4::new(3.0 * x + y, 2.0 * y - x + 1.0, x * y + 4.0, 0.0).map(f32::sin);
        goal.pixels.push(color.with_w(1.0) * (0.8 + 0.2 * x));
        goal.weights.push((1.0 + 0.5 * y) / size.element_product() as f32);
    }
    for level in 1..=2 {
        let squares = goal.size_of_level(level).element_product();
        goal.coarse_weights
            .push((0..squares).map(|index| (1 + index % 3) as f32 / (8 * squares) as f32).collect());
    }
    goal
}

/// Steps in which every number of an artwork learns a [`smooth_goal`] by its exact gradient.
pub fn learning_job(artwork: &Artwork, plan: Arc<Plan>, steps: Vec<Step>, rule: ParameterRule) -> LearnJob {
    let numbers = plan.numbers(artwork);
    LearnJob {
        loss_goals: Vec::new(),
        sources: crate::graph::Sources::of(artwork),
        edits: (0..).zip(numbers.iter().copied()).collect(),
        rules: vec![rule; numbers.len()].into(),
        goal: Arc::new(smooth_goal(artwork.composition.size)),
        damping: Damping::NONE,
        opacities: plan.largest_opacities(&numbers),
        steps,
        wants_picture: true,
        plan,
    }
}

fn learn(
    artwork: &Artwork,
    reading: Reading,
    variations: &Variations,
    executor: &dyn Executor,
) -> Result<Poll> {
    let plan = Plan::new(artwork, variations, Some(&|_| Groups::ALL), None)?;
    let (before, roles) = (plan.numbers(artwork), plan.roles(artwork));
    // The generators share the samples. Each needs so many that one which rounding puts in another bin is lost in them.
    let samples = if matches!(reading, Reading::EachGenerator) { 1 << 18 } else { 1 << 14 };
    let step = Step { chains: Chains::new(7, samples, 8, 8), optimizer: OptimizerStep::adam(1.0, 1) };
    let rule = ParameterRule { learning_rate: 0.01, weight_decay: 0.3, min: -100.0, max: 100.0 };
    let nodes: Vec<_> = (0..artwork.graph.nodes.len()).map(|node| plan.graph_block(node)).collect();
    let mut worker = executor.learner();
    worker.submit(learning_job(artwork, plan, vec![step], rule));
    let read = move |learned: Learned| {
        let gradient =
            || learned.gradient.iter().zip(&roles).filter_map(|(&slope, role)| Some((slope, (*role)?)));
        match reading {
            Reading::Loss => vec![learned.losses],
            Reading::Gradient(is_wanted) => {
                vec![gradient().filter_map(|(slope, role)| is_wanted(role).then_some(slope)).collect()]
            }
            Reading::EachGenerator => {
                let is_own =
                    |role| matches!(role, Role::Affine(_) | Role::VariationWeight | Role::VariationParameter);
                let own: Vec<(f32, Role)> = gradient().filter(|&(_, role)| is_own(role)).collect();
                // A generator's numbers start with its affine.
                let is_affine = |role| matches!(role, Role::Affine(_));
                let generators = own.chunk_by(|a, b| is_affine(a.1) || !is_affine(b.1));
                let mut groups: Numbers =
                    generators.map(|all| all.iter().map(|entry| entry.0).collect()).collect();
                // The picture is scaled to weigh about as much as they do.
                let scale = (learned.picture.len() as f32).sqrt().recip() * 0.01;
                groups.push(learned.picture.iter().flat_map(|pixel| (scale * pixel).to_array()).collect());
                groups
            }
            Reading::EachNode => {
                let of_node = |block: &Range<usize>| {
                    block.clone().filter(|&at| roles[at].is_some()).map(|at| learned.gradient[at]).collect()
                };
                // The gradient of generator weights is an estimate, which the checks of the passes cover.
                let behind =
                    gradient().filter(|(_, role)| !matches!(role, Role::NodeParameter | Role::Weight));
                let behind = behind.map(|(slope, _)| slope).collect();
                nodes.iter().map(of_node).chain([behind, learned.losses.clone()]).collect()
            }
            Reading::Moves => {
                vec![learned.parameters.iter().zip(&before).map(|(after, before)| after - before).collect()]
            }
        }
    };
    Ok(Box::new(move |_| Ok(worker.poll().transpose()?.map(&read))))
}

fn field(shape: &Shape, executor: &dyn Executor) -> Poll {
    let (mut worker, mut stream) = (executor.field(), Stream::new(1));
    let points = (0..1000).map(|_| Vec3::from([(); 3].map(|()| stream.between(-1.0, 1.0)))).collect();
    worker.submit(FieldJob { map: Arc::new(Map::new(shape)), points, steps: Vec::new() });
    Box::new(move |_| Ok(worker.poll().transpose()?.map(|values| vec![values])))
}
