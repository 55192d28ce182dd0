//! `flames animate --motion`.

use image::RgbImage;

use crate::folder::Folder;
use crate::pixels::psnr;
use crate::repository;
use crate::snapshot::{assert_refused, succeeds};

fn with_assets() -> Folder {
    let folder = Folder::new();
    for name in ["chelsea.flame.ron", "chelsea.jpg", "spiral.flame.ron"] {
        std::fs::copy(repository().join("assets").join(name), folder.path(name)).unwrap();
    }
    folder
}

fn video<const N: usize>(folder: &Folder, flags: &str) -> [RgbImage; N] {
    folder.run(&format!("animate {flags} --frames {N} --blur 0 --backend cpu -o frames"));
    std::array::from_fn(|frame| folder.picture(&format!("frames/frame-{frame:06}.png")).into_rgb8())
}

#[test]
fn a_living_loop_keeps_the_cat_moves_and_has_no_seam() {
    let folder = with_assets();
    let target = folder.picture("chelsea.jpg").into_rgb8();
    let [still] = video(&folder, "chelsea.flame.ron --size 150 --motion none");
    // By default it flows.
    for motion in ["auto", "breathe", "swirl", "shimmer"] {
        let frames: [_; 3] = video(&folder, &format!("chelsea.flame.ron --size 150 --motion {motion}"));
        for frame in &frames {
            let loss = psnr(&still, &target, 50) - psnr(frame, &target, 50);
            assert!(loss < 3.0, "{motion}: {loss}");
        }
        let [first, second, seam] =
            [0, 1, 2].map(|index| psnr(&frames[index], &frames[(index + 1) % 3], 150));
        assert!(first < 42.0 && seam > first.min(second) - 1.0, "{motion}: {first}, {second}, {seam}");
    }
}

#[test]
fn the_first_frame_of_a_blurred_motif_is_drawn_like_the_others() {
    let folder = with_assets();
    folder.run("fit chelsea.jpg --motif silk --copies 8 --steps 2 --backend cpu -o motif.flame.ron");
    folder
        .run("animate motif.flame.ron --motion none --turns 0 --frames 2 --size 48 --backend cpu -o frames");
    assert!(folder.picture("frames/frame-000000.png") == folder.picture("frames/frame-000001.png"));
}

#[test]
fn an_artists_flame_still_turns_and_turns_alone_add_no_other_motion() {
    let folder = with_assets();
    let frame = |flags: &str| video::<2>(&folder, &format!("{flags} --size 24 --quality 5"))[1].clone();
    let turned = frame("spiral.flame.ron --turns 1");
    assert!(frame("spiral.flame.ron") == turned && frame("spiral.flame.ron --motion none") != turned);
    assert!(frame("chelsea.flame.ron --turns 0") == frame("chelsea.flame.ron --motion flow --strength 0"));
}

#[test]
fn loop_signals_gives_an_oscillator_a_whole_cycle() {
    let folder = Folder::new();
    let signal = r#"(source: Oscillator(waveform: Saw, frequency: 0.01), targets: ["background.red"])"#;
    let file = format!(
        "(version: 1, compositions: [(composition: (size: (4, 4)), flames: [], signals: [{signal}])])"
    );
    std::fs::write(folder.path("a.flame.ron"), file).unwrap();
    let reds = video::<4>(&folder, "a.flame.ron --loop-signals").map(|frame| frame[(0, 0)][0]);
    assert!(
        reds.iter().zip([0, 64, 128, 191]).all(|(red, expected)| red.abs_diff(expected) <= 1),
        "{reds:?}"
    );
}

#[test]
fn flags_of_a_loop_that_cannot_work_are_named() {
    let folder = with_assets();
    assert_refused(&folder, "flames animate shapes.png -o a.gif --motion flow", &["flames fit"]);
    let animate = "flames animate spiral.flame.ron -o a.gif --frames 1 --size 8";
    assert!(succeeds(&folder, &format!("{animate} --strength 2")).contains("need --motion"));
    for flag in ["--motion wobble", "--strength 9", "--period 0"] {
        assert_eq!(folder.shell(&format!("{animate} {flag}")).status.code(), Some(2), "{flag}");
    }
}
