//! Runs a [`Stage`] and its adjoint, a row at a time.

use bevy_math::{Affine2, IVec2};
use rayon::prelude::*;

use super::read::{Points, Reader};
use crate::cpu::buffer::{BAND, Lanes, Planes, RowMut, channels, shared};
use crate::cpu::code::Code;
use crate::cpu::machine::{Batch, Machine};
use crate::graph::stage::{PLACE_VALUES, READ_VALUES};
use crate::graph::{Sheet, Stage, Step};
use crate::plan::random;
use crate::variation::{Op, Program, Unary};

/// Code that leaves all that is the same for every pixel to a program that is run once.
struct Hoisted {
    once: Program,
    code: Code,
}

impl Hoisted {
    fn new(program: &Program, numbers: u32) -> Self {
        let (once, each) = program.hoisted(numbers);
        Self { once, code: Code::new(&each) }
    }

    fn bound(&self, numbers: &[f32]) -> Bound<'_> {
        let leaf =
            |op: Op| if let Op::Parameter(offset) = op { numbers[offset as usize].into() } else { 0.0 };
        let hoisted = self.once.evaluate(leaf).into_iter().map(|value| value as f32);
        Bound { code: &self.code, parameters: numbers.iter().copied().chain(hoisted).collect() }
    }
}

/// Code with its parameters.
struct Bound<'a> {
    code: &'a Code,
    parameters: Vec<f32>,
}

/// The code of each of [`Stage::formulas`], and of their adjoints if they have them.
pub(super) struct StageCode {
    forward: Vec<Hoisted>,
    adjoint: Vec<Hoisted>,
}

impl StageCode {
    /// Its programs read so many `numbers`.
    pub fn new(stage: &Stage, numbers: u32) -> Self {
        let formulas = || stage.formulas().map(|(_, formula)| formula);
        Self {
            forward: formulas().map(|formula| Hoisted::new(&formula.forward, numbers)).collect(),
            adjoint: formulas()
                .flat_map(|formula| &formula.adjoint)
                .map(|it| Hoisted::new(it, numbers))
                .collect(),
        }
    }
}

/// A stage with all that it reads.
pub(super) struct StageRun<'a> {
    stage: &'a Stage,
    forward: Vec<Bound<'a>>,
    adjoint: Vec<Bound<'a>>,
    sheet: &'a Sheet,
    sheets: &'a [Sheet],
    textures: &'a [Planes<4>],
    from_stored: Affine2,
    stride: usize,
}

/// What one thread works with.
struct Scratch {
    machine: Machine,
    /// A row of each value.
    values: Vec<f32>,
    /// For each pixel of the row, the key of its random numbers.
    keys: Vec<u32>,
    gradients: Vec<Lanes>,
}

impl Scratch {
    /// Runs code on the first `count` values, followed by `more` inputs.
    fn run(&mut self, bound: &Bound, count: u32, more: &[&[f32]], outputs: &mut [&mut [f32]]) {
        let values = self.values.chunks(self.keys.len()).take(count as usize);
        let inputs = &values.chain(more.iter().copied()).collect::<Vec<_>>();
        let (parameters, keys, gradients) = (&bound.parameters[..], &self.keys[..], &mut self.gradients[..]);
        let batch = Batch {
            inputs,
            outputs,
            parameters,
            keys,
            gradients,
            largest_term: Unary::LARGEST,
            ..Batch::default()
        };
        self.machine.run(bound.code, batch);
    }
}

/// The adjoint of one row of a read, which is yet to be added to that of its texture.
struct ReadAdjoint {
    texture: usize,
    y: usize,
    /// Two rows, unless the texels are the stage's own.
    points: Vec<f32>,
    by_colors: Vec<f32>,
}

impl<'a> StageRun<'a> {
    pub fn new(
        stage: &'a Stage,
        code: &'a StageCode,
        sheet: &'a Sheet,
        sheets: &'a [Sheet],
        textures: &'a [Planes<4>],
        numbers: &[f32],
    ) -> Self {
        let bind = |all: &'a [Hoisted]| all.iter().map(|code| code.bound(numbers)).collect();
        let (from_stored, stride) =
            (sheet.to_stored().inverse().as_affine2(), Planes::<4>::stride_of(sheet.rect.size()));
        Self {
            stage,
            forward: bind(&code.forward),
            adjoint: bind(&code.adjoint),
            sheet,
            sheets,
            textures,
            from_stored,
            stride,
        }
    }

    fn scratch(&self, gradients: usize) -> Scratch {
        let mut values = vec![0.0; self.stage.values as usize * self.stride];
        values[2 * self.stride..3 * self.stride].fill(self.sheet.texel() as f32);
        Scratch {
            machine: Machine::default(),
            values,
            keys: vec![0; self.stride],
            gradients: vec![Lanes::default(); gradients],
        }
    }

