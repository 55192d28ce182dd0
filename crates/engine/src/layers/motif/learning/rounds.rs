//! Coarse to fine: a layer starts with a few large copies, and smaller ones are woken in rounds.
//!
//! A copy of weight 0 is *dormant*: it is not drawn, and does not learn. A layer has all of its copies from the start,
//! so waking one is only an edit, and the back end keeps its programs and Adam's state. A copy that has faded to nothing
//! is woken again somewhere else.

use super::peaks::{Residual, Wanted};
use super::rules;
use crate::learn::LearnSettings;
use crate::model::{Flame, Groups, MotifCopy};
use crate::plan::random::Stream;

/// Copies of one size that are woken together.
#[derive(Clone, Copy)]
pub struct Round {
    pub scale: f32,
    /// For a subject that fills its picture.
    copies: f32,
    /// For a smaller one they are fewer, by this power of its share of the picture. Small copies follow outlines, which
    /// shrink more slowly than areas do.
    cover_power: f32,
    /// The least share of the dormant copies that it wakes, if the user has asked for their number.
    least_share: f32,
    /// See [`Wanted`].
    quiet_share: f32,
}

pub const FIRST_ROUNDS: [Round; 4] = [
    Round { scale: 0.12, copies: 16.0, cover_power: 1.5, least_share: 0.0, quiet_share: 0.15 },
    Round { scale: 0.06, copies: 125.0, cover_power: 1.5, least_share: 0.1, quiet_share: 0.15 },
    Round { scale: 0.03, copies: 210.0, cover_power: 0.5, least_share: 0.5, quiet_share: 0.15 },
    Round { scale: 0.015, copies: 200.0, cover_power: 0.5, least_share: 1.0, quiet_share: 0.15 },
];
/// While there is time, these follow in turn. They leave quiet regions alone, which they would turn to gravel.
pub const LATER_ROUNDS: [Round; 3] = [
    Round { copies: 30.0, quiet_share: 0.0, ..FIRST_ROUNDS[2] },
    Round { copies: 50.0, quiet_share: 0.0, ..FIRST_ROUNDS[3] },
    Round { copies: 8.0, quiet_share: 0.0, ..FIRST_ROUNDS[1] },
];
/// On a thin or a small subject even the large copies are small. A round's are at most this share of the largest.
const LARGEST_SHARE: f32 = 0.5;
/// A copy of less weight than this does nothing.
pub const FADED: f32 = 0.03;
/// A layer's density is relative to all of its copies, so new ones thin the old. The tone makes up for this power of that.
/// With all of it, the density would climb to where the logarithm flattens the filaments.
const MADE_UP: f32 = 0.7;

/// The part of the picture that one layer has to paint.
#[derive(Clone, Copy)]
pub struct Share {
    /// The share of the picture that is not plain ground.
    pub covered: f32,
    /// The layers of copies, which paint that together.
    pub layers: usize,
}

pub fn dormant() -> MotifCopy {
    MotifCopy { weight: 0.0, ..MotifCopy::default() }
}

/// The sum of the copies' shares, to which each one's density is relative.
pub fn light(flame: &Flame) -> f32 {
    flame.copies.iter().map(MotifCopy::share).sum()
}

/// The base scales of the copies that are not dormant.
pub fn scales(flame: &Flame) -> impl Iterator<Item = f32> {
    flame.copies.iter().filter(|copy| copy.weight > 0.0).map(|copy| copy.base_scale)
}

impl Round {
    /// The round of this number, counted from 0.
    pub fn nth(number: usize) -> Self {
        match number.checked_sub(FIRST_ROUNDS.len()) {
            Some(later) => LATER_ROUNDS[later % LATER_ROUNDS.len()],
            None => FIRST_ROUNDS[number],
        }
    }

    /// How many of a layer's copies it wakes.
    fn count(self, flame: &Flame, Share { covered, layers }: Share) -> usize {
        // Fewer copies than the first rounds have are spread over more of those than they would fill.
        let plenty =
            (layers * flame.copies.len()) as f32 / FIRST_ROUNDS.iter().map(|round| round.copies).sum::<f32>();
        let usual = self.copies * plenty.min(1.0).sqrt() * covered.powf(self.cover_power) / layers as f32;
        let promised =
            if flame.motif.has_free_count { 0 } else { flame.copies.len() - scales(flame).count() };
        usual.max(self.least_share * promised as f32).ceil() as usize
    }

    pub fn wake(
        self,
        flame: &mut Flame,
        share: Share,
        residual: &Residual,
        learn: &LearnSettings,
        stream: &mut Stream,
    ) {
        let (count, before) = (self.count(flame, share), light(flame));
        let scale = scales(flame)
            .reduce(f32::max)
            .map_or(self.scale, |largest| self.scale.min(LARGEST_SHARE * largest));
        let idle = flame.copies.iter_mut().filter(|copy| copy.weight < FADED);
        let (mut dormant, mut faded): (Vec<&mut MotifCopy>, Vec<_>) =
            idle.partition(|copy| copy.weight == 0.0);
        dormant.truncate(count);
        faded.truncate(count);
        let (count, stretch) = (dormant.len() + faded.len(), rules::most_stretch(scale, learn));
        let new = residual.copies(Wanted { count, scale, stretch, quiet_share: self.quiet_share }, stream);
        dormant.into_iter().chain(faded).zip(new).for_each(|(old, new)| *old = new);
        let growth = light(flame) / before;
        if growth.is_normal() && !learn.frozen.contains(Groups::TONE) {
            flame.tone.scale_density(growth.powf(MADE_UP));
        }
    }
}
