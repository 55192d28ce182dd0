//! `flames animate`, as a user runs it.

use std::process::Command;

use bevy::math::{Affine2, Vec2};
use bevy_fractal_flames::{Flame, FlameFile, Generator, Variation};
use image::{AnimationDecoder, RgbImage};

use crate::folder::{Folder, said};
use crate::pictures::{psnr, shapes};
use crate::world::{given, small};

const LOOP: &str = "animate a.flame.ron b.flame.ron --loop --frames 12 --backend cpu";

fn with_keyframes() -> Folder {
    let folder = Folder::new();
    let bent = given(7, 3).with_variations(["linear", "sinusoidal"]);
    FlameFile::new([small([given(5, 1), given(3, 2)])]).save(folder.path("a.flame.ron")).unwrap();
    FlameFile::new([small([bent])]).save(folder.path("b.flame.ron")).unwrap();
    folder
}

fn frame(folder: &Folder, video: &str, index: usize) -> RgbImage {
    folder.picture(&format!("{video}/frame-{index:06}.png")).into_rgb8()
}

fn names(folder: &Folder, inner: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path(inner)).into_iter().flatten();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_loop_has_the_stills_at_its_ends_and_no_jump() {
    let folder = with_keyframes();
    for backend in ["cpu", "gpu"] {
        folder.run(&format!(
            "animate a.flame.ron b.flame.ron --loop --frames 30 --quality 50 -o {backend} --backend {backend}"
        ));
        for (name, index) in [("a", 0), ("b", 15)] {
            folder.run(&format!("render {name}.flame.ron -o still.png --backend cpu"));
            assert!(
                psnr(&frame(&folder, backend, index), &folder.picture("still.png").into_rgb8(), 48) > 35.0
            );
        }
        let step = |index| {
            10_f64.powf(
                -psnr(&frame(&folder, backend, index), &frame(&folder, backend, (index + 1) % 30), 48) / 20.0,
            )
        };
        let mut steps: Vec<f64> = (0..30).map(step).collect();
        steps.sort_by(f64::total_cmp);
        assert!(steps[0] > 1e-4 && steps[29] < 3.0 * steps[15], "{steps:?}");
    }
}

#[test]
fn shards_under_gnu_parallel_give_the_bytes_of_one_run_and_skip_what_is_there() {
    let folder = with_keyframes();
    folder.run(&format!("{LOOP} -o whole"));
    let mut parallel = Command::new("parallel");
    parallel.args(["--will-cite", "-q", env!("CARGO_BIN_EXE_flames")]).args(LOOP.split(' '));
    parallel
        .args(["-o", "parts", "--threads", "1", "--shard", "{}/3", ":::", "0", "1", "2"])
        .current_dir(&folder.0);
    let output = parallel.output().expect("GNU parallel is missing; scripts/test installs it");
    assert!(output.status.success(), "{}", said(&output));
    std::fs::remove_file(folder.path("parts/frame-000004.png")).unwrap();
    let report = folder.run(&format!("{LOOP} -o parts --shard 1/3 --json"));
    assert_eq!((&report["drawn"], &report["skipped"]), (&1.into(), &3.into()));
    assert_eq!((names(&folder, "parts"), names(&folder, "whole").len()), (names(&folder, "whole"), 12));
    for name in names(&folder, "whole") {
        assert!(folder.read(&format!("whole/{name}")) == folder.read(&format!("parts/{name}")), "{name}");
    }
}

