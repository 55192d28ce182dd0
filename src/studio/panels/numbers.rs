//! Every number of a layer by its path, whatever the layer's kind.

use bevy::prelude::*;

use super::widgets::{self, number};
use crate::studio::egui::{self, Ui};
use crate::{Artwork, Flame, Variations};

/// More would not be read, and the search narrows them down.
const MOST_ROWS: usize = 60;
const START: &str = "flames[0].";

pub fn show(ui: &mut Ui, flame: &mut Flame, variations: &Variations) {
    ui.collapsing("All numbers", |ui| {
        let id = ui.id().with("search");
        let mut search: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        widgets::named(ui.add(egui::TextEdit::singleline(&mut search).hint_text("Search")), "Search paths");
        let mut artwork = Artwork::new(default(), [flame.clone()]);
        let numbers = artwork.numbers("flames[0]", variations).unwrap_or_default();
        for own in numbers.iter().filter(|own| own.path.contains(search.trim())).take(MOST_ROWS) {
            let (path, mut value) = (own.path.trim_start_matches(START), own.value);
            let range = f64::from(*own.range.start())..=f64::from(*own.range.end());
            ui.horizontal_wrapped(|ui| {
                if own.is_learnable {
                    widgets::lock_showing(ui, &mut artwork.flames[0].locks, path, own.is_locked);
                }
                let (field, label) = (ui.add(number(&mut value, range, 0.005)), ui.small(path));
                if field.labelled_by(label.id).changed() {
                    _ = artwork.set_number(&own.path, value, variations);
                }
            });
        }
        ui.data_mut(|data| data.insert_temp(id, search));
        *flame = artwork.flames.remove(0);
    });
}
