//! A 3D room with flames on its walls: one lit, one glowing, and the first again on a UI node.
//!
//! `cargo run --features app --example gallery [-- cpu|gpu]`

mod common;

use bevy::post_process::bloom::Bloom;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> AppExit {
    common::app(720, 400).add_systems(Startup, (build_room, hang_pictures)).run()
}

/// On a wall that is `turn` radians round from the back one, so far from the middle of the room.
fn on_wall(turn: f32, distance: f32) -> Transform {
    let rotation = Quat::from_rotation_y(turn);
    Transform::from_translation(rotation * Vec3::NEG_Z * distance).with_rotation(rotation)
}

fn hang_pictures(
    mut commands: Commands,
    assets: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let canvas = StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() };
    let neon =
        StandardMaterial { base_color: Color::BLACK, emissive: LinearRgba::WHITE * 5.0, ..canvas.clone() };
    let mut hang = |file: &'static str, width: f32, material: StandardMaterial, turn: f32| {
        let surface =
            (Mesh3d(meshes.add(Rectangle::new(width, 2.0))), MeshMaterial3d(materials.add(material)));
        commands.spawn((CompositionRoot(assets.load(file)), surface, on_wall(turn, 2.48))).id()
    };
    let cat = hang("chelsea.flame.ron", 3.0, canvas, 0.8);
    hang("spiral.flame.ron", 2.0, neon, -0.77);

    let corner = Node { position_type: PositionType::Absolute, right: px(10), bottom: px(10), ..default() };
    commands.spawn((ImageNode::default(), Shows(cat), Node { width: px(120), height: px(80), ..corner }));
}

fn build_room(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let plaster =
        materials.add(StandardMaterial { perceptual_roughness: 1.0, ..Color::srgb(0.3, 0.31, 0.35).into() });
    let slab = (Mesh3d(meshes.add(Rectangle::new(16.0, 16.0))), MeshMaterial3d(plaster));
    let floor = Transform::from_xyz(0.0, -1.6, 0.0).looking_to(Vec3::NEG_Y, Vec3::Z);
    for place in [on_wall(0.8, 2.5), on_wall(-0.77, 2.5), floor] {
        commands.spawn((slab.clone(), place));
    }
    commands.spawn((PointLight { intensity: 500_000.0, ..default() }, Transform::from_xyz(0.0, 1.0, 0.8)));
    commands.spawn((Camera3d::default(), Bloom::NATURAL, Msaa::Off, Transform::from_xyz(0.0, -0.1, 3.0)));
}
