//! The page of one generator.

use bevy::math::Affine2;
use bevy::prelude::*;

use super::widgets::{self, ANY, icon, number, row};
use super::{layer, triangles};
use crate::studio::egui::{self, Color32, RichText, Ui};
use crate::studio::notices::attempt;
use crate::studio::scene::edits::{self, Shuffle};
use crate::studio::scene::nodes::Kind;
use crate::studio::scene::selection::{self, Selection};
use crate::{Flame, Generator, Locks, Variations};

pub fn choose(world: &mut World, flame: Entity, index: Option<usize>) {
    super::inspect(world, Kind::Sampler.of(flame));
    world.resource_mut::<Selection>().generator = index;
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let Some((entity, mut flame)) = layer::picker(ui, world) else { return };
    if flame.figure.is_some() {
        ui.weak("This layer is no flame. Its settings are under Layer.");
        return;
    }
    egui::ScrollArea::vertical().max_height(90.0).show(ui, |ui| chips(ui, world, entity, &flame));
    let (count, has_palette) = (flame.generators.len(), flame.palette.is_some());
    let mut shuffle = None;
    ui.horizontal(|ui| {
        if widgets::button(ui, "Add", "Add a generator") {
            let weight = flame.generators.iter().map(|one| one.weight).sum::<f32>() / count.max(1) as f32;
            let color = Hsva::hsv(360.0 * fastrand::f32(), 0.6, 1.0);
            let new = Generator::new(Affine2::from_scale(Vec2::splat(0.5))).with_color(color);
            flame.generators.push(new.with_weight(if weight > 0.0 { weight } else { 1.0 }));
            choose(world, entity, Some(count));
        } else if flame.final_generator.is_none()
            && widgets::button(ui, "Add final", "Add a generator that bends the whole flame")
        {
            flame.final_generator.insert(default()).palette_speed = 0.0;
            choose(world, entity, Some(count));
        }
        ui.add_enabled_ui(selection::get(world).generator.is_some(), |ui| {
            for (how, glyph, name) in [
                (Shuffle::Earlier, "⏴", "Move generator earlier"),
                (Shuffle::Later, "⏵", "Move generator later"),
                (Shuffle::Duplicate, "🗐", "Duplicate generator"),
                (Shuffle::Delete, "🗑", "Delete generator"),
            ] {
                shuffle = shuffle.or(icon(ui, glyph, name).then_some(how));
            }
            widgets::named(
                ui.toggle_value(&mut world.resource_mut::<Selection>().solo_generator, "Solo"),
                "Show only this generator's samples",
            );
        });
    });
    let (index, count) = (selection::get(world).generator, flame.generators.len());
    match index.and_then(|index| Some((index, flame.all_generators_mut().nth(index)?))) {
        Some((index, generator)) => {
            let name =
                if index < count { format!("Generator {}", index + 1) } else { "Final generator".into() };
            widgets::section(ui, &name, Some((&mut generator.locks, Locks::ALL)));
            triangles::tools(ui, world.resource(), generator);
            ink(ui, generator, has_palette, index >= count);
            blend(ui, generator, world.resource());
            widgets::section(ui, "Affine", Some((&mut generator.locks, "affine")));
            widgets::affine(ui, &mut generator.affine, &mut generator.locks, "affine");
            widgets::section(ui, "Post affine", Some((&mut generator.locks, "post")));
            widgets::affine(ui, &mut generator.post, &mut generator.locks, "post");
            if index < count {
                ui.collapsing("Transitions (xaos)", |ui| transitions(ui, generator, count));
            }
        }
        None => _ = ui.weak("Click a number above, or a triangle on the result."),
    }
    attempt(world, |world| edits::set_flame(world, entity, flame, "changing a generator"));
    shuffle.and_then(|how| attempt(world, |world| edits::shuffle(world, how)));
}

