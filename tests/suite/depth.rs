//! 3D flames, by a red dot at (0.5, 0, 0.5) that the camera sees from the side.

use bevy::prelude::*;
use bevy_fractal_flames::FlameFile;
use image::RgbImage;

use crate::folder::Folder;
use crate::pictures::{BACKENDS, app, draw};

/// Its blur keeps a tenth of z, and 0.45 is added, so z settles at 0.5.
const DOT: &str = "tests/fixtures/depth-1.flame.ron";

/// The mean place of a picture's red, in picture space.
fn centre(picture: &RgbImage) -> Vec2 {
    assert!(picture.pixels().all(|pixel| pixel[1] < 3 && pixel[2] < 3), "the tint hides the palette");
    let weighted =
        picture.enumerate_pixels().map(|(x, y, pixel)| f32::from(pixel[0]) * vec3(x as f32, y as f32, 1.0));
    let sum: Vec3 = weighted.sum();
    (sum.truncate() / sum.z + 0.5) / 32.0 - 1.0
}

/// At a pitch of 90°, z points up the picture, and the dot comes nearer as the yaw takes it towards +y.
fn expected(yaw: f32) -> Vec2 {
    let (sin, cos) = yaw.to_radians().sin_cos();
    vec2(0.5 * cos, -0.5) / (1.0 - 0.5 * 0.5 * sin)
}

#[test]
fn the_camera_turns_and_magnifies_on_both_back_ends() {
    for backend in BACKENDS {
        let (mut app, mut artwork) = (app(backend), FlameFile::load(DOT).unwrap().artworks.remove(0));
        for yaw in [0.0, 60.0, 250.0] {
            artwork.flames[0].camera.as_mut().unwrap().yaw = yaw;
            let found = centre(&draw(&mut app, artwork.clone()));
            assert!(found.distance(expected(yaw)) < 0.02, "{backend:?} at {yaw}°: {found}");
        }
    }
}

#[test]
fn a_video_orbits() {
    let folder = Folder::new();
    std::fs::copy(DOT, folder.path("dot.flame.ron")).unwrap();
    folder.run("animate dot.flame.ron --orbit 1 --frames 4 --blur 0 --backend cpu -o frames/");
    for frame in 0..4_u8 {
        let found = centre(&folder.picture(&format!("frames/frame-00000{frame}.png")).into_rgb8());
        assert!(found.distance(expected(90.0 * f32::from(frame))) < 0.02, "frame {frame}: {found}");
    }
}
