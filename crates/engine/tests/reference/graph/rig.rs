//! Draws and learns graphs on a back end, and holds the results against the evaluator.

use std::sync::Arc;

use fractal_flames_engine::checkup::learning_job;
use fractal_flames_engine::draw::{Camera, Delivery, Drawing, Subject, paste};
use fractal_flames_engine::jobs::{DrawJob, Drawn, Executor, LearnJob, Learned, Plan, Step, Worker};
use fractal_flames_engine::numbers::Role;
use fractal_flames_engine::plan::field::FieldJob;
use fractal_flames_engine::plan::{Chains, Goal, OptimizerStep, ParameterRule, Region};
use fractal_flames_engine::{Artwork, DrawMethod, NodeType};

use super::super::forward::{self, REGISTRY, Reference};
use super::super::passes::largest_difference;
use super::super::rig::{Case, Expected, Rig};
use super::evaluator::{Evaluator, Trails};

/// Those of every drawing. They are so long that no flame here asks for a longer warm-up.
const CHAINS: Chains = Chains { seed: 5, first: 0, count: 512, warm_up: 128, length: 256 };
/// The frames after which a still picture shows its trails.
const SETTLING_FRAMES: usize = 48;

/// Plans drawings for a back end: with known samples, and tiles of a given size.
struct Planner {
    tile_bins: usize,
}

impl Executor for Planner {
    fn learner(&self) -> Box<dyn Worker<LearnJob, Learned>> {
        unreachable!("it only plans")
    }

    fn drawer(&self) -> Box<dyn Worker<DrawJob, Drawn>> {
        unreachable!("it only plans")
    }

    fn field(&self) -> Box<dyn Worker<FieldJob, Vec<f32>>> {
        unreachable!("it only plans")
    }

    fn tile_bins(&self, _: usize) -> usize {
        self.tile_bins
    }

    fn drawing_chains(&self, _: u64, _: u64) -> Chains {
        CHAINS
    }

    fn speed(&self) -> Option<f64> {
        None
    }
}

/// Draws frames as a video does: on one worker, and with one plan for as long as that serves.
pub struct Projector {
    worker: Box<dyn Worker<DrawJob, Drawn>>,
    plan: Option<Arc<Plan>>,
    pub tile_bins: usize,
    pub camera: Option<Camera>,
    /// Those of the last frame.
    pub tiles: Vec<Region>,
}

impl Projector {
    pub fn new(rig: &impl Rig) -> Self {
        Self {
            worker: rig.executor().drawer(),
            plan: None,
            tile_bins: 1 << 20,
            camera: None,
            tiles: Vec::new(),
        }
    }

    /// RGBA bytes with straight alpha.
    pub fn draw(&mut self, rig: &mut impl Rig, artwork: &Artwork) -> Vec<u8> {
        let mut subject = Subject::new(artwork.clone(), [], &REGISTRY, self.plan.as_ref()).unwrap();
        self.camera.into_iter().for_each(|camera| subject.set_camera(camera));
        (subject.method, self.plan, self.tiles) =
            (DrawMethod::Sample, Some(subject.plan.clone()), Vec::new());
        let (size, planner) = (subject.size(), Planner { tile_bins: self.tile_bins });
        let mut drawing = Drawing::new(subject, &planner, Delivery::default(), None).unwrap();
        let mut picture = vec![0; 4 * size.element_product() as usize];
        rig.wait(|| {
            while let Some((region, pixels)) = drawing.receive(self.worker.as_mut()).unwrap() {
                paste(&mut picture, size.x, region, &pixels);
                self.tiles.push(region);
            }
            drawing.send(self.worker.as_mut(), &planner, u64::MAX).unwrap();
            drawing.is_finished().then_some(())
        });
        picture
    }
}

/// The reference's bytes for the frame after these trails, or else for a still picture; and that frame's own trails.
pub fn expected_frame(artwork: &Artwork, trails: Option<Trails>) -> (Vec<u8>, Trails) {
    let case = Case::new(artwork.clone(), CHAINS);
    let (reference, numbers) = (Reference { oversample: 1.0, ..case.reference() }, case.numbers());
    let layers = reference.layers(&numbers, &reference.places(&numbers));
    let next = |trails: &Trails| Evaluator::new(artwork, &reference, &numbers, &layers, trails).next_trails();
    let frames = if artwork.graph.has_feedback() { SETTLING_FRAMES } else { 0 };
    let trails = trails.unwrap_or_else(|| (0..frames).fold(Trails::new(), |trails, _| next(&trails)));
    (forward::bytes(Evaluator::new(artwork, &reference, &numbers, &layers, &trails).picture()), next(&trails))
}

