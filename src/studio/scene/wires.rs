//! The wires of the graph. Each is read from the entities, and making one changes them.

use bevy::prelude::*;

use super::graph::{self, sockets};
use super::nodes::{self, Formula, Kind, Node, Output, RemovedWhenUnused, has};
use super::{edits, history, learners, morphs, motifs, signal_wires, signals, videos, xaos};
use crate::studio::notices::Outcome;
use crate::{Flame, Keyframes, Learn, NodeType};

/// The inputs of a loss.
pub const LOSS_INPUTS: [&str; 3] = ["picture", "target", "mask"];
pub const TARGET: usize = 1;
pub const MASK: usize = 2;
/// The last input of a node with numbers, in a scene with signals.
pub const SIGNAL_INPUT: &str = "signal";

const FIXED_CHAIN: &str = "Sampler, splat and paint are the stages of one flame, in a fixed chain.";
const OWN_PICTURE: &str = "A loss always scores the picture of its own composite.";

/// From the one output of a node, to an input of another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wire {
    pub from: Node,
    pub to: Node,
    pub input: usize,
}

/// The names of a node's inputs.
pub fn inputs(world: &World, node: Node) -> Vec<String> {
    let mut inputs = own_inputs(world, node);
    inputs.extend(signals::has_input(world, node).then(|| SIGNAL_INPUT.into()));
    inputs
}

fn own_inputs(world: &World, node: Node) -> Vec<String> {
    match node.kind {
        Kind::Variation | Kind::Picture | Kind::Camera | Kind::Shape => Vec::new(),
        Kind::Signal(index) => signal_wires::inputs(world, node.entity, index),
        Kind::Paint if nodes::figure(world, node.entity).is_some() => Vec::new(),
        Kind::Flames | Kind::Group(_) => Vec::new(),
        Kind::Effect(_) => sockets::inputs(world, node),
        Kind::Loss => LOSS_INPUTS.map(String::from).into(),
        Kind::Composite => {
            let layers = (1..=nodes::layers(world, node.entity).len()).map(|layer| layer.to_string());
            layers.chain(["+".into()]).collect()
        }
        _ => vec![String::new()],
    }
}

pub fn has_output(world: &World, node: Node) -> bool {
    !matches!(node.kind, Kind::Optimizer | Kind::Output | Kind::Shape)
        && graph::node_type(world, node).is_none_or(NodeType::has_output)
}

/// What is wired to a node, with the input of each.
fn feeds(world: &World, Node { kind, entity }: Node) -> Vec<(Node, usize)> {
    let sources: Vec<Node> = match kind {
        Kind::Variation | Kind::Picture | Kind::Camera | Kind::Shape => Vec::new(),
        Kind::Signal(index) => return signal_wires::feeds(world, entity, index),
        Kind::Flames | Kind::Group(_) => Vec::new(),
        Kind::Effect(_) | Kind::Result => return sockets::sources(world, kind.of(entity)),
        Kind::Sampler => nodes::wired_formulas(world, entity)
            .into_iter()
            .map(|formula| Kind::Variation.of(formula))
            .collect(),
        Kind::Generator(index) => {
            let before = world.get::<Flame>(entity).map(|flame| xaos::predecessors(flame, index));
            before.into_iter().flatten().map(|from| Kind::Generator(from).of(entity)).collect()
        }
        Kind::Splat if nodes::motif(world, entity).is_some() => vec![Kind::Motif.of(entity)],
        Kind::Motif | Kind::Splat => vec![Kind::Sampler.of(entity)],
        Kind::Paint => vec![Kind::Splat.of(entity)],
        Kind::Composite => {
            return nodes::layers(world, entity)
                .into_iter()
                .map(|layer| Kind::Paint.of(layer))
                .zip(0..)
                .collect();
        }
        Kind::Loss => {
            let Learn { target, mask, .. } = learners::settings(world, entity);
            let [target, mask] = [Some(target), mask].map(|image| nodes::provider(world, &image?));
            let all = [Some(Kind::Composite.of(entity)), target, mask].into_iter().zip(0..);
            return all.filter_map(|(node, input)| Some((node?, input))).collect();
        }
        Kind::Optimizer => has::<Learn>(world, entity).then_some(Kind::Loss.of(entity)).into_iter().collect(),
        Kind::Morph => {
            let sources = morphs::keys(world, entity).iter().filter_map(|key| morphs::source(world, key));
            sources.map(|source| Kind::Composite.of(source)).collect()
        }
        Kind::Output => {
            let source = world.get::<Output>(entity).and_then(|output| output.source);
            source.map(|source| nodes::picture_node(world, source)).into_iter().collect()
        }
    };
    sources.into_iter().map(|node| (node, 0)).collect()
}

