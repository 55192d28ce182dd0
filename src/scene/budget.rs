//! How much work a frame may ask of the back end, and how it is shared.

use bevy::prelude::*;

use super::{FlameSystems, Picture};
use crate::learn::{Learn, Learning};

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<FlameBudget>()
        .init_resource::<Share>()
        .add_systems(PostUpdate, share_out.in_set(FlameSystems::Prepare));
}

/// The work that all compositions together may start in a frame, on average.
///
/// A frame never waits for this work, but on the GPU it shares the device with it.
#[derive(Resource, Clone, Debug, PartialEq, Reflect)]
#[reflect(Resource, Default)]
#[non_exhaustive]
pub struct FlameBudget {
    /// Samples, of all layers, for learning and drawing. A step of learning that is larger is still
    /// taken whole, and frames are then left out to make up for it. At 0 nothing runs.
    pub samples_per_frame: u64,
}

impl FlameBudget {
    /// A budget of so many samples a frame.
    pub fn new(samples_per_frame: u64) -> Self {
        Self { samples_per_frame }
    }
}

impl Default for FlameBudget {
    fn default() -> Self {
        Self::new(4_000_000)
    }
}

/// This frame's samples for each learner and each unfinished picture.
#[derive(Resource, Default)]
pub(crate) struct Share(u64);

fn share_out(
    budget: Res<FlameBudget>,
    mut share: ResMut<Share>,
    learners: Query<&Learn, With<Learning>>,
    pictures: Query<&Picture>,
) {
    let busy = learners.iter().filter(|learn| !learn.paused).count()
        + pictures.iter().filter(|picture| picture.is_busy()).count();
    share.0 = budget.samples_per_frame.div_ceil(busy.max(1) as u64);
}

/// Samples that were spent beyond the share of earlier frames.
#[derive(Default)]
pub(crate) struct Allowance {
    debt: u64,
}

impl Allowance {
    /// Pays off what it can, and returns what may be started in this frame.
    pub fn refill(&mut self, share: &Share) -> u64 {
        self.debt = self.debt.saturating_sub(share.0);
        share.0.saturating_sub(self.debt)
    }

    pub fn spend(&mut self, samples: u64) {
        self.debt += samples;
    }
}
