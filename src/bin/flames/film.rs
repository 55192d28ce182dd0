//! Where a film's frames go: numbered pictures in a folder, a GIF, or an MP4 through ffmpeg.
//!
//! A frame, or a film, gets its name only once it is whole.

use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use bevy::prelude::*;
use bevy_fractal_flames::save_picture;
use tempfile::NamedTempFile;

use crate::{Result, files, usage};

/// From 1, the best choice of a GIF's 256 colours, to 30, the fastest.
const GIF_SPEED: i32 = 5;
/// Players show a GIF's frame for a tenth of a second if it asks for less than this many hundredths.
const SHORTEST_GIF_FRAME: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Folder,
    Gif,
    Mp4,
}

impl Kind {
    /// By the name. It fails now, not after the work, if the film could not be written.
    pub fn of(path: &Path, fps: f32) -> Result<Self> {
        let extension =
            path.extension().filter(|_| !path.is_dir() && !path.to_string_lossy().ends_with(['/', '\\']));
        let kind = match extension.map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            None => {
                let nearest = path
                    .ancestors()
                    .find(|above| above.components().as_path().exists())
                    .unwrap_or(Path::new("."));
                let refusal = |error: std::io::Error| {
                    format!("{}: cannot write there: {}", path.display(), error.kind())
                };
                return Ok(tempfile::tempfile_in(nearest).map(|_| Self::Folder).map_err(refusal)?);
            }
            Some("gif") if f64::from(fps) * SHORTEST_GIF_FRAME > 100.0 => {
                return Err(usage("a GIF has at most 50 frames a second; lower --fps, or write an .mp4"));
            }
            Some("gif") => Self::Gif,
            Some("mp4") => Self::Mp4,
            Some(_) => {
                return Err(usage(format!(
                    "{}: the name must end in .mp4 or .gif, or in / for a folder",
                    path.display()
                )));
            }
        };
        if kind == Self::Mp4 {
            Command::new("ffmpeg").arg("-version").stdin(Stdio::null()).output().map_err(|error| {
                let cause = if error.kind() == ErrorKind::NotFound { "is not installed".into() } else { format!("does not start ({error})") };
                format!("an .mp4 needs ffmpeg, which {cause}; install it, or write a .gif or a folder of PNG frames")
            })?;
        }
        files::check_writable(path).map(|()| kind)
    }
}

pub fn frame_path(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("frame-{index:06}.png"))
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

pub struct Film {
    path: PathBuf,
    fps: f32,
    /// For a film that is one file: its encoder, and its temporary name.
    file: Option<(Encoder, NamedTempFile)>,
}

impl Film {
    pub fn new(path: &Path, kind: Kind, size: UVec2, fps: f32, loops: bool) -> Result<Self> {
        let mut film = Self { path: path.into(), fps, file: None };
        film.start(kind, size, loops).map_err(|error| film.failure(error))?;
        Ok(film)
    }

    fn failure(&self, error: Box<dyn std::error::Error>) -> String {
        format!("{}: {error}", self.path.display())
    }

    fn start(&mut self, kind: Kind, size: UVec2, loops: bool) -> Result<()> {
        if kind == Kind::Folder {
            return Ok(std::fs::create_dir_all(&self.path)?);
        }
        let mut builder = tempfile::Builder::new();
        // A temporary file is private by default; this one becomes an ordinary file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder.tempfile_in(files::folder_of(&self.path))?;
        let encoder = if kind == Kind::Gif {
            let mut encoder =
                gif::Encoder::new(BufWriter::new(file.reopen()?), size.x as u16, size.y as u16, &[])?;
            if loops {
                encoder.set_repeat(gif::Repeat::Infinite)?;
            }
            Encoder::Gif(encoder)
        } else {
            let messages = NamedTempFile::new()?;
            let child = ffmpeg(file.path(), size, self.fps).stderr(messages.reopen()?).spawn()?;
            Encoder::Ffmpeg(Running(child), messages)
        };
        self.file = Some((encoder, file));
        Ok(())
    }

    pub fn add(&mut self, index: usize, picture: Image) -> Result<()> {
        let Some((encoder, _)) = &mut self.file else {
            return Ok(save_picture(&picture, frame_path(&self.path, index))?);
        };
        let (size, mut pixels) = (picture.size(), picture.data.unwrap_or_default());
        let written = match encoder {
            Encoder::Gif(encoder) => {
                let mut frame =
                    gif::Frame::from_rgba_speed(size.x as u16, size.y as u16, &mut pixels, GIF_SPEED);
                // Delays are whole hundredths of a second, so they vary to keep the rate.
                let start = |index: usize| (100.0 * index as f64 / f64::from(self.fps)).round();
                frame.delay = (start(index + 1) - start(index)) as u16;
                encoder.write_frame(&frame).map_err(Into::into)
            }
            Encoder::Ffmpeg(Running(child), messages) => {
                match child.stdin.as_mut().map(|pipe| pipe.write_all(&pixels)) {
                    Some(Ok(())) => Ok(()),
                    _ => wait_for(child, messages).and(Err("ffmpeg ended early".into())),
                }
            }
        };
        Ok(written.map_err(|error| self.failure(error))?)
    }

    pub fn finish(mut self) -> Result<()> {
        let Some((encoder, file)) = self.file.take() else { return Ok(()) };
        let close = || -> Result<()> {
            match encoder {
                Encoder::Gif(encoder) => encoder.into_inner()?.flush()?,
                Encoder::Ffmpeg(mut ffmpeg, messages) => wait_for(&mut ffmpeg.0, &messages)?,
            }
            file.as_file().sync_all()?;
            Ok(file.persist(&self.path).map(drop).map_err(|failure| failure.error)?)
        };
        Ok(close().map_err(|error| self.failure(error))?)
    }
}

fn ffmpeg(output: &Path, size: UVec2, fps: f32) -> Command {
    let mut command = Command::new("ffmpeg");
    command
        .args(["-v", "error", "-xerror", "-y", "-f", "rawvideo", "-pix_fmt", "rgba"])
        .args(["-s", &format!("{}x{}", size.x, size.y), "-r", &fps.to_string(), "-i", "pipe:0"])
        // Players want even sides, and colour at half the resolution.
        .args(["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p"])
        .args(["-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1"])
        .args(["-crf", "16", "-movflags", "+faststart", "-f", "mp4"])
        // Without the prefix, a name with a colon or a leading dash would mean something else.
        .arg([std::ffi::OsStr::new("file:"), output.as_os_str()].join("".as_ref()))
        .stdin(Stdio::piped())
        .stdout(Stdio::null());
    // Ctrl-C is ours to act on.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

fn wait_for(ffmpeg: &mut Child, messages: &NamedTempFile) -> Result<()> {
    let status = ffmpeg.wait()?;
    let said = std::fs::read_to_string(messages).unwrap_or_default();
    // It can end well although the end of the file did not fit on the disk.
    match said.lines().next() {
        None if status.success() => Ok(()),
        line => Err(format!("ffmpeg failed: {}", line.map_or(status.to_string(), Into::into)).into()),
    }
}
