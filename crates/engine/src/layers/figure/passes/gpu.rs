//! A figure's passes on the GPU.

use std::sync::Arc;

use super::FigureLayer;
use super::layout::{
    self, FILLING_RADIUS, Form, JULIA_C, JULIA_COLORS, LOG_SCALE, LOG_WIDTH, PATH, PEN_COLOR, PENALTY,
    PENALTY_REACH, POSITION, ROTATION, WIDEST_RADIUS,
};
use crate::error::Result;
use crate::gpu::setup::{GROUP, PARTIALS, constants};
use crate::gpu::{Commands, Setup, Shader, histogram};
use crate::layers::figure::Escape;
use crate::layers::figure::curve::maps::{DEEPEST, PIECE_LEN};
use crate::layers::figure::julia::orbits::{FAR, OVERFLOW_DELAY, SPARE_ITERATIONS};
use crate::layers::figure::lsystem::turtle::ROOT;
use crate::passes::GpuPasses;
use crate::plan::{Damping, Pass, cost};

/// The size of `Joint` in `lsystem.wgsl`.
const JOINT_BYTES: usize = 32;

pub fn shader(form: &Form) -> Result<Shader> {
    let own = match form {
        Form::Curve { .. } => Shader::compositing(["figure", "strokes", "curve"])?
            .with_constant("PIECE_LEN", PIECE_LEN as u32)
            .with_constant("DEEPEST", DEEPEST as u32),
        Form::LSystem(_) => Shader::compositing(["figure", "strokes", "lsystem"])?.with(&constants!(ROOT)),
        Form::Julia { escape, .. } => Shader::compositing(["figure", "julia"])?
            .with(&constants!(JULIA_C, JULIA_COLORS, FAR, SPARE_ITERATIONS, OVERFLOW_DELAY))
            .with_constant("IS_COUNT", *escape == Escape::Count)
            .with_constant("IS_OVERFLOW", *escape == Escape::Overflow),
    };
    Ok(own
        .with(&constants!(POSITION, LOG_SCALE, ROTATION, PEN_COLOR, LOG_WIDTH, PENALTY, PATH))
        .with(&constants!(FILLING_RADIUS, WIDEST_RADIUS, PENALTY_REACH)))
}

/// The buffers of a round of `jump`: that which it reads, and that which it writes.
fn joints(round: u32) -> [&'static str; 2] {
    let names = ["even_joints", "odd_joints"];
    [round + 1, round].map(|round| names[round as usize % 2])
}

fn rounds(lines: usize) -> u32 {
    lines.next_power_of_two().ilog2()
}

pub struct FigureOnGpu {
    pub layer: Arc<FigureLayer>,
    pub has_moves: bool,
}

impl FigureOnGpu {
    fn set_up(&self, pass: Pass, lines: usize, is_learning: bool, commands: &mut Commands) {
        let form = &self.layer.form;
        let (parts, depth) = match *form {
            Form::Curve { pieces, traced, .. } => (pieces, traced),
            Form::LSystem(_) => (0, 0),
            Form::Julia { colors, iterations, .. } => (colors, iterations),
        };
        commands.setup = Setup {
            differentiable_len: form.block_len(),
            centre: pass.grid.centre(),
            parts,
            depth,
            copy_lines: if is_learning { form.copy_lines() } else { 0 },
            line_bits: layout::line_bits(lines),
            softness: layout::softness(is_learning),
            subsamples: form.subsamples(is_learning),
            ..histogram::setup(pass, 1.0)
        };
    }

    /// Lays the figure over the picture. `uploaded` counts the lines in `segments`, if the CPU placed them.
    fn paint(&self, pass: Pass, uploaded: Option<usize>, is_learning: bool, commands: &mut Commands) {
        let (form, lines, pixels) =
            (&self.layer.form, uploaded.unwrap_or(self.layer.lines()), pass.grid.region.area());
        self.set_up(pass, lines, is_learning, commands);
        if let Form::LSystem(_) = form {
            for round in 0..=rounds(lines) {
                let [read, written] = joints(round);
                commands.alias("joints", read);
                commands.alias("next_joints", written);
                commands.each(if round == 0 { "take_steps" } else { "jump" }, lines);
            }
            commands.alias("joints", joints(rounds(lines))[1]);
        } else if let Form::Curve { .. } = form {
            commands.groups("find_maps", 1);
        }
        if !matches!(form, Form::Julia { .. }) {
            commands.each("place_segments", if uploaded.is_some() { 0 } else { lines });
            commands.each("clear_nearest", 2 * pixels);
            commands.each_costing("find_nearest", lines, cost::LINE);
            commands.each_costing(
                "find_rivals",
                if commands.setup.copy_lines > 0 { lines } else { 0 },
                cost::LINE,
            );
        }
        commands.each("keep_below", if is_learning { pixels } else { 0 });

        commands.each_costing("paint", pixels, form.pixel_cost(is_learning));
    }
}

impl GpuPasses for FigureOnGpu {
    fn prepare(&mut self, pass: Pass, is_learning: bool, commands: &mut Commands) {
        let (form, lines, pixels) = (&self.layer.form, self.layer.lines(), pass.grid.region.area());
        if is_learning {
            commands.reserve("below", 16 * pixels);
            commands.reserve_shared("partials", 4 * (form.block_len() * PARTIALS) as usize);
        }
        match form {
            Form::Curve { pieces, .. } => commands.reserve("maps", 16 * *pieces as usize),
            Form::LSystem(_) => {
                joints(0).into_iter().for_each(|name| commands.reserve(name, JOINT_BYTES * lines))
            }
            Form::Julia { .. } => return,
        }
        if !std::mem::replace(&mut self.has_moves, true) {
            commands.upload("moves", &self.layer.moves);
        }
        commands.reserve("segments", 16 * lines);
        commands.reserve("nearest", 8 * pixels);
    }

    fn forward(&self, pass: Pass, commands: &mut Commands) {
        self.paint(pass, None, true, commands);
    }

    fn adjoint(&self, pass: Pass, damping: Damping, commands: &mut Commands) {
        let (form, lines) = (&self.layer.form, self.layer.lines());
        self.set_up(pass, lines, true, commands);
        if let Form::LSystem(_) = form {
            commands.alias("joints", joints(rounds(lines))[1]);
        }
        commands.setup.clip = damping.steepness;
        commands.groups("paint_adjoint", PARTIALS / GROUP);
        commands.reduce(form.block_len(), "gradient", pass.start);
        if let Form::Curve { .. } = form {
            commands.groups("maps_adjoint", 1);
        }
    }

    fn draw(&mut self, pass: Pass, _: f64, _: f32, commands: &mut Commands) {
        let deep = layout::deep_lines(&self.layer.form, pass.block, pass.grid);
        if let Some(lines) = &deep {
            commands.upload("segments", lines.as_flattened());
        }
        self.paint(pass, deep.map(|lines| lines.len()), false, commands);
    }
}
