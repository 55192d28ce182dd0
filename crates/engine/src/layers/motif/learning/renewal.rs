//! In a [chase](crate::learn::chase), copies come and go where the picture changes.
//!
//! Each size of copy has a share of the layer's copies that it does not pass. So the look cannot drift to gravel or to
//! smears, however long the chase runs.

use bevy_math::{Vec2, Vec3};

use super::chase::keep_density;
use super::peaks::{Peak, Residual, Wanted};
use super::placement::{self, Placer};
use super::rounds::{self, FADED, FIRST_ROUNDS, Round, dormant};
use super::rules;
use crate::learn::chase::{Activity, Renewal};
use crate::math::nearest;
use crate::model::{Flame, Groups, MotifCopy};

/// Copies of about one size.
#[derive(Clone, Copy)]
struct Tier {
    scale: f32,
    /// The most of a layer's copies that it has.
    share: f32,
    /// The most that it gets in one cycle, and in the one of the opening that comes after the rounds.
    arrivals: usize,
    first_arrivals: usize,
}

const TIERS: [Tier; 6] = [
    Tier { scale: 0.2, share: 0.03, arrivals: 2, first_arrivals: 2 },
    Tier { scale: FIRST_ROUNDS[0].scale, share: 0.02, arrivals: 2, first_arrivals: 2 },
    Tier { scale: FIRST_ROUNDS[1].scale, share: 0.15, arrivals: 9, first_arrivals: 9 },
    Tier { scale: FIRST_ROUNDS[2].scale, share: 0.25, arrivals: 24, first_arrivals: 24 },
    Tier { scale: FIRST_ROUNDS[3].scale, share: 0.28, arrivals: 36, first_arrivals: 120 },
    Tier { scale: 0.008, share: 0.25, arrivals: 36, first_arrivals: 140 },
];
/// A copy of this scale is worth adding where it could mend so much of the loss. For other scales that goes by this power.
const USUAL_SCALE: f32 = 0.015;
const LEAST_NEED: f32 = 1e-6;
const NEED_POWER: f32 = 1.7;
/// A new copy starts at this share of its usual weight, so that it does not pop up.
const NEW_WEIGHT: f32 = 0.6;
/// See [`Wanted`].
const QUIET_SHARE: f32 = 0.15;
/// A free copy up to this scale loses that share of its weight in each cycle, and a larger one less. One that the gradient
/// does not hold up then fades, and makes room.
const WILTING_SCALE: f32 = 0.03;
const WILTING: f32 = 0.08;
/// Without room, a new copy replaces the least useful. Taking one away is reckoned to add this squared error under it for
/// each unit of its weight, up to that weight; and this many times more where the picture rests, and it would show.
/// For a larger copy than the usual, that last factor grows with its area.
const REMOVAL_ERROR: f32 = 0.5;
const MOST_COUNTED_WEIGHT: f32 = 2.0;
const RESTING_SURCHARGE: f32 = 3.0;

fn tier_of(copy: &MotifCopy) -> usize {
    nearest(TIERS.iter().map(|tier| (copy.base_scale / tier.scale).ln().abs())).map_or(0, |(index, _)| index)
}

pub fn renew(flame: &mut Flame, renewal: Renewal) {
    let residual = Residual::new(&renewal.last_step.goal, Some(&renewal.last_step.picture));
    if let Some(round) = renewal.opening.filter(|&cycle| cycle < FIRST_ROUNDS.len()) {
        let share = Placer::new(renewal.target, renewal.background, renewal.layers_of_its_kind).share;
        return Round::nth(round).wake(flame, share, &residual, renewal.learn, renewal.stream);
    }
    let (is_first, everywhere) = (renewal.opening == Some(FIRST_ROUNDS.len()), Activity::everywhere());
    let mut renewal = Renewal { activity: if is_first { &everywhere } else { renewal.activity }, ..renewal };
    let before = rounds::light(flame);
    let freedoms = wilt(flame, &renewal);
    if renewal.target.ground(&renewal.last_step.goal).is_none() {
        fill_gaps(flame, &mut renewal);
    }
    for (index, tier) in TIERS.into_iter().enumerate() {
        let count =
            if is_first { tier.first_arrivals } else { tier.arrivals }.div_ceil(renewal.layers_of_its_kind);
        let stretch = rules::most_stretch(tier.scale, renewal.learn);
        let wanted = Wanted { count, scale: tier.scale, stretch, quiet_share: QUIET_SHARE };
        let peaks = residual.peaks(wanted, |point| renewal.activity.at(point), renewal.stream);
        let worth = |at: usize, copy: &MotifCopy| {
            let surcharge =
                1.0 + RESTING_SURCHARGE * (1.0 - freedoms[at]) * (copy.scale / USUAL_SCALE).max(1.0).powi(2);
            REMOVAL_ERROR * residual.weight_under(copy) * copy.weight.min(MOST_COUNTED_WEIGHT) * surcharge
        };
        admit(flame, index, peaks, worth, renewal.activity);
    }
    if !renewal.learn.frozen.contains(Groups::TONE) {
        keep_density(flame, before);
    }
}