#[test]
fn a_gif_and_an_mp4_hold_the_frames_whatever_their_names() {
    let (folder, video) = (with_keyframes(), format!("{LOOP} --size 95x63 --fps 30"));
    folder.run(&format!("{video} -o frames"));
    folder.run(&format!("{video} -o video.GIF"));
    let gif = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(folder.read("video.GIF"))).unwrap();
    let frames = gif.into_frames().collect_frames().unwrap();
    assert_eq!(
        frames.iter().map(|frame| std::time::Duration::from(frame.delay()).as_millis()).sum::<u128>(),
        400
    );
    assert!(
        psnr(
            &image::DynamicImage::from(frames[3].buffer().clone()).into_rgb8(),
            &frame(&folder, "frames", 3),
            95
        ) > 33.0
    );

    std::fs::create_dir(folder.path("-a:b %d")).unwrap();
    let name = "-a:b %d/$(touch x); 'é'.mp4";
    let output = folder.command(&video).arg(format!("--output={name}")).output().unwrap();
    assert!(output.status.success(), "{}", said(&output));
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.arg("-i").arg(folder.path(name)).args([
        "-vf",
        "format=rgb24,crop=95:63:0:0",
        "-f",
        "rawvideo",
        "-",
    ]);
    let pixels = ffmpeg.output().unwrap().stdout;
    let decoded: Vec<RgbImage> =
        pixels.chunks(3 * 95 * 63).map(|one| RgbImage::from_raw(95, 63, one.into()).unwrap()).collect();
    assert_eq!((decoded.len(), folder.path("x").exists()), (12, false));
    assert!(psnr(&decoded[3], &frame(&folder, "frames", 3), 24) > 33.0);
}

#[test]
fn motion_blur_softens_a_rotation_loop() {
    let folder = with_keyframes();
    let [sharp, blurred] = [0, 1].map(|blur| {
        folder.run(&format!(
            "animate a.flame.ron#0 --motion turn --frames 6 --blur {blur} -o {blur} --backend cpu"
        ));
        let picture = frame(&folder, &blur.to_string(), 1);
        psnr(&picture, &image::imageops::blur(&picture, 2.0), 96)
    });
    assert!(blurred > sharp + 2.0, "{sharp}, {blurred}");
}

/// Keyframes that are each a dot, at the fixed point of `p ← scale · p + (x, 0)`.
fn with_dots(scale: f32, xs: &[f32]) -> Folder {
    let dot = |&x: &f32| {
        let affine = Affine2::from_scale_angle_translation(Vec2::splat(scale), 0.0, Vec2::new(x, 0.0));
        let variations = [Variation::new("linear", 1.0), Variation::new("blur", 0.05)];
        small([Flame::new([Generator::new(affine).with_variations(variations)])])
    };
    let folder = Folder::new();
    FlameFile::new(xs.iter().map(dot)).save(folder.path("dots.flame.ron")).unwrap();
    folder
}

/// The centre of the light in a square picture, which runs from -1 to 1.
fn centroid(picture: &RgbImage) -> Vec2 {
    let (mut moment, mut light) = (Vec2::ZERO, 0.0_f32);
    for (x, y, pixel) in picture.enumerate_pixels() {
        moment += f32::from(pixel[0]) * (Vec2::new(x as f32, y as f32) + 0.5);
        light += f32::from(pixel[0]);
    }
    2.0 * moment / light / picture.width() as f32 - 1.0
}

#[test]
fn each_ease_moves_a_dot_by_its_formula() {
    let (xs, t) = ([0.6_f32, -0.6, 0.6, 0.0], 0.75_f32);
    let [a, b, c, d] = xs;
    let folder = with_dots(0.0, &xs);
    let catmull_rom =
        b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)));
    for (ease, expected) in [
        ("linear", b + (c - b) * t),
        ("smooth", b + (c - b) * t * t * (3.0 - 2.0 * t)),
        ("spline", catmull_rom),
    ] {
        folder.run(&format!(
            "animate dots.flame.ron --frames 13 --blur 0 --ease {ease} -o {ease} --backend cpu"
        ));
        // Each leg has four frames, so this is three quarters of the way through the second.
        let found = centroid(&frame(&folder, ease, 7)).x;
        assert!((found - expected).abs() < 0.01, "{ease}: {found}, not {expected}");
    }
}

#[test]
fn generators_make_as_many_turns_as_are_asked_for() {
    let folder = with_dots(0.5, &[0.35]);
    // A quarter of the way through, the fixed point is the complex number 0.35 / (1 − 0.5 i^turns).
    for (turns, x, y) in [(0, 0.7, 0.0), (1, 0.28, 0.14), (2, 0.35 / 1.5, 0.0), (-1, 0.28, -0.14)] {
        let video = format!("turns{turns}");
        folder.run(&format!(
            "animate dots.flame.ron --frames 4 --blur 0 --turns {turns} -o {video} --backend cpu"
        ));
        let found = centroid(&frame(&folder, &video, 1));
        assert!(found.distance(Vec2::new(x, y)) < 0.01, "{turns}: {found}");
    }
}

