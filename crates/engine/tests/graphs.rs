//! Graphs as data: what is refused, how effects are wired, the nodes' numbers, and learning them in a session.

use std::time::Duration;

use bevy_math::UVec2;
use fractal_flames_engine::checkup::{self, Checkup, Task};
use fractal_flames_engine::jobs::{CpuExecutor, Plan};
use fractal_flames_engine::learn::{Context, LearnSettings, Pixels, Session, Target};
use fractal_flames_engine::numbers::lock_warnings;
use fractal_flames_engine::{
    Artwork, FlameError, Graph, GraphNode, Groups, Input, NodeType, Variation, Variations, limits,
};
use image::{Rgba, RgbaImage};

use crate::reference::graph::samples::{chain, effects, join, node, veil};
use crate::reference::rig::{Cpu, Rig};
use crate::shared::artworks::{given, small};

fn with(graph: Graph) -> Artwork {
    small([given(3, 1), veil(0)]).with_graph(graph)
}

/// Why it cannot be drawn.
fn refusal(artwork: &Artwork) -> FlameError {
    let error = Plan::new(artwork, &Variations::default(), None, None).expect_err("it is accepted");
    assert_eq!(error.to_string().lines().count(), 1, "{error}");
    error
}

fn assert_says(error: FlameError, words: &[&str]) {
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error} lacks one of {words:?}");
}

fn with_effects(texts: &[&str]) -> Result<Artwork, FlameError> {
    let mut artwork = small([given(3, 1), given(3, 2)]);
    let nodes = texts.iter().map(|text| text.parse()).collect::<Result<Vec<_>, _>>()?;
    let outcome = artwork.add_effects(nodes, &Variations::default());
    assert!(outcome.is_ok() || artwork.graph.is_empty());
    outcome.map(|()| artwork)
}

#[test]
fn a_cycle_is_refused_with_its_nodes_unless_it_has_feedback() {
    let mut graph = effects(&["hue", "invert", "levels"]);
    graph.nodes[0].set_input(0, Input::node("levels"));
    assert_says(refusal(&with(graph.clone())), &["`hue` → `invert` → `levels` → `hue`", "feedback"]);
    let last = graph.add(node("feedback", &[&Input::node("levels")]));
    graph.nodes[0].set_input(0, last);
    assert!(Plan::new(&with(graph), &Variations::default(), None, None).is_ok());
}

#[test]
fn a_wrong_wire_name_or_number_is_refused_with_its_node() {
    let loss = || node("luminance", &[&Input::Flames]);
    for (nodes, words) in [
        (vec![loss(), node("hue", &[&Input::node("luminance")])], &["`hue`", "`luminance`", "loss"][..]),
        (vec![node("circle", &[]), node("flam3", &[&Input::node("circle")])], &["`flam3`", "`circle`"]),
        (vec![node("flam3", &[&Input::Layer(1)])], &["`flam3`", "layer 1"]),
        (vec![node("circle", &[&Input::Flames])], &["`circle`", "no input"]),
        (vec![node("circle", &[]), node("hue", &[&Input::node("circel")])], &["`hue`", "mean `circle`"]),
        (vec![node("hue", &[]), node("hue", &[])], &["`hue`", "another node"]),
        (vec![node("glwo", &[])], &["unknown node `glwo`", "mean `glow`"]),
        (vec![node("swirl", &[])], &["mean `variation.swirl`"]),
        (vec![node("glow:size=1", &[])], &["`size`", "radius, strength"]),
        (vec![node("glow", &[]).with("radius", f32::NAN)], &["`glow`", "`radius`"]),
        (vec![node("glow:presence=2", &[])], &["`glow`", "presence"]),
    ] {
        assert_says(refusal(&with(Graph::new(nodes, Input::Flames))), words);
    }
    assert_says(refusal(&with(Graph::new([loss()], Input::node("luminance")))), &["the output", "loss"]);
    assert_says(refusal(&with(Graph::new([], Input::node("gone")))), &["the output", "`gone`"]);
}

