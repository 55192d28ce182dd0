//! The result, which can be panned and zoomed.

use bevy::math::Affine2;
use bevy::prelude::*;

use super::actions::Action;
use super::triangles::{self, Grip};
use crate::studio::egui::{self, Align, Color32, Id, Layout, Sense, Ui};
use crate::studio::pictures;
use crate::studio::pictures::previews::{self, Rank, Wish};
use crate::studio::scene::selection::{self, Selection};
use crate::studio::scene::{nodes, variants};
use crate::{Artwork, Composition, Flame};

const ZOOMS: [f32; 2] = [0.1, 200.0];
/// The longest side that is drawn, however large the window.
const LARGEST_SIDE: f32 = 2048.0;

#[derive(Resource, Clone)]
pub struct Canvas {
    /// At 1 the picture just fits.
    zoom: f32,
    /// Of the picture's centre, in its own sizes.
    pan: egui::Vec2,
    shows_triangles: bool,
    moves_post: bool,
    grip: Option<Grip>,
}

impl Default for Canvas {
    fn default() -> Self {
        Self { zoom: 1.0, pan: egui::Vec2::ZERO, shows_triangles: true, moves_post: false, grip: None }
    }
}

impl Canvas {
    /// Where the whole picture is on the screen.
    fn frame(&self, room: egui::Rect, size: UVec2) -> egui::Rect {
        let size = self.zoom * pictures::fitted(room, size.as_vec2().to_array().into()).size();
        egui::Rect::from_center_size(room.center() + self.pan * size, size)
    }
}

/// What is shown, with the solos applied.
fn artwork(world: &World) -> Option<Artwork> {
    let chosen = selection::get(world);
    let mut artwork = nodes::artwork(world, chosen.shown()?)?;
    let solo = chosen.generator.filter(|_| chosen.solo_generator);
    let is_spare = chosen.flame.is_some_and(|flame| nodes::composition_of(world, flame).is_none());
    if let Some(flame) = chosen.flame.and_then(|flame| world.get::<Flame>(flame))
        && chosen.morph.is_none()
        && (chosen.solo_flame || solo.is_some() || is_spare)
    {
        artwork = variants::alone(flame, Some(&artwork.composition));
        let others = artwork.flames[0].generators.iter_mut().enumerate();
        let is_muted = |index: usize| solo.is_some_and(|solo| solo != index && solo < flame.generators.len());
        others.filter(|&(index, _)| is_muted(index)).for_each(|(_, generator)| generator.opacity = 0.0);
        artwork.composition.background = Srgba::NONE;
    }
    Some(artwork)
}

fn header(ui: &mut Ui, world: &mut World, canvas: &mut Canvas) {
    let chosen = selection::get(world);
    let is_solo = chosen.solo_flame || (chosen.solo_generator && chosen.generator.is_some());
    let is_spare = chosen.flame.is_some_and(|flame| nodes::composition_of(world, flame).is_none());
    let part = [(chosen.morph.is_some(), "Morph"), (is_spare, "Unplugged"), (is_solo, "Solo")]
        .into_iter()
        .find(|part| part.0);
    ui.strong(part.map_or("Result", |part| part.1));
    if part.is_some() && ui.small_button("Back").on_hover_text("Show the whole composition again").clicked() {
        let mut chosen = world.resource_mut::<Selection>();
        (chosen.morph, chosen.solo_flame, chosen.solo_generator) = (None, false, false);
        chosen.flame.take_if(|_| is_spare);
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        Action::Enlarge.button(ui, world);
        if ui.button("Fit").on_hover_text("Show the whole picture").clicked() {
            (canvas.zoom, canvas.pan) = (1.0, egui::Vec2::ZERO);
        }
        if chosen.morph.is_none() {
            ui.toggle_value(&mut canvas.moves_post, "Post").on_hover_text("Triangles are the post affines");
            ui.toggle_value(&mut canvas.shows_triangles, "Triangles")
                .on_hover_text("Show the layer's generators while the pointer is here");
        }
    });
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let mut canvas = world.resource::<Canvas>().clone();
    ui.horizontal(|ui| header(ui, world, &mut canvas));
    let (room, response) =
        ui.allocate_exact_size(ui.available_size().max(egui::Vec2::splat(1.0)), Sense::click_and_drag());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, "Canvas"));
    ui.shrink_clip_rect(room);
    let chosen = selection::get(world);
    let size = chosen
        .shown()
        .and_then(|entity| world.get::<Composition>(entity))
        .map(|composition| composition.size);
    if let Some(size) = size.filter(|size| size.min_element() > 0) {
        if let Some(pointer) = response.hover_pos() {
            let factor = ui.input(|input| input.zoom_delta() * (0.003 * input.smooth_scroll_delta.y).exp());
            let under = (pointer - room.center()) / canvas.frame(room, size).size() - canvas.pan;
            canvas.zoom = (canvas.zoom * factor).clamp(ZOOMS[0], ZOOMS[1]);
            if factor != 1.0 {
                canvas.pan = (pointer - room.center()) / canvas.frame(room, size).size() - under;
            }
        }
        let frame = canvas.frame(room, size);
        picture(ui, world, room, frame);
        let to_screen = Affine2::from_scale_angle_translation(
            Vec2::splat(0.5 * frame.size().max_elem()),
            0.0,
            <[f32; 2]>::from(frame.center()).into(),
        );
        let flame = chosen.flame.filter(|_| canvas.shows_triangles && chosen.morph.is_none());
        canvas.grip = flame.and_then(|flame| {
            triangles::show(ui, world, &response, (flame, canvas.moves_post), to_screen, canvas.grip)
        });
        if canvas.grip.is_none() {
            canvas.pan += response.drag_delta() / frame.size();
        }
    }
    *world.resource_mut() = canvas;
}

/// The last picture stays where it belongs until the next is drawn.
fn picture(ui: &Ui, world: &mut World, room: egui::Rect, frame: egui::Rect) {
    let seen = frame.intersect(room);
    if !seen.is_positive() {
        return;
    }
    let [min, max] =
        [seen.min, seen.max].map(|corner| Vec2::from(<[f32; 2]>::from((corner - frame.min) / frame.size())));
    let scale = ui.pixels_per_point().min(LARGEST_SIDE / seen.size().max_elem());
    let size = (scale * Vec2::new(seen.width(), seen.height())).round().as_uvec2().max(UVec2::ONE);
    let wish = |world: &World| Some(Wish { artwork: artwork(world)?, part: Rect { min, max }, size });
    ui.painter().rect_filled(seen, 0.0, Color32::BLACK);
    if let Some((texture, part)) = previews::preview(ui, world, (Id::new("canvas"), Rank::Canvas), wish) {
        let [min, max] = [part.min, part.max].map(|corner| frame.lerp_inside(corner.to_array()));
        texture.paint(ui.painter(), egui::Rect { min, max });
    }
}
