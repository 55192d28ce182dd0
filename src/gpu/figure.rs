//! A figure's layer: its painted pixels, and from their adjoint, its gradient.

use super::layer::LayerPasses;
use super::recorder::Recorder;
use super::setup::{GROUP, PARTIALS, Setup};
use crate::error::Result;
use crate::plan::figure::{self, Form};
use crate::plan::{Grid, Layer};

/// The size of `Joint` in `shaders/lsystem.wgsl`.
const JOINT_BYTES: usize = 32;
/// Lines, and iterations over all pixels, in one dispatch.
const DISPATCH_LINES: u32 = 1 << 16;
const DISPATCH_ITERATIONS: u32 = 1 << 29;

fn lines(layer: &Layer, form: &Form) -> usize {
    if let Form::Curve { pieces, traced, .. } = form {
        pieces.pow(*traced) as usize
    } else {
        layer.moves.len()
    }
}

/// The buffers of a round of `jump`: that which it reads, and that which it writes.
fn joints(round: u32) -> [&'static str; 2] {
    let names = ["even_joints", "odd_joints"];
    [round + 1, round].map(|round| names[round as usize % 2])
}

fn rounds(lines: usize) -> u32 {
    lines.next_power_of_two().ilog2()
}

impl LayerPasses {
    pub fn reserve_figure(
        &mut self,
        recorder: &mut Recorder,
        layer: &Layer,
        form: &Form,
        pixels: usize,
    ) -> Result<()> {
        let lines = lines(layer, form);
        let own = match form {
            Form::Curve { pieces, .. } => vec![("maps", 16 * *pieces as usize)],
            Form::LSystem(_) => joints(0).map(|name| (name, JOINT_BYTES * lines)).into(),
            Form::Julia { .. } => return Ok(()),
        };
        if self.buffers.get("moves").is_err() {
            recorder.upload(&mut self.buffers, "moves", &layer.moves)?;
        }
        let mut all = own.into_iter().chain([("segments", 16 * lines), ("nearest", 8 * pixels)]);
        all.try_for_each(|(name, bytes)| self.buffers.reserve(recorder.device, name, bytes))
    }

    /// Uploads the lines of a curve that is too deep for a drawing to trace whole.
    pub fn upload_deep_lines(
        &mut self,
        recorder: &mut Recorder,
        form: &Form,
        block: &[f32],
        grid: &Grid,
    ) -> Result<()> {
        let Some(lines) = figure::deep_lines(form, block, grid) else { return Ok(()) };
        self.deep_lines = Some(lines.len());
        recorder.upload(&mut self.buffers, "segments", lines.as_flattened())
    }

    fn select_figure(
        &self,
        recorder: &mut Recorder,
        layer: &Layer,
        form: &Form,
        grid: &Grid,
        is_learning: bool,
    ) {
        self.select(recorder, layer, grid, 0);
        let (parts, depth) = match *form {
            Form::Curve { pieces, traced, .. } => (pieces, traced),
            Form::LSystem(_) => (0, 0),
            Form::Julia { colors, iterations, .. } => (colors, iterations),
        };
        recorder.setup = Setup {
            centre: grid.centre(),
            parts,
            depth,
            copy_lines: if is_learning { form.copy_lines() } else { 0 },
            line_bits: figure::line_bits(self.deep_lines.unwrap_or(lines(layer, form))),
            softness: figure::softness(is_learning),
            subsamples: form.subsamples(is_learning),
            ..recorder.setup
        };
    }

    /// Lays the figure over the picture.
    pub fn paint_figure(
        &self,
        recorder: &mut Recorder,
        layer: &Layer,
        form: &Form,
        grid: &Grid,
        is_learning: bool,
    ) -> Result<()> {
        self.select_figure(recorder, layer, form, grid, is_learning);
        let (kernels, lines, pixels) =
            (&self.kernels, self.deep_lines.unwrap_or(lines(layer, form)), grid.region.area());
        if let Form::LSystem(_) = form {
            for round in 0..=rounds(lines) {
                let [read, written] = joints(round);
                recorder.alias("joints", read).and(recorder.alias("next_joints", written))?;
                recorder.each(kernels, if round == 0 { "take_steps" } else { "jump" }, lines)?;
            }
            recorder.alias("joints", joints(rounds(lines))[1])?;
        } else if let Form::Curve { .. } = form {
            recorder.groups(kernels, "find_maps", 1)?;
        }
        if !matches!(form, Form::Julia { .. }) {
            recorder.each(kernels, "place_segments", if self.deep_lines.is_some() { 0 } else { lines })?;
            recorder.each(kernels, "clear_nearest", 2 * pixels)?;
            recorder.in_parts(kernels, "find_nearest", lines, DISPATCH_LINES)?;
            recorder.in_parts(
                kernels,
                "find_rivals",
                if recorder.setup.copy_lines > 0 { lines } else { 0 },
                DISPATCH_LINES,
            )?;
        }
        recorder.each(kernels, "keep_below", if is_learning { pixels } else { 0 })?;
        let Setup { depth, subsamples, .. } = recorder.setup;
        recorder.in_parts(
            kernels,
            "paint",
            pixels,
            DISPATCH_ITERATIONS / (depth.max(1) * subsamples * subsamples),
        )
    }

    /// Takes the picture's adjoint down through the figure, and writes its gradient.
    pub fn figure_adjoint(
        &self,
        recorder: &mut Recorder,
        layer: &Layer,
        form: &Form,
        grid: &Grid,
        steepest: f32,
    ) -> Result<()> {
        self.select_figure(recorder, layer, form, grid, true);
        if let Form::LSystem(_) = form {
            recorder.alias("joints", joints(rounds(layer.moves.len()))[1])?;
        }
        (recorder.setup.clip, recorder.setup.reduced_at) = (steepest, layer.block.start as u32);
        recorder.groups(&self.kernels, "paint_adjoint", PARTIALS / GROUP)?;
        recorder.alias("reduced", "gradient")?;
        recorder.groups(&self.kernels, "reduce", form.block_len())?;
        if let Form::Curve { .. } = form { recorder.groups(&self.kernels, "maps_adjoint", 1) } else { Ok(()) }
    }
}
