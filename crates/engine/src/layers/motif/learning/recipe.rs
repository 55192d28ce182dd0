//! The learning rates, the bounds and the schedule for a motif's layer.

use bevy_color::Srgba;
use bevy_math::UVec2;

use super::detail;
use crate::learn::recipe::{self, Caps, StepSettings};
use crate::learn::{LearnSettings, Target};
use crate::model::Groups;
use crate::numbers::{CopyPart, Role};
use crate::plan::{Goal, ParameterRule};

/// The long sides at which a run starts and ends. The tone darkens thin filaments the more, the
/// finer the pixels are, so the end must not be far from the size at which the picture is seen.
const FIRST_RESOLUTION: f32 = 96.0;
const LAST_RESOLUTION: f32 = 320.0;
/// The share of the schedule in which the resolution rises.
const RISE: f32 = 0.35;
/// Samples in a step, for each pixel of a square picture. With fewer, the loss would be mostly grain.
const PIXEL_SAMPLES: f32 = 8.0;
/// How far the logarithm of a copy's scale may go from its base scale's, down and up.
const MOST_SHRINKING: f32 = 0.6;
const MOST_GROWTH: f32 = 0.2;
/// The bound on each number of a copy's stretch, at no filigree: at most 2.5 times as long as wide.
const MOST_STRETCH: f32 = 0.3;
/// The factor on the usual rates for the motif's own numbers, each of which moves every copy at once.
const OWN_RATE: f32 = 0.02;
/// Pixels count for 1 + this times their detail, up to that much detail.
const EMPHASIS: f32 = 0.5;
const MOST_EMPHASIZED_DETAIL: f32 = 4.0;

pub fn rule(role: Role, learn: &LearnSettings) -> ParameterRule {
    let mobility = if role.is_in(Groups::GEOMETRY) { learn.mobility } else { 1.0 };
    let within = |rate: f32, min: f32, max: f32| ParameterRule {
        learning_rate: mobility * rate,
        weight_decay: 0.0,
        min,
        max,
    };
    let stretch = MOST_STRETCH * (1.0 - 0.8 * learn.filigree);
    match role {
        // A copy may hang over the picture's edge, but not leave it.
        Role::Copy(CopyPart::Position) => within(0.014, -1.2, 1.2),
        Role::Copy(CopyPart::Growth) => within(0.04, -MOST_SHRINKING, MOST_GROWTH),
        Role::Copy(CopyPart::Rotation) => within(0.08, -1e6, 1e6),
        Role::Copy(CopyPart::Stretch) => within(0.04, -stretch, stretch),
        Role::Copy(CopyPart::Weight) => within(0.1, -4.0, 2.0),
        Role::Copy(CopyPart::Color) => within(0.04, 0.0, 1.0),
        Role::Brightness | Role::Exposure => within(0.04, -6.0, 6.0),
        Role::Gamma => ParameterRule::default(),
        _ => {
            let usual = learn.recipe.rule(role, learn, Caps::usual(learn.filigree));
            ParameterRule { learning_rate: OWN_RATE * usual.learning_rate, weight_decay: 0.0, ..usual }
        }
    }
}

/// The `usual` settings at this `progress`, with a motif's resolution and samples.
pub fn settings(usual: StepSettings, progress: f32, learn: &LearnSettings) -> StepSettings {
    let rising =
        FIRST_RESOLUTION * (LAST_RESOLUTION / FIRST_RESOLUTION).powf(recipe::stage(progress / RISE).powi(2));
    let resolution = learn.resolution.unwrap_or(rising.round() as u32);
    let samples = (PIXEL_SAMPLES * (resolution as f32).powi(2)) as u32;
    StepSettings { resolution, samples, ..usual }.overridden(learn)
}

/// Makes edges and small features count for more.
pub fn emphasized(mut goal: Goal, target: &Target) -> Goal {
    let coarse = target.goal(detail::RESOLUTION, Srgba::NONE);
    let (detail, width) = (detail::map(&coarse), goal.size.x as usize);
    for (index, weight) in goal.weights.iter_mut().enumerate() {
        let pixel = UVec2::new((index % width) as u32, (index / width) as u32) * coarse.size / goal.size;
        *weight *=
            1.0 + EMPHASIS * detail[(pixel.y * coarse.size.x + pixel.x) as usize].min(MOST_EMPHASIZED_DETAIL);
    }
    let total: f32 = goal.weights.iter().sum();
    goal.weights.iter_mut().for_each(|weight| *weight /= total);
    goal
}
