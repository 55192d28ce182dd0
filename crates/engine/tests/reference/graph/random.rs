//! Seeded random graphs, in which wires are shared. `PROPERTY_SCALE` multiplies their number.

use bevy_math::UVec2;
use fractal_flames_engine::plan::random::Stream;
use fractal_flames_engine::{Graph, GraphNode, Input, NodeType, Variations};

use super::super::Tested;
use super::super::rig::Rig;
use super::rig::{GraphCase, assert_graphs_match};
use super::samples::{artwork, join, photograph, veil};

const GRAPHS: u64 = 3;
const NODES: usize = 7;

/// A value near the default, but not round, with which the picture stays smooth.
fn value(name: &str, default: f32, stream: &mut Stream) -> f32 {
    match name {
        "angle" => stream.between(-170.0, 170.0),
        "x" | "y" | "offset" | "black" => stream.between(-0.2, 0.2),
        "softness" => stream.between(0.2, 0.5),
        "radius" if default < 0.1 => stream.between(0.05, 0.2),
        "inverted" | "mirrored" => stream.between(0.0, 1.0),
        _ => default * stream.between(0.65, 0.98),
    }
}

fn graph(seed: u64) -> Graph {
    let (registry, mut stream, mut graph) = (Variations::default(), Stream::new(seed), Graph::default());
    let is_drawn = |name: &String| {
        let apart = [NodeType::Tone, NodeType::Loss, NodeType::Composition, NodeType::Feedback];
        !name.starts_with("variation.") && !apart.contains(&registry.node(name).unwrap().node_type())
    };
    let kinds: Vec<String> = registry.node_names().filter(is_drawn).collect();
    let mut wires = vec![Input::Composite, Input::Flames, Input::Layer(0), Input::Layer(1)];
    for _ in 0..NODES {
        let mut node = GraphNode::new(&kinds[stream.below(kinds.len())]);
        let definition = registry.node(&node.kind).unwrap();
        for parameter in definition.parameters() {
            node = node.with(&parameter.name, value(&parameter.name, parameter.default, &mut stream));
        }
        // Two inputs never share a wire, as a difference or a maximum would then be on its kink.
        while node.inputs.len() < definition.node_type().inputs().len() {
            let wire = &wires[stream.below(wires.len()).max(stream.below(wires.len()))];
            if !node.inputs.contains(wire) {
                node.inputs.push(wire.clone());
            }
        }
        node.picture = (node.kind == "picture").then(|| photograph(UVec2::new(14, 12)));
        node.presence = stream.between(0.4, 2.0).min(1.0);
        wires.push(graph.add(node));
    }
    // Every node reaches the output, and so does a layer alone.
    let is_loose = |wire: &Input| !graph.nodes.iter().any(|node| node.inputs.contains(wire));
    let loose: Vec<Input> = wires.into_iter().skip(4).filter(is_loose).collect();
    let mut picture = Input::Layer(0);
    for wire in &loose {
        picture = join(&mut graph, "mix:amount=0.47", &[wire, &picture]);
    }
    graph
}

#[test]
fn random_graphs_match_the_reference() {
    let scale: u64 = std::env::var("PROPERTY_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let case = |seed| GraphCase::new(format!("seed {seed}"), artwork([veil(0), veil(1)], graph(seed)));
    assert_graphs_match(&mut Tested::start(), (0..scale * GRAPHS).map(case));
}
