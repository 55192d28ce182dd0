//! The videos that need no ffmpeg: a folder of frames, one picture, and an animated GIF or WebP.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use image::codecs::gif::GifDecoder;
use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, Delay, ImageDecoder, ImageFormat, RgbaImage};

use super::picture::{check_size, unreadable};
use super::video_source::{DEFAULT_FPS, head_of_file};
use super::{VideoSource, load_picture, marks};
use crate::error::{Result, ensure};

/// A GIF's delays are multiples of this, in milliseconds.
const GIF_TICK: u32 = 10;

/// Each picture comes with the number of frames for which it is shown.
type Pictures = Box<dyn Iterator<Item = Result<(RgbaImage, usize)>>>;

pub(super) enum PictureSequence {
    /// Each is one frame.
    Files(Vec<PathBuf>),
    Animation {
        path: PathBuf,
        format: ImageFormat,
        /// How long each picture is shown, in milliseconds.
        delays: Vec<u32>,
    },
}

impl PictureSequence {
    /// The pictures of a folder or a file. `None` if it is left to ffmpeg.
    pub fn at(path: &Path) -> Result<Option<Self>> {
        if path.is_dir() {
            path.read_dir()?;
            let files = VideoSource::frame_files(path);
            ensure(!files.is_empty(), || {
                "the folder has no pictures (PNG, JPEG, WebP, GIF, TIFF or BMP)".into()
            })?;
            return Ok(Some(Self::Files(files)));
        }
        let head = head_of_file(path)?;
        // The name counts too, as ffmpeg would take `a%d.png` for a pattern.
        let is_picture = marks::picture_format(&head).is_some()
            || (!marks::is_video(&head) && ImageFormat::from_path(path).is_ok());
        Ok(is_picture.then(|| Self::animation(path, &head).unwrap_or_else(|| Self::Files(vec![path.into()]))))
    }

    /// The file's pictures, if it has several.
    pub fn animation(path: &Path, head: &[u8]) -> Option<Self> {
        let (format, file) = (marks::picture_format(head)?, BufReader::new(File::open(path).ok()?));
        let delays = match format {
            ImageFormat::Gif => gif_delays(file)?,
            ImageFormat::WebP => webp_delays(file)?,
            _ => return None,
        };
        let delays: Vec<u32> = delays.into_iter().map(as_shown).collect();
        (delays.len() > 1).then(|| Self::Animation { path: path.into(), format, delays })
    }

    /// The rate at which no picture is lost.
    pub fn fps(&self) -> f32 {
        let Self::Animation { delays, .. } = self else { return DEFAULT_FPS };
        let (shortest, longest) =
            delays.iter().fold((u32::MAX, 0), |(least, most), delay| (least.min(*delay), most.max(*delay)));
        // Delays of 30, 40 and 30 ms stand for 30 frames a second.
        let is_even = longest - shortest <= GIF_TICK;
        if is_even { (delays.len() as f64 / seconds(delays)) as f32 } else { 1000.0 / shortest as f32 }
    }

    /// The number of frames at a rate.
    pub fn frames(&self, fps: f32) -> usize {
        match self {
            Self::Files(files) => files.len(),
            Self::Animation { delays, .. } => frames_in(seconds(delays), fps),
        }
    }

    /// Decodes the pictures one by one.
    pub fn decode(self, fps: f32) -> Result<Pictures> {
        let (path, format) = match self {
            Self::Files(files) => {
                return Ok(Box::new(files.into_iter().map(|file| Ok((load_picture(file)?, 1)))));
            }
            Self::Animation { path, format, .. } => (path, format),
        };
        let file = BufReader::new(File::open(path)?);
        let pictures = match format {
            ImageFormat::Gif => pictures_of(GifDecoder::new(file).map_err(unreadable)?)?,
            _ => pictures_of(WebPDecoder::new(file).map_err(unreadable)?)?,
        };
        let (mut time, mut shown) = (0.0, 0);
        Ok(Box::new(pictures.map(move |picture| {
            let picture = picture.map_err(unreadable)?;
            time += seconds(&[as_shown(milliseconds(picture.delay()))]);
            let earlier = std::mem::replace(&mut shown, frames_in(time, fps));
            Ok((picture.into_buffer(), shown - earlier))
        })))
    }
}

fn pictures_of(decoder: impl AnimationDecoder<'static> + ImageDecoder) -> Result<image::Frames<'static>> {
    check_size(decoder.dimensions().into()).map(|_| decoder.into_frames())
}

fn milliseconds(delay: Delay) -> u32 {
    let (numerator, denominator) = delay.numer_denom_ms();
    numerator / denominator.max(1)
}

/// Browsers show a picture that asks for next to no time for a tenth of a second.
fn as_shown(delay: u32) -> u32 {
    if delay <= GIF_TICK { 100 } else { delay }
}

fn seconds(delays: &[u32]) -> f64 {
    delays.iter().map(|delay| f64::from(*delay) / 1000.0).sum()
}

fn frames_in(seconds: f64, fps: f32) -> usize {
    ((seconds * f64::from(fps)).round() as usize).max(1)
}

/// As far as the file can be read, and without decoding.
fn gif_delays(file: BufReader<File>) -> Option<Vec<u32>> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut decoder = options.read_info(file).ok()?;
    Some(std::iter::from_fn(|| Some(GIF_TICK * u32::from(decoder.next_frame_info().ok()??.delay))).collect())
}

/// A WebP is a header of 12 bytes and then chunks, each with a name and a length. `ANMF` is a picture.
fn webp_delays(mut file: BufReader<File>) -> Option<Vec<u32>> {
    file.seek_relative(12).ok()?;
    // A picture's chunk has its place and size in 12 bytes, and then its delay in 3.
    let (mut delays, mut chunk) = (Vec::new(), [0; 23]);
    while file.read_exact(&mut chunk).is_ok() {
        if chunk.starts_with(b"ANMF") {
            delays.push(u32::from_le_bytes([chunk[20], chunk[21], chunk[22], 0]));
        }
        let length = i64::from(u32::from_le_bytes([chunk[4], chunk[5], chunk[6], chunk[7]]));
        file.seek_relative(8 + length + length % 2 - chunk.len() as i64).ok()?;
    }
    Some(delays)
}
