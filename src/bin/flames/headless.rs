//! A Bevy app with the plugin and no window, updated by hand.

use std::time::Duration;

use bevy::app::PluginsState;
use bevy::camera::CameraPlugin;
use bevy::core_pipeline::CorePipelinePlugin;
use bevy::diagnostic::FrameCountPlugin;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::mesh::MeshPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::time::TimePlugin;
use bevy::window::ExitCondition;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{ActiveBackend, FlameError};
use fractal_flames_cli::{Adapter, BackendName, Host, Machine};
use fractal_flames_engine::jobs::Executor;

use crate::Result;

#[derive(Resource, Default)]
struct Failure(Option<FlameError>);

pub struct Headless {
    pub app: App,
    /// The rest between updates. The work itself runs on other threads.
    rest: Duration,
}

/// The best graphics adapter. Bevy panics where there is none, so we look first.
pub fn adapter() -> Option<Adapter> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let options =
        wgpu::RequestAdapterOptions { power_preference: wgpu::PowerPreference::HighPerformance, ..default() };
    let adapter = bevy::tasks::block_on(instance.request_adapter(&options)).ok()?;
    let (info, limits) = (adapter.get_info(), adapter.limits());
    let details = vec![
        ("kind", format!("{:?}, vendor {:#06x}, device {:#06x}", info.device_type, info.vendor, info.device)),
        ("driver", format!("{:?}, {} {}", info.backend, info.driver, info.driver_info)),
        ("largest buffer", format!("{} MiB", limits.max_storage_buffer_binding_size >> 20)),
        (
            "timestamps",
            if adapter.features().contains(wgpu::Features::TIMESTAMP_QUERY) { "yes" } else { "no" }.into(),
        ),
    ];
    Some(Adapter { name: info.name, is_software: info.device_type == wgpu::DeviceType::Cpu, details })
}

pub fn backend(name: BackendName) -> Backend {
    match name {
        BackendName::Auto => Backend::Auto,
        BackendName::Gpu => Backend::Gpu,
        BackendName::Cpu => Backend::Cpu,
    }
}

impl Headless {
    pub fn new(machine: &Machine) -> Result<Self> {
        Self::with_assets(machine, AssetPlugin::default().file_path)
    }

    /// An app whose assets are in this folder.
    pub fn with_assets(machine: &Machine, file_path: String) -> Result<Self> {
        let backend = backend(machine.backend);
        let renders = match backend {
            Backend::Cpu => false,
            Backend::Gpu => adapter()
                .map(|_| true)
                .ok_or("no graphics adapter was found; install a graphics driver, or use --backend cpu")?,
            _ => adapter().is_some_and(|adapter| !adapter.is_software),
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
            self.wait()?;
            if let Some(result) = poll(&mut self.app.world_mut().entity_mut(entity)) {
                return Ok(result);
            }
        }
    }

    fn backend(&self) -> Ref<'_, ActiveBackend> {
        self.app.world().resource_ref()
    }
}

impl Host for Headless {
    fn executor(&self) -> Result<&dyn Executor, FlameError> {
        self.backend().into_inner().executor()
    }

    fn is_gpu(&self) -> bool {
        self.backend().kind() == Backend::Gpu
    }

    fn replace_shader(&mut self, name: &str, text: String) -> Result<(), FlameError> {
        self.backend().replace_shader(name, text)
    }

    fn wait(&mut self) -> Result<bool, FlameError> {
        let before = self.backend().last_changed();
        self.app.update();
        if let Some(error) = self.app.world_mut().resource_mut::<Failure>().0.take() {
            return Err(error);
        }
        if self.app.should_exit().is_some() {
            return Err(FlameError::Backend("the graphics device failed; try --backend cpu".into()));
        }
        std::thread::sleep(self.rest);
        Ok(self.backend().last_changed() != before)
    }
}
