//! The grid behind the triangles, in the flame's own coordinates.

use bevy::math::Affine2;
use bevy::prelude::*;

use super::widgets;
use crate::studio::egui::{Align2, Color32, Stroke, Ui};
use crate::studio::pictures::{point, position};

/// Lines are at least so many points apart.
const LEAST_GAP: f32 = 26.0;
/// Each way. A flame that is squeezed flat would have no end of them.
const MOST_LINES: f32 = 400.0;

/// The distance between lines. It is a power of two, so that halves and quarters lie on them.
pub fn step(to_screen: Affine2) -> f32 {
    (LEAST_GAP / to_screen.matrix2.determinant().abs().sqrt()).log2().ceil().exp2()
}

pub fn paint(ui: &Ui, to_screen: Affine2) {
    let (room, step) = (ui.clip_rect(), step(to_screen));
    let corners = [room.left_top(), room.right_top(), room.left_bottom(), room.right_bottom()];
    let corners = corners.map(|corner| to_screen.inverse().transform_point2(point(corner)));
    let seen = corners.into_iter().fold(Rect::EMPTY, |seen, corner| seen.union_point(corner));
    if !(seen.size() / step).cmple(Vec2::splat(MOST_LINES)).all() {
        return;
    }
    let on_screen = |at: Vec2| position(to_screen.transform_point2(at));
    for axis in 0..2 {
        for index in (seen.min[axis] / step).ceil() as i64..=(seen.max[axis] / step).floor() as i64 {
            let place = index as f32 * step;
            let alpha = match index {
                0 => 110,
                _ if place.fract() == 0.0 => 56,
                _ => 22,
            };
            let ends = [seen.min, seen.max].map(|mut end| {
                end[axis] = place;
                on_screen(end)
            });
            ui.painter().line_segment(ends, Stroke::new(1.0, Color32::from_white_alpha(alpha)));
        }
    }
    for (at, text) in [(Vec2::ZERO, " 0"), (Vec2::X, " x = 1"), (Vec2::Y, " y = 1")] {
        widgets::write(ui, on_screen(at), Align2::LEFT_TOP, text, 10.0, Color32::GRAY);
    }
}
