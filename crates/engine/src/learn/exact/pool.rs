//! The maps that have been found, and the choice of the few that cover the shape: a weighted set cover.

use bevy_math::Affine2;
use bevy_math::prelude::*;

use super::maps::area;
use super::subject::{SAMPLES, Subject};

/// A sample this many pixels from a copy is covered by it.
const COVER_DISTANCE: f32 = 1.5;
/// A point of a copy starts to miss at this distance from the centre of a pixel with ink, and misses wholly one
/// pixel farther.
const MISS_DISTANCE: f32 = 0.8;
/// The samples by which misses are counted.
const PROBES: usize = 768;
/// Maps whose copies are this many pixels apart at most are the same.
const SAME_GAP: f32 = 3.0;
const CAPACITY: usize = 160;

/// A set of the subject's samples.
#[derive(Clone, Copy, Default)]
pub struct Cover([u64; SAMPLES / 64]);

impl Cover {
    /// The samples that lie on a map's copy.
    pub fn of(subject: &Subject, map: Affine2) -> Self {
        let (map, mut cover) = (subject.widened(map), Self::default());
        let inverse = map.inverse();
        for (index, &sample) in subject.samples.iter().enumerate() {
            let nearest = map.transform_point2(subject.field.nearest(inverse.transform_point2(sample)));
            cover.0[index / 64] |=
                u64::from(nearest.distance_squared(sample) < COVER_DISTANCE.powi(2)) << (index % 64);
        }
        cover
    }

    pub fn union<'a>(candidates: impl IntoIterator<Item = &'a Candidate>) -> Self {
        candidates.into_iter().fold(Self::default(), |all, one| all.combined(&one.cover, |a, b| a | b))
    }

    fn combined(&self, other: &Self, bits: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| bits(self.0[word], other.0[word])))
    }

    pub fn count(&self) -> f32 {
        self.0.iter().map(|word| word.count_ones()).sum::<u32>() as f32
    }

    /// The number of its samples that `other` lacks.
    pub fn count_beyond(&self, other: &Self) -> f32 {
        self.combined(other, |own, other| own & !other).count()
    }

    /// The samples that it lacks.
    pub fn bare(&self, subject: &Subject) -> Vec<Vec2> {
        let samples = subject.samples.iter().enumerate();
        samples
            .filter(|(index, _)| self.0[index / 64] >> (index % 64) & 1 == 0)
            .map(|(_, &point)| point)
            .collect()
    }
}

#[derive(Clone)]
pub struct Candidate {
    pub map: Affine2,
    pub cover: Cover,
    /// The share of its copy that misses the ink.
    pub miss: f32,
    /// The same for the copy moved a few pixels. Inside a solid part that is 0 too, and a fit proves nothing.
    pub chance_miss: f32,
    /// Of its copy, in samples.
    size: f32,
}

impl Candidate {
    pub fn new(subject: &Subject, map: Affine2) -> Self {
        const SHIFTS: [Vec2; 4] = [vec2(3.0, 1.0), vec2(-1.0, 3.0), vec2(-3.0, -1.0), vec2(1.0, -3.0)];
        let miss = |probes: usize, shift: Vec2| {
            let probes = subject.first(probes);
            let distances =
                probes.iter().map(|&probe| subject.field.distance(map.transform_point2(probe) + shift));
            distances.map(|distance| (distance - MISS_DISTANCE).clamp(0.0, 1.0)).sum::<f32>()
                / probes.len() as f32
        };
        let cover = Cover::of(subject, map);
        Self {
            map,
            cover,
            miss: miss(PROBES, Vec2::ZERO),
            chance_miss: SHIFTS.iter().map(|&shift| miss(PROBES / 4, shift)).sum::<f32>()
                / SHIFTS.len() as f32,
            size: cover.count().max(area(&map) * subject.samples.len() as f32),
        }
    }

    /// Whether it fits far better than chance would have it.
    pub fn is_convincing(&self) -> bool {
        const LARGEST_RATIO: f32 = 0.08;
        self.miss < LARGEST_RATIO * self.chance_miss
    }

