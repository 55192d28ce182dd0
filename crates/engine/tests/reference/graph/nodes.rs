//! Every built-in node's picture and gradient. Several nodes share a graph, as each graph has shaders of its own.

use std::collections::BTreeSet;
use std::sync::Arc;

use bevy_color::Srgba;
use bevy_math::{UVec2, Vec4Swizzles};
use fractal_flames_engine::checkup::smooth_goal;
use fractal_flames_engine::{Flame, Graph, GraphNode, Input, Tone, Variation, Variations};

use super::super::Tested;
use super::super::rig::Rig;
use super::rig::{GraphCase, assert_graphs_match};
use super::samples::{SIZE, artwork, chain, effects, join, node, photograph, trails, veil};

const LOWER: &Input = &Input::Layer(0);
const UPPER: &Input = &Input::Layer(1);

fn over_veils(name: &str, graph: Graph) -> GraphCase {
    GraphCase::new(name, artwork([veil(0), veil(1)], graph))
}

fn sources_and_blends() -> GraphCase {
    let mut graph = Graph::default();
    let sources = [
        (
            "circle:radius=0.63,softness=0.27,x=0.21,y=-0.13,color_red=0.8,color_green=0.3,color_blue=0.6",
            "over",
        ),
        (
            "box:width=1.13,height=0.71,softness=0.23,x=-0.33,y=0.17,color_red=0.2,color_blue=0.7",
            "difference",
        ),
        ("gradient:angle=37,width=1.7,start_alpha=0.3,end_alpha=0.8", "multiply"),
        ("noise:frequency=1.7,x=0.37,y=-0.21,colorfulness=0.8", "mask:inverted=0.2"),
    ];
    let mut picture = LOWER.clone();
    for (source, blend) in sources {
        let top = graph.add(node(source, &[]));
        picture = join(&mut graph, blend, &[&top, &picture]);
    }
    let lightest = join(&mut graph, "lighten", &[UPPER, &picture]);
    let sum = join(&mut graph, "add", &[&picture, UPPER]);
    let screened = join(&mut graph, "screen", &[&lightest, LOWER]);
    join(&mut graph, "mix:amount=0.37", &[&sum, &screened]);
    over_veils("sources and blends", graph)
}

fn transitions() -> GraphCase {
    let mut graph = Graph::default();
    let negative = graph.add(node("invert", &[&Input::Composite]));
    let mut picture = LOWER.clone();
    for (transition, top) in [
        ("wipe:progress=0.47,angle=37,softness=0.53", UPPER),
        ("iris:progress=0.37,x=0.13,y=-0.21,softness=0.47", &negative),
        ("pinwheel:progress=0.41,blades=2,twist=83,softness=0.91", LOWER),
        ("dissolve:progress=0.43,frequency=0.83,softness=0.59", UPPER),
        ("halftone:progress=0.39,frequency=1.13,softness=0.67", &negative),
        ("highlights:progress=0.33,softness=0.73", LOWER),
    ] {
        picture = join(&mut graph, transition, &[top, &picture]);
    }
    over_veils("transitions", graph)
}

fn colors() -> GraphCase {
    let nodes = [
        "hue:angle=47,saturation=1.3",
        "levels:black=0.07,white=0.93,gamma=1.4",
        "invert",
        "gradient_map:presence=0.6",
        "vignette:strength=0.7,radius=0.83,softness=0.47",
        "opacity:amount=0.9",
    ];
    over_veils("colour nodes", effects(&nodes))
}

