//! Where a film's frames go: numbered pictures in a folder, a GIF, or an MP4 through ffmpeg.
//!
//! A frame, or a film, gets its name only once it is whole.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Child;

use bevy_math::prelude::*;
use image::{DynamicImage, GenericImageView};
use tempfile::NamedTempFile;

use super::{Sound, atomic, ffmpeg, save_picture};
use crate::error::{FlameError, Result, ensure};
use crate::model::limits;

/// From 1, the best choice of a GIF's 256 colours, to 30, the fastest.
const GIF_SPEED: i32 = 5;
/// Players show a GIF's frame for a tenth of a second if it asks for less than this many hundredths.
const SHORTEST_GIF_FRAME: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Folder,
    Gif,
    Mp4,
}

impl Kind {
    fn of(path: &Path) -> Result<Self> {
        let extension =
            path.extension().filter(|_| !path.is_dir() && !path.to_string_lossy().ends_with(['/', '\\']));
        match extension.map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            None => Ok(Self::Folder),
            Some("gif") => Ok(Self::Gif),
            Some("mp4") => Ok(Self::Mp4),
            Some(_) => Err(FlameError::Invalid(format!(
                "{}: the name must end in .mp4 or .gif, or in / for a folder",
                path.display()
            ))),
        }
    }
}

enum Encoder {
    Gif(gif::Encoder<BufWriter<std::fs::File>>),
    /// With the file that takes its messages.
    Ffmpeg(Running, NamedTempFile),
}

/// A process that does not outlive a failure of ours.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// A film that is being written: an `.mp4` through ffmpeg, a `.gif`, or PNG frames in a folder.
///
/// If it is dropped before [`finish`](Self::finish), any old film of its name stays as it was.
///
/// ```
/// # use bevy::prelude::*;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("white.gif");
/// let mut film = bevy_fractal_flames::Film::new(&path, UVec2::ONE, 25.0, true)?;
/// film.add(0, Image::default())?;
/// film.finish()?;
/// assert!(path.is_file());
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
pub struct Film {
    path: PathBuf,
    size: UVec2,
    fps: f32,
    /// For a film that is one file: its encoder, and its temporary name.
    file: Option<(Encoder, NamedTempFile)>,
    /// The number of frames in that file.
    frames: usize,
}

impl Film {
    /// Fails now, not after the work, if this film could not be written.
    ///
    /// # Errors
    /// [`FlameError::Invalid`] for a wrong name or rate. Another if ffmpeg, its H.264 encoder or the folder
    /// is missing.
    pub fn check(path: impl AsRef<Path>, fps: f32) -> Result<()> {
        let path = path.as_ref();
        let kind = Kind::of(path)?;
        ensure(fps > 0.0 && fps.is_finite(), || format!("a film cannot have {fps} frames a second"))?;
        ensure(kind != Kind::Gif || f64::from(fps) * SHORTEST_GIF_FRAME <= 100.0, || {
            "a GIF has at most 50 frames a second; lower the rate, or write an .mp4".into()
        })?;
        if kind == Kind::Mp4 {
            ffmpeg::encoder()?;
        }
        let outcome = if kind == Kind::Folder {
            let nearest = path.ancestors().find(|above| above.components().as_path().exists());
            let refusal =
                |error: std::io::Error| FlameError::Io(format!("cannot write there: {}", error.kind()));
            tempfile::tempfile_in(nearest.unwrap_or(Path::new("."))).map(drop).map_err(refusal)
        } else {
            atomic::temporary_beside(path).map(drop)
        };
        outcome.map_err(|error| error.in_file(path))
    }

    /// Whether a film of this name is a folder of frames. Only those can be transparent.
    pub fn is_folder(path: impl AsRef<Path>) -> bool {
        Kind::of(path.as_ref()) == Ok(Kind::Folder)
    }

    /// Whether a film of this name can have sound.
    #[doc(hidden)]
    pub fn can_have_sound(path: impl AsRef<Path>) -> bool {
        Kind::of(path.as_ref()) == Ok(Kind::Mp4)
    }

    /// Where a folder has a frame.
    pub fn frame_path(folder: impl AsRef<Path>, index: usize) -> PathBuf {
        folder.as_ref().join(format!("frame-{index:06}.png"))
    }

    /// Starts a film. A `looping` GIF plays over and over.
    ///
    /// # Errors
    /// As [`check`](Self::check).
    pub fn new(path: impl AsRef<Path>, size: UVec2, fps: f32, looping: bool) -> Result<Self> {
        let path = path.as_ref();
        Self::check(path, fps)?;
        limits::check_count("a side of the film", size.max_element().into(), limits::PICTURE_SIDE)?;
        let mut film = Self { path: path.into(), size, fps, file: None, frames: 0 };
        film.start(Kind::of(path)?, looping).map_err(|error| error.in_file(path))?;
        Ok(film)
    }

