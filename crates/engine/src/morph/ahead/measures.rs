//! What a painting is like, and what is wrong with it beside its keyframes.

use bevy_math::{FloatExt, Mat2, Vec2};

use super::sketch::{Painting, blurred};
use crate::math::outer_square;

/// Nobody sees less light or detail than this. It keeps ratios finite.
const INVISIBLE: f32 = 1e-4;
/// A keyframe with less light than this is blank, or a few dots.
const BLANK: f32 = 2e-3;

/// Lengths are in the frame, whose long side is 2.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measures {
    /// The mean of the pixels.
    pub light: f32,
    /// The mean difference of a pixel from its neighbours, noise apart. Fog, a blob and a dot have little.
    pub detail: f32,
    /// Of the light.
    pub centre: Vec2,
    /// The root mean square distance of the light from there.
    pub size: f32,
    /// The light's extent across its longest axis, over that along it. A line has 0.
    roundness: f32,
    /// The standard deviation of the blurred pixels. An even texture has little.
    form: f32,
    burnt: f32,
}

impl Measures {
    pub fn new(Painting { width, halves, burnt }: &Painting) -> Self {
        let (width, count) = (*width, halves[0].len());
        let frame = Vec2::new(width as f32, (count / width) as f32);
        let soft = halves.each_ref().map(|half| blurred(half, width));
        let (mut light, mut detail, mut squares) = (0.0, 0.0, 0.0);
        let (mut moment, mut second_moment) = (Vec2::ZERO, Mat2::ZERO);
        for at in 0..count {
            let pixel = halves[0][at].midpoint(halves[1][at]);
            let corner = Vec2::new((at % width) as f32, (at / width) as f32);
            let place = (2.0 * corner + 1.0 - frame) / frame.max_element();
            light += pixel;
            moment += pixel * place;
            second_moment += outer_square(place) * pixel;
            squares += soft[0][at] * soft[1][at];
            // Each half is signed by the other, whose noise is independent, so noise sums to 0.
            let [first, second] = [0, 1].map(|half| halves[half][at] - soft[half][at]);
            detail += (first * second).signum() * first.abs().midpoint(second.abs());
        }
        let total = light.max(INVISIBLE);
        let centre = moment / total;
        let covariance = second_moment * total.recip() - outer_square(centre);
        let variance = (covariance.x_axis.x + covariance.y_axis.y).max(INVISIBLE);
        let light = (light / count as f32).max(INVISIBLE);
        Self {
            light,
            detail: (detail / count as f32).max(INVISIBLE),
            centre,
            size: variance.sqrt(),
            roundness: (2.0 * covariance.determinant().max(0.0).sqrt() / variance).max(INVISIBLE),
            form: (squares / count as f32 - light * light).max(0.0).sqrt().max(INVISIBLE),
            burnt: *burnt,
        }
    }

    pub fn is_blank(&self) -> bool {
        self.light < BLANK
    }

    /// What a picture between two others should be like.
    pub fn between([from, to]: &[Self; 2], share: f32) -> Self {
        let by_ratio = |from: f32, to: f32| from * (to / from).powf(share);
        Self {
            light: by_ratio(from.light, to.light),
            detail: by_ratio(from.detail, to.detail),
            centre: from.centre.lerp(to.centre, share),
            size: by_ratio(from.size, to.size),
            roundness: by_ratio(from.roundness, to.roundness),
            form: by_ratio(from.form, to.form),
            burnt: from.burnt.lerp(to.burnt, share),
        }
    }

    /// How far it falls short of the picture that has this `share` of the second of two `ends`: a sum of squares, each of
    /// which is 1 for a fault that spoils a morph.
    pub fn faults(&self, ends: &[Self; 2], share: f32) -> f32 {
        let aim = Self::between(ends, share);
        // 1 where only the share `spoilt` of what is wanted is there.
        let lack = |found: f32, wanted: f32, spoilt: f32| (found / wanted).log(spoilt).max(0.0);
        let plainer = ends[0].detail.min(ends[1].detail);
        let fog = lack(self.detail, plainer, 0.6).max(lack(self.detail, aim.detail, 0.35));
        let dimness = lack(self.light, aim.light, 0.35);
        let glare = lack(aim.light, self.light, 0.45);
        let drift = self.centre.distance(aim.centre) / 0.22;
        let shrinking = lack(self.size, aim.size, 0.5);
        let collapse = lack(self.roundness, aim.roundness, 0.4);
        let clutter = lack(self.form, aim.form, 0.4);
        let burn = (self.burnt - aim.burnt).max(0.0) / 0.5;
        let sum: f32 = [fog, dimness, glare, drift, shrinking, collapse, clutter, burn]
            .iter()
            .map(|fault| fault * fault)
            .sum();
        if sum.is_nan() { f32::INFINITY } else { sum }
    }
}
