//! What `flames chase` writes: sound, transparency and pipes, and what an interrupt leaves.

use std::io::Write;
use std::process::Stdio;

use fractal_flames_engine::FlameFile;

use crate::clips::{HALVES, QUICK, frames, make_clip, pictures, pitch, shows_halves, sprite, stream, with_clip};
use crate::folder::{Folder, said};
use crate::signalling::interrupted;
use crate::snapshot::{snapshot, succeeds};

#[test]
fn a_video_has_the_frames_the_rate_and_the_sound_of_its_source() {
    let folder = with_clip();
    for (line, name) in [
        ("clip.mkv -o a.mp4", "a.mp4"),
        ("clip.mkv -o a.webm", "a.webm"),
        ("clip.mkv -o a.mov", "a.mov"),
        ("- -o b.mp4 <clip.mkv", "b.mp4"),
        ("clip.mkv -o - | cat >piped", "piped"),
    ] {
        succeeds(&folder, &format!("flames chase {QUICK} {line}"));
        let about = stream(&folder, name, 'v');
        assert!(about["nb_read_frames"] == "4" && about["r_frame_rate"] == "10/1", "{line}: {about}");
        assert!(frames(&folder, name).iter().all(shows_halves), "{line}");
        assert!((pitch(&folder, name) - 440.0).abs() < 20.0, "{line}");
    }
}

#[test]
fn transparency_is_kept_where_it_can_be_and_else_gets_one_ground() {
    let folder = Folder::new();
    sprite(0, [0, 0, 0]).save(folder.path("black.png")).unwrap();
    for (line, name) in [("-o a.webm", "a.webm"), ("-o a.mov", "a.mov"), ("--transparent -o - >piped", "piped")] {
        succeeds(&folder, &format!("flames chase black.png {QUICK} {line}"));
        let frame = &frames(&folder, name)[0];
        assert!(frame[(0, 0)][3] < 64 && frame[(24, 16)][3] > 128, "{line}");
    }
    // By itself, the white one would be drawn over black.
    std::fs::create_dir(folder.path("both")).unwrap();
    for (frame, level) in [0, 255, 255].into_iter().enumerate() {
        sprite(0, [level; 3]).save(folder.path(&format!("both/{frame}.png"))).unwrap();
    }
    let message = succeeds(&folder, &format!("flames chase both {QUICK} -o a.mp4"));
    assert_eq!(message.matches("the background is white").count(), 1, "{message}");
    assert!(frames(&folder, "a.mp4").iter().all(|frame| frame[(0, 0)][1] > 190));
}

#[test]
fn an_endless_pipe_is_followed_as_it_comes_until_its_reader_has_gone() {
    let folder = Folder::new();
    let source = format!("ffmpeg -v quiet -f lavfi -i {HALVES} -c:v ffv1 -f matroska -");
    let reader = "ffmpeg -v error -i - -frames:v 1 first.png";
    let chase = format!("timeout -s KILL 300 flames chase - {QUICK} -o -");
    let output = folder.shell(&format!("{source} | {chase} | {reader}; exit ${{PIPESTATUS[1]}}"));
    assert!(output.status.success(), "{}", said(&output));
    assert!(shows_halves(&folder.picture("first.png").into_rgba8()));
}

#[test]
fn an_interrupt_keeps_the_frames_so_far_and_replaces_nothing() {
    let folder = with_clip();
    // Long enough for ffmpeg to start on it while the pipe is still open.
    make_clip(&folder, 300, "-c:v rawvideo -pix_fmt yuv420p long.nut");
    for output in ["out.mp4", "out"] {
        let line = format!("{QUICK} -o {output} --save {output}.flame.ron");
        folder.run(&format!("chase clip.mkv {line}"));
        let before = snapshot(folder.0.path());
        let mut command = folder.command(&format!("chase - {line}"));
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The pipe stays open, so only the signal can end the run.
        let (mut pipe, bytes) = (child.stdin.take().unwrap(), folder.read("long.nut"));
        let feeder = std::thread::spawn(move || (pipe.write_all(&bytes), pipe));
        let has_a_frame = || {
            let files = folder.0.path().read_dir().unwrap().flatten();
            let hidden = files.filter(|file| file.file_name().as_encoded_bytes().starts_with(b"."));
            hidden.flat_map(|file| std::fs::read_to_string(file.path())).any(|text| text.contains("copies:"))
        };
        let ended = interrupted("INT", child, |_| has_a_frame());
        drop(feeder.join());
        assert!(ended.status.code() == Some(1) && said(&ended).contains("interrupted"), "{}", said(&ended));

        let mut after = snapshot(folder.0.path());
        after.retain(|path, _| before.contains_key(path) || !path.to_string_lossy().contains(".partial"));
        assert!(after == before, "{:?}", after.keys());
        let saved = FlameFile::load(folder.path(&format!("{output}.partial.flame.ron"))).unwrap();
        let drawn = if output == "out" { pictures(&folder, "out.partial") } else { frames(&folder, "out.partial.mp4") };
        assert!(!drawn.is_empty() && drawn.len() == saved.artworks.len());
    }
}
