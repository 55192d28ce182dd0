//! Chaotica's `.chaos`. Each `<IFS>` is respelled as a `<flame>`, and read as one. See `docs/reference/other-formats.md`.

mod colouring;
mod node;
mod transform;

use std::f64::consts::LOG10_2;

use bevy_math::{Affine2, vec2};

use self::node::{Reader, child, named};
use super::dialect::CHAOTICA;
use super::element::{Element, spaced};
use super::import::Import;
use super::message::quoted;
use super::scan;
use crate::error::Result;
use crate::format::FlameFile;
use crate::model::{Composition, Flame, Tone};
use crate::variation::Variations;

/// The second is that of the first versions.
const IFS_TAGS: [&str; 2] = ["IFS", "flam3_IFS"];
/// Our element in such a flame, which keeps what is not drawn.
const KEPT: &str = "chaotica";
/// Chaotica's names for the numbers of the tone, and flam3's.
const TONE: [(&str, &str); 4] = [
    ("brightness", "brightness"),
    ("flam3_gamma", "gamma"),
    ("flam3_vibrancy", "vibrancy"),
    ("flam3_gamma_linear_threshold", "gamma_threshold"),
];
/// As in Fractorium. Finer bins would cost memory and show nothing more.
const MOST_SUPERSAMPLE: f64 = 4.0;

/// Reads every `<IFS>` that is sound, and warns of the others.
pub(in crate::format) fn read(text: &str, registry: &Variations) -> Result<FlameFile> {
    let (roots, mut import) = (scan::document(text)?, Import::new(registry, text.len()));
    let all = roots.iter().flat_map(|root| std::iter::once(root).chain(&root.children));
    for ifs in all.filter(|element| IFS_TAGS.contains(&element.name.as_str())) {
        let mut reader = Reader::default();
        let flame = flame(ifs, &mut reader, registry);
        let gain = flame.as_ref().ok().and_then(density_gain).unwrap_or(1.0);
        import.take(ifs.get("name").map(quoted), flame, |flame: &mut Flame| {
            if let Tone::Flam3(tone) = &mut flame.tone {
                // `brightness · ln(1 + gain · density)`
                (tone.brightness, tone.contrast) = (tone.brightness * gain, gain.recip());
            }
            // The picture has y up, as Chaotica's editor has.
            flame.final_affine = Affine2::from_scale(vec2(1.0, -1.0)) * flame.final_affine;
            flame.foreign.unsupported.extend(reader.undrawn.iter().map(|(name, _)| name.clone()));
            flame.foreign.unsupported.sort();
            flame.foreign.unsupported.dedup();
        })?;
    }
    let mut file = import.finish()?;
    file.warnings.push(
        "it is drawn with y up, as in Chaotica's editor; Chaotica's own pictures are upside down beside it"
            .into(),
    );
    Ok(file)
}

/// Chaotica's density over flam3's. It counts samples by the picture's area, where flam3 counts by the world's.
fn density_gain(flame: &Element) -> Option<f32> {
    /// The area in view at which both agree. It is fitted to Chaotica's own square pictures of areas 7 and 400.
    const NEUTRAL_AREA: f64 = 13.6;
    let ([width, height], scale) =
        (flame.numbers::<f64, 2>("size").ok()??, flame.number::<f64>("scale").ok()??);
    Some((width * height / (scale * scale) / NEUTRAL_AREA) as f32).filter(|gain| gain.is_normal())
}

fn flame(ifs: &Element, reader: &mut Reader, registry: &Variations) -> Result<Element> {
    let mut flame = Element { line: ifs.line, ..Element::new("flame") }
        .with("name", ifs.get("name").unwrap_or_default())
        .with("version", CHAOTICA)
        // Chaotica draws until it is stopped.
        .with("quality", Composition::default().quality);
    let none = Element::default();
    let (imaging, camera) = (child(ifs, "imaging").unwrap_or(&none), child(ifs, "camera").unwrap_or(&none));
    let width = read_imaging(imaging, &mut flame, reader)?;
    read_camera(camera, width, &mut flame, reader)?;
    let layers = reader.number(imaging, "image_layers")?.unwrap_or(1.0) as usize;
    reader.miss_layer_weights(imaging, layers)?;
    for part in ifs.children.iter().filter(|part| part.name == "node") {
        for iterator in &part.children {
            if iterator.name == "iterator" {
                flame.children.push(xform(iterator, layers, reader, registry)?);
            } else {
                reader.miss(&iterator.name, iterator);
            }
        }
    }
    if flame.children.is_empty() {
        return Err(ifs.error("this <IFS> has no iterators"));
    }
    if let Some(transform) = child(camera, transform::TAG) {
        let last = transform::read(transform, reader, registry)?.with("color_speed", 0);
        flame.children.push(Element { name: "finalxform".into(), ..last });
    }
    flame.children.extend(colouring::read(child(ifs, "colouring").unwrap_or(&none))?);
    reader.miss_others(ifs, &["imaging", "camera", "colouring", "node"]);
    if !reader.undrawn.is_empty() {
        let children = reader.undrawn.iter().map(|(_, element)| element.clone()).collect();
        flame.children.push(Element { children, ..Element::new(KEPT) });
    }
    Ok(flame)
}