#[test]
fn a_fit_is_recorded_and_a_sequence_is_learned() {
    const SMALL: &str = "--layers 1 --generators 24 --samples 2e4 --steps 400 --backend cpu";
    let (folder, target) = (Folder::new(), image::DynamicImage::from(shapes([250, 240, 200, 255])));
    folder.run(&format!("animate shapes.png -o fit --frames 8 --size 96 --save fit.flame.ron {SMALL}"));
    let [first, last] = [0, 7].map(|index| psnr(&frame(&folder, "fit", index), &target.to_rgb8(), 24));
    assert!(last > 25.0 && last > first + 3.0, "{first}, {last}");
    assert_eq!(FlameFile::load(folder.path("fit.flame.ron")).unwrap().artworks.len(), 1);

    target.huerotate(90).crop_imm(0, 0, 88, 64).save(folder.path("next.png")).unwrap();
    let report =
        folder.run(&format!("fit shapes.png next.png -o both.flame.ron --image sheet.png --json {SMALL}"));
    assert!([0, 1].iter().all(|&index| report["scores"][index].as_f64().unwrap() > 17.0), "{report}");
    let report = folder.run("animate both.flame.ron -o both --frames 3 --size 48 --backend cpu --json");
    assert_eq!((&report["drawn"], &report["height"]), (&3.into(), &32.into()));
}

#[test]
fn bad_input_is_one_line_before_any_frame_is_drawn() {
    let folder = with_keyframes();
    let before = names(&folder, "");
    for (line, code, cause) in [
        ("a.flame.ron -o video.mp4", 1, "write a .gif or a folder"),
        ("a.flame.ron -o video.avi", 2, ".mp4 or .gif"),
        ("a.flame.ron -o video.gif --shard 0/2", 2, "to a folder"),
        ("a.flame.ron -o video --shard 2/2", 2, "I/N"),
        ("a.flame.ron -o video --frames 0", 2, "at least 1"),
        ("a.flame.ron -o video.gif --fps 60", 2, "at most 50"),
        ("a.flame.ron -o video --steps 5", 2, "need a picture"),
        ("a.flame.ron shapes.png -o video", 2, "recorded alone"),
        ("a.flame.ron missing.flame -o video", 1, "missing.flame"),
        ("a.flame.ron#4 -o video", 1, "no flame 4"),
        ("a.flame.ron -o nowhere/video.gif", 1, "cannot write"),
        ("shapes.png -o a.flame.ron/", 1, "a.flame.ron"),
    ] {
        let output =
            folder.command(&format!("animate {line} --backend cpu")).env("PATH", "").output().unwrap();
        let message = said(&output);
        assert!(message.contains(cause) && message.lines().count() == 1, "{line}: {message}");
        assert_eq!((output.status.code(), names(&folder, "")), (Some(code), before.clone()), "{line}");
    }
}

#[test]
fn a_write_that_fails_leaves_the_old_video_and_no_part_of_a_new_one() {
    let folder = with_keyframes();
    for name in ["video.gif", "video.mp4"] {
        std::fs::write(folder.path(name), "old").unwrap();
    }
    std::fs::create_dir(folder.path("video")).unwrap();
    let before = names(&folder, "");
    for name in ["video.gif", "video.mp4", "video"] {
        // A limit on the size of files stands in for a full disk.
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"trap '' XFSZ; ulimit -f 2; exec "$@""#, "sh", env!("CARGO_BIN_EXE_flames")]);
        let output = shell.args(LOOP.split(' ')).args(["-o", name]).current_dir(&folder.0).output().unwrap();
        assert!(output.status.code() == Some(1) && said(&output).contains(name), "{name}: {}", said(&output));
    }
    assert_eq!((names(&folder, ""), names(&folder, "video").len()), (before, 0));
    assert_eq!([folder.read("video.gif"), folder.read("video.mp4")], [b"old"; 2]);
}
