//! The menu that finds a node by its name or its description, and adds it wired.

use std::path::PathBuf;

use bevy::prelude::*;

use super::{Graph, menu, put};
use crate::studio::egui::menu::MenuConfig;
use crate::studio::egui::{
    self, Key, Popup, PopupCloseBehavior, Pos2, RichText, ScrollArea, SetOpenCommand, Ui, UiKind, UiStackInfo,
};
use crate::studio::files;
use crate::studio::notices::{Outcome, attempt};
use crate::studio::panels::{dialogs, inspect};
use crate::studio::scene::graph::fragments::{self, Spot};
use crate::studio::scene::history::History;
use crate::studio::scene::nodes::{Kind, Node};
use crate::studio::scene::{selection, signals};
use crate::{FlameFile, NodeType, SignalSource, Variations};

const LIST: egui::Vec2 = egui::vec2(380.0, 300.0);
/// In their order in the menu.
const HEADINGS: [&str; 11] = [
    "Sources",
    "Colour",
    "Blends",
    "Distortions",
    "Blur, glow and feedback",
    "Tones",
    "Losses",
    "Other nodes",
    "Saved groups",
    "Signals",
    "Variations as distortions",
];

/// How the menu was opened.
#[derive(Clone, Default)]
pub struct Request {
    /// On the screen. With none it hangs from its button.
    pub corner: Option<Pos2>,
    /// In the graph, for the new node. With none that is arranged.
    pub place: Option<Pos2>,
    /// The composition and the spot, if a wire says so.
    pub at: Option<(Entity, Spot)>,
}

enum Choice {
    Effect(String),
    Group(PathBuf),
    Signal(SignalSource),
}

struct Entry {
    /// Its place among the [`HEADINGS`].
    heading: usize,
    name: String,
    description: String,
    choice: Choice,
}

/// The menu while it is open.
#[derive(Default)]
pub struct Search {
    request: Request,
    entries: Vec<Entry>,
    text: String,
    /// The entry that Enter adds, counted among those that are found.
    cursor: usize,
}

fn heading(node_type: NodeType) -> &'static str {
    match node_type {
        NodeType::Source | NodeType::Picture | NodeType::Composition => "Sources",
        NodeType::Color => "Colour",
        NodeType::Blend => "Blends",
        NodeType::Distortion | NodeType::Displacement => "Distortions",
        NodeType::Blur | NodeType::Glow | NodeType::Feedback => "Blur, glow and feedback",
        NodeType::Tone => "Tones",
        NodeType::Loss => "Losses",
        _ => "Other nodes",
    }
}

fn entries(world: &World) -> Vec<Entry> {
    let registry = world.resource::<Variations>();
    let entry = |heading: &str, name: &str, description: &str, choice: Choice| Entry {
        heading: HEADINGS.iter().position(|known| *known == heading).unwrap_or_default(),
        name: name.into(),
        description: description.into(),
        choice,
    };
    let effects = registry.node_names().filter_map(|kind| {
        // There are hundreds of variations, and asking for a definition compiles it.
        if registry.node_source(&kind).is_none() {
            return Some(entry("Variations as distortions", &kind, "", Choice::Effect(kind.clone())));
        }
        let definition = registry.node(&kind).ok()?;
        Some(entry(
            heading(definition.node_type()),
            &kind,
            definition.description(),
            Choice::Effect(kind.clone()),
        ))
    });
    let groups = files::nodes::saved_groups(world).into_iter().map(|path| {
        entry(
            "Saved groups",
            &files::nodes::group_name(&path),
            "A group of nodes.",
            Choice::Group(path.clone()),
        )
    });
    let signals = SignalSource::examples().into_iter().map(|source| {
        entry("Signals", &format!("{} signal", source.name()), "", Choice::Signal(source.clone()))
    });
    let mut entries: Vec<Entry> = effects.chain(groups).chain(signals).collect();
    entries.sort_by_key(|entry| entry.heading);
    entries
}

/// Those that have each of the words, the best match first. Names count before descriptions.
fn found<'e>(entries: &'e [Entry], text: &str) -> Vec<&'e Entry> {
    let wanted = text.trim().to_lowercase();
    let has_all = |words: &str| wanted.split(' ').all(|word| words.to_lowercase().contains(word));
    let mut found: Vec<&Entry> = entries
        .iter()
        .filter(|it| has_all(&format!("{} {} {}", it.name, it.description, HEADINGS[it.heading])))
        .collect();
    found.sort_by_cached_key(|entry| {
        let name = entry.name.to_lowercase();
        (name != wanted, !name.starts_with(&wanted), !name.ends_with(&wanted), !has_all(&name))
    });
    found
}

