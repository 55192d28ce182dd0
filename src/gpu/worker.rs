//! Carries jobs from the main world to the render graph, and their results back, without waiting.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use bevy::asset::AssetId;
use bevy::image::Image;
use bevy::render::render_asset::RenderAssets;
use bevy::render::texture::GpuImage;
use fractal_flames_engine::gpu::{Commands, Shader, ShaderOptions};
use fractal_flames_engine::layers::GpuPasses;

use super::kernel::{PendingShaders, ShaderCache, caught, check_alive, failure, guarded};
use super::recorder::{Dispatches, Resources};
use super::source;
use super::timer::Timer;
use crate::error::{FlameError, Result};
use crate::jobs::{Plan, PlannedLayer, ShownTexture, Worker};
use crate::plan::{Region, lock};

/// Frames that a job waits for its texture to reach the device, before it goes on without.
const TEXTURE_PATIENCE: u32 = 120;
/// Frames that the render graph must survive a failure for it to be reported. If the cause is a lost
/// device, the graph stops sooner, and the worker is replaced.
const FAILURE_PATIENCE: u32 = 3;

/// A kind of job, and what it keeps on the device.
pub trait Passes: Send + Sized + 'static {
    type Job: Send;
    type Outcome: Send;
    const IS_LEARNING: bool;

    fn plan(job: &Self::Job) -> Option<&Arc<Plan>>;
    /// The shaders that do not depend on the plan.
    fn shared() -> Result<Vec<Shader>> {
        Shader::shared(Self::IS_LEARNING)
    }
    /// The texture that the job reads.
    fn source(_: &Self::Job) -> Option<AssetId<Image>> {
        None
    }
    /// The texture that the job writes to.
    fn texture(_: &Self::Job) -> Option<ShownTexture> {
        None
    }
    /// In samples. A job that costs 0 does not count against a frame's allowance.
    fn cost(_: &Self::Job) -> u64 {
        0
    }
    fn new(layers: Vec<Box<dyn GpuPasses>>) -> Self;
    fn record(&mut self, job: &Self::Job, commands: &mut Commands) -> Result<Report<Self::Outcome>>;
}

/// The rows in the buffer `pixels`, for a region of the job's texture.
pub struct TextureCopy {
    pub row_bytes: u32,
    pub region: Region,
}

type Parse<Outcome> = Box<dyn FnOnce(&[&[u8]]) -> Outcome + Send>;

/// A range of words in a buffer that is shared, or that a layer owns.
pub struct Part {
    pub layer: Option<usize>,
    pub name: &'static str,
    pub words: Range<usize>,
}

impl Part {
    /// The first words of a shared buffer.
    pub fn of(name: &'static str, words: usize) -> Self {
        Self { layer: None, name, words: 0..words }
    }
}

/// What to fetch once a job's dispatches are done.
pub struct Report<Outcome> {
    parts: Vec<Part>,
    parse: Parse<Outcome>,
    pub copy: Option<TextureCopy>,
}

impl<Outcome> Report<Outcome> {
    /// `parse` gets the bytes of each part.
    pub fn new(parts: Vec<Part>, parse: impl FnOnce(&[&[u8]]) -> Outcome + Send + 'static) -> Self {
        Self { parts, parse: Box::new(parse), copy: None }
    }

    fn fetch(
        self,
        device: &wgpu::Device,
        resources: &Resources,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<Readback<Outcome>> {
        let (mut spans, mut end) = (Vec::new(), 0);
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("flames readback"),
            size: 4 * self.parts.iter().map(|part| part.words.len() as u64).sum::<u64>().max(1),
            usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        for Part { layer, name, words } in &self.parts {
            encoder.copy_buffer_to_buffer(
                resources.buffer(*layer, name)?,
                4 * words.start as u64,
                &buffer,
                end as u64,
                4 * words.len() as u64,
            );
            spans.push(end..end + 4 * words.len());
            end += 4 * words.len();
        }
        let mapped = Arc::new(OnceLock::new());
        let signal = mapped.clone();
        encoder
            .map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |result| drop(signal.set(result)));
        Ok(Readback { device: device.clone(), buffer, spans, parse: self.parse, mapped })
    }
}

struct Readback<Outcome> {
    device: wgpu::Device,
    buffer: wgpu::Buffer,
    spans: Vec<Range<usize>>,
    parse: Parse<Outcome>,
    mapped: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
}

