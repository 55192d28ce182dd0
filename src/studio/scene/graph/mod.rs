//! A composition's own [`Graph`]. The studio calls its nodes effects, to tell them from its other nodes.
//!
//! Every edit is made on a copy of the graph, which the engine checks before the entities follow it.

pub mod code;
pub mod feeds;
pub mod fragments;
pub mod groups;
pub mod sockets;
pub mod videos;

use bevy::prelude::*;
use feeds::Feed;
use groups::NodeGroups;

use super::nodes::{self, Kind, Node, Places};
use super::selection::Selection;
use super::{history, signals};
use crate::studio::notices::Outcome;
use crate::{Artwork, FlameError, Graph, GraphNode, GraphOutput, Input, NodeType, SetGraph, Variations};

/// The entities of a composition's effects, in the graph's order.
pub fn entities(world: &World, owner: Entity) -> impl Iterator<Item = Entity> {
    let children = world.get::<Children>(owner).into_iter().flatten().copied();
    children.filter(|&child| nodes::has::<GraphNode>(world, child) && nodes::exists(world, child))
}

/// The effects of a composition.
pub fn effects(world: &World, owner: Entity) -> impl Iterator<Item = Node> {
    (0..entities(world, owner).count()).map(move |index| Kind::Effect(index).of(owner))
}

pub fn entity_of(world: &World, node: Node) -> Option<Entity> {
    let Kind::Effect(index) = node.kind else { return None };
    entities(world, node.entity).nth(index)
}

/// An effect, without its wires.
pub fn get(world: &World, node: Node) -> Option<&GraphNode> {
    world.get(entity_of(world, node)?)
}

pub fn named(world: &World, owner: Entity, name: &str) -> Option<Node> {
    effects(world, owner).find(|&node| get(world, node).is_some_and(|effect| effect.name == name))
}

pub fn type_of(effect: &GraphNode, registry: &Variations) -> Option<NodeType> {
    Some(registry.node(&effect.kind).ok()?.node_type())
}

pub fn node_type(world: &World, node: Node) -> Option<NodeType> {
    type_of(get(world, node)?, world.resource())
}

/// Whether a composition shows anything but its composite.
pub fn is_used(world: &World, owner: Entity) -> bool {
    let is_rewired = world.get::<GraphOutput>(owner).is_some_and(|output| output.0 != owner);
    !nodes::is_morph(world, owner) && (is_rewired || entities(world, owner).next().is_some())
}

pub fn read(world: &World, owner: Entity) -> Graph {
    nodes::artwork(world, owner).map(|artwork| artwork.graph).unwrap_or_default()
}

/// Every wire of a graph, by its source.
pub fn wires_mut(graph: &mut Graph) -> impl Iterator<Item = &mut Input> {
    graph.nodes.iter_mut().flat_map(|node| &mut node.inputs).chain([&mut graph.output])
}

/// Outside the history, and unchecked.
pub fn set(world: &mut World, owner: Entity, graph: Graph) {
    if (is_used(world, owner) || !graph.is_empty())
        && let Ok(owner) = world.get_entity_mut(owner)
    {
        SetGraph::new(graph).apply(owner);
        world.flush();
    }
}

pub fn check(artwork: &Artwork, registry: &Variations) -> Result<(), FlameError> {
    artwork.validate().and_then(|()| registry.check(artwork))
}

/// Changes a composition's graph, unless the engine refuses the new one.
pub fn change<T>(
    world: &mut World,
    owner: Entity,
    label: &str,
    change: impl FnOnce(&mut Graph, &Variations) -> T,
) -> Outcome<T> {
    let old = nodes::artwork(world, owner).ok_or(nodes::GONE)?;
    let (mut new, registry) = (old.clone(), world.resource());
    let value = change(&mut new.graph, registry);
    if new.graph == old.graph {
        return Ok(value);
    }
    // What is broken already may take several edits to mend.
    if check(&old, registry).is_ok() {
        check(&new, registry)?;
    }
    history::touch(world, owner, label);
    forget_removed(world, owner, &old.graph, &new.graph);
    set(world, owner, new.graph);
    Ok(value)
}

/// Changes one effect.
pub fn change_node(world: &mut World, node: Node, label: &str, edit: impl FnOnce(&mut GraphNode)) -> Outcome {
    let name = get(world, node).ok_or(nodes::GONE)?.name.clone();
    Ok(change(world, node.entity, label, |graph, _| graph.node_mut(&name).map(edit))?.ok_or(nodes::GONE)?)
}

