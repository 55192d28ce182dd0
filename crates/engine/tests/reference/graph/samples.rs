//! What the tests' graphs are made of. Everything is smooth, and no number is round, so that no pixel is on a kink.

use bevy_color::Srgba;
use bevy_math::{UVec2, Vec2, Vec4};
use fractal_flames_engine::{
    Artwork, Composition, Flame, Graph, GraphNode, Input, JuliaSet, NodePicture, Placement, Variations,
};

pub const SIZE: UVec2 = UVec2::new(26, 18);

/// The built-in nodes and variations, and some of a user's.
pub fn registry() -> Variations {
    let nodes = [
        (
            "ripple",
            "override depth: f32 = 0.07;
             fn distort(p: vec2f) -> vec2f { return p + depth * frame() * sin(3.0 * p.yx + time()); }",
        ),
        (
            "comet",
            "override size: f32 = 0.31;
             fn source(p: vec2f) -> vec4f {
                 let away = (p - 0.5 * direction(9.0 * time())) / size;
                 return exp(-dot(away, away)) * vec4f(0.9, 0.6, 0.2, 0.9);
             }",
        ),
        (
            "red_error",
            "override power: f32 = 2.3;
             fn loss(picture: vec4f, goal: vec4f) -> f32 { return cosh(power * (picture.r - goal.r)) - 1.0; }",
        ),
        ("grain", "fn color(c: vec4f, p: vec2f) -> vec4f { return (0.5 + 0.5 * random()) * c; }"),
        // Each of the next three is not finite on the left of the picture.
        (
            "nan",
            "override shift: f32 = 0.41;
             fn color(c: vec4f, p: vec2f) -> vec4f { return 0.8 * sqrt(p.x + shift) * c; }",
        ),
        (
            "infinite",
            "override gain: f32 = 0.8;
             fn color(c: vec4f, p: vec2f) -> vec4f { return gain * exp(1e5 * max(-0.41 - p.x, 0.0)) * c; }",
        ),
        (
            "nowhere",
            "override shift: f32 = 0.41;
             fn distort(p: vec2f) -> vec2f { return p + 0.1 * sqrt(p.x + shift); }",
        ),
    ];
    let mut registry = Variations::default();
    nodes.into_iter().for_each(|(name, wgsl)| registry.add_node(name, wgsl).unwrap());
    let sway = "override pace: f32 = 1.3;
        fn variation(p: vec2f, weight: f32) -> vec2f { return weight * sin(p.yx + pace * time()); }";
    registry.add("sway", sway).unwrap();
    registry
}

/// A translucent Julia set of few iterations. Each seed has another place and other colours.
pub fn veil(seed: u8) -> Flame {
    let seed = f32::from(seed);
    let color = |stop: f32| {
        let wave = |pace: f32, phase: f32| 0.5 + 0.4 * (pace * stop + phase + 1.9 * seed).sin();
        Srgba::new(wave(1.1, 0.3), wave(0.7, 2.1), wave(1.4, 4.0), 0.85 * wave(0.9, 1.2 - 1.5 * seed))
    };
    changed!(
        JuliaSet::new(Vec2::new(-0.41 + 0.23 * seed, 0.33)), iterations: 3,
        placement: Placement::new(Vec2::new(0.17 - 0.21 * seed, -0.06), 0.47, 23.0 + 41.0 * seed),
        colors: [0.0, 1.0, 2.0, 3.0].map(color).into()
    )
    .into()
}

/// A translucent picture of slow waves.
pub fn photograph(size: UVec2) -> NodePicture {
    let pixel = |index: u32| {
        let Vec2 { x, y } = UVec2::new(index % size.x, index / size.x).as_vec2() / size.as_vec2();
        let phases = Vec4::new(5.0 * x + y, 4.0 * y - x, 6.0 * x * y + 2.0, x + 2.0 * y);
        phases.to_array().map(|phase| (140.0 + 100.0 * phase.sin()) as u8)
    };
    NodePicture::new(size, (0..size.element_product()).flat_map(pixel).collect()).unwrap()
}

/// A graph over these layers and a translucent background.
pub fn artwork(flames: impl IntoIterator<Item = Flame>, graph: Graph) -> Artwork {
    let composition =
        Composition::new(SIZE).with_background(Srgba::new(0.31, 0.52, 0.2, 0.47)).with_quality(1.0);
    Artwork::new(changed!(composition, time: 0.7), flames).with_graph(graph)
}

/// A node that is written as an effect, but with no locks.
pub fn node(text: &str, inputs: &[&Input]) -> GraphNode {
    let node: GraphNode = text.parse().unwrap();
    changed!(node, locks: Default::default()).with_inputs(inputs.iter().copied().cloned())
}

/// Adds nodes of one input, each after the one before, and makes the last one the output.
pub fn chain(graph: &mut Graph, start: &Input, nodes: &[&str]) -> Input {
    graph.output = nodes.iter().fold(start.clone(), |wire, text| graph.add(node(text, &[&wire])));
    graph.output.clone()
}

/// Adds a node, and makes it the output.
pub fn join(graph: &mut Graph, text: &str, inputs: &[&Input]) -> Input {
    graph.output = graph.add(node(text, inputs));
    graph.output.clone()
}

/// A graph that is one [`chain`] after the flames.
pub fn effects(nodes: &[&str]) -> Graph {
    let mut graph = Graph::default();
    chain(&mut graph, &Input::Flames, nodes);
    graph
}

/// `fresh` over its own last frame, which has gone through these nodes.
pub fn trails(mut graph: Graph, fresh: &Input, nodes: &[&str]) -> Graph {
    let last = graph.add(GraphNode::new("feedback"));
    let faded = chain(&mut graph, &last, nodes);
    let output = join(&mut graph, "over", &[fresh, &faded]);
    graph.node_mut("feedback").unwrap().set_input(0, output);
    graph
}