impl<Outcome> Readback<Outcome> {
    fn read(self) -> Result<Outcome> {
        self.mapped.get().cloned().transpose().map_err(failure)?;
        check_alive(&self.device)?;
        let bytes = caught(|| Ok(self.buffer.get_mapped_range(..)))?;
        Ok((self.parse)(&self.spans.into_iter().map(|span| &bytes[span]).collect::<Vec<_>>()))
    }
}

/// What the render graph lends to a worker.
pub struct Frame<'a> {
    pub device: &'a wgpu::Device,
    pub shaders: &'a mut ShaderCache,
    pub images: Option<&'a RenderAssets<GpuImage>>,
    pub timer: Option<&'a mut Timer>,
    /// The most work, in samples, that one worker may put in this frame.
    pub allowance: f64,
    /// Whether the driver runs shaders on the CPU.
    pub is_software: bool,
}

/// A worker, as the render graph sees it.
pub trait Recorded: Send {
    fn has_jobs(&self) -> bool;
    /// The commands of the jobs that can start, as far as the frame's allowance goes.
    fn record(&mut self, frame: &mut Frame) -> Vec<wgpu::CommandBuffer>;
}

/// The shaders and buffers for one plan on one device.
struct Loaded<P> {
    device: wgpu::Device,
    plan: Option<Arc<Plan>>,
    /// The shared shaders, and then each layer's.
    pending: Vec<PendingShaders>,
    passes: Option<(P, Resources)>,
}

pub struct GpuWorker<P: Passes> {
    jobs: VecDeque<P::Job>,
    readbacks: VecDeque<Result<Readback<P::Outcome>>>,
    loaded: Option<Loaded<P>>,
    /// What is left of the first job, once it has started.
    running: Option<(Dispatches, Report<P::Outcome>)>,
    frames_waited: u32,
    /// The next result, if it is a failure, and the frames since it was found.
    failure: Option<(FlameError, u32)>,
}

impl<P: Passes> Default for GpuWorker<P> {
    fn default() -> Self {
        Self {
            jobs: VecDeque::new(),
            readbacks: VecDeque::new(),
            loaded: None,
            running: None,
            frames_waited: 0,
            failure: None,
        }
    }
}

impl<P: Passes> Loaded<P> {
    fn new(plan: Option<&Arc<Plan>>, frame: &mut Frame) -> Result<Self> {
        let is_software = frame.is_software;
        let options = ShaderOptions { is_learning: P::IS_LEARNING, is_software };
        let of_layers = plan.iter().flat_map(|plan| &plan.layers).map(|layer| layer.kind.shaders(options));
        let mut pending = Vec::new();
        for shaders in std::iter::once(P::shared()).chain(of_layers) {
            let sources =
                shaders?.iter().map(|shader| source::text(shader, is_software)).collect::<Result<_>>()?;
            pending.push(frame.shaders.request(frame.device, sources));
        }
        Ok(Self { device: frame.device.clone(), plan: plan.cloned(), pending, passes: None })
    }

    /// The passes and what they run on, once their shaders are compiled.
    fn passes(&mut self) -> Result<Option<&mut (P, Resources)>> {
        if self.passes.is_none()
            && let Some(mut kernels) =
                self.pending.iter().map(PendingShaders::kernels).collect::<Result<Option<Vec<_>>>>()?
        {
            let on_gpu = |layer: &PlannedLayer| layer.kind.clone().on_gpu();
            let layers = self.plan.iter().flat_map(|plan| &plan.layers).map(on_gpu).collect();
            self.passes = Some((P::new(layers), Resources::new(kernels.remove(0), kernels)));
        }
        Ok(self.passes.as_mut())
    }
}

/// Some or all of a job.
struct Encoded<Outcome> {
    commands: wgpu::CommandBuffer,
    cost: f64,
    /// If that was the end of it.
    readback: Option<Readback<Outcome>>,
}

