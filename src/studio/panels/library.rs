//! Random flames to start from, and the children of two flames.

use std::sync::Arc;

use bevy::prelude::*;

use super::tiles::{self, Choice};
use super::{Bench, open_bench, widgets};
use crate::studio::egui::{ComboBox, Ui};
use crate::studio::files::Task;
use crate::studio::notices::attempt;
use crate::studio::scene::{edits, nodes, selection, variants};
use crate::{Artwork, FlameError, Variations};

const COUNT: u64 = 12;

#[derive(Resource, Default)]
pub struct Library {
    /// Or any.
    kind: Option<&'static str>,
    slots: Vec<Slot>,
    has_children: bool,
}

struct Slot {
    task: Task<Artwork>,
    artwork: Option<Artwork>,
}

impl Library {
    /// Each takes a moment, so they are made on threads.
    fn fill(&mut self, make: impl Fn(u64) -> Result<Artwork, FlameError> + Send + Sync + 'static) {
        let (make, first) = (Arc::new(make), fastrand::u64(..variants::SEEDS));
        let slot = |seed: u64| {
            let make = make.clone();
            Slot { task: Task::new(move || Ok(make(seed)?)), artwork: None }
        };
        self.slots = (first..first + COUNT).map(slot).collect();
    }

    fn deal(&mut self) {
        let kind = self.kind;
        self.fill(move |seed| Artwork::random(kind, seed));
        self.has_children = false;
    }
}

/// Shows the children of the selected composition and another flame.
pub fn breed(world: &mut World, other: Artwork) {
    let Some(own) = selection::get(world).composition.and_then(|entity| nodes::artwork(world, entity)) else {
        return;
    };
    let variations = world.resource::<Variations>().clone();
    let mut library = world.resource_mut::<Library>();
    library.fill(move |seed| own.breed_with(&other, seed, &variations));
    library.has_children = true;
    open_bench(world, Bench::Library);
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let mut library = std::mem::take(&mut *world.resource_mut::<Library>());
    ui.horizontal(|ui| {
        const ANY_KIND: &str = "Any kind";
        let old = library.kind;
        let wants_more = widgets::button(ui, "More flames", "Make other random flames");
        ComboBox::from_id_salt("kind").selected_text(old.unwrap_or(ANY_KIND)).height(420.0).show_ui(
            ui,
            |ui| {
                for kind in [None].into_iter().chain(Artwork::random_kinds().map(Some)) {
                    ui.selectable_value(&mut library.kind, kind, kind.unwrap_or(ANY_KIND));
                }
            },
        );
        if wants_more || library.kind != old || library.slots.is_empty() {
            library.deal();
        }
        ui.weak(match library.has_children {
            true => "These are children of the two. Click one to take it; Undo brings yours back.",
            false => "Click one to take it; Undo brings yours back. Breed crosses it with yours.",
        });
    });
    for Slot { task, artwork } in &mut library.slots {
        if let Some(outcome) = task.poll() {
            *artwork = attempt(world, |_| outcome);
        }
    }
    let artworks: Vec<_> = library.slots.iter().map(|slot| slot.artwork.as_ref()).collect();
    let asked = tiles::show(ui, world, &artworks)
        .and_then(|(choice, index)| Some((choice, artworks[index]?.clone())));
    *world.resource_mut() = library;
    match asked {
        Some((Choice::Take, artwork)) => edits::take_starter(world, artwork),
        Some((Choice::Breed, artwork)) => breed(world, artwork),
        None => {}
    }
}
