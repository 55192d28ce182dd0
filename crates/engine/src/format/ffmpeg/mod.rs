//! Everything that runs ffmpeg. This file starts it, ends it, and asks what it can do.

mod camera;
mod encode;
mod frames;
mod log;
mod sound;

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::OnceLock;
use std::time::Duration;

pub(super) use encode::{Container, add_sound, broadcast, encode, encode_to_stdout, join};
pub(super) use frames::{Input, VideoDecoder};
pub(super) use sound::{SoundDecoder, SoundStart};
use web_time::Instant;

use crate::error::{FlameError, Result};

/// How often a thread that waits looks whether it should go on.
pub(super) const POLL: Duration = Duration::from_millis(20);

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

/// Reads a file. The list keeps a playlist in disguise off the network.
fn read_file<'a>(command: &'a mut Command, path: &Path) -> &'a mut Command {
    command.args(["-protocol_whitelist", "file", "-i"]).arg(file(path))
}

/// Television's rate that is nearest: a whole number over 1.001, such as 29.97 or 23.976.
fn ntsc_rate(fps: f32) -> f32 {
    (f64::from(fps.round()) / 1.001) as f32
}

/// A frame rate as an argument.
fn rate(fps: f32) -> String {
    if fps == ntsc_rate(fps) { format!("{}000/1001", fps.round()) } else { fps.to_string() }
}

fn not_started(error: &std::io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "is not installed".into(),
        _ => format!("does not start ({error})"),
    }
}

/// The names of the installed ffmpeg's encoders. Asking takes a tenth of a second, so an answer is kept.
fn encoders() -> std::io::Result<&'static [String]> {
    static FOUND: OnceLock<Vec<String>> = OnceLock::new();
    if let Some(found) = FOUND.get() {
        return Ok(found);
    }
    let answer = in_own_group().args(["-hide_banner", "-encoders"]).stdin(Stdio::null()).output()?;
    // A line has an encoder's flags, its name and its description.
    let list = String::from_utf8_lossy(&answer.stdout);
    let names = list.lines().filter_map(|line| line.split_whitespace().nth(1)).map(String::from);
    Ok(FOUND.get_or_init(|| names.collect()))
}

fn has_encoder(name: &str) -> bool {
    encoders().is_ok_and(|names| names.iter().any(|known| known == name))
}

/// Fails unless ffmpeg starts. The message says that `what` needs it.
pub(super) fn check_installed(what: &str) -> Result<()> {
    encoders().map(drop).map_err(|error| missing(what, &error))
}

fn missing(what: &str, error: &std::io::Error) -> FlameError {
    FlameError::Io(format!("{what} needs ffmpeg, which {}; install it", not_started(error)))
}

/// A child process that does not outlive a failure of ours.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Running {
    /// Gives it some time to end. Returns whether it ended well, if it did.
    fn wait_for(&mut self, time: Duration) -> Option<bool> {
        let start = Instant::now();
        loop {
            match self.0.try_wait() {
                Ok(None) if start.elapsed() < time => std::thread::sleep(POLL / 4),
                status => return status.ok().flatten().map(|status| status.success()),
            }
        }
    }
}

/// An ffmpeg that is at work, and that prints nothing but errors.
pub(super) struct Process {
    child: Running,
    /// What it prints, in a file with no name. A pipe would stop it once it is full.
    messages: File,
}

impl Process {
    /// The most that is read of its messages.
    const EXCERPT: u64 = 4096;

    fn start(command: &mut Command) -> Result<Self> {
        let messages = tempfile::tempfile()?;
        let child = command.stderr(messages.try_clone()?).spawn();
        let child = child.map_err(|error| FlameError::Io(format!("it {}", not_started(&error))))?;
        Ok(Self { child: Running(child), messages })
    }

    fn said_from(&mut self, start: u64) -> Result<String> {
        let mut said = Vec::new();
        self.messages.seek(SeekFrom::Start(start))?;
        (&self.messages).take(Self::EXCERPT).read_to_end(&mut said)?;
        Ok(String::from_utf8_lossy(&said).into())
    }

    /// The end of what it has printed.
    pub fn last_messages(&mut self) -> String {
        let length = self.messages.metadata().map_or(0, |about| about.len());
        self.said_from(length.saturating_sub(Self::EXCERPT)).unwrap_or_default()
    }

    /// Waits for its end. Returns whether that was good, and the first thing that it said.
    fn wait(&mut self) -> Result<(bool, Option<String>)> {
        let status = self.child.0.wait()?;
        let first_line = self.said_from(0)?.lines().next().map(str::to_owned);
        Ok((status.success(), first_line.or((!status.success()).then(|| status.to_string()))))
    }

    /// Gives it some time to end, and returns whether it has.
    pub fn ends_within(&mut self, time: Duration) -> bool {
        self.child.wait_for(time).is_some()
    }

    /// Its standard input, for another writer than [`send`](Self::send).
    pub fn take_input(&mut self) -> Result<ChildStdin> {
        Ok(self.child.0.stdin.take().ok_or(std::io::Error::from(ErrorKind::BrokenPipe))?)
    }

    /// Sends bytes to its standard input.
    pub fn send(&mut self, bytes: &[u8]) -> Result<()> {
        match self.child.0.stdin.as_mut().map(|pipe| pipe.write_all(bytes)) {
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

    /// Ends its input, and waits for its end. A damaged stretch that it has passed over is no failure.
    pub fn finish_despite_damage(&mut self) -> Result<()> {
        let (is_good, message) = self.wait()?;
        if is_good { Ok(()) } else { Err(FlameError::Io(message.unwrap_or_default())) }
    }

    /// Whether it has ended because nobody reads its output any more.
    pub fn has_lost_reader(&mut self) -> bool {
        let said = self.last_messages();
        said.contains("Broken pipe") || (cfg!(windows) && said.contains("Invalid argument"))
    }
}
