//! The video of `-o`, whose length is not known until its end. An earlier one of its name is kept until then.

use std::path::{Path, PathBuf};

use bevy_math::UVec2;
use fractal_flames_engine::format::{Sound, VideoPart};
use fractal_flames_engine::{FlameError, Video};
use image::DynamicImage;

use crate::scratch::ScratchFolder;
use crate::{Result, files, recording, stdio, usage_if_invalid};

pub struct VideoOutput {
    path: PathBuf,
    fps: f32,
    /// It is dropped before the folder that it writes to.
    video: Video,
    route: Route,
}

/// How frames reach the output.
enum Route {
    /// As they come.
    Pipe,
    /// Straight to a folder that has no earlier frames to spoil.
    NewFolder,
    /// To a hidden folder, from which they are moved at the end.
    OldFolder(ScratchFolder),
    /// To a hidden file, which is joined with the sound at the end.
    File(ScratchFolder),
}

/// The file in which the video for `path` is made.
fn without_sound(scratch: &ScratchFolder, path: &Path) -> PathBuf {
    scratch.path().join("video").with_extension(path.extension().unwrap_or_default())
}

impl VideoOutput {
    /// `is_transparent` and `sound_of` are for a pipe, which must know them from its start.
    pub fn new(path: &Path, size: UVec2, fps: f32, is_transparent: bool, sound_of: Option<&Path>) -> Result<Self> {
        let route = if stdio::is_standard(path) {
            Route::Pipe
        } else if !Video::is_folder(path) {
            // The source's rate was not known when the flags were checked.
            Video::check(path, fps).map_err(usage_if_invalid)?;
            Route::File(ScratchFolder::beside(path)?)
        } else if recording::frames_in(path).next().is_some() {
            Route::OldFolder(ScratchFolder::beside(&Video::frame_path(path, 0))?)
        } else {
            Route::NewFolder
        };
        let video = match &route {
            Route::Pipe => Video::piped(size, fps, is_transparent, sound_of),
            Route::NewFolder => Video::new(path, size, fps, true),
            Route::OldFolder(scratch) => Video::new(scratch.path(), size, fps, true),
            Route::File(scratch) => Video::new(without_sound(scratch, path), size, fps, true),
        };
        Ok(Self { path: path.into(), fps, video: video.map_err(|error| about(error, path))?, route })
    }

    /// Whether it is a pipe whose reader has gone.
    pub fn is_closed(&self) -> bool {
        self.video.is_closed()
    }

    pub fn add(&mut self, frame: usize, picture: &DynamicImage) -> Result<()> {
        Ok(self.video.add_pixels(frame, picture.clone()).map_err(|error| about(error, &self.path))?)
    }

    /// Returns where it is. Unless it `is_whole`, it replaces nothing.
    pub fn finish(self, frames: usize, is_whole: bool, sound: Option<&Sound>) -> Result<PathBuf> {
        let Self { path, fps, video, route } = self;
        video.finish().map_err(|error| about(error, &path))?;
        let place = if is_whole { path.clone() } else { files::fragment_name(&path) };
        match route {
            Route::Pipe => return Ok("standard output".into()),
            Route::NewFolder => return Ok(path),
            Route::OldFolder(scratch) => {
                std::fs::create_dir_all(&place).map_err(|error| FlameError::from(error).in_file(&place))?;
                recording::move_frames(&scratch.path(), &place, frames)?;
                recording::warn_of_old_frames(&place, frames);
            }
            Route::File(scratch) => {
                recording::join(&[VideoPart { path: without_sound(&scratch, &path), frames }], &place, fps, sound)?;
            }
        }
        Ok(place)
    }
}

/// An error that names the output, and not the hidden file in which that is made.
fn about(error: FlameError, output: &Path) -> FlameError {
    match error {
        FlameError::InFile { cause, .. } => cause.in_file(output),
        other => other,
    }
}
