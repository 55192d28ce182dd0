//! The jobs that a back end does, and what it reports.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::asset::AssetId;
use bevy::image::Image;
use bevy::math::{UVec2, Vec2, Vec4};
use bytemuck::{Pod, Zeroable};

use super::field::FieldJob;
use super::{Grid, Plan, Region, random};
use crate::error::Result;

/// A coordinate past this restarts its chain, as in flam3.
pub const FARTHEST: f32 = 1e10;

/// The numbers in a bin: four of colour, and the weight.
pub const CHANNELS: usize = 5;

/// The draw that picks a generator is below this.
pub const DRAWS: u32 = 1 << 24;

/// The most samples that go into integer bins before they are flushed.
pub const ROUND_SAMPLES: u64 = 1 << 24;

/// The chains of one layer. Each takes `warm_up` steps unseen and then plots `length` samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chains {
    pub seed: u64,
    /// The index of the first.
    pub first: u32,
    pub count: u32,
    pub warm_up: u32,
    pub length: u32,
}

impl Chains {
    /// Chains come in multiples of this: a workgroup, or four SIMD vectors.
    pub const GROUP: u32 = 64;
    /// While learning, a chain is short enough for the adjoint to hold whole.
    pub const LEARNING_STEPS: u32 = 64;

    /// At least `samples` samples.
    pub fn new(seed: u64, samples: u64, warm_up: u32, length: u32) -> Self {
        let count = samples.div_ceil(length.into()).max(1).next_multiple_of(Self::GROUP.into()) as u32;
        Self { seed, first: 0, count, warm_up, length }
    }

    /// For flames of at least so many generators. Few must each be large to cover anything, so their
    /// chains are slow to forget where they started.
    pub fn for_learning(seed: u64, samples: u64, generators: usize) -> Self {
        let warm_up = if generators < 8 { 32 } else { 12 };
        Self::new(seed, samples, warm_up, Self::LEARNING_STEPS - warm_up)
    }

    pub fn samples(self) -> u64 {
        u64::from(self.count) * u64::from(self.length)
    }

    /// The same number of other chains, for a layer.
    pub fn of_layer(self, layer: usize) -> Self {
        Self { seed: random::derive(self.seed, layer as u64), ..self }
    }

    /// Runs of at most `most` chains.
    pub fn split(self, most: u32) -> impl Iterator<Item = Self> {
        (0..self.count).step_by(most as usize).map(move |at| Self {
            first: self.first + at,
            count: most.min(self.count - at),
            ..self
        })
    }

    /// Runs that each fit in integer bins.
    pub fn rounds(self) -> impl Iterator<Item = Self> {
        self.split((ROUND_SAMPLES as u32 / self.length / Self::GROUP).max(1) * Self::GROUP)
    }

    /// What a sample of weight 1 adds to an integer bin. Were every sample of these chains to land
    /// in one bin, it would still not overflow.
    pub fn fixed_point(self, largest_opacity: f32) -> f32 {
        ((u64::from(u32::MAX) / self.samples()).min(1 << 16) - 1) as f32 / largest_opacity
    }
}

/// The picture to learn, at the size at which it is compared.
#[derive(Debug)]
pub struct Goal {
    pub size: UVec2,
    /// Premultiplied, sRGB-encoded RGBA.
    pub pixels: Vec<Vec4>,
    /// Each pixel's share of the loss. They sum to 1.
    pub weights: Vec<f32>,
    /// If there is one, the GPU back end reads it before each job, in place of `pixels`.
    pub texture: Option<GoalTexture>,
}

/// A target that is on the GPU.
#[derive(Clone, Copy, Debug)]
pub struct GoalTexture {
    pub id: AssetId<Image>,
    /// The premultiplied colour that it is laid over.
    pub below: Vec4,
    /// The side of the square that each pixel is the mean of, in pixels.
    pub footprint: f32,
}

impl Goal {
    /// The centre of pixel number `index`, in picture space.
    pub fn position(&self, index: usize) -> Vec2 {
        let pixel = UVec2::new(index as u32 % self.size.x, index as u32 / self.size.x);
        (2.0 * pixel.as_vec2() + 1.0 - self.size.as_vec2()) / self.size.max_element() as f32
    }
}

