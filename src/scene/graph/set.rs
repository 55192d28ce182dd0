//! From a [`Graph`] to node entities and their relationships.

use bevy::ecs::relationship::Relationship;
use bevy::ecs::system::EntityCommand;
use bevy::prelude::*;

use super::read::distinct_names;
use super::{
    AllFlames, AppliedEffects, FirstInput, GraphOutput, LooseOutput, NodeComposition, NodeImage, SecondInput,
};
use crate::in_bevy::BundledGraph;
use crate::model::{Flame, Graph, GraphNode, Input};

/// A command that makes the nodes and wires of a composition those of a [`Graph`].
///
/// A node keeps its entity, and whatever else is on that, if the graph has a node of its name. The others are despawned.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{Graph, Input, SetGraph, prelude::*};
/// fn add_glow(mut commands: Commands, art: Single<Entity, With<Composition>>) {
///     let glow = GraphNode::new("glow").with_inputs([Input::Composite]);
///     commands.entity(*art).queue(SetGraph::new(Graph::new([glow], Input::node("glow"))));
/// }
/// # bevy::ecs::system::assert_is_system(add_glow);
/// ```
#[derive(Clone, Debug)]
pub struct SetGraph(Graph);

impl SetGraph {
    /// The command for this graph.
    pub fn new(graph: Graph) -> Self {
        Self(graph)
    }
}

impl EntityCommand for SetGraph {
    type Out = ();

    fn apply(self, entity: EntityWorldMut) {
        let composition = entity.id();
        set_graph(entity.into_world_mut(), composition, self.0);
    }
}

pub(super) fn unpack(mut entity: EntityWorldMut) {
    if let Some(BundledGraph(graph)) = entity.take() {
        // The bundle's children have replaced any that effects had become.
        if let Some(mut effects) = entity.get_mut::<AppliedEffects>() {
            *effects = default();
        }
        SetGraph(graph).apply(entity);
    }
}

/// Gives an entity's node the values of `new`. Its name and wires stay, and so does what other components fill in.
pub(in crate::scene) fn update_node(
    mut node: Mut<GraphNode>,
    new: &GraphNode,
    has_image: bool,
    has_composition: bool,
) {
    let mut new = new.clone();
    (new.name, new.inputs) = (node.name.clone(), node.inputs.clone());
    if has_image {
        new.picture.clone_from(&node.picture);
    }
    if has_composition {
        new.composition.clone_from(&node.composition);
    }
    node.set_if_neq(new);
}

fn children_with<C: Component>(world: &World, parent: Entity) -> Vec<Entity> {
    let children = world.get::<Children>(parent).into_iter().flatten();
    let is_enabled = |child| world.get::<bevy::ecs::entity_disabling::Disabled>(child).is_none();
    children.copied().filter(|&child| world.get::<C>(child).is_some() && is_enabled(child)).collect()
}

fn set_graph(world: &mut World, composition: Entity, graph: Graph) {
    let entities = place_nodes(world, composition, &graph.nodes);
    let layers = children_with::<Flame>(world, composition);
    let mut wires = graph.nodes.iter().flat_map(|node| &node.inputs).chain([&graph.output]);
    let all_flames = wires.any(|wire| *wire == Input::Flames).then(|| {
        let old = children_with::<AllFlames>(world, composition).first().copied();
        old.unwrap_or_else(|| world.spawn((AllFlames, ChildOf(composition))).id())
    });
    let source = |input: &Input| match input {
        Input::Composite => Some(composition),
        Input::Flames => all_flames,
        Input::Layer(index) => layers.get(*index).copied(),
        Input::Node(name) => graph.nodes.iter().position(|node| node.name == *name).map(|at| entities[at]),
        _ => None,
    };
    for (node, &entity) in graph.nodes.iter().zip(&entities) {
        // An observer of the app's may have despawned it.
        let Ok(mut entity) = world.get_entity_mut(entity) else { continue };
        let sources = [0, 1].map(|index| source(node.input(index)));
        // A wire that no entity stands for stays in the node: a layer may yet come, and a wrong name must be reported.
        let mut loose = node.inputs.clone();
        let wired = loose.iter_mut().zip(sources).filter(|(_, source)| source.is_some());
        wired.for_each(|(input, _)| *input = Input::Nothing);
        while loose.pop_if(|input| *input == Input::Nothing).is_some() {}
        if entity.get::<GraphNode>().is_some_and(|old| old.kind != node.kind) {
            entity.remove::<(NodeImage, NodeComposition)>();
        }
        let (has_image, has_composition) =
            (entity.contains::<NodeImage>(), entity.contains::<NodeComposition>());
        if let Some(mut own) = entity.get_mut::<GraphNode>() {
            own.reborrow().map_unchanged(|own| &mut own.name).clone_from_if_neq(&node.name);
            own.reborrow().map_unchanged(|own| &mut own.inputs).set_if_neq(loose);
            update_node(own, node, has_image, has_composition);
        }
        relate::<FirstInput>(&mut entity, sources[0]);
        relate::<SecondInput>(&mut entity, sources[1]);
    }
    let Ok(mut entity) = world.get_entity_mut(composition) else { return };
    let output = source(&graph.output);
    relate::<GraphOutput>(&mut entity, output.filter(|&output| output != composition));
    match output {
        Some(_) => entity.remove::<LooseOutput>(),
        None => entity.insert(LooseOutput(graph.output.clone())),
    };
}

/// Finds or spawns an entity for each node, puts them in order, and despawns the other nodes.
fn place_nodes(world: &mut World, composition: Entity, nodes: &[GraphNode]) -> Vec<Entity> {
    let old = children_with::<GraphNode>(world, composition);
    let names =
        old.iter().filter_map(|&entity| world.get::<GraphNode>(entity)).map(|node| node.name.as_str());
    let mut old: Vec<(String, Entity)> =
        distinct_names(&names.collect::<Vec<_>>()).into_iter().zip(old).collect();
    let mut place = |node: &GraphNode| match old.iter().position(|(name, _)| *name == node.name) {
        Some(index) => old.swap_remove(index).1,
        None => world.spawn((node.clone().with_inputs([]), ChildOf(composition))).id(),
    };
    let entities: Vec<Entity> = nodes.iter().map(&mut place).collect();
    old.into_iter().for_each(|(_, surplus)| _ = world.try_despawn(surplus));
    if children_with::<GraphNode>(world, composition) != entities
        && let Some(mut children) = world.get_mut::<Children>(composition)
    {
        children.sort_by_cached_key(|child| entities.iter().position(|node| node == child));
    }
    entities
}

/// A wire that is already right is left alone, so that it does not count as changed.
fn relate<R: Relationship>(entity: &mut EntityWorldMut, source: Option<Entity>) {
    if entity.get::<R>().map(R::get) != source {
        match source {
            Some(source) => entity.insert(<R as Relationship>::from(source)),
            None => entity.remove::<R>(),
        };
    }
}
