//! The shape whose maps are sought: how much ink each pixel has, and points that stand for it.

use bevy_math::Affine2;
use bevy_math::prelude::*;

use super::maps::{area_gradient, ellipse, radius, scales};
use super::raster::{NearestField, Raster, centre, pixels};

/// A pixel with this much ink is surely part of the shape. A hairline has about a quarter.
pub const SURE_INK: f32 = 0.2;
/// The least ink that may be part of it, in a clean picture. In a noisy one, up to half of [`SURE_INK`].
const FAINT_INK: f32 = 0.03;
/// Empty pixels about the shape, which leave room for blurs at an eighth of its size.
const MARGIN: i32 = 24;
/// The most points that stand for the shape.
pub const SAMPLES: usize = 2048;

pub struct Subject {
    /// From 0 to 1, cropped to the shape.
    pub ink: Raster<f32>,
    /// Where the crop starts in the picture.
    pub origin: IVec2,
    pub picture_size: IVec2,
    /// Of the pixels with any ink that is not noise, and in a picture of dots their neighbours. A true copy lies on them.
    pub field: NearestField,
    /// Sure pixels, each as far as can be from those before it. So the first few, however few, are spread over
    /// the whole shape and include its tips, which say the most about a copy.
    pub samples: Vec<Vec2>,
    /// Of the samples.
    pub ellipse: Affine2,
    pub radius: f32,
}

impl Subject {
    /// There is none if no pixel is sure.
    pub fn new(picture: &Raster<f32>) -> Option<Self> {
        let sure = |ink: &Raster<f32>| -> Vec<IVec2> {
            ink.iter().filter(|&(_, ink)| ink >= SURE_INK).map(|(pixel, _)| pixel).collect()
        };
        let origin = sure(picture).into_iter().reduce(IVec2::min)? - MARGIN;
        let size = sure(picture).into_iter().reduce(IVec2::max)? + 1 + MARGIN - origin;
        let mut ink = Raster::from_fn(size, |pixel| picture.get(origin + pixel));
        let faint = (2.0 * noise(&ink)).clamp(FAINT_INK, 0.5 * SURE_INK);
        ink.values.iter_mut().filter(|ink| **ink < faint).for_each(|ink| *ink = 0.0);
        let spread_ink = if is_stippled(&ink) { ink.clone().blurred(1.0 / 3.0) } else { ink.clone() };
        let samples = farthest_points(&ink);
        let ellipse = ellipse(&samples);
        Some(Self {
            field: NearestField::new(size, |pixel| spread_ink.get(pixel) > 0.0),
            radius: radius(&ellipse),
            ink,
            origin,
            picture_size: picture.size,
            samples,
            ellipse,
        })
    }

    /// The first `count` samples.
    pub fn first(&self, count: usize) -> &[Vec2] {
        &self.samples[..count.min(self.samples.len())]
    }

    /// The map, with a copy that is flatter than a pixel or two widened to that, so that it has an inverse.
    pub fn widened(&self, map: Affine2) -> Affine2 {
        const LEAST_RADIUS: f32 = 2.0;
        let [long, short] = scales(map.matrix2);
        let lack = (LEAST_RADIUS / self.radius - short).max(0.0);
        let extra = area_gradient(map.matrix2) * (lack / long.max(f32::EPSILON));
        Affine2::from_mat2_translation(
            map.matrix2 + extra,
            map.translation - extra * self.ellipse.translation,
        )
    }

    /// The farthest that two maps' copies are apart at a tip, in pixels.
    pub fn gap(&self, a: &Affine2, b: &Affine2) -> f32 {
        const TIPS: usize = 6;
        let gaps =
            self.first(TIPS).iter().map(|&tip| a.transform_point2(tip).distance(b.transform_point2(tip)));
        gaps.fold(0.0, f32::max)
    }
}

/// Whether the picture is the dots of a short chaos game, which leaves gaps where the attractor has none.
fn is_stippled(ink: &Raster<f32>) -> bool {
    const DOT_INK: f32 = 0.8;
    /// Of the sure pixels.
    const LONE_DOTS: f32 = 0.005;
    let is_lone = |pixel: IVec2| {
        IVec2::AXES.iter().all(|&axis| ink.get(pixel + axis) + ink.get(pixel - axis) < SURE_INK)
    };
    let dots = ink.iter().filter(|&(pixel, ink)| ink >= DOT_INK && is_lone(pixel)).count();
    dots as f32 > LONE_DOTS * ink.values.iter().filter(|&&ink| ink >= SURE_INK).count() as f32
}

/// The ink that few pixels exceed, of those a little way from the shape, where a JPEG rings.
fn noise(ink: &Raster<f32>) -> f32 {
    const RING: std::ops::Range<f32> = 2.5..6.0;
    const QUANTILE: f32 = 0.9;
    let sure = NearestField::new(ink.size, |pixel| ink.get(pixel) >= SURE_INK);
    let ring = ink.iter().filter(|&(pixel, _)| RING.contains(&sure.distance(centre(pixel))));
    quantile(ring.map(|(_, ink)| ink).collect(), QUANTILE)
}

/// The value that this share of the values lie below; 0 if there are none.
pub fn quantile(mut values: Vec<f32>, share: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f32).round() as usize, f32::total_cmp).1
}

/// Farthest-point sampling of the sure pixels. A new sample revisits only the tiles that it can change.
fn farthest_points(ink: &Raster<f32>) -> Vec<Vec2> {
    const TILE: i32 = 16;
    #[derive(Clone, Copy)]
    struct Pixel {
        point: Vec2,
        /// The squared distance to the nearest sample.
        gap: f32,
    }
    struct Tile {
        middle: Vec2,
        pixels: Vec<Pixel>,
        farthest: Pixel,
    }
    let tile = |corner: IVec2| {
        let sure = pixels(IVec2::splat(TILE)).map(|at| corner + at).filter(|&at| ink.get(at) >= SURE_INK);
        let pixels: Vec<Pixel> = sure.map(|at| Pixel { point: centre(at), gap: f32::MAX }).collect();
        Some(Tile { middle: (corner + TILE / 2).as_vec2(), farthest: *pixels.first()?, pixels })
    };
    let mut tiles: Vec<Tile> = pixels(ink.size / TILE + 1).filter_map(|at| tile(at * TILE)).collect();
    let mut samples = Vec::new();
    while let Some(next) = tiles.iter().map(|tile| tile.farthest).max_by(|a, b| a.gap.total_cmp(&b.gap))
        && next.gap > 0.0
        && samples.len() < SAMPLES
    {
        samples.push(next.point);
        let reach = next.gap.sqrt() + TILE as f32;
        for tile in tiles.iter_mut().filter(|tile| tile.middle.distance(next.point) < reach) {
            tile.farthest.gap = 0.0;
            for pixel in &mut tile.pixels {
                pixel.gap = pixel.gap.min(pixel.point.distance_squared(next.point));
                if pixel.gap > tile.farthest.gap {
                    tile.farthest = *pixel;
                }
            }
        }
    }
    samples
}