fn add(world: &mut World, choice: &Choice, at: Option<(Entity, Spot)>) -> Outcome<Node> {
    let selected = selection::get(world).composition.map(|owner| (owner, Spot::of_selection(world, owner)));
    let (owner, spot) = at.or(selected).ok_or("A node needs a composition.")?;
    match choice {
        Choice::Effect(kind) => fragments::add(world, owner, kind, spot),
        Choice::Group(path) => {
            files::nodes::add_group(world, path, FlameFile::load(path)?, Some((owner, spot)))
        }
        Choice::Signal(source) => signals::add(world, source.clone()),
    }
}

impl Search {
    fn show(&mut self, ui: &mut Ui, world: &mut World) {
        let step = |key: Key| ui.input_mut(|input| input.count_and_consume_key(egui::Modifiers::NONE, key));
        let (down, up) = (step(Key::ArrowDown), step(Key::ArrowUp));
        let field = ui
            .add(egui::TextEdit::singleline(&mut self.text).hint_text("Search nodes").desired_width(LIST.x));
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        // A menu beside the list may have a field of its own.
        if !is_entered && !ui.ctx().text_edit_focused() {
            field.request_focus();
        }
        let (found, is_searching) = (found(&self.entries, &self.text), !self.text.trim().is_empty());
        let cursor = if field.changed() { 0 } else { (self.cursor + down).saturating_sub(up) };
        self.cursor = cursor.min(found.len().saturating_sub(1));
        let mut chosen = found.get(self.cursor).filter(|_| is_entered);
        ScrollArea::vertical().max_height(LIST.y).min_scrolled_height(LIST.y).auto_shrink(false).show(
            ui,
            |ui| {
                for (index, entry) in found.iter().enumerate() {
                    if !is_searching && (index == 0 || found[index - 1].heading != entry.heading) {
                        ui.strong(HEADINGS[entry.heading]);
                    }
                    let line = ui.horizontal(|ui| {
                        let button = ui.selectable_label(index == self.cursor, &entry.name);
                        ui.add(egui::Label::new(RichText::new(&entry.description).weak()).truncate());
                        button
                    });
                    if index == self.cursor && (down + up > 0 || field.changed()) {
                        line.response.scroll_to_me(None);
                    }
                    chosen = chosen.or(line.inner.clicked().then_some(entry));
                }
                if found.is_empty() {
                    ui.weak("No node has these words.");
                }
            },
        );
        if let Some(entry) = chosen
            && let Some(node) = attempt(world, |world| add(world, &entry.choice, self.request.at.clone()))
        {
            inspect(world, node);
            self.request.place.into_iter().for_each(|place| put(world, node, place));
        }
    }
}

/// The button, and the menu that it or the graph has opened.
pub fn button(ui: &mut Ui, world: &mut World) {
    let button = ui.button("Add node").on_hover_text("Or right-click the graph, or press Tab over it");
    let mut graph = world.resource_mut::<Graph>();
    let (asked, mut search) = (graph.request.take(), std::mem::take(&mut graph.search));
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let mut popup = Popup::menu(&button)
        .close_behavior(config.close_behavior)
        .info(UiStackInfo::new(UiKind::Menu).with_tag_value(MenuConfig::MENU_CONFIG_TAG, config));
    if asked.is_some() {
        popup = popup.open_memory(SetOpenCommand::Bool(true));
    }
    if asked.is_some() || button.clicked() {
        let at = world.resource::<Graph>().selected_spot(world);
        search = Search { request: asked.unwrap_or_default(), entries: entries(world), ..default() };
        search.request.at = search.request.at.or(at);
    }
    if let Some(corner) = search.request.corner {
        popup = popup.at_position(corner);
    }
    let revision = world.resource::<History>().revision;
    popup.show(|ui| {
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(LIST.x);
                search.show(ui, world);
            });
            ui.vertical(|ui| menu::add_menu(ui, world, search.request.place));
        });
    });
    if world.resource::<History>().revision != revision || dialogs::is_asking(world) {
        Popup::close_id(ui.ctx(), Popup::default_response_id(&button));
        let added = selection::get(world).node.map(|node| node.kind);
        world.resource_mut::<Graph>().prefers_effects =
            matches!(added, Some(Kind::Effect(_) | Kind::Group(_) | Kind::Signal(_)));
        if search.request.at.take().is_some() {
            world.resource_mut::<Graph>().selected_wire = None;
        }
    }
    world.resource_mut::<Graph>().search = search;
}