#[test]
fn the_limits_on_nodes_and_nesting_are_exact() {
    let long = |nodes: u64| with(effects(&vec!["invert"; nodes as usize]));
    let holding = |inner| with(Graph::new([GraphNode::of_composition(inner)], Input::node("composition")));
    let deep = |levels: u64| (0..levels).fold(with(Graph::default()), |inner, _| holding(inner));
    for artwork in [long(limits::NODES), deep(limits::NESTED_COMPOSITIONS)] {
        assert_eq!(Plan::new(&artwork, &Variations::default(), None, None).err(), None);
    }
    assert_says(refusal(&long(limits::NODES + 1)), &["number of nodes", "limit"]);
    assert_says(refusal(&holding(long(limits::NODES))), &["number of nodes", "limit"]);
    assert_says(refusal(&deep(limits::NESTED_COMPOSITIONS + 1)), &["nesting", "limit"]);
}

/// Each rung doubles the places that a pixel reads, so without a limit this would never end.
#[test]
fn a_ladder_of_distortions_meets_a_limit() {
    for start in [None, Some("noise")] {
        let mut graph = Graph::default();
        let mut wire = start.map_or(Input::Flames, |source| graph.add(node(source, &[])));
        for _ in 0..60 {
            let [left, right] = ["transform:angle=3", "mirror"].map(|text| chain(&mut graph, &wire, &[text]));
            wire = join(&mut graph, "mix", &[&left, &right]);
        }
        let error = refusal(&with(graph));
        assert!(matches!(error, FlameError::Limit { .. }), "{error}");
    }
}

#[test]
fn a_broken_node_gives_its_line_and_cause_and_the_last_good_one_stays() {
    let mut registry = Variations::default();
    registry.add_node("mine", "fn color(c: vec4f, p: vec2f) -> vec4f { return c.bgra; }").unwrap();
    let good = registry.node("mine");
    for (text, cause) in [
        ("fn color(c: vec4f, p: vec2f) -> vec4f {\n    return c * gain;\n}", "gain"),
        ("// Wrong.\nfn color(c: vec4f) -> vec4f { return c; }", "fn color(c: vec4f, p: vec2f) -> vec4f"),
        ("\noverride gain: f32;\nfn source(p: vec2f) -> vec4f { return vec4f(gain); }", "with a default"),
    ] {
        let error = registry.add_node("mine", text).unwrap_err();
        assert_says(error, &["line 2: ", cause]);
    }
    assert_says(registry.add_node("mine", "").unwrap_err(), &["`source`", "`blend`", "`loss`"]);
    let source = "fn source(p: vec2f) -> vec4f { return vec4f(p, p); }";
    assert_says(registry.add_node("blur", source).unwrap_err(), &["`blur`", "cannot be replaced"]);
    assert_eq!(registry.node("mine"), good);
}

#[test]
fn a_node_has_the_type_of_its_function_and_the_ranges_in_its_comments() {
    let (mut registry, text) = (
        Variations::default(),
        "// Shakes a picture.
        override depth: f32 = 0.1; // -0.5 to 2, in halves of the frame
        override pace: f32 = 3.0; // how fast it goes from side to side
        fn distort(p: vec2f) -> vec2f { return p + depth * sin(pace * time()); }",
    );
    registry.add_node("shake", text).unwrap();
    let shake = registry.node("shake").unwrap();
    assert_eq!((shake.node_type(), shake.description()), (NodeType::Distortion, "Shakes a picture."));
    let parameters: Vec<_> =
        shake.parameters().iter().map(|own| (&*own.name, own.default, own.range.clone())).collect();
    assert_eq!(parameters, [("depth", 0.1, Some(-0.5..=2.0)), ("pace", 3.0, None)]);
    assert!(
        registry.is_animated(&with(effects(&["shake"]))) && !registry.is_animated(&with(effects(&["hue"])))
    );
}

