//! The result in its frame, with what lies around that dimmed.

use bevy::math::Affine2;
use bevy::prelude::*;

use super::actions::Action;
use super::triangles::{self, TriangleEditor};
use super::{framing, widgets};
use crate::studio::egui::{self, Align, Color32, Id, Layout, PointerButton, Response, Sense, Ui};
use crate::studio::pictures::previews::{self, Rank, Wish};
use crate::studio::pictures::{self, point, vector};
use crate::studio::scene::selection::{self, Selection};
use crate::studio::scene::{living, signals, variants};
use crate::{Artwork, Composition, Flame};

const ZOOMS: [f32; 2] = [0.1, 200.0];
/// The longest side that is drawn, however large the window.
const LARGEST_SIDE: f32 = 2048.0;
/// Samples a pixel. Other editors save their flames with the few of a preview.
const LEAST_QUALITY: f32 = 100.0;
/// Around the frame, in points, so that all its edges show.
const MARGIN: f32 = 6.0;

/// Where the frame is on the screen. This is only the editor's view: it is not saved or exported.
#[derive(Resource, Clone, Copy)]
pub struct Viewport {
    /// At 1 the frame just fits.
    zoom: f32,
    /// Of the frame's centre, in its own sizes.
    pan: egui::Vec2,
}

impl Default for Viewport {
    fn default() -> Self {
        Self { zoom: 1.0, pan: egui::Vec2::ZERO }
    }
}

impl Viewport {
    fn frame(&self, room: egui::Rect, size: UVec2) -> egui::Rect {
        let inner = (room.size() - egui::Vec2::splat(2.0 * MARGIN)).max(egui::Vec2::splat(1.0));
        let inner = egui::Rect::from_center_size(room.center(), inner);
        let fitted = pictures::fitted(inner, size.as_vec2().to_array().into());
        let size = self.zoom * fitted.size();
        egui::Rect::from_center_size(room.center() + self.pan * size, size)
    }

    /// Keeps what is under the pointer there.
    fn magnify(&mut self, factor: f32, pointer: egui::Pos2, room: egui::Rect, size: UVec2) {
        if factor != 1.0 {
            let under = (pointer - room.center()) / self.frame(room, size).size() - self.pan;
            self.zoom = (self.zoom * factor).clamp(ZOOMS[0], ZOOMS[1]);
            self.pan = (pointer - room.center()) / self.frame(room, size).size() - under;
        }
    }

    /// Makes a rectangle of the screen fill the room.
    fn show_all(&mut self, wanted: egui::Rect, room: egui::Rect, size: UVec2) {
        const SHARE: f32 = 0.88;
        let frame = self.frame(room, size);
        self.pan = (frame.center() - wanted.center()) / frame.size();
        self.zoom = (self.zoom * SHARE * (room.size() / wanted.size()).min_elem()).clamp(ZOOMS[0], ZOOMS[1]);
    }
}

/// What is shown, with the solos, the signals and the living loop applied.
fn artwork(world: &World) -> Option<Artwork> {
    let chosen = selection::get(world);
    let mut artwork = signals::driven(world, chosen.shown()?)?;
    artwork.composition.quality = artwork.composition.quality.max(LEAST_QUALITY);
    let solo = chosen.generator.filter(|_| chosen.solo_generator);
    if let Some(flame) = chosen.flame.and_then(|flame| world.get::<Flame>(flame))
        && chosen.morph.is_none()
        && (chosen.solo_flame || solo.is_some() || chosen.is_spare(world))
    {
        artwork = variants::alone(flame, Some(&artwork.composition));
        solo.into_iter().for_each(|index| variants::solo(&mut artwork.flames[0], index));
        artwork.composition.background = Srgba::NONE;
    }
    living::apply(world, &mut artwork);
    Some(artwork)
}

