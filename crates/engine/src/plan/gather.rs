//! What happens to a layer's bins before flam3's tone takes their logarithm: layers that add up are summed,
//! and JWildfire's antialiasing moves some samples to bins nearby.
//!
//! ```text
//! gathered[to] = Σ_layers Σ_from factors · part(from → to) · totals[from]
//! ```
//!
//! A bin's samples move whole, as the logarithm would brighten a lone sample that was spread thin. Of `m` of
//! them, `⌊m·Cₖ₊₁ + u⌋ − ⌊m·Cₖ + u⌋` go to neighbour `k`, where `C` is the cumulative chance, and `u` is a
//! random number that belongs to the bin. So none is lost, and tiles agree.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use bevy_math::{IVec2, UVec2, Vec2};

use super::random;
use crate::model::{Flam3Tone, Flame, Tone};

/// One layer's part in the histogram that is painted.
#[derive(Clone, Debug, PartialEq)]
pub struct Gather {
    /// The factor on all five sums of a bin, and a further one on red, green and blue.
    pub density: f32,
    pub color_gain: f32,
    /// Whether the layer above has gathered into the same histogram. Layers gather from the top down.
    pub has_above: bool,
    /// Whether it leaves the painting to the layer below.
    pub has_below: bool,
    /// The least `m`. A warp has no samples, and moves fine parts so as to get no grain.
    pub least_parts: f32,
    pub scatter: Scatter,
}

/// Where the samples of a bin go.
#[derive(Clone, Debug, PartialEq)]
pub struct Scatter {
    /// How many bins it reaches to each side.
    pub reach: u32,
    /// From 0 to 1, over the bins of that square, row by row.
    pub cumulative: Arc<[f32]>,
}

impl Scatter {
    const LONGEST_REACH: f32 = 8.0;
    /// A sample moves by `exp(radius · s) − 1` bins, where `s²` is exponential. Under 0.1% have a larger `s`.
    const LARGEST_S: f32 = 2.7;

    pub fn none() -> Self {
        Self { reach: 0, cumulative: [0.0, 1.0].into() }
    }

    pub fn new(tone: &Flam3Tone) -> Self {
        const RINGS: u32 = 48;
        const SPOKES: u32 = 32;
        let (amount, radius) = (tone.antialias_amount.min(1.0), tone.antialias_radius);
        if amount <= 0.0 || radius <= 0.0 {
            return Self::none();
        }
        let reach = (radius * Self::LARGEST_S).exp_m1().ceil().min(Self::LONGEST_REACH);
        let side = 2 * reach as usize + 1;
        let mut chances = vec![0.0; side * side];
        let s = |ring: f32| Self::LARGEST_S * ring / RINGS as f32;
        for ring in (0..RINGS).map(|ring| ring as f32) {
            let chance = amount * ((-s(ring).powi(2)).exp() - (-s(ring + 1.0).powi(2)).exp()) / SPOKES as f32;
            let distance = (radius * s(ring + 0.5)).exp_m1().min(reach);
            for spoke in 0..SPOKES {
                let to = reach + distance * Vec2::from_angle(TAU * (spoke as f32 + 0.5) / SPOKES as f32);
                // The sample may have been anywhere in its bin.
                for corner in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|step| to.floor() + step) {
                    let bin = corner.as_uvec2().min(UVec2::splat(side as u32 - 1));
                    chances[bin.y as usize * side + bin.x as usize] +=
                        chance * (1.0 - (to - corner).abs()).element_product();
                }
            }
        }
        chances[side * side / 2] += 1.0 - chances.iter().sum::<f32>();
        let mut cumulative = vec![0.0_f32];
        for chance in &chances[..side * side - 1] {
            cumulative.push((cumulative[cumulative.len() - 1] + chance).min(1.0));
        }
        cumulative.push(1.0);
        Self { reach: reach as u32, cumulative: cumulative.into() }
    }

    /// The `u` of a bin of the whole picture. It stays clear of 1, so that adding it never rounds up.
    pub fn offset(bin: IVec2) -> f32 {
        (random::mix((bin.x as u32).wrapping_add(random::mix(bin.y as u32))) >> 22) as f32 / 1024.0
    }
}

impl Gather {
    /// For a layer that has its histogram to itself.
    pub fn alone(scatter: Scatter) -> Self {
        Self { density: 1.0, color_gain: 1.0, has_above: false, has_below: false, least_parts: 1.0, scatter }
    }

    /// The part of layer number `layer`, unless its totals can be painted as they are.
    pub fn new(flames: &[Flame], layer: usize, scatter: Scatter) -> Option<Self> {
        let (own, group) = (flames[layer].contribution, adding_up(flames, layer));
        let sampled = flames[group.clone()].iter().filter(|flame| !flame.generators.is_empty());
        let shares: f32 = sampled.map(|flame| flame.contribution.share).sum();
        let gather = Self {
            density: if shares > 0.0 { own.density * (own.share / shares).min(1.0) } else { 0.0 },
            color_gain: own.color_gain,
            has_above: layer + 1 < group.end,
            has_below: layer > group.start,
            ..Self::alone(scatter)
        };
        (can_add_up(&flames[layer]) && gather != Self::alone(Scatter::none())).then_some(gather)
    }
}

fn can_add_up(flame: &Flame) -> bool {
    matches!(flame.tone, Tone::Flam3(_)) && flame.figure.is_none()
}

/// The layers that share a histogram with this one, itself included.
pub fn adding_up(flames: &[Flame], layer: usize) -> Range<usize> {
    let adds = |upper: usize| {
        flames[upper].contribution.adds_to_below
            && can_add_up(&flames[upper])
            && can_add_up(&flames[upper - 1])
    };
    let start = (1..=layer).rev().find(|&upper| !adds(upper)).unwrap_or(0);
    start..(layer + 1..flames.len()).find(|&upper| !adds(upper)).unwrap_or(flames.len())
}
