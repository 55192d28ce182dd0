//! Where a viewer looks.

use bevy_color::Srgba;
use bevy_math::{UVec2, Vec2, Vec3, Vec4};

use crate::learn::plane::Plane;
use crate::learn::{Aspect, Target};
use crate::math::{luma, weighted_quantile};

/// The long side at which it is found.
const RESOLUTION: u32 = 64;
/// The variance, in square pixels, over which the cues are spread: from an eye to the cheek beside it.
const SPREAD: u32 = 3;
/// A colour that is the picture's mean still counts as this distinct.
const LEAST_DISTINCTNESS: f32 = 0.3;
/// What might be skin counts for up to this much more.
const SKIN_BONUS: f32 = 3.0;
/// Saliency falls by `e` to this power from the middle of the picture to the middle of an edge.
const OFF_CENTRE: f32 = 0.8;
/// What is added where a chase has seen a movement of late.
const MOTION_BONUS: f32 = 0.75;
/// A power above 1 keeps the small copies to the few most salient places.
const POWER: f32 = 3.5;
/// All but this share of what the mask leaves is less than fully salient.
const TOP_SHARE: f32 = 0.04;

/// From 0 to 1: how much a colour is like skin. Its shades differ in lightness, but little in their shares of red and green.
fn likeness_to_skin(color: Vec3) -> f32 {
    const SHARES: Vec2 = Vec2::new(0.45, 0.335);
    const DEVIATIONS: Vec2 = Vec2::new(0.08, 0.05);
    /// Under this luma, hues are mostly noise.
    const DARK: f32 = 0.1;
    let offset = (color.truncate() / color.element_sum().max(1e-3) - SHARES) / DEVIATIONS;
    (-0.5 * offset.length_squared()).exp() * (luma(color) / DARK).min(1.0)
}

/// How much each place of a target draws the eye: what has detail, stands out from the mean colour, lies near the middle,
/// might be a face, and moves.
pub struct Saliency(Plane);

impl Saliency {
    pub fn new(target: &Target) -> Self {
        let goal = target.goal(Aspect(target.size).resolution(RESOLUTION), Srgba::NONE);
        let picture = Plane::of(&goal);
        let (detail, mean) = (picture.detail(), goal.pixels.iter().sum::<Vec4>() / goal.pixels.len() as f32);
        let cues = Plane::from_fn(goal.size, |place| {
            let color = picture.at(place);
            Vec4::new(
                detail.at(place).length(),
                color.distance(mean),
                likeness_to_skin(color.truncate()),
                0.0,
            )
        })
        .blurred(SPREAD);
        let raw = Plane::from_fn(goal.size, |place| {
            let [detail, distinctness, skin, _] = cues.at(place).to_array();
            let from_centre = 2.0 * (place.as_vec2() + 0.5) / goal.size.as_vec2() - 1.0;
            let centrality = (-OFF_CENTRE * from_centre.length_squared()).exp();
            // The addend keeps a blank picture from dividing by 0.
            Vec4::splat(
                (detail + 1e-4)
                    * (LEAST_DISTINCTNESS + distinctness)
                    * (1.0 + SKIN_BONUS * skin)
                    * centrality,
            )
        });
        let mut sorted: Vec<(f32, f32)> =
            raw.values.iter().map(|value| value.x).zip(goal.weights.clone()).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let top = weighted_quantile(&sorted, 1.0 - TOP_SHARE).unwrap_or(1.0);
        let motion = |place: UVec2| {
            let point = goal.position((place.y * goal.size.x + place.x) as usize);
            target.history.as_ref().map_or(0.0, |history| history.motion.at_point(point).x)
        };
        Self(Plane::from_fn(raw.size, |place| {
            Vec4::splat((raw.at(place).x / top).min(1.0).powf(POWER) + MOTION_BONUS * motion(place))
        }))
    }

    /// From 0 to 1, or more if it moves; at a pixel of a picture of this size.
    pub fn at(&self, place: UVec2, size: UVec2) -> f32 {
        self.0.at((2 * place + 1) * self.0.size / (2 * size)).x
    }
}
