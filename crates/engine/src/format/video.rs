//! Where a video's frames go: numbered pictures in a folder, a GIF, or through ffmpeg a file or standard output.
//!
//! A frame, or a video, gets its name only once it is whole.

use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use bevy_math::prelude::*;
use image::{DynamicImage, GenericImageView};
use tempfile::NamedTempFile;

use super::ffmpeg::Container;
use super::picture_writer::round_alpha;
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
    Ffmpeg(Container),
}

impl Kind {
    fn of(path: &Path) -> Result<Self> {
        let extension =
            path.extension().filter(|_| !path.is_dir() && !path.to_string_lossy().ends_with(['/', '\\']));
        match extension.map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            None => Ok(Self::Folder),
            Some("gif") => Ok(Self::Gif),
            Some("mp4") => Ok(Self::Ffmpeg(Container::Mp4)),
            Some("webm") => Ok(Self::Ffmpeg(Container::WebM)),
            Some("mov") => Ok(Self::Ffmpeg(Container::Mov)),
            Some(_) => Err(FlameError::Invalid(format!(
                "{}: the name must end in .mp4, .webm, .mov or .gif, or in / for a folder",
                path.display()
            ))),
        }
    }
}

type GifEncoder = gif::Encoder<BufWriter<File>>;

/// Where the frames go. A file has a temporary name until it is whole.
enum Sink {
    Folder,
    Gif(GifEncoder, NamedTempFile),
    Ffmpeg(ffmpeg::Process, NamedTempFile),
    Stdout(ffmpeg::Process),
    /// The reader of standard output has gone.
    Closed,
}

pub(super) fn check_rate(fps: f32) -> Result<()> {
    ensure(fps > 0.0 && fps.is_finite(), || format!("a video cannot have {fps} frames a second"))
}

fn check_size(size: UVec2) -> Result<()> {
    limits::check_count("a side of the video", size.max_element().into(), limits::PICTURE_SIDE)
}

/// A stretch of a video, which a [`Video`] has written to a file of its own.
#[doc(hidden)]
pub struct VideoPart {
    pub path: PathBuf,
    pub frames: usize,
}

/// A video that is being written: an `.mp4`, `.webm` or `.mov` through ffmpeg, a `.gif`, or PNG frames in a folder.
///
/// A `.webm` (VP9), a `.mov` (ProRes 4444) and PNG frames keep their alpha.
///
/// If it is dropped before [`finish`](Self::finish), any old video of its name stays as it was.
///
/// ```
/// # use bevy::prelude::*;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("white.gif");
/// let mut video = bevy_fractal_flames::Video::new(&path, UVec2::ONE, 25.0, true)?;
/// video.add(0, Image::default())?;
/// video.finish()?;
/// assert!(path.is_file());
/// # Ok::<(), bevy_fractal_flames::FlameError>(())
/// ```
pub struct Video {
    path: PathBuf,
    size: UVec2,
    fps: f32,
    sink: Sink,
}

