//! The signals of compositions and morphs. Each is a node, and its targets are its wires.

use bevy::prelude::*;

use super::nodes::{self, Kind, Node, Places};
use super::{graph, history, selection, signal_wires};
use crate::studio::notices::Outcome;
use crate::{Artwork, Flame, Signal, SignalMode, SignalSource, SignalTarget, SignalValues, Signals, limits};

/// A wire from a signal that has been dropped on a node, until the user says which of its numbers is meant.
#[derive(Resource, Default)]
pub struct Wiring(pub Option<OpenWire>);

#[derive(Clone, Copy)]
pub struct OpenWire {
    pub owner: Entity,
    pub index: usize,
    pub to: Node,
}

pub fn is_wiring(world: &World) -> bool {
    world.resource::<Wiring>().0.is_some()
}

pub fn list(world: &World, owner: Entity) -> &[Signal] {
    world.get::<Signals>(owner).map_or(&[], |signals| &signals.list)
}

pub fn name(signal: &Signal) -> String {
    if signal.name.is_empty() { signal.source.name().into() } else { signal.name.clone() }
}

/// Outside the history.
pub fn set(world: &mut World, owner: Entity, new: Vec<Signal>) {
    if list(world, owner) != new
        && let Ok(mut owner) = world.get_entity_mut(owner)
    {
        owner.insert(Signals::new(new));
    }
}

/// It is a step of the history only if something differs.
pub fn change(world: &mut World, owner: Entity, label: &str, change: impl FnOnce(&mut Vec<Signal>)) {
    let mut new = list(world, owner).to_vec();
    change(&mut new);
    if list(world, owner) != new {
        history::touch(world, owner, label);
        set(world, owner, new);
    }
}

/// The artwork as its signals make it at the moment.
pub fn driven(world: &World, owner: Entity) -> Option<Artwork> {
    let mut artwork = nodes::artwork(world, owner)?;
    SignalValues::apply(world.entity(owner), &mut artwork, world.resource());
    Some(artwork)
}

fn push(world: &mut World, owner: Entity, signal: Signal, label: &str) -> Outcome<usize> {
    let index = list(world, owner).len();
    if index as u64 >= limits::SIGNALS {
        return Err(format!("A composition has at most {} signals.", limits::SIGNALS).into());
    }
    change(world, owner, label, |signals| signals.push(signal));
    Ok(index)
}

/// Adds a signal to what is shown.
pub fn add(world: &mut World, source: SignalSource) -> Outcome<Node> {
    let owner = selection::get(world).shown().ok_or("A signal needs a composition.")?;
    Ok(Kind::Signal(push(world, owner, Signal::new(source), "adding a signal")?).of(owner))
}

pub fn duplicate(world: &mut World, owner: Entity, index: usize) -> Outcome {
    let mut copy = list(world, owner).get(index).ok_or(nodes::GONE)?.clone();
    copy.targets.clear();
    let index = push(world, owner, copy, "duplicating")?;
    selection::select(world, Kind::Signal(index).of(owner));
    Ok(())
}

pub fn remove(world: &mut World, owner: Entity, index: usize) {
    let count = list(world, owner).len();
    change(world, owner, "deleting", |signals| {
        signal_wires::move_wires(signals, index, "");
        _ = (index < count).then(|| signals.remove(index));
    });
    let Some(mut places) = world.get_mut::<Places>(owner) else { return };
    places.0.remove(&Kind::Signal(index));
    for later in index + 1..count {
        places.0.remove(&Kind::Signal(later)).map(|place| places.0.insert(Kind::Signal(later - 1), place));
    }
}

/// The index in a path that starts with this list, and the rest of the path.
fn index_in<'a>(path: &'a str, list: &str) -> Option<(usize, &'a str)> {
    let (index, rest) = path.strip_prefix(list)?.strip_prefix('[')?.split_once(']')?;
    Some((index.parse().ok()?, rest))
}

/// Whose signals reach a node, and how the paths of its numbers start. Nothing, if it has no numbers.
fn scope(world: &World, Node { kind, entity }: Node) -> Option<(Entity, String)> {
    if matches!(kind, Kind::Composite | Kind::Morph) {
        return Some((entity, String::new()));
    }
    if let Kind::Signal(index) = kind {
        let name = signal_wires::own_name(list(world, entity), index).unwrap_or_default();
        return Some((entity, format!("signals[{name}].")));
    }
    if let Some(effect) = graph::get(world, kind.of(entity)) {
        return Some((entity, graph::path_of(&effect.name)));
    }
    let (owner, flame) = (nodes::composition_of(world, entity)?, world.get::<Flame>(entity)?);
    let layer = nodes::layers(world, owner).into_iter().position(|layer| layer == entity)?;
    let within = match kind {
        Kind::Sampler => String::new(),
        Kind::Paint if flame.figure.is_some() => String::new(),
        Kind::Generator(index) => match index.checked_sub(flame.generators.len()) {
            None => format!("generators[{index}]."),
            Some(0) => "final_generator.".into(),
            Some(further) => format!("further_finals[{}].", further - 1),
        },
        _ => return None,
    };
    Some((owner, format!("flames[{layer}].{within}")))
}

