//! Colour grading, which gives the blend of unlike fits the contrast and saturation of its keyframes.
//!
//! A fit's pixel is a mean of many overlapping generators, whose colours were learned together. On
//! their way to another fit they overlap by chance, and their colours average towards grey, however
//! they are paired. So the loss is measured, on a `preview` of the blend, and undone. Each step is a
//! continuous function of the blend, so a video neither pops nor flickers.

use bevy_color::prelude::*;
use bevy_math::{Vec2, Vec3A, Vec4};

use super::aim::Aim;
use super::mix::Mix;
use super::preview::{self, Preview};
use super::tracks::Key;
use super::vividness::measure;
use crate::math::luma;
use crate::model::Artwork;

/// Colours that reach the edge of the gamut go no further, so one round of gains falls short.
const ROUNDS: usize = 5;
/// In one round. It bounds how much a nearly flat or grey blend has its accidents magnified.
const LARGEST_GAIN: f32 = 1.6;
/// The same for the contrast between the layers and the background. From dark on light to light on
/// dark that must pass through 0, and a high gain would make a flash of it.
const LARGEST_BACKGROUND_GAIN: f32 = 1.2;
/// How much a colour is graded as its surroundings are, and not as itself. Overlapping generators then
/// change together, which brings out large forms; at 0 the picture turns to confetti.
const COHERENCE: f32 = 0.5;
/// The background is graded in full once the keyframes' own are this far from it, in sRGB.
const UNLIKE_BACKGROUND: f32 = 0.1;

/// A blend is shaded if it has less than this share of the contrast that it aims at. Most have more.
const FLAT: f32 = 0.65;
/// Two waves across picture space, in radians for each unit: about two patches of light on a side.
const SHADE_WAVES: [Vec2; 2] = [Vec2::new(5.5, 3.0), Vec2::new(-2.5, 6.5)];
/// The least share of the picture that the layers are taken to cover, which bounds the shading.
const LEAST_COVERAGE: f32 = 0.1;
/// Split toning is full at this many times the aim for contrast from the mean luma.
const SPLIT_WIDTH: f32 = 0.5;
/// A difference of levels that nobody sees. It keeps the ratios of flat or grey pictures at 1.
const INVISIBLE: f32 = 0.002;

/// What is left of a colour without its luma.
fn tint(color: Vec3A) -> Vec3A {
    color - luma(color)
}

/// The factor that would bring `found` up to `wanted`. Grading never dulls.
fn gain(wanted: f32, found: f32) -> f32 {
    ((wanted + INVISIBLE) / (found + INVISIBLE)).max(1.0)
}

/// A blend that is being graded.
struct Grading {
    preview: Preview,
    aim: Aim,
    /// How much of each change the background takes.
    background_share: f32,
}

impl Grading {
    /// Adds to the colour at `index`, within the gamut.
    fn shift(&mut self, index: usize, change: Vec3A) {
        let (color, share) =
            (&mut self.preview.colors[index], if index == 0 { self.background_share } else { 1.0 });
        *color = (*color + share * change).clamp(Vec3A::ZERO, Vec3A::ONE);
    }

    /// Opposite pictures cancel, and no gain brings back what is flat and grey. So, as far as contrast
    /// is lost, the layers get patches of light and shade. As far as chroma is, they are split-toned:
    /// the highlights take the warmer keyframe's tint, and the shadows the cooler one's.
    fn relight(&mut self) {
        let (found, surroundings) = measure(&self.preview);
        let lack = (FLAT * self.aim.contrast - found.contrast).max(0.0);
        let depth = lack / found.coverage.max(LEAST_COVERAGE).sqrt();
        let split = (1.0 - gain(self.aim.chroma, found.chroma).recip()) * tint(self.aim.warmth);
        let width = SPLIT_WIDTH * self.aim.contrast + INVISIBLE;
        for (index, around) in surroundings.iter().enumerate() {
            // The background's place is the centre, where the waves are 0.
            let place = self.preview.places[index];
            let shade = depth * SHADE_WAVES.iter().map(|wave| wave.dot(place).sin()).sum::<f32>();
            let lightness = (luma(around.color - found.mean) + shade) / width;
            self.shift(index, shade + lightness.clamp(-1.0, 1.0) * split);
        }
    }

    /// One round of gains, on luma about its mean and on tints.
    fn amplify(&mut self) {
        let (found, surroundings) = measure(&self.preview);
        let luma_gain = gain(self.aim.contrast, found.contrast).min(LARGEST_GAIN);
        let background_gain = luma_gain.min(LARGEST_BACKGROUND_GAIN);
        let tint_gain = gain(self.aim.chroma, found.chroma)
            .max(gain(self.aim.saturation, found.saturation))
            .min(LARGEST_GAIN);
        for (index, around) in surroundings.iter().enumerate() {
            let seen = self.preview.colors[index].lerp(around.color, COHERENCE);
            // The layers' colours spread about their own mean, and that mean parts from the background.
            let pivot = if index == 0 { luma(seen) } else { found.layers_luma };
            let lightening = (luma_gain - 1.0) * (luma(seen) - pivot)
                + (background_gain - 1.0) * (pivot - luma(found.mean));
            self.shift(index, lightening + (tint_gain - 1.0) * tint(seen));
        }
    }
}

/// Changes the colours of `blend`, which is the weighted sum of `keys`, and nothing else.
pub(super) fn restore(blend: &mut Artwork, keys: &Mix<Key>) {
    let Some(aim) = Aim::new(keys) else { return };
    let background = blend.composition.background.to_vec4();
    blend.composition.background = Srgba::from_vec4((background + aim.lean).clamp(Vec4::ZERO, Vec4::ONE));
    // A background that the keyframes share must not flash between them.
    let distance =
        keys.mean(|key| key.original.composition.background.to_vec3().distance(background.truncate()));
    let background_share = (distance / UNLIKE_BACKGROUND).min(1.0);
    let mut grading = Grading { preview: Preview::new(blend), aim, background_share };
    let before = grading.preview.colors.clone();
    grading.relight();
    (0..ROUNDS).for_each(|_| grading.amplify());
    let graded = before.into_iter().zip(grading.preview.colors);
    preview::recolor(blend, graded.map(|(old, new)| old.lerp(new, grading.aim.strength)));
}
