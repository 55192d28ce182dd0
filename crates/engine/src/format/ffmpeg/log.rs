//! What an ffmpeg that reads a video says about it. Little is kept, so nothing grows over days.

use std::io::{BufRead, BufReader, Read};
use std::sync::Mutex;

use super::ntsc_rate;
use crate::sync::lock;

/// The flags under which each line of ffmpeg's has its level, and none is progress.
pub(super) const FLAGS: [&str; 4] = ["-hide_banner", "-nostats", "-v", "level+info"];
/// A longer line is taken in pieces.
const LONGEST_LINE: u64 = 4096;
/// What demuxers say of a file that is cut off.
const CUT_OFF: [&str; 2] = ["partial file", "ended prematurely"];

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Input,
    Output,
}

#[derive(Default)]
pub(super) struct Log {
    section: Section,
    /// Whether the frames have been described, or nothing more will be.
    pub has_header: bool,
    /// The rate of the frames that we get.
    pub fps: Option<f32>,
    pub seconds: Option<f64>,
    pub has_sound: bool,
    pub is_cut_off: bool,
    /// The first is the cause of a failure, and the others mostly follow from it.
    pub first_error: Option<String>,
    pub last_error: Option<String>,
}

impl Log {
    /// Takes notes until the messages end.
    pub fn follow(log: &Mutex<Self>, messages: impl Read) {
        let (mut messages, mut line) = (BufReader::new(messages), Vec::new());
        while messages.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).is_ok_and(|length| length > 0)
        {
            lock(log).note(String::from_utf8_lossy(&line).trim_end());
            line.clear();
        }
        lock(log).has_header = true;
    }

    fn note(&mut self, line: &str) {
        // A line starts with who says it and its level, each in brackets.
        let (mut level, mut text) = ("", line);
        while let Some((tag, rest)) = text.strip_prefix('[').and_then(|rest| rest.split_once("] ")) {
            (level, text) = (tag, rest);
        }
        match level {
            "info" if !self.has_header => self.note_header(text.trim_start()),
            "info" | "warning" => {}
            _ if text.is_empty() || text.contains("Last message repeated") => {}
            // A line without a level goes on from the last, unless it is not from ffmpeg's logger at all.
            "" if self.first_error.is_some() => {}
            _ => {
                self.is_cut_off |= CUT_OFF.iter().any(|words| text.contains(words));
                self.first_error.get_or_insert_with(|| text.into());
                self.last_error = Some(text.into());
            }
        }
    }

    fn note_header(&mut self, text: &str) {
        let is_stream = |kind: &str| text.starts_with("Stream #") && text.contains(kind);
        if text.starts_with("Output #0") {
            self.section = Section::Output;
        } else if let Some(rest) = text.strip_prefix("Duration: ") {
            let mut parts = rest.split(',').next().unwrap_or_default().split(':');
            self.seconds = parts.try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?));
        } else if self.section == Section::Input {
            self.has_sound |= is_stream(": Audio: ");
        } else if is_stream(": Video: pam") {
            let stated = text.split(", ").find_map(|part| part.strip_suffix(" fps")?.parse::<f32>().ok());
            self.fps = stated.filter(|fps| *fps > 0.0 && fps.is_finite()).map(unrounded);
            self.has_header = true;
        }
    }
}

/// The rate that ffmpeg means by one with two decimals.
fn unrounded(fps: f32) -> f32 {
    let is_ntsc = fps.fract() != 0.0 && (fps - ntsc_rate(fps)).abs() < 0.0051;
    if is_ntsc { ntsc_rate(fps) } else { fps }
}
