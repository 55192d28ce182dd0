//! Writing a variation in WGSL. Text that compiles takes effect at once; other text is kept as a
//! draft, and the flames keep the last that did.

use bevy::prelude::*;

use super::node_editor::{self, NodeEditor};
use super::widgets::{self, ERROR};
use crate::studio::egui::text::{LayoutJob, TextFormat};
use crate::studio::egui::{self, Align2, Color32, FontId, RichText, ScrollArea, TextBuffer, TextEdit, Ui};
use crate::studio::notices::{Outcome, attempt};
use crate::studio::pictures::{self, stages};
use crate::studio::scene::edits;
use crate::studio::scene::nodes::{self, Formula, Kind};
use crate::studio::scene::selection::{self, Selection};
use crate::{Flame, FlameError, Variations};

const TEMPLATE: &str = "\
// An `override` is a parameter: it gets a control, and it can be learned.
override depth: f32 = 0.1;
override waves: f32 = 6.0;

fn variation(p: vec2f, weight: f32) -> vec2f {
    return weight * (p + depth * sin(waves * p.yx));
}
";

/// Why a draft does not compile, kept so that it is not compiled in every frame.
#[derive(Component)]
struct Verdict {
    draft: String,
    error: Option<FlameError>,
}

/// Registers the text under a new name like `stem`, and selects it.
fn create(world: &mut World, stem: &str, wgsl: &str) -> Outcome<String> {
    let mut registry = world.resource_mut::<Variations>();
    let name =
        (1..).map(|count| format!("{stem}{count}")).find(|name| !registry.contains(name)).unwrap_or_default();
    registry.add(&name, wgsl)?;
    let entity = edits::keep_formula(world, &name, "writing a variation");
    world.resource_mut::<Selection>().formula = Some(entity);
    world.resource_mut::<NodeEditor>().kind = None;
    Ok(name)
}

/// Makes a copy take the place of a built-in variation in every flame.
fn copy(world: &mut World, old: &str, wgsl: &str) -> Outcome {
    let new = create(world, &format!("my_{old}"), wgsl)?;
    for entity in nodes::flames(world) {
        edits::change(world, entity, "writing a variation", |flame: &mut Flame| {
            for generator in flame.all_generators_mut() {
                generator
                    .variations
                    .iter_mut()
                    .filter(|used| used.name == old)
                    .for_each(|used| used.name.clone_from(&new));
                let locks: Vec<String> = generator.locks.names().map(String::from).collect();
                for rest in locks
                    .iter()
                    .filter_map(|lock| lock.strip_prefix(old))
                    .filter(|rest| rest.is_empty() || rest.starts_with('.'))
                {
                    generator.locks.set(&format!("{old}{rest}"), false);
                    generator.locks.set(&format!("{new}{rest}"), true);
                }
            }
        });
    }
    Ok(())
}

fn write(world: &mut World, entity: Entity, name: &str, text: String) {
    const LABEL: &str = "editing a variation";
    edits::keep_formula(world, name, LABEL);
    let mut registry = world.resource::<Variations>().clone();
    let draft = registry.add(name, &text).is_err().then_some(text);
    if draft.is_none() {
        for flame in nodes::flames(world) {
            edits::change(world, flame, LABEL, |flame| registry.prune(name, flame));
        }
        *world.resource_mut() = registry;
    }
    world.entity_mut(entity).insert(Formula { name: name.into(), draft });
}

