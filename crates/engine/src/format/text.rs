//! Text as people save it.

use std::borrow::Cow;

use crate::error::{Result, ensure};

/// The text of a file in UTF-8, UTF-16 or Latin-1, without a byte order mark. `kind` is what the
/// file should be.
pub fn decode<'a>(bytes: &'a [u8], kind: &str) -> Result<Cow<'a, str>> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let characters = char::decode_utf16(bytes.as_chunks::<2>().0.iter().copied().map(unit));
        Cow::Owned(characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
    };
    let mut text: Cow<str> = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..0x80, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] => utf16(bytes, u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            str::from_utf8(bytes)
                .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::Borrowed)
        }
    };
    // Old editors end a file with these, or pad it.
    let length = text.trim_end_matches(['\0', '\x1a']).len();
    if length < text.len() {
        text.to_mut().truncate(length);
    }
    ensure(!text.contains('\0'), || format!("this is not {kind}: it is not text"))?;
    ensure(!text.trim().is_empty(), || "the file is empty".into())?;
    // A file with no line feed at all may end its lines as classic Mac OS did.
    Ok(if text.contains('\n') || !text.contains('\r') { text } else { text.replace('\r', "\n").into() })
}
