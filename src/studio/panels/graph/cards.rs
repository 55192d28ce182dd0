//! The nodes and wires as they are drawn. A collapsed group is one card, with the sockets that lead into it.

use bevy::prelude::*;

use crate::NodeType;
use crate::studio::egui::{self, Color32};
use crate::studio::panels::triangles;
use crate::studio::panels::widgets::ACCENT;
use crate::studio::scene::graph::{self, groups};
use crate::studio::scene::nodes::{self, Kind, Node};
use crate::studio::scene::wires::{self, Wire};

/// A node as it is drawn.
pub struct Card {
    pub node: Node,
    pub title: String,
    pub inputs: Vec<Inlet>,
    pub has_output: bool,
}

/// An input of a card, and the input of a node that it stands for.
pub struct Inlet {
    pub label: String,
    /// A kind of node that it takes, for its colour and its shape.
    pub takes: Kind,
    pub node: Node,
    pub input: usize,
}

/// The colour of what a node gives. An input has that of what it takes.
pub fn wire_color(kind: Kind) -> Color32 {
    match kind {
        Kind::Variation => Color32::from_rgb(190, 140, 255),
        Kind::Sampler | Kind::Motif | Kind::Splat => Color32::from_gray(150),
        Kind::Paint => ACCENT,
        Kind::Generator(index) => triangles::color(index),
        Kind::Signal(_) => Color32::from_rgb(110, 230, 140),
        Kind::Loss => Color32::from_rgb(255, 110, 110),
        _ => Color32::from_rgb(100, 190, 255),
    }
}

/// Pictures are round, layers square, signals triangles and losses stars.
pub fn pin_shape(kind: Kind) -> egui_snarl::ui::PinShape {
    use egui_snarl::ui::PinShape;
    match kind {
        Kind::Paint | Kind::Sampler | Kind::Motif | Kind::Splat => PinShape::Square,
        Kind::Signal(_) => PinShape::Triangle,
        Kind::Loss => PinShape::Star,
        _ => PinShape::Circle,
    }
}

fn inlets(world: &World, node: Node) -> impl Iterator<Item = Inlet> {
    wires::inputs(world, node).into_iter().enumerate().map(move |(input, label)| {
        let takes = match node.kind {
            _ if label == wires::SIGNAL_INPUT => Kind::Signal(0),
            Kind::Generator(_) | Kind::Signal(_) => node.kind,
            Kind::Sampler => Kind::Variation,
            Kind::Motif | Kind::Splat | Kind::Paint => Kind::Sampler,
            Kind::Composite => Kind::Paint,
            Kind::Optimizer => Kind::Loss,
            _ if graph::node_type(world, node) == Some(NodeType::Tone) => Kind::Paint,
            _ => Kind::Composite,
        };
        Inlet { label, takes, node, input }
    })
}

/// The inputs of a group's effects that are wired from outside, and those for a picture that have no wire.
fn group_inlets(world: &World, group: Node, all: &[Wire]) -> Vec<Inlet> {
    let members = groups::members(world, group);
    let is_open = |inlet: &Inlet| {
        let mut into =
            all.iter().filter(|wire| (wire.to, wire.input) == (inlet.node, inlet.input)).peekable();
        match into.peek() {
            Some(_) => into.any(|wire| !members.contains(&wire.from)),
            None => graph::sockets::Socket::of(world, inlet.node, inlet.input).is_some(),
        }
    };
    let named = |inlet: Inlet| Inlet {
        label: format!("{} {}", nodes::title(world, inlet.node), inlet.label),
        ..inlet
    };
    members.iter().flat_map(|&member| inlets(world, member)).filter(is_open).map(named).collect()
}

/// The cards of these nodes, and the wires between the cards.
pub fn cards(world: &World, nodes: &[Node]) -> (Vec<Card>, Vec<Wire>) {
    let (all, mut cards) = (wires::wires(world, nodes), Vec::<Card>::new());
    for node in nodes.iter().map(|&node| groups::shown_as(world, node)) {
        if cards.iter().all(|card| card.node != node) {
            let is_group = matches!(node.kind, Kind::Group(_));
            let inputs =
                if is_group { group_inlets(world, node, &all) } else { inlets(world, node).collect() };
            cards.push(Card {
                node,
                title: nodes::title(world, node),
                inputs,
                has_output: wires::has_output(world, node),
            });
        }
    }
    let drawn = |wire: &Wire| {
        let [from, to] = [wire.from, wire.to].map(|node| groups::shown_as(world, node));
        let inputs = &cards.iter().find(|card| card.node == to)?.inputs;
        let input = inputs.iter().position(|inlet| (inlet.node, inlet.input) == (wire.to, wire.input))?;
        (from != to || to == wire.to).then_some(Wire { from, to, input })
    };
    let wires = all.iter().filter_map(drawn).collect();
    (cards, wires)
}

/// A tint for the title of an effect, by what it does.
pub fn type_color(node_type: NodeType) -> egui::Color32 {
    match node_type {
        NodeType::Source | NodeType::Picture | NodeType::Composition => Color32::from_rgb(150, 210, 255),
        NodeType::Color => Color32::from_rgb(255, 220, 130),
        NodeType::Blend => Color32::from_rgb(140, 235, 215),
        NodeType::Distortion | NodeType::Displacement => wire_color(Kind::Variation),
        NodeType::Tone => wire_color(Kind::Paint),
        NodeType::Loss => wire_color(Kind::Loss),
        _ => Color32::from_rgb(255, 170, 215),
    }
}
