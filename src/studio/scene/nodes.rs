//! The nodes of the graph. Each is an entity, or one stage of an entity.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;

use bevy::camera::RenderTarget;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::system::SystemState;
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::graph::code::NodeCode;
use super::graph::{self, groups};
use super::signals;
use super::videos::{self, Footage};
use crate::studio::Scratch;
use crate::{
    Artwork, Artworks, Blend, Composition, Figure, Flame, Keyframes, Learn, Picture, Shape, Signals,
};

/// The refusal of a change to a node that has been deleted.
pub const GONE: &str = "That node is gone.";

/// The names are those of the file's layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Kind {
    Variation,
    Sampler,
    Splat,
    Paint,
    Composite,
    Loss,
    Optimizer,
    Picture,
    Camera,
    Morph,
    Output,
    Shape,
    Motif,
    /// Of a flame that is opened, counted through its generators and then its final ones.
    Generator(usize),
    /// By its place in the list of a composition or a morph.
    Signal(usize),
    /// A node of a composition's own graph, by its place there.
    Effect(usize),
    /// A group of effects, by its place in the composition's list.
    Group(usize),
    /// The layers of a composition that has effects, with nothing behind them.
    Flames,
    /// The output of such a composition's graph.
    Result,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub kind: Kind,
    pub entity: Entity,
}

impl Kind {
    pub fn of(self, entity: Entity) -> Node {
        Node { kind: self, entity }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Variation => "A function that bends the plane. Wire it to a sampler to blend it in.",
            Self::Sampler => "Plays the chaos game with a layer's generators. Double-click to see them.",
            Self::Generator(_) => {
                "One of the flame's maps (an xform). Wire it to those that may follow it (xaos)."
            }
            Self::Signal(_) => "A number that moves. Wire it to a node, and pick what it drives.",
            Self::Motif => {
                "Draws the flame many times over, through copies that are learned. Click it to pick another."
            }
            Self::Splat => "Counts the samples in each pixel.",
            Self::Paint => "Turns counts into colour and opacity. Wire it to a composite to make it a layer.",
            Self::Composite => "Lays layers over a background; later ones lie over earlier ones.",
            Self::Loss => "Compares the picture with a target, wherever the mask is bright.",
            Self::Optimizer => "While the loss is wired to it, the composition learns.",
            Self::Picture => "A picture or a video. Wire it to a loss, as its target or its mask.",
            Self::Camera => "What a camera draws. Wire it to a loss to chase it.",
            Self::Morph => "Moves through keyframes. Wire composites to it, or use the timeline.",
            Self::Shape => "A quaternion Julia set, which learns a mesh. Click it to see it from all sides.",
            Self::Effect(_) => "Makes, changes, blends or compares pictures.",
            Self::Group(_) => "Several nodes as one. Double-click to see them.",
            Self::Flames => "All layers, with nothing behind them.",
            Self::Result => "The composition's picture: what is wired to it, over the background.",
            Self::Output => "What is shown and exported, and at which size.",
        }
    }
}

/// On what the studio made. Opening a file replaces these, and leaves a game's entities alone.
#[derive(Component)]
pub struct Own;

/// On a node that stands for something in use, and goes when nothing uses it.
#[derive(Component, Clone)]
pub struct RemovedWhenUnused;

/// The order in which the studio met the entities.
#[derive(Component)]
pub struct Serial(pub u64);

/// Where the user has put this entity's nodes. The others are arranged by themselves.
#[derive(Component, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Places(pub BTreeMap<Kind, (f32, f32)>);

/// A picture node.
#[derive(Component, Clone)]
pub struct Source {
    pub image: Handle<Image>,
    pub path: Option<PathBuf>,
}

/// On a picture node that is a painted mask. Its image follows these levels.
#[derive(Component, Clone)]
pub struct Painted {
    pub size: UVec2,
    pub levels: Vec<u8>,
}

