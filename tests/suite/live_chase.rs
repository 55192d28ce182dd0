//! `flames chase` in a real window under Xvfb.

use std::fs::File;

use image::RgbImage;
use image::imageops::crop_imm;

use crate::clips::{Audience, clip};
use crate::folder::Folder;
use crate::pictures::psnr;
use crate::play::prints;
use crate::screen::Screen;

/// The window is wider than the clip, which is shown at 144×96. What it prints goes to `out.txt` and `err.txt`.
fn chase(folder: &Folder, words: &str) -> Screen {
    let mut command = folder.command(&format!("chase {words} --window --size 192x96"));
    let [out, err] = ["out.txt", "err.txt"].map(|name| File::create(folder.path(name)).unwrap());
    command.stdout(out).stderr(err);
    Screen::running(command, "live-chase", "192x96")
}

#[test]
fn a_clip_is_chased_between_black_bars_streamed_and_steered() {
    for backend in ["cpu", "gpu"] {
        let (folder, audience) = (Folder::new(), Audience::new());
        let (picture, _) = clip(&folder);
        let mut screen =
            chase(&folder, &format!("clip.mp4 --trails 0 --backend {backend} --stream {}", audience.url()));
        audience.watch([96, 64], |frame| psnr(frame, &picture, 12) > 18.0);
        let has_bars = |shot: &RgbImage| [20, 171].iter().all(|&x| shot[(x, 48)].0 == [0; 3]);
        screen.score_above(18.0, backend, |shot| {
            if has_bars(shot) { psnr(&crop_imm(shot, 24, 0, 144, 96).to_image(), &picture, 12) } else { 0.0 }
        });
        screen.xdotool("search --name Flames windowfocus --sync");
        screen.xdotool("key Up");
        assert_eq!(prints(&mut screen, &folder, "out.txt", "trails: "), "0.10");
        screen.xdotool("key Escape");
        assert!(screen.wait_for_end().success());
    }
}

#[test]
fn a_chase_ends_after_its_frames_although_the_clip_loops() {
    let folder = Folder::new();
    clip(&folder);
    assert!(chase(&folder, "clip.mp4 --frames 15 --backend cpu").wait_for_end().success());
}

#[test]
fn a_missing_camera_is_one_message_and_the_show_goes_on() {
    let folder = Folder::new();
    let mut screen = chase(&folder, "camera:999 --backend cpu");
    assert!(prints(&mut screen, &folder, "err.txt", "warning: ").contains("999"));
    screen.wait_for_frames(100);
    screen.xdotool("search --name Flames windowfocus --sync");
    screen.xdotool("key Escape");
    assert!(screen.wait_for_end().success());
    assert_eq!(String::from_utf8_lossy(&folder.read("err.txt")).matches("warning: ").count(), 1);
}
