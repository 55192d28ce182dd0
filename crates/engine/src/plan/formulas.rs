//! The programs of `shaders/formulas`, which are written once and run on both back ends.

use std::ops::Range;
use std::sync::LazyLock;

use super::grading::{GRADING_LEN, Grading};
use super::layout::{FINAL_AFFINE, HEADER_LEN, SPEED, TONE};
use crate::error::Result;
use crate::model::{Flam3Tone, Flame, Groups, Tone};
use crate::variation::{Builder, Node, Program, Source};

/// The numbers of `Sums` in `shaders/formulas/tone.wgsl`.
pub const PAINT_INPUTS: u32 = 7;
const ALPHA_INPUT: u32 = 3;
const WEIGHT_INPUT: u32 = 4;
/// The numbers of the arguments of `update` in `shaders/formulas/update.wgsl`.
pub const UPDATE_INPUTS: u32 = 12;
/// The numbers of the arguments of `place` in `shaders/formulas/motif.wgsl`, and of its result.
pub const PLACE_INPUTS: u32 = 19;
pub const PLACE_OUTPUTS: u32 = 11;
/// The radius at which a motif's vignette ends, and the deviation of its halo. The formulas get both.
pub const MOTIF_RADIUS: f32 = 1.5;
pub const GLOW_RADIUS: f32 = 0.22;
/// The composite and the loss each take two RGBA pixels.
pub const PIXEL_PAIR: u32 = 8;

/// The numbers of the arguments of `encode` in `shaders/formulas/encode.wgsl`.
pub const ENCODE_INPUTS: u32 = PIXEL_PAIR + 3;

/// A program with its adjoint.
#[derive(Debug)]
pub struct Differentiable {
    pub forward: Program,
    pub adjoint: Program,
}

impl Differentiable {
    /// The adjoint has the gradient of each parameter whose `group`, by its offset, is `learned`.
    pub fn new(
        forward: Program,
        inputs: u32,
        learned: Groups,
        group: impl Fn(u32) -> Option<Groups>,
    ) -> Self {
        let wanted = |offset| group(offset).is_some_and(|group| learned.contains(group));
        Self { adjoint: forward.adjoint(inputs, wanted), forward }
    }

    /// A function of a WGSL text, whose arguments are so many inputs and no parameters.
    pub fn of_formula(wgsl: &str, name: &str, inputs: u32) -> Result<Self> {
        Ok(Self::new(Source::parse(wgsl)?.lower(name)?, inputs, Groups::NONE, |_| None))
    }
}

/// The formulas that are the same for every artwork.
#[derive(Debug)]
pub struct Formulas {
    /// `(layer, below) → picture`
    pub over: Differentiable,
    /// `(picture, goal) → loss`
    pub loss: Differentiable,
    /// The optimizer's update of one parameter.
    pub update: Program,
    /// `(pixel, the mean about it, the encoding) → stored pixel`
    pub encode: Program,
    /// `(point, vignette, glow, four draws) → point`, for a motif.
    pub soften: Program,
    /// `(a motif's copy, the final affine, own colours) → (its affine, its log share, its colours)`
    pub place: Differentiable,
}

impl Formulas {
    /// Compiles them at the first call.
    pub fn get() -> Result<&'static Self> {
        static FORMULAS: LazyLock<Result<Formulas>> = LazyLock::new(|| {
            let motif =
                format!("const MOTIF_RADIUS = {MOTIF_RADIUS:?};\nconst GLOW_RADIUS = {GLOW_RADIUS:?};\n")
                    + include_str!("../../shaders/formulas/motif.wgsl");
            Ok(Formulas {
                soften: Source::parse(&motif)?.lower("soften")?,
                place: Differentiable::of_formula(&motif, "place", PLACE_INPUTS)?,
                over: Differentiable::of_formula(
                    include_str!("../../shaders/nodes/over.node.wgsl"),
                    "blend",
                    PIXEL_PAIR,
                )?,
                loss: Differentiable::of_formula(
                    include_str!("../../shaders/nodes/squared_error.node.wgsl"),
                    "loss",
                    PIXEL_PAIR,
                )?,
                update: Source::parse(include_str!("../../shaders/formulas/update.wgsl"))?.lower("update")?,
                encode: Source::parse(include_str!("../../shaders/formulas/encode.wgsl"))?.lower("encode")?,
            })
        });
        FORMULAS.as_ref().map_err(Clone::clone)
    }
}

/// A [`Tone`] without its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ToneKind {
    Peak,
    Density,
    Flam3,
    /// The sums as they are, for a tone node.
    Sums,
}

impl ToneKind {
    pub fn of(flame: &Flame) -> Self {
        match flame.tone {
            _ if flame.leaves_sums => Self::Sums,
            Tone::Peak => Self::Peak,
            Tone::Density(_) => Self::Density,
            Tone::Flam3(_) => Self::Flam3,
        }
    }
}

