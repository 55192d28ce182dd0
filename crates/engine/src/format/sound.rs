//! Sound files. A WAV is read as it is; ffmpeg makes one of any other.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use hound::{SampleFormat, WavReader};
use tempfile::NamedTempFile;

use super::ffmpeg;
use crate::error::{FlameError, Result, ensure};

type Samples = Box<dyn Iterator<Item = hound::Result<f32>> + Send + Sync>;

/// A sound file that has been read through once, and found whole. Its samples are never all in memory.
pub struct Sound {
    /// The WAV file.
    pub(super) path: PathBuf,
    /// That file, if ffmpeg has made it.
    decoded: Option<NamedTempFile>,
    /// Samples a second, in each channel.
    pub rate: u32,
    /// Its length.
    pub seconds: f64,
}

fn unreadable(error: hound::Error) -> FlameError {
    FlameError::Io(error.to_string())
}

/// From -1 to 1, with the channels interleaved.
fn samples(reader: WavReader<BufReader<File>>) -> Samples {
    let spec = reader.spec();
    let unit = (1.0 - f32::from(spec.bits_per_sample)).exp2();
    match spec.sample_format {
        SampleFormat::Float => Box::new(reader.into_samples::<f32>()),
        SampleFormat::Int => {
            Box::new(reader.into_samples::<i32>().map(move |sample| Ok(sample? as f32 * unit)))
        }
    }
}

impl Sound {
    /// Opens a file with sound in it.
    ///
    /// # Errors
    /// Names the file and the cause.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            ensure(File::open(path)?.metadata()?.is_file(), || "this is not a file".into())?;
            let sound = Self::of_wav(path).or_else(|_| -> Result<Self> {
                let decoded = NamedTempFile::new()?;
                ffmpeg::decode_sound(path, decoded.path())?;
                let mut sound = Self::of_wav(decoded.path())?;
                sound.decoded = Some(decoded);
                Ok(sound)
            })?;
            ensure(sound.seconds > 0.0, || "the file holds no sound".into()).map(|()| sound)
        };
        open().map_err(|error| error.in_file(path))
    }

    fn of_wav(path: &Path) -> Result<Self> {
        let reader = WavReader::open(path).map_err(unreadable)?;
        let (rate, length) = (reader.spec().sample_rate, reader.duration());
        ensure(rate > 0, || "its sample rate is 0".into())?;
        samples(reader).try_for_each(|sample| sample.map(drop)).map_err(unreadable)?;
        Ok(Self { path: path.into(), decoded: None, rate, seconds: f64::from(length) / f64::from(rate) })
    }

    /// The mean of its channels, and silence for ever after.
    ///
    /// # Errors
    /// If the file has gone since it was opened.
    pub fn mono(&self) -> Result<Box<dyn Iterator<Item = f32> + Send + Sync>> {
        let reader = WavReader::open(&self.path).map_err(|error| unreadable(error).in_file(&self.path))?;
        let channels = reader.spec().channels;
        let mut samples = samples(reader).map_while(Result::ok).fuse();
        let next = move || samples.by_ref().take(channels.into()).sum::<f32>() / f32::from(channels);
        Ok(Box::new(std::iter::repeat_with(next)))
    }
}
