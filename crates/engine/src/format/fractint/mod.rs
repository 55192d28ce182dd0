//! Fractint's `.ifs`: named lists of affine maps, with y up. See `docs/reference/other-formats.md`.
//!
//! ```text
//! name { a b c d e f p ... }         x' = a·x + b·y + e, y' = c·x + d·y + f, with the chance p
//! name (3D) { a ... i j k l p ... }  a 3×3 matrix by rows, then the translation
//! ```

mod system;

use bevy_math::{DAffine3, DMat3, DVec3, dvec3};

use self::system::Map;
use super::FlameFile;
use crate::error::{FlameError, Result, excerpt};
use crate::model::{Artwork, Flame, Generator, limits};

/// Fractint skips an entry of this name.
const COMMENT: &str = "comment";
const IN_SPACE: &str = "(3d)";

/// A name and what follows it between braces, without comments.
struct Entry<'a> {
    name: &'a str,
    /// The line of the opening brace, counted from 1.
    line: usize,
    body: &'a str,
    is_closed: bool,
}

/// The same lines, each only up to its `;`.
fn without_comments(text: &str) -> String {
    text.lines().flat_map(|line| [line.split(';').next().unwrap_or_default(), "\n"]).collect()
}

fn entries(text: &str) -> impl Iterator<Item = Entry<'_>> {
    let (mut rest, mut line) = (text, 1);
    let all = std::iter::from_fn(move || {
        let (before, after) = rest.split_once('{')?;
        let closed = after.split_once('}');
        let body = closed.map_or(after, |(body, _)| body);
        let name = before.trim_end().lines().last().unwrap_or_default().trim();
        line += before.matches('\n').count();
        let entry = Entry { name, line, body, is_closed: closed.is_some() };
        (rest, line) = (closed.map_or("", |(_, rest)| rest), line + body.matches('\n').count());
        Some(entry)
    });
    all.filter(|entry| !entry.name.eq_ignore_ascii_case(COMMENT))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| character.is_whitespace() || character == ',')
        .filter(|word| !word.is_empty())
}

/// Whether the first entry has a name and starts with a number. Fractint's other files have entries of words.
pub(super) fn is_ifs(text: &str) -> bool {
    let text = without_comments(text);
    entries(&text).next().is_some_and(|entry| {
        !entry.name.is_empty() && words(entry.body).next().is_some_and(|word| word.parse::<f64>().is_ok())
    })
}

/// Reads every entry that is sound, and warns of the others.
pub(super) fn read(text: &str) -> Result<FlameFile> {
    let (plain, mut file) = (without_comments(text), FlameFile::default());
    let (mut first_damage, mut spent) = (None, 0);
    for entry in entries(&plain) {
        let name = excerpt(entry.name);
        if !entry.is_closed {
            let cause = format!("the file is cut off: {name:?} has no closing brace");
            return Err(FlameError::Syntax { line: entry.line, cause });
        }
        match artwork(&entry) {
            Ok(artwork) => {
                spent += artwork.flames.iter().map(footprint).sum::<usize>();
                file.artworks.push(artwork);
            }
            Err(error) => {
                let warning = format!("skipped the damaged flame {name:?}: {error}");
                // It is charged as a flame, which also bounds the time that such entries take.
                spent += size_of::<Flame>() + warning.len();
                file.warnings.push(warning);
                first_damage.get_or_insert(error);
            }
        }
        limits::check_memory(spent as u64, text.len()).map_err(|error| error.at_line(entry.line))?;
    }
    match first_damage {
        Some(error) if file.artworks.is_empty() => Err(error),
        _ => Ok(file),
    }
}

/// Roughly the bytes of memory that a flame takes.
fn footprint(flame: &Flame) -> usize {
    let palette = flame.palette.as_ref().map_or(0, |palette| size_of_val(palette.colors.as_slice()));
    size_of::<Flame>() + palette + flame.generators.len() * size_of::<Generator>()
}

fn artwork(entry: &Entry) -> Result<Artwork> {
    let name_length = entry.name.to_ascii_lowercase().strip_suffix(IN_SPACE).map(str::len);
    let dimensions = if name_length.is_some() { 3 } else { 2 };
    let maps: Vec<Map> = rows(entry, dimensions)?.iter().map(|row| map(row, dimensions)).collect();
    let name = entry.name[..name_length.unwrap_or(entry.name.len())].trim_end();
    system::artwork(name, &maps, dimensions).map_err(|error| error.at_line(entry.line))
}

/// The numbers of each map. Other programs write a map on each line, and may leave its chance out. Fractint
/// needs the chance, and takes no notice of lines.
fn rows(entry: &Entry, dimensions: usize) -> Result<Vec<Vec<f64>>> {
    let shortest = dimensions * (dimensions + 1);
    let (mut lines, mut odd, mut count) = (Vec::new(), None, 0);
    for (line, text) in (entry.line..).zip(entry.body.lines()) {
        let mut numbers = Vec::new();
        for word in words(text) {
            let cause = || format!("{:?} is not a finite number", excerpt(word));
            let number = word.parse::<f64>().ok().filter(|&number| (number as f32).is_finite());
            numbers.push(number.ok_or_else(|| FlameError::Syntax { line, cause: cause() })?);
            count += 1;
            limits::check("the number of generators", count / (shortest as u64 + 1), limits::GENERATORS)
                .map_err(|error| error.at_line(line))?;
        }
        if ![0, shortest, shortest + 1].contains(&numbers.len()) {
            odd.get_or_insert((line, numbers.len()));
        }
        lines.extend((!numbers.is_empty()).then_some(numbers));
    }
    match odd {
        None => Ok(lines),
        Some(_) if count.is_multiple_of(shortest as u64 + 1) => {
            Ok(lines.concat().chunks(shortest + 1).map(<[f64]>::to_vec).collect())
        }
        Some((line, found)) => Err(FlameError::Syntax {
            line,
            cause: format!("a map has {shortest} numbers and then its chance, and this line has {found}"),
        }),
    }
}

/// `row` has at least the numbers of a matrix and a translation.
fn map(row: &[f64], dimensions: usize) -> Map {
    let vector = |at: usize| dvec3(row[at], row[at + 1], if dimensions == 3 { row[at + 2] } else { 0.0 });
    let last_row = if dimensions == 3 { vector(2 * dimensions) } else { DVec3::ZERO };
    let matrix = DMat3::from_cols(vector(0), vector(dimensions), last_row).transpose();
    Map {
        affine: DAffine3::from_mat3_translation(matrix, vector(dimensions * dimensions)),
        chance: row.get(dimensions * (dimensions + 1)).copied(),
    }
}