/// The programs that take a layer's sums of samples to painted pixels. They read its header.
#[derive(Debug)]
pub struct TonePrograms {
    pub kind: ToneKind,
    /// The paint pass. For a drawing with flam3's tone, only its second stage.
    pub paint: Differentiable,
    /// The first stage of flam3's tone, which a drawing applies to bins, before the filter.
    pub level: Option<Program>,
    /// From the inputs of `paint` and a strength, the factor on a pixel's colour that takes a core above 1.
    pub glow: Program,
}

impl TonePrograms {
    /// `grading` comes with the offset of its numbers. `learned` is `None` for a drawing.
    pub fn new(
        kind: ToneKind,
        grading: (Grading, u32),
        has_palette_alphas: bool,
        learned: Option<Groups>,
    ) -> Result<Self> {
        // flam3 takes its logarithm of the sum of the palette's alphas. Only its estimator counts the samples.
        let weight = if has_palette_alphas && kind == ToneKind::Flam3 { ALPHA_INPUT } else { WEIGHT_INPUT };
        let formula = |name: &str, inputs: u32, numbers: Range<u32>| -> Result<Program> {
            let builder = Builder::default();
            let mut inputs = paint_inputs(&builder, inputs, weight);
            inputs.extend(builder.parameters(numbers));
            let outputs = builder.call(&tone_formula(name)?, &inputs);
            Ok(builder.finish(&outputs))
        };
        let (name, numbers) = match kind {
            ToneKind::Peak => ("peak", SPEED..SPEED + 1),
            ToneKind::Density => ("density", TONE..TONE + 1),
            ToneKind::Sums => ("unpainted", TONE..TONE + 1),
            ToneKind::Flam3 => ("flam3", FINAL_AFFINE..SPEED),
        };
        let paint = |name: &str| formula(name, PAINT_INPUTS, numbers.clone());
        let (forward, level) = match (kind, learned) {
            (ToneKind::Flam3, _) if grading.0 != Grading::None => graded(grading, weight, learned.is_some())?,
            (ToneKind::Flam3, None) => (paint("flam3_gamma")?, Some(paint("flam3_level")?)),
            _ => (paint(name)?, None),
        };
        let glow = formula(&format!("{name}_glow"), PAINT_INPUTS + 1, numbers.clone())?;
        let group = |offset| match offset {
            FINAL_AFFINE..TONE => Some(Groups::FINAL_AFFINE),
            TONE..SPEED => Some(Groups::TONE),
            SPEED..HEADER_LEN => Some(Groups::BETA),
            _ => None,
        };
        Ok(Self {
            kind,
            paint: Differentiable::new(forward, PAINT_INPUTS, learned.unwrap_or_default(), group),
            level,
            glow,
        })
    }
}

/// So many inputs, which start with `Sums`. Its weight is read from input number `weight`.
fn paint_inputs(builder: &Builder, count: u32, weight: u32) -> Vec<Node> {
    (0..count).map(|index| builder.input(if index == WEIGHT_INPUT { weight } else { index })).collect()
}

fn tone_formula(name: &str) -> Result<Program> {
    static SOURCE: LazyLock<Result<Source>> =
        LazyLock::new(|| Source::parse(include_str!("../../shaders/formulas/tone.wgsl")));
    SOURCE.as_ref().map_err(Clone::clone)?.lower(name)
}

/// [`TonePrograms::paint`] and [`TonePrograms::level`] for flam3's tone with a grading.
fn graded(
    (grading, at): (Grading, u32),
    weight: u32,
    is_learning: bool,
) -> Result<(Program, Option<Program>)> {
    let start = |builder: &Builder| -> [Vec<Node>; 3] {
        let sums = paint_inputs(builder, PAINT_INPUTS, weight);
        [sums, builder.parameters(FINAL_AFFINE..SPEED), builder.parameters(at..at + GRADING_LEN)]
    };
    let level = tone_formula("graded_level")?;
    let builder = Builder::default();
    let [sums, tone, numbers] = start(&builder);
    let levels = if is_learning {
        builder.call(&level, &[&sums[..], &tone, &numbers].concat())
    } else {
        sums[..4].to_vec()
    };
    let mut pixel = builder.call(&tone_formula("graded_pixel")?, &[&levels[..], &tone, &numbers].concat());
    if grading == Grading::WithCurves {
        // The formula compiler has no arrays, so the curves are a chain of calls.
        let (span, spans) = (tone_formula("curve_span")?, Flam3Tone::CURVE_KNOTS - 1);
        let knots = builder.parameters(at + GRADING_LEN..at + grading.numbers());
        let (mut curved, count) = (knots[..3].to_vec(), builder.constant(spans as f32));
        for (index, ends) in knots.windows(6).step_by(3).enumerate() {
            let index = builder.constant(index as f32);
            curved = builder.call(&span, &[&curved[..], &pixel[..3], ends, &[index, count]].concat());
        }
        pixel[..3].copy_from_slice(&curved);
    }
    let layer = builder.call(&tone_formula("without_backdrop")?, &[pixel, numbers].concat());
    let first_stage = (!is_learning).then(|| {
        let builder = Builder::default();
        let inputs = start(&builder).concat();
        let levels = builder.call(&level, &inputs);
        builder.finish(&levels)
    });
    Ok((builder.finish(&layer), first_stage))
}
