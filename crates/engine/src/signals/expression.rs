//! The expression of a signal, through the formula compiler.

use crate::error::{FlameError, Result, ensure};
use crate::model::signal::variable_places;
use crate::plan::random;
use crate::variation::{Op, Program, Source};

/// An expression is one line, and its variables are the sockets of a node.
const MOST_BYTES: usize = 1024;
/// Between a function's arguments and the time, a program has the inputs that only a variation uses: six for
/// `affine()`, one for `kept_depth()` and three for `sum_so_far()`.
const UNUSED_INPUTS: usize = 10;

pub(super) struct Expression(Program);

impl Expression {
    pub fn compile(text: &str, variables: &[&str]) -> Result<Self> {
        ensure(text.len() <= MOST_BYTES, || format!("an expression has at most {MOST_BYTES} bytes"))?;
        ensure(!text.trim().is_empty(), || "the expression is empty".into())?;
        ensure(!text.contains([';', '{', '}']), || {
            "it must be one expression, with no `;` or braces".into()
        })?;
        // With an underscore after it, a variable may be a word that WGSL reserves, such as `filter`.
        let mut body = text.to_owned();
        variable_places(text).iter().rev().for_each(|place| body.insert(place.end, '_'));
        let arguments: Vec<String> = variables.iter().map(|name| format!("{name}_: f32")).collect();
        let function = format!("fn signal({}) -> f32 {{ return f32({body}\n); }}", arguments.join(", "));
        match Source::parse(&function).and_then(|source| source.lower("signal")) {
            Err(FlameError::Syntax { cause, .. }) => Err(FlameError::Invalid(cause)),
            program => program.map(Self),
        }
    }

    /// `values` has one for each variable.
    pub fn evaluate(&self, values: &[f32], now: f64) -> Option<f32> {
        let leaf = |op| match op {
            Op::Input(index) if index as usize == values.len() + UNUSED_INPUTS => now,
            Op::Input(index) => values.get(index as usize).map_or(0.0, |&value| value.into()),
            Op::Draw(draw) => random::unit(random::derive(now.to_bits(), draw.into()) as u32).into(),
            _ => 0.0,
        };
        self.0.evaluate(leaf).first().map(|&value| value as f32).filter(|value| value.is_finite())
    }
}