/// Whether a path is one of a node's own. A composite leaves those of its layers, effects and signals to them.
fn is_own(path: &str, node: Node, start: &str) -> bool {
    let is_of_another = ["flames[", "nodes[", "signals["].iter().any(|list| path.starts_with(list));
    path.starts_with(start) && !(node.kind == Kind::Composite && is_of_another)
}

/// Only a scene with signals shows inputs for them, and a signal only if there is another.
pub fn has_input(world: &World, node: Node) -> bool {
    if let Kind::Signal(_) = node.kind {
        return list(world, node.entity).len() > 1;
    }
    nodes::all::<Signals>(world).into_iter().any(|owner| !list(world, owner).is_empty())
        && scope(world, node).is_some()
}

/// The signals that are wired to a node.
pub fn drivers(world: &World, node: Node) -> Vec<Node> {
    let Some((owner, start)) = scope(world, node) else { return Vec::new() };
    let drives = |signal: &Signal| signal.targets.iter().any(|path| is_own(path, node, &start));
    let signals = list(world, owner).iter().enumerate().filter(|(_, signal)| drives(signal));
    signals.map(|(index, _)| Kind::Signal(index).of(owner)).collect()
}

/// A morph's position is wired at once. For any other node the user is asked which number is meant.
pub fn begin_wire(world: &mut World, from: Node, to: Node) -> Outcome {
    const LABEL: &str = "wiring";
    let refusal = "A signal drives a number of a sampler, a generator, an effect or a composite, or a morph's position.";
    let (Kind::Signal(mut index), Some((owner, _))) = (from.kind, scope(world, to)) else {
        return Err(refusal.into());
    };
    // Signals are saved with what they drive, so another composition gets one of its own.
    if owner != from.entity {
        let mut signal = list(world, from.entity).get(index).ok_or(nodes::GONE)?.clone();
        let follows_others =
            signal.source.inputs().iter().any(|name| !name.is_empty()) || !drivers(world, from).is_empty();
        if follows_others {
            return Err("A signal that follows others drives only its own composition or morph.".into());
        }
        let has_targets = !std::mem::take(&mut signal.targets).is_empty();
        let (old, is_in_use) =
            (index, has_targets || Signal::are_named_by_others(list(world, from.entity))[index]);
        index = push(world, owner, signal, LABEL)?;
        if !is_in_use {
            remove(world, from.entity, old);
        }
    }
    selection::select(world, Kind::Signal(index).of(owner));
    match to.kind {
        Kind::Morph => add_target(world, owner, index, Signal::MORPH, (SignalMode::Absolute, [0.0, 1.0])),
        _ => world.resource_mut::<Wiring>().0 = Some(OpenWire { owner, index, to }),
    }
    Ok(())
}

/// The numbers that a wire could end at. Those of a composite include its layers'.
pub fn choices(world: &World, to: Node) -> Vec<SignalTarget> {
    let Some((owner, start)) = scope(world, to) else { return Vec::new() };
    let artwork = nodes::artwork(world, owner).unwrap_or_default();
    let mut targets = match to.kind {
        Kind::Signal(_) => artwork.signal_targets(),
        // These have the parameters of the user's own variations and nodes too.
        _ => artwork.numbers("", world.resource()).unwrap_or_default(),
    };
    targets.retain(|target| target.path.starts_with(&start));
    targets
}

