//! Palette files: the gradients of Ultra Fractal and Apophysis, and Fractint's colour maps.

use std::io::Read;
use std::path::Path;

use super::flam3::fill_gaps;
use super::text;
use crate::error::{FlameError, Result, ensure, excerpt};
use crate::gradients::ENTRIES;
use crate::model::{Palette, limits};

/// The places of a gradient, which is a ring.
const GRADIENT_PLACES: i64 = 400;

/// One of the palettes in a file. See [`Palette::load_all`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NamedPalette {
    /// Its title. That of a `.map` is empty.
    pub name: String,
    /// Its colours.
    pub palette: Palette,
}

impl NamedPalette {
    /// A palette with its title.
    pub fn new(name: impl Into<String>, palette: Palette) -> Self {
        Self { name: name.into(), palette }
    }
}

impl Palette {
    /// Reads the palettes of a `.ugr`, `.gradient` or `.map` file, whichever the contents are. There is
    /// at least one. A gradient becomes 256 colours, with straight lines between its stops.
    ///
    /// # Errors
    /// Names the file and the cause if it is missing, damaged or past a limit.
    pub fn load_all(path: impl AsRef<Path>) -> Result<Vec<NamedPalette>> {
        let read = || {
            let mut bytes = Vec::new();
            std::fs::File::open(&path)?.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
            Self::all_from_bytes(&bytes)
        };
        read().map_err(|error| error.in_file(&path))
    }

    /// Like [`load_all`](Self::load_all), for the contents of a file.
    ///
    /// ```
    /// # use bevy_fractal_flames::Palette;
    /// let all = Palette::all_from_bytes(b"Fire {\ngradient:\n index=0 color=255\n index=200 color=65535\n}")?;
    /// assert_eq!((all[0].name.as_str(), all[0].palette.colors[0]), ("Fire", [1.0, 0.0, 0.0]));
    /// # Ok::<(), bevy_fractal_flames::FlameError>(())
    /// ```
    ///
    /// # Errors
    /// Names the line and the cause if they are damaged or past a limit.
    pub fn all_from_bytes(bytes: &[u8]) -> Result<Vec<NamedPalette>> {
        limits::check_len("the file's size in bytes", bytes, limits::FILE_BYTES)?;
        let text = text::decode(bytes, "a palette file")?;
        let is_comment = |line: &str| line.is_empty() || line.starts_with([';', '#']);
        let mut lines =
            (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !is_comment(line)).peekable();
        let is_map = lines.peek().is_some_and(|(_, line)| map_color(line).is_some());
        let palettes = if is_map { vec![read_map(lines)?] } else { read_gradients(lines, text.len())? };
        ensure(!palettes.is_empty(), || {
            "the file holds no palette; it must be a .ugr, .gradient or .map".into()
        })?;
        Ok(palettes)
    }
}

fn channels(levels: [u8; 3]) -> [f32; 3] {
    levels.map(|level| f32::from(level) / 255.0)
}

/// Red, green and blue. The rest of the line is a remark.
fn map_color(line: &str) -> Option<[f32; 3]> {
    let mut levels = line.split(';').next()?.split_whitespace().map(|word| word.parse().ok());
    Some(channels([levels.next()??, levels.next()??, levels.next()??]))
}

fn read_map<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Result<NamedPalette> {
    let mut colors = Vec::new();
    for (line, text) in lines {
        colors.push(map_color(text).ok_or_else(|| FlameError::Syntax {
            line,
            cause: format!("expected three whole numbers from 0 to 255 at \"{}\"", excerpt(text)),
        })?);
        limits::check_len("the number of palette colours", &colors, limits::PALETTE_COLORS)?;
    }
    ensure(colors.len() >= 2, || "a palette needs at least two colours".into())?;
    Ok(NamedPalette { name: String::new(), palette: Palette::new(colors) })
}

/// Reads each `NAME { gradient: title="…" index=0 color=255 … }`. One with no colours, such as
/// Ultra Fractal's `comment { … }`, is passed over.
fn read_gradients<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    file_length: usize,
) -> Result<Vec<NamedPalette>> {
    let (mut palettes, mut open, mut last_line) = (Vec::new(), None::<Gradient>, 1);
    for (line, mut text) in lines {
        last_line = line;
        let fault = |cause: String| FlameError::Syntax { line, cause };
        if open.is_none()
            && let Some((name, rest)) = text.split_once('{')
        {
            (open, text) = (Some(Gradient { name: name.trim().into(), ..Gradient::default() }), rest);
        }
        let Some(gradient) = &mut open else {
            if text.starts_with("index=") {
                return Err(fault("this colour is in no gradient".into()));
            }
            continue;
        };
        if gradient.read_line(text).map_err(fault)? {
            palettes.extend(open.take().and_then(Gradient::finish));
            let filled = palettes.len() * ENTRIES * size_of::<[f32; 3]>();
            limits::check_memory(filled as u64, file_length)?;
        }
    }
    open.map_or(Ok(palettes), |Gradient { name, .. }| {
        let cause = format!("the file is cut off: it ends inside the gradient \"{}\"", excerpt(&name));
        Err(FlameError::Syntax { line: last_line, cause })
    })
}

/// A gradient that is being read.
#[derive(Default)]
struct Gradient {
    name: String,
    /// The entry of the palette that the latest `index` names, until its colour comes.
    entry: Option<usize>,
    /// Empty until there is a colour.
    stops: Vec<Option<[f32; 3]>>,
}

impl Gradient {
    /// Returns whether the line closes the gradient.
    fn read_line(&mut self, line: &str) -> Result<bool, String> {
        let titled =
            line.split_once("title=\"").and_then(|(before, rest)| Some((before, rest.split_once('"')?)));
        let (before, (title, after)) = titled.unwrap_or((line, ("", "")));
        if !title.is_empty() {
            self.name = title.into();
        }
        let line = [before, after].join(" ");
        if line.contains('{') {
            return Err(format!("the gradient \"{}\" is never closed", excerpt(&self.name)));
        }
        let settings = line.split(['}', ';']).next().unwrap_or_default().split_whitespace();
        for (key, value) in settings.filter_map(|setting| setting.split_once('=')) {
            let number = || {
                value
                    .parse::<i64>()
                    .map_err(|_| format!("`{key}` is \"{}\"; it must be a whole number", excerpt(value)))
            };
            match key {
                "index" => {
                    // Apophysis puts the first of its 256 colours at the first place, and the last at the last.
                    let share = number()?.rem_euclid(GRADIENT_PLACES) as f64 / (GRADIENT_PLACES - 1) as f64;
                    self.entry = Some((share * (ENTRIES - 1) as f64).round() as usize);
                }
                "color" => {
                    let [red, green, blue, ..] = number()?.to_le_bytes();
                    let entry = self.entry.take().ok_or("this colour has no `index`")?;
                    self.stops.resize(ENTRIES, None);
                    self.stops[entry] = Some(channels([red, green, blue]));
                }
                _ => {}
            }
        }
        Ok(line.contains('}'))
    }

    fn finish(self) -> Option<NamedPalette> {
        let palette = Palette::new(fill_gaps(&self.stops));
        (!palette.colors.is_empty()).then_some(NamedPalette { name: self.name, palette })
    }
}
