//! The attributes of a `<flame>` that give its tone, by the rules of the program that wrote it. See
//! `docs/reference/tones.md`.
//!
//! The model holds flam3's attributes exactly. Those of other programs it holds only in its own terms, so they
//! stay in the element.

use super::dialect::Dialect;
use super::element::{Element, shortest};
use super::message::quoted;
use super::{camera, curves, jwildfire};
use crate::error::Result;
use crate::model::{Composition, FilterShape, Flam3Tone};

/// flam3 has these of JWildfire's kernels, and spells them in lower case.
const FILTER_SHAPES: &[(&str, FilterShape)] = jwildfire::KERNELS.split_at(14).0;
const SUPERSAMPLE: [&str; 2] = ["oversample", "supersample"];
/// Our brightness for each unit of Fractorium's, which lacks flam3's factor.
const FRACTORIUM_BRIGHTNESS: f64 = 256.0 / 268.0;
/// Fractorium's factor on a bin's count in the logarithm. At 0 it is flam3's.
const COUNT_FACTOR: &str = "logscale_k2";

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

/// flam3's attributes, over the defaults in `tone`.
fn read_flam3s(flame: &Element, mut tone: Flam3Tone, warnings: &mut Vec<String>) -> Result<Flam3Tone> {
    for (name, value) in tone_numbers(&mut tone) {
        *value = flame.number(name)?.unwrap_or(*value);
    }
    if let Some(name) = flame.last_of(SUPERSAMPLE) {
        tone.supersample = flame.number::<f64>(name)?.unwrap_or(1.0) as u32;
    }
    if let Some(name) = flame.get("filter_shape") {
        match FILTER_SHAPES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
            Some(&(_, shape)) => tone.filter_shape = shape,
            None => warnings.push(format!("the filter shape {} is unknown, so it is Gaussian", quoted(name))),
        }
    }
    Ok(tone)
}

/// [`camera::write`] does the other half of the contrast.
pub(super) fn write_flam3s(flame: &mut Element, mut tone: Flam3Tone) {
    tone.brightness *= tone.contrast;
    for (name, value) in tone_numbers(&mut tone) {
        flame.set(name, value);
    }
    // Apophysis knows only the older name.
    flame.set("oversample", tone.supersample);
    flame.set("supersample", tone.supersample);
    if let Some((name, _)) = FILTER_SHAPES.iter().find(|(_, shape)| *shape == tone.filter_shape) {
        flame.set("filter_shape", name.to_lowercase());
    }
}

fn read_apophysis(flame: &Element, dialect: Dialect, warnings: &mut Vec<String>) -> Result<Flam3Tone> {
    let mut tone = read_flam3s(flame, Flam3Tone { gamma_threshold: 0.0, ..Flam3Tone::default() }, warnings)?;
    // Apophysis names an estimator in every file, for flam3's sake.
    if flame.get("enable_de") != Some("1") {
        tone.estimator_radius = 0.0;
    }
    Ok(Flam3Tone { curves: curves::read(flame, dialect)?, ..tone })
}

/// Fractorium's factor on counts, if the flame fixes it.
fn count_factor(flame: &Element) -> Result<Option<f64>> {
    Ok(flame.number(COUNT_FACTOR)?.filter(|&factor| factor > 0.0))
}

/// The factor on counts that flam3 has: 1 over the count of a bin at a density of 1.
fn usual_count_factor(flame: &Element, composition: &Composition, supersample: u32) -> Result<f64> {
    let pixels_a_unit = flame.number("scale")?.unwrap_or(50.0) * camera::zoom(flame)?;
    let samples = composition.size.as_dvec2().element_product() * f64::from(composition.quality);
    Ok((pixels_a_unit * f64::from(supersample)).powi(2) / samples)
}

fn read_fractorium(
    flame: &Element,
    composition: &Composition,
    warnings: &mut Vec<String>,
) -> Result<Flam3Tone> {
    let mut tone = read_flam3s(flame, Flam3Tone { highlight_power: 1.0, ..Flam3Tone::default() }, warnings)?;
    if let Some(factor) = count_factor(flame)? {
        tone.contrast = (usual_count_factor(flame, composition, tone.supersample)? / factor) as f32;
    }
    let brightness =
        flame.number("brightness")?.unwrap_or(4.0) * FRACTORIUM_BRIGHTNESS / f64::from(tone.contrast);
    Ok(Flam3Tone { brightness: brightness as f32, curves: curves::read(flame, Dialect::Fractorium)?, ..tone })
}

fn write_fractorium(flame: &mut Element, composition: &Composition, tone: &Flam3Tone) -> Result<()> {
    let contrast = f64::from(tone.contrast);
    if count_factor(flame)?.is_some() {
        flame.set(COUNT_FACTOR, usual_count_factor(flame, composition, tone.supersample)? / contrast);
    }
    let reads_back = |own: f64| (own * FRACTORIUM_BRIGHTNESS / contrast) as f32 == tone.brightness;
    flame.set(
        "brightness",
        shortest(f64::from(tone.brightness) * contrast / FRACTORIUM_BRIGHTNESS, reads_back),
    );
    Ok(())
}

