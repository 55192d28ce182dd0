//! `flames animate` with signals and sound.

use bevy::prelude::*;
use bevy_fractal_flames::FlameFile;
use bevy_fractal_flames::prelude::*;
use image::RgbImage;

use crate::drums::{KICKS, SECONDS, drums, wav};
use crate::folder::{Folder, said};
use crate::shared::artworks::disc;

const FPS: f32 = 20.0;
const ANIMATE: &str = "animate a.flame.ron --fps 20 --blur 0 --backend cpu";

fn with_song(signals: impl IntoIterator<Item = Signal>) -> Folder {
    let (folder, mut artwork) = (Folder::new(), disc(Srgba::WHITE));
    artwork.signals.extend(signals);
    FlameFile::new([artwork]).save(folder.path("a.flame.ron")).unwrap();
    std::fs::write(folder.path("song.wav"), wav(&drums())).unwrap();
    folder
}

fn frame(folder: &Folder, video: &str, index: usize) -> RgbImage {
    folder.picture(&format!("{video}/frame-{index:06}.png")).into_rgb8()
}

/// What ffmpeg makes of a video with these flags.
fn decoded(folder: &Folder, flags: &str) -> Vec<u8> {
    folder.shell(&format!("ffmpeg -v error -i video.mp4 {flags} -")).stdout
}

#[test]
fn a_video_of_any_flame_pulses_on_the_beats_and_holds_the_sound() {
    let folder = with_song([]);
    assert!(folder.shell("ffmpeg -v error -i song.wav song.flac").status.success());
    for song in ["song.wav", "song.flac"] {
        folder.run(&format!("{ANIMATE} --audio {song} -o video.mp4"));
        let frames = decoded(&folder, "-f rawvideo -pix_fmt gray");
        let light: Vec<f32> =
            frames.chunks(64 * 64).map(|frame| frame.iter().map(|&grey| f32::from(grey)).sum()).collect();
        assert_eq!(light.len(), (SECONDS * FPS) as usize);
        // A pulse is a frame with a tenth more light than the one before.
        let pulses: Vec<usize> = (1..light.len()).filter(|&now| light[now] > 1.1 * light[now - 1]).collect();
        assert_eq!(pulses, KICKS.map(|kick| (kick * FPS).round() as usize), "{song}: {light:?}");

        let sound = decoded(&folder, "-f f32le -ac 1 -ar 44100");
        let sound: Vec<f32> = sound.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let likeness = dot(&sound, &drums()) / (dot(&sound, &sound) * dot(&drums(), &drums())).sqrt();
        assert!(likeness > 0.98, "{song}: {likeness}");
    }
}

#[test]
fn shards_of_a_video_have_the_very_frames_of_the_whole() {
    let folder = with_song([
        Signal::new(SignalSource::BASS).with_smoothing(0.3).with_range(1.0, 2.0).with_target("camera.zoom"),
        Signal::new(SignalSource::Noise { frequency: 3.0, seed: 1 }).with_target("camera.center.x"),
    ]);
    let line = format!("{ANIMATE} --audio song.wav --frames 14");
    let output = folder.command(&format!("{line} -o whole")).output().unwrap();
    assert!(output.status.success() && said(&output).contains("the sound is left out"), "{}", said(&output));
    folder.run(&format!("{line} -o part --shard 3/5"));
    for index in [3, 8, 13] {
        assert_eq!(frame(&folder, "part", index), frame(&folder, "whole", index));
    }
    assert_ne!(frame(&folder, "whole", 3), frame(&folder, "whole", 8));
}

#[test]
fn without_sound_oscillators_play_in_a_video_and_a_still_is_at_rest() {
    let folder = with_song([
        Signal::new(SignalSource::sine(2.5)).with_target("background.red").with_target("flames[0].nothing"),
        Signal::new(SignalSource::Level).with_range(0.5, 1.0).with_target("background.green"),
    ]);
    let output = folder.command(&format!("{ANIMATE} --frames 5 -o video")).output().unwrap();
    let corners = [0, 2, 4].map(|index| frame(&folder, "video", index)[(0, 0)].0);
    assert!(matches!(corners, [[0, 0, 0], [127 | 128, 0, 0], [255, 0, 0]]), "{corners:?}");
    for warning in ["`flames[0].nothing`", "without --audio"] {
        assert_eq!(said(&output).matches(warning).count(), 1, "{}", said(&output));
    }
    folder.run("render a.flame.ron -o still.png --backend cpu");
    assert_eq!(folder.picture("still.png").into_rgb8()[(0, 0)].0, [0; 3]);
}

#[test]
fn a_signal_steers_the_morph_of_a_video() {
    let folder = with_song([Signal::new(SignalSource::sine(5.0)).with_target(Signal::MORPH)]);
    FlameFile::new([disc(Srgba::RED)]).save(folder.path("b.flame.ron")).unwrap();
    folder.run(&format!("{ANIMATE} b.flame.ron --frames 5 -o video"));
    let is_red = |index: usize| matches!(frame(&folder, "video", index)[(32, 32)].0, [100..=255, 0, 0]);
    assert_eq!([0, 2, 4].map(is_red), [false, true, false]);
}

#[test]
fn a_sound_that_cannot_be_read_is_named_and_one_that_is_cut_short_is_used() {
    let folder = with_song([]);
    std::fs::write(folder.path("text.wav"), "no sound").unwrap();
    std::fs::write(folder.path("empty.wav"), wav(&[])).unwrap();
    for name in ["missing.wav", "text.wav", "empty.wav", "shapes.png"] {
        let output = folder.command(&format!("{ANIMATE} --audio {name} -o video.mp4")).output().unwrap();
        assert!(output.status.code() == Some(1) && said(&output).contains(name), "{}", said(&output));
        assert!(!folder.path("video.mp4").exists());
    }
    // A fifth of a second.
    std::fs::write(folder.path("short.wav"), &folder.read("song.wav")[..44 + 17_640]).unwrap();
    assert_eq!(folder.run(&format!("{ANIMATE} --audio short.wav -o video.mp4 --json"))["frames"], 4);
}
