//! How many steps a chain needs to forget where it started: its point, its colour and its generator.

use bevy_math::DVec2;

use super::sampler::Coloring;
use super::{ChaosGame, chooser};
use crate::math::weighted_index;
use crate::plan::{FARTHEST, Mixing, random};

/// Pairs of points that are followed, and for how many steps. It is run for every picture of a moving flame.
const PAIRS: u32 = 8;
const STEPS: u32 = 24;
/// With more generators, transitions take too long to follow, and are taken to be quick.
const MOST_FOLLOWED: usize = 256;
/// About one chain in a thousand lags behind the mean by more than so many standard deviations.
const LAG: f64 = 3.0;

/// The logarithms of the factors by which one step changes a distance.
struct Rates {
    /// Between two close points: the mean, and the standard deviation of a sum of `n` steps over `√n`.
    growth: f64,
    deviation: f64,
    /// Between two colours.
    color: f64,
}

impl ChaosGame {
    /// The steps after which `tolerance` of a chain's start is left.
    pub fn mixing_steps(&self, block: &[f32], tolerance: f64) -> Mixing {
        if self.largest_opacity(block) <= 0.0 {
            return Mixing::default();
        }
        let chances = chooser::chances(self, block);
        let Rates { growth, deviation, color } = self.rates(block, &chances);
        // A colour that never changes has nothing to forget, and one is seen less exactly than a place.
        let color = if color < 0.0 { (10.0 * tolerance).min(0.1).ln() / color } else { 0.0 };
        // Points that are driven apart mix too, so only the size of the growth counts.
        let (rate, needed) = (growth.abs(), -tolerance.ln());
        let usual = (needed / rate).max(color).max(transition_steps(&chances, tolerance)) as u32;
        // The √n for which n · rate − LAG · deviation · √n = needed. Points that are driven apart have no thin
        // attractor to lag behind.
        let lag = if growth < 0.0 { 0.5 * LAG * deviation / rate } else { 0.0 };
        let root = lag + (lag * lag + needed / rate).sqrt();
        Mixing { usual, slowest: usual.max((root * root) as u32) }
    }

    fn rates(&self, block: &[f32], chances: &[Vec<f64>]) -> Rates {
        const GAP: f64 = 1e-6;
        /// No one step counts for more than this, or a rare collapse would hide a long, slow stretch.
        const LARGEST_STEP: f64 = 2.0;
        let (mut growths, mut kept_color) = ([0.0; PAIRS as usize], 0.0);
        for (growth, pair) in growths.iter_mut().zip(0..) {
            let stream = random::chain(0, pair);
            let start = |key: u32| DVec2::from(random::start(key).map(f64::from));
            let (mut point, mut gap, mut generator) =
                (start(random::key(stream, 0)), GAP * DVec2::X, pair as usize);
            for key in (1..=STEPS).map(|step| random::key(stream, step)) {
                let row = chances[generator % chances.len()].iter().copied();
                generator = weighted_index(row, random::unit(key).into()).unwrap_or(0);
                let [moved, beside] = [point, point + gap]
                    .map(|from| self.apply(block, generator, from, |n| random::draw(key, n)));
                let factor = (moved.distance(beside) / GAP).ln();
                *growth +=
                    if factor.is_nan() { -LARGEST_STEP } else { factor.clamp(-LARGEST_STEP, LARGEST_STEP) };
                gap = GAP * (beside - moved).normalize_or(DVec2::X);
                point =
                    if moved.abs().cmplt(DVec2::splat(FARTHEST.into())).all() { moved } else { start(key) };
                let speed = Coloring::new(self, block, self.generators[generator].offset).speed;
                kept_color += f64::from(1.0 - speed).abs();
            }
        }
        let steps = f64::from(PAIRS * STEPS);
        let growth = growths.iter().sum::<f64>() / steps;
        // Whole runs are compared, and not single steps, as most of what one step stretches the next takes back.
        let squares: f64 = growths.iter().map(|own| (own - f64::from(STEPS) * growth).powi(2)).sum();
        Rates {
            growth,
            deviation: (squares / f64::from((PAIRS - 1) * STEPS)).sqrt(),
            color: (kept_color / steps).ln(),
        }
    }
}

/// The steps until the generators have their long-run shares, from even ones, by how fast they approach them.
fn transition_steps(chances: &[Vec<f64>], tolerance: f64) -> f64 {
    /// Shares are compared across so many steps, which hides cycles of 2, 3, 4 and 6 generators.
    const STRIDE: usize = 12;
    if !(2..=MOST_FOLLOWED).contains(&chances.len()) {
        return 0.0;
    }
    let mut shares = vec![1.0 / chances.len() as f64; chances.len()];
    let [_, early, late] = [(); 3].map(|()| {
        let before = shares.clone();
        (0..STRIDE).for_each(|_| shares = chooser::next_shares(chances, &shares));
        shares.iter().zip(before).map(|(now, before)| (now - before).abs()).sum::<f64>()
    });
    // Changes that fall by this ratio in each stride add up to the distance that is left.
    let ratio = (late / early).min(1.0 - 1e-6);
    let distance = late / (1.0 - ratio);
    if late < 1e-9 || distance < tolerance {
        return 0.0;
    }
    STRIDE as f64 * (2.0 + (tolerance / distance).ln() / ratio.ln())
}
