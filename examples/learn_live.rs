//! Learns a picture live: the target is on the left, and the flames on the right.
//!
//! `cargo run --features app --example learn_live [-- cpu|gpu]`. Space pauses.

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

const SIZE: UVec2 = UVec2::new(450, 300);

fn main() -> AppExit {
    common::app(2 * SIZE.x, SIZE.y)
        .add_systems(Startup, spawn)
        .add_systems(Update, (show_progress, pause))
        .add_observer(|_: On<LearnFinished>| info!("learned"))
        .run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let (target, right) = (assets.load("chelsea.jpg"), 0.5 * SIZE.x as f32);
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((Sprite::from_image(target.clone()), Transform::from_xyz(-right, 0.0, 0.0)));
    commands.spawn((
        Composition::new(SIZE),
        Learn::from_image(target),
        Sprite::default(),
        Transform::from_xyz(right, 0.0, 0.0),
        children![Flame::random(64, 1), Flame::random(64, 2)],
    ));
}

fn show_progress(progress: Single<&LearnProgress, Changed<LearnProgress>>, mut window: Single<&mut Window>) {
    if let Some(loss) = progress.loss {
        window.title = format!("step {}, loss {loss:.5}", progress.steps);
    }
}

fn pause(keys: Res<ButtonInput<KeyCode>>, mut learn: Single<&mut Learn>) {
    if keys.just_pressed(KeyCode::Space) {
        learn.paused = !learn.paused;
    }
}
