//! Drawing a tile on the CPU: a round for each layer, and on request the picture so far.

use std::sync::Arc;

use super::{DrawJob, Drawn, Plan, Show};
use crate::cpu::composite::{self, Compositor};
use crate::cpu::{Canvas, Planes, Pool, Workspace, encode, output};
use crate::error::Result;
use crate::graph::cpu::CpuGraph;
use crate::passes::CpuPasses;
use crate::plan::{CHANNELS, Region};

/// The most memory for the threads' own bins. With many threads and a large tile, fewer sample.
const BIN_BYTES: usize = 1 << 30;

/// What a drawing keeps from job to job.
pub struct Drawer {
    plan: Arc<Plan>,
    layers: Vec<Box<dyn CpuPasses>>,
    graph: Option<CpuGraph>,
    pool: Pool,
    picture: Planes<4>,
    encoded: Planes<4>,
}

impl Drawer {
    pub fn work(state: &mut Option<Self>, job: &DrawJob) -> Result<Drawn> {
        let _span = tracing::info_span!("draw job").entered();
        let kept = state.take().filter(|drawer| Arc::ptr_eq(&drawer.plan, &job.plan));
        let drawer = state.insert(kept.unwrap_or_else(|| Self {
            plan: job.plan.clone(),
            layers: job.plan.layers.iter().map(|layer| layer.kind.clone().on_cpu()).collect(),
            graph: job.plan.graph.as_ref().map(CpuGraph::new),
            pool: Pool::default(),
            picture: Planes::default(),
            encoded: Planes::default(),
        }));
        let Self { layers, graph, pool, picture, encoded, .. } = drawer;
        let mut graph = graph.as_mut().zip(job.layout.as_ref());
        let mut peaks = job.show.as_ref().map_or_else(Vec::new, |show| show.peaks.clone());
        match (&job.show, &mut graph) {
            (None, _) => {}
            (_, Some((CpuGraph { plan, textures, .. }, _))) => {
                plan.runs().for_each(|(run, _)| textures[run].clear(job.region.size))
            }
            _ => composite::background(&job.parameters, job.region.size, picture),
        }
        // Layer by layer, so that a drawing of one job needs the sums of only one at a time.
        for index in job.painting_order() {
            let layer = &mut layers[index];
            if let Some(round) = &job.rounds[index] {
                let bytes = size_of::<[u32; CHANNELS]>() * job.grids[index].bin_count();
                let threads = rayon::current_num_threads().min(BIN_BYTES / bytes).max(1);
                layer.add_round(job.pass(index), round, Workspace { pool, threads });
            }
            if job.show.is_some() {
                let picture =
                    graph.as_mut().and_then(|(graph, _)| graph.texture_of_layer(index)).unwrap_or(picture);
                let canvas = Canvas { picture, compositor: Compositor::get()? };
                layer.draw(job.pass(index), job.samples[index], &mut peaks[index], pool, canvas);
            }
            if job.is_last {
                layer.finish(pool);
            }
        }
        let Some(Show { region, stretched, encoding, .. }) = job.show else { return Ok(Drawn::default()) };
        let picture = graph.map_or(picture, |(graph, layout)| {
            graph.forward(layout, &job.parameters);
            graph.show()
        });
        let _span = tracing::info_span!("output").entered();
        let picture = if encoding.needs_formula() {
            encode::encode(picture, encoding, encoded)?;
            encoded
        } else {
            picture
        };
        let pixels = match stretched {
            Some(size) => output::stretched(picture, size, encoding),
            None => output::part(
                picture,
                Region { origin: region.origin - job.painted().origin, ..region },
                encoding,
            ),
        };
        Ok(Drawn { pixels, peaks })
    }
}
