//! Writes a [`Program`] as the straight-line body of a WGSL function.

use std::fmt::Write;

use super::program::{Binary, Node, Op, Program, Unary};

/// How the shader around a program gives it parameters, and takes its gradients.
pub struct Surroundings {
    /// The expression for the parameter at an offset.
    pub parameter: fn(u32) -> String,
    /// The statement that adds a term to the gradient at an offset.
    pub add_gradient: fn(u32, &str) -> String,
}

impl Program {
    /// A WGSL function `name(x: array<f32, inputs>, key: u32) -> array<f32, outputs>`. For its draws
    /// it calls `uniform_draw(key, n)`, and it needs the plugin's `shaders/common.wgsl`.
    pub fn to_wgsl(&self, name: &str, inputs: u32, surroundings: &Surroundings) -> String {
        let outputs = format!("array<f32, {}>", self.outputs.len());
        let mut text = format!("fn {name}(x: array<f32, {inputs}>, key: u32) -> {outputs} {{\n");
        for (index, &op) in self.ops.iter().enumerate() {
            let _ = writeln!(text, "    let v{index} = {};", expression(op, surroundings));
        }
        for &(offset, Node(value)) in &self.gradients {
            let _ = writeln!(text, "    {}", (surroundings.add_gradient)(offset, &format!("v{value}")));
        }
        let results: Vec<String> = self.outputs.iter().map(|Node(value)| format!("v{value}")).collect();
        let _ = writeln!(text, "    return {outputs}({});\n}}", results.join(", "));
        text
    }
}

fn expression(op: Op, surroundings: &Surroundings) -> String {
    match op {
        Op::Constant(bits) => {
            // WGSL has no literal for infinity or NaN; a huge number restarts a chain as well. Chromium
            // refuses the shortest spelling of the very largest.
            const LARGEST: f32 = 3.4e38;
            let value = f32::from_bits(bits);
            format!("{:e}f", if value.abs() <= LARGEST { value } else { LARGEST.copysign(value) })
        }
        Op::Input(index) => format!("x[{index}]"),
        Op::Parameter(offset) => (surroundings.parameter)(offset),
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
                Unary::Log => "logarithm",
                Unary::Hold => "",
                Unary::Finite => "finite",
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
            Binary::Atan2 => format!("angle_of(v{a}, v{b})"),
            Binary::Less => format!("f32(v{a} < v{b})"),
            Binary::LessOrEqual => format!("f32(v{a} <= v{b})"),
            Binary::Equal => format!("f32(v{a} == v{b})"),
        },
        Op::Select(Node(condition), Node(a), Node(b)) => format!("select(v{b}, v{a}, v{condition} != 0.0)"),
    }
}
