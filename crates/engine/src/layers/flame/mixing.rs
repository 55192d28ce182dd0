//! How many steps a chain needs to forget where it started: its point, its colour and its generator.

use bevy_math::DVec2;

use super::sampler::Coloring;
use super::{ChaosGame, chooser};
use crate::plan::{FARTHEST, random};

/// Pairs of points that are followed, and for how many steps. It is run for every picture of a moving flame.
const PAIRS: u32 = 8;
const STEPS: u32 = 24;
/// With more generators, transitions take too long to follow, and are taken to be quick.
const MOST_FOLLOWED: usize = 256;

impl ChaosGame {
    /// The steps after which `tolerance` of a chain's start is left.
    pub fn mixing_steps(&self, block: &[f32], tolerance: f64) -> u32 {
        if self.largest_opacity(block) <= 0.0 {
            return 0;
        }
        let chances = chooser::chances(self, block);
        let (point_rate, color_rate) = self.rates(block, &chances);
        // A colour that never changes has nothing to forget, and one is seen less exactly than a place.
        let color = if color_rate > 0.0 { -(10.0 * tolerance).min(0.1).ln() / color_rate } else { 0.0 };
        (-tolerance.ln() / point_rate).max(color).max(transition_steps(&chances, tolerance)) as u32
    }

    /// The mean logarithm of the factor by which a step changes the distance between two close points, and
    /// that between two colours. Points that are driven apart mix too, so only its size counts.
    fn rates(&self, block: &[f32], chances: &[Vec<f64>]) -> (f64, f64) {
        const GAP: f64 = 1e-6;
        /// No one step counts for more than this, or a rare collapse would hide a long, slow stretch.
        const LARGEST_STEP: f64 = 2.0;
        let (mut growth, mut kept_color) = (0.0, 0.0);
        for pair in 0..PAIRS {
            let stream = random::chain(0, pair);
            let start = |key: u32| DVec2::from(random::start(key).map(f64::from));
            let (mut point, mut gap, mut generator) =
                (start(random::key(stream, 0)), GAP * DVec2::X, pair as usize);
            for key in (1..=STEPS).map(|step| random::key(stream, step)) {
                let mut left = f64::from(random::unit(key));
                let is_chosen = |chance: &f64| {
                    left -= chance;
                    left < 0.0
                };
                generator = chances[generator % chances.len()].iter().position(is_chosen).unwrap_or(0);
                let [moved, beside] = [point, point + gap]
                    .map(|from| self.apply(block, generator, from, |n| random::draw(key, n)));
                let factor = (moved.distance(beside) / GAP).ln();
                growth +=
                    if factor.is_nan() { -LARGEST_STEP } else { factor.clamp(-LARGEST_STEP, LARGEST_STEP) };
                gap = GAP * (beside - moved).normalize_or(DVec2::X);
                point =
                    if moved.abs().cmplt(DVec2::splat(FARTHEST.into())).all() { moved } else { start(key) };
                let speed = Coloring::new(self, block, self.generators[generator].offset).speed;
                kept_color += f64::from(1.0 - speed).abs();
            }
        }
        let steps = f64::from(PAIRS * STEPS);
        ((growth / steps).abs(), -(kept_color / steps).ln())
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
