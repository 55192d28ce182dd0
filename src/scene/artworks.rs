//! Between an [`Artwork`] and its entities.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::graph::{AppliedEffects, NodeImage, Reading, SetGraph, Wiring, update_node};
use crate::error::Result;
use crate::in_bevy::Signals;
use crate::model::{Artwork, Composition, Flame, Graph, GraphNode};
use crate::variation::Variations;

/// Reads a composition with its flames, graph and signals as one value, to save it for example.
#[derive(SystemParam)]
pub struct Artworks<'w, 's> {
    compositions: Query<'w, 's, Ref<'static, Composition>>,
    flames: Query<'w, 's, (Entity, Ref<'static, Flame>)>,
    nodes: Query<'w, 's, (Entity, Ref<'static, GraphNode>)>,
    children: Query<'w, 's, Ref<'static, Children>>,
    signals: Query<'w, 's, &'static Signals>,
    pub(super) wiring: Wiring<'w, 's>,
}

impl Artworks<'_, '_> {
    /// A copy of the composition on this entity, if it has one.
    ///
    /// Its nodes are in the order of the children. Of two with one name, the second gets a number, as in `glow_2`.
    /// A wire from outside the composition is left out, and so is a composition that would show itself.
    pub fn get(&self, entity: Entity) -> Option<Artwork> {
        let add_signals = |entity, artwork: &mut Artwork| {
            artwork.signals =
                self.signals.get(entity).map(|signals| signals.list.clone()).unwrap_or_default();
        };
        self.read(entity, add_signals).map(|(artwork, _)| artwork)
    }

    /// The artwork without its signals, and whether anything in its wiring had to be left out. `finish` may change it,
    /// and each composition that its nodes show.
    pub(super) fn read(
        &self,
        entity: Entity,
        mut finish: impl FnMut(Entity, &mut Artwork),
    ) -> Option<(Artwork, Result<()>)> {
        let mut reading = Reading::new(&mut finish);
        Some((reading.artwork(entity, self)?, reading.wiring))
    }

    fn graph(&self, entity: Entity) -> Graph {
        Reading::new(&mut |_, _| {}).graph(entity, self)
    }

    pub(super) fn composition(&self, entity: Entity) -> Option<&Composition> {
        self.compositions.get(entity).ok().map(Ref::into_inner)
    }

    pub(super) fn size(&self, entity: Entity) -> Option<UVec2> {
        self.composition(entity).map(|composition| composition.size)
    }

    pub(super) fn background(&self, entity: Entity) -> Srgba {
        self.composition(entity).map_or(Srgba::BLACK, |composition| composition.background)
    }

    pub(super) fn children(&self, entity: Entity) -> &[Entity] {
        self.children.get(entity).map_or(&[][..], |children| children.into_inner())
    }

    pub(super) fn layers(&self, entity: Entity) -> impl Iterator<Item = (Entity, Ref<'_, Flame>)> {
        self.flames.iter_many(self.children(entity))
    }

    pub(super) fn nodes(&self, entity: Entity) -> impl Iterator<Item = (Entity, Ref<'_, GraphNode>)> {
        self.nodes.iter_many(self.children(entity))
    }

    /// Whether anything was written since this system last ran, and read `last`. `is_moved` is asked about the
    /// composition, and about each that its nodes show.
    pub(super) fn is_touched(
        &self,
        entity: Entity,
        last: &Artwork,
        is_moved: &mut dyn FnMut(Entity) -> bool,
    ) -> bool {
        // A change of a wire counts as one of the composition.
        self.compositions.get(entity).ok().is_none_or(|composition| composition.is_changed())
            || self.children.get(entity).is_ok_and(|children| children.is_changed())
            || self.layers(entity).any(|(_, flame)| flame.is_changed())
            || self.layers(entity).count() != last.flames.len()
            || self.nodes(entity).count() != last.graph.nodes.len()
            || is_moved(entity)
            || self.nodes(entity).zip(&last.graph.nodes).any(|((own, node), last)| {
                node.is_changed()
                    || self.wiring.nested(own).is_some_and(|shown| {
                        last.composition.as_ref().is_none_or(|last| self.is_touched(shown, last, is_moved))
                    })
            })
    }
}

/// Writes a value into a composition, its flames and its nodes, which keep their entities. Signals are neither read
/// nor written.
#[derive(SystemParam)]
pub(super) struct ArtworkWriter<'w, 's> {
    commands: Commands<'w, 's>,
    compositions: Query<'w, 's, Mut<'static, Composition>>,
    flames: Query<'w, 's, (Entity, Mut<'static, Flame>)>,
    nodes: Query<'w, 's, (Entity, Mut<'static, GraphNode>)>,
    children: Query<'w, 's, Ref<'static, Children>>,
    signals: Query<'w, 's, &'static Signals>,
    wiring: Wiring<'w, 's>,
    images: Query<'w, 's, (), With<NodeImage>>,
    pub effects: Query<'w, 's, &'static mut AppliedEffects>,
}

impl<'w, 's> ArtworkWriter<'w, 's> {
    /// For commands that must come after what was written.
    pub fn commands(&mut self) -> &mut Commands<'w, 's> {
        &mut self.commands
    }

    pub fn artworks(&self) -> Artworks<'_, 's> {
        Artworks {
            compositions: self.compositions.as_readonly(),
            flames: self.flames.as_readonly(),
            nodes: self.nodes.as_readonly(),
            children: self.children,
            signals: self.signals,
            wiring: self.wiring,
        }
    }

    pub fn read(&self, entity: Entity) -> Option<Artwork> {
        self.artworks().read(entity, |_, _| {}).map(|(artwork, _)| artwork)
    }

    /// Writes all of an artwork that was read from this entity, and has since been changed.
    pub fn write(&mut self, entity: Entity, artwork: &Artwork) {
        let has_other_layers = self.write_layers(entity, artwork);
        self.write_graph(entity, &artwork.graph, has_other_layers);
    }

    /// Writes an artwork of a file or a morph, which knows nothing of the nodes and the effects that the app has added.
    /// Its last version had the graph `old`. With `keeps_edits`, only what differs from that is written to the nodes.
    pub fn load(
        &mut self,
        entity: Entity,
        new: &Artwork,
        old: &Graph,
        keeps_edits: bool,
        variations: &Variations,
    ) {
        let has_other_layers = self.write_layers(entity, new);
        if old.is_empty() && new.graph.is_empty() {
            return;
        }
        let mut graph = self.artworks().graph(entity);
        let effects = self.effects.get_mut(entity).ok().map(|effects| (effects.strip(&mut graph), effects));
        super::merge::merge_graph(&mut graph, old, &new.graph, keeps_edits);
        if let Some((nodes, mut effects)) = effects {
            let mut whole = new.clone().with_graph(graph);
            if effects.append(&mut whole, nodes, variations).is_err() {
                // They now count as not yet added, so their own system reports why.
                *effects = default();
            }
            graph = whole.graph;
        }
        self.write_graph(entity, &graph, has_other_layers);
    }

    /// Returns whether the number of layers changes.
    fn write_layers(&mut self, entity: Entity, artwork: &Artwork) -> bool {
        match self.compositions.get_mut(entity) {
            Ok(mut composition) => drop(composition.set_if_neq(artwork.composition.clone())),
            Err(_) => drop(self.commands.entity(entity).try_insert(artwork.composition.clone())),
        }
        let layers: Vec<Entity> = self.artworks().layers(entity).map(|(layer, _)| layer).collect();
        for (index, new) in artwork.flames.iter().enumerate() {
            match layers.get(index).and_then(|&layer| self.flames.get_mut(layer).ok()) {
                Some((_, mut flame)) if *flame != *new => flame.clone_from(new),
                Some(_) => {}
                None => {
                    // The composition may be gone by the time that this runs.
                    let new = new.clone();
                    let add = |mut parent: EntityWorldMut| _ = parent.with_child(new);
                    self.commands.entity(entity).queue_silenced(add);
                }
            }
        }
        let surplus = layers.iter().skip(artwork.flames.len());
        surplus.for_each(|&layer| self.commands.entity(layer).try_despawn());
        layers.len() != artwork.flames.len()
    }

    /// If only values differ, no wire and no entity is touched.
    fn write_graph(&mut self, entity: Entity, graph: &Graph, has_other_layers: bool) {
        let old = self.artworks().graph(entity);
        if old.is_empty() && graph.is_empty() {
            return;
        }
        let is_alike = |(old, new): (&GraphNode, &GraphNode)| {
            (&old.name, &old.kind) == (&new.name, &new.kind)
                && (0..2).all(|at| old.input(at) == new.input(at))
        };
        let is_wired_alike = old.output == graph.output
            && old.nodes.len() == graph.nodes.len()
            && old.nodes.iter().zip(&graph.nodes).all(is_alike);
        if has_other_layers || !is_wired_alike {
            self.commands.entity(entity).queue_silenced(SetGraph::new(graph.clone()));
            return;
        }
        let entities: Vec<Entity> = self.artworks().nodes(entity).map(|(own, _)| own).collect();
        for (own, new) in entities.into_iter().zip(&graph.nodes) {
            if let Ok((_, node)) = self.nodes.get_mut(own) {
                update_node(node, new, self.images.contains(own), self.wiring.nested(own).is_some());
            }
        }
    }
}
