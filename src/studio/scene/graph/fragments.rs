//! Adding, copying, moving and removing effects, so that the wires round them stay whole.
//!
//! A fragment is a small [`Graph`] to put into another: one new effect, a copy of some, or a saved group. Its wires
//! from the composite stand for what comes into it, and its output for what comes out.

use std::collections::HashMap;

use bevy::prelude::*;

use super::sockets::{self, Socket};
use super::{feeds, type_of, wires_mut};
use crate::studio::notices::Outcome;
use crate::studio::scene::nodes::{self, Kind, Node};
use crate::studio::scene::selection;
use crate::{Graph, GraphNode, Input, NodeType, Variations};

/// Where a fragment goes.
#[derive(Clone, PartialEq)]
pub enum Spot {
    /// Just before the result.
    End,
    /// Between a node and all that it feeds.
    After(Input),
    /// Into the one wire that ends here.
    Before(Socket),
    /// On a new wire from a node.
    Branch(Input),
}

impl Spot {
    /// After the selected effect or group, or else at the end.
    pub fn of_selection(world: &World, owner: Entity) -> Self {
        let node = selection::get(world).node.and_then(|node| super::groups::exit(world, node));
        let giving = node.filter(|&node| super::node_type(world, node).is_some_and(NodeType::has_output));
        giving.and_then(|node| sockets::input_from(world, owner, node)).map_or(Self::End, Self::After)
    }
}

fn is_one_of(wire: &Input, names: &[String]) -> bool {
    matches!(wire, Input::Node(name) if names.contains(name))
}

/// The sockets that lead a picture on from a node. Losses and feedback only look at it.
fn onward(graph: &Graph, from: &Input, registry: &Variations) -> Vec<Socket> {
    let leads_on =
        |node: &&GraphNode| !matches!(type_of(node, registry), Some(NodeType::Loss | NodeType::Feedback));
    let sockets = |node: &GraphNode| {
        Vec::from_iter((0..node.inputs.len()).map(|at| Socket::Input(node.name.clone(), at)))
    };
    let all = graph.nodes.iter().filter(leads_on).flat_map(sockets).chain([Socket::Output]);
    all.filter(|socket| socket.source(graph) == *from).collect()
}

/// Of these effects, the one that gives their picture: it feeds another node, or else none of them.
pub fn exit(graph: &Graph, names: &[String], registry: &Variations) -> Input {
    let gives = |node: &&GraphNode| {
        names.contains(&node.name) && type_of(node, registry).is_some_and(NodeType::has_output)
    };
    let is_inside = |socket: &Socket| matches!(socket, Socket::Input(name, _) if names.contains(name));
    let rank = |wire: &Input| {
        let sockets = onward(graph, wire, registry);
        (!sockets.iter().all(is_inside), sockets.is_empty())
    };
    graph.nodes.iter().filter(gives).map(|node| Input::node(&node.name)).max_by_key(rank).unwrap_or_default()
}

/// Where a wire would come from if these effects were all bypassed.
fn past(graph: &Graph, mut wire: Input, names: &[String], registry: &Variations) -> Input {
    for _ in names {
        let Some(node) =
            graph.nodes.iter().find(|node| names.contains(&node.name) && wire == Input::node(&node.name))
        else {
            break;
        };
        let main = type_of(node, registry).and_then(NodeType::main_input);
        wire = main.map(|index| node.input(index).clone()).unwrap_or_default();
    }
    if is_one_of(&wire, names) { Input::Nothing } else { wire }
}

/// Joins the wires from these effects to what came into them.
fn close_gap(graph: &mut Graph, names: &[String], registry: &Variations) {
    let old = graph.clone();
    wires_mut(graph).for_each(|wire| *wire = past(&old, wire.clone(), names, registry));
    if graph.output == Input::Nothing {
        graph.output = Input::Composite;
    }
}

/// These effects as a fragment. Of their other wires from outside, only those from the flames are kept.
pub fn extract(graph: &Graph, names: &[String], registry: &Variations) -> Graph {
    let output = exit(graph, names, registry);
    let entry = past(graph, output.clone(), names, registry);
    let mut fragment =
        Graph::new(graph.nodes.iter().filter(|node| names.contains(&node.name)).cloned(), output);
    for node in fragment.nodes.iter_mut().filter(|node| type_of(node, registry) != Some(NodeType::Tone)) {
        let main = type_of(node, registry).and_then(NodeType::main_input);
        // An input that was never wired is not stored.
        main.into_iter().for_each(|main| node.set_input(main, node.input(main).clone()));
        for (index, wire) in node.inputs.iter_mut().enumerate().filter(|(_, wire)| !is_one_of(wire, names)) {
            *wire = match &*wire {
                own if *own == entry && (entry != Input::Nothing || main == Some(index)) => Input::Composite,
                Input::Flames => Input::Flames,
                _ => Input::Nothing,
            };
        }
    }
    fragment
}

