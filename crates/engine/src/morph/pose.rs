//! An affine in log-polar form, in which a straight line turns and scales it without folding it.

use std::f32::consts::{PI, TAU};

use bevy_math::{Affine2, Vec2};

/// Added to the length of an axis, so that one of no length has a logarithm.
const SHORTEST: f32 = 1e-3;

const TURN: usize = 0;
const OPENING: usize = 1;

/// The angle of the x axis, the angle from it to the y axis, the logarithms of their lengths, and
/// the translation. A reflection has a negative opening, so the way to it closes the axes like a book.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pose(pub [f32; 6]);

/// The same direction, within half a turn of 0.
fn wrapped(angle: f32) -> f32 {
    (angle + PI).rem_euclid(TAU) - PI
}

impl Pose {
    pub fn new(affine: Affine2) -> Self {
        let (x, y) = (affine.x_axis, affine.y_axis);
        // An axis of no length is taken to be square to the other.
        let turn = if x == Vec2::ZERO { -y.perp() } else { x }.to_angle();
        let opening =
            if x == Vec2::ZERO || y == Vec2::ZERO { 0.5 * PI } else { wrapped(y.to_angle() - turn) };
        let [across, down] = [x, y].map(|axis| (axis.x.hypot(axis.y) + SHORTEST).ln());
        Self([turn, opening, across, down, affine.translation.x, affine.translation.y])
    }

    pub fn affine(self) -> Affine2 {
        let [turn, opening, across, down, x, y] = self.0;
        let axis = |angle: f32, log: f32| Vec2::from_angle(angle) * (log.exp() - SHORTEST);
        Affine2::from_cols(axis(turn, across), axis(turn + opening, down), Vec2::new(x, y))
    }

    pub fn is_reflection(self) -> bool {
        self.0[OPENING] < 0.0
    }

    /// The same axes, with another translation.
    pub fn at(self, translation: Vec2) -> Self {
        let [turn, opening, across, down, ..] = self.0;
        Self([turn, opening, across, down, translation.x, translation.y])
    }

    /// The same affine, with the angle that is the short way round from `other`.
    pub fn near(mut self, other: Self) -> Self {
        self.0[TURN] = other.0[TURN] + wrapped(self.0[TURN] - other.0[TURN]);
        self
    }

    /// The same affine, with the angle that is the long way round from `other`.
    pub fn long_way_from(self, other: Self) -> Self {
        let mut near = self.near(other);
        near.0[TURN] -= TAU.copysign(near.0[TURN] - other.0[TURN]);
        near
    }

    /// About the squared distance that a point of the unit disc travels between two poses.
    pub fn distance(self, other: Self) -> f32 {
        let near = self.near(other);
        let squares: [f32; 6] = std::array::from_fn(|at| (near.0[at] - other.0[at]).powi(2));
        let area = (self.0[2] + self.0[3]).exp().midpoint((other.0[2] + other.0[3]).exp());
        0.25 * area * squares[..4].iter().sum::<f32>() + squares[4] + squares[5]
    }
}
