//! Steps of learning on the CPU: every pass forward, every adjoint in reverse, and the optimizer.

use std::sync::Arc;

use rayon::prelude::*;

use super::cpu_graph::GraphLearner;
use super::{LearnJob, Learned, Plan, Step};
use crate::cpu::loss::Comparison;
use crate::cpu::optimizer::Optimizer;
use crate::cpu::{Planes, Pool, Workspace};
use crate::error::Result;
use crate::graph::Layout;
use crate::passes::CpuPasses;
use crate::plan::layout::BACKGROUND_LEN;
use crate::plan::{Formulas, Grid};

/// What learning keeps from job to job.
pub struct Learner {
    plan: Arc<Plan>,
    parameters: Vec<f32>,
    optimizer: Optimizer,
    layers: Vec<Box<dyn CpuPasses>>,
    /// Each layer's painted pixels, and then their adjoint.
    painted: Vec<Planes<4>>,
    comparison: Comparison,
    /// It takes the place of the comparison.
    graph: Option<GraphLearner>,
    pool: Pool,
}

impl Learner {
    pub fn work(state: &mut Option<Self>, job: &LearnJob) -> Result<Learned> {
        let _span = tracing::info_span!("learn job").entered();
        let learner = match state.take().filter(|learner| Arc::ptr_eq(&learner.plan, &job.plan)) {
            Some(learner) => state.insert(learner),
            None => state.insert(Self::new(&job.plan)?),
        };
        job.edits.iter().for_each(|&(index, value)| learner.parameters[index as usize] = value);
        let (grid, layout) = (Grid::for_learning(job.goal.size), job.layout());
        let mut learned = Learned::default();
        for step in &job.steps {
            let loss;
            (loss, learned.gradient) = learner.loss_and_gradient(job, &grid, layout.as_ref(), step);
            learned.losses.push(loss);
            learner.optimizer.step(&mut learner.parameters, &learned.gradient, &job.rules, step.optimizer);
        }
        learned.parameters.clone_from(&learner.parameters);
        if job.wants_picture {
            learned.picture = match &mut learner.graph {
                Some(through) => through.graph.show().pixels(),
                None => learner.comparison.picture(),
            };
        }
        Ok(learned)
    }

    fn new(plan: &Arc<Plan>) -> Result<Self> {
        Ok(Self {
            plan: plan.clone(),
            parameters: vec![0.0; plan.len],
            optimizer: Optimizer::new(plan.len)?,
            layers: plan.layers.iter().map(|layer| layer.kind.clone().on_cpu()).collect(),
            painted: plan.layers.iter().map(|_| Planes::default()).collect(),
            comparison: Comparison::new(&Formulas::get()?.loss)?,
            graph: plan.graph.as_ref().map(GraphLearner::new).transpose()?,
            pool: Pool::default(),
        })
    }

    fn loss_and_gradient(
        &mut self,
        job: &LearnJob,
        grid: &Grid,
        layout: Option<&Layout>,
        step: &Step,
    ) -> (f32, Vec<f32>) {
        let pass = |index: usize| job.pass(index, &self.parameters, grid, step);
        let workspace =
            Workspace { pool: &self.pool, threads: threads_for_each(self.plan.sampled().count()) };
        let layers = self.layers.par_iter_mut().zip(&mut self.painted).enumerate();
        layers.for_each(|(index, (layer, painted))| layer.forward(pass(index), workspace, painted));

        let (loss, mut gradient) = match self.graph.as_mut().zip(layout) {
            Some((graph, layout)) => graph.run(job, layout, &self.parameters, &mut self.painted),
            None => {
                self.comparison.set_goal(&job.goal);
                let (loss, by_background) = self.comparison.run(&self.parameters, &mut self.painted);
                // The background is premultiplied by its alpha, which is not learned.
                (loss, (self.parameters[3] * by_background).with_w(0.0).to_array().into())
            }
        };

        let layers = self.layers.par_iter().zip(&self.painted).enumerate();
        let by_layer: Vec<Vec<f32>> = layers
            .map(|(index, (layer, adjoint))| layer.adjoint(pass(index), job.damping, workspace, adjoint))
            .collect();
        gradient.splice(BACKGROUND_LEN..BACKGROUND_LEN, by_layer.into_iter().flatten());
        (loss, gradient)
    }
}

/// How many threads should share each of `layers` layers, for all threads to finish together.
fn threads_for_each(layers: usize) -> usize {
    let threads = rayon::current_num_threads();
    (1..=threads).find(|each| (each * layers).is_multiple_of(threads)).unwrap_or(threads)
}