/// The wires that end at these nodes.
pub fn wires(world: &World, nodes: &[Node]) -> Vec<Wire> {
    let into = |&to: &Node| {
        let signal_input = own_inputs(world, to).len();
        let driven = signals::drivers(world, to).into_iter().map(move |from| (from, signal_input));
        feeds(world, to).into_iter().chain(driven).map(move |(from, input)| Wire { from, to, input })
    };
    // What leaves a composition is its finished picture.
    let finished = |wire: Wire| match wire.from.kind == Kind::Composite && !is_within_graph(wire) {
        true => Wire { from: nodes::result_node(world, wire.from.entity), ..wire },
        false => wire,
    };
    nodes.iter().flat_map(into).map(finished).collect()
}

fn is_within_graph(Wire { from, to, .. }: Wire) -> bool {
    matches!(to.kind, Kind::Effect(_) | Kind::Result) && from.entity == to.entity
}

/// Whether the picture of `entity` follows that of `other`, through targets, masks, keyframes and effects.
fn depends(world: &World, entity: Entity, other: Entity) -> bool {
    let (mut reached, mut next) = (vec![entity], 0);
    while let Some(&at) = reached.get(next) {
        let takers = [Kind::Loss.of(at), Kind::Morph.of(at)].into_iter().chain(graph::effects(world, at));
        for (source, _) in takers.flat_map(|node| feeds(world, node)) {
            if !reached.contains(&source.entity) {
                reached.push(source.entity);
            }
        }
        next += 1;
    }
    reached.contains(&other)
}

/// Fails if a wire from the picture of one entity to another would close a cycle.
pub fn check_cycle(world: &World, from: Entity, to: Entity) -> Outcome {
    match depends(world, from, to) {
        true => Err("That would make a cycle: a picture cannot follow itself.".into()),
        false => Ok(()),
    }
}

/// Why an input does not take what it was offered.
fn refusal(Wire { to, input, .. }: Wire) -> &'static str {
    match to.kind {
        Kind::Generator(_) => "A generator takes only the generators that it may follow, and signals.",
        Kind::Sampler => "A sampler takes only variations.",
        Kind::Motif => "A motif takes only the sampler of its own layer.",
        Kind::Splat | Kind::Paint => FIXED_CHAIN,
        Kind::Composite => "A composite takes only paint nodes, as its layers.",
        Kind::Loss if input == 0 => OWN_PICTURE,
        Kind::Loss => "A target or a mask is a picture, a camera, a composite or a morph.",
        Kind::Optimizer => "An optimizer takes only the loss of its own composition.",
        Kind::Morph => "A morph takes only composites, as its keyframes.",
        _ => "An output takes only a composite or a morph.",
    }
}

/// Changes nothing if it is refused.
pub fn connect(world: &mut World, wire: Wire) -> Outcome {
    const LABEL: &str = "wiring";
    let Wire { from, to, input } = wire;
    if !nodes::exists(world, from.entity) || !nodes::exists(world, to.entity) {
        return Err(nodes::GONE.into());
    }
    let no_cycle = |world: &World| check_cycle(world, from.entity, to.entity);
    let from = if from.kind == Kind::Result { Kind::Composite.of(from.entity) } else { from };
    match (from.kind, to.kind) {
        (_, Kind::Signal(_)) => signal_wires::connect(world, from, to, input)?,
        (Kind::Signal(_), _) => signals::begin_wire(world, from, to)?,
        _ if input >= own_inputs(world, to).len() => return Err("This input takes only signals.".into()),
        (_, Kind::Effect(_) | Kind::Result) => sockets::connect(world, wire)?,
        (Kind::Effect(_) | Kind::Flames, Kind::Output) => {
            sockets::connect(world, Wire { from, to: Kind::Result.of(from.entity), input: 0 })?;
            edits::change(world, to.entity, LABEL, |output: &mut Output| output.source = Some(from.entity));
        }
        (Kind::Generator(first), Kind::Generator(next)) => {
            xaos::set_wire(world, to.entity, first, next, true)?
        }
        (Kind::Variation, Kind::Sampler) => {
            let name = nodes::title(world, from);
            edits::blend_in(world, to.entity, &name)?;
        }
        (Kind::Motif, Kind::Splat) if from.entity != to.entity => {
            let motif = nodes::motif(world, from.entity).map(motifs::plain).ok_or(nodes::GONE)?;
            motifs::swap(world, to.entity, motif)?;
        }
        (Kind::Paint, Kind::Composite) => {
            let mut layers = nodes::layers(world, to.entity);
            layers.retain(|&layer| layer != from.entity);
            layers.insert(input.min(layers.len()), from.entity);
            edits::check_layer_count(layers.len())?;
            for composition in nodes::composition_of(world, from.entity).into_iter().chain([to.entity]) {
                history::touch(world, composition, LABEL);
            }
            edits::set_layers(world, to.entity, &layers);
        }
        (Kind::Picture | Kind::Camera | Kind::Composite | Kind::Morph, Kind::Loss) if input > 0 => {
            no_cycle(world)?;
            let image = nodes::image_of(world, from).cloned().ok_or("That node has no picture.")?;
            if from.kind == Kind::Camera && input == MASK {
                return Err("A mask must be in main memory, and a camera's picture is not.".into());
            }
            history::touch(world, to.entity, LABEL);
            match input {
                MASK => learners::change(world, to.entity, |learn| learn.mask = Some(image)),
                _ => videos::set_target(world, to.entity, image),
            }
        }
        (Kind::Loss, Kind::Optimizer) if from.entity == to.entity => {
            if !learners::is_stepping(world, to.entity) {
                learners::toggle(world, to.entity)?;
            }
        }
        (Kind::Composite, Kind::Morph) if has::<Keyframes>(world, to.entity) => {
            no_cycle(world)?;
            let key = morphs::live(world, from.entity);
            edits::change(world, to.entity, LABEL, |morph: &mut Keyframes| morph.artworks.extend(key));
        }
        (Kind::Composite | Kind::Morph, Kind::Output) => {
            edits::change(world, to.entity, LABEL, |output: &mut Output| output.source = Some(from.entity));
        }
        _ if feeds(world, to).contains(&(from, input)) => {}
        _ => return Err(refusal(wire).into()),
    }
    Ok(())
}

