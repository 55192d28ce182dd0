//! The kernels that spread a bin over pixels: the paper's splat, and flam3's two filters.

use std::f32::consts::{LOG10_E, PI};

use bevy_math::FloatExt;

use crate::model::{FilterShape, Flam3Tone};

/// Bins on a side of a pixel while learning. A sample is binned once and the bins are convolved,
/// which costs one write a sample where the splat as written costs nine.
pub const SPLAT_OVERSAMPLE: u32 = 2;

/// How far each bin that reaches a pixel lies from its centre, in pixels.
fn splat_offsets(oversample: u32) -> impl Iterator<Item = f32> {
    (0..3 * oversample).map(move |bin| (bin as f32 + 0.5) / oversample as f32 - 1.5)
}

fn gaussian(d: f32) -> f32 {
    (-2.0 * d * d).exp()
}

/// The paper's `exp(-2d²)` on 3×3 pixels, along one axis.
pub fn splat_taps(oversample: u32) -> Vec<f32> {
    splat_offsets(oversample).map(gaussian).collect()
}

/// Taps in these proportions, with the total of the splat's.
fn like_splat<const N: usize>(taps: [f32; N]) -> Vec<f32> {
    let scale = splat_taps(1).iter().sum::<f32>() / taps.iter().sum::<f32>();
    taps.map(|tap| scale * tap).into()
}

/// The splat, widened by a `share` from 0 to 1. At 1 it halves the grain of a picture.
pub fn smoothing_taps(share: f32) -> Vec<f32> {
    let (near, far) = (gaussian(1.0).lerp(0.5, share), share / 12.0);
    like_splat([far, near, 1.0, near, far])
}

/// The splat, narrowed by a `share` from 0 to 1. At 1 it brings warps of learned flames nearest to their
/// sampled pictures.
pub fn sharpened_taps(share: f32) -> Vec<f32> {
    let near = gaussian(1.0).lerp(0.1, share);
    like_splat([near, 1.0, near])
}

/// The derivative of each of the learning taps by the sample's position, in pixels.
pub fn splat_slopes() -> Vec<f32> {
    splat_offsets(SPLAT_OVERSAMPLE).map(|d| -4.0 * d * gaussian(d)).collect()
}

/// flam3's spatial filter along one axis, centred on the pixel and summing to 1.
pub fn flam3_taps(tone: &Flam3Tone) -> Vec<f32> {
    let (support, shape) = profile(tone.filter_shape);
    let bins_in_radius = tone.filter_radius * tone.supersample as f32;
    let mut count = (2.0 * support * bins_in_radius) as u32 + 1;
    count += (count + tone.supersample) % 2;
    let bins_in_radius = if bins_in_radius > 0.0 { bins_in_radius } else { 0.5 * count as f32 };
    let taps: Vec<f32> = (0..count)
        .map(|tap| shape(((tap as f32 + 0.5 - 0.5 * count as f32) / bins_in_radius).abs()))
        .collect();
    let sum: f32 = taps.iter().sum();
    // A filter so narrow that it misses every bin's centre takes its bins equally.
    taps.iter().map(|tap| if sum.abs() > 1e-20 { tap / sum } else { (count as f32).recip() }).collect()
}

/// JWildfire's kernel, which falls from 1 to 0 as `x^(power / ln 10)` rises to a half.
fn sine_pow(power: f32, x: f32) -> f32 {
    (4.0 * x.powf(power * LOG10_E) - 1.0).min(1.0).acos() / PI
}

fn sinc(x: f32) -> f32 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// Mitchell and Netravali's family of cubics.
fn cubic(b: f32, c: f32, x: f32) -> f32 {
    let coefficients = match x {
        ..1.0 => [12.0 - 9.0 * b - 6.0 * c, 12.0 * b + 6.0 * c - 18.0, 0.0, 6.0 - 2.0 * b],
        ..2.0 => [-b - 6.0 * c, 6.0 * b + 30.0 * c, -12.0 * b - 48.0 * c, 8.0 * b + 24.0 * c],
        _ => [0.0; 4],
    };
    coefficients.iter().fold(0.0, |sum, coefficient| sum * x + coefficient) / 6.0
}

/// flam3 applies the Lanczos window twice.
fn lanczos(lobes: f32, x: f32) -> f32 {
    if x < lobes { sinc(x) * sinc(x / lobes).powi(2) } else { 0.0 }
}

