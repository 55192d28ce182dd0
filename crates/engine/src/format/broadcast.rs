//! Sends pictures to a streaming server or another program, through ffmpeg.
//!
//! A URL may hold a stream key or a password. So a message has only its scheme and host, and none of ffmpeg's words.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{TrySendError, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use bevy_math::UVec2;
use image::RgbaImage;
use web_time::Instant;

use super::Sound;
use super::ffmpeg::{self, Container, POLL};
use super::video::check_rate;
use super::video_reader::resized;
use crate::error::{FlameError, Result, excerpt};
use crate::sync::lock;

/// The schemes that are allowed, with the format that ffmpeg sends over each.
const SCHEMES: [(&str, &str); 7] = [
    ("rtmp", "flv"),
    ("rtmps", "flv"),
    ("srt", "mpegts"),
    ("udp", "mpegts"),
    ("tcp", "mpegts"),
    ("rtsp", "rtsp"),
    ("rtp", "rtp_mpegts"),
];
/// Words of ffmpeg's, and what they mean.
const CAUSES: [(&str, &str); 9] = [
    ("Protocol not found", "this ffmpeg lacks that protocol"),
    ("Connection refused", "nothing listens there"),
    ("resolve hostname", "the host is not known"),
    ("unreachable", "the host cannot be reached"),
    ("timed out", "the host does not answer"),
    ("Unauthorized", "the server refuses the key or the password"),
    ("Server error", "the server refuses the stream"),
    ("Broken pipe", "the other side has closed it"),
    ("reset by peer", "the other side has closed it"),
];
/// The time between two tries.
const RETRY: Duration = Duration::from_secs(2);
/// How long ffmpeg may take to send what it still holds.
const LAST_FRAMES: Duration = Duration::from_secs(3);
/// A stream that is so many seconds behind its clock starts again.
const MOST_LAG: f64 = 10.0;
/// A connection works once it has taken so many seconds of frames, which is more than ffmpeg holds back.
const PROOF: f64 = 5.0;

#[derive(Default)]
struct State {
    /// A picture that the thread has not taken yet.
    picture: Option<RgbaImage>,
    trouble: Option<FlameError>,
    is_finished: bool,
}

/// A live H.264 stream. It has its own thread and clock, repeats the latest picture, and connects again after a
/// failure. Dropping it ends the stream without waiting.
pub struct Broadcast {
    state: Arc<Mutex<State>>,
    thread: Option<JoinHandle<()>>,
}

impl Broadcast {
    /// Fails now if this could not be streamed to. Nothing is sent.
    ///
    /// # Errors
    /// [`FlameError::Invalid`] for a URL that is not allowed. Another if ffmpeg or its encoder is missing.
    pub fn check(url: &str) -> Result<()> {
        format_for(url)?;
        Container::Mp4.encoder("a stream").map(drop)
    }

    /// Starts a stream, which connects at the first picture. Any sound of the file `sound_of` loops from then on.
    ///
    /// # Errors
    /// As [`check`](Self::check).
    pub fn start(url: &str, fps: f32, sound_of: Option<PathBuf>) -> Result<Self> {
        Self::check(url)?;
        check_rate(fps)?;
        let state = Arc::new(Mutex::default());
        let sender = Sender { state: state.clone(), url: url.into(), format: format_for(url)?, fps };
        let thread = std::thread::Builder::new().name("broadcast".into());
        Ok(Self { state, thread: Some(thread.spawn(move || sender.run(sound_of.as_deref()))?) })
    }

    /// Sends this picture from now on. The first sets the stream's size, and later ones are scaled to it.
    pub fn show(&self, picture: RgbaImage) {
        if !picture.is_empty() {
            lock(&self.state).picture = Some(picture);
        }
    }

    /// What is wrong. It stays the same for as long as one outage lasts.
    pub fn trouble(&self) -> Option<FlameError> {
        lock(&self.state).trouble.clone()
    }

    /// Ends the stream, and waits a few seconds at most for its last frames to leave.
    pub fn finish(mut self) {
        let thread = self.thread.take();
        drop(self);
        let _ = thread.map(JoinHandle::join);
    }
}

impl Drop for Broadcast {
    fn drop(&mut self) {
        lock(&self.state).is_finished = true;
    }
}

