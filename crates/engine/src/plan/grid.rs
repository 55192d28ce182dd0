//! The bins in which one layer's samples are counted, and how they lie over the picture.

use std::sync::Arc;

use bevy_math::{UVec2, Vec2};

use super::filter::{self, Estimator, SPLAT_OVERSAMPLE};
use super::gather::{Gather, Scatter};
use super::round_filter::RoundFilter;
use crate::model::Tone;

/// A camera of round numbers puts the edge of a gasket exactly on that of a bin. In single precision the samples that
/// crowd up to it land on it, and flam3's tone would show them as a line outside. This scale keeps them in.
const JUST_INSIDE: f32 = 1.0 - 1e-6;

/// A rectangle of pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Region {
    pub origin: UVec2,
    pub size: UVec2,
}

impl Region {
    pub fn whole(size: UVec2) -> Self {
        Self { origin: UVec2::ZERO, size }
    }

    pub fn area(self) -> usize {
        self.size.x as usize * self.size.y as usize
    }
}

/// One layer's bins over a region of a picture.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grid {
    pub picture: UVec2,
    pub region: Region,
    /// Bins on a side of a pixel.
    pub oversample: u32,
    /// Bins beyond each edge of the region, for the filters to reach into.
    pub gutter: u32,
    /// The kernel from bins to a pixel, along either axis.
    pub taps: Vec<f32>,
    /// For a kernel that is not the product of two axes: its weights of colour and of opacity, row by row. It is as
    /// wide as the taps, and takes their place.
    pub round_kernel: Option<Arc<[[f32; 2]]>>,
    /// JWildfire's filter moves the picture right and down by so many bins, and scales it.
    pub shift: f32,
    pub magnification: f32,
    pub gather: Option<Gather>,
    pub estimator: Option<Arc<Estimator>>,
    /// Pixels on a side of a cell, where the picture is larger than its tone's scale.
    pub cell: Option<f32>,
}

impl Grid {
    fn splat(picture: UVec2, oversample: u32) -> Self {
        let (region, taps) = (Region::whole(picture), filter::splat_taps(oversample));
        Self { picture, region, oversample, gutter: oversample, taps, magnification: 1.0, ..Self::default() }
    }

    pub fn for_learning(picture: UVec2) -> Self {
        Self::splat(picture, SPLAT_OVERSAMPLE)
    }

    /// The grid of a whole picture. A tile takes it with another `region`.
    pub fn for_drawing(picture: UVec2, tone: &Tone) -> Self {
        match tone {
            Tone::Peak => Self::splat(picture, 1),
            Tone::Density(tone) => {
                let cell = picture.max_element() as f32 / tone.scale as f32;
                Self { cell: (cell > 1.0).then_some(cell), ..Self::splat(picture, 1) }
            }
            Tone::Flam3(tone) => {
                let RoundFilter { taps, weights, shift, magnification } = if tone.jwildfire_filter {
                    RoundFilter::new(tone, picture)
                } else {
                    RoundFilter {
                        taps: filter::flam3_taps(tone),
                        weights: None,
                        shift: 0.0,
                        magnification: JUST_INSIDE,
                    }
                };
                let (scatter, estimator) = (Scatter::new(tone), Estimator::new(tone).map(Arc::new));
                let reach = scatter.reach + estimator.as_ref().map_or(0, |estimator| estimator.reach());
                let gather = (scatter.reach > 0).then(|| Gather::alone(scatter));
                let gutter = (taps.len() as u32).saturating_sub(tone.supersample) / 2 + reach;
                Self {
                    oversample: tone.supersample,
                    gutter,
                    taps,
                    round_kernel: weights,
                    shift,
                    magnification,
                    gather,
                    estimator,
                    ..Self::splat(picture, 1)
                }
            }
        }
    }

