//! Reverse-mode differentiation of a [`Program`]: `x̄ = Jᵀ ȳ`.

use super::program::{Binary, Builder, Node, Op, Program, Unary};

impl Program {
    /// The adjoint of a program with `inputs` inputs.
    ///
    /// It takes those inputs and then the adjoint of each output, and gives the adjoint of each
    /// input. Its gradients are those of the parameters that are `wanted`. It computes the forward
    /// values again, which is cheaper than storing them.
    pub fn adjoint(&self, inputs: u32, wanted: impl Fn(u32) -> bool) -> Self {
        let mut sweep = Sweep {
            builder: Builder::resume(self),
            adjoints: vec![None; self.ops.len()],
            in_branch: vec![false; self.ops.len()],
        };
        for (&output, index) in self.outputs.iter().zip(inputs..) {
            sweep.add(output, sweep.builder.input(index));
        }
        let zero = sweep.builder.constant(0.0);
        let mut outputs = vec![zero; inputs as usize];
        let mut gradients = Vec::new();
        for (index, &op) in self.ops.iter().enumerate().rev() {
            let Some(adjoint) = sweep.adjoints[index] else { continue };
            match op {
                Op::Input(input) => outputs[input as usize] = adjoint,
                Op::Parameter(offset) if wanted(offset) => gradients.push((offset, adjoint)),
                _ => sweep.pass_back(Node(index as u32), op, adjoint),
            }
        }
        sweep.builder.finish_with_gradients(&outputs, &gradients)
    }
}

struct Sweep {
    builder: Builder,
    adjoints: Vec<Option<Node>>,
    /// Whether a value feeds a choice, and so may be NaN in a branch that was not taken.
    in_branch: Vec<bool>,
}

impl Sweep {
    fn add(&mut self, to: Node, term: Node) {
        let sum = self.adjoints[to.index()].map_or(term, |earlier| self.builder.add(earlier, term));
        self.adjoints[to.index()] = Some(sum);
    }

    /// Adds the shares of the adjoint of `result = op` to those of its operands.
    fn pass_back(&mut self, result: Node, op: Op, adjoint: Node) {
        if self.in_branch[result.index()] {
            op.operands().for_each(|operand| self.in_branch[operand.index()] = true);
        }
        let b = &self.builder;
        let zero = b.constant(0.0);
        let terms: Vec<(Node, Node)> = match op {
            Op::Binary(Binary::Add, x, y) => return [x, y].into_iter().for_each(|to| self.add(to, adjoint)),
            Op::Binary(Binary::Subtract, x, y) => {
                let negated = b.negate(adjoint);
                self.add(x, adjoint);
                return self.add(y, negated);
            }
            Op::Select(condition, x, y) => return self.choose(condition, x, y, adjoint),
            Op::Binary(Binary::Min, x, y) | Op::Binary(Binary::Max, y, x) => {
                let condition = b.less(x, y);
                let (chosen, other) = if matches!(op, Op::Binary(Binary::Min, ..)) { (x, y) } else { (y, x) };
                return self.choose(condition, chosen, other, adjoint);
            }
            Op::Binary(Binary::Multiply, x, y) => {
                vec![(x, b.multiply(adjoint, y)), (y, b.multiply(adjoint, x))]
            }
            Op::Binary(Binary::Divide, x, y) => {
                let share = b.divide(adjoint, y);
                vec![(x, share), (y, b.negate(b.multiply(share, result)))]
            }
            Op::Binary(Binary::Atan2, y, x) => {
                let share = b.divide(adjoint, b.add(b.multiply(x, x), b.multiply(y, y)));
                let across = b.multiply(share, y);
                vec![(y, b.multiply(share, x)), (x, b.negate(across))]
            }
            Op::Unary(op, x) => {
                unary_term(b, op, x, result, adjoint).map(|term| (x, term)).into_iter().collect()
            }
            _ => Vec::new(),
        };
        for (to, mut term) in terms {
            if self.in_branch[result.index()] {
                // The untaken branch has adjoint 0, and 0 · NaN must not leak out of it.
                term = self.builder.select(self.builder.equal(adjoint, zero), zero, term);
            }
            self.add(to, term);
        }
    }

    fn choose(&mut self, condition: Node, chosen: Node, other: Node, adjoint: Node) {
        let zero = self.builder.constant(0.0);
        for (to, term) in [
            (chosen, self.builder.select(condition, adjoint, zero)),
            (other, self.builder.select(condition, zero, adjoint)),
        ] {
            self.in_branch[to.index()] = true;
            self.add(to, term);
        }
    }
}

/// `adjoint · op′(x)`, or nothing where the derivative is 0.
fn unary_term(b: &Builder, op: Unary, x: Node, result: Node, adjoint: Node) -> Option<Node> {
    Some(match op {
        Unary::Floor | Unary::Hold => return None,
        Unary::Finite => b.select(b.equal(result, x), adjoint, b.constant(0.0)),
        Unary::Negate => b.negate(adjoint),
        Unary::Abs => b.select(b.less(x, b.constant(0.0)), b.negate(adjoint), adjoint),
        Unary::Sqrt => b.divide(b.scale(adjoint, 0.5), result),
        Unary::Sin => b.multiply(adjoint, b.cos(x)),
        Unary::Cos => b.negate(b.multiply(adjoint, b.sin(x))),
        Unary::Exp => b.multiply(adjoint, result),
        Unary::Log => b.divide(adjoint, x),
    })
}
