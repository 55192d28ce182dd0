//! Learning with given colours alone.
//!
//! Each colour of the artwork is one of them, and is not learned. The target is first turned into mixtures of them,
//! as learning would otherwise spend itself on differences that it cannot mend.

use std::sync::Arc;

use bevy_color::prelude::*;
use bevy_math::{Vec3, Vec4};

use super::{Pixels, Target};
use crate::math::{cluster_colors, luma, nearest, premultiplied, weighted_quantile};
use crate::model::Palette;
use crate::numbers::{CopyPart, Role};

/// A picture is known by its light and shade, so a difference in luma counts this many times more than it is.
const LUMA_WEIGHT: f32 = 3.0;
/// The target is made of mixtures of two among so many colours, which stand for a longer palette.
const MOST_MIXED: usize = 12;
/// The share of the target's pixels, at each end, that may be darker or lighter than the palette can be.
const OUTLIERS: f32 = 0.02;

/// The space in which colours are compared.
fn compared(color: Vec3) -> Vec4 {
    color.extend(LUMA_WEIGHT * luma(color))
}

/// The colours that a run may use.
pub struct Colors(Vec<Vec3>);

impl Colors {
    /// One colour cannot show on itself. So on an opaque target it gets a ground of black, or of white if it is dark.
    pub fn new(palette: &Palette, target: &Target) -> Self {
        const DARK: f32 = 0.25;
        let mut colors: Vec<Vec3> =
            palette.colors.iter().map(|&color| Vec3::from(color).clamp(Vec3::ZERO, Vec3::ONE)).collect();
        colors.dedup();
        if let ([only], false) = (&colors[..], target.is_transparent()) {
            colors.push(if luma(*only) < DARK { Vec3::ONE } else { Vec3::ZERO });
        }
        Self(colors)
    }

    fn nearest_to(&self, color: Vec3) -> Vec3 {
        let distances = self.0.iter().map(|&own| compared(own).distance_squared(compared(color)));
        nearest(distances).map_or(color, |(index, _)| self.0[index])
    }

    pub fn nearest_background(&self, background: Srgba) -> Srgba {
        Srgba::from_vec4(self.nearest_to(background.to_vec3()).extend(background.alpha))
    }

    /// What takes a luma of the target into the range that these colours have. It widens no range that fits already.
    fn luma_map(&self, pixels: &Pixels) -> impl Fn(f32) -> f32 + use<> {
        const SAMPLES: usize = 4096;
        let some =
            pixels.values.iter().step_by((pixels.values.len() / SAMPLES) | 1).filter(|pixel| pixel.w > 0.0);
        let mut lumas: Vec<(f32, f32)> =
            some.map(|pixel| (luma(pixel.truncate() / pixel.w), pixel.w)).collect();
        lumas.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [dark, light] =
            [OUTLIERS, 1.0 - OUTLIERS].map(|share| weighted_quantile(&lumas, share).unwrap_or(0.0));
        let own = || self.0.iter().map(|&color| luma(color));
        let (darkest, lightest) = (own().fold(1.0, f32::min), own().fold(0.0, f32::max));
        let range = (light - dark).min(lightest - darkest);
        let start = dark.min(lightest - range).max(darkest);
        let slope = if light > dark { range / (light - dark) } else { 1.0 };
        move |luma: f32| start + slope * (luma - dark)
    }

    /// The target with each pixel replaced by the nearest mixture of two of the colours.
    pub fn recolor(&self, target: Target) -> Target {
        /// The pair is chosen once for all colours in a cube of this many to a side.
        const CUBES: usize = 32;
        let weighted: Vec<(Vec3, f32)> = self.0.iter().map(|&color| (color, 1.0)).collect();
        let mixed = if self.0.len() > MOST_MIXED {
            cluster_colors(&weighted, self.0[0], MOST_MIXED).0
        } else {
            self.0.clone()
        };
        let ends: Vec<Vec4> = mixed.into_iter().map(compared).collect();
        let pairs: Vec<[Vec4; 2]> = (0..ends.len())
            .flat_map(|first| ends[first..].iter().map(move |&to| (first, to)))
            .map(|(first, to)| [ends[first], to])
            .collect();
        let mixture = |[from, to]: [Vec4; 2], wanted: Vec4| {
            from.lerp(
                to,
                ((wanted - from).dot(to - from) / from.distance_squared(to).max(1e-12)).clamp(0.0, 1.0),
            )
        };
        let (luma_map, mut chosen) = (self.luma_map(&target.pixels), vec![None::<usize>; CUBES.pow(3)]);
        let recolored = |pixel: &Vec4| {
            let color = pixel.truncate() / pixel.w.max(1e-6);
            let wanted = compared(color + (luma_map(luma(color)) - luma(color)));
            let cube = (color * CUBES as f32).as_usizevec3().min([CUBES - 1; 3].into());
            let pair = *chosen[(cube.x * CUBES + cube.y) * CUBES + cube.z].get_or_insert_with(|| {
                nearest(pairs.iter().map(|&pair| mixture(pair, wanted).distance_squared(wanted)))
                    .map_or(0, |found| found.0)
            });
            premultiplied(mixture(pairs[pair], wanted).with_w(pixel.w))
        };
        let values = target.pixels.values.iter().map(recolored).collect();
        let mut target = target;
        target.pixels = Arc::new(Pixels { size: target.pixels.size, values });
        target
    }
}

/// Moves each colour of a vector that would be learned to the nearest of `colors`, and takes its role away.
pub fn snap_and_freeze(colors: &Colors, numbers: &mut [f32], roles: &mut [Option<Role>]) {
    let mut at = 0;
    while let Some(channels) = roles.get_mut(at..at + 3) {
        let is_color = matches!(
            channels[0],
            Some(Role::Color | Role::PaletteColor | Role::Background | Role::Copy(CopyPart::Color))
        );
        if is_color && channels.iter().all(|&role| role == channels[0]) {
            colors.nearest_to(Vec3::from_slice(&numbers[at..])).write_to_slice(&mut numbers[at..]);
            channels.fill(None);
        }
        at += 1;
    }
}
