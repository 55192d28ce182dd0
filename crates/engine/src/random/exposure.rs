//! A small picture of a framed sketch, and the tone and the palette that suit it.

use bevy_color::{Luminance, Srgba};
use bevy_math::{Affine2, FloatExt};

use super::framing::quantile;
use crate::chaos_game::CloudSample;
use crate::gradients::Gradient;
use crate::math::weighted_quantile;
use crate::model::{Flam3Tone, Palette};

/// Pixels on a side of the preview.
pub const SIDE: usize = 96;
/// Gamma gives the median lit pixel this opacity, within these bounds. So an even flame gains relief, and one of
/// faint veils shows them.
const MEDIAN_OPACITY: f32 = 0.58;
const LEAST_GAMMA: f32 = 1.5;
const GREATEST_GAMMA: f32 = 3.2;
/// The density at which the logarithm starts to bend, where 1 is that of samples spread evenly over the frame.
const KNEE: f32 = 3.0;
/// The exposure leaves this share of the lit pixels short of full opacity.
const UNCLIPPED: f32 = 0.87;
/// The samples that make a pixel count as lit.
const LIT: f32 = 2.0;
/// How far a gradient's stops move towards the positions at which each colour would cover an equal area.
const EQUALISING: f32 = 0.85;

#[derive(Clone, Copy, Default)]
pub struct Pixel {
    /// The weights of two independent halves of the samples. What they disagree on is noise.
    pub halves: [f32; 2],
    /// The sum of weight times palette position.
    positions: f32,
}

impl Pixel {
    pub fn weight(&self) -> f32 {
        self.halves[0] + self.halves[1]
    }

    pub fn is_lit(&self) -> bool {
        self.weight() >= LIT
    }

    /// The mean position in the palette.
    pub fn position(&self) -> f32 {
        self.positions / self.weight().max(f32::MIN_POSITIVE)
    }
}

pub struct Preview {
    /// Row by row.
    pub pixels: Vec<Pixel>,
    /// The share of all samples that are in the frame.
    pub in_view: f32,
    /// The weight of a pixel at the knee.
    knee: f32,
    /// The factor on the logarithm.
    gain: f32,
    gamma: f32,
}

impl Preview {
    /// `drawn` counts the samples that were lost or hidden too.
    pub fn new(samples: &[CloudSample], drawn: u64, frame: Affine2) -> Self {
        let mut pixels = vec![Pixel::default(); SIDE * SIDE];
        for (index, sample) in samples.iter().enumerate() {
            let place = (frame.transform_point2(sample.point) + 1.0) * (0.5 * SIDE as f32);
            if place.min_element() >= 0.0 && place.max_element() < SIDE as f32 {
                let pixel = &mut pixels[place.y as usize * SIDE + place.x as usize];
                pixel.halves[2 * index / samples.len()] += sample.opacity;
                pixel.positions += sample.opacity * sample.color.x;
            }
        }
        let total: f32 = pixels.iter().map(Pixel::weight).sum();
        let knee = (KNEE * total / pixels.len() as f32).max(f32::MIN_POSITIVE);
        let mut lit: Vec<f32> = pixels.iter().filter(|pixel| pixel.is_lit()).map(Pixel::weight).collect();
        let [median, bright] =
            [0.5, UNCLIPPED].map(|share| (quantile(&mut lit, share).max(LIT) / knee).ln_1p());
        let gamma = (median / bright).log(MEDIAN_OPACITY).clamp(LEAST_GAMMA, GREATEST_GAMMA);
        Self { pixels, in_view: total / drawn as f32, knee, gain: bright.recip(), gamma }
    }

    /// What the tone makes of a pixel of this weight.
    pub fn opacity(&self, weight: f32) -> f32 {
        (self.gain * (weight / self.knee).ln_1p()).powf(self.gamma.recip()).min(1.0)
    }

    /// flam3's tone with that curve, for a flame with this final affine.
    pub fn tone(&self, final_affine: Affine2) -> Flam3Tone {
        // flam3 measures density in the flame's own plane, where the frame has this area.
        let area = 4.0 / final_affine.matrix2.determinant().abs();
        let mut tone = Flam3Tone::default();
        tone.contrast = KNEE * self.in_view / area;
        tone.brightness = self.gain / tone.contrast;
        tone.gamma = self.gamma;
        // Lone samples fade out and dense cores turn white. Filters are narrow, to keep filaments crisp.
        tone.gamma_threshold = 0.02;
        tone.highlight_power = 1.0;
        tone.supersample = 2;
        tone.filter_radius = 0.4;
        tone.estimator_radius = 2.0;
        tone.estimator_curve = 0.6;
        tone
    }

    /// The palette of a gradient's colours, in the order that puts the lightest on the densest parts.
    pub fn palette(&self, gradient: &Gradient) -> Palette {
        let colors: Vec<Srgba> = gradient.stops.iter().map(|stop| stop.color).collect();
        let lightest =
            (0..colors.len()).max_by(|&a, &b| colors[a].luminance().total_cmp(&colors[b].luminance()));
        // The colours as a ring, cut just after the lightest.
        let mut turned = colors.clone();
        turned.rotate_left(lightest.map_or(0, |lightest| lightest + 1));
        let orders =
            [colors, turned].into_iter().flat_map(|order| [order.iter().rev().copied().collect(), order]);
        let glow = |gradient: &Gradient| -> f32 {
            let light = |pixel: &Pixel| pixel.weight() * gradient.color_at(pixel.position()).luminance();
            self.pixels.iter().filter(|pixel| pixel.is_lit()).map(light).sum()
        };
        let spread = orders.map(|order: Vec<Srgba>| self.spread(&Gradient::evenly_spaced(&order)));
        spread.max_by(|a, b| glow(a).total_cmp(&glow(b))).unwrap_or_default().palette()
    }

    /// The gradient, with its stops moved to the positions that the picture uses, so that all its colours show.
    fn spread(&self, gradient: &Gradient) -> Gradient {
        let lit = self.pixels.iter().filter(|pixel| pixel.is_lit());
        let mut shown: Vec<(f32, f32)> =
            lit.map(|pixel| (pixel.position(), self.opacity(pixel.weight()))).collect();
        shown.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut gradient = gradient.clone();
        for stop in &mut gradient.stops {
            // The ends stop short of the few pixels that are farthest out.
            let found = weighted_quantile(&shown, 0.03.lerp(0.97, stop.position));
            stop.position = found.map_or(stop.position, |found| stop.position.lerp(found, EQUALISING));
        }
        gradient
    }
}
