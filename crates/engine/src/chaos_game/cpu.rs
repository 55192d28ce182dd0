//! A flame's passes on the CPU.

use std::sync::Arc;

use rayon::prelude::*;

use super::FlameLayer;
use super::sampler::{GameCode, Sampler, Scratch, Sink};
use super::sampler_adjoint::Sweep;
use crate::cpu::histogram::Histogram;
use crate::cpu::splat::{self, BinAdjoints};
use crate::cpu::{Canvas, Planes, Pool, Workspace};
use crate::passes::{CpuPasses, Round};
use crate::plan::{Chains, Damping, Pass};
use crate::warp::cpu::Textures;

/// Chains that step together. Their points, keys and colours stay in the first-level cache.
pub const BATCH: u32 = 1024;

/// Chains in one sweep. Their whole history stays in the second-level cache.
const SWEEP_CHAINS: u32 = 512;
/// Sweeps whose gradients are held at once, so that memory does not grow with the samples.
const SWEEPS_AT_ONCE: usize = 256;

pub struct FlameOnCpu {
    layer: Arc<FlameLayer>,
    code: GameCode,
    histogram: Histogram,
    textures: Textures,
}

impl FlameOnCpu {
    pub fn new(layer: Arc<FlameLayer>) -> Self {
        let (code, histogram) = (GameCode::new(&layer.game), Histogram::new(&layer.tone));
        Self { code, histogram, textures: Textures::default(), layer }
    }
}

/// Adds the samples of a pass to `totals`.
pub fn sample(sampler: &Sampler, pass: Pass, Workspace { pool, threads }: Workspace, totals: &mut [f32]) {
    let _span = tracing::info_span!("sampler").entered();
    for round in pass.chains.rounds() {
        let fixed_point = round.fixed_point(pass.largest_opacity);
        let shares: Vec<Chains> =
            round.split(round.count.div_ceil(threads as u32).next_multiple_of(Chains::GROUP)).collect();
        splat::add_round(pass.grid, &shares, fixed_point, totals, pool, |share, bins| {
            let batch = share.count.div_ceil(share.count.div_ceil(BATCH)).next_multiple_of(Chains::GROUP);
            pool.with(|scratch: &mut Scratch| {
                share.split(batch).for_each(|batch| sampler.plot(batch, fixed_point, bins, scratch))
            });
        });
    }
}

/// Adds to `gradient` what comes from the samples of `chains`.
pub fn sweep(
    sampler: &Sampler,
    chains: Chains,
    bins: &BinAdjoints,
    damping: Damping,
    pool: &Pool,
    gradient: &mut [f32],
) {
    let _span = tracing::info_span!("sampler adjoint").entered();
    let run = |&chains: &Chains| pool.with(|sweep: &mut Sweep| sweep.run(sampler, chains, bins, damping));
    let batches: Vec<Chains> = chains.split(SWEEP_CHAINS).collect();
    for part in batches.chunks(SWEEPS_AT_ONCE).flat_map(|some| some.par_iter().map(run).collect::<Vec<_>>()) {
        gradient.iter_mut().zip(part).for_each(|(sum, term)| *sum += term);
    }
}

impl CpuPasses for FlameOnCpu {
    fn forward(&mut self, pass: Pass, workspace: Workspace, painted: &mut Planes<4>) {
        self.histogram.forward(pass, workspace.pool, painted, |totals| {
            sample(
                &Sampler::new(&self.layer.game, &self.code, pass.block, Sink::Bins(pass.grid)),
                pass,
                workspace,
                totals,
            )
        });
    }

    fn adjoint(
        &self,
        pass: Pass,
        damping: Damping,
        workspace: Workspace,
        by_painted: &Planes<4>,
    ) -> Vec<f32> {
        self.histogram.adjoint(pass, workspace.pool, by_painted, |bins, gradient| {
            let sampler = Sampler::new(&self.layer.game, &self.code, pass.block, Sink::Bins(pass.grid));
            sweep(&sampler, pass.chains, bins, damping, workspace.pool, gradient);
        })
    }

    fn add_round(&mut self, pass: Pass, round: &Round, workspace: Workspace) {
        if let Some((warp, samples)) = &round.warp {
            self.textures.fill(warp, None);
            let totals = self.histogram.totals(pass.grid, round.keeps, workspace.pool);
            return self.textures.draw(pass.grid, *samples, round.keeps, totals);
        }
        self.histogram.add_samples(pass, round.keeps, workspace.pool, |totals| {
            let sampler = Sampler::new(&self.layer.game, &self.code, pass.block, Sink::Bins(pass.grid));
            sample(&sampler, pass, workspace, totals)
        });
    }

    fn finish(&mut self, pool: &Pool) {
        self.histogram.finish(pool);
    }

    fn draw(&mut self, pass: Pass, samples: f64, peak: &mut f32, pool: &Pool, canvas: Canvas) {
        self.histogram.draw(pass, samples, peak, pool, canvas);
    }
}