/// A filter's support, and its value at a distance.
pub(super) fn profile(shape: FilterShape) -> (f32, fn(f32) -> f32) {
    match shape {
        FilterShape::Gaussian => (1.5, gaussian),
        FilterShape::Hermite => (1.0, |x| cubic(0.0, 0.0, x)),
        FilterShape::Box => (0.5, |x| f32::from(x <= 0.5)),
        FilterShape::Triangle => (1.0, |x| (1.0 - x).max(0.0)),
        FilterShape::Bell | FilterShape::Quadratic => {
            (1.5, |x| if x < 0.5 { 0.75 - x * x } else { 0.5 * (1.5 - x).max(0.0).powi(2) })
        }
        FilterShape::BSpline => (2.0, |x| cubic(1.0, 0.0, x)),
        FilterShape::Mitchell => (2.0, |x| cubic(1.0 / 3.0, 1.0 / 3.0, x)),
        FilterShape::MitchellSmooth => (2.0, |x| cubic(0.42, 0.29, x)),
        FilterShape::SinePow5 => (1.0, |x| sine_pow(5.0, x)),
        FilterShape::SinePow10 => (1.0, |x| sine_pow(10.0, x)),
        FilterShape::SinePow15 => (1.0, |x| sine_pow(15.0, x)),
        FilterShape::CatmullRom => (2.0, |x| cubic(0.0, 0.5, x)),
        FilterShape::Blackman => {
            (1.0, |x| sinc(x) * (0.42 + 0.5 * (PI * x).cos() + 0.08 * (2.0 * PI * x).cos()))
        }
        FilterShape::Hanning => (1.0, |x| sinc(x) * (0.5 + 0.5 * (PI * x).cos())),
        FilterShape::Hamming => (1.0, |x| sinc(x) * (0.54 + 0.46 * (PI * x).cos())),
        FilterShape::Lanczos3 => (3.0, |x| lanczos(3.0, x)),
        FilterShape::Lanczos2 => (2.0, |x| lanczos(2.0, x)),
    }
}

/// flam3's density estimation: a bin with `n` samples about it is spread over a disc of radius
/// `h = max(h_max / ⌈n⌉^curve, h_min)`, with weights `exp(-4.5 d²/h²)` that sum to 1.
///
/// As in flam3, they sum to less where `h` is a whole number below `h_max`. The usual `h_min` is 1 bin, and
/// so dense bins keep 95.7% of their level.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimator {
    /// `n` is counted over the bins within this many of the bin...
    pub neighbours: u32,
    /// ...and scaled by this, to the area of one pixel.
    pub count_scale: f32,
    /// The kernel for `n` is number `round(steepness · ln ⌈n⌉)`, or the last.
    pub steepness: f32,
    /// The radius in bins, and the factor on the weights.
    pub kernels: Vec<[f32; 2]>,
}

impl Estimator {
    /// Successive kernels differ by this much in the logarithm of their radius.
    const RADIUS_STEP: f32 = 0.01;
    /// Taken from a count before it is rounded up, as fixed point leaves it a little off whole.
    pub const COUNT_SLACK: f32 = 0.02;

    pub fn new(tone: &Flam3Tone) -> Option<Self> {
        let bins = tone.supersample as f32;
        let largest = tone.estimator_radius * bins + 1.0;
        let least = (tone.estimator_minimum * bins + 1.0).min(largest);
        let kernel = |step: u32| {
            let radius = (largest * (-Self::RADIUS_STEP * step as f32).exp()).max(least);
            // The sum also counts the bins straight across and down at exactly the radius, which get nothing.
            let reach = (radius as i32).min(Self::reach_of(largest));
            let row = |dy: i32| (-reach..=reach).map(|dx| Self::weight(radius, dx, dy)).sum::<f32>();
            [radius, (-reach..=reach).map(row).sum::<f32>().recip()]
        };
        let neighbours = tone.supersample / 2;
        (tone.estimator_radius > 0.0).then(|| Self {
            neighbours,
            count_scale: (bins / (2 * neighbours + 1) as f32).powi(2),
            steepness: tone.estimator_curve / Self::RADIUS_STEP,
            kernels: (0..=((largest / least).ln() / Self::RADIUS_STEP).ceil() as u32).map(kernel).collect(),
        })
    }

    /// The index of the kernel for a bin with so many samples about it.
    #[inline(always)]
    pub fn kernel_for(&self, count: f32) -> usize {
        let whole = (count - Self::COUNT_SLACK).ceil().max(1.0);
        ((self.steepness * whole.ln() + 0.5) as usize).min(self.kernels.len() - 1)
    }

    /// How many bins a kernel reaches to each side.
    pub fn reach_of(radius: f32) -> i32 {
        radius.ceil() as i32 - 1
    }

    pub fn weight(radius: f32, dx: i32, dy: i32) -> f32 {
        let share = (dx * dx + dy * dy) as f32 / (radius * radius);
        if share <= 1.0 { (-4.5 * share).exp() } else { 0.0 }
    }

    /// How far from a bin the samples that affect it can lie.
    pub fn reach(&self) -> u32 {
        Self::reach_of(self.kernels[0][0]) as u32 + self.neighbours
    }
}
