//! A step of learning through a graph on the CPU: from the painted layers to the losses, and back.

use std::sync::Arc;

use super::LearnJob;
use crate::cpu::Planes;
use crate::cpu::composite::Compositor;
use crate::cpu::loss::Comparison;
use crate::error::Result;
use crate::graph::cpu::CpuGraph;
use crate::graph::{GraphPlan, Layout};
use crate::plan::layout::BACKGROUND_LEN;

pub(super) struct GraphLearner {
    pub graph: CpuGraph,
    compositor: &'static Compositor,
    /// For each loss, the index of its texture and what compares that.
    losses: Vec<(usize, Comparison)>,
}

impl GraphLearner {
    pub fn new(plan: &Arc<GraphPlan>) -> Result<Self> {
        let losses =
            plan.losses().map(|(index, loss)| Ok((index, Comparison::new(loss)?))).collect::<Result<_>>()?;
        Ok(Self { graph: CpuGraph::new(plan), compositor: Compositor::get()?, losses })
    }

    /// Replaces each of the `painted` layers by its adjoint. Returns the loss, and the gradient of the background and the
    /// graph's block.
    pub fn run(
        &mut self,
        job: &LearnJob,
        layout: &Layout,
        vector: &[f32],
        painted: &mut [Planes<4>],
    ) -> (f32, Vec<f32>) {
        let (graph, plan) = (&mut self.graph, job.plan.graph.clone());
        let runs = || plan.iter().flat_map(|plan| plan.runs());
        for (index, layers) in runs() {
            self.compositor.stack(&painted[layers], &mut graph.textures[index]);
        }
        graph.forward(layout, vector);
        let mut total = 0.0;
        for (number, (index, comparison)) in self.losses.iter_mut().enumerate() {
            comparison.set_goal(job.goal_of_loss(number));
            comparison.set_parameters(graph.plan.numbers(vector));
            // The texture has its background already. It is replaced by its adjoint.
            let texture = &mut graph.textures[*index];
            total += comparison.run(&[0.0; BACKGROUND_LEN], std::slice::from_mut(texture)).0;
            std::mem::swap(texture, &mut graph.adjoints[*index]);
        }
        let gradient = graph.adjoint();
        for (index, layers) in runs() {
            self.compositor.stack_adjoint(&mut painted[layers], &mut graph.adjoints[index]);
        }
        (total, gradient)
    }
}
