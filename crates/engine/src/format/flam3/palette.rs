//! The five ways in which a file gives a palette.

use bevy_math::Vec3;

use super::element::{Element, hex_bytes, shortest, spaced};
use super::library::{self, Library, mix};
use super::message::quoted;
use crate::error::Result;
use crate::gradients::ENTRIES;
use crate::model::{Palette, limits};

/// Our own element, which flam3 ignores, for a palette of another length.
const FULL: &str = "full_palette";
const TAGS: [&str; 4] = ["color", "colors", "palette", FULL];
const DIGITS_A_COLOR: usize = 6;
const WHITE: [f32; 3] = [1.0; 3];

type Colors = Vec<[f32; 3]>;

/// What a flame's palette elements say.
#[derive(Default)]
struct Inline {
    /// Empty if there are none.
    colors: Colors,
    /// Empty if they are all opaque.
    alphas: Vec<f32>,
    /// Why colours that they name by number could not be had.
    missing: Option<String>,
}

/// Takes the palette from `flame`. What the model cannot hold stays there.
pub(super) fn read(flame: &mut Element, library: &Library, warnings: &mut Vec<String>) -> Result<Palette> {
    let inline = read_elements(flame, library)?;
    if inline.missing.is_none() {
        flame.children.retain(|child| !TAGS.contains(&child.name.as_str()));
    }
    warnings.extend(inline.missing);
    // As in flam3, a number overrides the elements.
    let mut alphas = Vec::new();
    let colors = match numbered(flame, library)? {
        Some(Ok(colors)) => colors,
        Some(Err(missing)) if inline.colors.is_empty() => {
            warnings.push(missing);
            vec![WHITE; ENTRIES]
        }
        None if inline.colors.is_empty() => {
            warnings.push("it has no palette, so it is black".into());
            vec![[0.0; 3]; ENTRIES]
        }
        _ => {
            flame.remove(&["palette"]);
            alphas = inline.alphas;
            inline.colors
        }
    };
    if !alphas.is_empty() && alphas.iter().all(|&alpha| alpha == 0.0) {
        warnings.push("every colour of its palette has an alpha of 0, so it is invisible".into());
    }
    let is_smooth = smooth_switch(flame).is_some_and(|name| flame.get(name) == Some("1"));
    let mode = flame.take("palette_mode").unwrap_or_else(|| if is_smooth { "linear" } else { "step" }.into());
    if mode != "step" && mode != "linear" {
        warnings.push(format!("the palette mode {} is unknown, so it is `step`", quoted(&mode)));
    }
    Ok(Palette { smooth: mode == "linear", colors, alphas })
}

/// The first release kept the elements of a palette with alpha, and drew only their premultiplied colours.
/// Takes the whole palette from them, unless the `old` one has been edited since.
pub(super) fn read_alphas_again(flame: &mut Element, old: &Palette) -> Result<Option<Palette>> {
    let mut rest = flame.clone();
    let new = read(&mut rest, &Library::default(), &mut Vec::new())?;
    let is_same = |((new, alpha), old): ((&[f32; 3], f32), &[f32; 3])| {
        (alpha * Vec3::from(*new)).abs_diff_eq(Vec3::from(*old), 1e-4)
    };
    let is_unedited = new.colors.len() == old.colors.len()
        && new.colors.iter().zip(new.each_alpha()).zip(&old.colors).all(is_same);
    Ok(is_unedited.then(|| {
        flame.children = rest.children;
        Palette { smooth: old.smooth, ..new }
    }))
}

fn numbered(flame: &Element, library: &Library) -> Result<Option<Result<Colors, String>>> {
    let Some(number) = flame.integer("palette")?.filter(|&number| number != -1) else { return Ok(None) };
    Ok(Some(library.get(number, flame.number("hue")?.unwrap_or(0.0))))
}

