//! What the panels are about.

use bevy::prelude::*;

use super::nodes::{self, Kind, Node, Output};
use super::{graph, learners, signals};
use crate::Flame;

#[derive(Resource, Clone, Copy, Default)]
pub struct Selection {
    /// The node that was last clicked.
    pub node: Option<Node>,
    pub composition: Option<Entity>,
    /// A morph that the canvas shows in place of the composition.
    pub morph: Option<Entity>,
    /// The morph on the timeline, when none is shown.
    pub last_morph: Option<Entity>,
    pub flame: Option<Entity>,
    /// Counted through the flame's generators, and then its final one.
    pub generator: Option<usize>,
    pub formula: Option<Entity>,
    /// Whether the canvas shows the flame alone, and the generator alone. The scene stays as it is.
    pub solo_flame: bool,
    pub solo_generator: bool,
}

impl Selection {
    /// The composition or the morph on the canvas.
    pub fn shown(&self) -> Option<Entity> {
        self.morph.or(self.composition)
    }

    /// The shape that takes the place of the canvas.
    pub fn shape(&self) -> Option<Entity> {
        self.node.filter(|node| node.kind == Kind::Shape).map(|node| node.entity)
    }

    /// The composition, if it has a target.
    pub fn learner(&self, world: &World) -> Option<Entity> {
        self.composition.filter(|&entity| learners::target(world, entity).is_some())
    }

    /// Whether the flame is in no composition.
    pub fn is_spare(&self, world: &World) -> bool {
        self.flame.is_some_and(|flame| nodes::composition_of(world, flame).is_none())
    }

    /// Lets go of what is gone, and picks something where there is nothing.
    pub fn mend(&mut self, world: &World) {
        let (compositions, flames) = (nodes::compositions(world), nodes::flames(world));
        self.node.take_if(|node| !nodes::exists(world, node.entity));
        self.node.take_if(|node| node.kind == Kind::Motif && nodes::motif(world, node.entity).is_none());
        self.node.take_if(
            |node| matches!(node.kind, Kind::Signal(at) if at >= signals::list(world, node.entity).len()),
        );
        self.node.take_if(|&mut node| match node.kind {
            Kind::Effect(_) | Kind::Group(_) => graph::groups::members(world, node).is_empty(),
            Kind::Flames | Kind::Result => !graph::is_used(world, node.entity),
            _ => false,
        });
        self.morph.take_if(|&mut morph| !nodes::exists(world, morph));
        self.last_morph = self.morph.or(self.last_morph).filter(|&morph| nodes::exists(world, morph));
        self.formula.take_if(|&mut formula| !nodes::exists(world, formula));
        self.composition =
            self.composition.filter(|entity| compositions.contains(entity)).or(compositions.first().copied());
        let is_here = |&flame: &Entity| {
            flames.contains(&flame)
                && nodes::composition_of(world, flame).is_none_or(|its| Some(its) == self.composition)
        };
        if !self.flame.as_ref().is_some_and(is_here) {
            self.flame = self.composition.and_then(|entity| nodes::layers(world, entity).first().copied());
            self.generator = None;
        }
        let flame = self.flame.and_then(|flame| world.get::<Flame>(flame));
        self.generator
            .take_if(|&mut index| flame.is_none_or(|flame| index >= flame.all_generators().count()));
    }
}

pub fn get(world: &World) -> Selection {
    *world.resource()
}

pub fn select(world: &mut World, node: Node) {
    let (mut new, entity) = (get(world), node.entity);
    let shown = match node.kind {
        Kind::Sampler | Kind::Motif | Kind::Splat | Kind::Paint => {
            new.generator.take_if(|_| new.flame != Some(entity));
            (new.flame, new.morph) = (Some(entity), None);
            nodes::composition_of(world, entity)
        }
        Kind::Generator(index) => {
            (new.flame, new.generator, new.morph) = (Some(entity), Some(index), None);
            nodes::composition_of(world, entity)
        }
        Kind::Composite | Kind::Loss | Kind::Optimizer | Kind::Morph | Kind::Signal(_) => Some(entity),
        Kind::Effect(_) | Kind::Group(_) | Kind::Flames | Kind::Result => Some(entity),
        Kind::Output => world.get::<Output>(entity).and_then(|output| output.source),
        Kind::Variation => {
            new.formula = Some(entity);
            None
        }
        Kind::Picture | Kind::Camera | Kind::Shape => None,
    };
    match shown {
        Some(morph) if nodes::is_morph(world, morph) => new.morph = Some(morph),
        Some(composition) => (new.composition, new.morph) = (Some(composition), None),
        None => {}
    }
    new.node = Some(node);
    new.mend(world);
    *world.resource_mut() = new;
}
