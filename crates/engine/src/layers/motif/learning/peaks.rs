//! Where new copies go: to the peaks of the loss.

use std::collections::BinaryHeap;

use bevy_math::{Mat2, UVec2, Vec2, Vec4};

use crate::learn::plane::{Plane, detail_share, place_under, places, sums_of_squares};
use crate::math::outer_square;
use crate::model::MotifCopy;
use crate::plan::Goal;
use crate::plan::random::Stream;

/// A copy's radius, over the side of the square whose loss it is to mend.
const RADIUS_IN_SQUARES: f32 = 1.3;
/// It also mends about this share of the loss at the next finer level.
const FINER_SHARE: f32 = 0.5;
/// Where the target has less detail than this, it is quiet. The loss there is mostly the texture of larger copies, which
/// should stay as it is.
const HALF_DETAIL: f32 = 0.03;
/// What is taken to be left of a square's loss once it has a copy, and once its neighbour has.
const LEFT_UNDER: f32 = 0.1;
const LEFT_BESIDE: f32 = 0.6;
/// How far the logarithm of a copy's scale may be from its round's.
const SCALE_SPREAD: f32 = 0.2;
const FIRST_WEIGHT: f32 = 0.7;

/// The copies that a round asks for.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub count: usize,
    pub scale: f32,
    /// That of a copy on an edge, along which it lies.
    pub stretch: f32,
    /// How much the loss counts where the target is quiet.
    pub quiet_share: f32,
}

/// A place that needs a copy.
pub struct Peak {
    pub copy: MotifCopy,
    /// The loss that it could mend.
    pub need: f32,
}

/// The goal and what the picture lacks of it, at one level of the loss.
struct Level<'a> {
    wanted: Plane,
    missing: Plane,
    /// The weight and the loss of each square.
    weights: &'a [f32],
    losses: Vec<f32>,
}

pub struct Residual<'a> {
    /// From the finest.
    levels: Vec<Level<'a>>,
    size: UVec2,
}

impl<'a> Residual<'a> {
    /// Without a `picture`, each level is taken to lack just the detail that the coarser ones cannot show.
    pub fn new(goal: &'a Goal, picture: Option<&[Vec4]>) -> Self {
        let mut wanted = Plane::of(goal);
        let mut difference = picture.map(|picture| {
            let values = goal.pixels.iter().zip(picture).map(|(wanted, ours)| wanted - ours).collect();
            Plane { size: goal.size, values }
        });
        let mut levels = Vec::new();
        for weights in [&goal.weights].into_iter().chain(&goal.coarse_weights) {
            let coarser = (wanted.halved(), difference.as_ref().map(Plane::halved));
            let missing = difference.unwrap_or_else(|| wanted.detail());
            // The floor spreads copies over the mask where nothing is missing, and drops NaN.
            let loss = |(missing, weight): (&Vec4, &f32)| weight * missing.length_squared().max(1e-8);
            levels.push(Level {
                losses: missing.values.iter().zip(weights).map(loss).collect(),
                weights,
                wanted,
                missing,
            });
            (wanted, difference) = coarser;
        }
        Self { levels, size: goal.size }
    }

    /// How much each square of a level needs a copy. In a quiet one, the loss counts only for the share `quiet`.
    fn needs(&self, depth: usize, quiet: f32, stream: &mut Stream) -> Vec<f32> {
        let mut needs = self.levels[depth].losses.clone();
        if let Some(finer) = depth.checked_sub(1).map(|depth| &self.levels[depth]) {
            let within = sums_of_squares(&finer.losses, finer.wanted.size);
            needs.iter_mut().zip(within).for_each(|(need, loss)| *need += FINER_SHARE * loss);
        }
        for (need, detail) in needs.iter_mut().zip(self.levels[depth].wanted.detail().values) {
            let has_detail = detail_share(detail.length_squared(), HALF_DETAIL);
            // Chance breaks ties, which would line the copies up.
            *need *= (quiet + has_detail) * stream.between(0.8, 1.0);
        }
        needs
    }

    /// The level whose squares a copy of this scale is to mend.
    fn depth_for(&self, scale: f32) -> usize {
        ((scale / (self.pixel() * RADIUS_IN_SQUARES)).log2().round() as usize).min(self.levels.len() - 1)
    }

    /// The side of a pixel in picture space.
    fn pixel(&self) -> f32 {
        2.0 / self.size.max_element() as f32
    }

    /// What a difference of 1 in colour would add to the loss of the square that a copy is to mend.
    pub fn weight_under(&self, copy: &MotifCopy) -> f32 {
        let weight = |depth: usize| {
            let Level { wanted, weights, .. } = &self.levels[depth];
            let place = place_under(copy.position, wanted.size);
            weights[(place.y * wanted.size.x + place.x) as usize]
        };
        let depth = self.depth_for(copy.base_scale);
        weight(depth) + depth.checked_sub(1).map_or(0.0, |finer| 4.0 * FINER_SHARE * weight(finer))
    }

