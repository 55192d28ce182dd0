//! `flames chase` in real time: a camera, which a script stands in for, and `--stream` to a socket of the test's own.

use std::fs;
use std::io::Read;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command};

use image::imageops::flip_horizontal;

use crate::clips::{HALVES, QUICK, frames, pictures, pitch, shows_halves, stream, with_clip};
use crate::folder::Folder;
use crate::signalling::interrupted;
use crate::snapshot::assert_refused;
use crate::waiting::wait;

/// An ffmpeg with a generated video in place of any camera. It notes each try in `tries`. If there is a file `fault`,
/// it fails with the words in that. Else it plays the filters in the file `video`, and is then missing.
const FAKE_FFMPEG: &str = r#"#!/bin/bash
arguments=()
for argument in "$@"; do
  case $argument in
    v4l2) arguments+=(lavfi) ;;
    /dev/video*)
      echo "$argument" >>tries
      if [ -e fault ]; then echo "[error] $argument: $(cat fault)" >&2; exit 1; fi
      echo 'No such file or directory' >fault
      arguments+=("$(cat video),realtime") ;;
    *) arguments+=("$argument") ;;
  esac
done
PATH=${PATH#*:} exec ffmpeg "${arguments[@]}"
"#;

/// The command, with a camera that runs for so many seconds. Its messages go to the file `said`.
fn with_camera(folder: &Folder, seconds: f32, line: &str) -> Command {
    fs::create_dir(folder.path("bin")).unwrap();
    fs::write(folder.path("bin/ffmpeg"), FAKE_FFMPEG).unwrap();
    fs::set_permissions(folder.path("bin/ffmpeg"), fs::Permissions::from_mode(0o755)).unwrap();
    fs::write(folder.path("video"), format!("{HALVES},trim=duration={seconds}")).unwrap();
    let mut command = logged(folder, line);
    command.env("PATH", format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap()));
    command
}

fn logged(folder: &Folder, line: &str) -> Command {
    let mut command = folder.command(line);
    command.stderr(fs::File::create(folder.path("said")).unwrap());
    command
}

fn text(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap_or_default()
}

fn wait_until(child: &mut Child, folder: &Folder, what: &str, is_so: impl Fn() -> bool) {
    wait(what, || {
        assert_eq!(child.try_wait().unwrap(), None, "{}", text(folder, "said"));
        is_so().then_some(())
    });
}

#[test]
fn a_camera_is_recorded_for_so_many_frames_and_is_mirrored_only_if_asked() {
    for flag in ["", "--mirror"] {
        let folder = Folder::new();
        // The word wins over a file of its name.
        fs::copy(folder.path("shapes.png"), folder.path("camera:2")).unwrap();
        let line = format!("chase camera:2 {QUICK} {flag} --frames 5 -o out.mp4 --save out.flame.ron");
        let status = with_camera(&folder, 1000.0, &line).status().unwrap();
        assert!(
            status.success() && !text(&folder, "said").contains("warning: camera"),
            "{}",
            text(&folder, "said")
        );
        assert_eq!(text(&folder, "tries"), "/dev/video2\n");
        assert_eq!(stream(&folder, "out.mp4", 'v')["r_frame_rate"], "10/1");
        let drawn = frames(&folder, "out.mp4");
        let last = if flag.is_empty() { drawn[4].clone() } else { flip_horizontal(&drawn[4]) };
        assert!(drawn.len() == 5 && shows_halves(&last), "{flag}");
        assert_eq!(folder.run("info out.flame.ron --json")["flames"].as_array().unwrap().len(), 5);
    }
}

#[test]
fn a_camera_that_is_missing_or_refused_is_one_message_and_is_tried_again() {
    for (fault, words) in
        [("No such file or directory", "is not there"), ("Permission denied", "may not be used")]
    {
        let folder = Folder::new();
        fs::write(folder.path("fault"), fault).unwrap();
        let child = with_camera(&folder, 1.0, &format!("chase camera {QUICK} -o out.mp4")).spawn().unwrap();
        let is_tried_again =
            || text(&folder, "tries").lines().count() > 1 && text(&folder, "said").contains(words);
        let ended = interrupted("INT", child, |_| is_tried_again());
        let said = text(&folder, "said");
        assert!(
            said.matches("warning: camera").count() == 1 && said.contains("before its first frame"),
            "{said}"
        );
        assert!(ended.status.code() == Some(1) && !folder.path("out.mp4").exists());
    }
}

#[test]
fn the_last_picture_stays_while_a_camera_is_unplugged_and_an_interrupt_is_the_normal_end() {
    let folder = Folder::new();
    let mut child = with_camera(&folder, 0.2, &format!("chase camera {QUICK} -o out")).spawn().unwrap();
    let tries = || text(&folder, "tries").lines().count();
    // The camera has given two frames.
    let has_repeated = || folder.path("out/frame-000009.png").exists();
    wait_until(&mut child, &folder, "a second try", || tries() > 1 && has_repeated());
    let said = text(&folder, "said");
    assert!(said.matches("warning: camera").count() == 1 && said.contains("unplugged"), "{said}");

    fs::write(folder.path("video"), format!("{HALVES},hflip")).unwrap();
    fs::remove_file(folder.path("fault")).unwrap();
    let is_turned =
        || pictures(&folder, "out").last().is_some_and(|last| shows_halves(&flip_horizontal(last)));
    let ended = interrupted("INT", child, |_| is_turned());
    assert!(ended.status.success(), "{}", text(&folder, "said"));
    assert!(pictures(&folder, "out")[..10].iter().all(shows_halves));
}

#[test]
fn a_stream_has_the_flames_and_the_sound_and_connects_again() {
    let (folder, listener) = (with_clip(), TcpListener::bind("127.0.0.1:0").unwrap());
    listener.set_nonblocking(true).unwrap();
    let line = format!("chase clip.mkv {QUICK} --stream tcp://{}", listener.local_addr().unwrap());
    let mut child = logged(&folder, &line).spawn().unwrap();
    let accept = || wait("a connection", || listener.accept().ok()).0;
    drop(accept());
    let mut connection = accept();
    wait_until(&mut child, &folder, "a warning", || text(&folder, "said").contains("cannot stream"));

    // Of MPEG-TS, whose packets have 188 bytes: more than a second, and so more than the clip's length.
    let mut bytes = vec![0; 188 * 500];
    connection.set_nonblocking(false).unwrap();
    connection.read_exact(&mut bytes).unwrap();
    let ended = interrupted("INT", child, |_| true);
    let said = text(&folder, "said");
    assert!(ended.status.success() && said.matches("cannot stream").count() == 1, "{said}");
    fs::write(folder.path("received.ts"), bytes).unwrap();
    let received = frames(&folder, "received.ts");
    assert!(received.len() > 4 && shows_halves(&received[0]));
    assert!((pitch(&folder, "received.ts") - 440.0).abs() < 40.0);
}

#[test]
fn play_refuses_a_stream_that_is_no_url() {
    assert_refused(
        &Folder::with_cases(&["pack.flame"]),
        "flames play pack.flame --stream a.mp4",
        &["a.mp4", "udp://"],
    );
}
