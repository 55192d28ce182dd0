//! The node graph. egui-snarl's own lists are filled from the entities in every frame, and what the
//! user does goes to the entities alone.

mod arrangement;
mod body;
mod cards;
mod gestures;
mod menu;
mod search;
mod viewer;

use std::collections::HashMap;

use bevy::prelude::*;
use cards::Card;
use egui_snarl::ui::{BackgroundPattern, PinPlacement, SnarlStyle, SnarlWidget, WireLayer};
use egui_snarl::{InPinId, NodeId, OutPinId, Snarl};
use viewer::{Pins, Viewer};

use super::{inspect, widgets};
use crate::studio::egui::emath::TSTransform;
use crate::studio::egui::{self, Color32, Frame, Pos2, Ui};
use crate::studio::scene::graph::fragments::Spot;
use crate::studio::scene::graph::groups;
use crate::studio::scene::nodes::{self, Kind, Node, Places, RemovedWhenUnused};
use crate::studio::scene::wires::Wire;
use crate::studio::scene::{edits, history, selection};

/// The least scale, and the largest at which a graph is fitted.
const SCALES: [f32; 2] = [0.2, 1.4];
/// Below this scale, the words on nodes are hard to read.
const READABLE_SCALE: f32 = 0.7;
/// How far a wire runs level from a pin before it bends.
const FRAME_SIZE: f32 = 24.0;
/// Between a node that the user has placed and one that is arranged below it.
const CLEARANCE: f32 = 7.0;

#[derive(Resource, Default)]
pub struct Graph {
    snarl: Snarl<Card>,
    /// Between the cards.
    wires: Vec<Wire>,
    sizes: HashMap<Node, egui::Vec2>,
    /// Where each card was drawn last, and each of its inputs and its output.
    rects: HashMap<Node, egui::Rect>,
    pins: HashMap<(Node, Option<usize>), Pos2>,
    /// The cards that were selected with Shift.
    marked: Vec<Node>,
    selected_wire: Option<Wire>,
    /// The one card that is being moved, and the wire that it would go into.
    dragged: Option<Node>,
    landing: Option<Wire>,
    /// A wire that has just been let go over nothing, with its spot if it is of a composition's graph.
    dropped_wire: Option<Option<(Entity, Spot)>>,
    /// Opens the menu in the next frame.
    request: Option<search::Request>,
    search: search::Search,
    /// The view that was set last. If the user changes it, the graph is no longer fitted.
    fitted: Option<TSTransform>,
    is_moved: bool,
    /// Whether the last node that was added is for the effects. They alone are fitted then, if all would be too small.
    prefers_effects: bool,
    /// The flame whose generators are shown in place of the pipeline.
    opened: Option<Entity>,
}

impl Graph {
    fn open(&mut self, flame: Option<Entity>) {
        (self.opened, self.fitted, self.is_moved) = (flame, None, false);
        self.prefers_effects = false;
    }

    fn nodes(&self, world: &World) -> Vec<Node> {
        self.opened.map_or_else(|| nodes::nodes(world), |flame| nodes::inside(world, flame))
    }

    fn follow(&mut self, world: &World) {
        if self.opened.is_some() && self.opened != openable(world) {
            self.open(openable(world));
        }
        let (cards, wires) = cards::cards(world, &self.nodes(world));
        let (nodes, snarl) = (Vec::from_iter(cards.iter().map(|card| card.node)), &mut self.snarl);
        let mut ids: HashMap<Node, NodeId> = snarl.node_ids().map(|(id, card)| (card.node, id)).collect();
        ids.extract_if(|node, _| !nodes.contains(node)).for_each(|(_, id)| _ = snarl.remove_node(id));
        self.sizes.retain(|node, _| ids.contains_key(node));
        self.rects.retain(|node, _| ids.contains_key(node));
        self.pins.retain(|(node, _), _| ids.contains_key(node));
        self.selected_wire.take_if(|wire| !wires.contains(wire));
        let arranged = match self.opened {
            Some(_) => arrangement::generators(&nodes, &wires, &self.sizes),
            None => arrangement::pipeline(&nodes, &wires, &self.sizes),
        };
        let rect = |node: Node, place: Pos2| {
            egui::Rect::from_min_size(place, self.sizes.get(&node).copied().unwrap_or_default())
        };
        let mut taken: Vec<egui::Rect> =
            nodes.iter().filter_map(|&node| Some(rect(node, own_place(world, node)?))).collect();
        for card in cards {
            let node = card.node;
            let place = own_place(world, node).unwrap_or_else(|| {
                let mut place = arranged[&node];
                while let Some(other) = taken.iter().find(|other| other.intersects(rect(node, place))) {
                    place.y = other.bottom().next_up() + CLEARANCE;
                }
                taken.push(rect(node, place));
                place
            });
            match ids.get(&node).and_then(|&id| snarl.get_node_info_mut(id)) {
                Some(info) => (info.pos, info.value) = (place, card),
                None => _ = ids.insert(node, snarl.insert_node(place, card)),
            }
        }
        snarl.wires().collect::<Vec<_>>().into_iter().for_each(|(from, to)| _ = snarl.disconnect(from, to));
        for &Wire { from, to, input } in &wires {
            if let (Some(&from), Some(&to)) = (ids.get(&from), ids.get(&to)) {
                snarl.connect(OutPinId { node: from, output: 0 }, InPinId { node: to, input });
            }
        }
        self.wires = wires;
    }

