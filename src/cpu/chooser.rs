//! Picks each step's generator: the first whose cumulative share of the weight is above a draw.

use crate::plan::layout::LOG_WEIGHT;
use crate::plan::{DRAWS, GUIDE_BITS, Layer};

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

impl Chooser {
    pub fn new(layer: &Layer, block: &[f32]) -> Self {
        let generators = layer.generators.len();
        let log_weights = || layer.generators.iter().map(|slot| block[(slot.offset + LOG_WEIGHT) as usize]);
        let largest = log_weights().fold(f32::MIN, f32::max);
        let weights: Vec<f32> = log_weights().map(|log| (log - largest).exp()).collect();
        let rows: Vec<Vec<f32>> = match layer.transitions {
            None => vec![weights.clone()],
            Some(at) => {
                let matrix = block[at as usize..].chunks(generators).take(generators);
                let row = |factors: &[f32]| {
                    factors.iter().zip(&weights).map(|(factor, weight)| factor * weight).collect::<Vec<f32>>()
                };
                // A generator with nowhere to go is followed by any.
                matrix
                    .map(row)
                    .map(|row| if row.iter().any(|&weight| weight > 0.0) { row } else { weights.clone() })
                    .collect()
            }
        };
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
    pub fn choose(&self, keys: &[u32], chosen: &mut [u32], counts: &mut [u32]) {
        let has_transitions = self.bounds.len() > self.generators;
        if !has_transitions && self.generators <= FEW {
            chosen.fill(0);
            let mut at_or_past = keys.len() as u32;
            for (&bound, count) in self.bounds.iter().zip(counts) {
                let mut past = 0;
                for (chosen, key) in chosen.iter_mut().zip(keys) {
                    let is_past = u32::from((key >> 8) as i32 >= bound as i32);
                    *chosen += is_past;
                    past += is_past;
                }
                *count = at_or_past - past;
                at_or_past = past;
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
