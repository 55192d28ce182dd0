//! A worker keeps feedback from frame to frame.

use fractal_flames_engine::Graph;

use super::super::Tested;
use super::super::passes::largest_difference;
use super::super::rig::Rig;
use super::rig::{Projector, assert_none, expected_frame, picture_fault};
use super::samples::{SIZE, artwork, node, trails, veil};

#[test]
fn frames_in_order_leave_trails_and_a_jump_in_time_starts_afresh() {
    let mut graph = Graph::default();
    let comet = graph.add(node("comet", &[]));
    let graph = trails(graph, &comet, &["transform:scale=1.07,angle=9", "opacity:amount=0.83"]);
    let (mut rig, mut artwork) = (Tested::start(), artwork([veil(0)], graph));
    let (mut projector, mut last, mut faults) = (Projector::new(&rig), None, Vec::new());
    for (time, is_next) in [(0.0, false), (0.1, true), (0.2, true), (0.9, true), (3.0, false), (2.9, false)] {
        artwork.composition.time = time;
        let (expected, trails) = expected_frame(&artwork, last.filter(|_| is_next));
        assert_eq!(largest_difference(&expected, &expected_frame(&artwork, None).0) > 20, is_next);
        let drawn = projector.draw(&mut rig, &artwork);
        faults.extend(picture_fault(&format!("at {time} s"), &drawn, &expected, SIZE.x));
        last = Some(trails);
    }
    assert_none(faults);
}
