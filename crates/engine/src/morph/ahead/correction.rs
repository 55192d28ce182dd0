//! The changes of camera and exposure that keep a blend in the frame, and as bright as its keyframes.

use bevy_math::{Affine2, Vec2};

use super::measures::Measures;
use super::sketch::{Body, Sketch};
use crate::model::{Artwork, CompositionCamera, Tone};

/// Each round paints the sketch, and takes away most of what is still wrong.
const ROUNDS: usize = 3;
/// The share of an error of size, and of fog, that one round corrects; and the largest logarithm of such a step.
const ZOOM_RATE: f32 = 0.9;
const RELIEF_RATE: f32 = 0.6;
const LONGEST_STEP: f32 = 0.5;
/// About the gain that makes up for the light that a unit of relief takes.
const DARKENING: f32 = 0.6;
/// The share of each of its neighbours in a smoothed correction.
const NEIGHBOUR_SHARE: f32 = 0.2;
/// Where the samples lie says only roughly where the light is. So the first guess leaves so much of their distance from
/// the aim, in radii, and of the logarithm of their size.
const BODY_SLACK: f32 = 0.5;
/// Bounds on the logarithms. Past them a picture is a magnified dot, or burnt out.
const MOST_ZOOM: f32 = 3.0;
const MOST_GAIN: f32 = 1.0;
const MOST_RELIEF: f32 = 0.6;
/// Artists flatten a picture with a gamma in the hundreds. No brightness that an `f32` holds would then change it.
const STEEPEST_GAMMA: f32 = 5.0;

/// All but the shift are logarithms, so 0 changes nothing, and corrections can be summed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Correction {
    /// What is brought to the middle of the frame, from the camera's centre.
    shift: Vec2,
    zoom: f32,
    /// On the opacity.
    gain: f32,
    /// By which gamma is divided. That darkens veils and leaves filaments.
    relief: f32,
}

impl Correction {
    /// What it does to picture space.
    pub fn affine(&self, camera: &CompositionCamera) -> Affine2 {
        Affine2::from_scale_angle_translation(Vec2::splat(self.zoom.exp()), 0.0, camera.center)
            * Affine2::from_translation(-camera.center - self.shift)
    }

    pub fn expose(&self, tone: &mut Tone) {
        if matches!(tone, Tone::Flam3(_)) {
            // Its density is that in the flame's own plane, where a flame that needs a zoom has shrunk.
            tone.scale_density((-2.0 * self.zoom).exp());
        }
        match tone {
            Tone::Flam3(tone) => {
                tone.gamma = (tone.gamma * (-self.relief).exp()).max(tone.gamma.min(1.0));
                tone.brightness *= (self.gain * tone.gamma.min(STEEPEST_GAMMA)).exp();
            }
            // Half opaque, its opacity grows as the root of the exposure.
            Tone::Density(tone) => tone.exposure *= (2.0 * self.gain).exp(),
            Tone::Peak => {}
        }
    }

    pub fn apply(&self, artwork: &mut Artwork) {
        let affine = self.affine(&artwork.composition.camera);
        for flame in &mut artwork.flames {
            flame.final_affine = affine * flame.final_affine;
            self.expose(&mut flame.tone);
        }
    }

    /// The one that makes a sketch most like the `aim`, whose samples lie in `body`.
    pub fn find(sketch: &Sketch, aim: &Measures, body: Body) -> Self {
        let (found, unframe) = (sketch.body(), sketch.camera.affine().matrix2.inverse());
        let beyond_slack = |value: f32| value - value.clamp(-BODY_SLACK, BODY_SLACK);
        let zoom = beyond_slack((body.radius / found.radius).ln()).clamp(-MOST_ZOOM, MOST_ZOOM);
        let away = found.centre - body.centre * (-zoom).exp();
        let shift = unframe * (away - away.clamp_length_max(BODY_SLACK * found.radius));
        let mut own = Self { shift, zoom, ..Self::default() };
        for _ in 0..ROUNDS {
            let seen = Measures::new(&sketch.paint(&own));
            let step = (ZOOM_RATE * (aim.size / seen.size).ln()).clamp(-LONGEST_STEP, LONGEST_STEP);
            own.shift += unframe * (seen.centre - aim.centre * (-step).exp()) * (-own.zoom).exp();
            own.zoom = (own.zoom + step).clamp(-MOST_ZOOM, MOST_ZOOM);
            // A zoom spreads the light, which the tone's logarithm and gamma then show as more of it.
            own.gain = (own.gain + (aim.light / seen.light).ln() - step).clamp(-MOST_GAIN, MOST_GAIN);
            let fog = (aim.detail / aim.light * seen.light / seen.detail).ln();
            let relief =
                (own.relief + RELIEF_RATE * fog.clamp(-LONGEST_STEP, LONGEST_STEP)).clamp(0.0, MOST_RELIEF);
            own.gain += DARKENING * (relief - own.relief);
            own.relief = relief;
        }
        own
    }

    fn sum(terms: impl IntoIterator<Item = (Self, f32)>) -> Self {
        terms.into_iter().fold(Self::default(), |sum, (own, factor)| Self {
            shift: sum.shift + factor * own.shift,
            zoom: sum.zoom + factor * own.zoom,
            gain: sum.gain + factor * own.gain,
            relief: sum.relief + factor * own.relief,
        })
    }

    /// The sum of the squared accelerations of the camera, along evenly spaced corrections.
    pub fn shake(all: &[Self]) -> f32 {
        let at = |three: &[Self]| {
            let change = Self::sum(three.iter().copied().zip([1.0, -2.0, 1.0]));
            (change.shift * three[1].zoom.exp()).length_squared() + change.zoom.powi(2)
        };
        all.windows(3).map(at).sum()
    }

    /// Evens out neighbours, and leaves the first and the last.
    pub fn smooth(all: &mut [Self]) {
        let before = all.to_vec();
        for (own, three) in all.iter_mut().skip(1).zip(before.windows(3)) {
            *own = Self::sum(three.iter().copied().zip([
                NEIGHBOUR_SHARE,
                1.0 - 2.0 * NEIGHBOUR_SHARE,
                NEIGHBOUR_SHARE,
            ]));
        }
    }

    /// The Catmull–Rom spline through at least two, at a `place` from 0 to 1. It comes to rest at both ends.
    pub fn along(all: &[Self], place: f32) -> Self {
        let last = all.len() - 1;
        let span = ((place * last as f32) as usize).min(last - 1);
        let s = place * last as f32 - span as f32;
        let (share, leaving, arriving) =
            (super::share_at(s), 0.5 * s * (1.0 - s).powi(2), 0.5 * s * s * (1.0 - s));
        // Mirrored at the ends.
        let four = [span.abs_diff(1), span, span + 1, last - last.abs_diff(span + 2)].map(|index| all[index]);
        Self::sum(four.into_iter().zip([-leaving, 1.0 - share + arriving, share + leaving, -arriving]))
    }
}
