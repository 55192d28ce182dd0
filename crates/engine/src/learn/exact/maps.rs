//! The geometry of affine maps and of sets of points.

use bevy_math::Affine2;
use bevy_math::prelude::*;

use crate::math::{outer_square, square_root};

/// The factor by which a map changes areas.
pub fn area(map: &Affine2) -> f32 {
    map.matrix2.determinant().abs()
}

/// The derivative of [`area`] by each entry. It has the matrix's axes, with their two scales swapped.
pub fn area_gradient(matrix: Mat2) -> Mat2 {
    Mat2::from_cols(-matrix.y_axis.perp(), matrix.x_axis.perp()) * matrix.determinant().signum()
}

/// The two singular values, the larger first.
pub fn scales(matrix: Mat2) -> [f32; 2] {
    let (turn, mirror) = (matrix.x_axis - matrix.y_axis.perp(), matrix.x_axis + matrix.y_axis.perp());
    [0.5 * (turn.length() + mirror.length()), 0.5 * (turn.length() - mirror.length()).abs()]
}

/// Whether a map shrinks enough to belong to a system. It may stretch at first, as a shear does.
pub fn contracts(map: &Affine2) -> bool {
    /// Nearer to 1, a map is hard to tell from the identity, which fits any picture.
    const LARGEST_SCALE: f32 = 0.97;
    const LARGEST_AREA: f32 = 0.9;
    let twice = map.matrix2 * map.matrix2;
    map.is_finite() && area(map) < LARGEST_AREA && scales(twice * twice)[0] < LARGEST_SCALE.powi(4)
}

/// The mean and covariance of some points, as a map from the unit normal distribution.
pub fn ellipse(points: &[Vec2]) -> Affine2 {
    /// Of a point within its pixel, so that a line has an area too.
    const PIXEL_VARIANCE: f32 = 1.0 / 12.0;
    let count = points.len().max(1) as f32;
    let mean = points.iter().sum::<Vec2>() / count;
    let covariance = points.iter().map(|&point| outer_square(point - mean)).sum::<Mat2>() / count
        + Mat2::IDENTITY * PIXEL_VARIANCE;
    Affine2::from_mat2_translation(square_root(covariance), mean)
}

/// The root mean square distance from their mean of the points that have this [`ellipse`].
pub fn radius(ellipse: &Affine2) -> f32 {
    Vec4::from_array(ellipse.matrix2.to_cols_array()).length()
}