/// Each distortion has the layers behind it, as a stack of them would stretch the picture too much.
fn distortions() -> GraphCase {
    let mut graph = Graph::default();
    let mut picture = join(&mut graph, "displace:amount=0.23", &[LOWER, UPPER]);
    for (distortion, seen) in [
        ("transform:x=0.13,y=-0.09,scale=0.83,angle=17", &Input::Composite),
        ("kaleidoscope:sides=5,angle=23,x=0.11,y=0.19", &Input::Flames),
        ("mirror:angle=31,offset=0.13", UPPER),
        ("polar:radius=0.87,angle=29", LOWER),
        ("tile:columns=1.73,rows=2.19", UPPER),
        ("tile:columns=2.31,rows=1.37,mirrored=1", LOWER),
    ] {
        let moved = graph.add(node(distortion, &[seen]));
        picture = join(&mut graph, "mix:amount=0.27", &[&moved, &picture]);
    }
    over_veils("distortions", graph)
}

fn blurs() -> GraphCase {
    let nodes = [
        "hue:angle=71",
        "blur:radius=0.093",
        "transform:x=-0.07,y=0.05,scale=0.91,angle=-13",
        "glow:radius=0.17,strength=1.3,threshold=0.13",
    ];
    over_veils("a blur and a glow", effects(&nodes))
}

/// The second tone on a layer counts only for its own wire.
fn tones() -> GraphCase {
    let mut graph = Graph::default();
    graph.add(node("flam3:brightness=1.3,gamma=2.2,vibrancy=0.7,threshold=0.05", &[LOWER]));
    graph.add(node("density:exposure=1.7,presence=0.7", &[UPPER]));
    let second = graph.add(node("peak:highest=9", &[UPPER]));
    join(&mut graph, "mix:amount=0.43", &[&second, &Input::Flames]);
    let mut flames = [Flame::random(3, 1), changed!(Flame::random(3, 2), tone: Tone::Peak)];
    if let Tone::Density(tone) = &mut flames[0].tone {
        tone.exposure = 1.6;
    }
    GraphCase::new("tones", artwork(flames, graph))
}

/// One picture is magnified, and the other is read from the third level of its mipmap.
fn pictures() -> GraphCase {
    let mut graph = Graph::default();
    let [small, large] = [UVec2::new(9, 11), UVec2::new(160, 96)]
        .map(|size| graph.add(changed!(GraphNode::of_picture(photograph(size)), presence: 0.9)));
    let moved = chain(&mut graph, &small, &["transform:x=0.11,y=0.07,scale=0.61,angle=19"]);
    let masked = join(&mut graph, "mask", &[&large, &Input::Flames]);
    let both = join(&mut graph, "screen", &[&moved, &masked]);
    let mut inner = artwork([veil(2)], effects(&["hue:angle=113", "mirror:angle=-21,offset=0.17"]));
    inner.composition.background = Srgba::new(0.7, 0.1, 0.4, 0.37);
    let nested = graph.add(changed!(GraphNode::of_composition(inner), presence: 0.8));
    let nested = chain(&mut graph, &nested, &["transform:x=-0.05,y=0.03,scale=1.13,angle=7"]);
    join(&mut graph, "mix:amount=0.41", &[&nested, &both]);
    over_veils("pictures and a composition", graph)
}

/// Each loss has another wire, and a goal with other pixels and another number of levels.
fn losses() -> GraphCase {
    let mut graph = Graph::default();
    let output = chain(&mut graph, &Input::Flames, &["hue:angle=47"]);
    let aside = graph.add(node("transform:x=0.13,y=0.04,scale=0.83,angle=163", &[UPPER]));
    graph.add(node("squared_error:weight=0.7", &[&output]));
    graph.add(changed!(node("squared_error", &[LOWER]), is_bypassed: true));
    graph.add(node("luminance:weight=2.3,presence=0.6", &[&aside]));
    graph.add(node("alpha:weight=5", &[LOWER]));
    graph.add(node("red_error:weight=0.2", &[&Input::Composite]));
    let goal = |index: usize| {
        let mut goal = smooth_goal(SIZE);
        goal.pixels.rotate_left(101 * index);
        goal.pixels.iter_mut().skip(index % 2).step_by(2).for_each(|pixel| *pixel = pixel.yzxw());
        goal.weights.rotate_left(37 * index);
        goal.coarse_weights.truncate((index + 1) % 3);
        Arc::new(goal)
    };
    GraphCase { loss_goals: (0..4).map(goal).collect(), ..over_veils("losses", graph) }
}

