//! A recording: a `.flame.ron` with an `fps`, whose compositions are the frames of a video.
//!
//! Each composition is on a line of its own, after all other fields. So a recording of any length can be written and
//! read with one frame in memory.
//!
//! ```text
//! (
//!   version: 1,
//!   fps: 24.0,
//!   compositions: [
//!     (composition: (…), flames: […]),
//!     (composition: (…), flames: […]),
//!   ],
//! )
//! ```

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::marks::HEAD;
use super::syntax::Syntax;
use super::{FlameFile, atomic, native, text};
use crate::error::{FlameError, Result};
use crate::model::{Artwork, limits};

/// The line before the first frame, and those after the last.
const OPENING: &str = "  compositions: [\n";
const CLOSING: &str = "  ],\n)\n";

/// All that comes before the first frame.
fn head(file: &FlameFile) -> Result<String> {
    let whole = native::write_without_compositions(file)?;
    Ok(format!("{}{OPENING}", whole.trim_end().trim_end_matches(')')))
}

fn line(artwork: &Artwork) -> Result<String> {
    Ok(format!("    {},\n", native::write_on_one_line(artwork)?))
}

/// The whole text of a file that has an `fps`.
pub(super) fn write(file: &FlameFile) -> Result<String> {
    let lines = file.artworks.iter().map(line);
    std::iter::once(head(file)).chain(lines).chain([Ok(CLOSING.into())]).collect()
}

/// Writes a recording frame by frame. If it is dropped before [`finish`](Self::finish), it leaves nothing behind.
pub struct RecordingWriter {
    path: PathBuf,
    file: NamedTempFile,
}

impl RecordingWriter {
    /// Starts a recording for `path`, with all that `header` has but for its compositions. That must have an `fps`.
    ///
    /// # Errors
    /// Names the file and the cause.
    pub fn new(path: &Path, header: &FlameFile) -> Result<Self> {
        let file = atomic::temporary_beside(path).map_err(|error| error.in_file(path))?;
        let mut writer = Self { path: path.into(), file };
        writer.append(head(header)).map(|()| writer)
    }

    fn append(&mut self, text: Result<String>) -> Result<()> {
        let written = text.and_then(|text| Ok(self.file.as_file().write_all(text.as_bytes())?));
        written.map_err(|error| error.in_file(&self.path))
    }

    /// Adds the next frame.
    ///
    /// # Errors
    /// Names the file and the cause. The frames before it are still whole.
    pub fn add(&mut self, frame: &Artwork) -> Result<()> {
        let end = self.file.stream_position()?;
        self.append(line(frame)).inspect_err(|_| {
            let _ = self.file.as_file().set_len(end).and_then(|()| self.file.seek(SeekFrom::Start(end)));
        })
    }

    /// Ends the recording, and gives it this name: the one that it was started for, or another in that folder.
    ///
    /// # Errors
    /// Names the file and the cause.
    pub fn finish(mut self, path: &Path) -> Result<()> {
        self.append(Ok(CLOSING.into()))?;
        atomic::put_in_place(self.file, path).map_err(|error| error.in_file(path))
    }
}

/// Reads the frames of a recording, in any order.
pub struct RecordingReader {
    /// Frames a second.
    pub fps: f32,
    /// The file's other fields, such as its variations. It has no compositions.
    pub header: FlameFile,
    path: PathBuf,
    frames: Frames,
}

enum Frames {
    Lines(Lines),
    /// Of a file that has been given another layout.
    Loaded(Vec<Artwork>),
}

/// Where a file has its frames.
struct Lines {
    file: File,
    /// The bytes of each frame.
    spans: Vec<Range<u64>>,
    /// The line of the first frame, counted from 1.
    first: usize,
}

