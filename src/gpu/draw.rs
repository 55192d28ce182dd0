//! Drawing a tile: a round into each layer's totals, and on request the picture so far.

use std::ops::Range;
use std::sync::Arc;

use fractal_flames_engine::gpu::setup::{STAT_SUMS, STORES_BYTES, STORES_HALVES, STORES_SHORTS};
use fractal_flames_engine::gpu::{Commands, Setup};
use fractal_flames_engine::graph::gpu::GpuGraph;
use fractal_flames_engine::passes::GpuPasses;

use super::report::{Part, Report, TextureCopy};
use super::worker::Passes;
use crate::error::Result;
use crate::jobs::{DrawJob, Drawn, Plan, Show, ShownTexture};
use crate::plan::{PictureDepth, ToneKind, cost};

/// A copy to a texture takes rows in multiples of this many pixels.
const ROW_PIXELS: u32 = wgpu::COPY_BYTES_PER_ROW_ALIGNMENT / 4;

/// What a drawing keeps from job to job.
pub struct Drawer {
    layers: Vec<Box<dyn GpuPasses>>,
    graph: Option<GpuGraph>,
}

impl Passes for Drawer {
    type Job = DrawJob;
    type Outcome = Drawn;
    const IS_LEARNING: bool = false;

    fn plan(job: &DrawJob) -> Option<&Arc<Plan>> {
        Some(&job.plan)
    }

    fn texture(job: &DrawJob) -> Option<ShownTexture> {
        job.show.as_ref()?.texture
    }

    fn cost(job: &DrawJob) -> u64 {
        job.cost
    }

    fn new(layers: Vec<Box<dyn GpuPasses>>, graph: Option<GpuGraph>) -> Self {
        Self { graph, layers }
    }

    fn record(&mut self, job: &DrawJob, commands: &mut Commands) -> Result<Report<Drawn>> {
        commands.upload("parameters", &job.parameters);
        commands.reserve("picture", 16 * job.region.area());

        for (index, layer) in self.layers.iter_mut().enumerate() {
            commands.select(Some(index));
            layer.prepare(job.pass(index), false, commands);
        }
        for (index, layer) in self.layers.iter_mut().enumerate() {
            if let Some(round) = &job.rounds[index] {
                commands.select(Some(index));
                layer.add_round(job.pass(index), round, commands);
            }
        }
        Ok(match &job.show {
            Some(show) => self.show(job, show, commands),
            None => Report::new(Vec::new(), |_| Drawn::default()),
        })
    }
}

impl Drawer {
    /// Leaves the tile in what is then called `picture`.
    fn paint(&mut self, job: &DrawJob, show: &Show, commands: &mut Commands) {
        let mut draw = |layers: Range<usize>, commands: &mut Commands| {
            for index in job.painting_order().into_iter().filter(|index| layers.contains(index)) {
                commands.select(Some(index));
                self.layers[index].draw(job.pass(index), job.samples[index], show.peaks[index], commands);
            }
        };
        let Some((graph, layout)) = self.graph.as_mut().zip(job.layout.as_ref()) else {
            commands.select(None);
            commands.each("background", job.region.area());
            draw(0..job.grids.len(), commands);
            return commands.select(None);
        };
        graph.prepare(layout, Some(&job.parameters), commands);
        for (run, layers) in graph.plan.runs() {
            graph.begin_layers(run, commands);
            draw(layers, commands);
            graph.end_layers(run, commands);
        }
        graph.forward(commands);
        graph.stage(graph.plan.shown(), commands);
    }

    fn show(&mut self, job: &DrawJob, show: &Show, commands: &mut Commands) -> Report<Drawn> {
        self.paint(job, show, commands);
        let (size, pixel_bytes) = (show.delivered().size, show.encoding.pixel_bytes());
        let shown_stride = size.x.next_multiple_of(ROW_PIXELS);
        let row_bytes = pixel_bytes * shown_stride as usize;
        store(job, show, shown_stride, commands);

        let has_peak = |&index: &usize| {
            job.plan.layers[index].kind.sampling().is_some_and(|sampling| sampling.tone == ToneKind::Peak)
        };
        let with_peaks: Vec<usize> = (0..self.layers.len()).filter(has_peak).collect();
        let peak = STAT_SUMS as usize..STAT_SUMS as usize + 1;
        let mut parts = vec![Part::of(
            "pixels",
            if show.texture.is_some() { 0 } else { row_bytes / 4 * size.y as usize },
        )];
        parts.extend(with_peaks.iter().map(|&index| Part {
            layer: Some(index),
            name: "stats",
            words: peak.clone(),
        }));
        let mut peaks = show.peaks.clone();
        let mut report = Report::new(parts, move |parts| {
            for (index, peak) in with_peaks.into_iter().zip(&parts[1..]) {
                peaks[index] = bytemuck::pod_read_unaligned(peak);
            }
            let rows = parts[0].chunks(row_bytes);
            Drawn {
                pixels: rows.flat_map(|row| &row[..pixel_bytes * size.x as usize]).copied().collect(),
                peaks,
            }
        });
        report.copy = Some(TextureCopy { row_bytes: row_bytes as u32, region: show.delivered() });
        report
    }
}

/// From the buffer `picture` to `pixels`, in rows of `shown_stride` pixels.
fn store(job: &DrawJob, show: &Show, shown_stride: u32, commands: &mut Commands) {
    let (size, encoding, [first, second, third]) =
        (show.delivered().size, show.encoding, show.encoding.numbers());
    commands.setup = Setup {
        size: job.painted().size,
        shown_origin: show.region.origin - job.painted().origin,
        shown_stride,
        stretched: size,
        encoding: [first, second, third, 0.0],
        least_divisor: encoding.least_divisor(),
        stores: match encoding.depth {
            PictureDepth::Sixteen => STORES_SHORTS,
            PictureDepth::Float => STORES_HALVES,
            _ => STORES_BYTES,
        },
        ..commands.setup
    };
    if encoding.needs_formula() {
        commands.reserve("encoded", 16 * job.painted().area());
        commands.each_costing("encode", job.painted().area(), cost::ENCODE);
        commands.alias("picture", "encoded");
    }
    let pixels = (shown_stride * size.y) as usize;
    commands.reserve("pixels", encoding.pixel_bytes() * pixels);
    commands.each(if show.stretched.is_some() { "stretch_to_bytes" } else { "to_bytes" }, pixels);
}
