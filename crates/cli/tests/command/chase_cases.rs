//! How well a chase follows generated videos. The plugin's tests use this file too, on the GPU.

use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};

use crate::BACKEND;
use crate::folder::Folder;
use crate::pixels::psnr;

const WIDTH: u32 = 192;
const HEIGHT: u32 = 128;
/// The width at which likeness is measured, where the texture of the flames averages out.
const SQUINT: u32 = 48;

fn photograph(name: &str, width: u32, height: u32) -> RgbImage {
    let picture = image::open(crate::repository().join("assets").join(name)).unwrap();
    picture.resize_to_fill(width, height, FilterType::Triangle).into_rgb8()
}

fn cat() -> RgbImage {
    photograph("chelsea.jpg", WIDTH, HEIGHT)
}

/// A frame as a poor sensor sees it, with so much of the light.
fn seen(frame: &RgbImage, light: f32, seed: usize) -> RgbImage {
    let mut state = 0x9e37_79b9_u32.wrapping_mul(seed as u32 + 1);
    let mut noisy = |level: u8| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (light * f32::from(level) + (state >> 28) as f32 - 7.5).round() as u8
    };
    RgbImage::from_fn(frame.width(), frame.height(), |x, y| Rgb(frame[(x, y)].0.map(&mut noisy)))
}

/// The frames that a chase makes of these, at 10 a second.
fn chase(folder: &Folder, frames: &[RgbImage], flags: &str) -> Vec<RgbImage> {
    let [source, result] = ["source", "result"].map(|name| folder.path(name));
    _ = (std::fs::remove_dir_all(&source), std::fs::remove_dir_all(result));
    std::fs::create_dir(&source).unwrap();
    frames
        .iter()
        .enumerate()
        .for_each(|(index, frame)| frame.save(source.join(format!("{index}.bmp"))).unwrap());
    folder.run(&format!("chase source -o result/ --fps 10 --backend {BACKEND} {flags}"));
    (0..frames.len())
        .map(|index| folder.picture(&format!("result/frame-{index:06}.png")).into_rgb8())
        .collect()
}

/// The likeness of a fit that starts on this picture, and takes about as many steps as two seconds allow.
fn fresh_fit(folder: &Folder, picture: &RgbImage, flags: &str) -> f64 {
    picture.save(folder.path("still.png")).unwrap();
    folder.run(&format!("fit still.png -o still.flame.ron --backend cpu {flags}"));
    folder.run(&format!("render still.flame.ron --size {WIDTH}x{HEIGHT} -o fit.png --backend cpu"));
    psnr(&folder.picture("fit.png").into_rgb8(), picture, SQUINT)
}

/// The mean change of a channel from one frame to the next, in levels of 255, in these columns.
fn flicker(frames: &[RgbImage], columns: std::ops::Range<u32>) -> f64 {
    let change = |pair: &[RgbImage]| {
        let [old, new] = [0, 1].map(|at| {
            imageops::crop_imm(&pair[at], columns.start, 0, columns.len() as u32, HEIGHT).to_image()
        });
        old.iter().zip(new.iter()).map(|(old, new)| f64::from(old.abs_diff(*new))).sum::<f64>()
            / old.len() as f64
    };
    frames.windows(2).map(change).sum::<f64>() / (frames.len() - 1) as f64
}

#[test]
fn a_chase_recovers_from_a_black_start_from_darkness_and_from_a_cut() {
    let (folder, cat, portrait) = (Folder::new(), cat(), photograph("portrait.jpg", WIDTH, HEIGHT));
    let shots = [(&cat, 0.0, 3), (&cat, 1.0, 15), (&cat, 0.0, 50), (&cat, 1.0, 15), (&portrait, 1.0, 15)];
    let lights =
        shots.into_iter().flat_map(|(picture, light, frames)| std::iter::repeat_n((picture, light), frames));
    let frames: Vec<RgbImage> =
        lights.enumerate().map(|(index, (picture, light))| seen(picture, light, index)).collect();
    for (chasing, fitting) in [("--motif silk", "--motif silk --steps 300"), ("--motif none", "--steps 150")]
    {
        let chased = chase(&folder, &frames, chasing);
        let [fresh_cat, fresh_portrait] =
            [&cat, &portrait].map(|picture| fresh_fit(&folder, picture, fitting));
        for (frame, picture, fresh) in
            [(17, &cat, fresh_cat), (82, &cat, fresh_cat), (97, &portrait, fresh_portrait)]
        {
            let likeness = psnr(&chased[frame], picture, SQUINT);
            assert!(likeness > fresh - 1.5, "{chasing}, frame {frame}: {likeness} against {fresh} dB");
        }
        let darkness = psnr(&chased[40], &frames[40], SQUINT);
        assert!(darkness > 35.0, "{chasing}: {darkness} dB in the dark");
    }
}

