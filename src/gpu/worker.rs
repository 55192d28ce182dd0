//! The render graph's end of a worker: it compiles what a job needs, and encodes it.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, TryRecvError};

use bevy::asset::AssetId;
use bevy::image::Image;
use bevy::render::render_asset::RenderAssets;
use bevy::render::texture::GpuImage;
use fractal_flames_engine::gpu::{Commands, Shader, ShaderOptions};
use fractal_flames_engine::graph::gpu::GpuGraph;
use fractal_flames_engine::passes::GpuPasses;

use super::buffers::copy_to_texture;
use super::errors::Verdict;
use super::handle::{Mailbox, Sent};
use super::kernel::{PendingShaders, ShaderCache};
use super::recorder::{Dispatches, Resources};
use super::report::Report;
use super::source::Library;
use super::timer::Timer;
use crate::error::Result;
use crate::in_bevy::texture_format;
use crate::jobs::{Plan, PlannedLayer, ShownTexture};

/// Frames that a job waits for its texture to reach the device, before it goes on without.
const TEXTURE_PATIENCE: u32 = 120;

/// A kind of job, and what it keeps on the device.
pub trait Passes: Send + Sized + 'static {
    type Job: Send;
    type Outcome: Send + 'static;
    const IS_LEARNING: bool;

    fn plan(_: &Self::Job) -> Option<&Arc<Plan>> {
        None
    }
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
    fn new(layers: Vec<Box<dyn GpuPasses>>, graph: Option<GpuGraph>) -> Self;
    fn record(&mut self, job: &Self::Job, commands: &mut Commands) -> Result<Report<Self::Outcome>>;
}

/// What the render graph lends to a worker.
pub struct Frame<'a> {
    pub device: &'a wgpu::Device,
    pub queue: &'a wgpu::Queue,
    pub library: &'a Library,
    pub shaders: &'a mut ShaderCache,
    pub images: Option<&'a RenderAssets<GpuImage>>,
    pub timer: Option<&'a mut Timer>,
    /// The most work, in samples, that one worker may put in this frame.
    pub allowance: f64,
    /// Whether the driver runs shaders on the CPU.
    pub is_software: bool,
}

impl Frame<'_> {
    /// The commands, for the graph to submit. A browser finds their errors only as they are submitted, and would
    /// then drop the whole frame. So there they go at once, inside our error scopes.
    fn finish(&self, encoder: wgpu::CommandEncoder) -> Option<wgpu::CommandBuffer> {
        if cfg!(target_family = "wasm") {
            self.queue.submit([encoder.finish()]);
            return None;
        }
        Some(encoder.finish())
    }
}

/// A worker, as the render graph sees it.
pub trait Recorded: Send {
    /// Takes the new jobs. Returns whether the main world still has its end.
    fn receive(&mut self) -> bool;
    fn has_jobs(&self) -> bool;
    /// The commands of the jobs that can start, as far as the frame's allowance goes.
    fn record(&mut self, frame: &mut Frame) -> Vec<wgpu::CommandBuffer>;
}

/// The shaders and buffers for one plan on one device.
struct Loaded<P> {
    device: wgpu::Device,
    plan: Option<Arc<Plan>>,
    /// The shared shaders, and then those of each layer and of each texture of the graph.
    pending: Vec<PendingShaders>,
    passes: Option<(P, Resources)>,
}

pub struct GpuWorker<P: Passes> {
    jobs: VecDeque<P::Job>,
    mailbox: Mailbox<P::Job, P::Outcome>,
    loaded: Option<Loaded<P>>,
    /// What is left of the first job, once it has started.
    running: Option<(Dispatches, Report<P::Outcome>)>,
    frames_waited: u32,
    /// On the parts of the first job so far.
    verdicts: Vec<Verdict>,
}

