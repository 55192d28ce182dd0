//! The flame that a PNG holds in a text chunk.
//!
//! The chunks are walked here, and not by a decoder, so that no pixel is unpacked or kept.

use std::io::{self, Read, Write};

use fdeflate::BoundedDecompressionError;
use png::chunk::ChunkType;
use png::text_metadata::{EncodableTextChunk, ITXtChunk};

use crate::error::{FlameError, Result, ensure};
use crate::model::limits;

/// The first bytes of every PNG.
pub(super) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// The keyword of our chunk, whose text is a `.flame.ron`.
const KEYWORD: &str = "flame.ron";
/// With those of flam3 and Fractorium, whose text is XML.
const KEYWORDS: [&str; 3] = [KEYWORD, "flam3_genome", "ember_genome"];

/// Pillow refuses a whole picture if a text in it unpacks to more than 1 MiB, and libpng drops one of over 8 MB.
const LONGEST_TEXT: usize = 1_000_000;
/// Holds a longer text, laid out as in an `iTXt`. Its capitals mark it as private, optional and safe to copy, so
/// other programs pass it by.
const PRIVATE_CHUNK: [u8; 4] = *b"flAm";

/// Adds the chunk for the text of a `.flame.ron`.
pub(super) fn write(ron: &str, png: &mut png::Writer<impl Write>) -> Result<(), png::EncodingError> {
    let mut chunk = ITXtChunk::new(KEYWORD, ron);
    chunk.compressed = true;
    if ron.len() <= LONGEST_TEXT {
        return png.write_text_chunk(&chunk);
    }
    let mut whole = Vec::new();
    chunk.encode(&mut whole)?;
    // Its length and kind come before its data, and its checksum after.
    png.write_chunk(ChunkType(PRIVATE_CHUNK), &whole[8..whole.len() - 4])
}

/// The text of the first chunk that holds a flame. `png` is what follows the signature.
pub(super) fn read(mut png: impl Read) -> Result<Vec<u8>> {
    loop {
        let (length, kind) = (u64::from(u32::from_be_bytes(word(&mut png)?)), word(&mut png)?);
        ensure(&kind != b"IEND", || {
            "this PNG holds no flame; `flames fit` learns one from a picture".into()
        })?;
        let (mut body, mut data) = (png.by_ref().take(length), Vec::new());
        if matches!(&kind, b"tEXt" | b"zTXt" | b"iTXt" | &PRIVATE_CHUNK) {
            limits::check("the size in bytes of the PNG's text", length, limits::FILE_BYTES)?;
            body.read_to_end(&mut data)?;
        }
        io::copy(&mut body, &mut io::sink())?;
        let checksum = u32::from_be_bytes(word(&mut png)?);
        if let Some(content) = flame_content(&kind, &data) {
            let mut sum = crc32fast::Hasher::new();
            sum.update(&kind);
            sum.update(&data);
            return if sum.finalize() == checksum { unpack(&kind, content) } else { Err(damaged()) };
        }
    }
}

fn word(png: &mut impl Read) -> Result<[u8; 4]> {
    let mut word = [0; 4];
    match png.read_exact(&mut word) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            Err(FlameError::Invalid("the PNG is cut off, and what is left holds no whole flame".into()))
        }
        other => Ok(other.map(|()| word)?),
    }
}

/// What follows the keyword of a text chunk, if it is a flame.
fn flame_content<'a>(kind: &[u8; 4], data: &'a [u8]) -> Option<&'a [u8]> {
    const START_TAG: &[u8] = b"<flame ";
    let (keyword, content) = data.split_at(data.iter().position(|&byte| byte == 0)?);
    // Apophysis writes plain XML under a keyword, `Parameters`, that other programs use for other things.
    let is_xml = || kind == b"tEXt" && content.windows(START_TAG.len()).any(|bytes| bytes == START_TAG);
    (KEYWORDS.iter().any(|known| known.as_bytes() == keyword) || is_xml()).then(|| &content[1..])
}

fn unpack(kind: &[u8; 4], content: &[u8]) -> Result<Vec<u8>> {
    let (is_compressed, text) = match (kind, content) {
        (b"tEXt", text) => (false, text),
        (b"zTXt", [_method, text @ ..]) => (true, text),
        // A language and a translated keyword come before the text.
        (b"iTXt" | &PRIVATE_CHUNK, [flag, _method, rest @ ..]) => {
            (*flag != 0, rest.splitn(3, |&byte| byte == 0).nth(2).ok_or_else(damaged)?)
        }
        _ => return Err(damaged()),
    };
    if !is_compressed {
        return Ok(text.to_vec());
    }
    fdeflate::decompress_to_vec_bounded(text, limits::FILE_BYTES as usize).map_err(|error| match error {
        BoundedDecompressionError::OutputTooLarge { .. } => FlameError::Invalid(format!(
            "the flame in this PNG unpacks to a size past the limit of {} bytes",
            limits::FILE_BYTES
        )),
        BoundedDecompressionError::DecompressionError { .. } => damaged(),
    })
}

fn damaged() -> FlameError {
    FlameError::Invalid("the flame in this PNG is damaged".into())
}
