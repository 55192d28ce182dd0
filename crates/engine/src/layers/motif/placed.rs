//! A motif's copies in the picture, from their numbers, on the CPU.

use bevy_math::{Affine2, Vec3A, Vec4};

use super::MotifLayer;
use super::layout::{COPY_LEN, LOG_SHARE, OWN_GAIN, TINT};
use crate::cpu::buffer::LANES;
use crate::cpu::code::Code;
use crate::cpu::machine::Machine;
use crate::plan::Damping;
use crate::plan::layout::{FINAL_AFFINE, TONE};
use crate::plan::{PLACE_INPUTS, PLACE_OUTPUTS};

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

/// What one copy adds up to in the adjoint.
#[derive(Clone, Copy, Default)]
pub struct CopySums {
    /// `(what it adds to the loss, the derivatives by its translation)`. The next two end in the derivatives by the
    /// x axis and by the y axis of its map.
    pub effect: Vec3A,
    pub effect_x: Vec3A,
    pub effect_y: Vec3A,
    /// The derivatives by the tint, and by each channel of the gain.
    pub tint: Vec4,
    pub own_gain: Vec4,
}

/// Runs the formula `place`, or its adjoint, on all copies at once. `extra` are the inputs after the
/// formula's own. Each input and output is a list over the copies.
fn run_place(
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

/// Writes the copies' part of the `gradient` of the layer's block. `code` is the adjoint of `place`.
pub fn place_adjoint(
    code: &Code,
    layer: &MotifLayer,
    block: &[f32],
    copies: &[Placed],
    sums: &[CopySums],
    damping: Damping,
    gradient: &mut [f32],
) {
    let all = damping.thinning * sums.iter().map(|sums| sums.effect.x).sum::<f32>();
    let by_placed = |(sums, copy): (&CopySums, &Placed)| {
        let CopySums { effect, effect_x, effect_y, tint, own_gain } = *sums;
        let (by_share, by_gain) = (effect.x - copy.share * all, own_gain.truncate().element_sum());
        [
            effect_x.y, effect_x.z, effect_y.y, effect_y.z, effect.y, effect.z, by_share, tint.x, tint.y,
            tint.z, by_gain,
        ]
    };
    let by_placed: Vec<_> = sums.iter().zip(copies).map(by_placed).collect();
    let lists =
        (0..PLACE_OUTPUTS as usize).map(|at| by_placed.iter().map(|copy| copy[at]).collect()).collect();
    let by_inputs = run_place(code, layer, block, lists, PLACE_INPUTS);
    for (index, record) in gradient[layer.game.block_len..].chunks_mut(COPY_LEN as usize).enumerate() {
        record.iter_mut().zip(&by_inputs).for_each(|(number, list)| *number = list[index]);
    }
}
