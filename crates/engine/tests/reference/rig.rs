//! Runs single jobs on a back end, and holds their results against the reference.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy_math::DVec4;
use fractal_flames_engine::checkup::{learning_job, smooth_goal};
use fractal_flames_engine::jobs::{CpuExecutor, DrawJob, Executor, Learned, Plan, Show, Step, Worker};
use fractal_flames_engine::numbers::Role;
use fractal_flames_engine::passes::Round;
use fractal_flames_engine::plan::{Chains, Encoding, Goal, Grid, OptimizerStep, ParameterRule, Region};
use fractal_flames_engine::{Artwork, Flame, Groups, Variations};

use super::forward;
use super::forward::{Painted, REGISTRY, Reference};

/// An artwork that learns every group from a smooth, partly transparent, unevenly weighted goal.
pub struct Case {
    pub artwork: Artwork,
    pub plan: Arc<Plan>,
    pub chains: Chains,
    pub goal: Arc<Goal>,
}

impl Case {
    pub fn new(artwork: Artwork, chains: Chains) -> Self {
        let plan = Plan::new(&artwork, &REGISTRY, Some(&|_| Groups::ALL), None).unwrap();
        Self { goal: Arc::new(smooth_goal(artwork.composition.size)), artwork, plan, chains }
    }

    pub fn numbers(&self) -> Vec<f64> {
        self.plan.numbers(&self.artwork).into_iter().map(f64::from).collect()
    }

    pub fn reference(&self) -> Reference<'_> {
        Reference { artwork: &self.artwork, plan: &self.plan, chains: self.chains, oversample: 2.0 }
    }

    /// The reference's picture, and its central differences by every number but generator weights.
    pub fn expected(&self) -> Expected {
        self.expected_by(|numbers, layers| {
            forward::loss(&self.reference().composite(numbers, layers), &self.goal)
        })
    }

    /// The same for any loss of the vector and the painted layers.
    pub fn expected_by(&self, loss: impl Fn(&[f64], &[Painted]) -> f64) -> Expected {
        const STEP: f64 = 1e-8;
        let (reference, numbers) = (self.reference(), self.numbers());
        let held = reference.places(&numbers);
        let layers = reference.layers(&numbers, &held);
        let samples: Vec<_> = (0..layers.len()).map(|layer| reference.samples(layer, &numbers)).collect();
        let mut gradient: BTreeMap<String, Vec<(usize, f64)>> = BTreeMap::new();
        for (index, role) in self.plan.roles(&self.artwork).into_iter().enumerate() {
            let Some(role) = role.filter(|&role| role != Role::Weight) else { continue };
            let layer = self.plan.layers.iter().position(|layer| layer.block.contains(&index));
            let [above, below] = [STEP, -STEP].map(|step| {
                let (mut moved, mut layers) = (numbers.clone(), layers.clone());
                moved[index] += step;
                // A layer reads only its own numbers, so the others are as they were.
                if let Some(layer) = layer {
                    let is_after_sampling = matches!(
                        role,
                        Role::FinalAffine(_) | Role::Exposure | Role::Brightness | Role::Gamma
                    );
                    let new = (!is_after_sampling).then(|| reference.samples(layer, &moved));
                    layers[layer] =
                        reference.painted(layer, &moved, new.as_ref().unwrap_or(&samples[layer]), &held);
                }
                let penalty: f64 = layers.iter().map(|layer| layer.penalty).sum();
                loss(&moved, &layers) + penalty
            });
            let group = format!("{role:?}").replace("(Matrix)", "").replace("(Translation)", "");
            gradient
                .entry(format!("{group} of layer {layer:?}"))
                .or_default()
                .push((index, (above - below) / (2.0 * STEP)));
        }
        Expected { loss: loss(&numbers, &layers), picture: reference.composite(&numbers, &layers), gradient }
    }
}

pub struct Expected {
    pub picture: Vec<DVec4>,
    pub loss: f64,
    /// By group: indices and derivatives.
    pub gradient: BTreeMap<String, Vec<(usize, f64)>>,
}

pub fn norm(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| value * value).sum::<f64>().sqrt()
}

