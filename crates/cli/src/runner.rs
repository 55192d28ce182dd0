//! Learns and draws to the end, on the back end that was asked for, with a progress bar.

use std::sync::{Arc, Once};
use std::time::Instant;

use fractal_flames_engine::draw::{self, Camera, Delivery, Drawing, Subject};
use fractal_flames_engine::jobs::{CpuExecutor, DrawJob, Drawn, Plan, Worker};
use fractal_flames_engine::learn::shape::{ShapeSession, ShapeSettings};
use fractal_flames_engine::learn::{Context, LearnSettings, Session, Target};
use fractal_flames_engine::plan::Encoding;
use fractal_flames_engine::{
    Artwork, Checkpoint, DrawMethod, FlameError, LearnProgress, PictureDepth, Shape, Triangles,
};
use image::{DynamicImage, RgbaImage};
use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::{BackendName, Machine};
use crate::builds::{Build, Host};
use crate::interrupt::is_interrupted;
use crate::{Result, doctor, files};

/// Past this zoom, so few samples fall in view that the picture is warned of.
const GRAINY_ZOOM: f64 = 16.0;
const GRAINY: &str =
    "a layer is sampled, so it gets grainy at this zoom; only flames of linear variations stay sharp";

type Drawer = Box<dyn Worker<DrawJob, Drawn>>;

/// Does the work of a command.
pub struct Runner {
    host: Box<dyn Host>,
    /// The last picture's, whose memory and programs serve the next frame of a film.
    drawer: Option<(Drawer, Arc<Plan>)>,
}

/// A picture to draw.
pub(crate) struct Still {
    pub artwork: Artwork,
    /// Other moments, for motion blur.
    pub moments: Vec<Artwork>,
    pub camera: Camera,
    pub method: DrawMethod,
    pub depth: PictureDepth,
    pub seed: u64,
}

impl Still {
    /// The artwork as it is.
    pub fn new(artwork: Artwork, seed: u64) -> Self {
        let camera = Camera::whole(artwork.composition.size);
        Self {
            artwork,
            moments: Vec::new(),
            camera,
            method: DrawMethod::Auto,
            depth: PictureDepth::Eight,
            seed,
        }
    }
}

pub(crate) fn cpu(machine: &Machine) -> Result<CpuExecutor> {
    Ok(CpuExecutor::new(machine.threads.unwrap_or(0) as usize)?)
}

impl Runner {
    /// Starts the back end.
    pub fn new(build: &dyn Build, machine: &Machine) -> Result<Self> {
        let gpu = match machine.backend {
            BackendName::Cpu => None,
            BackendName::Gpu => Some(build.gpu(machine)?),
            BackendName::Auto if build.adapter().is_none_or(|adapter| adapter.is_software) => None,
            BackendName::Auto => doctor::sound_gpu(build, machine)
                .inspect_err(|cause| eprintln!("warning: using the CPU, as {cause}"))
                .ok(),
        };
        let host = gpu.map_or_else(|| cpu(machine).map(|cpu| Box::new(cpu) as Box<dyn Host>), Ok)?;
        Ok(Self { host, drawer: None })
    }

