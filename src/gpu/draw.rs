//! Drawing a tile: more samples into each layer's totals, and on request the picture so far.

use std::sync::Arc;

use bevy::math::IVec2;

use super::kernel::Kernels;
use super::layer::{self, LayerPasses, SUM_BYTES};
use super::recorder::{Buffers, Recorder};
use super::setup::{FIGURE_SUMS, Setup};
use super::worker::{Passes, Report, TextureCopy};
use crate::error::Result;
use crate::plan::layout::TONE;
use crate::plan::{DrawJob, Drawn, Estimator, Grid, Plan, Show, ShownTexture, ToneKind};

/// A copy to a texture takes rows in multiples of this many pixels.
const ROW_PIXELS: u32 = wgpu::COPY_BYTES_PER_ROW_ALIGNMENT / 4;
/// The most bins that one thread, and one dispatch, spreads into.
const THREAD_SPREAD: u32 = 1 << 13;
const DISPATCH_SPREAD: u32 = 1 << 28;
/// Fixed-point units for a level of brightness × contrast. A level is that times a logarithm, which
/// stays far below the 128 that would overflow.
const LEVEL_UNITS: f32 = (1 << 25) as f32;

/// What a drawing keeps from job to job.
pub struct Drawer {
    kernels: Kernels,
    layers: Vec<LayerPasses>,
    buffers: Buffers,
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

    fn new(kernels: Kernels, layers: Vec<LayerPasses>) -> Self {
        Self { kernels, layers, buffers: Buffers::default() }
    }

    fn record(&mut self, job: &DrawJob, recorder: &mut Recorder) -> Result<Report<Drawn>> {
        self.prepare(job, recorder)?;
        recorder.bind(&self.buffers);
        for (index, (passes, layer)) in self.layers.iter().zip(&job.plan.layers).enumerate() {
            if layer.structure.figure.is_some() {
                continue;
            }
            let opacity = layer.largest_opacity(&job.parameters[layer.block.clone()]);
            passes.select(recorder, layer, &job.grids[index], 0);
            passes.accumulate(recorder, job.chains.of_layer(index), opacity, job.drawn > 0)?;
        }
        match &job.show {
            Some(show) => self.show(job, show, recorder),
            None => Ok(Report::new(Vec::new(), |_| Drawn::default())),
        }
    }
}

/// A layer's estimator, or one that spreads nothing.
fn estimator(grid: &Grid) -> Arc<Estimator> {
    let none =
        || Estimator { neighbours: 0, count_scale: 1.0, steepness: 0.0, kernels: vec![[1.0, 1.0]] }.into();
    grid.estimator.clone().unwrap_or_else(none)
}

impl Drawer {
    fn prepare(&mut self, job: &DrawJob, recorder: &mut Recorder) -> Result<()> {
        let (device, pixels) = (recorder.device, job.region.area());
        recorder.upload(&mut self.buffers, "parameters", &job.parameters)?;
        self.buffers.reserve(device, "picture", 16 * pixels)?;
        self.buffers.reserve(device, "sums", SUM_BYTES * pixels)?;
        self.buffers.reserve(
            device,
            "pixels",
            4 * (job.region.size.x.next_multiple_of(ROW_PIXELS) * job.region.size.y) as usize,
        )?;
        for ((passes, layer), grid) in self.layers.iter_mut().zip(&job.plan.layers).zip(job.grids.iter()) {
            if let Some(form) = &layer.structure.figure {
                passes.reserve_figure(recorder, layer, form, pixels)?;
                if job.show.is_some() {
                    passes.upload_deep_lines(recorder, form, &job.parameters[layer.block.clone()], grid)?;
                }
                continue;
            }
            let cells = grid.cells().map_or(0, |cells| cells.count.element_product() as usize);
            layer::reserve_shared(recorder, &mut self.buffers, grid)?;
            self.buffers.reserve(device, "gains", 4 * cells)?;
            passes.buffers.reserve(device, "totals", SUM_BYTES * grid.bin_count())?;
            recorder.upload(&mut passes.buffers, "taps", &grid.taps)?;
            if layer.level.is_some() {
                self.buffers.reserve(device, "levels", SUM_BYTES * grid.bin_count())?;
                recorder.upload(&mut passes.buffers, "kernels", &estimator(grid).kernels)?;
            }
        }
        Ok(())
    }

