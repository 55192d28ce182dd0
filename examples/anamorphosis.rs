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
    // The centre of the rings is moved down, away from the face. Both are locked, or learning would undo them.
    let rings = GraphNode::new("polar").with("radius", 1.8).locked();
    let shift = GraphNode::new("transform").with("y", 0.45).locked();
    let distort = |commands: &mut Commands, source: Entity, composition: Entity| {
        let bent = commands.spawn((rings.clone(), FirstInput(source), ChildOf(composition))).id();
        commands.spawn((shift.clone(), FirstInput(bent), ChildOf(composition))).id()
    };
    let panel = |side: f32| {
        let place = Transform::from_xyz(side * 0.5 * SIDE as f32, 0.0, 0.0);
        (Composition::new(UVec2::splat(SIDE)), Sprite::default(), place)
    };
    commands.spawn((Camera2d, Msaa::Off));

    // Only the loss looks through the distortion, so this picture shows the flames as they are.
    let silk = Flame::motif("silk")?.into_motif();
    let flames = commands.spawn((panel(-1.0), Learn::from_image(portrait.clone()), children![silk])).id();
    let seen = distort(&mut commands, flames, flames);
    commands.spawn((GraphNode::new("squared_error"), NodeImage(portrait), FirstInput(seen), ChildOf(flames)));

    let viewer = commands.spawn(panel(1.0)).id();
    let source = commands.spawn((NodeComposition(flames), ChildOf(viewer))).id();
    let seen = distort(&mut commands, source, viewer);
    commands.entity(viewer).insert(GraphOutput(seen));
    Ok(())
}
