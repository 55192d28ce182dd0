//! The convex outline of what a source holds.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use bevy_math::{DAffine2, DVec2};

/// An outline has the farthest point in each of this many directions.
pub const CORNERS: usize = 16;

pub static DIRECTIONS: LazyLock<[DVec2; CORNERS]> =
    LazyLock::new(|| std::array::from_fn(|index| DVec2::from_angle(TAU * index as f64 / CORNERS as f64)));

#[derive(Clone, Debug)]
pub struct Outline {
    pub corners: [DVec2; CORNERS],
    low: DVec2,
    high: DVec2,
}

impl Outline {
    /// The polygon that reaches so far in each of the [`DIRECTIONS`].
    pub fn reaching(reaches: [f64; CORNERS]) -> Self {
        // Where the side that faces one direction meets the next.
        let corner = |index: usize| {
            let next = (index + 1) % CORNERS;
            let (own, other) = (DIRECTIONS[index], DIRECTIONS[next]);
            (reaches[next] * own.perp() - reaches[index] * other.perp()) / own.perp_dot(other)
        };
        let corners = std::array::from_fn(corner);
        let [low, high] = bounds(corners);
        Self { corners, low, high }
    }

    pub fn disc(radius: f64) -> Self {
        Self::reaching([radius; CORNERS])
    }

    pub fn centre(&self) -> DVec2 {
        self.low.midpoint(self.high)
    }

    pub fn extent(&self) -> DVec2 {
        self.high - self.low
    }

    /// Its long side. Even a point has one, so that its texels have a size.
    pub fn side(&self) -> f64 {
        self.extent().max_element().max(1e-12 * (1.0 + self.centre().length()))
    }

    pub fn area(&self) -> f64 {
        let centre = self.centre();
        let wedge = |index: usize| {
            (self.corners[index] - centre).perp_dot(self.corners[(index + 1) % CORNERS] - centre)
        };
        0.5 * (0..CORNERS).map(wedge).sum::<f64>().abs()
    }

    /// The least and the greatest coordinates of its image under a map.
    pub fn bounds(&self, map: DAffine2) -> [DVec2; 2] {
        bounds(self.corners.map(|corner| map.transform_point2(corner)))
    }
}

pub fn bounds<const N: usize>(points: [DVec2; N]) -> [DVec2; 2] {
    points.iter().fold([DVec2::MAX, DVec2::MIN], |[low, high], &point| [low.min(point), high.max(point)])
}
