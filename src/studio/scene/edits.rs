//! Adding, changing, duplicating and deleting. Each change is recorded for undo.

use bevy::ecs::component::Mutable;
use bevy::prelude::*;

use super::graph::{self, fragments, groups};
use super::learners::{Idle, Starter};
use super::nodes::{self, Formula, Kind, Node, Output, RemovedWhenUnused};
use super::selection::{self, Selection};
use super::wires::{self, Wire};
use super::{history, learners, morphs, motifs, shapes, signals, variants};
use crate::studio::notices::{Outcome, tell};
use crate::{
    Artwork, FeedsFirst, FeedsSecond, Flame, Keyframes, OutputOf, Picture, PictureMode, Shape, Signals,
    Variation, Variations, limits,
};

pub const OUTPUT_SIDE: u32 = 1920;
/// The weight with which a variation joins a blend: enough to see, and not enough to lose the shape.
const JOINING_WEIGHT: f32 = 0.25;

/// Changes a component. It is a step of the history only if the value differs.
pub fn change<C: Component<Mutability = Mutable> + Clone + PartialEq>(
    world: &mut World,
    entity: Entity,
    label: &str,
    change: impl FnOnce(&mut C),
) {
    let Some(mut new) = world.get::<C>(entity).cloned() else { return };
    change(&mut new);
    if world.get(entity) != Some(&new) {
        history::touch(world, entity, label);
        world.get_mut(entity).into_iter().for_each(|mut old: Mut<C>| *old = new.clone());
    }
}

/// A copy of a layer's flame, to change and give to [`set_flame`].
pub fn get_flame(world: &World, entity: Entity) -> Outcome<Flame> {
    Ok(world.get::<Flame>(entity).ok_or("The layer is gone.")?.clone())
}

/// Replaces a flame, unless the new one could not be drawn.
pub fn set_flame(world: &mut World, entity: Entity, new: Flame, label: &str) -> Outcome {
    if world.get(entity) != Some(&new) {
        variants::alone(&new, None).validate()?;
        change(world, entity, label, |flame| *flame = new);
    }
    Ok(())
}

pub fn check_layer_count(count: usize) -> Outcome {
    if count as u64 > limits::LAYERS {
        return Err(format!("A composition has at most {} layers.", limits::LAYERS).into());
    }
    Ok(())
}

/// Makes these flames, and no others, the layers. Other children stay.
pub fn set_layers(world: &mut World, composition: Entity, layers: &[Entity]) {
    let layers: Vec<Entity> =
        layers.iter().copied().filter(|&layer| world.get_entity(layer).is_ok()).collect();
    let children = world.get::<Children>(composition).into_iter().flatten().copied();
    let old: Vec<Entity> = children.filter(|&child| nodes::has::<Flame>(world, child)).collect();
    if old != layers && world.get_entity(composition).is_ok() {
        old.iter().chain(&layers).for_each(|&layer| _ = world.entity_mut(layer).remove::<ChildOf>());
        world.entity_mut(composition).add_children(&layers);
        // A layer that comes or goes leaves the graph that it was wired into.
        for &layer in old.iter().chain(&layers).filter(|layer| old.contains(layer) != layers.contains(layer))
        {
            world.entity_mut(layer).remove::<(FeedsFirst, FeedsSecond, OutputOf)>();
        }
        signals::follow_layers(world, composition, &old, &layers);
    }
}

/// Makes a composition hold this artwork. Its layers keep their entities.
pub fn replace(world: &mut World, entity: Entity, artwork: Artwork, label: &str) {
    history::touch_whole(world, entity, label);
    let mut layers = nodes::layers(world, entity);
    let surplus = layers.split_off(artwork.flames.len().min(layers.len()));
    for (index, flame) in artwork.flames.into_iter().enumerate() {
        match layers.get(index) {
            Some(&layer) => _ = world.entity_mut(layer).insert(flame),
            None => layers.push(history::spawn(world, flame, label)),
        }
    }
    set_layers(world, entity, &layers);
    surplus.into_iter().for_each(|layer| history::delete(world, layer, label));
    world.entity_mut(entity).insert(artwork.composition);
    signals::set(world, entity, artwork.signals);
    graph::set(world, entity, artwork.graph);
}

