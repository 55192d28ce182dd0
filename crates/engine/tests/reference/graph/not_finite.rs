//! A user's node that gives NaN or infinity spoils only its own pixels.

use fractal_flames_engine::plan::{OptimizerStep, ParameterRule};
use fractal_flames_engine::{Graph, Input};

use super::super::Tested;
use super::super::rig::Rig;
use super::rig::{GraphCase, Projector, assert_graphs_match, assert_none, expected_frame, picture_fault};
use super::samples::{SIZE, artwork, chain, effects, trails, veil};

/// The loop carries the spoiled pixels to the right, where the picture is sound.
fn in_a_loop(kind: &str) -> Graph {
    let mut graph =
        trails(Graph::default(), &Input::Flames, &["transform:x=0.13,y=0.02", "opacity:amount=0.7"]);
    let output = graph.output.clone();
    let spoiled = chain(&mut graph, &output, &[kind]);
    graph.node_mut("feedback").unwrap().set_input(0, spoiled);
    graph
}

#[test]
fn nan_counts_as_nothing_in_a_picture_a_blur_feedback_and_the_gradient() {
    let mut graph = in_a_loop("nan");
    let output = graph.output.clone();
    chain(&mut graph, &output, &["blur:radius=0.06", "nan:shift=0.63"]);
    assert_graphs_match(&mut Tested::start(), [GraphCase::new("NaN", artwork([veil(0)], graph))]);
}

#[test]
fn infinity_and_a_read_at_no_place_leave_the_rest_right_and_learning_goes_on() {
    let (mut rig, mut faults) = (Tested::start(), Vec::new());
    for (name, graph) in [("infinity", in_a_loop("infinite")), ("no place", effects(&["nowhere"]))] {
        let case = GraphCase::new(name, artwork([veil(0)], graph));
        let rule = ParameterRule { learning_rate: 0.01, weight_decay: 0.0, min: -100.0, max: 100.0 };
        let steps: Vec<_> = (1..=12).map(|step| OptimizerStep::adam(1.0, step)).collect();
        let learned = case.learn(&mut rig, rule, &steps);
        let all = [&learned.parameters, &learned.gradient, &learned.losses];
        assert!(all.into_iter().flatten().all(|number| number.is_finite()), "{name}: {learned:?}");
        // By then the loop has filled.
        assert!(learned.losses[11] < learned.losses[4], "{name}: {:?}", learned.losses);

        let right_half = |picture: &[u8]| -> Vec<u8> {
            let row = 4 * SIZE.x as usize;
            picture.chunks(row).flat_map(|pixels| &pixels[row / 2..]).copied().collect()
        };
        // With no loop, nothing brings the left half over.
        let mut still = case.case.artwork;
        still.graph.node_mut("feedback").into_iter().for_each(|node| node.presence = 0.0);
        let drawn = Projector::new(&rig).draw(&mut rig, &still);
        still.graph.node_mut("feedback").into_iter().for_each(|node| node.is_bypassed = true);
        let expected = expected_frame(&still, None).0;
        faults.extend(picture_fault(name, &right_half(&drawn), &right_half(&expected), SIZE.x / 2));
    }
    assert_none(faults);
}
