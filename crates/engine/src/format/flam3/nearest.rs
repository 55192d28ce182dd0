//! The nearest that flam3 has to colour by generator, and to our other tones.

use std::f32::consts::FRAC_PI_2;

use bevy_color::ColorToComponents;
use bevy_math::{DVec4, Vec4};

use crate::gradients::ENTRIES;
use crate::model::{Composition, Flam3Tone, Flame, Palette, Tone};

/// flam3 multiplies brightness by this.
const BRIGHTNESS_UNIT: f32 = 268.0 / 256.0;
/// A least-squares fit of flam3's curve of `ln(1 + GAIN·x)` to `x / (1 + x)`, which is within 0.02
/// of it from `x` = 0.01 to 100. A high gamma flattens the top, and its threshold straightens the foot.
const DENSITY_GAIN: f32 = 2.405;
const DENSITY_BRIGHTNESS: f32 = 0.182;
const DENSITY_GAMMA: f32 = 5.0;
const DENSITY_THRESHOLD: f32 = 0.616;
/// A guess at the densest pixel over the mean, which only drawing the flame would tell.
const PEAK_OVER_MEAN: f32 = 50.0;
/// With the pixel's own width, this blurs as much as the splat does, whose σ is half a pixel.
const SPLAT_FILTER_RADIUS: f32 = 0.8;
/// Digits enough to tell the entries of a palette apart, even in base 2.
const DIGITS: u32 = ENTRIES.ilog2();

pub(super) fn tone(flame: &Flame, composition: &Composition, notes: &mut Vec<String>) -> Flam3Tone {
    // The contrast at which flam3 takes the logarithm of `1 + gain · share of samples / picture area`.
    let contrast = |gain: f32| {
        Some(flame.final_affine.matrix2.determinant().abs() / gain).filter(|c| c.is_normal()).unwrap_or(1.0)
    };
    let plain =
        Flam3Tone { estimator_radius: 0.0, filter_radius: SPLAT_FILTER_RADIUS, ..Flam3Tone::default() };
    match &flame.tone {
        Tone::Flam3(tone) => tone.clone(),
        Tone::Density(tone) => {
            notes.push(format!(
                "its tone is fitted with flam3's logarithm, so the densest parts are brighter, and fine detail \
                 darkens in a picture of over {} pixels",
                tone.scale
            ));
            let contrast = contrast(4.0 * tone.exposure * DENSITY_GAIN);
            let brightness = DENSITY_BRIGHTNESS / contrast;
            Flam3Tone {
                brightness,
                contrast,
                gamma: DENSITY_GAMMA,
                gamma_threshold: DENSITY_THRESHOLD,
                ..plain
            }
        }
        Tone::Peak => {
            notes.push("its tone depends on the densest pixel, so the brightness is a guess".into());
            // The splat's weights sum to π/2, and a sample's shares of colour to β/(β − 1).
            let mean = composition.quality * FRAC_PI_2 * flame.beta / (flame.beta - 1.0);
            let size = composition.size.as_vec2();
            let contrast = contrast(mean * 4.0 * size.min_element() / size.max_element());
            let brightness = (BRIGHTNESS_UNIT * (PEAK_OVER_MEAN * mean).ln_1p() * contrast).recip();
            Flam3Tone { brightness, contrast, gamma: 1.0, gamma_threshold: 0.0, ..plain }
        }
    }
}

/// A palette for a flame that is coloured by generator, whose generators are changed to suit it.
///
/// Generator `i` of `G` takes a position `t` to `(i + t) / G`. So a position is a number in base
/// `G` whose digits are the latest generators, and these give its colour.
pub(super) fn palette(flame: &mut Flame, notes: &mut Vec<String>) -> Palette {
    let digits = Digits::new(flame);
    let colors = (0..ENTRIES).map(|entry| {
        let (_, color) =
            digits.mean(entry as f64 / ENTRIES as f64, (entry + 1) as f64 / ENTRIES as f64, DIGITS);
        if color.w > 0.0 { (color.truncate() / color.w).as_vec3().to_array() } else { [0.0; 3] }
    });
    let palette = Palette::new(colors);

    let count = flame.generators.len();
    if count > 1 {
        let depth = (ENTRIES as f32).log(count as f32);
        notes.push(format!(
            "colour by generator became a palette, which tells only the last {depth:.1} generators apart"
        ));
    }
    if flame.generators.iter().any(|generator| generator.color.alpha != 1.0) {
        notes.push(
            "a generator's alpha became its opacity, which thins its samples before the tone, not after"
                .into(),
        );
    }
    for (index, generator) in flame.generators.iter_mut().enumerate() {
        generator.palette_position = index as f32 / (count - 1).max(1) as f32;
        generator.palette_speed = 1.0 - 1.0 / count as f32;
        generator.opacity *= generator.color.alpha.max(0.0);
    }
    for last in flame.final_generator.iter_mut().chain(&mut flame.further_finals) {
        last.palette_speed = 0.0;
    }
    // With no palette these did nothing.
    flame
        .all_generators_mut()
        .for_each(|generator| (generator.tint, generator.distance_color) = (None, None));
    palette
}

/// The colours of positions whose digits are generators.
struct Digits {
    /// The chance and premultiplied colour of each generator.
    generators: Vec<(f64, DVec4)>,
    /// The mean colour of all samples.
    overall: DVec4,
    /// The share of a sample's colour that comes from before its latest generator, `1/β`.
    memory: f64,
}

impl Digits {
    fn new(flame: &Flame) -> Self {
        // No chance is quite 0, so that the entries of an unused generator still get its colour.
        let weights = flame.generators.iter().map(|generator| f64::from(generator.weight).max(1e-12));
        let total: f64 = weights.clone().sum();
        let colors = flame.generators.iter().map(|generator| {
            (Vec4::from((generator.color.to_vec3(), 1.0)) * generator.color.alpha.max(0.0)).as_dvec4()
        });
        let generators: Vec<_> = weights.map(|weight| weight / total).zip(colors).collect();
        let overall = generators.iter().map(|&(chance, color)| chance * color).sum();
        Self { generators, overall, memory: f64::from(flame.beta).recip() }
    }

    /// The chance of a position between `low` and `high`, and the mean colour of those samples.
    fn mean(&self, low: f64, high: f64, digits: u32) -> (f64, DVec4) {
        if digits == 0 || high - low >= 1.0 {
            return (high - low, self.overall);
        }
        let base = self.generators.len() as f64;
        let (low, high) = (low * base, high * base);
        let (mut total, mut sum) = (0.0, DVec4::ZERO);
        let spanned = self.generators.iter().enumerate().take(high.ceil() as usize).skip(low as usize);
        for (digit, &(chance, color)) in spanned {
            let digit = digit as f64;
            let (share, older) = self.mean((low - digit).max(0.0), (high - digit).min(1.0), digits - 1);
            total += chance * share;
            sum += chance * share * color.lerp(older, self.memory);
        }
        (total, if total > 0.0 { sum / total } else { self.overall })
    }
}
