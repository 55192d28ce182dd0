//! The preimage of the targets: the picture that the layers would have to be, for a graph to turn it into them.
//!
//! Starts are placed on it, and a motif's new copies go where the layers differ from it. The targets themselves would put
//! them in the wrong places, behind a distortion. It is found by a few steps of the simultaneous iterative reconstruction
//! technique (SIRT), `L ← L − Jᵀ(graph(L) − target) / JᵀJ·1`, with the graph's own adjoint for `Jᵀ`.

use bevy_math::{UVec2, Vec4};

use super::losses::Losses;
use super::target::Pixels;
use super::{Context, Target};
use crate::error::Result;
use crate::graph::cpu::CpuGraph;
use crate::graph::{Layout, Sources, Viewport};
use crate::jobs::Plan;
use crate::model::{Artwork, Groups, with_long_side};
use crate::plan::Goal;

/// The long side at which it is found, and the steps that it takes.
const RESOLUTION: u32 = 256;
const STEPS: usize = 3;
/// A pixel that the losses see less of than this share of the mean moves less, and is not worth a flame.
const BARELY_SEEN: f32 = 0.05;

/// A graph, with the same picture in place of each of its layers.
struct Probe {
    graph: CpuGraph,
    layout: Layout,
    vector: Vec<f32>,
    size: UVec2,
    /// Of each loss.
    goals: Vec<Goal>,
}

impl Probe {
    /// What each loss sees.
    fn forward(&mut self, layers: &[Vec4]) -> Vec<Vec<Vec4>> {
        let plan = self.graph.plan.clone();
        for (run, range) in plan.runs() {
            // A composition in the graph is left out, as it would need drawing.
            let is_own = range.start < plan.structure.own_layers;
            self.graph.textures[run].set_pixels(self.size, if is_own { layers } else { &[] });
        }
        self.graph.forward(&self.layout, &self.vector);
        plan.losses().map(|(index, _)| self.graph.textures[index].pixels()).collect()
    }

    /// `Jᵀ (first − second)` for the latest [`forward`](Self::forward), with each pixel's weight in its loss.
    fn back(&mut self, first: &[Vec<Vec4>], second: &[Vec<Vec4>]) -> Vec<Vec4> {
        let (plan, count) = (self.graph.plan.clone(), self.size.element_product() as usize);
        for (loss, (index, _)) in plan.losses().enumerate() {
            let weighted = |at: usize| {
                self.goals[loss].weights[at] * count as f32 * (first[loss][at] - second[loss][at])
            };
            self.graph.adjoints[index].set_pixels(self.size, &(0..count).map(weighted).collect::<Vec<_>>());
        }
        self.graph.adjoint();
        let mut sums = vec![Vec4::ZERO; count];
        for (run, _) in plan.runs().filter(|(_, range)| range.start < plan.structure.own_layers) {
            sums.iter_mut().zip(self.graph.adjoints[run].pixels()).for_each(|(sum, term)| *sum += term);
        }
        sums
    }
}

/// Nothing, if learning does not go through the artwork's graph, or its losses see nothing of the layers.
pub(super) fn preimage(artwork: &Artwork, target: &Target, context: Context) -> Result<Option<Target>> {
    if artwork.graph.is_empty() {
        return Ok(None);
    }
    let plan = Plan::new(artwork, context.variations, Some(&|_| Groups::NONE), None)?;
    let Some(graph) = &plan.graph else { return Ok(None) };
    let mut losses = Losses::default();
    losses.follow(artwork, target, context.variations)?;
    let size = with_long_side(target.size, target.pixels.size.max_element().min(RESOLUTION));
    let targets = losses.targets(target).chain([target]).take(graph.losses().count());
    let goals: Vec<Goal> =
        targets.map(|target| target.goal_of_size(size, artwork.composition.background)).collect();
    let wanted: Vec<Vec<Vec4>> = goals.iter().map(|goal| goal.pixels.clone()).collect();
    let layout = graph.whole_layout(&Sources::of(artwork), &[], Viewport::whole(size));
    let mut probe = Probe { graph: CpuGraph::new(graph), layout, vector: plan.numbers(artwork), size, goals };

    let mut layers = target.pixels.resized(size).values;
    let [darker, lighter] =
        [0.25, 0.75].map(|grey| probe.forward(&vec![Vec4::splat(grey).with_w(1.0); layers.len()]));
    let gain = |slopes: Vec4| 2.0 * slopes.truncate().abs().max_element();
    let seen: Vec<f32> = probe.back(&lighter, &darker).into_iter().map(gain).collect();
    let mean = seen.iter().sum::<f32>() / seen.len() as f32;
    if !mean.is_normal() {
        return Ok(None);
    }
    // Only a transparent target says where the layers should be so.
    let moves = Vec4::ONE.with_w(f32::from(target.is_transparent()));
    for _ in 0..STEPS {
        let pictures = probe.forward(&layers);
        for ((pixel, slope), seen) in layers.iter_mut().zip(probe.back(&pictures, &wanted)).zip(&seen) {
            let moved = (*pixel - moves * slope / seen.max(BARELY_SEEN * mean)).clamp(Vec4::ZERO, Vec4::ONE);
            *pixel = moved.min(Vec4::splat(moved.w));
        }
    }
    let mask = seen.iter().map(|seen| Vec4::splat((seen / mean).sqrt().min(2.0) / 2.0)).collect();
    Target::new(target.size, Pixels { size, values: layers }, Some(Pixels { size, values: mask })).map(Some)
}