/// A button for each generator, in the colour of its triangle.
fn chips(ui: &mut Ui, world: &mut World, entity: Entity, flame: &Flame) {
    let selected = selection::get(world).generator;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::Vec2::splat(2.0);
        ui.spacing_mut().button_padding.x = 1.0;
        for index in 0..flame.all_generators().count() {
            let name = if index < flame.generators.len() { (index + 1).to_string() } else { "final".into() };
            let is_selected = selected == Some(index);
            let chip = egui::Button::new(RichText::new(&name).color(Color32::BLACK).size(11.0))
                .fill(triangles::color(index));
            let response = ui.add(chip.min_size(egui::vec2(21.0, 18.0)));
            if is_selected {
                ui.painter().rect_stroke(response.rect, 2.0, (2.5, Color32::WHITE), egui::StrokeKind::Middle);
            }
            if widgets::named(response, &format!("Select generator {name}")).clicked() {
                choose(world, entity, (!is_selected).then_some(index));
            }
        }
    });
}

fn ink(ui: &mut Ui, generator: &mut Generator, has_palette: bool, is_final: bool) {
    let Generator { weight, color, palette_position, palette_speed, opacity, locks, .. } = generator;
    widgets::form(ui, "ink", |ui| {
        if !is_final {
            let tip = "How often it is picked";
            row(ui, "Weight", tip).lock(locks, "weight").number(weight, 0.0..=1e4, 0.005);
        }
        if has_palette {
            row(ui, "Position", "Where in the palette it draws a sample to")
                .lock(locks, "palette_position")
                .with(widgets::share(palette_position));
            row(ui, "Speed", "The share of the way there that a sample moves")
                .lock(locks, "palette_speed")
                .with(widgets::share(palette_speed));
        } else if !is_final {
            row(ui, "Colour", "What it tints its samples with")
                .lock(locks, "color")
                .show(|ui| widgets::color(ui, color));
        }
        row(ui, "Opacity", "How much its samples count. It is never learned.").with(widgets::share(opacity));
    });
}

fn blend(ui: &mut Ui, Generator { variations, locks, .. }: &mut Generator, registry: &Variations) {
    widgets::section(ui, "Variations", None);
    widgets::form(ui, "blend", |ui| {
        variations.retain_mut(|used| {
            let (name, mut is_removed) = (used.name.clone(), false);
            row(ui, &name, "Its share of the blend").lock(locks, &format!("{name}.weight")).show(|ui| {
                let response = ui.add(number(&mut used.weight, ANY, 0.005));
                is_removed = icon(ui, "🗑", &format!("Remove {name}"));
                response
            });
            let definition = registry.get(&name);
            for (parameter, default) in definition.iter().flat_map(|definition| definition.parameters()) {
                let old = used.parameters.get(parameter).copied().unwrap_or(default);
                let mut new = old;
                let tip = format!("A parameter of {name}; its default is {default}");
                row(ui, &format!("    {parameter}"), &tip)
                    .lock(locks, &format!("{name}.{parameter}"))
                    .number(&mut new, ANY, 0.01);
                if new != old {
                    used.parameters.insert(parameter.into(), new);
                }
            }
            if is_removed {
                locks.set(&name, false);
            }
            !is_removed
        });
    });
    if let Some(name) = widgets::lasting_menu(ui, "Add variation", |ui| widgets::variation_list(ui, registry))
    {
        edits::join(variations, &name);
    }
}

fn transitions(ui: &mut Ui, generator: &mut Generator, count: usize) {
    ui.weak("A factor on each generator's weight, straight after this one.");
    let old: Vec<f32> = (0..count).map(|next| generator.transition(next)).collect();
    let mut new = old.clone();
    egui::Grid::new("transitions").show(ui, |ui| {
        for (next, factor) in new.iter_mut().enumerate() {
            ui.add(number(factor, 0.0..=1e3, 0.01).prefix(format!("to {}: ", next + 1)));
            if next % 3 == 2 {
                ui.end_row();
            }
        }
    });
    if new != old {
        generator.transitions = new;
    }
}
