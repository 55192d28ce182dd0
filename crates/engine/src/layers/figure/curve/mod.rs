//! A self-similar curve.

mod crossing_guard;
mod crossings;
mod kind;
pub(super) mod maps;

use bevy_math::Vec2;
use serde::{Deserialize, Serialize};

use self::maps::Maps;
use super::{Pen, Segment};
#[cfg(feature = "bevy")]
use crate::model::derives::*;
use crate::model::{Placement, limits, spelling};

/// One segment of a [`SimilarCurve`], which is replaced by a copy of the whole curve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Piece {
    /// The vector from one control point to the next.
    #[serde(with = "spelling::point")]
    pub offset: Vec2,
    /// Whether the copy of the curve is mirrored across this segment.
    #[serde(default)]
    pub mirrored: bool,
}

/// A self-similar curve, such as Koch's.
///
/// It is a polyline from (0, 0) to (1, 0) through control points. At each level of depth, every piece of
/// it is replaced by a copy of the whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SimilarCurve {
    /// Where the curve's ends lie in the picture.
    pub placement: Placement,
    /// The colour and width of its lines.
    pub pen: Pen,
    /// The levels of recursion. At depth 1 the curve is the polyline through its control points.
    pub depth: u32,
    /// The weight of the penalty that keeps the curve's copies apart during learning. Above 0, a small
    /// curve that starts with no crossing ends with none.
    pub crossing_penalty: f32,
    /// The pieces, in order. If their offsets do not sum to (1, 0), the difference is shared equally
    /// among them.
    pub pieces: Vec<Piece>,
}

impl SimilarCurve {
    /// The curve of depth 4 with these control points in picture space, its ends included.
    pub fn through(points: &[Vec2]) -> Self {
        let [start, end] = [points.first(), points.last()].map(|point| point.copied().unwrap_or_default());
        let placement = Placement::between(start, end);
        let inverse = placement.affine().inverse();
        let piece =
            |pair: &[Vec2]| Piece { offset: inverse.transform_vector2(pair[1] - pair[0]), mirrored: false };
        Self {
            placement,
            pen: Default::default(),
            depth: 4,
            crossing_penalty: 0.0,
            pieces: points.windows(2).map(piece).collect(),
        }
    }

    /// Koch's curve.
    pub fn koch() -> Self {
        let peak = 0.25 - 0.3 * 3.0_f32.sqrt();
        Self::through(&[(-0.9, 0.25), (-0.3, 0.25), (0.0, peak), (0.3, 0.25), (0.9, 0.25)].map(Vec2::from))
    }

    /// Sierpinski's arrowhead.
    pub fn arrowhead() -> Self {
        let top = 0.78 - 0.45 * 3.0_f32.sqrt();
        let mut curve =
            Self::through(&[(-0.9, 0.78), (-0.45, top), (0.45, top), (0.9, 0.78)].map(Vec2::from));
        (curve.pieces[0].mirrored, curve.pieces[2].mirrored) = (true, true);
        curve
    }

    /// The number of line segments in the curve.
    pub fn strokes(&self) -> u64 {
        (self.pieces.len() as u64).saturating_pow(self.depth)
    }

    fn maps(&self) -> Maps {
        Maps::new(self.pieces.iter().map(|piece| (piece.offset, piece.mirrored)))
    }

    pub(super) fn segments(&self) -> Vec<Segment> {
        self.maps().segments(self.depth)
    }

    /// The control points in picture space, the ends included.
    pub fn points(&self) -> Vec<Vec2> {
        self.maps()
            .points(1)
            .into_iter()
            .map(|point| self.placement.affine().transform_point2(point))
            .collect()
    }

    /// The pairs of its lines that cross or touch, but for neighbours. Past the limit of lines there
    /// is no answer.
    pub fn crossings(&self) -> Option<u64> {
        let is_valid = self.pieces.len() >= 2 && self.strokes() <= limits::STROKES;
        is_valid.then(|| crossings::count(&self.maps().points(self.depth)))
    }
}