fn read_elements(flame: &Element, library: &Library) -> Result<Inline> {
    let mut inline = Inline::default();
    let mut slots = vec![None; ENTRIES];
    let mut full = None;
    let mut blended = None;
    for child in &flame.children {
        let (first, colors) = match child.name.as_str() {
            "color" => {
                let index = child.integer("index")?.and_then(|index| u64::try_from(index).ok());
                let index = index.filter(|&index| index < limits::PALETTE_COLORS).ok_or_else(|| {
                    child.bad("index", &format!("from 0 to {}", limits::PALETTE_COLORS - 1))
                })?;
                (index as usize, vec![read_color(child)?])
            }
            "colors" => (0, read_hex(child, child.get("data").unwrap_or_default(), "0RGB")?),
            "palette" if child.get("index0").or(child.get("index1")).is_some() => {
                blended = Some(child);
                continue;
            }
            "palette" => (0, read_hex(child, &child.text, child.get("format").unwrap_or("RGB"))?),
            FULL => {
                full = child.list::<f32>("rgb")?.map(|numbers| numbers.as_chunks::<3>().0.to_vec());
                continue;
            }
            _ => continue,
        };
        slots.resize(slots.len().max(first + colors.len()), None);
        slots[first..].iter_mut().zip(colors).for_each(|(slot, color)| *slot = Some(color));
    }
    (inline.colors, inline.alphas) = match blended {
        Some(element) => (read_blend(element, library, &mut inline.missing)?, Vec::new()),
        None => fill_gaps_with_alpha(&slots),
    };
    // An editor that kept our element may have changed the colours beside it.
    let smooth = flame.get("palette_mode") == Some("linear");
    if let Some(full) = full.filter(|full| full.len() >= 2 && resample(full, smooth) == inline.colors) {
        inline.colors = full;
    }
    Ok(inline)
}

/// The attribute by which JWildfire says what `palette_mode` does, if the flame has it.
fn smooth_switch(flame: &Element) -> Option<&'static str> {
    ["layer_smooth_gradient", "smooth_gradient"].into_iter().find(|name| flame.get(name).is_some())
}

/// `<color rgb>` or `<color rgba>`, with straight alpha.
fn read_color(color: &Element) -> Result<[f32; 4]> {
    let [red, green, blue] = color.numbers("rgb")?.unwrap_or_default();
    let [rgb @ .., alpha] = color.numbers("rgba")?.unwrap_or([red, green, blue, 255.0]);
    let alpha = color.number("a")?.unwrap_or(alpha);
    let [red, green, blue] = rgb.map(channel);
    Ok([red, green, blue, channel(alpha).clamp(0.0, 1.0)])
}

/// The straight colour of a premultiplied one.
fn straight(rgb: [f32; 3], alpha: f32) -> [f32; 3] {
    if alpha > 0.0 { rgb.map(|channel| channel / alpha) } else { rgb }
}

fn channel(level: f64) -> f32 {
    (level / 255.0) as f32
}

fn read_hex(element: &Element, digits: &str, format: &str) -> Result<Vec<[f32; 4]>> {
    let red = usize::from(format == "0RGB");
    if !["RGB", "RGBA", "0RGB"].contains(&format) {
        return Err(element.bad("format", "RGB or RGBA"));
    }
    let bytes = space_padded_bytes(digits)
        .or_else(|| hex_bytes(digits))
        .ok_or_else(|| element.error("the palette is not pairs of hexadecimal digits"))?;
    let count = bytes.len() / format.len();
    let promised = element.integer("count")?.unwrap_or(count as i64);
    if promised != count as i64 || bytes.len() % format.len() != 0 {
        return Err(element.error(format!("the palette should have {promised} colours, and has {count}")));
    }
    limits::check("the number of palette colours", count as u64, limits::PALETTE_COLORS)?;
    // flam3 takes these, unlike a `<color>`, to be premultiplied already.
    let color = |entry: &[u8]| {
        let [rgb @ .., alpha] =
            [0, 1, 2, 3].map(|at| entry.get(red + at).map_or(1.0, |&byte| channel(byte.into())));
        Vec3::from(straight(rgb, alpha)).extend(alpha).to_array()
    };
    Ok(bytes.chunks_exact(format.len()).map(color).collect())
}

