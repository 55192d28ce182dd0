//! Reading, writing and streaming videos. ffmpeg makes the clips.

use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use bevy_math::UVec2;
use fractal_flames_engine::format::{
    Broadcast, LiveVideo, ReadOptions, Sound, Video, VideoPart, VideoReader, VideoSource,
};
use image::codecs::gif::GifEncoder;
use image::{Delay, Frame, Rgba, RgbaImage};
use tempfile::TempDir;

/// Two seconds, in 20 frames.
const CLIP: &str = "-f lavfi -i testsrc=s=64x48:r=10:d=2";

struct Clips(TempDir);

impl Clips {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn make(&self, name: &str, arguments: &str) -> PathBuf {
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.current_dir(&self.0).args(["-v", "error"]).args(arguments.split(' ')).arg(self.path(name));
        let output = ffmpeg.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        self.path(name)
    }
}

fn open(path: &Path, options: ReadOptions) -> VideoReader {
    VideoReader::open(VideoSource::File(path.into()), options).unwrap()
}

fn frames(reader: &mut VideoReader) -> Vec<RgbaImage> {
    let size = reader.size;
    let all: Vec<_> = std::iter::from_fn(|| reader.next_frame(|| true).unwrap()).collect();
    assert!(all.iter().all(|frame| UVec2::from(frame.dimensions()) == size));
    all
}

fn reds(path: &Path) -> Vec<u8> {
    frames(&mut open(path, ReadOptions::default())).iter().map(|frame| frame[(0, 0)][0]).collect()
}

fn red(level: u8) -> RgbaImage {
    RgbaImage::from_pixel(32, 24, Rgba([level, 0, 0, 255]))
}

fn refusal(path: &Path) -> String {
    VideoReader::open(VideoSource::File(path.into()), ReadOptions::default()).err().unwrap().to_string()
}

