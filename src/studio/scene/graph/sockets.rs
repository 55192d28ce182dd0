//! The wires into a composition's effects and its result.

use bevy::prelude::*;

use super::feeds;
use crate::studio::notices::Outcome;
use crate::studio::scene::nodes::{self, Kind, Node};
use crate::studio::scene::wires::Wire;
use crate::{AllFlames, FirstInput, Graph, GraphOutput, Input, NodeType, SecondInput};

/// Where a wire of a [`Graph`] ends.
#[derive(Clone, PartialEq)]
pub enum Socket {
    Output,
    /// An effect's name, and the index of its input.
    Input(String, usize),
}

impl Socket {
    /// None for an input that takes a signal or a [feed](feeds).
    pub fn of(world: &World, node: Node, input: usize) -> Option<Self> {
        if node.kind == Kind::Result {
            return Some(Self::Output);
        }
        let name = super::get(world, node)?.name.clone();
        (input < super::node_type(world, node)?.inputs().len()).then_some(Self::Input(name, input))
    }

    pub fn source(&self, graph: &Graph) -> Input {
        match self {
            Self::Output => graph.output.clone(),
            Self::Input(name, index) => {
                graph.node(name).map(|node| node.input(*index).clone()).unwrap_or_default()
            }
        }
    }

    pub fn plug(&self, graph: &mut Graph, from: Input) {
        match self {
            Self::Output => graph.output = from,
            Self::Input(name, index) => _ = graph.node_mut(name).map(|node| node.set_input(*index, from)),
        }
    }
}

/// The names of an effect's inputs: those of its type, and then that of its feed.
pub fn inputs(world: &World, node: Node) -> Vec<String> {
    let Some(node_type) = super::node_type(world, node) else { return Vec::new() };
    node_type.inputs().iter().copied().chain(feeds::input_name(node_type)).map(String::from).collect()
}

/// A wire from this node, in the graph of `owner`.
pub fn input_from(world: &World, owner: Entity, node: Node) -> Option<Input> {
    match node.kind {
        Kind::Paint => {
            nodes::layers(world, owner).iter().position(|&layer| layer == node.entity).map(Input::Layer)
        }
        _ if node.entity != owner => None,
        Kind::Composite => Some(Input::Composite),
        Kind::Flames => Some(Input::Flames),
        _ => super::get(world, node).map(|effect| Input::node(&effect.name)),
    }
}

/// The node that a relationship from one of the effects of `owner` points at.
fn node_at(world: &World, owner: Entity, source: Entity) -> Option<Node> {
    if source == owner {
        return Some(Kind::Composite.of(owner));
    }
    if nodes::has::<AllFlames>(world, source) {
        return Some(Kind::Flames.of(owner));
    }
    let effect = super::entities(world, owner).position(|effect| effect == source);
    let layer = || nodes::layers(world, owner).contains(&source).then_some(Kind::Paint.of(source));
    effect.map(|index| Kind::Effect(index).of(owner)).or_else(layer)
}

/// What is wired to an effect or a result, with the input of each.
pub fn sources(world: &World, node: Node) -> Vec<(Node, usize)> {
    let owner = node.entity;
    let Some(entity) = super::entity_of(world, node) else {
        let shown = world.get::<GraphOutput>(owner).map_or(owner, |output| output.0);
        return Vec::from_iter(node_at(world, owner, shown).map(|source| (source, 0)));
    };
    let wired =
        [world.get(entity).map(|it: &FirstInput| it.0), world.get(entity).map(|it: &SecondInput| it.0)];
    let own = super::node_type(world, node).map_or(0, |node_type| node_type.inputs().len());
    let wired = wired.into_iter().take(own).map(|source| node_at(world, owner, source?));
    let all = wired.chain([feeds::source(world, node)]).zip(0..);
    all.filter_map(|(source, input)| Some((source?, input))).collect()
}

pub fn connect(world: &mut World, Wire { from, to, input }: Wire) -> Outcome {
    let Some(socket) = Socket::of(world, to, input) else { return feeds::connect(world, from, to) };
    if let Some(source) = input_from(world, to.entity, from) {
        return super::change(world, to.entity, "wiring", |graph, _| socket.plug(graph, source));
    }
    match from.kind {
        _ if super::node_type(world, to) == Some(NodeType::Tone) => {
            Err("A tone takes the paint node of one of its composition's layers.".into())
        }
        Kind::Result if from.entity == to.entity => {
            Err("That would make a cycle. For the last frame, add a feedback node.".into())
        }
        Kind::Picture | Kind::Camera | Kind::Composite | Kind::Result | Kind::Morph => {
            feeds::carry(world, from, to.entity, &socket)
        }
        Kind::Paint | Kind::Flames | Kind::Effect(_) => {
            Err("That node is not in this composition. Wire its composite or its result.".into())
        }
        _ => {
            Err("This input takes a picture, such as that of a paint node, a composite or an effect.".into())
        }
    }
}

/// A result that is unplugged shows the composite again.
pub fn disconnect(world: &mut World, Wire { to, input, .. }: Wire) -> Outcome {
    let Some(socket) = Socket::of(world, to, input) else { return feeds::disconnect(world, to) };
    let source = if socket == Socket::Output { Input::Composite } else { Input::Nothing };
    super::change(world, to.entity, "unplugging", |graph, _| socket.plug(graph, source))
}
