//! The learning rates and the bounds of a motif's layer.

use bevy_math::{Affine2, FloatExt, Vec2, Vec3};

use crate::layers::motif::layout::{COLOR, COPY_LEN, POSITION, STRETCH};
use crate::learn::recipe::Caps;
use crate::learn::{LearnSettings, Target};
use crate::math::disc_taps;
use crate::model::{Flame, Groups, MotifCopy, Tone};
use crate::numbers::{CopyPart, Role};
use crate::plan::ParameterRule;
use crate::plan::layout::TONE;

/// How far the logarithm of a copy's scale may go from its base scale's, down and up.
const MOST_SHRINKING: f32 = 0.4;
const MOST_GROWTH: f32 = 0.3;
/// The factor on the usual rates for the motif's own numbers, each of which moves every copy at once.
const OWN_RATE: f32 = 0.02;
/// The bound on flam3's brightness times its contrast. At this, copies of the usual density are just opaque.
const BRIGHTEST: f32 = 2.5;
/// A channel of a copy's colour stays within the range that the target has under it, widened by this factor and then
/// by that margin. Else a small copy mends the mean of a large square with a speck of a wrong hue.
const COLOR_FACTOR: f32 = 1.3;
const COLOR_MARGIN: f32 = 0.1;

/// The bound on each number of a copy's stretch. A large copy must keep its shape; a small one may follow an outline.
pub fn most_stretch(scale: f32, learn: &LearnSettings) -> f32 {
    const SCALES: [f32; 2] = [0.11, 0.03];
    const STRETCHES: [f32; 2] = [0.25, 0.33];
    let smallness = f32::inverse_lerp(SCALES[0].ln(), SCALES[1].ln(), scale.ln()).clamp(0.0, 1.0);
    STRETCHES[0].lerp(STRETCHES[1], smallness) * (1.0 - 0.8 * learn.filigree)
}

/// [`adjust`] then fits these to each copy.
pub fn rule(role: Role, learn: &LearnSettings) -> ParameterRule {
    let mobility = if role.is_in(Groups::GEOMETRY) { learn.mobility } else { 1.0 };
    let within = |rate: f32, min: f32, max: f32| ParameterRule {
        learning_rate: mobility * rate,
        weight_decay: 0.0,
        min,
        max,
    };
    match role {
        // The rate is in radii. A copy may hang over the picture's edge, but not leave it.
        Role::Copy(CopyPart::Position) => within(0.12, -1.2, 1.2),
        Role::Copy(CopyPart::Growth) => within(0.04, -MOST_SHRINKING, MOST_GROWTH),
        Role::Copy(CopyPart::Rotation) => within(0.14, -1e6, 1e6),
        Role::Copy(CopyPart::Stretch) => within(0.04, -1.0, 1.0),
        Role::Copy(CopyPart::Weight) => within(0.12, -4.0, 2.5),
        Role::Copy(CopyPart::Color) => within(0.04, 0.0, 1.0),
        Role::Brightness | Role::Exposure => within(0.02, -6.0, 6.0),
        Role::Gamma => ParameterRule::default(),
        _ => {
            let usual = learn.recipe.rule(role, learn, Caps::usual(learn.filigree));
            ParameterRule { learning_rate: OWN_RATE * usual.learning_rate, weight_decay: 0.0, ..usual }
        }
    }
}

/// Fits the `rules` of a layer's block to its tone, and to the size and the place of each copy.
pub fn adjust(flame: &Flame, rules: &mut [ParameterRule], target: &Target, learn: &LearnSettings) {
    if let Tone::Flam3(tone) = &flame.tone {
        rules[TONE as usize].max = (BRIGHTEST / tone.contrast).ln();
    }
    // The copies come last.
    let copies = flame.copies.iter().rev().zip(rules.rchunks_mut(COPY_LEN as usize));
    for (copy, rules) in copies.filter(|(copy, _)| copy.weight > 0.0) {
        rules[POSITION].iter_mut().for_each(|rule| rule.learning_rate *= copy.base_scale);
        let stretch = most_stretch(copy.base_scale, learn);
        rules[STRETCH].iter_mut().for_each(|rule| (rule.min, rule.max) = (-stretch, stretch));
        if let Some([least, most]) = color_bounds(copy, flame.final_affine, target) {
            for (channel, rule) in rules[COLOR].iter_mut().enumerate() {
                (rule.min, rule.max) = (least[channel], most[channel]);
            }
        }
    }
}

/// The least and the most of each channel of a copy's colour, unless the target is transparent under it.
pub fn color_bounds(
    copy: &MotifCopy,
    to_picture: Affine2,
    Target { pixels, .. }: &Target,
) -> Option<[Vec3; 2]> {
    /// In radii.
    const REACH: f32 = 1.3;
    const CLEAR: f32 = 0.1;
    let color = |tap: Vec2| {
        let pixel = pixels.at_point(to_picture.transform_point2(tap));
        (pixel.w > CLEAR).then(|| [pixel.truncate() / pixel.w; 2])
    };
    let [least, most] = disc_taps(copy.position, REACH * copy.scale)
        .into_iter()
        .filter_map(color)
        .reduce(|[least, most], [color, _]| [least.min(color), most.max(color)])?;
    Some([
        (least / COLOR_FACTOR - COLOR_MARGIN).max(Vec3::ZERO),
        (most * COLOR_FACTOR + COLOR_MARGIN).min(Vec3::ONE),
    ])
}
