//! The browser of a file with many flames.

use bevy::prelude::*;

use super::library;
use super::tiles::{self, Choice};
use crate::studio::egui::{ScrollArea, Ui};
use crate::studio::files::{self, Files, Leave, Pack, Use};
use crate::studio::notices::attempt;

pub fn show(ui: &mut Ui, world: &mut World) {
    let Some(Pack { document, mut purpose }) = world.resource::<Files>().pack.clone() else { return };
    let file = &document.file;
    ui.horizontal(|ui| {
        let name = document.name.as_deref().unwrap_or_default();
        ui.label(format!("“{name}” holds {} flames. Click one to", file.artworks.len()));
        ui.selectable_value(&mut purpose, Use::Open, "open it");
        ui.selectable_value(&mut purpose, Use::Add, "add it")
            .on_hover_text("Beside yours, to morph between them");
        if !file.warnings.is_empty() {
            ui.menu_button(format!("Warnings: {}", file.warnings.len()), |ui| {
                ScrollArea::vertical().max_height(200.0).show(ui, |ui| ui.label(file.warnings.join("\n")))
            });
        }
    });
    world.resource_mut::<Files>().pack = Some(Pack { document: document.clone(), purpose });
    match tiles::show(ui, world, &file.artworks.iter().map(Some).collect::<Vec<_>>()) {
        Some((Choice::Breed, index)) => library::breed(world, file.artworks[index].clone()),
        Some((Choice::Take, index)) if purpose == Use::Add => {
            _ = attempt(world, |world| document.pick(index).add(world))
        }
        Some((Choice::Take, index)) => files::leave(world, Leave::For(document.pick(index))),
        None => {}
    }
}
