//! Lowers a WGSL function to a branch-free program by running it on symbols.
//!
//! Both sides of a branch are run and their variables merged with a select. A `return`, `break` or
//! `continue` ends a path, which is put aside until the place that it jumps to. Loops are unrolled
//! until no path is left, so their bounds must be constant. Calls are inlined.

use naga::{Block, Expression, Function, Handle, Span, Statement, SwitchValue};

use super::program::{Builder, Node, Program};
use super::source::Source;
use crate::error::Result;
use crate::model::limits;

/// Statements run while lowering one function. It ends loops that emit nothing and never stop.
const MOST_STATEMENTS: u64 = 50 * limits::VARIATION_INSTRUCTIONS;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Scalar(Node),
    /// A vector, matrix, array or struct.
    Parts(Vec<Value>),
    /// A variable, and then the index of a part at each level.
    Pointer(Vec<usize>),
}

impl Value {
    pub fn parts(&self) -> &[Self] {
        if let Self::Parts(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    pub fn scalars(&self) -> Vec<Node> {
        match self {
            Self::Scalar(node) => vec![*node],
            Self::Parts(parts) => parts.iter().flat_map(Self::scalars).collect(),
            Self::Pointer(_) => Vec::new(),
        }
    }

    pub fn vector(nodes: impl IntoIterator<Item = Node>) -> Self {
        Self::Parts(nodes.into_iter().map(Self::Scalar).collect())
    }

    /// Applies `op` to each set of matching scalars. A scalar matches every part of a vector.
    pub fn zip<const N: usize>(values: [&Self; N], op: &mut impl FnMut([Node; N]) -> Node) -> Self {
        let width = values
            .iter()
            .find_map(|value| if let Self::Parts(parts) = value { Some(parts.len()) } else { None });
        match width {
            Some(width) => Self::Parts(
                (0..width)
                    .map(|at| Self::zip(values.map(|value| value.parts().get(at).unwrap_or(value)), op))
                    .collect(),
            ),
            None => Self::Scalar(op(
                values.map(|value| if let Self::Scalar(node) = value { *node } else { Node(0) })
            )),
        }
    }
}

/// One way through the function so far.
#[derive(Clone)]
pub(super) struct Path {
    /// True for the points that take this way.
    taken: Node,
    /// The variables of every call in progress. Each call's first is its result.
    pub variables: Vec<Value>,
}

/// One call in progress.
pub(super) struct Frame {
    pub function: Handle<Function>,
    pub arguments: Vec<Value>,
    pub expressions: Vec<Option<Value>>,
    /// Where its result is among the variables. Its locals follow.
    pub result: usize,
    returned: Option<Path>,
    broken: Option<Path>,
    continued: Option<Path>,
}

pub(super) struct Lowering<'a> {
    pub source: &'a Source,
    pub builder: Builder,
    pub overrides: Vec<Node>,
    affine: Vec<Node>,
    kept_depth: Option<Node>,
    sum_so_far: Option<[Node; 3]>,
    time: Option<Node>,
    frame: Option<[Node; 2]>,
    statements: u64,
    depth: u64,
}

impl<'a> Lowering<'a> {
    pub fn program(source: &'a Source, function: Handle<Function>) -> Result<Program> {
        let builder = Builder::default();
        let mut this = Self {
            source,
            builder,
            overrides: Vec::new(),
            affine: Vec::new(),
            kept_depth: None,
            sum_so_far: None,
            time: None,
            frame: None,
            statements: 0,
            depth: 0,
        };
        let mut count = 0;
        let mut next = |builder: &Builder| {
            count += 1;
            builder.input(count - 1)
        };
        let mut arguments = Vec::new();
        for argument in &source.module.functions[function].arguments {
            arguments.push(this.filled(argument.ty, &mut next)?);
        }
        this.affine = (0..6).map(|_| next(&this.builder)).collect();
        this.overrides = source.module.overrides.iter().map(|_| next(&this.builder)).collect();
        let [kept, sum @ .., time, across, down] = [(); 7].map(|()| next(&this.builder));
        this.kept_depth = source.asks_for_depth.then_some(kept);
        this.sum_so_far = source.asks_for_sum.then_some(sum);
        this.time = source.asks_for_time.then_some(time);
        this.frame = source.asks_for_frame.then_some([across, down]);
        let mut path = Path { taken: this.builder.constant(1.0), variables: Vec::new() };
        let result = this.call(function, arguments, &mut path)?;
        let program = this.builder.finish(&result.scalars());
        limits::check_len("the number of instructions", &program.ops, limits::VARIATION_INSTRUCTIONS)?;
        Ok(program)
    }

