//! The brief check of a GPU that [`Backend::Auto`](super::Backend::Auto) has chosen.

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use fractal_flames_engine::checkup::{self, Checkup};

use super::{ActiveBackend, Backend, FlameSystems, Preparation};
use crate::error::FlameError;

/// A GPU that has given no answer after both has failed. A hidden window may have few frames, and a slow shader
/// compiler takes many.
const PATIENCE: Duration = Duration::from_secs(60);
const PATIENCE_FRAMES: u32 = 600;

pub(super) fn plugin(app: &mut App) {
    let system = advance.run_if(resource_exists::<SelfCheck>).after(super::recovery::watch);
    app.add_systems(PostUpdate, system.in_set(FlameSystems::Prepare).in_set(Preparation::Device));
}

/// There while the check runs. Learning and exports wait for it, as a faulty GPU would spoil them.
#[derive(Resource)]
pub(crate) struct SelfCheck {
    checkup: Checkup,
    started: Instant,
    frames: u32,
}

impl SelfCheck {
    pub fn start() -> Self {
        Self { checkup: Checkup::new(checkup::brief()), started: Instant::now(), frames: 0 }
    }
}

fn advance(mut commands: Commands, mut check: ResMut<SelfCheck>, mut backend: ResMut<ActiveBackend>) {
    let (Backend::Gpu, Some(gpu), Ok(cpu)) = (backend.kind(), backend.gpu(), backend.cpu()) else {
        return commands.remove_resource::<SelfCheck>();
    };
    let has_ended = check.checkup.advance(gpu, cpu);
    check.frames += 1;
    if check.frames > PATIENCE_FRAMES && check.started.elapsed() > PATIENCE {
        check.checkup.conclude(Err(FlameError::Backend("it gave no answer".into())));
    }
    let complaint = check.checkup.complaint();
    if has_ended || complaint.is_some() {
        commands.remove_resource::<SelfCheck>();
    }
    if let Some(complaint) = complaint {
        backend.distrust_gpu(complaint);
    }
}
