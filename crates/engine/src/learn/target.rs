//! The picture to learn, and its resampling to the size at which it is compared.

use std::sync::Arc;

use bevy_color::prelude::*;
use bevy_math::prelude::*;
use image::RgbaImage;

use super::contrast::Contrast;
use super::plane::{Plane, place_under};
use super::start;
use crate::error::{Result, ensure};
use crate::math::{from_bytes, over, premultiplied};
use crate::model::{limits, with_long_side};
use crate::plan::Goal;

/// Premultiplied, sRGB-encoded pixels.
#[derive(Clone, PartialEq)]
pub struct Pixels {
    pub size: UVec2,
    pub values: Vec<Vec4>,
}

impl Pixels {
    pub fn check_size(size: UVec2) -> Result<()> {
        let count = size.as_u64vec2().element_product();
        limits::check_count("the number of pixels in the target", count, limits::TARGET_PIXELS)
    }

    /// Reads pixels with straight alpha, averaged down to a long side of `most` if they are more.
    pub fn from_fn(size: UVec2, most: u32, pixel: impl Fn(u32, u32) -> Vec4) -> Result<Self> {
        Self::check_size(size)?;
        Ok(resample(size, with_long_side(size, size.max_element().min(most)), |x, y| {
            premultiplied(pixel(x, y))
        }))
    }

    /// A picture, no larger than it is ever compared.
    pub fn from_picture(picture: &RgbaImage) -> Result<Self> {
        Self::from_fn(picture.dimensions().into(), limits::RESOLUTION as u32, |x, y| {
            from_bytes(picture[(x, y)].0)
        })
    }

    /// The pixel under a point of picture space, or the nearest.
    pub fn at_point(&self, point: Vec2) -> Vec4 {
        let place = place_under(point, self.size);
        self.values[(place.y * self.size.x + place.x) as usize]
    }

    pub fn resized(&self, size: UVec2) -> Self {
        if size == self.size {
            return self.clone();
        }
        resample(self.size, size, |x, y| self.values[(y * self.size.x + x) as usize])
    }
}

/// Each new pixel is the mean of the area that it covers.
fn resample(from: UVec2, to: UVec2, pixel: impl Fn(u32, u32) -> Vec4) -> Pixels {
    let covers = |from: u32, to: u32| -> Vec<Vec<(u32, f32)>> {
        let step = f64::from(from) / f64::from(to);
        let cover = |index: u32| {
            let (start, end) = (f64::from(index) * step, f64::from(index + 1) * step);
            let share =
                |old: u32| (old, ((end.min(f64::from(old + 1)) - start.max(f64::from(old))) / step) as f32);
            (start as u32..(end.ceil() as u32).min(from)).map(share).collect()
        };
        (0..to).map(cover).collect()
    };
    let (columns, rows) = (covers(from.x, to.x), covers(from.y, to.y));
    let mut values = vec![Vec4::ZERO; to.element_product() as usize];
    for (values, rows) in values.chunks_mut(to.x as usize).zip(&rows) {
        for &(y, row_share) in rows {
            for (value, columns) in values.iter_mut().zip(&columns) {
                *value += row_share * columns.iter().map(|&(x, share)| share * pixel(x, y)).sum::<Vec4>();
            }
        }
    }
    Pixels { size: to, values }
}

/// The target and its mask, kept no larger than they are ever compared.
#[derive(Clone)]
pub struct Target {
    /// The size of the original, which has the exact aspect.
    pub size: UVec2,
    pub pixels: Arc<Pixels>,
    mask: Option<Arc<Pixels>>,
    /// Whether a camera drew it. What is transparent there has only not been drawn on, so the composition stays as it is.
    pub is_rendered: bool,
    /// If it is a frame of a chase.
    pub(crate) history: Option<Arc<History>>,
}

/// What a chase knows of a frame from those before it.
pub struct History {
    /// From 0 to 1, in the first channel: how much each place has moved of late.
    pub motion: Plane,
    /// The colour of the plain ground that the subject stands on.
    pub ground: Option<Vec4>,
}

