//! Colour grading, which gives the blend of unlike fits the contrast and saturation of its keyframes.
//!
//! A fit's pixel is a mean of many overlapping generators, whose colours were learned together. On
//! their way to another fit they overlap by chance, and their colours average towards grey, however
//! they are paired. So the loss is measured, on a `preview` of the blend, and undone.

use bevy_color::prelude::*;
use bevy_math::Vec3A;

use super::mix::Mix;
use super::preview::{self, Preview};
use super::tracks::Key;
use crate::model::Artwork;

/// Rec. 601's weights, for sRGB-encoded values.
const LUMA: Vec3A = Vec3A::new(0.299, 0.587, 0.114);
/// Colours that reach the edge of the gamut go no further, so one round falls short.
const ROUNDS: usize = 4;
/// In one round. It bounds how much a nearly flat or grey blend has its accidents magnified.
const LARGEST_GAIN: f32 = 2.0;
/// Grading is at full strength once the product of two keyframes' shares is this: from a quarter of
/// the way along a spline. Nearer to a keyframe it fades out.
const FULL_MIXTURE: f32 = 0.125;
/// A blend aims at no less than this much of its keyframes' plain mean, even near the duller one.
const LEAST_SHARE: f32 = 0.9;
/// The share of the aim for HSV saturation that is enough. A dark keyframe has much of that for little
/// chroma, and all of it would make a lighter blend garish.
const SATURATION_SHARE: f32 = 0.92;
/// How much a colour is graded as its surroundings are, and not as itself. Overlapping generators then
/// change together, which brings out large forms; at 0 the picture turns to confetti.
const COHERENCE: f32 = 0.5;
/// Split toning is full at this many standard deviations from the mean luma.
const SPLIT_WIDTH: f32 = 0.7;
/// The background is graded in full once the keyframes' own are this far from it, in sRGB.
const UNLIKE_BACKGROUND: f32 = 0.1;
/// A difference of levels that nobody sees. It keeps the ratios of flat or grey pictures at 1.
const INVISIBLE: f32 = 0.002;
/// Added to HSV's value, so that a pixel that looks black does not count as saturated.
const BLACK: f32 = 0.02;

/// What grading measures of a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Vividness {
    /// The mean colour.
    mean: Vec3A,
    /// The standard deviation of luma.
    contrast: f32,
    /// The mean difference between the largest channel and the smallest.
    chroma: f32,
    /// The mean of HSV's saturation.
    saturation: f32,
}

impl Vividness {
    /// Nothing, for an artwork that a preview cannot stand for. It is then not graded.
    pub fn of(artwork: &Artwork) -> Option<Self> {
        preview::is_faithful(artwork)
            .then(|| Self::measure(&Preview::new(artwork).pixels()))
            .filter(|measured| measured.contrast.is_finite())
    }

    fn measure(pixels: &[Vec3A]) -> Self {
        let count = pixels.len() as f32;
        let mean = pixels.iter().sum::<Vec3A>() / count;
        let (mut variance, mut chroma, mut saturation) = (0.0, 0.0, 0.0);
        for &pixel in pixels {
            let range = pixel.max_element() - pixel.min_element();
            variance += (pixel - mean).dot(LUMA).powi(2);
            chroma += range;
            saturation += range / (pixel.max_element() + BLACK);
        }
        Self {
            mean,
            contrast: (variance / count).sqrt(),
            chroma: chroma / count,
            saturation: saturation / count,
        }
    }
}

/// What is left of a colour without its luma.
fn tint(color: Vec3A) -> Vec3A {
    color - color.dot(LUMA)
}

/// Two unlike keyframes of a mix, both of which can be graded.
struct Pair<'a> {
    ends: [&'a Vividness; 2],
    /// The product of their shares.
    mixture: f32,
}

/// What a blend is graded towards.
struct Aim {
    /// From 0 at a keyframe to 1.
    strength: f32,
    contrast: f32,
    chroma: f32,
    saturation: f32,
    /// Half-way, half the difference from the cooler keyframe's mean tint to the warmer one's.
    split: Vec3A,
}

