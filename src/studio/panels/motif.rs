//! The picker of motifs: as the offer that follows a new picture, and on the page of a motif node.

use bevy::prelude::*;

use super::layer;
use super::widgets::{self, number, row};
use crate::studio::egui::{self, Id, RichText, Ui};
use crate::studio::notices::attempt;
use crate::studio::pictures::{self, images, previews};
use crate::studio::scene::motifs::{self, BUILT_IN, Look, OwnMotif};
use crate::studio::scene::{edits, learners, nodes, selection};
use crate::{Flame, limits};

const CAPTION: f32 = 16.0;
const OFFER_ROWS: usize = 2;
const PAGE_COLUMNS: usize = 5;
/// Under a narrower tile, the longest name fits only in small letters.
const WIDE_TILE: f32 = 70.0;

/// The tiles of a picker, and how they are laid out.
struct Picker {
    looks: Vec<Look>,
    current: Option<Look>,
    /// What a click does. With a look's name, it names a tile for screen readers.
    verb: &'static str,
    columns: usize,
    largest_side: f32,
}

fn looks_from(world: &World, first: &[Look]) -> Vec<Look> {
    let own = world.resource::<OwnMotif>().0.as_ref().map(|_| Look::Own);
    own.into_iter().chain(first.iter().copied()).chain((0..BUILT_IN.len()).map(Look::BuiltIn)).collect()
}

impl Picker {
    /// Returns the look that was clicked.
    fn show(&self, ui: &mut Ui, world: &mut World) -> Option<Look> {
        let gap = ui.spacing().item_spacing.x;
        let widest = (ui.available_width() + gap) / self.columns as f32 - gap;
        let (side, mut picked) = (widest.min(self.largest_side).floor().max(8.0), None);
        for looks in self.looks.chunks(self.columns) {
            ui.horizontal_top(|ui| {
                for &look in looks {
                    if ui.vertical(|ui| self.tile(ui, world, look, side)).inner {
                        picked = Some(look);
                    }
                }
            });
        }
        picked
    }

    /// Returns whether it was clicked.
    fn tile(&self, ui: &mut Ui, world: &mut World, look: Look, side: f32) -> bool {
        let texture = match look {
            Look::BuiltIn(index) => pictures::motifs::texture(ui, world, index),
            // Plain flames come closest to the picture itself.
            Look::Painted => {
                let target = selection::get(world).composition.and_then(|its| learners::target(world, its));
                target.and_then(|image| images::texture(ui, world, &image))
            }
            Look::Own => {
                previews::thumbnail(ui, world, Id::new("own motif"), pictures::motifs::SIDE, |world| {
                    Some(pictures::motifs::artwork(Look::Own.flame(world)?))
                })
            }
            Look::Auto => None,
        };
        let name = format!("{} {}", self.verb, look.name());
        let response = widgets::tile(ui, egui::Vec2::splat(side), texture, &name, self.current == Some(look));
        if look == Look::Auto {
            let ink = ui.visuals().text_color();
            widgets::write(ui, response.rect.center(), egui::Align2::CENTER_CENTER, "?", 24.0, ink);
        }
        let caption = RichText::new(look.name());
        let caption = if side < WIDE_TILE { caption.size(10.0) } else { caption };
        ui.add_sized([side, CAPTION], egui::Label::new(caption).truncate());
        response.clicked()
    }
}

/// The looks that the whole composition can start from.
pub fn offer(ui: &mut Ui, world: &mut World) {
    let Some(entity) = selection::get(world).composition else {
        ui.label("There is no composition.");
        return;
    };
    motifs::remember_own(world);
    ui.horizontal(|ui| {
        ui.strong("Pick a motif to paint with, then press Learn.");
        ui.weak("It replaces the layers; Undo brings them back. Auto tries each, and Painted uses none.");
    });
    let motif = nodes::layers(world, entity).into_iter().find_map(|layer| nodes::motif(world, layer));
    let (current, looks) = (
        motif.map_or(Some(Look::Painted), |flame| Look::of(world, flame)),
        looks_from(world, &[Look::Painted, Look::Auto]),
    );
    let largest_side =
        ui.available_height() / OFFER_ROWS as f32 - CAPTION - 2.0 * ui.spacing().item_spacing.y;
    let columns = looks.len().div_ceil(OFFER_ROWS);
    let picker = Picker { looks, current, verb: "Start with", columns, largest_side };
    if let Some(look) = picker.show(ui, world) {
        attempt(world, |world| motifs::begin_with(world, look));
    }
}

/// The page of the selected layer's motif.
pub fn show(ui: &mut Ui, world: &mut World) {
    let Some((entity, flame)) = layer::picker(ui, world) else { return };
    if flame.figure.is_some() {
        ui.weak("This layer is no flame, so it cannot be a motif.");
        return;
    }
    widgets::section(ui, "Motif", None);
    let picker = Picker {
        looks: looks_from(world, &[Look::Auto]),
        current: Look::of(world, &flame),
        verb: "Swap for",
        columns: PAGE_COLUMNS,
        largest_side: f32::INFINITY,
    };
    let mut picked = picker.show(ui, world).and_then(|look| look.flame(world));
    if !flame.copies.is_empty() {
        let new = settings(ui, flame);
        attempt(world, |world| edits::set_flame(world, entity, new, "changing a motif"));
    } else if widgets::button(ui, "Use this layer's flame", "Make the flame itself a motif") {
        picked = Some(flame);
    }
    if let Some(motif) = picked {
        attempt(world, |world| motifs::swap(world, entity, motif));
    }
}

fn settings(ui: &mut Ui, mut flame: Flame) -> Flame {
    // Learning places no copies in a layer with a lock in it.
    let (mut count, is_free) = (flame.copies.len(), !flame.has_locks());
    widgets::form(ui, "motif", |ui| {
        let tip = "How many times the motif is drawn. After a change, the next run places them afresh.";
        row(ui, "Copies", tip)
            .lock(&mut flame.locks, "copies")
            .show(|ui| ui.add_enabled(is_free, number(&mut count, 1.0..=limits::COPIES as f64, 1.0)));
        let motif = &mut flame.motif;
        for (name, tip, value) in [
            ("Glow", "The share of the light that is spread into a halo", &mut motif.glow),
            ("Vignette", "At 1, each copy fades out to a round, soft edge", &mut motif.vignette),
            ("Own colours", "The motif's colours, beside the colour of each copy", &mut motif.own_colors),
        ] {
            row(ui, name, tip).with(widgets::share(value));
        }
    });
    ui.checkbox(&mut flame.motif.is_learned, "Learn the motif too")
        .on_hover_text("Learning also changes its generators and its palette, gently");
    if count == flame.copies.len() { flame } else { motifs::unplaced(flame, count) }
}
