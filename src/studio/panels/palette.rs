//! A flame's way of colouring, and the drawing of a palette.

use bevy::prelude::*;

use super::widgets::{self, row};
use crate::studio::egui::{self, Response, Sense, Ui};
use crate::studio::scene::gradients;
use crate::{ColorStop, Flame, Gradient, Palette};

fn color_at(palette: &Palette, position: f32) -> Srgba {
    let place = position * palette.colors.len() as f32;
    let color = |index: usize| {
        palette.colors.get(index).or(palette.colors.last()).map_or(Vec3::ONE, |&rgb| rgb.into())
    };
    let share = if palette.smooth { place.fract().max(0.0) } else { 0.0 };
    Srgba::from_vec3(color(place as usize).lerp(color((place as usize).saturating_add(1)), share))
}

/// Returns whether the gradient editor is wanted.
pub fn show(ui: &mut Ui, flame: &mut Flame) -> bool {
    widgets::section(ui, "Colour", None);
    ui.horizontal(|ui| {
        if widgets::option(ui, flame.palette.is_none(), "By generator", "Each generator has a colour")
            && let Some(palette) = flame.palette.take()
        {
            flame.generators.iter_mut().for_each(|one| one.color = color_at(&palette, one.palette_position));
        }
        let tip = "Each generator has a place in a palette, as in flam3";
        if widgets::option(ui, flame.palette.is_some(), "By palette", tip) && flame.palette.is_none() {
            gradients::spread(flame.generators.iter_mut().collect());
            let stops = flame
                .generators
                .iter()
                .map(|one| ColorStop::new(one.palette_position, one.color.with_alpha(1.0)));
            flame.palette = Some(Gradient::new(stops.collect::<Vec<_>>()).palette());
        }
    });
    let Flame { palette, locks, beta, .. } = flame;
    let mut is_wanted = false;
    widgets::form(ui, "colour", |ui| match palette {
        None => {
            row(ui, "Beta", "The higher, the more a sample has the colour of its last generator alone")
                .lock(locks, "beta")
                .number(beta, 1.01..=100.0, 0.01);
        }
        Some(palette) => {
            row(ui, "Palette", "Click it to edit it, or to pick another").lock(locks, "palette").show(|ui| {
                let response = strip(ui, palette, egui::vec2(110.0, 20.0));
                is_wanted = response.clicked();
                ui.checkbox(&mut palette.smooth, "Blend")
                    .on_hover_text("Blend between the palette's colours");
                response
            });
        }
    });
    is_wanted
}

/// A palette from left to right, which can be clicked.
pub fn strip(ui: &mut Ui, palette: &Palette, size: egui::Vec2) -> Response {
    const BAND_WIDTH: f32 = 2.0;
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    let (mut mesh, bands) = (egui::Mesh::default(), (rect.width() / BAND_WIDTH).ceil() as usize);
    let x = |position: f32| rect.left() + position * rect.width();
    for [from, to] in (0..bands).map(|index| [index, index + 1].map(|edge| edge as f32 / bands as f32)) {
        let band = egui::Rect::from_x_y_ranges(x(from)..=x(to), rect.y_range());
        mesh.add_colored_rect(band, widgets::color32(color_at(palette, from.midpoint(to))));
    }
    ui.painter().add(mesh);
    response
}