    /// Widens the splat as far as a picture of so many samples a pixel needs to hide its grain. flam3's tone has
    /// its estimator for that.
    pub fn smooth(&mut self, quality: f64) {
        /// It is widest up to the first, and as it was from the second on.
        const QUALITIES: [f64; 2] = [4.0, 24.0];
        let share = (QUALITIES[1] / quality).ln() / (QUALITIES[1] / QUALITIES[0]).ln();
        self.taps =
            if share > 0.0 { filter::smoothing_taps(share.min(1.0) as f32) } else { filter::splat_taps(1) };
        self.gutter = self.taps.len() as u32 / 2;
    }

    /// Narrows the splat by as much as a warp of this sharpness blurs, up to that of a default fit.
    pub fn sharpen(&mut self, sharpness: f64) {
        const USUAL_SHARPNESS: f64 = 2.0;
        self.taps = filter::sharpened_taps((USUAL_SHARPNESS / sharpness).powi(2).min(1.0) as f32);
    }

    /// The same over the whole picture.
    #[must_use]
    pub fn whole(&self) -> Self {
        Self { region: Region::whole(self.picture), ..self.clone() }
    }

    /// The number of bins across and down.
    pub fn bins(&self) -> UVec2 {
        self.region.size * self.oversample + 2 * self.gutter
    }

    pub fn bin_count(&self) -> usize {
        Region::whole(self.bins()).area()
    }

    /// Where its bins start among those of the whole picture.
    pub fn first_bin(&self) -> UVec2 {
        self.region.origin * self.oversample
    }

    /// The first bin, along either axis, that the region's first pixel takes.
    pub fn first_tap(&self) -> u32 {
        (2 * self.gutter + self.oversample - self.taps.len() as u32) / 2
    }

    pub fn pixels_per_unit(&self) -> f32 {
        0.5 * self.picture.max_element() as f32
    }

    /// The picture's centre, in pixels from the region's corner.
    pub fn centre(&self) -> Vec2 {
        0.5 * self.picture.as_vec2() - self.region.origin.as_vec2()
    }

    /// `bin = ⌊scale · p + offset⌋` for a point `p` of picture space.
    pub fn to_bins(&self) -> (f32, Vec2) {
        let oversample = self.oversample as f32;
        (
            self.pixels_per_unit() * oversample * self.magnification,
            self.centre() * oversample + self.gutter as f32 + self.shift,
        )
    }

    /// Density for each unit of a pixel's weight, once `samples` are drawn. For flam3's taps, which
    /// sum to 1, it is also the density for each unit of a bin's weight.
    pub fn unit(&self, samples: f64) -> f32 {
        let bins = f64::from(self.picture.max_element() * self.oversample);
        ((bins / f64::from(self.taps.iter().sum::<f32>())).powi(2) / samples.max(f64::MIN_POSITIVE)) as f32
    }

    /// Pixels that a tile needs beyond those that it shows, for its cells to be whole.
    pub fn margin(&self) -> u32 {
        self.cell.map_or(0, |cell| ((1.0 + Cells::REACH) * cell).ceil() as u32)
    }

    pub fn cells(&self) -> Option<Cells> {
        self.cell.map(|side| {
            let origin = self.region.origin.as_vec2();
            let first = (origin / side - 0.5).floor();
            let last = ((origin + self.region.size.as_vec2()) / side - 0.5).floor() + 1.0;
            Cells { side, first_centre: (first + 0.5) * side - origin, count: (last - first).as_uvec2() + 1 }
        })
    }
}

/// The pixels that the picture has at its tone's scale. Each gets a gain; see `cpu::paint`.
#[derive(Clone, Copy, Debug)]
pub struct Cells {
    pub side: f32,
    /// In pixels from the region's corner.
    pub first_centre: Vec2,
    pub count: UVec2,
}

impl Cells {
    /// The radius, in cells, of the tent with the variance of the splat.
    pub const REACH: f32 = 1.27;
    /// Rounds of the search for a cell's gain.
    pub const ROUNDS: u32 = 3;
    /// Dust too thin to cover its cell is not brightened past this, as it would only lose its shading.
    pub const LARGEST_GAIN: f32 = 16.0;
}