    fn show(&self, job: &DrawJob, show: &Show, recorder: &mut Recorder) -> Result<Report<Drawn>> {
        recorder.each(&self.kernels, "background", job.region.area())?;
        let mut parts = Vec::new();
        for (index, (passes, layer)) in self.layers.iter().zip(&job.plan.layers).enumerate() {
            let grid = &job.grids[index];
            parts.push((
                passes.buffers.get("figures")?.clone(),
                FIGURE_SUMS as usize..FIGURE_SUMS as usize + 1,
            ));
            if let Some(form) = &layer.structure.figure {
                passes.paint_figure(recorder, layer, form, grid, false)?;
                continue;
            }
            passes.select(recorder, layer, grid, job.drawn + job.chains.samples());
            if layer.level.is_some() {
                spread_levels(passes, grid, &job.parameters[layer.block.start + TONE as usize..], recorder)?;
            }
            passes.convolve(recorder)?;
            if layer.structure.tone == ToneKind::Peak {
                passes.find_peak(recorder, show.peaks[index])?;
            }
            if let Some(cells) = grid.cells() {
                let (cell_side, first_centre) = (cells.side, cells.first_centre);
                recorder.setup = Setup { cells: cells.count, cell_side, first_centre, ..recorder.setup };
                recorder.each(&passes.kernels, "find_gains", cells.count.element_product() as usize)?;
            }
            recorder.each(&passes.kernels, "paint", job.region.area())?;
        }

        let (size, shown_stride) = (show.region.size, show.region.size.x.next_multiple_of(ROW_PIXELS));
        let (shown_origin, words) =
            (show.region.origin - job.region.origin, (shown_stride * size.y) as usize);
        recorder.setup = Setup { size: job.region.size, shown_origin, shown_stride, ..recorder.setup };
        recorder.each(&self.kernels, "to_bytes", words)?;
        let pixels = self.buffers.get("pixels")?.clone();
        parts.insert(0, (pixels.clone(), 0..if show.texture.is_some() { 0 } else { words }));
        let mut report = Report::new(parts, move |parts| Drawn {
            pixels: parts[0]
                .chunks(4 * shown_stride as usize)
                .flat_map(|row| &row[..4 * size.x as usize])
                .copied()
                .collect(),
            peaks: parts[1..].iter().map(|peak| bytemuck::pod_read_unaligned(peak)).collect(),
        });
        report.copy = Some(TextureCopy { pixels, row_bytes: 4 * shown_stride, region: show.region });
        Ok(report)
    }
}

/// Puts flam3's levels in the place of the totals. `tone` starts with log brightness and contrast.
fn spread_levels(passes: &LayerPasses, grid: &Grid, tone: &[f32], recorder: &mut Recorder) -> Result<()> {
    let estimator = estimator(grid);
    let Estimator { neighbours, count_scale, steepness, .. } = *estimator;
    let fixed_point = LEVEL_UNITS / (tone[0].exp() * tone[1]).max(1e-20);
    let kernels = estimator.kernels.len() as u32;
    recorder.setup = Setup { neighbours, count_scale, steepness, kernels, fixed_point, ..recorder.setup };
    let reach = Estimator::reach_of(estimator.kernels[0][0]);
    let side = 2 * reach as u32 + 1;
    let rows = (THREAD_SPREAD / side).clamp(1, side);
    for first in (-reach..=reach).step_by(rows as usize) {
        recorder.setup.spread_rows = IVec2::new(first, first + rows as i32 - 1);
        recorder.in_parts(&passes.kernels, "spread", grid.bin_count(), DISPATCH_SPREAD / (rows * side))?;
    }
    recorder.alias("totals", "levels")?;
    passes.flush(recorder, false)
}
