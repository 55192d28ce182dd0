//! Runs single jobs on a back end, and holds their results against the reference.

#[path = "../../tests/suite/headless.rs"]
pub mod headless;

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::math::DVec4;
use bevy::prelude::*;

use fractal_flames_engine::checkup::{learning_job, smooth_goal};
use fractal_flames_engine::passes::Round;

use super::reference::{self, Reference};
use crate::jobs::*;
use crate::numbers::Role;
use crate::plan::*;
use crate::{ActiveBackend, Artwork, Backend, FractalFlamesPlugin, Groups, Variations};

pub struct Rig {
    pub app: App,
    pub backend: Backend,
}

/// An artwork that learns every group from a smooth, partly transparent, unevenly weighted goal.
pub struct Case {
    pub artwork: Artwork,
    pub plan: Arc<Plan>,
    pub chains: Chains,
    pub goal: Arc<Goal>,
}

impl Case {
    pub fn new(artwork: Artwork, chains: Chains) -> Self {
        let plan = Plan::new(&artwork, &Variations::default(), Some(&|_| Groups::ALL), None).unwrap();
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
        const STEP: f64 = 1e-8;
        let (reference, numbers) = (self.reference(), self.numbers());
        let held = reference.places(&numbers);
        let mut gradient: BTreeMap<String, Vec<(usize, f64)>> = BTreeMap::new();
        for (index, role) in self.plan.roles(&self.artwork).into_iter().enumerate() {
            let Some(role) = role.filter(|&role| role != Role::Weight) else { continue };
            let [above, below] = [STEP, -STEP].map(|step| {
                let mut moved = numbers.clone();
                moved[index] += step;
                reference::loss(&reference.picture(&moved, &held), &self.goal) + reference.penalty(&moved)
            });
            let layer = self.plan.layers.iter().position(|layer| layer.block.contains(&index));
            let group = format!("{role:?}").replace("(Matrix)", "").replace("(Translation)", "");
            gradient
                .entry(format!("{group} of layer {layer:?}"))
                .or_default()
                .push((index, (above - below) / (2.0 * STEP)));
        }
        let picture = reference.picture(&numbers, &held);
        Expected { loss: reference::loss(&picture, &self.goal), picture, gradient }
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

impl Rig {
    pub fn both() -> [Self; 2] {
        [Backend::Cpu, Backend::Gpu].map(|backend| Self {
            app: headless::app_with(FractalFlamesPlugin::new(backend), backend == Backend::Gpu, "assets"),
            backend,
        })
    }

    pub fn backend(&self) -> &ActiveBackend {
        self.app.world().resource()
    }

    fn executor(&self) -> &dyn Executor {
        self.backend().executor().unwrap()
    }

    fn run<Job, Outcome>(&mut self, mut worker: Box<dyn Worker<Job, Outcome>>, job: Job) -> Outcome {
        worker.submit(job);
        headless::run_until(&mut self.app, |_| worker.poll()).unwrap()
    }

    /// Steps with the exact gradient, and the same rule for every number.
    pub fn steps(&mut self, case: &Case, rule: ParameterRule, steps: &[OptimizerStep]) -> Learned {
        let steps = steps.iter().map(|&optimizer| Step { chains: case.chains, optimizer }).collect();
        let job = learning_job(&case.artwork, case.plan.clone(), steps, rule);
        self.run(self.executor().learner(), job)
    }

    pub fn gradient(&mut self, case: &Case) -> Learned {
        self.steps(case, ParameterRule::default(), &[OptimizerStep::default()])
    }

    /// The bytes of a region of the drawing.
    pub fn draw(&mut self, artwork: &Artwork, chains: Chains, region: Region, shown: Region) -> Vec<u8> {
        let plan = Plan::new(artwork, &Variations::default(), None, None).unwrap();
        let grid = |flame: &crate::Flame| Grid {
            region,
            ..Grid::for_drawing(artwork.composition.size, &flame.tone)
        };
        let job = DrawJob {
            parameters: plan.numbers(artwork).into(),
            grids: artwork.flames.iter().map(grid).collect(),
            show: Some(Show {
                region: shown,
                stretched: None,
                encoding: default(),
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

/// Fails with every fault of either back end.
pub fn assert_matches_reference(rigs: &mut [Rig], cases: impl IntoIterator<Item = (String, Case)>) {
    let faults: Vec<String> =
        cases.into_iter().flat_map(|(name, case)| faults(rigs, &name, &case, &case.expected())).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Where each rig's picture and gradient are too far from the reference's.
pub fn faults(rigs: &mut [Rig], name: &str, case: &Case, expected: &Expected) -> Vec<String> {
    let mut faults = Vec::new();
    for rig in rigs {
        let found = expected.faults(&rig.gradient(case));
        faults.extend(found.iter().map(|fault| format!("{name} on the {:?}: {fault}", rig.backend)));
    }
    faults
}
