//! Learns and draws to the end, on the back end that was asked for, with a progress bar.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Once};
use std::time::Instant;

use bevy_math::UVec2;
use fractal_flames_engine::draw::{self, Camera, Delivery, Drawing, Subject};
use fractal_flames_engine::format::{write_exr, write_file};
use fractal_flames_engine::jobs::{CpuExecutor, DrawJob, Drawn, Executor, Plan, Worker};
use fractal_flames_engine::learn::shape::{ShapeSession, ShapeSettings};
use fractal_flames_engine::learn::{Context, LearnSettings, Session, Target};
use fractal_flames_engine::plan::{Encoding, Region};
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
const GRAINY: &str = "a layer is sampled, so it gets grainy at this zoom, and blank at a deeper one; \
                      only flames of linear variations stay sharp";
const BLANK: &str =
    "the picture is blank, as no part of the flame falls in view; try a smaller zoom or another centre";

/// The worker and the plan of a picture. Their memory, programs and feedback serve the next frame of a video.
pub(crate) type Drawer = (Box<dyn Worker<DrawJob, Drawn>>, Arc<Plan>);

/// Does the work of a command.
pub struct Runner {
    host: Box<dyn Host>,
    /// The last picture's.
    drawer: Option<Drawer>,
    backend_changes: u32,
}