/// The canvas draws it at its own size, so its picture is off until something learns from it.
pub fn add_composition(world: &mut World, artwork: Artwork) -> Entity {
    const LABEL: &str = "adding a composition";
    let entity = history::spawn(world, (artwork.composition.clone(), Picture::new(PictureMode::Off)), LABEL);
    replace(world, entity, artwork, LABEL);
    entity
}

fn add_starter(world: &mut World, artwork: Artwork) -> Entity {
    let entity = add_composition(world, artwork);
    world.entity_mut(entity).insert(Starter).id()
}

/// Puts a random or a bred flame in the selected composition, which keeps its signals and its graph.
pub fn take_starter(world: &mut World, mut artwork: Artwork) {
    let Some(entity) = selection::get(world).composition else {
        add_starter(world, artwork);
        return;
    };
    artwork.signals = signals::list(world, entity).to_vec();
    artwork.graph = graph::read(world, entity);
    replace(world, entity, artwork, "taking a flame");
    learners::stop(world, entity);
    world.entity_mut(entity).insert(Starter);
}

/// Adds a flame to the selected composition, over the layer `below` or else on top.
pub fn add_layer(world: &mut World, flame: Flame, below: Option<Entity>) -> Outcome<Entity> {
    let composition = selection::get(world).composition;
    let layers = composition.map(|entity| nodes::layers(world, entity)).unwrap_or_default();
    let layer = history::spawn(world, flame, "adding a layer");
    if let Some(composition) = composition {
        let input = layers.iter().position(|&layer| Some(layer) == below).map_or(layers.len(), |at| at + 1);
        wires::connect_layer(world, layer, composition, input)?;
    }
    Ok(layer)
}

/// Adds a node that needs no file or name, and selects it.
pub fn add(world: &mut World, kind: Kind) -> Outcome<Node> {
    let chosen = selection::get(world);
    let entity = match kind {
        Kind::Sampler => add_layer(world, variants::random()?.flames.pop().unwrap_or_default(), None)?,
        Kind::Motif => motifs::add(world)?,
        Kind::Morph => {
            let key = chosen.composition.and_then(|entity| morphs::live(world, entity));
            let key = key.ok_or("A morph needs a composition as its first keyframe.")?;
            history::spawn(world, morphs::bundle([key]), "adding a morph")
        }
        Kind::Shape => shapes::add(world, Shape::default()),
        Kind::Output => history::spawn(
            world,
            Output { source: chosen.shown(), long_side: OUTPUT_SIDE },
            "adding an output",
        ),
        _ => add_starter(world, variants::random()?),
    };
    selection::select(world, kind.of(entity));
    Ok(kind.of(entity))
}

/// Adds a picture node, and wires it to an input of the selected composition's loss.
pub fn add_picture(world: &mut World, source: impl Bundle, input: usize) -> Outcome<Entity> {
    let entity = history::spawn(world, source, "choosing a picture");
    let composition = selection::get(world).composition;
    let composition = composition.unwrap_or_else(|| add_starter(world, variants::welcome()));
    wires::connect(world, Wire { from: Kind::Picture.of(entity), to: Kind::Loss.of(composition), input })?;
    Ok(entity)
}

/// The node of a variation.
pub fn formula(world: &World, name: &str) -> Option<Entity> {
    let is_it = |&entity: &Entity| world.get::<Formula>(entity).is_some_and(|formula| formula.name == name);
    nodes::all::<Formula>(world).into_iter().find(is_it)
}

/// The node of a variation, which then stays although nothing uses it.
pub fn keep_formula(world: &mut World, name: &str, label: &str) -> Entity {
    let entity = formula(world, name)
        .unwrap_or_else(|| history::spawn(world, Formula { name: name.into(), draft: None }, label));
    history::touch(world, entity, label);
    world.entity_mut(entity).remove::<RemovedWhenUnused>();
    entity
}

