//! The composition's camera: its gestures on the canvas, and its settings.

use std::f32::consts::{PI, TAU};

use bevy::math::Affine2;
use bevy::prelude::*;

use super::widgets::{self, number, row};
use crate::studio::egui::{PointerButton, Response, Ui};
use crate::studio::pictures::{point, vector, whole_pixels};
use crate::studio::scene::edits;
use crate::{Composition, CompositionCamera, limits};

/// Each name, with its width and height.
const ASPECTS: [(&str, UVec2); 6] = [
    ("1:1", UVec2::new(1, 1)),
    ("4:3", UVec2::new(4, 3)),
    ("3:2", UVec2::new(3, 2)),
    ("16:9", UVec2::new(16, 9)),
    ("2:3", UVec2::new(2, 3)),
    ("9:16", UVec2::new(9, 16)),
];

/// The zoom that the wheel asks for in this frame.
pub fn scrolled_factor(ui: &Ui) -> f32 {
    const RATE: f32 = 0.003;
    ui.input(|input| (RATE * input.smooth_scroll_delta.y).exp())
}

/// A drag pans, a drag with Shift turns, and the wheel zooms about the pointer.
pub fn follow_pointer(
    ui: &Ui,
    world: &mut World,
    canvas: &Response,
    entity: Entity,
    frame_to_screen: Affine2,
) {
    let Some(pointer) = canvas.interact_pointer_pos().or(canvas.hover_pos()).map(point) else { return };
    let factor = if canvas.hovered() { scrolled_factor(ui) } else { 1.0 };
    // egui reports a drag only once it has gone some way.
    let from_press = ui.input(|input| input.pointer.press_origin()).filter(|_| canvas.drag_started());
    let shift = from_press.map_or(vector(canvas.drag_delta()), |press| pointer - point(press));
    let shift = if canvas.dragged_by(PointerButton::Primary) { shift } else { Vec2::ZERO };
    if (shift, factor) == (Vec2::ZERO, 1.0) {
        return;
    }
    let is_turning = ui.input(|input| input.modifiers.shift);
    edits::change(world, entity, "framing", |Composition { camera, .. }: &mut Composition| {
        let from_screen = (frame_to_screen * camera.affine()).inverse();
        if is_turning {
            let arm = pointer - frame_to_screen.translation;
            let turn = (arm - shift).perp_dot(arm).atan2((arm - shift).dot(arm));
            camera.angle = (camera.angle + turn + PI).rem_euclid(TAU) - PI;
        } else {
            camera.center -= from_screen.transform_vector2(shift);
        }
        let zoom = (camera.zoom * factor).clamp(*limits::CAMERA_ZOOMS.start(), *limits::CAMERA_ZOOMS.end());
        camera.center = camera.center.lerp(from_screen.transform_point2(pointer), 1.0 - camera.zoom / zoom);
        camera.zoom = zoom;
    });
}

pub fn settings(ui: &mut Ui, Composition { camera, size, .. }: &mut Composition) {
    widgets::section(ui, "Framing", None);
    ui.horizontal(|ui| {
        for (name, aspect) in ASPECTS {
            let new =
                whole_pixels(aspect.as_vec2() / aspect.max_element() as f32 * size.max_element() as f32);
            if widgets::option(ui, *size == new, name, "The frame's width to its height") {
                *size = new;
            }
        }
    });
    widgets::form(ui, "framing", |ui| {
        row(ui, "Centre", "Drag the picture to pan it")
            .show(|ui| widgets::point(ui, &mut camera.center, 0.004 / f64::from(camera.zoom)));
        row(ui, "Zoom", "Scroll over the picture to zoom it").show(|ui| {
            let zooms = f64::from(*limits::CAMERA_ZOOMS.start())..=f64::from(*limits::CAMERA_ZOOMS.end());
            let speed = 0.005 * f64::from(camera.zoom);
            ui.add(number(&mut camera.zoom, zooms, speed).suffix("×"))
        });
        row(ui, "Turn", "Drag the picture with Shift to turn it").show(|ui| {
            let response = ui.drag_angle(&mut camera.angle);
            if widgets::button(ui, "Reset framing", "No pan, zoom or turn") {
                *camera = CompositionCamera::default();
            }
            response
        });
    });
}
