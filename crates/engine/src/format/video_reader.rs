//! Reads any [`VideoSource`] as frames of one size at a constant rate.
//!
//! A thread decodes a few frames ahead and no more, so memory does not grow with a video's length.

use std::fs::File;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, TrySendError, sync_channel};
use std::time::Duration;

use bevy_math::UVec2;
use image::{RgbaImage, imageops};
use web_time::Instant;

use super::ffmpeg::{Input, POLL, VideoDecoder};
use super::picture_sequence::PictureSequence;
use super::video::check_rate;
use super::video_source::{head_of, head_of_file, is_stream};
use super::{ReadOptions, Sound, VideoSource};
use crate::error::{FlameError, Result, ensure};

/// The frames that wait to be taken.
const FRAMES_AHEAD: usize = 2;
/// A camera that gives no frame for so long counts as unplugged.
const CAMERA_STALL: Duration = Duration::from_secs(5);
/// Its first frame takes longer, as the system may ask the user.
const CAMERA_START: Duration = Duration::from_secs(20);

/// A video that is being read.
pub struct VideoReader {
    /// The size of every frame.
    pub size: UVec2,
    /// Frames a second.
    pub fps: f32,
    /// An estimate of the number of frames, if the source states its length.
    pub frames: Option<usize>,
    /// It is read early, for its size.
    first: Option<RgbaImage>,
    received: usize,
    /// `None` once the video has ended.
    queue: Option<Receiver<Result<RgbaImage>>>,
    ffmpeg: Option<VideoDecoder>,
    /// The name for messages.
    path: Option<PathBuf>,
    is_camera: bool,
    is_mirrored: bool,
}

impl VideoReader {
    /// Opens a source, and waits for its first frame.
    ///
    /// # Errors
    /// Names the source and the cause.
    pub fn open(source: VideoSource, options: ReadOptions) -> Result<Self> {
        Self::open_while(source, options, || true)
    }

    /// [`open`](Self::open), which gives up with an error once `goes_on` is false.
    ///
    /// # Errors
    /// Names the source and the cause.
    pub fn open_while(source: VideoSource, options: ReadOptions, goes_on: impl Fn() -> bool) -> Result<Self> {
        options.fps.map_or(Ok(()), check_rate)?;
        ensure(options.long_side != Some(0), || "a frame cannot have a side of 0 pixels".into())?;
        let (sender, queue) = sync_channel(FRAMES_AHEAD);
        let mut reader = Self {
            size: UVec2::ZERO,
            fps: 1.0,
            frames: None,
            first: None,
            received: 0,
            queue: Some(queue),
            ffmpeg: None,
            path: if let VideoSource::File(path) = &source { Some(path.clone()) } else { None },
            is_camera: matches!(source, VideoSource::Camera(_)),
            is_mirrored: options.is_mirrored,
        };
        reader.start(source, options, sender).map_err(|error| reader.named(error))?;
        let first = reader.receive(goes_on)?;
        let first =
            first.ok_or_else(|| reader.named(FlameError::Invalid("the video has no frames".into())))?;
        if let Some(ffmpeg) = &reader.ffmpeg {
            let (fps, seconds) = ffmpeg.rate_and_length();
            reader.fps = options.fps.unwrap_or(fps);
            reader.frames =
                seconds.map(|seconds| ((seconds * f64::from(reader.fps)).round() as usize).max(1));
        }
        (reader.size, reader.first) = (first.dimensions().into(), Some(first));
        Ok(reader)
    }

    /// Starts the thread that fills the queue.
    fn start(&mut self, source: VideoSource, options: ReadOptions, queue: Queue) -> Result<()> {
        let (input, head) = match source {
            VideoSource::File(path) if is_stream(&path)? => {
                return self.start(VideoSource::Pipe(Box::new(File::open(path)?)), options, queue);
            }
            VideoSource::File(path) => match PictureSequence::at(&path)? {
                Some(pictures) => return self.start_pictures(pictures, options, queue),
                None => (Input::File(path.clone()), head_of_file(&path)?),
            },
            VideoSource::Camera(number) => (Input::Camera(number), Vec::new()),
            VideoSource::Pipe(mut bytes) => {
                let head = head_of(&mut bytes)?;
                (Input::Pipe(Box::new(Cursor::new(head.clone()).chain(bytes))), head)
            }
        };
        let (ffmpeg, mut frames) = VideoDecoder::start(input, &head, options)?;
        let is_camera = self.is_camera;
        self.ffmpeg = Some(ffmpeg);
        std::thread::Builder::new().spawn(move || {
            frames.all(|frame| match is_camera {
                // A camera cannot wait. If its frames did, they would be ever older.
                true => !matches!(queue.try_send(frame), Err(TrySendError::Disconnected(_))),
                false => queue.send(frame).is_ok(),
            })
        })?;
        Ok(())
    }

