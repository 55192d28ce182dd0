//! A Julia set under a flame. On the right, both recover their shapes together from a wrong start.
//!
//! `cargo run --features app --example julia_and_flame [-- cpu|gpu]`

mod common;
#[path = "common/twin.rs"]
mod twin;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> AppExit {
    common::app(2 * twin::SIDE, twin::SIDE).add_systems(Startup, spawn).run()
}

fn spawn(mut commands: Commands) {
    let artwork = |c: Vec2, size: f32| {
        let mut set = JuliaSet::new(c);
        set.iterations = 24;
        let corners = [Vec2::new(-0.35, 0.3), Vec2::new(0.35, 0.3), Vec2::new(0.0, -0.3)];
        let third = |corner: Vec2| {
            bevy::math::Affine2::from_scale_angle_translation(Vec2::splat(0.5), 0.0, size * corner)
        };
        twin::artwork([set.into(), Flame::new(corners.map(third).map(Generator::new))])
    };
    twin::spawn(
        &mut commands,
        artwork(Vec2::new(0.3, 0.55), 1.0),
        artwork(Vec2::new(0.36, 0.5), 0.92),
        |mut learn| {
            // The tone is frozen, and holds exactly at its own scale.
            learn.resolution = Some(200);
            learn.with_steps(400).with_frozen(!Groups::AFFINES)
        },
    );
}
