//! A motif's copies in a [chase](crate::learn::chase): they travel with the picture, and come and go where it changes.
//!
//! Each size of copy has a share of the layer's copies that it never passes. So the look cannot drift, however long it runs.

use super::peaks::{Peak, Residual, Wanted};
use super::placement::Placer;
use super::rounds::{self, FADED, FIRST_ROUNDS, Round, dormant};
use super::rules;
use crate::layers::motif::layout::{COLOR, COPY_LEN, LOG_WEIGHT};
use crate::learn::chase::{Activity, Flow, Renewal};
use crate::math::{nearest, t};
use crate::model::{Flame, Groups, MotifCopy};
use crate::plan::ParameterRule;

/// Copies of about one size.
#[derive(Clone, Copy)]
struct Tier {
    scale: f32,
    /// The most of a layer's copies that it has.
    share: f32,
    /// The most that it gets in one cycle.
    arrivals: usize,
}

const TIERS: [Tier; 5] = [
    Tier { scale: 0.2, share: 0.03, arrivals: 1 },
    Tier { scale: FIRST_ROUNDS[0].scale, share: 0.02, arrivals: 1 },
    Tier { scale: FIRST_ROUNDS[1].scale, share: 0.15, arrivals: 6 },
    Tier { scale: FIRST_ROUNDS[2].scale, share: 0.35, arrivals: 16 },
    Tier { scale: FIRST_ROUNDS[3].scale, share: 0.45, arrivals: 24 },
];

fn tier_of(copy: &MotifCopy) -> usize {
    nearest(TIERS.iter().map(|tier| (copy.base_scale / tier.scale).ln().abs())).map_or(0, |(index, _)| index)
}

pub fn carry(flame: &mut Flame, flow: &Flow) {
    let (to_picture, back) = (flame.final_affine, flame.final_affine.matrix2.inverse());
    for copy in flame.copies.iter_mut().filter(|copy| copy.weight > 0.0) {
        let shift = back * flow.of_disc(to_picture.transform_point2(copy.position), t("FREACH", 0.8) * copy.scale);
        if shift.is_finite() {
            copy.position += shift;
        }
    }
}

pub fn calm(flame: &Flame, rules: &mut [ParameterRule], activity: &Activity) {
    let (own, of_copies) = rules.split_at_mut(rules.len() - flame.copies.len() * COPY_LEN as usize);
    Activity::slow_down(own, activity.overall());
    for (copy, rules) in flame.copies.iter().zip(of_copies.chunks_mut(COPY_LEN as usize)) {
        let centre = flame.final_affine.transform_point2(copy.position);
        let freedom = if copy.weight > 0.0 { activity.freedom(centre, copy.scale) } else { 0.0 };
        let (geometry, rest) = rules.split_at_mut(LOG_WEIGHT as usize);
        let opening = activity.overall();
        let own = freedom.powf(t("GPOW", 2.0)) * t("GEO", 0.5) * (0.015 / copy.scale).min(1.0).powf(t("GEOL", 0.3));
        Activity::slow_down(geometry, own.max(opening * opening));
        Activity::slow_down(&mut rest[..1], freedom * t("WEI", 1.0));
        Activity::slow_down(&mut rules[COLOR], freedom * t("COL", 1.0));
    }
}

/// A copy's density is relative to the light of all. This keeps it as it was when that light was `before`.
pub fn keep_density(flame: &mut Flame, before: f32) {
    let growth = rounds::light(flame) / before;
    if growth.is_normal() {
        flame.tone.scale_density(growth);
    }
}

pub fn renew(flame: &mut Flame, renewal: Renewal) {
    let Renewal { last_step, opening, activity, target, background, layers_of_its_kind, learn, stream } = renewal;
    if opening.is_some_and(|stage| stage >= FIRST_ROUNDS.len()) {
        return;
    }
    let residual = Residual::new(&last_step.goal, Some(&last_step.picture));
    if let Some(stage) = opening {
        let share = Placer::new(target, background, layers_of_its_kind).share;
        return Round::nth(stage).wake(flame, share, &residual, learn, stream);
    }
    let before = rounds::light(flame);
    let half = target.size.as_vec2() / target.size.max_element() as f32;
    let mut freedoms = vec![0.0; flame.copies.len()];
    for (copy, own) in flame.copies.iter_mut().zip(&mut freedoms).filter(|(copy, _)| copy.weight > 0.0) {
        *own = activity.freedom(copy.position, copy.scale);
        copy.weight *= 1.0 - t("DECAY", 0.05) * *own * (0.03 / copy.base_scale).min(1.0);
        let is_outside = (copy.position.abs() - half).max_element() > copy.scale;
        if is_outside || (copy.weight < t("FADED", FADED) && *own > 0.0) {
            *copy = dormant();
        }
    }
    let total = flame.copies.len() as f32;
    let (price, least_need) = (t("PRICE", 0.05), t("NEED", 1e-6));
    for (index, tier) in TIERS.into_iter().enumerate() {
        let stretch = rules::most_stretch(tier.scale, learn);
        let count = (t("ARRIVALS", 1.0) * tier.arrivals as f32 / layers_of_its_kind as f32).ceil() as usize;
        let wanted = Wanted { count, scale: tier.scale, stretch, quiet_share: t("QUIET", 0.15) };
        // From the most useful, so that the least is last.
        let worth = |at: usize| {
            let copy = &flame.copies[at];
            price * residual.weight_under(copy) * copy.weight.min(t("WMAX", 2.0)) * (1.0 + t("COLD", 3.0) * (1.0 - freedoms[at]))
        };
        let members = (0..flame.copies.len()).filter(|&at| flame.copies[at].weight > 0.0 && tier_of(&flame.copies[at]) == index);
        let mut members: Vec<(f32, usize)> = members.map(|at| (worth(at), at)).collect();
        members.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut room = ((tier.share * total).ceil() as usize).saturating_sub(members.len());
        let least_need = least_need * (tier.scale / 0.015).powf(t("NEEDP", 1.0));
        for Peak { copy, need } in residual.peaks(wanted, |point| activity.at(point), stream) {
            let need = need * activity.freedom(copy.position, copy.scale);
            if need < least_need {
                continue;
            }
            let free = flame.copies.iter().position(|copy| copy.weight == 0.0).filter(|_| room > 0);
            room -= usize::from(free.is_some());
            if let Some(at) = free.or_else(|| members.pop_if(|(worth, _)| *worth < need).map(|(_, at)| at)) {
                flame.copies[at] = MotifCopy { weight: t("BORN", 0.6) * copy.weight, ..copy };
            }
        }
    }
    if t("LOG", 0.0) > 0.0 {
        let counts: Vec<usize> = (0..5).map(|i| flame.copies.iter().filter(|c| c.weight > 0.0 && tier_of(c) == i).count()).collect();
        eprintln!("{counts:?} light {} {:?}", rounds::light(flame), match &flame.tone { crate::model::Tone::Flam3(t) => (t.contrast, t.brightness * t.contrast), _ => (0.0, 0.0) });
    }
    if !learn.frozen.contains(Groups::TONE) {
        keep_density(flame, before);
    }
}
