//! Interrupts and kills, and `--resume` after them. No run here can end by itself before its signal comes.

use std::fs;
use std::process::Child;

use fractal_flames_engine::FlameFile;
use image::{AnimationDecoder, Rgb, RgbImage};

use crate::folder::{Folder, said};
use crate::signalling::{interrupted, send, signal_when, start};
use crate::snapshot::{assert_refused, snapshot, succeeds};
use crate::waiting::wait;

const SIGNALS: [&str; 3] = ["INT", "TERM", "KILL"];
const MOMENTS: usize = 10;
const MODEL: &str = "--layers 1 --generators 24 --resolution 24 --samples 2000";
const CHECKPOINT: &str = "out.checkpoint.flame.ron";

/// Its pool of threads is started after it has begun to catch signals.
fn is_at_work(child: &Child) -> bool {
    let mut threads = fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().flatten();
    threads.any(|thread| fs::read(thread.path().join("comm")).is_ok_and(|name| name == b"flames 0\n"))
}

fn load(folder: &Folder, name: &str) -> FlameFile {
    FlameFile::load(folder.path(name)).unwrap()
}

/// The steps of run number `run` that the checkpoint has.
fn steps(folder: &Folder, run: usize) -> u32 {
    let file = FlameFile::load(folder.path(CHECKPOINT)).ok().filter(|file| file.artworks.len() == run + 1);
    file.and_then(|file| file.checkpoint).map_or(0, |at| at.steps())
}

/// The names that a finished job must not leave behind.
fn litter(folder: &Folder) -> Vec<String> {
    let names =
        snapshot(folder.0.path()).into_keys().map(|path| path.file_name().unwrap().display().to_string());
    names.filter(|name| name.starts_with('.') || name.contains("checkpoint")).collect()
}

/// With a flat picture, which is learned at once, and a chequered one, which never is.
fn with_targets() -> Folder {
    let folder = Folder::new();
    RgbImage::from_pixel(96, 24, Rgb([90, 120, 200])).save(folder.path("flat.png")).unwrap();
    let chequered = RgbImage::from_fn(96, 24, |x, y| Rgb([255 * ((x + y) % 2) as u8, 2 * x as u8, 0]));
    chequered.save(folder.path("hard.png")).unwrap();
    folder
}

/// Stops a fit over and over in its last run, and then lets it end.
fn a_fit_outlives_signals(targets: &str, last_run: usize) {
    let folder = with_targets();
    let line =
        format!("fit {targets} {MODEL} -o out.flame.ron --image out.png --checkpoint 0.01 --resume --json");
    folder.run(&format!("{line} --steps 1"));
    let earlier = ["out.flame.ron", "out.png"].map(|name| folder.read(name));
    for signal in SIGNALS.iter().cycle().take(SIGNALS.len() * MOMENTS) {
        let before = steps(&folder, last_run);
        let child = start(&folder, &format!("{line} --steps 1e7"));
        let output = interrupted(signal, child, |_| steps(&folder, last_run) > before);
        assert!(!output.status.success() && steps(&folder, last_run) > before, "{signal}: {}", said(&output));
        assert!(["out.flame.ron", "out.png"].map(|name| folder.read(name)) == earlier, "{signal}");
        assert!(litter(&folder).len() <= 2, "{:?}", litter(&folder));
    }
    assert_eq!(load(&folder, "out.partial.flame.ron").artworks.len(), last_run + 1);
    let (saved, limit) = (load(&folder, CHECKPOINT), steps(&folder, last_run) + 5);
    let report = folder.run(&format!("{line} --steps {limit}"));
    let result = load(&folder, "out.flame.ron").artworks;
    assert!(result[..last_run] == saved.artworks[..last_run] && result[last_run] != saved.artworks[last_run]);
    assert!(last_run > 0 || report["steps"] == limit, "{report}");
    assert_eq!(litter(&folder), [""; 0]);
}

#[test]
fn a_fit_leaves_earlier_files_whole_at_any_signal_and_is_resumed() {
    a_fit_outlives_signals("hard.png", 0);
}

#[test]
fn a_sequence_leaves_earlier_files_whole_at_any_signal_and_is_resumed() {
    a_fit_outlives_signals("flat.png hard.png --until 30", 1);
}