/// A variation node.
#[derive(Component, Clone)]
pub struct Formula {
    pub name: String,
    /// What was typed, while that does not compile.
    pub draft: Option<String>,
}

/// An output node.
#[derive(Component, Clone, PartialEq)]
pub struct Output {
    pub source: Option<Entity>,
    pub long_side: u32,
}

/// Lets [`artwork`] use a system's parameter on a shared world.
#[derive(Resource)]
struct ArtworkReader(Mutex<SystemState<Artworks<'static, 'static>>>);

/// Queries on a shared world need their components to be known.
pub fn register(world: &mut World) {
    world
        .register_bundle::<(Own, RemovedWhenUnused, Serial, Source, Painted, Formula, Output, Scratch, RenderTarget)>();
    world.register_bundle::<(Composition, Flame, Keyframes, Learn, Signals, Footage, Disabled, NodeCode)>();
    let reader = ArtworkReader(Mutex::new(SystemState::new(world)));
    world.insert_resource(reader);
}

/// Whether it is there, and has not been deleted.
pub fn exists(world: &World, entity: Entity) -> bool {
    world.get_entity(entity).is_ok_and(|entity| !entity.contains::<Disabled>())
}

pub fn has<C: Component>(world: &World, entity: Entity) -> bool {
    world.get::<C>(entity).is_some()
}

/// The scene's entities with this component, oldest first.
pub fn all<C: Component>(world: &World) -> Vec<Entity> {
    let query = world.try_query_filtered::<(Entity, Option<&Serial>), (With<C>, Without<Scratch>)>();
    let mut found: Vec<(Entity, Option<&Serial>)> =
        query.map(|mut query| query.iter(world).collect()).unwrap_or_default();
    found.sort_by_key(|(entity, serial)| (serial.map_or(u64::MAX, |serial| serial.0), entity.index_u32()));
    found.into_iter().map(|(entity, _)| entity).collect()
}

pub fn is_morph(world: &World, entity: Entity) -> bool {
    has::<Keyframes>(world, entity) || has::<Blend>(world, entity)
}

/// Those that are not morphs.
pub fn compositions(world: &World) -> Vec<Entity> {
    all::<Composition>(world).into_iter().filter(|&entity| !is_morph(world, entity)).collect()
}

pub fn morphs(world: &World) -> Vec<Entity> {
    all::<Composition>(world).into_iter().filter(|&entity| is_morph(world, entity)).collect()
}

pub fn layers(world: &World, composition: Entity) -> Vec<Entity> {
    let children = world.get::<Children>(composition).into_iter().flatten().copied();
    children.filter(|&child| has::<Flame>(world, child) && exists(world, child)).collect()
}

pub fn composition_of(world: &World, flame: Entity) -> Option<Entity> {
    world.get::<ChildOf>(flame).map(ChildOf::parent).filter(|&parent| has::<Composition>(world, parent))
}

/// The flames that are in no composition.
pub fn spare_flames(world: &World) -> Vec<Entity> {
    all::<Flame>(world).into_iter().filter(|&flame| composition_of(world, flame).is_none()).collect()
}

/// The layers of each composition in turn, and then the spare flames.
pub fn flames(world: &World) -> Vec<Entity> {
    let layers = compositions(world).into_iter().flat_map(|composition| layers(world, composition));
    layers.chain(spare_flames(world)).collect()
}

/// A layer of another family has no sampler and no splat: its one node paints.
pub fn figure(world: &World, flame: Entity) -> Option<&Figure> {
    world.get::<Flame>(flame)?.figure.as_ref()
}

/// A layer with copies has one more stage, between its sampler and its splat.
pub fn motif(world: &World, flame: Entity) -> Option<&Flame> {
    world.get::<Flame>(flame).filter(|flame| !flame.copies.is_empty())
}

pub fn artwork(world: &World, composition: Entity) -> Option<Artwork> {
    let mut reader = world.resource::<ArtworkReader>().0.lock().ok()?;
    reader.get(world).ok()?.get(composition)
}

