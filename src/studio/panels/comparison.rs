//! Target, result and difference side by side, and the painting of a mask on the target.

use bevy::prelude::*;

use super::{canvas, widgets};
use crate::studio::egui::{self, Align, Color32, Layout, Sense, Ui, UiBuilder};
use crate::studio::notices::{Outcome, attempt};
use crate::studio::pictures::comparisons::DIFFERENCE_GAIN;
use crate::studio::pictures::{self, Texture, images, stages};
use crate::studio::scene::nodes::{self, Kind, Painted, Source};
use crate::studio::scene::{edits, history, learners, selection, videos, wires};

/// The long side of a painted mask.
const MASK_SIDE: f32 = 96.0;
/// A new mask's level: low, so that painting can make a part matter far more.
const MASK_LEVEL: u8 = 64;

#[derive(Resource, Clone)]
pub struct Brush {
    /// The level that it paints, if it is in the hand.
    level: Option<u8>,
    /// As a share of the long side.
    radius: f32,
    last: Option<Vec2>,
}

impl Default for Brush {
    fn default() -> Self {
        Self { level: None, radius: 0.08, last: None }
    }
}

/// With a target, that and the difference share a column beside the result.
pub fn show(ui: &mut Ui, world: &mut World, is_canvas_alone: bool) {
    const GAP: f32 = 12.0;
    const COLUMN_SHARE: f32 = 0.29;
    let room = ui.allocate_space(ui.available_size()).1;
    let composition = selection::get(world).composition.filter(|_| !is_canvas_alone);
    let target = composition.and_then(|entity| Some((entity, learners::target(world, entity)?)));
    let mut pane = |name: &str, rect: egui::Rect, show: &mut dyn FnMut(&mut Ui)| {
        if rect.size().min_elem() > GAP {
            let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect).id_salt(name));
            ui.shrink_clip_rect(rect.expand(2.0));
            show(ui);
        }
    };
    let mut result = room;
    if let Some((entity, image)) = target {
        let column = room.with_max_x(room.left() + COLUMN_SHARE * room.width());
        let (upper, lower) = column.split_top_bottom_at_fraction(0.5);
        result.min.x = column.right() + GAP;
        pane("target", upper.with_max_y(upper.bottom() - 3.0), &mut |ui| {
            show_target(ui, world, entity, &image)
        });
        pane("difference", lower, &mut |ui| show_difference(ui, world, entity));
    }
    pane("result", result, &mut |ui| canvas::show(ui, world));
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        ui.painter().rect_stroke(room, 6.0, (2.0, widgets::ACCENT), egui::StrokeKind::Inside);
    }
}

fn show_difference(ui: &mut Ui, world: &mut World, composition: Entity) {
    let tip =
        format!("Black where the result matches the target; {DIFFERENCE_GAIN} times brighter than it is");
    ui.horizontal(|ui| ui.strong("Difference").on_hover_text(tip));
    let texture = stages::texture(ui, world, Kind::Loss.of(composition));
    pictures::paint_within(ui, ui.available_rect_before_wrap(), texture.as_ref());
}

