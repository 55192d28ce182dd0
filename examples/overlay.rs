//! The studio over a game. F12 shows and hides it.

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::{Studio, StudioPlugin};

fn main() -> AppExit {
    common::app(1280, 720).add_plugins(StudioPlugin::overlay()).add_systems(Startup, spawn).run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>, mut studio: ResMut<Studio>) {
    commands.spawn(Camera2d);
    commands.spawn((
        Name::new("Portal"),
        CompositionRoot(assets.load("spiral.flame.ron")),
        Sprite { custom_size: Some(Vec2::splat(720.0)), ..default() },
    ));
    studio.is_visible = true;
}
