//! Joins the files in `shaders/` with a layer's compiled programs into whole shaders.

use std::fmt::Write;

use super::layer::{Tables, UNIFORM_QUADS};
use super::setup::{self, ALL_CHOICES, COMMON_QUADS, constant};
use crate::error::Result;
use crate::families;
use crate::model::{Escape, Groups};
use crate::plan::field;
use crate::plan::figure::{self, Form};
use crate::plan::layout::{COLOR, FINAL_GENERATOR, SPEED};
use crate::plan::{Layer, PAINT_INPUTS, UPDATE_INPUTS, update_program};
use crate::variation::{Program, Surroundings};

macro_rules! files {
    ($($name:literal),*) => {
        setup::declarations()
            + include_str!("../../shaders/common.wgsl")
            $(+ include_str!(concat!("../../shaders/", $name, ".wgsl")))*
    };
}

/// Workgroup memory comes in these numbers of terms, so that most edits compile nothing. The last
/// is all that WebGPU promises.
const LOCAL_TERMS: [u32; 2] = [1024, 4096];

/// Programs that read the layer's block where it is.
const IN_BLOCK: Surroundings = Surroundings {
    parameter: |offset| format!("parameters[setup.block + {offset}u]"),
    add_gradient: |offset, term| format!("tone_terms[{offset}] += clip({term}, 1e30);"),
};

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

/// The shaders that are the same for every flame.
pub fn shared(is_learning: bool) -> Result<Vec<String>> {
    let mut sources = vec![files!("chooser"), files!("splat"), files!("composite"), files!("reduce")];
    if is_learning {
        let update = update_program()?.to_wgsl("update", UPDATE_INPUTS, &IN_BLOCK);
        sources.extend([goal(), files!("loss"), files!("optimizer") + &update]);
    } else {
        sources.push(files!("gain"));
    }
    Ok(sources)
}

pub fn goal() -> String {
    files!("goal")
}

pub fn field() -> String {
    let constants = [("BAND", field::BAND), ("LARGEST_LOG", field::LARGEST_LOG), ("NEAREST", field::NEAREST)];
    files!("field") + &constants.map(|(name, value)| constant(name, value)).concat()
}

/// The shaders that depend on a layer's variations and tone.
pub fn of_layer(layer: &Layer, is_learning: bool, is_software: bool) -> Vec<String> {
    if let Some(form) = &layer.structure.figure {
        return vec![of_figure(form)];
    }
    let paint = files!("composite", "paint")
        + &layer.paint.forward.to_wgsl("tone", PAINT_INPUTS, &IN_BLOCK)
        + &layer.paint.adjoint.to_wgsl("tone_adjoint", PAINT_INPUTS + 4, &IN_BLOCK);
    let sampler = files!("random", "sampler") + &sampler_parts(layer, is_software);
    let sweep = is_learning.then(|| {
        files!("random", "sampler", "sampler_adjoint")
            + &sampler_parts(layer, is_software)
            + &sweep_parts(layer)
    });
    let level =
        |level: &Program| files!("random", "estimator") + &level.to_wgsl("level", PAINT_INPUTS, &IN_BLOCK);
    [paint, sampler].into_iter().chain(sweep).chain(layer.level.as_ref().map(level)).collect()
}

fn of_figure(form: &Form) -> String {
    use families::julia::{FAR, OVERFLOW_DELAY, SPARE_ITERATIONS};
    use families::lsystem::ROOT;
    use figure::{
        FILLING_RADIUS, JULIA_C, JULIA_COLORS, LOG_SCALE, LOG_WIDTH, PATH, PEN_COLOR, PENALTY, PENALTY_REACH,
        POSITION, ROTATION, WIDEST_RADIUS,
    };
    macro_rules! constants {
        ($($name:ident),*) => {[$(constant(stringify!($name), $name)),*].concat()};
    }
    let shared = constants!(
        POSITION,
        FILLING_RADIUS,
        LOG_SCALE,
        ROTATION,
        PEN_COLOR,
        LOG_WIDTH,
        PENALTY,
        PATH,
        WIDEST_RADIUS,
        PENALTY_REACH
    );
    let own = match form {
        Form::Curve { .. } => {
            files!("composite", "figure", "strokes", "curve")
                + &constant("PIECE_LEN", families::curve::PIECE_LEN as u32)
                + &constant("DEEPEST", families::curve::DEEPEST as u32)
        }
        Form::LSystem(_) => files!("composite", "figure", "strokes", "lsystem") + &constants!(ROOT),
        Form::Julia { escape, .. } => {
            files!("composite", "figure", "julia")
                + &constants!(JULIA_C, JULIA_COLORS, FAR, SPARE_ITERATIONS, OVERFLOW_DELAY)
                + &constant("IS_COUNT", *escape == Escape::Count)
                + &constant("IS_OVERFLOW", *escape == Escape::Overflow)
        }
    };
    own + &shared
}

