//! One set of flames that is one picture upright, on the left, and another upside down, on the right.
//! Each way up has a loss of its own. That of the portrait cares mostly for the head, which leaves the rest to the cat.
//!
//! `cargo run --features app --example ambigram [-- cpu|gpu]`

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FirstInput, NodeImage, Shows, Variations};

const SIDE: u32 = 360;

fn main() -> AppExit {
    common::app(2 * SIDE, SIDE).add_systems(Startup, spawn).run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>, mut registry: ResMut<Variations>) -> Result {
    registry.add_node("focus", include_str!("../assets/variations/focus.node.wgsl"))?;
    let [portrait, cat]: [Handle<Image>; 2] = ["portrait.jpg", "chelsea.jpg"].map(|file| assets.load(file));
    let place = |side: f32| Transform::from_xyz(side * 0.5 * SIDE as f32, 0.0, 0.0);
    commands.spawn((Camera2d, Msaa::Off));
    let flames = commands
        .spawn((
            Composition::new(UVec2::splat(SIDE)),
            Learn::from_image(portrait.clone()),
            Sprite::default(),
            place(-1.0),
            children![Flame::motif("silk")?.into_motif()],
        ))
        .id();

    let half_turn = GraphNode::new("transform").with("angle", 180.0).locked();
    let turned = commands.spawn((half_turn, FirstInput(flames), ChildOf(flames))).id();
    let focus = GraphNode::new("focus").with("y", -0.35).with("radius", 0.42).locked();
    let head = commands.spawn((focus, FirstInput(flames), ChildOf(flames))).id();
    for (name, seen, target, weight) in [("upright", head, portrait, 2.0), ("upside_down", turned, cat, 1.0)]
    {
        let loss = GraphNode::new("squared_error").named(name).with("weight", weight);
        commands.spawn((loss, NodeImage(target), FirstInput(seen), ChildOf(flames)));
    }

    // The very same picture, on a sprite that is turned.
    let upside_down = place(1.0).with_rotation(Quat::from_rotation_z(std::f32::consts::PI));
    commands.spawn((Shows(flames), Sprite::default(), upside_down));
    Ok(())
}