    pub fn copies(&self, wanted: Wanted, stream: &mut Stream) -> Vec<MotifCopy> {
        self.peaks(wanted, |_| 1.0, stream).into_iter().map(|peak| peak.copy).collect()
    }

    /// From the highest. The loss at each point of picture space counts only for the share that `counts` gives.
    pub fn peaks(
        &self,
        Wanted { count, scale, stretch, quiet_share }: Wanted,
        counts: impl Fn(Vec2) -> f32,
        stream: &mut Stream,
    ) -> Vec<Peak> {
        let (pixel, depth) = (self.pixel(), self.depth_for(scale));
        let (level, side, mut needs) =
            (&self.levels[depth], pixel * (1 << depth) as f32, self.needs(depth, quiet_share, stream));
        let size = level.wanted.size;
        let point = |place: UVec2, within: Vec2| {
            side * (place.as_vec2() + within) - 0.5 * pixel * self.size.as_vec2()
        };
        needs
            .iter_mut()
            .zip(places(size))
            .for_each(|(need, place)| *need *= counts(point(place, Vec2::splat(0.5))));
        // The bits of floats that are not negative sort as the floats do.
        let mut queue: BinaryHeap<(u32, u32)> = needs.iter().map(|need| need.to_bits()).zip(0..).collect();
        let mut peaks = Vec::new();
        while peaks.len() < count
            && let Some((queued_need, index)) = queue.pop()
        {
            // If a neighbour has got a copy since, it only goes back into the queue.
            if queued_need == needs[index as usize].to_bits() {
                let place = UVec2::new(index % size.x, index / size.x);
                let within = Vec2::new(stream.between(0.25, 0.75), stream.between(0.25, 0.75));
                let copy = MotifCopy::new(
                    point(place, within),
                    scale * stream.between(-SCALE_SPREAD, SCALE_SPREAD).exp(),
                );
                peaks.push(Peak {
                    copy: level.suited(copy, place, stretch, stream),
                    need: needs[index as usize],
                });
                let corner = place.saturating_sub(UVec2::ONE);
                for near in places((place + 2).min(size) - corner).map(|offset| corner + offset) {
                    needs[(near.y * size.x + near.x) as usize] *=
                        if near == place { LEFT_UNDER } else { LEFT_BESIDE };
                }
            }
            queue.push((needs[index as usize].to_bits(), index));
        }
        peaks
    }
}

impl Level<'_> {
    /// Its length is from 0 to 1, by how much the goal has one edge here. Its angle is twice that of the edge.
    fn edge(&self, place: UVec2) -> Vec2 {
        /// The sum of squared slopes at which an edge counts half.
        const FAINT: f32 = 0.01;
        let slope = |place: UVec2, axis: UVec2| {
            self.wanted.at(place + axis) - self.wanted.at(place.saturating_sub(axis))
        };
        let about = UVec2::AXES
            .into_iter()
            .flat_map(|axis| [place + axis, place.saturating_sub(axis)])
            .chain([place]);
        let squares = about.flat_map(|place| {
            let [across, down] = UVec2::AXES.map(|axis| slope(place, axis));
            (0..4).map(move |channel| outer_square(Vec2::new(across[channel], down[channel])))
        });
        let structure_tensor: Mat2 = squares.sum();
        let [xx, xy, _, yy] = structure_tensor.to_cols_array();
        -Vec2::new(xx - yy, 2.0 * xy) / (xx + yy + FAINT)
    }

    /// Gives a copy the shape and the colour that a square needs.
    fn suited(&self, copy: MotifCopy, place: UVec2, stretch: f32, stream: &mut Stream) -> MotifCopy {
        let (wanted, missing) = (self.wanted.at(place), self.missing.at(place));
        let (alpha, rotation) = (wanted.w.max(0.05), stream.between(-180.0, 180.0));
        // It is mixed with what is there, so its colour must go further than the goal.
        let color = (wanted + missing - missing.w * wanted).truncate() / alpha;
        MotifCopy {
            rotation,
            stretch: stretch * Vec2::from_angle(-2.0 * rotation.to_radians()).rotate(self.edge(place)),
            mirrored: stream.below(2) == 0,
            weight: FIRST_WEIGHT * alpha,
            // Unlike `clamp`, this drops NaN.
            color: color.to_array().map(|channel| if channel > 0.0 { channel.min(1.0) } else { 0.0 }),
            ..copy
        }
    }
}
