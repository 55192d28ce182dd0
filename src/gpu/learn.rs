//! Steps of learning: every pass forward, every adjoint in reverse, and the optimizer.
//!
//! Parameters, gradients and Adam's state stay on the device. No step waits for a readback.

use std::sync::Arc;

use bevy::asset::AssetId;
use bevy::image::Image;
use bevy::math::Vec4;

use super::kernel::{Kernels, failure};
use super::layer::{self, LayerPasses, SUM_BYTES};
use super::recorder::{Buffers, Recorder};
use super::setup::{FIGURE_SUMS, GROUP, PARTIALS, Setup};
use super::worker::{Passes, Report};
use crate::error::Result;
use crate::plan::figure::Form;
use crate::plan::{Goal, Grid, Layer, LearnJob, Learned, Plan, Rule, Step, ToneKind, splat_slopes};

/// Samples in one dispatch of the sweep.
const SWEEP_SAMPLES: u32 = 1 << 22;

/// What learning keeps from job to job.
pub struct Learner {
    kernels: Kernels,
    layers: Vec<LayerPasses>,
    buffers: Buffers,
    // What has been uploaded.
    has_parameters: bool,
    rules: Option<Arc<[Rule]>>,
    goal: Option<Arc<Goal>>,
}

impl Passes for Learner {
    type Job = LearnJob;
    type Outcome = Learned;
    const IS_LEARNING: bool = true;

    fn plan(job: &LearnJob) -> Option<&Arc<Plan>> {
        Some(&job.plan)
    }

    fn source(job: &LearnJob) -> Option<AssetId<Image>> {
        job.goal.texture.map(|texture| texture.id)
    }

    fn new(kernels: Kernels, layers: Vec<LayerPasses>) -> Self {
        Self { kernels, layers, buffers: Buffers::default(), has_parameters: false, rules: None, goal: None }
    }

    fn record(&mut self, job: &LearnJob, recorder: &mut Recorder) -> Result<Report<Learned>> {
        let grid = Grid::for_learning(job.goal.size);
        self.reserve(job, &grid, recorder)?;
        self.upload(job, &grid, recorder)?;
        recorder.bind(&self.buffers);
        if let Some(texture) = job.goal.texture {
            super::goal::read(&self.kernels, texture, job.goal.size, recorder)?;
        }
        for (index, step) in (0..).zip(&job.steps) {
            self.forward(job, &grid, step, recorder)?;
            recorder.groups(&self.kernels, "loss", PARTIALS / GROUP)?;
            self.reduce(recorder, 1, "losses", index)?;
            self.backward(job, &grid, step, recorder)?;
            recorder.setup.pace = step.pace;
            recorder.each(&self.kernels, "optimize", job.plan.len)?;
        }
        let pixels = if job.wants_picture { grid.region.area() } else { 0 };
        let parts = [
            ("parameters", job.plan.len),
            ("gradient", job.plan.len),
            ("losses", job.steps.len()),
            ("picture", 4 * pixels),
        ];
        let part = |(name, words): (&str, usize)| Ok((self.buffers.get(name)?.clone(), 0..words));
        Ok(Report::new(parts.into_iter().map(part).collect::<Result<_>>()?, |parts| {
            let [parameters, gradient, losses, picture] =
                [0, 1, 2, 3].map(|part| bytemuck::pod_collect_to_vec::<u8, f32>(parts[part]));
            Learned {
                parameters,
                gradient,
                losses,
                picture: picture.chunks(4).map(Vec4::from_slice).collect(),
            }
        }))
    }
}

impl Learner {
    fn reserve(&mut self, job: &LearnJob, grid: &Grid, recorder: &mut Recorder) -> Result<()> {
        let (len, pixels, bins) = (job.plan.len, grid.region.area(), grid.bin_count());
        let terms = job.plan.layers.iter().map(Layer::differentiable_len).max().unwrap_or(0);
        let forms = job.plan.layers.iter().filter_map(|layer| layer.structure.figure.as_ref());
        let sums = forms.map(Form::block_len).fold(FIGURE_SUMS, u32::max);
        layer::reserve_shared(recorder, &mut self.buffers, grid)?;
        for (name, bytes) in [
            ("parameters", 4 * len),
            ("gradient", 4 * len),
            ("moments", 8 * len),
            ("terms", 8 * terms),
            ("losses", 4 * job.steps.len()),
            ("partials", 4 * (sums * PARTIALS) as usize),
            ("totals", SUM_BYTES * bins),
            ("bin_adjoints", 64 * bins),
            ("sums_adjoint", SUM_BYTES * pixels),
            ("picture", 16 * pixels),
            ("picture_adjoint", 16 * pixels),
        ] {
            self.buffers.reserve(recorder.device, name, bytes)?;
        }
        self.layers.iter_mut().zip(&job.plan.layers).try_for_each(|(passes, layer)| {
            match &layer.structure.figure {
                Some(form) => passes.reserve_figure(recorder, layer, form, pixels)?,
                None => passes.buffers.reserve(recorder.device, "sums", SUM_BYTES * pixels)?,
            }
            passes.buffers.reserve(recorder.device, "below", 16 * pixels)
        })
    }

