//! The GPU back end: the compute passes of `shaders/`, as a node of Bevy's render graph.
//!
//! Samples and gradient terms are summed as integers, and floats in a fixed order, so one seed gives
//! one result on one device. Nothing needs more than WebGPU's default limits.

mod draw;
mod field;
mod goal;
mod kernel;
mod learn;
mod mirror;
mod recorder;
mod source;
mod timer;
mod worker;

use std::sync::{Arc, Mutex, Weak};

use bevy::core_pipeline::schedule::camera_driver;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::renderer::{
    RenderAdapter, RenderContext, RenderDevice, RenderGraph, RenderGraphSystems, RenderQueue,
};
use bevy::render::texture::GpuImage;
use bevy::render::{RenderApp, RenderStartup};
use fractal_flames_engine::gpu::setup::SUM_BYTES;

use self::kernel::ShaderCache;
use self::timer::Timer;
use self::worker::{Frame, GpuWorker, Passes, Recorded, WorkerHandle};
use crate::error::{FlameError, Result};
use crate::jobs::{DrawJob, Drawn, Executor, LearnJob, Learned, Speedometer, Worker};
use crate::plan::field::FieldJob;
use crate::plan::{Chains, GoalTexture, lock};

/// The largest buffer that is asked for, even of a device that allows more. It holds the sums of 4K.
const BUFFER_BYTES: u64 = 512 << 20;
/// The most memory for the totals of all layers of a tile.
const TILE_BYTES: usize = 1536 << 20;
/// The most work in one frame, whatever the budget: so many seconds; or so many samples, where the device's
/// speed is not known. Drivers end a submission that takes two seconds.
const LONGEST_SUBMISSION: f64 = 0.25;
const LARGEST_SUBMISSION: f64 = (1 << 25) as f64;
/// A job is not cut into smaller parts than this, in samples.
const SMALLEST_SUBMISSION: f64 = (1 << 16) as f64;
/// A job may pass its share of a frame by this factor before it is cut, as that share moves a little.
const LEEWAY: f64 = 1.25;
/// A drawing's chains grow longer only once there are enough to fill a large GPU.
const ENOUGH_CHAINS: u64 = 1 << 16;

/// Every worker that is alive. Both worlds hold it.
#[derive(Resource, Clone, Default)]
struct Workers(Arc<Mutex<Vec<WeakWorker>>>);

type WeakWorker = Weak<Mutex<dyn Recorded>>;

/// What belongs to the device of the moment.
#[derive(Resource)]
struct OnDevice {
    shaders: ShaderCache,
    timer: Option<Timer>,
}

/// How much work goes into a frame. Both worlds hold it.
#[derive(Resource, Clone, Default)]
struct Pace(Arc<Mutex<PaceState>>);

#[derive(Default)]
struct PaceState {
    /// Each learner's and each picture's share of the budget.
    share: u64,
    speedometer: Speedometer,
    /// Whether the driver runs shaders on the CPU.
    is_software: bool,
}

#[derive(Clone)]
pub(crate) struct GpuExecutor {
    workers: Workers,
    pace: Pace,
    buffer_bytes: usize,
}

/// The largest buffer to make on a device, if it has enough of them.
fn buffer_bytes(device: &RenderDevice) -> Option<usize> {
    let limits = device.limits();
    let bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(BUFFER_BYTES);
    (limits.max_storage_buffers_per_shader_stage >= 8).then_some(bytes as usize)
}

fn is_software(device: &RenderDevice) -> bool {
    device.wgpu_device().adapter_info().device_type == wgpu::DeviceType::Cpu
}

impl GpuExecutor {
    pub fn new(app: &mut App) -> Result<Self> {
        let world = app.world();
        let computes = |adapter: &RenderAdapter| {
            adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
        };
        let is_software = world.get_resource().is_some_and(is_software);
        let bytes = world
            .get_resource()
            .and_then(buffer_bytes)
            .filter(|_| world.get_resource().is_some_and(computes));
        let (Some(buffer_bytes), Some(render_app)) = (bytes, app.get_sub_app_mut(RenderApp)) else {
            return Err(FlameError::Backend(
                "the GPU back end needs Bevy's renderer, on a device with compute shaders; use the CPU back end".into(),
            ));
        };
        let (workers, pace) = (Workers::default(), Pace::default());
        lock(&pace.0).is_software = is_software;
        render_app
            .insert_resource(workers.clone())
            .insert_resource(pace.clone())
            .add_systems(RenderStartup, start_on_device)
            .add_systems(RenderGraph, run_passes.in_set(RenderGraphSystems::Render).before(camera_driver));
        Ok(Self { workers, pace, buffer_bytes })
    }

