//! A portrait that appears only through a distortion. The flames are on the left, and what the distortion makes of
//! them is on the right. They learn through it.
//!
//! `cargo run --features app --example anamorphosis [-- cpu|gpu]`

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FirstInput, GraphOutput, NodeComposition, NodeImage};

const SIDE: u32 = 360;

fn main() -> AppExit {
    common::app(2 * SIDE, SIDE).add_systems(Startup, spawn).run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) -> Result {
    let portrait: Handle<Image> = assets.load("portrait.jpg");
    // Locked, or learning would find it easier to undo the distortion.
    let distortion = GraphNode::new("polar").with("radius", 1.42).locked();
    let panel = |side: f32| {
        let place = Transform::from_xyz(side * 0.5 * SIDE as f32, 0.0, 0.0);
        (Composition::new(UVec2::splat(SIDE)), Sprite::default(), place)
    };
    commands.spawn((Camera2d, Msaa::Off));

    // Only the loss looks through the distortion, so this picture shows the flames as they are.
    let silk = Flame::motif("silk")?.into_motif();
    let flames = commands.spawn((panel(-1.0), Learn::from_image(portrait.clone()), children![silk])).id();
    let seen = commands.spawn((distortion.clone(), FirstInput(flames), ChildOf(flames))).id();
    commands.spawn((GraphNode::new("squared_error"), NodeImage(portrait), FirstInput(seen), ChildOf(flames)));

    let viewer = commands.spawn(panel(1.0)).id();
    let source = commands.spawn((NodeComposition(flames), ChildOf(viewer))).id();
    let seen = commands.spawn((distortion, FirstInput(source), ChildOf(viewer))).id();
    commands.entity(viewer).insert(GraphOutput(seen));
    Ok(())
}
