//! The adjoint of the sampler: one backward sweep over each replayed chain.
//!
//! ```text
//! position  λ_j = ∂L/∂s_j + J_j+1ᵀ λ_j+1
//! colour    μ_j = ∂L/∂C_j + (1 − speed_j+1) μ_j+1
//! choice    R_j = (what sample j adds to L) + discount · R_j+1,  ∂L/∂log w_i = Σ_j R_j ([g_j = i] − p_i)
//! ```

use bevy_math::{Vec4, Vec4Swizzles};
use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::layout::{COLOR, LOG_WEIGHT};
use super::sampler::{Palette, Sampler, Scratch, Step, parts, parts_mut, permute, tinted};
use crate::cpu::buffer::{Floats, LANES, Lanes, prefetch};
use crate::cpu::machine::Batch;
use crate::cpu::splat::BinAdjoints;
use crate::cpu::{math, with_simd};
use crate::plan::layout::SPEED;
use crate::plan::{Chains, Damping, random};
use crate::variation::AXES;

/// The sums of one generator that are not a program's.
#[derive(Clone, Copy, Default)]
struct ColoringSums {
    color: Vec4,
    speed: Vec4,
    choice: f32,
}

/// A thread's memory for the sweep.
#[derive(Default)]
pub struct Sweep {
    scratch: Scratch,
    /// By slot: the adjoints of the plotted point and position, of the point from its own sample, of the point
    /// from later samples, and of the point before the step.
    plotted: [Floats; 3],
    own: [Floats; AXES],
    later: [Floats; AXES],
    before: [Floats; AXES],
    zeros: Floats,
    // By chain.
    color: Vec<Vec4>,
    credit: Vec<f32>,
    // The gradient so far.
    programs: Vec<Lanes>,
    colorings: Vec<ColoringSums>,
    palette: Vec<Vec4>,
}

impl Sweep {
    /// The gradient of the flame's block from one batch of chains.
    pub fn run(
        &mut self,
        sampler: &Sampler,
        chains: Chains,
        bins: &BinAdjoints,
        damping: Damping,
    ) -> Vec<f32> {
        sampler.replay(chains, &mut self.scratch);
        let steps = std::mem::take(&mut self.scratch.steps);
        self.reset(sampler, &steps[0]);
        let typical = bins.typical;
        let warm_up = (chains.warm_up - chains.untaped_steps()) as usize;
        let last = warm_up + chains.length as usize;
        for index in (1..=last).rev() {
            let (step, is_plotted) = (&steps[index], index > warm_up);
            self.carry(sampler.game.axes, step, steps.get(index + 1).filter(|_| index < last));
            with_simd!(_ => self.gather(sampler, [&steps[index - 1], step], is_plotted.then_some(bins), damping.discount));
            self.pull_back(
                sampler,
                step,
                is_plotted,
                damping.clip * typical,
                Damping::LARGEST_TERM * typical,
            );
        }
        self.scratch.steps = steps;
        self.total(sampler)
    }

    fn reset(&mut self, sampler: &Sampler, start: &Step) {
        fn refill<T: Clone + Default>(items: &mut Vec<T>, len: usize) {
            items.clear();
            items.resize(len, T::default());
        }
        let by_axis =
            [&mut self.own, &mut self.later, &mut self.before].map(|all| &mut all[..sampler.game.axes]);
        by_axis
            .into_iter()
            .flatten()
            .chain(&mut self.plotted)
            .chain([&mut self.zeros])
            .for_each(|floats| floats.resize(start.keys.len()));
        refill(&mut self.color, start.slot.len());
        refill(&mut self.credit, start.slot.len());
        refill(&mut self.programs, sampler.game.differentiable_len());
        refill(&mut self.colorings, sampler.colorings.len());
        refill(&mut self.palette, sampler.palette.as_ref().map_or(0, |palette| palette.colors.len()));
    }

