//! The pages of a composition and of one of its layers.

use bevy::prelude::*;

use super::widgets::{self, icon, number, row};
use super::{Bench, figure, framing, inspect, numbers, open_bench, palette};
use crate::studio::egui::{self, Ui};
use crate::studio::notices::attempt;
use crate::studio::pictures::stages;
use crate::studio::scene::nodes::{self, Kind, Output};
use crate::studio::scene::selection::{self, Selection};
use crate::studio::scene::{edits, wires};
use crate::{Composition, Flame, Locks, Tone, limits};

const SIDES: std::ops::RangeInclusive<f64> = 1.0..=limits::PICTURE_SIDE as f64;

pub fn composition(ui: &mut Ui, world: &mut World) {
    let chosen = selection::get(world);
    let Some((entity, mut new)) =
        chosen.composition.and_then(|entity| Some((entity, world.get::<Composition>(entity)?.clone())))
    else {
        ui.label("There is no composition. Add one in the graph.");
        return;
    };
    framing::settings(ui, &mut new);
    widgets::section(ui, "Picture", None);
    widgets::form(ui, "composition", |ui| {
        row(ui, "Size", "Width and height. Learning gives it the target's aspect.").show(|ui| {
            ui.add(number(&mut new.size.x, SIDES, 2.0)) | ui.add(number(&mut new.size.y, SIDES, 2.0))
        });
        let tip = "Samples a pixel, when a game or `flames render` draws it";
        row(ui, "Quality", tip).number(&mut new.quality, 1.0..=1e5, 1.0);
        row(ui, "Background", "What lies under the first layer")
            .lock(&mut new.locks, "background")
            .show(|ui| widgets::color(ui, &mut new.background));
        if let Some(output) = chosen.node.filter(|node| node.kind == Kind::Output) {
            edits::change(world, output.entity, "resizing an output", |output: &mut Output| {
                let tip = "The long side at which this output is exported";
                row(ui, "Output", tip).number(&mut output.long_side, SIDES, 4.0);
            });
        }
    });
    edits::change(world, entity, "changing the composition", |old| *old = new);
    widgets::section(ui, "Layers, from the top", None);
    let layers = nodes::layers(world, entity);
    for (index, &layer) in layers.iter().enumerate().rev() {
        ui.horizontal(|ui| layer_row(ui, world, (entity, layers.len()), (layer, index)));
    }
    if widgets::button(ui, "Add layer", "A random flame, on top") {
        attempt(world, |world| edits::add(world, Kind::Sampler));
    }
}

fn layer_row(
    ui: &mut Ui,
    world: &mut World,
    (composition, count): (Entity, usize),
    (layer, index): (Entity, usize),
) {
    let (node, name) = (Kind::Paint.of(layer), format!("layer {}", index + 1));
    let texture = stages::texture(ui, world, node);
    let is_selected = selection::get(world).flame == Some(layer);
    if widgets::tile(ui, egui::vec2(56.0, 40.0), texture, &format!("Edit {name}"), is_selected).clicked() {
        inspect(world, node);
    }
    ui.label(format!("Layer {}", index + 1));
    let moves =
        [(index + 1 < count, "⏶", "Raise", index + 1), (index > 0, "⏷", "Lower", index.saturating_sub(1))];
    for (is_possible, glyph, verb, input) in moves {
        if ui.add_enabled_ui(is_possible, |ui| icon(ui, glyph, &format!("{verb} {name}"))).inner {
            attempt(world, |world| wires::connect_layer(world, layer, composition, input));
        }
    }
    if icon(ui, "🗐", &format!("Duplicate {name}")) {
        attempt(world, |world| edits::duplicate(world, node));
    }
    if icon(ui, "🗑", &format!("Delete {name}")) {
        attempt(world, |world| edits::delete(world, node));
    }
    let is_solo = is_selected && selection::get(world).solo_flame;
    if widgets::named(ui.selectable_label(is_solo, "Solo"), &format!("Show {name} alone")).clicked() {
        selection::select(world, node);
        world.resource_mut::<Selection>().solo_flame = !is_solo;
    }
}

