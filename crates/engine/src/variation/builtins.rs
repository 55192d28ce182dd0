//! WGSL's built-in functions, in terms of the few operations that a program has.

use std::f32::consts::{LN_2, LOG2_E, PI};

use naga::MathFunction as F;

use super::lower::Value;
use super::program::{Builder, Node};

pub(super) fn apply(b: &Builder, function: F, arguments: &[Value]) -> Option<Value> {
    Some(match (function, arguments) {
        (F::Dot, [x, y]) => Value::Scalar(dot(b, x, y)),
        (F::Length, [x]) => Value::Scalar(length(b, x)),
        (F::Distance, [x, y]) => {
            let difference = Value::zip([x, y], &mut |[x, y]| b.subtract(x, y));
            Value::Scalar(length(b, &difference))
        }
        (F::Normalize, [x]) => {
            let length = length(b, x);
            Value::zip([x], &mut |[x]| b.divide(x, length))
        }
        (_, [x]) => {
            let rule = of_one(function)?;
            Value::zip([x], &mut |[x]| rule(b, x))
        }
        (_, [x, y]) => {
            let rule = of_two(function)?;
            Value::zip([x, y], &mut |[x, y]| rule(b, x, y))
        }
        (_, [x, y, z]) => {
            let rule = of_three(function)?;
            Value::zip([x, y, z], &mut |nodes| rule(b, nodes))
        }
        _ => return None,
    })
}

fn of_one(function: F) -> Option<fn(&Builder, Node) -> Node> {
    Some(match function {
        F::Abs => Builder::abs,
        F::Floor => Builder::floor,
        F::Sqrt => Builder::sqrt,
        F::Sin => Builder::sin,
        F::Cos => Builder::cos,
        F::Exp => Builder::exp,
        F::Log => Builder::log,
        F::Radians => |b, x| b.scale(x, PI / 180.0),
        F::Degrees => |b, x| b.scale(x, 180.0 / PI),
        F::Saturate => saturate,
        F::Trunc => truncate,
        F::Ceil => ceiling,
        F::Round => round,
        F::Fract => |b, x| b.subtract(x, b.floor(x)),
        F::Sign => |b, x| b.subtract(b.less(b.constant(0.0), x), b.less(x, b.constant(0.0))),
        F::InverseSqrt => |b, x| b.divide(b.constant(1.0), b.sqrt(x)),
        F::Exp2 => |b, x| b.exp(b.scale(x, LN_2)),
        F::Log2 => |b, x| b.scale(b.log(x), LOG2_E),
        F::Tan => |b, x| b.divide(b.sin(x), b.cos(x)),
        F::Atan => |b, x| b.atan2(x, b.constant(1.0)),
        F::Asin => |b, x| b.atan2(x, other_side(b, x)),
        F::Acos => |b, x| b.atan2(other_side(b, x), x),
        F::Sinh => |b, x| hyperbolic(b, x, Builder::subtract),
        F::Cosh => |b, x| hyperbolic(b, x, Builder::add),
        // 1 - 2 / (e^2x + 1), which stays finite where sinh and cosh do not.
        F::Tanh => |b, x| b.not(b.divide(b.constant(2.0), b.offset(b.exp(b.scale(x, 2.0)), 1.0))),
        F::Asinh => |b, x| inverse_hyperbolic(b, x, 1.0),
        F::Acosh => |b, x| inverse_hyperbolic(b, x, -1.0),
        F::Atanh => |b, x| b.scale(b.log(b.divide(b.offset(x, 1.0), b.not(x))), 0.5),
        _ => return None,
    })
}

fn of_two(function: F) -> Option<fn(&Builder, Node, Node) -> Node> {
    Some(match function {
        F::Min => Builder::min,
        F::Max => Builder::max,
        F::Atan2 => Builder::atan2,
        F::Step => Builder::less_or_equal,
        F::Pow => |b, x, y| match b.as_constant(y) {
            Some(2.0) => b.multiply(x, x),
            _ => b.exp(b.multiply(b.log(x), y)),
        },
        _ => return None,
    })
}

fn of_three(function: F) -> Option<fn(&Builder, [Node; 3]) -> Node> {
    Some(match function {
        F::Clamp => clamp,
        F::Fma => |b, [x, y, z]| b.add(b.multiply(x, y), z),
        F::Mix => |b, [from, to, share]| b.mix(from, to, share),
        F::SmoothStep => |b, [low, high, x]| {
            let t = saturate(b, b.divide(b.subtract(x, low), b.subtract(high, low)));
            b.multiply(b.multiply(t, t), b.offset(b.scale(t, -2.0), 3.0))
        },
        _ => return None,
    })
}

pub(super) fn dot(b: &Builder, x: &Value, y: &Value) -> Node {
    x.scalars().into_iter().zip(y.scalars()).fold(b.constant(0.0), |sum, (x, y)| b.add(sum, b.multiply(x, y)))
}

pub(super) fn truncate(b: &Builder, x: Node) -> Node {
    b.select(b.less(x, b.constant(0.0)), ceiling(b, x), b.floor(x))
}

fn ceiling(b: &Builder, x: Node) -> Node {
    b.negate(b.floor(b.negate(x)))
}

/// Ties go to the even neighbour, as WGSL says.
fn round(b: &Builder, x: Node) -> Node {
    let raised = b.offset(x, 0.5);
    let nearest = b.floor(raised);
    let whole_half = b.floor(b.scale(nearest, 0.5));
    b.select(b.equal(raised, nearest), b.scale(whole_half, 2.0), nearest)
}

fn length(b: &Builder, x: &Value) -> Node {
    b.sqrt(dot(b, x, x))
}

fn clamp(b: &Builder, [x, low, high]: [Node; 3]) -> Node {
    b.min(b.max(x, low), high)
}

fn saturate(b: &Builder, x: Node) -> Node {
    clamp(b, [x, b.constant(0.0), b.constant(1.0)])
}

/// `√(1 − x²)`
fn other_side(b: &Builder, x: Node) -> Node {
    b.sqrt(b.not(b.multiply(x, x)))
}

/// `join(eˣ, e⁻ˣ) / 2`
fn hyperbolic(b: &Builder, x: Node, join: fn(&Builder, Node, Node) -> Node) -> Node {
    let negated = b.negate(x);
    b.scale(join(b, b.exp(x), b.exp(negated)), 0.5)
}

/// `log(x + √(x² + term))`
fn inverse_hyperbolic(b: &Builder, x: Node, term: f32) -> Node {
    b.log(b.add(x, b.sqrt(b.offset(b.multiply(x, x), term))))
}
