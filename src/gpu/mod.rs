//! The GPU back end: the compute passes of `shaders/`, as a node of Bevy's render graph.
//!
//! Samples and gradient terms are summed as integers, and floats in a fixed order, so one seed gives
//! one result on one device. Nothing needs more than WebGPU's default limits.

mod buffers;
mod draw;
mod errors;
mod field;
mod goal;
mod handle;
mod kernel;
mod learn;
pub mod mipmaps;
mod mirror;
mod recorder;
mod report;
pub mod source;
mod timer;
mod worker;

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use bevy::core_pipeline::schedule::camera_driver;
use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::renderer::{
    RenderAdapter, RenderContext, RenderDevice, RenderGraph, RenderGraphSystems, RenderQueue,
};
use bevy::render::texture::GpuImage;
use bevy::render::{RenderApp, RenderStartup};
use fractal_flames_engine::gpu::setup::SUM_BYTES;

pub use self::goal::Fetch;
use self::kernel::ShaderCache;
#[cfg(all(test, feature = "app"))]
pub use self::report::Report;
use self::source::Library;
use self::timer::Timer;
pub use self::worker::Passes;
use self::worker::{Frame, GpuWorker, Recorded};
use crate::error::{FlameError, Result};
use crate::jobs::{DrawJob, Drawn, Executor, LearnJob, Learned, Speedometer, Worker};
use crate::plan::field::FieldJob;
use crate::plan::{Chains, lock};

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

/// The render graph's end of each worker.
#[derive(Resource)]
struct Workers {
    new: SyncCell<Receiver<Box<dyn Recorded>>>,
    alive: SyncCell<Vec<Box<dyn Recorded>>>,
}

/// What belongs to the device of the moment.
#[derive(Resource)]
struct OnDevice {
    shaders: ShaderCache,
    timer: Option<Timer>,
}

/// What both worlds read and write. Each holds the lock only to copy a few numbers.
#[derive(Resource, Clone, Default)]
struct Shared(Arc<Mutex<SharedState>>);

#[derive(Default)]
struct SharedState {
    /// Each learner's and each picture's share of the budget.
    share: u64,
    speedometer: Speedometer,
    /// Whether the driver is lavapipe, which runs shaders on the CPU.
    is_software: bool,
    library: Arc<Library>,
}

#[derive(Clone)]
pub(crate) struct GpuExecutor {
    workers: Sender<Box<dyn Recorded>>,
    shared: Shared,
    buffer_bytes: usize,
}

/// The largest buffer to make on a device, if it has enough of them.
fn buffer_bytes(device: &RenderDevice) -> Option<usize> {
    let limits = device.limits();
    let bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(BUFFER_BYTES);
    (limits.max_storage_buffers_per_shader_stage >= 8).then_some(bytes as usize)
}

#[cfg(all(test, feature = "app"))]
pub fn field_shaders() -> Result<Vec<fractal_flames_engine::gpu::Shader>> {
    field::Field::shared()
}

/// Only Mesa's driver counts, for which the software shaders are tuned. SwiftShader's sums differ from run to run with
/// their sampler, so it gets the shaders of a real GPU.
fn is_software(device: &RenderDevice) -> bool {
    device.wgpu_device().adapter_info().name.contains("llvmpipe")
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
            return Err(FlameError::Backend( "the GPU back end needs Bevy's renderer, on a device with compute shaders; use the CPU back end".into(),
            ));
        };
        let ((workers, new), shared) = (channel(), Shared::default());
        lock(&shared.0).is_software = is_software;
        render_app
            .insert_resource(Workers { new: SyncCell::new(new), alive: SyncCell::new(Vec::new()) })
            .insert_resource(shared.clone())
            .add_systems(RenderStartup, start_on_device)
            .add_systems(RenderGraph, run_passes.in_set(RenderGraphSystems::Render).before(camera_driver));
        Ok(Self { workers, shared, buffer_bytes })
    }

    /// Sets the work, in samples, that each worker may put in a frame.
    pub fn set_share(&self, share: u64) {
        lock(&self.shared.0).share = share;
    }

    /// Gives a software driver the shaders of a real GPU.
    #[cfg(all(test, feature = "app"))]
    pub fn pretend_to_be_hardware(&self) {
        lock(&self.shared.0).is_software = false;
    }

    /// Uses this text in place of a file in `shaders/`, for the workers that start from now on.
    pub fn replace_shader(&self, name: &str, text: String) -> Result<()> {
        Arc::make_mut(&mut lock(&self.shared.0).library).replace(name, text)
    }

    /// Takes on the limits of a new device. Returns whether the passes can run on it.
    pub fn adopt(&mut self, device: &RenderDevice) -> bool {
        buffer_bytes(device).map(|bytes| self.buffer_bytes = bytes).is_some()
    }

    /// Brings a texture to main memory, at a given size.
    pub fn fetcher(&self) -> Box<dyn Worker<Fetch, Vec<Vec4>>> {
        self.worker::<goal::Fetcher>()
    }

    pub fn worker<P: Passes>(&self) -> Box<dyn Worker<P::Job, P::Outcome>> {
        let (handle, mailbox) = handle::connect();
        _ = self.workers.send(Box::new(GpuWorker::<P>::new(mailbox)));
        Box::new(handle)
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
            if lock(&self.shared.0).is_software { (1 << 10, 2048) } else { (ENOUGH_CHAINS, 256) };
        Chains::for_drawing(seed, samples, wanted, 64..=longest)
    }

    fn speed(&self) -> Option<f64> {
        lock(&self.shared.0).speedometer.speed()
    }
}

fn start_on_device(
    mut commands: Commands,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
    shared: Res<Shared>,
) {
    let timer = Timer::new(device.wgpu_device(), queue.get_timestamp_period());
    commands.insert_resource(OnDevice { shaders: ShaderCache::default(), timer });
    let (is_software, mut shared) = (is_software(&device), lock(&shared.0));
    (shared.speedometer, shared.is_software) = (Speedometer::default(), is_software);
}

/// The node of the render graph. It runs before the cameras, which so see this frame's pictures.
fn run_passes(
    mut context: RenderContext,
    mut workers: ResMut<Workers>,
    shared: Res<Shared>,
    mut own: ResMut<OnDevice>,
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
    images: Option<Res<RenderAssets<GpuImage>>>,
) {
    let (device, OnDevice { shaders, timer }) = (device.wgpu_device(), &mut *own);
    let Workers { new, alive } = &mut *workers;
    let alive = alive.get();
    alive.extend(new.get().try_iter());
    if alive.is_empty() || errors::check_alive(device).is_err() {
        return;
    }
    alive.retain_mut(|worker| worker.receive());
    if let Some(timer) = timer {
        timer.report(device, |cost, time| lock(&shared.0).speedometer.record(cost, time));
    }
    let (share, speed, is_software, library) = {
        let shared = lock(&shared.0);
        (shared.share, shared.speedometer.speed(), shared.is_software, shared.library.clone())
    };
    let most = speed.map_or(LARGEST_SUBMISSION, |speed| speed * LONGEST_SUBMISSION);
    let busy = alive.iter().filter(|worker| worker.has_jobs()).count().max(1);
    let mut frame = Frame {
        device,
        queue: &queue,
        library: &library,
        shaders,
        images: images.as_deref(),
        timer: timer.as_mut(),
        allowance: (LEEWAY * share as f64).min(most / busy as f64).max(SMALLEST_SUBMISSION),
        is_software,
    };
    for worker in alive {
        worker.record(&mut frame).into_iter().for_each(|commands| context.add_command_buffer(commands));
    }
}