impl RecordingReader {
    /// Nothing if the file is no recording. A file that cannot be read is left to [`FlameFile::load`], which says why.
    ///
    /// # Errors
    /// Names the file and the cause, if it is a recording that is cut off.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        if !is_ron(path) {
            return Ok(None);
        }
        let found = match find_lines(path).map_err(|error| error.in_file(path))? {
            Some((header, lines)) => Some((header, Frames::Lines(lines))),
            None => FlameFile::load(path).ok().filter(|file| !file.artworks.is_empty()).map(|mut file| {
                let frames = Frames::Loaded(std::mem::take(&mut file.artworks));
                (file, frames)
            }),
        };
        Ok(found
            .and_then(|(header, frames)| Some(Self { fps: header.fps?, header, path: path.into(), frames })))
    }

    /// The number of frames, at least 1.
    pub fn count(&self) -> usize {
        match &self.frames {
            Frames::Lines(lines) => lines.spans.len(),
            Frames::Loaded(artworks) => artworks.len(),
        }
    }

    /// One frame, counted from 0.
    ///
    /// # Errors
    /// Names the file, and the line that is damaged.
    pub fn frame(&mut self, index: usize) -> Result<Artwork> {
        let frame = match &mut self.frames {
            Frames::Lines(lines) => lines.read(index),
            Frames::Loaded(artworks) => artworks.get(index).cloned().map(Ok),
        };
        let frame = frame.unwrap_or_else(|| Err(FlameError::Invalid(format!("there is no frame {index}"))));
        frame.map_err(|error| error.in_file(&self.path))
    }
}

impl Lines {
    fn read(&mut self, index: usize) -> Option<Result<Artwork>> {
        let span = self.spans.get(index)?;
        let mut read = || {
            let mut line = String::new();
            self.file.seek(SeekFrom::Start(span.start))?;
            (&self.file).take(span.end - span.start).read_to_string(&mut line)?;
            native::read_composition(&line)
        };
        Some(read().map_err(|error| match error {
            FlameError::Syntax { cause, .. } => FlameError::Syntax { line: self.first + index, cause },
            other => other.at_line(self.first + index),
        }))
    }
}

fn is_ron(path: &Path) -> bool {
    let mut start = Vec::new();
    // What is read of a pipe would be lost to the next reader.
    path.is_file()
        && File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut start)).is_ok()
        && text::decode(&start, "").is_ok_and(|text| Syntax::of(&text) == Some(Syntax::Ron))
}

/// The header and the lines of a recording that has the layout in which it was written.
fn find_lines(path: &Path) -> Result<Option<(FlameFile, Lines)>> {
    let (mut reader, mut text, mut first) = (BufReader::new(File::open(path)?), Vec::new(), 1);
    // Appends a line, and returns its length. Nothing is read past the limit of a whole file.
    let mut next_line = |text: &mut Vec<u8>| {
        (&mut reader).take(limits::FILE_BYTES.saturating_sub(text.len() as u64)).read_until(b'\n', text)
    };
    while !text.trim_ascii_end().ends_with(OPENING.trim_end().as_bytes()) {
        if next_line(&mut text)? == 0 {
            return Ok(None);
        }
        first += 1;
    }
    let header = native::read(&(String::from_utf8_lossy(&text) + CLOSING));
    let Some(header) = header.ok().filter(|header| header.fps.is_some()) else { return Ok(None) };

    let (mut spans, mut start) = (Vec::new(), text.len() as u64);
    loop {
        text.clear();
        let end = start + next_line(&mut text)? as u64;
        match text.trim_ascii() {
            [b'(', .., b')', b','] => spans.push(std::mem::replace(&mut start, end)..end),
            [b']', ..] => break,
            _ if text.ends_with(b"\n") => return Ok(None),
            _ => {
                return Err(
                    FlameError::Invalid("the recording is cut off".into()).at_line(first + spans.len())
                );
            }
        }
    }
    // Any field after the compositions would be missing from the header.
    while next_line(&mut text)? > 0 {}
    let marks =
        |text: &[u8]| text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>();
    let is_whole = !spans.is_empty() && marks(&text) == marks(CLOSING.as_bytes());
    Ok(is_whole.then(|| (header, Lines { file: reader.into_inner(), spans, first })))
}
