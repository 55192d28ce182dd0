//! A figure's passes on the CPU.

use std::sync::Arc;

use bevy_math::{Affine2, Vec2, Vec4};
use rayon::prelude::*;

use super::layout::{self, Form, LOG_SCALE, POSITION, ROTATION};
use super::{FigureLayer, julia, strokes};
use crate::cpu::buffer::BAND;
use crate::cpu::{Canvas, Planes, Pool, Workspace};
use crate::passes::CpuPasses;
use crate::plan::{Damping, Grid, Pass};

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
        let [outer, placement] = layout::affines(block, grid);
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

pub struct FigureOnCpu {
    pub layer: Arc<FigureLayer>,
    /// What lines keep from their forward pass for their adjoint.
    pub strokes: strokes::Strokes,
}

impl FigureOnCpu {
    fn paint(&mut self, Pass { block, grid, .. }: Pass, is_learning: bool, painted: &mut Planes<4>) {
        let (frame, form) = (Frame::new(block, grid, is_learning), &self.layer.form);
        painted.resize(grid.region.size);
        if let Form::Julia { .. } = form {
            return julia::paint(&frame, form, painted);
        }
        let deep = if is_learning { None } else { layout::deep_lines(form, block, grid) };
        self.strokes.paint(&frame, &self.layer, deep, painted);
    }
}

impl CpuPasses for FigureOnCpu {
    fn forward(&mut self, pass: Pass, _: Workspace, painted: &mut Planes<4>) {
        self.paint(pass, true, painted);
    }

    fn adjoint(&self, pass: Pass, damping: Damping, _: Workspace, by_painted: &Planes<4>) -> Vec<f32> {
        let frame = Frame::new(pass.block, pass.grid, true);
        match &self.layer.form {
            form @ Form::Julia { .. } => julia::adjoint(&frame, form, damping.steepness, by_painted),
            _ => self.strokes.adjoint(&frame, &self.layer, by_painted),
        }
    }

    fn draw(&mut self, pass: Pass, _: f64, _: &mut f32, pool: &Pool, canvas: Canvas) {
        pool.with(|painted: &mut Planes<4>| {
            self.paint(pass, false, painted);
            canvas.lay(painted);
        });
        // Only learning reads the lines again.
        self.strokes = strokes::Strokes::default();
    }
}

/// The adjoint of `(a·rgb, a)`, taken to RGBA.
pub fn premultiplied_adjoint(color: Vec4, adjoint: Vec4) -> Vec4 {
    (color.w * adjoint).with_w(color.with_w(1.0).dot(adjoint))
}
