//! The passes of a curve, an L-system or a Julia set. It is painted exactly, with no samples.

mod cpu;
mod gpu;
mod julia;
pub mod layout;
mod strokes;

use std::sync::Arc;

pub use self::layout::Form;
use super::lsystem::turtle::Move;
use crate::error::Result;
use crate::gpu::{Shader, ShaderOptions};
use crate::passes::{CpuPasses, GpuPasses, Layer, Request};
use crate::plan::{Grid, cost};

#[derive(Debug)]
pub struct FigureLayer {
    form: Form,
    /// Those of an L-system's turtle.
    moves: Vec<Move>,
}

impl FigureLayer {
    pub fn new(form: Form) -> Self {
        Self { moves: if let Form::LSystem(system) = &form { system.moves() } else { Vec::new() }, form }
    }

    /// The lines that are traced whole.
    fn lines(&self) -> usize {
        match self.form {
            Form::Curve { pieces, traced, .. } => pieces.pow(traced) as usize,
            _ => self.moves.len(),
        }
    }
}

impl Layer for FigureLayer {
    fn serves(&self, request: &Request) -> bool {
        request.flame.figure.as_ref().and_then(Form::of).is_some_and(|form| form == self.form)
    }

    fn block_len(&self) -> usize {
        self.form.block_len() as usize
    }

    fn painting_cost(&self, grid: &Grid, _: f64) -> f64 {
        self.form.pixel_cost(false) * grid.region.area() as f64 + cost::LINE * self.lines() as f64
    }

    fn on_cpu(self: Arc<Self>) -> Box<dyn CpuPasses> {
        Box::new(cpu::FigureOnCpu { layer: self, strokes: Default::default() })
    }

    fn shaders(&self, _: ShaderOptions) -> Result<Vec<Shader>> {
        Ok(vec![gpu::shader(&self.form)?])
    }

    fn on_gpu(self: Arc<Self>) -> Box<dyn GpuPasses> {
        Box::new(gpu::FigureOnGpu { layer: self, has_moves: false })
    }
}
