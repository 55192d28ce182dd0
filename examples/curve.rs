//! A bent Koch curve, on the right, recovers its control points by their gradient alone.
//!
//! `cargo run --features app --example curve [-- cpu|gpu]`

mod common;
#[path = "common/twin.rs"]
mod twin;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> AppExit {
    common::app(2 * twin::SIDE, twin::SIDE).add_systems(Startup, spawn).run()
}

fn spawn(mut commands: Commands) {
    let mut bent = SimilarCurve::koch();
    bent.pieces[0].offset += Vec2::new(0.05, -0.04);
    bent.pieces[2].offset += Vec2::new(0.03, 0.05);
    let [truth, start] = [SimilarCurve::koch(), bent].map(|curve| twin::artwork([curve.into()]));
    twin::spawn(&mut commands, truth, start, |learn| learn.with_steps(1200).with_frozen(!Groups::AFFINES));
}
