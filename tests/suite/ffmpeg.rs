//! MP4s, with other builds of ffmpeg than the installed one. A script in front of that stands for each.

use std::os::unix::fs::PermissionsExt;
use std::process::Output;

use crate::folder::{Folder, said};

const ANIMATE: &str =
    "flames animate spiral.flame.ron --frames 3 --size 64 --quality 5 --backend cpu -o video.mp4";

/// Makes the video with an ffmpeg that is this script, in which `$real` is the installed one.
fn animate(script: &str) -> (Folder, Output) {
    let folder = Folder::new();
    std::fs::copy("assets/spiral.flame.ron", folder.path("spiral.flame.ron")).unwrap();
    std::fs::write(folder.path("ffmpeg"), format!("#!/bin/bash\n{script}\n")).unwrap();
    std::fs::set_permissions(folder.path("ffmpeg"), PermissionsExt::from_mode(0o755)).unwrap();
    let output = folder.shell(&format!("real=$(command -v ffmpeg) PATH=$PWD:$PATH {ANIMATE}"));
    (folder, output)
}

#[test]
fn an_ffmpeg_without_h264_is_refused_by_name_before_any_work() {
    let (folder, output) =
        animate(r#"if [[ $* == *-encoders* ]]; then $real "$@" | grep -v 264; else exec $real "$@"; fi"#);
    assert!(!output.status.success() && said(&output).contains("libx264"), "{}", said(&output));
    assert!(!folder.path("video.mp4").exists());
}

#[test]
fn another_h264_encoder_is_taken_with_a_bit_rate() {
    let (folder, output) = animate(
        r#"if [[ $* == *-encoders* ]]; then $real "$@" | sed 's/ libx264 / libopenh264 /'; exit; fi
           echo "$*" >asked; exec $real "${@/libopenh264/libx264}""#,
    );
    assert!(output.status.success(), "{}", said(&output));
    let asked = String::from_utf8(folder.read("asked")).unwrap();
    assert!(
        asked.contains("-c:v libopenh264") && asked.contains("-b:v") && !asked.contains("-crf"),
        "{asked}"
    );
}

#[test]
fn colours_are_tagged_by_an_ffmpeg_that_ignores_its_colour_flags() {
    let (folder, output) = animate(
        r#"kept=(); while (($#)); do if [[ $1 == -color* ]]; then shift; else kept+=("$1"); fi; shift; done
           exec $real "${kept[@]}""#,
    );
    assert!(output.status.success(), "{}", said(&output));
    let stream = String::from_utf8(folder.shell("ffprobe -v error -show_streams video.mp4").stdout).unwrap();
    for tag in
        ["codec_name=h264", "color_space=bt709", "color_primaries=bt709", "color_transfer=iec61966-2-1"]
    {
        assert!(stream.contains(tag), "{tag}: {stream}");
    }
}