    /// Sets the work, in samples, that each worker may put in a frame.
    pub fn set_share(&self, share: u64) {
        lock(&self.pace.0).share = share;
    }

    /// Gives a software driver the shaders of a real GPU.
    #[cfg(all(test, feature = "app"))]
    pub fn pretend_to_be_hardware(&self) {
        lock(&self.pace.0).is_software = false;
    }

    /// Takes on the limits of a new device. Returns whether the passes can run on it.
    pub fn adopt(&mut self, device: &RenderDevice) -> bool {
        buffer_bytes(device).map(|bytes| self.buffer_bytes = bytes).is_some()
    }

    /// Brings a texture to main memory, at a given size.
    pub fn fetcher(&self) -> Box<dyn Worker<(GoalTexture, UVec2), Vec<Vec4>>> {
        self.worker::<goal::Fetcher>()
    }

    fn worker<P: Passes>(&self) -> Box<dyn Worker<P::Job, P::Outcome>> {
        let worker = Arc::new(Mutex::new(GpuWorker::<P>::default()));
        lock(&self.workers.0).push(Arc::downgrade(&worker) as _);
        Box::new(WorkerHandle(worker))
    }
}

impl Executor for GpuExecutor {
    fn learner(&self) -> Box<dyn Worker<LearnJob, Learned>> {
        self.worker::<learn::Learner>()
    }

    fn drawer(&self) -> Box<dyn Worker<DrawJob, Drawn>> {
        self.worker::<draw::Drawer>()
    }

    fn field(&self) -> Box<dyn Worker<FieldJob, Vec<f32>>> {
        self.worker::<field::Field>()
    }

    fn tile_bins(&self, layers: usize) -> usize {
        self.buffer_bytes.min(TILE_BYTES / layers.max(1)) / SUM_BYTES
    }

    fn drawing_chains(&self, seed: u64, samples: u64) -> Chains {
        // A few cores are filled by far fewer, and longer chains spend less on their warm-up.
        let (wanted, longest) =
            if lock(&self.pace.0).is_software { (1 << 10, 2048) } else { (ENOUGH_CHAINS, 256) };
        Chains::for_drawing(seed, samples, wanted, 64..=longest)
    }

    fn speed(&self) -> Option<f64> {
        lock(&self.pace.0).speedometer.speed()
    }
}

fn start_on_device(
    mut commands: Commands,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
    pace: Res<Pace>,
) {
    let mut pace = lock(&pace.0);
    (pace.speedometer, pace.is_software) = (Speedometer::default(), is_software(&device));
    let timer = Timer::new(device.wgpu_device(), queue.get_timestamp_period());
    commands.insert_resource(OnDevice { shaders: ShaderCache::default(), timer });
}

/// The node of the render graph. It runs before the cameras, which so see this frame's pictures.
fn run_passes(
    mut context: RenderContext,
    workers: Res<Workers>,
    pace: Res<Pace>,
    mut own: ResMut<OnDevice>,
    device: Res<RenderDevice>,
    images: Option<Res<RenderAssets<GpuImage>>>,
) {
    let (device, OnDevice { shaders, timer }) = (device.wgpu_device(), &mut *own);
    lock(&workers.0).retain(|worker| worker.strong_count() > 0);
    let alive: Vec<_> = lock(&workers.0).iter().filter_map(Weak::upgrade).collect();
    if alive.is_empty() || kernel::check_alive(device).is_err() {
        return;
    }
    let (share, most, is_software) = {
        let mut pace = lock(&pace.0);
        timer.iter_mut().for_each(|timer| timer.report(device, &mut pace.speedometer));
        let most = pace.speedometer.speed().map_or(LARGEST_SUBMISSION, |speed| speed * LONGEST_SUBMISSION);
        (LEEWAY * pace.share as f64, most, pace.is_software)
    };
    let busy = alive.iter().filter(|worker| lock(worker).has_jobs()).count().max(1);
    let allowance = share.min(most / busy as f64).max(SMALLEST_SUBMISSION);
    let mut frame =
        Frame { device, shaders, images: images.as_deref(), timer: timer.as_mut(), allowance, is_software };
    for worker in alive {
        lock(&worker)
            .record(&mut frame)
            .into_iter()
            .for_each(|commands| context.add_command_buffer(commands));
    }
}
