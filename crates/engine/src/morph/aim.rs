//! What the blend of some fits is graded towards. It follows from the keyframes and their shares alone.

use bevy_color::prelude::*;
use bevy_math::{Vec3A, Vec4};

use super::mix::Mix;
use super::tracks::Key;
use super::vividness::Vividness;
use crate::math::luma;

/// Grading is at full strength once the product of two keyframes' shares is this: from a quarter of
/// the way along a spline. Nearer to a keyframe it fades out.
const FULL_MIXTURE: f32 = 0.125;
/// A blend aims at no less than this much of its keyframes' plain mean, even near the duller one.
const LEAST_SHARE: f32 = 0.92;
/// A keyframe has edges that are too fine for its preview, and a blend has fewer.
const CONTRAST_MARGIN: f32 = 1.05;
/// The share of the keyframes' HSV saturation that is enough. A dark keyframe has much of that for little
/// chroma, and all of it would make a lighter blend garish.
const SATURATION_SHARE: f32 = 0.95;
/// Half-way, a background that leans is moved by this share of the difference between the two.
const LEAN: f32 = 0.3;
/// The higher this is, the nearer to the middle of a leg the leaning stays.
const LEAN_POWER: i32 = 3;
/// Layers stand out clearly from a background that differs from them by this much luma.
const CLEAR_RELIEF: f32 = 0.15;
/// The background leans to the dark side unless the light one wins by this share of their difference,
/// as the middle of two colours in Oklab is already the darker.
const DARK_PREFERENCE: f32 = 0.25;

pub(super) struct Aim {
    /// From 0 at a keyframe to 1.
    pub strength: f32,
    pub contrast: f32,
    pub chroma: f32,
    pub saturation: f32,
    /// Half-way, half the difference from the cooler keyframe's mean colour to the warmer one's.
    pub warmth: Vec3A,
    /// What to add to the background's RGBA.
    pub lean: Vec4,
}

/// A keyframe that can be graded.
#[derive(Clone, Copy)]
struct End {
    vividness: Vividness,
    background: Srgba,
}

impl End {
    /// How much lighter its layers are than its background.
    fn relief(&self) -> f32 {
        self.vividness.layers_luma - luma(self.background.to_vec3())
    }
}

/// Two unlike keyframes of a mix.
struct Pair {
    ends: [End; 2],
    /// The product of their shares: a quarter, half-way between them.
    mixture: f32,
}

impl Pair {
    fn warmth(&self) -> Vec3A {
        let difference = self.ends[0].vividness.mean - self.ends[1].vividness.mean;
        2.0 * self.mixture * (difference.x - difference.z).signum() * difference
    }

    /// From dark on light to light on dark, the background must at some time be as light as the layers.
    /// That should not be half-way, where they have the least contrast of their own, so there it leans
    /// to the side that they stand out from more. For the same reason it leans to the clearer side.
    fn lean(&self) -> Vec4 {
        let [one, other] = self.ends;
        let [on_light, on_dark] = if one.relief() < other.relief() { [one, other] } else { [other, one] };
        let reversal = (on_dark.relief().min(-on_light.relief()) / CLEAR_RELIEF).clamp(0.0, 1.0);
        let to_dark = on_dark.background.to_vec3() - on_light.background.to_vec3();
        let side = (on_dark.relief() + on_light.relief() - DARK_PREFERENCE * luma(to_dark)).signum();
        let to_clear = -(one.background.alpha - other.background.alpha).abs();
        LEAN * (4.0 * self.mixture).powi(LEAN_POWER) * (reversal * side * to_dark).extend(to_clear)
    }
}

impl Aim {
    /// Nothing, unless two unlike fits have a share.
    pub fn new(keys: &Mix<Key>) -> Option<Self> {
        let end = |key: &Key| {
            Some(End { vividness: key.vividness?, background: key.original.composition.background })
        };
        let ends: Vec<(End, f32)> =
            keys.present().filter_map(|(key, share)| Some((end(key)?, share))).collect();
        let mut pairs = Vec::new();
        for (index, &(one, share)) in ends.iter().enumerate() {
            // A keyframe that is held, or turned in a loop, stays in its own colours.
            let others = ends[..index].iter().filter(|(other, _)| other.vividness != one.vividness);
            pairs.extend(others.map(|&(other, theirs)| Pair { ends: [one, other], mixture: share * theirs }));
        }
        let mixture: f32 = pairs.iter().map(|pair| pair.mixture).sum();
        let fits = keys.those_with(|key| key.vividness.as_ref()).filter(|_| mixture > 0.0)?;
        let aim = |measure: fn(&Vividness) -> f32| {
            let plain = |pair: &Pair| {
                let [one, other] = pair.ends.map(|end| measure(&end.vividness));
                pair.mixture * one.midpoint(other)
            };
            fits.mean(measure).max(LEAST_SHARE * pairs.iter().map(plain).sum::<f32>() / mixture)
        };
        // The preview is the less true, the more of the blend comes from other kinds of artwork.
        let trust = ends.iter().map(|(_, share)| share).sum::<f32>().powi(2);
        Some(Self {
            strength: (trust * (mixture / FULL_MIXTURE).min(1.0)).min(1.0),
            contrast: CONTRAST_MARGIN * aim(|own| own.contrast),
            chroma: aim(|own| own.chroma),
            saturation: SATURATION_SHARE * aim(|own| own.saturation),
            warmth: pairs.iter().map(Pair::warmth).sum(),
            lean: pairs.iter().map(Pair::lean).sum(),
        })
    }
}
