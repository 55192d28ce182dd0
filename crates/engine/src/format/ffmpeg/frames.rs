//! The command that decodes a video or a camera.
//!
//! One process does it all, as a pipe or a camera cannot be probed first. Its frames are PAM pictures, which
//! state their size, at a constant rate. Its messages give that rate and the length.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::PathBuf;
use std::process::{ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use image::RgbaImage;
use tempfile::NamedTempFile;
use web_time::Instant;

use super::log::{self, Log};
use super::sound::KEEP_TIME;
use super::{POLL, Running, camera, file, has_encoder, in_own_group, missing, rate, read_file};
use crate::error::{FlameError, Result, excerpt};
use crate::format::picture::check_size;
use crate::format::video_source::{DEFAULT_FPS, ReadOptions};
use crate::format::{Sound, marks, scratch_file};
use crate::model::limits;
use crate::sync::lock;

/// For a variable rate, ffmpeg may guess that of the file's clock, which is in the thousands.
const MOST_FPS: f32 = 120.0;
/// How long it may take over what it does at once on an idle machine: its header, or its end.
const PATIENCE: Duration = Duration::from_secs(5);
/// By so many seconds a whole video may be shorter than its file says, as that length includes the sound.
const LENGTH_SLACK: f64 = 0.5;

/// What ffmpeg reads.
pub enum Input {
    File(PathBuf),
    Camera(u32),
    Pipe(Box<dyn Read + Send>),
}

/// An ffmpeg that decodes the first video track of its input.
pub struct VideoDecoder {
    child: Running,
    log: Arc<Mutex<Log>>,
    log_reader: Option<JoinHandle<()>>,
    camera: Option<u32>,
    /// The file that has the sound, if that is wanted.
    sound_path: Option<PathBuf>,
    /// A pipe cannot be read again, so its sound is kept here.
    sound_copy: Option<NamedTempFile>,
}

impl VideoDecoder {
    /// `head` is the start of the input. The frames are to be read on another thread, so that waiting can end.
    pub fn start(input: Input, head: &[u8], options: ReadOptions) -> Result<(Self, Frames)> {
        let mut command = in_own_group();
        command.env("AV_LOG_FORCE_NOCOLOR", "1").args(log::FLAGS).args(["-nostdin", "-y"]);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        if let Some(decoder) = alpha_decoder(head) {
            command.args(["-c:v", decoder]);
        }
        let (mut camera, mut pipe, mut sound_path, mut sound_copy) = (None, None, None, None);
        match input {
            Input::File(path) => {
                read_file(&mut command, &path);
                sound_path = options.keeps_sound.then_some(path);
            }
            Input::Camera(number) => {
                camera::read(&mut command, number, options.fps)?;
                camera = Some(number);
            }
            Input::Pipe(bytes) => {
                command.args(["-protocol_whitelist", "pipe", "-i", "pipe:0"]).stdin(Stdio::piped());
                pipe = Some(bytes);
                sound_copy = options.keeps_sound.then(|| scratch_file("sound")).transpose()?;
            }
        }
        write_frames(&mut command, options, if camera.is_some() { camera::USUAL_FPS } else { MOST_FPS });
        if let Some(copy) = &sound_copy {
            // An output must have a track, and there may be no sound. So it gets a tiny video too.
            command.args(["-map", "0:V:0", "-vf", "scale=2:2,format=gray", "-c:v", "rawvideo"]);
            command.args(["-map", "0:a:0?", "-af", KEEP_TIME, "-c:a", "pcm_s16le", "-flush_packets", "1"]);
            command.args(["-f", "nut"]).arg(file(copy.path()));
            sound_path = Some(copy.path().into());
        }

        let mut child = Running(command.spawn().map_err(|error| missing("reading a video", &error))?);
        let (frames, messages) =
            child.0.stdout.take().zip(child.0.stderr.take()).ok_or(io::Error::from(ErrorKind::BrokenPipe))?;
        if let Some((mut bytes, mut input)) = pipe.zip(child.0.stdin.take()) {
            std::thread::Builder::new().spawn(move || io::copy(&mut bytes, &mut input))?;
        }
        let log = Arc::new(Mutex::default());
        let notes = log.clone();
        let log_reader = Some(std::thread::Builder::new().spawn(move || Log::follow(&notes, messages))?);
        Ok((Self { child, log, log_reader, camera, sound_path, sound_copy }, Frames(BufReader::new(frames))))
    }

    /// The frames' rate, and the length in seconds. Both are known once the first frame has come.
    pub fn rate_and_length(&self) -> (f32, Option<f64>) {
        // They were printed before that frame, but another thread reads them.
        let start = Instant::now();
        while !lock(&self.log).has_header && start.elapsed() < PATIENCE {
            std::thread::sleep(POLL / 4);
        }
        let log = lock(&self.log);
        (log.fps.unwrap_or(DEFAULT_FPS), log.seconds.filter(|_| self.camera.is_none()))
    }

    /// Gives it some time to end, and then ends it. Returns whether it ended well by itself.
    fn end(&mut self, time: Duration) -> bool {
        let ending = self.child.wait_for(time);
        if ending.is_none() {
            let _ = self.child.0.kill().and_then(|()| self.child.0.wait());
        } else if let Some(reader) = self.log_reader.take() {
            let _ = reader.join();
        }
        ending == Some(true)
    }

    /// Fails if its frames have stopped too early, after so many `seconds` of them. A damaged stretch that it has
    /// passed over is no failure.
    pub fn finish(&mut self, seconds: f64) -> Result<()> {
        let is_good = self.end(if self.camera.is_some() { 10 * POLL } else { PATIENCE });
        let log = lock(&self.log);
        let errors: Vec<&str> = log.first_error.iter().chain(&log.last_error).map(String::as_str).collect();
        let is_short = log.seconds.is_some_and(|length| seconds < length - LENGTH_SLACK);
        let cause = match (self.camera, errors.first()) {
            (Some(number), _) if seconds > 0.0 => return Err(camera::unplugged(number)),
            (Some(number), _) => return Err(camera::not_opened(number, &errors)),
            _ if log.is_cut_off => "it is cut off".into(),
            (_, None) if is_good => return Ok(()),
            (_, None) => "ffmpeg was stopped".into(),
            _ if seconds > 0.0 && is_good && !is_short => return Ok(()),
            _ if seconds > 0.0 => format!("it is damaged ({})", excerpt(errors[errors.len() - 1])),
            (_, Some(error)) if error.contains("matches no streams") => "it has no video track".into(),
            (_, Some(error)) if error.contains("moov atom") => {
                "it has no index, so it is cut off, or is no video".into()
            }
            // What comes before a colon is the file's name.
            (_, Some(error)) => {
                format!("ffmpeg says: {}", excerpt(error.rsplit(": ").next().unwrap_or(error)))
            }
        };
        Err(FlameError::Invalid(cause))
    }

    /// The sound, if there is one and it was asked for. Nobody may be reading the frames any more.
    pub fn sound(&mut self) -> Result<Option<Sound>> {
        // It completes its copy of the sound when it finds that the frames have no reader.
        self.end(if self.sound_copy.is_some() { PATIENCE } else { Duration::ZERO });
        let has_sound = lock(&self.log).has_sound;
        self.sound_path.as_deref().filter(|_| has_sound).map_or(Ok(None), Sound::of_video)
    }
}

/// The decoder for a WebM with alpha, which ffmpeg's own would drop.
fn alpha_decoder(head: &[u8]) -> Option<&'static str> {
    const ALPHA_MODE_ON: &[u8] = b"\x53\xc0\x81\x01";
    let has_alpha = head.starts_with(marks::MATROSKA) && marks::contains(head, ALPHA_MODE_ON);
    [(b"V_VP9", "libvpx-vp9"), (b"V_VP8", "libvpx")]
        .into_iter()
        .find(|(codec, library)| has_alpha && marks::contains(head, *codec) && has_encoder(library))
        .map(|(_, library)| library)
}

