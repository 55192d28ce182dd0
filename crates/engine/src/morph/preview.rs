//! A coarse estimate of an artwork's picture over black, cheap enough to make in every frame.
//!
//! Each generator or copy is a soft ellipse, its footprint, and the layers are toned and composited as
//! in a drawing. That makes each pixel a weighted sum of the artwork's colours, so other colours can be
//! tried without making the preview again:
//!
//! ```text
//! pixel = fixed + Σ weight · colour
//! ```

use std::f32::consts::PI;

use bevy_color::prelude::*;
use bevy_math::{Mat2, Vec2, Vec3A, Vec4};

use super::footprints::{self, Footprint};
use crate::model::{Artwork, Flame, Tone};

/// Pixels along each side, whatever the picture's shape. A fit's footprint then covers a few dozen.
const SIDE: usize = 24;
const PIXELS: usize = SIDE * SIDE;
/// A footprint's density is `(1 − r² / REACH)²`, with `r` in standard deviations. At 8 that has the
/// footprint's own covariance. Without the square, a dense one would fill a pixel as soon as it touched it.
const REACH: f32 = 8.0;
/// Added to a footprint's variance, in square pixels, so that none can hide between pixels.
const BLUR: f32 = 0.2;
/// With fewer generators and copies than this, a picture is its fine structure, which ellipses miss.
const FEWEST_COLORS: usize = 24;
/// With more, a preview would take a good part of a frame.
const MOST_COLORS: usize = 8192;

/// The part that one colour has in one pixel.
struct Weight {
    pixel: usize,
    color: usize,
    weight: f32,
}

/// Where a colour shows.
pub(super) struct Surroundings {
    /// The mean of the pixels there: what all layers together make.
    pub color: Vec3A,
    /// The colour's share of the whole picture.
    pub share: f32,
}

pub(super) struct Preview {
    /// sRGB-encoded: the background, and then those of each layer's copies or generators.
    pub colors: Vec<Vec3A>,
    /// For each colour, the centre of its footprint. The background's is the picture's.
    pub places: Vec<Vec2>,
    /// Those of one colour are together.
    weights: Vec<Weight>,
    /// What older generators, and a motif's own colours, add to each pixel.
    fixed: Vec<Vec3A>,
}

/// How the samples of one footprint are coloured: `own_share · color + rest`, at the opacity `alpha`.
struct Ink {
    color: Vec3A,
    own_share: f32,
    rest: Vec3A,
    alpha: f32,
}

fn rgb(color: [f32; 3]) -> Vec3A {
    Vec3A::from(color).clamp(Vec3A::ZERO, Vec3A::ONE)
}

/// Whether a layer is in the preview. Its generators' colours or its copies' must be what it shows.
fn is_shown(flame: &Flame) -> bool {
    flame.figure.is_none()
        && flame.tone != Tone::Peak
        && (flame.palette.is_none() || !flame.copies.is_empty())
}

/// Whether the preview of an artwork is like its picture, as that of a default fit or a motif fit is.
pub(super) fn is_faithful(artwork: &Artwork) -> bool {
    let count =
        |flame: &Flame| if flame.copies.is_empty() { flame.generators.len() } else { flame.copies.len() };
    (FEWEST_COLORS..=MOST_COLORS).contains(&artwork.flames.iter().map(count).sum())
        && artwork.flames.iter().all(|flame| is_shown(flame) && footprints::are_known(flame))
}

/// Gives an artwork new colours, in the order of [`Preview::colors`].
pub(super) fn recolor(artwork: &mut Artwork, colors: impl IntoIterator<Item = Vec3A>) {
    let mut colors = colors.into_iter();
    let paint = |(old, new): (&mut Srgba, Vec3A)| *old = Srgba::new(new.x, new.y, new.z, old.alpha);
    [&mut artwork.composition.background].into_iter().zip(&mut colors).for_each(paint);
    for flame in artwork.flames.iter_mut().filter(|flame| is_shown(flame)) {
        if flame.copies.is_empty() {
            flame
                .generators
                .iter_mut()
                .map(|generator| &mut generator.color)
                .zip(&mut colors)
                .for_each(paint);
        } else {
            flame.copies.iter_mut().zip(&mut colors).for_each(|(copy, new)| copy.color = new.to_array());
        }
    }
}

/// One for each footprint of a layer.
fn inks(flame: &Flame) -> Vec<Ink> {
    let own = |color: Srgba| (rgb(color.to_f32_array_no_alpha()), color.alpha.clamp(0.0, 1.0));
    let total = flame.generators.iter().map(|generator| generator.weight).sum::<f32>().max(f32::MIN_POSITIVE);
    // The mean of the generators' colours, premultiplied.
    let (mut mean, mut mean_alpha) = (Vec3A::ZERO, 0.0);
    for generator in &flame.generators {
        let ((color, alpha), share) = (own(generator.color), generator.weight / total);
        (mean, mean_alpha) = (mean + share * alpha * color, mean_alpha + share * alpha);
    }
    if flame.copies.is_empty() {
        let older = flame.beta.recip();
        let ink = |(color, alpha): (Vec3A, f32)| Ink {
            color,
            own_share: (1.0 - older) * alpha,
            rest: older * mean,
            alpha: (1.0 - older) * alpha + older * mean_alpha,
        };
        return flame.generators.iter().map(|generator| ink(own(generator.color))).collect();
    }
    if let Some(palette) = &flame.palette {
        mean = palette.colors.iter().copied().map(rgb).sum::<Vec3A>() / palette.colors.len() as f32;
        mean_alpha = 1.0;
    }
    // As `place` in `shaders/formulas/motif.wgsl` has it.
    let ink = |color: Vec3A| Ink {
        color,
        own_share: (1.0 - flame.motif.own_colors) * mean_alpha,
        rest: flame.motif.own_colors * (color.length_squared() / 3.0).sqrt() * mean,
        alpha: mean_alpha,
    };
    flame.copies.iter().map(|copy| ink(rgb(copy.color))).collect()
}

