//! Morphs between artworks that have graphs.

use bevy_color::Srgba;
use bevy_math::curve::{Curve, EaseFunction};
use bevy_math::{Affine2, UVec2, Vec2};
use fractal_flames_engine::draw::{Delivery, Drawing, Subject};
use fractal_flames_engine::jobs::{CpuExecutor, Executor};
use fractal_flames_engine::{
    Artwork, Composition, Flame, Generator, Graph, GraphNode, Input, Morph, Motion, NodePicture, Signal,
    SignalSource, Variations,
};

use crate::shared::morphs::morph;

pub fn triangle() -> Flame {
    let corners = [(-0.4, 0.4, Srgba::RED), (0.4, 0.4, Srgba::GREEN), (0.0, -0.4, Srgba::BLUE)];
    Flame::new(corners.map(|(x, y, color)| {
        Generator::new(Affine2::from_scale_angle_translation(Vec2::splat(0.55), 0.0, Vec2::new(x, y)))
            .with_color(color)
    }))
}

fn with_nodes(nodes: impl IntoIterator<Item = GraphNode>) -> Artwork {
    let mut artwork = Artwork::new(Composition::new(UVec2::splat(24)).with_quality(1000.0), [triangle()]);
    artwork.add_effects(nodes, &Variations::default()).unwrap();
    artwork
}

pub fn with_effects(effects: &str) -> Artwork {
    with_nodes(effects.split_whitespace().map(|effect| effect.parse().unwrap()))
}

fn over_photo(color: [u8; 4]) -> Artwork {
    let picture = NodePicture::new(UVec2::ONE, color.into()).unwrap();
    with_nodes([GraphNode::of_picture(picture), GraphNode::new("screen")])
}

fn linear(from: &Artwork, to: &Artwork) -> Morph {
    morph([from.clone(), to.clone()], Motion::ONCE.with_easing(EaseFunction::Linear))
}

/// The nodes up the first inputs, from the output.
fn chain(graph: &Graph) -> Vec<&GraphNode> {
    let source = |wire: &Input| if let Input::Node(name) = wire { graph.node(name) } else { None };
    std::iter::successors(source(&graph.output), |node| source(node.input(0))).collect()
}

pub fn pixels(artwork: &Artwork) -> Vec<u8> {
    let executor = CpuExecutor::new(1).unwrap();
    let subject = Subject::new(artwork.clone(), [], &Variations::default(), None).unwrap();
    let mut drawing = Drawing::new(subject, &executor, Delivery::default(), None).unwrap();
    let (mut worker, mut bytes) = (executor.drawer(), Vec::new());
    while !drawing.is_finished() {
        drawing.send(worker.as_mut(), &executor, u64::MAX).unwrap();
        while let Some((_, pixels)) = drawing.receive(worker.as_mut()).unwrap() {
            bytes.extend(pixels);
        }
        std::thread::yield_now();
    }
    bytes
}

/// The mean difference of their channels, in levels of 255.
pub fn difference(one: &Artwork, other: &Artwork) -> f32 {
    let [one, other] = [one, other].map(pixels);
    one.iter().zip(other).map(|(a, b)| f32::from(a.abs_diff(b))).sum::<f32>() / one.len() as f32
}

#[test]
fn nodes_are_matched_by_kind_and_place_and_the_rest_fade() {
    let from = with_effects("glow:radius=0.2 hue:angle=20 mirror");
    let to = with_nodes([GraphNode::new("invert"), GraphNode::new("hue").named("mirror")]);
    let graph = linear(&from, &to).sample_unchecked(0.25).graph;
    let found: Vec<_> = chain(&graph).iter().map(|node| (node.kind.as_str(), node.presence)).collect();
    assert_eq!(found, [("mirror", 0.75), ("hue", 1.0), ("glow", 0.75), ("invert", 0.25)]);
    // The second has the default, which is 60.
    assert_eq!((chain(&graph)[1].parameters["angle"], chain(&graph)[2].parameters["radius"]), (30.0, 0.2));
    assert_eq!((graph.nodes.len(), chain(&graph)[3].input(0)), (4, &Input::Composite));
}

