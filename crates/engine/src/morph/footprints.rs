//! Where the samples of each generator or copy land in the picture, found without drawing any.
//!
//! With affine maps `A p + b` that are picked with chances `w`, a flame's mean and covariance obey
//!
//! ```text
//! μ = Σ w (A μ + b)        S = Σ w (A S Aᵀ + d dᵀ),   where d = A μ + b − μ
//! ```
//!
//! and the samples of one map have the mean `A μ + b` and the covariance `A S Aᵀ`.

use bevy_math::{Affine2, Mat2, Vec2};

use crate::math::outer_square;
use crate::model::{Flame, Generator, MotifCopy};

/// Each round of the equation for `S` leaves about a tenth of a fit's error.
const COVARIANCE_ROUNDS: usize = 4;
/// Along each axis, for a framed motif: a bell with this variance has 85% of its light within 1.
const MOTIF_VARIANCE: f32 = 0.26;

/// The ellipse that some samples cover.
#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    pub centre: Vec2,
    pub covariance: Mat2,
    /// Its share of its layer's samples.
    pub share: f32,
}

impl Footprint {
    fn through(self, map: Affine2) -> Self {
        let covariance = map.matrix2 * self.covariance * map.matrix2.transpose();
        Self { centre: map.transform_point2(self.centre), covariance, ..self }
    }
}

/// The generator's map, if all its variations are linear.
pub(crate) fn map(generator: &Generator) -> Affine2 {
    after_affine(generator) * generator.affine
}

/// The part of that map which is not the generator's affine.
pub(crate) fn after_affine(generator: &Generator) -> Affine2 {
    let gain = generator.variations.iter().map(|variation| variation.weight).sum();
    generator.post * Affine2::from_scale(Vec2::splat(gain))
}

/// Whether the footprints of a flame are true: it has copies, or affine maps that contract on average.
pub(crate) fn are_known(flame: &Flame) -> bool {
    shrinks(flame, squared_norm)
}

/// Whether they are at least roughly known. That holds for a fern too, whose largest map barely shrinks.
pub(crate) fn are_roughly_known(flame: &Flame) -> bool {
    // The square of the largest singular value.
    shrinks(flame, |matrix| {
        let mean = 0.5 * squared_norm(matrix);
        mean + (mean * mean - matrix.determinant().powi(2)).max(0.0).sqrt()
    })
}

fn squared_norm(matrix: Mat2) -> f32 {
    matrix.x_axis.length_squared() + matrix.y_axis.length_squared()
}

/// Whether it is a motif, or a plain linear flame whose maps shrink on average, by a bound on their squared `stretch`.
fn shrinks(flame: &Flame, stretch: fn(Mat2) -> f32) -> bool {
    let growth = |generator: &Generator| generator.weight * (stretch(map(generator).matrix2) - 1.0);
    !flame.copies.is_empty()
        || (flame.variation_names() == ["linear"]
            && flame.final_generator.is_none()
            && flame.camera.is_none()
            && !flame.has_transitions()
            && flame.generators.iter().all(|generator| generator.opacity == 1.0)
            && flame.generators.iter().map(growth).sum::<f32>() < 0.0)
}

/// One for each copy, or for each generator of a flame that has no copies.
pub(crate) fn of(flame: &Flame) -> Vec<Footprint> {
    let own =
        if flame.copies.is_empty() { of_generators(&flame.generators) } else { of_copies(&flame.copies) };
    own.into_iter().map(|footprint| footprint.through(flame.final_affine)).collect()
}

fn of_copies(copies: &[MotifCopy]) -> Vec<Footprint> {
    let total = copies.iter().map(MotifCopy::share).sum::<f32>().max(f32::MIN_POSITIVE);
    let (centre, covariance) = (Vec2::ZERO, Mat2::IDENTITY * MOTIF_VARIANCE);
    let footprint = |copy: &MotifCopy| {
        Footprint { centre, covariance, share: copy.share() / total }.through(copy.affine())
    };
    copies.iter().map(footprint).collect()
}

/// Before the final affine.
pub(crate) fn of_generators(generators: &[Generator]) -> Vec<Footprint> {
    let total = generators.iter().map(|generator| generator.weight).sum::<f32>().max(f32::MIN_POSITIVE);
    let maps: Vec<(Affine2, f32)> = generators.iter().map(|one| (map(one), one.weight / total)).collect();
    let matrix: Mat2 = maps.iter().map(|&(map, share)| map.matrix2 * share).sum();
    let translation: Vec2 = maps.iter().map(|&(map, share)| map.translation * share).sum();
    let centre = (Mat2::IDENTITY - matrix).inverse() * translation;
    let parts = |covariance: Mat2| {
        maps.iter().map(move |&(map, share)| Footprint { centre, covariance, share }.through(map))
    };
    let moment = |part: Footprint| (part.covariance + outer_square(part.centre - centre)) * part.share;
    let covariance = (0..COVARIANCE_ROUNDS).fold(Mat2::ZERO, |last, _| parts(last).map(moment).sum());
    parts(covariance).collect()
}