    /// Moves each point's adjoint from the slots of the next step to those of this one. Slots that
    /// only pad a vector get 0, and so add nothing to any gradient.
    fn carry(&mut self, axes: usize, step: &Step, next: Option<&Step>) {
        let (later, plotted) = (&mut self.later[..axes], &mut self.plotted[..axes.min(3)]);
        later.iter_mut().chain(plotted).for_each(|floats| floats[..step.slots()].fill(0.0));
        let Some(next) = next else { return };
        permute(&self.before[..axes], &next.slot, later, &step.slot);
        for &chain in &step.restarted {
            later.iter_mut().for_each(|axis| axis[step.slot[chain as usize] as usize] = 0.0);
        }
    }

    /// Reads each sample's adjoint from its bin, and sweeps colours and choices back by one step.
    #[inline(always)]
    fn gather(
        &mut self,
        sampler: &Sampler,
        [last, step]: [&Step; 2],
        bins: Option<&BinAdjoints>,
        discount: f32,
    ) {
        let count = step.slot.len();
        let (carried, credit) = (&mut self.color[..count], &mut self.credit[..count]);
        let (colorings, generator) = (&sampler.colorings[..], &step.generator[..count]);
        if let Some(table) = bins.map(BinAdjoints::table) {
            let [x, y, by_position] = self.plotted.each_mut().map(|axis| &mut axis[..]);
            let y = &mut y[..x.len()];
            let (bin, next_bin, color) = (&step.bin[..count], &last.bin[..count], &step.color[..count]);
            // The expression gives the plotted colour and the adjoint of the chain's.
            macro_rules! gather_each {
                (|$chain:ident, $by_color:ident| $colors:expr) => {
                    for ($chain, &slot) in step.slot.iter().enumerate() {
                        prefetch(table, next_bin[$chain] as usize);
                        let bin = &table[bin[$chain] as usize];
                        let opacity = colorings[generator[$chain] as usize].opacity;
                        let $by_color = opacity * bin.color;
                        let (plotted, adjoint) = $colors;
                        let effect = opacity * bin.effect(plotted);
                        (x[slot as usize], y[slot as usize]) = (effect.y, effect.z);
                        carried[$chain] += adjoint;
                        credit[$chain] += effect.x;
                    }
                };
            }
            // The palette's colour at a place, and the derivative of the loss by the position there.
            let mut shade = |palette: &Palette, place: f32, by_color: Vec4| {
                let (index, share) = palette.locate(place);
                self.palette[index] += (1.0 - share) * by_color;
                self.palette[index + 1] += share * by_color;
                let is_inside = (0.0..(palette.colors.len() - 1) as f32).contains(&place);
                let rise = (palette.colors[index + 1] - palette.colors[index]).dot(by_color);
                (palette.color((index, share)), f32::from(is_inside) * palette.colors.len() as f32 * rise)
            };
            let slot_of = |chain: usize| step.slot[chain] as usize;
            match (&sampler.palette, sampler.game.is_rich()) {
                (None, false) => gather_each!(|chain, by_color| (color[chain], by_color)),
                (Some(palette), false) => gather_each!(|chain, by_color| {
                    let final_speed = step.shading[0][slot_of(chain)];
                    let (plotted, slope) =
                        shade(palette, palette.place(color[chain].x, final_speed), by_color);
                    (plotted, Vec4::X * (1.0 - final_speed) * slope)
                }),
                (None, true) => gather_each!(|chain, by_color| {
                    let light = step.light(slot_of(chain));
                    (light * color[chain], light * by_color)
                }),
                (Some(palette), true) => gather_each!(|chain, by_color| {
                    let (light, tint) = (step.light(slot_of(chain)), color[chain]);
                    let place = palette.place(step.shading[0][slot_of(chain)], 0.0);
                    let (plotted, slope) = shade(palette, place, (1.0 - tint.w) * light * by_color);
                    by_position[slot_of(chain)] = slope;
                    (light * tinted(tint, plotted), Vec4::ZERO)
                }),
            }
        }
        let (sums, last_color) = (&mut self.colorings[..colorings.len()], &last.color[..count]);
        for chain in 0..count {
            let (coloring, sums) =
                (&colorings[generator[chain] as usize], &mut sums[generator[chain] as usize]);
            sums.color += carried[chain];
            sums.speed += carried[chain] * (coloring.color - last_color[chain]);
            sums.choice += credit[chain];
            carried[chain] *= 1.0 - coloring.speed;
            credit[chain] *= discount;
        }
    }