impl Video {
    /// Fails now, not after the work, if this video could not be written.
    ///
    /// # Errors
    /// [`FlameError::Invalid`] for a wrong name or rate. Another if ffmpeg, its encoder or the folder
    /// is missing.
    pub fn check(path: impl AsRef<Path>, fps: f32) -> Result<()> {
        let path = path.as_ref();
        let kind = Kind::of(path)?;
        check_rate(fps)?;
        ensure(kind != Kind::Gif || f64::from(fps) * SHORTEST_GIF_FRAME <= 100.0, || {
            "a GIF has at most 50 frames a second; lower the rate, or write an .mp4".into()
        })?;
        if let Kind::Ffmpeg(container) = kind {
            let article = if container == Container::Mp4 { "an" } else { "a" };
            container.encoder(&format!("{article} .{}", container.extension())).map_err(|error| {
                FlameError::Io(format!("{error}, or write a .gif or a folder of PNG frames"))
            })?;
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

    /// Whether a video of this name is a folder of frames.
    pub fn is_folder(path: impl AsRef<Path>) -> bool {
        Kind::of(path.as_ref()) == Ok(Kind::Folder)
    }

    /// Whether a video of this name can have pixels that are clear.
    #[doc(hidden)]
    pub fn can_be_transparent(path: impl AsRef<Path>) -> bool {
        Kind::of(path.as_ref()) != Ok(Kind::Ffmpeg(Container::Mp4))
    }

    /// Whether a video of this name can have sound.
    #[doc(hidden)]
    pub fn can_have_sound(path: impl AsRef<Path>) -> bool {
        matches!(Kind::of(path.as_ref()), Ok(Kind::Ffmpeg(_)))
    }

    /// Where a folder has a frame.
    pub fn frame_path(folder: impl AsRef<Path>, index: usize) -> PathBuf {
        folder.as_ref().join(format!("frame-{index:06}.png"))
    }

    /// Starts a video. A `looping` GIF plays over and over.
    ///
    /// # Errors
    /// As [`check`](Self::check).
    pub fn new(path: impl AsRef<Path>, size: UVec2, fps: f32, looping: bool) -> Result<Self> {
        let path = path.as_ref();
        Self::check(path, fps)?;
        check_size(size)?;
        let start = || -> Result<Sink> {
            match Kind::of(path)? {
                Kind::Folder => Ok(std::fs::create_dir_all(path).map(|()| Sink::Folder)?),
                Kind::Gif => {
                    let file = atomic::temporary_beside(path)?;
                    Ok(Sink::Gif(start_gif(&file, size, looping)?, file))
                }
                Kind::Ffmpeg(container) => {
                    let file = atomic::temporary_beside(path)?;
                    Ok(Sink::Ffmpeg(ffmpeg::encode(container, &file, size, fps)?, file))
                }
            }
        };
        Ok(Self { path: path.into(), size, fps, sink: start().map_err(|error| error.in_file(path))? })
    }

    /// Starts a video that goes to standard output as its frames come: a fragmented MP4, or ProRes if it
    /// `is_transparent`. It has any sound that the file `sound_of` has.
    #[doc(hidden)]
    pub fn piped(size: UVec2, fps: f32, is_transparent: bool, sound_of: Option<&Path>) -> Result<Self> {
        check_rate(fps)?;
        check_size(size)?;
        let container = if is_transparent { Container::Mov } else { Container::Mp4 };
        let sink = Sink::Stdout(ffmpeg::encode_to_stdout(container, size, fps, sound_of)?);
        Ok(Self { path: "standard output".into(), size, fps, sink })
    }

    /// Whether the reader of a [`piped`](Self::piped) video has gone. That is no failure, and frames are ignored.
    #[doc(hidden)]
    pub fn is_closed(&self) -> bool {
        matches!(self.sink, Sink::Closed)
    }

    /// [`add`](Self::add), for a picture that is not Bevy's.
    #[doc(hidden)]
    pub fn add_pixels(&mut self, index: usize, picture: DynamicImage) -> Result<()> {
        if let Sink::Folder = self.sink {
            return save_picture(&picture, Self::frame_path(&self.path, index));
        }
        let (size, mut pixels) = (UVec2::from(picture.dimensions()), picture.into_rgba8());
        ensure(size == self.size, || "a frame must have the video's size".into())?;
        let written = match &mut self.sink {
            Sink::Gif(encoder, _) => {
                round_alpha(&mut pixels);
                let mut frame =
                    gif::Frame::from_rgba_speed(size.x as u16, size.y as u16, &mut pixels, GIF_SPEED);
                // Else the last frame would show through where this one is clear.
                frame.dispose = gif::DisposalMethod::Background;
                // Delays are whole hundredths of a second, so they vary to keep the rate.
                let start = |index: usize| (100.0 * index as f64 / f64::from(self.fps)).round();
                frame.delay = (start(index + 1) - start(index)) as u16;
                encoder.write_frame(&frame).map_err(FlameError::io)
            }
            Sink::Ffmpeg(process, _) => process.send(&pixels),
            Sink::Stdout(process) => match process.send(&pixels) {
                Err(_) if process.has_lost_reader() => {
                    self.sink = Sink::Closed;
                    Ok(())
                }
                sent => sent,
            },
            Sink::Folder | Sink::Closed => Ok(()),
        };
        written.map_err(|error| error.in_file(&self.path))
    }

    /// Ends the video and gives it its name.
    ///
    /// # Errors
    /// Names the file and the cause.
    pub fn finish(self) -> Result<()> {
        let Self { path, sink, .. } = self;
        let finished = match sink {
            Sink::Gif(encoder, file) => finish_gif(encoder).and_then(|()| atomic::put_in_place(file, &path)),
            Sink::Ffmpeg(mut process, file) => {
                process.finish().and_then(|()| atomic::put_in_place(file, &path))
            }
            Sink::Stdout(mut process) => match process.finish_despite_damage() {
                Err(cause) if !process.has_lost_reader() => {
                    Err(FlameError::Io(format!("ffmpeg failed: {cause}")))
                }
                _ => Ok(()),
            },
            Sink::Folder | Sink::Closed => Ok(()),
        };
        finished.map_err(|error| error.in_file(&path))
    }

    /// Joins the parts of a video without encoding them again. It gets as much of the sound as it is long, if it can.
    #[doc(hidden)]
    pub fn join(parts: &[VideoPart], path: &Path, fps: f32, sound: Option<&Sound>) -> Result<()> {
        let seconds = |part: &VideoPart| part.frames as f64 / f64::from(fps);
        let join = || -> Result<()> {
            let mut file = atomic::temporary_beside(path)?;
            let kind = Kind::of(path)?;
            match (parts, kind) {
                ([only], _) => _ = std::io::copy(&mut File::open(&only.path)?, &mut file)?,
                (_, Kind::Ffmpeg(container)) => {
                    ffmpeg::join(
                        container,
                        parts.iter().map(|part| (part.path.clone(), seconds(part))),
                        &file,
                    )?;
                }
                _ => join_gifs(parts, &file)?,
            }
            let (Some(sound), Kind::Ffmpeg(container)) = (sound, kind) else {
                return atomic::put_in_place(file, path);
            };
            let whole = atomic::temporary_beside(path)?;
            ffmpeg::add_sound(container, file.path(), sound, parts.iter().map(seconds).sum(), &whole)?;
            atomic::put_in_place(whole, path)
        };
        join().map_err(|error| error.in_file(path))
    }
}

fn start_gif(file: &NamedTempFile, size: UVec2, looping: bool) -> Result<GifEncoder> {
    let [width, height] = size.as_u16vec2().to_array();
    let mut encoder =
        gif::Encoder::new(BufWriter::new(file.reopen()?), width, height, &[]).map_err(FlameError::io)?;
    if looping {
        encoder.set_repeat(gif::Repeat::Infinite).map_err(FlameError::io)?;
    }
    Ok(encoder)
}

fn finish_gif(encoder: GifEncoder) -> Result<()> {
    Ok(encoder.into_inner().map_err(FlameError::io)?.flush()?)
}

/// The first part says how large the whole is, and whether it loops.
fn join_gifs(parts: &[VideoPart], file: &NamedTempFile) -> Result<()> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    options.set_memory_limit(gif::MemoryLimit::Unlimited);
    let mut whole = None;
    for part in parts {
        let mut decoder =
            options.clone().read_info(BufReader::new(File::open(&part.path)?)).map_err(FlameError::io)?;
        let size = UVec2::new(decoder.width().into(), decoder.height().into());
        let looping = decoder.repeat() == gif::Repeat::Infinite;
        let mut encoder = whole.take().map_or_else(|| start_gif(file, size, looping), Ok)?;
        while let Some(frame) = decoder.read_next_frame().map_err(FlameError::io)? {
            encoder.write_lzw_pre_encoded_frame(frame).map_err(FlameError::io)?;
        }
        whole = Some(encoder);
    }
    whole.map_or(Ok(()), finish_gif)
}
