//! Where nodes go until the user moves them: a column for each stage, left to right.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::ops::Range;

use crate::studio::egui::{Pos2, Vec2, pos2, vec2};
use crate::studio::scene::nodes::{Kind, Node};
use crate::studio::scene::wires::Wire;

const COLUMNS: usize = 8;
/// The columns of a layer's stages, in which each layer has a row.
const STAGES: Range<usize> = 1..5;
/// It takes no room unless a layer is a motif.
const MOTIF_COLUMN: usize = 2;
const GAP: Vec2 = vec2(34.0, 7.0);
/// For a node that has not been drawn yet.
const USUAL_SIZE: Vec2 = vec2(90.0, 70.0);

/// The effects have columns of their own, after this one.
const COMPOSITE_COLUMN: usize = 5;

fn is_in_graph(node: &Node) -> bool {
    matches!(node.kind, Kind::Effect(_) | Kind::Group(_) | Kind::Result)
}

/// Whether a node only feeds a graph from the side: a source, or a signal that is wired to nothing but effects.
fn is_aside(node: Node, nodes: &[Node], wires: &[Wire]) -> bool {
    let mut own = wires.iter().filter(|wire| wire.from == node || wire.to == node);
    match node.kind {
        Kind::Effect(_) | Kind::Group(_) => {
            own.all(|wire| wire.from == node || matches!(wire.from.kind, Kind::Signal(_)))
        }
        Kind::Signal(_) => {
            nodes.contains(&Kind::Result.of(node.entity)) && own.all(|wire| is_in_graph(&wire.to))
        }
        _ => false,
    }
}

/// How many columns after the composite each effect is: one more than what feeds it. A source or a signal is just
/// before what it feeds, and a result is last.
fn depths(nodes: &[Node], wires: &[Wire]) -> HashMap<Node, usize> {
    /// A node counts as 0 while its inputs are followed, which cuts each cycle where it leads back.
    fn depth(node: Node, wires: &[Wire], known: &mut HashMap<Node, usize>) -> usize {
        if let Some(&depth) = known.get(&node) {
            return depth;
        }
        known.insert(node, 0);
        let inputs = wires.iter().filter(|wire| wire.to == node);
        let own = 1 + inputs.map(|wire| depth(wire.from, wires, known)).max().unwrap_or(0);
        known.insert(node, own);
        own
    }
    let aside = nodes.iter().filter(|&&node| is_aside(node, nodes, wires));
    let mut known: HashMap<Node, usize> = aside.map(|&node| (node, 0)).collect();
    let is_inner = |wire: &&Wire| {
        (is_in_graph(&wire.from) || known.contains_key(&wire.from))
            && is_in_graph(&wire.to)
            && wire.from.kind != Kind::Result
    };
    let inner: Vec<Wire> = wires.iter().filter(is_inner).copied().collect();
    // Results come last among the nodes, and a cycle must be entered from there to be cut at its feedback.
    nodes.iter().rev().filter(|node| is_in_graph(node)).for_each(|&node| _ = depth(node, &inner, &mut known));
    let last = known.values().copied().max().unwrap_or(0);
    known.iter_mut().filter(|(node, _)| node.kind == Kind::Result).for_each(|(_, depth)| *depth = last);
    // Effects before signals, which follow them.
    let is_first = |node: &&Node| inner.iter().all(|wire| wire.to != **node || !is_in_graph(&wire.from));
    let (effects, others): (Vec<&Node>, Vec<&Node>) =
        nodes.iter().filter(is_first).partition(|node| is_in_graph(node));
    for node in effects.into_iter().chain(others) {
        let takers = inner.iter().filter(|wire| wire.from == *node);
        if let Some(first) = takers.filter_map(|wire| known.get(&wire.to)).min().copied() {
            known.insert(*node, first.saturating_sub(1).max(usize::from(!is_aside(*node, nodes, wires))));
        }
    }
    known
}

fn column(kind: Kind, has_morphs: bool) -> usize {
    match kind {
        Kind::Variation | Kind::Signal(_) | Kind::Generator(_) => 0,
        Kind::Sampler => 1,
        Kind::Motif => MOTIF_COLUMN,
        Kind::Splat => 3,
        Kind::Paint => 4,
        Kind::Composite | Kind::Flames | Kind::Picture | Kind::Camera => COMPOSITE_COLUMN,
        Kind::Effect(_) | Kind::Group(_) | Kind::Result => COMPOSITE_COLUMN,
        Kind::Loss | Kind::Morph => 6,
        // Further right, its wire would pass behind the loss.
        Kind::Output if !has_morphs => 6,
        Kind::Optimizer | Kind::Output | Kind::Shape => 7,
    }
}