    /// Takes the points' adjoints back through the final transform and the generators.
    fn pull_back(&mut self, sampler: &Sampler, step: &Step, is_plotted: bool, clip: f32, largest_term: f32) {
        let (slots, axes) = (step.slots(), sampler.game.axes);
        let machine = &mut self.scratch.machine;
        if is_plotted {
            let [x, y, position] = &self.plotted;
            let adjoints = [x, y, if sampler.game.is_rich() { position } else { &self.zeros }, &self.zeros];
            let batch = Batch {
                inputs: &joined(
                    &parts(&step.after, &(0..slots))[..axes],
                    &adjoints.map(|floats| &floats[..slots]),
                ),
                outputs: &mut parts_mut(&mut self.own, &(0..slots))[..axes],
                parameters: sampler.block,
                keys: &step.keys,
                key_flip: random::PLOT_KEY,
                gradients: &mut self.programs,
                largest_term,
                ..Batch::default()
            };
            machine.run(&sampler.code.plot.adjoint, batch);
        }
        for (later, own) in self.later[..axes].iter_mut().zip(&self.own) {
            let own = if is_plotted { own } else { &self.zeros };
            with_simd!(simd => {
                for (later, own) in later.lanes_mut()[..slots / LANES].iter_mut().zip(own.lanes()) {
                    let own = math::clip(simd, f32x16::load_array_ref(simd, &own.0), clip);
                    let carried = math::clip(simd, f32x16::load_array_ref(simd, &later.0), clip);
                    (own + carried).store_array(&mut later.0);
                }
            });
        }
        for (program, vectors) in &step.runs {
            let slots = vectors.start * LANES..vectors.end * LANES;
            let batch = Batch {
                inputs: &joined(&parts(&step.before, &slots)[..axes], &parts(&self.later, &slots)),
                outputs: &mut parts_mut(&mut self.before, &slots)[..axes],
                parameters: sampler.block,
                bases: &step.bases[vectors.clone()],
                keys: &step.keys[slots],
                key_flip: 0,
                gradients: &mut self.programs,
                largest_term,
            };
            machine.run(&sampler.code.programs[*program as usize].adjoint, batch);
        }
    }

    fn total(&self, sampler: &Sampler) -> Vec<f32> {
        let mut gradient: Vec<f32> = self.programs.iter().map(|lanes| lanes.0.iter().sum()).collect();
        let all_choices: f32 = self.colorings.iter().map(|sums| sums.choice).sum();
        let generators = sampler.game.generators.iter().zip(&sampler.colorings).zip(&sampler.chooser.shares);
        for (((slot, coloring), share), sums) in generators.zip(&self.colorings) {
            let at = (slot.offset + COLOR) as usize;
            let by_color = coloring.speed * sums.color;
            if sampler.game.carries_tints() {
                // Its programs have the gradient of the position, and tints are not learned.
            } else if sampler.palette.is_some() {
                gradient[at..at + 2].copy_from_slice(&[by_color.x, sums.speed.x]);
            } else {
                // The coloring is (a·rgb, a).
                let color = Vec4::from_slice(&sampler.block[at..]);
                (color.w * by_color.xyz())
                    .extend(by_color.dot(color.with_w(1.0)))
                    .write_to_slice(&mut gradient[at..]);
                gradient[SPEED as usize] += sums.speed.element_sum();
            }
            gradient[(slot.offset + LOG_WEIGHT) as usize] = sums.choice - share * all_choices;
        }
        if let Some(((at, _), palette)) = sampler.game.palette.zip(sampler.palette.as_ref()) {
            for ((rgb, sum), color) in
                gradient[at as usize..].chunks_mut(3).zip(&self.palette).zip(&palette.colors)
            {
                (color.w * sum.xyz()).write_to_slice(rgb);
            }
        }
        gradient
    }
}

/// The inputs of an adjoint: a program's own, and then the adjoints of its outputs.
fn joined<'a>(inputs: &[&'a [f32]], adjoints: &[&'a [f32]]) -> [&'a [f32]; 2 * AXES] {
    let mut all = inputs.iter().chain(adjoints);
    std::array::from_fn(|_| all.next().copied().unwrap_or_default())
}
