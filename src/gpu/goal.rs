//! A target that is a texture: averaged down on the device, and read back.

use bevy::prelude::{AssetId, Image, UVec2, Vec4};
use fractal_flames_engine::gpu::{Commands, Shader};
use fractal_flames_engine::graph::gpu::GpuGraph;
use fractal_flames_engine::passes::GpuPasses;

use super::report::{Part, Report};
use super::worker::Passes;
use crate::error::Result;
use crate::plan::Region;

/// The job of bringing a texture to main memory, at a given size.
#[derive(Clone, Copy, PartialEq)]
pub struct Fetch {
    pub texture: AssetId<Image>,
    pub size: UVec2,
}

pub struct Fetcher;

impl Passes for Fetcher {
    type Job = Fetch;
    type Outcome = Vec<Vec4>;
    const IS_LEARNING: bool = false;

    fn shared() -> Result<Vec<Shader>> {
        Ok(vec![Shader::new(["goal"])])
    }

    fn source(job: &Fetch) -> Option<AssetId<Image>> {
        Some(job.texture)
    }

    fn new(_: Vec<Box<dyn GpuPasses>>, _: Option<GpuGraph>) -> Self {
        Self
    }

    fn record(&mut self, &Fetch { size, .. }: &Fetch, commands: &mut Commands) -> Result<Report<Vec<Vec4>>> {
        let pixels = Region::whole(size).area();
        commands.reserve("goal", 16 * pixels);
        commands.setup.size = size;
        commands.each("fetch_goal", pixels);
        Ok(Report::new(vec![Part::of("goal", 4 * pixels)], |parts| bytemuck::pod_collect_to_vec(parts[0])))
    }
}
