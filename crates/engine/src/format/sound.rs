//! Sound files. A WAV is read as it is; ffmpeg decodes any other, through a pipe.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::ffmpeg::{SoundDecoder, SoundStart};
use super::wav::Wav;
use crate::error::{FlameError, Result, ensure};

/// A sound file that can be read. Its samples are never all in memory, nor copied to the disk.
pub struct Sound {
    path: PathBuf,
    /// How ffmpeg decodes it, unless it is a plain WAV.
    decoded_from: Option<SoundStart>,
    /// Samples a second, in each channel.
    pub rate: u32,
    /// The number of channels, at least 1.
    pub channels: u16,
    /// Its length.
    pub seconds: f64,
}

fn read_wav(path: &Path) -> Result<Wav> {
    let file = File::open(path)?;
    let bytes = file.metadata()?.len();
    Wav::new(Box::new(BufReader::new(file)), bytes)
}

impl Sound {
    /// Opens a file with sound in it.
    ///
    /// # Errors
    /// Names the file and the cause.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            ensure(path.metadata()?.is_file(), || "this is not a file".into())?;
            File::open(path)?;
            let sound = match read_wav(path) {
                Ok(wav) => Self::new(path, None, (wav.rate, wav.channels), wav.length()),
                Err(_) => Self::measure(path, SoundStart::FirstSample).map_err(|cause| {
                    FlameError::Io(format!("this is no plain WAV file, and ffmpeg cannot read it: {cause}"))
                })?,
            };
            ensure(sound.seconds > 0.0, || "the file holds no sound".into()).map(|()| sound)
        };
        open().map_err(|error| error.in_file(path))
    }

    /// The sound of a video, which starts with its first frame. `None` if its track is empty.
    pub(super) fn of_video(path: &Path) -> Result<Option<Self>> {
        let sound = Self::measure(path, SoundStart::FirstFrame)
            .map_err(|cause| FlameError::Io(format!("ffmpeg cannot read the video's sound: {cause}")))?;
        Ok(Some(sound).filter(|sound| sound.seconds > 0.0))
    }

    fn new(
        path: &Path,
        decoded_from: Option<SoundStart>,
        (rate, channels): (u32, u16),
        samples: u64,
    ) -> Self {
        Self { path: path.into(), decoded_from, rate, channels, seconds: samples as f64 / f64::from(rate) }
    }

    /// Decodes it all once, as the length that a compressed file states is often a guess.
    fn measure(path: &Path, start: SoundStart) -> Result<Self> {
        let (mut decoder, wav) = SoundDecoder::start(path, start)?;
        let sound = Self::new(path, Some(start), (wav.rate, wav.channels), wav.read_length()?);
        decoder.finish().map(|()| sound)
    }

    /// From -1 to 1, with the channels interleaved.
    ///
    /// # Errors
    /// If the file has gone since it was opened.
    pub fn samples(&self) -> Result<Box<dyn Iterator<Item = f32> + Send + Sync>> {
        let named = |error: FlameError| error.in_file(&self.path);
        let Some(start) = self.decoded_from else {
            return Ok(Box::new(read_wav(&self.path).map_err(named)?));
        };
        let (decoder, mut wav) = SoundDecoder::start(&self.path, start).map_err(named)?;
        Ok(Box::new(std::iter::from_fn(move || {
            // The process must live for as long as its samples are wanted.
            let _ = &decoder;
            wav.next()
        })))
    }
}
