//! What the commands that open a window share.

use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_fractal_flames::FractalFlamesPlugin;
use fractal_flames_cli::{Adapter, BackendName, Size};

use crate::{Result, headless};

/// The adapter that will draw the window of `what`. Bevy panics without one, or without a display.
pub fn adapter(what: &str) -> Result<Adapter> {
    let is_set = |variable: &str| std::env::var_os(variable).is_some_and(|name| !name.is_empty());
    if cfg!(target_os = "linux") && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
    {
        return Err(format!("{what} needs a display, and neither DISPLAY nor WAYLAND_DISPLAY is set").into());
    }
    let advice = "on Debian, install mesa-vulkan-drivers";
    Ok(headless::adapter().ok_or_else(|| format!("{what} needs a graphics driver; {advice}"))?)
}

/// One number is the width of a window of 16:9.
pub fn size(size: Size) -> UVec2 {
    match size {
        Size::LongSide(width) => UVec2::new(width, (width * 9 / 16).max(1)),
        Size::Exact(size) => size,
    }
}

/// An app with a window and the plugin, which logs only the errors that pass the `filter`.
pub fn app(windows: WindowPlugin, filter: String, backend: BackendName, pace: UpdateMode) -> App {
    let plugins = DefaultPlugins
        .set(windows)
        .set(AssetPlugin { watch_for_changes_override: Some(false), ..default() })
        .set(LogPlugin { level: Level::ERROR, filter, ..default() });
    let mut app = App::new();
    app.add_plugins((plugins, FractalFlamesPlugin::new(headless::backend(backend))))
        .insert_resource(WinitSettings { focused_mode: pace, unfocused_mode: pace });
    app
}

/// Runs the app of `what`, with a camera that leaves pictures as they are.
pub fn run(mut app: App, what: &str) -> Result<()> {
    app.world_mut().spawn((Camera2d, Msaa::Off, Tonemapping::None, DebandDither::Disabled));
    if app.run().is_success() { Ok(()) } else { Err(format!("{what} ended with an error").into()) }
}
