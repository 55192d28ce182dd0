//! The plot of the score, and the settings of the learning.

use bevy::prelude::*;
use egui_plot::{Line, Plot, PlotPoints};

use super::widgets::{self, ACCENT, number, row};
use crate::studio::egui::{self, Ui};
use crate::studio::pictures::comparisons;
use crate::studio::scene::learners::{self, FreshStart, GROUPS, RECIPES, ScoreLog};
use crate::studio::scene::{history, nodes, selection};
use crate::{LearnProgress, Recipe, Variations, limits};

/// That the exact recipe looks for.
const MOST_MAPS: f64 = 24.0;

pub fn plot(ui: &mut Ui, world: &mut World, entity: Entity) {
    let now = comparisons::comparison(ui, world, entity).map(|comparison| comparison.psnr);
    // A camera's picture stays on the GPU. It is chased at one resolution, so its loss serves.
    let loss = world.get::<LearnProgress>(entity).and_then(|progress| progress.loss);
    let is_chase = learners::settings(world, entity).recipe == Recipe::Chase;
    let now = now.or(loss.filter(|_| is_chase).map(comparisons::psnr));
    let points = world.get::<ScoreLog>(entity).map_or(&[][..], |log| &log.0);
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let tip = format!(
            "The PSNR against the target, at {} pixels, by step. Higher is closer.",
            comparisons::SIDE
        );
        ui.strong("Likeness").on_hover_text(tip);
        now.map(|psnr| ui.label(format!("{psnr:.1} dB")));
    });
    if let Some(is_exact) = world.get::<LearnProgress>(entity).and_then(|progress| progress.is_exact) {
        let flames = nodes::artwork(world, entity).unwrap_or_default().flames;
        let count: usize = flames.iter().map(|flame| flame.generators.len()).sum();
        ui.label(format!(
            "{} of {count} maps.",
            if is_exact { "An exact system" } else { "Only a likeness," }
        ));
    }
    let line: PlotPoints = points.iter().map(|score| [score.steps.into(), score.psnr.into()]).collect();
    if points.len() > 1 {
        Plot::new("flames score")
            .height(90.0)
            .show_grid(false)
            .sense(egui::Sense::hover())
            .allow_zoom(false)
            .allow_scroll(false)
            .include_x(0.0)
            .y_grid_spacer(egui_plot::uniform_grid_spacer(|_| [1.0, 2.0, 10.0]))
            .y_axis_min_width(24.0)
            .show(ui, |plot| plot.line(Line::new("dB", line).color(ACCENT)));
    }
    ui.add_space(4.0);
}

pub fn settings(ui: &mut Ui, world: &mut World) {
    let Some(entity) = selection::get(world).composition else {
        ui.label("There is no composition. Add one in the graph.");
        return;
    };
    let old = learners::settings(world, entity);
    let mut new = old.clone();
    widgets::form(ui, "settings", |ui| {
        let tip = "Fast suits a picture, and chase one that moves. Exact finds the maps behind a fractal. \
                   Paper is the slow original.";
        row(ui, "Recipe", tip).show(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            widgets::one_of(ui, &mut new.recipe, RECIPES)
        });
        if new.recipe == Recipe::Exact {
            let mut count = new.generators.unwrap_or(0);
            let tip = "How many to find, or 0 for as few as explain the picture";
            row(ui, "Maps", tip).number(&mut count, 0.0..=MOST_MAPS, 0.05);
            // One map has only a point for its attractor.
            new.generators = Some(count.max(2)).filter(|_| count > 0);
        }
        if new.recipe == Recipe::Chase {
            row(ui, "Trails", "From tight to dreamy: how long what has moved lingers")
                .with(widgets::share(&mut new.trails));
        }
        let mut seconds = new.seconds.unwrap_or(60.0);
        let is_endless = new.recipe == Recipe::Chase && new.seconds.is_none();
        let time = row(ui, "Seconds", "How long a run takes. A chase has no end.")
            .show(|ui| ui.add_enabled(!is_endless, number(&mut seconds, 1.0..=86_400.0, 1.0)));
        new.seconds = if time.changed() { Some(seconds) } else { new.seconds };
        row(ui, "Filigree", "From the closest likeness to the most open structure")
            .with(widgets::share(&mut new.filigree));
        row(ui, "Mobility", "How fast shapes may move. At 0 it only recolours.")
            .with(widgets::share(&mut new.mobility));
        row(ui, "Seed", "Decides the start and every random draw").number(&mut new.seed, 0.0..=1e9, 0.2);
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
        learners::change(world, entity, |settings| *settings = new);
    }
}

fn fresh_start(ui: &mut Ui, world: &mut World) {
    let mut start = world.resource::<FreshStart>().clone();
    ui.checkbox(&mut start.keeps_flames, "Learn my generators as they are").on_hover_text(
        "Else Learn replaces a starter flame, or one of few generators, by new layers that can make a likeness",
    );
    widgets::section(ui, "New layers", None);
    widgets::form(ui, "start", |ui| {
        let tip = "Flames laid over one another. A layer in which anything is locked is not replaced.";
        row(ui, "Layers", tip).number(&mut start.layers, 1.0..=limits::LAYERS as f64, 0.05);
        row(ui, "Generators", "In each layer. More give a closer likeness; fewer, larger fractal forms.")
            .number(&mut start.generators, 1.0..=limits::GENERATORS as f64, 0.2);
        row(ui, "Variation", "That of every generator").show(|ui| {
            let chosen = widgets::lasting_menu(ui, &start.variation, |ui| {
                widgets::variation_list(ui, world.resource::<Variations>())
            });
            start.variation = chosen.unwrap_or(start.variation.clone());
            ui.response()
        });
    });
    *world.resource_mut() = start;
}
