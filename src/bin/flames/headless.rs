//! A Bevy app with the plugin and no window, updated by hand.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bevy::app::PluginsState;
use bevy::camera::CameraPlugin;
use bevy::core_pipeline::CorePipelinePlugin;
use bevy::diagnostic::FrameCountPlugin;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::ecs::system::RunSystemOnce;
use bevy::mesh::MeshPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::time::TimePlugin;
use bevy::window::ExitCondition;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{ActiveBackend, FlameError, Shutter, Triangles};
use indicatif::{ProgressBar, ProgressStyle};

use crate::Result;
use crate::arguments::Machine;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Makes the first Ctrl-C a request to stop. A second ends the program at once.
pub fn catch_interrupts() {
    // Without the handler Ctrl-C simply ends the program, which leaves no partial file either.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
    });
}

#[derive(Resource, Default)]
struct Failure(Option<FlameError>);

pub struct Headless {
    pub app: App,
    /// The rest between updates. The work itself runs on other threads.
    rest: Duration,
}

/// The best graphics adapter. Bevy panics where there is none, so we look first.
pub fn adapter() -> Option<wgpu::AdapterInfo> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let options =
        wgpu::RequestAdapterOptions { power_preference: wgpu::PowerPreference::HighPerformance, ..default() };
    bevy::tasks::block_on(instance.request_adapter(&options)).ok().map(|adapter| adapter.get_info())
}

impl Headless {
    pub fn new(machine: &Machine) -> Result<Self> {
        Self::with_assets(machine, AssetPlugin::default().file_path)
    }

