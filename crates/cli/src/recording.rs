//! Where the frames of `flames animate` go, so that an interrupt or a kill loses neither them nor an earlier video.
//!
//! A video that is one file is encoded in parts of a fixed length, which are joined at the end. The frames of the part under
//! way are kept as PNGs too. So a resumed run draws no frame twice, and gives the file that an unbroken one does.

use std::fs;
use std::path::{Path, PathBuf};

use bevy_math::UVec2;
use fractal_flames_engine::format::{Sound, VideoPart, save_picture, write_file};
use fractal_flames_engine::{FlameError, Video};
use image::DynamicImage;

use crate::video_checkpoint::{VideoCheckpoint, visible_entries};
use crate::{Result, files, interrupt};

/// As many as the six digits in a frame's name can count.
pub const MOST_FRAMES: u64 = 1_000_000;
/// It bounds the disk that kept frames take. Each part starts with a key frame, which costs little at this distance.
const PART_FRAMES: usize = 120;
/// In the checkpoint: the part under way, and a mark that the frames in the output itself are this command's.
const UNFINISHED: &str = "unfinished";
const DIRECT: &str = "frames-are-in-the-output";

/// The video to make.
pub struct VideoSettings<'a> {
    pub path: &'a Path,
    pub frames: usize,
    pub size: UVec2,
    pub fps: f32,
    pub loops: bool,
    pub sound: Option<&'a Sound>,
}

pub struct Recording<'a> {
    settings: VideoSettings<'a>,
    /// A shard has none, as its folder is shared.
    checkpoint: Option<VideoCheckpoint>,
    /// Where PNG frames are saved. That is the output itself, if it is a folder with no earlier frames to spoil.
    folder: PathBuf,
    /// For a video that is one file.
    parts: Option<Parts>,
}

#[derive(Default)]
struct Parts {
    whole: Vec<VideoPart>,
    /// The part under way, and its number of frames.
    open: Option<(Video, usize)>,
    has_warned: bool,
}

/// The frames that a folder has.
pub fn frames_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let is_frame = move |path: &PathBuf| {
        let index = path.file_stem().and_then(|stem| stem.to_str()?.strip_prefix("frame-")?.parse().ok());
        index.is_some_and(|index| *path == Video::frame_path(folder, index))
    };
    visible_entries(folder).filter(is_frame)
}

impl<'a> Recording<'a> {
    pub fn start(settings: VideoSettings<'a>, checkpoint: Option<VideoCheckpoint>) -> Result<Self> {
        let is_one_file = !Video::is_folder(settings.path);
        let is_staged = |checkpoint: &&VideoCheckpoint| match checkpoint.is_resumed {
            true if checkpoint.frames().is_dir() => true,
            true if checkpoint.folder.join(DIRECT).exists() => false,
            _ => is_one_file || frames_in(settings.path).next().is_some(),
        };
        let folder =
            checkpoint.as_ref().filter(is_staged).map_or(settings.path.into(), VideoCheckpoint::frames);
        let mut recording = Self { settings, checkpoint, folder, parts: is_one_file.then(Parts::default) };
        recording.prepare().inspect_err(|_| _ = recording.abandon())?;
        Ok(recording)
    }

    fn prepare(&mut self) -> Result<()> {
        fs::create_dir_all(&self.folder).map_err(|error| FlameError::from(error).in_file(&self.folder))?;
        if let Some(checkpoint) = self.checkpoint.as_ref().filter(|_| self.folder == self.settings.path) {
            fs::File::create(checkpoint.folder.join(DIRECT))?;
        }
        let all = (0..self.settings.frames.div_ceil(PART_FRAMES)).map(|number| self.part(number));
        let whole = all.take_while(|part| part.path.is_file()).collect();
        self.parts = self.parts.take().map(|parts| Parts { whole, ..parts });
        Ok(())
    }

    fn in_checkpoint(&self, stem: &str) -> PathBuf {
        self.folder.with_file_name(stem).with_extension(self.settings.path.extension().unwrap_or_default())
    }

    fn part(&self, number: usize) -> VideoPart {
        let frames = PART_FRAMES.min(self.settings.frames - number * PART_FRAMES);
        VideoPart { path: self.in_checkpoint(&format!("part-{number:06}")), frames }
    }

    /// Whether nothing is left to do for a frame.
    pub fn has(&self, frame: usize) -> bool {
        match &self.parts {
            Some(parts) => frame / PART_FRAMES < parts.whole.len(),
            None => Video::frame_path(&self.folder, frame).is_file(),
        }
    }

    /// Adds a frame that an earlier run drew but did not encode. Returns whether there was one.
    pub fn add_kept(&mut self, frame: usize) -> Result<bool> {
        let Ok(picture) = image::open(Video::frame_path(&self.folder, frame)) else { return Ok(false) };
        self.encode(frame, picture).map(|()| true)
    }