/// The opacity that a layer has at so many of its samples for each unit of the picture's area, as in
/// `shaders/formulas/tone.wgsl`.
fn opacity(flame: &Flame, density: f32) -> f32 {
    match &flame.tone {
        Tone::Density(tone) => {
            // A square picture has an area of 4.
            let exposed = 4.0 * tone.exposure * density;
            exposed / (1.0 + exposed)
        }
        Tone::Flam3(tone) => {
            let in_world = density * flame.final_affine.matrix2.determinant().abs();
            let level = tone.contrast * tone.brightness * (in_world / tone.contrast).ln_1p();
            level.powf(tone.gamma.recip()).min(1.0)
        }
        Tone::Peak => 0.0,
    }
}

/// Calls `add` with each pixel under a footprint and the density there. `corner` is the picture's
/// lower right one.
fn splat(footprint: Footprint, corner: Vec2, mut add: impl FnMut(usize, f32)) {
    let pixel = 2.0 * corner / SIDE as f32;
    let covariance = footprint.covariance + Mat2::from_diagonal(BLUR * pixel * pixel);
    let peak = 3.0 * footprint.share / (PI * REACH * covariance.determinant().sqrt());
    if !peak.is_normal() {
        return;
    }
    let (inverse, first) = (covariance.inverse() * REACH.recip(), 0.5 * pixel - corner - footprint.centre);
    let variances = Vec2::new(covariance.x_axis.x, covariance.y_axis.y);
    let [columns, rows] = [0, 1].map(|axis| {
        let reach = (REACH * variances[axis]).sqrt();
        let index = |offset: f32| (((offset - first[axis]) / pixel[axis] + 1.0) as usize).min(SIDE);
        index(-reach)..index(reach)
    });
    for row in rows {
        for column in columns.clone() {
            let offset = first + pixel * Vec2::new(column as f32, row as f32);
            let height = 1.0 - offset.dot(inverse * offset);
            if height > 0.0 {
                add(row * SIDE + column, peak * height * height);
            }
        }
    }
}

impl Preview {
    pub fn new(artwork: &Artwork) -> Self {
        let (size, background) = (artwork.composition.size.as_vec2(), artwork.composition.background);
        let layers: Vec<(&Flame, Vec<Ink>)> =
            artwork.flames.iter().filter(|flame| is_shown(flame)).map(|flame| (flame, inks(flame))).collect();
        let mut colors = vec![rgb(background.to_f32_array_no_alpha())];
        colors.extend(layers.iter().flat_map(|(_, inks)| inks).map(|ink| ink.color));
        let (mut weights, mut fixed) = (Vec::new(), vec![Vec3A::ZERO; PIXELS]);
        let mut places = vec![Vec2::ZERO; colors.len()];
        // From the top layer down, with the share of each pixel that those above leave clear.
        let (mut clear, mut first_color) = ([1.0; PIXELS], colors.len());
        for (flame, inks) in layers.iter().rev() {
            first_color -= inks.len();
            let (start, mut densities) = (weights.len(), [0.0; PIXELS]);
            for (footprint, color) in footprints::of(flame).into_iter().zip(first_color..) {
                places[color] = if footprint.centre.is_finite() { footprint.centre } else { Vec2::ZERO };
                splat(footprint, size / size.max_element(), |pixel, weight| {
                    densities[pixel] += weight;
                    weights.push(Weight { pixel, color, weight });
                });
            }
            let gain = |pixel: usize| {
                clear[pixel] * opacity(flame, densities[pixel]) / densities[pixel].max(f32::MIN_POSITIVE)
            };
            let gains: [f32; PIXELS] = std::array::from_fn(gain);
            for Weight { pixel, color, weight } in &mut weights[start..] {
                let (ink, shown) = (&inks[*color - first_color], *weight * gains[*pixel]);
                *weight = shown * ink.own_share;
                fixed[*pixel] += shown * ink.rest;
                clear[*pixel] -= shown * ink.alpha;
            }
        }
        let alpha = background.alpha.clamp(0.0, 1.0);
        weights.extend((0..PIXELS).map(|pixel| Weight {
            pixel,
            color: 0,
            weight: alpha * clear[pixel].max(0.0),
        }));
        Self { colors, places, weights, fixed }
    }

    /// The pixels, with the colours as they now are.
    pub fn pixels(&self) -> Vec<Vec3A> {
        let mut pixels = self.fixed.clone();
        for &Weight { pixel, color, weight } in &self.weights {
            pixels[pixel] += weight * self.colors[color];
        }
        pixels
    }

    /// One for each colour.
    pub fn surroundings(&self, pixels: &[Vec3A]) -> Vec<Surroundings> {
        /// A colour is its own surroundings with the weight of this many pixels, so that one
        /// that is hidden or out of the picture has some too.
        const UNSEEN: f32 = 0.2;
        let mut sums: Vec<_> = self.colors.iter().map(|&color| UNSEEN * color.extend(1.0)).collect();
        for weights in self.weights.chunk_by(|one, next| one.color == next.color) {
            sums[weights[0].color] +=
                weights.iter().map(|own| own.weight * pixels[own.pixel].extend(1.0)).sum::<Vec4>();
        }
        sums.into_iter()
            .map(|sum| Surroundings {
                color: Vec3A::from_vec4(sum) / sum.w,
                share: (sum.w - UNSEEN) / PIXELS as f32,
            })
            .collect()
    }
}