fn error_of(world: &mut World, entity: Entity, draft: &str) -> Option<FlameError> {
    if world.get::<Verdict>(entity).is_none_or(|verdict| verdict.draft != draft) {
        let error = Variations::default().add("draft", draft).err();
        world.entity_mut(entity).insert(Verdict { draft: draft.into(), error });
    }
    world.get::<Verdict>(entity)?.error.clone()
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let (chosen, formulas) = (selection::get(world), nodes::all::<Formula>(world));
    let entity = chosen.formula.or(formulas.first().copied());
    let kind = world.resource::<NodeEditor>().kind.clone();
    egui::Panel::left("formulas").exact_size(170.0).resizable(false).show(ui, |ui| {
        if widgets::button(ui, "New variation", "Start one, blended into the selected generator or layer") {
            attempt(world, |world| {
                let name = create(world, "mine", TEMPLATE)?;
                chosen.flame.map_or(Ok(()), |flame| edits::blend_in(world, flame, &name))
            });
        }
        node_editor::new_button(ui, world);
        let texture = entity.and_then(|entity| stages::texture(ui, world, Kind::Variation.of(entity)));
        if kind.is_none() {
            let (rect, response) = ui.allocate_exact_size(egui::Vec2::splat(112.0), egui::Sense::hover());
            pictures::paint_within(ui, rect, texture.as_ref());
            response.on_hover_text("What it does to a grid");
        }
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for formula in formulas {
                let name = nodes::title(world, Kind::Variation.of(formula));
                let line = ui.selectable_label(entity == Some(formula) && kind.is_none(), &name);
                if widgets::named(line, &format!("Show the code of {name}")).clicked() {
                    world.resource_mut::<Selection>().formula = Some(formula);
                    world.resource_mut::<NodeEditor>().kind = None;
                }
            }
            node_editor::list(ui, world);
        });
    });
    if let Some(kind) = kind {
        egui::CentralPanel::default().show(ui, |ui| node_editor::show(ui, world, &kind));
        return;
    }
    let Some((entity, Formula { name, draft })) =
        entity.and_then(|entity| Some((entity, world.get(entity).cloned()?)))
    else {
        return;
    };
    let registry = world.resource::<Variations>();
    let (is_built_in, good) =
        (registry.is_built_in(&name), registry.source(&name).unwrap_or_default().to_owned());
    let error = draft.as_ref().and_then(|draft| error_of(world, entity, draft));
    egui::CentralPanel::default().show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.strong(&name);
            match &error {
                Some(error) => {
                    _ = ui.add(egui::Label::new(RichText::new(error.to_string()).color(ERROR)).truncate())
                }
                None if !is_built_in => _ = ui.weak("compiles, and is in use as you type"),
                None => {
                    ui.weak("is built in");
                    if widgets::button(ui, "Edit a copy", "The copy takes its place in every flame") {
                        attempt(world, |world| copy(world, &name, &good));
                    }
                }
            }
        });
        let mut text = draft.unwrap_or(good);
        let is_changed = ScrollArea::both()
            .auto_shrink(false)
            .show(ui, |ui| code(ui, &mut text, !is_built_in, error.as_ref()))
            .inner;
        if is_changed {
            write(world, entity, &name, text);
        }
    });
}

/// Text with its line numbers, and the line of an error marked. Returns whether it was changed.
pub fn code(ui: &mut Ui, text: &mut String, is_editable: bool, error: Option<&FlameError>) -> bool {
    let (font, lines) = (FontId::monospace(13.0), text.split('\n').count());
    let fault = if let Some(FlameError::Syntax { line, cause, .. }) = error {
        Some(((*line).min(lines), cause))
    } else {
        None
    };
    let mut layouter = |ui: &Ui, text: &dyn TextBuffer, _: f32| {
        let mut job = LayoutJob::default();
        for (number, line) in (1..).zip(text.as_str().split_inclusive('\n')) {
            let (code, comment) = line.split_at(line.find("//").unwrap_or(line.len()));
            let background = if fault.is_some_and(|(at, _)| at == number) {
                ERROR.gamma_multiply(0.25)
            } else {
                Color32::TRANSPARENT
            };
            for (part, color) in
                [(code, ui.visuals().strong_text_color()), (comment, Color32::from_rgb(125, 165, 125))]
            {
                job.append(part, 0.0, TextFormat { background, ..TextFormat::simple(font.clone(), color) });
            }
        }
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    let fixed = text.clone();
    let buffer: &mut dyn TextBuffer = if is_editable { text } else { &mut fixed.as_str() };
    let margin = egui::Margin { left: 36, right: 4, top: 4, bottom: 4 };
    let field = TextEdit::multiline(buffer)
        .code_editor()
        .margin(margin)
        .desired_width(f32::INFINITY)
        .desired_rows(14);
    let output = field.layouter(&mut layouter).show(ui);
    for (number, row) in (1..).zip(&output.galley.rows) {
        let rect = row.rect().translate(output.galley_pos.to_vec2());
        let left = egui::pos2(output.galley_pos.x - 10.0, rect.top());
        ui.painter().text(left, Align2::RIGHT_TOP, number, font.clone(), ui.visuals().weak_text_color());
        if let Some((_, cause)) = fault.filter(|&(at, _)| at == number) {
            let beside = rect.right_center() + egui::vec2(16.0, 0.0);
            widgets::write(ui, beside, Align2::LEFT_CENTER, cause, 12.0, ERROR);
        }
    }
    is_editable && output.response.changed()
}
