//! A target that is a texture: read into the goal on the device, or fetched for the CPU back end.

use bevy::prelude::{AssetId, Image, UVec2, Vec4};
use fractal_flames_engine::gpu::{Commands, Setup, Shader};
use fractal_flames_engine::passes::GpuPasses;

use super::report::{Part, Report};
use super::worker::Passes;
use crate::error::Result;
use crate::plan::{GoalTexture, Region};

/// Fills the buffer `goal` from the job's texture.
pub fn read(texture: GoalTexture, size: UVec2, commands: &mut Commands) {
    let (goal_below, goal_footprint) = (texture.below.to_array(), texture.footprint);
    commands.setup = Setup { size, goal_below, goal_footprint, ..commands.setup };
    commands.each("fetch_goal", Region::whole(size).area());
}

pub struct Fetcher;

impl Passes for Fetcher {
    type Job = (GoalTexture, UVec2);
    type Outcome = Vec<Vec4>;
    const IS_LEARNING: bool = false;

    fn shared() -> Result<Vec<Shader>> {
        Ok(vec![Shader::new(["goal"])])
    }

    fn source((texture, _): &Self::Job) -> Option<AssetId<Image>> {
        Some(texture.id)
    }

    fn new(_: Vec<Box<dyn GpuPasses>>) -> Self {
        Self
    }

    fn record(&mut self, &(texture, size): &Self::Job, commands: &mut Commands) -> Result<Report<Vec<Vec4>>> {
        let pixels = Region::whole(size).area();
        commands.reserve("goal", 16 * pixels);
        read(texture, size, commands);
        Ok(Report::new(vec![Part::of("goal", 4 * pixels)], |parts| bytemuck::pod_collect_to_vec(parts[0])))
    }
}
