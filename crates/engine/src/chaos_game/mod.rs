//! The chaos game, which flames and motifs share; and the passes of a plain flame, whose samples are plotted where
//! they fall.

mod affine;
mod chooser;
pub mod cloud;
pub(crate) mod cpu;
mod distance_color;
pub(crate) mod gpu;
pub mod layout;
mod mixing;
pub(crate) mod numbers;
mod programs;
pub(crate) mod sampler;
pub(crate) mod sampler_adjoint;
mod shaders;
mod side_by_side;
mod structure;

use std::sync::Arc;

use bevy_math::DVec2;

pub use self::sampler::CloudSample;
pub use self::side_by_side::SideBySide;
use self::structure::Blend;
pub(crate) use self::structure::Structure;
use crate::error::Result;
use crate::gpu::{Shader, ShaderOptions, histogram};
use crate::model::{Flame, FlameCamera, Groups};
use crate::numbers::Walk;
use crate::passes::{CpuPasses, GpuPasses, Layer, Request, Sampling};
use crate::plan::{Differentiable, Grading, Grid, Mixing, ToneKind, TonePrograms, cost};
use crate::variation::{AXES, Op, Program};
use crate::warp::{self, Obstacle, Warpable};

/// Where a generator's numbers are, and which program reads them.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// The offset of its block within the flame's.
    pub offset: u32,
    /// An index into [`ChaosGame::programs`].
    pub program: u32,
}

/// The layout and programs of a flame's generators. Offsets are within the flame's block.
#[derive(Debug)]
pub struct ChaosGame {
    pub(crate) structure: Structure,
    /// How many of the [`AXES`] a chain carries: 2 for a flat flame, and all for a rich one.
    pub axes: usize,
    pub block_len: usize,
    pub generators: Vec<Slot>,
    /// One for each different blend of variations, from the axes of a point to those of the next.
    pub programs: Vec<Differentiable>,
    /// The final generators, the camera and the final affine. A flat flame's gives (x, y, the final palette
    /// speed), and a rich one's (x, y, the palette position, the factor on the colour).
    /// A motif has its frame in the place of that affine, and is then softened.
    pub plot: Differentiable,
    /// The offset of the numbers that a motif has for its frame and its look.
    pub motif: Option<u32>,
    /// The offset and number of the palette's colours, three numbers each.
    pub palette: Option<(u32, u32)>,
    /// The offset of an alpha for each of those colours, unless they are all opaque.
    pub palette_alphas: Option<u32>,
    /// The offset of a square matrix, with one row for each previous generator.
    pub transitions: Option<u32>,
    /// The tone's numbers that the header has no room for, and their offset.
    pub grading: (Grading, u32),
}

impl ChaosGame {
    pub fn new(request: &Request) -> Result<Self> {
        let structure = Structure::new(request)?;
        let mut end = structure.camera_offset() + structure.camera.map_or(0, |_| FlameCamera::LEN as u32);
        let mut take = |len: u32| {
            end += len;
            end - len
        };
        let motif = structure.is_motif.then(|| take(layout::MOTIF_LEN));
        let mut distinct: Vec<&Blend> = Vec::new();
        let mut generators = Vec::new();
        for blend in &structure.blends {
            let program = distinct.iter().position(|known| *known == blend).unwrap_or_else(|| {
                distinct.push(blend);
                distinct.len() - 1
            });
            generators.push(Slot { offset: take(structure.generator_len(blend)), program: program as u32 });
        }
        let colors = structure.palette_colors;
        let palette = (colors > 0).then(|| (take(3 * colors), colors));
        let palette_alphas = structure.has_palette_alphas.then(|| take(colors));
        let transitions = structure.has_transitions.then(|| take(generators.len().pow(2) as u32));
        let grading = (structure.grading, take(structure.grading.numbers()));
        let axes = if programs::is_rich(&structure, &distinct) { AXES } else { 2 };
        Ok(Self {
            axes,
            block_len: end as usize,
            programs: distinct
                .iter()
                .map(|blend| programs::generator_program(blend, &structure, axes))
                .collect(),
            plot: programs::plot(&structure, motif, axes)?,
            motif,
            structure,
            generators,
            palette,
            palette_alphas,
            transitions,
            grading,
        })
    }

    pub fn serves(&self, request: &Request) -> bool {
        Structure::new(request).is_ok_and(|structure| structure == self.structure)
    }

    /// The programs that paint its samples. `learned` is `None` for a drawing.
    pub fn tone_programs(&self, flame: &Flame, learned: Option<Groups>) -> Result<TonePrograms> {
        TonePrograms::new(ToneKind::of(flame), self.grading, self.palette_alphas.is_some(), learned)
    }

