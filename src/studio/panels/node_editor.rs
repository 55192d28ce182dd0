//! Writing a node in WGSL, on the variation editor's page.

use bevy::prelude::*;

use super::dialogs::{self, Question};
use super::widgets::{self, ERROR};
use super::{Bench, inspect, open_bench, variation_editor};
use crate::studio::egui::{self, RichText, ScrollArea, Ui};
use crate::studio::notices::attempt;
use crate::studio::scene::graph::{self, code};
use crate::studio::scene::nodes::Node;
use crate::{NodeType, Variations};

#[derive(Resource, Default)]
pub struct NodeEditor {
    /// The kind of node that is shown in place of a variation.
    pub kind: Option<String>,
    /// For the next new one.
    name: String,
}

/// Whether an effect is nothing but its WGSL.
pub fn has_code(world: &World, node: Node) -> bool {
    use NodeType::*;
    graph::get(world, node).is_some_and(|it| world.resource::<Variations>().node_source(&it.kind).is_some())
        && !matches!(graph::node_type(world, node), Some(Picture | Composition | Feedback | Blur | Glow))
}

pub fn open(world: &mut World, kind: &str) {
    world.resource_mut::<NodeEditor>().kind = Some(kind.into());
    open_bench(world, Bench::Variation);
}

/// The button that starts a node from a template, and adds it to the graph.
pub fn new_button(ui: &mut Ui, world: &mut World) {
    let mut name = world.resource::<NodeEditor>().name.clone();
    let chosen = widgets::lasting_menu(ui, "New node", |ui| {
        ui.add(egui::TextEdit::singleline(&mut name).hint_text("Its name").desired_width(130.0));
        name.retain(|letter| letter.is_alphanumeric() || letter == '_');
        let clicked =
            code::TEMPLATES.into_iter().filter(|(kind, _)| ui.button(format!("A {kind} node")).clicked());
        Vec::from_iter(clicked).pop().inspect(|_| ui.close())
    });
    if let Some((node_type, wgsl)) = chosen {
        let stem = if name.is_empty() { format!("my_{node_type}") } else { std::mem::take(&mut name) };
        attempt(world, |world| {
            let kind = code::create(world, &stem, wgsl)?;
            open(world, &kind);
            code::try_out(world, &kind).map(|node| inspect(world, node))
        });
    }
    world.resource_mut::<NodeEditor>().name = name;
}

/// A line for each of the user's nodes.
pub fn list(ui: &mut Ui, world: &mut World) {
    let registry = world.resource::<Variations>();
    let is_own = |kind: &String| registry.node_source(kind).is_some() && !registry.is_built_in_node(kind);
    for kind in registry.node_names().filter(is_own).collect::<Vec<_>>() {
        let is_shown = world.resource::<NodeEditor>().kind.as_ref() == Some(&kind);
        let line = ui.selectable_label(is_shown, format!("{kind} (node)"));
        if widgets::named(line, &format!("Show the code of the node {kind}")).clicked() {
            open(world, &kind);
        }
    }
}

pub fn show(ui: &mut Ui, world: &mut World, kind: &str) {
    let registry = world.resource::<Variations>();
    let (is_built_in, good) =
        (registry.is_built_in_node(kind), registry.node_source(kind).unwrap_or_default().to_owned());
    let (draft, error) = code::find(world, kind).and_then(|(_, code)| code.draft.clone()).unzip();
    ui.horizontal(|ui| {
        ui.strong(format!("{kind}.node.wgsl"));
        if widgets::button(ui, "Save as a file…", "As NAME.node.wgsl, for other documents and for games") {
            dialogs::ask(world, Question::SaveNodeCode);
        }
        match &error {
            Some(error) => {
                _ = ui.add(egui::Label::new(RichText::new(error.to_string()).color(ERROR)).truncate())
            }
            None if !is_built_in => _ = ui.weak("compiles, and is in use as you type"),
            None => {
                ui.weak("is built in");
                if widgets::button(ui, "Edit a copy", "The copy takes its place in every graph")
                    && let Some(copy) = attempt(world, |world| code::copy(world, kind, &good))
                {
                    open(world, &copy);
                }
            }
        }
    });
    let mut text = draft.unwrap_or(good);
    let field = |ui: &mut Ui| variation_editor::code(ui, &mut text, !is_built_in, error.as_ref());
    if ScrollArea::both().auto_shrink(false).show(ui, field).inner {
        attempt(world, |world| code::write(world, kind, text));
    }
}
