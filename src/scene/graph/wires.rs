//! The components that wire a graph.

use bevy::prelude::*;

use crate::model::Input;

/// A relationship on a [`GraphNode`](crate::GraphNode): the entity that its first input comes from.
///
/// That is another node of its composition, one of its [`Flame`](crate::Flame)s for that layer alone, a child with
/// [`AllFlames`], or the composition itself for all layers over the background. Despawning it removes the wire.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{FirstInput, GraphOutput, prelude::*};
/// # let mut world = World::new();
/// let art = world.spawn((Composition::default(), children![Flame::random(4, 1)])).id();
/// let glow = world.spawn((GraphNode::new("glow"), FirstInput(art), ChildOf(art))).id();
/// world.entity_mut(art).insert(GraphOutput(glow));
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship(relationship_target = FeedsFirst, allow_self_referential)]
pub struct FirstInput(pub Entity);

/// Like [`FirstInput`], for the second [input](crate::NodeType::inputs) of a blend or a displacement.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship(relationship_target = FeedsSecond, allow_self_referential)]
pub struct SecondInput(pub Entity);

/// The nodes whose [`FirstInput`] this entity is.
#[derive(Component, Debug, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship_target(relationship = FirstInput)]
pub struct FeedsFirst(Vec<Entity>);

/// The nodes whose [`SecondInput`] this entity is.
#[derive(Component, Debug, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship_target(relationship = SecondInput)]
pub struct FeedsSecond(Vec<Entity>);

/// A relationship on a composition: what its picture shows, which is anything that a [`FirstInput`] may be.
/// Without it, the picture shows all layers over the background.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship(relationship_target = OutputOf, allow_self_referential)]
pub struct GraphOutput(pub Entity);

/// The composition whose [`GraphOutput`] this entity is.
#[derive(Component, Debug, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship_target(relationship = GraphOutput)]
pub struct OutputOf(Vec<Entity>);

/// On a composition, an output that no entity stands for: nothing, or a layer or a node that is missing.
#[derive(Component, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
pub(super) struct LooseOutput(pub Input);

/// A marker on a child of a composition. A wire from that child carries all layers, with nothing behind them.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
pub struct AllFlames;

/// A relationship on a `composition` node: the entity whose composition it shows, with that one's graph and signals.
/// Without it, the node shows its own [`composition`](crate::GraphNode::composition).
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship(relationship_target = NestedIn)]
#[require(crate::GraphNode = crate::GraphNode::new("composition"))]
pub struct NodeComposition(pub Entity);

/// The nodes whose [`NodeComposition`] this entity is.
#[derive(Component, Debug, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component)]
#[relationship_target(relationship = NodeComposition)]
pub struct NestedIn(Vec<Entity>);
