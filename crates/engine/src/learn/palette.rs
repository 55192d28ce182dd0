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

/// The share of the way from one colour to another at which their mixture is nearest to `wanted`.
fn mixing_share([from, to]: [Vec4; 2], wanted: Vec4) -> f32 {
    ((wanted - from).dot(to - from) / from.distance_squared(to).max(1e-12)).clamp(0.0, 1.0)
}

fn mixture(pair: [Vec4; 2], wanted: Vec4) -> Vec4 {
    pair[0].lerp(pair[1], mixing_share(pair, wanted))
}

/// The colours that a run may use.
pub struct Colors {
    all: Vec<Vec3>,
    /// Those that are mixed, as they are [`compared`].
    pairs: Vec<[Vec4; 2]>,
}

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
        let weighted: Vec<(Vec3, f32)> = colors.iter().map(|&color| (color, 1.0)).collect();
        let mixed = if colors.len() > MOST_MIXED {
            cluster_colors(&weighted, colors[0], MOST_MIXED).0
        } else {
            colors.clone()
        };
        let ends: Vec<Vec4> = mixed.into_iter().map(compared).collect();
        let from_each = |first: usize| ends[first..].iter().map(move |&to| (first, to));
        let pairs = (0..ends.len()).flat_map(from_each).map(|(first, to)| [ends[first], to]).collect();
        Self { all: colors, pairs }
    }

    /// The two colours whose mixture can come nearest to `wanted`.
    fn pair_for(&self, wanted: Vec4) -> [Vec4; 2] {
        let distances = self.pairs.iter().map(|&pair| mixture(pair, wanted).distance_squared(wanted));
        nearest(distances).map_or([wanted; 2], |(index, _)| self.pairs[index])
    }

    /// The one that stands for `color`: the larger part of its mixture. A third colour may be nearer than either part,
    /// but would show as a speck among them.
    fn nearest_to(&self, color: Vec3) -> Vec3 {
        if self.all.contains(&color) {
            return color;
        }
        let pair = self.pair_for(compared(color));
        let part = pair[mixing_share(pair, compared(color)).round() as usize];
        let distances = self.all.iter().map(|&own| compared(own).distance_squared(part));
        nearest(distances).map_or(color, |(index, _)| self.all[index])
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
        let own = || self.all.iter().map(|&color| luma(color));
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
        let (luma_map, mut chosen) = (self.luma_map(&target.pixels), vec![None; CUBES.pow(3)]);
        let recolored = |pixel: &Vec4| {
            let color = pixel.truncate() / pixel.w.max(1e-6);
            let wanted = compared(color + (luma_map(luma(color)) - luma(color)));
            let cube = (color * CUBES as f32).as_usizevec3().min([CUBES - 1; 3].into());
            let pair = *chosen[(cube.x * CUBES + cube.y) * CUBES + cube.z]
                .get_or_insert_with(|| self.pair_for(wanted));
            premultiplied(mixture(pair, wanted).with_w(pixel.w))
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