/// Thins the copies that are free to change, draws their colours towards the picture's, and drops those that have faded or
/// left it. Returns the freedom of each.
fn wilt(flame: &mut Flame, Renewal { activity, target, learn, .. }: &Renewal) -> Vec<f32> {
    let (to_picture, corner) = (flame.final_affine, target.size.as_vec2() / target.size.max_element() as f32);
    let one = |copy: &mut MotifCopy| {
        let centre = to_picture.transform_point2(copy.position);
        let freedom = if copy.weight > 0.0 { activity.freedom(centre, copy.scale) } else { 0.0 };
        copy.weight *= 1.0 - WILTING * freedom * (WILTING_SCALE / copy.base_scale).min(1.0);
        // Left to the gradient, a copy that its subject has left behind would be a speck of the wrong hue.
        if freedom > 0.0
            && learn.palette.is_none()
            && let Some([least, most]) = rules::color_bounds(copy, to_picture, target)
        {
            let color = Vec3::from(copy.color);
            copy.color = color.lerp(color.max(least).min(most), freedom.sqrt()).into();
        }
        if (centre.abs() - corner).max_element() > copy.scale || (freedom > 0.0 && copy.weight < FADED) {
            *copy = dormant();
        }
        freedom
    };
    flame.copies.iter_mut().map(one).collect()
}

/// Keeps large copies spread over the whole picture, as a pan takes them away. They carry the look, and the loss alone
/// would fill a new strip with small ones.
fn fill_gaps(
    flame: &mut Flame,
    Renewal { activity, target, background, layers_of_its_kind, stream, .. }: &mut Renewal,
) {
    const TRIES: usize = 24;
    /// In radii: how far beyond the edge a copy may start, so that it slides in; and how far a gap is from any copy.
    const BEYOND: f32 = 0.5;
    const GAP: f32 = 1.1;
    /// The activity and the opacity at which a gap is filled.
    const ENOUGH: f32 = 0.5;
    let spacing = TIERS[0].scale;
    let scale = spacing / (*layers_of_its_kind as f32).sqrt();
    let reach = target.size.as_vec2() / target.size.max_element() as f32 + BEYOND * scale;
    for _ in 0..TRIES {
        let point = reach * Vec2::new(stream.between(-1.0, 1.0), stream.between(-1.0, 1.0));
        let covers = |copy: &MotifCopy| {
            let is_large = copy.weight > 0.0 && copy.base_scale > 0.75 * scale;
            is_large && copy.position.distance(point) < GAP * copy.scale.max(spacing)
        };
        let pixel = target.pixels.at_point(point);
        if activity.at(point).min(pixel.w) > ENOUGH
            && !flame.copies.iter().any(covers)
            && let Some(free) = flame.copies.iter_mut().find(|copy| copy.weight == 0.0)
        {
            let (color, is_on_dark) = (pixel.truncate() / pixel.w, placement::is_dark(*background));
            let copy = placement::large_copy(point, scale, color, is_on_dark, stream);
            *free = MotifCopy { weight: NEW_WEIGHT * copy.weight, ..copy };
        }
    }
}

/// Gives a copy of a tier to each peak that needs it enough. `worth` is the loss that an old one saves, given its index.
fn admit(
    flame: &mut Flame,
    tier: usize,
    peaks: Vec<Peak>,
    worth: impl Fn(usize, &MotifCopy) -> f32,
    activity: &Activity,
) {
    let members =
        flame.copies.iter().enumerate().filter(|(_, copy)| copy.weight > 0.0 && tier_of(copy) == tier);
    let mut members: Vec<(f32, usize)> = members.map(|(at, copy)| (worth(at, copy), at)).collect();
    // The least useful comes last.
    members.sort_by(|a, b| b.0.total_cmp(&a.0));
    let Tier { scale, share, .. } = TIERS[tier];
    let mut room = ((share * flame.copies.len() as f32).ceil() as usize).saturating_sub(members.len());
    for Peak { copy, need } in peaks {
        let need = need * activity.freedom(copy.position, copy.scale);
        if need < LEAST_NEED * (scale / USUAL_SCALE).powf(NEED_POWER) {
            continue;
        }
        let free = flame.copies.iter().position(|copy| copy.weight == 0.0).filter(|_| room > 0);
        room -= usize::from(free.is_some());
        if let Some(at) = free.or_else(|| members.pop_if(|(worth, _)| *worth < need).map(|(_, at)| at)) {
            flame.copies[at] = MotifCopy { weight: NEW_WEIGHT * copy.weight, ..copy };
        }
    }
}