/// How a run of learning ended.
pub(crate) struct Learned<T> {
    pub result: T,
    pub progress: LearnProgress,
    /// Whether Ctrl-C cut it short.
    pub is_interrupted: bool,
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
    /// Whether the user is told if it comes out grainy or blank.
    pub warns: bool,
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
            warns: false,
        }
    }

    /// What the engine draws for it. An `earlier` plan is used again if it serves.
    pub fn subject(&self, earlier: Option<&Arc<Plan>>) -> Result<Subject, FlameError> {
        let mut subject =
            Subject::new(self.artwork.clone(), self.moments.clone(), &files::variations(), earlier)?;
        subject.set_camera(self.camera);
        (subject.method, subject.encoding) = (self.method, Encoding::of_file(self.depth));
        Ok(subject)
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
                .inspect_err(|cause| say!("warning: using the CPU, as {cause}"))
                .ok(),
        };
        let host = gpu.map_or_else(|| cpu(machine).map(|cpu| Box::new(cpu) as Box<dyn Host>), Ok)?;
        Ok(Self { host, drawer: None, backend_changes: 0 })
    }

    /// Whether the work runs on the `gpu` or the `cpu`.
    pub fn backend_name(&self) -> &'static str {
        if self.host.is_gpu() { "gpu" } else { "cpu" }
    }

    pub(crate) fn executor(&self) -> Result<&dyn Executor, FlameError> {
        self.host.executor()
    }

    /// Has the next picture follow on from another than the last, or from none. Returns the last one's.
    pub(crate) fn replace_drawer(&mut self, drawer: Option<Drawer>) -> Option<Drawer> {
        std::mem::replace(&mut self.drawer, drawer)
    }

    /// How often the back end has been replaced.
    pub(crate) fn backend_changes(&self) -> u32 {
        self.backend_changes
    }

    /// Lets work go on for a moment. Returns whether the back end has been replaced.
    pub(crate) fn wait(&mut self) -> Result<bool, FlameError> {
        self.host.wait().inspect(|&is_replaced| self.backend_changes += u32::from(is_replaced))
    }

    /// Learns to the end, until Ctrl-C, or until `watch` breaks. That sees the flames of each moment, and last of all
    /// those of the moment of Ctrl-C. It may draw them.
    pub(crate) fn learn(
        &mut self,
        start: Artwork,
        target: Target,
        mut settings: LearnSettings,
        label: &str,
        mut watch: impl FnMut(&mut Self, &LearnProgress, &Artwork) -> Result<ControlFlow<()>>,
    ) -> Result<Learned<Artwork>> {
        let (variations, bar) = (&files::variations().clone(), progress_bar(label));
        settings.validate()?;
        let mut session = Session::new(
            start,
            target,
            Context { learn: &settings, variations, executor: self.host.executor()? },
        )?;
        let (mut last, mut backend_changes, mut is_stopping) = (Instant::now(), self.backend_changes, false);
        while !session.state.progress.finished {
            if !is_stopping {
                is_stopping = is_interrupted();
                if watch(self, &session.state.progress, &session.state.artwork)?.is_break() {
                    break;
                }
            }
            // The run then ends in its own way: it takes the best of its restarts, for one.
            settings.seconds = if is_stopping { Some(0.0) } else { settings.seconds };
            self.wait()?;
            if std::mem::replace(&mut backend_changes, self.backend_changes) != self.backend_changes {
                session.change_backend();
            }
            let context = Context { learn: &settings, variations, executor: self.host.executor()? };
            if !session.is_loaded() {
                session.load(session.state.artwork.clone(), context)?;
            }
            session.advance(context, std::mem::replace(&mut last, Instant::now()).elapsed(), u64::MAX)?;
            show(&bar, &session.state.progress);
        }
        Ok(Learned {
            result: session.state.artwork,
            progress: session.state.progress,
            is_interrupted: is_stopping,
        })
    }

    pub(crate) fn surface(&mut self, shape: &Shape, cells: u32) -> Result<Triangles> {
        loop {
            let (mut worker, mut is_replaced) = (self.host.executor()?.field(), false);
            let surface = draw::surface(shape, cells, worker.as_mut(), || {
                is_replaced = self.wait()?;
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
        self.draw_meanwhile(still, |_, fraction| interrupt_unless(goes_on(fraction)))
    }

    /// Draws, and calls `meanwhile` with the progress every few milliseconds. Its error ends the drawing.
    pub(crate) fn draw_meanwhile(
        &mut self,
        still: Still,
        meanwhile: impl FnMut(&Self, f32) -> Result<(), FlameError>,
    ) -> Result<DynamicImage> {
        let (size, mut picture) = (still.camera.size, Vec::new());
        let bytes = Encoding::of_file(still.depth).pixel_bytes() * size.as_usizevec2().element_product();
        picture
            .try_reserve_exact(bytes)
            .map_err(|_| format!("there is not enough memory for a picture of {}×{}", size.x, size.y))?;
        picture.resize(bytes, 0);
        self.draw_tiles(&still, meanwhile, |region, pixels| {
            draw::paste(&mut picture, size.x, region, pixels);
            Ok(())
        })?;
        Ok(still.depth.picture(size, picture).ok_or("the picture is cut short; this is a bug")?)
    }

    /// Draws an EXR straight to its file, so that it needs the memory of one tile.
    pub(crate) fn draw_exr(&mut self, still: Still, path: &Path) -> Result<()> {
        /// The rows that are turned into 32-bit floats at once.
        const BAND_ROWS: usize = 64;
        let (still, bar) = (Still { depth: PictureDepth::Float, ..still }, progress_bar("drawing"));
        // A fit that was interrupted still draws its picture.
        let was_interrupted = is_interrupted();
        let goes_on = |_: &Self, fraction: f32| {
            bar.set_position((1000.0 * fraction) as u64);
            interrupt_unless(is_interrupted() == was_interrupted)
        };
        let written = write_file(path, |file| {
            write_exr(still.camera.size, file, |exr| {
                self.draw_tiles(&still, goes_on, |region, pixels| {
                    let row_bytes = pixels.len() / region.size.y as usize;
                    for (band, top) in pixels.chunks(BAND_ROWS * row_bytes).zip((0..).step_by(BAND_ROWS)) {
                        let size = region.size.with_y((band.len() / row_bytes) as u32);
                        let floats =
                            still.depth.picture(size, band.into()).unwrap_or_default().into_rgba32f();
                        let origin = region.origin + UVec2::new(0, top);
                        exr.add(origin, floats.dimensions().into(), |x, y| floats[(x, y)].0)?;
                    }
                    Ok(())
                })
            })
        });
        self.drawer = None;
        Ok(written?)
    }

    /// Gives each tile's pixels to `take`. If the back end is replaced, all tiles come again.
    fn draw_tiles(
        &mut self,
        still: &Still,
        mut meanwhile: impl FnMut(&Self, f32) -> Result<(), FlameError>,
        mut take: impl FnMut(Region, &[u8]) -> Result<(), FlameError>,
    ) -> Result<(), FlameError> {
        static WARNINGS: [Once; 2] = [Once::new(), Once::new()];
        let [warned_of_grain, warned_of_blank] = &WARNINGS;
        let delivery = Delivery { seed: still.seed, ..Delivery::default() };
        let pixel_bytes = Encoding::of_file(still.depth).pixel_bytes();
        let (mut first_pixel, mut is_blank) = (None::<Vec<u8>>, !still.artwork.flames.is_empty());
        'on_each_executor: loop {
            let (worker, plan) = self.drawer.take().unzip();
            let mut worker =
                worker.map_or_else(|| self.host.executor().map(|executor| executor.drawer()), Ok)?;
            let subject = still.subject(plan.as_ref())?;
            let (plan, zoom) = (subject.plan.clone(), subject.zoom());
            let mut drawing = Drawing::new(subject, self.host.executor()?, delivery, None)?;
            if still.warns && drawing.is_sampled() && zoom > GRAINY_ZOOM {
                warned_of_grain.call_once(|| say!("warning: {GRAINY}"));
            }
            while !drawing.is_finished() {
                meanwhile(self, drawing.progress())?;
                drawing.send(worker.as_mut(), self.host.executor()?, u64::MAX)?;
                if self.wait()? {
                    continue 'on_each_executor;
                }
                while let Some((region, pixels)) = drawing.receive(worker.as_mut())? {
                    let is_like_first =
                        |pixel: &[u8]| first_pixel.get_or_insert_with(|| pixel.into()) == pixel;
                    is_blank = is_blank && pixels.chunks(pixel_bytes).all(is_like_first);
                    take(region, &pixels)?;
                }
            }
            if still.warns && is_blank && still.camera.size != UVec2::ONE {
                warned_of_blank.call_once(|| say!("warning: {BLANK}"));
            }
            self.drawer = Some((worker, plan));
            return Ok(());
        }
    }
}

fn interrupt_unless(goes_on: bool) -> Result<(), FlameError> {
    if goes_on { Ok(()) } else { Err(FlameError::Backend("interrupted".into())) }
}

/// Like [`Runner::learn`], for a shape. Shapes always learn on the CPU.
pub(crate) fn learn_shape(
    mut shape: Shape,
    target: Triangles,
    mut settings: ShapeSettings,
    checkpoint: Option<&Checkpoint>,
    machine: &Machine,
    mut watch: impl FnMut(&LearnProgress, &Shape),
) -> Result<Learned<Shape>> {
    settings.validate(&shape)?;
    let (mut executor, bar) = (cpu(machine)?, progress_bar("learning"));
    let (mut session, mut progress) =
        (ShapeSession::new(Arc::new(target), &executor), LearnProgress::at(checkpoint));
    let (mut last, mut is_stopping) = (Instant::now(), false);
    while !progress.finished {
        if !is_stopping {
            is_stopping = is_interrupted();
            watch(&progress, &shape);
        }
        settings.seconds = if is_stopping { Some(0.0) } else { settings.seconds };
        session.send(settings, &shape, &mut progress, std::mem::replace(&mut last, Instant::now()).elapsed());
        executor.wait()?;
        shape = session.receive(&shape, &mut progress)?.unwrap_or(shape);
        show(&bar, &progress);
    }
    Ok(Learned { result: shape, progress, is_interrupted: is_stopping })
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
