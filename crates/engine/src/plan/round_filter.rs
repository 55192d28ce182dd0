//! JWildfire's spatial filter. It has flam3's shapes, but takes them by the distance from the centre.

use std::sync::Arc;

use bevy_math::UVec2;

use super::filter::profile;
use crate::model::{FilterShape, Flam3Tone};

/// A kernel that is wider than this is applied one axis at a time, which is far cheaper and nearly the same.
const MOST_SIDE: usize = 25;
/// With a shape that sharpens, opacity is filtered by a Gaussian of this radius, in pixels.
const OPACITY_RADIUS: f32 = 0.75;

pub struct RoundFilter {
    /// The sums of the kernel's columns, which blur a straight edge just as it does.
    pub taps: Vec<f32>,
    /// Row by row, the weights of colour and of opacity.
    pub weights: Option<Arc<[[f32; 2]]>>,
    /// How far it moves the picture right and down, in bins, and how much it scales it about its centre.
    pub shift: f32,
    pub magnification: f32,
}

#[derive(Clone, Copy)]
struct Kernel {
    shape: fn(f32) -> f32,
    /// In bins to each side, and the step in the shape's argument from one bin to the next.
    reach: i32,
    spacing: f32,
}

impl Kernel {
    /// It spans a whole number of bins.
    fn new(shape: FilterShape, radius_in_bins: f32) -> Self {
        let (support, shape) = profile(shape);
        let width = (2.0 * support * radius_in_bins) as i32;
        Self { shape, reach: (width + 1) / 2, spacing: 2.0 * support / width.max(1) as f32 }
    }

    /// Over a square of this side, with its centre at `(centre, centre)`. They sum to 1.
    fn weights(self, side: i32, centre: i32) -> Vec<f32> {
        let weight = |index: i32| {
            let (x, y) = (index % side - centre, index / side - centre);
            let is_inside = x.abs().max(y.abs()) <= self.reach;
            if is_inside { (self.shape)(self.spacing * (x as f32).hypot(y as f32)) } else { 0.0 }
        };
        let weights: Vec<f32> = (0..side * side).map(weight).collect();
        let sum: f32 = weights.iter().sum();
        weights.iter().map(|weight| weight / sum).collect()
    }
}

fn sharpens(shape: FilterShape) -> bool {
    use FilterShape::{Blackman, CatmullRom, Hamming, Hanning, Lanczos2, Lanczos3, Mitchell, MitchellSmooth};
    matches!(
        shape,
        Blackman | CatmullRom | Hamming | Hanning | Lanczos2 | Lanczos3 | Mitchell | MitchellSmooth
    )
}

impl RoundFilter {
    pub fn new(tone: &Flam3Tone, picture: UVec2) -> Self {
        let bins = tone.supersample as f32;
        let color = Kernel::new(tone.filter_shape, tone.filter_radius * bins);
        if color.reach == 0 {
            // A pixel is the mean of its bins, which in JWildfire are centred on whole numbers.
            let taps = vec![bins.recip(); tone.supersample as usize];
            return Self { taps, weights: None, shift: 0.5, magnification: 1.0 };
        }
        let opacity = if sharpens(tone.filter_shape) {
            Kernel::new(FilterShape::Gaussian, OPACITY_RADIUS * bins)
        } else {
            color
        };
        // Taps must lie evenly about the pixel's centre, so an even number of bins needs one more.
        let (reach, padding) =
            (color.reach.max(opacity.reach), i32::from(tone.supersample.is_multiple_of(2)));
        let side = 2 * reach + 1 + padding;
        let (of_color, of_opacity) = (color.weights(side, reach), opacity.weights(side, reach));
        // JWildfire adds a border of so many bins to its histogram, but of as many pixels to its view.
        let border = ((2 * color.reach + 1 - tone.supersample as i32).max(0) / 2) as f32;
        let mean_side = 0.5 * picture.element_sum() as f32;
        Self {
            taps: of_color.chunks(side as usize).map(|row| row.iter().sum()).collect(),
            weights: (side as usize <= MOST_SIDE)
                .then(|| of_color.iter().zip(of_opacity).map(|(&color, opacity)| [color, opacity]).collect()),
            // It centres the kernel one bin in from the pixel's corner.
            shift: 0.5 * (bins - padding as f32) - 1.0,
            magnification: (mean_side + 2.0 * border / bins) / (mean_side + 2.0 * border),
        }
    }
}
