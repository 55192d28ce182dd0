//! Separates a picture of lines, or a silhouette, from its background: its pixels as points, their convex
//! hull, and the distance to them.

use std::f32::consts::{SQRT_2, TAU};
use std::sync::LazyLock;

use bevy_color::prelude::*;
use bevy_math::prelude::*;

use crate::cpu::with_simd;
use crate::error::Result;
use crate::learn::contrast::{Contrast, unpremultiplied};
use crate::plan::Goal;

/// A pixel is foreground if its contrast with the background is this share of the highest. A lower
/// threshold keeps fainter lines, and more noise.
const THRESHOLD: f32 = 0.35;
/// Only pixels with this share give the colour, since those at an edge are mixed with the background.
const COLOR_THRESHOLD: f32 = 0.7;
/// The foreground is a silhouette, and not lines, if half of it lies deeper than this share of its radius.
const FILLED_DEPTH: f32 = 0.03;
/// That depth is at least this many pixels, or the lines of a small picture would pass for a silhouette.
const FILLED_DEPTH_PIXELS: f32 = 2.5;
/// The directions in which a hull is measured, and so the rotations at which two are compared.
pub const DIRECTIONS: usize = 64;
/// In cells: farther than any true distance.
const UNREACHED: f32 = 1e6;

/// The distance to the nearest of some points, on a grid over the picture: a chamfer distance transform.
///
/// Each evaluation of a cost makes one, so it is rough and vectorizes, unlike imageproc's or `learn::exact`'s.
pub struct DistanceField {
    /// With a border of one cell.
    size: UVec2,
    /// Cells for each unit of picture space.
    density: f32,
    values: Vec<f32>,
}

impl DistanceField {
    /// `size` is in cells.
    pub fn new(size: UVec2, points: impl Iterator<Item = Vec2>) -> Self {
        let (width, height) = (size.x as usize + 2, size.y as usize + 2);
        let mut field = Self {
            size: size + 2,
            density: 0.5 * size.max_element() as f32,
            values: vec![UNREACHED; width * height],
        };
        for point in points {
            let cell = field.to_grid(point) + 0.5;
            if cell.min_element() >= 0.0 && cell.cmplt(field.size.as_vec2()).all() {
                field.values[cell.y as usize * width + cell.x as usize] = 0.0;
            }
        }
        // Two passes: from the top left, and then, with the grid reversed, from the bottom right.
        for _ in 0..2 {
            for y in 1..height {
                let (above, row) = field.values[(y - 1) * width..][..2 * width].split_at_mut(width);
                for (value, near) in row[1..].iter_mut().zip(above.windows(3)) {
                    *value = fast_min(fast_min(*value, near[1] + 1.0), fast_min(near[0], near[2]) + SQRT_2);
                }
                row.iter_mut().fold(UNREACHED, |left, value| {
                    *value = fast_min(*value, left + 1.0);
                    *value
                });
            }
            field.values.reverse();
        }
        field
    }

    /// The number of cells that have a point.
    pub fn occupied_cells(&self) -> usize {
        self.values.iter().filter(|&&value| value == 0.0).count()
    }

    fn to_grid(&self, point: Vec2) -> Vec2 {
        point * self.density + 0.5 * self.size.as_vec2() - 0.5
    }

    /// In picture space, interpolated between cells. Outside the grid, the way to its edge is added.
    pub fn distance(&self, point: Vec2) -> f32 {
        let place = self.to_grid(point);
        // Just short of the last cell, so that there is a next one to interpolate with.
        let inside = place.max(Vec2::ZERO).min(self.size.as_vec2() - 1.001);
        let (at, share) = (
            inside.y as usize * self.size.x as usize + inside.x as usize,
            inside - inside.as_uvec2().as_vec2(),
        );
        let [upper, lower] =
            [at, at + self.size.x as usize].map(|at| self.values[at].lerp(self.values[at + 1], share.x));
        (upper.lerp(lower, share.y) + (place - inside).abs().max_element()) / self.density
    }
}

/// Unlike `f32::min` it has no special case for NaN, and so is one instruction.
#[inline(always)]
fn fast_min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// A convex hull as its support function: how far it reaches in each direction. Lines that are drawn
/// twice do not change it.
pub struct ConvexHull {
    /// The Steiner point, which moves and rotates with the hull.
    pub centre: Vec2,
    /// The mean reach from there.
    pub radius: f32,
    /// The reach from the centre in each direction, in radii.
    pub support: [f32; DIRECTIONS],
}

