//! Between the user's picture and the search: the picture as ink, and a system as a flame in its place and colours.

use bevy_color::prelude::*;
use bevy_math::Affine2;
use bevy_math::prelude::*;

use super::raster::Raster;
use super::subject::{SURE_INK, Subject, quantile};
use super::system::weights;
use crate::error::{FlameError, Result};
use crate::learn::Target;
use crate::learn::contrast::{Contrast, unpremultiplied};
use crate::model::{DensityTone, Flame, Generator, Tone};

/// Full ink is the contrast that this share of the strong pixels lie below, so that a speck does not set it.
const FULL_INK_QUANTILE: f32 = 0.95;
/// A pixel is strong if it has this share of the highest contrast.
const STRONG: f32 = 0.35;
/// A generator's colour is the mean of this share of its copy's samples, the strongest: the others are mixed with
/// the background.
const COLOR_SHARE: f32 = 0.2;
/// Each copy is mostly in its own colour.
const BETA: f32 = 8.0;
/// A part of the attractor that has its mean density is as opaque as the shape's pixels are on average, within
/// these bounds. Less would lose its thin parts, and more would widen its edges.
const OPACITIES: [f32; 2] = [0.85, 0.97];

pub struct Picture {
    contrast: Contrast,
    size: UVec2,
}

impl Picture {
    pub fn new(target: &Target, fixed_background: Option<Srgba>) -> Result<Self> {
        let goal = target.goal(target.pixels.size.max_element(), Srgba::NONE);
        target.check_not_blank()?;
        Ok(Self { contrast: Contrast::new(&goal, fixed_background)?, size: goal.size })
    }

    pub fn background(&self) -> Srgba {
        self.contrast.background
    }

    pub fn subject(&self) -> Result<Subject> {
        let Contrast { values, highest, .. } = &self.contrast;
        let strong = values.iter().copied().filter(|&contrast| contrast >= STRONG * highest);
        let full = quantile(strong.collect(), FULL_INK_QUANTILE);
        let values = values.iter().map(|contrast| (contrast / full).min(1.0)).collect();
        Subject::new(&Raster { size: self.size.as_ivec2(), values }).ok_or_else(|| {
            FlameError::Invalid("the target has no pixel that stands out from its background".into())
        })
    }

    /// From the subject's pixels to picture space.
    fn placement(&self, subject: &Subject) -> Affine2 {
        Affine2::from_scale(Vec2::splat(2.0 / self.size.max_element() as f32))
            * Affine2::from_translation(subject.origin.as_vec2() - 0.5 * self.size.as_vec2())
    }

    /// The maps of a flame in the subject's pixels, if it is a plain affine one.
    pub fn maps_of(&self, subject: &Subject, flame: &Flame) -> Option<Vec<Affine2>> {
        let to_pixels = self.placement(subject).inverse() * flame.final_affine;
        let map = |generator: &Generator| {
            let scale = Vec2::splat(generator.variations.iter().map(|variation| variation.weight).sum());
            to_pixels * generator.post * Affine2::from_scale(scale) * generator.affine * to_pixels.inverse()
        };
        (flame.variation_names() == ["linear"]).then(|| flame.generators.iter().map(map).collect())
    }

    pub fn flame(&self, subject: &Subject, maps: &[Affine2]) -> Flame {
        let placement = self.placement(subject);
        let generator = |(&map, weight): (&Affine2, f32)| {
            Generator::new(placement * map * placement.inverse())
                .with_weight(weight)
                .with_color(self.color(subject, map))
        };
        let long_side = self.size.max_element();
        let inked = subject.ink.values.iter().filter(|&&ink| ink >= SURE_INK);
        let area: f32 = inked.clone().sum();
        let opacity = (area / inked.count() as f32).clamp(OPACITIES[0], OPACITIES[1]);
        let mean_density = (long_side as f32).powi(2) / area;
        // The tone holds at a finer size than the picture's, or a large drawing would fill its gaps to match it.
        let tone = DensityTone { exposure: opacity / (1.0 - opacity) / mean_density, scale: 4 * long_side };
        Flame {
            beta: BETA,
            tone: Tone::Density(tone),
            ..Flame::new(maps.iter().zip(weights(maps)).map(generator))
        }
    }

    fn color(&self, subject: &Subject, map: Affine2) -> Srgba {
        let Contrast { values, pixels, .. } = &self.contrast;
        let index = |&sample: &Vec2| {
            let pixel = subject.field.nearest(map.transform_point2(sample)).as_ivec2() + subject.origin;
            let pixel = pixel.clamp(IVec2::ZERO, self.size.as_ivec2() - 1).as_uvec2();
            (pixel.y * self.size.x + pixel.x) as usize
        };
        let mut under: Vec<usize> = subject.samples.iter().map(index).collect();
        under.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        under.truncate((COLOR_SHARE * under.len() as f32).ceil() as usize);
        unpremultiplied(under.iter().map(|&index| pixels[index]).sum::<Vec4>() / under.len() as f32)
    }
}
