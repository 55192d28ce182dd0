//! The browser of a file with many flames.

use bevy::prelude::*;

use super::widgets;
use crate::Variations;
use crate::studio::egui::{self, Id, Modal, ScrollArea, Ui};
use crate::studio::files::document::Document;
use crate::studio::files::{self, Files, Leave, Use};
use crate::studio::notices::attempt;
use crate::studio::pictures::previews;

const TILE: egui::Vec2 = egui::vec2(168.0, 126.0);
const CAPTION: f32 = 18.0;
/// Samples a pixel of a thumbnail, whatever the file asks for.
const QUALITY: f32 = 30.0;

pub fn show(ui: &Ui, world: &mut World) {
    let Some((purpose, pack)) = world.resource_mut::<Files>().pack.take() else { return };
    let room = 0.75 * ui.ctx().content_rect().size();
    let response = Modal::new(Id::new("flames pack")).show(ui.ctx(), |ui| {
        let columns =
            ((room.x / (TILE.x + ui.spacing().item_spacing.x)) as usize).min(pack.file.artworks.len()).max(3);
        ui.set_width(columns as f32 * (TILE.x + ui.spacing().item_spacing.x));
        let (count, mut picked) = (pack.file.artworks.len(), None);
        ui.heading(format!(
            "This file holds {count} flames. Click one to {} it.",
            if purpose == Use::Add { "add" } else { "open" }
        ));
        if !pack.file.warnings.is_empty() {
            let summary = format!("Warnings: {}", pack.file.warnings.len());
            ui.collapsing(summary, |ui| {
                ScrollArea::vertical().max_height(90.0).show(ui, |ui| ui.label(pack.file.warnings.join("\n")))
            });
        }
        let height = TILE.y + ui.spacing().item_spacing.y + CAPTION;
        ScrollArea::vertical()
            .id_salt("tiles")
            .max_height(room.y)
            .min_scrolled_height(room.y)
            .auto_shrink([false, true])
            .show_rows(ui, height, count.div_ceil(columns), |ui, rows| {
                for row in rows {
                    ui.horizontal(|ui| {
                        for index in row * columns..count.min((row + 1) * columns) {
                            picked = picked
                                .or(ui.vertical(|ui| tile(ui, world, &pack, index)).inner.then_some(index));
                        }
                    });
                }
            });
        (picked, ui.button("Cancel").clicked())
    });
    match response.inner {
        (Some(index), _) if purpose == Use::Add => _ = attempt(world, |world| pack.pick(index).add(world)),
        (Some(index), _) => files::leave(world, Leave::For(pack.pick(index))),
        (None, is_cancelled) if is_cancelled || response.should_close() => {}
        (None, _) => world.resource_mut::<Files>().pack = Some((purpose, pack)),
    }
}

/// Returns whether it was clicked.
fn tile(ui: &mut Ui, world: &mut World, pack: &Document, index: usize) -> bool {
    let mut artwork = pack.file.artworks[index].clone();
    let name = artwork.flames.first().map(|flame| flame.name.clone()).filter(|name| !name.is_empty());
    let name = name.unwrap_or(format!("Flame {}", index + 1));
    artwork.composition.quality = QUALITY;
    let is_drawable = world.resource::<Variations>().check(&artwork).is_ok();
    let texture = previews::thumbnail(ui, world, Id::new(("pack", index)), TILE.x as u32, |_| {
        is_drawable.then_some(artwork)
    });
    let is_clicked = widgets::tile(ui, TILE, texture.as_ref(), &format!("Pick {name}"), false).clicked();
    ui.add_sized([TILE.x, CAPTION], egui::Label::new(name).truncate());
    is_clicked
}
