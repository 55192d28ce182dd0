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
use super::layout::{COLOR, FINAL_GENERATOR, OPACITY, unpack_tint};
use crate::cpu::buffer::{Floats, LANES};
use crate::cpu::code::CodePair;
use crate::cpu::machine::{Batch, Machine};
use crate::cpu::splat::{Bins, find_bins};
use crate::cpu::with_simd;
use crate::math::premultiplied;
use crate::plan::layout::{SMOOTH, SPEED};
use crate::plan::{Chains, FARTHEST, Grid, random};
use crate::variation::{AXES, POSITION};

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
    /// `(a·rgb, a)`; or, with a palette, the position in `x`; or the tint, if the flame carries those.
    pub color: Vec4,
    pub speed: f32,
    pub opacity: f32,
}

/// Colours by position.
pub struct Palette {
    /// Premultiplied.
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
        let alpha = |index: usize| game.palette_alphas.map_or(1.0, |at| block[at as usize + index]);
        Some(Self {
            colors: colors
                .enumerate()
                .map(|(index, rgb)| alpha(index) * Vec4::new(rgb[0], rgb[1], rgb[2], 1.0))
                .collect(),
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

/// Lays a chain's tint over a colour of the palette.
#[inline(always)]
pub fn tinted(tint: Vec4, color: Vec4) -> Vec4 {
    tint + (1.0 - tint.w) * color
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
    pub before: [Floats; AXES],
    pub after: [Floats; AXES],
    /// The plot's outputs after x and y. A flat flame has only the first, which is the final palette speed.
    pub shading: [Floats; 2],
    pub keys: Vec<u32>,
    /// For each vector of slots, the offset of its generator's numbers.
    pub bases: Vec<u32>,
    /// The vectors of each program.
    pub runs: Vec<(u32, Range<usize>)>,
}

impl Step {
    /// For a rich flame: the factors on the channels of a slot's colour.
    #[inline(always)]
    pub fn light(&self, slot: usize) -> Vec4 {
        Vec4::splat(self.shading[1][slot]).with_w(1.0)
    }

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
            Some(_) if game.carries_tints() => Self { color: unpack_tint(color.z), speed: color.w, opacity },
            Some(_) => Self { color: Vec4::X * color.x, speed: color.y, opacity },
            None => Self { color: premultiplied(color), speed: block[SPEED as usize], opacity },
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

    /// The colour that a chain's sample is plotted in.
    #[inline(always)]
    fn color(&self, step: &Step, chain: usize) -> Vec4 {
        let (slot, own) = (step.slot[chain] as usize, step.color[chain]);
        let shading = step.shading[0][slot];
        match (&self.palette, self.game.is_rich()) {
            (None, false) => own,
            (Some(palette), false) => palette.color(palette.locate(palette.place(own.x, shading))),
            (None, true) => step.light(slot) * own,
            (Some(palette), true) => {
                step.light(slot) * tinted(own, palette.color(palette.locate(palette.place(shading, 0.0))))
            }
        }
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
                let slot = slot as usize;
                take(CloudSample {
                    place: now.bin[chain] as usize,
                    point: Vec2::new(x[slot], y[slot]),
                    color: self.color(now, chain),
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
                .take(self.game.axes)
                .chain(&mut step.after[..self.game.axes])
                .chain(&mut step.shading)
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
            start_point(&mut first.after[..self.game.axes], chain, key);
            first.slot[chain] = chain as u32;
            first.generator[chain] = (key >> 8) % self.order.len() as u32;
            first.color[chain] = if self.palette.is_some() && !self.game.is_rich() {
                Vec4::X * random::start_position(key)
            } else {
                Vec4::ZERO
            };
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
        let axes = self.game.axes;
        for (program, vectors) in &now.runs {
            let slots = vectors.start * LANES..vectors.end * LANES;
            let batch = Batch {
                inputs: &parts(&now.before, &slots)[..axes],
                outputs: &mut parts_mut(&mut now.after, &slots)[..axes],
                parameters: self.block,
                bases: &now.bases[vectors.clone()],
                keys: &now.keys[slots],
                ..Batch::default()
            };
            machine.run(&self.code.programs[*program as usize].forward, batch);
        }
        let slots = now.slots();
        restart_lost_chains(now, axes, keys);
        if step > chains.warm_up {
            let ([x, y], [third, fourth]) = (&mut *plotted, &mut now.shading);
            let batch = Batch {
                inputs: &parts(&now.after, &(0..slots))[..axes],
                outputs: &mut [x, y, third, fourth].map(|floats| &mut floats[..slots]),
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
        permute(&last.after[..self.game.axes], &last.slot, &mut now.before, &now.slot);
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
        let (count, colorings, final_speed) = (keys.len(), &self.colorings[..], &step.shading[0][..]);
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
            _ if self.game.is_rich() => add_each!(chain => self.color(step, chain)),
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

/// Moves each chain's point from one slot to another, in as many axes as `old` has.
pub fn permute(old: &[Floats], from: &[u32], new: &mut [Floats], to: &[u32]) {
    if let ([old_x, old_y, old_rest @ ..], [x, y, rest @ ..]) = (old, new) {
        permute_two([old_x, old_y], from, [x, y], to);
        for (old, new) in old_rest.iter().zip(rest) {
            let (old, new) = (&old[..], &mut new[..]);
            from.iter().zip(to).for_each(|(&from, &to)| new[to as usize] = old[from as usize]);
        }
    }
}

#[inline(never)]
fn permute_two([from_x, from_y]: [&[f32]; 2], from: &[u32], [x, y]: [&mut [f32]; 2], to: &[u32]) {
    let (from_y, y) = (&from_y[..from_x.len()], &mut y[..x.len()]);
    for (&from, &to) in from.iter().zip(to) {
        (x[to as usize], y[to as usize]) = (from_x[from as usize], from_y[from as usize]);
    }
}

#[inline(never)]
fn take(by_chain: &mut [u32], by_slot: &[u32], slots: &[u32]) {
    by_chain.iter_mut().zip(slots).for_each(|(value, &slot)| *value = by_slot[slot as usize]);
}

/// Some slots of each axis. An axis that is not in use has none.
pub fn parts<'a>(axes: &'a [Floats; AXES], slots: &Range<usize>) -> [&'a [f32]; AXES] {
    axes.each_ref().map(|axis| axis.get(slots.clone()).unwrap_or_default())
}

pub fn parts_mut<'a>(axes: &'a mut [Floats; AXES], slots: &Range<usize>) -> [&'a mut [f32]; AXES] {
    axes.each_mut().map(|axis| axis.get_mut(slots.clone()).unwrap_or_default())
}

/// Puts a random point of the plane in a slot.
fn start_point(axes: &mut [Floats], slot: usize, key: u32) {
    [axes[0][slot], axes[1][slot]] = random::start(key);
    for (index, axis) in axes.iter_mut().enumerate().skip(2) {
        axis[slot] = if index == POSITION { random::start_position(key) } else { 0.0 };
    }
}

fn restart_lost_chains(now: &mut Step, axes: usize, keys: &[u32]) {
    let is_near = |value: f32| value.abs() <= FARTHEST;
    let (slots, axes) = (now.slots(), &mut now.after[..axes]);
    now.restarted.clear();
    let has_lost =
        |axis: &Floats| with_simd!(_ => !axis[..slots].iter().fold(true, |all, &value| all & is_near(value)));
    if axes.iter().any(has_lost) {
        for (chain, &slot) in now.slot.iter().enumerate() {
            if !axes.iter().all(|axis| is_near(axis[slot as usize])) {
                start_point(axes, slot as usize, keys[chain]);
                now.restarted.push(chain as u32);
            }
        }
    }
}