impl Target {
    /// `size` is that of the original, from which the `pixels` are read.
    pub fn new(size: UVec2, pixels: Pixels, mask: Option<Pixels>) -> Result<Self> {
        let is_blank =
            mask.as_ref().is_some_and(|mask| mask.values.iter().all(|&value| brightness(value) <= 0.0));
        ensure(!is_blank, || "the mask is black all over, so no part of the target would count".into())?;
        Ok(Self {
            size,
            pixels: Arc::new(pixels),
            mask: mask.map(Arc::new),
            is_rendered: false,
            history: None,
        })
    }

    /// The colour of the plain ground that the subject stands on, in a `goal` of this target.
    pub(crate) fn ground(&self, goal: &Goal) -> Option<Vec4> {
        self.history.as_ref().map_or_else(|| start::border_color(goal), |history| history.ground)
    }

    pub(crate) fn has_mask_of(&self, other: &Self) -> bool {
        self.mask == other.mask
    }

    pub fn is_transparent(&self) -> bool {
        self.pixels.values.iter().any(|pixel| pixel.w < 0.99)
    }

    /// Refuses a picture that is one colour wherever it counts.
    pub fn check_not_blank(&self) -> Result<()> {
        Contrast::new(&self.goal(self.pixels.size.max_element(), Srgba::NONE), None).map(drop)
    }

    /// The target over a background, with a given long side.
    pub fn goal(&self, long_side: u32, background: Srgba) -> Goal {
        self.goal_of_size(with_long_side(self.size, long_side), background)
    }

    /// Like [`goal`](Self::goal), with any aspect.
    pub fn goal_of_size(&self, size: UVec2, background: Srgba) -> Goal {
        let below = premultiplied(background.to_vec4().clamp(Vec4::ZERO, Vec4::ONE));
        let pixels = self.pixels.resized(size).values.into_iter().map(|pixel| over(pixel, below)).collect();
        let weights: Vec<f32> = match &self.mask {
            Some(mask) => mask.resized(size).values.into_iter().map(brightness).collect(),
            None => vec![1.0; size.element_product() as usize],
        };
        let total: f32 = weights.iter().sum();
        let weights = weights.iter().map(|weight| weight / total).collect();
        Goal { size, pixels, weights, coarse_weights: Vec::new() }
    }
}

/// Gives a goal the blur that the splat gives our picture. Against a sharp goal, flames learn to
/// overdo their contrast, which shows once they are drawn larger.
pub fn blurred(goal: Goal) -> Goal {
    /// The splat's share in each neighbour: `exp(-2) / (1 + 2 exp(-2))`.
    const NEIGHBOUR: f32 = 0.107;
    Goal { pixels: blur(goal.pixels, goal.size, NEIGHBOUR), ..goal }
}

/// Blurs along both axes, with this share from each of a pixel's two neighbours.
pub fn blur(mut pixels: Vec<Vec4>, size: UVec2, neighbour: f32) -> Vec<Vec4> {
    let blend = |before: Vec4, own: Vec4, after: Vec4| own.lerp(before.midpoint(after), 2.0 * neighbour);
    let (width, height) = (size.x as usize, size.y as usize);
    for row in pixels.chunks_mut(width) {
        let mut before = row[0];
        for x in 0..width {
            let own = row[x];
            row[x] = blend(std::mem::replace(&mut before, own), own, row[(x + 1).min(width - 1)]);
        }
    }
    let mut above = pixels[..width].to_vec();
    for y in 0..height {
        let (row, rest) = pixels[y * width..].split_at_mut(width);
        for (x, (pixel, above)) in row.iter_mut().zip(&mut above).enumerate() {
            let own = *pixel;
            *pixel = blend(std::mem::replace(above, own), own, rest.get(x).copied().unwrap_or(own));
        }
    }
    pixels
}

fn brightness(pixel: Vec4) -> f32 {
    pixel.truncate().element_sum() / 3.0
}
