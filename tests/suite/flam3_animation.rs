//! Keyframe times in a video. Expected values come from `flam3-animate`.

use bevy::math::{Vec2, vec2};

use crate::folder::Folder;

const KEYFRAME_TIMES: &str = include_str!("../fixtures/cases/keyframe-times.flame");

#[test]
fn a_video_reaches_each_keyframe_at_its_time_unless_it_is_even() {
    let folder = Folder::new();
    std::fs::write(folder.path("case.flame"), KEYFRAME_TIMES).unwrap();
    for (flag, expected) in [("", [15.5, 31.5, 47.5, 52.8, 58.2]), ("--even", [15.5, 23.5, 31.5, 39.5, 47.5])]
    {
        folder.run(&format!(
            "animate case.flame --frames 9 --ease linear --blur 0 -o video --backend cpu {flag}"
        ));
        for (frame, expected) in expected.into_iter().enumerate() {
            let picture = folder.picture(&format!("video/frame-{frame:06}.png")).into_rgb8();
            let moments =
                picture.enumerate_pixels().map(|(x, _, pixel)| f32::from(pixel[0]) * vec2(x as f32, 1.0));
            let sum: Vec2 = moments.sum();
            assert!((sum.x / sum.y - expected).abs() < 0.3, "{flag} frame {frame}: {}", sum.x / sum.y);
        }
    }
}
