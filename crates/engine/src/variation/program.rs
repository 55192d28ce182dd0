//! A branch-free scalar program, and the builder that folds constants and shares repeated work.
//!
//! Every value is an `f32`. Truth values are 0 and 1.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

/// The index of an operation in its program, standing for its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(pub u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Abs,
    Floor,
    Sqrt,
    Sin,
    Cos,
    Exp,
    Log,
    /// The value itself, with no derivative.
    Hold,
    /// The value held within [`Unary::LARGEST`], and 0 for NaN.
    Finite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    Atan2,
    Less,
    LessOrEqual,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of an `f32`.
    Constant(u32),
    /// A value that differs from point to point.
    Input(u32),
    /// A number of the model, by its offset in the block that the program is run on.
    Parameter(u32),
    /// The point's n-th uniform draw from [0, 1): a constant to the adjoint.
    Draw(u32),
    Unary(Unary, Node),
    Binary(Binary, Node, Node),
    /// The second operand where the first is not 0, else the third.
    Select(Node, Node, Node),
}

impl Op {
    pub fn operands(self) -> impl Iterator<Item = Node> {
        let operands = match self {
            Self::Unary(_, a) => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Select(a, b, c) => [Some(a), Some(b), Some(c)],
            _ => [None; 3],
        };
        operands.into_iter().flatten()
    }

    fn map(self, to: impl Fn(Node) -> Node) -> Self {
        match self {
            Self::Unary(op, a) => Self::Unary(op, to(a)),
            Self::Binary(op, a, b) => Self::Binary(op, to(a), to(b)),
            Self::Select(a, b, c) => Self::Select(to(a), to(b), to(c)),
            leaf => leaf,
        }
    }
}

impl Unary {
    /// The largest number of 16 bits, in which a picture of floats is stored.
    pub const LARGEST: f32 = 65_504.0;

    /// [`Unary::Finite`]
    pub fn finite(value: f32) -> f32 {
        if value.is_nan() { 0.0 } else { value.clamp(-Self::LARGEST, Self::LARGEST) }
    }

    pub(crate) fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Floor => a.floor(),
            Self::Sqrt => a.sqrt(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Hold => a,
            Self::Finite if a.abs() <= Self::LARGEST.into() => a,
            Self::Finite => Self::finite(a as f32).into(),
        }
    }
}

impl Binary {
    pub(crate) fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
        }
    }
}

/// Operations in an order in which each follows its operands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Program {
    pub ops: Vec<Op>,
    pub outputs: Vec<Node>,
    /// Values to add to the gradient of a parameter, by its offset. Only an adjoint has them.
    pub gradients: Vec<(u32, Node)>,
}

impl Program {
    /// How many draws it takes.
    pub fn draws(&self) -> u32 {
        self.ops
            .iter()
            .filter_map(|op| if let Op::Draw(n) = op { Some(n + 1) } else { None })
            .max()
            .unwrap_or(0)
    }

    /// Whether its output number `output` depends on its input number `input`.
    pub fn depends(&self, output: usize, input: u32) -> bool {
        let mut depends: Vec<bool> = Vec::with_capacity(self.ops.len());
        for &op in &self.ops {
            depends.push(op == Op::Input(input) || op.operands().any(|operand| depends[operand.index()]));
        }
        depends[self.outputs[output].index()]
    }

    /// Whether its outputs are affine in its inputs, whatever its parameters and draws.
    pub fn is_affine(&self) -> bool {
        const CURVED: u8 = 2;
        // Of each value as a polynomial in the inputs.
        let mut degrees: Vec<u8> = Vec::with_capacity(self.ops.len());
        for &op in &self.ops {
            let degree = |node: Node| degrees[node.index()];
            let highest = op.operands().map(degree).max().unwrap_or(0);
            degrees.push(match op {
                Op::Input(_) => 1,
                Op::Unary(Unary::Negate | Unary::Hold, _)
                | Op::Binary(Binary::Add | Binary::Subtract, ..) => highest,
                Op::Binary(Binary::Multiply, a, b) => CURVED.min(degree(a) + degree(b)),
                Op::Binary(Binary::Divide, _, fixed) | Op::Select(fixed, ..) if degree(fixed) == 0 => highest,
                _ => CURVED * highest.min(1),
            });
        }
        self.outputs.iter().all(|node| degrees[node.index()] < CURVED)
    }

