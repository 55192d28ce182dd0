//! The loss plot, and the settings of the learning.

use bevy::prelude::*;
use egui_plot::{Line, Plot, PlotPoints};

use super::widgets::{self, ACCENT, number, row};
use crate::studio::egui::{self, Ui};
use crate::studio::scene::lessons::{self, FreshStart, GROUPS, LossLog, RECIPES};
use crate::studio::scene::{history, selection};
use crate::{Recipe, Variations, limits};

pub fn plot(ui: &mut Ui, world: &mut World) {
    let log = selection::get(world).composition.and_then(|entity| world.get::<LossLog>(entity));
    let points = log.map_or(&[][..], |log| &log.0);
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.strong("Loss")
            .on_hover_text("The mean squared error, by step. It rises when the comparison gets finer.");
        ui.weak(
            points.last().map_or("nothing is learned yet".into(), |(steps, loss)| {
                format!("{loss:.5} at step {steps}")
            }),
        );
    });
    let line: PlotPoints =
        points.iter().map(|&(steps, loss)| [steps.into(), f64::from(loss.max(1e-9)).log10()]).collect();
    Plot::new("flames loss")
        .height(96.0)
        .show_axes(!points.is_empty())
        .show_grid(false)
        .sense(egui::Sense::hover())
        .allow_zoom(false)
        .allow_scroll(false)
        .include_x(0.0)
        .y_grid_spacer(egui_plot::uniform_grid_spacer(|_| [0.1, 0.5, 1.0]))
        .y_axis_formatter(|mark, _| format!("{:.4}", 10_f64.powf(mark.value)))
        .y_axis_min_width(44.0)
        .show(ui, |plot| plot.line(Line::new("loss", line).color(ACCENT)));
    ui.add_space(4.0);
}

pub fn settings(ui: &mut Ui, world: &mut World) {
    let Some(entity) = selection::get(world).composition else {
        ui.label("There is no composition. Add one in the graph.");
        return;
    };
    let old = lessons::lesson(world, entity);
    let mut new = old.clone();
    widgets::form(ui, "lesson", |ui| {
        row(
            ui,
            "Recipe",
            "Fast suits a picture, and chase one that moves. Paper is the slow original.",
            |ui| {
                let [first, ..] =
                    RECIPES.map(|(name, recipe)| ui.selectable_value(&mut new.recipe, recipe, name));
                first
            },
        );
        let mut seconds = new.seconds.unwrap_or(60.0);
        let is_endless = new.recipe == Recipe::Chase && new.seconds.is_none();
        let time = row(ui, "Seconds", "How long a run takes. A chase has no end.", |ui| {
            ui.add_enabled(!is_endless, number(&mut seconds, 1.0..=86_400.0, 1.0))
        });
        new.seconds = if time.changed() { Some(seconds) } else { new.seconds };
        row(ui, "Filigree", "From the closest likeness to the most open structure", |ui| {
            ui.add(widgets::share(&mut new.filigree))
        });
        row(ui, "Mobility", "How fast shapes may move. At 0 it only recolours.", |ui| {
            ui.add(widgets::share(&mut new.mobility))
        });
        row(ui, "Seed", "Decides the start and every random draw", |ui| {
            ui.add(number(&mut new.seed, 0.0..=1e9, 0.2))
        });
    });
    fresh_start(ui, world);
    widgets::section(ui, "Frozen in every layer", None);
    ui.columns(2, |columns| {
        for (index, (name, group)) in GROUPS.into_iter().enumerate() {
            let mut is_frozen = new.frozen.contains(group);
            if columns[2 * index / GROUPS.len()]
                .checkbox(&mut is_frozen, name)
                .on_hover_text("Learning leaves these as they are")
                .changed()
            {
                new.frozen = if is_frozen { new.frozen | group } else { new.frozen - group };
            }
        }
    });
    if new != old {
        history::touch(world, entity, "changing the learning");
        lessons::change(world, entity, |lesson| *lesson = new);
    }
}

fn fresh_start(ui: &mut Ui, world: &mut World) {
    let mut start = world.resource::<FreshStart>().clone();
    widgets::section(ui, "Restart with", None);
    widgets::form(ui, "start", |ui| {
        row(ui, "Layers", "Flames laid over one another. A layer with a lock in it is kept.", |ui| {
            ui.add(number(&mut start.layers, 1.0..=limits::LAYERS as f64, 0.05))
        });
        row(
            ui,
            "Generators",
            "In each layer. More give a closer likeness; fewer, larger fractal forms.",
            |ui| ui.add(number(&mut start.generators, 1.0..=limits::GENERATORS as f64, 0.2)),
        );
        row(ui, "Variation", "That of every generator", |ui| {
            let chosen = widgets::lasting_menu(ui, &start.variation, |ui| {
                widgets::variation_list(ui, world.resource::<Variations>())
            });
            start.variation = chosen.unwrap_or(start.variation.clone());
            ui.response()
        });
    });
    *world.resource_mut() = start;
}
