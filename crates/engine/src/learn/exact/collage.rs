//! Polishes all maps together against the grey levels, by Gauss–Newton steps on the collage's error:
//!
//! `Σₓ (ink(x) − min(1, Σᵢ massᵢ · (ink moved by map i)(x)))²`
//!
//! By the collage theorem, maps whose copies make up the picture have an attractor near it. No sampling is
//! needed. Copies are splatted forward, so a flat one, such as a fern's stem, needs no inverse.

use bevy_math::Affine2;
use bevy_math::prelude::*;

use super::maps::{area, area_gradient, contracts};
use super::raster::{Raster, centre};
use super::subject::Subject;
use crate::learn::shape::linear::solve;
use crate::math::bounds;

/// Each level has half the side of the one before.
pub const LEVELS: usize = 4;
/// A neighbour's share in the blur of both sides, without which differences would be poor derivatives.
const BLUR: f32 = 0.25;
/// The same for the blur that a splat gives a copy.
const SPLAT_BLUR: f32 = 0.1;
/// A map's unknowns: two rows of three numbers, and its mass beyond its area.
const UNKNOWNS: usize = 7;
/// Levenberg and Marquardt's, as a share of the diagonal.
const DAMPING: f64 = 0.02;
/// Holds an unknown on which no pixel depends.
const LEAST_DAMPING: f64 = 0.01;
/// The pixels over which a splat, the blur and a difference reach.
const BORDER: i32 = 3;

/// A pixel with ink.
struct Source {
    point: Vec2,
    /// Its ink times `(u, v, 1)`, for its place `(u, v)` about the shape's middle, in radii.
    moments: Vec3A,
}

struct Level {
    /// Its pixels for each of the subject's.
    scale: f32,
    goal: Raster<f32>,
    sources: Vec<Source>,
}

/// The moments of one copy, where it lies.
struct Patch {
    origin: IVec2,
    moments: Raster<Vec3A>,
}

#[derive(Clone, Copy)]
struct Piece {
    map: Affine2,
    /// Lines and dust shrink by less than their area, so their copies have more ink than it says.
    extra_mass: f32,
}

impl Piece {
    fn mass(&self) -> f32 {
        area(&self.map) + self.extra_mass
    }
}

/// One level's part in a polish.
#[derive(Clone, Copy)]
pub struct Stage {
    pub level: usize,
    pub steps: u32,
    /// Whether copies may be fainter or darker than the shape. Maps that are far off would only fade.
    pub frees_mass: bool,
}

pub struct Polished {
    pub maps: Vec<Affine2>,
    /// The share of the picture's edges that the copies lack or add, by the squares of gradients.
    pub unexplained: f32,
}

pub struct Collage {
    levels: Vec<Level>,
    /// The corners of the part of the first level that the picture's own border does not darken.
    inside: [IVec2; 2],
    middle: Vec2,
    radius: f32,
}

impl Collage {
    pub fn new(subject: &Subject) -> Self {
        let (middle, radius) = (subject.ellipse.translation, subject.radius);
        let inks = std::iter::successors(Some(subject.ink.clone()), |ink| Some(ink.halved()));
        let level = |(halvings, ink): (usize, Raster<f32>)| {
            let scale = 0.5_f32.powi(halvings as i32);
            let source = |(pixel, ink): (IVec2, f32)| {
                let point = centre(pixel) / scale;
                Source { point, moments: Vec3A::from(((point - middle) / radius).extend(1.0)) * ink }
            };
            let sources = ink.iter().filter(|&(_, ink)| ink > 0.0).map(source).collect();
            Level { scale, sources, goal: ink.blurred(BLUR).blurred(SPLAT_BLUR) }
        };
        let inside = [BORDER - subject.origin, subject.picture_size - BORDER - subject.origin];
        Self { levels: inks.take(LEVELS).enumerate().map(level).collect(), inside, middle, radius }
    }

    pub fn polish(&self, maps: &[Affine2], stages: &[Stage]) -> Polished {
        let mut pieces: Vec<Piece> = maps.iter().map(|&map| Piece { map, extra_mass: 0.0 }).collect();
        for stage in stages {
            for _ in 0..stage.steps {
                let Some(change) = self.levels[stage.level].step(&pieces, stage.frees_mass, self.radius)
                else {
                    break;
                };
                pieces
                    .iter_mut()
                    .zip(change.as_chunks().0)
                    .for_each(|(piece, change)| self.apply(piece, change));
            }
        }
        Polished {
            maps: pieces.iter().map(|piece| piece.map).collect(),
            unexplained: self.unexplained(&pieces),
        }
    }

