//! Damped Newton steps on the exponents and the places of the roots, coarse to fine.

use std::sync::Arc;

use bevy_math::prelude::*;

use super::energy::{Energy, Sample, Slope};
use super::linear;
use super::target::{self, Target};
use crate::cpu::field::{ROOT_NUMBERS, Weighted};
use crate::error::Result;
use crate::model::{Root, Shape};
use crate::plan::field::Map;
use crate::plan::random::{self, Stream};
use crate::solid::Triangles;

/// For each root: the samples that are kept, those of a step, and those that give its curvature.
const POOL_SAMPLES: usize = 1000;
const STEP_SAMPLES: usize = 300;
const CURVATURE_SAMPLES: usize = 14;
/// Fewer roots get as many samples as this many.
const FEWEST_ROOTS: usize = 100;
/// The least distance of a sample from the surface, in spacings of the roots: at first, so that the broad
/// form is fitted before the detail, and at the end of the part of a run in which it falls.
const COARSE_SAMPLE_DISTANCE: f32 = 0.1;
const FINE_SAMPLE_DISTANCE: f32 = 0.01;
const REFINING: std::ops::Range<f32> = 0.0..0.5;
/// The exponent of the root at zero, which is not learned. It stays above its floor down to a
/// sharpness of 1/30; with less, lowering the sharpness would wear away the far parts.
const ORIGIN_EXPONENT: f32 = 60.0;
/// Steps before roots move: with no exponent yet, a root has no pull.
const FROZEN_ROOT_STEPS: u32 = 5;
/// The part of a run in which missed parts count for more, and that in which the energy saturates.
const REWEIGHTING: std::ops::Range<f32> = 0.1..0.5;
const SATURATING: std::ops::Range<f32> = 0.5..0.75;
/// A saturated energy gives up on parts that are still missing, so the first steps never have one.
const UNSATURATED_STEPS: u32 = 12;
/// The ridge penalty on each root's exponent. A higher one gives smoother filigree and a looser fit.
const RIDGE: f64 = 2e-7;
/// Levenberg's damping at the first step, and its bounds. More damping gives shorter, safer steps.
const INITIAL_DAMPING: f64 = 1e-5;
const MIN_DAMPING: f64 = 1e-9;
const MAX_DAMPING: f64 = 1.0;
/// Factors on the damping: after a step that succeeds at its first try, and after each try that fails.
const DAMPING_DECREASE: f64 = 0.5;
const DAMPING_INCREASE: f64 = 4.0;
/// Points that measure the intersection over union: few after each step, and many for the final figure.
const STEP_PROBES: usize = 30_000;
const FINAL_PROBES: usize = 400_000;

pub struct ShapeJob {
    pub mesh: Arc<Triangles>,
    pub shape: Shape,
    /// For a shape that has none yet, the one at zero among them.
    pub roots: u32,
    pub seed: u64,
    pub step: u32,
    /// From 0 to 1. At 1 the shape is only measured.
    pub progress: f32,
}

pub struct Fitted {
    pub shape: Shape,
    pub energy: Option<f32>,
    pub iou: f32,
}

/// What is kept from step to step.
pub struct Fit {
    target: Target,
    /// The origin and unit of the space that the samples are in.
    space: (bevy_math::DVec3, f64),
    pool: Vec<Sample>,
    probes: (Vec<Vec3>, Vec<bool>),
    damping: f64,
}

fn share_of(range: std::ops::Range<f32>, progress: f32) -> f32 {
    ((progress - range.start) / (range.end - range.start)).clamp(0.0, 1.0)
}

impl Fit {
    pub fn work(state: &mut Option<Self>, job: &ShapeJob) -> Result<Fitted> {
        let _span = tracing::info_span!("shape job").entered();
        let mut shape = job.shape.clone();
        let fit = match state
            .take()
            .filter(|fit| fit.space == (shape.origin, shape.unit) && !shape.roots.is_empty())
        {
            Some(fit) => state.insert(fit),
            None => state.insert(Self::new(job, &mut shape)?),
        };
        if job.progress >= 1.0 {
            let iou = target::iou(&shape, &fit.target.probes(&shape, FINAL_PROBES));
            return Ok(Fitted { shape, energy: None, iou });
        }
        let energy = Some(fit.step(&mut shape, job));
        Ok(Fitted { iou: target::iou(&shape, &fit.probes), shape, energy })
    }

