//! Morphs from a learned cat to a spiral and back, for ever.
//!
//! `cargo run --features app --example morph_loop [-- cpu|gpu]`

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

const SIZE: UVec2 = UVec2::new(360, 240);

fn main() -> AppExit {
    common::app(SIZE.x, SIZE.y).add_systems(Startup, spawn).run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let keyframes = ["chelsea.flame.ron", "spiral.flame.ron"].map(|file| assets.load(file));
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((Composition::new(SIZE), Keyframes::new(keyframes, Motion::LOOP, 8.0), Sprite::default()));
}
