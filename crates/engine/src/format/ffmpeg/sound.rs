//! The command that decodes sound.

use std::io::{BufReader, ErrorKind};
use std::path::Path;
use std::process::Stdio;

use super::{Process, in_own_group, read_file};
use crate::error::Result;
use crate::format::wav::Wav;

/// Fills in silence before a sound that starts after its video, and in any gap.
pub(super) const KEEP_TIME: &str = "aresample=async=1:first_pts=0";

/// Where the samples of a file begin.
#[derive(Clone, Copy, PartialEq)]
pub enum SoundStart {
    FirstSample,
    /// With the file's video.
    FirstFrame,
}

/// An ffmpeg that decodes the first sound in any file.
pub struct SoundDecoder(Process);

impl SoundDecoder {
    pub fn start(input: &Path, start: SoundStart) -> Result<(Self, Wav)> {
        let mut command = in_own_group();
        read_file(command.args(["-v", "error"]), input);
        if start == SoundStart::FirstFrame {
            // In an MPEG stream, time starts with the first of the tracks that are used. So the video is used too.
            command.args(["-map", "0:V:0", "-c", "copy", "-f", "null", "-", "-af", KEEP_TIME]);
        }
        command.args(["-map", "0:a:0", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"]);
        let mut decoder = Self(Process::start(command.stdin(Stdio::null()).stdout(Stdio::piped()))?);
        let pipe = decoder.0.child.0.stdout.take().ok_or(std::io::Error::from(ErrorKind::BrokenPipe))?;
        match Wav::new(Box::new(BufReader::with_capacity(1 << 16, pipe)), u64::MAX) {
            Ok(wav) => Ok((decoder, wav)),
            Err(error) => decoder.finish().and(Err(error)),
        }
    }

    /// Waits for its end.
    pub fn finish(&mut self) -> Result<()> {
        self.0.finish_despite_damage()
    }
}
