//! A mirror made of flames: they chase the computer's camera, or a video file. Up and down change the trails.
//!
//! `cargo run --features app --example mirror [-- [cpu|gpu] [VIDEO]]`

mod common;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

const WIDTH: u32 = 640;

fn main() -> AppExit {
    common::app(WIDTH, 480).add_systems(Startup, spawn).add_systems(Update, change_trails).run()
}

fn spawn(mut commands: Commands, images: Res<Assets<Image>>) -> Result {
    let input = match std::env::args_os().skip(1).find(|word| word != "cpu" && word != "gpu") {
        Some(file) => VideoInput::file(file, &images),
        None => VideoInput::camera(0, &images),
    };
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((
        // It takes on the aspect of the frames.
        Composition::new(UVec2::splat(WIDTH)),
        Learn::chase(input.image().clone()),
        input.with_mirrored(true),
        Sprite::default(),
        children![Flame::motif("silk")?.into_motif()],
    ));
    Ok(())
}

fn change_trails(keys: Res<ButtonInput<KeyCode>>, mut learn: Single<&mut Learn>) {
    for (key, change) in [(KeyCode::ArrowUp, 0.1), (KeyCode::ArrowDown, -0.1)] {
        if keys.just_pressed(key) {
            learn.trails = (learn.trails + change).clamp(0.0, 1.0);
            info!("trails: {:.1}", learn.trails);
        }
    }
}
