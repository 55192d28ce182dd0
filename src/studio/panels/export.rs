//! The choice of an export's size.

use bevy::prelude::*;

use super::widgets::{self, number, row};
use crate::studio::egui::{ComboBox, Ui};
use crate::studio::files::export::{Form, Settings};
use crate::studio::files::formats::Format;
use crate::{Composition, limits};

/// Rows of a form.
pub fn size(ui: &mut Ui, settings: &mut Settings, composition: Option<&Composition>) {
    let is_video = settings.form == Form::Video;
    row(
        ui,
        "Format",
        "If its aspect ratio is another, the whole frame stays in view and more shows beside it",
    )
    .show(|ui| {
        let chosen = Format::ALL.into_iter().find(|&(_, format)| format == settings.format);
        let list =
            ComboBox::from_id_salt("format").height(400.0).selected_text(chosen.map_or("", |own| own.0));
        let options = |ui: &mut Ui| {
            for (name, format) in Format::ALL {
                if !(is_video && matches!(format, Format::Paper(_))) {
                    ui.selectable_value(&mut settings.format, format, name);
                }
            }
        };
        let response = list.show_ui(ui, options).response;
        let size = composition.map(|composition| settings.size(composition)).unwrap_or_default();
        ui.weak(format!("{} × {}", size.x, size.y));
        response
    });
    match settings.format {
        Format::Own => {
            row(ui, "Long side", "In pixels").number(
                &mut settings.long_side,
                16.0..=limits::PICTURE_SIDE as f64,
                4.0,
            );
        }
        Format::Paper(inches) => {
            let most = Format::most_dpi(inches);
            settings.dpi = settings.dpi.min(most);
            row(ui, "Resolution", "Dots an inch. Prints usually have 300")
                .with(number(&mut settings.dpi, 10.0..=most.into(), 1.0).suffix(" dpi"));
            row(ui, "Orientation", "Which way up the paper lies").show(|ui| {
                widgets::one_of(ui, &mut settings.is_portrait, [("Landscape", false), ("Portrait", true)])
            });
        }
        Format::Screen(_) => {}
    }
}
