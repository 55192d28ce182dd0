//! The examples, in real windows under Xvfb. Their screenshots are left in Cargo's `target/tmp`.

use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use image::{Rgb, RgbImage};

use crate::pictures::psnr;

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

struct Screen {
    example: Running,
    _server: Running,
    folder: tempfile::TempDir,
    name: String,
    _turn: MutexGuard<'static, ()>,
}

impl Screen {
    /// Starts an example on a screen that its window fills.
    fn new(example: &str, backend: &str, size: &str) -> Self {
        // They learn for a set time, so they take turns with the cores.
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let folder = tempfile::tempdir().unwrap();
        let mut server = Command::new("Xvfb");
        server
            .args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", &format!("{size}x24"), "-fbdir"])
            .arg(folder.path());
        let mut server = Running(
            server.stdout(Stdio::piped()).spawn().expect("Xvfb is missing; scripts/test installs it"),
        );
        let display = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let mut program =
            Command::new(Path::new(env!("CARGO_BIN_EXE_flames")).with_file_name("examples").join(example));
        program
            .arg(backend)
            .env("DISPLAY", format!(":{display}"))
            .env("BEVY_ASSET_ROOT", env!("CARGO_MANIFEST_DIR"));
        let running =
            program.env("RUST_LOG", "error").spawn().expect("the examples are not built; run scripts/test");
        Self {
            example: Running(running),
            _server: server,
            folder,
            name: format!("{example}-{backend}"),
            _turn: turn,
        }
    }

    /// The screen, from its file in X's window dump format.
    fn shot(&self) -> RgbImage {
        let dump = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(dump[4 * index..][..4].try_into().unwrap());
        RgbImage::from_fn(field(4), field(5), |x, y| {
            let pixel = &dump[(field(0) + 12 * field(19) + y * field(12) + 4 * x) as usize..];
            Rgb([pixel[2], pixel[1], pixel[0]])
        })
    }

    /// Waits for a screenshot whose score is above `least`, and keeps it.
    fn score_above(&mut self, least: f64, label: &str, score: impl Fn(&RgbImage) -> f64) -> f64 {
        let deadline = Instant::now() + Duration::from_secs(240);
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

/// How alike the two halves are, once both show something.
fn likeness(shot: &RgbImage) -> f64 {
    let half = shot.width() / 2;
    let halves = [0, half].map(|x| image::imageops::crop_imm(shot, x, 0, half, shot.height()).to_image());
    let is_blank = |half: &RgbImage| half.pixels().collect::<HashSet<_>>().len() < 50;
    if halves.iter().any(is_blank) { 0.0 } else { psnr(&halves[0], &halves[1], 45) }
}

#[test]
fn the_live_example_converges_on_its_target() {
    for backend in ["cpu", "gpu"] {
        let mut screen = Screen::new("learn_live", backend, "900x300");
        let early = screen.score_above(0.0, "early", likeness);
        screen.score_above((early + 2.0).max(23.0), "late", likeness);
    }
}

#[test]
fn the_bent_fern_recovers_its_shape() {
    for backend in ["cpu", "gpu"] {
        let mut screen = Screen::new("fern", backend, "720x360");
        screen.score_above(0.0, "early", likeness);
        screen.score_above(34.0, "late", likeness);
    }
}

#[test]
fn the_sprite_shows_the_saved_flame() {
    let target = image::open("assets/chelsea.jpg").unwrap().into_rgb8();
    for backend in ["cpu", "gpu"] {
        Screen::new("sprite", backend, "800x532").score_above(26.0, "shown", |shot| psnr(shot, &target, 45));
    }
}