/// Returns whether the view is to be fitted.
fn header(ui: &mut Ui, world: &mut World) -> bool {
    let chosen = selection::get(world);
    let is_solo = chosen.solo_flame || (chosen.solo_generator && chosen.generator.is_some());
    let is_spare = chosen.is_spare(world);
    let part = [(chosen.morph.is_some(), "Morph"), (is_spare, "Unplugged"), (is_solo, "Solo")]
        .into_iter()
        .find(|part| part.0);
    ui.strong(part.map_or("Result", |part| part.1));
    if part.is_some() && ui.small_button("Back").on_hover_text("Show the whole composition again").clicked() {
        let mut chosen = world.resource_mut::<Selection>();
        (chosen.morph, chosen.solo_flame, chosen.solo_generator) = (None, false, false);
        chosen.flame.take_if(|_| is_spare);
    }
    let tools = |ui: &mut Ui| {
        Action::Enlarge.button(ui, world);
        let is_fitting =
            widgets::button(ui, "Fit", "Show the whole frame, and every triangle. The framing stays.");
        super::living::menu(ui, world);
        if chosen.morph.is_none() {
            triangles::switches(ui, &mut world.resource_mut());
        }
        is_fitting
    };
    ui.with_layout(Layout::right_to_left(Align::Center), tools).inner
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let is_fitting = ui.horizontal(|ui| header(ui, world)).inner;
    let (room, response) =
        ui.allocate_exact_size(ui.available_size().max(egui::Vec2::splat(1.0)), Sense::click_and_drag());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, "Canvas"));
    ui.shrink_clip_rect(room);
    let (chosen, mut viewport) = (selection::get(world), *world.resource::<Viewport>());
    let shown = chosen.shown().and_then(|entity| Some((entity, world.get::<Composition>(entity)?.clone())));
    let Some((entity, composition)) = shown.filter(|(_, its)| its.size.min_element() > 0) else { return };
    let frame = viewport.frame(room, composition.size);
    picture(ui, world, &composition, room, frame);
    draw_frame(ui, room, frame);

    let to_screen = frame_to_screen(frame) * composition.camera.affine();
    let flame = chosen.flame.filter(|_| chosen.morph.is_none());
    let triangles = triangles::show(ui, world, &response, flame, to_screen);
    if is_fitting {
        match triangles.filter(|&bounds| !frame.contains_rect(bounds)) {
            Some(bounds) => viewport.show_all(bounds.union(frame), room, composition.size),
            None => viewport = default(),
        }
    }
    // A morph's camera comes from its keyframes.
    let is_framing = chosen.morph.is_none();
    if !world.resource::<TriangleEditor>().is_dragging() {
        if is_framing {
            framing::follow_pointer(ui, world, &response, entity, frame_to_screen(frame));
        }
        move_viewport(ui, &mut viewport, &response, composition.size, is_framing);
    }
    *world.resource_mut() = viewport;
}

/// With the gestures that the camera does not take.
fn move_viewport(ui: &Ui, viewport: &mut Viewport, canvas: &Response, size: UVec2, is_framing: bool) {
    if let Some(pointer) = canvas.hover_pos() {
        let scrolled = if is_framing { 1.0 } else { framing::scrolled_factor(ui) };
        viewport.magnify(scrolled * ui.input(|input| input.zoom_delta()), pointer, canvas.rect, size);
    }
    if !(is_framing && canvas.dragged_by(PointerButton::Primary)) {
        viewport.pan += canvas.drag_delta() / viewport.frame(canvas.rect, size).size();
    }
}

/// From the frame's space, whose long side runs from -1 to 1.
fn frame_to_screen(frame: egui::Rect) -> Affine2 {
    Affine2::from_scale_angle_translation(
        Vec2::splat(0.5 * frame.size().max_elem()),
        0.0,
        point(frame.center()),
    )
}

/// The last picture stays where it belongs until the next is drawn.
fn picture(ui: &Ui, world: &mut World, composition: &Composition, room: egui::Rect, frame: egui::Rect) {
    let [min, max] = [room.min, room.max].map(|corner| vector((corner - frame.min) / frame.size()));
    let scale = ui.pixels_per_point().min(LARGEST_SIDE / room.size().max_elem());
    let size = pictures::whole_pixels(scale * vector(room.size()));
    let to_screen = frame_to_screen(frame) * composition.camera.affine();
    let placement = to_screen.inverse() * pictures::stretch(room);
    let wish =
        |world: &World| Some(Wish { artwork: artwork(world)?, part: Rect { min, max }, size, placement });
    ui.painter().rect_filled(room, 0.0, Color32::BLACK);
    if let Some((texture, placement)) = previews::preview(ui, world, (Id::new("canvas"), Rank::Canvas), wish)
    {
        texture.paint_through(ui.painter(), to_screen * placement);
    }
}

fn draw_frame(ui: &Ui, room: egui::Rect, frame: egui::Rect) {
    let beside = room.with_min_y(frame.top()).with_max_y(frame.bottom());
    let outside = [
        room.with_max_y(frame.top()),
        room.with_min_y(frame.bottom()),
        beside.with_max_x(frame.left()),
        beside.with_min_x(frame.right()),
    ];
    for part in outside.into_iter().filter(egui::Rect::is_positive) {
        ui.painter().rect_filled(part, 0.0, Color32::from_rgba_unmultiplied(24, 24, 24, 190));
    }
    ui.painter().rect_stroke(frame, 0.0, (1.0, Color32::from_gray(190)), egui::StrokeKind::Outside);
    widgets::region(ui, frame, "Frame");
}
