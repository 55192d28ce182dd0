//! Takes from RON text the wrappers that our files leave out.
//!
//! We write `camera: (pitch: 30)` and `tone: Flam3(gamma: 2)`. RON's own spellings are `Some((pitch: 30))` and
//! `Flam3((gamma: 2))`, and its parser takes either those or ours, never both.

use super::outline::opaque_length;

/// What to blank when a parenthesis closes.
#[derive(Clone, Copy, Default)]
struct Closing {
    parenthesis: bool,
    trailing_comma: bool,
}

/// The text with spaces in place of those wrappers, so that each line keeps its number.
pub(super) fn blanked(text: &str) -> String {
    let (bytes, mut result) = (text.as_bytes(), text.as_bytes().to_vec());
    let (mut open, mut at) = (Vec::<Closing>::new(), next_token(bytes, 0));
    // Where the token before this one is, and the parenthesis of a struct that is all that a variant holds.
    let (mut previous, mut wrapped) = (0..0, None);
    while let Some(&byte) = bytes.get(at) {
        if byte == b'(' {
            let (name, inside) = (&bytes[previous.clone()], next_token(bytes, at + 1));
            let mut closing = Closing { parenthesis: wrapped == Some(at), trailing_comma: false };
            if name == b"Some" && !has_fields(bytes, at) {
                result[previous].fill(b' ');
                closing = Closing { parenthesis: true, trailing_comma: true };
            } else if name_length(name) > 0 && bytes.get(inside) == Some(&b'(') && has_fields(bytes, inside) {
                (wrapped, closing.trailing_comma) = (Some(inside), true);
            }
            if closing.parenthesis {
                result[at] = b' ';
            }
            open.push(closing);
        } else if byte == b')' {
            let closing = open.pop().unwrap_or_default();
            if closing.trailing_comma && bytes[previous.clone()] == *b"," {
                result[previous].fill(b' ');
            }
            if closing.parenthesis {
                result[at] = b' ';
            }
        }
        let length = opaque_length(&bytes[at..]).filter(|&length| length > 1);
        previous = at..(at + length.unwrap_or_else(|| name_length(&bytes[at..]).max(1))).min(bytes.len());
        at = next_token(bytes, previous.end);
    }
    String::from_utf8_lossy(&result).into_owned()
}

/// The first place from `at` on that is neither a space nor in a comment.
fn next_token(bytes: &[u8], mut at: usize) -> usize {
    loop {
        at += match bytes.get(at..) {
            Some([byte, ..]) if byte.is_ascii_whitespace() => 1,
            Some(rest @ [b'/', b'/' | b'*', ..]) => opaque_length(rest).unwrap_or(1),
            _ => return at,
        };
    }
}

fn name_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}

/// Whether the parenthesis at `at` holds named fields, or nothing.
fn has_fields(bytes: &[u8], at: usize) -> bool {
    let first = next_token(bytes, at + 1);
    let after = next_token(bytes, first + name_length(bytes.get(first..).unwrap_or_default()));
    bytes.get(first) == Some(&b')') || bytes.get(after) == Some(&b':')
}