impl ConvexHull {
    pub fn new(points: &[Vec2]) -> Self {
        static AXES: LazyLock<[[f32; DIRECTIONS]; 2]> = LazyLock::new(|| {
            [0, 1].map(|axis| {
                std::array::from_fn(|index| Vec2::from_angle(TAU * index as f32 / DIRECTIONS as f32)[axis])
            })
        });
        let ([cosines, sines], mut least) = (&*AXES, [f32::MAX; DIRECTIONS]);
        // The largest projection on each direction, as the least of their negatives.
        with_simd!(_ => for point in points {
            (0..DIRECTIONS).for_each(|index| {
                least[index] = fast_min(-point.x * cosines[index] - point.y * sines[index], least[index]);
            });
        });
        let direction = |index: usize| Vec2::new(cosines[index], sines[index]);
        let centre = (0..DIRECTIONS).map(|index| -least[index] * direction(index)).sum::<Vec2>() * 2.0
            / DIRECTIONS as f32;
        let radius = (-least.iter().sum::<f32>() / DIRECTIONS as f32).max(1e-6);
        Self {
            centre,
            radius,
            support: std::array::from_fn(|index| (-least[index] - centre.dot(direction(index))) / radius),
        }
    }
}

/// The pixels of the target that stand out from its background.
pub struct Foreground {
    /// The target's, in pixels.
    pub size: UVec2,
    /// The centres of its pixels, row by row.
    pub points: Vec<Vec2>,
    pub field: DistanceField,
    pub hull: ConvexHull,
    pub color: Srgba,
    pub background: Srgba,
    /// In picture space, with faint pixels counted by their contrast.
    pub area: f32,
    /// Whether it is a silhouette, and not lines.
    pub is_filled: bool,
}

impl Foreground {
    /// Unless it is fixed, the background is the median of the picture's border.
    pub fn new(goal: &Goal, fixed_background: Option<Srgba>) -> Result<Self> {
        let (size, count) = (goal.size, goal.pixels.len());
        let Contrast { background, pixels, values: contrasts, highest: highest_contrast } =
            Contrast::new(goal, fixed_background)?;
        let pixels_where = |holds: &dyn Fn(f32) -> bool| {
            (0..count).filter(|&index| holds(contrasts[index] / highest_contrast)).collect::<Vec<usize>>()
        };
        let positions = |indices: Vec<usize>| indices.into_iter().map(|index| goal.position(index));
        let points: Vec<Vec2> = positions(pixels_where(&|contrast| contrast >= THRESHOLD)).collect();
        let hull = ConvexHull::new(&points);
        // The distance to the background is how deep a point lies in the foreground.
        let depth = DistanceField::new(size, positions(pixels_where(&|contrast| contrast < THRESHOLD)));
        let least_depth = (FILLED_DEPTH * hull.radius).max(FILLED_DEPTH_PIXELS / depth.density);
        let core = pixels_where(&|contrast| contrast >= COLOR_THRESHOLD);
        Ok(Self {
            size,
            field: DistanceField::new(size, points.iter().copied()),
            color: unpremultiplied(core.iter().map(|&index| pixels[index]).sum::<Vec4>() / core.len() as f32),
            background,
            area: contrasts.iter().sum::<f32>() / highest_contrast / depth.density.powi(2),
            is_filled: 2 * points.iter().filter(|&&point| depth.distance(point) > least_depth).count()
                > points.len(),
            points,
            hull,
        })
    }

    /// `count` of its points, evenly spread.
    pub fn sample(&self, count: usize) -> impl Iterator<Item = Vec2> {
        stratified(self.points.len(), count).map(|(index, _)| self.points[index])
    }
}

/// `count` stratified samples of a list, each an index and a share of the way to the next. They are
/// jittered by the golden ratio, since a regular period might match a fractal's own.
pub fn stratified(len: usize, count: usize) -> impl Iterator<Item = (usize, f32)> {
    const GOLDEN: u32 = crate::plan::random::STRIDE;
    (0..count).map(move |index| {
        let place = (index as f64 + f64::from((index as u32).wrapping_mul(GOLDEN)) / 2_f64.powi(32))
            * len as f64
            / count as f64;
        (place as usize, (place - place as usize as f64) as f32)
    })
}
