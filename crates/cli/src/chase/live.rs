//! Following a source in real time: a camera, or whatever is sent to a `--stream`. Frames that come while an earlier
//! one is learned are skipped, and the outputs repeat the latest picture to keep the clock's time.

use std::time::{Duration, Instant};

use fractal_flames_engine::FlameError;
use fractal_flames_engine::format::{LiveVideo, VideoSource};
use image::RgbaImage;

use super::follower::Follower;
use super::outputs::Outputs;
use super::{Job, Summary, USUAL_FPS, sound_file};
use crate::interrupt::is_interrupted;
use crate::{Result, stdio};

/// The wait when there is no new frame. It is short against a frame's time.
const PAUSE: Duration = Duration::from_millis(4);
/// If writing the frames that are due takes longer than this, the encoder cannot keep up.
const LONGEST_CATCHING_UP: Duration = Duration::from_secs(2);

/// Warns of a trouble once, however long it lasts.
#[derive(Default)]
struct Notice(Option<FlameError>);

impl Notice {
    fn update(&mut self, trouble: Option<FlameError>) {
        if let Some(new) = trouble.as_ref().filter(|_| trouble != self.0) {
            say!("warning: {new}");
        }
        self.0 = trouble;
    }
}

struct Source {
    video: LiveVideo,
    notice: Notice,
    has_ended: bool,
}

impl Source {
    /// The latest frame, if it is new.
    fn take_frame(&mut self) -> Option<RgbaImage> {
        // This is asked first, so that no frame can come between the two questions and be missed.
        let has_ended = self.video.has_ended();
        let frame = self.video.take_frame();
        self.has_ended = has_ended && frame.is_none();
        frame
    }
}

/// Says how many frames the outputs should have by now.
struct Clock {
    /// When the first was written.
    start: Option<Instant>,
    fps: f64,
    /// Frames that there was no time to write.
    dropped: usize,
}

impl Clock {
    fn frames_due(&mut self) -> usize {
        (self.start.get_or_insert_with(Instant::now).elapsed().as_secs_f64() * self.fps) as usize + 1 - self.dropped
    }

    /// Writes the latest picture as often as is due. Returns whether more are wanted.
    fn keep_time(&mut self, outputs: &mut Outputs, most_frames: Option<u64>) -> Result<bool> {
        let (due, began) = (self.frames_due(), Instant::now());
        while outputs.frames() < due {
            outputs.write_frame()?;
            if most_frames == Some(outputs.frames() as u64) || outputs.is_closed() || is_interrupted() {
                return Ok(false);
            }
            if began.elapsed() > LONGEST_CATCHING_UP {
                if self.dropped == 0 {
                    say!("warning: frames are lost, as they are written too slowly; lower --size or --fps");
                }
                self.dropped += self.frames_due() - outputs.frames();
                break;
            }
        }
        Ok(!is_interrupted())
    }
}

pub fn follow(job: &mut Job, source: VideoSource) -> Result<Summary> {
    let (name, sound_of) = (&job.flags.source, sound_file(&source));
    let video = LiveVideo::start(source, job.flags.read_options(), true);
    let mut source = Source { video, notice: Notice::default(), has_ended: false };
    let first = loop {
        if let Some(frame) = source.take_frame() {
            break frame;
        }
        match source.video.trouble() {
            Some(error) if source.has_ended => return Err(stdio::renamed(error, name).into()),
            _ if source.has_ended => return Err(format!("{}: it has no frames", name.display()).into()),
            _ if is_interrupted() => return Err(format!("{}: interrupted before its first frame", name.display()).into()),
            // Only a camera is tried again. Any other source is about to end, with this as its error.
            trouble => source.notice.update(trouble.filter(|_| job.flags.camera().is_some())),
        }
        std::thread::sleep(PAUSE);
    };
    let fps = job.flags.fps.or(source.video.fps()).unwrap_or(USUAL_FPS);
    let (mut follower, mut outputs) = job.begin(&first, fps, sound_of.as_deref())?;
    let outcome = follow_to_end(job, &mut source, &mut follower, &mut outputs, fps);
    // The camera is free, and its light is off, while the files are finished.
    drop(source);
    // Ctrl-C is the usual end, even if it has cut a drawing short.
    let is_stopped = is_interrupted() && outputs.frames() > 0;
    outputs.finish(if is_stopped { Ok(()) } else { outcome }, None)
}

fn follow_to_end(
    job: &mut Job,
    source: &mut Source,
    follower: &mut Follower,
    outputs: &mut Outputs,
    fps: f32,
) -> Result<()> {
    let mut clock = Clock { start: None, fps: fps.into(), dropped: 0 };
    let (mut is_learning, mut last_given, mut stream_notice) = (true, Instant::now(), Notice::default());
    loop {
        let flames = is_learning.then(|| follower.flames(&mut job.runner)).transpose()?;
        let next = source.take_frame();
        is_learning = next.is_some();
        if let Some(frame) = next {
            follower.give(&frame, std::mem::replace(&mut last_given, Instant::now()).elapsed().as_secs_f32())?;
        }
        match flames {
            Some(flames) => outputs.show(flames, |still| follower.draw(&mut job.runner, still))?,
            None => std::thread::sleep(PAUSE),
        }
        source.notice.update(source.video.trouble());
        stream_notice.update(outputs.stream_trouble());
        if !clock.keep_time(outputs, job.flags.frames)? || source.has_ended {
            return Ok(());
        }
    }
}
