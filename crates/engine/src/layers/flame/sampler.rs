//! The sampler: `s_j = f_gj(s_j-1)` and `C_j = C_j-1 + speed · (c_gj − C_j-1)`.
//!
//! Many chains step together. At each step their points are sorted into *slots* by generator, in
//! whole SIMD vectors, so that no point pays for another's variations. Colours stay in chain order.

use std::ops::Range;

use bevy_math::{Vec2, Vec4};
use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, i32x4};

use super::ChaosGame;
use super::chooser::Chooser;
use super::layout::{COLOR, FINAL_GENERATOR, OPACITY};
use crate::cpu::buffer::{Floats, LANES};
use crate::cpu::code::CodePair;
use crate::cpu::machine::{Batch, Machine};
use crate::cpu::splat::{Bins, find_bins};
use crate::cpu::with_simd;
use crate::plan::layout::{SMOOTH, SPEED};
use crate::plan::{Chains, FARTHEST, Grid, random};

/// How many samples ahead of the one that is being added a bin is fetched.
const LOOKAHEAD: usize = 32;

/// The code of each program of a [`ChaosGame`].
pub struct GameCode {
    pub programs: Vec<CodePair>,
    pub plot: CodePair,
}

impl GameCode {
    pub fn new(game: &ChaosGame) -> Self {
        Self { programs: game.programs.iter().map(CodePair::new).collect(), plot: CodePair::new(&game.plot) }
    }
}

/// What a generator does to a sample's colour.
#[derive(Clone, Copy)]
pub struct Coloring {
    /// `(a·rgb, a)`; or, with a palette, the position in `x`.
    pub color: Vec4,
    pub speed: f32,
    pub opacity: f32,
}

/// Colours by position.
pub struct Palette {
    pub colors: Vec<Vec4>,
    smooth: f32,
    final_position: f32,
    /// Whether it neither blends nor has a final generator that moves positions.
    is_plain: bool,
}

impl Palette {
    pub fn new(game: &ChaosGame, block: &[f32]) -> Option<Self> {
        let (at, count) = game.palette?;
        let colors = block[at as usize..].chunks(3).take(count as usize);
        Some(Self {
            colors: colors.map(|rgb| Vec4::new(rgb[0], rgb[1], rgb[2], 1.0)).collect(),
            smooth: block[SMOOTH as usize],
            is_plain: block[SMOOTH as usize] == 0.0
                && (!game.has_final_generator() || block[(FINAL_GENERATOR + COLOR + 1) as usize] == 0.0),
            final_position: block[(FINAL_GENERATOR + COLOR) as usize],
        })
    }

    /// The position that is plotted, in colours: moved by the final generator, then scaled.
    #[inline(always)]
    pub fn place(&self, position: f32, final_speed: f32) -> f32 {
        (position + final_speed * (self.final_position - position)) * self.colors.len() as f32
    }

    /// The colour at or before a place, and the share of the next one.
    #[inline(always)]
    pub fn locate(&self, place: f32) -> (usize, f32) {
        let last = self.colors.len() - 1;
        let index = (place as u32 as usize).min(last);
        if index == last { (last - 1, 1.0) } else { (index, self.smooth * (place - index as f32).max(0.0)) }
    }

    #[inline(always)]
    pub fn color(&self, (index, share): (usize, f32)) -> Vec4 {
        self.colors[index] + share * (self.colors[index + 1] - self.colors[index])
    }
}

/// Where samples go.
#[derive(Clone, Copy)]
pub enum Sink<'a> {
    /// Each to the bin where it falls.
    Bins(&'a Grid),
    /// Each to a place of its own in the cloud of these chains; see [`Chains::place_in_cloud`].
    Cloud(Chains),
}

/// A sample on its way to a cloud.
pub struct CloudSample {
    pub place: usize,
    pub point: Vec2,
    pub color: Vec4,
    pub opacity: f32,
}

/// One flame with its numbers of the moment.
pub struct Sampler<'a> {
    pub game: &'a ChaosGame,
    pub code: &'a GameCode,
    pub block: &'a [f32],
    pub sink: Sink<'a>,
    pub chooser: Chooser,
    pub colorings: Vec<Coloring>,
    pub palette: Option<Palette>,
    /// The generators, with those of one program together.
    order: Vec<u32>,
}

