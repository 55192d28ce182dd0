//! Target, result and difference side by side, and the painting of a mask on the target.

use bevy::prelude::*;

use super::actions::Action;
use super::{canvas, widgets};
use crate::studio::egui::{self, Align, Color32, Layout, RichText, Sense, Ui, UiBuilder};
use crate::studio::notices::{Outcome, attempt};
use crate::studio::pictures::{self, Texture, images, stages};
use crate::studio::scene::nodes::{self, Kind, Painted, Source};
use crate::studio::scene::{edits, history, lessons, selection, wires};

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

pub fn show(ui: &mut Ui, world: &mut World, is_canvas_alone: bool) {
    const GAP: f32 = 14.0;
    let room = ui.allocate_space(ui.available_size()).1;
    let composition = selection::get(world).composition;
    let target = composition.and_then(|entity| lessons::target(world, entity));
    let [left, right] = match (is_canvas_alone, &target) {
        (true, _) => [0.0; 2],
        (false, None) => [0.3 * room.width(), 0.0],
        (false, Some(_)) => [0.3 * room.width(); 2],
    };
    for x in [left - 0.5 * GAP, room.width() - right + 0.5 * GAP]
        .into_iter()
        .filter(|x| (0.0..room.width()).contains(x))
    {
        ui.painter().vline(room.left() + x, room.y_range(), ui.visuals().widgets.noninteractive.bg_stroke);
    }
    let mut pane = |name: &str, from: f32, to: f32, show: &mut dyn FnMut(&mut Ui)| {
        if to - from > GAP {
            let rect = egui::Rect::from_x_y_ranges(room.left() + from..=room.left() + to, room.y_range());
            let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect).id_salt(name));
            ui.shrink_clip_rect(rect.expand(2.0));
            show(ui);
        }
    };
    pane("target", 0.0, left - GAP, &mut |ui| match composition.zip(target.as_ref()) {
        Some((entity, image)) => show_target(ui, world, entity, image),
        None => invite(ui, world),
    });
    pane("result", left, room.width() - right, &mut |ui| canvas::show(ui, world));
    pane("difference", room.width() - right + GAP, room.width(), &mut |ui| {
        let tip = format!(
            "Black where the result matches the target; {} times brighter than it is",
            images::DIFFERENCE_GAIN
        );
        ui.horizontal(|ui| ui.strong("Difference").on_hover_text(tip));
        let texture = composition.and_then(|entity| stages::texture(ui, world, Kind::Loss.of(entity)));
        pictures::paint_within(ui, ui.available_rect_before_wrap(), texture.as_ref());
    });
}

fn invite(ui: &mut Ui, world: &mut World) {
    ui.horizontal(|ui| ui.strong("Target"));
    let (room, is_offered) =
        (ui.available_rect_before_wrap(), ui.input(|input| !input.raw.hovered_files.is_empty()));
    let edge = if is_offered { widgets::ACCENT } else { ui.visuals().weak_text_color() };
    ui.painter().rect(room, 6.0, ui.visuals().extreme_bg_color, (1.0, edge), egui::StrokeKind::Inside);
    ui.vertical_centered(|ui| {
        ui.add_space((0.5 * room.height() - 45.0).max(0.0));
        ui.label(RichText::new("Drop a picture here").size(18.0).strong());
        ui.label("and press Learn.");
        ui.add_space(8.0);
        Action::ChoosePicture
            .styled(ui, world, |_| egui::Button::new("or choose one…").min_size(egui::vec2(130.0, 26.0)));
    });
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
                if ui.selectable_label(brush.level == Some(level), name).on_hover_text(tip).clicked() {
                    brush.level = (brush.level != Some(level)).then_some(level);
                }
            }
            ui.weak("Mask:");
        });
    });
    let (texture, room) = (images::texture(ui, world, image), ui.available_rect_before_wrap());
    let rect = pictures::paint_within(ui, room, texture.as_ref());
    if texture.is_none() {
        ui.put(room, egui::Label::new("This picture is missing. Choose it again."));
    }
    let mask = lessons::lesson(world, composition).mask.and_then(|mask| images::texture(ui, world, &mask));
    mask.into_iter().for_each(|mask| shade(ui, rect, &mask));
    if let Some(level) = brush.level {
        let response = ui.interact(rect, ui.id().with("mask"), Sense::drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, "Mask"));
        let long_side = rect.size().max_elem();
        response
            .hover_pos()
            .map(|at| ui.painter().circle_stroke(at, brush.radius * long_side, (1.5, Color32::WHITE)));
        let held = response
            .interact_pointer_pos()
            .map(|at| Vec2::from(<[f32; 2]>::from((at - rect.min) / long_side)));
        if let Some(at) = held.filter(|&at| brush.last != Some(at)) {
            let aspect = Vec2::new(rect.width(), rect.height()) / long_side;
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
    let wired = lessons::lesson(world, composition).mask;
    let node = wired.as_ref().and_then(|mask| nodes::provider(world, mask));
    let entity = match node.filter(|node| nodes::has::<Painted>(world, node.entity)) {
        Some(node) => node.entity,
        None => {
            let size = (MASK_SIDE * aspect).round().as_uvec2().max(UVec2::ONE);
            let images = world.resource::<Assets<Image>>();
            let old = wired.and_then(|mask| images.get(&mask)?.clone().try_into_dynamic().ok());
            let levels = old.map(|old| old.thumbnail_exact(size.x, size.y).into_luma8().into_raw());
            let levels = levels.unwrap_or(vec![MASK_LEVEL; size.element_product() as usize]);
            let entity = edits::add_picture(
                world,
                Source { image: images.reserve_handle(), path: None },
                wires::MASK,
            )?;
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
