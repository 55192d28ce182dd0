//! The goal of a motif: the target at several sizes, with a weight for each square.
//!
//! A fine level counts only where the target itself has detail of that size, and the more so the more it draws the eye.
//! So the texture of a flame costs nothing in a quiet region, and is held to the target at an eye or a letter.

use bevy_math::{UVec2, Vec4};

use super::saliency::Saliency;
use crate::learn::Target;
use crate::learn::plane::{Plane, detail_share, places, sums_of_squares};
use crate::plan::Goal;

/// The weights of one level.
#[derive(Clone, Copy)]
struct Weights {
    everywhere: f32,
    /// What is added where the target has detail and is fully salient.
    at_detail: f32,
}

/// From the coarsest level, each with twice the squares of the one before. The last serves all that are finer still.
const LEVELS: [Weights; 5] = [
    Weights { everywhere: 1.0, at_detail: 0.0 },
    Weights { everywhere: 0.6, at_detail: 0.7 },
    Weights { everywhere: 0.005, at_detail: 0.6 },
    Weights { everywhere: 0.002, at_detail: 0.8 },
    Weights { everywhere: 0.0, at_detail: 0.4 },
];
/// The first of those is for about so many squares on the long side.
const FEWEST_SQUARES: u32 = 24;
/// Detail of this size, in colours from 0 to 1, counts half.
const HALF_DETAIL: f32 = 0.05;
/// The shares of `at_detail` for detail that is not salient, and for a salient place with no detail, such as a cheek.
const UNSEEN_DETAIL: f32 = 0.04;
const SMOOTH_BUT_SALIENT: f32 = 0.15;
/// In a chase, detail counts this many times as much at the two finest levels. A face has only a few steps to form.
const CHASE_SHARPENING: f32 = 3.0;
/// A subject on a plain ground is wanted at this opacity. At 1, copies would pile up into a flat fill.
const OPACITY: f32 = 0.89;

/// `goal` is the target at a step's resolution, whose weights are the mask's.
pub fn with_pyramid(mut goal: Goal, target: &Target) -> Goal {
    if let Some(ground) = target.ground(&goal) {
        goal.pixels.iter_mut().for_each(|pixel| *pixel = ground.lerp(*pixel, OPACITY));
    }
    let (saliency, mut picture, mut mask) = (Saliency::new(target), Plane::of(&goal), goal.weights.clone());
    let mut levels: Vec<Vec<f32>> = Vec::new();
    loop {
        let (side, size, detail) = (1_u32 << levels.len(), picture.size, picture.detail());
        let energy = Plane::from_fn(size, |place| Vec4::splat(detail.at(place).length_squared())).blurred(1);
        let fineness = (size.max_element() as f32 / FEWEST_SQUARES as f32).log2().round() as usize;
        let Weights { everywhere, at_detail } = LEVELS[fineness.min(LEVELS.len() - 1)];
        let is_sharpened = target.history.is_some() && fineness >= LEVELS.len() - 2;
        let at_detail = if is_sharpened { CHASE_SHARPENING * at_detail } else { at_detail };
        let weight = |(place, mask): (UVec2, &f32)| {
            let (energy, attention) = (energy.at(place).x, saliency.at(place, size));
            let has_detail = detail_share(energy, HALF_DETAIL);
            let share = has_detail * (UNSEEN_DETAIL + attention) + SMOOTH_BUT_SALIENT * attention;
            // The mean of a square that the edge cuts is too small by the share of it that is missing.
            let inside =
                ((goal.size - place * side).as_vec2() / side as f32).min([1.0; 2].into()).element_product();
            mask * (everywhere + at_detail * share) / inside.powi(2)
        };
        levels.push(places(size).zip(&mask).map(weight).collect());
        if size.max_element() < 2 * FEWEST_SQUARES {
            break;
        }
        (picture, mask) = (picture.halved(), sums_of_squares(&mask, size));
    }
    let total: f32 = levels.iter().flatten().sum();
    levels.iter_mut().flatten().for_each(|weight| *weight /= total);
    Goal { weights: levels.remove(0), coarse_weights: levels, ..goal }
}
