//! The commands that have ffmpeg write an MP4, and read sound.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{BufReader, BufWriter, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;

use bevy_math::UVec2;
use tempfile::NamedTempFile;

use super::Sound;
use super::wav::Wav;
use crate::error::{FlameError, Result};

/// The H.264 encoders that need no special hardware, from the best on. Left to itself, an ffmpeg without the
/// first writes MPEG-4 part 2, which looks poor and which browsers do not play.
const ENCODERS: [&str; 4] = ["libx264", "h264_videotoolbox", "libopenh264", "h264_mf"];
/// The rate of those that take no constant quality. Flames are full of fine, moving detail.
const BITS_PER_PIXEL: f64 = 0.5;

/// Players want even sides, and colour at half the resolution. The tags are set on the frames, as a newer
/// ffmpeg takes them from there and ignores its flags.
const FILTERS: &str = "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p,\
                       setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";

/// Ctrl-C is ours to act on. An ffmpeg that got it too would end before the video is whole.
fn in_own_group() -> Command {
    #[cfg_attr(not(any(unix, windows)), expect(unused_mut))]
    let mut command = Command::new("ffmpeg");
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    #[cfg(windows)]
    {
        const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NEW_PROCESS_GROUP);
    }
    command
}

/// Without the prefix, a name with a colon or a leading dash would mean something else.
fn file(path: &Path) -> OsString {
    [OsStr::new("file:"), path.as_os_str()].join("".as_ref())
}

/// The best encoder that the installed ffmpeg has. Asking takes a tenth of a second, so an answer is kept.
pub(super) fn encoder() -> Result<&'static str> {
    static FOUND: OnceLock<&str> = OnceLock::new();
    FOUND.get().copied().map_or_else(|| find_encoder().map(|found| *FOUND.get_or_init(|| found)), Ok)
}

fn find_encoder() -> Result<&'static str> {
    let refusal = |cause: String| {
        FlameError::Io(format!(
            "an .mp4 needs ffmpeg, which {cause}, or write a .gif or a folder of PNG frames"
        ))
    };
    let asked = in_own_group().args(["-hide_banner", "-encoders"]).stdin(Stdio::null()).output();
    let answer = asked.map_err(|error| match error.kind() {
        ErrorKind::NotFound => refusal("is not installed; install it".into()),
        _ => refusal(format!("does not start ({error}); install it")),
    })?;
    // A line has an encoder's flags, its name and its description.
    let list = String::from_utf8_lossy(&answer.stdout);
    let has = |name: &&str| list.lines().any(|line| line.split_whitespace().nth(1) == Some(name));
    ENCODERS.into_iter().find(has).ok_or_else(|| {
        refusal(format!("has no H.264 encoder here ({}); install a build with one", ENCODERS.join(", ")))
    })
}

/// An ffmpeg that is at work. It does not outlive a failure of ours.
pub(super) struct Process {
    child: Child,
    /// What it prints, in a file with no name. A pipe would stop it once it is full.
    messages: File,
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Process {
    fn start(command: &mut Command) -> Result<Self> {
        let messages = tempfile::tempfile()?;
        let child = command.stderr(messages.try_clone()?).spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => FlameError::Io("it is not installed".into()),
            _ => FlameError::Io(format!("it does not start ({error})")),
        })?;
        Ok(Self { child, messages })
    }

    /// Starts a command that writes an MP4 to a temporary file, from what it is sent.
    fn writing(command: &mut Command, output: &NamedTempFile) -> Result<Self> {
        command.args(["-movflags", "+faststart", "-f", "mp4"]).arg(file(output.path())).stdin(Stdio::piped());
        // It prints nothing there, but so holds the file's lock. If we are killed, it goes on for a moment, and
        // nobody may take the file over until it has ended.
        Self::start(command.stdout(output.as_file().try_clone()?))
    }

    /// Waits for its end. Returns whether that was good, and the first thing that it said.
    fn wait(&mut self) -> Result<(bool, Option<String>)> {
        let (status, mut said) = (self.child.wait()?, Vec::new());
        self.messages.rewind()?;
        (&self.messages).take(4096).read_to_end(&mut said)?;
        let first_line = String::from_utf8_lossy(&said).lines().next().map(str::to_owned);
        Ok((status.success(), first_line.or((!status.success()).then(|| status.to_string()))))
    }

    /// Sends bytes to its standard input.
    pub fn send(&mut self, bytes: &[u8]) -> Result<()> {
        match self.child.stdin.as_mut().map(|pipe| pipe.write_all(bytes)) {
            Some(Ok(())) => Ok(()),
            _ => self.finish().and(Err(FlameError::Io("ffmpeg ended early".into()))),
        }
    }

    /// Ends its input, and waits for the file to be whole.
    pub fn finish(&mut self) -> Result<()> {
        // It can end well although the end of the file did not fit on the disk, so any message is a failure.
        let (_, message) = self.wait()?;
        message.map_or(Ok(()), |message| Err(FlameError::Io(format!("ffmpeg failed: {message}"))))
    }
}