/// A row of the layers to pick from. Returns the selected flame.
pub fn picker(ui: &mut Ui, world: &mut World) -> Option<(Entity, Flame)> {
    let chosen = selection::get(world);
    ui.horizontal_wrapped(|ui| {
        ui.label("In layer");
        for (index, layer) in
            chosen.composition.map(|entity| nodes::layers(world, entity)).into_iter().flatten().enumerate()
        {
            let button = ui.selectable_label(chosen.flame == Some(layer), (index + 1).to_string());
            if widgets::named(button, &format!("Select layer {}", index + 1)).clicked() {
                selection::select(world, Kind::Paint.of(layer));
            }
        }
        match chosen.flame {
            None => _ = ui.weak("There is none yet."),
            Some(_) if chosen.is_spare(world) => _ = ui.weak("(unplugged)"),
            Some(_) => {}
        }
    });
    let entity = selection::get(world).flame?;
    Some((entity, world.get::<Flame>(entity)?.clone()))
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let Some((entity, mut flame)) = picker(ui, world) else { return };
    widgets::form(ui, "flame", |ui| {
        row(ui, "Name", "For you to tell it by").with(widgets::text(&mut flame.name));
        row(ui, "Whole layer", "Lock all of it, or show it alone")
            .lock(&mut flame.locks, Locks::ALL)
            .show(|ui| ui.toggle_value(&mut world.resource_mut::<Selection>().solo_flame, "Solo"));
    });
    if flame.figure.is_some() {
        let outcome = figure::show(ui, &mut flame);
        numbers::show(ui, &mut flame, world.resource());
        attempt(world, |world| edits::set_flame(world, entity, outcome.map(|()| flame)?, "changing a layer"));
        return;
    }
    if widgets::button(ui, "Motif…", "Draw a flame many times over in this layer") {
        inspect(world, Kind::Motif.of(entity));
    }
    widgets::section(ui, "Tone", None);
    tone(ui, &mut flame);
    if palette::show(ui, &mut flame) {
        open_bench(world, Bench::Gradients);
    }
    widgets::section(ui, "Final affine", Some((&mut flame.locks, "final_affine")));
    widgets::affine(ui, &mut flame.final_affine, &mut flame.locks, "final_affine");
    numbers::show(ui, &mut flame, world.resource());
    let lacking = flame.unsupported();
    if !lacking.is_empty() {
        ui.colored_label(ui.visuals().warn_fg_color, format!("Kept, but not drawn: {}", lacking.join(", ")));
    }
    attempt(world, |world| edits::set_flame(world, entity, flame, "changing a layer"));
}

fn tone(ui: &mut Ui, Flame { tone, locks, .. }: &mut Flame) {
    ui.horizontal(|ui| {
        for (name, tip, kind) in [
            ("Density", "The same at any size and quality", Tone::default()),
            ("flam3", "The logarithm and gamma of Apophysis and its kin", Tone::Flam3(default())),
            ("Peak", "The paper's: relative to the densest pixel", Tone::Peak),
        ] {
            let is_it = std::mem::discriminant(tone) == std::mem::discriminant(&kind);
            if widgets::option(ui, is_it, name, tip) && !is_it {
                *tone = kind;
            }
        }
    });
    widgets::form(ui, "tone", |ui| match tone {
        Tone::Density(tone) => {
            let tip = "How opaque a given density is";
            row(ui, "Exposure", tip).lock(locks, "exposure").number(&mut tone.exposure, 0.001..=1e3, 0.01);
        }
        Tone::Flam3(tone) => {
            let tip = "Multiplies the logarithm of density";
            row(ui, "Brightness", tip).lock(locks, "brightness").number(
                &mut tone.brightness,
                0.0..=1e4,
                0.05,
            );
            let tip = "Higher brings out the thin parts";
            row(ui, "Gamma", tip).lock(locks, "gamma").number(&mut tone.gamma, 0.1..=20.0, 0.02);
            row(ui, "Vibrancy", "At 1, gamma keeps colours saturated")
                .with(widgets::share(&mut tone.vibrancy));
            let tip = "The radius, in pixels, over which a lone sample is spread";
            row(ui, "Smoothing", tip).number(
                &mut tone.estimator_radius,
                0.0..=limits::FILTER_RADIUS as f64,
                0.05,
            );
        }
        _ => {}
    });
}
