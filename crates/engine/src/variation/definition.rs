//! A compiled variation, and how it acts on a point.

use std::sync::Arc;

use naga::{Scalar, TypeInner, VectorSize};

use super::program::{Builder, Node, Op, Program};
use super::source::Source;
use crate::error::{FlameError, Result};

/// What a chain can carry: x, y, z, the palette position, and whether its sample is hidden.
pub const AXES: usize = 5;
/// The index of z among those.
pub const Z: usize = 2;
/// That of the palette position.
pub const POSITION: usize = 3;
/// That of a number that is above 0 for a hidden sample.
pub const HIDDEN: usize = 4;
/// From this number on, the chain's later samples are hidden too.
pub const STAYS_HIDDEN: f32 = 2.0;

/// Those of a point, as values of a program.
pub type Point = [Node; AXES];
/// Gives the n-th random number of a step.
pub(crate) type Draws<'a> = &'a dyn Fn(u32) -> f64;

/// The stage of a generator at which a variation is applied, as with flam3's `pre_` and `post_`
/// variations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// `fn pre_variation` returns the point that the later variations get.
    Pre,
    /// `fn variation` returns a term of the sum.
    Normal,
    /// `fn post_variation` takes the sum and returns the point that replaces it.
    Post,
}

impl Stage {
    const FUNCTIONS: [(Self, &str); 3] =
        [(Self::Pre, "pre_variation"), (Self::Normal, "variation"), (Self::Post, "post_variation")];
}

/// A compiled variation.
#[derive(Debug, PartialEq)]
pub struct VariationDefinition {
    stage: Stage,
    parameters: Vec<(String, f32)>,
    uses_time: bool,
    /// Its inputs are the first axes of the point, the weight, the generator's affine, the parameters,
    /// whether depth is kept, the sum so far, the time and the frame. It has an output for each of those axes.
    #[doc(hidden)]
    pub program: Program,
}

/// `post variations(Σ variation(pre variations(point)))`. `arguments` gives those of the variation at an index.
pub fn apply_blend(
    builder: &Builder,
    blend: &[Arc<VariationDefinition>],
    mut point: Point,
    arguments: impl Fn(usize) -> Arguments,
) -> Point {
    for stage in [Stage::Pre, Stage::Normal, Stage::Post] {
        let mut sum = [builder.constant(0.0); 3];
        for (index, definition) in
            blend.iter().enumerate().filter(|(_, definition)| definition.stage == stage)
        {
            let result = definition.apply(builder, point, sum, arguments(index));
            let moved = if stage == Stage::Normal { POSITION } else { 0 };
            point[moved..].copy_from_slice(&result[moved..]);
            sum = [0, 1, Z].map(|axis| builder.add(sum[axis], result[axis]));
        }
        if stage == Stage::Normal {
            point[..POSITION].copy_from_slice(&sum);
        }
    }
    point
}

/// What a variation gets beside the point.
pub struct Arguments {
    /// Its weight in the blend.
    pub weight: Node,
    /// The six numbers of the generator's affine.
    pub affine: Vec<Node>,
    /// In the order of their declarations, and then the time, which is 0 if it is left out.
    pub parameters: Vec<Node>,
    /// [`Flame::keeps_depth`](crate::Flame::keeps_depth)
    pub keeps_depth: bool,
}

impl VariationDefinition {
    /// Of several stages in the text, the start of the `name` picks one.
    pub(super) fn compile(name: &str, text: &str) -> Result<Self> {
        let source = Source::parse(text)?;
        let named =
            [("pre_", Stage::Pre), ("post_", Stage::Post)].into_iter().find(|form| name.starts_with(form.0));
        let found = Stage::FUNCTIONS
            .into_iter()
            .filter_map(|(stage, name)| Some((stage, name, source.function(name)?)));
        let preference =
            |&(stage, ..): &(Stage, _, _)| (named.is_none_or(|form| form.1 != stage), stage != Stage::Normal);
        let (stage, name, handle) = found.min_by_key(preference).ok_or_else(|| {
            FlameError::Invalid(
                "a variation needs a `fn variation`, `fn pre_variation` or `fn post_variation`".into(),
            )
        })?;
        let module = &source.module;
        let (function, float) = (&module.functions[handle], TypeInner::Scalar(Scalar::F32));
        let is_point = |ty: &naga::Type| match &ty.inner {
            TypeInner::Vector { size: VectorSize::Bi | VectorSize::Tri, scalar: Scalar::F32 } => true,
            TypeInner::Struct { members, .. } => members
                .iter()
                .map(|member| member.name.as_deref())
                .eq(["position", "color", "hidden"].map(Some)),
            _ => false,
        };
        let is_signed = match (&function.arguments[..], &function.result) {
            ([point, weight], Some(result)) => {
                is_point(&module.types[point.ty])
                    && module.types[weight.ty].inner == float
                    && result.ty == point.ty
            }
            _ => false,
        };
        let program = is_signed.then(|| source.lower(name)).transpose()?;
        let Some(program) = program.filter(|program| [2, 3, AXES].contains(&program.outputs.len())) else {
            let cause = format!(
                "the signature must be `fn {name}(p: vec2f, weight: f32) -> vec2f`, or the same with `vec3f` or `FlamePoint`"
            );
            return Err(source.error(module.functions.get_span(handle), cause));
        };
        let parameters = source.parameters()?.into_iter().map(|own| (own.name, own.default)).collect();
        Ok(Self { stage, parameters, uses_time: source.asks_for_time, program })
    }

