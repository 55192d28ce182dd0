//! The page of an effect, and that of a group of them.

use bevy::prelude::*;

use super::actions::Action;
use super::dialogs::{self, Question};
use super::widgets::{self, ANY, ERROR, number, row};
use super::{inspect, node_editor};
use crate::studio::egui::{self, Ui};
use crate::studio::files::Use;
use crate::studio::notices::attempt;
use crate::studio::scene::graph::{self, feeds, groups};
use crate::studio::scene::nodes::{self, Node};
use crate::studio::scene::selection;
use crate::{GraphNode, Locks, NodeDefinition, NodeParameter, NodeType, Variations};

const CHANNELS: [&str; 4] = ["red", "green", "blue", "alpha"];

pub fn show(ui: &mut Ui, world: &mut World) {
    match selection::get(world).node {
        Some(node) if graph::get(world, node).is_some() => effect(ui, world, node),
        Some(node) if groups::get(world, node).is_some() => group(ui, world, node),
        _ => _ = ui.weak("Click a node in the graph, or press Tab there to add one."),
    }
}

/// A name that is changed only once it has been typed whole. Returns the new one.
fn name_row(ui: &mut Ui, node: Node, name: &str) -> Option<String> {
    let id = egui::Id::new(("name", node));
    let mut text = ui.data_mut(|data| data.remove_temp::<String>(id)).unwrap_or(name.into());
    let field =
        row(ui, "Name", "What the graph, and the paths of signals, call it").with(widgets::text(&mut text));
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
    }
    Some(text.trim().to_owned()).filter(|text| field.lost_focus() && text != name)
}

fn effect(ui: &mut Ui, world: &mut World, node: Node) {
    let Some(old) = graph::get(world, node).cloned() else { return };
    let definition = match world.resource::<Variations>().node(&old.kind) {
        Ok(definition) => definition,
        Err(error) => {
            ui.colored_label(ERROR, error.to_string());
            return;
        }
    };
    let (mut new, mut renamed, node_type) = (old.clone(), None, definition.node_type());
    ui.strong(&old.kind);
    ui.add(egui::Label::new(egui::RichText::new(definition.description()).weak()).wrap());
    widgets::form(ui, "effect", |ui| {
        renamed = name_row(ui, node, &old.name);
        row(ui, "Whole node", "Lock all of it, or pass its input on unchanged (B)")
            .lock(&mut new.locks, Locks::ALL)
            .show(|ui| ui.checkbox(&mut new.is_bypassed, "Bypassed"));
        row(ui, "Presence", "How much it acts").with(widgets::share(&mut new.presence));
        parameters(ui, &mut new, &definition);
    });
    if new != old {
        attempt(world, |world| {
            graph::change_node(world, node, "changing a node", |it| *it = new.with_inputs(it.inputs.clone()))
        });
    }
    if let Some(name) = renamed {
        attempt(world, |world| graph::rename(world, node, &name));
    }
    if feeds::takes_file(world, node) {
        picture(ui, world, node, &old);
    }
    ui.add_space(5.0);
    ui.horizontal_wrapped(|ui| {
        if node_type.inputs().len() == 2 && widgets::button(ui, "Swap inputs", "Exchange its two wires") {
            let swap = |it: &mut GraphNode| it.inputs = vec![it.input(1).clone(), it.input(0).clone()];
            attempt(world, |world| graph::change_node(world, node, "wiring", swap));
        }
        if !definition.parameters().is_empty()
            && widgets::button(ui, "Reset", "Give each parameter its default")
        {
            attempt(world, |world| {
                graph::change_node(world, node, "resetting a node", |it| it.parameters.clear())
            });
        }
        if node_editor::has_code(world, node) && widgets::button(ui, "Code", "Show its WGSL") {
            node_editor::open(world, &old.kind);
        }
        if let Some(group) = groups::around(world, node)
            && widgets::button(ui, "Its group", "Show the group that it is in")
        {
            inspect(world, group);
        }
    });
}

/// A row for each parameter, or for each three or four that make a colour.
fn parameters(ui: &mut Ui, node: &mut GraphNode, definition: &NodeDefinition) {
    let has = |name: &str| definition.parameters().iter().any(|parameter| parameter.name == name);
    let is_learned = definition.node_type() != NodeType::Loss;
    for parameter in definition.parameters() {
        let color = parameter.name.rsplit_once('_').filter(|(stem, channel)| {
            CHANNELS.contains(channel)
                && CHANNELS[..3].iter().all(|channel| has(&format!("{stem}_{channel}")))
        });
        match color {
            Some((stem, "red")) => color_row(ui, node, definition, stem),
            Some(_) => {}
            None => number_row(ui, node, parameter, is_learned),
        }
    }
}