/// The image that a picture, a camera, a composite or a morph gives.
pub fn image_of(world: &World, Node { kind, entity }: Node) -> Option<&Handle<Image>> {
    match kind {
        Kind::Picture => world.get::<Source>(entity).map(|source| &source.image),
        Kind::Camera => world.get::<RenderTarget>(entity)?.as_image(),
        Kind::Composite | Kind::Result | Kind::Morph => world.get::<Picture>(entity).map(Picture::image),
        _ => None,
    }
}

/// The node of a composition, which may be a morph.
pub fn picture_node(world: &World, entity: Entity) -> Node {
    if is_morph(world, entity) { Kind::Morph } else { Kind::Composite }.of(entity)
}

/// The node that gives a composition's finished picture.
pub fn result_node(world: &World, entity: Entity) -> Node {
    if graph::is_used(world, entity) { Kind::Result.of(entity) } else { picture_node(world, entity) }
}

/// The nodes of a composition's own graph, if it has one.
fn effect_nodes(world: &World, owner: Entity) -> impl Iterator<Item = Node> {
    let ends = graph::is_used(world, owner).then_some([Kind::Flames.of(owner), Kind::Result.of(owner)]);
    graph::effects(world, owner).chain(ends.into_iter().flatten())
}

/// The nodes that give an image.
fn providers(world: &World) -> impl Iterator<Item = Node> {
    let drawn = all::<Composition>(world).into_iter().map(|entity| picture_node(world, entity));
    let cameras = all::<RenderTarget>(world).into_iter().map(|entity| Kind::Camera.of(entity));
    let pictures = all::<Source>(world).into_iter().map(|entity| Kind::Picture.of(entity));
    drawn.chain(cameras).chain(pictures).filter(|&node| image_of(world, node).is_some())
}

pub fn provider(world: &World, image: &Handle<Image>) -> Option<Node> {
    providers(world).find(|&node| image_of(world, node) == Some(image))
}

/// A flame with more variations than this shows them only inside its generators.
const MOST_WIRED_VARIATIONS: usize = 4;

/// The variation nodes that are wired to a sampler. One that the user has added or moved always is.
pub fn wired_formulas(world: &World, flame: Entity) -> Vec<Entity> {
    let names = world.get::<Flame>(flame).map(Flame::variation_names).unwrap_or_default();
    let is_wired = |&entity: &Entity| {
        world.get::<Formula>(entity).is_some_and(|formula| names.contains(&formula.name.as_str()))
            && (names.len() <= MOST_WIRED_VARIATIONS || !has::<RemovedWhenUnused>(world, entity))
    };
    all::<Formula>(world).into_iter().filter(is_wired).collect()
}

fn signal_nodes(world: &World, owner: Entity) -> impl Iterator<Item = Node> {
    (0..signals::list(world, owner).len()).map(move |index| Kind::Signal(index).of(owner))
}

/// The nodes of a flame that is opened.
pub fn inside(world: &World, flame: Entity) -> Vec<Node> {
    let count = world.get::<Flame>(flame).map_or(0, |flame| flame.all_generators().count());
    let signals = composition_of(world, flame).into_iter().flat_map(|owner| signal_nodes(world, owner));
    signals.chain((0..count).map(|index| Kind::Generator(index).of(flame))).collect()
}

