//! JWildfire's tone, background and layers, in the model's terms. `docs/reference/tones.md` has the formulas.

use std::f64::consts::LN_10;

use bevy_math::{DVec3, Vec3};

use super::element::{Element, LAYER_INDEX, shortest};
use super::message::quoted;
use super::overflow;
use crate::error::Result;
use crate::model::{Contribution, FilterShape, Flam3Tone};

/// Our brightness for each unit of JWildfire's, which multiplies `2·log₁₀` where flam3's has `268/256·ln`.
const BRIGHTNESS: f64 = 2.0 / LN_10 * 256.0 / 268.0;
/// The white level at which colours are the palette's own.
const NEUTRAL_WHITE: f64 = 200.0;
const MOST_OVERSAMPLE: f64 = 6.0;
const BALANCES: [&str; 3] = ["balancing_red", "balancing_green", "balancing_blue"];
const CORNERS: [&str; 4] = ["background_ul", "background_ur", "background_ll", "background_lr"];
/// This filter chooses between kernels pixel by pixel. Wherever there is detail, it takes `MITCHELL_SMOOTH`.
const ADAPTIVE_KERNEL: &str = "MITCHELL_SINEPOW";

/// Those that flam3 has too come first.
pub(super) const KERNELS: &[(&str, FilterShape)] = &[
    ("GAUSSIAN", FilterShape::Gaussian),
    ("HERMITE", FilterShape::Hermite),
    ("BOX", FilterShape::Box),
    ("TRIANGLE", FilterShape::Triangle),
    ("BELL", FilterShape::Bell),
    ("BSPLINE", FilterShape::BSpline),
    ("MITCHELL", FilterShape::Mitchell),
    ("BLACKMAN", FilterShape::Blackman),
    ("CATROM", FilterShape::CatmullRom),
    ("HANNING", FilterShape::Hanning),
    ("HAMMING", FilterShape::Hamming),
    ("LANCZOS3", FilterShape::Lanczos3),
    ("LANCZOS2", FilterShape::Lanczos2),
    ("QUADRATIC", FilterShape::Quadratic),
    ("MITCHELL_SMOOTH", FilterShape::MitchellSmooth),
    ("SINEPOW5", FilterShape::SinePow5),
    ("SINEPOW10", FilterShape::SinePow10),
    ("SINEPOW15", FilterShape::SinePow15),
];

fn number(flame: &Element, name: &str, default: f64) -> Result<f64> {
    Ok(flame.number(name)?.unwrap_or(default))
}

/// What settings other than a number's own put between it and the model's.
struct Factors {
    brightness: f64,
    contrast: f64,
    low_density: f64,
    color: f64,
}

impl Factors {
    fn of(flame: &Element, oversample: u32) -> Result<Self> {
        // Motion blur changes the tone even where nothing moves: each further moment is dimmer, and all share
        // one logarithm.
        const MOST_MOMENTS: f64 = 1e4;
        let further = number(flame, "motion_blur_length", 0.0)?.clamp(0.0, MOST_MOMENTS).floor();
        let decay = 0.07 * number(flame, "motion_blur_decay", 0.03)? / further.max(1.0);
        let dimmed = (0..=further as u32).map(|moment| (1.0 - decay * f64::from(moment).powi(2)).max(0.01));
        let moments = further + 1.0;
        // A post symmetry plots each sample several times, and dims the picture for it.
        let copies = match flame.get("post_symmetry_type") {
            Some("POINT") => number(flame, "post_symmetry_order", 3.0)?.floor().max(1.0),
            Some("X_AXIS" | "Y_AXIS") => 2.0,
            _ => 1.0,
        };
        Ok(Self {
            brightness: BRIGHTNESS / copies,
            contrast: f64::from(oversample) * moments,
            low_density: moments,
            color: dimmed.sum::<f64>() / moments * NEUTRAL_WHITE / number(flame, "white_level", 220.0)?,
        })
    }
}

fn opacity_gain(fg_opacity: f64) -> f32 {
    (1.0 - (3.0 * (fg_opacity - 1.0)).atan() / 1.25) as f32
}

pub(super) fn read_tone(flame: &Element, warnings: &mut Vec<String>) -> Result<Flam3Tone> {
    let number = |name: &str, default: f64| number(flame, name, default);
    let supersample = number("oversample", 1.0)?.clamp(1.0, MOST_OVERSAMPLE) as u32;
    let (factors, contrast) = (Factors::of(flame, supersample)?, number("contrast", 1.0)?);
    let mut tone = Flam3Tone {
        brightness: (number("brightness", 4.0)? * factors.brightness) as f32,
        contrast: (contrast * factors.contrast) as f32,
        gamma: number("gamma", 4.0)? as f32,
        gamma_threshold: number("gamma_threshold", 0.01)? as f32,
        vibrancy: number("vibrancy", 1.0)?.clamp(0.0, 1.0) as f32,
        supersample,
        filter_radius: number("filter", 0.75)?.max(0.0) as f32,
        filter_shape: FilterShape::MitchellSmooth,
        jwildfire_filter: true,
        estimator_radius: 0.0,
        antialias_amount: number("antialias_amount", 0.25)?.clamp(0.0, 1.0) as f32,
        antialias_radius: number("antialias_radius", 0.5)?.max(0.0) as f32,
        low_density_brightness: (number("low_density_brightness", 0.24)? * factors.low_density / contrast)
            as f32,
        opacity_gain: opacity_gain(number("fg_opacity", 1.0)?),
        saturation: number("saturation", 1.0)?.max(0.0) as f32,
        ..Flam3Tone::default()
    };
    for (gain, name) in tone.color_gain.iter_mut().zip(BALANCES) {
        *gain = (number(name, 1.0)?.max(0.0) * factors.color) as f32;
    }
    match flame.get("filter_kernel") {
        None => {}
        Some(ADAPTIVE_KERNEL) => tone.filter_radius = 0.75 * (tone.filter_radius + 0.25),
        Some(name) => match KERNELS.iter().find(|(known, _)| *known == name) {
            Some(&(_, shape)) => tone.filter_shape = shape,
            None => {
                warnings.push(format!("the filter kernel {} is unknown, so it is Mitchell's", quoted(name)))
            }
        },
    }
    Ok(tone)
}

