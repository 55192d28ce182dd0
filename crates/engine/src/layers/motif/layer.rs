//! The layer of a motif: a flame whose samples each go through one of many copies.
//!
//! ```text
//! chaos game → frame, soften → cloud → copy → final affine → splat → paint
//! ```
//!
//! The chaos game costs far more than a copy does, so it fills a *cloud* of points that several
//! copies use. Samples are dealt to the copies in order, in packets, in proportion to their shares:
//! copy `i` so has `p_i` of them, each of weight 1, and
//!
//! ```text
//! ∂L/∂log share_i = Σ_{samples of i} e − p_i Σ_{all} e,   where e is what a sample adds to L.
//! ```

mod batch;
mod cloud;
mod cpu;
mod gpu;
pub mod layout;
mod placed;
mod warpable;

use std::sync::Arc;

pub use self::batch::{Batch, PACKET};
pub use self::cloud::points;
use self::layout::{COPY_LEN, LOG_WEIGHT};
use super::flame::ChaosGame;
use super::flame::layout::OWN_COLORS;
pub use super::flame::sampler::CloudSample;
use super::{CpuPasses, GpuPasses, Layer, Request, Sampling};
use crate::error::Result;
use crate::gpu::{Shader, ShaderOptions};
use crate::model::{Flame, Groups, LayerKind};
use crate::plan::layout::Walk;
use crate::plan::{Formulas, Grid, Mixing, ToneKind, TonePrograms, cost};
use crate::warp::{Obstacle, Warpable};

#[derive(Debug)]
pub struct MotifLayer {
    pub game: ChaosGame,
    pub copies: usize,
    tone: TonePrograms,
    formulas: &'static Formulas,
    /// Whether gradients go back through the chaos game.
    learns_motif: bool,
}

/// The groups of the motif's own numbers that are learned, of those that the layer learns. The final
/// affine would only repeat what the copies can do.
fn own_groups(flame: &Flame, learned: Groups) -> Groups {
    if flame.motif.is_learned { learned - Groups::FINAL_AFFINE } else { Groups::NONE }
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
    fn own_colors_at(&self) -> u32 {
        self.game.motif.unwrap_or(0) + OWN_COLORS
    }

    /// The numbers of each copy, in the layer's block.
    fn records<'a>(&self, block: &'a [f32]) -> &'a [[f32; COPY_LEN as usize]] {
        block[self.game.block_len..].as_chunks().0
    }
}

impl Layer for MotifLayer {
    fn serves(&self, request: &Request) -> bool {
        matches!(request.flame.kind(), LayerKind::Motif)
            && request.flame.copies.len() == self.copies
            && ToneKind::of(&request.flame.tone) == self.tone.kind
            && self.game.serves(&own(request))
    }

    fn block_len(&self) -> usize {
        self.game.block_len + self.copies * COPY_LEN as usize
    }

    fn visit(&self, flame: &mut Flame, walk: &mut Walk) {
        let (learned, own) = (walk.learned, own_groups(flame, walk.learned));
        walk.learned = own | (learned & Groups::TONE);
        walk.header(flame);
        walk.learned = own;
        self.game.visit(flame, walk);
        walk.learned = if flame.locks.contains("copies") { Groups::NONE } else { learned };
        flame.copies.iter_mut().for_each(|copy| walk.copy(copy));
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
