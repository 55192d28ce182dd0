//! A quaternion Julia set learns a ring, lit and casting a shadow. Then it dissolves and forms again.
//!
//! `cargo run --features app --example shape [-- cpu|gpu]`

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> AppExit {
    common::app(480, 360).add_systems(Startup, spawn).add_systems(Update, dissolve).run()
}

fn spawn(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    commands.spawn((
        LearnShape::from_mesh(meshes.add(Torus::new(0.55, 1.35))).with_roots(60).with_steps(30),
        MeshMaterial3d(materials.add(Color::srgb(0.95, 0.55, 0.15))),
    ));
    commands.spawn((
        Mesh3d(meshes.add(Plane3d::new(Vec3::Y, Vec2::splat(20.0)))),
        MeshMaterial3d(materials.add(Color::srgb(0.3, 0.33, 0.4))),
        Transform::from_xyz(0.0, -0.9, 0.0),
    ));
    let sun = DirectionalLight { illuminance: 4000.0, shadow_maps_enabled: true, ..default() };
    commands.spawn((sun, Transform::from_xyz(-1.0, 3.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let eye = Transform::from_xyz(0.0, 3.6, 2.4).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Camera3d::default(), Msaa::Off, eye));
}

/// The most seconds from one surface to the next. A slow machine plays slower, and skips no stage.
const LONGEST_STEP: f32 = 0.25;

#[derive(Default)]
struct Clock {
    now: f32,
    last_surface: f32,
}

fn dissolve(
    shape: Single<(&mut Shape, Ref<ShapeMesh>, &LearnProgress)>,
    time: Res<Time>,
    mut clock: Local<Clock>,
) {
    let (mut shape, surface, progress) = shape.into_inner();
    if surface.is_changed() {
        clock.last_surface = clock.now;
    }
    if progress.finished {
        clock.now = (clock.now + time.delta_secs()).min(clock.last_surface + LONGEST_STEP);
        let amount = (0.25 * clock.now).sin().powi(2);
        (shape.sharpness, shape.translation.y) = (0.08_f32.powf(amount.sqrt()), 1.05 * amount);
    }
}