    /// An app whose assets are in this folder.
    pub fn with_assets(machine: &Machine, file_path: String) -> Result<Self> {
        let backend = Backend::from(machine.backend);
        let renders = match backend {
            Backend::Cpu => false,
            Backend::Gpu => adapter()
                .map(|_| true)
                .ok_or("no graphics adapter was found; install a Vulkan driver, or use --backend cpu")?,
            _ => adapter().is_some_and(|adapter| adapter.device_type != wgpu::DeviceType::Cpu),
        };
        let mut app = App::new();
        let assets = AssetPlugin { file_path, watch_for_changes_override: Some(false), ..default() };
        app.add_plugins((TaskPoolPlugin::default(), assets));
        if renders {
            app.add_plugins((
                FrameCountPlugin,
                TimePlugin,
                TransformPlugin,
                WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() },
                RenderPlugin::default(),
                ImagePlugin::default(),
                MeshPlugin,
                CameraPlugin,
                CorePipelinePlugin,
            ));
        }
        app.add_plugins(
            FractalFlamesPlugin::new(backend).with_threads(machine.threads.unwrap_or(0) as usize),
        )
        .insert_resource(FlameBudget::new(u64::MAX))
        .insert_resource(crate::files::variations().clone())
        .init_resource::<Failure>()
        .add_observer(|failed: On<FlameFailed>, mut failure: ResMut<Failure>| {
            failure.0 = Some(failed.error.clone())
        });
        while app.plugins_state() == PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();
        // The systems are so short that handing them to other threads costs more than running them.
        for part in app.sub_apps_mut().iter_mut() {
            for (_, schedule) in part.world_mut().resource_mut::<Schedules>().iter_mut() {
                schedule.set_executor(SingleThreadedExecutor::new());
            }
        }
        Ok(Self { app, rest: Duration::from_millis(if renders { 15 } else { 6 }) })
    }

    pub fn backend_name(&self) -> &'static str {
        if self.app.world().resource::<ActiveBackend>().kind() == Backend::Gpu { "gpu" } else { "cpu" }
    }

    pub fn add_image(&mut self, image: Image) -> Handle<Image> {
        // Only the plugin reads it, and it may be larger than any texture.
        let image = Image { asset_usage: bevy::asset::RenderAssetUsages::MAIN_WORLD, ..image };
        self.app.world_mut().resource_mut::<Assets<Image>>().add(image)
    }

    /// Updates the app until `poll` has a result for the entity.
    pub fn run<T>(
        &mut self,
        entity: Entity,
        mut poll: impl FnMut(&mut EntityWorldMut) -> Option<T>,
    ) -> Result<T> {
        loop {
            self.app.update();
            if let Some(error) = self.app.world_mut().resource_mut::<Failure>().0.take() {
                return Err(error.into());
            }
            if self.app.should_exit().is_some() {
                return Err("the graphics device failed; try --backend cpu".into());
            }
            if let Some(result) = poll(&mut self.app.world_mut().entity_mut(entity)) {
                return Ok(result);
            }
            std::thread::sleep(self.rest);
        }
    }

    /// Learns to the end, or until Ctrl-C. `watch` gets the progress, and a way to get the flames.
    pub fn learn(
        &mut self,
        start: Artwork,
        learn: Learn,
        label: &str,
        mut watch: impl FnMut(&LearnProgress, &mut dyn FnMut() -> Option<Artwork>),
    ) -> Result<(Artwork, LearnProgress)> {
        let entity =
            self.app.world_mut().spawn((start.into_bundle(), Picture::new(PictureMode::Off), learn)).id();
        let bar = progress_bar(label);
        let progress = self.run(entity, |entity| {
            if let Some(mut learn) = entity.get_mut::<Learn>().filter(|_| is_interrupted()) {
                learn.finish();
            }
            let (id, progress) = (entity.id(), entity.get::<LearnProgress>()?.clone());
            watch(&progress, &mut || entity.world_scope(|world| artwork_of(world, id)));
            show(&bar, &progress);
            progress.finished.then_some(progress)
        })?;
        let world = self.app.world_mut();
        let artwork = artwork_of(world, entity);
        world.despawn(entity);
        Ok((artwork.ok_or("the composition is gone")?, progress))
    }

    /// Like [`learn`](Self::learn), for a shape.
    pub fn learn_shape(
        &mut self,
        start: Shape,
        learn: LearnShape,
        mut watch: impl FnMut(&LearnProgress, &Shape),
    ) -> Result<(Shape, LearnProgress)> {
        let entity = self.app.world_mut().spawn((start, ShapeMesh::new(0), learn)).id();
        let bar = progress_bar("learning");
        self.run(entity, |entity| {
            if let Some(mut learn) = entity.get_mut::<LearnShape>().filter(|_| is_interrupted()) {
                learn.finish();
            }
            let progress = entity.get::<LearnProgress>().inspect(|progress| show(&bar, progress))?.clone();
            watch(&progress, entity.get()?);
            progress.finished.then(|| entity.take::<Shape>())?.zip(Some(progress))
        })
    }

    pub fn surface(&mut self, shape: &Shape, cells: u32) -> Result<Arc<Triangles>> {
        let entity = self.app.world_mut().spawn((shape.clone(), ShapeMesh::new(cells))).id();
        let surface = self.run(entity, |entity| entity.get::<ShapeMesh>()?.triangles().cloned());
        self.app.world_mut().despawn(entity);
        surface
    }

    pub fn draw(&mut self, artwork: Artwork, seed: u64, label: &str) -> Result<Image> {
        let bar = progress_bar(label);
        self.draw_blurred(artwork, Vec::new(), seed, |fraction| {
            bar.set_position((1000.0 * fraction) as u64);
            true
        })
    }

    /// Draws with other `moments` too, for as long as `goes_on` says so of the progress.
    pub fn draw_blurred(
        &mut self,
        artwork: Artwork,
        moments: Vec<Artwork>,
        seed: u64,
        goes_on: impl Fn(f32) -> bool,
    ) -> Result<Image> {
        let mut picture = Picture::new(PictureMode::Export);
        picture.seed = seed;
        let entity = self.app.world_mut().spawn((artwork.into_bundle(), picture, Shutter::new(moments))).id();
        let image = self.run(entity, |entity| match entity.get::<Picture>()? {
            picture if picture.progress() >= 1.0 => Some(Ok(picture.image().clone())),
            picture => (!goes_on(picture.progress())).then_some(Err("interrupted")),
        })??;
        let image = self.app.world_mut().resource_mut::<Assets<Image>>().remove(&image);
        self.app.world_mut().despawn(entity);
        Ok(image.ok_or("the picture is gone")?)
    }
}

fn artwork_of(world: &mut World, entity: Entity) -> Option<Artwork> {
    world.run_system_once(move |artworks: Artworks| artworks.get(entity)).ok().flatten()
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