    fn call(&mut self, handle: Handle<Function>, arguments: Vec<Value>, path: &mut Path) -> Result<Value> {
        let function = &self.source.module.functions[handle];
        match function.name.as_deref() {
            Some("random") => return Ok(Value::Scalar(self.builder.draw())),
            Some("kept_depth") if let Some(kept) = self.kept_depth => return Ok(Value::Scalar(kept)),
            Some("sum_so_far") if let Some(sum) = self.sum_so_far => return Ok(Value::vector(sum.to_vec())),
            Some("time") if let Some(time) = self.time => return Ok(Value::Scalar(time)),
            Some("frame") if let Some(frame) = self.frame => return Ok(Value::vector(frame)),
            Some("hold") => {
                return Ok(Value::zip([&arguments[0]], &mut |[a]| self.builder.hold(a)));
            }
            Some("affine") => {
                return Ok(Value::Parts(
                    self.affine.chunks(2).map(|column| Value::vector(column.to_vec())).collect(),
                ));
            }
            _ => {}
        }
        let mut frame = Frame {
            function: handle,
            arguments,
            expressions: vec![None; function.expressions.len()],
            result: path.variables.len(),
            returned: None,
            broken: None,
            continued: None,
        };
        let result =
            function.result.as_ref().map_or(Ok(Value::Parts(Vec::new())), |result| self.zero(result.ty))?;
        path.variables.push(result);
        for (_, local) in function.local_variables.iter() {
            let value = match local.init {
                Some(init) => self.value(init, &mut frame, path)?,
                None => self.zero(local.ty)?,
            };
            path.variables.push(value);
        }
        let fell_through = self.block(&function.body, &mut frame, Some(path.clone()))?;
        if let Some(end) = self.merge(frame.returned.take(), fell_through) {
            path.variables = end.variables;
        }
        Ok(path.variables.drain(frame.result..).next().unwrap_or(Value::Parts(Vec::new())))
    }

    /// Joins two ways, of which a point takes at most one.
    fn merge(&mut self, first: Option<Path>, second: Option<Path>) -> Option<Path> {
        let (Some(first), Some(second)) = (&first, &second) else { return first.or(second) };
        let mut choose = |[a, b]: [Node; 2]| self.builder.select(first.taken, a, b);
        let variables = first
            .variables
            .iter()
            .zip(&second.variables)
            .map(|(a, b)| Value::zip([a, b], &mut choose))
            .collect();
        Some(Path { variables, taken: self.builder.add(first.taken, second.taken) })
    }

    /// The ways on which `condition` is true and false.
    fn split(&mut self, path: Path, condition: Node) -> [Option<Path>; 2] {
        [condition, self.builder.not(condition)].map(|truth| {
            let taken = self.builder.multiply(path.taken, truth);
            (self.builder.as_constant(taken) != Some(0.0))
                .then(|| Path { taken, variables: path.variables.clone() })
        })
    }

    /// Runs a block, and returns the way that reaches its end.
    fn block(&mut self, block: &Block, frame: &mut Frame, mut path: Option<Path>) -> Result<Option<Path>> {
        self.depth += 1;
        limits::check("the nesting", self.depth, limits::NESTING)?;
        for (statement, &span) in block.span_iter() {
            let Some(live) = path else { break };
            path = self.statement(statement, span, frame, live)?;
        }
        self.depth -= 1;
        Ok(path)
    }

    /// Counts a statement or a turn of a loop against the limit.
    fn spend(&mut self, span: Span) -> Result<()> {
        self.statements += 1;
        if self.statements > MOST_STATEMENTS || self.builder.len() as u64 > 4 * limits::VARIATION_INSTRUCTIONS
        {
            let limit = limits::VARIATION_INSTRUCTIONS;
            return Err(self.source.error(
                span,
                format!("past the limit of {limit} instructions; a loop needs a small, constant bound"),
            ));
        }
        Ok(())
    }

