//! Grids of pixels. Pixel `(x, y)` has its centre at `(x + ½, y + ½)`.

use std::ops::{Add, AddAssign, Mul};

use bevy_math::prelude::*;

#[derive(Clone)]
pub struct Raster<T> {
    pub size: IVec2,
    pub values: Vec<T>,
}

pub fn centre(pixel: IVec2) -> Vec2 {
    pixel.as_vec2() + 0.5
}

/// The pixels of a grid, row by row.
pub fn pixels(size: IVec2) -> impl Iterator<Item = IVec2> + Clone {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| IVec2::new(x, y)))
}

impl<T: Copy + Default> Raster<T> {
    pub fn new(size: IVec2) -> Self {
        Self { size, values: vec![T::default(); size.element_product() as usize] }
    }

    pub fn from_fn(size: IVec2, value: impl FnMut(IVec2) -> T) -> Self {
        Self { size, values: pixels(size).map(value).collect() }
    }

    #[inline(always)]
    pub fn index(&self, pixel: IVec2) -> Option<usize> {
        (pixel.as_uvec2().cmplt(self.size.as_uvec2()).all())
            .then(|| (pixel.y * self.size.x + pixel.x) as usize)
    }

    /// Outside the grid, the default.
    #[inline(always)]
    pub fn get(&self, pixel: IVec2) -> T {
        self.index(pixel).map_or_else(T::default, |index| self.values[index])
    }

    pub fn iter(&self) -> impl Iterator<Item = (IVec2, T)> + Clone {
        pixels(self.size).zip(self.values.iter().copied())
    }
}

impl<T: Copy + Default + Add<Output = T> + AddAssign + Mul<f32, Output = T>> Raster<T> {
    /// Shares a value among the four nearest pixels, unless one of them is outside.
    #[inline(always)]
    pub fn splat(&mut self, point: Vec2, value: T) {
        let corner = point - 0.5;
        if corner.cmpge(Vec2::ZERO).all() && corner.cmplt((self.size - 1).as_vec2()).all() {
            let (pixel, width) = (corner.as_ivec2(), self.size.x as usize);
            let (share, at) = (corner - pixel.as_vec2(), pixel.y as usize * width + pixel.x as usize);
            for (at, value) in [(at, value * (1.0 - share.y)), (at + width, value * share.y)] {
                self.values[at] += value * (1.0 - share.x);
                self.values[at + 1] += value * share.x;
            }
        }
    }

    /// Blurs along both axes, with this share from each of a pixel's two neighbours. The border must be empty.
    pub fn blurred(mut self, neighbour: f32) -> Self {
        for stride in [1, self.size.x as usize] {
            let old = self.values.clone();
            let sides = old.iter().zip(old.iter().skip(2 * stride));
            for (value, (&before, &after)) in self.values.iter_mut().skip(stride).zip(sides) {
                *value = *value * (1.0 - 2.0 * neighbour) + (before + after) * neighbour;
            }
        }
        self
    }

    /// Each new pixel is the mean of four.
    pub fn halved(&self) -> Self {
        Self::from_fn((self.size + 1) / 2, |pixel| {
            pixels(IVec2::splat(2)).fold(T::default(), |sum, part| sum + self.get(2 * pixel + part) * 0.25)
        })
    }
}

/// For each pixel, the nearest of a set of pixels: Danielsson's vector distance transform.
///
/// The search needs the pixel itself, and imageproc's transform and the figures' `DistanceField` give only a distance.
pub struct NearestField {
    /// Short numbers, so that the search's random look-ups stay in the cache.
    nearest: Raster<[i16; 2]>,
    last: Vec2,
}

impl NearestField {
    pub fn new(size: IVec2, is_in_set: impl Fn(IVec2) -> bool) -> Self {
        const FAR: [i16; 2] = [-10_000; 2];
        let mut nearest =
            Raster::from_fn(
                size,
                |pixel| if is_in_set(pixel) { [pixel.x as i16, pixel.y as i16] } else { FAR },
            );
        let mut adopt = |x: i32, y: i32, from: IVec2| {
            let pixel = IVec2::new(x, y);
            let distance = |[x, y]: [i16; 2]| pixel.distance_squared(IVec2::new(x.into(), y.into()));
            if let (Some(own), Some(other)) = (nearest.index(pixel), nearest.index(pixel + from))
                && distance(nearest.values[other]) < distance(nearest.values[own])
            {
                nearest.values[own] = nearest.values[other];
            }
        };
        let down = (0..size.y).map(|y| (y, IVec2::NEG_Y));
        for (y, last_row) in down.chain((0..size.y).rev().map(|y| (y, IVec2::Y))) {
            (0..size.x).for_each(|x| adopt(x, y, last_row));
            (0..size.x).for_each(|x| adopt(x, y, IVec2::NEG_X));
            (0..size.x).rev().for_each(|x| adopt(x, y, IVec2::X));
        }
        Self { nearest, last: (size - 1).as_vec2() }
    }

    /// The centre of the pixel of the set that is nearest to any point, even one outside the grid.
    #[inline(always)]
    pub fn nearest(&self, point: Vec2) -> Vec2 {
        let pixel = point.max(Vec2::ZERO).min(self.last).as_ivec2();
        let [x, y] = self.nearest.values[(pixel.y * self.nearest.size.x + pixel.x) as usize];
        Vec2::new(x.into(), y.into()) + 0.5
    }

    #[inline(always)]
    pub fn distance(&self, point: Vec2) -> f32 {
        self.nearest(point).distance(point)
    }
}
