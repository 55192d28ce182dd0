//! Finds the part of a flame that makes a good motif, and refuses a flame that has none.

use bevy_math::{Affine2, Vec2};

use crate::chaos_game::{CloudSample, cloud::points};
use crate::error::{Result, ensure, excerpt};
use crate::jobs::chaos_game;
use crate::math::weighted_quantile;
use crate::model::Flame;
use crate::plan::Chains;
use crate::variation::Variations;

const SAMPLES: u64 = 1 << 15;
/// Long enough for a flame that shrinks to a point to get there.
const WARM_UP: u32 = 200;
/// The share of the light that the frame's radius holds.
const HELD_LIGHT: f32 = 0.85;
/// A flame that fills the plane has no edge of its own, and the artist's camera says what matters of
/// it. So only samples within this radius of that view count, if at least this share of them is.
const VIEW_RADIUS: f32 = 1.2;
const LEAST_IN_VIEW: f32 = 0.1;
/// However long a flame's tail, the radius is at most this many times that which holds half the light.
const LONGEST_TAIL: f32 = 2.5;
/// A flame that is smaller than this, beside its distance from the origin, is a point to an `f32`.
const SMALLEST: f32 = 1e-5;

/// The value below which this share of the light lies.
fn quantile(samples: &[CloudSample], share: f32, value: impl Fn(Vec2) -> f32) -> f32 {
    let mut sorted: Vec<(f32, f32)> =
        samples.iter().map(|sample| (value(sample.point), sample.opacity)).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    weighted_quantile(&sorted, share).or(sorted.last().map(|&(value, _)| value)).unwrap_or(0.0)
}

/// How a flame serves as a motif.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    /// Centres it and gives it a radius of 1.
    pub frame: Affine2,
    /// The area that it then covers, were its light spread evenly. For a disc it is 3.7.
    pub area: f32,
}

/// `1 / ∫ density²`, at the size of the smallest parts of a copy that the eye takes for gaps.
fn covered_area(samples: &[CloudSample], centre: Vec2, radius: f32) -> f32 {
    const CELLS: usize = 24;
    const SIDE: f32 = 3.0;
    let mut light = [[0.0_f32; CELLS]; CELLS];
    for sample in samples {
        let cell = ((sample.point - centre) / (radius * SIDE) + 0.5) * CELLS as f32;
        if cell.min_element() >= 0.0 && cell.max_element() < CELLS as f32 {
            light[cell.y as usize][cell.x as usize] += sample.opacity;
        }
    }
    let cells = light.as_flattened();
    let squares: f32 = cells.iter().map(|light| light * light).sum();
    (SIDE / CELLS as f32 * cells.iter().sum::<f32>()).powi(2) / squares.max(f32::MIN_POSITIVE)
}

/// Frames a flame with copies, starting from the frame that it has.
///
/// # Errors
/// Names a motif that draws nothing, only NaN, or a single point.
pub fn frame(flame: &Flame, variations: &Variations) -> Result<Framing> {
    let fault = |cause: &str| match flame.name.as_str() {
        "" => format!("the motif {cause}"),
        name => format!("the motif `{}` {cause}", excerpt(name)),
    };
    let camera = flame.motif.frame;
    let alone = Flame { final_affine: camera, copies: Vec::new(), ..flame.clone() };
    let (game, block) = chaos_game(alone, variations)?;
    let is_clear =
        flame.palette.is_none() && flame.generators.iter().all(|generator| generator.color.alpha <= 0.0);
    ensure(game.largest_opacity(&block) > 0.0 && !is_clear, || {
        fault("draws nothing: it needs a generator that has both weight and opacity")
    })?;
    let mut samples = points(&game, &block, Chains::new(0, SAMPLES, WARM_UP, 64));
    // Chains that fly off start again, and are seen for a while on their way out.
    ensure(samples.len() as u64 > SAMPLES / 100, || {
        fault("draws nothing: its points are NaN, infinite or hidden")
    })?;
    let is_in_view = |sample: &CloudSample| sample.point.length() < VIEW_RADIUS;
    if samples.iter().filter(|sample| is_in_view(sample)).count() as f32
        >= LEAST_IN_VIEW * samples.len() as f32
    {
        samples.retain(is_in_view);
    }
    let centre =
        Vec2::new(quantile(&samples, 0.5, |point| point.x), quantile(&samples, 0.5, |point| point.y));
    let radius_of = |share: f32| quantile(&samples, share, |point| point.distance(centre));
    let is_a_point = |radius: f32| radius <= SMALLEST * centre.length().max(1.0);
    // A flame with a bright point in it may have half of its light there.
    let tail =
        Some(radius_of(0.5)).filter(|&half| !is_a_point(half)).map_or(f32::MAX, |half| LONGEST_TAIL * half);
    let radius = radius_of(HELD_LIGHT).min(tail);
    ensure(!is_a_point(radius), || fault("is a single point"))?;
    let frame =
        Affine2::from_scale(Vec2::splat(radius.recip())) * Affine2::from_translation(-centre) * camera;
    Ok(Framing { frame, area: covered_area(&samples, centre, radius) })
}