fn number_row(ui: &mut Ui, node: &mut GraphNode, parameter: &NodeParameter, is_learned: bool) {
    let NodeParameter { name, default, range, .. } = parameter;
    let old = node.parameters.get(name).copied().unwrap_or(*default);
    let (mut value, tip) = (old, format!("{}{name}, by default {default}", graph::path_of(&node.name)));
    let line = row(ui, name, &tip);
    let line = if is_learned { line.lock(&mut node.locks, name) } else { line };
    match range {
        Some(range) => {
            line.with(egui::Slider::new(&mut value, range.clone()).clamping(egui::SliderClamping::Edits))
        }
        None => line.with(number(&mut value, ANY, 0.01)),
    };
    if value != old {
        node.parameters.insert(name.clone(), value);
    }
}

fn color_row(ui: &mut Ui, node: &mut GraphNode, definition: &NodeDefinition, stem: &str) {
    let names = CHANNELS.map(|channel| format!("{stem}_{channel}"));
    let old = names.each_ref().map(|name| definition.value(node, name));
    let mut color = Srgba::from_f32_array(old.map(|value| value.unwrap_or(1.0)));
    let was_locked = node.locks.contains(&names[0]);
    row(ui, stem, "A colour").lock(&mut node.locks, &names[0]).show(|ui| match old[3] {
        Some(_) => widgets::color(ui, &mut color),
        None => widgets::swatch(ui, &mut color),
    });
    let is_locked = node.locks.contains(&names[0]);
    for ((name, old), new) in names.into_iter().zip(old).zip(color.to_f32_array()) {
        if old.is_some() && is_locked != was_locked {
            node.locks.set(&name, is_locked);
        }
        if old.is_some_and(|old| old != new) {
            node.parameters.insert(name, new);
        }
    }
}

fn picture(ui: &mut Ui, world: &mut World, node: Node, effect: &GraphNode) {
    let is_loss = graph::node_type(world, node) == Some(NodeType::Loss);
    widgets::section(ui, if is_loss { "Its own target" } else { "Picture" }, None);
    ui.label(match (&effect.video, &effect.picture) {
        (Some(video), _) => video.clone(),
        (_, Some(picture)) => format!("{} × {} pixels", picture.size().x, picture.size().y),
        _ if is_loss => "None: it has the composition's.".into(),
        _ => "None yet.".into(),
    });
    ui.horizontal(|ui| {
        if widgets::button(ui, "Choose file…", "Or drop one on the window while this node is selected") {
            dialogs::ask(world, Question::Read(Use::Effect(node)));
        }
        if effect.picture.is_some() && widgets::button(ui, "Clear", "Take its picture away") {
            attempt(world, |world| feeds::give(world, node, None, None));
        }
    });
}

fn group(ui: &mut Ui, world: &mut World, node: Node) {
    let Some(group) = groups::get(world, node).cloned() else { return };
    ui.strong("Group");
    widgets::form(ui, "group", |ui| {
        if let Some(name) = name_row(ui, node, &group.name).filter(|name| !name.is_empty()) {
            groups::change(world, node, "renaming a group", |group| group.name = name);
        }
    });
    ui.horizontal_wrapped(|ui| {
        group_buttons(ui, world, node);
        Action::Bypass.button(ui, world);
    });
    widgets::section(ui, "Nodes", None);
    for member in groups::members(world, node) {
        if widgets::button(ui, &format!("Edit {}", nodes::title(world, member)), "Show its settings") {
            inspect(world, member);
        }
    }
}

/// What a group's page and its menu both offer.
pub fn group_buttons(ui: &mut Ui, world: &mut World, group: Node) {
    let is_collapsed = groups::get(world, group).is_some_and(|group| group.is_collapsed);
    if widgets::button(
        ui,
        if is_collapsed { "Expand" } else { "Collapse" },
        "Show it as its nodes, or as one",
    ) {
        groups::toggle_collapsed(world, group);
    }
    if widgets::button(ui, "Save group…", "As a file, to add it to any document") {
        dialogs::ask(world, Question::SaveGroup(group));
    }
    if widgets::button(ui, "Ungroup", "Its nodes stay") {
        groups::dissolve(world, group);
    }
}
