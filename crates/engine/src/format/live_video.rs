//! A source that plays by itself, for an app that must never wait.

use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use image::RgbaImage;
use web_time::Instant;

use super::ffmpeg::POLL;
use super::{ReadOptions, VideoReader, VideoSource};
use crate::error::{FlameError, Result};
use crate::sync::lock;

/// The seconds between two tries of a camera.
const RETRY_SECONDS: f64 = 2.0;

#[derive(Default)]
struct State {
    frame: Option<RgbaImage>,
    fps: Option<f32>,
    trouble: Option<FlameError>,
    has_ended: bool,
}

/// A video or a camera that plays on a thread of its own. Dropping it ends that thread and its ffmpeg.
pub struct LiveVideo(Arc<Mutex<State>>);

impl LiveVideo {
    /// Starts to play. A file is paced by the clock, and starts again at its end if it `loops`. A camera that
    /// fails is tried again every two seconds.
    pub fn start(source: VideoSource, options: ReadOptions, loops: bool) -> Self {
        let state = Arc::new(Mutex::default());
        let options = ReadOptions { keeps_sound: false, ..options };
        let player = Player { state: Arc::downgrade(&state), options, start: None, played: 0.0 };
        let thread = std::thread::Builder::new().name("live video".into());
        if let Err(error) = thread.spawn(move || player.run(source, loops)) {
            let trouble = Some(FlameError::Io(format!("a video cannot be played here: {error}")));
            *lock(&state) = State { trouble, has_ended: true, ..State::default() };
        }
        Self(state)
    }

    /// The latest frame, if it has not been taken yet.
    pub fn take_frame(&self) -> Option<RgbaImage> {
        lock(&self.0).frame.take()
    }

    /// The source's rate, once it has given a frame.
    pub fn fps(&self) -> Option<f32> {
        lock(&self.0).fps
    }

    /// What is wrong. It stays the same for as long as one outage lasts.
    pub fn trouble(&self) -> Option<FlameError> {
        lock(&self.0).trouble.clone()
    }

    /// Whether no more frames will come. That is never so for a camera.
    pub fn has_ended(&self) -> bool {
        lock(&self.0).has_ended
    }
}

/// The thread's side. It ends when the state has no owner.
struct Player {
    state: Weak<Mutex<State>>,
    options: ReadOptions,
    /// When the first frame was shown. One clock runs through all rounds of a loop, so that they keep their beat.
    start: Option<Instant>,
    /// The seconds of video since then.
    played: f64,
}

impl Player {
    fn run(mut self, source: VideoSource, loops: bool) {
        match source {
            VideoSource::Camera(number) => {
                while self.goes_on() {
                    self.play(VideoSource::Camera(number));
                    self.wait(Instant::now(), RETRY_SECONDS);
                }
            }
            VideoSource::File(path) if loops && (path.is_file() || path.is_dir()) => loop {
                match self.play(VideoSource::File(path.clone())) {
                    0 => break,
                    // A still picture stays, and need not be read again.
                    1 => return,
                    _ => {}
                }
            },
            once => _ = self.play(once),
        }
        self.update(|state| state.has_ended = true);
    }

    /// Plays a source once, and returns the number of its frames.
    fn play(&mut self, source: VideoSource) -> usize {
        let (is_camera, mut frames) = (matches!(source, VideoSource::Camera(_)), 0);
        let play = || -> Result<()> {
            let mut reader = VideoReader::open_while(source, self.options, || self.goes_on())?;
            while let Some(frame) = reader.next_frame(|| self.goes_on())? {
                if !is_camera {
                    let start = *self.start.get_or_insert_with(Instant::now);
                    self.wait(start, self.played);
                    self.played += f64::from(reader.fps).recip();
                }
                frames += 1;
                self.update(|state| {
                    (state.frame, state.fps) = (Some(frame), Some(reader.fps));
                    // A file's damage is still there in its next round.
                    state.trouble.take_if(|_| is_camera);
                });
            }
            Ok(())
        };
        if let Err(error) = play() {
            self.update(|state| _ = state.trouble.get_or_insert(error));
        }
        frames
    }

    fn goes_on(&self) -> bool {
        self.state.strong_count() > 0
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        if let Some(state) = self.state.upgrade() {
            change(&mut lock(&state));
        }
    }

    /// Until so many seconds after `start`.
    fn wait(&self, start: Instant, seconds: f64) {
        while let left = seconds - start.elapsed().as_secs_f64()
            && left > 0.0
            && self.goes_on()
        {
            std::thread::sleep(Duration::from_secs_f64(left.min(POLL.as_secs_f64())));
        }
    }
}
