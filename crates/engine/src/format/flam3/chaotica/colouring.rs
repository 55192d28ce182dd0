//! Chaotica's `<colouring>`: a table of colours, or curves of hue, saturation and value.

use bevy_color::{ColorToComponents, Hsva, Srgba};

use super::super::curves::spline_at;
use super::super::element::{Element, spaced};
use super::node::{list, named, points};
use crate::error::Result;
use crate::gradients::{ENTRIES, Gradient};

/// The palette, as flam3's `<color>`s.
pub(super) fn read(colouring: &Element) -> Result<Vec<Element>> {
    let colors = match named(colouring, "flam3_palette") {
        Some(table) => {
            list(table)?.as_chunks().0.iter().map(|rgb: &[f64; 3]| rgb.map(|it| it as f32)).collect()
        }
        None => from_curves(colouring)?,
    };
    let colors = if colors.is_empty() { Gradient::rainbow().palette().colors } else { colors };
    let element = |index: usize| {
        let rgb = colors[index * colors.len() / ENTRIES].map(|channel| 255.0 * channel.clamp(0.0, 1.0));
        Element::new("color").with("index", index).with("rgb", spaced(rgb))
    };
    Ok((0..ENTRIES).map(element).collect())
}

/// No colours, unless there are all three curves. The hue is in turns.
fn from_curves(colouring: &Element) -> Result<Vec<[f32; 3]>> {
    let mut curves = Vec::new();
    for name in ["hue", "saturation", "value"] {
        let mut points = named(colouring, name).map_or(Ok(Vec::new()), points)?;
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        points.dedup_by_key(|point| point.x);
        if points.is_empty() {
            return Ok(Vec::new());
        }
        curves.push(points);
    }
    let color = |index: usize| {
        let position = index as f64 / (ENTRIES - 1) as f64;
        let [hue, saturation, value] = [0, 1, 2].map(|channel| match curves[channel].as_slice() {
            [only] => only.y,
            points => Some(spline_at(points, position)).filter(|it| it.is_finite()).unwrap_or(0.0),
        });
        let [saturation, value] = [saturation, value].map(|share| share.clamp(0.0, 1.0) as f32);
        let degrees = (360.0 * hue.rem_euclid(1.0)) as f32 % 360.0;
        Srgba::from(Hsva::hsv(degrees, saturation, value)).to_f32_array_no_alpha()
    };
    Ok((0..ENTRIES).map(color).collect())
}
