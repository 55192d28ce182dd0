//! STL, binary and text.
//!
//! stl_io names no line in its errors, takes no decimal comma, and reads text with only 32 bits.

use bevy_math::{DVec3, Vec3};

use crate::error::{FlameError, Result, ensure};
use crate::solid::{Triangles, triangles};

/// The bytes before the first triangle, and those of each.
pub(super) const HEAD: usize = 84;
const RECORD: usize = 50;

/// Its triangles, if a file of this size is a binary STL. Many of those start with `solid` too.
pub(super) fn binary_count(head: &[u8], size: u64) -> Option<u64> {
    let count = u64::from(u32::from_le_bytes(*head.get(..HEAD)?.last_chunk()?));
    // Some programs pad the file a little.
    size.checked_sub(HEAD as u64 + RECORD as u64 * count).filter(|&rest| rest < RECORD as u64).map(|_| count)
}

fn of_corners(positions: Vec<DVec3>) -> Result<Triangles> {
    let corners = (0..positions.len() as u32 / 3).map(|face| [0, 1, 2].map(|corner| 3 * face + corner));
    let corners = corners.collect();
    Triangles::new(positions, corners)
}

pub(super) fn read_binary(bytes: &[u8]) -> Result<Triangles> {
    let records = bytes[HEAD..].as_chunks::<RECORD>().0;
    triangles::check_count(records.len() as u64)?;
    let corners = |record: &[u8; RECORD]| {
        let number = |index: usize| f32::from_le_bytes(record.as_chunks().0[index]);
        [3, 6, 9].map(|first| Vec3::new(number(first), number(first + 1), number(first + 2)).as_dvec3())
    };
    of_corners(records.iter().flat_map(corners).collect())
}

pub(super) fn read_text(text: &str) -> Result<Triangles> {
    let (mut positions, mut has_ended) = (Vec::new(), false);
    for (line, text) in (1..).zip(text.lines()) {
        let (mut words, fault) =
            (text.split_whitespace(), |cause: String| FlameError::Syntax { line, cause });
        let Some(word) = words.next() else { continue };
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if is("vertex") {
            positions.push(super::position(words).map_err(fault)?);
        } else if is("endloop") && positions.len() % 3 != 0 {
            return Err(fault("a facet needs three vertices".into()));
        }
        has_ended = is("endsolid") || (has_ended && !is("solid"));
    }
    ensure(has_ended, || "the mesh is damaged: the STL is cut off before `endsolid`".into())?;
    of_corners(positions)
}
