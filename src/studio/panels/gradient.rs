//! The selected layer's gradient: its stops, and the library to pick another from.

use bevy::prelude::*;

use super::dialogs::{self, Question};
use super::palette;
use super::widgets::{self, ACCENT, icon};
use crate::studio::egui::{self, Color32, RichText, Sense, Ui};
use crate::studio::files::Use;
use crate::studio::notices::attempt;
use crate::studio::scene::gradients::{self, Imported, LIBRARY, Swatch};
use crate::studio::scene::selection;
use crate::{ColorStop, Flame, Gradient, Palette};

const STRIP_HEIGHT: f32 = 26.0;
const MARK: egui::Vec2 = egui::vec2(13.0, 16.0);
const SWATCH: egui::Vec2 = egui::vec2(108.0, 20.0);
const CAPTION: f32 = 14.0;

/// A flame holds only a palette. Its stops are found again whenever something else has changed that.
#[derive(Resource, Default)]
pub struct GradientEditor {
    /// In the order in which they were made, so that a stop keeps its place in the list as it passes another.
    stops: Vec<ColorStop>,
    selected: usize,
    /// The palette that the stops stand for.
    palette: Option<Palette>,
}

impl GradientEditor {
    fn gradient(&self) -> Gradient {
        let mut stops = self.stops.clone();
        stops.sort_by(|a, b| a.position.total_cmp(&b.position));
        Gradient::new(stops)
    }

    fn follow(&mut self, palette: Option<&Palette>) {
        if self.palette.as_ref() != palette {
            self.stops = palette.map(|palette| Gradient::from_palette(palette).stops).unwrap_or_default();
            self.palette = palette.cloned();
        }
        self.selected = self.selected.min(self.stops.len().saturating_sub(1));
    }

    /// The strip, with a mark under it for each stop.
    fn strip(&mut self, ui: &mut Ui, palette: &Palette) {
        let strip = ui.horizontal(|ui| {
            ui.add_space(0.5 * MARK.x);
            palette::strip(ui, palette, egui::vec2((ui.available_width() - MARK.x).max(MARK.x), STRIP_HEIGHT))
        });
        let strip = widgets::named(strip.inner, "Click to add a stop");
        let position_of = |at: egui::Pos2| ((at.x - strip.rect.left()) / strip.rect.width()).clamp(0.0, 1.0);
        if let Some(position) = strip.interact_pointer_pos().filter(|_| strip.clicked()).map(position_of) {
            self.selected = self.stops.len();
            self.stops.push(ColorStop::new(position, self.gradient().color_at(position)));
        }
        let row = ui.allocate_space(egui::vec2(ui.available_width(), MARK.y)).1;
        for (index, stop) in self.stops.iter_mut().enumerate() {
            let x = strip.rect.left() + stop.position * strip.rect.width();
            let mark = egui::Rect::from_center_size(egui::pos2(x, row.center().y), MARK);
            let response = ui.interact(mark, ui.id().with(("stop", index)), Sense::click_and_drag());
            let response = widgets::named(response, &format!("Stop {}", index + 1));
            if response.is_pointer_button_down_on() {
                self.selected = index;
            }
            if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
                stop.position = position_of(pointer);
            }
            let edge = if index == self.selected { (2.0, ACCENT) } else { (1.0, Color32::GRAY) };
            let shoulders = mark.with_min_y(mark.top() + 6.0);
            let outline = vec![
                mark.center_top(),
                shoulders.right_top(),
                mark.right_bottom(),
                mark.left_bottom(),
                shoulders.left_top(),
            ];
            ui.painter().add(egui::Shape::convex_polygon(outline, widgets::color32(stop.color), edge));
        }
    }

    fn controls(&mut self, ui: &mut Ui) {
        let can_spare_one = self.stops.len() > 2;
        let Some(stop) = self.stops.get_mut(self.selected) else { return };
        let label = ui.label("This stop");
        widgets::swatch(ui, &mut stop.color);
        ui.add(widgets::number(&mut stop.position, 0.0..=1.0, 0.002).prefix("at ")).labelled_by(label.id);
        if ui.add_enabled_ui(can_spare_one, |ui| icon(ui, "🗑", "Remove the stop")).inner {
            self.stops.remove(self.selected);
        }
        ui.separator();
        if widgets::button(ui, "Reverse", "Swap the ends") {
            self.stops.iter_mut().for_each(|stop| stop.position = 1.0 - stop.position);
        }
    }
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let flame = selection::get(world).flame.and_then(|flame| world.get::<Flame>(flame));
    let current = flame.and_then(|flame| flame.palette.clone());
    let mut editor = std::mem::take(&mut *world.resource_mut::<GradientEditor>());
    editor.follow(current.as_ref());
    let (stops, mut new) = (editor.stops.clone(), None);
    ui.horizontal(|ui| {
        match &current {
            Some(palette) => {
                editor.controls(ui);
                if widgets::button(ui, "Shift", "Move every colour along by an eighth") {
                    let shifted = new.insert(palette.clone());
                    shifted.colors.rotate_right(palette.colors.len().div_ceil(8));
                    shifted.alphas.rotate_right(palette.alphas.len().div_ceil(8));
                }
            }
            None => _ = ui.weak("This layer has no palette yet. Pick one:"),
        }
        for (name, tip, purpose) in [
            ("Import…", "From a .ugr, .gradient or .map file", Use::Palettes),
            ("From a picture…", "Take the colours of a picture", Use::Colors),
        ] {
            if widgets::button(ui, name, tip) {
                dialogs::ask(world, Question::Read(purpose));
            }
        }
    });
    current.iter().for_each(|palette| editor.strip(ui, palette));
    if editor.stops != stops {
        editor.palette = Some(editor.gradient().palette());
        new.clone_from(&editor.palette);
    }
    *world.resource_mut() = editor;
    let imported = world.resource::<Imported>().0.clone();
    let picked = library(ui, &imported.iter().chain(LIBRARY.iter()).collect::<Vec<_>>(), current.as_ref());
    new.or(picked).and_then(|palette| attempt(world, |world| gradients::apply(world, palette)));
}

/// Returns the palette that was clicked.
fn library(ui: &mut Ui, swatches: &[&Swatch], current: Option<&Palette>) -> Option<Palette> {
    let (gap, mut picked) = (ui.spacing().item_spacing, None::<Palette>);
    let columns = ((ui.available_width() / (SWATCH.x + gap.x)) as usize).max(1);
    widgets::gallery(ui, swatches.len(), columns, SWATCH.y + gap.y + CAPTION, |ui, index| {
        let Swatch { name, palette } = swatches[index];
        let strip = widgets::named(palette::strip(ui, palette, SWATCH), &format!("Gradient {name}"));
        if strip.hovered() || current == Some(palette) {
            widgets::highlight(ui, strip.rect);
        }
        picked = picked.take().or(strip.clicked().then(|| palette.clone()));
        ui.add_sized([SWATCH.x, CAPTION], egui::Label::new(RichText::new(name).size(11.0)).truncate());
    });
    picked
}
