//! A motif's passes on the GPU: placing its copies, and sampling or warping them.

use std::sync::Arc;

use super::MotifLayer;
use super::batch::{self, Batch, PACKET};
use super::layout::COPY_LEN;
use crate::chaos_game::cloud::FARTHEST_POINT;
use crate::chaos_game::gpu::{run_chains, sweep};
use crate::error::Result;
use crate::gpu::setup::constants;
use crate::gpu::{Commands, IN_BLOCK, Setup, Shader, ShaderOptions, histogram};
use crate::passes::{GpuPasses, Round};
use crate::plan::{CHANNELS, Chains, Damping, PLACE_INPUTS, PLACE_OUTPUTS, Pass};
use crate::warp::gpu::Textures;
use crate::warp::{self, SampledTexture};

/// The sizes of `CloudPoint`, `Placed` and `mat4x4f` in the shaders.
const POINT_BYTES: usize = 32;
const PLACED_BYTES: usize = 48;
const MATRIX_BYTES: usize = 64;
/// The most points in a cloud, which bounds its memory; and the most samples in a batch, all of
/// which one workgroup may have to gather.
const CLOUD_POINTS: u32 = 1 << 19;
const BATCH_SAMPLES: u32 = 1 << 21;

/// The shader that places the copies, with these `files` for their passes.
pub(super) fn placing_shader<const N: usize>(layer: &MotifLayer, files: [&'static str; N]) -> Shader {
    let place = &layer.formulas.place;
    Shader::new(["motif"].into_iter().chain(files))
        .with(&constants!(COPY_LEN, PLACE_INPUTS, PLACE_OUTPUTS))
        .with(&place.forward.to_wgsl("place", PLACE_INPUTS, &IN_BLOCK))
        .with(&place.adjoint.to_wgsl("place_adjoint", PLACE_INPUTS + PLACE_OUTPUTS, &IN_BLOCK))
}

/// Reserves the buffers of that shader.
pub(super) fn prepare_placing(layer: &MotifLayer, is_learning: bool, commands: &mut Commands) {
    commands.reserve("placed", PLACED_BYTES * layer.copies);
    commands.reserve("copy_sums", if is_learning { MATRIX_BYTES * layer.copies } else { 0 });
}

/// The numbers that it needs, with so many `samples` in the layer's sums.
pub(super) fn placing_setup(layer: &MotifLayer, pass: Pass, samples: f64) -> Setup {
    Setup {
        copies: layer.copies as u32,
        copies_at: layer.game.block_len as u32,
        own_colors_at: layer.own_colors_at(),
        ..histogram::setup(pass, samples)
    }
}

/// Fills `placed`.
pub(super) fn place_copies(commands: &mut Commands) {
    commands.each("place_copies", commands.setup.copies as usize);
    commands.groups("share_out", 1);
}

pub fn shaders(layer: &MotifLayer, options: ShaderOptions) -> Result<Vec<Shader>> {
    let mut shaders = histogram::shaders(&layer.tone, options)?;
    let sink = Shader::new(["bins", "motif_cloud", "motif_sampler"]).with(&constants!(FARTHEST_POINT));
    shaders.extend(layer.game.shaders(options, sink));
    shaders.push(
        placing_shader(layer, ["random", "bins", "motif_cloud", "motif_samples"]).with(&constants!(PACKET)),
    );
    shaders.extend((!options.is_learning).then(warp::gpu::shader));
    Ok(shaders)
}

pub struct MotifOnGpu {
    layer: Arc<MotifLayer>,
    is_prepared: bool,
    textures: Textures,
}

impl MotifOnGpu {
    pub fn new(layer: Arc<MotifLayer>) -> Self {
        Self { layer, is_prepared: false, textures: Textures::default() }
    }

    fn batches(&self, chains: Chains) -> impl Iterator<Item = Batch> + use<> {
        let copies = self.layer.copies;
        Batch::split(chains, BATCH_SAMPLES.min(CLOUD_POINTS * batch::reuse(copies)), copies)
    }

    fn set_up(&self, pass: Pass, samples: f64, commands: &mut Commands) {
        let adjoint_factor = batch::adjoint_factor(self.layer.copies);
        commands.setup =
            self.layer.game.setup(Setup { adjoint_factor, ..placing_setup(&self.layer, pass, samples) });
    }

    fn add_samples(&self, pass: Pass, keeps: bool, commands: &mut Commands) {
        self.set_up(pass, pass.chains.samples() as f64, commands);
        if pass.largest_opacity <= 0.0 {
            return histogram::flush_nothing(keeps, commands);
        }
        self.layer.game.tabulate(commands);
        place_copies(commands);
        for (index, round) in pass.chains.rounds().enumerate() {
            commands.setup.fixed_point = histogram::fixed_point(round.samples(), pass.largest_opacity);
            for batch in self.batches(round) {
                fill_cloud(batch, commands);
                commands.each_costing("splat_copies", (batch.packets * PACKET) as usize, 1.0);
            }
            histogram::flush(keeps || index > 0, commands);
        }
    }
}

/// Plots the framed motif at the start of `texels`. A cloud of no points sends the sampler straight to the bins.
fn sample_texture(
    MotifLayer { game, .. }: &MotifLayer,
    texture: &SampledTexture,
    chains: Chains,
    commands: &mut Commands,
) {
    let SampledTexture { block, grid, .. } = texture;
    let pass = Pass {
        start: 0,
        block,
        rules: &[],
        grid,
        chains,
        largest_opacity: game.largest_opacity(block),
        glow: 0.0,
    };
    commands.reserve_shared("bins", 4 * CHANNELS * grid.bin_count());
    commands.upload("motif_parameters", block);
    commands.alias("parameters", "motif_parameters");
    commands.alias("totals", "texels");
    commands.setup = game.setup(histogram::setup(pass, 1.0));
    game.sample(pass, false, (chains.samples() as f32).recip(), commands);
    commands.alias("parameters", "parameters");
    commands.alias("totals", "totals");
}

fn fill_cloud(Batch { cloud, packets, phase }: Batch, commands: &mut Commands) {
    commands.setup = Setup { packets, phase, cloud_len: cloud.samples() as u32, ..commands.setup };
    run_chains("sample", cloud, 1.0, commands);
}

impl GpuPasses for MotifOnGpu {
    fn prepare(&mut self, pass: Pass, is_learning: bool, commands: &mut Commands) {
        let MotifLayer { game, tone, .. } = &*self.layer;
        histogram::prepare(tone, pass.grid, is_learning, commands);
        let points = self.batches(pass.chains).next().map_or(0, |largest| largest.cloud.samples() as usize);
        commands.reserve_shared("cloud", POINT_BYTES * points);
        if is_learning {
            commands.reserve_shared("cloud_adjoints", MATRIX_BYTES * points);
        }
        if !std::mem::replace(&mut self.is_prepared, true) {
            game.prepare(is_learning, commands);
            prepare_placing(&self.layer, is_learning, commands);
        }
    }

    fn forward(&self, pass: Pass, commands: &mut Commands) {
        self.add_samples(pass, false, commands);
        histogram::forward(&self.layer.tone, pass, commands);
    }

    fn adjoint(&self, pass: Pass, damping: Damping, commands: &mut Commands) {
        self.set_up(pass, pass.chains.samples() as f64, commands);
        histogram::adjoint(&self.layer.tone, pass, commands);
        let rounds = pass.chains.rounds().filter(|_| pass.largest_opacity > 0.0);
        for batch in rounds.flat_map(|round| self.batches(round)) {
            fill_cloud(batch, commands);
            commands.groups("gather_copies", self.layer.copies as u32);
            commands.each("gather_cloud", batch.cloud.samples() as usize);
            commands.alias("bin_adjoints", "cloud_adjoints");
            sweep(batch.cloud, damping, commands);
            commands.alias("bin_adjoints", "bin_adjoints");
        }
        self.layer.game.collect(commands);
        collect_copies(damping, commands);
    }

    fn add_round(&mut self, pass: Pass, round: &Round, commands: &mut Commands) {
        let Some((warp, samples)) = &round.warp else { return self.add_samples(pass, round.keeps, commands) };
        self.textures.draw(warp, pass, *samples, round.keeps, commands, |texture, commands| {
            sample_texture(&self.layer, texture, pass.chains, commands)
        });
    }

    fn draw(&mut self, pass: Pass, samples: f64, peak: f32, commands: &mut Commands) {
        self.set_up(pass, samples, commands);
        histogram::draw(&self.layer.tone, pass, peak, commands);
    }
}

/// Turns each copy's sums into its gradient.
pub(super) fn collect_copies(damping: Damping, commands: &mut Commands) {
    commands.setup.thinning = damping.thinning;
    commands.groups("collect_copies", 1);
}
