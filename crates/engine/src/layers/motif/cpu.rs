//! A motif's passes on the CPU.

use std::ops::Range;
use std::sync::Arc;

use bevy_math::{Vec2, Vec4};
use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::MotifLayer;
use super::batch::{self, Batch};
use super::layout::COPY_LEN;
use super::placed::{CopySums, Placed, place_adjoint, place_copies};
use super::quads::Quads;
use crate::chaos_game::cloud::{Cloud, Packet};
use crate::cpu::buffer::{LANES, prefetch};
use crate::cpu::code::CodePair;
use crate::cpu::histogram::{Histogram, Totals};

use crate::chaos_game::cpu::{sample, sweep};
use crate::chaos_game::sampler::{GameCode, Sampler, Sink};
use crate::cpu::splat::{self, BinAdjoint, BinAdjoints, Bins, find_bins};
use crate::cpu::{Canvas, Planes, Pool, Workspace, with_simd};
use crate::passes::{CpuPasses, Round};
use crate::plan::{Chains, Damping, Grid, Pass, random};
use crate::warp::cpu::Textures;

/// A step of learning is cut into about this many batches, for threads to share.
const BATCHES: u64 = 8;
/// The samples in a batch. Fewer would leave the chaos game too few chains for SIMD; with more, a
/// cloud would not stay in the cache.
const BATCH_SAMPLES: Range<u64> = 1 << 16..1 << 20;

/// All that a pass needs to place samples.
struct Copier<'a> {
    layer: &'a MotifLayer,
    code: &'a GameCode,
    pass: Pass<'a>,
    copies: Vec<Placed>,
}

pub struct MotifOnCpu {
    layer: Arc<MotifLayer>,
    code: GameCode,
    place: CodePair,
    histogram: Histogram,
    textures: Textures,
}

impl MotifOnCpu {
    pub fn new(layer: Arc<MotifLayer>) -> Self {
        let (code, place) = (GameCode::new(&layer.game), CodePair::new(&layer.formulas.place));
        Self { code, place, histogram: Histogram::new(&layer.tone), textures: Textures::default(), layer }
    }
}

impl<'a> Copier<'a> {
    fn new(layer: &'a MotifLayer, code: &'a GameCode, place: &CodePair, pass: Pass<'a>) -> Self {
        Self { layer, code, pass, copies: place_copies(&place.forward, layer, pass.block) }
    }

    /// They do not depend on the number of threads, and so neither does the result.
    fn batches(&self, chains: Chains) -> Vec<Batch> {
        let samples = (chains.samples() / BATCHES).clamp(BATCH_SAMPLES.start, BATCH_SAMPLES.end);
        Batch::split(chains, samples as u32, self.copies.len()).collect()
    }

