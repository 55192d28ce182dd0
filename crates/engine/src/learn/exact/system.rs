//! A system of maps, judged by how near its attractor is to the shape.

use bevy_math::Affine2;
use bevy_math::prelude::*;

use super::collage::Polished;
use super::maps::area;
use super::raster::{NearestField, Raster, centre};
use super::subject::{SURE_INK, Subject};
use crate::plan::random::{mix, unit};

/// Points of the chaos game for each pixel with ink.
const POINTS_A_PIXEL: usize = 16;
/// A pixel with so many of them counts in full.
const SURE_VISITS: f32 = 8.0;
/// Pixels that touch, even at a corner, agree.
const SLACK: f32 = 1.5;
/// A system is exact if its attractor and the shape disagree in less than this share of their outlines.
const EXACT_MISMATCH: f32 = 0.01;
/// Its copies must also have the picture's edges. Else noise would pass for a solid rectangle, which is exact.
const EXACT_UNEXPLAINED: f32 = 0.7;
/// And the shape must be large enough to tell: so many pixels in radius, and so many samples for each map.
const EXACT_RADIUS: f32 = 12.0;
const EXACT_SAMPLES: usize = 16;

#[derive(Clone)]
pub struct System {
    pub maps: Vec<Affine2>,
    /// The share of the shape's outline that is off the attractor's, and the other way round: their mean.
    pub mismatch: f32,
    /// The same, with each pixel counted by the logarithm of its distance, which also ranks poor likenesses.
    pub error: f32,
    pub is_exact: bool,
}

/// How often each map is picked, so that the attractor is lit evenly: by its area, with a little for a flat one.
pub fn weights(maps: &[Affine2]) -> Vec<f32> {
    const FLAT_WEIGHT: f32 = 0.01;
    let total: f32 = maps.iter().map(|map| area(map) + FLAT_WEIGHT).sum();
    maps.iter().map(|map| (area(map) + FLAT_WEIGHT) / total).collect()
}

/// The points of the chaos game that fall in each pixel, and the share that fall outside.
fn draw(subject: &Subject, maps: &[Affine2], points: usize) -> (Raster<u32>, f32) {
    /// Chains side by side hide the time that each step waits for the last.
    const CHAINS: usize = 8;
    const WARM_UP: usize = 100;
    const CHOICES: usize = 1024;
    let mut choices: Vec<&Affine2> = Vec::new();
    for (map, weight) in maps.iter().zip(weights(maps)) {
        choices.extend(std::iter::repeat_n(map, (weight * CHOICES as f32).ceil() as usize));
    }
    let (mut counts, mut outside) = (Raster::<u32>::new(subject.ink.size), 0);
    let mut chains = [subject.ellipse.translation; CHAINS];
    for step in 0..WARM_UP + points / CHAINS {
        for (chain, point) in chains.iter_mut().enumerate() {
            let choice = unit(mix((step * CHAINS + chain) as u32)) * choices.len() as f32;
            *point = choices[(choice as usize).min(choices.len() - 1)].transform_point2(*point);
            if step >= WARM_UP {
                match counts.index(point.as_ivec2()) {
                    Some(index) => counts.values[index] += 1,
                    None => outside += 1,
                }
            }
        }
    }
    (counts, outside as f32 / points as f32)
}

/// Whether a pixel is in a set and has a neighbour that is not.
fn is_on_outline(pixel: IVec2, is_in_set: impl Fn(IVec2) -> bool) -> bool {
    is_in_set(pixel) && !IVec2::AXES.iter().all(|&axis| is_in_set(pixel + axis) && is_in_set(pixel - axis))
}

impl System {
    /// There must be a map.
    pub fn judge(subject: &Subject, Polished { maps, unexplained }: Polished) -> Self {
        /// Deep inside a solid part any likeness agrees, so a pixel there counts for this much.
        const INNER_WEIGHT: f32 = 0.1;
        /// About what a pixel costs that only touches the other set.
        const NEIGHBOUR_ERROR: f32 = 0.1;
        const FEWEST_POINTS: usize = 50_000;
        let ink = &subject.ink;
        let points = POINTS_A_PIXEL * ink.values.iter().filter(|&&ink| ink > 0.0).count();
        let (counts, outside) = draw(subject, &maps, points.max(FEWEST_POINTS));
        let is_drawn = |pixel: IVec2| counts.get(pixel) > 0;
        let compare = |presence: &dyn Fn(IVec2) -> f32, other: &NearestField| {
            let is_in_set = |pixel: IVec2| presence(pixel) > 0.0;
            let (mut total, mut mismatch, mut error) = (f32::EPSILON, 0.0, 0.0);
            for (pixel, _) in ink.iter().filter(|&(pixel, _)| is_in_set(pixel)) {
                let distance = other.distance(centre(pixel));
                let is_off = distance > SLACK;
                let weight =
                    presence(pixel) * if is_on_outline(pixel, is_in_set) { 1.0 } else { INNER_WEIGHT };
                total += weight;
                mismatch += f32::from(is_off) * weight;
                error += if distance > 0.0 { weight * (NEIGHBOUR_ERROR + distance).ln() } else { 0.0 };
            }
            Vec2::new(mismatch, error) / total
        };
        let missed =
            compare(&|pixel| f32::from(ink.get(pixel) >= SURE_INK), &NearestField::new(ink.size, is_drawn));
        // A pixel that the chaos game seldom visits may well be bare in a picture of dots.
        let presence = |pixel: IVec2| (counts.get(pixel) as f32 / SURE_VISITS).min(1.0);
        let stray =
            compare(&presence, &subject.field).lerp(Vec2::new(1.0, subject.radius.ln_1p()), outside.min(1.0));
        let Vec2 { x: mismatch, y: error } = missed.midpoint(stray);
        let is_large = subject.radius >= EXACT_RADIUS && subject.samples.len() >= EXACT_SAMPLES * maps.len();
        let is_exact = is_large && mismatch < EXACT_MISMATCH && unexplained < EXACT_UNEXPLAINED;
        Self { maps, mismatch, error, is_exact }
    }
}
