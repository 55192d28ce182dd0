//! The passes of one layer that learning and drawing share: sampler, splat, and the search for the peak.

use bevy::math::UVec2;

use super::kernel::Kernels;
use super::recorder::{Buffers, MOST_THREADS, Recorder};
use super::setup::{COMMON_QUADS, FIGURE_SUMS, GUIDE_BITS, Setup};
use crate::error::Result;
use crate::plan::{CHANNELS, Chains, Grid, Layer};

/// The size of `Sum` in `shaders/common.wgsl`.
pub const SUM_BYTES: usize = 32;

/// What the device holds for one layer.
pub struct LayerPasses {
    pub kernels: Kernels,
    pub buffers: Buffers,
    /// The number of a deep curve's lines, once they are uploaded.
    pub deep_lines: Option<usize>,
    tables: Tables,
}

/// Makes room for the passes from samples to pixels, in buffers that layers take turns with.
pub fn reserve_shared(recorder: &Recorder, buffers: &mut Buffers, grid: &Grid) -> Result<()> {
    buffers.reserve(recorder.device, "bins", 4 * CHANNELS * grid.bin_count())?;
    buffers.reserve(recorder.device, "rows", SUM_BYTES * (grid.region.size.x * grid.bins().y) as usize)
}

/// The groups of four numbers in the largest uniform buffer that WebGPU promises.
pub const UNIFORM_QUADS: u32 = 4096;

/// The layout of a layer's tables, in groups of four numbers; see `shaders/chooser.wgsl`.
#[derive(Clone, Copy)]
pub struct Tables {
    rows: u32,
    record_quads: u32,
    shades: u32,
    choices: u32,
    guide: u32,
    pub len: u32,
}

impl Tables {
    pub fn new(layer: &Layer) -> Self {
        let count = layer.generators.len() as u32;
        let rows = if layer.transitions.is_some() { count } else { 1 };
        let record_quads = layer.longest_generator().div_ceil(4).max(COMMON_QUADS);
        let shades = count * record_quads;
        let choices = shades + layer.palette.map_or(0, |(_, colors)| colors);
        let guide = choices + rows * count;
        Self { rows, record_quads, shades, choices, guide, len: guide + (rows << GUIDE_BITS) }
    }
}

impl LayerPasses {
    pub fn new(recorder: &mut Recorder, layer: &Layer, kernels: Kernels) -> Result<Self> {
        let (mut buffers, tables) = (Buffers::default(), Tables::new(layer));
        let slots: Vec<[u32; 2]> = layer.generators.iter().map(|slot| [slot.offset, slot.shape]).collect();
        recorder.upload(&mut buffers, "slots", &slots)?;
        buffers.reserve(recorder.device, "tables", 16 * tables.len.max(UNIFORM_QUADS) as usize)?;
        buffers.reserve(recorder.device, "figures", 4 * (FIGURE_SUMS as usize + 2))?;
        Ok(Self { kernels, buffers, deep_lines: None, tables })
    }

    /// Makes this the layer of the next dispatches, with `samples` in its sums.
    pub fn select(&self, recorder: &mut Recorder, layer: &Layer, grid: &Grid, samples: u64) {
        let ((bin_scale, bin_offset), (palette, palette_colors)) =
            (grid.to_bins(), layer.palette.unwrap_or_default());
        let Tables { record_quads, shades, choices, guide, .. } = self.tables;
        recorder.bind(&self.buffers);
        recorder.setup = Setup {
            block: layer.block.start as u32,
            differentiable_len: layer.differentiable_len() as u32,
            generators: layer.generators.len() as u32,
            record_quads,
            shades,
            choices,
            guide,
            palette,
            palette_colors,
            transitions: layer.transitions.unwrap_or(0),
            size: grid.region.size,
            bins: grid.bins(),
            bin_scale,
            bin_offset,
            pixels_per_unit: grid.pixels_per_unit(),
            oversample: grid.oversample,
            first_tap: grid.first_tap(),
            taps: grid.taps.len() as u32,
            unit: grid.unit(samples),
            ..Setup::default()
        };
    }

    /// Runs a kernel with a thread for each chain, at most `samples` samples at a time.
    pub fn run_chains(
        &self,
        recorder: &mut Recorder,
        name: &str,
        chains: Chains,
        samples: u32,
    ) -> Result<()> {
        let seed = UVec2::new(chains.seed as u32, (chains.seed >> 32) as u32);
        let Chains { first: first_chain, warm_up, length, .. } = chains;
        recorder.setup = Setup { seed, first_chain, warm_up, length, ..recorder.setup };
        recorder.in_parts(&self.kernels, name, chains.count as usize, samples / length)
    }

    /// Puts the samples of `chains` in the totals, or adds them if it `keeps` those there are.
    pub fn accumulate(
        &self,
        recorder: &mut Recorder,
        chains: Chains,
        largest_opacity: f32,
        keeps: bool,
    ) -> Result<()> {
        if largest_opacity <= 0.0 {
            recorder.setup.fixed_point = 1.0;
            return self.flush(recorder, keeps);
        }
        recorder.groups(&self.kernels, "tabulate", self.tables.rows)?;
        recorder.each(&self.kernels, "align_records", self.tables.choices as usize)?;
        chains.rounds().enumerate().try_for_each(|(index, round)| {
            recorder.setup.fixed_point = round.fixed_point(largest_opacity);
            self.run_chains(recorder, "sample", round, u32::MAX)?;
            self.flush(recorder, keeps || index > 0)
        })
    }

    /// Moves the bins to the totals.
    pub fn flush(&self, recorder: &mut Recorder, keeps: bool) -> Result<()> {
        recorder.setup.keeps_totals = keeps.into();
        recorder.each(&self.kernels, "flush", recorder.setup.bins.element_product() as usize)
    }

    /// Filters the totals down to the sums of pixels.
    pub fn convolve(&self, recorder: &mut Recorder) -> Result<()> {
        let Setup { size, bins, .. } = recorder.setup;
        recorder.each(&self.kernels, "convolve_across", (size.x * bins.y) as usize)?;
        recorder.each(&self.kernels, "convolve_down", size.element_product() as usize)
    }

    /// Finds the largest weight, which is at least `known_peak`.
    pub fn find_peak(&self, recorder: &mut Recorder, known_peak: f32) -> Result<()> {
        let pixels = recorder.setup.size.element_product();
        (0..pixels).step_by(MOST_THREADS as usize).try_for_each(|first| {
            let peak_pixels = UVec2::new(first, pixels.min(first + MOST_THREADS));
            recorder.setup = Setup { peak_pixels, known_peak, ..recorder.setup };
            recorder.groups(&self.kernels, "find_peak", 1)
        })
    }
}
