//! Picks each step's generator: the first whose cumulative share of the weight is above a draw.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u32x16};

use super::ChaosGame;
use super::layout::LOG_WEIGHT;
use crate::cpu::buffer::LANES;
use crate::plan::DRAWS;

/// The top bits of a draw index a guide to where the search should start.
const GUIDE_BITS: u32 = 10;
/// With this many generators or fewer, comparing with them all in SIMD beats the guide.
const FEW: usize = 32;

pub struct Chooser {
    generators: usize,
    /// Cumulative shares of 2²⁴: one row, or one for each previous generator.
    bounds: Vec<u32>,
    guide: Vec<u16>,
    /// Each generator's share of the weight, transitions apart.
    pub shares: Vec<f32>,
}

/// The generators' weights, of which the largest is 1.
pub fn weights(game: &ChaosGame, block: &[f32]) -> Vec<f32> {
    let log_weights = || game.generators.iter().map(|slot| block[(slot.offset + LOG_WEIGHT) as usize]);
    let largest = log_weights().fold(f32::MIN, f32::max);
    log_weights().map(|log| (log - largest).exp()).collect()
}

/// The weights of the next generator: one row, or with transitions one for each previous generator.
pub fn rows(game: &ChaosGame, block: &[f32]) -> Vec<Vec<f32>> {
    let weights = weights(game, block);
    let Some(at) = game.transitions else { return vec![weights] };
    let row = |factors: &[f32]| {
        let row: Vec<f32> = factors.iter().zip(&weights).map(|(factor, weight)| factor * weight).collect();
        // A generator with nowhere to go is followed by any.
        if row.iter().any(|&weight| weight > 0.0) { row } else { weights.clone() }
    };
    block[at as usize..].chunks(weights.len()).take(weights.len()).map(row).collect()
}

/// The [`rows`] as chances, which sum to 1 in each.
pub fn chances(game: &ChaosGame, block: &[f32]) -> Vec<Vec<f64>> {
    let normalized = |row: Vec<f32>| {
        let total: f64 = row.iter().copied().map(f64::from).sum();
        row.into_iter().map(|weight| f64::from(weight) / total).collect()
    };
    rows(game, block).into_iter().map(normalized).collect()
}

/// The share of the chains at each generator, one step after they had these `shares`.
pub fn next_shares(chances: &[Vec<f64>], shares: &[f64]) -> Vec<f64> {
    let mut next = vec![0.0; shares.len()];
    for (row, share) in chances.iter().cycle().zip(shares) {
        next.iter_mut().zip(row).for_each(|(next, chance)| *next += share * chance);
    }
    next
}

impl Chooser {
    pub fn new(game: &ChaosGame, block: &[f32]) -> Self {
        let (generators, weights, rows) = (game.generators.len(), weights(game, block), rows(game, block));
        let (mut bounds, mut guide) = (Vec::new(), Vec::new());
        for row in &rows {
            let (total, mut so_far, start) = (row.iter().sum::<f32>(), 0.0, guide.len());
            for (generator, weight) in row.iter().enumerate() {
                so_far += weight;
                let bound = if generator + 1 == generators {
                    DRAWS
                } else {
                    ((so_far / total * DRAWS as f32).ceil() as u32).min(DRAWS)
                };
                bounds.push(bound);
                guide.resize(start + bound.div_ceil(1 << (24 - GUIDE_BITS)) as usize, generator as u16);
            }
        }
        let total: f32 = weights.iter().sum();
        Self { generators, bounds, guide, shares: weights.iter().map(|weight| weight / total).collect() }
    }

    /// Replaces each chain's generator by its next, and counts the chains of each generator.
    #[inline(always)]
    pub fn choose<S: Simd>(&self, simd: S, keys: &[u32], chosen: &mut [u32], counts: &mut [u32]) {
        let has_transitions = self.bounds.len() > self.generators;
        if !has_transitions && self.generators <= FEW {
            // For each bound, minus the draws at or past it.
            let mut past = [i32x16::splat(simd, 0); FEW];
            for (keys, chosen) in
                keys.as_chunks::<{ 2 * LANES }>().0.iter().zip(chosen.as_chunks_mut::<{ 2 * LANES }>().0)
            {
                let low = (u32x16::from_slice(simd, &keys[..LANES]) >> 8).cast_signed();
                let high = (u32x16::from_slice(simd, &keys[LANES..]) >> 8).cast_signed();
                let (zero, minus_one) = (i32x16::splat(simd, 0), i32x16::splat(simd, -1));
                let (mut low_choice, mut high_choice) = (zero, zero);
                for (&bound, past) in self.bounds[..self.generators - 1].iter().zip(&mut past) {
                    let low = low.simd_gt(bound as i32 - 1).select(minus_one, zero);
                    let high = high.simd_gt(bound as i32 - 1).select(minus_one, zero);
                    (low_choice, high_choice, *past) =
                        (low_choice - low, high_choice - high, *past + low + high);
                }
                low_choice.cast_unsigned().store_slice(&mut chosen[..LANES]);
                high_choice.cast_unsigned().store_slice(&mut chosen[LANES..]);
            }
            let mut at_or_past = keys.len() as u32;
            for (count, past) in counts.iter_mut().zip(past) {
                let past = past.to_array().iter().sum::<i32>().unsigned_abs();
                (*count, at_or_past) = (at_or_past - past, past);
            }
            return;
        }
        counts.fill(0);
        for (chosen, key) in chosen.iter_mut().zip(keys) {
            let row = if has_transitions { *chosen as usize } else { 0 };
            let mut generator =
                usize::from(self.guide[(row << GUIDE_BITS) + (key >> (32 - GUIDE_BITS)) as usize]);
            while key >> 8 >= self.bounds[row * self.generators + generator] {
                generator += 1;
            }
            *chosen = generator as u32;
            counts[generator] += 1;
        }
    }
}
