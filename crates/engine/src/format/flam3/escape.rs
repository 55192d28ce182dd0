//! Spells any name or text as well-formed XML, and reads it back.

use std::fmt::Write;

use quick_xml::escape::resolve_xml_entity;

/// `text` as an attribute's value or an element's content.
pub(super) fn text(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' => escaped.push_str("&quot;"),
            // A parser turns these into spaces in an attribute unless they are references.
            '\t' => escaped.push_str("&#9;"),
            '\n' => escaped.push_str("&#10;"),
            '\r' => escaped.push_str("&#13;"),
            other => escaped.push(legal(other)),
        }
    }
    escaped
}

/// Resolves XML's own references. Any other `&` is text, since flame editors do not escape it.
pub(super) fn read_text(raw: &str) -> String {
    let mut pieces = raw.split('&');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let resolved = piece.split_once(';').and_then(|(name, rest)| Some((reference(name)?, rest)));
        let (character, rest) = resolved.unwrap_or(('&', piece));
        text.push(character);
        text.push_str(rest);
    }
    text.chars().map(legal).collect()
}

fn reference(name: &str) -> Option<char> {
    let Some(number) = name.strip_prefix('#') else { return resolve_xml_entity(name)?.chars().next() };
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}

/// XML has no spelling at all for most control characters.
fn legal(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => character,
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// `name` as an XML name: a character that may not be in one becomes `_xHHHH_`.
pub(super) fn name(name: &str) -> String {
    let mut escaped = String::with_capacity(name.len());
    for (at, character) in name.char_indices() {
        let is_plain = match character {
            'a'..='z' | 'A'..='Z' => true,
            '0'..='9' | '-' | '.' => at > 0,
            // Four digits after `_x` could be read back as the start of an escape.
            '_' => !matches!(
                name.as_bytes().get(at + 1..at + 6),
                Some([b'x', digits @ ..]) if digits.iter().all(u8::is_ascii_hexdigit)
            ),
            _ => false,
        };
        if is_plain {
            escaped.push(character);
        } else {
            let _ = write!(escaped, "_x{:04X}_", u32::from(character));
        }
    }
    escaped
}

/// The start of the name of each attribute that [`for_jwildfire`] writes.
pub(super) const FOR_JWILDFIRE: &str = "for_jwildfire_";

/// An attribute that shows JWildfire one whose name XML forbids, such as `log#1#`. `index` keeps it apart from others.
///
/// To an XML parser it has one value, in single quotes. JWildfire looks only for `="`, and so finds two attributes
/// in it: an empty one, and the one that it needs.
pub(super) fn for_jwildfire(index: usize, name: &str, value: &str) -> String {
    let [name, value] = [name, value].map(|part| text(part).replace('\'', "&apos;"));
    format!(r#"{FOR_JWILDFIRE}{index}='unescaped="" {name}="{value}"'"#)
}

/// Undoes [`name`].
pub(super) fn read_name(mut raw: &str) -> String {
    let mut name = String::with_capacity(raw.len());
    while let Some((before, after)) = raw.split_once("_x") {
        name.push_str(before);
        let escape = after.split_once('_').filter(|(digits, _)| {
            (4..=6).contains(&digits.len()) && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
        });
        let decoded = escape
            .and_then(|(digits, rest)| Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest)));
        name.push_str(&decoded.map_or("_x".into(), |(character, _)| character.to_string()));
        raw = decoded.map_or(after, |(_, rest)| rest);
    }
    name + raw
}