fn format_for(url: &str) -> Result<&'static str> {
    let refusal =
        |cause: &str| FlameError::Invalid(format!("cannot stream to `{}`: {cause}", without_secrets(url)));
    let (scheme, rest) = url.split_once("://").unwrap_or_default();
    let (_, format) = SCHEMES.into_iter().find(|(known, _)| *known == scheme).ok_or_else(|| {
        refusal(&format!(
            "the URL must start with one of {}",
            SCHEMES.map(|(name, _)| format!("{name}://")).join(", ")
        ))
    })?;
    if rest.is_empty() || rest.starts_with(['/', '?']) {
        return Err(refusal("the URL has no host"));
    }
    // In an RTMP URL, what follows a space would be options.
    if rest.contains(|character: char| character.is_whitespace() || character.is_control()) {
        return Err(refusal("a URL cannot have spaces or control characters"));
    }
    Ok(format)
}

/// A URL's scheme and host.
fn without_secrets(url: &str) -> String {
    let is_after_host = |character: char| "/?#".contains(character) || character.is_whitespace();
    // A path in place of a URL keeps its first name.
    let start = url.find("://").map_or(url.len() - url.trim_start_matches(['.', '/']).len(), |at| at + 3);
    let (scheme, rest) = url.split_at(start);
    let (authority, path) = rest.split_at(rest.find(is_after_host).unwrap_or(rest.len()));
    // With an `@` further on, what looks like a host may be half a password.
    let host = if path.contains('@') { "" } else { authority.rsplit('@').next().unwrap_or_default() };
    excerpt(&format!("{scheme}{host}{}", if path.is_empty() { "" } else { "/…" }))
}

/// The thread's side.
struct Sender {
    state: Arc<Mutex<State>>,
    url: String,
    format: &'static str,
    fps: f32,
}

impl Sender {
    fn run(&self, sound_of: Option<&Path>) {
        let mut picture = loop {
            match self.take_picture() {
                Some(picture) => break Arc::new(picture),
                None if self.goes_on() => std::thread::sleep(POLL),
                None => return,
            }
        };
        let start = Instant::now();
        let sound = sound_of.and_then(|path| Some((path, Sound::open(path).ok()?.seconds)));
        loop {
            let sound = sound.map(|(path, length)| (path, start.elapsed().as_secs_f64() % length));
            let Err(cause) = self.send(&mut picture, sound) else { return };
            let message = format!("cannot stream to {}: {cause}", without_secrets(&self.url));
            lock(&self.state).trouble.get_or_insert(FlameError::Io(message));
            let failure = Instant::now();
            while failure.elapsed() < RETRY {
                if !self.goes_on() {
                    return;
                }
                std::thread::sleep(POLL);
            }
        }
    }

    /// Keeps one connection, until the stream is finished or that fails.
    fn send(&self, picture: &mut Arc<RgbaImage>, sound: Option<(&Path, f64)>) -> Result<()> {
        let (size, fps) = (UVec2::from(picture.dimensions()), f64::from(self.fps));
        let mut process = ffmpeg::broadcast(&self.url, self.format, size, self.fps, sound)?;
        // A write can wait for as long as the network likes, so it has a thread that ends with the process.
        let (mut input, (queue, frames)) = (process.take_input()?, sync_channel::<Arc<RgbaImage>>(1));
        std::thread::Builder::new()
            .spawn(move || frames.iter().try_for_each(|frame| input.write_all(&frame)))?;
        let (start, mut sent) = (Instant::now(), 0.0);
        loop {
            let (is_last, lag) = (!self.goes_on(), start.elapsed().as_secs_f64() - sent / fps);
            if lag < 0.0 && !is_last {
                std::thread::sleep(Duration::from_secs_f64((-lag).min(POLL.as_secs_f64())));
                continue;
            }
            if let Some(latest) = self.take_picture() {
                *picture = Arc::new(resized(latest, size));
            }
            match queue.try_send(picture.clone()) {
                _ if is_last => break,
                Ok(()) => sent += 1.0,
                Err(TrySendError::Full(_)) if lag < MOST_LAG => std::thread::sleep(POLL / 10),
                Err(TrySendError::Full(_)) => {
                    return Err(FlameError::io("the connection or this computer is too slow for this size"));
                }
                Err(TrySendError::Disconnected(_)) => {
                    process.ends_within(LAST_FRAMES);
                    let said = process.last_messages();
                    let cause = CAUSES.iter().find(|(words, _)| said.contains(words));
                    return Err(FlameError::io(
                        cause.map_or("the connection has failed", |(_, cause)| cause),
                    ));
                }
            }
            // One that only falls behind more slowly is the same outage.
            if sent / fps > PROOF && lag < 1.0 {
                lock(&self.state).trouble = None;
            }
        }
        drop(queue);
        process.ends_within(LAST_FRAMES);
        Ok(())
    }

    fn take_picture(&self) -> Option<RgbaImage> {
        lock(&self.state).picture.take()
    }

    fn goes_on(&self) -> bool {
        !lock(&self.state).is_finished
    }
}