/// One step of a batch of chains.
#[derive(Default)]
pub struct Step {
    // By chain.
    pub generator: Vec<u32>,
    pub slot: Vec<u32>,
    pub color: Vec<Vec4>,
    /// The spare one, past the last, for a sample that is not plotted. It has room for the lookahead.
    pub bin: Vec<u32>,
    /// The chains that left the finite numbers in this step, and started again.
    pub restarted: Vec<u32>,
    // By slot.
    pub before: [Floats; 2],
    pub after: [Floats; 2],
    pub final_speed: Floats,
    pub keys: Vec<u32>,
    /// For each vector of slots, the offset of its generator's numbers.
    pub bases: Vec<u32>,
    /// The vectors of each program.
    pub runs: Vec<(u32, Range<usize>)>,
}

impl Step {
    pub fn slots(&self) -> usize {
        self.bases.len() * LANES
    }
}

/// A thread's memory for sampling.
#[derive(Default)]
pub struct Scratch {
    pub machine: Machine,
    pub steps: Vec<Step>,
    streams: [Vec<u32>; 2],
    keys: Vec<u32>,
    cursors: Vec<u32>,
    // By slot.
    plotted: [Floats; 2],
    bins: Vec<u32>,
}

impl Coloring {
    /// Of the generator whose numbers are at this offset.
    pub fn new(game: &ChaosGame, block: &[f32], offset: u32) -> Self {
        let color = Vec4::from_slice(&block[(offset + COLOR) as usize..]);
        let opacity = block[(offset + OPACITY) as usize];
        match game.palette {
            Some(_) => Self { color: Vec4::X * color.x, speed: color.y, opacity },
            None => Self { color: color.with_w(1.0) * color.w, speed: block[SPEED as usize], opacity },
        }
    }
}

impl<'a> Sampler<'a> {
    pub fn new(game: &'a ChaosGame, code: &'a GameCode, block: &'a [f32], sink: Sink<'a>) -> Self {
        let palette = Palette::new(game, block);
        let mut order: Vec<u32> = (0..game.generators.len() as u32).collect();
        order.sort_by_key(|&generator| game.generators[generator as usize].program);
        let colorings = game.generators.iter().map(|slot| Coloring::new(game, block, slot.offset)).collect();
        Self { game, code, block, sink, chooser: Chooser::new(game, block), colorings, palette, order }
    }

    /// Runs a batch of chains into `bins`, where a sample of weight 1 counts `fixed_point`.
    pub fn plot(&self, chains: Chains, fixed_point: f32, bins: &mut Bins, scratch: &mut Scratch) {
        self.start(chains, 2, scratch);
        for step in 1..=chains.warm_up + chains.length {
            let (from, to) = ((step as usize - 1) % 2, step as usize % 2);
            self.advance(chains, step, [from, to], scratch);
            if step > chains.warm_up {
                with_simd!(simd => self.deposit(simd, &scratch.steps[to], &scratch.keys, fixed_point, bins));
            }
        }
    }

    /// Runs a batch of chains, and hands over each sample. One that is lost has the place past the last.
    pub fn collect(&self, chains: Chains, scratch: &mut Scratch, mut take: impl FnMut(CloudSample)) {
        self.start(chains, 2, scratch);
        for step in 1..=chains.warm_up + chains.length {
            let (from, to) = ((step as usize - 1) % 2, step as usize % 2);
            self.advance(chains, step, [from, to], scratch);
            let (now, [x, y]) = (&scratch.steps[to], &scratch.plotted);
            for (chain, &slot) in now.slot.iter().enumerate().filter(|_| step > chains.warm_up) {
                let (slot, color) = (slot as usize, now.color[chain]);
                let shade = |palette: &Palette| {
                    palette.color(palette.locate(palette.place(color.x, now.final_speed[slot])))
                };
                take(CloudSample {
                    place: now.bin[chain] as usize,
                    point: Vec2::new(x[slot], y[slot]),
                    color: self.palette.as_ref().map_or(color, shade),
                    opacity: self.colorings[now.generator[chain] as usize].opacity,
                });
            }
        }
    }

    /// Runs a batch of chains again, and leaves its steps in `scratch.steps`, from the last that is untaped on.
    pub fn replay(&self, chains: Chains, scratch: &mut Scratch) {
        let (steps, untaped) = (chains.warm_up + chains.length, chains.untaped_steps());
        self.start(chains, (steps - untaped) as usize + 1, scratch);
        for step in 1..=untaped {
            self.advance(chains, step, [0, 1], scratch);
            scratch.steps.swap(0, 1);
        }
        for (index, step) in (untaped + 1..=steps).enumerate() {
            self.advance(chains, step, [index, index + 1], scratch);
        }
    }

