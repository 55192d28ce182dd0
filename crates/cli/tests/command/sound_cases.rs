//! Unusual sound files move a flame as the plain one does.

use fractal_flames_engine::format::Sound;

use crate::folder::Folder;
use crate::snapshot::succeeds;

/// Only the sound moves it, and a frame shows each tenth of a second, until just after the sound's end.
const ANIMATE: &str = "animate warp-palette.flame --turns 0 --size 24 --quality 200 --method sample --blur 0 --fps 10 --frames 22";

fn frames(folder: &Folder, sound: &str) -> Vec<Vec<u8>> {
    folder.run(&format!("{ANIMATE} --audio {sound} -o {sound}-frames/"));
    (0..22)
        .map(|index| folder.picture(&format!("{sound}-frames/frame-{index:06}.png")).into_bytes())
        .collect()
}

/// The largest root-mean-square difference between two frames of one time, in levels of 255.
fn difference(one: &[Vec<u8>], other: &[Vec<u8>]) -> f64 {
    let of_frames = |(a, b): (&Vec<u8>, &Vec<u8>)| {
        (a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
    };
    one.iter().zip(other).map(of_frames).fold(0.0, f64::max)
}

/// A WAV of 32-bit floats, in which `frame` makes the channels of each sample of the thump.
fn rewritten(folder: &Folder, frame: impl Fn(f32) -> Vec<f32>) -> Vec<u8> {
    let thump = folder.read("thump.wav");
    let samples =
        thump[44..].as_chunks().0.iter().map(|&bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0);
    let data: Vec<u8> = samples.flat_map(&frame).flat_map(f32::to_le_bytes).collect();
    let (channels, length, word) = (frame(0.0).len() as u32, data.len() as u32, u32::to_le_bytes);
    let format =
        [16, 3 | channels << 16, 8000, 8000 * 4 * channels, (4 * channels) | 32 << 16].map(word).concat();
    [b"RIFF", &word(36 + length)[..], b"WAVEfmt ", &format, b"data", &word(length), &data].concat()
}

#[test]
fn every_way_to_store_one_sound_gives_the_same_frames_and_a_soundtrack() {
    let folder = Folder::with_cases(&["warp-palette.flame", "thump.wav", "thump-24-in-32.wav"]);
    let mut unclosed = folder.read("thump.wav");
    [4, 40].into_iter().for_each(|at| unclosed[at..at + 4].fill(0));
    for (name, bytes) in [
        ("unclosed.wav", unclosed),
        ("antiphase.wav", rewritten(&folder, |sample| vec![sample, -sample])),
        ("ten.wav", rewritten(&folder, |sample| [vec![0.0; 9], vec![sample]].concat())),
        ("offset.wav", rewritten(&folder, |sample| vec![0.1 * sample + 0.5])),
        ("silent.wav", rewritten(&folder, |_| vec![0.0])),
    ] {
        std::fs::write(folder.path(name), bytes).unwrap();
    }
    succeeds(
        &folder,
        "ffmpeg -v error -i ten.wav -c:a pcm_s24be ten.aiff; ffmpeg -v error -i thump.wav -c:a pcm_s24le 24.wav",
    );
    let plain = frames(&folder, "thump.wav");
    assert!(difference(&plain, &frames(&folder, "silent.wav")) > 10.0);
    for name in
        ["thump-24-in-32.wav", "24.wav", "unclosed.wav", "antiphase.wav", "ten.wav", "ten.aiff", "offset.wav"]
    {
        let found = difference(&plain, &frames(&folder, name));
        assert!(found < 1.0, "{name}: {found}");
    }
    let thump: Vec<f32> = Sound::open(&folder.path("thump.wav")).unwrap().samples().unwrap().collect();
    for name in ["thump-24-in-32.wav", "unclosed.wav", "ten.wav"] {
        folder.run(&format!("{ANIMATE} --audio {name} -o video.mp4"));
        let heard = folder.shell("ffmpeg -v error -i video.mp4 -f f32le -ac 1 -ar 8000 -").stdout;
        let heard: Vec<f32> = heard.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let likeness = dot(&heard, &thump) / (dot(&heard, &heard) * dot(&thump, &thump)).sqrt();
        assert!(likeness > 0.98, "{name}: {likeness}");
    }
}

#[test]
fn a_sound_of_over_three_hours_has_its_whole_length() {
    let folder = Folder::with_cases(&["thump.wav"]);
    succeeds(&folder, "ffmpeg -v error -f lavfi -i anullsrc=r=1000:cl=mono:n=50000 -t 12000 long.flac");
    assert_eq!(Sound::open(&folder.path("long.flac")).unwrap().seconds, 12_000.0);
    // Its header's length has wrapped round at 4 GiB. The file is sparse, and takes no room.
    let wav = std::fs::File::options().write(true).open(folder.path("thump.wav")).unwrap();
    wav.set_len(44 + 32_000 + (1 << 32)).unwrap();
    assert_eq!(Sound::open(&folder.path("thump.wav")).unwrap().seconds, 2.0 + 2_f64.powi(32) / 16_000.0);
}
