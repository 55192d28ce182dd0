//! A flame's passes on the GPU.

use std::sync::Arc;

use super::{ChaosGame, FlameLayer, layout};
use crate::gpu::{Commands, Setup, histogram};
use crate::passes::{GpuPasses, Round};
use crate::plan::{Chains, Damping, Pass};
use crate::warp::gpu::Textures;

/// The top bits of a draw that index the guide in `shaders/chooser.wgsl`.
pub const GUIDE_BITS: u32 = 8;
/// Groups of four numbers that cover what every generator has, and its first variation's weight.
pub const COMMON_QUADS: u32 = (layout::VARIATIONS + 1).div_ceil(4);
/// The groups of four numbers in the largest uniform buffer that WebGPU promises.
pub const UNIFORM_QUADS: u32 = 4096;
/// A sweep takes about this many times as long as sampling.
pub const SWEEP_COST: f64 = 3.0;

/// The layout of a flame's tables, in groups of four numbers; see `shaders/chooser.wgsl`.
#[derive(Clone, Copy)]
pub struct Tables {
    rows: u32,
    record_quads: u32,
    shades: u32,
    choices: u32,
    guide: u32,
    pub len: u32,
}

impl ChaosGame {
    pub(super) fn tables(&self) -> Tables {
        let count = self.generators.len() as u32;
        let rows = if self.transitions.is_some() { count } else { 1 };
        let record_quads = self.longest_generator().div_ceil(4).max(COMMON_QUADS);
        let shades = count * record_quads;
        let choices = shades + self.palette.map_or(0, |(_, colors)| colors);
        let guide = choices + rows * count;
        Tables { rows, record_quads, shades, choices, guide, len: guide + (rows << GUIDE_BITS) }
    }

    /// Reserves and fills the buffers that stay the same from job to job.
    pub fn prepare(&self, is_learning: bool, commands: &mut Commands) {
        let slots: Vec<[u32; 2]> = self.generators.iter().map(|slot| [slot.offset, slot.program]).collect();
        commands.upload("slots", &slots);
        commands.reserve("tables", 16 * self.tables().len.max(UNIFORM_QUADS) as usize);
        if is_learning {
            commands.reserve_shared("terms", 8 * self.differentiable_len());
        }
    }

    /// `setup` with the numbers that describe the flame.
    pub fn setup(&self, setup: Setup) -> Setup {
        let Tables { record_quads, shades, choices, guide, .. } = self.tables();
        let (palette, palette_colors) = self.palette.unwrap_or_default();
        Setup {
            differentiable_len: self.differentiable_len() as u32,
            generators: self.generators.len() as u32,
            record_quads,
            shades,
            choices,
            guide,
            palette,
            palette_colors,
            palette_alphas: self.palette_alphas.unwrap_or(0),
            transitions: self.transitions.unwrap_or(0),
            ..setup
        }
    }

    /// Fills the tables from the numbers of the moment.
    pub fn tabulate(&self, commands: &mut Commands) {
        let tables = self.tables();
        commands.groups("tabulate", tables.rows);
        commands.each("align_records", tables.choices as usize);
    }

    /// Plots the pass's chains into `totals`, each sample with this `weight`.
    pub fn sample(&self, pass: Pass, keeps: bool, weight: f32, commands: &mut Commands) {
        self.tabulate(commands);
        for (index, round) in pass.chains.rounds().enumerate() {
            commands.setup.fixed_point = histogram::fixed_point(round.samples(), pass.largest_opacity);
            run_chains("sample", round, 1.0, commands);
            commands.setup.fixed_point /= weight;
            histogram::flush(keeps || index > 0, commands);
        }
    }

    /// Writes the flame's gradient, from all sweeps since the last call.
    pub fn collect(&self, commands: &mut Commands) {
        commands.each("collect", self.differentiable_len());
        commands.each("collect_inks", self.generators.len());
    }
}

/// Sweeps back over `chains`, whose samples find their adjoints in `bin_adjoints`.
pub fn sweep(chains: Chains, Damping { clip, discount, .. }: Damping, commands: &mut Commands) {
    commands.setup = Setup { clip, discount, ..commands.setup };
    run_chains("sweep", chains, SWEEP_COST, commands);
}

/// Runs a kernel with a thread for each chain, which takes `cost` times as long as sampling it.
pub fn run_chains(kernel: &'static str, chains: Chains, cost: f64, commands: &mut Commands) {
    run_side_by_side(kernel, &[chains], cost, commands);
}

/// The same for the chains of up to four layers, which differ only in their seeds.
pub fn run_side_by_side(kernel: &'static str, layers: &[Chains], cost: f64, commands: &mut Commands) {
    let Chains { first: first_chain, count: layer_chains, warm_up, length, .. } = layers[0];
    let [low_seeds, high_seeds] = [0, 32]
        .map(|shift| std::array::from_fn(|at| layers.get(at).map_or(0, |own| (own.seed >> shift) as u32)));
    commands.setup =
        Setup { low_seeds, high_seeds, first_chain, layer_chains, warm_up, length, ..commands.setup };
    commands.each_costing(
        kernel,
        layers.len() * layer_chains as usize,
        cost * Chains { count: 1, ..layers[0] }.cost(),
    );
}

pub struct FlameOnGpu {
    layer: Arc<FlameLayer>,
    is_prepared: bool,
    textures: Textures,
}

impl FlameOnGpu {
    pub fn new(layer: Arc<FlameLayer>) -> Self {
        Self { layer, is_prepared: false, textures: Textures::default() }
    }

    fn set_up(&self, pass: Pass, samples: f64, commands: &mut Commands) {
        commands.setup = self.layer.game.setup(histogram::setup(pass, samples));
    }

    fn add_samples(&self, pass: Pass, keeps: bool, commands: &mut Commands) {
        self.set_up(pass, pass.chains.samples() as f64, commands);
        if pass.largest_opacity <= 0.0 {
            return histogram::flush_nothing(keeps, commands);
        }
        self.layer.game.sample(pass, keeps, 1.0, commands);
    }
}

impl GpuPasses for FlameOnGpu {
    fn prepare(&mut self, pass: Pass, is_learning: bool, commands: &mut Commands) {
        histogram::prepare(&self.layer.tone, pass.grid, is_learning, commands);
        if !std::mem::replace(&mut self.is_prepared, true) {
            self.layer.game.prepare(is_learning, commands);
        }
    }

    fn forward(&self, pass: Pass, commands: &mut Commands) {
        self.add_samples(pass, false, commands);
        histogram::forward(&self.layer.tone, pass, commands);
    }

    fn adjoint(&self, pass: Pass, damping: Damping, commands: &mut Commands) {
        self.set_up(pass, pass.chains.samples() as f64, commands);
        histogram::adjoint(&self.layer.tone, pass, commands);
        if pass.largest_opacity > 0.0 {
            sweep(pass.chains, damping, commands);
        }
        self.layer.game.collect(commands);
    }

    fn add_round(&mut self, pass: Pass, round: &Round, commands: &mut Commands) {
        match &round.warp {
            Some((warp, samples)) => {
                self.textures.draw(warp, pass, *samples, round.keeps, commands, |_, _| {})
            }
            None => self.add_samples(pass, round.keeps, commands),
        }
    }

    fn draw(&mut self, pass: Pass, samples: f64, peak: f32, commands: &mut Commands) {
        self.set_up(pass, samples, commands);
        histogram::draw(&self.layer.tone, pass, peak, commands);
    }
}