/// A range that is relative to a number's resting value and starts there, over which it visibly moves.
pub fn range_for(SignalTarget { path, value, range, .. }: &SignalTarget) -> (SignalMode, [f32; 2]) {
    let (least, most) = (*range.start(), *range.end());
    // An effect declares the range in which it is of use, unless it is a variation.
    if path.starts_with("nodes[") && most - least < 1e6 {
        let span = if path.ends_with(".presence") { 1.0 } else { 0.25 * (most - least) };
        return (
            SignalMode::Offset,
            [0.0, if value + span <= most { span } else { (-span).max(least - value) }],
        );
    }
    let (mode, span) = match path.rsplit('.').next().unwrap_or_default() {
        // A generator's is in degrees, and the camera's in radians.
        "angle" if index_in(path, "flames").is_some() => (SignalMode::Offset, 30.0),
        "shift" => (SignalMode::Offset, 1.0),
        "zoom" | "scale" => (SignalMode::Factor, 0.2),
        "brightness" | "exposure" | "weight" | "frequency" if *value != 0.0 => (SignalMode::Factor, 1.0),
        _ => (SignalMode::Offset, 0.25 * value.abs().max(1.0)),
    };
    let start = f32::from(mode == SignalMode::Factor);
    // A number that rests at the top of its range can only fall.
    (mode, [start, if *value >= most { start - span } else { start + span }])
}

/// The first target also gives the signal its range, unless other signals follow its value.
pub fn add_target(
    world: &mut World,
    owner: Entity,
    index: usize,
    path: &str,
    (mode, [low, high]): (SignalMode, [f32; 2]),
) {
    change(world, owner, "wiring", |signals| {
        let is_followed = Signal::are_named_by_others(signals).get(index) == Some(&true);
        let is_new = |signal: &&mut Signal| signal.targets.iter().all(|old| old != path);
        let Some(signal) = signals.get_mut(index).filter(is_new) else { return };
        if signal.targets.is_empty() && !is_followed {
            (signal.mode, signal.low, signal.high) = (mode, low, high);
        }
        signal.targets.push(path.into());
    });
}

pub fn unplug(world: &mut World, owner: Entity, index: usize, to: Node) {
    let Some((_, start)) = scope(world, to) else { return };
    change(world, owner, "unplugging", |signals| {
        if let Some(signal) = signals.get_mut(index) {
            signal.targets.retain(|path| !is_own(path, to, &start));
        }
    });
}

/// Gives each target in a list its new index there, and drops those that have none.
fn renumber(signals: &mut [Signal], list: &str, new_index: impl Fn(usize) -> Option<usize>) {
    let moved = |path: &String| match index_in(path, list) {
        Some((old, rest)) => Some(format!("{list}[{}]{rest}", new_index(old)?)),
        None => Some(path.clone()),
    };
    signals.iter_mut().for_each(|signal| signal.targets = signal.targets.iter().filter_map(moved).collect());
}

/// Wires stay with their layers when those are reordered. The caller has recorded the composition.
pub fn follow_layers(world: &mut World, owner: Entity, old: &[Entity], new: &[Entity]) {
    let mut signals = list(world, owner).to_vec();
    renumber(&mut signals, "flames", |index| new.iter().position(|layer| Some(layer) == old.get(index)));
    set(world, owner, signals);
}

/// And with their generators. `order` has the old index of each.
pub fn follow_generators(world: &mut World, flame: Entity, order: &[usize], label: &str) {
    let Some((owner, start)) = scope(world, Kind::Sampler.of(flame)) else { return };
    change(world, owner, label, |signals| {
        renumber(signals, &format!("{start}generators"), |index| order.iter().position(|&old| old == index));
    });
}

/// A path in the studio's words, which count from 1: `layer 1, generator 2, julian, power`.
pub fn describe(artwork: &Artwork, path: &str) -> String {
    if let Some((signal, number)) = Signal::split_path(path) {
        return format!("{signal}, {number}");
    }
    let (mut flame, mut generator) = (None, None);
    let word = |part: &str| {
        let Some((index, _)) = part.find('[').and_then(|at| index_in(part, &part[..at])) else {
            generator = generator.or(flame
                .filter(|_| part == "final_generator")
                .and_then(|own: &Flame| own.final_generator.as_ref()));
            return part
                .strip_prefix("nodes[")
                .map_or(part, |name| name.trim_end_matches(']'))
                .replace('_', " ");
        };
        let list = part.split('[').next().unwrap_or_default();
        match list {
            "flames" => flame = artwork.flames.get(index),
            "generators" => generator = flame.and_then(|flame| flame.generators.get(index)),
            "further_finals" => generator = flame.and_then(|flame| flame.further_finals.get(index)),
            "variations" if let Some(used) = generator.and_then(|its| its.variations.get(index)) => {
                return used.name.clone();
            }
            _ => {}
        }
        let noun = match list {
            "flames" => "layer",
            "copies" => "copy",
            _ => list.trim_end_matches('s'),
        };
        format!("{} {}", noun.replace('_', " "), index + 1)
    };
    path.split('.').filter(|&part| part != "parameters").map(word).collect::<Vec<_>>().join(", ")
}