    fn unexplained(&self, pieces: &[Piece]) -> f32 {
        let level = &self.levels[0];
        let mut copies = Raster::<f32>::new(level.goal.size);
        for piece in pieces {
            let Patch { origin, moments } = level.patch(piece.map);
            for (pixel, moments) in moments.iter() {
                if let Some(index) = copies.index(origin + pixel) {
                    copies.values[index] = (copies.values[index] + piece.mass() * moments.z).min(1.0);
                }
            }
        }
        let (mut error, mut total, [first, end]) = (0.0, f32::EPSILON, self.inside);
        for (pixel, _) in
            copies.iter().filter(|(pixel, _)| pixel.cmpge(first).all() && pixel.cmplt(end).all())
        {
            let gradient = |ink: &Raster<f32>| {
                Vec2::from(IVec2::AXES.map(|axis| ink.get(pixel + axis) - ink.get(pixel - axis)))
            };
            error += gradient(&level.goal).distance_squared(gradient(&copies));
            total += gradient(&level.goal).length_squared();
        }
        error / total
    }

    fn apply(&self, piece: &mut Piece, change: &[f64; UNKNOWNS]) {
        let [xu, xv, x, yu, yv, y, mass] = change.map(|number| number as f32);
        let matrix = Mat2::from_cols_array(&[xu, yu, xv, yv]) / self.radius;
        let translation = piece.map.translation + Vec2::new(x, y) - matrix * self.middle;
        let map = Affine2::from_mat2_translation(piece.map.matrix2 + matrix, translation);
        if contracts(&map) {
            *piece = Piece { map, extra_mass: (piece.extra_mass + mass).max(-0.5 * area(&map)) };
        }
    }
}

impl Level {
    fn patch(&self, map: Affine2) -> Patch {
        let map = Affine2::from_scale(Vec2::splat(self.scale)) * map;
        let points = self.sources.iter().map(|source| map.transform_point2(source.point));
        let [low, high] =
            bounds(points.clone()).map(|corner| corner.as_ivec2().clamp(IVec2::ZERO, self.goal.size));
        let (origin, mut moments) =
            (low - BORDER, Raster::new((high - low).max(IVec2::ZERO) + 2 * BORDER + 1));
        points
            .zip(&self.sources)
            .for_each(|(point, source)| moments.splat(point - origin.as_vec2(), source.moments));
        Patch { origin, moments: moments.blurred(BLUR) }
    }

    /// The change of each piece's unknowns.
    fn step(&self, pieces: &[Piece], frees_mass: bool, radius: f32) -> Option<Vec<f64>> {
        let patches: Vec<Patch> = pieces.iter().map(|piece| self.patch(piece.map)).collect();
        let size = UNKNOWNS * pieces.len();
        let (mut matrix, mut right) = (vec![0.0_f32; size * size], vec![0.0_f64; size]);
        let growths: Vec<Mat2> =
            pieces.iter().map(|piece| area_gradient(piece.map.matrix2) / radius).collect();
        let masses: Vec<f32> = pieces.iter().map(Piece::mass).collect();
        let mut slopes: Vec<(usize, [f32; UNKNOWNS])> = Vec::new();
        for (pixel, goal) in self.goal.iter() {
            let mut sum = 0.0;
            slopes.clear();
            for (index, Patch { origin, moments }) in patches.iter().enumerate() {
                let (at, mass, growth) = (pixel - origin, masses[index], growths[index]);
                let ink = moments.get(at).z;
                if ink > 0.0 {
                    let slope = |axis: IVec2| {
                        (moments.get(at - axis) - moments.get(at + axis)) * (0.5 * mass * self.scale)
                    };
                    let x = slope(IVec2::X) + Vec3A::from(growth.row(0).extend(0.0)) * ink;
                    let y = slope(IVec2::Y) + Vec3A::from(growth.row(1).extend(0.0)) * ink;
                    slopes.push((
                        UNKNOWNS * index,
                        [x.x, x.y, x.z, y.x, y.y, y.z, f32::from(frees_mass) * ink],
                    ));
                    sum += mass * ink;
                }
            }
            // Where the copies are saturated, a small move changes nothing.
            if sum > 1.0 && goal > 0.9 {
                continue;
            }
            let error = goal - sum.min(1.0);
            for (count, (first_row, own)) in slopes.iter().enumerate() {
                for (row, slope) in (*first_row..).zip(own) {
                    right[row] += f64::from(slope * error);
                    for (first_column, other) in &slopes[..=count] {
                        let entries = &mut matrix[row * size + first_column..][..UNKNOWNS];
                        entries.iter_mut().zip(other).for_each(|(entry, other)| *entry += slope * other);
                    }
                }
            }
        }
        let diagonal: Vec<f64> =
            (0..size).map(|at| DAMPING * f64::from(matrix[at * size + at]) + LEAST_DAMPING).collect();
        (size > 0).then(|| solve(&matrix, &diagonal, right))?
    }
}