impl<P: Passes> GpuWorker<P> {
    /// Encodes as much of the first job as the `allowance` pays for, unless it has to wait.
    fn encode(&mut self, frame: &mut Frame, allowance: f64) -> Result<Option<Encoded<P::Outcome>>> {
        let Some(job) = self.jobs.front() else { return Ok(None) };
        let is_current = |loaded: &Loaded<P>| {
            loaded.plan.as_ref().map(Arc::as_ptr) == P::plan(job).map(Arc::as_ptr)
                && loaded.device == *frame.device
        };
        let kept = self.loaded.take().filter(is_current);
        self.running.take_if(|_| kept.is_none());
        let loaded = self.loaded.insert(kept.map_or_else(|| Loaded::new(P::plan(job), frame), Ok)?);
        let image = P::texture(job)
            .map(|texture| frame.images?.get(texture.id).filter(|image| image.size_2d() == texture.size));
        let source = P::source(job).map(|id| frame.images?.get(id));
        if matches!(image.or(source), Some(None)) && self.frames_waited < TEXTURE_PATIENCE {
            self.frames_waited += 1;
            return Ok(None);
        }
        let Some((passes, resources)) = loaded.passes()? else { return Ok(None) };
        let device = frame.device;
        let mut encoder =
            device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("flames") });
        let (mut dispatches, report) = match self.running.take() {
            Some(running) => running,
            None => {
                let mut commands = Commands { is_software: frame.is_software, ..Commands::default() };
                let report = passes.record(job, &mut commands)?;
                let texture = source.flatten().map(|image| (*image.texture_view).clone());
                (Dispatches::new(device, &mut encoder, commands, P::cost(job), resources, texture)?, report)
            }
        };
        let (now, cost) = dispatches.take(allowance);
        match &mut frame.timer {
            Some(timer) => {
                timer.time(device, &mut encoder, cost, |encoder, writes| now.encode(device, encoder, writes))
            }
            None => now.encode(device, &mut encoder, None),
        }
        if !dispatches.is_empty() {
            self.running = Some((dispatches, report));
            return Ok(Some(Encoded { commands: encoder.finish(), cost, readback: None }));
        }
        if let (Some(copy), Some(Some(image))) = (&report.copy, image) {
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(copy.row_bytes),
                rows_per_image: None,
            };
            let Region { origin, size } = copy.region;
            encoder.copy_buffer_to_texture(
                wgpu::TexelCopyBufferInfo { buffer: resources.buffer(None, "pixels")?, layout },
                wgpu::TexelCopyTextureInfo {
                    origin: wgpu::Origin3d { x: origin.x, y: origin.y, z: 0 },
                    ..image.texture.as_image_copy()
                },
                wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
            );
        }
        let readback = Some(report.fetch(device, resources, &mut encoder)?);
        Ok(Some(Encoded { commands: encoder.finish(), cost, readback }))
    }
}

impl<P: Passes> Recorded for GpuWorker<P> {
    fn has_jobs(&self) -> bool {
        !self.jobs.is_empty()
    }

    fn record(&mut self, frame: &mut Frame) -> Vec<wgpu::CommandBuffer> {
        if let Some((_, frames)) = &mut self.failure {
            *frames = frames.saturating_add(1);
        }
        let (mut commands, mut allowance) = (Vec::new(), frame.allowance);
        while !self.jobs.is_empty()
            && allowance > 0.0
            && let Some(encoded) = guarded(frame.device, || self.encode(frame, allowance)).transpose()
        {
            self.loaded.take_if(|_| encoded.is_err());
            let ended = encoded.map(|encoded| {
                commands.push(encoded.commands);
                allowance -= encoded.cost;
                encoded.readback
            });
            let Some(readback) = ended.transpose() else { break };
            self.jobs.pop_front();
            self.frames_waited = 0;
            self.readbacks.push_back(readback);
        }
        commands
    }
}

/// The main world's end of a worker.
pub struct WorkerHandle<P: Passes>(pub Arc<Mutex<GpuWorker<P>>>);

impl<P: Passes> Worker<P::Job, P::Outcome> for WorkerHandle<P> {
    fn submit(&mut self, job: P::Job) {
        lock(&self.0).jobs.push_back(job);
    }

    fn poll(&mut self) -> Option<Result<P::Outcome>> {
        let is_ready = |readback: &mut Result<Readback<_>>| {
            readback.as_ref().map_or(true, |readback| readback.mapped.get().is_some())
        };
        // While the render graph has the worker, the result can wait for the next frame.
        let mut worker = self.0.try_lock().ok()?;
        if worker.failure.is_some() {
            return worker
                .failure
                .take_if(|(_, frames)| *frames >= FAILURE_PATIENCE)
                .map(|(error, _)| Err(error));
        }
        let readback = worker.readbacks.pop_front_if(is_ready)?;
        drop(worker);
        readback
            .and_then(Readback::read)
            .map_err(|error| lock(&self.0).failure = Some((error, 0)))
            .ok()
            .map(Ok)
    }
}
