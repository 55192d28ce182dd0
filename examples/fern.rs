//! A bent Barnsley fern, on the right, recovers its shape from a picture of the true one.
//!
//! `cargo run --features app --example fern [-- cpu|gpu]`

mod common;

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;

const SIDE: u32 = 360;
/// The size at which pictures are compared.
const RESOLUTION: u32 = 120;

fn main() -> AppExit {
    common::app(2 * SIDE, SIDE).add_systems(Startup, spawn).run()
}

/// Barnsley's four maps, at a fifth of his size, each turned by `bend` radians.
fn fern(bend: f32, side: u32) -> impl Bundle {
    let maps = [
        (0.01, [0.0, 0.0, 0.0, 0.16, 0.0, 0.0]),
        (0.85, [0.85, -0.04, 0.04, 0.85, 0.0, 0.32]),
        (0.07, [0.2, 0.23, -0.26, 0.22, 0.0, 0.32]),
        (0.07, [-0.15, 0.26, 0.28, 0.24, 0.0, 0.088]),
    ];
    let mut flame = Flame::new(maps.map(|(weight, numbers)| {
        let affine = Affine2::from_cols_array(&numbers) * Affine2::from_angle(bend);
        Generator::new(affine).with_weight(weight).with_color(Srgba::rgb(0.4, 0.9, 0.3))
    }));
    flame.final_affine = Affine2::from_scale_angle_translation(Vec2::new(0.9, -0.9), 0.0, Vec2::Y * 0.9);
    (Composition::new(UVec2::splat(side)).with_quality(40.0), children![flame])
}

fn spawn(mut commands: Commands) {
    let place = |side: f32| Transform::from_xyz(side * 0.5 * SIDE as f32, 0.0, 0.0);
    commands.spawn((Camera2d, Msaa::Off));
    commands.spawn((fern(0.0, SIDE), Sprite::default(), place(-1.0)));
    let bent = commands.spawn((fern(0.07, SIDE), Sprite::default(), place(1.0))).id();
    // A flame of so few generators is best compared with a picture of the same resolution.
    commands.spawn((fern(0.0, RESOLUTION), Picture::new(PictureMode::Export))).observe(
        move |drawn: On<PictureFinished>, pictures: Query<&Picture>, mut commands: Commands| -> Result {
            let mut learn = Learn::from_image(pictures.get(drawn.entity)?.image().clone());
            (learn.steps, learn.resolution, learn.frozen) = (Some(400), Some(RESOLUTION), !Groups::AFFINES);
            commands.entity(bent).insert(learn);
            Ok(())
        },
    );
}
