//! Joins compiled variations into the programs that the sampler runs.
//!
//! A *flat* flame's chains carry x and y. A *rich* flame's carry all [`AXES`], and its programs also move the
//! palette position. [`is_rich`] says which a flame needs to be.

use std::sync::{Arc, LazyLock};

use super::layout::{self, AFFINE, COLOR, OPACITY, OWN_COLORS, POST, VARIATIONS, VIGNETTE};
use super::{Blend, Structure, distance_color};
use crate::error::Result;
use crate::model::{FlameCamera, Groups};
use crate::plan::layout::FINAL_AFFINE;
use crate::plan::{Differentiable, FARTHEST, Formulas};
use crate::variation::{
    AXES, Arguments, Builder, HIDDEN, Node, Op, POSITION, Point, Program, STAYS_HIDDEN, Source,
    VariationDefinition, Z, apply_blend,
};

/// Applies the affine at `at` to two of a point's axes.
fn affine(builder: &Builder, at: u32, axes: [usize; 2], point: &mut Point) {
    let (m, [x, y]) = (builder.parameters(at..at + 6), axes.map(|axis| point[axis]));
    for (row, axis) in axes.into_iter().enumerate() {
        let (from_x, from_y) = (builder.multiply(m[row], x), builder.multiply(m[2 + row], y));
        point[axis] = builder.add(from_y, builder.add(from_x, m[4 + row]));
    }
}

/// `post(post variations(Σ variation(pre variations(affine(p)))))`, for a generator's block at `at`.
fn generator(
    builder: &Builder,
    structure: &Structure,
    blend: &Blend,
    at: u32,
    has_post: bool,
    mut point: Point,
) -> Point {
    let extras = at + layout::variations_end(blend);
    let in_depth = |first: u32, point: &mut Point| {
        if structure.has_depth_affines {
            let first = extras + structure.depth_affines_at() + first;
            affine(builder, first, [1, Z], point);
            affine(builder, first + 6, [0, Z], point);
        }
    };
    let start = point;
    if structure.has_distance_colors {
        point[HIDDEN] = distance_color::only_hidden(builder, point);
    }
    let (own, speed) = (builder.parameter(at + COLOR), builder.parameter(at + COLOR + 1));
    let blended = builder.mix(point[POSITION], own, speed);
    point[POSITION] = blended;
    affine(builder, at + AFFINE, [0, 1], &mut point);
    in_depth(0, &mut point);
    point = apply_blend(builder, blend, point, |index| {
        let first = at + layout::variations_end(&blend[..index]);
        Arguments {
            weight: builder.parameter(first),
            affine: builder.parameters(at + AFFINE..at + AFFINE + 6),
            parameters: builder.parameters(first + 1..first + 1 + blend[index].numbers()),
            keeps_depth: structure.keeps_depth,
        }
    });
    if structure.has_direct_shares && point[POSITION] != blended {
        point[POSITION] = builder.mix(blended, point[POSITION], builder.parameter(extras));
    }
    if has_post {
        affine(builder, at + POST, [0, 1], &mut point);
    }
    in_depth(12, &mut point);
    if structure.has_distance_colors {
        point[HIDDEN] =
            distance_color::carry(builder, at, extras + structure.distance_color_at(), start, point);
    }
    point
}

/// The group of the number at `offset` in a generator's block, if a program has its gradient.
fn generator_group(blend: &Blend, offset: u32) -> Option<Groups> {
    let is_weight = (0..blend.len()).any(|index| layout::variations_end(&blend[..index]) == offset);
    match offset {
        AFFINE..POST => Some(Groups::AFFINES),
        POST..COLOR => Some(Groups::POST_AFFINES),
        COLOR => Some(Groups::COLORS),
        _ if offset == COLOR + 1 => Some(Groups::BETA),
        _ if !(VARIATIONS..layout::variations_end(blend)).contains(&offset) => None,
        _ if is_weight => Some(Groups::VARIATION_WEIGHTS),
        _ => Some(Groups::VARIATION_PARAMETERS),
    }
}

/// A point of which these axes are inputs, and the rest 0.
fn inputs(builder: &Builder, is_input: impl Fn(usize) -> bool) -> Point {
    std::array::from_fn(
        |axis| if is_input(axis) { builder.input(axis as u32) } else { builder.constant(0.0) },
    )
}

pub(super) fn generator_program(blend: &Blend, structure: &Structure, axes: usize) -> Differentiable {
    let builder = Builder::default();
    let mut point = inputs(&builder, |axis| axis < axes);
    let [zero, lasting] = [0.0, STAYS_HIDDEN].map(|number| builder.constant(number));
    let shows_again = builder.less(point[HIDDEN], lasting);
    let shown = if structure.has_distance_colors { builder.min(point[HIDDEN], zero) } else { zero };
    point[HIDDEN] = builder.select(shows_again, shown, lasting);
    let moved = generator(&builder, structure, blend, 0, structure.has_post, point);
    let program = builder.finish(&moved[..axes]);
    Differentiable::new(program, axes as u32, structure.learned, |offset| generator_group(blend, offset))
}