    fn new(job: &ShapeJob, shape: &mut Shape) -> Result<Self> {
        /// In the shape's units: how deep inside the mesh its origin must lie for its roots to be kept.
        const LEAST_ORIGIN_DEPTH: f32 = 0.1;
        let target = Target::new(&job.mesh, job.seed)?;
        // Roots that were fitted to a mesh somewhere else are of no use.
        if shape.roots.is_empty() || target.sample(shape, Vec3::ZERO).distance > -LEAST_ORIGIN_DEPTH {
            let count = if shape.roots.is_empty() { job.roots as usize - 1 } else { shape.roots.len() };
            target.frame(shape);
            (shape.roots, shape.constant, shape.origin_exponent) =
                (target.roots(shape, count), -0.5 * ORIGIN_EXPONENT, ORIGIN_EXPONENT);
        }
        shape.bounds = target.bounds(shape);
        let count = POOL_SAMPLES * shape.roots.len().max(FEWEST_ROOTS);
        Ok(Self {
            pool: target.samples(shape, count, 0.5 * FINE_SAMPLE_DISTANCE * target.spacing(shape)),
            probes: target.probes(shape, STEP_PROBES),
            space: (shape.origin, shape.unit),
            damping: INITIAL_DAMPING,
            target,
        })
    }

    /// Fresh samples, and some round each root, where it would make a speck or a bubble.
    fn energy(&self, shape: &Shape, progress: f32, stream: &mut Stream) -> Energy {
        const SAMPLES_PER_ROOT: usize = 6;
        /// In spacings of the roots.
        const ROOT_SAMPLE_RADIUS: f32 = 0.05;
        let (spacing, roots) = (self.target.spacing(shape), shape.roots.len().max(FEWEST_ROOTS));
        let nearest = spacing
            * COARSE_SAMPLE_DISTANCE
            * (FINE_SAMPLE_DISTANCE / COARSE_SAMPLE_DISTANCE).powf(share_of(REFINING, progress));
        let pool = self.pool.iter().cycle().skip(stream.below(self.pool.len())).take(self.pool.len());
        let pool = pool.filter(|sample| sample.distance.abs() > nearest).take(STEP_SAMPLES * roots);
        let mut samples: Vec<Sample> = pool.copied().collect();
        for root in shape.roots.iter().flat_map(|root| [root; SAMPLES_PER_ROOT]) {
            let aside = Vec3::from([(); 3].map(|()| stream.between(-1.0, 1.0))).normalize_or(Vec3::X);
            samples.push(self.target.sample(shape, root.position + ROOT_SAMPLE_RADIUS * spacing * aside));
        }
        let weight = 1.0 / samples.len() as f32;
        samples.iter_mut().for_each(|sample| sample.weight = weight);
        Energy { samples, saturation: share_of(SATURATING, progress), ridge: RIDGE }
    }

