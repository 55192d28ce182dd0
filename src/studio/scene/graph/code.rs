//! The WGSL of the user's own kinds of node.

use bevy::prelude::*;

use super::fragments::{self, Spot};
use crate::studio::notices::Outcome;
use crate::studio::scene::nodes::{self, Node};
use crate::studio::scene::{history, selection};
use crate::{FlameError, Variations};

const LABEL: &str = "writing a node";

/// The name of each type that can be written, and a node to start from.
pub const TEMPLATES: [(&str, &str); 7] = [
    ("source", include_str!("templates/source.node.wgsl")),
    ("color", include_str!("templates/color.node.wgsl")),
    ("blend", include_str!("templates/blend.node.wgsl")),
    ("distortion", include_str!("templates/distortion.node.wgsl")),
    ("displacement", include_str!("templates/displacement.node.wgsl")),
    ("tone", include_str!("templates/tone.node.wgsl")),
    ("loss", include_str!("templates/loss.node.wgsl")),
];

/// A kind of node that has been written here. It is saved although nothing uses it.
#[derive(Component, Clone)]
pub struct NodeCode {
    pub kind: String,
    /// What was typed, while that cannot be used, and why not.
    pub draft: Option<(String, FlameError)>,
}

pub fn find<'w>(world: &'w World, kind: &str) -> Option<(Entity, &'w NodeCode)> {
    let all = nodes::all::<NodeCode>(world).into_iter();
    all.filter_map(|entity| Some((entity, world.get::<NodeCode>(entity)?)))
        .find(|(_, code)| code.kind == kind)
}

/// The entity of a kind's code, recorded for undo.
pub fn keep(world: &mut World, kind: &str) -> Entity {
    let known = find(world, kind).map(|(entity, _)| entity);
    let entity = known.unwrap_or_else(|| {
        // Undoing the first edit must bring back the text before it, so the entity's birth is no step.
        history::spawn_unrecorded(world, NodeCode { kind: kind.into(), draft: None })
    });
    history::touch(world, entity, LABEL);
    entity
}

/// The registry with this text, if every composition that can be drawn now still could be.
fn compile(world: &World, kind: &str, wgsl: &str) -> Result<Variations, FlameError> {
    let old = world.resource::<Variations>();
    let mut new = old.clone();
    new.add_node(kind, wgsl)?;
    let artworks = nodes::compositions(world).into_iter().filter_map(|owner| nodes::artwork(world, owner));
    for mut artwork in artworks.filter(|artwork| old.check(artwork).is_ok()) {
        artwork.graph.nodes.iter_mut().for_each(|node| new.prune_node(node));
        new.check(&artwork)?;
    }
    Ok(new)
}

/// Text that compiles takes effect at once. Other text is kept as a draft.
pub fn write(world: &mut World, kind: &str, wgsl: String) -> Outcome {
    let entity = keep(world, kind);
    let mut draft = None;
    match compile(world, kind, &wgsl) {
        Ok(registry) => {
            *world.resource_mut() = registry;
            for owner in nodes::compositions(world) {
                super::change(world, owner, LABEL, |graph, registry| {
                    graph.nodes.iter_mut().for_each(|node| registry.prune_node(node));
                })?;
            }
        }
        Err(error) => draft = Some((wgsl, error)),
    }
    world.entity_mut(entity).insert(NodeCode { kind: kind.into(), draft });
    Ok(())
}

/// Registers the text under a new name like `stem`, and returns that.
pub fn create(world: &mut World, stem: &str, wgsl: &str) -> Outcome<String> {
    let mut registry = world.resource_mut::<Variations>();
    let mut names = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
    let kind = names.find(|name| registry.node_source(name).is_none()).unwrap_or_default();
    registry.add_node(&kind, wgsl)?;
    keep(world, &kind);
    Ok(kind)
}

/// Adds an effect of a kind to the selected composition.
pub fn try_out(world: &mut World, kind: &str) -> Outcome<Node> {
    let owner = selection::get(world).composition.ok_or("A node needs a composition.")?;
    let spot = Spot::of_selection(world, owner);
    fragments::add(world, owner, kind, spot)
}

/// Makes a copy of a built-in kind take its place in every composition. Returns the copy's name.
pub fn copy(world: &mut World, old: &str, wgsl: &str) -> Outcome<String> {
    let new = create(world, &format!("my_{old}"), wgsl)?;
    for owner in nodes::compositions(world) {
        super::change(world, owner, LABEL, |graph, _| {
            graph
                .nodes
                .iter_mut()
                .filter(|node| node.kind == old)
                .for_each(|node| node.kind.clone_from(&new));
        })?;
    }
    Ok(new)
}