    fn start(&self, chains: Chains, steps: usize, scratch: &mut Scratch) {
        let count = chains.count as usize;
        let slots = count + LANES * self.order.len().min(count);
        if scratch.steps.len() < steps {
            scratch.steps.resize_with(steps, Step::default);
        }
        for step in &mut scratch.steps[..steps] {
            step.generator.resize(count, 0);
            step.slot.resize(count, 0);
            step.color.resize(count, Vec4::ZERO);
            step.keys.resize(slots, 0);
            step.bin.resize(count + LOOKAHEAD, 0);
            step.before
                .iter_mut()
                .chain(&mut step.after)
                .chain([&mut step.final_speed])
                .for_each(|floats| floats.resize(slots));
        }
        scratch.plotted.iter_mut().for_each(|floats| floats.resize(slots));
        scratch.streams.iter_mut().chain([&mut scratch.keys]).for_each(|keys| keys.resize(count, 0));
        scratch.bins.resize(slots, 0);
        scratch.cursors.resize(self.order.len(), 0);
        let first = &mut scratch.steps[0];
        for chain in 0..count {
            let stream = random::chain(chains.seed, chains.first + chain as u32);
            let key = random::key(stream, 0);
            [scratch.streams[0][chain], scratch.streams[1][chain]] = stream;
            [first.after[0][chain], first.after[1][chain]] = random::start(key);
            first.slot[chain] = chain as u32;
            first.generator[chain] = (key >> 8) % self.order.len() as u32;
            first.color[chain] =
                if self.palette.is_some() { Vec4::X * random::start_position(key) } else { Vec4::ZERO };
        }
    }

    /// Takes step number `step`, from one of `scratch.steps` to another.
    fn advance(&self, chains: Chains, step: u32, from_and_to: [usize; 2], scratch: &mut Scratch) {
        let Scratch { machine, steps, streams, keys, cursors, plotted, bins } = scratch;
        let Ok([last, now]) = steps.get_disjoint_mut(from_and_to) else { return };
        with_simd!(simd => {
            for ((key, &start), &stride) in keys.iter_mut().zip(&streams[0]).zip(&streams[1]) {
                *key = random::key([start, stride], step);
            }
            if self.game.transitions.is_some() {
                now.generator.copy_from_slice(&last.generator);
            }
            self.chooser.choose(simd, keys, &mut now.generator, cursors);
            self.sort(last, now, keys, cursors);
        });
        for (program, vectors) in &now.runs {
            let slots = vectors.start * LANES..vectors.end * LANES;
            let batch = Batch {
                inputs: &now.before.each_ref().map(|axis| &axis[slots.clone()]),
                outputs: &mut now.after.each_mut().map(|axis| &mut axis[slots.clone()]),
                parameters: self.block,
                bases: &now.bases[vectors.clone()],
                keys: &now.keys[slots],
                ..Batch::default()
            };
            machine.run(&self.code.programs[*program as usize].forward, batch);
        }
        let slots = now.slots();
        restart_lost_chains(now, keys);
        if step > chains.warm_up {
            let [x, y] = plotted;
            let batch = Batch {
                inputs: &now.after.each_ref().map(|axis| &axis[..slots]),
                outputs: &mut [&mut x[..slots], &mut y[..slots], &mut now.final_speed[..slots]],
                parameters: self.block,
                keys: &now.keys,
                key_flip: random::PLOT_KEY,
                ..Batch::default()
            };
            machine.run(&self.code.plot.forward, batch);
            let spare = match self.sink {
                Sink::Bins(grid) => {
                    with_simd!(simd => {
                        let places = plotted[0].lanes().iter().zip(plotted[1].lanes());
                        for ((x, y), bins) in places.zip(bins[..slots].as_chunks_mut::<LANES>().0) {
                            let [x, y] = [x, y].map(|axis| f32x16::load_array_ref(simd, &axis.0));
                            *bins = find_bins(simd, grid, x, y);
                        }
                    });
                    take(&mut now.bin, bins, &now.slot);
                    grid.bin_count() as u32
                }
                Sink::Cloud(all) => {
                    let numbers = chains.first..chains.first + chains.count;
                    now.bin
                        .iter_mut()
                        .zip(numbers)
                        .for_each(|(place, chain)| *place = all.place_in_cloud(chain, step));
                    all.samples() as u32
                }
            };
            now.restarted.iter().for_each(|&chain| now.bin[chain as usize] = spare);
        }
    }

