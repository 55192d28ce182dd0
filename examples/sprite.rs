//! Shows a saved flame on a sprite. It sharpens for a moment, and then costs nothing.
//!
//! `cargo run --features app --example sprite [-- cpu|gpu]`

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> AppExit {
    common::app(800, 532).add_systems(Startup, spawn).run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((CompositionRoot(assets.load("chelsea.flame.ron")), Sprite::default()));
}