    fn fit(&self, room: egui::Rect) -> TSTransform {
        let all = self.fit_some(room, |_| true);
        if all.scaling >= READABLE_SCALE || !self.prefers_effects {
            return all;
        }
        self.fit_some(room, |kind| {
            !matches!(kind, Kind::Variation | Kind::Sampler | Kind::Motif | Kind::Splat | Kind::Paint)
        })
    }

    fn fit_some(&self, room: egui::Rect, is_wanted: fn(Kind) -> bool) -> TSTransform {
        let rect = |(at, card): (Pos2, &Card)| {
            egui::Rect::from_min_size(at, self.sizes.get(&card.node).copied().unwrap_or_default())
        };
        let bounds = self
            .snarl
            .nodes_pos()
            .filter(|(_, card)| is_wanted(card.node.kind))
            .map(rect)
            .reduce(egui::Rect::union)
            .unwrap_or(room)
            .expand2(egui::vec2(16.0, 10.0));
        let scaling = (room.size() / bounds.size()).min_elem().clamp(SCALES[0], SCALES[1]);
        TSTransform::new((room.center().to_vec2() - scaling * bounds.center().to_vec2()).round(), scaling)
    }
}

/// Where the user has put a node. A group that was not moved is where its first effect was.
fn own_place(world: &World, node: Node) -> Option<Pos2> {
    let places = &world.get::<Places>(node.entity)?.0;
    let member = || places.get(&groups::members(world, node).first()?.kind);
    places.get(&node.kind).or_else(member).map(Pos2::from).filter(|place| place.is_finite())
}

/// The selected effects and groups, of one composition.
pub fn chosen_effects(world: &World) -> Vec<Node> {
    let marked = world.resource::<Graph>().marked.iter().copied();
    let mut chosen: Vec<Node> = Vec::new();
    for node in selection::get(world).node.into_iter().chain(marked) {
        // Marks that are left over must not take a command that is meant for another sort of node.
        if Some(node) == selection::get(world).node && groups::members(world, node).is_empty() {
            break;
        }
        let fits = !chosen.contains(&node) && chosen.iter().all(|other| other.entity == node.entity);
        chosen.extend((fits && !groups::members(world, node).is_empty()).then_some(node));
    }
    chosen
}

/// The selected layer, if it has generators.
fn openable(world: &World) -> Option<Entity> {
    selection::get(world).flame.filter(|&flame| nodes::figure(world, flame).is_none())
}

/// From right to left.
pub fn tools(ui: &mut Ui, world: &mut World) {
    let opened = world.resource::<Graph>().opened;
    if widgets::button(ui, "Tidy", "Arrange the nodes again, and show them all") {
        let nodes = world.resource::<Graph>().nodes(world);
        let groups = Vec::from_iter(nodes.iter().filter_map(|&node| groups::around(world, node)));
        for Node { entity, kind } in nodes.into_iter().chain(groups) {
            edits::change(world, entity, "tidying", |places: &mut Places| _ = places.0.remove(&kind));
        }
        world.resource_mut::<Graph>().open(opened);
    }
    match opened {
        Some(_) => menu::signal_menu(ui, world, None),
        None => search::button(ui, world),
    }
    let tip = "The selected layer's generators, with xaos as wires";
    if widgets::option(ui, opened.is_some(), "Generators", tip) {
        let flame = openable(world);
        world.resource_mut::<Graph>().open(flame);
    }
    if widgets::option(ui, opened.is_none(), "Pipeline", "From the samplers to the picture") {
        world.resource_mut::<Graph>().open(None);
    }
}

