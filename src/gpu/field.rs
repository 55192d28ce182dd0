//! A shape's field, as compute passes.

use fractal_flames_engine::gpu::{Commands, Shader};
use fractal_flames_engine::graph::gpu::GpuGraph;
use fractal_flames_engine::passes::GpuPasses;

use super::report::{Part, Report};
use super::worker::Passes;
use crate::error::Result;
use crate::plan::field::{BAND, BISECTIONS, FieldJob, LARGEST_LOG, NEAREST};

/// Points times roots in one dispatch.
const MOST_FACTORS: usize = 1 << 26;

pub struct Field;

impl Passes for Field {
    type Job = FieldJob;
    type Outcome = Vec<f32>;
    const IS_LEARNING: bool = false;

    fn shared() -> Result<Vec<Shader>> {
        let shader = Shader::new(["field"]).with_constant("BAND", BAND).with_constant("NEAREST", NEAREST);
        Ok(vec![shader.with_constant("LARGEST_LOG", LARGEST_LOG)])
    }

    fn new(_: Vec<Box<dyn GpuPasses>>, _: Option<GpuGraph>) -> Self {
        Self
    }

    fn record(&mut self, job: &FieldJob, commands: &mut Commands) -> Result<Report<Vec<f32>>> {
        let FieldJob { map, points, steps } = job;
        let floats = map.asymptotes().into_iter().chain([map.constant, map.slice]).map(f32::to_bits);
        let head: Vec<u32> = floats.chain([map.iterations, map.roots.len() as u32]).collect();
        commands.upload("map", &head);
        commands.upload("roots", &map.roots);
        commands.upload("points", points);
        commands.upload("steps", steps);
        for (name, bytes) in [("values", 4), ("shares", 4), ("iterates", 16)] {
            commands.reserve(name, bytes * points.len());
        }
        let mut run = |kernel: &'static str, stage: u32| {
            commands.setup.stage = stage;
            commands.in_parts(kernel, points.len(), (MOST_FACTORS / map.roots.len()) as u32, 0.0);
        };
        let result = if steps.is_empty() {
            run("start", 0);
            (1..=map.iterations).for_each(|iteration| run("iterate", iteration));
            "values"
        } else {
            for stage in 0..BISECTIONS {
                run("bisect", stage);
                (1..=map.iterations).for_each(|iteration| run("iterate", iteration));
            }
            run("bisect", BISECTIONS);
            "shares"
        };
        Ok(Report::new(vec![Part::of(result, points.len())], |parts| bytemuck::pod_collect_to_vec(parts[0])))
    }
}