/// The point after the final generators, and the palette speed of the first.
fn finals(builder: &Builder, structure: &Structure, mut point: Point) -> (Point, Node) {
    let mut speed = None;
    for (blend, at) in structure.finals.iter().zip(structure.final_offsets()) {
        // As in flam3, the opacity of a final generator is the chance that it acts.
        let moved = generator(builder, structure, blend, at, true, point);
        let acts = builder.less(builder.draw(), builder.parameter(at + OPACITY));
        point = std::array::from_fn(|axis| builder.select(acts, moved[axis], point[axis]));
        speed.get_or_insert(builder.multiply(acts, builder.parameter(at + COLOR + 1)));
    }
    (point, speed.unwrap_or_else(|| builder.constant(0.0)))
}

/// Moves the point into the plane, and returns the factor on its colour.
fn camera(builder: &Builder, structure: &Structure, point: &mut Point) -> Result<Node> {
    static SEE: LazyLock<Result<Program>> =
        LazyLock::new(|| Source::parse(include_str!("../../shaders/formulas/camera.wgsl"))?.lower("see"));
    let Some(lens) = structure.camera else { return Ok(builder.constant(1.0)) };
    let at = structure.camera_offset();
    let mut numbers = builder.parameters(at..at + FlameCamera::LEN as u32);
    // What is a constant 0 is left out of the program.
    for (index, is_used) in [(FlameCamera::FOG, lens.has_fog), (FlameCamera::BLUR, lens.has_blur)] {
        numbers[index] = if is_used { numbers[index] } else { builder.constant(0.0) };
    }
    let seen = builder.call(SEE.as_ref().map_err(Clone::clone)?, &[&point[..=Z], &numbers].concat());
    (point[0], point[1], point[HIDDEN]) = (seen[0], seen[1], builder.max(point[HIDDEN], seen[2]));
    Ok(builder.hold(seen[3]))
}

pub(super) fn plot(structure: &Structure, motif: Option<u32>, axes: usize) -> Result<Differentiable> {
    let builder = Builder::default();
    let point = inputs(&builder, |axis| axis < axes);
    let (mut point, speed) = finals(&builder, structure, point);
    if structure.has_distance_colors {
        point = distance_color::show(&builder, point);
    }
    let light = camera(&builder, structure, &mut point)?;
    affine(&builder, motif.unwrap_or(FINAL_AFFINE), [0, 1], &mut point);
    let [mut x, mut y, _, position, hidden] = point;
    if let Some(at) = motif {
        let mut inputs = [vec![x, y], builder.parameters(at + VIGNETTE..at + OWN_COLORS)].concat();
        inputs.extend([(); 4].map(|()| builder.draw()));
        let softened = builder.call(&Formulas::get()?.soften, &inputs);
        (x, y) = (softened[0], softened[1]);
    }
    // A hidden sample goes far out of every picture.
    let is_hidden = builder.less(builder.constant(0.0), hidden);
    x = builder.select(is_hidden, builder.constant(FARTHEST * FARTHEST), x);
    let outputs = if axes == AXES { vec![x, y, position, light] } else { vec![x, y, speed] };
    Ok(Differentiable::new(builder.finish(&outputs), axes as u32, structure.learned, |offset| {
        let within =
            structure.finals.iter().zip(structure.final_offsets()).filter(|&(_, at)| offset >= at).last();
        match within {
            _ if offset >= structure.camera_offset() => None,
            // The colours of final generators are not learned.
            Some((_, at)) if (COLOR..VARIATIONS).contains(&(offset - at)) => None,
            Some((blend, at)) => generator_group(blend, offset - at),
            None => Some(Groups::FINAL_AFFINE),
        }
    }))
}

/// Whether the picture depends on more of a chain than its x and y, and the usual blend of its colours.
pub(super) fn is_rich(structure: &Structure, blends: &[&Blend]) -> bool {
    let has_palette = structure.palette_colors > 0;
    if structure.camera.is_some_and(|lens| lens.has_fog)
        || structure.has_distance_colors
        || (has_palette && (structure.has_tints || structure.finals.len() > 1))
    {
        return true;
    }
    let all = || blends.iter().copied().chain(&structure.finals);
    if !structure.has_depth_affines && all().flatten().all(|definition| definition.program.outputs.len() == 2)
    {
        return false;
    }
    let program = |blend: &Blend, has_z: bool| {
        let builder = Builder::default();
        let point = inputs(&builder, |axis| axis != HIDDEN && (has_z || axis != Z));
        let moved = generator(&builder, structure, blend, 0, true, point);
        builder.finish(&moved)
    };
    let is_zero = |program: &Program, axis: usize| matches!(program.ops[program.outputs[axis].index()], Op::Constant(bits) if f32::from_bits(bits) == 0.0);
    let uses_color = |definition: &Arc<VariationDefinition>| {
        let Program { ops, outputs, .. } = &definition.program;
        outputs.len() == AXES
            && (ops[outputs[POSITION].index()] != Op::Input(POSITION as u32)
                || [0, 1, Z, HIDDEN].iter().any(|&axis| definition.program.depends(axis, POSITION as u32)))
    };
    let on_the_plane: Vec<Program> = blends.iter().map(|blend| program(blend, false)).collect();
    let reads_z = |blend: &Blend| {
        let program = program(blend, true);
        [0, 1, HIDDEN].iter().any(|&axis| program.depends(axis, Z as u32))
    };
    // Of several finals, one may pass z on to the next; that it does is taken for granted.
    let is_z_seen = structure.camera.is_some() || structure.finals.len() > 1 || all().any(reads_z);
    (has_palette && all().flatten().any(uses_color))
        || !on_the_plane.iter().all(|program| is_zero(program, HIDDEN))
        || (is_z_seen && !on_the_plane.iter().all(|program| is_zero(program, Z)))
}