    /// Its result for a point: a term of the sum, or the moved point. Axes that it does not know stay as they are,
    /// but for the z of a term. `sum` is that of the earlier terms.
    #[doc(hidden)]
    pub fn apply(&self, builder: &Builder, point: Point, sum: [Node; 3], arguments: Arguments) -> Point {
        let Arguments { weight, affine, parameters, keeps_depth } = arguments;
        let (axes, kept) = (self.program.outputs.len(), builder.constant(keeps_depth.into()));
        let so_far = if self.stage == Stage::Normal { &sum } else { &point[..=Z] };
        let (parameters, time) = parameters.split_at(self.parameters.len());
        let time = time.first().copied().unwrap_or(builder.constant(0.0));
        // A generator's space has no frame.
        let frame = [builder.constant(1.0); 2];
        let inputs =
            [&point[..axes], &[weight], &affine, parameters, &[kept], so_far, &[time], &frame].concat();
        let mut result = point;
        if self.stage == Stage::Normal {
            result[Z] = builder.multiply(builder.multiply(kept, weight), point[Z]);
        }
        result[..axes].copy_from_slice(&builder.call(&self.program, &inputs));
        result
    }

    /// [`apply`](Self::apply) in double precision, to (x, y, z, palette position, hidden), for tests. The affine is
    /// the identity, a parameter that is not given has its default, and `draw` gives the n-th random number.
    #[doc(hidden)]
    pub fn evaluate(
        &self,
        point: [f64; AXES],
        weight: f64,
        parameters: &[(&str, f64)],
        keeps_depth: bool,
        draw: impl Fn(u32) -> f64,
    ) -> [f64; AXES] {
        self.evaluator(weight, parameters, keeps_depth)(point, [1.0, 0.0, 0.0, 1.0, 0.0, 0.0], &draw)
    }

    /// [`evaluate`](Self::evaluate), compiled once. It takes a point, the generator's affine and the random numbers.
    pub(crate) fn evaluator(
        &self,
        weight: f64,
        parameters: &[(&str, f64)],
        keeps_depth: bool,
    ) -> impl Fn([f64; AXES], [f64; 6], Draws) -> [f64; AXES] {
        let given = |(name, default): (&str, f32)| {
            parameters.iter().find(|own| own.0 == name).map_or(default.into(), |own| own.1)
        };
        let values: Vec<f64> = self.parameters().map(given).collect();
        let builder = Builder::default();
        let arguments = Arguments {
            weight: builder.parameter(0),
            affine: builder.parameters(1..7),
            parameters: builder.parameters(7..7 + values.len() as u32),
            keeps_depth,
        };
        let inputs = std::array::from_fn(|axis| builder.input(axis as u32));
        let sum = [builder.constant(0.0); 3];
        let result = self.apply(&builder, inputs, sum, arguments);
        let program = builder.finish(&result);
        move |point, affine, draw| {
            let outputs = program.evaluate(|leaf| match leaf {
                Op::Input(axis) => point[axis as usize],
                Op::Parameter(0) => weight,
                Op::Parameter(offset @ 1..7) => affine[offset as usize - 1],
                Op::Parameter(offset) => values[offset as usize - 7],
                Op::Draw(n) => draw(n),
                _ => 0.0,
            });
            std::array::from_fn(|axis| outputs[axis])
        }
    }

    /// The stage at which it is applied.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// Whether it calls `time()`.
    pub fn uses_time(&self) -> bool {
        self.uses_time
    }

    /// The numbers that it has in the vector after its weight: its parameters, and the time if it uses that.
    pub(crate) fn numbers(&self) -> u32 {
        self.parameters.len() as u32 + u32::from(self.uses_time)
    }

    /// The name and default of each parameter.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, f32)> {
        self.parameters.iter().map(|(name, default)| (name.as_str(), *default))
    }
}