#[test]
fn each_signal_saves_the_result_and_a_checkpoint_even_with_no_terminal_left() {
    for (signal, targets, code) in [
        ("INT", "hard.png", 0),
        ("TERM", "hard.png", 0),
        ("HUP", "hard.png", 0),
        ("INT", "hard.png flat.png", 1),
    ] {
        let folder = with_targets();
        let mut child =
            start(&folder, &format!("fit {targets} {MODEL} -o out.flame.ron --steps 1e7 --checkpoint 1e9"));
        drop(child.stderr.take());
        assert_eq!(interrupted(signal, child, is_at_work).status.code(), Some(code), "{signal}, {targets}");
        assert_eq!(load(&folder, "out.flame.ron").artworks[0].flames[0].generators.len(), 24);
        assert!(load(&folder, CHECKPOINT).checkpoint.is_some());
    }
}

#[test]
fn under_nohup_a_hang_up_is_still_ignored() {
    let folder = with_targets();
    let mut command = Command::new("nohup");
    command.arg(crate::program()).args(["fit", "hard.png", "--steps", "1e7"]).current_dir(&folder.0);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait("it works", || is_at_work(&child).then_some(()));
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    // The lowest bit is that of SIGHUP.
    assert_eq!(u64::from_str_radix(ignored.trim(), 16).unwrap() & 1, 1);
}

#[test]
fn the_checkpoint_of_another_target_or_other_settings_is_refused() {
    let folder = with_targets();
    let line = format!("fit hard.png {MODEL} --mask shapes.png -o out.flame.ron --resume --steps");
    interrupted("INT", start(&folder, &format!("{line} 1e7")), is_at_work);
    for (from, to, cause) in [
        ("hard.png", "flat.png", "other files"),
        ("hard.png", "hard.png flat.png", "other files"),
        ("shapes.png", "flat.png", "another --mask"),
        ("--layers 1", "--layers 2", "--layers 1"),
        ("--resume", "--resume --seed 5", "no --seed"),
    ] {
        assert_refused(&folder, &format!("flames {} 3", line.replace(from, to)), &[CHECKPOINT, cause]);
    }
    let respelled = line.replace("hard.png", "moved.png").replace("2000", "2e3 --seed 0 --threads 1");
    assert!(succeeds(&folder, &format!("mv hard.png moved.png; flames {respelled} 3")).contains("resuming"));
}

#[test]
fn a_checkpoint_that_records_no_command_is_resumed_with_a_warning() {
    let folder = Folder::new();
    fs::copy(
        crate::repository().join("tests/fixtures/checkpoint-1.flame.ron"),
        folder.path("shapes.checkpoint.flame.ron"),
    )
    .unwrap();
    assert!(
        succeeds(&folder, "flames fit shapes.png --resume --steps 502")
            .contains("does not record its command")
    );
    assert_eq!(load(&folder, "shapes.flame.ron").artworks[0].flames[0].name, "leader");
}

/// A little more than one part, so that two are joined.
const FRAMES: usize = 130;
const ANIMATE: &str = "animate warp-palette.flame --size 32 --quality 1 --blur 0 --method sample";

/// The frames that are in a checkpoint, or in its first part.
fn kept_frames(folder: &Folder, output: &str) -> usize {
    let checkpoint = folder.path(&format!("{output}.checkpoint"));
    let has_part =
        ["mp4", "gif"].iter().any(|ending| checkpoint.join("part-000000").with_extension(ending).exists());
    let is_kept = |frame: &usize| checkpoint.join(format!("frames/frame-{frame:06}.png")).is_file();
    (0..FRAMES).rfind(is_kept).map_or(0, |last| last + 1).max(if has_part { 120 } else { 0 })
}

/// The bytes of a video, or of a folder's frames.
fn contents(folder: &Folder, output: &str) -> Vec<Vec<u8>> {
    let path = folder.path(output);
    if path.is_dir() { snapshot(&path).into_values().collect() } else { vec![folder.read(output)] }
}

