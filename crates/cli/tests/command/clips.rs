//! Tiny videos for `flames chase` to follow, and what ffmpeg sees in those that it writes.

use image::{Rgba, RgbaImage};
use serde_json::Value;

use crate::folder::Folder;
use crate::snapshot::succeeds;

/// Flags that make a chase cheap.
pub const QUICK: &str = "--copies 24 --steps 1";
/// A source for ffmpeg, of 48×32 pixels and 10 frames a second: red on the left, and blue on the right.
pub const HALVES: &str = "color=blue:s=48x32:r=10,drawbox=w=24:h=32:c=red:t=fill";

/// Makes a video of [`HALVES`]. The flags follow its input.
pub fn make_clip(folder: &Folder, frames: usize, flags_and_name: &str) {
    let seconds = frames as f32 / 10.0;
    succeeds(folder, &format!("ffmpeg -v error -f lavfi -t {seconds} -i {HALVES} {flags_and_name}"));
}

/// A folder with `clip.mkv`, which has 4 frames and a tone of 440 Hz.
pub fn with_clip() -> Folder {
    let folder = Folder::new();
    make_clip(&folder, 4, "-f lavfi -i sine=440:d=0.4 -c:v ffv1 -c:a pcm_s16le clip.mkv");
    folder
}

/// A square of this colour, on nothing. It is further right in each frame.
pub fn sprite(frame: u32, color: [u8; 3]) -> RgbaImage {
    let [red, green, blue] = color;
    RgbaImage::from_fn(48, 32, |x, y| {
        let is_inside = (16 + frame..32 + frame).contains(&x) && (8..24).contains(&y);
        Rgba([red, green, blue, if is_inside { 255 } else { 0 }])
    })
}

/// What ffprobe says of a file's first stream of this kind, which is `v` or `a`. Null if it has none.
pub fn stream(folder: &Folder, name: &str, kind: char) -> Value {
    let line = format!("ffprobe -v error -count_frames -select_streams {kind} -show_streams -of json ./{name}");
    let output = folder.shell(&line);
    assert!(output.status.success(), "{name}: {}", crate::folder::said(&output));
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["streams"][0].clone()
}

/// The frames of a video, as ffmpeg decodes them.
pub fn frames(folder: &Folder, name: &str) -> Vec<RgbaImage> {
    let about = stream(folder, name, 'v');
    let [width, height] = ["width", "height"].map(|side| about[side].as_u64().unwrap() as u32);
    // ffmpeg's own decoder of VP9 leaves out the alpha.
    let decoder = if about["codec_name"] == "vp9" { "-c:v libvpx-vp9" } else { "" };
    let bytes = folder.shell(&format!("ffmpeg -v error {decoder} -i ./{name} -f rawvideo -pix_fmt rgba -")).stdout;
    let frame = |bytes: &[u8]| RgbaImage::from_raw(width, height, bytes.into()).unwrap();
    bytes.chunks((4 * width * height) as usize).map(frame).collect()
}

/// The PNG frames in a folder.
pub fn pictures(folder: &Folder, name: &str) -> Vec<RgbaImage> {
    let names = (0..).map(|index| format!("{name}/frame-{index:06}.png"));
    names.take_while(|name| folder.path(name).exists()).map(|name| folder.picture(&name).into_rgba8()).collect()
}

/// By how much red is above blue in the pixels that are picked, as a mean in levels of 255.
pub fn redness(picture: &RgbaImage, is_picked: impl Fn(u32, u32) -> bool) -> f32 {
    let picked = picture.enumerate_pixels().filter(|&(x, y, _)| is_picked(x, y));
    let all: Vec<f32> = picked.map(|(.., pixel)| f32::from(pixel[0]) - f32::from(pixel[2])).collect();
    all.iter().sum::<f32>() / all.len() as f32
}

/// Whether a picture is plainly red on its left and blue on its right, as [`HALVES`] is.
pub fn shows_halves(picture: &RgbaImage) -> bool {
    let middle = picture.width() / 2;
    redness(picture, |x, _| x < middle) > 50.0 && redness(picture, |x, _| x >= middle) < -50.0
}

/// The pitch of a file's sound in hertz, by how often it crosses zero while it is loud.
pub fn pitch(folder: &Folder, name: &str) -> f32 {
    let bytes = folder.shell(&format!("ffmpeg -v error -i ./{name} -f f32le -ac 1 -ar 8000 -")).stdout;
    let samples: Vec<f32> = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    let is_loud = |sample: &f32| sample.abs() > 0.05;
    let loud = &samples[samples.iter().position(is_loud).unwrap()..samples.iter().rposition(is_loud).unwrap()];
    let rises = loud.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    8000.0 * rises as f32 / loud.len() as f32
}
