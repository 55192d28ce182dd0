//! The resolution and the learning rate of a motif's steps.

use std::f32::consts::PI;

use bevy_math::FloatExt;

use super::rounds;
use crate::learn::recipe::StepSettings;
use crate::learn::{Moment, Recipe};
use crate::model::Flame;

/// The long sides that a run may have. It takes the first at which its smallest copy has this radius in pixels.
pub const RESOLUTIONS: [u32; 3] = [72, 144, 288];
const SMALLEST_RADIUS: f32 = 1.7;
/// From this share of the schedule on it takes the last, where pixels read the motif as sharply as it will be seen.
const FINEST_FROM: f32 = 0.8;
/// The rate is constant up to this share of the schedule, and then falls to that share of itself.
pub const DECAY_START: f32 = 0.55;
const LAST_RATE: f32 = 0.05;
/// Samples in a step, for each pixel of a square picture. With fewer, the loss would be mostly grain.
const PIXEL_SAMPLES: u32 = 8;
/// Quads have no samples, but a budget is counted in them. A pixel of quads takes as long as about so many.
const PIXEL_COST: u32 = 3;

pub fn settings(flame: &Flame, Moment { learn, progress, .. }: Moment) -> StepSettings {
    let smallest = rounds::scales(flame).fold(1.0, f32::min);
    let serves = |side: &u32| progress < FINEST_FROM && 0.5 * *side as f32 * smallest >= SMALLEST_RADIUS;
    let [.., finest] = RESOLUTIONS;
    let resolution = learn.resolution.or(RESOLUTIONS.into_iter().find(serves)).unwrap_or(finest);
    // A chase has a schedule of its own.
    let decay =
        if learn.recipe == Recipe::Chase { 0.0 } else { f32::inverse_lerp(DECAY_START, 1.0, progress) };
    let rate = LAST_RATE.lerp(1.0, 0.5 + 0.5 * (PI * decay.clamp(0.0, 1.0)).cos());
    let samples = if flame.motif.is_learned { PIXEL_SAMPLES } else { PIXEL_COST } * resolution * resolution;
    StepSettings { resolution, samples, rate }.overridden(learn)
}
