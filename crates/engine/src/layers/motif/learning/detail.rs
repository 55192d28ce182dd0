//! Where a target has something to see: edges, and small features such as eyes.

use bevy_math::Vec4;

use crate::learn::target::blur;
use crate::plan::Goal;

/// The long side at which detail is looked for.
pub(super) const RESOLUTION: u32 = 112;
/// Variances, in square pixels. Detail is what lies between the first two blurs: finer is only
/// texture, and coarser is what large copies can paint. The third spreads it over a small copy.
const FINE: f32 = 0.5;
const COARSE: f32 = 4.0;
const SPREAD: f32 = 1.0;
/// The subject of a picture is more often in its middle. Detail counts this much less in a corner.
const CORNER_DISCOUNT: f32 = 0.5;

/// The detail about each pixel of a goal of that size, with a mean of 1.
pub(super) fn map(goal: &Goal) -> Vec<f32> {
    // A round with a quarter in each neighbour adds a variance of a half.
    let blurred = |pixels: Vec<Vec4>, variance: f32| {
        (0..(2.0 * variance).round() as u32).fold(pixels, |pixels, _| blur(pixels, goal.size, 0.25))
    };
    let fine = blurred(goal.pixels.clone(), FINE);
    let coarse = blurred(fine.clone(), COARSE);
    let contrast = |(index, (fine, coarse)): (usize, (&Vec4, Vec4))| {
        let centrality = 1.0 - CORNER_DISCOUNT * 0.5 * goal.position(index).length_squared();
        Vec4::splat(centrality * fine.distance(coarse))
    };
    let contrast = blurred(fine.iter().zip(coarse).enumerate().map(contrast).collect(), SPREAD);
    let mean: f32 = contrast.iter().zip(&goal.weights).map(|(contrast, weight)| contrast.x * weight).sum();
    // The addend gives a blank picture the same detail all over.
    contrast.into_iter().map(|contrast| (contrast.x + 1e-4) / (mean + 1e-4)).collect()
}
