//! Edit `assets/variations/ripple.variation.wgsl` or `assets/ripple.flame.ron` while this runs.
//! An edit that is broken leaves the picture as it is, and its error is the window's title.
//!
//! `cargo run --features app --example live_coding [-- cpu|gpu]`. It needs Bevy's `file_watcher`.

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> AppExit {
    common::app(400, 400)
        .add_systems(Startup, spawn)
        .add_observer(|failed: On<FlameFailed>, mut window: Single<&mut Window>| {
            window.title = failed.error.to_string();
        })
        .add_observer(|_: On<PictureFinished>, mut window: Single<&mut Window>| window.title = "drawn".into())
        .run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn(VariationFolder(assets.load_folder("variations")));
    commands.spawn((CompositionRoot(assets.load("ripple.flame.ron")), Sprite::default()));
}
