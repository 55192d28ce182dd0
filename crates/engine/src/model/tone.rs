//! The three ways in which density becomes opacity. The formulas are in `shaders/formulas/tone.wgsl`.

#[cfg(feature = "bevy")]
use super::derives::*;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::spelling::{is_default, is_one};
use super::{above, at_least, finite, limits};
use crate::error::{Result, ensure};

/// The tone mapping of a flame: how the density of its samples becomes opacity.
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[non_exhaustive]
pub enum Tone {
    /// The paper's formula, `log(1 + w) / log(1 + w_max)`, which is relative to the densest pixel. The
    /// result changes with the sample count and the picture's size.
    Peak,
    /// A function of density alone, so the picture is the same at any sample count and size.
    #[default]
    Density(DensityTone),
    /// flam3's log-density tone mapping, with its brightness, gamma and vibrancy.
    Flam3(Flam3Tone),
}

impl Tone {
    /// Makes each sample count so many times. Returns whether it can: `Peak` undoes any common factor.
    pub(crate) fn scale_density(&mut self, factor: f32) -> bool {
        match self {
            Self::Flam3(tone) => {
                (tone.brightness, tone.contrast) = (tone.brightness * factor, tone.contrast / factor)
            }
            Self::Density(tone) => tone.exposure *= factor,
            Self::Peak => return false,
        }
        true
    }

    pub(super) fn validate(&self) -> Result<()> {
        match self {
            Self::Peak => Ok(()),
            Self::Density(tone) => {
                above("the exposure", tone.exposure, 0.0)?;
                limits::check_count("the tone's scale", tone.scale.into(), limits::PICTURE_SIDE)
            }
            Self::Flam3(tone) => tone.validate(),
        }
    }
}

/// The settings of [`Tone::Density`].
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DensityTone {
    /// A factor on the density, which is 1 for a flame spread evenly over a square picture.
    #[default(1.0)]
    pub exposure: f32,
    /// The reference size: the long side, in pixels, at which the tone holds exactly. A larger picture
    /// adds detail but keeps the local mean opacity that it has at this size.
    #[default(200)]
    pub scale: u32,
}

/// The settings of [`Tone::Flam3`], with flam3's meanings and defaults. Those that flam3 lacks come from
/// JWildfire, Fractorium and Apophysis, and do nothing by default.
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Flam3Tone {
    /// Multiplies the logarithm of density.
    #[default(4.0)]
    pub brightness: f32,
    /// Divides density before the logarithm, and multiplies the result.
    #[default(1.0)]
    pub contrast: f32,
    /// The gamma. A higher one brightens the faint parts.
    #[default(4.0)]
    pub gamma: f32,
    /// Below this level the gamma curve bends into a straight line.
    #[default(0.01)]
    pub gamma_threshold: f32,
    /// At 1 gamma acts on opacity alone; at 0, on each channel.
    #[default(1.0)]
    pub vibrancy: f32,
    /// How fast colours that are too bright fade to white. At -1 they are clipped instead.
    #[default(-1.0)]
    pub highlight_power: f32,
    /// Histogram bins along each side of a pixel (flam3's `supersample`, or `oversample`).
    #[default(1)]
    pub supersample: u32,
    /// The radius of the spatial filter, in pixels (flam3's `filter`).
    #[default(0.5)]
    pub filter_radius: f32,
    /// The shape of the spatial filter.
    pub filter_shape: FilterShape,
    /// The radius, in pixels, over which a lone sample is spread. 0 turns density estimation off.
    #[default(9.0)]
    pub estimator_radius: f32,
    /// The least radius over which samples are spread.
    pub estimator_minimum: f32,
    /// `n` samples in a bin are spread over `estimator_radius / n^estimator_curve`.
    #[default(0.4)]
    pub estimator_curve: f32,
    /// Whether the spatial filter is laid over the bins as in JWildfire: it is round, spans a whole number of
    /// bins, sharpens colour but never opacity, and is up to half a pixel off centre.
    #[serde(skip_serializing_if = "is_default")]
    pub jwildfire_filter: bool,
    /// The share of samples that are moved a little at random, before the logarithm.
    #[serde(skip_serializing_if = "is_default")]
    pub antialias_amount: f32,
    /// How far those samples move: `exp(antialias_radius) − 1` bins is typical.
    #[serde(skip_serializing_if = "is_default")]
    pub antialias_radius: f32,
    /// Brightens bins that have few samples, or darkens them if it is negative. It fades as the quality rises.
    #[serde(skip_serializing_if = "is_default")]
    pub low_density_brightness: f32,
    /// Factors on red, green and blue, before gamma (JWildfire's colour balance and white level).
    #[serde(skip_serializing_if = "are_ones")]
    #[default([1.0; 3])]
    pub color_gain: [f32; 3],
    /// A factor on how much of what is below is covered. The layer's own light stays the same.
    #[serde(skip_serializing_if = "is_one")]
    #[default(1.0)]
    pub opacity_gain: f32,
    /// What it has above 1 is added to each pixel's HSL saturation. At 0 the picture is grey.
    #[serde(skip_serializing_if = "is_one")]
    #[default(1.0)]
    pub saturation: f32,
    /// Colour curves, which act last: what red, green and blue become at evenly spaced values from 0 to 1.
    /// Empty for none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub curves: Vec<[f32; 3]>,
}