/// Returns the picture's width.
fn read_imaging(imaging: &Element, flame: &mut Element, reader: &mut Reader) -> Result<f64> {
    let usual = Composition::default().size.as_dvec2();
    let width = reader.number(imaging, "image_width")?.unwrap_or(usual.x);
    flame.set("size", spaced([width, reader.number(imaging, "image_height")?.unwrap_or(usual.y)]));
    for (theirs, ours) in TONE {
        reader.number(imaging, theirs)?.into_iter().for_each(|value| flame.set(ours, value));
    }
    if named(imaging, "flam3_use_highlight_power").is_some_and(|switch| switch.text == "true") {
        let power = reader.number(imaging, "flam3_highlight_power")?;
        power.into_iter().for_each(|power| flame.set("highlight_power", power));
    }
    if let Some(level) =
        reader.number(imaging, "image_aa_level")?.or(reader.number(imaging, "image_supersample")?)
    {
        flame.set("supersample", level.clamp(1.0, MOST_SUPERSAMPLE).floor());
    }
    if let Some(color) = reader.numbers::<3>(imaging, "background_colour")? {
        flame.set("background", spaced(color));
    }
    if let Some(curves) = child(imaging, "curves") {
        let is_straight = |curve: &Element| {
            node::points(curve).is_ok_and(|points| points.iter().all(|point| point.x == point.y))
        };
        if !curves.children.iter().all(is_straight) {
            reader.miss("response curves", curves);
        }
    }
    reader.miss_others(imaging, &["curves"]);
    Ok(width)
}

fn read_camera(camera: &Element, width: f64, flame: &mut Element, reader: &mut Reader) -> Result<()> {
    /// The width of the view, if the file gives none.
    const SENSOR_WIDTH: f64 = 2.0;
    // JWildfire's export and Fractorium's import both negate this y, and no other.
    let [x, y] = reader.numbers(camera, "pos")?.unwrap_or_default();
    flame.set("center", spaced([x, 0.0 - y]));
    flame.set("rotate", reader.number(camera, "rotate")?.unwrap_or(0.0));
    let scale = match reader.number(camera, "sensor_width")? {
        Some(sensor) if sensor != 0.0 => width / sensor,
        Some(_) => return Err(camera.error("the camera's `sensor_width` is 0")),
        None => reader.number(camera, "scale")?.unwrap_or(width / SENSOR_WIDTH),
    };
    flame.set("scale", scale);
    reader.miss_others(camera, &[transform::TAG]);
    Ok(())
}

fn xform(iterator: &Element, layers: usize, reader: &mut Reader, registry: &Variations) -> Result<Element> {
    let none = Element::default();
    let [shader, selector] =
        ["flam3_shader", "weights_selector"].map(|tag| child(iterator, tag).unwrap_or(&none));
    let mut xform = match child(iterator, transform::TAG) {
        Some(transform) => transform::read(transform, reader, registry)?,
        None => Element { line: iterator.line, ..Element::new("xform") }.with("linear", 1),
    };
    let weight = reader.number(selector, "base_weight")?.or(reader.number(selector, "Base weight")?);
    xform.set("weight", weight.unwrap_or(1.0));
    if let Some(factors) = named(selector, "per_iterator_weights") {
        let factors = factors.children.iter().map(|factor| reader.value::<1>(factor));
        xform.set("chaos", spaced(factors.collect::<Result<Vec<_>>>()?.concat()));
    }
    xform.set("color", reader.number(shader, "palette_index")?.unwrap_or(0.0));
    xform.set("color_speed", reader.number(shader, "blend_speed")?.unwrap_or(0.5));
    // Chaotica's opacity is a plain factor. This undoes flam3's curve.
    xform.set("opacity", reader.number(shader, "opacity")?.unwrap_or(1.0).max(0.0).powf(LOG10_2));
    reader.miss_layer_weights(shader, layers)?;
    reader.miss_others(iterator, &[transform::TAG, "flam3_shader", "weights_selector"]);
    Ok(xform)
}
