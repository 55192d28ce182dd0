//! Lays one copy of the shape on the shape: iterative closest points, with Gauss–Newton steps.
//!
//! A true map `f` has `f(A) ⊂ A`, so each sample `p` is drawn from `f(p)` to the nearest ink. That alone would
//! shrink the copy to a point, so the points of a region that it should cover draw it too.

use bevy_math::prelude::*;
use bevy_math::{Affine2, Mat3A};

use super::subject::Subject;

/// Holds a point back in every direction, as a share of its pull. Less takes steps that overshoot.
const DAMPING: f32 = 0.04;
/// In square pixels. Nearer than this, the way to a pixel's centre says little about the way to the shape.
const DEAD_ZONE: f32 = 0.5;

/// How a copy is aligned.
#[derive(Clone, Copy)]
pub struct Alignment<'a> {
    /// The points of the shape that must land on ink.
    pub samples: &'a [Vec2],
    /// The points that the copy should cover. There may be none.
    pub region: &'a [Vec2],
    /// In pixels: a point of the region that is farther from the copy may belong to another.
    pub reach: f32,
    pub steps: u32,
}

/// The normal equations for a change of both rows of a map, in 3×3 blocks.
struct Equations {
    xx: Mat3A,
    xy: Mat3A,
    yy: Mat3A,
    x: Vec3A,
    y: Vec3A,
}

impl Equations {
    const ZERO: Self =
        Self { xx: Mat3A::ZERO, xy: Mat3A::ZERO, yy: Mat3A::ZERO, x: Vec3A::ZERO, y: Vec3A::ZERO };

    /// Asks the image of `source` to move by `error`, and leaves it nearly free to slide across that.
    #[inline(always)]
    fn add(&mut self, source: Vec2, error: Vec2, weight: f32) {
        let point = Vec3A::new(source.x, source.y, 1.0);
        let outer = Mat3A::from_cols(point * source.x, point * source.y, point);
        let pull = error * (weight / (error.length_squared() + DEAD_ZONE));
        self.xx += outer * (pull.x * error.x + DAMPING * weight);
        self.xy += outer * (pull.x * error.y);
        self.yy += outer * (pull.y * error.y + DAMPING * weight);
        self.x += point * (pull.x * error.length_squared());
        self.y += point * (pull.y * error.length_squared());
    }

    /// By the Schur complement.
    fn solve(&self) -> Affine2 {
        let inverse = self.xx.inverse();
        let across = self.xy * inverse;
        let y = (self.yy - across * self.xy).inverse() * (self.y - across * self.x);
        let x = inverse * (self.x - self.xy * y);
        Affine2::from_cols_array(&[x.x, y.x, x.y, y.y, x.z, y.z])
    }
}

impl Alignment<'_> {
    /// The aligned map, and its cost: the mean distance of the copy to ink, plus that of the region to the copy.
    pub fn run(&self, subject: &Subject, mut map: Affine2) -> (Affine2, f32) {
        let middle = subject.ellipse.translation;
        let (sample_share, region_share) = (1.0 / self.samples.len() as f32, 1.0 / self.region.len() as f32);
        let falloff = self.reach.powi(-2);
        let mut cost = f32::MAX;
        for _ in 0..self.steps {
            let mut equations = Equations::ZERO;
            cost = 0.0;
            for &sample in self.samples {
                let point = map.transform_point2(sample);
                let error = subject.field.nearest(point) - point;
                let distance = error.length();
                equations.add(sample - middle, error, sample_share / (1.0 + distance / self.reach));
                cost += sample_share * distance;
            }
            let inverse = subject.widened(map).inverse();
            for &point in self.region {
                let source = subject.field.nearest(inverse.transform_point2(point));
                let error = point - map.transform_point2(source);
                let trust = 1.0 / (1.0 + falloff * error.length_squared());
                equations.add(source - middle, error, region_share * trust);
                cost += region_share * error.length() * trust.sqrt();
            }
            let change = equations.solve();
            if !change.is_finite() {
                break;
            }
            map.matrix2 += change.matrix2;
            map.translation += change.translation - change.matrix2 * middle;
        }
        (map, cost)
    }
}

/// Pulls a map that nearly fits onto the ink.
pub fn tighten(subject: &Subject, map: Affine2) -> Affine2 {
    /// Enough to meet the fine gaps, which hold a copy to within a pixel.
    const SAMPLES: usize = 384;
    Alignment { samples: subject.first(SAMPLES), region: &[], reach: 1.5, steps: 6 }.run(subject, map).0
}
