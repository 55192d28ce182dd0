//! A chase through cuts, darkness, noise and pans, and its trails. Frames are tracked on the CPU for either back end.

use image::{Rgb, RgbImage, imageops};

use crate::chase_cases::{HEIGHT, WIDTH, cat, chase, flicker, photograph};
use crate::folder::Folder;
use crate::pixels::psnr;

/// The width at which likeness is measured, where the texture of the flames averages out.
const SQUINT: u32 = 48;

/// A frame as a poor sensor sees it, with so much of the light.
fn seen(frame: &RgbImage, light: f32, seed: usize) -> RgbImage {
    let mut state = 0x9e37_79b9_u32.wrapping_mul(seed as u32 + 1);
    let mut noisy = |level: u8| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (light * f32::from(level) + (state >> 28) as f32 - 7.5).round() as u8
    };
    RgbImage::from_fn(frame.width(), frame.height(), |x, y| Rgb(frame[(x, y)].0.map(&mut noisy)))
}

/// The likeness of a fit that starts on this picture, and takes about as many steps as two seconds allow.
fn fresh_fit(folder: &Folder, picture: &RgbImage, flags: &str) -> f64 {
    picture.save(folder.path("still.png")).unwrap();
    folder.run(&format!("fit still.png -o still.flame.ron --backend cpu {flags}"));
    folder.run(&format!("render still.flame.ron --size {WIDTH}x{HEIGHT} -o fit.png --backend cpu"));
    psnr(&folder.picture("fit.png").into_rgb8(), picture, SQUINT)
}

/// After a black start, so many frames of darkness, and a cut, the fifteenth frame is about as good as a fresh fit.
fn recovers(chasing: &str, fitting: &str, dark_frames: usize) {
    let (folder, cat, portrait) = (Folder::new(), cat(), photograph("portrait.jpg", WIDTH, HEIGHT));
    let shots =
        [(&cat, 0.0, 3), (&cat, 1.0, 15), (&cat, 0.0, dark_frames), (&cat, 1.0, 15), (&portrait, 1.0, 15)];
    let lights =
        shots.into_iter().flat_map(|(picture, light, frames)| std::iter::repeat_n((picture, light), frames));
    let frames: Vec<RgbImage> =
        lights.enumerate().map(|(index, (picture, light))| seen(picture, light, index)).collect();
    let chased = chase(&folder, &frames, chasing);
    let [fresh_cat, fresh_portrait] = [&cat, &portrait].map(|picture| fresh_fit(&folder, picture, fitting));
    let last_dark = 17 + dark_frames;
    for (frame, picture, fresh) in [
        (17, &cat, fresh_cat),
        (last_dark + 15, &cat, fresh_cat),
        (last_dark + 30, &portrait, fresh_portrait),
    ] {
        let likeness = psnr(&chased[frame], picture, SQUINT);
        assert!(likeness > fresh - 1.5, "frame {frame}: {likeness} against {fresh} dB");
    }
    let darkness = psnr(&chased[last_dark], &frames[last_dark], SQUINT);
    assert!(darkness > 35.0, "{darkness} dB in the dark");
}

#[test]
fn a_motif_recovers_from_a_black_start_from_five_seconds_of_darkness_and_from_a_cut() {
    recovers("--motif silk", "--motif silk --steps 300", 50);
}

/// Its darkness is shorter, as it is slow to draw.
#[test]
fn the_painted_look_recovers_too() {
    recovers("--motif none", "--steps 150", 10);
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
    let [first, last] = [0, 15].map(|index| psnr(&chased[index], &frames[index], SQUINT));
    assert!(last > first - 3.0, "it went from {first} to {last} dB");
    // Each patch of the painted look is a copy of the whole picture, so a pan changes them all and costs it more.
    let painted = psnr(&chase(&Folder::new(), &frames, "--motif none")[15], &frames[15], SQUINT);
    assert!(painted > 27.0, "the painted look ends at {painted} dB");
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