/// Stops a video over and over, and then lets it end. Returns the folder.
fn a_video_outlives_signals(ending: &str, flags: &str, signals: usize) -> Folder {
    let (folder, output) = (Folder::with_cases(&["warp-palette.flame", "thump.wav"]), format!("out{ending}"));
    let line = format!("{ANIMATE} {flags} -o {output} --resume --json --frames");
    folder.run(&format!("{line} 3 --seed 1"));
    let earlier = contents(&folder, &output);

    // An endless run gives the checkpoint's record, which is then made that of a short one.
    let stopped =
        interrupted("INT", start(&folder, &format!("{line} 100000")), |_| kept_frames(&folder, &output) > 0);
    assert!(said(&stopped).contains("of 100000 frames are saved in out."), "{}", said(&stopped));
    assert_refused(
        &folder,
        &format!("flames {line} {FRAMES}"),
        &["checkpoint of another command", "--frames 100000"],
    );
    // The run looks for each frame in its checkpoint, so it waits at this pipe, and cannot end.
    let barrier = format!("{output}.checkpoint/frames/frame-{:06}.png", FRAMES - 1);
    let checkpoint = format!(
        "cd {output}.checkpoint; sed -i s/100000/{FRAMES}/ command.json; rm -f part-* frames/*; cd .."
    );
    succeeds(&folder, &format!("{checkpoint}; mkfifo {barrier}"));

    for (number, signal) in SIGNALS.iter().cycle().take(signals).enumerate() {
        let mut child = start(&folder, &format!("{line} {FRAMES}"));
        let moment = (number + 1) * (FRAMES - 1) / signals;
        signal_when(signal, &mut child, |child| is_at_work(child) && kept_frames(&folder, &output) >= moment);
        let status = wait("its end", || {
            drop(fs::File::options().read(true).write(true).open(folder.path(&barrier)).unwrap());
            child.try_wait().unwrap()
        });
        assert!(!status.success() && contents(&folder, &output) == earlier, "{signal} at {moment}");
    }
    fs::remove_file(folder.path(&barrier)).unwrap();
    let report = folder.run(&format!("{line} {FRAMES}"));
    assert_eq!((&report["drawn"], &report["skipped"]), (&1.into(), &(FRAMES - 1).into()));
    assert_eq!(litter(&folder), [""; 0]);
    folder.run(&format!("{ANIMATE} {flags} -o unbroken{ending} --frames {FRAMES}"));
    assert!(contents(&folder, &output) == contents(&folder, &format!("unbroken{ending}")));
    folder
}

#[test]
fn an_mp4_leaves_the_earlier_one_whole_at_any_signal_and_is_resumed() {
    let folder = a_video_outlives_signals(".mp4", "--audio thump.wav", SIGNALS.len() * MOMENTS);
    let probe = "ffprobe -v error -select_streams v -show_entries frame=pts_time -of default=nw=1:nk=1";
    let times = |name: &str| -> Vec<f64> {
        let text = String::from_utf8(folder.shell(&format!("{probe} {name}")).stdout).unwrap();
        text.lines().map(|line| line.parse().unwrap()).collect()
    };
    let whole = times("out.mp4");
    assert!(whole.len() == FRAMES && !times("out.partial.mp4").is_empty());
    assert!(
        whole.iter().zip(0..).all(|(time, frame)| (time - f64::from(frame) / 30.0).abs() < 1e-4),
        "{whole:?}"
    );
}

#[test]
fn a_gif_leaves_the_earlier_one_whole_at_any_signal_and_is_resumed() {
    let folder = a_video_outlives_signals(".gif", "", MOMENTS);
    let gif = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(folder.read("out.gif"))).unwrap();
    assert_eq!(gif.into_frames().collect_frames().unwrap().len(), FRAMES);
    assert!(folder.read("out.gif").windows(11).any(|bytes| bytes == b"NETSCAPE2.0"), "it does not loop");
}

#[test]
fn a_folder_of_frames_is_left_whole_at_any_signal_and_is_resumed() {
    a_video_outlives_signals("", "", MOMENTS);
}

#[test]
fn ctrl_c_leaves_only_whole_frames_in_a_new_folder_and_says_how_many() {
    let folder = Folder::with_cases(&["warp-palette.flame"]);
    let line = format!("{ANIMATE} --frames 1e5 -o video --resume");
    let count = || folder.path("video").read_dir().map_or(0, Iterator::count);
    let mut first_written = Vec::new();
    for _ in 0..2 {
        let before = count();
        let output = interrupted("INT", start(&folder, &line), |_| count() > before + 3);
        assert!(
            output.status.code() == Some(1)
                && said(&output).contains(&format!("interrupted; {} of", count()))
        );
        (0..count())
            .for_each(|index| assert_eq!(folder.picture(&format!("video/frame-{index:06}.png")).width(), 32));
        first_written.push(folder.path("video/frame-000000.png").metadata().unwrap().modified().unwrap());
    }
    assert_eq!(first_written[0], first_written[1]);
}

#[test]
fn temporary_files_that_kills_leave_do_not_pile_up() {
    let folder = Folder::with_cases(&["pack.flame"]);
    // Past this limit, a write kills the process.
    for _ in 0..3 {
        assert_eq!(
            folder.shell("ulimit -c 0 -f 1; exec flames convert pack.flame -o a.flame").status.code(),
            None
        );
        assert_eq!(litter(&folder).len(), 1);
    }
    folder.run("convert pack.flame -o a.flame");
    assert_eq!(litter(&folder), [""; 0]);
}