    fn upload(&mut self, job: &LearnJob, grid: &Grid, recorder: &mut Recorder) -> Result<()> {
        if !std::mem::replace(&mut self.has_parameters, true) && job.edits.len() < job.plan.len {
            return Err(failure("the device was lost, with the numbers on it"));
        }
        for run in job.edits.chunk_by(|a, b| a.0 + 1 == b.0) {
            let values: Vec<f32> = run.iter().map(|edit| edit.1).collect();
            recorder.write(self.buffers.get("parameters")?, run[0].0 as usize, &values);
        }
        if self.rules.replace(job.rules.clone()).is_none_or(|old| old != job.rules) {
            recorder.upload(&mut self.buffers, "rules", &job.rules)?;
        }
        if self.goal.replace(job.goal.clone()).is_none_or(|old| !Arc::ptr_eq(&old, &job.goal)) {
            recorder.upload(&mut self.buffers, "goal", &job.goal.pixels)?;
            recorder.upload(&mut self.buffers, "goal_weights", &job.goal.weights)?;
            recorder.upload(&mut self.buffers, "taps", &[grid.taps.clone(), splat_slopes()].concat())?;
        }
        Ok(())
    }

    /// Finishes so many sums of partial sums, into a buffer from index `reduced_at` on.
    fn reduce(&self, recorder: &mut Recorder, sums: u32, into: &str, reduced_at: u32) -> Result<()> {
        recorder.alias("reduced", into)?;
        recorder.setup.reduced_at = reduced_at;
        recorder.groups(&self.kernels, "reduce", sums)
    }

    fn forward(&self, job: &LearnJob, grid: &Grid, step: &Step, recorder: &mut Recorder) -> Result<()> {
        recorder.setup.size = grid.region.size;
        recorder.each(&self.kernels, "background", grid.region.area())?;
        for (index, (passes, layer)) in self.layers.iter().zip(&job.plan.layers).enumerate() {
            if let Some(form) = &layer.structure.figure {
                passes.paint_figure(recorder, layer, form, grid, true)?;
                continue;
            }
            passes.select(recorder, layer, grid, step.chains.samples());
            passes.accumulate(recorder, step.chains.of_layer(index), job.opacities[index], false)?;
            passes.convolve(recorder)?;
            if layer.structure.tone == ToneKind::Peak {
                passes.find_peak(recorder, 0.0)?;
            }
            recorder.each(&passes.kernels, "paint_for_learning", grid.region.area())?;
        }
        Ok(())
    }

    fn backward(&self, job: &LearnJob, grid: &Grid, step: &Step, recorder: &mut Recorder) -> Result<()> {
        for (index, (passes, layer)) in self.layers.iter().zip(&job.plan.layers).enumerate().rev() {
            if let Some(form) = &layer.structure.figure {
                passes.figure_adjoint(recorder, layer, form, grid, job.damping.steepness)?;
                continue;
            }
            let kernels = &passes.kernels;
            passes.select(recorder, layer, grid, step.chains.samples());
            recorder.groups(kernels, "paint_adjoint", PARTIALS / GROUP)?;
            self.reduce(recorder, FIGURE_SUMS, "figures", 0)?;
            if job.opacities[index] > 0.0 {
                if layer.structure.tone == ToneKind::Peak {
                    recorder.groups(kernels, "peak_adjoint", 1)?;
                }
                recorder.each(kernels, "convolve_adjoint", grid.bin_count() / 4)?;
                recorder.setup =
                    Setup { clip: job.damping.clip, discount: job.damping.discount, ..recorder.setup };
                passes.run_chains(recorder, "sweep", step.chains.of_layer(index), SWEEP_SAMPLES)?;
            }
            recorder.each(kernels, "collect", layer.differentiable_len())?;
            recorder.each(kernels, "collect_inks", layer.generators.len())?;
        }
        recorder.groups(&self.kernels, "background_adjoint", PARTIALS / GROUP)?;
        self.reduce(recorder, 3, "gradient", 0)
    }
}