/// Puts a layer at this place among those of a composition.
pub fn connect_layer(world: &mut World, layer: Entity, composition: Entity, input: usize) -> Outcome {
    connect(world, Wire { from: Kind::Paint.of(layer), to: Kind::Composite.of(composition), input })
}

/// Changes nothing if it is refused.
pub fn disconnect(world: &mut World, Wire { from, to, input }: Wire) -> Outcome {
    const LABEL: &str = "unplugging";
    match to.kind {
        Kind::Signal(index) if input < own_inputs(world, to).len() => {
            signal_wires::unplug(world, to.entity, index, input)
        }
        _ if let Kind::Signal(index) = from.kind => signals::unplug(world, from.entity, index, to),
        Kind::Generator(next) if let Kind::Generator(first) = from.kind => {
            xaos::set_wire(world, to.entity, first, next, false)?
        }
        Kind::Effect(_) | Kind::Result => sockets::disconnect(world, Wire { from, to, input })?,
        Kind::Sampler => {
            let name = world.get::<Formula>(from.entity).ok_or(nodes::GONE)?.name.clone();
            history::touch(world, from.entity, LABEL);
            world.entity_mut(from.entity).remove::<RemovedWhenUnused>();
            edits::change(world, to.entity, LABEL, |flame: &mut Flame| {
                flame.all_generators_mut().for_each(|one| one.variations.retain(|used| used.name != name));
            });
        }
        Kind::Composite => {
            let mut layers = nodes::layers(world, to.entity);
            layers.retain(|&layer| layer != from.entity);
            history::touch(world, to.entity, LABEL);
            edits::set_layers(world, to.entity, &layers);
        }
        Kind::Loss if input == 0 => return Err(OWN_PICTURE.into()),
        Kind::Loss if input == MASK => {
            history::touch(world, to.entity, LABEL);
            learners::change(world, to.entity, |learn| learn.mask = None);
        }
        Kind::Loss | Kind::Optimizer => {
            history::touch(world, to.entity, LABEL);
            learners::stop(world, to.entity);
            if to.kind == Kind::Loss {
                learners::change(world, to.entity, |learn| learn.target = Handle::default());
            }
        }
        Kind::Morph => {
            let mut keys = morphs::keys(world, to.entity).to_vec();
            keys.retain(|key| morphs::source(world, key) != Some(from.entity));
            if keys.is_empty() {
                return Err("A morph needs a keyframe. Wire another first, or delete the morph.".into());
            }
            edits::change(world, to.entity, LABEL, |morph: &mut Keyframes| morph.artworks = keys);
        }
        Kind::Output => edits::change(world, to.entity, LABEL, |output: &mut Output| output.source = None),
        _ if from.kind == Kind::Motif || to.kind == Kind::Motif => motifs::remove(world, to.entity)?,
        _ => return Err(FIXED_CHAIN.into()),
    }
    Ok(())
}
