//! The attributes of a `<flame>` that give its composition and its tone.

use bevy_color::prelude::*;
use bevy_math::prelude::*;

use super::camera;
use super::element::{Element, shortest, spaced};
use super::import::LAYER_INDEX;
use super::quoted;
use crate::error::Result;
use crate::model::{Composition, FilterShape, Flam3Tone};

const FILTER_SHAPES: [(&str, FilterShape); 14] = [
    ("gaussian", FilterShape::Gaussian),
    ("hermite", FilterShape::Hermite),
    ("box", FilterShape::Box),
    ("triangle", FilterShape::Triangle),
    ("bell", FilterShape::Bell),
    ("bspline", FilterShape::BSpline),
    ("mitchell", FilterShape::Mitchell),
    ("blackman", FilterShape::Blackman),
    ("catrom", FilterShape::CatmullRom),
    ("hanning", FilterShape::Hanning),
    ("hamming", FilterShape::Hamming),
    ("lanczos3", FilterShape::Lanczos3),
    ("lanczos2", FilterShape::Lanczos2),
    ("quadratic", FilterShape::Quadratic),
];

/// Whose rules a flame follows, where programs differ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dialect {
    /// flam3, Electric Sheep, Fr0st, and any program that is not named.
    Flam3,
    /// Apophysis 2 and its forks, before 7X.
    Apophysis,
    Apophysis7X,
    /// Fractorium and Ember, its renderer.
    Fractorium,
    /// Any version: its reader goes by which attributes there are, never by the number.
    JWildfire,
}

impl Dialect {
    /// Goes by `version`, or else by what only JWildfire writes: `<jwf-flame>` and layers.
    pub fn of(flame: &Element) -> Self {
        let version = flame.get("version").unwrap_or_default().trim_start().to_lowercase();
        if version.starts_with("apophysis 7x") {
            Self::Apophysis7X
        } else if version.starts_with("ember") || version.starts_with("fractorium") {
            Self::Fractorium
        } else if version.contains("jwildfire") {
            Self::JWildfire
        } else if version.starts_with("apophysis") {
            Self::Apophysis
        } else if flame.name == "jwf-flame" || flame.get(LAYER_INDEX).is_some() {
            Self::JWildfire
        } else {
            Self::Flam3
        }
    }

    /// Whether an xform's opacity is a plain factor, and not on flam3's curve.
    pub fn has_linear_opacity(self) -> bool {
        matches!(self, Self::Apophysis7X | Self::Fractorium)
    }
}

pub(super) fn read_composition(flame: &mut Element) -> Result<Composition> {
    // An export is a plain `<flame>`, which must still say whose rules it follows.
    if flame.name == "jwf-flame" && flame.get("version").is_none() {
        flame.set("version", "JWildfire");
    }
    let size = flame.numbers::<f64, 2>("size")?.unwrap_or([100.0; 2]);
    let background = flame.numbers("background")?.unwrap_or_default();
    let quality = samples_a_pixel(flame.number("quality")?.unwrap_or(1.0), camera::zoom(flame)?);
    flame.remove(&["size", "background", "quality"]);
    Ok(Composition {
        size: UVec2::from(size.map(|side| side as u32)),
        background: Srgba::from_f32_array_no_alpha(background),
        quality,
        ..Composition::default()
    })
}

/// Must follow the camera, whose zoom counts in the quality.
pub(super) fn write_composition(flame: &mut Element, composition: &Composition) -> Result<()> {
    let zoom = camera::zoom(flame)?;
    let quality = f64::from(composition.quality) / (zoom * zoom);
    flame.set("size", spaced(composition.size.to_array()));
    flame.set("quality", shortest(quality, |quality| samples_a_pixel(quality, zoom) == composition.quality));
    flame.set("background", spaced(composition.background.to_f32_array_no_alpha()));
    Ok(())
}

fn samples_a_pixel(quality: f64, zoom: f64) -> f32 {
    (quality * zoom * zoom) as f32
}

/// The tone's real numbers, by attribute. Contrast is not among them: flam3 does not read it.
fn tone_numbers(tone: &mut Flam3Tone) -> [(&'static str, &mut f32); 9] {
    [
        ("brightness", &mut tone.brightness),
        ("gamma", &mut tone.gamma),
        ("gamma_threshold", &mut tone.gamma_threshold),
        ("vibrancy", &mut tone.vibrancy),
        ("highlight_power", &mut tone.highlight_power),
        ("filter", &mut tone.filter_radius),
        ("estimator_radius", &mut tone.estimator_radius),
        ("estimator_minimum", &mut tone.estimator_minimum),
        ("estimator_curve", &mut tone.estimator_curve),
    ]
}

pub(super) fn read_tone(flame: &mut Element, warnings: &mut Vec<String>) -> Result<Flam3Tone> {
    const SUPERSAMPLE: [&str; 2] = ["oversample", "supersample"];
    let mut tone = Flam3Tone::default();
    for (name, value) in tone_numbers(&mut tone) {
        *value = flame.take_number(name)?.unwrap_or(*value);
    }
    if let Some(name) = flame.last_of(SUPERSAMPLE) {
        tone.supersample = flame.number::<f64>(name)?.unwrap_or(1.0) as u32;
        flame.remove(&SUPERSAMPLE);
    }
    if let Some(name) = flame.take("filter_shape") {
        match FILTER_SHAPES.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name)) {
            Some(&(_, shape)) => tone.filter_shape = shape,
            None => {
                warnings.push(format!("the filter shape {} is unknown, so it is Gaussian", quoted(&name)))
            }
        }
    }
    Ok(tone)
}

/// [`camera::write`] does the other half of the contrast.
pub(super) fn write_tone(flame: &mut Element, mut tone: Flam3Tone) {
    tone.brightness *= tone.contrast;
    for (name, value) in tone_numbers(&mut tone) {
        flame.set(name, value);
    }
    // Apophysis knows only the older name.
    flame.set("oversample", tone.supersample);
    flame.set("supersample", tone.supersample);
    if let Some((name, _)) = FILTER_SHAPES.iter().find(|(_, shape)| *shape == tone.filter_shape) {
        flame.set("filter_shape", name);
    }
}
