//! What the back ends see of any layer: numbers in, painted pixels out, and from the adjoint of those pixels, the
//! gradient of the numbers.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use crate::cpu::{Canvas, Planes, Pool, Workspace};
use crate::error::Result;
use crate::gpu::{Commands, Shader, ShaderOptions};
use crate::model::{Flame, Groups};
use crate::numbers::{Numbered, Walk};
use crate::plan::{Chains, Damping, Grid, Mixing, Pass, ToneKind};
use crate::variation::Variations;
use crate::warp::{Obstacle, Warp, Warpable};

/// A flame for which a layer is wanted.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub flame: &'a Flame,
    pub variations: &'a Variations,
    /// The groups to differentiate by, or `None` for a drawing.
    pub learned: Option<Groups>,
}

/// What scheduling needs to know of a layer that is made of samples.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub tone: ToneKind,
    pub generators: usize,
}

/// The structure of one layer: all that decides its layout and its programs, and none of its numbers.
pub trait Layer: Any + Debug + Send + Sync {
    /// Whether the flame has this structure, so that nothing needs to be compiled for it.
    fn serves(&self, request: &Request) -> bool;

    /// How many numbers it has in the vector.
    fn block_len(&self) -> usize;

    /// Shows `walk` each of those numbers, in order. Only a layer whose layout depends on what it has compiled needs
    /// its own.
    fn visit(&self, flame: &mut Flame, walk: &mut Walk) {
        flame.walk(walk);
    }

    /// `None` for a layer that is exact without samples.
    fn sampling(&self) -> Option<Sampling> {
        None
    }

    /// The most that a sample can weigh, or 0 if the layer, with these numbers, has no samples.
    fn largest_opacity(&self, _block: &[f32]) -> f32 {
        0.0
    }

    /// About how many steps its chains need to forget where they started, to within `tolerance` of its size.
    fn mixing_steps(&self, _block: &[f32], _tolerance: f64) -> Mixing {
        Mixing::default()
    }

    /// What a warp of it needs. Outliers with less than the `faintest` share of the samples may be left out.
    fn warpable(&self, _block: &[f32], _faintest: f64) -> Result<Warpable, Obstacle> {
        Err("it is not made of samples")
    }

    /// What it costs to paint a drawing, in samples.
    fn painting_cost(&self, grid: &Grid, samples_per_bin: f64) -> f64;

    fn on_cpu(self: Arc<Self>) -> Box<dyn CpuPasses>;

    /// The shaders whose kernels [`on_gpu`](Self::on_gpu) dispatches.
    fn shaders(&self, options: ShaderOptions) -> Result<Vec<Shader>>;

    fn on_gpu(self: Arc<Self>) -> Box<dyn GpuPasses>;
}

/// What one job adds to a layer of a drawing.
#[derive(Clone, Debug)]
pub struct Round {
    /// Whether the sums are kept from earlier jobs. Else they start afresh.
    pub keeps: bool,
    /// The chains to plot. A warp uses them for a texture that is sampled.
    pub chains: Chains,
    /// A warp to add in their place, and the samples that it stands for.
    pub warp: Option<(Arc<Warp>, f64)>,
}

/// A layer's passes on the CPU, with what they keep from call to call. Pixels are premultiplied RGBA.
pub trait CpuPasses: Send + Sync {
    /// Paints the layer for a step of learning.
    fn forward(&mut self, pass: Pass, workspace: Workspace, painted: &mut Planes<4>);

    /// The gradient of the layer's block, from the adjoint of what `forward` last painted.
    fn adjoint(&self, pass: Pass, damping: Damping, workspace: Workspace, by_painted: &Planes<4>)
    -> Vec<f32>;

    /// Adds a round to a drawing.
    fn add_round(&mut self, _pass: Pass, _round: &Round, _workspace: Workspace) {}

    /// Gives the memory of a finished drawing to the pool, for the next layer.
    fn finish(&mut self, _pool: &Pool) {}

    /// Lays a drawing of so many `samples` over the canvas. `peak` is the largest weight that other tiles have, and
    /// a layer with `Peak` tone raises it to its own.
    fn draw(&mut self, pass: Pass, samples: f64, peak: &mut f32, pool: &Pool, canvas: Canvas);
}

/// The same passes as [`CpuPasses`], as commands for the GPU. There the canvas is the buffer `picture`.
pub trait GpuPasses: Send {
    /// Reserves and fills buffers, once a job and before its other calls.
    fn prepare(&mut self, pass: Pass, is_learning: bool, commands: &mut Commands);

    /// It keeps what was below the layer in its buffer `below`.
    fn forward(&self, pass: Pass, commands: &mut Commands);

    /// Takes `picture_adjoint` down through the layer, and writes the layer's part of `gradient`.
    fn adjoint(&self, pass: Pass, damping: Damping, commands: &mut Commands);

    fn add_round(&mut self, _pass: Pass, _round: &Round, _commands: &mut Commands) {}

    /// A layer with `Peak` tone leaves its largest weight in its buffer `stats`.
    fn draw(&mut self, pass: Pass, samples: f64, peak: f32, commands: &mut Commands);
}
