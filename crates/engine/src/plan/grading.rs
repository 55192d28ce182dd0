//! The numbers of flam3's tone that flam3 itself lacks. They end a layer's block, and only if the tone uses
//! any, so that other flames pay nothing for them.
//!
//! ```text
//! grading = colour gain RGB, opacity gain, saturation, backdrop RGB, low density, count scale, [knot RGB...]
//! ```

use bevy_math::Vec3;

use crate::model::{Flam3Tone, Tone};
use crate::numbers::Walk;

/// The numbers of `Grading` in `shaders/formulas/tone.wgsl`.
pub(super) const GRADING_LEN: u32 = 10;

/// Which of those numbers a layer has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grading {
    None,
    WithoutCurves,
    WithCurves,
}

impl Grading {
    pub fn of(tone: &Tone) -> Self {
        match tone {
            Tone::Flam3(tone) if !tone.curves.is_empty() => Self::WithCurves,
            Tone::Flam3(tone)
                if tone.color_gain != [1.0; 3]
                    || (tone.opacity_gain, tone.saturation, tone.low_density_brightness)
                        != (1.0, 1.0, 0.0) =>
            {
                Self::WithoutCurves
            }
            _ => Self::None,
        }
    }

    /// How many numbers it has in the block.
    pub fn numbers(self) -> u32 {
        match self {
            Self::None => 0,
            Self::WithoutCurves => GRADING_LEN,
            Self::WithCurves => GRADING_LEN + 3 * Flam3Tone::CURVE_KNOTS as u32,
        }
    }
}

impl Walk<'_> {
    pub fn grading(&mut self, tone: &Tone, grading: Grading) {
        let Tone::Flam3(tone) = tone else { return };
        if grading == Grading::None {
            return;
        }
        let composition = self.composition.clone();
        let (quality, bins) = (composition.quality.max(1e-6), tone.supersample as f32);
        let size = composition.size.as_vec2();
        let backdrop =
            Vec3::new(composition.background.red, composition.background.green, composition.background.blue);
        let backdrop = backdrop.clamp(Vec3::ZERO, Vec3::ONE) * composition.background.alpha.clamp(0.0, 1.0);
        self.packed(tone.color_gain.into_iter().chain([tone.opacity_gain, tone.saturation]));
        self.packed(backdrop.to_array());
        // JWildfire takes `bins` times the quality in samples for a pixel, which has `bins²` bins.
        let count_scale = quality / bins * size.min_element() / size.max_element();
        self.packed([tone.low_density_brightness * bins / quality, count_scale]);
        if grading == Grading::WithCurves {
            self.packed(Flam3Tone::knots().flat_map(|input| tone.curves_at(input)));
        }
    }
}