/// Adds a variation to a blend, unless it is there.
pub fn join(blend: &mut Vec<Variation>, name: &str) {
    if blend.iter().all(|used| used.name != name) {
        blend.push(Variation::new(name, if blend.is_empty() { 1.0 } else { JOINING_WEIGHT }));
    }
}

/// Blends a variation into the selected generator of a flame, or into all if it has none.
pub fn blend_in(world: &mut World, flame: Entity, name: &str) -> Outcome {
    world.resource::<Variations>().get(name)?;
    let chosen = selection::get(world);
    let one = chosen.generator.filter(|_| chosen.flame == Some(flame));
    change(world, flame, "blending a variation", |flame: &mut Flame| {
        let range = one.map_or(0..flame.generators.len(), |index| index..index + 1);
        flame
            .all_generators_mut()
            .take(range.end)
            .skip(range.start)
            .for_each(|one| join(&mut one.variations, name));
    });
    let place = one.map_or("every generator".into(), |index| format!("generator {}", index + 1));
    tell(
        world,
        format!("{name} is blended into {place} of {}.", nodes::title(world, Kind::Sampler.of(flame))),
    );
    Ok(())
}

/// A change to a flame's list of generators.
#[derive(Clone, Copy, PartialEq)]
pub enum Shuffle {
    Duplicate,
    Delete,
    Earlier,
    Later,
}

/// Acts on the selected generator, and moves the selection with it.
pub fn shuffle(world: &mut World, how: Shuffle) -> Outcome {
    let chosen = selection::get(world);
    let (entity, index) = chosen.flame.zip(chosen.generator).ok_or("No generator is selected.")?;
    shuffle_one(world, entity, index, how)
}

fn shuffle_one(world: &mut World, entity: Entity, index: usize, how: Shuffle) -> Outcome {
    let mut flame = get_flame(world, entity)?;
    let mut order: Vec<usize> = (0..flame.generators.len()).collect();
    let is_final = index >= order.len();
    let (label, next) = match how {
        Shuffle::Delete => {
            if is_final {
                let mut finals: Vec<_> = flame.final_generator.take().into_iter().collect();
                finals.append(&mut flame.further_finals);
                let mut left = (order.len()..).zip(finals).filter(|(at, _)| *at != index).map(|(_, one)| one);
                flame.final_generator = left.next();
                flame.further_finals = left.collect();
            }
            order.retain(|&other| other != index);
            ("deleting a generator", order.len().checked_sub(1).map(|last| index.min(last)))
        }
        _ if is_final => return Err("A final generator cannot be moved or duplicated.".into()),
        Shuffle::Duplicate => {
            order.insert(index, index);
            ("duplicating a generator", Some(index + 1))
        }
        Shuffle::Earlier | Shuffle::Later => {
            let other = if how == Shuffle::Later {
                (index + 1).min(order.len() - 1)
            } else {
                index.saturating_sub(1)
            };
            order.swap(index, other);
            ("moving a generator", Some(other))
        }
    };
    flame.rearrange(order.iter().copied());
    set_flame(world, entity, flame, label)?;
    signals::follow_generators(world, entity, &order, label);
    let mut chosen = world.resource_mut::<Selection>();
    chosen.generator = next;
    if chosen.node.is_some_and(|node| matches!(node.kind, Kind::Generator(_))) {
        chosen.node = next.map(|index| Kind::Generator(index).of(entity));
    }
    Ok(())
}