/// The bytes that flam3 reads from a palette that it wrote, in which one under 16 is padded with a space.
///
/// They are not always the bytes that it wrote: it passes over the padding and then takes two digits, even if
/// the second belongs to the next byte. Its picture has those colours, so ours does too.
fn space_padded_bytes(text: &str) -> Option<Vec<u8>> {
    if !has_flam3s_layout(text) {
        return None;
    }
    let (mut rest, mut bytes) = (text, Vec::new());
    for _ in 0..ENTRIES {
        let mut color = rest;
        for _ in 0..3 {
            color = color.trim_start();
            let digits = color.bytes().take(2).take_while(u8::is_ascii_hexdigit).count();
            bytes.push(u8::from_str_radix(&color[..digits], 16).ok()?);
            color = &color[digits..];
        }
        rest = rest.get(DIGITS_A_COLOR..).unwrap_or_default().trim_start();
    }
    Some(bytes)
}

/// Whether a palette has just the lines that flam3 writes. A digit that is lost must not pass for padding.
fn has_flam3s_layout(text: &str) -> bool {
    const COLORS_A_LINE: usize = 8;
    const WIDTH: usize = COLORS_A_LINE * DIGITS_A_COLOR;
    let lines: Vec<&str> = text.lines().collect();
    let is_byte =
        |pair: &[u8; 2]| matches!(pair, [b' ' | b'1'..=b'9' | b'a'..=b'f', b'0'..=b'9' | b'a'..=b'f']);
    let is_row = |line: &&str| {
        let padded = format!("{:>WIDTH$}", line.trim_start());
        padded.len() == WIDTH && padded.as_bytes().as_chunks().0.iter().all(is_byte)
    };
    // The first line has lost its indent.
    lines.len() * COLORS_A_LINE == ENTRIES
        && lines[1..].iter().all(|line| line.len() == lines[1].len())
        && lines.iter().all(is_row)
}

/// `<palette index0 hue0 index1 hue1 blend>`: a mix of two numbered palettes.
fn read_blend(element: &Element, library: &Library, missing: &mut Option<String>) -> Result<Colors> {
    let mut side = |index, hue| -> Result<Colors> {
        let colors = library.get(element.integer(index)?.unwrap_or(-1), element.number(hue)?.unwrap_or(0.0));
        Ok(colors.unwrap_or_else(|cause| {
            *missing = Some(cause);
            vec![WHITE; ENTRIES]
        }))
    };
    let (from, to) = (side("index0", "hue0")?, side("index1", "hue1")?);
    let share = element.number("blend")?.unwrap_or(0.5);
    Ok(from.into_iter().zip(to).map(|(from, to)| library::blend(from, to, share)).collect())
}

/// Runs a straight line through each gap. The last colour leads round to the first.
pub(in crate::format) fn fill_gaps(slots: &[Option<[f32; 3]>]) -> Colors {
    let given: Vec<_> = slots.iter().enumerate().filter_map(|(at, color)| Some((at, (*color)?))).collect();
    let Some(&(first, color)) = given.first() else { return Vec::new() };
    let mut colors = vec![color; slots.len()];
    let ends = given.iter().skip(1).copied().chain([(first + slots.len(), color)]);
    for (&(start, from), (end, to)) in given.iter().zip(ends) {
        for at in start..end {
            colors[at % slots.len()] = mix(from, to, (at - start) as f32 / (end - start) as f32);
        }
    }
    colors
}

/// The colours and their alphas, if they have any. As in flam3, a gap is filled between premultiplied colours.
fn fill_gaps_with_alpha(slots: &[Option<[f32; 4]>]) -> (Colors, Vec<f32>) {
    let filled = |part: fn([f32; 4]) -> [f32; 3]| {
        fill_gaps(&slots.iter().map(|slot| slot.map(part)).collect::<Vec<_>>())
    };
    let premultiplied = filled(|[rgb @ .., alpha]| rgb.map(|channel| alpha * channel));
    let alphas: Vec<f32> = filled(|[.., alpha]| [alpha; 3]).iter().map(|grey| grey[0]).collect();
    let color = |((slot, rgb), &alpha): ((&Option<[f32; 4]>, [f32; 3]), &f32)| {
        slot.map_or_else(|| straight(rgb, alpha), |[given @ .., _]| given)
    };
    let colors = slots.iter().zip(premultiplied).zip(&alphas).map(color).collect();
    (colors, if alphas.iter().all(|&alpha| alpha == 1.0) { Vec::new() } else { alphas })
}

