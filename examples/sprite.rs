//! Shows a saved flame on a sprite. It sharpens for a moment, and then costs nothing.
//!
//! `cargo run --features app --example sprite [-- cpu|gpu]`

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> AppExit {
    let backend = match std::env::args().nth(1).as_deref() {
        Some("cpu") => Backend::Cpu,
        Some("gpu") => Backend::Gpu,
        _ => Backend::Auto,
    };
    let window = Window { resolution: (800, 532).into(), ..default() };
    App::new()
        .add_plugins(DefaultPlugins.set(WindowPlugin { primary_window: Some(window), ..default() }))
        .add_plugins(FractalFlamesPlugin::new(backend))
        .add_systems(Startup, spawn)
        .run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((CompositionRoot(assets.load("chelsea.flame.ron")), Sprite::default()));
}