#[test]
fn a_sensors_noise_does_not_stir_a_chase() {
    let (folder, cat) = (Folder::new(), cat());
    let frames: Vec<RgbImage> = (0..12).map(|index| seen(&cat, 1.0, index)).collect();
    for flags in ["--motif silk", "--motif none"] {
        let [ours, theirs] = [&chase(&folder, &frames, flags), &frames].map(|video| flicker(video, 0..WIDTH));
        assert!(ours < 0.1 * theirs, "{flags}: {ours} against {theirs}");
    }
}

/// A face that moves over the left half of the cat, a few pixels a frame.
fn passing_face(frames: i64) -> Vec<RgbImage> {
    let face = photograph("portrait.jpg", 40, 48);
    let frame = |index: i64| {
        let mut frame = cat();
        imageops::overlay(&mut frame, &face, 8 + 2 * index, 8 + 4 * index);
        frame
    };
    (0..frames).map(frame).collect()
}

#[test]
fn what_moves_is_followed_while_the_rest_holds_still() {
    let frames = passing_face(16);
    let chased = chase(&Folder::new(), &frames, "");
    let on_face = |video: &[RgbImage], index: usize| {
        imageops::crop_imm(&video[index], 8 + 2 * index as u32, 8 + 4 * index as u32, 40, 48).to_image()
    };
    let [first, last] = [0, 15].map(|index| psnr(&on_face(&chased, index), &on_face(&frames, index), 10));
    assert!(last > first - 1.5, "the face went from {first} to {last} dB");
    let [left, right] = [0..80, 130..WIDTH].map(|columns| flicker(&chased, columns));
    assert!(right < 0.05 * left, "{right} against {left}");
}

#[test]
fn under_a_pan_the_flames_travel_with_the_picture_and_fill_what_comes_in() {
    const SPEED: u32 = 6;
    let wide = photograph("chelsea.jpg", WIDTH + 16 * SPEED, HEIGHT);
    let part = |picture: &RgbImage, left: u32, width: u32| {
        imageops::crop_imm(picture, left, 0, width, HEIGHT).to_image()
    };
    let frames: Vec<RgbImage> = (0..16).map(|index| part(&wide, SPEED * index, WIDTH)).collect();
    let chased = chase(&Folder::new(), &frames, "");
    // At full size, only the very same filaments are alike.
    let [moved, unmoved] =
        [SPEED, 0].map(|left| psnr(&part(&chased[7], left, 96), &part(&chased[8], 0, 96), 96));
    assert!(moved > unmoved + 6.0, "{moved} against {unmoved} dB");
    for (look, chased) in [("motif", chased), ("painted", chase(&Folder::new(), &frames, "--motif none"))] {
        let [first, last] = [0, 15].map(|index| psnr(&chased[index], &frames[index], SQUINT));
        assert!(last > first - 3.0, "{look}: it went from {first} to {last} dB");
    }
}

#[test]
fn trails_stay_where_a_light_has_been_and_then_fade() {
    let frame = |index: u32| {
        let left = 16 + 12 * index.min(10);
        RgbImage::from_fn(WIDTH, HEIGHT, |x, y| {
            Rgb(if (left..left + 24).contains(&x) && (60..100).contains(&y) {
                [255, 220, 150]
            } else {
                [0; 3]
            })
        })
    };
    let (folder, frames): (_, Vec<RgbImage>) = (Folder::new(), (0..36).map(frame).collect());
    let behind = |picture: &RgbImage| {
        let part = imageops::crop_imm(picture, 96, 50, 24, 40).to_image();
        part.iter().map(|&level| f64::from(level)).sum::<f64>() / part.len() as f64
    };
    let [tight, dreamy] = [(11, "0"), (36, "0.6")]
        .map(|(count, trails)| chase(&folder, &frames[..count], &format!("--copies 150 --trails {trails}")));
    let [without, with, later] = [&tight[10], &dreamy[10], &dreamy[35]].map(behind);
    assert!(with > 40.0 && without.max(later) < 0.25 * with, "{without}, {with}, {later}");
}
