//! A motif's layer, as the back ends see it.

use std::sync::{Arc, OnceLock};

use super::layout::{self, COPY_LEN, LOG_WEIGHT, own_groups};
use super::mipmap::Mipmap;
use super::{cpu, gpu, gpu_quads};
use crate::chaos_game::ChaosGame;
use crate::chaos_game::layout::OWN_COLORS;
use crate::error::Result;
use crate::gpu::{Shader, ShaderOptions};
use crate::model::{Composition, Flame, Groups};
use crate::numbers::{Visit, Walk};
use crate::passes::{CpuPasses, GpuPasses, Layer, Request, Sampling};
use crate::plan::layout::{FINAL_AFFINE, SPEED};
use crate::plan::{Formulas, Grid, Mixing, ToneKind, TonePrograms, cost};
use crate::warp::{Obstacle, Warpable};

#[derive(Debug)]
pub struct MotifLayer {
    pub game: ChaosGame,
    pub copies: usize,
    pub(super) tone: TonePrograms,
    pub(super) formulas: &'static Formulas,
    /// If only the copies learn, they do so as quads. Else they are sampled, and gradients go back through the chaos game.
    frozen: Option<FrozenMotif>,
}

/// A motif whose own numbers are part of its layer's structure, so that it is sampled only once.
#[derive(Debug)]
struct FrozenMotif {
    block: Vec<f32>,
    /// It is made by the first worker that needs it, which takes it off the frame's thread.
    mipmap: OnceLock<Mipmap>,
}

/// The request for the motif's own chaos game.
fn own<'a>(request: &Request<'a>) -> Request<'a> {
    Request { learned: request.learned.map(|learned| own_groups(request.flame, learned)), ..*request }
}

impl MotifLayer {
    pub fn new(request: &Request) -> Result<Self> {
        let learned = request.learned.map(|learned| learned - Groups::FINAL_AFFINE);
        let game = ChaosGame::new(&own(request))?;
        let mut layer = Self {
            copies: request.flame.copies.len(),
            tone: game.tone_programs(request.flame, learned)?,
            game,
            formulas: Formulas::get()?,
            frozen: None,
        };
        layer.frozen =
            layer.frozen_block(request).map(|block| FrozenMotif { block, mipmap: OnceLock::new() });
        Ok(layer)
    }

    /// The motif's own numbers, if the request is to learn without changing them.
    fn frozen_block(&self, request: &Request) -> Option<Vec<f32>> {
        own(request).learned.filter(|learned| learned.is_empty())?;
        let mut block = Vec::new();
        let mut pack = |visit: Visit| {
            block.push(visit.role.encode(visit.value));
            None
        };
        self.visit(
            &mut request.flame.clone(),
            &mut Walk::packing(Composition::default(), Groups::NONE, &mut pack),
        );
        Some(self.sampled_numbers(&block))
    }

    /// The numbers of a block that decide the framed motif. The others are 0, as they may change without the motif's
    /// being sampled again.
    pub(super) fn sampled_numbers(&self, block: &[f32]) -> Vec<f32> {
        let mut own = block[..self.game.block_len].to_vec();
        own[FINAL_AFFINE as usize..SPEED as usize].fill(0.0);
        own[self.own_colors_at() as usize] = 0.0;
        own
    }

    pub(super) fn learns_as_quads(&self) -> bool {
        self.frozen.is_some()
    }

    /// What the copies read, if they learn as quads.
    pub fn mipmap(&self) -> Option<&Mipmap> {
        let FrozenMotif { block, mipmap } = self.frozen.as_ref()?;
        Some(mipmap.get_or_init(|| Mipmap::new(&self.game, block)))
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
            && ToneKind::of(request.flame) == self.tone.kind
            && self.game.serves(&own(request))
            && self.frozen_block(request).as_ref() == self.frozen.as_ref().map(|frozen| &frozen.block)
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
        if self.learns_as_quads() { Mixing::default() } else { self.game.mixing_steps(block, tolerance) }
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
        if self.learns_as_quads() { gpu_quads::shaders(self) } else { gpu::shaders(self, options) }
    }

    fn on_gpu(self: Arc<Self>) -> Box<dyn GpuPasses> {
        if self.learns_as_quads() {
            Box::new(gpu_quads::QuadsOnGpu::new(self))
        } else {
            Box::new(gpu::MotifOnGpu::new(self))
        }
    }
}
