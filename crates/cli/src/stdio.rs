//! `-` as the name of standard input and standard output.

use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use fractal_flames_engine::FlameError;
use fractal_flames_engine::format::{VideoSource, scratch_file};
use fractal_flames_engine::plan::lock;
use tempfile::NamedTempFile;

use crate::{Result, refuse_if, usage};

/// So that an endless stream cannot fill the disk.
const MOST_BYTES: u64 = 1 << 30;

/// A copy of standard input. Readers look at a file's start to tell its kind, and then read it again.
static COPY: Mutex<Option<NamedTempFile>> = Mutex::new(None);

pub fn is_standard(name: &Path) -> bool {
    name.as_os_str() == "-"
}

/// Where the contents of an input are.
pub fn real_path(name: &Path) -> Result<PathBuf, FlameError> {
    if !is_standard(name) {
        return Ok(name.into());
    }
    let mut copy = lock(&COPY);
    let file =
        copy.take().map_or_else(|| copy_input(&[]), Ok).map_err(|error| FlameError::from(error).in_file(name))?;
    Ok(copy.insert(file).path().into())
}

/// `head` is what has been read of it already.
fn copy_input(head: &[u8]) -> io::Result<NamedTempFile> {
    let mut file = scratch_file("standard input")?;
    match io::copy(&mut head.chain(io::stdin()).take(MOST_BYTES + 1), &mut file)? {
        0 => Err(io::Error::other("standard input is empty")),
        1..=MOST_BYTES => Ok(file),
        _ => Err(io::Error::other("standard input is past the limit of 1 GiB; name a file")),
    }
}

/// Reads an input with a function that takes a path. Its errors name the input, and not a copy.
pub fn read<T>(name: &Path, read: impl FnOnce(&Path) -> Result<T, FlameError>) -> Result<T, FlameError> {
    read(&real_path(name)?).map_err(|error| renamed(error, name))
}

/// An error about an input, with the input's name in place of its copy's.
pub fn renamed(error: FlameError, name: &Path) -> FlameError {
    match error {
        FlameError::InFile { cause, .. } if is_standard(name) => cause.in_file(name),
        other => other,
    }
}

/// The video on standard input. It is read as it comes, unless its format cannot be read in order.
pub fn video() -> Result<VideoSource> {
    refuse_if(io::stdin().is_terminal(), "standard input is a terminal; pipe a video to it, or name a file")?;
    refuse_if(lock(&COPY).is_some(), "standard input cannot be both the source and another input")?;
    let mut head = Vec::new();
    io::stdin().take(VideoSource::HEAD as u64).read_to_end(&mut head)?;
    if !head.is_empty() && !VideoSource::needs_seeking(&head) {
        return Ok(VideoSource::Pipe(Box::new(io::Cursor::new(head).chain(io::stdin()))));
    }
    let copy = copy_input(&head).map_err(|error| FlameError::from(error).in_file("-"))?;
    Ok(VideoSource::File(lock(&COPY).insert(copy).path().into()))
}

/// Removes the copy, before the program ends.
pub fn close() {
    lock(&COPY).take();
}

/// Refuses to print a picture or a video on a terminal.
pub fn check_binary_output() -> Result<()> {
    if io::stdout().is_terminal() {
        return Err(usage("standard output is a terminal; redirect it, or name a file to write"));
    }
    Ok(())
}

/// Copies a result to standard output. A reader that has gone away, as `head` does, is no failure.
pub fn write(mut result: impl Read) -> Result<()> {
    let mut output = io::stdout().lock();
    match io::copy(&mut result, &mut output).and_then(|_| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("standard output: {error}").into())
        }
        _ => Ok(()),
    }
}