    fn start_pictures(
        &mut self,
        pictures: PictureSequence,
        options: ReadOptions,
        queue: Queue,
    ) -> Result<()> {
        let fps = options.fps.unwrap_or_else(|| pictures.fps());
        (self.fps, self.frames) = (fps, Some(pictures.frames(fps)));
        std::thread::Builder::new().spawn(move || {
            // A decoder's panic on a damaged file must not look like the video's end.
            let sent =
                catch_unwind(AssertUnwindSafe(|| send_pictures(pictures, fps, options.long_side, &queue)));
            if let Err(error) = sent.unwrap_or_else(|_| Err(FlameError::Invalid("it is damaged".into()))) {
                let _ = queue.send(Err(error));
            }
        })?;
        Ok(())
    }

    /// The next frame. `None` at the end, or once `goes_on` is false. Of a camera, frames that are not taken in
    /// time are left out.
    ///
    /// # Errors
    /// If the video is cut off or damaged, with the frame at which it ends. If a camera stops.
    pub fn next_frame(&mut self, goes_on: impl Fn() -> bool) -> Result<Option<RgbaImage>> {
        if !goes_on() {
            return Ok(None);
        }
        let frame = self.first.take().map_or_else(|| self.receive(goes_on), |first| Ok(Some(first)))?;
        Ok(frame.map(|frame| {
            let mut frame = resized(frame, self.size);
            if self.is_mirrored {
                imageops::flip_horizontal_in_place(&mut frame);
            }
            frame
        }))
    }

    fn receive(&mut self, goes_on: impl Fn() -> bool) -> Result<Option<RgbaImage>> {
        let Some(queue) = &self.queue else { return Ok(None) };
        let (start, patience) =
            (Instant::now(), if self.received == 0 { CAMERA_START } else { CAMERA_STALL });
        let damage = loop {
            match queue.recv_timeout(POLL) {
                Ok(Ok(frame)) => {
                    self.received += 1;
                    return Ok(Some(frame));
                }
                Ok(Err(error)) => break Some(error),
                Err(RecvTimeoutError::Timeout) if !goes_on() => return Ok(None),
                Err(RecvTimeoutError::Timeout) if !self.is_camera || start.elapsed() < patience => {}
                Err(_) => break None,
            }
        };
        self.queue = None;
        let seconds = self.received as f64 / f64::from(self.fps);
        let failure = damage.or_else(|| self.ffmpeg.as_mut()?.finish(seconds).err());
        failure.map_or(Ok(None), |cause| Err(self.ended_early(cause, seconds)))
    }

    fn ended_early(&self, cause: FlameError, seconds: f64) -> FlameError {
        let message = match self.received {
            _ if self.is_camera => return cause,
            0 if matches!(cause, FlameError::InFile { .. }) => return cause,
            0 => format!("the video cannot be read: {cause}"),
            frames => {
                let whole = self.frames.filter(|whole| *whole > frames);
                let of = whole.map_or(String::new(), |whole| format!(" of {:.1}", whole as f32 / self.fps));
                format!("the video ends after frame {frames}, at {seconds:.1}{of} seconds: {cause}")
            }
        };
        self.named(FlameError::Invalid(message))
    }

    fn named(&self, error: FlameError) -> FlameError {
        self.path.iter().fold(error, FlameError::in_file)
    }

    /// The video's sound, from its first frame on, if [`ReadOptions::keeps_sound`]. This ends the reading, and the
    /// reader must outlive the sound.
    ///
    /// # Errors
    /// If there is sound, and it cannot be decoded.
    pub fn sound(&mut self) -> Result<Option<Sound>> {
        (self.first, self.queue) = (None, None);
        self.ffmpeg.as_mut().map_or(Ok(None), VideoDecoder::sound).map_err(|error| self.named(error))
    }
}

type Queue = SyncSender<Result<RgbaImage>>;

/// Goes on until the pictures end, or nobody takes them. The first sets the size.
fn send_pictures(pictures: PictureSequence, fps: f32, long_side: Option<u32>, queue: &Queue) -> Result<()> {
    let mut size = None;
    for picture in pictures.decode(fps)? {
        let (picture, frames) = picture?;
        let size = *size.get_or_insert_with(|| shrunk(picture.dimensions().into(), long_side));
        if !std::iter::repeat_n(resized(picture, size), frames).all(|frame| queue.send(Ok(frame)).is_ok()) {
            break;
        }
    }
    Ok(())
}

fn shrunk(size: UVec2, long_side: Option<u32>) -> UVec2 {
    let factor = long_side.map_or(1.0, |side| (f64::from(side) / f64::from(size.max_element())).min(1.0));
    (size.as_dvec2() * factor).round().as_uvec2().max(UVec2::ONE)
}

/// The picture at a size. One of another shape keeps that shape, and loses its edges.
pub(super) fn resized(picture: RgbaImage, size: UVec2) -> RgbaImage {
    let own = UVec2::from(picture.dimensions());
    if own == size {
        return picture;
    }
    let factor = (own.as_dvec2() / size.as_dvec2()).min_element();
    let kept = (size.as_dvec2() * factor).round().as_uvec2().max(UVec2::ONE).min(own);
    let corner = (own - kept) / 2;
    let middle = imageops::crop_imm(&picture, corner.x, corner.y, kept.x, kept.y).to_image();
    // A method of `DynamicImage` is compiled with the `image` crate, which is optimised in every profile.
    image::DynamicImage::from(middle)
        .resize_exact(size.x, size.y, imageops::FilterType::Triangle)
        .into_rgba8()
}
