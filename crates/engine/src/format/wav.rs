//! Reads the samples of a WAV, from a file or a pipe.
//!
//! Recorders bend this format: one that was cut off leaves the length at 0, and past 4 GiB the length wraps round.
//! The crates for it, and ffmpeg, refuse or misread some of these.

use std::io::{self, BufRead, Read};

use crate::error::{FlameError, Result, ensure};

const INTEGERS: u16 = 1;
const FLOATS: u16 = 3;
/// The real tag is then further on, and a sample's valid bits are the high ones of its bytes.
const EXTENSIBLE: u16 = 0xfffe;

#[derive(Clone, Copy)]
enum Encoding {
    Unsigned8,
    /// With so many unused bits above the sample, as ALSA's 24 bits in 32 have.
    Signed {
        padding: u32,
    },
    Float32,
    Float64,
}

/// An iterator over the samples, from -1 to 1, with the channels interleaved. It ends at the first fault.
pub(super) struct Wav {
    pub channels: u16,
    /// Samples a second, in each channel.
    pub rate: u32,
    encoding: Encoding,
    sample_bytes: usize,
    data: io::Take<Box<dyn BufRead + Send + Sync>>,
}

fn bytes<const N: usize>(reader: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes)?;
    Ok(bytes)
}

impl Wav {
    /// Reads up to the first sample. `file_bytes` is the length of the whole, or `u64::MAX` for a pipe.
    pub fn new(mut reader: Box<dyn BufRead + Send + Sync>, file_bytes: u64) -> Result<Self> {
        let head = bytes::<12>(&mut reader)?;
        ensure(head.starts_with(b"RIFF") && head.ends_with(b"WAVE"), || "this is no WAV file".into())?;
        let (mut format, mut position) = (Vec::new(), head.len() as u64);
        let stated = loop {
            let (name, length) =
                (bytes::<4>(&mut reader)?, u64::from(u32::from_le_bytes(bytes(&mut reader)?)));
            position += 8;
            if &name == b"data" {
                break length;
            }
            // A chunk is padded to an even length.
            let mut chunk = reader.by_ref().take(length.next_multiple_of(2));
            if &name == b"fmt " {
                chunk.by_ref().take(40).read_to_end(&mut format)?;
            }
            io::copy(&mut chunk, &mut io::sink())?;
            position += length.next_multiple_of(2);
        };
        let rest = file_bytes.saturating_sub(position);
        // Data that really is empty may be followed by tags.
        let next = reader.fill_buf()?;
        let is_followed =
            [b"LIST", b"id3 ", b"ID3 ", b"cue ", b"JUNK"].iter().any(|name| next.starts_with(*name));
        let is_unknown = (stated == 0 && !is_followed) || rest > u32::MAX.into();
        Self::of_format(&format, reader.take(if is_unknown { rest } else { stated.min(rest) }))
    }

    fn of_format(format: &[u8], data: io::Take<Box<dyn BufRead + Send + Sync>>) -> Result<Self> {
        let word =
            |at: usize| format.get(at..at + 2).map_or(0, |pair| u16::from_le_bytes([pair[0], pair[1]]));
        let (channels, rate) = (word(2), u32::from(word(4)) | u32::from(word(6)) << 16);
        ensure(channels > 0 && rate > 0, || "it has no channels, or a sample rate of 0".into())?;
        let (sample_bytes, bits) = (word(12) / channels, word(14));
        let is_extensible = word(0) == EXTENSIBLE;
        let encoding = match (if is_extensible { word(24) } else { word(0) }, sample_bytes) {
            (INTEGERS, 1) => Encoding::Unsigned8,
            (INTEGERS, 4) if bits == 24 && !is_extensible => Encoding::Signed { padding: 8 },
            (INTEGERS, 2..=4) => Encoding::Signed { padding: 0 },
            (FLOATS, 4) => Encoding::Float32,
            (FLOATS, 8) => Encoding::Float64,
            _ => return Err(FlameError::Invalid("its samples are compressed".into())),
        };
        Ok(Self { channels, rate, encoding, sample_bytes: sample_bytes.into(), data })
    }

    /// The samples in each channel, as far as the header and the file's length tell.
    pub fn length(&self) -> u64 {
        self.data.limit() / self.frame_bytes()
    }

    /// The samples in each channel, by reading them all.
    pub fn read_length(mut self) -> Result<u64> {
        Ok(io::copy(&mut self.data, &mut io::sink())? / self.frame_bytes())
    }

    fn frame_bytes(&self) -> u64 {
        self.sample_bytes as u64 * u64::from(self.channels)
    }
}

impl Iterator for Wav {
    type Item = f32;

    fn next(&mut self) -> Option<f32> {
        // The sample goes into the high bytes, so that every width has the same scale.
        let mut bytes = [0; 8];
        self.data.read_exact(&mut bytes[8 - self.sample_bytes..]).ok()?;
        let high = (u64::from_le_bytes(bytes) >> 32) as u32;
        Some(match self.encoding {
            Encoding::Unsigned8 => f32::from(bytes[7]) / 128.0 - 1.0,
            Encoding::Signed { padding } => (high << padding).cast_signed() as f32 / -(i32::MIN as f32),
            Encoding::Float32 => f32::from_bits(high),
            Encoding::Float64 => f64::from_le_bytes(bytes) as f32,
        })
    }
}