    pub fn add(&mut self, frame: usize, picture: DynamicImage) -> Result<()> {
        let saved = save_picture(&picture, Video::frame_path(&self.folder, frame));
        let Some(parts) = &mut self.parts else { return Ok(saved?) };
        if let Err(error) = saved
            && !std::mem::replace(&mut parts.has_warned, true)
        {
            say!("warning: --resume would have to draw some frames again: {error}");
        }
        self.encode(frame, picture)
    }

    fn encode(&mut self, frame: usize, picture: DynamicImage) -> Result<()> {
        let (unfinished, part) = (self.in_checkpoint(UNFINISHED), self.part(frame / PART_FRAMES));
        let Some(parts) = &mut self.parts else { return Ok(()) };
        let VideoSettings { size, fps, loops, .. } = self.settings;
        let start = || Video::new(&unfinished, size, fps, loops).map(|video| (video, 0));
        let (mut video, earlier_frames) = parts.open.take().map_or_else(start, Ok)?;
        video.add_pixels(frame, picture)?;
        if earlier_frames + 1 < part.frames {
            parts.open = Some((video, earlier_frames + 1));
            return Ok(());
        }
        video.finish()?;
        fs::rename(unfinished, &part.path)?;
        // One that could not be kept is not there, and one that stays goes with the checkpoint.
        (frame + 1 - part.frames..=frame)
            .for_each(|old| _ = fs::remove_file(Video::frame_path(&self.folder, old)));
        parts.whole.push(part);
        Ok(())
    }

    /// Gives the whole video its name, and removes the checkpoint.
    pub fn finish(&mut self) -> Result<()> {
        let VideoSettings { path, fps, sound, .. } = self.settings;
        match &self.parts {
            Some(parts) => join(&parts.whole, path, fps, sound)?,
            None if self.folder != path => move_frames(&self.folder, path, self.settings.frames)?,
            None => {}
        }
        Ok(self.checkpoint.take().iter().try_for_each(VideoCheckpoint::remove)?)
    }

    /// For an interrupted run: makes a video of the frames so far, without replacing any. Returns where they are.
    pub fn save_fragment(&mut self) -> Result<PathBuf> {
        let unfinished = self.in_checkpoint(UNFINISHED);
        let Some(Parts { mut whole, open, .. }) = self.parts.take() else { return Ok(self.folder.clone()) };
        if let Some((video, frames)) = open {
            video.finish()?;
            whole.push(VideoPart { path: unfinished, frames });
        }
        if whole.is_empty() {
            return Ok(self.folder.clone());
        }
        let path = files::fragment_name(self.settings.path);
        Video::join(&whole, &path, self.settings.fps, self.settings.sound)?;
        Ok(path)
    }

    /// For a run that ends early. Returns the checkpoint, which after a failure stays only if it holds some work.
    pub fn abandon(&mut self) -> Option<&Path> {
        self.parts = None;
        let checkpoint = self.checkpoint.as_ref()?;
        let has_frames = self.part(0).path.is_file() || frames_in(&self.folder).next().is_some();
        if has_frames || checkpoint.has_keyframes() || interrupt::is_interrupted() {
            return Some(&checkpoint.folder);
        }
        let _ = checkpoint.remove();
        None
    }
}

/// Makes the whole video from its parts. If that fails, it is saved without its sound if it can be.
pub fn join(parts: &[VideoPart], path: &Path, fps: f32, sound: Option<&Sound>) -> Result<()> {
    Video::join(parts, path, fps, sound).map_err(|error| {
        // The frames may have taken hours, and only the sound may be at fault.
        let silent = files::unused(path, "silent");
        match sound.map(|_| Video::join(parts, &silent, fps, None)) {
            Some(Ok(())) => format!("{error}; it is saved without its sound as {}", silent.display()).into(),
            _ => error.into(),
        }
    })
}

/// Warns if a folder has more frames than the video that has just been written to it.
pub fn warn_of_old_frames(folder: &Path, frames: usize) {
    let next = Video::frame_path(folder, frames);
    files::warn(&next, next.exists().then(|| "this is left from a longer video".into()));
}

/// Moves the first so many frames from one folder to another.
pub fn move_frames(from: &Path, to: &Path, frames: usize) -> Result<()> {
    (0..frames).try_for_each(|frame| move_file(&Video::frame_path(from, frame), &Video::frame_path(to, frame)))
}

fn move_file(from: &Path, to: &Path) -> Result<()> {
    // The two may be on different disks.
    let copy = |_| write_file(to, |file| Ok(std::io::copy(&mut fs::File::open(from)?, file).map(drop)?));
    Ok(fs::rename(from, to).or_else(copy)?)
}
