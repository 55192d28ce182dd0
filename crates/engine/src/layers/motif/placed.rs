//! A motif's copies in the picture, from their numbers, on the CPU.

use bevy_math::{Affine2, Vec3A, Vec4};

use super::MotifLayer;
use super::layout::{COPY_LEN, LOG_SHARE, OWN_GAIN, TINT};
use crate::cpu::buffer::LANES;
use crate::cpu::code::Code;
use crate::cpu::machine::Machine;
use crate::plan::PLACE_OUTPUTS;
use crate::plan::layout::{FINAL_AFFINE, TONE};

/// A copy, ready for samples.
pub struct Placed {
    /// From the framed motif to picture space.
    pub affine: Affine2,
    /// Its alpha is 0, and that of `own_gain` 1, so that a sample keeps its own alpha.
    pub tint: Vec4,
    pub own_gain: Vec4,
    pub share: f32,
    /// Its share and those of the copies before it.
    pub cumulative_share: f32,
}

/// Runs the formula `place`, or its adjoint, on all copies at once. `extra` are the inputs after the
/// formula's own. Each input and output is a list over the copies.
pub fn run_place(
    code: &Code,
    layer: &MotifLayer,
    block: &[f32],
    extra: Vec<Vec<f32>>,
    outputs: u32,
) -> Vec<Vec<f32>> {
    let (records, len) = (layer.records(block), layer.copies.next_multiple_of(LANES));
    let own = (0..COPY_LEN as usize).map(|at| records.iter().map(|record| record[at]).collect());
    let shared = (FINAL_AFFINE..TONE).chain([layer.own_colors_at()]).map(|at| vec![block[at as usize]; len]);
    let mut inputs: Vec<Vec<f32>> = own.chain(shared).chain(extra).collect();
    inputs.iter_mut().for_each(|input| input.resize(len, 0.0));
    let mut results = vec![vec![0.0; len]; outputs as usize];
    let inputs: Vec<&[f32]> = inputs.iter().map(Vec::as_slice).collect();
    Machine::default().map(code, &inputs, &mut results.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    results
}

/// `code` is that of `place`.
pub fn place_copies(code: &Code, layer: &MotifLayer, block: &[f32]) -> Vec<Placed> {
    let placed = run_place(code, layer, block, Vec::new(), PLACE_OUTPUTS);
    let log_shares = &placed[LOG_SHARE][..layer.copies];
    let largest = log_shares.iter().copied().fold(f32::MIN, f32::max);
    let total: f32 = log_shares.iter().map(|log| (log - largest).exp()).sum();
    let mut so_far = 0.0;
    let copy = |index: usize| {
        let weight = (log_shares[index] - largest).exp();
        so_far += weight;
        Placed {
            affine: Affine2::from_cols_array(&std::array::from_fn(|at| placed[at][index])),
            tint: Vec3A::from_array(std::array::from_fn(|channel| placed[TINT + channel][index])).extend(0.0),
            own_gain: Vec3A::splat(placed[OWN_GAIN][index]).extend(1.0),
            share: weight / total,
            cumulative_share: so_far / total,
        }
    };
    (0..layer.copies).map(copy).collect()
}