impl Expected {
    /// A line for each way in which a back end's step differs.
    pub fn faults(&self, learned: &Learned) -> Vec<String> {
        let mut faults = Vec::new();
        let mut check = |what: &str, error: f64, most: f64| {
            if error.is_nan() || error > most {
                faults.push(format!("{what} is off by {error:.2e}, and may be by {most:.2e}"));
            }
        };
        assert_eq!(learned.picture.len(), self.picture.len());
        let errors =
            learned.picture.iter().zip(&self.picture).map(|(ours, right)| ours.as_dvec4().distance(*right));
        check("the picture", norm(errors) / (self.picture.len() as f64).sqrt(), 0.5 / 255.0);
        check("the loss", (f64::from(learned.losses[0]) - self.loss).abs(), 1e-3 * self.loss);
        let whole = norm(self.gradient.values().flatten().map(|entry| entry.1));
        for (group, entries) in &self.gradient {
            let error =
                norm(entries.iter().map(|&(index, right)| f64::from(learned.gradient[index]) - right));
            // The second term is for a group whose gradient is 0.
            check(group, error, 0.01 * norm(entries.iter().map(|entry| entry.1)) + 1e-5 * whole);
        }
        faults
    }
}

/// A back end that runs one job at a time.
pub trait Rig {
    fn start() -> Self;

    fn executor(&self) -> &dyn Executor;

    /// Lets the back end work until `poll` has a result.
    fn wait<T>(&mut self, poll: impl FnMut() -> Option<T>) -> T;

    fn run<Job, Outcome>(&mut self, mut worker: Box<dyn Worker<Job, Outcome>>, job: Job) -> Outcome {
        worker.submit(job);
        self.wait(|| worker.poll()).unwrap()
    }

    /// Steps with the exact gradient, and the same rule for every number.
    fn steps(&mut self, case: &Case, rule: ParameterRule, steps: &[OptimizerStep]) -> Learned {
        let steps = steps.iter().map(|&optimizer| Step { chains: case.chains, optimizer }).collect();
        let job = learning_job(&case.artwork, case.plan.clone(), steps, rule);
        self.run(self.executor().learner(), job)
    }

    fn gradient(&mut self, case: &Case) -> Learned {
        self.steps(case, ParameterRule::default(), &[OptimizerStep::default()])
    }

    /// The bytes of a region of the drawing.
    fn draw(&mut self, artwork: &Artwork, chains: Chains, region: Region, shown: Region) -> Vec<u8> {
        let plan = Plan::new(artwork, &Variations::default(), None, None).unwrap();
        let grid =
            |flame: &Flame| Grid { region, ..Grid::for_drawing(artwork.composition.size, &flame.tone) };
        let job = DrawJob {
            layout: None,
            parameters: plan.numbers(artwork).into(),
            grids: artwork.flames.iter().map(grid).collect(),
            show: Some(Show {
                region: shown,
                stretched: None,
                encoding: Encoding::default(),
                peaks: vec![0.0; plan.layers.len()],
                texture: None,
            }),
            rounds: (0..plan.layers.len())
                .map(|layer| Some(Round { keeps: false, chains: chains.of_layer(layer), warp: None }))
                .collect(),
            samples: vec![chains.samples() as f64; plan.layers.len()],
            plan,
            region,
            is_last: true,
            cost: chains.samples(),
        };
        self.run(self.executor().drawer(), job).pixels
    }
}

pub struct Cpu(CpuExecutor);

impl Rig for Cpu {
    fn start() -> Self {
        Self(CpuExecutor::new(0).unwrap())
    }

    fn executor(&self) -> &dyn Executor {
        &self.0
    }

    fn wait<T>(&mut self, mut poll: impl FnMut() -> Option<T>) -> T {
        // The deadline is there only to end a hang.
        let deadline = Instant::now() + Duration::from_secs(300);
        loop {
            if let Some(result) = poll() {
                return result;
            }
            assert!(Instant::now() < deadline, "the worker hangs");
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// Fails with every fault of the back end.
pub fn assert_matches_reference(rig: &mut impl Rig, cases: impl IntoIterator<Item = (String, Case)>) {
    let faults: Vec<String> =
        cases.into_iter().flat_map(|(name, case)| faults(rig, &name, &case, &case.expected())).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Where the rig's picture and gradient are too far from the reference's.
pub fn faults(rig: &mut impl Rig, name: &str, case: &Case, expected: &Expected) -> Vec<String> {
    expected.faults(&rig.gradient(case)).iter().map(|fault| format!("{name}: {fault}")).collect()
}