fn are_ones(values: &[f32; 3]) -> bool {
    values.iter().all(is_one)
}

impl Flam3Tone {
    /// Curves are drawn as straight lines between so many points.
    pub(crate) const CURVE_KNOTS: usize = 33;

    /// The inputs of those points.
    pub(crate) fn knots() -> impl Iterator<Item = f32> {
        (0..Self::CURVE_KNOTS).map(|knot| knot as f32 / (Self::CURVE_KNOTS - 1) as f32)
    }

    /// What the curves make of a grey.
    pub(crate) fn curves_at(&self, input: f32) -> [f32; 3] {
        let Some(last_span) = self.curves.len().checked_sub(2) else { return [input; 3] };
        let place = input * (last_span + 1) as f32;
        let span = (place as usize).min(last_span);
        let (from, to, share) = (self.curves[span], self.curves[span + 1], place - span as f32);
        std::array::from_fn(|channel| (1.0 - share) * from[channel] + share * to[channel])
    }

    fn validate(&self) -> Result<()> {
        at_least("the brightness", self.brightness, 0.0)?;
        above("the contrast", self.contrast, 0.0)?;
        above("gamma", self.gamma, 0.0)?;
        at_least("the gamma threshold", self.gamma_threshold, 0.0)?;
        finite("the vibrancy or highlight power", [self.vibrancy, self.highlight_power])?;
        limits::check_count("the supersampling", self.supersample.into(), limits::SUPERSAMPLE)?;
        at_least("the amount of antialiasing", self.antialias_amount, 0.0)?;
        at_least("the radius of antialiasing", self.antialias_radius, 0.0)?;
        finite("the low-density brightness", [self.low_density_brightness])?;
        self.color_gain.into_iter().try_for_each(|gain| at_least("a colour gain", gain, 0.0))?;
        finite("the opacity gain", [self.opacity_gain])?;
        at_least("the saturation", self.saturation, 0.0)?;
        limits::check_len("the number of points of the curves", &self.curves, limits::PALETTE_COLORS)?;
        ensure(self.curves.len() != 1, || "curves need at least two points".into())?;
        finite("a point of the curves", self.curves.iter().flatten().copied())?;
        at_least("the estimator's curve", self.estimator_curve, 0.0)?;
        [self.filter_radius, self.estimator_radius, self.estimator_minimum].into_iter().try_for_each(
            |radius| {
                at_least("a filter's radius", radius, 0.0)?;
                limits::check("a filter's radius", radius.ceil() as u64, limits::FILTER_RADIUS)
            },
        )
    }
}

/// The shape of flam3's spatial filter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is the textbook filter of that name")]
pub enum FilterShape {
    #[default]
    Gaussian,
    Hermite,
    Box,
    Triangle,
    Bell,
    BSpline,
    Mitchell,
    Blackman,
    CatmullRom,
    Hanning,
    Hamming,
    Lanczos3,
    Lanczos2,
    Quadratic,
    /// JWildfire's default: Mitchell's cubic with B = 0.42 and C = 0.29.
    MitchellSmooth,
    /// JWildfire's `SINEPOW5`. A higher number has a flatter top.
    SinePow5,
    /// JWildfire's `SINEPOW10`.
    SinePow10,
    /// JWildfire's `SINEPOW15`.
    SinePow15,
}