    fn start(&mut self, kind: Kind, looping: bool) -> Result<()> {
        if kind == Kind::Folder {
            return Ok(std::fs::create_dir_all(&self.path)?);
        }
        let (file, [width, height]) =
            (atomic::temporary_beside(&self.path)?, self.size.as_u16vec2().to_array());
        let encoder = if kind == Kind::Gif {
            let mut encoder =
                gif::Encoder::new(BufWriter::new(file.reopen()?), width, height, &[]).map_err(gif_failure)?;
            if looping {
                encoder.set_repeat(gif::Repeat::Infinite).map_err(gif_failure)?;
            }
            Encoder::Gif(encoder)
        } else {
            let messages = NamedTempFile::new()?;
            let child =
                ffmpeg::command(file.path(), self.size, self.fps)?.stderr(messages.reopen()?).spawn()?;
            Encoder::Ffmpeg(Running(child), messages)
        };
        self.file = Some((encoder, file));
        Ok(())
    }

    /// [`add`](Self::add), for a picture that is not Bevy's.
    #[doc(hidden)]
    pub fn add_pixels(&mut self, index: usize, picture: DynamicImage) -> Result<()> {
        let Some((encoder, _)) = &mut self.file else {
            return save_picture(&picture, Self::frame_path(&self.path, index));
        };
        let (size, mut pixels) = (UVec2::from(picture.dimensions()), picture.into_rgba8().into_raw());
        ensure(size == self.size, || "a frame must have the film's size".into())?;
        let written = match encoder {
            Encoder::Gif(encoder) => {
                let mut frame =
                    gif::Frame::from_rgba_speed(size.x as u16, size.y as u16, &mut pixels, GIF_SPEED);
                // Delays are whole hundredths of a second, so they vary to keep the rate.
                let start = |index: usize| (100.0 * index as f64 / f64::from(self.fps)).round();
                frame.delay = (start(index + 1) - start(index)) as u16;
                encoder.write_frame(&frame).map_err(gif_failure)
            }
            Encoder::Ffmpeg(Running(child), messages) => {
                match child.stdin.as_mut().map(|pipe| pipe.write_all(&pixels)) {
                    Some(Ok(())) => Ok(()),
                    _ => wait_for(child, messages).and(Err(FlameError::Io("ffmpeg ended early".into()))),
                }
            }
        };
        self.frames += 1;
        written.map_err(|error| error.in_file(&self.path))
    }

    /// Ends the film and gives it its name.
    ///
    /// # Errors
    /// Names the file and the cause.
    pub fn finish(self) -> Result<()> {
        self.finish_with(None)
    }

    /// [`finish`](Self::finish), with as much of a sound as the film is long, if it can have any.
    #[doc(hidden)]
    pub fn finish_with(mut self, sound: Option<&Sound>) -> Result<()> {
        let Some((encoder, file)) = self.file.take() else { return Ok(()) };
        let close = || -> Result<()> {
            match encoder {
                Encoder::Gif(encoder) => encoder.into_inner().map_err(gif_failure)?.flush()?,
                Encoder::Ffmpeg(mut ffmpeg, messages) => wait_for(&mut ffmpeg.0, &messages)?,
            }
            let Some(sound) = sound.filter(|_| Self::can_have_sound(&self.path)) else {
                return atomic::put_in_place(file, &self.path);
            };
            let (whole, seconds) =
                (atomic::temporary_beside(&self.path)?, self.frames as f64 / f64::from(self.fps));
            match ffmpeg::add_sound(file.path(), &sound.path, seconds, whole.path()) {
                Ok(()) => atomic::put_in_place(whole, &self.path),
                // The frames may have taken hours.
                Err(cause) => atomic::put_in_place(file, &self.path).and(Err(FlameError::Io(format!(
                    "it is saved without its sound, as ffmpeg failed: {cause}"
                )))),
            }
        };
        close().map_err(|error| error.in_file(&self.path))
    }
}

fn gif_failure(error: gif::EncodingError) -> FlameError {
    FlameError::Io(error.to_string())
}

fn wait_for(ffmpeg: &mut Child, messages: &NamedTempFile) -> Result<()> {
    let status = ffmpeg.wait()?;
    let said = std::fs::read_to_string(messages).unwrap_or_default();
    // It can end well although the end of the file did not fit on the disk.
    match said.lines().next() {
        None if status.success() => Ok(()),
        line => {
            Err(FlameError::Io(format!("ffmpeg failed: {}", line.map_or(status.to_string(), Into::into))))
        }
    }
}