    /// Gives each chain a slot among those of its new generator, and moves its colour. `cursors`
    /// comes in as the number of chains of each generator.
    #[inline(always)]
    fn sort(&self, last: &Step, now: &mut Step, keys: &[u32], cursors: &mut [u32]) {
        now.bases.clear();
        now.runs.clear();
        for &generator in &self.order {
            let (slot, first) = (self.game.generators[generator as usize], now.bases.len());
            let count = std::mem::replace(&mut cursors[generator as usize], (first * LANES) as u32);
            now.bases.resize(first + (count as usize).div_ceil(LANES), slot.offset);
            match now.runs.last_mut() {
                Some((program, vectors)) if *program == slot.program => vectors.end = now.bases.len(),
                _ => now.runs.push((slot.program, first..now.bases.len())),
            }
        }
        place(&now.generator, cursors, &mut now.slot);
        permute(&last.after, &last.slot, &mut now.before, &now.slot);
        let colorings = &self.colorings[..];
        for ((color, &last_color), &generator) in now.color.iter_mut().zip(&last.color).zip(&now.generator) {
            let coloring = &colorings[generator as usize];
            *color = last_color + coloring.speed * (coloring.color - last_color);
        }
        if self.code.programs.iter().chain([&self.code.plot]).any(|code| code.forward.has_draws) {
            now.slot.iter().zip(keys).for_each(|(&slot, &key)| now.keys[slot as usize] = key);
        }
    }

    #[inline(always)]
    fn deposit<S: Simd>(&self, simd: S, step: &Step, keys: &[u32], fixed_point: f32, bins: &mut Bins) {
        let mut bins = bins.writer();
        step.bin[..LOOKAHEAD].iter().for_each(|&bin| bins.prefetch(bin));
        let (count, colorings, final_speed) = (keys.len(), &self.colorings[..], &step.final_speed[..]);
        let (bin, generator, color) =
            (&step.bin[..count + LOOKAHEAD], &step.generator[..count], &step.color[..count]);
        macro_rules! add_each {
            ($chain:ident => $color:expr) => {
                for $chain in 0..count {
                    bins.prefetch(bin[$chain + LOOKAHEAD]);
                    let weight = fixed_point * colorings[generator[$chain] as usize].opacity;
                    bins.add(simd, bin[$chain], $color, weight, keys[$chain]);
                }
            };
        }
        match &self.palette {
            None => add_each!(chain => color[chain]),
            Some(palette) if palette.is_plain => {
                let (colors, entries) = (&palette.colors[..], palette.colors.len() as f32);
                add_each!(chain => {
                    let place = (f32x4::load_array(simd, color[chain].to_array()) * entries).max(0.0);
                    colors[(place.to_int::<i32x4<S>>()[0] as usize).min(colors.len() - 1)]
                });
            }
            Some(palette) => add_each!(chain => {
                palette.color(palette.locate(palette.place(color[chain].x, final_speed[step.slot[chain] as usize])))
            }),
        }
    }
}

// These three loops are apart, and never inlined, so that each keeps its pointers in registers.

#[inline(never)]
fn place(generators: &[u32], cursors: &mut [u32], slots: &mut [u32]) {
    for (slot, &generator) in slots.iter_mut().zip(generators) {
        *slot = cursors[generator as usize];
        cursors[generator as usize] += 1;
    }
}

/// Moves each chain's point from one slot to another.
#[inline(never)]
pub fn permute([from_x, from_y]: &[Floats; 2], from: &[u32], [x, y]: &mut [Floats; 2], to: &[u32]) {
    let (from_x, x) = (&from_x[..], &mut x[..]);
    let (from_y, y) = (&from_y[..from_x.len()], &mut y[..x.len()]);
    for (&from, &to) in from.iter().zip(to) {
        (x[to as usize], y[to as usize]) = (from_x[from as usize], from_y[from as usize]);
    }
}

#[inline(never)]
fn take(by_chain: &mut [u32], by_slot: &[u32], slots: &[u32]) {
    by_chain.iter_mut().zip(slots).for_each(|(value, &slot)| *value = by_slot[slot as usize]);
}

fn restart_lost_chains(now: &mut Step, keys: &[u32]) {
    let is_lost = |x: f32, y: f32| !((x.abs() <= FARTHEST) & (y.abs() <= FARTHEST));
    let slots = now.slots();
    let [x, y] = &mut now.after;
    now.restarted.clear();
    if with_simd!(_ => x[..slots].iter().zip(&y[..slots]).fold(false, |any, (&x, &y)| any | is_lost(x, y))) {
        for (chain, &slot) in now.slot.iter().enumerate() {
            if is_lost(x[slot as usize], y[slot as usize]) {
                [x[slot as usize], y[slot as usize]] = random::start(keys[chain]);
                now.restarted.push(chain as u32);
            }
        }
    }
}
