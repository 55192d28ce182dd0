//! Samples a sketch, and finds the square that shows it.

use bevy_math::{Affine2, Vec2};

use super::parts::View;
use crate::chaos_game::{CloudSample, cloud::points};
use crate::error::Result;
use crate::jobs::chaos_game;
use crate::model::{Flame, Palette};
use crate::plan::Chains;
use crate::variation::Variations;

/// Enough to tell filaments from fog in a small picture.
pub const SAMPLES: u64 = 1 << 18;
/// Long enough for a generator that shrinks by 3% a step to settle.
const WARM_UP: u32 = 128;
const CHAIN_LENGTH: u32 = 512;
/// One sample in so many is enough to find the frame. It is odd, so that every chain has a say.
const STRIDE: usize = 17;
/// The share of the samples that may lie past each edge of the frame.
const CUT_OFF: f32 = 0.001;
/// However long a flame's tail, the frame is at most this many times as large as that of its body, which
/// leaves this share of the samples past each edge.
const LONGEST_TAIL: f32 = 2.2;
const PAST_THE_BODY: f32 = 0.08;
const MARGIN: f32 = 1.08;
const CLOSE_MARGIN: f32 = 1.45;
/// A flame that is smaller than this, beside its distance from the origin, is a dot to an `f32`.
const SMALLEST: f32 = 1e-3;

/// Samples of a flame. The red of each is its position in the palette.
pub fn sample(flame: &Flame, variations: &Variations) -> Result<Vec<CloudSample>> {
    const STEPS: usize = 256;
    let mut flame = flame.clone();
    flame.palette = Some(Palette::new((0..STEPS).map(|step| [step as f32 / (STEPS - 1) as f32; 3])));
    let (game, block) = chaos_game(flame, variations)?;
    Ok(points(&game, &block, Chains::new(0, SAMPLES, WARM_UP, CHAIN_LENGTH)))
}

/// The value that this share of `values` is below. It reorders them.
pub fn quantile(values: &mut [f32], share: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f32) as usize, f32::total_cmp).1
}

/// The box that leaves this share of the samples past each edge, as its least and its greatest corner.
fn bounds(samples: &[CloudSample], share: f32) -> [Vec2; 2] {
    let mut axes: [Vec<f32>; 2] =
        [0, 1].map(|axis| samples.iter().step_by(STRIDE).map(|sample| sample.point[axis]).collect());
    [share, 1.0 - share].map(|share| Vec2::from(axes.each_mut().map(|values| quantile(values, share))))
}

/// What takes the view to picture space, unless the flame is a dot.
pub fn frame(samples: &[CloudSample], view: View) -> Option<Affine2> {
    let (centre, radius) = match view {
        View::Radius(radius) => (Vec2::ZERO, radius),
        View::Close => {
            let [low, high] = bounds(samples, PAST_THE_BODY);
            (Vec2::ZERO, CLOSE_MARGIN * high.max(-low).max_element())
        }
        View::Whole | View::Centred => {
            let [body_low, body_high] = bounds(samples, PAST_THE_BODY);
            let middle = body_low.midpoint(body_high);
            let reach = LONGEST_TAIL * (body_high - middle).max_element();
            let [low, high] =
                bounds(samples, CUT_OFF).map(|corner| corner.max(middle - reach).min(middle + reach));
            let centre = if view == View::Whole { low.midpoint(high) } else { Vec2::ZERO };
            (centre, MARGIN * (high - centre).max(centre - low).max_element())
        }
    };
    (radius > SMALLEST * centre.length().max(1.0))
        .then(|| Affine2::from_scale(Vec2::splat(radius.recip())) * Affine2::from_translation(-centre))
}