fn interpret(flame: &Element, composition: &Composition, warnings: &mut Vec<String>) -> Result<Flam3Tone> {
    match Dialect::of(flame) {
        Dialect::Flam3 => read_flam3s(flame, Flam3Tone::default(), warnings),
        dialect @ (Dialect::Apophysis | Dialect::Apophysis7X) => read_apophysis(flame, dialect, warnings),
        Dialect::Fractorium => read_fractorium(flame, composition, warnings),
        Dialect::JWildfire => jwildfire::read_tone(flame, warnings),
    }
}

pub(super) fn read(
    flame: &mut Element,
    composition: &Composition,
    warnings: &mut Vec<String>,
) -> Result<Flam3Tone> {
    let mut tone = interpret(flame, composition, warnings)?;
    if Dialect::of(flame) == Dialect::Flam3 {
        flame.remove(&tone_numbers(&mut tone).map(|(name, _)| name));
        flame.remove(&SUPERSAMPLE);
        flame.remove(&["filter_shape"]);
    }
    Ok(tone)
}

/// The features of a flame's tone and background that are not drawn, where that takes more than one attribute
/// to tell.
pub(super) fn not_drawn(flame: &Element) -> Option<&'static str> {
    match Dialect::of(flame) {
        // What curves mean depends on the program, and this file names none that has them.
        Dialect::Flam3 => {
            let is_straight = |name: &str, stride: usize| {
                let numbers = flame.list::<f64>(name).ok().flatten().unwrap_or_default();
                numbers.chunks_exact(stride).all(|point| point[0] == point[1])
            };
            let all_straight =
                is_straight(curves::POINTS, 3) && curves::SPLINES.iter().all(|name| is_straight(name, 2));
            (!all_straight).then_some("curves")
        }
        Dialect::JWildfire => {
            let gradient = jwildfire::gradient(flame).ok().flatten();
            gradient.is_some_and(|gradient| !gradient.is_even).then_some("background gradient")
        }
        _ => None,
    }
}

/// The contrast that the camera has to make by scaling the world, as the program has no attribute for it.
pub(super) fn contrast_for_camera(flame: &Element, tone: &Flam3Tone) -> f32 {
    match Dialect::of(flame) {
        Dialect::JWildfire => 1.0,
        Dialect::Fractorium if matches!(count_factor(flame), Ok(Some(_))) => 1.0,
        _ => tone.contrast,
    }
}

/// Must follow the camera and the post symmetry, on which some numbers depend.
pub(super) fn write(
    flame: &mut Element,
    composition: &Composition,
    tone: &Flam3Tone,
    notes: &mut Vec<String>,
) -> Result<()> {
    let dialect = Dialect::of(flame);
    let written = |flame: &Element| interpret(flame, composition, &mut Vec::new());
    match dialect {
        Dialect::Flam3 => write_flam3s(flame, tone.clone()),
        _ if written(flame).is_ok_and(|kept| kept == *tone) => {}
        Dialect::JWildfire => jwildfire::write_tone(flame, tone)?,
        Dialect::Apophysis | Dialect::Apophysis7X => {
            write_flam3s(flame, tone.clone());
            flame.set("enable_de", u8::from(tone.estimator_radius > 0.0));
            curves::write(flame, dialect, tone);
        }
        Dialect::Fractorium => {
            write_flam3s(flame, tone.clone());
            write_fractorium(flame, composition, tone)?;
            curves::write(flame, dialect, tone);
        }
    }
    let lost = lost(tone, &written(flame)?);
    if !lost.is_empty() {
        notes.push(format!("the file cannot hold this tone's {}", lost.join(", ")));
    }
    if dialect == Dialect::JWildfire || (!tone.curves.is_empty() && !lost.contains(&"curves")) {
        notes.push("its tone follows the program that its `version` names; flam3's differs".into());
    }
    Ok(())
}

/// The settings of a tone that differ in what was `written`, of those that some program lacks.
fn lost(tone: &Flam3Tone, written: &Flam3Tone) -> Vec<&'static str> {
    let differ = |a: f32, b: f32| (a - b).abs() > 1e-4 * a.abs().max(1.0);
    let differs = |part: fn(&Flam3Tone) -> f32| differ(part(tone), part(written));
    let any_differs = |a: [f32; 3], b: [f32; 3]| a.into_iter().zip(b).any(|(a, b)| differ(a, b));
    let settings = [
        ("colour gain", any_differs(tone.color_gain, written.color_gain)),
        ("opacity gain", differs(|tone| tone.opacity_gain)),
        ("saturation", differs(|tone| tone.saturation)),
        ("low-density brightness", differs(|tone| tone.low_density_brightness)),
        (
            "curves",
            Flam3Tone::knots().any(|input| any_differs(tone.curves_at(input), written.curves_at(input))),
        ),
        ("antialiasing", differs(|tone| tone.antialias_amount)),
        ("filter shape", tone.filter_shape != written.filter_shape),
        ("density estimation", differs(|tone| tone.estimator_radius)),
        ("highlight power", differs(|tone| tone.highlight_power)),
    ];
    settings.into_iter().filter_map(|(name, is_lost)| is_lost.then_some(name)).collect()
}
