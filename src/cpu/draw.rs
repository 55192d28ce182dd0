//! Drawing a tile: more samples into each layer's totals, and on request the picture so far.

use std::sync::Arc;

use super::buffer::Planes;
use super::code::LayerCode;
use super::figure::FigurePasses;
use super::gain::Gains;
use super::paint::{self, Painter};
use super::sampler::Sampler;
use super::{composite, estimator, splat};
use crate::error::Result;
use crate::plan::layout::TONE;
use crate::plan::{DrawJob, Drawn, Plan, Region, Show, ToneKind};

/// The most memory for the threads' own bins. With many threads and a large tile, fewer sample.
const BIN_BYTES: usize = 1 << 30;

/// What a drawing keeps from job to job.
pub struct Drawer {
    plan: Arc<Plan>,
    code: Vec<LayerCode>,
    totals: Vec<Vec<f32>>,
    pools: splat::Pools,
}

impl Drawer {
    pub fn work(state: &mut Option<Self>, job: &DrawJob) -> Result<Drawn> {
        let kept = state.take().filter(|drawer| Arc::ptr_eq(&drawer.plan, &job.plan));
        let drawer = state.insert(kept.unwrap_or_else(|| Self {
            plan: job.plan.clone(),
            code: job.plan.layers.iter().map(LayerCode::new).collect(),
            totals: vec![Vec::new(); job.plan.layers.len()],
            pools: splat::Pools::default(),
        }));
        for (index, (layer, totals)) in job.plan.layers.iter().zip(&mut drawer.totals).enumerate() {
            let (block, grid) = (&job.parameters[layer.block.clone()], &job.grids[index]);
            if job.drawn == 0 && layer.structure.figure.is_none() {
                splat::clear(totals, grid);
            }
            let opacity = layer.largest_opacity(block);
            if opacity > 0.0 {
                let threads = rayon::current_num_threads().min(BIN_BYTES / size_of_val(&totals[..])).max(1);
                let sampler = Sampler::new(layer, &drawer.code[index], block, grid);
                splat::accumulate(
                    &sampler,
                    job.chains.of_layer(index),
                    opacity,
                    threads,
                    totals,
                    &drawer.pools,
                );
            }
        }
        Ok(job.show.as_ref().map(|show| drawer.show(job, show)).unwrap_or_default())
    }

    fn show(&self, job: &DrawJob, show: &Show) -> Drawn {
        let (mut sums, mut painted, mut picture) = (Planes::default(), Planes::default(), Planes::default());
        let (mut levels, mut peaks) = (Vec::new(), show.peaks.clone());
        composite::background(&job.parameters, job.region.size, &mut picture);
        for (index, layer) in job.plan.layers.iter().enumerate() {
            let (block, grid, code) =
                (&job.parameters[layer.block.clone()], &job.grids[index], &self.code[index]);
            if layer.structure.figure.is_some() {
                FigurePasses::default().paint(layer, block, grid, false, &mut painted);
                composite::lay(&painted, &mut picture);
                continue;
            }
            let mut painter = Painter { block, unit: grid.unit(job.drawn + job.chains.samples()), peak: 0.0 };
            let mut bins = &self.totals[index];
            if let Some(level) = &code.level {
                estimator::levels(painter, level, grid, bins, &mut levels);
                bins = &levels;
            }
            splat::convolve(grid, bins, &mut sums);
            if layer.structure.tone == ToneKind::Peak {
                peaks[index] = peaks[index].max(paint::peak(&sums).0);
                painter.peak = peaks[index];
            }
            let gains =
                grid.cells().map(|cells| Gains::new(cells, &sums, painter.unit * block[TONE as usize].exp()));
            painter.paint(&code.paint.forward, &sums, gains.as_ref(), &mut painted);
            composite::lay(&painted, &mut picture);
        }
        let part = Region { origin: show.region.origin - job.region.origin, ..show.region };
        Drawn { pixels: composite::to_bytes(&picture, part), peaks }
    }
}