pub(super) fn write_tone(flame: &mut Element, tone: &Flam3Tone) -> Result<()> {
    let supersample = tone.supersample.min(MOST_OVERSAMPLE as u32);
    let factors = Factors::of(flame, supersample)?;
    let before =
        |value: f32, factor: f64| shortest(f64::from(value) / factor, |own| (own * factor) as f32 == value);
    let contrast = before(tone.contrast, factors.contrast);
    let fg_opacity = 1.0 + (1.25 * (1.0 - f64::from(tone.opacity_gain))).clamp(-1.57, 1.57).tan() / 3.0;
    flame.set("oversample", supersample);
    flame.set("brightness", before(tone.brightness, factors.brightness));
    flame.set("contrast", contrast);
    flame.set("low_density_brightness", before(tone.low_density_brightness, factors.low_density / contrast));
    flame.set("fg_opacity", shortest(fg_opacity, |own| opacity_gain(own) == tone.opacity_gain));
    for (gain, name) in tone.color_gain.into_iter().zip(BALANCES) {
        flame.set(name, before(gain, factors.color));
    }
    flame.set("gamma", tone.gamma);
    flame.set("gamma_threshold", tone.gamma_threshold);
    flame.set("vibrancy", tone.vibrancy);
    flame.set("saturation", tone.saturation);
    flame.set("antialias_amount", tone.antialias_amount);
    flame.set("antialias_radius", tone.antialias_radius);
    flame.set("filter", tone.filter_radius);
    // Without a type, JWildfire takes the kernel's.
    flame.remove(&["filter_type"]);
    if let Some((name, _)) = KERNELS.iter().find(|(_, shape)| *shape == tone.filter_shape) {
        flame.set("filter_kernel", name);
    }
    Ok(())
}

/// A background that runs between colours at the corners, and perhaps one in the centre.
pub(super) struct Gradient {
    pub mean: Vec3,
    pub is_even: bool,
}

/// Nothing, if the background is that of the attribute `background`.
pub(super) fn gradient(flame: &Element) -> Result<Option<Gradient>> {
    let kind = match flame.get("background_type") {
        None if flame.get("background").is_some() => return Ok(None),
        Some("SINGLE_COLOR") => return Ok(None),
        kind => kind,
    };
    let color = |name: &str| Ok(DVec3::from(flame.numbers(name)?.unwrap_or_default()));
    let corners = CORNERS.into_iter().map(color).collect::<Result<Vec<_>>>()?;
    let of_corners = corners.iter().sum::<DVec3>() / 4.0;
    let centre = if kind == Some("GRADIENT_2X2") { of_corners } else { color("background_cc")? };
    let is_even = corners.iter().all(|&corner| corner == centre);
    Ok(Some(Gradient { mean: of_corners.lerp(centre, 0.25).as_vec3(), is_even }))
}

/// What the attributes of a `<layer>` say, once they are the flame's `layer_…`.
pub(super) fn read_contribution(flame: &Element) -> Result<Contribution> {
    let (weight, density) = (number(flame, "layer_weight", 1.0)?, number(flame, "layer_density", 1.0)?);
    let is_shown = number(flame, "layer_visible", 1.0)? == 1.0 && weight >= 0.0 && density >= 0.0;
    Ok(Contribution {
        adds_to_below: flame.integer(LAYER_INDEX)?.is_some_and(|index| index > 0),
        share: is_shown.into(),
        // The chance that the layer takes a step is the square of its density.
        density: (density.clamp(0.0, 1.0).powi(2) * overflow::share(flame)?) as f32,
        color_gain: weight.max(0.0) as f32,
    })
}

/// Only a flame that came as a `<layer>` can hold a contribution.
pub(super) fn write_contribution(
    flame: &mut Element,
    own: Contribution,
    notes: &mut Vec<String>,
) -> Result<()> {
    if flame.get(LAYER_INDEX).is_some() && read_contribution(flame)? != own {
        flame.set("layer_visible", u8::from(own.share > 0.0));
        flame.set("layer_weight", own.color_gain);
        let share = overflow::share(flame)?;
        let reads_back = |density: f64| (density.powi(2) * share) as f32 == own.density;
        flame.set("layer_density", shortest((f64::from(own.density) / share).sqrt(), reads_back));
    }
    if read_contribution(flame)? != own {
        notes
            .push("the file cannot say how this layer adds to the one below, or how much of it shows".into());
    }
    Ok(())
}