    pub fn learns(&self, groups: Groups) -> bool {
        self.structure.learned.contains(groups)
    }

    pub fn has_final_generator(&self) -> bool {
        !self.structure.finals.is_empty()
    }

    /// Where each final generator starts in the flame's block.
    pub fn final_offsets(&self) -> impl Iterator<Item = u32> {
        self.structure.final_offsets()
    }

    pub fn is_rich(&self) -> bool {
        self.axes == AXES
    }

    /// Whether its programs move the palette position, so that a chain's colour is free to carry its tint.
    pub fn carries_tints(&self) -> bool {
        self.is_rich() && self.palette.is_some()
    }

    /// Where a generator takes a point, in double precision. `draw` gives its random numbers.
    fn apply(&self, block: &[f32], generator: usize, point: DVec2, draw: impl Fn(u32) -> f32) -> DVec2 {
        let Slot { offset, program } = self.generators[generator];
        evaluate(&self.programs[program as usize].forward, &block[offset as usize..], point, draw)
    }

    /// The most numbers that one of its generators has.
    pub fn longest_generator(&self) -> u32 {
        self.structure.blends.iter().map(|blend| self.structure.generator_len(blend)).max().unwrap_or(0)
    }

    /// The length of the part of its block that can have a gradient: all but the transitions.
    pub fn differentiable_len(&self) -> usize {
        self.transitions.map_or(self.block_len, |at| at as usize)
    }

    /// The most that a sample can weigh, or 0 if the flame, with these numbers, draws nothing.
    pub fn largest_opacity(&self, block: &[f32]) -> f32 {
        let number = |slot: &Slot, at: u32| block[(slot.offset + at) as usize];
        let picked = self.generators.iter().filter(|slot| number(slot, layout::LOG_WEIGHT).exp() > 0.0);
        picked.map(|slot| number(slot, layout::OPACITY)).fold(0.0, f32::max)
    }
}

/// The first two outputs of a program, at a point of the plane.
fn evaluate(program: &Program, numbers: &[f32], point: DVec2, draw: impl Fn(u32) -> f32) -> DVec2 {
    DVec2::from_slice(&program.evaluate(|op| match op {
        Op::Input(axis @ 0..2) => point[axis as usize],
        Op::Parameter(offset) => numbers[offset as usize].into(),
        Op::Draw(n) => draw(n).into(),
        _ => 0.0,
    }))
}

#[derive(Debug)]
pub struct FlameLayer {
    pub game: ChaosGame,
    tone: TonePrograms,
}

impl FlameLayer {
    pub fn new(request: &Request) -> Result<Self> {
        let game = ChaosGame::new(request)?;
        let tone = game.tone_programs(request.flame, request.learned)?;
        Ok(Self { game, tone })
    }
}

impl Layer for FlameLayer {
    fn serves(&self, request: &Request) -> bool {
        request.flame.figure.is_none()
            && ToneKind::of(request.flame) == self.tone.kind
            && self.game.serves(request)
    }

    fn block_len(&self) -> usize {
        self.game.block_len
    }

    fn visit(&self, flame: &mut Flame, walk: &mut Walk) {
        walk.lock(&flame.locks);
        numbers::header(walk, flame);
        numbers::body(walk, flame, Some(&self.game.structure));
    }

    fn sampling(&self) -> Option<Sampling> {
        Some(Sampling { tone: self.tone.kind, generators: self.game.generators.len() })
    }

    fn largest_opacity(&self, block: &[f32]) -> f32 {
        self.game.largest_opacity(block)
    }

    fn mixing_steps(&self, block: &[f32], tolerance: f64) -> Mixing {
        self.game.mixing_steps(block, tolerance)
    }

    fn warpable(&self, block: &[f32], faintest: f64) -> Result<Warpable, Obstacle> {
        self.game.affine_system(block, faintest).map(Warpable::System)
    }

    fn painting_cost(&self, grid: &Grid, samples_per_bin: f64) -> f64 {
        cost::painting(grid, self.tone.level.is_some(), samples_per_bin)
    }

    fn on_cpu(self: Arc<Self>) -> Box<dyn CpuPasses> {
        Box::new(cpu::FlameOnCpu::new(self))
    }

    fn shaders(&self, options: ShaderOptions) -> Result<Vec<Shader>> {
        let mut shaders = histogram::shaders(&self.tone, options)?;
        shaders.extend(self.game.shaders(options, Shader::new(["bins", "sampler_bins"])));
        shaders.extend((!options.is_learning).then(warp::gpu::shader));
        Ok(shaders)
    }

    fn on_gpu(self: Arc<Self>) -> Box<dyn GpuPasses> {
        Box::new(gpu::FlameOnGpu::new(self))
    }
}
