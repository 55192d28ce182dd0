//! The random choices that recipes make.

use std::f32::consts::TAU;
use std::ops::{Range, RangeInclusive};

use bevy_math::{Affine2, Vec2};

use crate::plan::random::{Stream, derive};

pub struct Dice(Stream);

impl Dice {
    /// One seed gives unrelated choices for each `purpose`.
    pub fn new(seed: u64, purpose: &str) -> Self {
        Self(Stream::new(purpose.bytes().map(u64::from).fold(seed, derive)))
    }

    pub fn number(&mut self, range: Range<f32>) -> f32 {
        self.0.between(range.start, range.end)
    }

    /// A number of this size, and of either sign.
    pub fn signed(&mut self, size: Range<f32>) -> f32 {
        self.pick(&[-1.0, 1.0]) * self.number(size)
    }

    /// A whole number, as a variation's parameter wants it.
    pub fn whole(&mut self, range: RangeInclusive<usize>) -> f32 {
        (*range.start() + self.below(range.count())) as f32
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.below(count)
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.number(0.0..1.0) < probability
    }

    pub fn pick<T: Copy, const N: usize>(&mut self, choices: &[T; N]) -> T {
        choices[self.below(N)]
    }

    /// In radians.
    pub fn angle(&mut self) -> f32 {
        self.number(0.0..TAU)
    }

    /// A point in any direction, at this distance from the origin.
    pub fn point(&mut self, distance: Range<f32>) -> Vec2 {
        self.number(distance) * Vec2::from_angle(self.angle())
    }

    /// Scales by this factor, turns by any angle, and then moves by this distance in any direction.
    pub fn similarity(&mut self, scale: Range<f32>, distance: Range<f32>) -> Affine2 {
        let scale = Vec2::splat(self.number(scale));
        Affine2::from_scale_angle_translation(scale, self.angle(), self.point(distance))
    }

    /// The same at a scale of 1.
    pub fn isometry(&mut self, distance: Range<f32>) -> Affine2 {
        Affine2::from_scale_angle_translation(Vec2::ONE, self.angle(), self.point(distance))
    }
}
