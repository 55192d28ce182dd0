//! A stage: one pass over a texture, into which any number of nodes are fused.
//!
//! Each pixel has a list of values, which starts with its `p` and its size. Each step adds some, from those before
//! them. The colour is then a function of them all.

use crate::error::Result;
use crate::model::limits;
use crate::variation::{Builder, Node, Program};

/// The values that a pixel starts with: the two of `p`, and its side in the graph's space.
pub const FIRST_VALUES: u32 = 3;
/// The values that each kind of step adds.
pub const PLACE_VALUES: u32 = 3;
pub const READ_VALUES: u32 = 4;

/// A program whose inputs are all values so far. Only learning has its adjoint.
#[derive(Debug)]
pub struct Formula {
    pub forward: Program,
    pub adjoint: Option<Program>,
}

#[derive(Debug)]
pub enum Step {
    /// Adds a point at which to read, and how much of a texture's colour counts there.
    Place(Formula),
    /// Adds a texture's colour: at the point that starts at this value, or else at the pixel's own.
    Read { texture: usize, place: Option<u32> },
}

#[derive(Debug)]
pub struct Stage {
    /// Each with the index of the first value that it adds.
    pub steps: Vec<(u32, Step)>,
    /// How many values there are in the end.
    pub values: u32,
    pub color: Formula,
}

impl Stage {
    /// Its places' formulas, and then its colour's. Each comes with the number of its inputs.
    pub fn formulas(&self) -> impl Iterator<Item = (u32, &Formula)> {
        let places = self.steps.iter().filter_map(|(first, step)| match step {
            Step::Place(formula) => Some((*first, formula)),
            Step::Read { .. } => None,
        });
        places.chain([(self.values, &self.color)])
    }

    /// The texture of each read, and its place.
    pub fn reads(&self) -> impl Iterator<Item = (usize, Option<u32>)> {
        self.steps.iter().filter_map(|(_, step)| match *step {
            Step::Read { texture, place } => Some((texture, place)),
            Step::Place(_) => None,
        })
    }

    /// The offsets of the numbers whose gradients it adds to, each once.
    pub fn gradient_offsets(&self) -> Vec<u32> {
        let adjoints = self.formulas().flat_map(|(_, formula)| &formula.adjoint);
        let mut offsets: Vec<u32> =
            adjoints.flat_map(|adjoint| &adjoint.gradients).map(|term| term.0).collect();
        offsets.sort_unstable();
        offsets.dedup();
        offsets
    }
}

/// A [`Step`] whose program has not been taken out of the builder yet.
#[derive(PartialEq)]
enum OpenStep {
    Place([Node; PLACE_VALUES as usize]),
    Read { texture: usize, place: Option<u32> },
}

/// A stage while nodes are added to it.
pub(super) struct OpenStage {
    pub builder: Builder,
    steps: Vec<(u32, OpenStep)>,
    values: u32,
}

impl OpenStage {
    pub fn new() -> Self {
        Self { builder: Builder::default(), steps: Vec::new(), values: FIRST_VALUES }
    }

    /// The pixel's own `p`.
    pub fn centre(&self) -> [Node; 2] {
        [0, 1].map(|axis| self.builder.input(axis))
    }

    /// The index of the step's first value. A step that it has already is not taken again.
    fn add(&mut self, step: OpenStep, values: u32) -> u32 {
        if let Some((first, _)) = self.steps.iter().find(|(_, earlier)| *earlier == step) {
            return *first;
        }
        self.steps.push((self.values, step));
        self.values += values;
        self.values - values
    }

    fn add_read(&mut self, texture: usize, place: Option<u32>) -> [Node; 4] {
        let first = self.add(OpenStep::Read { texture, place }, READ_VALUES);
        [0, 1, 2, 3].map(|channel| self.builder.input(first + channel))
    }

    /// A texture's colour at the pixel itself.
    pub fn read_here(&mut self, texture: usize) -> [Node; 4] {
        self.add_read(texture, None)
    }

    /// A texture's colour at the nearest point to `at` within a rectangle about the origin, and a factor that fades
    /// from 1 to 0 within a pixel outside it.
    pub fn read_at(&mut self, texture: usize, at: [Node; 2], half_size: [Node; 2]) -> ([Node; 4], Node) {
        let (b, [zero, one]) = (&self.builder, [0.0, 1.0].map(|number| self.builder.constant(number)));
        let at = at.map(|coordinate| b.finite(coordinate));
        let [x, y] = [0, 1].map(|axis| b.min(b.max(at[axis], b.negate(half_size[axis])), half_size[axis]));
        let [across, down] = [0, 1].map(|axis| {
            let pixels_inside = b.divide(b.subtract(half_size[axis], b.abs(at[axis])), b.input(2));
            b.min(b.max(b.add(pixels_inside, one), zero), one)
        });
        let place = self.add(OpenStep::Place([x, y, b.multiply(across, down)]), PLACE_VALUES);
        (self.add_read(texture, Some(place)), self.builder.input(place + 2))
    }

    /// A wire that is used at many moved points is worked out for each, which can double at every node.
    pub fn check_size(&self) -> Result<()> {
        let reads = self.steps.iter().filter(|(_, step)| matches!(step, OpenStep::Read { .. })).count();
        limits::check(
            "the number of places that one pixel of the graph reads",
            reads as u64,
            limits::PASS_READS,
        )?;
        let instructions = self.builder.len() as u64;
        limits::check(
            "the number of instructions for one pixel of the graph",
            instructions,
            limits::PASS_INSTRUCTIONS,
        )
    }

    /// With `is_learned`, it has adjoints, and those have the gradients of the numbers for whose offsets that holds.
    pub fn finish(self, color: [Node; 4], is_learned: Option<&dyn Fn(u32) -> bool>) -> Stage {
        let formula = |outputs: &[Node], inputs: u32| {
            let forward = self.builder.clone().finish(outputs);
            Formula { adjoint: is_learned.map(|wanted| forward.adjoint(inputs, wanted)), forward }
        };
        let close = |(first, step): &(u32, OpenStep)| match *step {
            OpenStep::Place(outputs) => (*first, Step::Place(formula(&outputs, *first))),
            OpenStep::Read { texture, place } => (*first, Step::Read { texture, place }),
        };
        Stage {
            steps: self.steps.iter().map(close).collect(),
            values: self.values,
            color: formula(&color, self.values),
        }
    }
}
