//! `flames chase --save`, and `flames animate` on what it writes.

use std::io::Write;

use fractal_flames_engine::format::RecordingReader;
use fractal_flames_engine::{FlameFile, limits};

use crate::clips::{QUICK, frames, pictures, pitch, shows_halves, stream, with_clip};
use crate::folder::Folder;
use crate::snapshot::{assert_refused, succeeds};

/// Three frames at 12.5 a second, of one copy that moves from left to right.
fn fixture() -> String {
    std::fs::read_to_string(crate::repository().join("tests/fixtures/recording-1.flame.ron")).unwrap()
}

fn with_recording(text: &str) -> Folder {
    let folder = Folder::new();
    std::fs::write(folder.path("a.flame.ron"), text).unwrap();
    folder
}

#[test]
fn animate_draws_in_shards_the_very_pixels_that_chase_drew() {
    let folder = with_clip();
    succeeds(&folder, "ffmpeg -v error -f lavfi -i testsrc2=s=64x48:r=10:d=0.4 -c:v ffv1 moving.mkv");
    folder.run(&format!("chase moving.mkv {QUICK} --seed 3 -o chased --save a.flame.ron"));
    for shard in ["1/2", "0/2"] {
        assert_eq!(folder.run(&format!("animate a.flame.ron --seed 3 -o again --shard {shard} --json"))["drawn"], 2);
    }
    let chased = pictures(&folder, "chased");
    assert!(chased.len() == 4 && chased[0] != chased[3] && chased == pictures(&folder, "again"));
    succeeds(&folder, &format!("flames chase moving.mkv {QUICK} --seed 3 --save - | cmp - a.flame.ron"));
    assert_eq!(FlameFile::load(folder.path("a.flame.ron")).unwrap().to_ron().unwrap().as_bytes(), folder.read("a.flame.ron"));
}

#[test]
fn a_saved_chase_is_drawn_at_any_size_with_its_rate_and_any_sound() {
    let folder = with_clip();
    folder.run(&format!("chase clip.mkv {QUICK} --save a.flame.ron"));
    folder.run("animate a.flame.ron --size 96 --audio clip.mkv -o large.webm --resume");
    let large = frames(&folder, "large.webm");
    assert!(large.len() == 4 && large[0].dimensions() == (96, 64) && large.iter().all(shows_halves));
    assert_eq!(stream(&folder, "large.webm", 'v')["r_frame_rate"], "10/1");
    assert!((pitch(&folder, "large.webm") - 440.0).abs() < 20.0);
    folder.run("animate a.flame.ron --fps 30 --frames 3 -o fast.mp4");
    let fast = stream(&folder, "fast.mp4", 'v');
    assert!(fast["r_frame_rate"] == "30/1" && fast["nb_read_frames"] == "3", "{fast}");
}

#[test]
fn the_fixture_opens_whole_and_by_lines_in_any_layout() {
    let file = FlameFile::from_bytes(fixture().as_bytes()).unwrap();
    let places: Vec<f32> = file.artworks.iter().map(|frame| frame.flames[0].copies[0].position.x).collect();
    assert_eq!((file.fps, places), (Some(12.5), vec![-0.5, 0.0, 0.5]));
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
    assert_eq!(file.to_ron().unwrap().lines().count(), fixture().lines().count());
    let rate_last = fixture().replace("  fps: 12.5,\n", "").replace("  ],\n)", "  ],\n  fps: 12.5,\n)");
    for text in [fixture(), fixture().replace('\n', "\r\n"), fixture().replace("flames:", "\nflames:"), rate_last] {
        let folder = with_recording(&text);
        let mut reader = RecordingReader::open(&folder.path("a.flame.ron")).unwrap().unwrap();
        assert_eq!((reader.fps, reader.count()), (12.5, 3));
        assert!([2, 0, 1].into_iter().all(|index| reader.frame(index).unwrap() == file.artworks[index]));
    }
    assert!(FlameFile::from_bytes(fixture().replace("12.5", "0").as_bytes()).is_err());
}

#[test]
fn flags_change_every_frame_as_they_change_a_still() {
    let folder = with_recording(&fixture());
    let flags = "--transparent --size 40x40 --center 0.1,0 --palette ember --set flames[0].copies[0].scale=0.4";
    folder.run(&format!("animate a.flame.ron {flags} -o frames"));
    for (index, frame) in pictures(&folder, "frames").into_iter().enumerate() {
        folder.run(&format!("render a.flame.ron#{index} {flags} -o still.png"));
        assert!(frame == folder.picture("still.png").into_rgba8(), "{index}");
    }
    assert_eq!(pictures(&folder, "frames").len(), 3);
}

#[test]
fn a_recording_may_be_past_the_limit_of_a_flame_file() {
    let (folder, text) = (Folder::new(), fixture());
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let (head, frame, tail) = (lines[..4].concat(), lines[4], lines[7..].concat());
    let padded = frame.replace("flames:", &format!("{}flames:", " ".repeat(1 << 20)));
    let count = limits::FILE_BYTES as usize / padded.len() + 1;
    let mut file = std::fs::File::create(folder.path("long.flame.ron")).unwrap();
    for part in [&head].into_iter().chain(std::iter::repeat_n(&padded, count)).chain([&tail]) {
        file.write_all(part.as_bytes()).unwrap();
    }
    assert!(FlameFile::load(folder.path("long.flame.ron")).is_err());
    let report = folder.run(&format!("animate long.flame.ron -o frames --shard {}/{count} --json", count - 1));
    assert!(report["frames"] == count && report["drawn"] == 1, "{report}");
}

#[test]
fn a_damaged_recording_and_the_flags_of_a_morph_are_refused() {
    let folder = with_recording(&fixture());
    for flag in ["--ease spline", "--even", "--turns 1", "--orbit 1", "--blur 0.5"] {
        let name = flag.split(' ').next().unwrap();
        assert_refused(&folder, &format!("flames animate a.flame.ron -o a.gif {flag}"), &[name, "saved chase"]);
    }
    let line = "flames animate a.flame.ron -o a.gif";
    assert_refused(&with_recording(&fixture()[..fixture().len() - 30]), line, &["line 7", "cut off"]);
    assert_refused(&with_recording(&fixture().replacen("quality", "qualm", 1)), line, &["line 5", "qualm"]);
}
