//! The optimizer: runs `shaders/formulas/update.wgsl` over every parameter.

use super::buffer::{LANES, channels};
use super::code::Code;
use super::machine::Machine;
use crate::error::Result;
use crate::plan::{Formulas, OptimizerStep, ParameterRule, UPDATE_INPUTS};

pub struct Optimizer {
    code: Code,
    machine: Machine,
    /// The program's inputs, one after another: value, the two moments, gradient, rule, step.
    inputs: Vec<f32>,
    outputs: Vec<f32>,
}

impl Optimizer {
    pub fn new(parameters: usize) -> Result<Self> {
        let stride = parameters.next_multiple_of(LANES);
        let (inputs, outputs) = (vec![0.0; UPDATE_INPUTS as usize * stride], vec![0.0; 3 * stride]);
        Ok(Self { code: Code::new(&Formulas::get()?.update), machine: Machine::default(), inputs, outputs })
    }

    pub fn step(
        &mut self,
        parameters: &mut [f32],
        gradient: &[f32],
        rules: &[ParameterRule],
        step: OptimizerStep,
    ) {
        let _span = tracing::info_span!("optimizer").entered();
        let mut inputs: [&mut [f32]; UPDATE_INPUTS as usize] = channels(&mut self.inputs);
        inputs[0][..parameters.len()].copy_from_slice(parameters);
        for (index, (&rule, &slope)) in rules.iter().zip(gradient).enumerate() {
            inputs[3][index] = if slope.is_finite() { slope } else { 0.0 };
            inputs[4..]
                .iter_mut()
                .zip(bytemuck::cast::<ParameterRule, [f32; 4]>(rule))
                .for_each(|(input, number)| input[index] = number);
        }
        inputs[8..]
            .iter_mut()
            .zip(bytemuck::cast::<OptimizerStep, [f32; 4]>(step))
            .for_each(|(input, number)| input.fill(number));
        let outputs: &mut [&mut [f32]; 3] = &mut channels(&mut self.outputs);
        self.machine.map(&self.code, &inputs.map(|input| &*input), outputs);
        self.inputs[..self.outputs.len()].copy_from_slice(&self.outputs);
        parameters.copy_from_slice(&self.outputs[..parameters.len()]);
    }
}