    fn statement(
        &mut self,
        statement: &Statement,
        span: Span,
        frame: &mut Frame,
        mut path: Path,
    ) -> Result<Option<Path>> {
        self.spend(span)?;
        match statement {
            Statement::Emit(range) => {
                for handle in range.clone() {
                    frame.expressions[handle.index()] = Some(self.evaluate(handle, frame, &path)?);
                }
            }
            Statement::Block(block) => return self.block(block, frame, Some(path)),
            Statement::If { condition, accept, reject } => {
                let condition = self.scalar(*condition, frame, &path)?;
                let [yes, no] = self.split(path, condition);
                let (yes, no) = (self.block(accept, frame, yes)?, self.block(reject, frame, no)?);
                return Ok(self.merge(yes, no));
            }
            Statement::Switch { selector, cases } => return self.switch(*selector, cases, frame, path),
            Statement::Loop { body, continuing, break_if } => {
                let outer = (frame.broken.take(), frame.continued.take());
                let mut live = Some(path);
                while live.is_some() {
                    self.spend(span)?;
                    live = self.block(body, frame, live)?;
                    live = self.merge(frame.continued.take(), live);
                    live = self.block(continuing, frame, live)?;
                    if let (Some(condition), Some(path)) = (break_if, &live) {
                        let condition = self.scalar(*condition, frame, path)?;
                        let [leaves, stays] = self.split(path.clone(), condition);
                        frame.broken = self.merge(frame.broken.take(), leaves);
                        live = stays;
                    }
                }
                let end = frame.broken.take();
                (frame.broken, frame.continued) = outer;
                return Ok(end);
            }
            Statement::Break | Statement::Continue | Statement::Return { .. } => {
                if let Statement::Return { value: Some(value) } = statement {
                    path.variables[frame.result] = self.value(*value, frame, &path)?;
                }
                let waiting = match statement {
                    Statement::Break => &mut frame.broken,
                    Statement::Continue => &mut frame.continued,
                    _ => &mut frame.returned,
                };
                *waiting = self.merge(waiting.take(), Some(path));
                return Ok(None);
            }
            Statement::Store { pointer, value } => {
                let value = self.value(*value, frame, &path)?;
                let Value::Pointer(route) = self.value(*pointer, frame, &path)? else {
                    return Err(self.source.error(span, "only local variables can be written"));
                };
                let mut place = &mut path.variables[route[0]];
                for &index in &route[1..] {
                    place = match place {
                        Value::Parts(parts) if index < parts.len() => &mut parts[index],
                        _ => return Err(self.source.error(span, format!("index {index} is out of bounds"))),
                    };
                }
                *place = value;
            }
            Statement::Call { function, arguments, result } => {
                let arguments = arguments
                    .iter()
                    .map(|&argument| self.value(argument, frame, &path))
                    .collect::<Result<_>>()?;
                let value = self.call(*function, arguments, &mut path)?;
                if let Some(result) = result {
                    frame.expressions[result.index()] = Some(value);
                }
            }
            _ => return Err(self.source.error(span, "this statement has no meaning in a variation")),
        }
        Ok(Some(path))
    }

    fn switch(
        &mut self,
        selector: Handle<Expression>,
        cases: &[naga::SwitchCase],
        frame: &mut Frame,
        path: Path,
    ) -> Result<Option<Path>> {
        let selector = self.scalar(selector, frame, &path)?;
        let mut unmatched = Some(path);
        let mut entries: Vec<Option<Path>> = Vec::new();
        for case in cases {
            let label = match case.value {
                SwitchValue::I32(label) => Some(label as f32),
                SwitchValue::U32(label) => Some(label as f32),
                SwitchValue::Default => None,
            };
            entries.push(label.and_then(|label| {
                let matches = self.builder.equal(selector, self.builder.constant(label));
                let [yes, no] = self.split(unmatched.take()?, matches);
                unmatched = no;
                yes
            }));
        }
        let outer = frame.broken.take();
        let mut falling = None;
        for (case, entry) in cases.iter().zip(entries) {
            let entry = if case.value == SwitchValue::Default { unmatched.take() } else { entry };
            let entry = self.merge(falling.take(), entry);
            let end = self.block(&case.body, frame, entry)?;
            if case.fall_through {
                falling = end;
            } else {
                frame.broken = self.merge(frame.broken.take(), end);
            }
        }
        Ok(std::mem::replace(&mut frame.broken, outer))
    }
}
