//! Where a video's frames come from, and how each kind of source is known.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use image::ImageFormat;

use super::picture_sequence::PictureSequence;
use super::{ffmpeg, marks};
use crate::error::{Result, ensure};

/// The rate of a source that states none, such as a folder.
pub(super) const DEFAULT_FPS: f32 = 30.0;

/// Where frames come from.
pub enum VideoSource {
    /// A video, an animated GIF or WebP, one picture, or a folder of frames.
    File(PathBuf),
    /// A camera, counted from 0.
    Camera(u32),
    /// The bytes of a video that can be read from start to end; see [`needs_seeking`](Self::needs_seeking).
    Pipe(Box<dyn Read + Send>),
}

/// How a source is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    /// Larger frames are shrunk to this.
    pub long_side: Option<u32>,
    /// The rate at which a video is sampled, or at which a folder is played. By default, the source's own.
    pub fps: Option<f32>,
    /// Swaps left and right.
    pub is_mirrored: bool,
    /// Whether [`VideoReader::sound`](super::VideoReader::sound) will be called.
    pub keeps_sound: bool,
}

impl VideoSource {
    /// Bytes at the start of a source that tell how to read it.
    pub const HEAD: usize = 4096;

    /// The number of the camera that `camera` or `camera:N` names. A file of that name is `./camera`.
    pub fn camera_named(name: &Path) -> Option<u32> {
        match name.to_str()?.strip_prefix("camera")? {
            "" => Some(0),
            rest => rest.strip_prefix(':')?.parse().ok(),
        }
    }

    /// Whether a file is, by its contents, a video or a GIF or WebP of several frames.
    pub fn is_video(path: &Path) -> bool {
        let is_moving =
            |head: Vec<u8>| marks::is_video(&head) || PictureSequence::animation(path, &head).is_some();
        path.is_file() && head_of_file(path).is_ok_and(is_moving)
    }

    /// Whether a pipe that starts so must be copied to a file first.
    pub fn needs_seeking(head: &[u8]) -> bool {
        // Only a fragmented MP4 is sure to have its index before its frames, and those in order.
        (marks::has_boxes(head) && !marks::contains(head, b"mvex"))
            || matches!(marks::picture_format(head), Some(ImageFormat::Gif | ImageFormat::WebP))
    }

    /// Fails now for what is quick to see: a missing file, an empty folder, or no ffmpeg. A missing camera passes.
    ///
    /// # Errors
    /// Names the file and the cause.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::File(path) => {
                let check = || match is_stream(path)? || PictureSequence::at(path)?.is_none() {
                    true => ffmpeg::check_installed("reading a video"),
                    false => Ok(()),
                };
                check().map_err(|error| error.in_file(path))
            }
            Self::Camera(_) => ffmpeg::check_installed("a camera"),
            Self::Pipe(_) => ffmpeg::check_installed("reading a video"),
        }
    }

    /// The pictures in a folder, with `frame2` before `frame10`. Hidden files are left out.
    pub fn frame_files(folder: &Path) -> Vec<PathBuf> {
        let is_frame = |path: &PathBuf| {
            let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            !is_hidden && marks::has_picture_name(path) && path.is_file()
        };
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let mut files: Vec<_> = entries.map(|entry| entry.path()).filter(is_frame).collect();
        files.sort_by_cached_key(|path| (natural_order(path), path.clone()));
        files
    }
}

/// A key by which numbers in names sort by their value: each is led by its length.
fn natural_order(path: &Path) -> Vec<u8> {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes().to_ascii_lowercase();
    let mut key = Vec::new();
    for mut run in name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            run = &run[run.iter().take_while(|digit| **digit == b'0').count()..];
            key.extend([b'0', run.len() as u8]);
        }
        key.extend(run);
    }
    key
}

/// Whether a path is a named pipe or a device, whose bytes can be read only once.
pub(super) fn is_stream(path: &Path) -> Result<bool> {
    let about = path.metadata()?;
    Ok(!about.is_file() && !about.is_dir())
}

/// The first bytes of a source, which must have some.
pub(super) fn head_of(source: impl Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(VideoSource::HEAD as u64).read_to_end(&mut head)?;
    ensure(!head.is_empty(), || "the video is empty".into()).map(|()| head)
}

pub(super) fn head_of_file(path: &Path) -> Result<Vec<u8>> {
    head_of(File::open(path)?)
}