fn feedback() -> GraphCase {
    let nodes = ["transform:x=0.03,y=-0.02,scale=1.13,angle=11", "opacity:amount=0.81"];
    let mut graph = trails(Graph::default(), UPPER, &nodes);
    graph.node_mut("feedback").unwrap().presence = 0.9;
    over_veils("feedback", graph)
}

/// Nodes of each type that are partly there, each followed by one that is bypassed.
fn presence_and_bypass() -> GraphCase {
    let mut graph = Graph::default();
    let source = graph.add(node("circle:radius=0.53,softness=0.31,x=0.13,presence=0.6", &[]));
    let absent = graph.add(changed!(node("noise", &[]), is_bypassed: true));
    let mut picture = join(&mut graph, "over", &[&absent, &Input::Flames]);
    for text in [
        "invert:presence=0.3",
        "screen:presence=0.6",
        "transform:x=0.21,y=0.1,angle=23,scale=1.2,presence=0.4",
        "blur:radius=0.19,presence=0.45",
        "displace:amount=0.31,presence=0.7",
        "glow:radius=0.11,presence=0.55",
    ] {
        for is_bypassed in [false, true] {
            let inputs: &[&Input] = match text.split(':').next() {
                Some("screen") => &[&source, &picture],
                Some("displace") => &[&picture, &source],
                _ => &[&picture],
            };
            picture = graph.add(changed!(node(text, inputs), is_bypassed));
        }
    }
    graph.output = picture;
    over_veils("presence and bypass", graph)
}

/// The lower two layers are one run. The gradient goes on to a flame's generators.
fn time_and_layers() -> GraphCase {
    let mut graph = Graph::default();
    let comet = graph.add(node("comet", &[]));
    let top = join(&mut graph, "screen", &[&comet, &Input::Layer(2)]);
    let top = join(&mut graph, "over", &[&Input::Layer(7), &top]);
    let below = chain(&mut graph, &Input::Flames, &["ripple", "variation.sway:weight=0.9,presence=0.2"]);
    join(&mut graph, "mix:amount=0.39", &[&top, &below]);
    graph.add(node("squared_error:weight=1.5", &[&graph.output.clone()]));
    graph.add(node("luminance", &[&below]));
    let mut flame = Flame::random(3, 3);
    flame.generators[1].variations.insert(0, Variation::new("sway", 0.15));
    GraphCase::new("time and layers", artwork([veil(0), flame, veil(1)], graph))
}

fn fused() -> [GraphCase; 5] {
    [sources_and_blends(), transitions(), colors(), distortions(), pictures()]
}

fn with_passes_of_their_own() -> [GraphCase; 4] {
    [blurs(), tones(), losses(), feedback()]
}

#[test]
fn every_built_in_node_has_a_case() {
    let cases = fused().into_iter().chain(with_passes_of_their_own());
    let nodes = cases.flat_map(|case| case.case.artwork.graph.nodes);
    let covered: BTreeSet<String> = nodes.filter(|node| !node.is_bypassed).map(|node| node.kind).collect();
    let built_in = Variations::default();
    let is_missing = |name: &String| !name.starts_with("variation.") && !covered.contains(name);
    assert_eq!(built_in.node_names().filter(is_missing).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn sources_colours_blends_distortions_and_pictures_match_the_reference() {
    assert_graphs_match(&mut Tested::start(), fused());
}

#[test]
fn blurs_tones_losses_and_feedback_match_the_reference() {
    assert_graphs_match(&mut Tested::start(), with_passes_of_their_own());
}

#[test]
fn presence_bypass_time_and_a_users_nodes_match_the_reference() {
    assert_graphs_match(&mut Tested::start(), [presence_and_bypass(), time_and_layers()]);
}
