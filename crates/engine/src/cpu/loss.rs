//! The loss, `L = Σ weight · loss(picture, goal)`, with the composite before it and both adjoints.
//! The formula is a loss node, such as `shaders/nodes/squared_error.node.wgsl`.

use std::sync::Arc;

use bevy_math::Vec4;
use rayon::prelude::*;

use super::buffer::{LANES, Planes, Row, RowMut, channels, copy_row, reborrow, shared};
use super::code::CodePair;
use super::composite::{self, Canvas, Compositor};
use super::machine::{Batch, Machine};
use super::pyramid::Pyramid;
use crate::error::Result;
use crate::plan::{Differentiable, Goal};

/// The code of a loss, and the numbers that it reads.
pub(super) struct Loss {
    code: CodePair,
    parameters: Vec<f32>,
}

/// Compares painted layers with a goal. All is done row by row, while the row is in the cache.
pub struct Comparison {
    compositor: &'static Compositor,
    loss: Loss,
    goal: Option<Arc<Goal>>,
    /// The goal's RGBA and its weights. Pixels that only pad a row have no weight.
    wanted: Planes<5>,
    picture: Planes<4>,
    pyramid: Pyramid,
}

impl Comparison {
    pub fn new(loss: &Differentiable) -> Result<Self> {
        let (compositor, loss) =
            (Compositor::get()?, Loss { code: CodePair::new(loss), parameters: Vec::new() });
        let (wanted, picture, pyramid) = Default::default();
        Ok(Self { compositor, loss, goal: None, wanted, picture, pyramid })
    }

    pub fn set_parameters(&mut self, parameters: Vec<f32>) {
        self.loss.parameters = parameters;
    }

    pub fn set_goal(&mut self, goal: &Arc<Goal>) {
        if self.goal.replace(goal.clone()).is_some_and(|old| Arc::ptr_eq(&old, goal)) {
            return;
        }
        self.wanted.resize(goal.size);
        let width = self.wanted.width();
        for (index, (pixel, &weight)) in goal.pixels.iter().zip(&goal.weights).enumerate() {
            let values = [pixel.x, pixel.y, pixel.z, pixel.w, weight];
            let row = self.wanted.row_mut(index / width);
            row.into_iter().zip(values).for_each(|(channel, value)| channel[index % width] = value);
        }
        self.pyramid = Pyramid::new(goal, &self.wanted);
    }

    /// The picture of the last run, row by row.
    pub fn picture(&self) -> Vec<Vec4> {
        self.picture.pixels()
    }

    /// Lays the `layers` over the background, with which `parameters` start, and replaces each by
    /// its adjoint. Returns the loss, and its derivative by the premultiplied background.
    pub fn run(&mut self, parameters: &[f32], layers: &mut [Planes<4>]) -> (f32, Vec4) {
        let _span = tracing::info_span!("composite, loss and their adjoints").entered();
        let mut coarse_loss = 0.0;
        // A square's mean needs other rows, so for that the whole picture is made once before.
        if !self.pyramid.is_empty() {
            composite::background(parameters, self.wanted.size, &mut self.picture);
            layers.iter().for_each(|layer| {
                Canvas { picture: &mut self.picture, compositor: self.compositor }.lay(layer)
            });
            coarse_loss = self.pyramid.compare(&self.loss, &self.picture);
        }
        composite::background(parameters, self.wanted.size, &mut self.picture);
        let (count, stride) = (layers.len(), self.picture.stride());
        let mut bands: Vec<_> = self.picture.bands().map(|rows| (rows, Vec::with_capacity(count))).collect();
        for layer in layers {
            layer.bands().zip(&mut bands).for_each(|(rows, (_, layers))| layers.push(rows));
        }
        let band = |(rows, mut layers): (_, Vec<_>)| {
            let (mut machine, mut total) = (Machine::default(), (0.0, Vec4::ZERO));
            // What lies below each layer, and three rows for adjoints.
            let mut scratch = vec![0.0; (count + 3) * 4 * stride];
            for (y, mut picture) in rows {
                let mut rows = scratch.chunks_mut(4 * stride).map(channels::<4>);
                let [mut by_picture, mut by_below, mut spare] =
                    [(); 3].map(|()| rows.next().unwrap_or_default());
                let mut stack: Vec<(RowMut, RowMut)> =
                    layers.iter_mut().filter_map(Iterator::next).map(|(_, row)| row).zip(rows).collect();
                for (layer, below) in &mut stack {
                    copy_row(shared(&picture), below);
                    self.compositor.over(&mut machine, shared(layer), shared(below), reborrow(&mut picture));
                }

                let wanted = self.wanted.row(y);
                total.0 += compare_row(
                    &mut machine,
                    &self.loss,
                    shared(&picture),
                    wanted,
                    &mut by_picture,
                    &mut spare,
                );
                self.pyramid.add_adjoint(y, self.wanted.width(), &mut by_picture);

                for (layer, below) in stack.iter_mut().rev() {
                    copy_row(shared(layer), &mut spare);
                    let inputs = [shared(&spare), shared(below), shared(&by_picture)];
                    self.compositor.over_adjoint(
                        &mut machine,
                        inputs,
                        [reborrow(layer), reborrow(&mut by_below)],
                    );
                    std::mem::swap(&mut by_picture, &mut by_below);
                }
                total.1 += Vec4::from_array(shared(&by_picture).map(|channel| sum(channel.iter().copied())));
            }
            total
        };
        let totals: Vec<(f32, Vec4)> = bands.into_par_iter().map(band).collect();
        (
            coarse_loss + totals.iter().map(|total| total.0).sum::<f32>(),
            totals.iter().map(|total| total.1).sum(),
        )
    }
}

/// The loss of one row, whose adjoint it writes. `wanted` is the goal's RGBA and the weights.
pub(super) fn compare_row(
    machine: &mut Machine,
    Loss { code, parameters }: &Loss,
    picture: Row,
    wanted: [&[f32]; 5],
    by_picture: &mut RowMut,
    spare: &mut RowMut,
) -> f32 {
    let ([picture_r, picture_g, picture_b, picture_a], [r, g, b, a, weights]) = (picture, wanted);
    // A pixel's weight is the adjoint of its loss.
    let inputs = &[picture_r, picture_g, picture_b, picture_a, r, g, b, a, weights];
    // A loss has no place, so each of its random numbers is the same everywhere.
    let keys = &vec![0; if code.forward.has_draws { weights.len() } else { 0 }];
    machine.run(&code.forward, Batch { inputs, outputs: spare, parameters, keys, ..Batch::default() });
    let loss = sum(spare[0].iter().zip(weights).map(|(loss, weight)| loss * weight));
    let outputs = &mut [reborrow(by_picture), reborrow(spare)];
    machine.run(
        &code.adjoint,
        Batch { inputs, outputs: outputs.as_flattened_mut(), parameters, keys, ..Batch::default() },
    );
    loss
}

/// Sums lane by lane, so that no addition waits for the one before it.
fn sum(values: impl Iterator<Item = f32>) -> f32 {
    let mut lanes = [0.0; LANES];
    values.enumerate().for_each(|(index, value)| lanes[index % LANES] += value);
    lanes.iter().sum()
}
