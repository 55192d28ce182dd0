//! The jobs that a back end does and what it reports, and the CPU back end's workers.

mod cpu_drawer;
mod cpu_graph;
mod cpu_learner;
mod cpu_worker;
mod plan;
mod speedometer;

use std::sync::Arc;

use bevy_math::{UVec2, Vec4};

pub use self::cpu_worker::CpuExecutor;
pub use self::plan::{Plan, PlannedLayer};
pub use self::speedometer::Speedometer;
use crate::chaos_game::ChaosGame;
use crate::error::Result;
use crate::graph::{Layout, Sources, Viewport};
use crate::model::{Artwork, Composition, Flame};
use crate::passes::{Request, Round};
use crate::plan::field::FieldJob;
use crate::plan::{
    Chains, Damping, Encoding, Goal, Grid, OptimizerStep, ParameterRule, Pass, PictureDepth, Region,
    TextureId,
};
use crate::variation::Variations;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub chains: Chains,
    pub optimizer: OptimizerStep,
}

/// Some steps of learning. The back end keeps the parameters and Adam's state from job to job.
#[derive(Debug)]
pub struct LearnJob {
    pub plan: Arc<Plan>,
    /// Numbers to overwrite first, by index. The first job for a plan sets them all.
    pub edits: Vec<(u32, f32)>,
    pub rules: Arc<[ParameterRule]>,
    pub goal: Arc<Goal>,
    /// That of each loss node, of the same size. If there are none, every loss has `goal`.
    pub loss_goals: Vec<Arc<Goal>>,
    pub sources: Sources,
    pub damping: Damping,
    /// [`Layer::largest_opacity`](crate::passes::Layer::largest_opacity) of each layer.
    pub opacities: Vec<f32>,
    pub steps: Vec<Step>,
    /// Whether to report the last step's picture: the layers over the background, before any graph.
    pub wants_picture: bool,
}

impl LearnJob {
    /// Its samples, over all steps and layers.
    pub fn cost(&self) -> u64 {
        self.steps.iter().map(|step| step.chains.samples()).sum::<u64>()
            * self.plan.layers.len().max(1) as u64
    }

    /// The goal of the loss of this number.
    pub fn goal_of_loss(&self, number: usize) -> &Arc<Goal> {
        self.loss_goals.get(number).unwrap_or(&self.goal)
    }

    /// That of the graph, if it learns through one.
    pub fn layout(&self) -> Option<Layout> {
        Some(self.plan.graph.as_ref()?.whole_layout(&self.sources, &[], Viewport::whole(self.goal.size)))
    }

    /// The part of layer number `index` in a step. `parameters` is empty if they are on the GPU.
    pub fn pass<'a>(&'a self, index: usize, parameters: &'a [f32], grid: &'a Grid, step: &Step) -> Pass<'a> {
        let block = self.plan.layers[index].block.clone();
        Pass {
            start: block.start as u32,
            rules: self.rules.get(block.clone()).unwrap_or_default(),
            block: parameters.get(block).unwrap_or_default(),
            grid,
            chains: step.chains.of_layer(index),
            largest_opacity: self.opacities[index],
            glow: 0.0,
        }
    }
}

#[derive(Debug, Default)]
pub struct Learned {
    pub parameters: Vec<f32>,
    /// Of the last step.
    pub gradient: Vec<f32>,
    /// Of each step, before its update.
    pub losses: Vec<f32>,
    pub picture: Vec<Vec4>,
}

/// A round for one tile of a picture. The back end keeps the sums from job to job.
#[derive(Debug)]
pub struct DrawJob {
    pub plan: Arc<Plan>,
    pub parameters: Arc<[f32]>,
    /// One for each layer, over `region`.
    pub grids: Arc<[Grid]>,
    pub region: Region,
    /// Where the graph's textures lie. Without it, the layers are shown as they are.
    pub layout: Option<Arc<Layout>>,
    /// What it adds to each layer, if anything.
    pub rounds: Vec<Option<Round>>,
    /// The samples of each layer in the sums, once it is done.
    pub samples: Vec<f64>,
    pub show: Option<Show>,
    /// Whether the sums are of no more use after it.
    pub is_last: bool,
    /// In samples; see [`cost`](crate::plan::cost).
    pub cost: u64,
}

