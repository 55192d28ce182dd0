//! A chase rests where a generated video rests, and follows what moves. The plugin's tests use this file too, on the GPU.

use image::RgbImage;
use image::imageops::{self, FilterType};

use crate::BACKEND;
use crate::folder::Folder;
use crate::pixels::psnr;

pub const WIDTH: u32 = 192;
pub const HEIGHT: u32 = 128;

pub fn photograph(name: &str, width: u32, height: u32) -> RgbImage {
    let picture = image::open(crate::repository().join("assets").join(name)).unwrap();
    picture.resize_to_fill(width, height, FilterType::Triangle).into_rgb8()
}

pub fn cat() -> RgbImage {
    photograph("chelsea.jpg", WIDTH, HEIGHT)
}

/// The frames that a chase makes of these, at 10 a second.
pub fn chase(folder: &Folder, frames: &[RgbImage], flags: &str) -> Vec<RgbImage> {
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

/// The mean change of a channel from one frame to the next, in levels of 255, in these columns.
pub fn flicker(frames: &[RgbImage], columns: std::ops::Range<u32>) -> f64 {
    let change = |pair: &[RgbImage]| {
        let [old, new] = [0, 1].map(|at| {
            imageops::crop_imm(&pair[at], columns.start, 0, columns.len() as u32, HEIGHT).to_image()
        });
        old.iter().zip(new.iter()).map(|(old, new)| f64::from(old.abs_diff(*new))).sum::<f64>()
            / old.len() as f64
    };
    frames.windows(2).map(change).sum::<f64>() / (frames.len() - 1) as f64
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
    for index in 0..frames.len() {
        let likeness = psnr(&on_face(&chased, index), &on_face(&frames, index), 10);
        assert!(likeness > 30.0, "in frame {index} the face has {likeness} dB");
    }
    let [left, right] = [0..80, 130..WIDTH].map(|columns| flicker(&chased, columns));
    assert!(right < 0.05 * left, "{right} against {left}");
}
