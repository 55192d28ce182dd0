//! Where the flames of a chase go: `-o`, `--save` and `--stream`.

use std::path::{Path, PathBuf};

use bevy_math::UVec2;
use fractal_flames_engine::format::{Broadcast, RecordingWriter, Sound};
use fractal_flames_engine::{Artwork, FlameError, Graph, Video};
use image::DynamicImage;

use super::video_output::VideoOutput;
use super::{Chase, Summary};
use crate::backdrop::Backdrop;
use crate::clock::Clock;
use crate::runner::Still;
use crate::scratch::ScratchFolder;
use crate::{Result, counted, files, stdio};

/// What names a `--stream` in messages. Its URL may hold a secret key.
const STREAM: &str = "the stream";

pub struct Outputs {
    size: UVec2,
    fps: f32,
    /// Every frame is drawn with this one, so that flames at rest show no moving grain.
    seed: u64,
    is_transparent: bool,
    effects: Graph,
    /// There is none if nothing follows the time. Flames at rest are then drawn only once.
    clock: Option<Clock>,
    video: Option<VideoOutput>,
    saved: Option<SavedFlames>,
    stream: Option<Broadcast>,
    /// The name of an output that cannot be transparent, and what is behind the flames once the first are known.
    opaque_output: Option<PathBuf>,
    backdrop: Option<Backdrop>,
    latest: Option<Frame>,
    frames: usize,
}

struct Frame {
    flames: Artwork,
    /// Nothing is drawn for `--save` alone.
    picture: Option<DynamicImage>,
}

impl Outputs {
    /// `start` has the effects, and says which variations the flames need. An output that streams takes the sound of the file `sound_of`.
    pub fn new(
        flags: &Chase,
        start: &Artwork,
        size: UVec2,
        fps: f32,
        sound_of: Option<&Path>,
    ) -> Result<Self> {
        let is_opaque = |output: &&PathBuf| match stdio::is_standard(output) {
            true => !flags.transparent,
            false => !Video::can_be_transparent(output),
        };
        let start_video = |path| VideoOutput::new(path, size, fps, flags.transparent, sound_of);
        let start_stream = |url| Broadcast::start(url, fps, sound_of.map(Path::to_owned));
        let clock = Clock::new(fps, std::slice::from_ref(start))?;
        let is_timed = files::variations().is_animated(start) || !clock.video_files.is_empty();
        Ok(Self {
            effects: start.graph.clone(),
            clock: is_timed.then_some(clock),
            size,
            fps,
            seed: flags.common.seed,
            is_transparent: flags.transparent,
            saved: flags.save.as_deref().map(|path| SavedFlames::new(path, start, fps)).transpose()?,
            video: flags.output.as_deref().map(start_video).transpose()?,
            stream: flags.stream.as_deref().map(start_stream).transpose()?,
            opaque_output: flags
                .output
                .iter()
                .find(is_opaque)
                .cloned()
                .or(flags.stream.as_ref().map(|_| STREAM.into())),
            backdrop: None,
            latest: None,
            frames: 0,
        })
    }

    /// The number that have been written.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Whether nothing more is wanted, as the reader of standard output has gone and there is no other output.
    pub fn is_closed(&self) -> bool {
        self.video.as_ref().is_some_and(VideoOutput::is_closed)
            && self.saved.is_none()
            && self.stream.is_none()
    }

    pub fn stream_trouble(&self) -> Option<FlameError> {
        self.stream.as_ref()?.trouble()
    }

    /// Makes these the latest flames. They are drawn if a picture is needed and they have changed.
    pub fn show(&mut self, flames: Artwork, draw: impl FnOnce(Still) -> Result<DynamicImage>) -> Result<()> {
        let mut flames = flames.resized(self.size).with_graph(self.effects.clone());
        if self.is_transparent {
            flames.composition.background.alpha = 0.0;
        }
        if self.clock.is_none() && self.latest.as_ref().is_some_and(|latest| latest.flames == flames) {
            return Ok(());
        }
        let backdrop =
            *self.backdrop.get_or_insert_with(|| Backdrop::new(&flames, self.opaque_output.as_deref()));
        let is_drawn = self.video.as_ref().is_some_and(|video| !video.is_closed()) || self.stream.is_some();
        let draw = || {
            let mut shown = backdrop.behind(flames.clone());
            self.clock.iter_mut().try_for_each(|clock| clock.set(&mut shown, self.frames, 0.0))?;
            draw(Still::new(shown, self.seed))
        };
        let picture = is_drawn.then(draw).transpose()?;
        if let Some((stream, picture)) = self.stream.as_ref().zip(picture.as_ref()) {
            stream.show(picture.to_rgba8());
        }
        self.latest = Some(Frame { flames, picture });
        Ok(())
    }

    /// Writes the latest flames as the next frame.
    pub fn write_frame(&mut self) -> Result<()> {
        let Some(Frame { flames, picture }) = &self.latest else { return Ok(()) };
        if let Some((video, picture)) = self.video.as_mut().zip(picture.as_ref()) {
            video.add(self.frames, picture)?;
        }
        self.saved.iter_mut().try_for_each(|saved| saved.writer.add(flames))?;
        self.frames += 1;
        Ok(())
    }

    /// Gives the files their names. If the `outcome` is a failure, what there is of them is kept under names that
    /// replace nothing, and the error says where.
    pub fn finish(self, outcome: Result<()>, sound: Option<&Sound>) -> Result<Summary> {
        let Self { size, fps, video, saved, stream, frames, .. } = self;
        if frames == 0 {
            outcome?;
            return Err("no frame was drawn".into());
        }
        let is_whole = outcome.is_ok();
        // Each is finished even if another fails.
        let ends = [
            saved.map(|saved| saved.finish(is_whole)),
            video.map(|video| video.finish(frames, is_whole, sound)),
            stream.map(Broadcast::finish).map(|()| Ok(STREAM.into())),
        ];
        let (mut places, mut failure) = (Vec::new(), outcome.err());
        for end in ends.into_iter().flatten() {
            match end {
                Ok(place) => places.push(place.display().to_string()),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        match (failure, places.join(" and ")) {
            (None, places) => Ok(Summary { size, fps, frames, places }),
            (Some(error), places) if places.is_empty() => Err(error),
            (Some(error), places) => {
                Err(format!("{error}; wrote {} to {places}", counted(frames, "frame")).into())
            }
        }
    }
}

/// The file of `--save`.
struct SavedFlames {
    path: PathBuf,
    writer: RecordingWriter,
    /// Where it is made, if it is for standard output.
    scratch: Option<ScratchFolder>,
}

impl SavedFlames {
    fn new(name: &Path, start: &Artwork, fps: f32) -> Result<Self> {
        let scratch = stdio::is_standard(name).then(ScratchFolder::new).transpose()?;
        let path = scratch.as_ref().map_or(name.into(), |folder| folder.path().join("chase.flame.ron"));
        let writer = RecordingWriter::new(&path, &files::flame_file([start.clone()]).with_fps(fps))?;
        Ok(Self { path, writer, scratch })
    }

    /// Returns where it is.
    fn finish(self, is_whole: bool) -> Result<PathBuf> {
        let path = if is_whole { self.path } else { files::fragment_name(&self.path) };
        self.writer.finish(&path)?;
        match self.scratch {
            Some(_folder) => stdio::write(std::fs::File::open(path)?).map(|()| "standard output".into()),
            None => Ok(path),
        }
    }
}