impl Aim {
    fn new(keys: &Mix<Key>) -> Option<Self> {
        let measured = keys.those_with(|key| key.vividness.as_ref())?;
        let mut pairs = Vec::new();
        for (index, (one, share)) in measured.present().enumerate() {
            // A keyframe that is held, or turned in a loop, stays in its own colours.
            let others = measured.present().take(index).filter(|&(other, _)| other != one);
            pairs.extend(others.map(|(other, theirs)| Pair { ends: [one, other], mixture: share * theirs }));
        }
        let mixture: f32 = pairs.iter().map(|pair| pair.mixture).sum();
        let aim = |measure: fn(&Vividness) -> f32| {
            let plain = |pair: &Pair| pair.mixture * measure(pair.ends[0]).midpoint(measure(pair.ends[1]));
            measured.mean(measure).max(LEAST_SHARE * pairs.iter().map(plain).sum::<f32>() / mixture)
        };
        let split = |pair: &Pair| {
            let difference = tint(pair.ends[0].mean - pair.ends[1].mean);
            2.0 * pair.mixture * (difference.x - difference.z).signum() * difference
        };
        // The preview is the less true, the more of the blend comes from other kinds of artwork.
        let trust = keys.mean(|key| f32::from(key.vividness.is_some())).powi(2);
        (mixture > 0.0).then(|| Self {
            strength: trust * (mixture / FULL_MIXTURE).min(1.0),
            contrast: aim(|own| own.contrast),
            chroma: aim(|own| own.chroma),
            saturation: aim(|own| own.saturation),
            split: pairs.iter().map(split).sum(),
        })
    }
}

/// The factor that would bring `found` up to `wanted`. Grading never dulls.
fn gain(wanted: f32, found: f32) -> f32 {
    ((wanted + INVISIBLE) / (found + INVISIBLE)).max(1.0)
}

/// Moves each colour by `change(colour, its surroundings, the preview's vividness)`.
fn adjust(preview: &mut Preview, background_share: f32, change: impl Fn(Vec3A, Vec3A, &Vividness) -> Vec3A) {
    let pixels = preview.pixels();
    let (found, surroundings) = (Vividness::measure(&pixels), preview.surroundings(&pixels));
    for (index, (color, around)) in preview.colors.iter_mut().zip(surroundings).enumerate() {
        let share = if index == 0 { background_share } else { 1.0 };
        *color = (*color + share * change(*color, around, &found)).clamp(Vec3A::ZERO, Vec3A::ONE);
    }
}

/// Changes the colours of `blend`, which is the weighted sum of `keys`, and nothing else.
pub(super) fn restore(blend: &mut Artwork, keys: &Mix<Key>) {
    let Some(aim) = Aim::new(keys) else { return };
    let mut preview = Preview::new(blend);
    let before = preview.colors.clone();
    // A background that the keyframes share must not flash between them.
    let background = blend.composition.background.to_vec3();
    let distance = keys.mean(|key| key.original.composition.background.to_vec3().distance(background));
    let background_share = (distance / UNLIKE_BACKGROUND).min(1.0);
    // Opposite hues cancel, and no gain brings colour back from grey. So, as far as chroma is lost,
    // the highlights take the warmer keyframe's tint and the shadows the cooler one's.
    adjust(&mut preview, background_share, |_, around, found| {
        let lightness = (around - found.mean).dot(LUMA) / (SPLIT_WIDTH * found.contrast + INVISIBLE);
        (1.0 - gain(aim.chroma, found.chroma).recip()) * lightness.clamp(-1.0, 1.0) * aim.split
    });
    for _ in 0..ROUNDS {
        adjust(&mut preview, background_share, |color, around, found| {
            let saturation = gain(SATURATION_SHARE * aim.saturation, found.saturation);
            let [luma_gain, tint_gain] =
                [gain(aim.contrast, found.contrast), gain(aim.chroma, found.chroma).max(saturation)]
                    .map(|gain| gain.min(LARGEST_GAIN));
            let seen = color.lerp(around, COHERENCE);
            (luma_gain - 1.0) * (seen - found.mean).dot(LUMA) + (tint_gain - 1.0) * tint(seen)
        });
    }
    let graded = before.into_iter().zip(preview.colors).map(|(old, new)| old.lerp(new, aim.strength));
    preview::recolor(blend, graded);
}
