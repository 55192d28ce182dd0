//! How ffmpeg opens a camera on each system, and what its complaints about one mean.

use std::process::{Command, Stdio};

use super::{in_own_group, rate};
use crate::error::{FlameError, Result, excerpt};

/// Every camera offers this rate, and a higher one is rarely worth its work.
pub(super) const USUAL_FPS: f32 = 30.0;

const MISSING: &str = "is not there; plug it in, or try another number";
const REFUSED: &str = "may not be used; give this program access to it";
const BUSY: &str = "is in use by another program";

/// Words of ffmpeg's in lower case, and what they mean.
const CAUSES: [(&str, &str); 10] = [
    ("no such", MISSING),
    ("invalid device index", MISSING),
    ("could not find video device", MISSING),
    ("not a video capture device", MISSING),
    ("permission denied", REFUSED),
    ("not permitted", REFUSED),
    ("not authorized", REFUSED),
    ("cannot use", REFUSED),
    ("busy", BUSY),
    ("could not run graph", BUSY),
];

/// Adds a camera as the command's input.
pub(super) fn read(command: &mut Command, number: u32, fps: Option<f32>) -> Result<()> {
    // Lower rates come from dropping frames, as a camera offers only a few. A Mac's must be given one.
    let fps = fps.filter(|fps| *fps > USUAL_FPS).or(cfg!(target_os = "macos").then_some(USUAL_FPS));
    if let Some(fps) = fps {
        command.args(["-framerate", &rate(fps)]);
    }
    let (format, device) = if cfg!(target_os = "macos") {
        ("avfoundation", format!("{number}:none"))
    } else if cfg!(windows) {
        let mut list = in_own_group();
        list.args(["-hide_banner", "-list_devices", "true", "-f", "dshow", "-i", "none"]);
        let said = list.stdin(Stdio::null()).output()?.stderr;
        let name = direct_show_cameras(&String::from_utf8_lossy(&said)).into_iter().nth(number as usize);
        ("dshow", format!("video={}", name.ok_or_else(|| failure(number, MISSING))?))
    } else {
        ("v4l2", format!("/dev/video{number}"))
    };
    command.args(["-f", format, "-i", &device]);
    Ok(())
}

/// The cameras in ffmpeg's list of devices, each by its second name if it has one, as that is unique.
fn direct_show_cameras(list: &str) -> Vec<String> {
    let (mut cameras, mut is_in_video_section, mut is_camera) = (Vec::new(), false, false);
    for line in list.lines() {
        let Some(name) = line.split('"').nth(1) else {
            // Before version 5 there are headings, and no kind after each name.
            is_in_video_section = line.contains("DirectShow video devices");
            continue;
        };
        if !line.contains("Alternative name") {
            is_camera = is_in_video_section || line.contains("\" (video");
        } else if is_camera {
            cameras.pop();
        }
        cameras.extend(is_camera.then(|| name.to_owned()));
    }
    cameras
}

fn failure(number: u32, cause: &str) -> FlameError {
    FlameError::Io(format!("camera {number} {cause}"))
}

/// Why a camera gave no first frame, from ffmpeg's errors.
pub(super) fn not_opened(number: u32, errors: &[&str]) -> FlameError {
    let said = errors.join(" ").to_lowercase();
    match (CAUSES.iter().find(|(words, _)| said.contains(words)), errors.first()) {
        (Some((_, cause)), _) => failure(number, cause),
        (None, Some(error)) => failure(number, &format!("cannot be opened: {}", excerpt(error))),
        (None, None) => failure(number, "gives no picture; see that this program has access to it"),
    }
}

pub(super) fn unplugged(number: u32) -> FlameError {
    failure(number, "has stopped; it may have been unplugged")
}