/// Adds the output of the frames. By itself, ffmpeg turns them upright, and repeats or drops them to keep the rate.
fn write_frames(command: &mut Command, options: ReadOptions, most_fps: f32) {
    let side = options.long_side.map_or(limits::PICTURE_SIDE, |side| limits::PICTURE_SIDE.min(side.into()));
    // `sar` is the shape of a pixel.
    let factor = format!("min(1,{side}/max(iw*sar,ih))");
    let mut filters =
        format!("scale=w='max(1,round(iw*sar*{factor}))':h='max(1,round(ih*{factor}))',setsar=1,format=rgba");
    match options.fps {
        Some(fps) => filters = format!("fps={}:eof_action=pass,{filters}", rate(fps)),
        None => _ = command.args(["-fpsmax", &rate(most_fps)]),
    }
    // The capital V passes over cover art.
    command.args(["-map", "0:V:0", "-vf", &filters, "-c:v", "pam", "-threads", "1", "-flush_packets", "1"]);
    command.args(["-f", "image2pipe", "pipe:1"]);
}

/// The frames that a [`VideoDecoder`] writes.
pub struct Frames(BufReader<ChildStdout>);

impl Iterator for Frames {
    type Item = Result<RgbaImage>;

    /// If ffmpeg ends within a frame, [`VideoDecoder::finish`] says why.
    fn next(&mut self) -> Option<Self::Item> {
        const LONGEST_HEADER: u64 = 256;
        let (mut width, mut height) = (0_u32, 0_u32);
        let mut header = self.0.by_ref().take(LONGEST_HEADER).lines();
        loop {
            let line = header.next()?.ok()?;
            match line.split_once(' ') {
                Some(("WIDTH", number)) => width = number.parse().ok()?,
                Some(("HEIGHT", number)) => height = number.parse().ok()?,
                _ if line == "ENDHDR" => break,
                _ => {}
            }
        }
        if let Err(error) = check_size((width, height).into()) {
            return Some(Err(error));
        }
        let mut frame = RgbaImage::new(width, height);
        self.0.read_exact(&mut frame).ok().map(|()| Ok(frame))
    }
}
