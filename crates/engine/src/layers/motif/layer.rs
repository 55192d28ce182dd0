//! A motif's layer, as the back ends see it.

use std::sync::Arc;

use super::layout::{self, COPY_LEN, LOG_WEIGHT, own_groups};
use super::{cpu, gpu};
use crate::chaos_game::ChaosGame;
use crate::chaos_game::layout::OWN_COLORS;
use crate::error::Result;
use crate::gpu::{Shader, ShaderOptions};
use crate::model::{Flame, Groups};
use crate::numbers::Walk;
use crate::passes::{CpuPasses, GpuPasses, Layer, Request, Sampling};
use crate::plan::{Formulas, Grid, Mixing, ToneKind, TonePrograms, cost};
use crate::warp::{Obstacle, Warpable};

#[derive(Debug)]
pub struct MotifLayer {
    pub game: ChaosGame,
    pub copies: usize,
    pub(super) tone: TonePrograms,
    pub(super) formulas: &'static Formulas,
    /// Whether gradients go back through the chaos game.
    pub(super) learns_motif: bool,
}

/// The request for the motif's own chaos game.
fn own<'a>(request: &Request<'a>) -> Request<'a> {
    Request { learned: request.learned.map(|learned| own_groups(request.flame, learned)), ..*request }
}

impl MotifLayer {
    pub fn new(request: &Request) -> Result<Self> {
        let learned = request.learned.map(|learned| learned - Groups::FINAL_AFFINE);
        let game = ChaosGame::new(&own(request))?;
        Ok(Self {
            copies: request.flame.copies.len(),
            tone: game.tone_programs(&request.flame.tone, learned)?,
            game,
            formulas: Formulas::get()?,
            learns_motif: own(request).learned.is_some_and(|learned| !learned.is_empty()),
        })
    }

    /// The offset of how much of the motif's own colours shows.
    pub(super) fn own_colors_at(&self) -> u32 {
        self.game.motif.unwrap_or(0) + OWN_COLORS
    }

    /// The numbers of each copy, in the layer's block.
    pub(super) fn records<'a>(&self, block: &'a [f32]) -> &'a [[f32; COPY_LEN as usize]] {
        block[self.game.block_len..].as_chunks().0
    }
}

impl Layer for MotifLayer {
    fn serves(&self, request: &Request) -> bool {
        request.flame.copies.len() == self.copies
            && ToneKind::of(&request.flame.tone) == self.tone.kind
            && self.game.serves(&own(request))
    }

    fn block_len(&self) -> usize {
        self.game.block_len + self.copies * COPY_LEN as usize
    }

    fn visit(&self, flame: &mut Flame, walk: &mut Walk) {
        walk.lock(&flame.locks);
        layout::numbers(walk, flame, Some(&self.game.structure));
    }

    fn sampling(&self) -> Option<Sampling> {
        Some(Sampling { tone: self.tone.kind, generators: self.game.generators.len() })
    }

    fn largest_opacity(&self, block: &[f32]) -> f32 {
        let has_weight = self.records(block).iter().any(|copy| copy[LOG_WEIGHT as usize].exp() > 0.0);
        if has_weight { self.game.largest_opacity(block) } else { 0.0 }
    }

    fn mixing_steps(&self, block: &[f32], tolerance: f64) -> Mixing {
        self.game.mixing_steps(block, tolerance)
    }

    fn warpable(&self, block: &[f32], _: f64) -> Result<Warpable, Obstacle> {
        self.copies_to_warp(block).map(Warpable::Copies)
    }

    fn painting_cost(&self, grid: &Grid, samples_per_bin: f64) -> f64 {
        cost::painting(grid, self.tone.level.is_some(), samples_per_bin)
    }

    fn on_cpu(self: Arc<Self>) -> Box<dyn CpuPasses> {
        Box::new(cpu::MotifOnCpu::new(self))
    }

    fn shaders(&self, options: ShaderOptions) -> Result<Vec<Shader>> {
        gpu::shaders(self, options)
    }

    fn on_gpu(self: Arc<Self>) -> Box<dyn GpuPasses> {
        Box::new(gpu::MotifOnGpu::new(self))
    }
}
