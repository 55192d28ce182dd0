//! A quick pass over RON text, which refuses what is past a limit before any of it fills memory.

use crate::error::Result;
use crate::model::{NodePicture, limits};

/// The lists that have a limit, by their field's name.
const LISTS: [(&[u8], &str, u64); 8] = [
    (b"flames", "the number of layers", limits::LAYERS),
    (b"generators", "the number of generators", limits::GENERATORS),
    (b"nodes", "the number of nodes", limits::NODES),
    (b"transitions", "the number of a generator's transitions", limits::GENERATORS),
    (b"colors", "the number of colours", limits::PALETTE_COLORS),
    (b"pieces", "the number of a curve's pieces", limits::PIECES),
    (b"roots", "the number of roots", limits::ROOTS),
    (b"rules", "the number of an L-system's rules", limits::GRAMMAR_BYTES),
];
/// The first so many of them have large entries.
const LARGE_LISTS: usize = 3;
/// `()` stands for a whole layer, generator or node, which takes about this many bytes.
const ENTRY_BYTES: u64 = 512;

/// A bracket that is open.
struct Open {
    at: usize,
    /// An index into [`LISTS`].
    list: Option<usize>,
    entries: u64,
    /// Whether it is the studio's section, or within that. The nodes there are not those of a graph.
    is_in_studio: bool,
    /// Whether an entry has begun since the last comma.
    is_in_entry: bool,
}

/// The length of the comment or the string at the start of `text`, if there is one.
pub(super) fn opaque_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    match text {
        [b'/', b'/', ..] => at = text.iter().position(|&byte| byte == b'\n').unwrap_or(text.len()),
        [b'/', b'*', ..] => {
            let mut depth = 1;
            at = 2;
            while depth > 0 && at < text.len() {
                let change =
                    i64::from(text[at..].starts_with(b"/*")) - i64::from(text[at..].starts_with(b"*/"));
                (depth, at) = (depth + change, at + if change == 0 { 1 } else { 2 });
            }
        }
        [b'"', ..] => {
            while text.get(at).is_some_and(|&byte| byte != b'"') {
                at += if text[at] == b'\\' { 2 } else { 1 };
            }
            at += 1;
        }
        [b'r', rest @ ..] if matches!(rest.first(), Some(b'"' | b'#')) => {
            let hashes = &rest[..rest.iter().take_while(|&&byte| byte == b'#').count()];
            at += hashes.len();
            if text.get(at) == Some(&b'"') {
                let ends = |&at: &usize| text[at] == b'"' && text[at + 1..].starts_with(hashes);
                at = (at + 1..text.len()).find(ends).map_or(text.len(), |at| at + 1 + hashes.len());
            }
        }
        _ => return None,
    }
    Some(at)
}

pub(super) fn check(text: &str) -> Result<()> {
    let (bytes, mut open, mut at, mut entries) = (text.as_bytes(), Vec::<Open>::new(), 0, 0);
    let mut pixels = 0_u64;
    let located = |at: usize, outcome: Result<()>| {
        let line = || 1 + bytes[..at].iter().filter(|&&byte| byte == b'\n').count();
        outcome.map_err(|error| error.at_line(line()))
    };
    let close = |open: Open| {
        let list = open.list.map(|list| LISTS[list]);
        located(open.at, list.map_or(Ok(()), |(_, what, limit)| limits::check(what, open.entries, limit)))
    };
    while let Some(&byte) = bytes.get(at) {
        if byte.is_ascii_whitespace() {
            at += 1;
            continue;
        }
        if let Some(inner) = open.last_mut().filter(|_| !matches!(byte, b'/' | b']'))
            && !std::mem::replace(&mut inner.is_in_entry, byte != b',')
        {
            inner.entries += 1;
            entries += u64::from(inner.list.is_some_and(|list| list < LARGE_LISTS));
        }
        match byte {
            b'(' | b'[' | b'{' => {
                let name = bytes[..at].trim_ascii_end().strip_suffix(b":").map(<[u8]>::trim_ascii_end);
                let is_in_studio = match &open[..] {
                    [_] => name.is_some_and(|name| name.ends_with(b"studio")),
                    outer => outer.last().is_some_and(|outer| outer.is_in_studio),
                };
                let name = name.filter(|name| byte == b'[' && !(is_in_studio && name.ends_with(b"nodes")));
                let list = name.and_then(|name| {
                    LISTS.iter().position(|list| name.ends_with(list.0) && !name.ends_with(b"_flames"))
                });
                open.push(Open { at, list, is_in_studio, entries: 0, is_in_entry: false });
                located(at, limits::check_len("the nesting", &open, limits::NESTING))?;
            }
            b')' | b']' | b'}' => open.pop().map_or(Ok(()), close)?,
            b'/' | b'"' | b'r' => {
                let length = opaque_length(&bytes[at..]).unwrap_or(1);
                pixels =
                    pixels.saturating_add(NodePicture::pixels_in(&bytes[at..bytes.len().min(at + length)]));
                located(
                    at,
                    limits::check("the number of pixels in the nodes' pictures", pixels, limits::NODE_PIXELS),
                )?;
                at += length - 1;
            }
            _ => {}
        }
        at += 1;
    }
    open.into_iter().try_for_each(close)?;
    limits::check_memory(entries.saturating_mul(ENTRY_BYTES), text.len())
}