    /// Splits it into what is the same for every point, and the rest. The second program reads the outputs of the first
    /// as parameters, from this offset on.
    pub fn hoisted(&self, offset: u32) -> (Self, Self) {
        let mut varies: Vec<bool> = Vec::with_capacity(self.ops.len());
        for op in &self.ops {
            varies.push(
                matches!(op, Op::Input(_) | Op::Draw(_)) || op.operands().any(|node| varies[node.index()]),
            );
        }
        let mut each = self.clone();
        let mut shared = Vec::new();
        for (index, op) in (0..).zip(&mut each.ops) {
            if !varies[index as usize] && op.operands().next().is_some() {
                *op = Op::Parameter(offset + shared.len() as u32);
                shared.push(Node(index));
            }
        }
        (
            Builder::resume(self).finish(&shared),
            Builder::resume(&each).finish_with_gradients(&each.outputs, &each.gradients),
        )
    }

    /// The value of every operation at one point, in double precision. `leaf` gives the inputs,
    /// parameters and draws.
    pub fn trace(&self, leaf: impl Fn(Op) -> f64) -> Vec<f64> {
        let mut values: Vec<f64> = Vec::with_capacity(self.ops.len());
        for &op in &self.ops {
            values.push(match op {
                Op::Constant(bits) => f32::from_bits(bits).into(),
                Op::Unary(op, a) => op.apply(values[a.index()]),
                Op::Binary(op, a, b) => op.apply(values[a.index()], values[b.index()]),
                Op::Select(condition, a, b) => {
                    values[if values[condition.index()] != 0.0 { a } else { b }.index()]
                }
                _ => leaf(op),
            });
        }
        values
    }

    /// The outputs at one point; see [`trace`](Self::trace).
    pub fn evaluate(&self, leaf: impl Fn(Op) -> f64) -> Vec<f64> {
        let values = self.trace(leaf);
        self.outputs.iter().map(|node| values[node.index()]).collect()
    }
}

/// Builds a [`Program`] one operation at a time. Its methods take `&self`, so that calls nest as a formula does.
#[derive(Clone, Default)]
pub struct Builder {
    // No borrow of these is held across a call, so none can fail.
    ops: RefCell<Vec<Op>>,
    known: RefCell<HashMap<Op, Node>>,
    draws: Cell<u32>,
}

macro_rules! shorthand {
    ($kind:ident $operands:tt: $($name:ident = $op:ident),*) => {$(shorthand!($name, $kind, $op, $operands);)*};
    ($name:ident, $kind:ident, $op:ident, ($($operand:ident),*)) => {
        pub fn $name(&self, $($operand: Node),*) -> Node {
            self.push(Op::$kind($kind::$op, $($operand),*))
        }
    };
}

impl Builder {
    shorthand!(Unary(a): negate = Negate, abs = Abs, floor = Floor, sqrt = Sqrt, hold = Hold);
    shorthand!(Unary(a): sin = Sin, cos = Cos, exp = Exp, log = Log, finite = Finite);
    shorthand!(Binary(a, b): add = Add, subtract = Subtract, multiply = Multiply, divide = Divide, atan2 = Atan2);
    shorthand!(Binary(a, b): min = Min, max = Max, less = Less, less_or_equal = LessOrEqual, equal = Equal);

    pub(crate) fn len(&self) -> usize {
        self.ops.borrow().len()
    }

    pub fn constant(&self, value: f32) -> Node {
        self.push(Op::Constant(value.to_bits()))
    }

    /// The parameters at a range of offsets.
    pub fn parameters(&self, offsets: std::ops::Range<u32>) -> Vec<Node> {
        offsets.map(|offset| self.parameter(offset)).collect()
    }

    pub fn input(&self, index: u32) -> Node {
        self.push(Op::Input(index))
    }

    pub fn parameter(&self, offset: u32) -> Node {
        self.push(Op::Parameter(offset))
    }

    /// A draw that is independent of all earlier ones.
    pub fn draw(&self) -> Node {
        self.push(Op::Draw(self.draws.replace(self.draws.get() + 1)))
    }

    pub fn select(&self, condition: Node, a: Node, b: Node) -> Node {
        self.push(Op::Select(condition, a, b))
    }

    pub fn not(&self, truth: Node) -> Node {
        self.subtract(self.constant(1.0), truth)
    }

    pub fn scale(&self, a: Node, factor: f32) -> Node {
        self.multiply(a, self.constant(factor))
    }

