//! Steps of learning: every pass forward, every adjoint in reverse, and the optimizer.

use std::sync::Arc;

use bevy::math::Vec4;
use rayon::prelude::*;

use super::buffer::{Planes, Pool, channels};
use super::code::LayerCode;
use super::figure::FigurePasses;
use super::optimizer::Optimizer;
use super::paint::{self, Painter};
use super::sampler::Sampler;
use super::sampler_adjoint::Sweep;
use super::splat::{self, BinAdjoints};
use super::worker::threads_for_each;
use super::{composite, loss, with_simd};
use crate::error::Result;
use crate::plan::layout::BACKGROUND_LEN;
use crate::plan::{CHANNELS, Chains, Goal, Grid, LearnJob, Learned, Plan, Step, ToneKind};

/// Chains in one sweep. Their whole history stays in the second-level cache.
const SWEEP_CHAINS: u32 = 512;

struct LayerState {
    code: LayerCode,
    sums: Planes<CHANNELS>,
    /// The painted pixels, and then their adjoint.
    painted: Planes<4>,
    peak: f32,
    figure: FigurePasses,
}

#[derive(Default)]
struct Pools {
    sampling: splat::Pools,
    totals: Pool<Vec<f32>>,
    adjoints: Pool<(Planes<CHANNELS>, BinAdjoints)>,
    sweeps: Pool<Sweep>,
}

/// What learning keeps from job to job.
pub struct Learner {
    plan: Arc<Plan>,
    parameters: Vec<f32>,
    optimizer: Optimizer,
    layers: Vec<LayerState>,
    picture: Planes<4>,
    pools: Pools,
}

impl Learner {
    pub fn work(state: &mut Option<Self>, job: &LearnJob) -> Result<Learned> {
        let learner = match state.take().filter(|learner| Arc::ptr_eq(&learner.plan, &job.plan)) {
            Some(learner) => state.insert(learner),
            None => state.insert(Self::new(&job.plan)?),
        };
        job.edits.iter().for_each(|&(index, value)| learner.parameters[index as usize] = value);
        let grid = Grid::for_learning(job.goal.size);
        let mut learned = Learned::default();
        for step in &job.steps {
            let loss;
            (loss, learned.gradient) = learner.gradient(job, &grid, step);
            learned.losses.push(loss);
            learner.optimizer.step(&mut learner.parameters, &learned.gradient, &job.rules, step.pace);
        }
        learned.parameters.clone_from(&learner.parameters);
        for y in (0..learner.picture.size.y as usize).filter(|_| job.wants_picture) {
            let row = learner.picture.row(y);
            learned.picture.extend(
                (0..learner.picture.width()).map(|x| Vec4::from_array(row.map(|channel| channel[x]))),
            );
        }
        Ok(learned)
    }

    fn new(plan: &Arc<Plan>) -> Result<Self> {
        let state = |layer| LayerState {
            code: LayerCode::new(layer),
            sums: Planes::default(),
            painted: Planes::default(),
            peak: 0.0,
            figure: FigurePasses::default(),
        };
        Ok(Self {
            plan: plan.clone(),
            parameters: vec![0.0; plan.len],
            optimizer: Optimizer::new(plan.len)?,
            layers: plan.layers.iter().map(state).collect(),
            picture: Planes::default(),
            pools: Pools::default(),
        })
    }