impl<P: Passes> Loaded<P> {
    fn new(plan: Option<&Arc<Plan>>, frame: &mut Frame) -> Result<Self> {
        let is_software = frame.is_software;
        let options = ShaderOptions { is_learning: P::IS_LEARNING, is_software };
        let of_layers = plan.iter().flat_map(|plan| &plan.layers).map(|layer| layer.kind.shaders(options));
        let of_graph = plan.iter().flat_map(|plan| &plan.graph).flat_map(|graph| graph.shaders()).map(Ok);
        let mut pending = Vec::new();
        for shaders in std::iter::once(P::shared()).chain(of_layers).chain(of_graph) {
            let sources = shaders?
                .iter()
                .map(|shader| frame.library.join(shader, is_software))
                .collect::<Result<_>>()?;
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
            let graph = self
                .plan
                .as_ref()
                .and_then(|plan| Some(GpuGraph::new(plan.graph.as_ref()?, plan.graph_start())));
            self.passes = Some((P::new(layers, graph), Resources::new(kernels.remove(0), kernels)));
        }
        Ok(self.passes.as_mut())
    }
}

/// Whether the device has the image that the main world made for a job, and not an earlier one.
fn is_ready(image: &GpuImage, texture: ShownTexture) -> bool {
    image.size_2d() == texture.size && image.texture_descriptor.format == texture_format(texture.depth)
}

/// Some or all of a job.
struct Encoded<Outcome> {
    /// Unless they are submitted already.
    commands: Option<wgpu::CommandBuffer>,
    cost: f64,
    /// If that was the end of it.
    readback: Option<Receiver<Result<Outcome>>>,
}

impl<P: Passes> GpuWorker<P> {
    pub fn new(mailbox: Mailbox<P::Job, P::Outcome>) -> Self {
        Self {
            jobs: VecDeque::new(),
            mailbox,
            loaded: None,
            running: None,
            frames_waited: 0,
            verdicts: Vec::new(),
        }
    }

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
            .map(|texture| frame.images?.get(texture.id).filter(|image| is_ready(image, texture)));
        let source = P::source(job).map(|id| frame.images?.get(id));
        if matches!(image.or(source), Some(None)) && self.frames_waited < TEXTURE_PATIENCE {
            self.frames_waited += 1;
            return Ok(None);
        }
        let Some((passes, resources)) = loaded.passes()? else { return Ok(None) };
        let _span = bevy::log::info_span!("record job", name = std::any::type_name::<P>()).entered();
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
            return Ok(Some(Encoded { commands: frame.finish(encoder), cost, readback: None }));
        }
        if let (Some(copy), Some(Some(image))) = (&report.copy, image) {
            let rows = (resources.buffer(None, "pixels")?, 0, copy.row_bytes);
            copy_to_texture(&mut encoder, rows, (&*image.texture, copy.region));
        }
        let readback = Some(report.fetch(device, resources, &mut encoder)?);
        Ok(Some(Encoded { commands: frame.finish(encoder), cost, readback }))
    }
}

impl<P: Passes> Recorded for GpuWorker<P> {
    fn receive(&mut self) -> bool {
        self.mailbox.frames.fetch_add(1, Ordering::Relaxed);
        loop {
            match self.mailbox.jobs.try_recv() {
                Ok(job) => self.jobs.push_back(job),
                Err(error) => return error == TryRecvError::Empty,
            }
        }
    }

    fn has_jobs(&self) -> bool {
        !self.jobs.is_empty()
    }

    fn record(&mut self, frame: &mut Frame) -> Vec<wgpu::CommandBuffer> {
        let (mut commands, mut allowance) = (Vec::new(), frame.allowance);
        while !self.jobs.is_empty() && allowance > 0.0 {
            let (encoded, verdict) = Verdict::on(frame.device, || self.encode(frame, allowance));
            let Some(encoded) = encoded.transpose() else { break };
            self.verdicts.extend(verdict);
            self.loaded.take_if(|_| encoded.is_err());
            let ended = encoded.map(|encoded| {
                commands.extend(encoded.commands);
                allowance -= encoded.cost;
                encoded.readback
            });
            let Some(outcome) = ended.transpose() else { break };
            self.jobs.pop_front();
            self.frames_waited = 0;
            _ = self.mailbox.sent.send(Sent { outcome, verdicts: std::mem::take(&mut self.verdicts) });
        }
        commands
    }
}
