//! Writes a [`Program`] as the straight-line body of a WGSL function.

use std::fmt::Write;

use super::program::{Binary, Node, Op, Program, Unary};

impl Program {
    /// A WGSL function `name(x: array<f32, inputs>, base: u32, key: u32) -> array<f32, outputs>`.
    ///
    /// It calls three functions that the shader around it declares: `parameter(index)`,
    /// `uniform_draw(key, n)`, and `add_gradient(index, value)`. Indices are offsets from `base`.
    pub fn to_wgsl(&self, name: &str, inputs: usize) -> String {
        let outputs = format!("array<f32, {}>", self.outputs.len());
        let mut text = format!("fn {name}(x: array<f32, {inputs}>, base: u32, key: u32) -> {outputs} {{\n");
        for (index, &op) in self.ops.iter().enumerate() {
            let _ = writeln!(text, "    let v{index} = {};", expression(op));
        }
        for &(offset, Node(value)) in &self.gradients {
            let _ = writeln!(text, "    add_gradient(base + {offset}u, v{value});");
        }
        let results: Vec<String> = self.outputs.iter().map(|Node(value)| format!("v{value}")).collect();
        let _ = writeln!(text, "    return {outputs}({});\n}}", results.join(", "));
        text
    }
}

fn expression(op: Op) -> String {
    match op {
        Op::Constant(bits) => {
            // WGSL has no literal for infinity or NaN; the largest number restarts a chain as well.
            let value = f32::from_bits(bits);
            format!("{:e}f", if value.is_finite() { value } else { f32::MAX.copysign(value) })
        }
        Op::Input(index) => format!("x[{index}]"),
        Op::Parameter(offset) => format!("parameter(base + {offset}u)"),
        Op::Draw(n) => format!("uniform_draw(key, {n}u)"),
        Op::Unary(op, Node(a)) => {
            let function = match op {
                Unary::Negate => "-",
                Unary::Abs => "abs",
                Unary::Floor => "floor",
                Unary::Sqrt => "sqrt",
                Unary::Sin => "sin",
                Unary::Cos => "cos",
                Unary::Exp => "exp",
                Unary::Log => "log",
                Unary::Hold => "",
            };
            format!("{function}(v{a})")
        }
        Op::Binary(op, Node(a), Node(b)) => match op {
            Binary::Add => format!("v{a} + v{b}"),
            Binary::Subtract => format!("v{a} - v{b}"),
            Binary::Multiply => format!("v{a} * v{b}"),
            Binary::Divide => format!("v{a} / v{b}"),
            Binary::Min => format!("min(v{a}, v{b})"),
            Binary::Max => format!("max(v{a}, v{b})"),
            Binary::Atan2 => format!("atan2(v{a}, v{b})"),
            Binary::Less => format!("f32(v{a} < v{b})"),
            Binary::LessOrEqual => format!("f32(v{a} <= v{b})"),
            Binary::Equal => format!("f32(v{a} == v{b})"),
        },
        Op::Select(Node(condition), Node(a), Node(b)) => format!("select(v{b}, v{a}, v{condition} != 0.0)"),
    }
}
