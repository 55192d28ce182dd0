//! Decodes a flame file, and tells XML from RON.

use std::borrow::Cow;

use crate::error::{Result, ensure};

/// The text of a file in UTF-8, UTF-16 or Latin-1, without a byte order mark.
pub(in crate::format) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let characters = char::decode_utf16(bytes.as_chunks::<2>().0.iter().copied().map(unit));
        Cow::Owned(characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [b'<', 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, b'<', ..] => utf16(bytes, u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            str::from_utf8(bytes)
                .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::Borrowed)
        }
    };
    ensure(!text.trim_end_matches('\0').contains('\0'), || {
        "this is not a flame file: it is not text".into()
    })?;
    Ok(text)
}

/// Flames are often pasted from a message, with some words before them.
pub(in crate::format) fn is_xml(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with('<') || (!text.starts_with(['(', '/', '#']) && text.contains("<flame "))
}
