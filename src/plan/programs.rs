//! Joins compiled variations and formulas into the programs that the passes run.

use std::sync::LazyLock;

use super::layout::{
    self, AFFINE, COLOR, FINAL_AFFINE, FINAL_GENERATOR, OPACITY, POST, SPEED, TONE, VARIATIONS,
};
use super::{Blend, Structure, ToneKind};
use crate::error::Result;
use crate::model::Groups;
use crate::variation::{Builder, Node, Program, Source, Stage};

/// The numbers of `Sums` in `shaders/formulas/tone.wgsl`.
pub const PAINT_INPUTS: u32 = 7;
/// The numbers of the arguments of `update` in `shaders/formulas/update.wgsl`.
pub const UPDATE_INPUTS: u32 = 12;

type Point = [Node; 2];

/// A program with its adjoint.
#[derive(Debug)]
pub struct Differentiable {
    pub forward: Program,
    pub adjoint: Program,
}

fn parameters(builder: &mut Builder, offsets: std::ops::Range<u32>) -> Vec<Node> {
    offsets.map(|offset| builder.parameter(offset)).collect()
}

fn affine(builder: &mut Builder, at: u32, [x, y]: Point) -> Point {
    let m = parameters(builder, at..at + 6);
    [0, 1].map(|row| {
        let (from_x, from_y) = (builder.multiply(m[row], x), builder.multiply(m[2 + row], y));
        let partial = builder.add(from_x, m[4 + row]);
        builder.add(from_y, partial)
    })
}

/// `post(post variations(Σ variation(pre variations(affine(p)))))`, for a generator's block at `at`.
fn generator(builder: &mut Builder, blend: &Blend, at: u32, has_post: bool, point: Point) -> Point {
    let mut point = affine(builder, at + AFFINE, point);
    for stage in [Stage::Pre, Stage::Normal, Stage::Post] {
        let mut sum = [builder.constant(0.0); 2];
        for (index, definition) in
            blend.iter().enumerate().filter(|(_, definition)| definition.stage() == stage)
        {
            let weight = at + layout::generator_len(&blend[..index]);
            let inputs = [
                point.to_vec(),
                vec![builder.parameter(weight)],
                parameters(builder, at + AFFINE..at + AFFINE + 6),
                parameters(builder, weight + 1..weight + 1 + definition.parameters().len() as u32),
            ];
            let result = builder.call(&definition.program, &inputs.concat());
            match stage {
                Stage::Normal => sum = [0, 1].map(|axis| builder.add(sum[axis], result[axis])),
                _ => point = [result[0], result[1]],
            }
        }
        if stage == Stage::Normal {
            point = sum;
        }
    }
    if has_post { affine(builder, at + POST, point) } else { point }
}

/// The group of the number at `offset` in a generator's block, if a program has its gradient.
fn generator_group(blend: &Blend, offset: u32) -> Option<Groups> {
    let is_weight = (0..blend.len()).any(|index| layout::generator_len(&blend[..index]) == offset);
    match offset {
        AFFINE..POST => Some(Groups::AFFINES),
        POST..COLOR => Some(Groups::POST_AFFINES),
        COLOR..VARIATIONS => None,
        _ if is_weight => Some(Groups::VARIATION_WEIGHTS),
        _ => Some(Groups::VARIATION_PARAMETERS),
    }
}

fn differentiate(
    forward: Program,
    inputs: u32,
    learned: Groups,
    group: impl Fn(u32) -> Option<Groups>,
) -> Differentiable {
    let wanted = |offset| group(offset).is_some_and(|group| learned.contains(group));
    Differentiable { adjoint: forward.adjoint(inputs, wanted), forward }
}

pub(super) fn shape(blend: &Blend, structure: &Structure) -> Differentiable {
    let mut builder = Builder::default();
    let point = [builder.input(0), builder.input(1)];
    let moved = generator(&mut builder, blend, 0, structure.has_post, point);
    differentiate(builder.finish(&moved), 2, structure.learned, |offset| generator_group(blend, offset))
}

pub(super) fn plot(structure: &Structure) -> Differentiable {
    let mut builder = Builder::default();
    let mut point = [builder.input(0), builder.input(1)];
    let mut speed = builder.constant(0.0);
    if let Some(blend) = &structure.final_blend {
        // As in flam3, the opacity of a final generator is the chance that it acts.
        let moved = generator(&mut builder, blend, FINAL_GENERATOR, true, point);
        let (draw, chance) = (builder.draw(), builder.parameter(FINAL_GENERATOR + OPACITY));
        let acts = builder.less(draw, chance);
        point = [0, 1].map(|axis| builder.select(acts, moved[axis], point[axis]));
        let its_speed = builder.parameter(FINAL_GENERATOR + COLOR + 1);
        speed = builder.multiply(acts, its_speed);
    }
    let [x, y] = affine(&mut builder, FINAL_AFFINE, point);
    differentiate(builder.finish(&[x, y, speed]), 2, structure.learned, |offset| {
        match &structure.final_blend {
            Some(blend) if offset >= FINAL_GENERATOR => generator_group(blend, offset - FINAL_GENERATOR),
            _ => Some(Groups::FINAL_AFFINE),
        }
    })
}

/// The paint program, and for a drawing with flam3's tone the stage that comes before the filter.
pub(super) fn paint(structure: &Structure, is_drawing: bool) -> Result<(Differentiable, Option<Program>)> {
    static FORMULAS: LazyLock<Result<Source>> =
        LazyLock::new(|| Source::parse(include_str!("../../shaders/formulas/tone.wgsl")));
    let formula = |name: &str, numbers: std::ops::Range<u32>| -> Result<Program> {
        let mut builder = Builder::default();
        let mut inputs: Vec<Node> = (0..PAINT_INPUTS).map(|index| builder.input(index)).collect();
        inputs.extend(parameters(&mut builder, numbers));
        let outputs = builder.call(&FORMULAS.as_ref().map_err(Clone::clone)?.lower(name)?, &inputs);
        Ok(builder.finish(&outputs))
    };
    let flam3 = |name| formula(name, FINAL_AFFINE..SPEED);
    let (forward, level) = match structure.tone {
        ToneKind::Peak => (formula("peak", SPEED..SPEED + 1)?, None),
        ToneKind::Density => (formula("density", TONE..TONE + 1)?, None),
        ToneKind::Flam3 if is_drawing => (flam3("flam3_gamma")?, Some(flam3("flam3_level")?)),
        ToneKind::Flam3 => (flam3("flam3")?, None),
    };
    let group = |offset| match offset {
        FINAL_AFFINE..TONE => Some(Groups::FINAL_AFFINE),
        TONE..SPEED => Some(Groups::TONE),
        _ => Some(Groups::BETA),
    };
    Ok((differentiate(forward, PAINT_INPUTS, structure.learned, group), level))
}

/// The optimizer's update of one parameter.
pub fn update_program() -> Result<&'static Program> {
    static UPDATE: LazyLock<Result<Program>> =
        LazyLock::new(|| Source::parse(include_str!("../../shaders/formulas/update.wgsl"))?.lower("update"));
    UPDATE.as_ref().map_err(Clone::clone)
}
