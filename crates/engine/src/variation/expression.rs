//! Lowers WGSL expressions to scalar operations. Integers are whole `f32`s, exact up to 2²⁴.

use naga::{
    ArraySize, BinaryOperator, Expression, Handle, Literal, RelationalFunction, ScalarKind, Span, Type,
    TypeInner, UnaryOperator,
};

use super::builtins::{self, dot, truncate};
use super::lower::{Frame, Lowering, Path, Value};
use super::program::{Builder, Node};
use crate::error::{FlameError, Result};
use crate::model::limits;

impl Lowering<'_> {
    /// A value of type `ty` whose scalars come from `next`.
    pub(super) fn filled(
        &mut self,
        ty: Handle<Type>,
        next: &mut impl FnMut(&Builder) -> Node,
    ) -> Result<Value> {
        let module = &self.source.module;
        let scalars = u64::from(module.types[ty].inner.try_size(module.to_ctx()).unwrap_or(u32::MAX) / 4);
        limits::check("the number of scalars in a variable", scalars, limits::VARIATION_INSTRUCTIONS)?;
        let mut vector = |size: naga::VectorSize| Value::vector((0..size as u8).map(|_| next(&self.builder)));
        Ok(match module.types[ty].inner {
            TypeInner::Vector { size, .. } => vector(size),
            TypeInner::Matrix { columns, rows, .. } => {
                Value::Parts((0..columns as u8).map(|_| vector(rows)).collect())
            }
            TypeInner::Scalar(_) => Value::Scalar(next(&self.builder)),
            TypeInner::Array { base, size: ArraySize::Constant(size), .. } => {
                Value::Parts((0..size.get()).map(|_| self.filled(base, next)).collect::<Result<_>>()?)
            }
            TypeInner::Struct { ref members, .. } => Value::Parts(
                members.iter().map(|member| self.filled(member.ty, next)).collect::<Result<_>>()?,
            ),
            _ => {
                return Err(self
                    .source
                    .error(module.types.get_span(ty), "this type has no meaning in a variation"));
            }
        })
    }

    pub(super) fn zero(&mut self, ty: Handle<Type>) -> Result<Value> {
        self.filled(ty, &mut |builder| builder.constant(0.0))
    }

    /// The value that an expression had when it was last emitted.
    pub(super) fn value(
        &mut self,
        handle: Handle<Expression>,
        frame: &mut Frame,
        path: &Path,
    ) -> Result<Value> {
        frame.expressions[handle.index()].clone().map_or_else(|| self.evaluate(handle, frame, path), Ok)
    }

    pub(super) fn scalar(
        &mut self,
        handle: Handle<Expression>,
        frame: &mut Frame,
        path: &Path,
    ) -> Result<Node> {
        Ok(self.value(handle, frame, path)?.scalars().first().copied().unwrap_or(Node(0)))
    }

    fn global(&mut self, handle: Handle<Expression>) -> Result<Value> {
        let expressions = &self.source.module.global_expressions;
        self.constructor(&expressions[handle], expressions.get_span(handle), Self::global)
    }

    /// The expressions that can stand outside a function as well as inside.
    fn constructor(
        &mut self,
        expression: &Expression,
        span: Span,
        mut operand: impl FnMut(&mut Self, Handle<Expression>) -> Result<Value>,
    ) -> Result<Value> {
        let module = &self.source.module;
        Ok(match *expression {
            Expression::Literal(literal) => Value::Scalar(self.builder.constant(number(literal))),
            Expression::Constant(constant) => self.global(module.constants[constant].init)?,
            Expression::Override(handle) => Value::Scalar(self.overrides[handle.index()]),
            Expression::ZeroValue(ty) => self.zero(ty)?,
            Expression::Splat { size, value } => Value::Parts(vec![operand(self, value)?; size as usize]),
            Expression::Compose { ty, ref components } => {
                let parts =
                    Value::Parts(components.iter().map(|&part| operand(self, part)).collect::<Result<_>>()?);
                if matches!(module.types[ty].inner, TypeInner::Vector { .. }) {
                    Value::vector(parts.scalars())
                } else {
                    parts
                }
            }
            Expression::GlobalVariable(_) => {
                return Err(self.source.error(
                    span,
                    "a variation has no global variables; use `const`, or `override` for a parameter",
                ));
            }
            _ => return Err(self.source.error(span, "this expression has no meaning in a variation")),
        })
    }

    pub(super) fn evaluate(
        &mut self,
        handle: Handle<Expression>,
        frame: &mut Frame,
        path: &Path,
    ) -> Result<Value> {
        let source = self.source;
        let expressions = &source.module.functions[frame.function].expressions;
        let span = expressions.get_span(handle);
        let info = &source.info[frame.function];
        let type_of = |of: Handle<Expression>| info[of].ty.inner_with(&source.module.types);
        let unsupported = |what: String| source.error(span, format!("{what} cannot be used in a variation"));
        Ok(match expressions[handle] {
            Expression::FunctionArgument(index) => frame.arguments[index as usize].clone(),
            Expression::LocalVariable(local) => Value::Pointer(vec![frame.result + 1 + local.index()]),
            Expression::Load { pointer } => {
                let Value::Pointer(route) = self.value(pointer, frame, path)? else {
                    return Err(unsupported("this pointer".into()));
                };
                let variable = path.variables[route[0]].clone();
                route[1..].iter().try_fold(variable, |value, &index| self.part(value, index, span))?
            }
            Expression::AccessIndex { base, index } => {
                let base = self.value(base, frame, path)?;
                self.part(base, index as usize, span)?
            }
            Expression::Access { base, index } => {
                let (base, index) = (self.value(base, frame, path)?, self.scalar(index, frame, path)?);
                let index = self
                    .builder
                    .as_constant(index)
                    .ok_or_else(|| unsupported("an index that depends on the point".into()))?;
                self.part(base, index as usize, span)?
            }
            Expression::Swizzle { size, vector, pattern } => {
                let scalars = self.value(vector, frame, path)?.scalars();
                Value::vector(pattern[..size as usize].iter().map(|&component| scalars[component as usize]))
            }
            Expression::Unary { op, expr } => {
                let value = self.value(expr, frame, path)?;
                match op {
                    UnaryOperator::Negate => Value::zip([&value], &mut |[a]| self.builder.negate(a)),
                    UnaryOperator::LogicalNot => Value::zip([&value], &mut |[a]| self.builder.not(a)),
                    UnaryOperator::BitwiseNot => return Err(unsupported("`~`".into())),
                }
            }
            Expression::Binary { op, left, right } => {
                let (a, b) = (self.value(left, frame, path)?, self.value(right, frame, path)?);
                let is_matrix = |of| matches!(type_of(of), TypeInner::Matrix { .. });
                let is_scalar = |of| matches!(type_of(of), TypeInner::Scalar(_));
                if op == BinaryOperator::Multiply
                    && (is_matrix(left) || is_matrix(right))
                    && !is_scalar(left)
                    && !is_scalar(right)
                {
                    return Ok(matrix_product(&self.builder, &a, &b, is_matrix(left), is_matrix(right)));
                }
                let rule = binary_rule(op, type_of(left).scalar_kind())
                    .ok_or_else(|| unsupported("an operation on bits".into()))?;
                Value::zip([&a, &b], &mut |[a, b]| rule(&self.builder, a, b))
            }
            Expression::Select { condition, accept, reject } => {
                let values = [
                    self.value(condition, frame, path)?,
                    self.value(accept, frame, path)?,
                    self.value(reject, frame, path)?,
                ];
                Value::zip(values.each_ref(), &mut |[condition, a, b]| self.builder.select(condition, a, b))
            }
            Expression::Relational {
                fun: fun @ (RelationalFunction::All | RelationalFunction::Any),
                argument,
            } => {
                let join = if fun == RelationalFunction::All { Builder::multiply } else { Builder::max };
                let truths = self.value(argument, frame, path)?.scalars().into_iter();
                Value::Scalar(truths.reduce(|a, b| join(&self.builder, a, b)).unwrap_or(Node(0)))
            }
            Expression::Math { fun, arg, arg1, arg2, .. } => {
                let arguments = [Some(arg), arg1, arg2].into_iter().flatten();
                let arguments = arguments
                    .map(|argument| self.value(argument, frame, path))
                    .collect::<Result<Vec<_>>>()?;
                builtins::apply(&self.builder, fun, &arguments)
                    .ok_or_else(|| unsupported(format!("the function {fun:?}")))?
            }
            Expression::As { convert: None, .. } => return Err(unsupported("`bitcast`".into())),
            Expression::As { expr, kind, .. } => {
                let from_float = type_of(expr).scalar_kind() == Some(ScalarKind::Float);
                Value::zip([&self.value(expr, frame, path)?], &mut |[a]| match kind {
                    ScalarKind::Sint | ScalarKind::Uint if from_float => truncate(&self.builder, a),
                    ScalarKind::Bool => not_equal(&self.builder, a, self.builder.constant(0.0)),
                    _ => a,
                })
            }
            ref other => self.constructor(other, span, |this, operand| this.value(operand, frame, path))?,
        })
    }

    fn part(&self, whole: Value, index: usize, span: Span) -> Result<Value, FlameError> {
        match whole {
            Value::Pointer(route) => Ok(Value::Pointer([route, vec![index]].concat())),
            Value::Parts(mut parts) if index < parts.len() => Ok(parts.swap_remove(index)),
            _ => Err(self.source.error(span, format!("index {index} is out of bounds"))),
        }
    }
}