    fn sampler(&self, batch: &Batch) -> Sampler<'a> {
        Sampler::new(&self.layer.game, self.code, self.pass.block, Sink::Cloud(batch.cloud))
    }

    /// Each copy with its packets.
    fn runs<'b>(&'b self, batch: &'b Batch) -> impl Iterator<Item = (&'b Placed, Range<usize>)> {
        let mut end = 0;
        self.copies.iter().map(move |copy| {
            let start = std::mem::replace(&mut end, batch.end(copy.cumulative_share) as usize);
            (copy, start..end)
        })
    }

    /// Adds the samples of the pass to `totals`.
    fn sample(&self, Workspace { pool, threads }: Workspace, totals: &mut [f32]) {
        let _span = tracing::info_span!("motif").entered();
        for round in self.pass.chains.rounds() {
            let (fixed_point, batches) = (round.fixed_point(self.pass.largest_opacity), self.batches(round));
            let shares: Vec<&[Batch]> = batches.chunks(batches.len().div_ceil(threads)).collect();
            splat::add_round(self.pass.grid, &shares, fixed_point, totals, pool, |share, bins| {
                pool.with(|cloud: &mut Cloud| {
                    for batch in *share {
                        cloud.fill(&self.sampler(batch), batch.cloud);
                        with_simd!(simd => self.splat(simd, batch, &cloud.packets, fixed_point, bins));
                    }
                });
            });
        }
    }

    #[inline(always)]
    fn splat<S: Simd>(&self, simd: S, batch: &Batch, cloud: &[Packet], fixed_point: f32, bins: &mut Bins) {
        let mut bins = bins.writer();
        for (copy, packets) in self.runs(batch) {
            let mut next = copy.bins(simd, self.pass.grid, &cloud[packets.start % cloud.len()]);
            for index in packets {
                let (packet, places) = (&cloud[index % cloud.len()], next);
                next = copy.bins(simd, self.pass.grid, &cloud[(index + 1) % cloud.len()]);
                let key = random::mix(index as u32 ^ batch.phase.to_bits());
                for lane in 0..LANES {
                    bins.prefetch(next[lane]);
                    // The low byte is the dither, which this spreads evenly over the packet.
                    let dither = key.wrapping_add((lane * 256 / LANES) as u32);
                    bins.add(
                        simd,
                        places[lane],
                        copy.color(packet.color[lane]),
                        fixed_point * packet.weight.0[lane],
                        dither,
                    );
                }
            }
        }
    }

    /// Reads each sample's adjoint from its bin. It adds to `by_cloud` too.
    #[inline(always)]
    fn gather<S: Simd>(
        &self,
        simd: S,
        batch: &Batch,
        cloud: &[Packet],
        bins: &[BinAdjoint],
        by_cloud: &mut [BinAdjoint],
    ) -> Vec<CopySums> {
        let mut all = Vec::with_capacity(self.copies.len());
        for (copy, packets) in self.runs(batch) {
            let (mut sums, mut next) =
                (CopySums::default(), copy.bins(simd, self.pass.grid, &cloud[packets.start % cloud.len()]));
            for index in packets {
                let at = index % cloud.len();
                let (packet, places) = (&cloud[at], next);
                next = copy.bins(simd, self.pass.grid, &cloud[(index + 1) % cloud.len()]);
                for lane in 0..LANES {
                    prefetch(bins, next[lane] as usize);
                    let (bin, weight) = (&bins[places[lane] as usize], packet.weight.0[lane]);
                    let unweighted = bin.effect(copy.color(packet.color[lane]));
                    let effect = weight * unweighted;
                    sums.effect += effect;
                    sums.effect_x += packet.x.0[lane] * effect;
                    sums.effect_y += packet.y.0[lane] * effect;
                    sums.tint += weight * bin.color * packet.color[lane].w;
                    sums.own_gain += weight * bin.color * packet.color[lane];
                    // The sweep puts the weight in.
                    if weight > 0.0 {
                        let point = &mut by_cloud[at * LANES + lane];
                        let by_place =
                            copy.affine.matrix2.transpose() * Vec2::new(unweighted.y, unweighted.z);
                        point.color += copy.own_gain * bin.color + Vec4::W * copy.tint.dot(bin.color);
                        point.weight += Vec4::new(bin.weight.x, by_place.x, by_place.y, 0.0);
                    }
                }
            }
            all.push(sums);
        }
        all
    }

    /// The sums of each copy from one batch, and the gradient of the motif's own numbers.
    fn batch_adjoint(
        &self,
        batch: &Batch,
        bins: &BinAdjoints,
        damping: Damping,
        pool: &Pool,
    ) -> (Vec<CopySums>, Vec<f32>) {
        pool.with(|(cloud, by_cloud): &mut (Cloud, BinAdjoints)| {
            let sampler = self.sampler(batch);
            cloud.fill(&sampler, batch.cloud);
            let points = batch.cloud.samples() as usize;
            let table = by_cloud.zeroed(points, bins.typical * batch::adjoint_factor(self.copies.len()));
            let sums = with_simd!(simd => self.gather(simd, batch, &cloud.packets, bins.table(), table));
            let mut gradient = vec![0.0; self.layer.game.differentiable_len()];
            sweep(&sampler, batch.cloud, by_cloud, damping, pool, &mut gradient);
            (sums, gradient)
        })
    }

    /// The sums of each copy. It adds the gradient of the motif's own numbers to that of the layer's block.
    fn adjoint(
        &self,
        bins: &BinAdjoints,
        damping: Damping,
        pool: &Pool,
        gradient: &mut [f32],
    ) -> Vec<CopySums> {
        let _span = tracing::info_span!("motif adjoint").entered();
        let mut totals = vec![CopySums::default(); self.copies.len()];
        for round in self.pass.chains.rounds() {
            let parts: Vec<_> = self
                .batches(round)
                .par_iter()
                .map(|batch| self.batch_adjoint(batch, bins, damping, pool))
                .collect();
            for (sums, own) in parts {
                gradient.iter_mut().zip(own).for_each(|(sum, term)| *sum += term);
                for (total, sums) in totals.iter_mut().zip(sums) {
                    total.effect += sums.effect;
                    total.effect_x += sums.effect_x;
                    total.effect_y += sums.effect_y;
                    total.tint += sums.tint;
                    total.own_gain += sums.own_gain;
                }
            }
        }
        totals
    }
}

