//! From node entities and their relationships to a [`Graph`].

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::{AllFlames, FirstInput, GraphOutput, LooseOutput, NodeComposition, SecondInput};
use crate::error::{FlameError, Result, excerpt};
use crate::model::{Artwork, Graph, GraphNode, Input, limits};
use crate::scene::Artworks;

/// Reads the relationships.
#[derive(SystemParam, Clone, Copy)]
pub(in crate::scene) struct Wiring<'w, 's> {
    inputs: Query<'w, 's, (Option<&'static FirstInput>, Option<&'static SecondInput>)>,
    outputs: Query<'w, 's, (Option<&'static GraphOutput>, Option<&'static LooseOutput>)>,
    /// Finds every entity that exists and is not disabled.
    sources: Query<'w, 's, Has<AllFlames>>,
    nested: Query<'w, 's, &'static NodeComposition>,
}

impl Wiring<'_, '_> {
    /// The entity whose composition a node shows.
    pub fn nested(&self, node: Entity) -> Option<Entity> {
        self.nested.get(node).ok().map(|nested| nested.0)
    }
}

/// The nodes' names, with a number after each that an earlier node has too.
pub(super) fn distinct_names(own: &[&str]) -> Vec<String> {
    let mut names: Vec<String> = Vec::with_capacity(own.len());
    for &wanted in own {
        let (mut name, mut number) = (wanted.to_owned(), 1);
        while names.contains(&name) || (number > 1 && own.contains(&name.as_str())) {
            number += 1;
            name = format!("{wanted}_{number}");
        }
        names.push(name);
    }
    names
}

/// One reading of a composition, and of those that its nodes show.
pub(in crate::scene) struct Reading<'a> {
    /// Is given each composition once it has been read, the innermost first.
    finish: &'a mut dyn FnMut(Entity, &mut Artwork),
    /// The compositions that are being read, the outermost first.
    trail: Vec<Entity>,
    nodes: u64,
    /// The first fault that an artwork cannot hold. The wire or the composition at fault is left out.
    pub wiring: Result<()>,
}

impl<'a> Reading<'a> {
    pub fn new(finish: &'a mut dyn FnMut(Entity, &mut Artwork)) -> Self {
        Self { finish, trail: Vec::new(), nodes: 0, wiring: Ok(()) }
    }

    pub fn artwork(&mut self, entity: Entity, from: &Artworks) -> Option<Artwork> {
        let layers = from.layers(entity).map(|(_, flame)| (*flame).clone());
        let mut artwork = Artwork::new(from.composition(entity)?.clone(), layers);
        artwork.graph = self.graph(entity, from);
        (self.finish)(entity, &mut artwork);
        Some(artwork)
    }

    pub fn graph(&mut self, entity: Entity, from: &Artworks) -> Graph {
        let (entities, mut nodes): (Vec<Entity>, Vec<GraphNode>) =
            from.nodes(entity).map(|(entity, node)| (entity, (*node).clone())).unzip();
        let names = distinct_names(&nodes.iter().map(|node| node.name.as_str()).collect::<Vec<_>>());
        self.nodes += nodes.len() as u64;
        let wire = |source: Entity| match from.wiring.sources.get(source) {
            Err(_) => Ok(Input::Nothing),
            Ok(_) if source == entity => Ok(Input::Composite),
            Ok(true) if from.children(entity).contains(&source) => Ok(Input::Flames),
            Ok(_) => (entities.iter().position(|&node| node == source))
                .map(|index| Input::node(&names[index]))
                .or_else(|| from.layers(entity).position(|(layer, _)| layer == source).map(Input::Layer))
                .ok_or_else(|| {
                    format!(
                        "it is wired to {source}, which is no node or flame of this composition; \
                         to show another composition, use a `NodeComposition`"
                    )
                }),
        };
        for ((node, &own), name) in nodes.iter_mut().zip(&entities).zip(&names) {
            node.name.clone_from(name);
            let place = || format!("node `{}`", excerpt(name));
            let (first, second) = from.wiring.inputs.get(own).unwrap_or_default();
            for (index, source) in [first.map(|it| it.0), second.map(|it| it.0)].into_iter().enumerate() {
                if let Some(source) = source {
                    node.set_input(index, self.accept(wire(source), place));
                }
            }
            if let Some(shown) = from.wiring.nested(own) {
                self.trail.push(entity);
                let nested = self.nested(shown, from);
                node.composition = self.accept(nested, place).map(Box::new);
                self.trail.pop();
            }
        }
        let output = match from.wiring.outputs.get(entity).unwrap_or_default() {
            (Some(output), _) => self.accept(wire(output.0), || "the output".into()),
            (None, loose) => loose.map_or(Input::Composite, |loose| loose.0.clone()),
        };
        Graph::new(nodes, output)
    }

    /// There is none while its file is on its way. The limits are checked as it goes, since they bound the work.
    fn nested(&mut self, shown: Entity, from: &Artworks) -> Result<Option<Artwork>, String> {
        if self.trail.contains(&shown) {
            return Err(format!("it shows {shown}, which would then show itself; use a `feedback` node"));
        }
        limits::check("the nesting of compositions", self.trail.len() as u64, limits::NESTED_COMPOSITIONS)
            .and(limits::check("the number of nodes", self.nodes, limits::NODES))
            .map_err(|error| error.to_string())?;
        Ok(self.artwork(shown, from))
    }

    fn accept<T: Default>(&mut self, part: Result<T, String>, place: impl Fn() -> String) -> T {
        part.unwrap_or_else(|cause| {
            if self.wiring.is_ok() {
                self.wiring = Err(FlameError::Invalid(format!("{}: {cause}", place())));
            }
            T::default()
        })
    }
}
