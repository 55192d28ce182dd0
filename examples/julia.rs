//! A Julia set, on the right, finds its `c`, its placement and its colours from a picture.
//!
//! `cargo run --features app --example julia [-- cpu|gpu]`

mod common;
#[path = "common/twin.rs"]
mod twin;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> AppExit {
    common::app(2 * twin::SIDE, twin::SIDE).add_systems(Startup, spawn).run()
}

fn spawn(mut commands: Commands) {
    let mut set = JuliaSet::new(Vec2::new(-0.12, 0.78));
    (set.iterations, set.placement.rotation) = (40, 20.0);
    let guess = Flame::from(JuliaSet::new(Vec2::ZERO)).with_unknown(Unknown::ALL);
    twin::spawn(&mut commands, twin::artwork([set.into()]), twin::artwork([guess]), |learn| {
        learn.with_steps(100)
    });
}
