//! A shape's field, as compute passes.

use std::sync::Arc;

use super::kernel::Kernels;
use super::layer::LayerPasses;
use super::recorder::{Buffers, Recorder};
use super::source;
use super::worker::{Passes, Report};
use crate::error::Result;
use crate::plan::Plan;
use crate::plan::field::{BISECTIONS, FieldJob};

/// Points times roots in one dispatch.
const MOST_FACTORS: usize = 1 << 26;

pub struct Field {
    kernels: Kernels,
    buffers: Buffers,
}

impl Passes for Field {
    type Job = FieldJob;
    type Outcome = Vec<f32>;
    const IS_LEARNING: bool = false;

    fn plan(_: &FieldJob) -> Option<&Arc<Plan>> {
        None
    }

    fn shared() -> Result<Vec<String>> {
        Ok(vec![source::field()])
    }

    fn new(kernels: Kernels, _: Vec<LayerPasses>) -> Self {
        Self { kernels, buffers: Buffers::default() }
    }

    fn record(&mut self, job: &FieldJob, recorder: &mut Recorder) -> Result<Report<Vec<f32>>> {
        let (FieldJob { map, points, steps }, kernels, buffers) = (job, &self.kernels, &mut self.buffers);
        let floats = map.asymptotes().into_iter().chain([map.constant, map.slice]).map(f32::to_bits);
        let head: Vec<u32> = floats.chain([map.iterations, map.roots.len() as u32]).collect();
        recorder.upload(buffers, "map", &head)?;
        recorder.upload(buffers, "roots", &map.roots)?;
        recorder.upload(buffers, "points", points)?;
        recorder.upload(buffers, "steps", steps)?;
        for (name, bytes) in [("values", 4), ("shares", 4), ("iterates", 16)] {
            buffers.reserve(recorder.device, name, bytes * points.len())?;
        }
        recorder.bind(buffers);
        let run = |recorder: &mut Recorder, name: &str, stage: u32| {
            recorder.setup.stage = stage;
            recorder.in_parts(kernels, name, points.len(), (MOST_FACTORS / map.roots.len()) as u32)
        };
        let iterate = |recorder: &mut Recorder| {
            (1..=map.iterations).try_for_each(|stage| run(recorder, "iterate", stage))
        };
        let result = if steps.is_empty() {
            run(recorder, "start", 0)?;
            iterate(recorder)?;
            "values"
        } else {
            for stage in 0..BISECTIONS {
                run(recorder, "bisect", stage)?;
                iterate(recorder)?;
            }
            run(recorder, "bisect", BISECTIONS)?;
            "shares"
        };
        Ok(Report::new(vec![(buffers.get(result)?.clone(), 0..points.len())], |parts| {
            bytemuck::pod_collect_to_vec(parts[0])
        }))
    }
}
