//! How much work a frame may ask of the back end, and how it is shared.

use std::time::Duration;

use bevy::prelude::*;
use bevy::window::{Monitor, PrimaryMonitor};

use super::governor::Governor;
use super::learning::Learning;
use super::{ActiveBackend, Backend, FlameSystems, Learn, Picture, Preparation};

/// The default's limit, which is more than a frame of the fastest GPU.
const MOST_SAMPLES: u64 = 1 << 30;
/// A frame that takes this many times the display's period has missed it.
const LATE: f32 = 1.2;
/// The default's target where the display's rate is not known: that for 60 Hz.
const USUAL_FRAME_TIME: Duration = Duration::from_millis(20);
/// The share of a frame's time for which flames may keep a back end busy. The app's own rendering needs the
/// GPU too; the CPU's threads give way to a frame by themselves.
const GPU_LOAD: f64 = 0.6;
const CPU_LOAD: f64 = 0.85;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<FlameBudget>()
        .init_resource::<Share>()
        .add_systems(PostUpdate, share_out.in_set(FlameSystems::Prepare).in_set(Preparation::Budget));
}

/// A limit on the work that all compositions together may start in a frame, on average.
///
/// A frame never waits for this work, but shares the GPU or the CPU's cores with it. The default rises and
/// falls to what the back end can do at the display's own rate. A moving picture fits its samples, and then
/// its resolution, to its share, so it is new in every frame.
#[derive(Resource, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Resource, Default)]
#[non_exhaustive]
pub struct FlameBudget {
    /// The most samples per frame for learning and drawing, summed over all layers. Warping and painting
    /// count as the samples that take as long. At 0 nothing runs.
    ///
    /// A step of learning that needs more is still taken whole, and later frames start no work until it
    /// is paid for.
    pub samples_per_frame: u64,
    /// The target frame time. While frames take longer, fewer samples are started.
    ///
    /// If the app misses the target even without flames, frames may take 1.5 times as long as they do
    /// without them.
    pub frame_time: Option<Duration>,
    /// Whether the display's rate takes the place of `frame_time`, for as long as that is the default's.
    #[reflect(default)]
    follows_display: bool,
    in_use: u64,
}

impl FlameBudget {
    /// A fixed budget of samples per frame, however long frames take.
    pub fn new(samples_per_frame: u64) -> Self {
        Self { samples_per_frame, frame_time: None, follows_display: false, in_use: samples_per_frame }
    }

    /// Makes the budget shrink while frames take longer than this.
    #[must_use]
    pub fn with_frame_time(self, frame_time: Duration) -> Self {
        Self { frame_time: Some(frame_time), follows_display: false, ..self }
    }

    /// The number of samples that the last frame was allowed to start.
    pub fn in_use(&self) -> u64 {
        self.in_use
    }
}

impl Default for FlameBudget {
    fn default() -> Self {
        Self {
            frame_time: Some(USUAL_FRAME_TIME),
            follows_display: true,
            in_use: 0,
            ..Self::new(MOST_SAMPLES)
        }
    }
}

/// This frame's samples for each learner and each unfinished picture.
#[derive(Resource, Default)]
pub(crate) struct Share(pub u64);

fn share_out(
    mut budget: ResMut<FlameBudget>,
    mut share: ResMut<Share>,
    mut governor: Local<Governor>,
    time: Option<Res<Time<Real>>>,
    learners: Query<&Learn, With<Learning>>,
    pictures: Query<Ref<Picture>>,
    (backend, monitors): (Res<ActiveBackend>, Query<(&Monitor, Has<PrimaryMonitor>)>),
) {
    let busy = learners.iter().filter(|learn| !learn.paused).count()
        + pictures.iter().filter(|picture| picture.is_busy || picture.is_added()).count();
    let display = monitors
        .iter()
        .max_by_key(|&(_, is_primary)| is_primary)
        .and_then(|(monitor, _)| monitor.refresh_rate_millihertz)
        .filter(|&rate| rate > 0 && budget.follows_display && budget.frame_time == Some(USUAL_FRAME_TIME));
    let in_use = budget.frame_time.map_or(budget.samples_per_frame, |wanted| {
        let wanted = display.map_or(wanted.as_secs_f32(), |millihertz| LATE * 1e3 / millihertz as f32);
        let load = if backend.kind() == Backend::Gpu { GPU_LOAD } else { CPU_LOAD };
        let speed = backend.executor().ok().and_then(|executor| executor.speed());
        let paced = speed.map(|speed| load * speed * f64::from(governor.host().max(wanted / LATE)));
        // An app with no clock is never late.
        governor.observe(time.map_or(0.0, |time| time.delta_secs()), wanted, busy == 0);
        governor.samples(budget.samples_per_frame, paced)
    });
    budget.bypass_change_detection().in_use = in_use;
    share.0 = in_use.div_ceil(busy.max(1) as u64);
    backend.gpu().iter().for_each(|gpu| gpu.set_share(share.0));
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
        self.debt = self.debt.saturating_add(samples);
    }
}