/// How the paths of an effect's numbers start.
pub fn path_of(name: &str) -> String {
    format!("nodes[{name}].")
}

/// Places and the selection stay with their effects. Groups and signals let go of those that are removed.
fn forget_removed(world: &mut World, owner: Entity, old: &Graph, new: &Graph) {
    let moved = |kind: Kind| {
        let Kind::Effect(index) = kind else { return Some(kind) };
        let name = &old.nodes.get(index)?.name;
        new.nodes.iter().position(|node| node.name == *name).map(Kind::Effect)
    };
    if let Some(mut places) = world.get_mut::<Places>(owner) {
        places.0 = places.0.iter().filter_map(|(&kind, &place)| Some((moved(kind)?, place))).collect();
    }
    let mut chosen = world.resource_mut::<Selection>();
    if let Some(node) = chosen.node.filter(|node| node.entity == owner) {
        chosen.node = moved(node.kind).map(|kind| kind.of(owner));
    }
    let mut list = signals::list(world, owner).to_vec();
    for start in
        old.nodes.iter().filter(|node| new.node(&node.name).is_none()).map(|node| path_of(&node.name))
    {
        list.iter_mut().for_each(|signal| signal.targets.retain(|path| !path.starts_with(&start)));
    }
    signals::set(world, owner, list);
    groups::keep_members(world, owner, |name| new.node(name).is_some());
}

/// Wires, signals and groups follow the name.
pub fn rename(world: &mut World, node: Node, new: &str) -> Outcome {
    let (owner, entity) = (node.entity, entity_of(world, node).ok_or(nodes::GONE)?);
    let old = get(world, node).ok_or(nodes::GONE)?.name.clone();
    let mut trial = nodes::artwork(world, owner).ok_or(nodes::GONE)?;
    trial.graph.node_mut(&old).ok_or(nodes::GONE)?.name = new.into();
    wires_mut(&mut trial.graph)
        .filter(|wire| **wire == Input::node(&old))
        .for_each(|wire| *wire = Input::node(new));
    trial.validate()?;
    history::touch(world, owner, "renaming a node");
    world.get_mut::<GraphNode>(entity).ok_or(nodes::GONE)?.name = new.into();
    let mut list = signals::list(world, owner).to_vec();
    for path in list.iter_mut().flat_map(|signal| &mut signal.targets) {
        if let Some(rest) = path.strip_prefix(&path_of(&old)) {
            *path = path_of(new) + rest;
        }
    }
    signals::set(world, owner, list);
    if let Some(mut groups) = world.get_mut::<NodeGroups>(owner) {
        let members = groups.0.iter_mut().flat_map(|group| &mut group.members);
        members.filter(|name| **name == old).for_each(|name| *name = new.into());
    }
    Ok(())
}

/// The names of the effects that these nodes of one composition stand for.
pub fn names(world: &World, chosen: &[Node]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for effect in chosen.iter().flat_map(|&node| groups::members(world, node)) {
        let name = get(world, effect).map(|effect| effect.name.clone());
        names.extend(name.filter(|name| !names.contains(name)));
    }
    names
}

/// Bypasses these effects, or brings them back if all of them are bypassed.
pub fn toggle_bypass(world: &mut World, owner: Entity, names: &[String]) -> Outcome {
    change(world, owner, "bypassing", |graph, _| {
        let chosen: Vec<_> = graph.nodes.iter_mut().filter(|node| names.contains(&node.name)).collect();
        let is_any_active = chosen.iter().any(|node| !node.is_bypassed);
        chosen.into_iter().for_each(|node| node.is_bypassed = is_any_active);
    })
}

/// How a composition's graph stood, for the history.
pub struct Snapshot {
    graph: Graph,
    feeds: Vec<(String, Option<Feed>)>,
}

impl Snapshot {
    pub fn of(world: &World, owner: Entity) -> Self {
        let feed = |node: Node| Some((get(world, node)?.name.clone(), feeds::get(world, node)));
        let graph = if is_used(world, owner) { read(world, owner) } else { Graph::default() };
        Self { graph, feeds: effects(world, owner).filter_map(feed).collect() }
    }

    pub fn restore(self, world: &mut World, owner: Entity) {
        // A deleted composition has no artwork to read, and its graph has not changed since.
        if self.graph.nodes.len() != self.feeds.len() {
            return;
        }
        set(world, owner, self.graph);
        for (name, feed) in self.feeds {
            named(world, owner, &name).into_iter().for_each(|node| feeds::set(world, node, feed.clone()));
        }
    }
}
