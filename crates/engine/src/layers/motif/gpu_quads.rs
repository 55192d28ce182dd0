//! Learning copies as [quads](super::quads), on the GPU.

use std::sync::Arc;

use super::MotifLayer;
use super::gpu::{collect_copies, place_copies, placing_setup, placing_shader, prepare_placing};
use super::layout::LOG_BASE_SCALE;
use super::mipmap::FINEST_LEVEL;
use super::quads::{Probe, SMALLEST_AREA, SPILL};
use crate::error::Result;
use crate::gpu::setup::constants;
use crate::gpu::{Commands, Setup, Shader, histogram};
use crate::passes::GpuPasses;
use crate::plan::{Damping, Grid, Pass};

/// The size of `Quad` in `quads.wgsl`.
const QUAD_BYTES: usize = 80;
/// The rows or columns of pixels that share a list of copies.
const STRIP: u32 = 8;
/// What the copies over one pixel cost, in samples.
const PIXEL_COST: f64 = 4.0;

pub fn shaders(layer: &MotifLayer) -> Result<Vec<Shader>> {
    let numbers = constants!(STRIP, SPILL, SMALLEST_AREA, FINEST_LEVEL, LOG_BASE_SCALE);
    Ok(vec![histogram::paint_shader(&layer.tone)?, placing_shader(layer, ["quads"]).with(&numbers)])
}

pub struct QuadsOnGpu {
    layer: Arc<MotifLayer>,
    is_prepared: bool,
}

impl QuadsOnGpu {
    pub fn new(layer: Arc<MotifLayer>) -> Self {
        Self { layer, is_prepared: false }
    }

    /// The words in the lists of all strips.
    fn list_words(&self, grid: &Grid) -> usize {
        ((grid.picture + STRIP - 1) / STRIP).element_sum() as usize * self.layer.copies.div_ceil(32)
    }

    fn set_up(&self, pass: Pass, commands: &mut Commands) {
        let (Probe { sharpness, jitter }, Some(mipmap)) =
            (Probe::new(pass.grid.picture, pass.chains.seed), self.layer.mipmap())
        else {
            return;
        };
        commands.setup = Setup {
            sharpness,
            jitter,
            motif_radius: mipmap.radius,
            weight_per_alpha: mipmap.weight_per_alpha,
            ..placing_setup(&self.layer, pass, pass.chains.samples() as f64)
        };
    }
}

impl GpuPasses for QuadsOnGpu {
    fn prepare(&mut self, pass: Pass, _: bool, commands: &mut Commands) {
        histogram::prepare_sums(pass.grid, commands);
        commands.reserve_shared("strips", 4 * self.list_words(pass.grid));
        if !std::mem::replace(&mut self.is_prepared, true) {
            prepare_placing(&self.layer, true, commands);
            commands.reserve("quads", QUAD_BYTES * self.layer.copies);
            commands.upload("mipmap", self.layer.mipmap().map_or(&[][..], |mipmap| &mipmap.texels));
        }
    }

    fn forward(&self, pass: Pass, commands: &mut Commands) {
        self.set_up(pass, commands);
        place_copies(commands);
        commands.each("prepare_quads", self.layer.copies);
        commands.each_costing("list_quads", self.list_words(pass.grid), 1.0);
        commands.each_costing("draw_quads", pass.grid.region.area(), PIXEL_COST);
        histogram::paint_sums(&self.layer.tone, pass, commands);
    }

    fn adjoint(&self, pass: Pass, damping: Damping, commands: &mut Commands) {
        self.set_up(pass, commands);
        histogram::sums_adjoint(&self.layer.tone, commands);
        commands.groups("gather_quads", self.layer.copies as u32);
        commands.groups("collect_header", 1);
        collect_copies(damping, commands);
    }

    /// Only a layer for learning has these passes.
    fn draw(&mut self, _: Pass, _: f64, _: f32, _: &mut Commands) {}
}
