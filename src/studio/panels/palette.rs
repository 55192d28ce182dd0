//! A flame's way of colouring, and the editor of its palette.

use bevy::prelude::*;

use super::widgets::{self, ACCENT, locked_row, number, row};
use crate::studio::egui::{self, Sense, Ui};
use crate::{Flame, Palette};

/// flam3's.
const COLORS: usize = 256;
/// A chosen colour fades into its neighbours over this share of the palette, on each side.
const REACH: f32 = 0.08;

/// A gradient through some colours.
fn through(stops: &[Srgba]) -> Palette {
    let color = |index: usize| {
        let place = index as f32 / (COLORS - 1) as f32 * stops.len().saturating_sub(1) as f32;
        let stop = |at: f32| Oklaba::from(stops.get(at as usize).copied().unwrap_or(Srgba::WHITE));
        Srgba::from(stop(place).mix(&stop(place.ceil()), place.fract()))
            .to_f32_array_no_alpha()
            .map(|channel| channel.clamp(0.0, 1.0))
    };
    Palette::new((0..COLORS).map(color))
}

pub fn color_at(palette: &Palette, position: f32) -> Srgba {
    let place = position * palette.colors.len() as f32;
    let color = |index: usize| {
        palette.colors.get(index).or(palette.colors.last()).map_or(Vec3::ONE, |&rgb| rgb.into())
    };
    let share = if palette.smooth { place.fract().max(0.0) } else { 0.0 };
    Srgba::from_vec3(color(place as usize).lerp(color((place as usize).saturating_add(1)), share))
}

pub fn show(ui: &mut Ui, flame: &mut Flame) {
    widgets::section(ui, "Colour", None);
    ui.horizontal(|ui| {
        let by_generator = ui.selectable_label(flame.palette.is_none(), "By generator");
        if by_generator.on_hover_text("Each generator has a colour").clicked()
            && let Some(palette) = flame.palette.take()
        {
            flame.generators.iter_mut().for_each(|one| one.color = color_at(&palette, one.palette_position));
        }
        let by_palette = ui.selectable_label(flame.palette.is_some(), "By palette");
        if by_palette.on_hover_text("Each generator has a place in a palette, as in flam3").clicked()
            && flame.palette.is_none()
        {
            let last = flame.generators.len().max(2) as f32 - 1.0;
            flame.palette = Some(through(&flame.generators.iter().map(|one| one.color).collect::<Vec<_>>()));
            flame
                .generators
                .iter_mut()
                .enumerate()
                .for_each(|(index, one)| one.palette_position = index as f32 / last);
        }
    });
    let Flame { palette: Some(palette), locks, .. } = flame else {
        let words = ("Beta", "The higher, the more a sample has the colour of its last generator alone");
        return widgets::form(ui, "beta", |ui| {
            locked_row(ui, words, (&mut flame.locks, "beta"), |ui| {
                ui.add(number(&mut flame.beta, 1.01..=100.0, 0.01))
            })
        });
    };
    let position = strip(ui, palette);
    widgets::form(ui, "palette", |ui| {
        locked_row(ui, ("At the mark", "Click the palette to move the mark"), (locks, "palette"), |ui| {
            let old = color_at(palette, position).to_u8_array_no_alpha();
            let mut new = old;
            let response = ui.color_edit_button_srgb(&mut new);
            if new != old {
                dab(palette, position, Srgba::from_u8_array_no_alpha(new));
            }
            ui.checkbox(&mut palette.smooth, "Blend").on_hover_text("Blend between the palette's colours");
            response
        });
        row(ui, "All colours", "Change the whole palette", |ui| {
            if ui.button("Random").clicked() {
                let hue = 360.0 * fastrand::f32();
                let stop = |_| {
                    Hsva::hsv(
                        (hue + 150.0 * fastrand::f32()) % 360.0,
                        0.3 + 0.7 * fastrand::f32(),
                        0.4 + 0.6 * fastrand::f32(),
                    )
                };
                *palette = through(&[0; 6].map(stop).map(Srgba::from));
            }
            if ui.button("Reverse").clicked() {
                palette.colors.reverse();
            }
            let turn = ui.button("Turn");
            let places = palette.colors.len().div_ceil(8);
            palette.colors.rotate_right(if turn.clicked() { places } else { 0 });
            turn
        });
    });
}

/// Shows the palette, with a mark that can be moved. Returns where that is.
fn strip(ui: &mut Ui, palette: &Palette) -> f32 {
    let (rect, response) =
        ui.allocate_exact_size(egui::vec2(ui.available_width() - 8.0, 22.0), Sense::click_and_drag());
    let pointed =
        response.interact_pointer_pos().map(|at| ((at.x - rect.left()) / rect.width()).clamp(0.0, 1.0));
    let position = pointed.or(ui.data(|data| data.get_temp(response.id))).unwrap_or(0.5);
    ui.data_mut(|data| data.insert_temp(response.id, position));
    let (mut mesh, x) = (egui::Mesh::default(), |position: f32| rect.left() + position * rect.width());
    for [from, to] in (0..COLORS).map(|index| [index, index + 1].map(|edge| edge as f32 / COLORS as f32)) {
        let band = egui::Rect::from_x_y_ranges(x(from)..=x(to), rect.y_range());
        mesh.add_colored_rect(band, widgets::color32(color_at(palette, from.midpoint(to))));
    }
    ui.painter().add(mesh);
    ui.painter().vline(x(position), rect.expand(2.0).y_range(), (4.0, egui::Color32::BLACK));
    ui.painter().vline(x(position), rect.expand(2.0).y_range(), (2.0, ACCENT));
    widgets::named(response, "Palette");
    position
}

/// Gives the palette this colour at a position, and less of it nearby.
fn dab(palette: &mut Palette, position: f32, color: Srgba) {
    let count = palette.colors.len() as f32;
    let centre = (position * count).floor().min(count - 1.0);
    for (index, old) in palette.colors.iter_mut().enumerate() {
        let share = (1.0 - (index as f32 - centre).abs() / (REACH * count)).max(0.0);
        *old = Vec3::from(*old).lerp(color.to_vec3(), share).to_array();
    }
}
