//! The shaders of the chaos game, with a flame's compiled programs in them.

use std::fmt::Write;

use super::ChaosGame;
use super::gpu::{COMMON_QUADS, GUIDE_BITS, UNIFORM_QUADS};
use super::layout::{COLOR, FINAL_GENERATOR, LOG_WEIGHT, OPACITY};
use crate::gpu::setup::{constant, constants};
use crate::gpu::{Shader, ShaderOptions};
use crate::model::Groups;
use crate::plan::layout::{SMOOTH, SPEED};
use crate::variation::{Program, Surroundings};

/// The place among a layer's terms for the credit of all choices: that of a number never learned.
const ALL_CHOICES: u32 = SMOOTH;

/// Workgroup memory comes in these numbers of terms, so that most edits compile nothing. The last
/// is all that WebGPU promises.
const LOCAL_TERMS: [u32; 2] = [1024, 4096];

const IN_HEAD: Surroundings = Surroundings {
    parameter: |offset| format!("head[{offset}]"),
    add_gradient: |offset, term| format!("head_terms[{offset}] += units_of({term});"),
};

const IN_RECORD: Surroundings = Surroundings {
    parameter: |offset| match (offset / 4, offset % 4) {
        (quad @ ..COMMON_QUADS, part) => format!("record[{quad}][{part}]"),
        (quad, part) => format!("quad(record_at + {quad}u)[{part}]"),
    },
    add_gradient: |offset, term| format!("add_units(generator_at + {offset}u, units_of({term}));"),
};

fn layout_constants() -> String {
    constants!(COLOR, FINAL_GENERATOR, LOG_WEIGHT, OPACITY, ALL_CHOICES, GUIDE_BITS, COMMON_QUADS)
}

impl ChaosGame {
    /// The shader for [`collect`](Self::collect).
    fn gradient_shader(&self) -> Shader {
        Shader::new(["sampler_gradient"])
            .with(&layout_constants())
            .with_constant("CARRIES_TINT", self.carries_tints())
    }

    /// Whether a subgroup would spend longer on the programs of its other threads than it takes to sort them.
    fn is_worth_sorting(&self) -> bool {
        /// About the operations that a step's sort takes, and the most programs for which that holds.
        const SORT_OPERATIONS: usize = 200;
        const MOST_PROGRAMS: usize = 32;
        let lengths = || self.programs.iter().map(|program| program.forward.ops.len());
        self.programs.len() <= MOST_PROGRAMS
            && lengths().sum::<usize>() - lengths().max().unwrap_or(0) > SORT_OPERATIONS
    }

    /// `sink` says where samples go: it has `locate` and `take_sample`.
    pub fn shaders(&self, options: ShaderOptions, sink: Shader) -> Vec<Shader> {
        let layout = layout_constants();
        let mut sampler = sink.with(&layout).with(&sampler_parts(self, options.is_software));
        // A software driver runs every branch anyway.
        let is_sorted = !options.is_software && !options.is_learning && self.is_worth_sorting();
        sampler.files.extend([
            "random",
            "sampler",
            if self.is_rich() { "sampler_rich" } else { "sampler_flat" },
            if is_sorted { "sampler_sorted" } else { "sampler_direct" },
        ]);
        sampler = sampler
            .with_constant("PROGRAMS", self.programs.len() as u32)
            .with_constant("IS_SOFTWARE", options.is_software);
        let mut shaders = vec![Shader::new(["chooser"]).with(&layout)];
        if options.is_learning {
            sampler.files.extend([
                "sampler_adjoint",
                if self.is_rich() { "sampler_rich_adjoint" } else { "sampler_flat_adjoint" },
            ]);
            sampler = sampler.with(&sweep_parts(self));
            shaders.push(self.gradient_shader());
        }
        shaders.push(sampler);
        shaders
    }
}

fn sampler_parts(game: &ChaosGame, is_software: bool) -> String {
    // Threads read the tables at different places. A GPU does that best from a storage buffer, and
    // a software driver many times faster from a uniform one.
    let tables = if is_software && game.tables().len <= UNIFORM_QUADS {
        format!("@group(0) @binding(2) var<uniform> tables: array<vec4u, {UNIFORM_QUADS}>;\n")
    } else {
        "@group(0) @binding(2) var<storage> tables: array<vec4u>;\n".into()
    };
    let head_len = game.generators.first().map_or(FINAL_GENERATOR, |slot| slot.offset);
    // Without a final generator, its palette position is read and has no effect.
    let padded_len = head_len.max(FINAL_GENERATOR + COLOR + 1);
    let loads: String =
        (0..head_len).map(|at| format!("    head[{at}] = parameters[block + {at}u];\n")).collect();
    tables
        + &constant("HEAD_LEN", padded_len)
        + &constant("HAS_PALETTE", game.palette.is_some())
        + &constant("IS_OPAQUE", game.palette.is_some() && game.palette_alphas.is_none())
        + &constant("HAS_TRANSITIONS", game.transitions.is_some())
        + &format!("fn load_head(block: u32) {{\n{loads}}}\n")
        + &constant("IS_RICH", game.is_rich())
        + &game.plot.forward.to_wgsl("plot", game.axes as u32, &IN_HEAD)
        + &by_program("apply", game.axes, game.axes, game.programs.iter().map(|program| &program.forward))
}

fn sweep_parts(game: &ChaosGame) -> String {
    let local_terms = LOCAL_TERMS.into_iter().find(|&terms| terms as usize >= game.differentiable_len());
    let used = game.plot.adjoint.gradients.iter().map(|&(offset, _)| offset).chain([SPEED, ALL_CHOICES]);
    let adds: String = used.map(|at| format!("    add_units({at}u, head_terms[{at}]);\n")).collect();
    constant("LOCAL_TERMS", local_terms.unwrap_or(0))
        + &constant("LEARNS_COLORS", game.learns(Groups::COLORS))
        + &constant("LEARNS_BETA", game.learns(Groups::BETA))
        + &constant("LEARNS_WEIGHTS", game.learns(Groups::WEIGHTS))
        + &format!("fn add_head_terms() {{\n{adds}}}\n")
        + &game.plot.adjoint.to_wgsl(
            "plot_adjoint",
            (game.axes + game.plot.forward.outputs.len()) as u32,
            &IN_HEAD,
        )
        + &by_program(
            "apply_adjoint",
            2 * game.axes,
            game.axes,
            game.programs.iter().map(|program| &program.adjoint),
        )
}

/// A function that runs a generator's program. With only one program it has no branch.
fn by_program<'a>(
    name: &str,
    inputs: usize,
    axes: usize,
    programs: impl Iterator<Item = &'a Program>,
) -> String {
    let (mut text, mut cases) = (String::new(), String::new());
    for (index, program) in programs.enumerate() {
        text += &program.to_wgsl(&format!("{name}_{index}"), inputs as u32, &IN_RECORD);
        let label = if index == 0 { "default".into() } else { format!("case {index}u") };
        let _ = writeln!(cases, "        {label}: {{ moved = {name}_{index}(x, key); }}");
    }
    let body = match cases.lines().count() {
        0 => String::new(),
        1 => format!("    moved = {name}_0(x, key);\n"),
        _ => format!("    switch table(setup.choices + generator).z {{\n{cases}    }}\n"),
    };
    text + &format!(
        "fn {name}(generator: u32, x: array<f32, {inputs}>, key: u32) -> array<f32, {axes}> {{\n    \
         var moved: array<f32, {axes}>;\n{body}    return moved;\n}}\n"
    )
}