    /// Whether the work runs on the `gpu` or the `cpu`.
    pub fn backend_name(&self) -> &'static str {
        if self.host.is_gpu() { "gpu" } else { "cpu" }
    }

    /// Learns to the end, or until Ctrl-C. `watch` sees the flames of each moment.
    pub(crate) fn learn(
        &mut self,
        start: Artwork,
        target: Target,
        mut settings: LearnSettings,
        label: &str,
        mut watch: impl FnMut(&LearnProgress, &Artwork),
    ) -> Result<(Artwork, LearnProgress)> {
        let (variations, bar) = (&files::variations().clone(), progress_bar(label));
        settings.validate()?;
        let mut session = Session::new(
            start,
            target,
            Context { learn: &settings, variations, executor: self.host.executor()? },
        )?;
        let mut last = Instant::now();
        while !session.progress.finished {
            if self.host.wait()? {
                session.change_backend();
            }
            if is_interrupted() {
                settings.seconds = Some(0.0);
            }
            let context = Context { learn: &settings, variations, executor: self.host.executor()? };
            if !session.is_loaded() {
                session.load(session.artwork.clone(), context)?;
            }
            session.advance(context, std::mem::replace(&mut last, Instant::now()).elapsed(), u64::MAX)?;
            watch(&session.progress, &session.artwork);
            show(&bar, &session.progress);
        }
        Ok((session.artwork, session.progress))
    }

    pub(crate) fn surface(&mut self, shape: &Shape, cells: u32) -> Result<Triangles> {
        loop {
            let (mut worker, mut is_replaced) = (self.host.executor()?.field(), false);
            let surface = draw::surface(shape, cells, worker.as_mut(), || {
                is_replaced = self.host.wait()?;
                if is_replaced { Err(FlameError::Backend("the back end has changed".into())) } else { Ok(()) }
            });
            if !is_replaced {
                return Ok(surface?);
            }
        }
    }

    /// The finished picture of an artwork. `label` names the progress bar.
    pub fn draw(&mut self, artwork: Artwork, seed: u64, label: &str) -> Result<RgbaImage> {
        Ok(self.draw_with_bar(Still::new(artwork, seed), label)?.into_rgba8())
    }

    pub(crate) fn draw_with_bar(&mut self, still: Still, label: &str) -> Result<DynamicImage> {
        let bar = progress_bar(label);
        let picture = self.draw_while(still, |fraction| {
            bar.set_position((1000.0 * fraction) as u64);
            true
        });
        self.drawer = None;
        picture
    }

    /// Draws for as long as `goes_on` says so of the progress.
    pub(crate) fn draw_while(&mut self, still: Still, goes_on: impl Fn(f32) -> bool) -> Result<DynamicImage> {
        let Still { artwork, moments, camera, method, depth, seed } = still;
        let (size, variations) = (camera.size, files::variations().clone());
        let delivery = Delivery { first_look: None, is_a_change: false, texture: None, seed };
        'on_each_executor: loop {
            let (worker, plan) = self.drawer.take().unzip();
            let mut worker =
                worker.map_or_else(|| self.host.executor().map(|executor| executor.drawer()), Ok)?;
            let mut subject = Subject::new(artwork.clone(), moments.clone(), &variations, plan.as_ref())?;
            let encoding = Encoding::of_file(depth);
            subject.set_camera(camera);
            (subject.method, subject.encoding) = (method, encoding);
            let plan = subject.plan.clone();
            let mut drawing = Drawing::new(subject, self.host.executor()?, delivery, None)?;
            if drawing.is_sampled() && camera.zoom > GRAINY_ZOOM {
                static WARNING: Once = Once::new();
                WARNING.call_once(|| eprintln!("warning: {GRAINY}"));
            }
            let mut picture = vec![0; encoding.pixel_bytes() * size.as_usizevec2().element_product()];
            while !drawing.is_finished() {
                if !goes_on(drawing.progress()) {
                    return Err("interrupted".into());
                }
                drawing.send(worker.as_mut(), self.host.executor()?, u64::MAX)?;
                if self.host.wait()? {
                    continue 'on_each_executor;
                }
                while let Some((region, pixels)) = drawing.receive(worker.as_mut())? {
                    draw::paste(&mut picture, size.x, region, &pixels);
                }
            }
            self.drawer = Some((worker, plan));
            return Ok(depth.picture(size, picture).ok_or("the picture is cut short; this is a bug")?);
        }
    }
}

/// Like [`Runner::learn`], for a shape. Shapes always learn on the CPU.
pub fn learn_shape(
    mut shape: Shape,
    target: Triangles,
    mut settings: ShapeSettings,
    checkpoint: Option<&Checkpoint>,
    machine: &Machine,
    mut watch: impl FnMut(&LearnProgress, &Shape),
) -> Result<(Shape, LearnProgress)> {
    settings.validate(&shape)?;
    let (mut executor, bar) = (cpu(machine)?, progress_bar("learning"));
    let (mut session, mut progress) =
        (ShapeSession::new(Arc::new(target), &executor), LearnProgress::at(checkpoint));
    let mut last = Instant::now();
    while !progress.finished {
        if is_interrupted() {
            settings.seconds = Some(0.0);
        }
        session.send(settings, &shape, &mut progress, std::mem::replace(&mut last, Instant::now()).elapsed());
        executor.wait()?;
        shape = session.receive(&shape, &mut progress)?.unwrap_or(shape);
        watch(&progress, &shape);
        show(&bar, &progress);
    }
    Ok((shape, progress))
}

fn show(bar: &ProgressBar, progress: &LearnProgress) {
    let (iou, loss) = (
        progress.iou.map(|iou| format!("IoU {iou:.3}")),
        progress.loss.map(|loss| format!("loss {loss:.5}")),
    );
    bar.set_position((1000.0 * progress.fraction) as u64);
    bar.set_message(
        iou.or(loss).map(|figure| format!("step {}, {figure}", progress.steps)).unwrap_or_default(),
    );
}

/// A bar on standard error, if that is a terminal. It is cleared when dropped.
pub fn progress_bar(label: &str) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} {bar:32} {percent:>3}% {elapsed} {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(1000).with_style(style).with_prefix(label.to_owned())
}