impl Placed {
    #[inline(always)]
    fn color(&self, own: Vec4) -> Vec4 {
        self.tint * own.w + self.own_gain * own
    }

    /// The bins into which this copy takes a packet.
    #[inline(always)]
    fn bins<S: Simd>(&self, simd: S, grid: &Grid, packet: &Packet) -> [u32; LANES] {
        let (x, y) = (f32x16::load_array_ref(simd, &packet.x.0), f32x16::load_array_ref(simd, &packet.y.0));
        let [xx, xy, yx, yy, tx, ty] = self.affine.to_cols_array();
        find_bins(simd, grid, x.mul_add(xx, y.mul_add(yx, tx)), x.mul_add(xy, y.mul_add(yy, ty)))
    }
}

impl CpuPasses for MotifOnCpu {
    fn forward(&mut self, pass: Pass, workspace: Workspace, painted: &mut Planes<4>) {
        let copier = Copier::new(&self.layer, &self.code, &self.place, pass);
        match self.layer.mipmap() {
            Some(mipmap) => self.histogram.paint_sums(pass, painted, |sums| {
                Quads::new(&self.layer, mipmap, pass, &copier.copies).draw(sums);
            }),
            None => self
                .histogram
                .forward(pass, workspace.pool, painted, |totals| copier.sample(workspace, totals)),
        }
    }

    fn adjoint(
        &self,
        pass: Pass,
        damping: Damping,
        workspace: Workspace,
        by_painted: &Planes<4>,
    ) -> Vec<f32> {
        let (copier, pool) = (Copier::new(&self.layer, &self.code, &self.place, pass), workspace.pool);
        // With thinning, each copy's gradient has a term from all the others. In a chase, most copies rest.
        let is_needed = |copy: usize| {
            let rules =
                pass.rules.get(self.layer.game.block_len + copy * COPY_LEN as usize..).unwrap_or_default();
            damping.thinning > 0.0
                || rules.iter().take(COPY_LEN as usize).any(|rule| rule.learning_rate > 0.0)
        };
        let finish = |sums: Vec<CopySums>, gradient: &mut [f32]| {
            place_adjoint(
                &self.place.adjoint,
                &self.layer,
                pass.block,
                &copier.copies,
                &sums,
                damping,
                gradient,
            );
        };
        match self.layer.mipmap() {
            Some(mipmap) => self.histogram.sums_adjoint(pass, pool, by_painted, |by_sums, _, gradient| {
                finish(
                    Quads::new(&self.layer, mipmap, pass, &copier.copies).adjoint(by_sums, is_needed),
                    gradient,
                );
            }),
            None => self.histogram.adjoint(pass, pool, by_painted, |bins, gradient| {
                finish(copier.adjoint(bins, damping, pool, gradient), gradient);
            }),
        }
    }

    fn add_round(&mut self, pass: Pass, round: &Round, workspace: Workspace) {
        let Some((warp, samples)) = &round.warp else {
            return self.histogram.add_samples(pass, round.keeps, workspace.pool, |totals| {
                Copier::new(&self.layer, &self.code, &self.place, pass).sample(workspace, totals);
            });
        };
        if let Some(texture) = self.textures.lacks(warp, pass.chains) {
            let (block, grid) = (&texture.block[..], &texture.grid);
            let own = Pass { block, grid, largest_opacity: self.layer.game.largest_opacity(block), ..pass };
            workspace.pool.with(|Totals(totals)| {
                splat::clear(totals, grid);
                sample(
                    &Sampler::new(&self.layer.game, &self.code, block, Sink::Bins(grid)),
                    own,
                    workspace,
                    totals,
                );
                self.textures.fill(warp, Some((&totals.as_chunks().0[..grid.bin_count()], own.chains)));
            });
        }
        self.textures.fill(warp, None);
        let totals = self.histogram.totals(pass.grid, round.keeps, workspace.pool);
        self.textures.draw(pass.grid, *samples, round.keeps, totals);
    }

    fn finish(&mut self, pool: &Pool) {
        self.histogram.finish(pool);
    }

    fn draw(&mut self, pass: Pass, samples: f64, peak: &mut f32, pool: &Pool, canvas: Canvas) {
        self.histogram.draw(pass, samples, peak, pool, canvas);
    }
}
