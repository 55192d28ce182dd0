//! Holds a GPU against the CPU: small jobs that both back ends run on the same random numbers.
//!
//! It never waits, so a system can drive it as well as a command.

pub(crate) mod cases;
mod graph;
mod task;
mod variations;

use std::collections::{BTreeSet, VecDeque};

pub use self::cases::{Check, Floor, brief, passes};
pub use self::graph::nodes;
use self::task::{Numbers, Running};
pub use self::task::{Reading, Task, learning_job, smooth_goal};
pub use self::variations::variations;
use crate::error::Result;
use crate::jobs::Executor;
use crate::variation::Variations;

/// How one check went.
#[derive(Clone, Debug)]
pub struct Finding {
    pub name: String,
    /// The passes that its result depends on.
    pub passes: Vec<&'static str>,
    /// How far the GPU is from the CPU, as a share of the CPU's numbers; or why it gave none.
    pub difference: Result<f64>,
    pub tolerance: f64,
}

impl Finding {
    pub fn is_passed(&self) -> bool {
        self.difference.as_ref().is_ok_and(|&difference| difference <= self.tolerance)
    }
}

/// A batch whose failure none of its parts has explained yet. If none does, it stands as a failure itself.
struct FailedBatch {
    finding: Finding,
    parts_left: usize,
}

#[derive(Default)]
pub struct Checkup {
    waiting: VecDeque<Check>,
    /// The first of those, on the GPU and on the CPU.
    running: Option<[Running; 2]>,
    failed_batch: Option<FailedBatch>,
    variations: Variations,
    pub findings: Vec<Finding>,
}

impl Checkup {
    pub fn new(checks: Vec<Check>) -> Self {
        Self { waiting: checks.into(), ..Self::default() }
    }

    /// Takes the results that have come, and starts the next check. Returns whether all have ended.
    pub fn advance(&mut self, gpu: &dyn Executor, cpu: &dyn Executor) -> bool {
        while let Some(check) = self.waiting.front() {
            // Both follow the GPU's choice of chains and tiles, so that they draw the same samples.
            let start = |executor| Running::new(&check.task, &self.variations, executor, gpu);
            let [ours, theirs] = self.running.get_or_insert_with(|| [gpu, cpu].map(start));
            let (Some(ours), Some(theirs)) = (ours.poll(gpu), theirs.poll(gpu)) else { return false };
            let difference =
                ours.clone().and_then(|ours| Ok(difference(&ours, &theirs.clone()?, check.floor)));
            self.conclude(difference);
        }
        true
    }

    /// Ends the check that is under way with this outcome, as when the GPU never answers.
    pub fn conclude(&mut self, difference: Result<f64>) {
        self.running = None;
        let Some(Check { name, passes, tolerance, parts, .. }) = self.waiting.pop_front() else { return };
        let finding = Finding { name, passes, difference, tolerance };
        if !finding.is_passed() && !parts.is_empty() {
            self.failed_batch = Some(FailedBatch { finding, parts_left: parts.len() });
            parts.into_iter().rev().for_each(|part| self.waiting.push_front(part));
            return;
        }
        if let Some(mut batch) = self.failed_batch.take().filter(|_| finding.is_passed()) {
            batch.parts_left -= 1;
            match batch.parts_left {
                0 => self.findings.push(batch.finding),
                _ => self.failed_batch = Some(batch),
            }
        }
        self.findings.push(finding);
    }

    pub fn failures(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.is_passed())
    }

    /// What to tell a user of the first failure, if there is one.
    pub fn complaint(&self) -> Option<String> {
        let Finding { name, difference, .. } = self.failures().next()?;
        let cause =
            difference.as_ref().map_or_else(ToString::to_string, |_| "it differs from the CPU's".into());
        Some(format!("the GPU fails the check of {name} ({cause}); `flames doctor` says more"))
    }

    /// The passes that best explain the failures: those that most failed checks use, and fewest passed ones.
    /// This is Ochiai's score for locating a fault.
    pub fn suspects(&self) -> Vec<&'static str> {
        let score = |pass: &&str| {
            let uses = |finding: &&Finding| finding.passes.contains(pass);
            self.failures().filter(uses).count() as f64
                / (self.findings.iter().filter(uses).count() as f64).sqrt()
        };
        let used: BTreeSet<&str> =
            self.failures().flat_map(|finding| finding.passes.iter().copied()).collect();
        let best = used.iter().map(score).fold(0.0, f64::max);
        used.into_iter().filter(|pass| score(pass) >= best).collect()
    }
}

/// The largest, over the groups, of the distance between the two over the length of the CPU's. NaN is infinite.
fn difference(gpu: &Numbers, cpu: &Numbers, floor: Floor) -> f64 {
    let length =
        |numbers: &mut dyn Iterator<Item = f32>| numbers.map(|x| f64::from(x).powi(2)).sum::<f64>().sqrt();
    let mut lengths: Vec<f64> = cpu.iter().map(|group| length(&mut group.iter().copied())).collect();
    lengths.sort_by(f64::total_cmp);
    let floor = match floor {
        Floor::OfAll(share) => share * length(&mut cpu.iter().flatten().copied()),
        Floor::OfMedian(share) => share * lengths.get(lengths.len() / 2).unwrap_or(&0.0),
    };
    let floor = floor.max(f64::MIN_POSITIVE);
    let share = |(gpu, cpu): (&Vec<f32>, &Vec<f32>)| {
        let distance = length(&mut gpu.iter().zip(cpu).map(|(gpu, cpu)| gpu - cpu));
        let share = distance / length(&mut cpu.iter().copied()).max(floor);
        if share.is_nan() || gpu.len() != cpu.len() { f64::INFINITY } else { share }
    };
    gpu.iter().zip(cpu).map(share).fold(0.0, f64::max)
}
