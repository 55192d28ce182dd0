//! A picture, or one level of its pyramid.

use bevy_math::{UVec2, Vec2, Vec4};

use super::target::blur;
use crate::plan::Goal;

#[derive(Clone)]
pub struct Plane {
    pub size: UVec2,
    pub values: Vec<Vec4>,
}

/// The column and row of each pixel, row by row.
pub fn places(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)))
}

/// The sums of each 2×2 of `numbers`, which are those of a picture of this size.
pub fn sums_of_squares(numbers: &[f32], size: UVec2) -> Vec<f32> {
    let half = (size + 1) / 2;
    let mut sums = vec![0.0; half.element_product() as usize];
    for (place, number) in places(size).zip(numbers) {
        sums[(place.y / 2 * half.x + place.x / 2) as usize] += number;
    }
    sums
}

/// From 0 to 1: how much a place counts as having detail, given the square of that. Detail of the size `half` counts half.
pub fn detail_share(energy: f32, half: f32) -> f32 {
    energy / (energy + half.powi(2))
}

/// The column and row of the square under a point of picture space, among squares of this size.
pub fn place_under(point: Vec2, size: UVec2) -> UVec2 {
    (0.5 * (size.as_vec2() + size.max_element() as f32 * point)).as_uvec2().min(size - 1)
}

impl Plane {
    pub fn of(goal: &Goal) -> Self {
        Self { size: goal.size, values: goal.pixels.clone() }
    }

    pub fn from_fn(size: UVec2, value: impl Fn(UVec2) -> Vec4) -> Self {
        let mut values = Vec::with_capacity(size.element_product() as usize);
        for y in 0..size.y {
            values.extend((0..size.x).map(|x| value(UVec2::new(x, y))));
        }
        Self { size, values }
    }

    pub fn filled(size: UVec2, value: Vec4) -> Self {
        Self { size, values: vec![value; size.element_product() as usize] }
    }

    /// The pixels on its edges, row by row.
    pub fn border(&self) -> Vec<Vec4> {
        Goal::border_of(&self.values, self.size)
    }

    pub fn mean(&self) -> Vec4 {
        self.values.iter().sum::<Vec4>() / self.values.len() as f32
    }

    /// The bilinear blend at a column and a row that need not be whole.
    pub fn between(&self, place: Vec2) -> Vec4 {
        let place = place.max(Vec2::ZERO);
        let corner = place.as_uvec2().min(self.size - 1);
        let within = (place - corner.as_vec2()).min(Vec2::ONE);
        let row = |left: UVec2| self.at(left).lerp(self.at(left + UVec2::X), within.x);
        row(corner).lerp(row(corner + UVec2::Y), within.y)
    }

    /// The value at a point of picture space.
    pub fn at_point(&self, point: Vec2) -> Vec4 {
        self.between(0.5 * (self.size.as_vec2() + self.size.max_element() as f32 * point - 1.0))
    }

    /// Beyond the edge it is the edge's.
    #[inline]
    pub fn at(&self, place: UVec2) -> Vec4 {
        let place = place.min(self.size - 1);
        self.values[(place.y * self.size.x + place.x) as usize]
    }

    pub fn halved(&self) -> Self {
        let corners = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE];
        let mean =
            |place: UVec2| 0.25 * corners.into_iter().map(|corner| self.at(2 * place + corner)).sum::<Vec4>();
        Self::from_fn((self.size + 1) / 2, mean)
    }

    /// By a Gaussian of about this variance, in square pixels.
    pub fn blurred(self, variance: u32) -> Self {
        // A quarter in each neighbour adds a variance of a half.
        Self {
            values: (0..2 * variance).fold(self.values, |values, _| blur(values, self.size, 0.25)),
            ..self
        }
    }

    /// What is left without its blur: the detail that is a pixel or two wide.
    pub fn detail(&self) -> Self {
        let blurred = self.clone().blurred(1);
        Self::from_fn(self.size, |place| self.at(place) - blurred.at(place))
    }
}
