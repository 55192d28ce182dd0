//! Tells a flame that is worth a look from a blob, fog, dust or a few lines.

use super::exposure::{Pixel, Preview, SIDE};

/// Pixels on a side of a block, for the measure of form.
const BLOCK: usize = 6;

fn deviation(values: &[f32]) -> f32 {
    let count = values.len().max(1) as f32;
    let mean = values.iter().sum::<f32>() / count;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / count).sqrt()
}

/// 0 at `poor` and 1 at `good`, with a straight line between. It never quite reaches 0, so that even poor
/// flames have an order.
fn ramp(value: f32, poor: f32, good: f32) -> f32 {
    ((value - poor) / (good - poor)).clamp(0.01, 1.0)
}

/// From 0 to 1. A flame must do well by every measure. The bounds were set by a model, from contact sheets.
pub fn score(preview: &Preview) -> f32 {
    let positions: Vec<f32> =
        preview.pixels.iter().filter(|pixel| pixel.is_lit()).map(Pixel::position).collect();
    let halves: [Vec<f32>; 2] = [0, 1]
        .map(|half| preview.pixels.iter().map(|pixel| preview.opacity(2.0 * pixel.halves[half])).collect());
    let mut blocks = vec![0.0; (SIDE / BLOCK).pow(2)];
    let mut agreement = 0.0;
    for (y, x) in (0..SIDE).flat_map(|y| (0..SIDE).map(move |x| (y, x))) {
        let at = y * SIDE + x;
        blocks[y / BLOCK * (SIDE / BLOCK) + x / BLOCK] += halves[0][at] / (BLOCK * BLOCK) as f32;
        if [x, y].iter().all(|place| (1..SIDE - 1).contains(place)) {
            // The noise of the two halves is independent, so it drops out of the sum of these products.
            let [first, second] = halves.each_ref().map(|half| {
                half[at] - 0.25 * (half[at - 1] + half[at + 1] + half[at - SIDE] + half[at + SIDE])
            });
            agreement += first * second;
        }
    }
    // The share of the pixels that are lit. Dust, dots and lone lines have little.
    let coverage = ramp(positions.len() as f32 / preview.pixels.len() as f32, 0.1, 0.33);
    // How much a lit pixel's opacity differs from its neighbours', noise apart. Blobs and fog have little.
    let detail = ramp((agreement.max(0.0) / positions.len().max(1) as f32).sqrt(), 0.06, 0.155);
    // The standard deviation of opacity among large blocks. An even texture has little.
    let form = ramp(deviation(&blocks), 0.06, 0.18);
    // The standard deviation of the palette position among lit pixels.
    let color = ramp(deviation(&positions), 0.01, 0.1);
    // The share of the samples that are in the frame. With few, a picture is grainy.
    let in_view = ramp(preview.in_view, 0.1, 0.5);
    coverage * detail * form * color * in_view
}