/// A line that says how two pictures differ, if they do by more than rounding.
pub fn picture_fault(name: &str, drawn: &[u8], expected: &[u8], width: u32) -> Option<String> {
    const ROUNDING: u8 = 2;
    let largest = largest_difference(drawn, expected);
    let is_wrong = |index: &usize| drawn[*index].abs_diff(expected[*index]) > ROUNDING;
    let wrong: Vec<usize> = (0..drawn.len()).filter(is_wrong).collect();
    let (pixel, width) = (wrong.first()? / 4, width as usize);
    let [ours, right] = [drawn, expected].map(|picture| &picture[4 * pixel..][..4]);
    let (count, x, y) = (wrong.len(), pixel % width, pixel / width);
    Some(format!(
        "{name}: {count} channels are off, by up to {largest}; ({x}, {y}) is {ours:?} for {right:?}"
    ))
}

/// An artwork with a graph, which learns every group.
pub struct GraphCase {
    pub name: String,
    pub case: Case,
    pub loss_goals: Vec<Arc<Goal>>,
}

impl GraphCase {
    pub fn new(name: impl Into<String>, artwork: Artwork) -> Self {
        let case = Case::new(artwork, Chains::for_learning(7, 4000, 4));
        Self { name: name.into(), case, loss_goals: Vec::new() }
    }

    pub fn learn(&self, rig: &mut impl Rig, rule: ParameterRule, steps: &[OptimizerStep]) -> Learned {
        let Case { artwork, plan, chains, .. } = &self.case;
        let steps = steps.iter().map(|&optimizer| Step { chains: *chains, optimizer }).collect();
        let job = learning_job(artwork, plan.clone(), steps, rule);
        rig.run(rig.executor().learner(), LearnJob { loss_goals: self.loss_goals.clone(), ..job })
    }

    /// The last of so many steps that move nothing. Each parameter of a node is a group of its own.
    fn expected(&self, steps: usize) -> Expected {
        let Case { artwork, plan, goal, .. } = &self.case;
        let (reference, numbers) = (self.case.reference(), self.case.numbers());
        let layers = reference.layers(&numbers, &reference.places(&numbers));
        let trails = (1..steps).fold(Trails::new(), |trails, _| {
            Evaluator::new(artwork, &reference, &numbers, &layers, &trails).next_trails()
        });
        let mut expected = self.case.expected_by(|numbers, layers| {
            Evaluator::new(artwork, &reference, numbers, layers, &trails).loss(goal, &self.loss_goals)
        });
        let slopes = expected.gradient.remove("NodeParameter of layer None").unwrap_or_default();
        let roles = plan.roles(artwork);
        for (index, node) in artwork.graph.nodes.iter().enumerate().filter(|(_, node)| !node.is_bypassed) {
            let definition = REGISTRY.node(&node.kind).unwrap();
            for (at, parameter) in (plan.graph_block(index).start + 1..).zip(definition.parameters()) {
                let path = format!("nodes[{}].{}", node.name, parameter.name);
                assert_eq!(Some(numbers[at] as f32), definition.value(node, &parameter.name), "{path}");
                let is_learned = definition.node_type() != NodeType::Loss;
                assert_eq!(roles[at], is_learned.then_some(Role::NodeParameter), "{path}");
                expected
                    .gradient
                    .insert(path, slopes.iter().copied().filter(|slope| slope.0 == at).collect());
            }
        }
        expected
    }

    /// Where the loss and the gradient of the last of so many steps are too far from the reference's.
    pub fn learning_faults(&self, rig: &mut impl Rig, steps: usize) -> Vec<String> {
        let mut learned = self.learn(rig, ParameterRule::default(), &vec![OptimizerStep::default(); steps]);
        learned.losses.drain(..steps - 1);
        let mut expected = self.expected(steps);
        // Learning reports the composite, which has the tones of the nodes.
        let Case { artwork, .. } = &self.case;
        let (reference, numbers, trails) = (self.case.reference(), self.case.numbers(), Trails::new());
        let layers = reference.layers(&numbers, &reference.places(&numbers));
        expected.picture = Evaluator::new(artwork, &reference, &numbers, &layers, &trails).composite();
        expected.faults(&learned).iter().map(|fault| format!("{}, learned: {fault}", self.name)).collect()
    }

    pub fn drawing_fault(&self, rig: &mut impl Rig) -> Option<String> {
        let artwork = &self.case.artwork;
        let (drawn, (expected, _)) = (Projector::new(rig).draw(rig, artwork), expected_frame(artwork, None));
        picture_fault(&format!("{}, drawn", self.name), &drawn, &expected, artwork.composition.size.x)
    }
}

pub fn assert_none(faults: impl IntoIterator<Item = String>) {
    let faults: Vec<String> = faults.into_iter().collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Fails with every fault in the drawings, the losses and the gradients.
pub fn assert_graphs_match(rig: &mut impl Rig, cases: impl IntoIterator<Item = GraphCase>) {
    // In its third step, feedback has been round twice.
    let steps = |case: &GraphCase| if case.case.artwork.graph.has_feedback() { 3 } else { 1 };
    assert_none(
        cases.into_iter().flat_map(|case| {
            case.drawing_fault(rig).into_iter().chain(case.learning_faults(rig, steps(&case)))
        }),
    );
}
