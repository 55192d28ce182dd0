//! The node graph. egui-snarl's own lists are filled from the entities in every frame, and what the
//! user does goes to the entities alone.

mod arrangement;
mod body;
mod menu;
mod viewer;

use std::collections::HashMap;

use bevy::prelude::*;
use egui_snarl::ui::{BackgroundPattern, PinPlacement, SnarlStyle, SnarlWidget};
use egui_snarl::{InPinId, NodeId, OutPinId, Snarl};
use viewer::{Pins, Viewer};

use super::{inspect, widgets};
use crate::studio::egui::emath::TSTransform;
use crate::studio::egui::{self, Color32, Frame, Pos2, Ui};
use crate::studio::scene::nodes::{self, Node, Places, RemovedWhenUnused};
use crate::studio::scene::wires::{self, Wire};
use crate::studio::scene::{edits, history, selection};

/// The least scale, and the largest at which a graph is fitted.
const SCALES: [f32; 2] = [0.2, 1.4];

/// A node as it is drawn.
struct Card {
    node: Node,
    title: String,
    inputs: Vec<String>,
}

#[derive(Resource, Default)]
pub struct Graph {
    snarl: Snarl<Card>,
    sizes: HashMap<Node, egui::Vec2>,
    /// The view that was set last. If the user changes it, the graph is no longer fitted.
    fitted: Option<TSTransform>,
    is_moved: bool,
    /// The flame whose generators are shown in place of the pipeline.
    opened: Option<Entity>,
}

impl Graph {
    fn open(&mut self, flame: Option<Entity>) {
        (self.opened, self.fitted, self.is_moved) = (flame, None, false);
    }

    fn nodes(&self, world: &World) -> Vec<Node> {
        self.opened.map_or_else(|| nodes::nodes(world), |flame| nodes::inside(world, flame))
    }

    fn follow(&mut self, world: &World) {
        if self.opened.is_some() && self.opened != openable(world) {
            self.open(openable(world));
        }
        let nodes = self.nodes(world);
        let (wires, snarl) = (wires::wires(world, &nodes), &mut self.snarl);
        let mut ids: HashMap<Node, NodeId> = snarl.node_ids().map(|(id, card)| (card.node, id)).collect();
        ids.extract_if(|node, _| !nodes.contains(node)).for_each(|(_, id)| _ = snarl.remove_node(id));
        self.sizes.retain(|node, _| ids.contains_key(node));
        let arranged = match self.opened {
            Some(_) => arrangement::generators(&nodes, &wires, &self.sizes),
            None => arrangement::pipeline(&nodes, &wires, &self.sizes),
        };
        for node in nodes {
            let own = world.get::<Places>(node.entity).and_then(|places| places.0.get(&node.kind));
            let place = own.map(Pos2::from).filter(|place| place.is_finite()).unwrap_or(arranged[&node]);
            let card = || Card { node, title: nodes::title(world, node), inputs: wires::inputs(world, node) };
            let id = *ids.entry(node).or_insert_with(|| snarl.insert_node(place, card()));
            snarl.get_node_info_mut(id).into_iter().for_each(|info| (info.pos, info.value) = (place, card()));
        }
        snarl.wires().collect::<Vec<_>>().into_iter().for_each(|(from, to)| _ = snarl.disconnect(from, to));
        for Wire { from, to, input } in wires {
            if let (Some(&from), Some(&to)) = (ids.get(&from), ids.get(&to)) {
                snarl.connect(OutPinId { node: from, output: 0 }, InPinId { node: to, input });
            }
        }
    }

    fn fit(&self, room: egui::Rect) -> TSTransform {
        let rect = |(at, card): (Pos2, &Card)| {
            egui::Rect::from_min_size(at, self.sizes.get(&card.node).copied().unwrap_or_default())
        };
        let bounds = self
            .snarl
            .nodes_pos()
            .map(rect)
            .reduce(egui::Rect::union)
            .unwrap_or(room)
            .expand2(egui::vec2(16.0, 10.0));
        let scaling = (room.size() / bounds.size()).min_elem().clamp(SCALES[0], SCALES[1]);
        TSTransform::new((room.center().to_vec2() - scaling * bounds.center().to_vec2()).round(), scaling)
    }
}

/// The selected layer, if it has generators.
fn openable(world: &World) -> Option<Entity> {
    selection::get(world).flame.filter(|&flame| nodes::figure(world, flame).is_none())
}

/// From right to left.
pub fn tools(ui: &mut Ui, world: &mut World) {
    let opened = world.resource::<Graph>().opened;
    if widgets::button(ui, "Tidy", "Arrange the nodes again, and show them all") {
        for Node { entity, kind } in world.resource::<Graph>().nodes(world) {
            edits::change(world, entity, "tidying", |places: &mut Places| _ = places.0.remove(&kind));
        }
        world.resource_mut::<Graph>().open(opened);
    }
    match opened {
        Some(_) => menu::signal_menu(ui, world, None),
        None => _ = ui.menu_button("Add node", |ui| menu::add_menu(ui, world, None)),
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
        wire_frame_size: Some(24.0),
        bg_pattern: Some(BackgroundPattern::NoPattern),
        min_scale: Some(SCALES[0]),
        centering: Some(false),
        ..SnarlStyle::new()
    };
    (ui.spacing_mut().item_spacing, ui.spacing_mut().interact_size.y) = (egui::vec2(3.0, 1.0), 15.0);
    let before: HashMap<NodeId, Pos2> =
        graph.snarl.nodes_pos_ids().map(|(id, place, _)| (id, place)).collect();
    let fit = graph.fit(ui.available_rect_before_wrap());
    let (mut snarl, pins) = (std::mem::take(&mut graph.snarl), Pins::default());
    let mut viewer = Viewer { world, graph: &mut graph, fit, view: fit, pins: pins.clone(), pressed: None };
    SnarlWidget::new().id_salt("flames graph").style(style).show(&mut snarl, &mut viewer, ui);
    let Viewer { view, pressed, .. } = viewer;
    pins.take().into_iter().for_each(|(name, at)| widgets::landmark(ui, view * at, &name));
    pressed.into_iter().for_each(|node| inspect(world, node));
    for (_, place, card) in snarl.nodes_pos_ids().filter(|(id, place, _)| before.get(id) != Some(place)) {
        graph.is_moved = true;
        put(world, card.node, place);
    }
    *world.resource_mut() = Graph { snarl, ..graph };
}