    /// Returns the energy before the step.
    fn step(&mut self, shape: &mut Shape, job: &ShapeJob) -> f32 {
        /// Each try has more damping, and costs a factorization of the Hessian.
        const TRIES: usize = 6;
        let (mut stream, spacing) =
            (Stream::new(random::derive(job.seed, job.step.into())), self.target.spacing(shape));
        let mut energy = self.energy(shape, job.progress, &mut stream);
        let others = shape.roots.iter().map(|root| root.position.extend(root.exponent));
        let roots = [Vec3::ZERO.extend(shape.origin_exponent)].into_iter().chain(others).collect();
        let map = Map { roots, constant: shape.constant, slice: 0.0, iterations: 1 };
        energy.saturation *= f32::from(job.step >= UNSATURATED_STEPS);
        let beliefs = energy.beliefs(&map);
        if REWEIGHTING.contains(&job.progress) {
            reweight(&mut energy.samples, &beliefs, COARSE_SAMPLE_DISTANCE * spacing);
        }
        let (before, slopes) = (energy.value(&map, &beliefs), energy.slopes(&beliefs));
        // The root at zero stays as it is.
        let negative_gradient: Vec<f64> =
            energy.gradient(&map, &slopes)[ROOT_NUMBERS..].iter().map(|slope| -slope).collect();
        let jacobian =
            curvature(&energy.samples, &slopes, shape.roots.len(), &mut stream).jacobian(&map.roots[1..]);
        // The Gauss–Newton approximation, which is never indefinite.
        let hessian = linear::gram(&jacobian, negative_gradient.len());
        drop(jacobian);
        for attempt in 0..TRIES {
            let diagonal = self.diagonal(shape, &hessian, job.step >= FROZEN_ROOT_STEPS, energy.ridge);
            if let Some(change) = linear::solve(&hessian, &diagonal, negative_gradient.clone()) {
                let mut moved = map.clone();
                for (root, change) in moved.roots[1..].iter_mut().zip(change.as_chunks::<ROOT_NUMBERS>().0) {
                    *root += Vec4::from(change.map(|number| number as f32));
                }
                moved.constant += change[change.len() - 1] as f32;
                if energy.value(&moved, &energy.beliefs(&moved)) < before {
                    shape.roots =
                        moved.roots[1..].iter().map(|root| Root::new(root.truncate(), root.w)).collect();
                    shape.constant = moved.constant;
                    self.damping =
                        (self.damping * if attempt == 0 { DAMPING_DECREASE } else { 1.0 }).max(MIN_DAMPING);
                    break;
                }
            }
            self.damping = (DAMPING_INCREASE * self.damping).min(MAX_DAMPING);
        }
        before as f32
    }

    /// What is added to the Hessian. A strong root is damped more, since its move changes more.
    fn diagonal(&self, shape: &Shape, hessian: &[f32], moves: bool, ridge: f64) -> Vec<f64> {
        /// The damping of a move by one spacing, against that of a change of 1 in an exponent.
        const MOVE_COST: f64 = 2.0;
        /// So much damping that a root stays where it is.
        const FROZEN: f64 = 1e12;
        /// The Hessian is summed in 32 bits.
        const ROUNDING: f64 = 2e-6;
        let spacing = f64::from(self.target.spacing(shape));
        let of_root = |root: &Root| {
            let cost =
                self.damping * MOVE_COST * (f64::from(root.exponent).powi(2) + 1.0) / (spacing * spacing);
            let cost = if moves { cost } else { FROZEN };
            [cost, cost, cost, self.damping + ridge]
        };
        // The matrix has a row for each number of each root and one for the constant; this is its diagonal.
        let own = hessian.iter().step_by(ROOT_NUMBERS * shape.roots.len() + 2);
        let dampings = shape.roots.iter().flat_map(of_root).chain([self.damping]);
        dampings.zip(own).map(|(damping, &own)| damping + ROUNDING * f64::from(own)).collect()
    }
}

/// The paper's reweighting: what is well inside the target and missed gets as much weight as what is
/// captured, within a bound.
fn reweight(samples: &mut [Sample], beliefs: &[f32], depth: f32) {
    const LARGEST_FACTOR: f32 = 4.0;
    let deep = samples.iter_mut().zip(beliefs).filter(|(sample, _)| sample.distance < -depth);
    let (missed, captured): (Vec<_>, Vec<_>) = deep.partition(|(_, belief)| belief.exp() < 0.5);
    let factor = (captured.len() as f32 / missed.len().max(1) as f32).clamp(1.0, LARGEST_FACTOR);
    missed.into_iter().for_each(|(sample, _)| sample.weight *= factor);
}

/// A few samples whose Jacobian's square is that of all, in expectation.
fn curvature(samples: &[Sample], slopes: &[Slope], roots: usize, stream: &mut Stream) -> Weighted {
    let total: f32 = slopes.iter().map(|slope| slope.second).sum();
    let each = (total / (CURVATURE_SAMPLES * roots.max(FEWEST_ROOTS)) as f32).max(f32::MIN_POSITIVE);
    let chosen = samples.iter().zip(slopes).filter(|(_, slope)| stream.between(0.0, each) < slope.second);
    Weighted::new(chosen.map(|(sample, slope)| (sample.place, slope.second.max(each).sqrt())))
}
