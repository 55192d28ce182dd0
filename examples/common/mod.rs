//! The window and the plugin, which every example starts with.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

/// The first argument, `cpu` or `gpu`, names a back end.
pub fn app(width: u32, height: u32) -> App {
    let backend = match std::env::args().nth(1).as_deref() {
        Some("cpu") => Backend::Cpu,
        Some("gpu") => Backend::Gpu,
        _ => Backend::Auto,
    };
    let window = Window { resolution: (width, height).into(), ..default() };
    let mut app = App::new();
    app.add_plugins(DefaultPlugins.set(WindowPlugin { primary_window: Some(window), ..default() }))
        .add_plugins(FractalFlamesPlugin::new(backend));
    app
}