/// How one parameter is learned. A rate of 0 freezes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Rule {
    pub rate: f32,
    /// Pulls the value towards 0, against a gradient whose size is about 1.
    pub decay: f32,
    pub low: f32,
    pub high: f32,
}

/// How all parameters are learned in one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Pace {
    pub rate: f32,
    /// The new gradient's share of Adam's two running means. Both are 1 in the first step, which
    /// makes it forget all earlier ones and corrects its bias.
    pub mean_share: f32,
    pub square_share: f32,
    /// 1 for Adam, 0 for plain gradient descent.
    pub adaptive: f32,
}

/// What tames the adjoint of a chain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Damping {
    /// The adjoint of a point is clipped at this many times that of a typical sample.
    pub clip: f32,
    /// For the gradient of generator weights: the credit that a choice gets for each later sample
    /// falls by this factor a step.
    pub discount: f32,
    /// A pixel across which a Julia set's time changes by more than this counts for less.
    pub steepness: f32,
}

impl Damping {
    /// The exact gradient.
    #[cfg(all(test, feature = "app"))]
    pub const NONE: Self = Self { clip: Self::LARGEST_TERM, discount: 1.0, steepness: 1e30 };
    /// No one sample adds more than this many typical samples' worth to a gradient.
    pub const LARGEST_TERM: f32 = 125.0;
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub chains: Chains,
    pub pace: Pace,
}

/// Some steps of learning. The back end keeps the parameters and Adam's state from job to job.
#[derive(Debug)]
pub struct LearnJob {
    pub plan: Arc<Plan>,
    /// Numbers to overwrite first, by index. The first job for a plan sets them all.
    pub edits: Vec<(u32, f32)>,
    pub rules: Arc<[Rule]>,
    pub goal: Arc<Goal>,
    pub damping: Damping,
    /// [`Layer::largest_opacity`](super::Layer::largest_opacity) of each layer.
    pub opacities: Vec<f32>,
    pub steps: Vec<Step>,
    /// Whether to report the last step's picture, which tests hold against their reference.
    pub wants_picture: bool,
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

/// More samples for one tile of a picture. The back end keeps the sums from job to job.
#[derive(Debug)]
pub struct DrawJob {
    pub plan: Arc<Plan>,
    pub parameters: Arc<[f32]>,
    /// One for each layer, over `region`.
    pub grids: Arc<[Grid]>,
    pub region: Region,
    pub chains: Chains,
    /// Samples of each layer in the sums so far. At 0 the sums are cleared.
    pub drawn: u64,
    pub show: Option<Show>,
}

/// The request to paint a tile after its samples.
#[derive(Debug)]
pub struct Show {
    /// The part of the job's region to deliver.
    pub region: Region,
    /// For each layer, the largest weight that other tiles are known to have.
    pub peaks: Vec<f32>,
    /// Where a back end on the GPU puts the pixels, instead of reporting them.
    pub texture: Option<ShownTexture>,
}

/// An image, and the size that it has once it is ready.
#[derive(Clone, Copy, Debug)]
pub struct ShownTexture {
    pub id: AssetId<Image>,
    pub size: UVec2,
}

#[derive(Debug, Default)]
pub struct Drawn {
    /// sRGB-encoded RGBA with straight alpha, of the region shown; empty if none are reported.
    pub pixels: Vec<u8>,
    /// The largest weight of each layer, if the tile was painted.
    pub peaks: Vec<f32>,
}

/// Does jobs in order, off the caller's thread, and reports each. Dropping it frees what it holds.
pub trait Worker<Job, Outcome>: Send + Sync {
    fn submit(&mut self, job: Job);
    fn poll(&mut self) -> Option<Result<Outcome>>;
}

/// Locks what a worker shares with its back end, even after a panic elsewhere.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A place where the passes run.
pub trait Engine: Send + Sync {
    fn learner(&self) -> Box<dyn Worker<LearnJob, Learned>>;
    fn drawer(&self) -> Box<dyn Worker<DrawJob, Drawn>>;
    fn field(&self) -> Box<dyn Worker<FieldJob, Vec<f32>>>;
    /// The most bins that each of so many layers may have in one tile.
    fn tile_bins(&self, layers: usize) -> usize;
    /// Chains that suit this back end for a drawing.
    fn drawing_chains(&self, seed: u64, samples: u64) -> Chains;
}