/// Starts an MP4, to which 8-bit RGBA frames are then sent.
pub(super) fn encode(output: &NamedTempFile, size: UVec2, fps: f32) -> Result<Process> {
    let (mut command, encoder) = (in_own_group(), encoder()?);
    let rate = (BITS_PER_PIXEL * size.as_dvec2().element_product() * f64::from(fps)).clamp(1e6, 2e8);
    let rate = format!("{rate:.0}");
    command
        .args(["-v", "error", "-xerror", "-y", "-f", "rawvideo", "-pix_fmt", "rgba"])
        .args(["-s", &format!("{}x{}", size.x, size.y), "-r", &fps.to_string(), "-i", "pipe:0"])
        .args(["-vf", FILTERS, "-c:v", encoder])
        .args(["-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1"])
        .args(if encoder == "libx264" { ["-crf", "16"] } else { ["-b:v", &rate] });
    Process::writing(&mut command, output)
}

/// Joins MP4s without encoding them again. Each comes with its length in seconds.
pub(super) fn join(parts: impl Iterator<Item = (PathBuf, f64)>, output: &NamedTempFile) -> Result<()> {
    let mut command = in_own_group();
    command.args(["-v", "error", "-xerror", "-y", "-protocol_whitelist", "file,pipe", "-f", "concat"]);
    let mut process = Process::writing(command.args(["-safe", "0", "-i", "pipe:0", "-c", "copy"]), output)?;
    for (path, seconds) in parts {
        process.send(b"file ")?;
        // Escaping every byte is allowed, and serves any name.
        let name = file(&std::path::absolute(path)?).into_encoded_bytes();
        process.send(&name.into_iter().flat_map(|byte| [b'\\', byte]).collect::<Vec<u8>>())?;
        // The file's own length is rounded to milliseconds, which would add up.
        process.send(format!("\nduration {seconds:.6}\n").as_bytes())?;
    }
    process.finish()
}

/// Copies an MP4 that is so many seconds long, and adds as much of a sound.
///
/// The samples go through a pipe, so the video has the very sound that its signals followed.
pub(super) fn add_sound(video: &Path, sound: &Sound, seconds: f64, output: &NamedTempFile) -> Result<()> {
    /// Up to 7.1, ffmpeg knows where the speakers stand. Of more channels, every other one goes to each side.
    const MOST_SPEAKERS: usize = 8;
    let (channels, mut samples) = (usize::from(sound.channels), sound.samples()?);
    let sent = if channels > MOST_SPEAKERS { 2 } else { channels };
    let mut command = in_own_group();
    command
        .args(["-v", "error", "-xerror", "-y", "-i"])
        .arg(file(video))
        .args(["-f", "f32le", "-ar", &sound.rate.to_string(), "-ac", &sent.to_string(), "-i", "pipe:0"])
        .args(["-map", "0:v", "-map", "1:a", "-c:v", "copy", "-c:a", "aac", "-ac", "2", "-ar", "48000"])
        .args(["-b:a", "256k"]);
    let mut process = Process::writing(&mut command, output)?;
    let mut pipe =
        BufWriter::new(process.child.stdin.take().ok_or(std::io::Error::from(ErrorKind::BrokenPipe))?);
    let (mut mixed, gain) = (vec![0.0_f32; sent], (channels.div_ceil(sent) as f32).recip());
    let piped = (0..(seconds.min(sound.seconds) * f64::from(sound.rate)).round() as u64).try_for_each(|_| {
        mixed.fill(0.0);
        for (channel, sample) in samples.by_ref().take(channels).enumerate() {
            // The encoder stops at a sample that is not finite.
            mixed[channel % sent] += if sample.is_finite() { gain * sample } else { 0.0 };
        }
        mixed.iter().try_for_each(|sample| pipe.write_all(&sample.to_le_bytes()))
    });
    let piped = piped.and_then(|()| pipe.flush());
    drop(pipe);
    process.finish().and(piped.map_err(Into::into))
}

/// An ffmpeg that decodes the first sound in any file.
pub(super) struct Decoder(Process);

impl Decoder {
    pub fn start(input: &Path) -> Result<(Self, Wav)> {
        let mut command = in_own_group();
        // The list keeps a playlist in disguise off the network.
        command.args(["-v", "error", "-protocol_whitelist", "file", "-i"]).arg(file(input));
        command.args(["-map", "0:a:0", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"]);
        let mut decoder = Self(Process::start(command.stdin(Stdio::null()).stdout(Stdio::piped()))?);
        let pipe = decoder.0.child.stdout.take().ok_or(std::io::Error::from(ErrorKind::BrokenPipe))?;
        match Wav::new(Box::new(BufReader::with_capacity(1 << 16, pipe)), u64::MAX) {
            Ok(wav) => Ok((decoder, wav)),
            Err(error) => decoder.finish().and(Err(error)),
        }
    }

    /// Waits for its end. A damaged stretch that it has passed over is no failure.
    pub fn finish(&mut self) -> Result<()> {
        let (is_good, message) = self.0.wait()?;
        if is_good { Ok(()) } else { Err(FlameError::Io(message.unwrap_or_default())) }
    }
}