/// Returns the names that the fragment's effects have in the graph.
fn splice(graph: &mut Graph, mut fragment: Graph, spot: &Spot, registry: &Variations) -> Vec<String> {
    let is_source = fragment.nodes.iter().all(|node| {
        !node.inputs.contains(&Input::Composite) || type_of(node, registry) == Some(NodeType::Feedback)
    });
    let (from, mut sockets) = match spot {
        Spot::End => (graph.output.clone(), vec![Socket::Output]),
        Spot::After(from) => (from.clone(), onward(graph, from, registry)),
        Spot::Before(socket) => (socket.source(graph), vec![socket.clone()]),
        Spot::Branch(from) => {
            (from.clone(), Vec::from_iter((graph.output == *from).then_some(Socket::Output)))
        }
    };
    // A source in a wire would cut off all before it, so it takes only a socket that it was asked to.
    if fragment.output == Input::Nothing || (is_source && !matches!(spot, Spot::Before(_))) {
        sockets.clear();
    }
    let first = graph.nodes.len();
    let mut renamed = HashMap::from([(Input::Composite, from)]);
    renamed.extend(fragment.nodes.drain(..).map(|node| (Input::node(&node.name), graph.add(node))));
    for wire in
        graph.nodes[first..].iter_mut().flat_map(|node| &mut node.inputs).chain([&mut fragment.output])
    {
        *wire = renamed.get(wire).unwrap_or(wire).clone();
    }
    sockets.iter().for_each(|socket| socket.plug(graph, fragment.output.clone()));
    graph.nodes[first..].iter().map(|node| node.name.clone()).collect()
}

pub fn insert(world: &mut World, owner: Entity, fragment: Graph, spot: &Spot) -> Outcome<Vec<String>> {
    super::change(world, owner, "adding a node", |graph, registry| splice(graph, fragment, spot, registry))
}

/// Adds one effect, wired as its type suggests, and selects it.
pub fn add(world: &mut World, owner: Entity, kind: &str, mut spot: Spot) -> Outcome<Node> {
    let (registry, graph) = (world.resource::<Variations>(), super::read(world, owner));
    let node_type = registry.node(kind)?.node_type();
    let mut node = GraphNode::new(kind);
    match node_type {
        NodeType::Source | NodeType::Picture | NodeType::Composition => {}
        NodeType::Tone => {
            let selected = selection::get(world)
                .flame
                .and_then(|it| sockets::input_from(world, owner, Kind::Paint.of(it)));
            let asked =
                if let Spot::Branch(layer @ Input::Layer(_)) = &spot { Some(layer.clone()) } else { None };
            node.set_input(0, asked.or(selected).unwrap_or_default());
        }
        _ => node.set_input(node_type.main_input().unwrap_or(0), Input::Composite),
    }
    // A blend joins a loose end to the result.
    if let (Some(main), [_, _], Spot::After(end) | Spot::Branch(end)) =
        (node_type.main_input(), node_type.inputs(), &spot)
        && onward(&graph, end, registry).is_empty()
        && *end != Input::Composite
    {
        node.set_input(1 - main, end.clone());
        spot = Spot::End;
    }
    let leads_on = !matches!(node_type, NodeType::Loss | NodeType::Tone);
    let output = if leads_on { Input::node(&node.name) } else { Input::Nothing };
    let names = insert(world, owner, Graph::new([node], output), &spot)?;
    let added = names.first().and_then(|name| super::named(world, owner, name)).ok_or(nodes::GONE)?;
    selection::select(world, added);
    Ok(added)
}

/// Puts copies beside these effects, with the same wires into them. Returns their names.
pub fn duplicate(world: &mut World, owner: Entity, names: &[String]) -> Outcome<Vec<String>> {
    let mut copy = super::read(world, owner);
    copy.nodes.retain(|node| names.contains(&node.name));
    copy.output = Input::Nothing;
    let feed = |node: &GraphNode| feeds::get(world, super::named(world, owner, &node.name)?);
    let fed: Vec<_> = copy.nodes.iter().map(feed).collect();
    let copies = super::change(world, owner, "duplicating", |graph, registry| {
        splice(graph, copy, &Spot::Branch(Input::Composite), registry)
    })?;
    for (name, feed) in copies.iter().zip(fed) {
        super::named(world, owner, name).into_iter().for_each(|node| feeds::set(world, node, feed.clone()));
    }
    Ok(copies)
}

pub fn remove(world: &mut World, owner: Entity, names: &[String]) -> Outcome {
    super::change(world, owner, "deleting", |graph, registry| {
        close_gap(graph, names, registry);
        graph.nodes.retain(|node| !names.contains(&node.name));
    })
}

/// Whether an effect or a group passes a picture on, and so can lie in a wire.
pub fn fits_in_wire(world: &World, node: Node) -> bool {
    let node_type = super::groups::exit(world, node).and_then(|exit| super::node_type(world, exit));
    node_type.is_some_and(|it| it.main_input().is_some() && it != NodeType::Tone)
}

/// Takes effects out of their wire, and puts them in the one that ends at this socket.
pub fn move_into(world: &mut World, owner: Entity, names: &[String], socket: &Socket) -> Outcome {
    super::change(world, owner, "inserting a node", |graph, registry| {
        let (fragment, old) = (extract(graph, names, registry), graph.clone());
        close_gap(graph, names, registry);
        let from = socket.source(graph);
        for part in &fragment.nodes {
            let (Some(node), Some(before)) = (graph.node_mut(&part.name), old.node(&part.name)) else {
                continue;
            };
            node.inputs.clone_from(&before.inputs);
            let entries = (0..part.inputs.len()).filter(|&index| part.inputs[index] == Input::Composite);
            entries.for_each(|index| node.set_input(index, from.clone()));
        }
        socket.plug(graph, fragment.output);
    })
}
