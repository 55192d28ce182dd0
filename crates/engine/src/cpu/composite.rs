//! The composite: `picture = p + (1 − p.a) · below`, for each layer in turn over the background.
//! The formula is in `shaders/nodes/over.node.wgsl`.

use std::sync::LazyLock;

use bevy_math::{UVec2, Vec4};
use rayon::prelude::*;

use super::buffer::{Planes, Row, RowMut, channels, copy_row, shared};
use super::code::CodePair;
use super::machine::Machine;
use crate::error::Result;
use crate::math::premultiplied;
use crate::plan::Formulas;

/// Fills a picture with the background, whose RGBA comes first among the `parameters`.
pub fn background(parameters: &[f32], size: UVec2, picture: &mut Planes<4>) {
    let color = premultiplied(Vec4::from_slice(parameters)).to_array();
    picture.resize(size);
    picture.bands().for_each(|rows| {
        rows.for_each(|(_, row)| row.into_iter().zip(color).for_each(|(channel, value)| channel.fill(value)))
    });
}

/// Runs the formula, and its adjoint, over rows of pixels.
pub struct Compositor(CodePair);

impl Compositor {
    pub fn get() -> Result<&'static Self> {
        static COMPOSITOR: LazyLock<Result<Compositor>> =
            LazyLock::new(|| Ok(Compositor(CodePair::new(&Formulas::get()?.over))));
        COMPOSITOR.as_ref().map_err(Clone::clone)
    }

    /// Writes one row of a `layer` over what is `below` it into `picture`.
    pub fn over(&self, machine: &mut Machine, layer: Row, below: Row, mut picture: RowMut) {
        machine.map(&self.0.forward, [layer, below].as_flattened(), &mut picture);
    }

    /// From the adjoint of one row of the picture to those of the layer and of what was below it.
    pub fn over_adjoint<'a>(
        &self,
        machine: &mut Machine,
        [layer, below, by_picture]: [Row; 3],
        [by_layer, by_below]: [RowMut<'a>; 2],
    ) {
        let (inputs, mut outputs) = ([layer, below, by_picture], [by_layer, by_below]);
        machine.map(&self.0.adjoint, inputs.as_flattened(), outputs.as_flattened_mut());
    }

    /// Makes `picture` these layers over one another, with nothing behind them. There must be one.
    pub fn stack(&self, layers: &[Planes<4>], picture: &mut Planes<4>) {
        picture.resize(layers[0].size);
        picture.floats_mut().copy_from_slice(layers[0].floats());
        layers[1..].iter().for_each(|layer| Canvas { picture, compositor: self }.lay(layer));
    }

    /// Replaces each layer of a [`stack`](Self::stack) by its adjoint, and uses up that of the picture.
    pub fn stack_adjoint(&self, layers: &mut [Planes<4>], by_picture: &mut Planes<4>) {
        let mut belows: Vec<Planes<4>> = Vec::new();
        for upper in 1..layers.len() {
            let (mut below, last) = (Planes::default(), belows.last().unwrap_or(&layers[0]));
            self.stack(std::slice::from_ref(last), &mut below);
            if upper > 1 {
                Canvas { picture: &mut below, compositor: self }.lay(&layers[upper - 1]);
            }
            belows.push(below);
        }
        for (layer, below) in layers[1..].iter_mut().zip(&belows).rev() {
            let scratch = || (Machine::default(), vec![0.0; 8 * below.stride()]);
            layer.rows().zip(by_picture.rows()).for_each_init(
                scratch,
                |(machine, scratch), ((y, layer), (_, by_picture))| {
                    let [mut own, mut by_above] = channels::<2>(scratch).map(channels::<4>);
                    copy_row(shared(&layer), &mut own);
                    copy_row(shared(&by_picture), &mut by_above);
                    self.over_adjoint(
                        machine,
                        [shared(&own), below.row(y), shared(&by_above)],
                        [layer, by_picture],
                    );
                },
            );
        }
        std::mem::swap(&mut layers[0], by_picture);
    }

    /// Lays one row of a layer over that of the picture. `below` is scratch space of the same length.
    pub fn lay_row(&self, machine: &mut Machine, layer: Row, below: &mut [f32], picture: RowMut) {
        copy_row(shared(&picture), &mut channels(below));
        self.over(machine, layer, shared(&channels(below)), picture);
    }
}

/// The picture of a drawing so far, for the next layer to be laid over.
pub struct Canvas<'a> {
    pub picture: &'a mut Planes<4>,
    pub compositor: &'a Compositor,
}

impl Canvas<'_> {
    /// Lays a whole layer over it.
    pub fn lay(self, layer: &Planes<4>) {
        let _span = tracing::info_span!("composite").entered();
        self.picture.bands().for_each(|rows| {
            let (mut machine, mut below) = (Machine::default(), vec![0.0; 4 * layer.stride()]);
            rows.for_each(|(y, row)| self.compositor.lay_row(&mut machine, layer.row(y), &mut below, row));
        });
    }
}