pub(super) fn number(literal: Literal) -> f32 {
    match literal {
        Literal::F32(value) => value,
        Literal::F16(value) => value.into(),
        Literal::F64(value) | Literal::AbstractFloat(value) => value as f32,
        Literal::U32(value) => value as f32,
        Literal::I32(value) => value as f32,
        Literal::U64(value) => value as f32,
        Literal::I64(value) | Literal::AbstractInt(value) => value as f32,
        Literal::Bool(value) => value.into(),
    }
}

fn not_equal(builder: &Builder, a: Node, b: Node) -> Node {
    builder.not(builder.equal(a, b))
}

fn whole_quotient(builder: &Builder, a: Node, b: Node) -> Node {
    truncate(builder, builder.divide(a, b))
}

fn binary_rule(op: BinaryOperator, kind: Option<ScalarKind>) -> Option<fn(&Builder, Node, Node) -> Node> {
    let (is_float, is_truth) = (kind == Some(ScalarKind::Float), kind == Some(ScalarKind::Bool));
    Some(match op {
        BinaryOperator::Add => Builder::add,
        BinaryOperator::Subtract => Builder::subtract,
        BinaryOperator::Multiply => Builder::multiply,
        BinaryOperator::Divide if is_float => Builder::divide,
        BinaryOperator::Divide => whole_quotient,
        BinaryOperator::Modulo => {
            |builder, a, b| builder.subtract(a, builder.multiply(whole_quotient(builder, a, b), b))
        }
        BinaryOperator::Equal => Builder::equal,
        BinaryOperator::NotEqual => not_equal,
        BinaryOperator::Less => Builder::less,
        BinaryOperator::LessEqual => Builder::less_or_equal,
        BinaryOperator::Greater => |builder, a, b| builder.less(b, a),
        BinaryOperator::GreaterEqual => |builder, a, b| builder.less_or_equal(b, a),
        BinaryOperator::And | BinaryOperator::LogicalAnd if is_truth => Builder::multiply,
        BinaryOperator::InclusiveOr | BinaryOperator::LogicalOr if is_truth => Builder::max,
        _ => return None,
    })
}

/// A matrix is the list of its columns.
fn matrix_product(builder: &Builder, a: &Value, b: &Value, a_is_matrix: bool, b_is_matrix: bool) -> Value {
    if b_is_matrix {
        let column = |column: &Value| {
            if a_is_matrix {
                matrix_product(builder, a, column, true, false)
            } else {
                Value::Scalar(dot(builder, a, column))
            }
        };
        return Value::Parts(b.parts().iter().map(column).collect());
    }
    let rows = a.parts()[0].parts().len();
    let row = |row: usize| Value::Parts(a.parts().iter().map(|column| column.parts()[row].clone()).collect());
    Value::vector((0..rows).map(|index| dot(builder, &row(index), b)))
}