/// The nearest palette of flam3's length. `colors` is not empty.
fn resample(colors: &[[f32; 3]], smooth: bool) -> Colors {
    let entry = |index: usize| {
        // A blended entry is the colour at the start of its span; any other fills the span.
        let position = (index as f32 + if smooth { 0.0 } else { 0.5 }) * colors.len() as f32 / ENTRIES as f32;
        let [from, to] = [0, 1].map(|step| colors[(position as usize + step).min(colors.len() - 1)]);
        if smooth { mix(from, to, position.fract()) } else { from }
    };
    (0..ENTRIES).map(entry).collect()
}

fn resample_alphas(palette: &Palette) -> Vec<f32> {
    let greys: Colors = palette.each_alpha().map(|alpha| [alpha; 3]).collect();
    resample(&greys, palette.smooth).iter().map(|grey| grey[0]).collect()
}

/// Gives `flame` this palette, by way of what it kept from its file if that still says the same.
pub(super) fn write(
    flame: &mut Element,
    palette: &Palette,
    library: &Library,
    notes: &mut Vec<String>,
) -> Result<()> {
    flame.set("palette_mode", if palette.smooth { "linear" } else { "step" });
    if let Some(name) = smooth_switch(flame) {
        flame.replace(name, u8::from(palette.smooth));
    }
    let kept = read_elements(flame, library)?;
    let number_holds = match numbered(flame, library)? {
        Some(Ok(colors)) => colors == palette.colors && palette.is_opaque(),
        Some(Err(_)) if palette.colors == [WHITE; ENTRIES] && palette.is_opaque() => return Ok(()),
        _ => false,
    };
    if !number_holds {
        flame.remove(&["palette"]);
    }
    if (kept.colors == palette.colors && kept.alphas == palette.alphas)
        || (number_holds && !kept.colors.is_empty())
    {
        return Ok(());
    }
    flame.children.retain(|child| !TAGS.contains(&child.name.as_str()));
    flame.children.extend(elements(&resample(&palette.colors, palette.smooth), &resample_alphas(palette)));
    let count = palette.colors.len();
    if count != ENTRIES {
        flame.children.push(Element::new(FULL).with("rgb", spaced(palette.colors.as_flattened())));
    }
    if !ENTRIES.is_multiple_of(count) {
        notes.push(format!("other programs see its palette of {count} colours resampled to {ENTRIES}"));
    }
    Ok(())
}

/// Hexadecimal, which every program reads, if that is exact. Otherwise a `<color>` for each.
fn elements(colors: &[[f32; 3]], alphas: &[f32]) -> Vec<Element> {
    const BYTES_A_LINE: usize = 24;
    let byte =
        |&value: &f32| Some((value * 255.0).round() as u8).filter(|&byte| channel(byte.into()) == value);
    let is_opaque = alphas.iter().all(|&alpha| alpha == 1.0);
    if is_opaque && let Some(bytes) = colors.as_flattened().iter().map(byte).collect::<Option<Vec<_>>>() {
        let line = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>();
        let text = bytes.chunks(BYTES_A_LINE).map(line).collect::<Vec<_>>().join("\n");
        return vec![Element {
            text,
            ..Element::new("palette").with("count", colors.len()).with("format", "RGB")
        }];
    }
    let level = |value: f32| shortest(f64::from(value) * 255.0, |level| channel(level) == value);
    let element = |(index, &[red, green, blue]): (usize, &[f32; 3])| {
        let element = Element::new("color").with("index", index);
        if is_opaque {
            element.with("rgb", spaced([red, green, blue].map(level)))
        } else {
            element.with("rgba", spaced([red, green, blue, alphas[index]].map(level)))
        }
    };
    colors.iter().enumerate().map(element).collect()
}
