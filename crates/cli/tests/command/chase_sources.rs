//! What `flames chase` can follow, and what it says of what it cannot.

use image::codecs::gif::GifEncoder;
use image::imageops::flip_horizontal;
use image::{Delay, Frame};

use crate::clips::{QUICK, frames, make_clip, pictures, redness, shows_halves, sprite, stream, with_clip};
use crate::folder::Folder;
use crate::snapshot::{assert_refused, succeeds};

#[test]
fn odd_sizes_ten_bits_no_sound_and_one_frame_all_work() {
    let folder = Folder::new();
    for (name, count, flags, size) in [
        ("odd.mkv", 2, "-vf scale=47:31,format=yuv444p -c:v ffv1", (47, 31)),
        ("deep.mkv", 2, "-pix_fmt yuv420p10le -c:v ffv1", (48, 32)),
        ("one.mp4", 1, "", (48, 32)),
    ] {
        make_clip(&folder, count, &format!("{flags} {name}"));
        let report = folder.run(&format!("chase {name} {QUICK} -o out.mp4 --json"));
        assert!(report["width"] == size.0 && report["height"] == size.1 && report["frames"] == count, "{report}");
        let drawn = frames(&folder, "out.mp4");
        assert!(drawn.len() == count && drawn.iter().all(shows_halves), "{name}");
        assert!(stream(&folder, "out.mp4", 'a').is_null());
    }
}

#[test]
fn a_rotated_video_is_turned_upright() {
    let folder = Folder::new();
    make_clip(&folder, 2, "phone.mp4");
    // The track's matrix, as a phone that is held upright writes it: a quarter turn clockwise.
    let mut bytes = folder.read("phone.mp4");
    let matrix = bytes.windows(4).rposition(|name| name == b"tkhd").unwrap() + 44;
    let turn = [0, 1 << 16, 0, -1 << 16, 0, 0, 0, 0, 1 << 30].map(i32::to_be_bytes).concat();
    bytes[matrix..matrix + turn.len()].copy_from_slice(&turn);
    std::fs::write(folder.path("phone.mp4"), bytes).unwrap();
    folder.run(&format!("chase phone.mp4 {QUICK} -o out"));
    let first = &pictures(&folder, "out")[0];
    assert_eq!(first.dimensions(), (32, 48));
    assert!(redness(first, |_, y| y < 24) > 50.0 && redness(first, |_, y| y >= 24) < -50.0);
}

