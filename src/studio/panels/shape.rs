//! The selected shape: a view that orbits it, and its settings.

use bevy::prelude::*;

use super::actions::Action;
use super::widgets::{self, number, row};
use crate::studio::egui::{self, Sense, Ui};
use crate::studio::pictures::orbits::{self, Orbit};
use crate::studio::pictures::paint_within;
use crate::studio::scene::edits;
use crate::studio::scene::shapes::ShapeSettings;
use crate::{LearnProgress, Shape, ShapeMesh, limits};

/// Degrees for a pixel of a drag, and in a second of spinning.
const DRAG_DEGREES: f32 = 0.5;
const SPIN_DEGREES: f32 = 20.0;
const LARGEST_SIDE: f32 = 900.0;

pub fn view(ui: &mut Ui, world: &mut World, entity: Entity) {
    let id = egui::Id::new(("spins", entity));
    let mut spins = ui.data(|data| data.get_temp(id)).unwrap_or(true);
    ui.horizontal(|ui| {
        ui.strong("Shape");
        ui.checkbox(&mut spins, "Spin").on_hover_text("Keep going round it");
        ui.weak("Drag to orbit. Scroll to zoom.");
    });
    let (room, response) = ui.allocate_exact_size(ui.available_size(), Sense::drag());
    let texture = orbits::texture(ui, world, entity);
    paint_within(ui, room, texture.as_ref());
    spins &= !response.dragged();
    ui.data_mut(|data| data.insert_temp(id, spins));
    if let Some(mut orbit) = world.get_mut::<Orbit>(entity) {
        let (shot, drag) = (&mut orbit.shot, DRAG_DEGREES * response.drag_delta());
        let (scroll, seconds) = ui.input(|input| (input.smooth_scroll_delta.y, input.stable_dt.min(0.1)));
        shot.yaw += if spins { SPIN_DEGREES * seconds } else { -drag.x };
        shot.pitch = (shot.pitch + drag.y).clamp(-90.0, 90.0);
        shot.zoom =
            (shot.zoom * if response.hovered() { (0.003 * scroll).exp() } else { 1.0 }).clamp(0.3, 8.0);
        let size = room.size() * (LARGEST_SIDE / room.size().max_elem()).min(1.0);
        shot.size = UVec2::new(size.x as u32, size.y as u32).max(UVec2::ONE);
    }
    response.widget_info(|| {
        egui::WidgetInfo::labeled(egui::WidgetType::Image, texture.is_some(), "Orbiting view")
    });
}

pub fn settings(ui: &mut Ui, world: &mut World, entity: Entity) {
    widgets::section(ui, "Quaternion Julia set", None);
    edits::change(world, entity, "changing a shape", |shape: &mut Shape| {
        ui.label(format!("{} roots", shape.roots.len() + 1));
        widgets::form(ui, "shape", |ui| {
            let tip = "One gives a smooth surface, and more the fractal's detail";
            row(ui, "Iterations", tip).number(&mut shape.iterations, 1.0..=limits::NESTING as f64, 0.05);
            row(ui, "Sharpness", "From 0.1 down, a fitted shape turns to filigree").show(|ui| {
                let slider = egui::Slider::new(&mut shape.sharpness, 0.005..=4.0).logarithmic(true);
                ui.add(slider.clamping(egui::SliderClamping::Edits))
            });
            row(ui, "Translate", "Moves the roots, which dissolves the shape").show(|ui| {
                let [x, ..] =
                    [0, 1, 2].map(|axis| ui.add(number(&mut shape.translation[axis], -100.0..=100.0, 0.005)));
                x
            });
            row(ui, "Scale", "Spreads the roots").number(&mut shape.scale, 0.01..=100.0, 0.003);
            row(ui, "Slice", "The fourth coordinate").number(&mut shape.slice, -100.0..=100.0, 0.003);
            row(ui, "Colour", "Of its pictures").show(|ui| widgets::swatch(ui, &mut shape.color));
        });
    });
    if let Some(mut surface) = world.get_mut::<ShapeMesh>(entity) {
        widgets::form(ui, "surface", |ui| {
            let tip = "Cubes on the long side of the surface that is shown and exported";
            row(ui, "Cells", tip).number(&mut surface.cells, 16.0..=limits::CELLS as f64, 1.0);
        });
    }
    widgets::section(ui, "Learning", None);
    if let Some(mut settings) = world.get_mut::<ShapeSettings>(entity) {
        let mut seconds = settings.0.seconds.unwrap_or(60.0);
        widgets::form(ui, "shape settings", |ui| {
            let tip = "For the next Restart";
            row(ui, "Roots", tip).number(&mut settings.0.roots, 2.0..=limits::LEARNED_ROOTS as f64, 1.0);
            row(ui, "Seconds", "For the next run").number(&mut seconds, 1.0..=3600.0, 0.5);
        });
        settings.0.seconds = Some(seconds);
    }
    if let Some(iou) = world.get::<LearnProgress>(entity).and_then(|progress| progress.iou) {
        ui.label(format!("IoU {iou:.3}"))
            .on_hover_text("The volume that it shares with the mesh, over that of either");
    }
    ui.horizontal(|ui| [Action::ChooseMesh, Action::ExportMesh].map(|action| action.button(ui, world)));
}
