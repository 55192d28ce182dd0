//! Named sets of effects. A group is only a way to see and save them: the engine's graph stays flat.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::fragments::{self, Spot};
use crate::studio::notices::Outcome;
use crate::studio::scene::nodes::{self, Kind, Node, Places};
use crate::studio::scene::selection::{self, Selection};
use crate::studio::scene::{edits, history};
use crate::{Artwork, FlameFile, Input, Variations};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NodeGroup {
    pub name: String,
    /// The names of its effects.
    pub members: Vec<String>,
    /// Whether it is drawn as one node.
    pub is_collapsed: bool,
}

/// On a composition. An effect is in at most one of them.
#[derive(Component, Clone, Default, PartialEq)]
pub struct NodeGroups(pub Vec<NodeGroup>);

pub fn list(world: &World, owner: Entity) -> &[NodeGroup] {
    world.get::<NodeGroups>(owner).map_or(&[], |groups| &groups.0)
}

pub fn get(world: &World, node: Node) -> Option<&NodeGroup> {
    let Kind::Group(index) = node.kind else { return None };
    list(world, node.entity).get(index)
}

/// The group that a node is, or that it is in.
pub fn around(world: &World, node: Node) -> Option<Node> {
    let Some(effect) = super::get(world, node) else { return get(world, node).map(|_| node) };
    let index = list(world, node.entity).iter().position(|group| group.members.contains(&effect.name))?;
    Some(Kind::Group(index).of(node.entity))
}

/// The node that is drawn for this one: itself, or the collapsed group that it is in.
pub fn shown_as(world: &World, node: Node) -> Node {
    around(world, node).filter(|&group| get(world, group).is_some_and(|it| it.is_collapsed)).unwrap_or(node)
}

/// The effects of a group, or an effect itself.
pub fn members(world: &World, node: Node) -> Vec<Node> {
    match get(world, node) {
        Some(group) => {
            group.members.iter().filter_map(|name| super::named(world, node.entity, name)).collect()
        }
        None => Vec::from_iter(super::get(world, node).map(|_| node)),
    }
}

/// The effect that gives a group's picture. Any other node gives its own.
pub fn exit(world: &World, node: Node) -> Option<Node> {
    let Some(group) = get(world, node) else { return Some(node) };
    match fragments::exit(&super::read(world, node.entity), &group.members, world.resource()) {
        Input::Node(name) => super::named(world, node.entity, &name),
        _ => None,
    }
}

/// Takes the other effects out of their groups, and drops the groups that are then empty. Outside the history.
pub(super) fn keep_members(world: &mut World, owner: Entity, is_kept: impl Fn(&str) -> bool) {
    let mut groups = list(world, owner).to_vec();
    groups.iter_mut().for_each(|group| group.members.retain(|name| is_kept(name)));
    if groups == list(world, owner) {
        return;
    }
    let left: Vec<usize> = (0..groups.len()).filter(|&index| !groups[index].members.is_empty()).collect();
    let moved = |kind: Kind| match kind {
        Kind::Group(old) => left.iter().position(|&index| index == old).map(Kind::Group),
        other => Some(other),
    };
    if let Some(mut places) = world.get_mut::<Places>(owner) {
        places.0 = places.0.iter().filter_map(|(&kind, &place)| Some((moved(kind)?, place))).collect();
    }
    world.resource_mut::<Selection>().node.take_if(|node| moved(node.kind) != Some(node.kind));
    groups.retain(|group| !group.members.is_empty());
    world.entity_mut(owner).insert(NodeGroups(groups));
}

/// Makes a collapsed group, and selects it. If its name is taken, it gets a number.
pub fn create(world: &mut World, owner: Entity, name: &str, members: Vec<String>) -> Node {
    history::touch(world, owner, "grouping");
    keep_members(world, owner, |other| members.iter().all(|member| member != other));
    let mut groups = list(world, owner).to_vec();
    let mut names = [name.to_owned()].into_iter().chain((2..).map(|number| format!("{name} {number}")));
    let name = names.find(|name| groups.iter().all(|group| group.name != *name)).unwrap_or_default();
    let node = Kind::Group(groups.len()).of(owner);
    groups.push(NodeGroup { name, members, is_collapsed: true });
    world.entity_mut(owner).insert(NodeGroups(groups));
    selection::select(world, node);
    node
}

pub fn change(world: &mut World, node: Node, label: &str, change: impl FnOnce(&mut NodeGroup)) {
    let Kind::Group(index) = node.kind else { return };
    edits::change(world, node.entity, label, |groups: &mut NodeGroups| {
        _ = groups.0.get_mut(index).map(change)
    });
}

pub fn toggle_collapsed(world: &mut World, node: Node) {
    change(world, node, "folding a group", |group| group.is_collapsed ^= true);
}

/// Its effects stay.
pub fn dissolve(world: &mut World, node: Node) {
    let members = super::names(world, &[node]);
    history::touch(world, node.entity, "ungrouping");
    keep_members(world, node.entity, |name| members.iter().all(|member| member != name));
}

/// A group as a flame file: one composition with no layers, whose graph is the group's [fragment](fragments).
pub fn to_file(world: &World, node: Node) -> Outcome<FlameFile> {
    let (group, registry) = (get(world, node).ok_or(nodes::GONE)?, world.resource());
    let fragment = fragments::extract(&super::read(world, node.entity), &group.members, registry);
    Ok(FlameFile::new([Artwork::default().with_graph(fragment)]).with_variations(registry))
}

/// Adds the graph of a file's first composition as a group. Code that the document has already is not replaced.
pub fn add_file(
    world: &mut World,
    owner: Entity,
    name: &str,
    mut file: FlameFile,
    spot: &Spot,
) -> Outcome<Node> {
    let fragment =
        file.artworks.first().map(|artwork| artwork.graph.clone()).filter(|it| !it.nodes.is_empty());
    let fragment = fragment.ok_or_else(|| format!("The group “{name}” has no nodes."))?;
    let mut registry = world.resource::<Variations>().clone();
    file.nodes.retain(|kind, _| registry.node_source(kind).is_none());
    file.variations.retain(|variation, _| !registry.contains(variation));
    file.register(&mut registry)?;
    let old = std::mem::replace(&mut *world.resource_mut::<Variations>(), registry);
    let members =
        fragments::insert(world, owner, fragment, spot).inspect_err(|_| *world.resource_mut() = old)?;
    Ok(create(world, owner, name, members))
}