#[test]
fn a_variable_frame_rate_keeps_its_length() {
    let folder = Folder::new();
    // Of a second's ten frames, the third to the seventh are missing.
    make_clip(&folder, 10, r#"-vf "select='not(between(n,2,6))'" -c:v ffv1 uneven.mkv"#);
    assert_eq!(stream(&folder, "uneven.mkv", 'v')["nb_read_frames"], "5");
    let report = folder.run(&format!("chase uneven.mkv {QUICK} -o out --json"));
    let fps = report["fps"].as_f64().unwrap();
    assert!((pictures(&folder, "out").len() as f64 - fps).abs() <= 1.0, "{report}");
}

#[test]
fn a_truncated_video_keeps_what_was_drawn_and_says_where_it_ended() {
    let folder = Folder::new();
    make_clip(&folder, 10, "-c:v rawvideo -pix_fmt rgb24 -movflags +faststart whole.mov");
    let whole = folder.read("whole.mov");
    std::fs::write(folder.path("cut.mov"), &whole[..whole.len() - 11 * 48 * 32 * 3 / 2]).unwrap();
    let message = succeeds(&folder, &format!("flames chase cut.mov {QUICK} -o out.mp4"));
    let warning = message.lines().find(|line| line.starts_with("warning: cut.mov")).expect(&message);
    assert!(warning.contains("0.4"), "{warning}");
    assert_eq!(frames(&folder, "out.mp4").len(), 4);
}

/// An animated WebP of 48×32 pixels, with a tenth of a second for each frame.
fn animated_webp(pictures: &[image::RgbaImage]) -> Vec<u8> {
    let chunk = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let size = [47, 0, 0, 31, 0, 0];
    let mut body = [b"WEBP".into(), chunk(b"VP8X", &[&[0x12, 0, 0, 0], &size[..]].concat()), chunk(b"ANIM", &[0; 6])];
    for picture in pictures {
        let mut still = std::io::Cursor::new(Vec::new());
        picture.write_to(&mut still, image::ImageFormat::WebP).unwrap();
        // Its place, its size, its time, that it replaces the last frame, and the still's one chunk.
        body[2].extend(chunk(b"ANMF", &[&[0; 6], &size[..], &[100, 0, 0, 2], &still.get_ref()[12..]].concat()));
    }
    chunk(b"RIFF", &body.concat())
}

#[test]
fn a_gif_a_webp_and_a_folder_give_their_frames_with_their_transparency() {
    let folder = Folder::new();
    let sprites = [0, 1, 2].map(|frame| sprite(frame, [255, 0, 0]));
    let timed = sprites.clone().map(|picture| Frame::from_parts(picture, 0, 0, Delay::from_numer_denom_ms(100, 1)));
    GifEncoder::new(std::fs::File::create(folder.path("a.gif")).unwrap()).encode_frames(timed).unwrap();
    std::fs::write(folder.path("a.webp"), animated_webp(&sprites)).unwrap();
    std::fs::create_dir(folder.path("stills")).unwrap();
    for (index, picture) in sprites.iter().enumerate() {
        picture.save(folder.path(&format!("stills/{index}.png"))).unwrap();
    }
    for (source, flags) in [("a.gif", ""), ("a.webp", ""), ("stills", "--fps 10")] {
        let report = folder.run(&format!("chase {source} {flags} {QUICK} -o {source}-out/ --json"));
        let drawn = pictures(&folder, &format!("{source}-out"));
        assert!(report["fps"] == 10.0 && drawn.len() == 3, "{source}: {report}");
        assert!(drawn.iter().all(|frame| frame[(0, 0)][3] < 64 && frame[(25, 16)][3] > 128), "{source}");
    }
}

#[test]
fn standard_input_gives_what_its_file_does() {
    let folder = with_clip();
    // The index of this one is at its end.
    make_clip(&folder, 4, "clip.mp4");
    for name in ["clip.mkv", "clip.mp4"] {
        let piped = format!("cat {name} | TMPDIR=$PWD/tmp flames chase - {QUICK} -o piped");
        succeeds(&folder, &format!("mkdir tmp; {piped}; rmdir tmp; flames chase {name} {QUICK} -o named"));
        assert!(pictures(&folder, "piped").len() == 4 && pictures(&folder, "piped") == pictures(&folder, "named"));
    }
}

#[test]
fn a_name_is_only_ever_a_file() {
    let folder = with_clip();
    for name in ["-y", "pipe:0", "concat:a|b", "%03d 'é'.mkv", "./camera"] {
        std::fs::copy(folder.path("clip.mkv"), folder.path(name)).unwrap();
        let mut command = folder.command(&format!("chase {QUICK} --frames 1 --output=-f:%d.mp4 --"));
        let output = command.arg(name).output().unwrap();
        assert!(output.status.success(), "{name}: {}", crate::folder::said(&output));
        std::fs::rename(folder.path("-f:%d.mp4"), folder.path("out.mp4")).unwrap();
        assert!(shows_halves(&frames(&folder, "out.mp4")[0]), "{name}");
    }
}

#[test]
fn mirror_size_fps_and_the_painted_look_do_what_they_say() {
    let folder = with_clip();
    folder.run(&format!("chase clip.mkv {QUICK} --mirror --size 96 --fps 5 -o mirrored"));
    let drawn = pictures(&folder, "mirrored");
    assert!(drawn.len() == 2 && drawn[1].dimensions() == (96, 64) && shows_halves(&flip_horizontal(&drawn[1])));
    folder.run("chase clip.mkv --motif none --steps 1 --frames 1 --size 48x40 -o painted");
    let drawn = pictures(&folder, "painted");
    assert!(drawn.len() == 1 && drawn[0].dimensions() == (48, 40) && shows_halves(&drawn[0]));
}

#[test]
fn bad_input_is_refused_before_the_work() {
    let folder = with_clip();
    succeeds(&folder, "mkdir empty; echo nonsense >text.mp4");
    for (line, words) in [
        ("chase missing.mp4 -o a.mp4", &["missing.mp4"][..]),
        ("chase text.mp4 -o a.mp4", &["text.mp4"]),
        ("chase empty -o a.mp4", &["empty"]),
        ("chase - -o a.mp4 </dev/null", &["standard input is empty"]),
        ("chase clip.mkv -o a.avi", &["a.avi", ".webm"]),
        ("chase clip.mkv -o nowhere/a.mp4", &["cannot write"]),
        ("chase clip.mkv -o a.gif --fps 60", &["at most 50"]),
        ("chase clip.mkv -o a.mp4 --transparent", &["cannot be transparent"]),
        ("chase clip.mkv --save a.flame", &["must end in .flame.ron"]),
        ("chase clip.mkv -o a.mp4 --trails 2", &["--trails", "0 to 1"]),
        ("chase clip.mkv -o a.mp4 --motif none --copies 9", &["--copies", "none"]),
        ("chase clip.mkv -o a.mp4 --set nothing=1", &["--set"]),
        ("chase clip.mkv -o a.mp4 --window", &["--window", "-o"]),
        ("chase clip.mkv -o a.mp4 --stream udp://127.0.0.1:0", &["--stream", "-o"]),
        ("chase clip.mkv --stream=-y", &["-y"]),
        ("chase clip.mkv --json", &["--json", "screen"]),
        ("chase clip.mkv --size 64", &["--size", "--window"]),
        ("chase clip.mkv --transparent", &["--transparent", "screen"]),
        ("chase clip.mkv", &["light build", "-o"]),
        ("fit clip.mkv", &["clip.mkv", "flames chase"]),
    ] {
        assert_refused(&folder, &format!("flames {line}"), words);
    }
    assert_refused(&folder, "f=$(which flames); PATH= $f chase clip.mkv -o frames", &["ffmpeg"]);
}