    fn points<'v>(&self, values: &'v [f32], place: Option<u32>) -> Points<'v> {
        [0, 1].map(|axis| &values[(place.unwrap_or(0) as usize + axis) * self.stride..][..self.stride])
    }

    /// Works out all values of a row.
    fn fill_values(&self, y: usize, scratch: &mut Scratch) {
        let (start, step) =
            (self.from_stored.transform_point2([0.0, y as f32].into()), self.from_stored.x_axis);
        for (axis, coordinates) in scratch.values.chunks_mut(self.stride).take(2).enumerate() {
            let (start, step) = (start[axis], step[axis]);
            coordinates
                .iter_mut()
                .zip(0_i32..)
                .for_each(|(coordinate, x)| *coordinate = start + step * x as f32);
        }
        if self.forward.iter().any(|bound| bound.code.has_draws) {
            let texel = |x: i32| self.sheet.rect.start + IVec2::new(x, y as i32);
            scratch.keys.iter_mut().zip(0..).for_each(|(key, x)| *key = random::texel_key(texel(x)));
        }
        let mut places = self.forward.iter();
        for (first, step) in &self.stage.steps {
            let (known, new) = scratch.values.split_at_mut(*first as usize * self.stride);
            match *step {
                Step::Place(_) => {
                    let Some(Bound { code, parameters }) = places.next() else { continue };
                    let inputs = &known.chunks(self.stride).collect::<Vec<_>>();
                    let outputs = &mut channels::<3>(&mut new[..PLACE_VALUES as usize * self.stride]);
                    scratch.machine.run(
                        code,
                        Batch { inputs, outputs, parameters, keys: &scratch.keys, ..Batch::default() },
                    );
                }
                Step::Read { texture, place } => {
                    let mut colors: RowMut = channels(&mut new[..READ_VALUES as usize * self.stride]);
                    let (source, sheet) = (&self.textures[texture], &self.sheets[texture]);
                    let Some(offset) = self.sheet.offset_in(sheet).filter(|_| place.is_none()) else {
                        Reader::new(sheet).read(source, self.points(known, place), &mut colors);
                        continue;
                    };
                    let width = self.sheet.rect.size().x as usize;
                    for (to, from) in colors.into_iter().zip(source.row(y + offset.y as usize)) {
                        to[..width].copy_from_slice(&from[offset.x as usize..][..width]);
                    }
                }
            }
        }
    }

    pub fn forward(&self, texture: &mut Planes<4>) {
        texture.resize(self.sheet.rect.size());
        let Some(color) = self.forward.last() else { return };
        texture.bands().for_each_init(
            || self.scratch(0),
            |scratch, rows| {
                for (y, mut row) in rows {
                    self.fill_values(y, scratch);
                    scratch.run(color, self.stage.values, &[], &mut row);
                }
            },
        );
    }

    /// Adds to the `gradient`, and to the adjoint of each texture that it reads and that `has_adjoint`.
    pub fn adjoint(
        &self,
        by_own: &Planes<4>,
        has_adjoint: impl Fn(usize) -> bool + Sync,
        by_textures: &mut [Planes<4>],
        gradient: &mut [f32],
    ) {
        let (height, numbers) = (by_own.size.y as usize, gradient.len());
        let band = |first: usize| {
            let (mut scratch, mut reads) = (self.scratch(numbers), Vec::new());
            for y in first..height.min(first + BAND) {
                self.row_adjoint(y, by_own, &mut scratch, &mut reads);
            }
            reads.retain(|read| has_adjoint(read.texture));
            (scratch.gradients, reads)
        };
        // Any pixel may add to any texel, so those sums are made by one thread, in a fixed order.
        for (gradients, reads) in (0..height).into_par_iter().step_by(BAND).map(band).collect::<Vec<_>>() {
            gradient.iter_mut().zip(gradients).for_each(|(sum, lanes)| *sum += lanes.0.iter().sum::<f32>());
            for ReadAdjoint { texture, y, points, mut by_colors } in reads {
                let (by_colors, by_texture): (RowMut, _) =
                    (channels(&mut by_colors), &mut by_textures[texture]);
                if points.is_empty() {
                    let channels = by_texture.row_mut(y).into_iter().zip(by_colors);
                    channels.for_each(|(sums, terms)| {
                        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += *term)
                    });
                } else {
                    Reader::new(&self.sheets[texture]).texture_adjoint(
                        self.points(&points, None),
                        shared(&by_colors),
                        by_texture,
                    );
                }
            }
        }
    }

    /// Goes back through the steps of one row.
    fn row_adjoint(&self, y: usize, by_own: &Planes<4>, scratch: &mut Scratch, reads: &mut Vec<ReadAdjoint>) {
        self.fill_values(y, scratch);
        let (stride, mut adjoints) = (self.stride, self.adjoint.iter().rev());
        let mut back = |scratch: &mut Scratch, inputs: u32, by_outputs: &[&[f32]]| {
            let mut by_inputs = vec![0.0; inputs as usize * stride];
            if let Some(adjoint) = adjoints.next() {
                scratch.run(
                    adjoint,
                    inputs,
                    by_outputs,
                    &mut by_inputs.chunks_mut(stride).collect::<Vec<_>>(),
                );
            }
            by_inputs
        };
        let mut by_values = back(scratch, self.stage.values, &by_own.row(y));
        for (first, step) in self.stage.steps.iter().rev() {
            let mut by_added = by_values.split_off(*first as usize * stride);
            by_added.iter_mut().for_each(|term| *term = Unary::finite(*term));
            let &Step::Read { texture, place } = step else {
                let terms = back(scratch, *first, &by_added.chunks(stride).collect::<Vec<_>>());
                by_values.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                continue;
            };
            let (points, sheet) = (self.points(&scratch.values, place), &self.sheets[texture]);
            if let Some(place) = place {
                let by_points = channels(&mut by_values[place as usize * stride..][..2 * stride]);
                Reader::new(sheet).points_adjoint(
                    &self.textures[texture],
                    points,
                    shared(&channels(&mut by_added)),
                    by_points,
                );
            }
            let points = if place.is_none() && sheet == self.sheet { Vec::new() } else { points.concat() };
            reads.push(ReadAdjoint { texture, y, points, by_colors: by_added });
        }
    }
}