/// The limit only keeps a failure from hanging.
fn eventually<T>(mut found: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = found() {
            return value;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn unusual_videos_have_the_size_rate_and_length_that_a_player_shows() {
    let clips = Clips::new();
    for (name, arguments, size, fps, count) in [
        ("-a:b%d.mp4", CLIP, (64, 48), 10.0, 20),
        (
            "odd.mkv",
            &format!("{CLIP} -s 33x17 -vf setsar=1 -aspect 33:17 -c:v ffv1 -pix_fmt yuv444p10le"),
            (33, 17),
            10.0,
            20,
        ),
        ("wide.mp4", &format!("{CLIP} -vf setsar=2"), (128, 48), 10.0, 20),
        ("one.mp4", &format!("{CLIP} -frames:v 1"), (64, 48), 10.0, 1),
        ("ntsc.mp4", "-f lavfi -i testsrc=s=64x48:r=24000/1001 -frames:v 12", (64, 48), 24000.0 / 1001.0, 12),
        ("gap.mkv", &format!("{CLIP} -vf select='not(between(n,8,12))'"), (64, 48), 10.0, 20),
    ] {
        let path = clips.make(name, arguments);
        let mut reader = open(&path, ReadOptions::default());
        assert!(VideoSource::is_video(&path), "{name}");
        assert!((reader.fps - fps).abs() < 1e-4, "{name}: {}", reader.fps);
        assert_eq!((reader.size, reader.frames), (size.into(), Some(count)), "{name}");
        assert_eq!(frames(&mut reader).len(), count, "{name}");
    }
}

#[test]
fn a_phone_video_is_turned_upright() {
    let clips = Clips::new();
    let mut bytes = fs::read(clips.make("flat.mp4", CLIP)).unwrap();
    // No one flag sets a rotation in every ffmpeg. The track's matrix is 44 bytes after the name of its header.
    let at = bytes.windows(4).rposition(|name| name == b"tkhd").unwrap() + 44;
    let quarter_turn = [0, 1 << 16, 0, -1 << 16, 0].map(i32::to_be_bytes);
    bytes[at..at + 20].copy_from_slice(quarter_turn.as_flattened());
    fs::write(clips.path("phone.mp4"), bytes).unwrap();
    assert_eq!(open(&clips.path("phone.mp4"), ReadOptions::default()).size, UVec2::new(48, 64));
}

#[test]
fn options_shrink_resample_and_mirror() {
    let clips = Clips::new();
    let path = clips.make("clip.mp4", CLIP);
    let options = ReadOptions { long_side: Some(32), fps: Some(5.0), ..ReadOptions::default() };
    let plain = frames(&mut open(&path, options));
    assert_eq!((plain.len(), plain[0].dimensions()), (10, (32, 24)));
    let mirrored = frames(&mut open(&path, ReadOptions { is_mirrored: true, ..options }));
    assert_eq!(mirrored[3], image::imageops::flip_horizontal(&plain[3]));
    assert_eq!(open(&path, ReadOptions { long_side: Some(999), ..options }).size, UVec2::new(64, 48));
}

#[test]
fn a_video_that_changes_its_size_keeps_the_first() {
    let clips = Clips::new();
    let parts =
        [clips.make("a.ts", CLIP), clips.make("b.ts", &format!("{CLIP} -s 32x32 -output_ts_offset 2"))];
    fs::write(clips.path("both.ts"), parts.map(|part| fs::read(part).unwrap()).concat()).unwrap();
    let mut reader = open(&clips.path("both.ts"), ReadOptions::default());
    assert_eq!(reader.size, UVec2::new(64, 48));
    assert!(frames(&mut reader).len() >= 38);
}

#[test]
fn a_video_that_is_cut_off_gives_its_frames_and_says_where_it_ends() {
    let clips = Clips::new();
    for (name, flags) in [("cut.mp4", "-g 1 -movflags +faststart"), ("cut.mkv", "-g 1")] {
        let path = clips.make(name, &format!("{CLIP} {flags}"));
        let bytes = fs::read(&path).unwrap();
        fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
        let (mut reader, mut count) = (open(&path, ReadOptions::default()), 0);
        let error = loop {
            match reader.next_frame(|| true) {
                Ok(frame) => count += frame.map(|_| 1).expect("it ends as if it were whole"),
                Err(error) => break error.to_string(),
            }
        };
        assert!((5..15).contains(&count), "{name}: {count}");
        let place = format!("after frame {count}, at {:.1} of 2.0 seconds", f64::from(count) / 10.0);
        assert!(error.contains(name) && error.contains(&place), "{error}");
    }
}

#[test]
fn what_is_no_video_is_refused_with_its_cause() {
    let clips = Clips::new();
    fs::write(clips.path("empty.mp4"), "").unwrap();
    fs::write(clips.path("words.mkv"), "These are only words.").unwrap();
    fs::create_dir(clips.path("folder")).unwrap();
    clips.make("sound.m4a", "-f lavfi -i sine=d=0.2");
    for (name, cause) in [
        ("empty.mp4", "is empty"),
        ("words.mkv", "cannot be read"),
        ("folder", "no pictures"),
        ("sound.m4a", "no video track"),
    ] {
        let error = refusal(&clips.path(name));
        assert!(error.contains(name) && error.contains(cause) && !error.contains('\n'), "{error}");
        assert!(!VideoSource::is_video(&clips.path(name)), "{name}");
    }
    assert!(VideoSource::File(clips.path("missing.mp4")).check().is_err());
}

#[test]
fn a_playlist_in_disguise_stays_off_the_network() {
    let (clips, server) = (Clips::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = server.local_addr().unwrap();
    let list =
        format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nhttp://{address}/a.ts\n#EXT-X-ENDLIST\n");
    fs::write(clips.path("list.m3u8"), &list).unwrap();
    server.set_nonblocking(true).unwrap();
    for source in [VideoSource::File(clips.path("list.m3u8")), VideoSource::Pipe(Box::new(Cursor::new(list)))]
    {
        let is_unasked = || server.accept().is_err() || panic!("ffmpeg has connected");
        assert!(VideoReader::open_while(source, ReadOptions::default(), is_unasked).is_err());
        assert!(is_unasked());
    }
}

#[test]
fn sound_that_starts_late_stays_in_step_from_a_file_and_from_a_pipe() {
    let clips = Clips::new();
    let options = ReadOptions { keeps_sound: true, ..ReadOptions::default() };
    let late = clips.make("late.mkv", &format!("{CLIP} -itsoffset 1 -f lavfi -i sine=d=1 -c:a pcm_s16le"));
    let silent = clips.make("silent.mkv", CLIP);
    let file = |path: &Path| VideoSource::File(path.into());
    let pipe = |path: &Path| VideoSource::Pipe(Box::new(File::open(path).unwrap()));
    for [late, silent] in [[file(&late), file(&silent)], [pipe(&late), pipe(&silent)]] {
        let mut reader = VideoReader::open(late, options).unwrap();
        assert_eq!(frames(&mut reader).len(), 20);
        let sound = reader.sound().unwrap().unwrap();
        let quiet = sound.samples().unwrap().position(|sample| sample.abs() > 0.05).unwrap();
        assert!((quiet as f64 / f64::from(sound.rate) - 1.0).abs() < 0.02, "{quiet}");

        let mut reader = VideoReader::open(silent, options).unwrap();
        assert_eq!(frames(&mut reader).len(), 20);
        assert!(reader.sound().unwrap().is_none());
    }
}

#[test]
fn only_what_cannot_be_read_in_order_needs_seeking() {
    let clips = Clips::new();
    for (name, flags, needs) in [
        ("a.mp4", "-an", true),
        ("a.gif", "-an", true),
        ("b.mp4", "-movflags empty_moov", false),
        ("a.mkv", "-an", false),
    ] {
        let bytes = fs::read(clips.make(name, &format!("{CLIP} {flags}"))).unwrap();
        assert_eq!(VideoSource::needs_seeking(&bytes[..bytes.len().min(VideoSource::HEAD)]), needs, "{name}");
    }
}

#[test]
fn a_folder_is_read_in_natural_order_at_the_size_of_its_first_frame() {
    let clips = Clips::new();
    for (name, level) in [("f10.png", 30), ("f2.png", 20), ("F001.png", 10), (".f0.png", 99)] {
        red(level).save(clips.path(name)).unwrap();
    }
    RgbaImage::from_pixel(7, 9, Rgba([40, 0, 0, 255])).save(clips.path("f11.png")).unwrap();
    fs::write(clips.path("notes.txt"), "no frame").unwrap();
    assert_eq!(reds(clips.0.path()), [10, 20, 30, 40]);
    assert_eq!(reds(&clips.path("f2.png")), [20]);
    assert!(!VideoSource::is_video(&clips.path("f2.png")));
}

#[test]
fn an_animation_keeps_its_timing() {
    let clips = Clips::new();
    let shown = |(level, delay)| Frame::from_parts(red(level), 0, 0, Delay::from_numer_denom_ms(delay, 1));
    let gif = clips.path("uneven.gif");
    GifEncoder::new(File::create(&gif).unwrap())
        .encode_frames([(10, 50), (20, 150), (30, 0)].map(shown))
        .unwrap();
    assert_eq!(open(&gif, ReadOptions::default()).fps, 20.0);
    assert_eq!(reds(&gif), [10, 20, 20, 20, 30, 30]);

    let webp = clips.make("even.webp", &format!("{CLIP} -c:v libwebp -lossless 1"));
    let mut reader = open(&webp, ReadOptions::default());
    assert_eq!((reader.fps, frames(&mut reader).len()), (10.0, 20));
    assert!(VideoSource::is_video(&gif) && VideoSource::is_video(&webp));
}

#[test]
fn cameras_are_known_by_name() {
    let named = ["camera", "camera:2", "./camera", "camera.mp4", "camera:-1"];
    assert_eq!(
        named.map(|name| VideoSource::camera_named(name.as_ref())),
        [Some(0), Some(2), None, None, None]
    );
}

#[test]
fn webm_and_mov_keep_alpha_odd_sizes_and_sound_when_their_parts_are_joined() {
    let (clips, size, color) = (Clips::new(), UVec2::new(33, 17), [200, 100, 50, 128]);
    let sound = Sound::open(&clips.make("tone.wav", "-f lavfi -i sine=d=3")).unwrap();
    for extension in ["webm", "mov"] {
        let parts = ["a", "b"].map(|name| {
            let path = clips.path(name).with_extension(extension);
            let mut video = Video::new(&path, size, 10.0, false).unwrap();
            for index in 0..5 {
                video.add_pixels(index, RgbaImage::from_pixel(size.x, size.y, Rgba(color)).into()).unwrap();
            }
            video.finish().unwrap();
            VideoPart { path, frames: 5 }
        });
        let whole = clips.path("whole").with_extension(extension);
        Video::join(&parts, &whole, 10.0, Some(&sound)).unwrap();
        let mut reader = open(&whole, ReadOptions { keeps_sound: true, ..ReadOptions::default() });
        let read = frames(&mut reader);
        assert_eq!((reader.size, read.len()), (size, 10), "{extension}");
        for pixel in read.iter().map(|frame| frame[(16, 8)].0) {
            assert!(
                pixel.iter().zip(color).all(|(got, put)| got.abs_diff(put) <= 5),
                "{extension}: {pixel:?}"
            );
        }
        assert!((reader.sound().unwrap().unwrap().seconds - 1.0).abs() < 0.1, "{extension}");
    }
}

#[test]
fn a_live_video_ends_on_its_last_frame_or_loops() {
    let clips = Clips::new();
    red(10).save(clips.path("1.png")).unwrap();
    red(20).save(clips.path("2.png")).unwrap();
    let start =
        |path: &Path, loops| LiveVideo::start(VideoSource::File(path.into()), ReadOptions::default(), loops);

    let once = start(clips.0.path(), false);
    eventually(|| once.has_ended().then_some(()));
    assert_eq!((once.take_frame(), once.fps(), once.trouble()), (Some(red(20)), Some(30.0), None));
    assert_eq!(once.take_frame(), None);

    let looping = start(clips.0.path(), true);
    for level in [20, 10, 20] {
        eventually(|| looping.take_frame().filter(|frame| *frame == red(level)));
    }
    assert!(!looping.has_ended());

    let missing = start(&clips.path("missing.mp4"), true);
    assert!(eventually(|| missing.trouble()).to_string().contains("missing.mp4"));
}

#[test]
fn only_streaming_urls_are_allowed_and_no_message_has_a_secret() {
    for url in [
        "-y",
        "out.flv",
        "file:///tmp/SECRET",
        "concat:a|b",
        "example.invalid/live/SECRET",
        "http://me:SECRET@example.invalid",
        "http://me:SECRET/x@example.invalid",
        "rtmp:///SECRET",
        "rtmp://example.invalid/SECRET swfUrl=x",
    ] {
        let error = Broadcast::check(url).unwrap_err().to_string();
        assert!(error.contains("cannot stream") && !error.contains("SECRET"), "{error}");
    }
    assert_eq!(Broadcast::check("rtmps://example.invalid/live/key"), Ok(()));
}

#[test]
fn a_broadcast_repeats_its_picture_and_connects_again() {
    let (clips, server) = (Clips::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let url = format!("tcp://{}/SECRET", server.local_addr().unwrap());
    let sound = clips.make("tone.wav", "-f lavfi -i sine=d=0.3");
    let broadcast = Broadcast::start(&url, 30.0, Some(sound)).unwrap();
    broadcast.show(red(200));
    server.set_nonblocking(true).unwrap();
    drop(eventually(|| server.accept().ok()));
    let trouble = eventually(|| broadcast.trouble()).to_string();
    assert!(trouble.contains("127.0.0.1") && !trouble.contains("SECRET"), "{trouble}");

    let (mut connection, _) = eventually(|| server.accept().ok());
    connection.set_nonblocking(false).unwrap();
    let mut received = vec![0; 20_000];
    connection.read_exact(&mut received).unwrap();
    broadcast.finish();
    // The stream may be reset, not closed.
    let _ = connection.read_to_end(&mut received);
    fs::write(clips.path("received.ts"), received).unwrap();
    let levels = reds(&clips.path("received.ts"));
    assert!(levels.len() > 2 && levels.iter().all(|level| level.abs_diff(200) <= 5), "{levels:?}");
}