    pub fn offset(&self, a: Node, term: f32) -> Node {
        self.add(a, self.constant(term))
    }

    /// `from + share · (to − from)`
    pub fn mix(&self, from: Node, to: Node, share: Node) -> Node {
        self.add(from, self.multiply(share, self.subtract(to, from)))
    }

    pub fn as_constant(&self, node: Node) -> Option<f32> {
        if let Op::Constant(bits) = self.ops.borrow()[node.index()] {
            Some(f32::from_bits(bits))
        } else {
            None
        }
    }

    pub fn push(&self, op: Op) -> Node {
        if let Some(simpler) = self.simplify(op) {
            return simpler;
        }
        let op = match op {
            Op::Binary(op @ (Binary::Add | Binary::Multiply), a, b) => Op::Binary(op, a.min(b), a.max(b)),
            other => other,
        };
        let (mut ops, mut known) = (self.ops.borrow_mut(), self.known.borrow_mut());
        *known.entry(op).or_insert_with(|| {
            ops.push(op);
            Node(ops.len() as u32 - 1)
        })
    }

    fn simplify(&self, op: Op) -> Option<Node> {
        match op {
            Op::Unary(op, a) => self.as_constant(a).map(|a| self.constant(op.apply(a.into()) as f32)),
            Op::Binary(op, a, b) => match (op, self.as_constant(a), self.as_constant(b)) {
                (_, Some(a), Some(b)) => Some(self.constant(op.apply(a.into(), b.into()) as f32)),
                (Binary::Add | Binary::Subtract, _, Some(0.0))
                | (Binary::Multiply | Binary::Divide, _, Some(1.0))
                | (Binary::Multiply | Binary::Divide, Some(0.0), _) => Some(a),
                (Binary::Add, Some(0.0), _)
                | (Binary::Multiply, Some(1.0), _)
                | (Binary::Multiply, _, Some(0.0)) => Some(b),
                _ => None,
            },
            Op::Select(_, a, b) if a == b => Some(a),
            Op::Select(condition, a, b) => {
                self.as_constant(condition).map(|truth| if truth != 0.0 { a } else { b })
            }
            _ => None,
        }
    }

    /// Copies `program` in with `inputs` for its inputs and new draws for its draws, and returns
    /// the nodes of its outputs.
    pub fn call(&self, program: &Program, inputs: &[Node]) -> Vec<Node> {
        let first_draw = self.draws.replace(self.draws.get() + program.draws());
        let mut nodes: Vec<Node> = Vec::with_capacity(program.ops.len());
        for op in &program.ops {
            let node = match op.map(|operand| nodes[operand.index()]) {
                Op::Input(index) => inputs[index as usize],
                Op::Draw(n) => self.push(Op::Draw(first_draw + n)),
                other => self.push(other),
            };
            nodes.push(node);
        }
        program.outputs.iter().map(|output| nodes[output.index()]).collect()
    }

    /// Goes on from the end of `program`, whose nodes keep their meaning.
    pub(super) fn resume(program: &Program) -> Self {
        let known = program.ops.iter().zip(0..).map(|(&op, index)| (op, Node(index))).collect();
        Self { ops: program.ops.clone().into(), known: RefCell::new(known), draws: program.draws().into() }
    }

    pub fn finish(self, outputs: &[Node]) -> Program {
        self.finish_with_gradients(outputs, &[])
    }

    /// Keeps only what the outputs and gradients need.
    pub(super) fn finish_with_gradients(self, outputs: &[Node], gradients: &[(u32, Node)]) -> Program {
        let all = self.ops.into_inner();
        let mut needed = vec![false; all.len()];
        for node in outputs.iter().chain(gradients.iter().map(|(_, node)| node)) {
            needed[node.index()] = true;
        }
        for (index, op) in all.iter().enumerate().rev() {
            if needed[index] {
                op.operands().for_each(|operand| needed[operand.index()] = true);
            }
        }
        let mut moved = vec![Node(0); all.len()];
        let mut ops = Vec::new();
        for (index, op) in all.iter().enumerate().filter(|&(index, _)| needed[index]) {
            ops.push(op.map(|operand| moved[operand.index()]));
            moved[index] = Node(ops.len() as u32 - 1);
        }
        Program {
            ops,
            outputs: outputs.iter().map(|node| moved[node.index()]).collect(),
            gradients: gradients.iter().map(|&(offset, node)| (offset, moved[node.index()])).collect(),
        }
    }
}
