//! A plain chain of effects, as one component.

use bevy::prelude::*;

use crate::error::Result;
use crate::model::{Artwork, Graph, GraphNode, Input};
use crate::scene::{ArtworkWriter, Reporter};
use crate::variation::{NodeType, Variations};

/// A component that adds a chain of nodes after the output of the composition on this entity.
///
/// They are wired as by [`Artwork::add_effects`], and become children like any other [`GraphNode`]. They stay at the
/// end of the graph when a file or a morph changes that. Changing or removing the component replaces or removes them.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::{Effects, prelude::*};
/// let effects = Effects::new(["kaleidoscope:sides=8", "glow"]);
/// World::new().spawn((Composition::default(), children![Flame::random(4, 1)], effects));
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[require(AppliedEffects)]
#[non_exhaustive]
pub struct Effects {
    /// The effects, in the order in which they act.
    pub list: Vec<EffectItem>,
}

impl Effects {
    /// A chain of nodes, or of texts such as `glow:radius=0.1`.
    pub fn new(effects: impl IntoIterator<Item = impl Into<EffectItem>>) -> Self {
        Self { list: effects.into_iter().map(Into::into).collect() }
    }
}

/// One of some [`Effects`].
#[derive(Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[non_exhaustive]
pub enum EffectItem {
    /// `KIND` or `KIND:NAME=VALUE,...`. The parameters that it sets are locked.
    Text(String),
    /// A node, whose wires are replaced.
    Node(GraphNode),
}

impl From<&str> for EffectItem {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for EffectItem {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<GraphNode> for EffectItem {
    fn from(node: GraphNode) -> Self {
        Self::Node(node)
    }
}

/// What [`Effects`] have added to a graph. A saved scene holds it, so that they are not added twice.
#[derive(Component, Clone, Default, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Component, Default)]
#[require(EffectsReporter)]
pub(in crate::scene) struct AppliedEffects {
    list: Vec<EffectItem>,
    /// The nodes that they became.
    names: Vec<String>,
    /// The output before them.
    input: Input,
    /// The number of layers, if they have a tone, which is added once for each.
    toned_layers: Option<usize>,
}

#[derive(Component, Default)]
pub(super) struct EffectsReporter(Reporter);

impl AppliedEffects {
    /// Takes their nodes out of a graph, and returns them.
    pub fn strip(&self, graph: &mut Graph) -> Vec<GraphNode> {
        let nodes = graph.nodes.extract_if(.., |node| self.names.contains(&node.name)).collect();
        for wire in graph.nodes.iter_mut().flat_map(|node| &mut node.inputs).chain([&mut graph.output]) {
            if matches!(wire, Input::Node(name) if self.names.contains(name)) {
                wire.clone_from(&self.input);
            }
        }
        nodes
    }

    /// Adds their nodes to an artwork, with the values of those that were [stripped](Self::strip) from it.
    pub fn append(
        &mut self,
        artwork: &mut Artwork,
        mut old: Vec<GraphNode>,
        variations: &Variations,
    ) -> Result<()> {
        let parse = |item: &EffectItem| match item {
            EffectItem::Text(text) => text.parse(),
            EffectItem::Node(node) => Ok(node.clone()),
        };
        let nodes: Vec<GraphNode> = self.list.iter().map(parse).collect::<Result<_>>()?;
        let has_tone = nodes
            .iter()
            .any(|node| variations.node(&node.kind).is_ok_and(|it| it.node_type() == NodeType::Tone));
        let (first, input) = (artwork.graph.nodes.len(), artwork.graph.output.clone());
        artwork.add_effects(nodes, variations)?;
        let added = &mut artwork.graph.nodes[first..];
        for node in added.iter_mut() {
            if let Some(index) = old.iter().position(|old| old.kind == node.kind) {
                let fresh = std::mem::replace(node, old.remove(index));
                (node.name, node.inputs) = (fresh.name, fresh.inputs);
            }
        }
        self.names = added.iter().map(|node| node.name.clone()).collect();
        (self.input, self.toned_layers) = (input, has_tone.then_some(artwork.flames.len()));
        Ok(())
    }
}

/// Effects that cannot be added leave the earlier ones in place, and are tried again.
pub(super) fn apply(
    mut commands: Commands,
    mut chains: Query<(Entity, Option<&Effects>, &mut EffectsReporter)>,
    mut writer: ArtworkWriter,
    variations: Res<Variations>,
) {
    for (entity, effects, mut reporter) in &mut chains {
        let wanted = effects.map_or(&[][..], |effects| &effects.list);
        let Ok(applied) = writer.effects.get(entity) else { continue };
        let is_same = applied.list == wanted;
        if is_same
            && applied.toned_layers.is_none_or(|layers| layers == writer.artworks().layers(entity).count())
        {
            reporter.0.check(Ok(()), entity, &mut commands);
            continue;
        }
        let Some(mut artwork) = writer.read(entity) else { continue };
        let old = Some(applied.strip(&mut artwork.graph)).filter(|_| is_same).unwrap_or_default();
        let mut new = AppliedEffects { list: wanted.to_vec(), ..default() };
        if reporter.0.check(new.append(&mut artwork, old, &variations), entity, &mut commands) {
            writer.write(entity, &artwork);
            writer.commands().entity(entity).try_insert(new);
        }
    }
}