fn put(world: &mut World, Node { kind, entity }: Node, place: Pos2) {
    history::touch(world, entity, "moving a node");
    if let Ok(mut entity) = world.get_entity_mut(entity) {
        entity
            .remove::<RemovedWhenUnused>()
            .entry::<Places>()
            .or_default()
            .get_mut()
            .0
            .insert(kind, place.into());
    }
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let mut graph = std::mem::take(&mut *world.resource_mut::<Graph>());
    // egui-snarl cannot lose a pin while a wire is dragged from it.
    if !ui.input(|input| input.pointer.any_down() || input.pointer.any_released()) {
        graph.follow(world);
    }
    let frame =
        Frame::window(ui.style()).inner_margin(3).shadow(egui::Shadow::NONE).fill(Color32::from_gray(40));
    let style = SnarlStyle {
        node_frame: Some(frame),
        header_frame: Some(Frame::NONE.inner_margin(egui::Margin::symmetric(3, 1))),
        header_drag_space: Some(egui::Vec2::ZERO),
        collapsible: Some(false),
        pin_size: Some(11.0),
        pin_placement: Some(PinPlacement::Edge),
        wire_width: Some(2.0),
        wire_frame_size: Some(FRAME_SIZE),
        wire_layer: Some(WireLayer::AboveNodes),
        bg_pattern: Some(BackgroundPattern::NoPattern),
        min_scale: Some(SCALES[0]),
        centering: Some(false),
        ..SnarlStyle::new()
    };
    (ui.spacing_mut().item_spacing, ui.spacing_mut().interact_size.y) = (egui::vec2(3.0, 1.0), 15.0);
    let before: HashMap<NodeId, Pos2> =
        graph.snarl.nodes_pos_ids().map(|(id, place, _)| (id, place)).collect();
    let room = ui.available_rect_before_wrap();
    let (fit, pointer) =
        (graph.fit(room), gestures::uncovered_pointer(ui).filter(|&pointer| room.contains(pointer)));
    let (mut snarl, pins) = (std::mem::take(&mut graph.snarl), Pins::default());
    let mut viewer =
        Viewer { world, graph: &mut graph, fit, view: fit, pins: pins.clone(), pressed: None, action: None };
    // egui-snarl lets go of marked nodes only at a click with Ctrl. Here a plain click does that.
    let modifiers = ui.input(|input| input.modifiers);
    ui.input_mut(|input| {
        input.modifiers.command |= pointer.is_some() && input.pointer.primary_clicked() && modifiers.is_none()
    });
    let widget = SnarlWidget::new().id_salt("flames graph").style(style);
    let background = widget.show(&mut snarl, &mut viewer, ui);
    ui.input_mut(|input| input.modifiers = modifiers);
    let Viewer { view, pressed, action, .. } = viewer;
    for mark in pins.take() {
        widgets::landmark(ui, view * mark.at, &mark.name);
        graph.pins.extend(mark.pin.map(|pin| (pin, mark.at)));
    }
    let marked = widget.get_selected_nodes(ui).into_iter().filter_map(|id| snarl.get_node(id));
    graph.marked = marked.map(|card| card.node).collect();
    pressed.filter(|_| !modifiers.shift).into_iter().for_each(|node| inspect(world, node));
    let moved: Vec<_> =
        snarl.nodes_pos_ids().filter(|(id, place, _)| before.get(id) != Some(place)).collect();
    for &(_, place, card) in &moved {
        (graph.is_moved, graph.dragged) = (true, (moved.len() == 1).then_some(card.node));
        put(world, card.node, place);
    }
    graph.snarl = snarl;
    gestures::follow(ui, world, &mut graph, &background, pointer, view);
    graph.dropped_wire = None;
    *world.resource_mut() = graph;
    action.into_iter().for_each(|action| action.run(world));
}
