//! A target that is a texture: read into the goal on the device, or fetched for the CPU back end.

use std::sync::Arc;

use bevy::prelude::*;

use super::kernel::{Kernels, failure};
use super::layer::LayerPasses;
use super::recorder::{Buffers, Recorder};
use super::setup::Setup;
use super::source;
use super::worker::{Passes, Report};
use crate::error::Result;
use crate::plan::{GoalTexture, Plan, Region};

/// Fills the bound buffer `goal` from the recorder's texture.
pub fn read(kernels: &Kernels, texture: GoalTexture, size: UVec2, recorder: &mut Recorder) -> Result<()> {
    if recorder.texture.is_none() {
        return Err(failure("the target is neither in main memory nor on the device"));
    }
    let (goal_below, goal_footprint) = (texture.below.to_array(), texture.footprint);
    recorder.setup = Setup { size, goal_below, goal_footprint, ..recorder.setup };
    recorder.each(kernels, "read_goal", Region::whole(size).area())
}

pub struct Fetcher {
    kernels: Kernels,
    buffers: Buffers,
}

impl Passes for Fetcher {
    type Job = (GoalTexture, UVec2);
    type Outcome = Vec<Vec4>;
    const IS_LEARNING: bool = false;

    fn plan(_: &Self::Job) -> Option<&Arc<Plan>> {
        None
    }

    fn shared() -> Result<Vec<String>> {
        Ok(vec![source::goal()])
    }

    fn source((texture, _): &Self::Job) -> Option<AssetId<Image>> {
        Some(texture.id)
    }

    fn new(kernels: Kernels, _: Vec<LayerPasses>) -> Self {
        Self { kernels, buffers: Buffers::default() }
    }

    fn record(&mut self, &(texture, size): &Self::Job, recorder: &mut Recorder) -> Result<Report<Vec<Vec4>>> {
        let pixels = Region::whole(size).area();
        self.buffers.reserve(recorder.device, "goal", 16 * pixels)?;
        recorder.bind(&self.buffers);
        read(&self.kernels, texture, size, recorder)?;
        Ok(Report::new(vec![(self.buffers.get("goal")?.clone(), 0..4 * pixels)], |parts| {
            bytemuck::pod_collect_to_vec(parts[0])
        }))
    }
}