/// The nodes of the pipeline.
pub fn nodes(world: &World) -> Vec<Node> {
    let wired: Vec<Entity> =
        flames(world).into_iter().flat_map(|flame| wired_formulas(world, flame)).collect();
    let mut formulas = all::<Formula>(world);
    formulas.retain(|&formula| wired.contains(&formula) || !has::<RemovedWhenUnused>(world, formula));
    let each = |entities: Vec<Entity>, kinds: &'static [Kind]| {
        entities.into_iter().flat_map(move |entity| kinds.iter().map(move |kind| kind.of(entity)))
    };
    each(flames(world), &[Kind::Sampler, Kind::Motif, Kind::Splat, Kind::Paint])
        .filter(|node| node.kind != Kind::Motif || motif(world, node.entity).is_some())
        .filter(|node| node.kind == Kind::Paint || figure(world, node.entity).is_none())
        .chain(all::<Composition>(world).into_iter().flat_map(|owner| signal_nodes(world, owner)))
        .chain(each(formulas, &[Kind::Variation]))
        .chain(each(compositions(world), &[Kind::Composite, Kind::Loss, Kind::Optimizer]))
        .chain(compositions(world).into_iter().flat_map(|owner| effect_nodes(world, owner)))
        .chain(providers(world).filter(|node| node.kind != Kind::Composite))
        .chain(each(all::<Output>(world), &[Kind::Output]))
        .chain(each(all::<Shape>(world), &[Kind::Shape]))
        .collect()
}

/// A name that tells a node from the others.
pub fn title(world: &World, Node { kind, entity }: Node) -> String {
    let numbered = |among: Vec<Entity>, always: bool| match among.iter().position(|&other| other == entity) {
        Some(index) if always || among.len() > 1 => format!("{kind:?} {}", index + 1),
        _ => format!("{kind:?}"),
    };
    let name = || world.get::<Name>(entity).map(ToString::to_string);
    match kind {
        Kind::Variation => {
            world.get::<Formula>(entity).map(|formula| formula.name.clone()).unwrap_or_default()
        }
        Kind::Sampler | Kind::Splat | Kind::Paint => {
            let family = figure(world, entity).map(|figure| match figure {
                Figure::Curve(_) => "Curve",
                Figure::LSystem(_) => "L-system",
                Figure::Julia(_) => "Julia",
                _ => "Figure",
            });
            numbered(flames(world), true).replace("Paint", family.unwrap_or("Paint"))
        }
        Kind::Generator(index) => {
            match world.get::<Flame>(entity).and_then(|flame| index.checked_sub(flame.generators.len())) {
                None => format!("Generator {}", index + 1),
                Some(0) => "Final".into(),
                Some(further) => format!("Final {}", further + 1),
            }
        }
        Kind::Signal(index) => signals::list(world, entity).get(index).map(signals::name).unwrap_or_default(),
        Kind::Motif => {
            let title = numbered(flames(world), true);
            match motif(world, entity) {
                Some(flame) if flame.motif.is_auto() => format!("{title}: Auto"),
                Some(flame) if !flame.name.is_empty() => format!("{title}: {}", flame.name),
                _ => title,
            }
        }
        Kind::Composite => name().unwrap_or_else(|| numbered(compositions(world), false)),
        Kind::Loss | Kind::Optimizer | Kind::Flames | Kind::Result => numbered(compositions(world), false),
        Kind::Effect(_) => graph::get(world, kind.of(entity)).map(|it| it.name.clone()).unwrap_or_default(),
        Kind::Group(_) => groups::get(world, kind.of(entity)).map(|it| it.name.clone()).unwrap_or_default(),
        Kind::Morph => name().unwrap_or_else(|| numbered(morphs(world), false)),
        Kind::Output => numbered(all::<Output>(world), false),
        Kind::Shape => numbered(all::<Shape>(world), false),
        Kind::Camera => name().unwrap_or_else(|| "Camera".into()),
        Kind::Picture if has::<Painted>(world, entity) => "Painted mask".into(),
        Kind::Picture if let Some(index) = videos::camera(world, entity) => format!("camera:{index}"),
        Kind::Picture => {
            let source = world.get::<Source>(entity);
            let path =
                source.and_then(|source| source.path.as_deref().or(source.image.path().map(|at| at.path())));
            path.and_then(|path| path.file_name())
                .map_or("Picture".into(), |name| name.to_string_lossy().into())
        }
    }
}
