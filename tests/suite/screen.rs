//! A program in a real window under Xvfb. Screenshots are left in Cargo's `target/tmp`.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use image::{Rgb, RgbImage};

use crate::waiting::wait;

/// A number of the header of X's window dump format.
fn dump_field(dump: &[u8], index: usize) -> u32 {
    u32::from_be_bytes(dump[4 * index..][..4].try_into().unwrap())
}

/// Pixels follow the header and a table of colours.
fn pixel_offset(dump: &[u8], x: u32, y: u32) -> usize {
    (dump_field(dump, 0) + 12 * dump_field(dump, 19) + y * dump_field(dump, 12) + 4 * x) as usize
}

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub struct Screen {
    example: Running,
    _server: Running,
    folder: tempfile::TempDir,
    display: String,
    name: String,
    _turn: MutexGuard<'static, ()>,
}

impl Screen {
    /// Starts an example on a screen that its window fills.
    pub fn new(example: &str, backend: &str, size: &str) -> Self {
        Self::with(example, &[backend], size, Path::new(env!("CARGO_MANIFEST_DIR")))
    }

    /// With the assets that are in `root`.
    pub fn with(example: &str, arguments: &[&str], size: &str, root: &Path) -> Self {
        let mut program =
            Command::new(Path::new(env!("CARGO_BIN_EXE_flames")).with_file_name("examples").join(example));
        program.args(arguments).env("BEVY_ASSET_ROOT", root);
        Self::running(program, &format!("{example}-{}", arguments[0]), size)
    }

    pub fn running(mut program: Command, name: &str, size: &str) -> Self {
        let turn = take_turn();
        let folder = tempfile::tempdir().unwrap();
        // A server that resets when its last client leaves refuses the next one for a moment.
        let mut server = Command::new("Xvfb");
        server
            .args([
                "-displayfd",
                "1",
                "-noreset",
                "-nolisten",
                "tcp",
                "-screen",
                "0",
                &format!("{size}x24"),
                "-fbdir",
            ])
            .arg(folder.path());
        let mut server = Running(
            server.stdout(Stdio::piped()).spawn().expect("Xvfb is missing; scripts/test installs it"),
        );
        let display = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{display}");
        program.env("DISPLAY", &display).env("RUST_LOG", "error");
        let example = Running(program.spawn().expect("the examples are not built; run scripts/test"));
        Self { example, _server: server, folder, display, name: name.into(), _turn: turn }
    }

    /// Works the pointer or the keys of this screen. Returns what xdotool prints.
    pub fn xdotool(&self, words: &str) -> String {
        let output = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.display).output();
        String::from_utf8_lossy(&output.expect("xdotool is missing; scripts/test installs it").stdout).into()
    }

    /// Waits for the program to end by itself.
    pub fn wait_for_end(&mut self) -> ExitStatus {
        wait(&format!("{} ends", self.name), || self.example.0.try_wait().unwrap())
    }

    /// The screen, from its file in X's window dump format.
    pub fn shot(&self) -> RgbImage {
        let dump = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        RgbImage::from_fn(dump_field(&dump, 4), dump_field(&dump, 5), |x, y| {
            let pixel = &dump[pixel_offset(&dump, x, y)..];
            Rgb([pixel[2], pixel[1], pixel[0]])
        })
    }

    /// Waits until the program has shown so many more frames, however long they take. It is told by a mark in a corner
    /// of the screen, which each frame paints over.
    pub fn wait_for_frames(&self, count: usize) {
        const MARK: [u8; 3] = [251, 3, 247];
        let path = self.folder.path().join("Xvfb_screen0");
        let offset = pixel_offset(&std::fs::read(&path).unwrap(), 0, 0) as u64;
        let file = std::fs::File::options().read(true).write(true).open(path).unwrap();
        for _ in 0..count {
            file.write_all_at(&MARK, offset).unwrap();
            let mut pixel = MARK;
            wait("a frame is shown", || {
                file.read_exact_at(&mut pixel, offset).unwrap();
                (pixel != MARK).then_some(())
            });
        }
    }

    /// Waits for a screenshot whose score is above `least`, and keeps it.
    pub fn score_above(&mut self, least: f64, label: &str, mut score: impl FnMut(&RgbImage) -> f64) -> f64 {
        let deadline = Instant::now() + Duration::from_secs(480);
        loop {
            assert_eq!(self.example.0.try_wait().unwrap(), None, "{} has ended", self.name);
            let shot = self.shot();
            let (score, is_late) = (score(&shot), Instant::now() > deadline);
            if score > least || is_late {
                shot.save(Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}-{label}.png", self.name)))
                    .unwrap();
                assert!(!is_late, "{} scores {score:.1} dB, for {least:.1}", self.name);
                return score;
            }
            std::thread::sleep(Duration::from_millis(40));
        }
    }
}

/// Programs on a screen learn for a set time, so they take turns with the cores. So does a test that fills them for
/// minutes.
pub fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}