fn sampler_parts(layer: &Layer, is_software: bool) -> String {
    // Threads read the tables at different places. A GPU does that best from a storage buffer, and
    // a software driver many times faster from a uniform one.
    let tables = if is_software && Tables::new(layer).len <= UNIFORM_QUADS {
        format!("@group(0) @binding(2) var<uniform> tables: array<vec4u, {UNIFORM_QUADS}>;\n")
    } else {
        "@group(0) @binding(2) var<storage> tables: array<vec4u>;\n".into()
    };
    let head_len = layer.generators.first().map_or(FINAL_GENERATOR, |slot| slot.offset);
    // Without a final generator, its palette position is read and has no effect.
    let padded_len = head_len.max(FINAL_GENERATOR + COLOR + 1);
    let loads: String =
        (0..head_len).map(|at| format!("    head[{at}] = {};\n", (IN_BLOCK.parameter)(at))).collect();
    tables
        + &constant("HEAD_LEN", padded_len)
        + &constant("HAS_PALETTE", layer.palette.is_some())
        + &constant("HAS_TRANSITIONS", layer.transitions.is_some())
        + &format!("fn load_head() {{\n{loads}}}\n")
        + &layer.plot.forward.to_wgsl("plot", 2, &IN_HEAD)
        + &by_shape("shape", 2, layer.shapes.iter().map(|shape| &shape.forward))
}

fn sweep_parts(layer: &Layer) -> String {
    let local_terms = LOCAL_TERMS.into_iter().find(|&terms| terms as usize >= layer.differentiable_len());
    let used = layer.plot.adjoint.gradients.iter().map(|&(offset, _)| offset).chain([SPEED, ALL_CHOICES]);
    let adds: String = used.map(|at| format!("    add_units({at}u, head_terms[{at}]);\n")).collect();
    constant("LOCAL_TERMS", local_terms.unwrap_or(0))
        + &constant("LEARNS_COLORS", layer.learns(Groups::COLORS))
        + &constant("LEARNS_BETA", layer.learns(Groups::BETA))
        + &constant("LEARNS_WEIGHTS", layer.learns(Groups::WEIGHTS))
        + &format!("fn add_head_terms() {{\n{adds}}}\n")
        + &layer.plot.adjoint.to_wgsl("plot_adjoint", 5, &IN_HEAD)
        + &by_shape("shape_adjoint", 4, layer.shapes.iter().map(|shape| &shape.adjoint))
}

/// A function that runs the program of a generator's shape. With one shape it has no branch.
fn by_shape<'a>(name: &str, inputs: u32, programs: impl Iterator<Item = &'a Program>) -> String {
    let (mut text, mut cases) = (String::new(), String::new());
    for (index, program) in programs.enumerate() {
        text += &program.to_wgsl(&format!("{name}_{index}"), inputs, &IN_RECORD);
        let label = if index == 0 { "default".into() } else { format!("case {index}u") };
        let _ = writeln!(cases, "        {label}: {{ moved = {name}_{index}(x, key); }}");
    }
    let body = match cases.lines().count() {
        0 => String::new(),
        1 => format!("    moved = {name}_0(x, key);\n"),
        _ => format!("    switch tables[setup.choices + generator].z {{\n{cases}    }}\n"),
    };
    text + &format!(
        "fn {name}(generator: u32, x: array<f32, {inputs}>, key: u32) -> array<f32, 2> {{\n    \
         var moved: array<f32, 2>;\n{body}    return moved;\n}}\n"
    )
}