#[test]
fn a_variation_may_have_a_time_or_a_frame_of_its_own() {
    for (own, factor) in [
        ("override time: f32 = 2.0; const frame = 0.5;", "time * frame"),
        ("fn time() -> f32 { return 2.0; } fn frame(x: f32) -> f32 { return x; }", "frame(time())"),
        (
            "// It has no time() and no frame().\nfn same(time: f32) -> f32 { let frame = time; return frame; }",
            "same(1.0)",
        ),
    ] {
        let mut registry = Variations::default();
        let text = format!("{own}\nfn variation(p: vec2f, weight: f32) -> vec2f {{ return {factor} * p; }}");
        registry.add("mine", &text).unwrap();
        let mut flame = given(2, 1);
        flame.generators[0].variations.push(Variation::new("mine", 0.1));
        let artwork = small([flame]);
        assert!(
            Plan::new(&artwork, &registry, None, None).is_ok() && !registry.is_animated(&artwork),
            "{own}"
        );
    }
}

#[test]
fn effects_are_wired_by_their_order() {
    for (texts, expected) in [
        (&["hue", "hue"][..], "hue(the composite) hue_2(`hue`) → `hue_2`"),
        (&["blur", "screen"], "blur(the composite) screen(`blur`, the composite) → `screen`"),
        (&["circle", "blur", "mask"], "circle() blur(`circle`) mask(`blur`, the composite) → `mask`"),
        (&["noise", "displace"], "noise() displace(the composite, `noise`) → `displace`"),
        (&["box"], "box() over(`box`, the composite) → `over`"),
        (
            &["feedback", "hue"],
            "feedback(`lighten`) hue(`feedback`) lighten(`hue`, the composite) → `lighten`",
        ),
        (&["peak"], "peak(layer 0) peak_2(layer 1) → the composite"),
        (&["hue", "alpha", "blur"], "hue(the composite) alpha(`hue`) blur(`hue`) → `blur`"),
    ] {
        let Graph { nodes, output, .. } = with_effects(texts).unwrap().graph;
        let spelled = |node: &GraphNode| {
            let inputs: Vec<String> = node.inputs.iter().map(Input::to_string).collect();
            format!("{}({}) ", node.name, inputs.join(", "))
        };
        assert_eq!(format!("{}→ {output}", nodes.iter().map(spelled).collect::<String>()), expected);
    }
}

#[test]
fn an_effect_locks_what_it_sets_and_a_wrong_one_changes_nothing() {
    let glow: GraphNode = " glow: radius = 0.1, presence=0.5".parse().unwrap();
    assert_eq!((&*glow.kind, glow.parameters["radius"], glow.presence), ("glow", 0.1, 0.5));
    assert!(glow.locks.names().eq(["radius"]));
    for (text, words) in [
        ("glow:radius", &["NAME=NUMBER"][..]),
        ("glow:radius=nan", &["NAME=NUMBER"]),
        ("glow:radius=7", &["`radius`", "from 0 to 0.5"]),
        ("glow:presence=7", &["presence", "from 0 to 1"]),
        ("kaleidoskope", &["mean `kaleidoscope`"]),
    ] {
        assert_says(with_effects(&["hue", text]).unwrap_err(), words);
    }
}

