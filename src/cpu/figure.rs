//! A figure's layer: its painted pixels, and from their adjoint, its gradient.

use bevy::math::{Affine2, Vec2, Vec4};
use rayon::prelude::*;

use super::buffer::{BAND, Planes};
use super::{julia, strokes};
use crate::plan::figure::{self, Form, LOG_SCALE, POSITION, ROTATION};
use crate::plan::{Grid, Layer};

/// A figure's numbers, and how it lies over a region of pixels.
pub struct Frame<'a> {
    pub block: &'a [f32],
    pub is_learning: bool,
    /// From the plane in which it is placed to pixels.
    pub outer: Affine2,
    pub placement: Affine2,
}

impl<'a> Frame<'a> {
    fn new(block: &'a [f32], grid: &Grid, is_learning: bool) -> Self {
        let [outer, placement] = figure::affines(block, grid);
        Self { block, is_learning, outer, placement }
    }

    pub fn number(&self, offset: u32) -> f32 {
        self.block[offset as usize]
    }

    /// Takes the adjoint of a placed point back to the placement.
    pub fn placement_adjoint(&self, placed: Vec2, adjoint: Vec2, gradient: &mut [f32]) {
        let arm = placed - self.placement.translation;
        let terms = [
            (POSITION, adjoint.x),
            (POSITION + 1, adjoint.y),
            (LOG_SCALE, arm.dot(adjoint)),
            (ROTATION, arm.perp_dot(adjoint)),
        ];
        terms.into_iter().for_each(|(offset, term)| gradient[offset as usize] += term);
    }

    /// Sums a gradient over rows, band by band in a fixed order.
    pub fn sum_rows(&self, rows: usize, row: impl Fn(usize, &mut [f32]) + Sync) -> Vec<f32> {
        let band = |band: usize| {
            let mut gradient = vec![0.0; self.block.len()];
            (band * BAND..rows.min((band + 1) * BAND)).for_each(|y| row(y, &mut gradient));
            gradient
        };
        let bands: Vec<Vec<f32>> = (0..rows.div_ceil(BAND)).into_par_iter().map(band).collect();
        (0..self.block.len()).map(|index| bands.iter().map(|band| band[index]).sum()).collect()
    }
}

/// What a figure keeps from its forward pass for its adjoint.
#[derive(Default)]
pub struct FigurePasses(strokes::Strokes);

impl FigurePasses {
    pub fn paint(
        &mut self,
        layer: &Layer,
        block: &[f32],
        grid: &Grid,
        is_learning: bool,
        painted: &mut Planes<4>,
    ) {
        let frame = Frame::new(block, grid, is_learning);
        painted.resize(grid.region.size);
        match &layer.structure.figure {
            Some(form @ Form::Julia { .. }) => julia::paint(&frame, form, painted),
            form => {
                let deep = form
                    .as_ref()
                    .filter(|_| !is_learning)
                    .and_then(|form| figure::deep_lines(form, block, grid));
                self.0.paint(&frame, layer, deep, painted);
            }
        }
    }

    pub fn adjoint(
        &self,
        layer: &Layer,
        block: &[f32],
        grid: &Grid,
        steepest: f32,
        adjoint: &Planes<4>,
    ) -> Vec<f32> {
        let frame = Frame::new(block, grid, true);
        match &layer.structure.figure {
            Some(form @ Form::Julia { .. }) => julia::adjoint(&frame, form, steepest, adjoint),
            _ => self.0.adjoint(&frame, layer, adjoint),
        }
    }
}

/// The adjoint of `(a·rgb, a)`, taken to RGBA.
pub fn premultiplied_adjoint(color: Vec4, adjoint: Vec4) -> Vec4 {
    (color.w * adjoint).with_w(color.with_w(1.0).dot(adjoint))
}