    /// The samples that it adds to `covered`, less its cost.
    pub fn gain(&self, covered: &Cover, prices: Prices) -> f32 {
        self.cover.count_beyond(covered) - prices.of(self)
    }
}

/// What a choice of maps pays, in covered samples.
#[derive(Clone, Copy)]
pub struct Prices {
    pub map: f32,
    /// For a sample's worth of a copy that misses the ink.
    pub miss: f32,
}

impl Prices {
    fn of(self, candidate: &Candidate) -> f32 {
        // By the collage theorem, the attractor has a map's error over 1 − its scale. That bars the near identity.
        let magnification = (0.5 / (1.0 - area(&candidate.map).sqrt())).max(1.0);
        self.map + self.miss * magnification * candidate.miss * candidate.size
    }

    fn worth(self, chosen: &[&Candidate]) -> f32 {
        Cover::union(chosen.iter().copied()).count() - chosen.iter().map(|one| self.of(one)).sum::<f32>()
    }

    /// Drops the maps that do not pay, and any beyond `most`; but not the first `spared`.
    pub fn prune(self, chosen: &mut Vec<&Candidate>, spared: usize, most: usize) {
        loop {
            let (mut once, mut twice) = (Cover::default(), Cover::default());
            for one in chosen.iter() {
                twice = twice.combined(&once.combined(&one.cover, |a, b| a & b), |a, b| a | b);
                once = once.combined(&one.cover, |a, b| a | b);
            }
            let gains = chosen.iter().map(|one| one.gain(&twice, self)).enumerate().skip(spared);
            match gains.min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((worst, gain)) if gain <= 0.0 || chosen.len() > most => chosen.remove(worst),
                _ => return,
            };
        }
    }
}

#[derive(Default)]
pub struct Pool {
    pub candidates: Vec<Candidate>,
}

impl Pool {
    /// Returns whether the map is new. Of two that are the same, the one that is worth more stays.
    pub fn admit(&mut self, subject: &Subject, new: Candidate, prices: Prices) -> bool {
        let Some(old) = self.candidates.iter_mut().find(|old| subject.gap(&old.map, &new.map) < SAME_GAP)
        else {
            self.candidates.push(new);
            return true;
        };
        if prices.worth(&[&new]) > prices.worth(&[old]) {
            *old = new;
        }
        false
    }

    /// At most `most` maps that are worth the most, by local search: each is tried in place of those that it
    /// makes needless.
    pub fn choose(&self, prices: Prices, most: usize) -> Vec<Candidate> {
        const PASSES: usize = 3;
        let mut chosen: Vec<&Candidate> = Vec::new();
        while let covered = Cover::union(chosen.iter().copied())
            && chosen.len() < most
            && let Some(next) =
                self.best_for(&covered, prices).filter(|next| next.gain(&covered, prices) > 0.0)
        {
            chosen.push(next);
        }
        for _ in 0..PASSES {
            for candidate in &self.candidates {
                let mut trial = [&[candidate], &chosen[..]].concat();
                prices.prune(&mut trial, 1, most);
                if prices.worth(&trial) > prices.worth(&chosen) + 0.01 {
                    chosen = trial;
                }
            }
        }
        prices.prune(&mut chosen, 0, most);
        chosen.into_iter().cloned().collect()
    }

    pub fn best_for(&self, covered: &Cover, prices: Prices) -> Option<&Candidate> {
        let gains = self.candidates.iter().map(|one| (one, one.gain(covered, prices)));
        gains.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(best, _)| best)
    }

    /// Forgets the maps that are worth the least alone, unless they are `chosen`.
    pub fn trim(&mut self, chosen: &[Candidate], prices: Prices) {
        self.candidates.sort_by_cached_key(|one| {
            (chosen.iter().all(|kept| kept.map != one.map), -prices.worth(&[one]) as i32)
        });
        self.candidates.truncate(CAPACITY);
    }
}