#[test]
fn a_leg_has_one_structure_and_its_ends_look_as_its_keyframes_do() {
    let mut bypassed = with_effects("invert hue");
    bypassed.graph.nodes[0].is_bypassed = true;
    let keys = [
        with_effects(""),
        with_effects("kaleidoscope glow:strength=3"),
        with_effects("hue:angle=120 mirror:angle=90 circle:radius=0.4 mask"),
        with_effects("feedback transform:scale=0.7 opacity:amount=0.8"),
        with_effects("flam3:brightness=0.05 invert"),
        over_photo([200, 0, 0, 255]),
        over_photo([0, 0, 200, 255]),
        bypassed,
    ];
    for (index, (from, to)) in keys.iter().zip(keys.iter().cycle().skip(1)).enumerate() {
        let samples = [1e-4, 0.5, 1.0 - 1e-4].map(|time| linear(from, to).sample_unchecked(time));
        let structure = |artwork: &Artwork| {
            let nodes = artwork.graph.nodes.iter().map(|node| (&node.name, &node.kind, &node.inputs));
            format!("{:?} {}", Vec::from_iter(nodes), artwork.graph.output)
        };
        assert!(samples.iter().all(|sample| structure(sample) == structure(&samples[1])), "leg {index}");
        let gaps = [difference(&samples[0], from), difference(&samples[2], to), difference(from, to)];
        assert!(gaps[0] < 1.5 && gaps[1] < 1.5 && gaps[2] > 3.0, "leg {index}: {gaps:?}");
    }
}

#[test]
fn unlike_pictures_are_cross_faded() {
    let [mut from, mut to] = [[200, 0, 0, 255], [0, 0, 100, 255]].map(over_photo);
    (from.graph.output, to.graph.output) = (Input::node("picture"), Input::node("picture"));
    let shown = pixels(&linear(&from, &to).sample_unchecked(0.25));
    assert!(shown.chunks(4).all(|pixel| pixel == [150, 0, 25, 255]), "{:?}", &shown[..4]);
}

#[test]
fn a_keyframe_that_is_held_keeps_its_graph() {
    let key = with_effects("feedback transform:scale=1.1 glow squared_error");
    assert_eq!(morph([key.clone()], Motion::ROTATION).sample_unchecked(0.3).graph, key.graph);
}

#[test]
fn a_wire_from_a_layer_follows_that_layer() {
    let mut from = with_effects("");
    // A layer that draws nothing has no part in the blend, so the next one moves down.
    from.flames.insert(0, Flame::default());
    from.graph = Graph::new([GraphNode::new("hue").with_inputs([Input::Layer(1)])], Input::node("hue"));
    let blend = linear(&from, &from).sample_unchecked(0.5);
    assert_eq!((blend.flames.len(), &blend.graph.nodes[0].inputs[..]), (1, &[Input::Layer(0)][..]));
}

#[test]
fn the_frame_and_the_time_are_blended() {
    let from = with_effects("vignette");
    let mut to = from.clone();
    to.zoom(4.0);
    to.composition.time = 2.0;
    let blend = linear(&from, &to).sample_unchecked(0.5);
    let matrix = blend.composition.graph_frame.unwrap().affine.matrix2;
    // It must keep in step with the flames, whose scale is blended to within a thousandth of the geometric mean.
    let of_flames = blend.flames[0].final_affine.matrix2 * from.flames[0].final_affine.matrix2.inverse();
    assert!(matrix.abs_diff_eq(of_flames, 1e-4) && (matrix.x_axis.x - 2.0).abs() < 1e-3, "{matrix}");
    assert_eq!(blend.composition.time, 1.0);
}

#[test]
fn a_signal_follows_its_node_to_another_name() {
    let from = with_nodes([GraphNode::new("hue").named("tint")]);
    let mut to = with_nodes([GraphNode::new("hue"), GraphNode::new("glow").named("tint")]);
    let signal = Signal::new(SignalSource::sine(1.0));
    to.signals = vec![signal.with_target("nodes[hue].angle").with_target("nodes[tint].radius")];
    let blend = linear(&from, &to).sample_unchecked(0.5);
    let [glow, hue] = chain(&blend.graph)[..] else { panic!("{:?}", blend.graph) };
    let targets: Vec<String> = blend.signals.iter().flat_map(|signal| signal.targets.clone()).collect();
    assert_eq!(targets, [format!("nodes[{}].angle", hue.name), format!("nodes[{}].radius", glow.name)]);
}
