//! An L-system, on the right, finds the angle, depth and heading of a plant from its picture.
//!
//! `cargo run --features app --example lsystem [-- cpu|gpu]`

mod common;
#[path = "common/twin.rs"]
mod twin;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

fn main() -> AppExit {
    common::app(2 * twin::SIDE, twin::SIDE).add_systems(Startup, spawn).run()
}

fn spawn(mut commands: Commands) -> Result {
    let mut plant = LSystem::new("X", ["X=F[+X][-X]FX", "F=FF"], 31.0, 6)?;
    (plant.placement.rotation, plant.pen.color) = (-80.0, Srgba::rgb(0.5, 0.9, 0.4));
    plant.fit_within(Vec2::splat(0.9));

    // Only the grammar is given.
    let mut unknown = Unknown::ALL;
    unknown.form = false;
    let guess = Flame::from(LSystem::new("X", ["X=F[+X][-X]FX", "F=FF"], 90.0, 2)?).with_unknown(unknown);
    twin::spawn(&mut commands, twin::artwork([plant.into()]), twin::artwork([guess]), |learn| {
        learn.with_steps(100)
    });
    Ok(())
}
