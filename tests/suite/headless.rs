//! An app with no window. The tests in `src/tests` use this file too.

use std::time::{Duration, Instant};

use bevy::app::{PluginsState, TerminalCtrlCHandlerPlugin};
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::settings::{WgpuSettings, WgpuSettingsPriority};
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;

/// With a renderer, the device has only WebGPU's default limits. It panics if there is no adapter.
pub fn app_with(plugin: impl Plugin, renders: bool, assets: &str) -> App {
    app_watching(plugin, renders, assets, false)
}

/// Like [`app_with`]; one that `watches` loads assets again when they are saved.
pub fn app_watching(plugin: impl Plugin, renders: bool, assets: &str, watches: bool) -> App {
    let assets =
        AssetPlugin { file_path: assets.into(), watch_for_changes_override: Some(watches), ..default() };
    app_on(plugin, renders.then(WgpuSettings::default), assets)
}

pub fn app_on(plugin: impl Plugin, device: Option<WgpuSettings>, assets: AssetPlugin) -> App {
    let mut app = App::new();
    if let Some(settings) = device {
        let settings = WgpuSettings { priority: WgpuSettingsPriority::WebGPU, ..settings };
        let plugins = DefaultPlugins
            .set(assets)
            .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
            .set(RenderPlugin { render_creation: settings.into(), ..default() });
        let plugins = plugins.disable::<WinitPlugin>().disable::<PipelinedRenderingPlugin>();
        app.add_plugins(plugins.disable::<LogPlugin>().disable::<TerminalCtrlCHandlerPlugin>());
    } else {
        app.add_plugins((TaskPoolPlugin::default(), assets));
    }
    app.add_plugins(plugin);
    while app.plugins_state() == PluginsState::Adding {
        bevy::tasks::tick_global_task_pools_on_main_thread();
    }
    app.finish();
    app.cleanup();
    app
}

/// Updates the app until `poll` has a result. The deadline is there only to end a hang.
pub fn run_until<T>(app: &mut App, mut poll: impl FnMut(&mut World) -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(300);
    loop {
        app.update();
        assert_eq!(app.should_exit(), None);
        if let Some(result) = poll(app.world_mut()) {
            return result;
        }
        assert!(Instant::now() < deadline, "the app hangs");
        std::thread::sleep(Duration::from_millis(3));
    }
}