pub fn duplicate(world: &mut World, Node { kind, entity }: Node) -> Outcome {
    const LABEL: &str = "duplicating";
    match kind {
        Kind::Generator(index) => return shuffle_one(world, entity, index, Shuffle::Duplicate),
        Kind::Signal(index) => return signals::duplicate(world, entity, index),
        Kind::Effect(_) | Kind::Group(_) => return duplicate_effects(world, entity, &[kind.of(entity)]),
        _ => {}
    }
    let copy = if let Some(flame) = world.get::<Flame>(entity).cloned() {
        let count = nodes::composition_of(world, entity).map_or(0, |its| nodes::layers(world, its).len());
        check_layer_count(count + 1)?;
        add_layer(world, flame, Some(entity))?
    } else if let Some(keyframes) = world.get::<Keyframes>(entity).cloned() {
        let signals = Signals::new(signals::list(world, entity).to_vec());
        history::spawn(world, (keyframes, Picture::new(PictureMode::Off), signals), LABEL)
    } else if let Some(shape) = world.get::<Shape>(entity).cloned() {
        shapes::add(world, shape)
    } else if let Some(output) = world.get::<Output>(entity).cloned() {
        history::spawn(world, output, LABEL)
    } else {
        let artwork = nodes::artwork(world, entity).ok_or("One such node serves any number of wires.")?;
        let (settings, copy) = (learners::settings(world, entity), add_composition(world, artwork));
        let own_groups = groups::NodeGroups(groups::list(world, entity).to_vec());
        world.entity_mut(copy).insert((Idle(settings), own_groups));
        for effect in graph::effects(world, entity).collect::<Vec<_>>() {
            let feed = graph::feeds::get(world, effect);
            graph::feeds::set(world, effect.kind.of(copy), feed);
        }
        copy
    };
    selection::select(world, kind.of(copy));
    Ok(())
}

/// Copies effects and groups of one composition, and selects a copy. That of one group is a group too.
pub fn duplicate_effects(world: &mut World, owner: Entity, chosen: &[Node]) -> Outcome {
    let group = if let [node] = chosen { groups::get(world, *node).cloned() } else { None };
    let names = graph::names(world, chosen);
    let copies = fragments::duplicate(world, owner, &names)?;
    if let Some(group) = group {
        groups::create(world, owner, &group.name, copies);
    } else if let Some(copy) = copies.last().and_then(|name| graph::named(world, owner, name)) {
        selection::select(world, copy);
    }
    Ok(())
}

/// Deletes a node, with its entity's other nodes and its wires. A composite takes its layers along.
/// A motif alone leaves its layer, as a plain flame.
pub fn delete(world: &mut World, node: Node) -> Outcome {
    const LABEL: &str = "deleting";
    match node.kind {
        Kind::Motif => return motifs::remove(world, node.entity),
        Kind::Generator(index) => return shuffle_one(world, node.entity, index, Shuffle::Delete),
        Kind::Signal(index) => {
            signals::remove(world, node.entity, index);
            return Ok(());
        }
        Kind::Effect(_) | Kind::Group(_) => {
            let names = graph::names(world, &[node]);
            return fragments::remove(world, node.entity, &names);
        }
        Kind::Flames | Kind::Result => {
            return Err("This node goes with its composition's last effect.".into());
        }
        Kind::Camera => return Err("A camera belongs to the game.".into()),
        Kind::Loss | Kind::Optimizer => {
            return Err("This node belongs to its composite; unplug it instead.".into());
        }
        Kind::Composite if nodes::compositions(world).len() == 1 => {
            return Err("The last composition cannot be deleted.".into());
        }
        _ => {}
    }
    history::touch(world, node.entity, LABEL);
    let leaves = |wire: &Wire| wire.from.entity == node.entity && wire.to.entity != node.entity;
    for wire in wires::wires(world, &nodes::nodes(world)).into_iter().filter(leaves) {
        // The one refusal is for a morph's last keyframe, which then stays as a still.
        let _ = wires::disconnect(world, wire);
    }
    learners::stop(world, node.entity);
    let layers = if node.kind == Kind::Composite { nodes::layers(world, node.entity) } else { Vec::new() };
    layers.into_iter().chain([node.entity]).for_each(|entity| history::delete(world, entity, LABEL));
    Ok(())
}
