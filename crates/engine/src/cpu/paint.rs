//! The paint pass and its adjoint: runs the layer's tone (`shaders/formulas/tone.wgsl`) over its sums.

use rayon::prelude::*;

use super::buffer::{Lanes, Planes, RowMut, channels, shared};
use super::code::Code;
use super::composite::Canvas;
use super::gain::Gains;
use super::machine::{Batch, Machine};
use crate::plan::CHANNELS;
use crate::plan::layout::HEADER_LEN;

/// What the tone needs beside the sums.
#[derive(Clone, Copy)]
pub struct Painter<'a> {
    pub block: &'a [f32],
    pub unit: f32,
    pub peak: f32,
}

/// What takes the cores of a float picture above 1.
#[derive(Clone, Copy)]
pub struct Glow<'a> {
    pub code: &'a Code,
    pub strength: f32,
}

/// The largest weight, and the first pixel that has it.
pub fn peak(sums: &Planes<CHANNELS>) -> (f32, [usize; 2]) {
    let mut peak = (0.0, [0, 0]);
    for y in 0..sums.size.y as usize {
        for (x, &weight) in sums.row(y)[4].iter().enumerate() {
            if weight > peak.0 {
                peak = (weight, [x, y]);
            }
        }
    }
    peak
}

impl Painter<'_> {
    /// Paints one row. `uniforms` has a row of units, and then one of the peak.
    fn paint_row(
        self,
        machine: &mut Machine,
        code: &Code,
        sums: [&[f32]; CHANNELS],
        uniforms: &[f32],
        mut outputs: RowMut,
    ) {
        let ([r, g, b, a, weight], (unit, peak)) = (sums, uniforms.split_at(uniforms.len() / 2));
        let inputs = &[r, g, b, a, weight, unit, peak];
        machine
            .run(code, Batch { inputs, outputs: &mut outputs, parameters: self.block, ..Batch::default() });
    }

    fn uniforms(self, stride: usize) -> Vec<f32> {
        [vec![self.unit; stride], vec![self.peak; stride]].concat()
    }

    pub fn paint(self, code: &Code, sums: &Planes<CHANNELS>, painted: &mut Planes<4>) {
        let _span = tracing::info_span!("paint").entered();
        painted.resize(sums.size);
        painted.bands().for_each(|rows| {
            let (mut machine, uniforms) = (Machine::default(), self.uniforms(sums.stride()));
            rows.for_each(|(y, row)| self.paint_row(&mut machine, code, sums.row(y), &uniforms, row));
        });
    }

    /// Lays each row over the `canvas` as it is painted, while it is still in the cache.
    pub fn paint_over(
        self,
        code: &Code,
        sums: &Planes<CHANNELS>,
        gains: Option<&Gains>,
        glow: Option<Glow>,
        canvas: Canvas,
    ) {
        let _span = tracing::info_span!("paint").entered();
        canvas.picture.bands().for_each(|rows| {
            let (mut machine, mut uniforms) = (Machine::default(), self.uniforms(sums.stride()));
            let (mut painted, mut below) = (vec![0.0; 4 * sums.stride()], vec![0.0; 4 * sums.stride()]);
            let mut glow =
                glow.map(|glow| (glow.code, vec![glow.strength; sums.stride()], vec![0.0; sums.stride()]));
            for (y, row) in rows {
                if let Some(gains) = gains {
                    gains.row(y, self.unit, &mut uniforms[..sums.width()]);
                }
                self.paint_row(&mut machine, code, sums.row(y), &uniforms, channels(&mut painted));
                if let Some((code, strength, factors)) = &mut glow {
                    let ([r, g, b, a, weight], (unit, peak)) =
                        (sums.row(y), uniforms.split_at(sums.stride()));
                    let (inputs, outputs) =
                        (&[r, g, b, a, weight, unit, peak, strength], &mut [&mut factors[..]]);
                    machine.run(code, Batch { inputs, outputs, parameters: self.block, ..Batch::default() });
                    for channel in painted.chunks_mut(sums.stride()).take(3) {
                        channel.iter_mut().zip(&*factors).for_each(|(value, factor)| *value *= factor);
                    }
                }
                canvas.compositor.lay_row(&mut machine, shared(&channels(&mut painted)), &mut below, row);
            }
        });
    }

    /// From the adjoint of the painted pixels to that of the sums. It adds to the `gradient` of the
    /// layer's block, and returns the size of a typical sample's adjoint.
    pub fn adjoint(
        self,
        code: &Code,
        sums: &Planes<CHANNELS>,
        painted_adjoint: &Planes<4>,
        sums_adjoint: &mut Planes<CHANNELS>,
        gradient: &mut [f32],
    ) -> f32 {
        let _span = tracing::info_span!("paint adjoint").entered();
        #[derive(Default)]
        struct Partial {
            gradients: [Lanes; HEADER_LEN as usize],
            peak: f32,
            size: f32,
            weight: f32,
        }
        sums_adjoint.resize(sums.size);
        let (stride, width) = (sums.stride(), sums.width());
        let band = |rows: &mut dyn Iterator<Item = (usize, [&mut [f32]; CHANNELS])>| {
            let (mut machine, mut partial) = (Machine::default(), Partial::default());
            let (unit, peak, mut uniforms) =
                (vec![self.unit; stride], vec![self.peak; stride], vec![0.0; 2 * stride]);
            for (y, [r_out, g_out, b_out, a_out, weight_out]) in rows {
                let ([r, g, b, a, weight], [r_in, g_in, b_in, a_in]) = (sums.row(y), painted_adjoint.row(y));
                let [unit_out, peak_out] = channels(&mut uniforms);
                let outputs = &mut [r_out, g_out, b_out, a_out, weight_out, unit_out, peak_out];
                let batch = Batch {
                    inputs: &[r, g, b, a, weight, &unit, &peak, r_in, g_in, b_in, a_in],
                    outputs,
                    parameters: self.block,
                    gradients: &mut partial.gradients,
                    largest_term: f32::MAX,
                    ..Batch::default()
                };
                machine.run(code, batch);
                for x in 0..width {
                    partial.size +=
                        weight[x] * outputs[..CHANNELS].iter().map(|channel| channel[x].abs()).sum::<f32>();
                    partial.weight += weight[x];
                    partial.peak += outputs[6][x];
                }
            }
            partial
        };
        let partials: Vec<Partial> = sums_adjoint.bands().map(|mut rows| band(&mut rows)).collect();
        let total = |part: fn(&Partial) -> f32| partials.iter().map(part).sum::<f32>();
        for partial in &partials {
            gradient
                .iter_mut()
                .zip(&partial.gradients)
                .for_each(|(sum, lanes)| *sum += lanes.0.iter().sum::<f32>());
        }
        let by_peak = total(|partial| partial.peak);
        if by_peak != 0.0 {
            let (_, [x, y]) = peak(sums);
            sums_adjoint.row_mut(y)[4][x] += by_peak;
        }
        total(|partial| partial.size) / total(|partial| partial.weight).max(f32::MIN_POSITIVE)
    }
}