    fn gradient(&mut self, job: &LearnJob, grid: &Grid, step: &Step) -> (f32, Vec<f32>) {
        let (plan, parameters, pools) = (&self.plan, &self.parameters, &self.pools);
        let unit = grid.unit(step.chains.samples());
        let threads = threads_for_each(plan.sampled().count());
        self.layers.par_iter_mut().zip(&plan.layers).enumerate().for_each(|(index, (state, layer))| {
            let block = &parameters[layer.block.clone()];
            if layer.structure.figure.is_some() {
                return state.figure.paint(layer, block, grid, true, &mut state.painted);
            }
            pools.totals.with(|totals| {
                splat::clear(totals, grid);
                if job.opacities[index] > 0.0 {
                    let sampler = Sampler::new(layer, &state.code, block, grid);
                    splat::accumulate(
                        &sampler,
                        step.chains.of_layer(index),
                        job.opacities[index],
                        threads,
                        totals,
                        &pools.sampling,
                    );
                }
                splat::convolve(grid, totals, &mut state.sums);
            });
            state.peak =
                if layer.structure.tone == ToneKind::Peak { paint::peak(&state.sums).0 } else { 0.0 };
            Painter { block, unit, peak: state.peak }.paint(
                &state.code.paint.forward,
                &state.sums,
                None,
                &mut state.painted,
            );
        });

        composite::background(parameters, grid.picture, &mut self.picture);
        let (loss, by_background) = compare(&mut self.layers, &job.goal, &mut self.picture);

        let by_layer = self.layers.par_iter().zip(&plan.layers).enumerate().map(|(index, (state, layer))| {
            let block = &parameters[layer.block.clone()];
            if layer.structure.figure.is_some() {
                return state.figure.adjoint(layer, block, grid, job.damping.steepness, &state.painted);
            }
            let mut gradient = vec![0.0; block.len()];
            if job.opacities[index] > 0.0 {
                pools.adjoints.with(|(sums_adjoint, bins)| {
                    let painter = Painter { block, unit, peak: state.peak };
                    let typical = painter.adjoint(
                        &state.code.paint.adjoint,
                        &state.sums,
                        &state.painted,
                        sums_adjoint,
                        &mut gradient,
                    );
                    bins.fill(grid, sums_adjoint, typical);
                    let sampler = Sampler::new(layer, &state.code, block, grid);
                    let sweep = |&chains: &Chains| {
                        pools.sweeps.with(|sweep| sweep.run(&sampler, chains, bins, job.damping))
                    };
                    let batches: Vec<Chains> = step.chains.of_layer(index).split(SWEEP_CHAINS).collect();
                    // A few at a time, so that memory does not grow with the samples.
                    for part in
                        batches.chunks(256).flat_map(|some| some.par_iter().map(sweep).collect::<Vec<_>>())
                    {
                        gradient.iter_mut().zip(part).for_each(|(sum, term)| *sum += term);
                    }
                });
            }
            gradient
        });
        let by_background: [f32; BACKGROUND_LEN] = (parameters[3] * by_background).with_w(0.0).to_array();
        (loss, by_background.into_iter().chain(by_layer.collect::<Vec<_>>().into_iter().flatten()).collect())
    }
}

/// The composite, the loss and their adjoints, row by row while the row is in the cache. `picture`
/// comes in as the background. Returns the loss and its derivative by the background.
fn compare(layers: &mut [LayerState], goal: &Goal, picture: &mut Planes<4>) -> (f32, Vec4) {
    let (count, row_len) = (layers.len(), 4 * picture.stride());
    let mut bands: Vec<_> = picture.bands().map(|rows| (rows, Vec::with_capacity(count))).collect();
    for layer in layers {
        layer.painted.bands().zip(&mut bands).for_each(|(rows, (_, layers))| layers.push(rows));
    }
    let band = |(rows, mut layers): (_, Vec<_>)| {
        // What lies below each layer, and then the picture's adjoint.
        let mut stack = vec![0.0; (count + 1) * row_len];
        let mut total = (0.0, Vec4::ZERO);
        with_simd!(_ => {
            for (y, mut picture) in rows {
                let (below, adjoint) = stack.split_at_mut(count * row_len);
                let mut painted: Vec<[&mut [f32]; 4]> =
                    layers.iter_mut().filter_map(Iterator::next).map(|(_, row)| row).collect();
                for (layer, below) in painted.iter().zip(below.chunks_mut(row_len)) {
                    copy(&picture, &mut channels(below));
                    composite::over(layer.each_ref().map(|channel| &**channel), &mut picture);
                }
                let adjoint = &mut channels(adjoint);
                copy(&picture, adjoint);
                total.0 += loss::row(goal, y, adjoint);
                for (layer, below) in painted.iter_mut().zip(below.chunks_mut(row_len)).rev() {
                    composite::over_adjoint(layer, channels(below).map(|channel| &*channel), adjoint);
                }
                total.1 += Vec4::from_array(adjoint.each_ref().map(|channel| channel.iter().sum()));
            }
        });
        total
    };
    let totals: Vec<(f32, Vec4)> = bands.into_par_iter().map(band).collect();
    (totals.iter().map(|total| total.0).sum(), totals.iter().map(|total| total.1).sum())
}

fn copy(from: &[&mut [f32]; 4], to: &mut [&mut [f32]; 4]) {
    to.iter_mut().zip(from).for_each(|(to, from)| to.copy_from_slice(from));
}