fn show_target(ui: &mut Ui, world: &mut World, composition: Entity, image: &Handle<Image>) {
    let mut brush = world.resource::<Brush>().clone();
    ui.horizontal(|ui| {
        ui.strong("Target");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if brush.level.is_some() {
                ui.add(widgets::number(&mut brush.radius, 0.01..=0.3, 0.002).max_decimals(2))
                    .on_hover_text("The brush's radius");
            }
            for (level, name, tip) in [
                (0, "Ignore", "Paint where the target does not matter"),
                (u8::MAX, "Matters", "Paint where the target matters most"),
            ] {
                if widgets::option(ui, brush.level == Some(level), name, tip) {
                    brush.level = (brush.level != Some(level)).then_some(level);
                }
            }
            ui.weak("Mask:");
        });
    });
    let (texture, room) = (images::texture(ui, world, image), ui.available_rect_before_wrap());
    let rect = pictures::paint_within(ui, room, texture.as_ref());
    if texture.is_none() {
        let text = match videos::is_footage(world, image) {
            true if learners::is_running(world, composition) => "Waiting for the first frame…",
            true => "Press Learn to turn it on.",
            false => "This picture is missing. Choose it again.",
        };
        ui.put(room, egui::Label::new(text));
    }
    let mask = learners::settings(world, composition).mask.and_then(|mask| images::texture(ui, world, &mask));
    mask.into_iter().for_each(|mask| shade(ui, rect, &mask));
    if let Some(level) = brush.level {
        let response = ui.interact(rect, ui.id().with("mask"), Sense::drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, "Mask"));
        let long_side = rect.size().max_elem();
        response
            .hover_pos()
            .map(|at| ui.painter().circle_stroke(at, brush.radius * long_side, (1.5, Color32::WHITE)));
        let held = response.interact_pointer_pos().map(|at| pictures::vector((at - rect.min) / long_side));
        if let Some(at) = held.filter(|&at| brush.last != Some(at)) {
            let aspect = pictures::vector(rect.size()) / long_side;
            let stroke = Segment2d::new(brush.last.unwrap_or(at), at);
            attempt(world, |world| paint(world, (composition, aspect), stroke, (level, brush.radius)));
        }
        brush.last = held;
    }
    *world.resource_mut() = brush;
}

/// Darkens what matters less.
fn shade(ui: &Ui, rect: egui::Rect, mask: &Texture) {
    const CELLS: u32 = 48;
    let Some(pixels) = &mask.pixels else { return };
    let mut mesh = egui::Mesh::default();
    for (x, y) in (0..=CELLS).flat_map(|y| (0..=CELLS).map(move |x| (x, y))) {
        let place = UVec2::new(x, y).as_vec2() / CELLS as f32;
        let level = pictures::pixel_at(pixels, place).intensity();
        mesh.colored_vertex(
            rect.lerp_inside([place.x, place.y]),
            Color32::from_black_alpha((220.0 * (1.0 - level.sqrt())) as u8),
        );
        if x > 0 && y > 0 {
            let at = y * (CELLS + 1) + x;
            mesh.add_triangle(at, at - 1, at - CELLS - 1);
            mesh.add_triangle(at - 1, at - CELLS - 2, at - CELLS - 1);
        }
    }
    ui.painter().add(mesh);
}

/// A stroke is in units of the long side. The first makes a painted mask, from the one that is wired.
fn paint(
    world: &mut World,
    (composition, aspect): (Entity, Vec2),
    stroke: Segment2d,
    (level, radius): (u8, f32),
) -> Outcome {
    let wired = learners::settings(world, composition).mask;
    let node = wired.as_ref().and_then(|mask| nodes::provider(world, mask));
    let entity = match node.filter(|node| nodes::has::<Painted>(world, node.entity)) {
        Some(node) => node.entity,
        None => {
            let size = pictures::whole_pixels(MASK_SIDE * aspect);
            let images = world.resource::<Assets<Image>>();
            let old = wired.and_then(|mask| images.get(&mask)?.clone().try_into_dynamic().ok());
            let levels = old.map(|old| old.thumbnail_exact(size.x, size.y).into_luma8().into_raw());
            let levels = levels.unwrap_or(vec![MASK_LEVEL; size.element_product() as usize]);
            let source = Source { image: images.reserve_handle(), path: None };
            let entity = edits::add_picture(world, source, wires::MASK)?;
            world.entity_mut(entity).insert(Painted { size, levels }).id()
        }
    };
    history::touch(world, entity, "painting the mask");
    let Painted { size, levels } = world.get_mut::<Painted>(entity).ok_or("The mask is gone.")?.into_inner();
    for (index, old) in (0..).zip(levels) {
        let place = aspect * (UVec2::new(index % size.x, index / size.x).as_vec2() + 0.5) / size.as_vec2();
        // Full in the inner half, and fading to the rim.
        let share = (2.0 - 2.0 * place.distance(stroke.closest_point(place)) / radius).clamp(0.0, 1.0);
        *old = f32::from(*old).lerp(level.into(), share).round() as u8;
    }
    Ok(())
}
