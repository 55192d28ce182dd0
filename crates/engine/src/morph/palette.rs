//! Blends of palettes, in our own way or in one of flam3's.

use bevy_color::prelude::*;

use super::mix::Mix;
use super::tracks::Layer;
use crate::format::PaletteBlend;
use crate::math::weighted_index;

/// Unlike hues average towards grey. This has their mean chroma instead, unless they are nearly opposite.
fn vivid(layers: &Mix<Layer>, entry: impl Fn(&Layer) -> Oklaba) -> Srgba {
    const MOST_GAIN: f32 = 2.0;
    let chroma = |color: Oklaba| color.a.hypot(color.b);
    let found = chroma(layers.color(&entry).into()).max(f32::EPSILON);
    let gain = (layers.mean(|layer| chroma(entry(layer))) / found).clamp(1.0, MOST_GAIN);
    layers.color(|layer| {
        let own = entry(layer);
        Oklaba { a: gain * own.a, b: gain * own.b, ..own }
    })
}

/// Entry number `index` of a blend that has `len` entries. Each layer has a palette.
pub(super) fn color(layers: &Mix<Layer>, index: usize, len: usize, blend: PaletteBlend) -> Srgba {
    let entry = |layer: &Layer| layer.palette[index * layer.palette.len() / len];
    let rgb = |layer: &Layer| {
        let colors =
            layer.flame.palette.as_ref().map(|palette| palette.colors.as_slice()).unwrap_or_default();
        let color = colors.get(index * colors.len() / len).copied().unwrap_or_default();
        Srgba::from_f32_array_no_alpha(color.map(|channel| channel.clamp(0.0, 1.0)))
    };
    let in_rgb =
        || Srgba::from_f32_array([0, 1, 2, 3].map(|at| layers.mean(|it| rgb(it).to_f32_array()[at])));
    // With a `start`, each hue is taken within half a turn of that.
    let in_hsv = |start: Option<f32>| {
        let hsv = |layer: &Layer| Hsva::from(rgb(layer));
        let near = |hue: f32| match start.map(|start| hue - start) {
            Some(gap) if gap.abs() > 180.0 => hue - 360.0_f32.copysign(gap),
            _ => hue,
        };
        let hue = layers.mean(|layer| near(hsv(layer).hue)).rem_euclid(360.0) % 360.0;
        Srgba::from(Hsva::hsv(hue, layers.mean(|it| hsv(it).saturation), layers.mean(|it| hsv(it).value)))
    };
    match blend {
        PaletteBlend::Oklab if layers.leader().is_steered => vivid(layers, entry),
        PaletteBlend::Oklab => layers.color(entry),
        PaletteBlend::Rgb => in_rgb(),
        PaletteBlend::Hsv => in_hsv(None),
        PaletteBlend::HsvCircular { rgb_share } => {
            let start = layers.present().next().map(|(layer, _)| Hsva::from(rgb(layer)).hue);
            bevy_color::Mix::mix(&in_hsv(start), &in_rgb(), rgb_share)
        }
        PaletteBlend::Sweep => {
            let owner = weighted_index(layers.present().map(|(_, share)| share), index as f32 / len as f32);
            let owner = owner.and_then(|owner| layers.present().nth(owner));
            rgb(owner.map_or(layers.leader(), |(layer, _)| layer))
        }
    }
}
