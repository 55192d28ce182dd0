//! Colour by distance: `shown position = fract(palette position + rate · |moved − start|)`.
//!
//! The chain's own palette position goes on unchanged, so the shown one needs a place beside it. The axis
//! [`HIDDEN`] hides a sample only above 0, and so it carries `−1 − shown position` at no cost to other flames.
//! Like that axis, the shown position has no derivative.

use super::layout::COLOR;
use crate::variation::{Builder, HIDDEN, Node, POSITION, Point, Z};

/// In a generator's block, a number that is negative unless it has a tint.
const TINT: u32 = COLOR + 2;

/// Turns a shown position into what the axis carries, and back.
fn flip(builder: &Builder, number: Node) -> Node {
    builder.subtract(builder.constant(-1.0), number)
}

/// A point's [`HIDDEN`], as variations know it.
pub(super) fn only_hidden(builder: &Builder, point: Point) -> Node {
    builder.max(point[HIDDEN], builder.constant(0.0))
}

/// The [`HIDDEN`] of a point that the generator at `at` has moved. Its colour by distance is at `numbers`.
pub(super) fn carry(builder: &Builder, at: u32, numbers: u32, start: Point, moved: Point) -> Node {
    let zero = builder.constant(0.0);
    let mut squares = zero;
    for axis in [0, 1, Z] {
        let step = builder.subtract(moved[axis], start[axis]);
        squares = builder.add(squares, builder.multiply(step, step));
    }
    let [is_on, rate, origin, tint] =
        [numbers, numbers + 1, at + COLOR, at + TINT].map(|at| builder.parameter(at));
    let position = builder.add(origin, builder.multiply(rate, builder.sqrt(squares)));
    let own = flip(builder, builder.subtract(position, builder.floor(position)));

    let kept = builder.select(builder.less(tint, zero), zero, builder.min(start[HIDDEN], zero));
    let (has_own, is_hidden) = (builder.less(zero, is_on), builder.less(zero, moved[HIDDEN]));
    builder.hold(builder.select(is_hidden, moved[HIDDEN], builder.select(has_own, own, kept)))
}

/// The point as it is plotted: with the shown position, if it has one, in place of its own.
pub(super) fn show(builder: &Builder, mut point: Point) -> Point {
    let zero = builder.constant(0.0);
    let (has_shown, shown) = (builder.less(point[HIDDEN], zero), flip(builder, point[HIDDEN]));
    point[POSITION] = builder.select(has_shown, shown, point[POSITION]);
    point[HIDDEN] = only_hidden(builder, point);
    point
}