impl DrawJob {
    /// The part of the picture that it makes.
    pub fn painted(&self) -> Region {
        self.layout.as_ref().map_or(self.region, |layout| layout.shown())
    }

    /// The layers from the bottom up. But those that add up go from the top down, as the lowest paints them all.
    pub fn painting_order(&self) -> Vec<usize> {
        let layers: Vec<usize> = (0..self.grids.len()).collect();
        let adds = |upper: usize| self.grids[upper].gather.as_ref().is_some_and(|gather| gather.has_below);
        layers.chunk_by(|_, &upper| adds(upper)).flat_map(|group| group.iter().rev().copied()).collect()
    }

    /// The part of layer number `index` in this job.
    pub fn pass(&self, index: usize) -> Pass<'_> {
        let layer = &self.plan.layers[index];
        let block = &self.parameters[layer.block.clone()];
        let is_hidden = self.grids[index].gather.as_ref().is_some_and(|gather| gather.density == 0.0);
        Pass {
            start: layer.block.start as u32,
            block,
            rules: &[],
            grid: &self.grids[index],
            chains: self.rounds[index].as_ref().map_or(Chains::NONE, |round| round.chains),
            largest_opacity: if is_hidden { 0.0 } else { layer.kind.largest_opacity(block) },
            glow: self.show.as_ref().map_or(0.0, |show| show.encoding.glow),
        }
    }
}

/// The request to paint a tile after its samples.
#[derive(Debug)]
pub struct Show {
    /// The part of what is [painted](DrawJob::painted) to deliver.
    pub region: Region,
    /// The size to deliver it at, if it is a whole picture that was drawn smaller to save time.
    pub stretched: Option<UVec2>,
    pub encoding: Encoding,
    /// For each layer, the largest weight that other tiles are known to have.
    pub peaks: Vec<f32>,
    /// Where a back end on the GPU puts the pixels, instead of reporting them.
    pub texture: Option<ShownTexture>,
}

impl Show {
    /// The pixels of the picture that it delivers.
    pub fn delivered(&self) -> Region {
        self.stretched.map_or(self.region, Region::whole)
    }
}

/// An image, and the size and the depth that it has once it is ready.
#[derive(Clone, Copy, Debug)]
pub struct ShownTexture {
    pub id: TextureId,
    pub size: UVec2,
    pub depth: PictureDepth,
}

#[derive(Debug, Default)]
pub struct Drawn {
    /// RGBA with straight alpha in the job's encoding, of the region shown; empty if none are reported.
    pub pixels: Vec<u8>,
    /// The largest weight of each layer, if the tile was painted.
    pub peaks: Vec<f32>,
}

/// Does jobs in order, off the caller's thread, and reports each. Dropping it frees what it holds.
pub trait Worker<Job, Outcome>: Send + Sync {
    fn submit(&mut self, job: Job);
    fn poll(&mut self) -> Option<Result<Outcome>>;
}

/// A back end: it makes the workers that run the passes.
pub trait Executor: Send + Sync {
    fn learner(&self) -> Box<dyn Worker<LearnJob, Learned>>;
    fn drawer(&self) -> Box<dyn Worker<DrawJob, Drawn>>;
    fn field(&self) -> Box<dyn Worker<FieldJob, Vec<f32>>>;
    /// The most bins that each of so many layers may have in one tile.
    fn tile_bins(&self, layers: usize) -> usize;
    /// Chains that suit this back end for a drawing.
    fn drawing_chains(&self, seed: u64, samples: u64) -> Chains;
    /// The cost of the jobs that it has done in a second of work, of late; if it can time them.
    fn speed(&self) -> Option<f64>;
    /// Itself, if it is the CPU's, so that work for the CPU alone keeps to its threads.
    fn as_cpu(&self) -> Option<&CpuExecutor> {
        None
    }
}

/// The chaos game of a flame that has no copies, and the numbers of its layer, to sample it outside any job.
pub(crate) fn chaos_game(flame: Flame, variations: &Variations) -> Result<(ChaosGame, Vec<f32>)> {
    let alone = Artwork::new(Composition::default(), [flame]);
    let plan = Plan::new(&alone, variations, None, None)?;
    let game = ChaosGame::new(&Request { flame: &alone.flames[0], variations, learned: None })?;
    Ok((game, plan.numbers(&alone)[plan.layers[0].block.clone()].to_vec()))
}
