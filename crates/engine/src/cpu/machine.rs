//! Runs [`Code`] one instruction at a time over blocks of points, so that the cost of decoding an
//! instruction is shared by up to 256 of them.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::buffer::{LANES, Lanes};
use super::code::{Code, Instruction};
use super::{math, with_simd};
use crate::plan::random;
use crate::variation::{Binary, Unary};

/// Vectors in a register. Thirty such registers fit in the first-level cache.
const BLOCK: usize = 16;

/// The points to run on. Every slice of points has the same length, in whole vectors.
#[derive(Default)]
pub struct Batch<'a, 'b> {
    pub inputs: &'a [&'a [f32]],
    pub outputs: &'a mut [&'b mut [f32]],
    pub parameters: &'a [f32],
    /// For each vector, where its parameters start. Empty if all start at 0.
    pub bases: &'a [u32],
    /// For each point, the key of its draws, which `key_flip` is applied to.
    pub keys: &'a [u32],
    pub key_flip: u32,
    /// One vector of partial sums for each parameter.
    pub gradients: &'a mut [Lanes],
    /// The most that one point adds to a gradient. NaN adds nothing.
    pub largest_term: f32,
}

#[derive(Default)]
pub struct Machine {
    registers: Vec<[Lanes; BLOCK]>,
}

impl Machine {
    pub fn run(&mut self, code: &Code, mut batch: Batch) {
        if self.registers.len() < code.registers {
            self.registers.resize(code.registers, [Lanes::default(); BLOCK]);
        }
        with_simd!(simd => run(simd, code, &mut self.registers, &mut batch));
    }

    /// Runs a formula that has no parameters, draws or gradients.
    pub fn map(&mut self, code: &Code, inputs: &[&[f32]], outputs: &mut [&mut [f32]]) {
        self.run(code, Batch { inputs, outputs, ..Batch::default() });
    }
}

#[inline(always)]
fn run<S: Simd>(simd: S, code: &Code, registers: &mut [[Lanes; BLOCK]], batch: &mut Batch) {
    let vectors = batch.inputs[0].len() / LANES;
    let (zero, one) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 1.0));
    for first in (0..vectors).step_by(BLOCK) {
        let count = (vectors - first).min(BLOCK);
        let points = first * LANES..(first + count) * LANES;
        let bases = batch.bases.get(first..first + count).unwrap_or(&[0; BLOCK][..count]);
        macro_rules! each {
            ($result:ident = |$($operand:ident),*| with $($parameter:ident),*: $value:expr) => {{
                assert!([$result, $($operand),*].iter().all(|&register| (register as usize) < registers.len()));
                $(let $parameter = &batch.parameters[$parameter as usize..];)*
                for vector in 0..count {
                    $(let $parameter = f32x16::splat(simd, $parameter[bases[vector] as usize]);)*
                    $(let $operand = f32x16::load_array_ref(simd, &registers[$operand as usize][vector].0);)*
                    let value: f32x16<S> = $value;
                    value.store_array(&mut registers[$result as usize][vector].0);
                }
            }};
            ($result:ident = |$($operand:ident),*| $value:expr) => {
                each!($result = |$($operand),*| with: $value)
            };
        }
        for &instruction in &code.instructions {
            match instruction {
                Instruction::Constant(to, value) => {
                    for lanes in &mut registers[to as usize][..count] {
                        f32x16::splat(simd, value).store_array(&mut lanes.0);
                    }
                }
                Instruction::Input(to, index) => {
                    let from = batch.inputs[index as usize][points.clone()].as_chunks::<LANES>().0;
                    for (lanes, from) in registers[to as usize].iter_mut().zip(from) {
                        f32x16::load_array_ref(simd, from).store_array(&mut lanes.0);
                    }
                }
                Instruction::Output(index, from) => {
                    let to = batch.outputs[index as usize][points.clone()].as_chunks_mut::<LANES>().0;
                    for (lanes, to) in registers[from as usize].iter().zip(to) {
                        f32x16::load_array_ref(simd, &lanes.0).store_array(to);
                    }
                }
                Instruction::Parameter(to, offset) => {
                    let parameters = &batch.parameters[offset as usize..];
                    for (lanes, &base) in registers[to as usize].iter_mut().zip(bases) {
                        f32x16::splat(simd, parameters[base as usize]).store_array(&mut lanes.0);
                    }
                }
                Instruction::Gradient(offset, from) => {
                    let (gradients, largest) = (&mut batch.gradients[offset as usize..], batch.largest_term);
                    for (lanes, &base) in registers[from as usize].iter().zip(bases) {
                        let sum = &mut gradients[base as usize].0;
                        let term = math::clip(simd, f32x16::load_array_ref(simd, &lanes.0), largest);
                        (f32x16::load_array_ref(simd, sum) + term).store_array(sum);
                    }
                }
                Instruction::Draw(to, n) => {
                    let draws: &mut [f32] = bytemuck::cast_slice_mut(&mut registers[to as usize]);
                    for (draw, key) in draws.iter_mut().zip(&batch.keys[points.clone()]) {
                        *draw = random::draw(key ^ batch.key_flip, n);
                    }
                }
                Instruction::Unary(op, [to, a]) => match op {
                    Unary::Negate => each!(to = |a| -a),
                    Unary::Abs => each!(to = |a| a.abs()),
                    Unary::Floor => each!(to = |a| a.floor()),
                    Unary::Sqrt => each!(to = |a| a.sqrt()),
                    Unary::Sin => each!(to = |a| math::sin(simd, a, 0.0)),
                    Unary::Cos => each!(to = |a| math::sin(simd, a, 0.5)),
                    Unary::Exp => each!(to = |a| math::exp(simd, a)),
                    Unary::Log => each!(to = |a| math::log(simd, a)),
                    Unary::Hold => each!(to = |a| a),
                    Unary::Finite => each!(to = |a| math::clip(simd, a, Unary::LARGEST)),
                },
                Instruction::Binary(op, [to, a, b]) => match op {
                    Binary::Add => each!(to = |a, b| a + b),
                    Binary::Subtract => each!(to = |a, b| a - b),
                    Binary::Multiply => each!(to = |a, b| a * b),
                    Binary::Divide => each!(to = |a, b| a / b),
                    Binary::Min => each!(to = |a, b| a.min(b)),
                    Binary::Max => each!(to = |a, b| a.max(b)),
                    Binary::Atan2 => each!(to = |a, b| math::atan2(simd, a, b)),
                    Binary::Less => each!(to = |a, b| a.simd_lt(b).select(one, zero)),
                    Binary::LessOrEqual => each!(to = |a, b| a.simd_le(b).select(one, zero)),
                    Binary::Equal => each!(to = |a, b| a.simd_eq(b).select(one, zero)),
                },
                Instruction::MultiplyAdd([to, a, b, c]) => each!(to = |a, b, c| a.mul_add(b, c)),
                Instruction::Scale([to, a], p) => each!(to = |a| with p: a * p),
                Instruction::ScaleAdd([to, a, c], p) => each!(to = |a, c| with p: a.mul_add(p, c)),
                Instruction::ScaleShift([to, a], [p, q]) => each!(to = |a| with p, q: a.mul_add(p, q)),
                Instruction::Select([to, truth, a, b]) => {
                    each!(to = |truth, a, b| truth.simd_eq(zero).select(b, a))
                }
            }
        }
    }
}
