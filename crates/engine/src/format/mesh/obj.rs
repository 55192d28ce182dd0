//! Wavefront OBJ: vertices and faces. All else in a file is passed over.
//!
//! tobj names no line in its errors, takes no decimal comma, and cannot stop at our limit of triangles.

use std::io::{BufRead, Write};

use crate::error::{FlameError, Result};
use crate::model::limits;
use crate::solid::{Triangles, triangles};

/// The triangles in an OBJ or an STL's text, or enough of them to be past the limit.
pub(super) fn count(mut text: impl BufRead) -> Result<u64> {
    /// Of a longer line, each part counts as one.
    const LONGEST_LINE: u64 = 1 << 20;
    let (mut line, mut count) = (Vec::new(), 0);
    while count <= limits::TRIANGLES
        && std::io::Read::take(&mut text, LONGEST_LINE).read_until(b'\n', &mut line)? > 0
    {
        count += match line.trim_ascii_start() {
            [b'f', b' ' | b'\t', rest @ ..] => {
                let words = rest.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
                words.take_while(|word| word[0] != b'#').skip(2).count() as u64
            }
            other => other.starts_with(b"facet").into(),
        };
        line.clear();
    }
    Ok(count)
}

pub(super) fn read(text: &str) -> Result<Triangles> {
    let (mut positions, mut corners, mut polygon) = (Vec::new(), Vec::new(), Vec::new());
    // The highest vertex that a face names, and its line: it may come later in the file.
    let mut highest = (0, 0);
    let mut joined = String::new();
    for (line, part) in (1..).zip(text.lines()) {
        let part = part.split('#').next().unwrap_or_default().trim_end();
        joined.extend([part.trim_end_matches('\\'), " "]);
        if part.ends_with('\\') {
            continue;
        }
        let (mut words, fault) =
            (joined.split_whitespace(), |cause: String| FlameError::Syntax { line, cause });
        match words.next() {
            Some("v") => positions.push(super::position(words).map_err(fault)?),
            Some("f") => {
                polygon.clear();
                for word in words {
                    let number = word.split('/').next().and_then(|number| number.parse::<i32>().ok());
                    let index = number.filter(|&number| number != 0).and_then(|number| match number {
                        1.. => Some(number as u32 - 1),
                        _ => (positions.len() as u32).checked_add_signed(number),
                    });
                    let index = index.ok_or_else(|| fault(format!("`{word:.40}` names no vertex")))?;
                    highest = highest.max((index as usize + 1, line));
                    polygon.push(index);
                }
                if polygon.len() < 3 {
                    return Err(fault("a face needs three vertices".into()));
                }
                triangles::check_count((corners.len() + polygon.len() - 2) as u64)?;
                corners.extend(triangles::fan(&polygon));
            }
            _ => {}
        }
        joined.clear();
    }
    if highest.0 > positions.len() {
        let cause = format!("a face names vertex {}, and the file has {}", highest.0, positions.len());
        return Err(FlameError::Syntax { line: highest.1, cause });
    }
    Triangles::new(positions, corners)
}

pub(super) fn write(mesh: &Triangles, file: &mut impl Write) -> Result<()> {
    // Seven digits of the mesh's size, wherever it lies.
    let [low, high] = mesh.bounds();
    let digits = (7.0 - low.distance(high).log10()).clamp(0.0, 60.0) as usize;
    for place in &mesh.positions {
        writeln!(file, "v {:.digits$} {:.digits$} {:.digits$}", place.x, place.y, place.z)?;
    }
    for normal in mesh.normals() {
        writeln!(file, "vn {:.4} {:.4} {:.4}", normal.x, normal.y, normal.z)?;
    }
    for corners in &mesh.corners {
        let [a, b, c] = corners.map(|corner| corner + 1);
        writeln!(file, "f {a}//{a} {b}//{b} {c}//{c}")?;
    }
    Ok(())
}