/// Nodes are stacked in their order. One of a composition starts no higher than its first layer.
pub fn pipeline(nodes: &[Node], wires: &[Wire], sizes: &HashMap<Node, Vec2>) -> HashMap<Node, Pos2> {
    let has_morphs = nodes.iter().any(|node| node.kind == Kind::Morph);
    let depths = depths(nodes, wires);
    let added = depths.values().copied().max().unwrap_or(0);
    let column = |node: &Node| match column(node.kind, has_morphs) {
        later if later > COMPOSITE_COLUMN => later + added,
        own => depths.get(node).map_or(own, |depth| COMPOSITE_COLUMN + depth),
    };
    // What feeds a chain from the side goes under it, clear of its wires.
    let mut stacked = nodes.to_vec();
    stacked.sort_by_cached_key(|&node| is_aside(node, nodes, wires));
    let size = |node: &Node| sizes.get(node).copied().unwrap_or(USUAL_SIZE);
    let (mut places, mut left) = (HashMap::<Node, Pos2>::new(), 0.0);
    let rows = nodes.iter().filter(|node| node.kind == Kind::Sampler).count().max(4) as f32;
    let row = nodes
        .iter()
        .filter(|node| STAGES.contains(&column(node)))
        .map(|node| size(node).y)
        .fold(0.0, f32::max);
    let has_motifs = nodes.iter().any(|node| node.kind == Kind::Motif);
    for index in (0..COLUMNS + added).filter(|&index| has_motifs || index != MOTIF_COLUMN) {
        let (mut top, mut width) = (0.0_f32, 0.0_f32);
        for node in stacked.iter().filter(|node| column(node) == index) {
            // Many variations make several columns, so that the graph stays wide and low.
            if index == 0 && top > 0.0 && top + size(node).y > rows * (row + GAP.y) {
                (left, top, width) = (left + width + 0.5 * GAP.x, 0.0, 0.0);
            }
            let leader = match node.kind {
                Kind::Composite => wires.iter().find(|wire| wire.to == *node).map(|wire| wire.from),
                Kind::Loss | Kind::Optimizer | Kind::Effect(_) | Kind::Group(_) | Kind::Result => {
                    Some(Kind::Composite.of(node.entity))
                }
                Kind::Signal(_) if index > 0 => Some(Kind::Composite.of(node.entity)),
                Kind::Motif => Some(Kind::Sampler.of(node.entity)),
                _ => None,
            };
            top = top.max(leader.and_then(|leader| places.get(&leader)).map_or(0.0, |place| place.y));
            places.insert(*node, pos2(left, top));
            top += GAP.y + if STAGES.contains(&index) { row } else { size(node).y };
            width = width.max(size(node).x);
        }
        left += width + GAP.x;
    }
    places
}

/// Signals in a column, and then the generators: in rows, or with xaos on a ring, so that its wires cross the open
/// middle and not other nodes.
pub fn generators(nodes: &[Node], wires: &[Wire], sizes: &HashMap<Node, Vec2>) -> HashMap<Node, Pos2> {
    /// The page is about so many times as wide as high, in nodes.
    const WIDTH: f32 = 2.5;
    const WIRE_GAP: Vec2 = vec2(46.0, 16.0);
    let cell = |nodes: &[Node]| {
        nodes.iter().filter_map(|node| sizes.get(node)).fold(Vec2::ZERO, |most, &size| most.max(size))
    };
    let (signals, generators): (Vec<Node>, Vec<Node>) =
        nodes.iter().partition(|node| matches!(node.kind, Kind::Signal(_)));
    let (signal_cell, generator_cell) = (cell(&signals) + GAP, cell(&generators).max(USUAL_SIZE) + WIRE_GAP);
    let columns = (WIDTH * generators.len() as f32).sqrt().ceil() as usize;
    let signals = signals
        .into_iter()
        .enumerate()
        .map(|(row, node)| (node, pos2(-signal_cell.x, row as f32 * signal_cell.y)));
    let has_xaos = wires.iter().any(|wire| matches!(wire.from.kind, Kind::Generator(_)));
    let count = generators.len() as f32;
    // Nodes are about a cell apart along it.
    let radii = generator_cell * vec2((0.25 * count).max(1.2), (0.15 * count).max(0.6));
    let place = |index: usize| match has_xaos {
        true => (radii - radii * Vec2::angled(TAU * index as f32 / count)).to_pos2(),
        false => (vec2((index % columns) as f32, (index / columns) as f32) * generator_cell).to_pos2(),
    };
    signals.chain(generators.into_iter().enumerate().map(|(index, node)| (node, place(index)))).collect()
}