#[test]
fn a_nodes_numbers_have_paths_ranges_and_locks() {
    let registry = &Variations::default();
    let mut artwork = with_effects(&["glow:radius=0.1", "opacity", "luminance"]).unwrap();
    artwork.set_number("nodes[glow].strength", 2.0, registry).unwrap();
    artwork.set_number("nodes[*].presence", 0.5, registry).unwrap();
    assert!(artwork.graph.nodes.iter().all(|node| node.presence == 0.5));
    assert_eq!(artwork.graph.nodes[0].parameters["strength"], 2.0);
    assert_says(artwork.set_number("nodes[glow].strength", 9.0, registry).unwrap_err(), &["4"]);
    assert_says(
        artwork.set_number("nodes[glow].strenght", 1.0, registry).unwrap_err(),
        &["nodes[glow].strength"],
    );

    artwork.graph.nodes[1] = artwork.graph.nodes[1].clone().locked();
    let plan = Plan::new(&artwork, registry, Some(&|_| Groups::ALL), None).unwrap();
    let mut moved = artwork.clone();
    plan.write(&plan.numbers(&artwork).iter().map(|number| number + 0.01).collect::<Vec<_>>(), &mut moved);
    let [before, after] = [&artwork, &moved].map(|artwork| artwork.numbers("nodes", registry).unwrap());
    let changed = before.iter().zip(&after).filter(|(old, new)| old.value != new.value);
    let learned: Vec<&str> = changed.map(|(old, _)| &*old.path).collect();
    assert_eq!(learned, ["nodes[glow].strength", "nodes[glow].threshold"]);

    assert_eq!(lock_warnings(&artwork, registry), [""; 0]);
    artwork.graph.nodes[0].locks.set("radios", true);
    assert!(lock_warnings(&artwork, registry).concat().contains("node `glow`"));
}

#[test]
fn a_session_learns_a_nodes_parameters_and_leaves_a_locked_one_alone() {
    // A white disc of radius 0.5, at (0.2, 0).
    let picture = RgbaImage::from_fn(32, 32, |x, y| {
        let away = (x as f32 + 0.5 - 19.2).hypot(y as f32 + 0.5 - 16.0) / 16.0;
        let grey = (255.0 * (0.5 + (0.5 - away) / 0.3).clamp(0.0, 1.0)) as u8;
        Rgba([grey, grey, grey, 255])
    });
    let mut circle = node("circle:radius=0.35,softness=0.2,x=0.05,y=0.05", &[]);
    circle.locks.set("y", true);
    let start = small([given(2, 1)]).with_graph(Graph::new([circle], Input::node("circle")));
    let learn = LearnSettings { steps: Some(200), samples: Some(1000), ..Default::default() };
    let (variations, executor) = (&Variations::default(), &CpuExecutor::without_threads());
    let context = Context { learn: &learn, variations, executor };
    let target = Target::new(UVec2::splat(32), Pixels::from_picture(&picture).unwrap(), None).unwrap();
    let mut session = Session::new(start, target, context).unwrap();
    session.load(session.state.artwork.clone(), context).unwrap();
    while !session.state.progress.finished {
        session.advance(context, Duration::ZERO, u64::MAX).unwrap();
    }
    let learned = &session.state.artwork.graph.nodes[0].parameters;
    assert!((learned["radius"] - 0.5).abs() < 0.04 && (learned["x"] - 0.2).abs() < 0.04, "{learned:?}");
    assert_eq!(learned["y"], 0.05);
}

#[test]
fn the_doctor_checks_every_built_in_node_and_can_check_each_alone() {
    let (registry, checks) = (Variations::default(), checkup::nodes().unwrap());
    for name in registry.node_names().filter(|name| !name.starts_with("variation.")) {
        let has_node = |task: &Task| match task {
            Task::Learn(artwork, _) => artwork.graph.nodes.iter().any(|node| node.kind == name),
            _ => false,
        };
        let mut parts = checks.iter().filter(|batch| has_node(&batch.task)).flat_map(|batch| &batch.parts);
        assert!(parts.any(|part| has_node(&part.task) && part.name.contains(&name)), "{name}");
    }
    let (cpu, mut waiter) = (CpuExecutor::new(0).unwrap(), Cpu::start());
    let mut checkup = Checkup::new(checks.into_iter().flat_map(|batch| batch.parts).collect());
    waiter.wait(|| checkup.advance(&cpu, &cpu).then_some(()));
    assert_eq!(checkup.complaint(), None);
}
