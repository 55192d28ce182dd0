//! Interval arithmetic: bounds on a program's outputs that hold for all inputs within bounds. They say which part of a
//! texture a tile can read through a distortion.
//!
//! A fold such as `x − floor(x + ½)` would get hopeless bounds where the `floor` jumps. So each side of a jump is followed
//! by itself, and their outputs are joined.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::variation::{Binary, Op, Program, Unary};

/// The most sides of jumps that are followed in one program.
const MOST_CASES: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub least: f64,
    pub most: f64,
}

impl Interval {
    pub const ALL: Self = Self { least: f64::NEG_INFINITY, most: f64::INFINITY };

    /// The smallest that holds these values. One that is NaN could be anything on a device.
    pub fn of<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::ALL;
        }
        let (least, most) = (values.into_iter().reduce(f64::min), values.into_iter().reduce(f64::max));
        Self { least: least.unwrap_or(0.0), most: most.unwrap_or(0.0) }
    }

    fn union(self, other: Self) -> Self {
        Self::of([self.least, self.most, other.least, other.most])
    }

    fn holds(self, value: f64) -> bool {
        (self.least..=self.most).contains(&value)
    }

    /// Of a function that only rises, or only falls.
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::of([function(self.least), function(self.most)])
    }

    /// Of a function of two numbers that has its extremes at the corners.
    fn corners(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let [first, second] =
            [self.least, self.most].map(|own| [function(own, other.least), function(own, other.most)]);
        Self::of([first[0], first[1], second[0], second[1]])
    }

    fn sine(self) -> Self {
        let reaches = |phase: f64| phase + TAU * ((self.least - phase) / TAU).ceil() <= self.most;
        let ends = self.map(f64::sin);
        Self {
            least: if reaches(-FRAC_PI_2) { -1.0 } else { ends.least },
            most: if reaches(FRAC_PI_2) { 1.0 } else { ends.most },
        }
    }

    fn unary(self, op: Unary) -> Self {
        match op {
            Unary::Abs if self.holds(0.0) => Self::of([0.0, self.least.abs().max(self.most)]),
            Unary::Sin => self.sine(),
            Unary::Cos => self.map(|angle| angle + FRAC_PI_2).sine(),
            // Bounds below 0 are mostly slack. What is truly NaN is read at the origin, which a tile may then lack.
            Unary::Sqrt | Unary::Log => self.map(|value| op.apply(value.max(0.0))),
            _ => self.map(|value| op.apply(value)),
        }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let overlap = self.least <= other.most && other.least <= self.most;
        match op {
            Binary::Divide if other.holds(0.0) => Self::ALL,
            Binary::Atan2 if self.holds(0.0) && other.least <= 0.0 => Self::of([-PI, PI]),
            Binary::Equal if overlap => Self::of([0.0, 1.0]),
            _ => self.corners(other, |first, second| op.apply(first, second)),
        }
    }
}

/// Bounds on an operation, from those on the `values` before it.
fn bounds_of(op: Op, values: &[Interval], inputs: &[Interval], numbers: &[f32]) -> Interval {
    match op {
        Op::Constant(bits) => Interval::of([f32::from_bits(bits).into()]),
        Op::Input(index) => inputs[index as usize],
        Op::Parameter(offset) => Interval::of([numbers[offset as usize].into()]),
        Op::Draw(_) => Interval::of([0.0, 1.0]),
        Op::Unary(op, a) => values[a.index()].unary(op),
        Op::Binary(Binary::Multiply, a, b) if a == b => {
            values[a.index()].unary(Unary::Abs).map(|root| root * root)
        }
        Op::Binary(op, a, b) => values[a.index()].binary(op, values[b.index()]),
        Op::Select(truth, yes, no) => match [truth, yes, no].map(|node| values[node.index()]) {
            [truth, yes, _] if !truth.holds(0.0) => yes,
            [truth, _, no] if truth.least == truth.most => no,
            [_, yes, no] => yes.union(no),
        },
    }
}

/// Bounds on the two sides of an operation's jump, if it has just one within its `whole` bounds.
fn sides(op: Op, whole: Interval, values: &[Interval]) -> Option<[Interval; 2]> {
    match op {
        Op::Unary(Unary::Floor, _) if whole.most - whole.least == 1.0 => {
            Some([whole.least, whole.most].map(|side| Interval::of([side])))
        }
        Op::Binary(Binary::Atan2, y, x) if values[y.index()].holds(0.0) && values[x.index()].most < 0.0 => {
            let (y, nearest) = (values[y.index()], values[x.index()].most);
            let [above, below] = [y.most, y.least].map(|y| y.abs().atan2(nearest));
            Some([Interval::of([above, PI]), Interval::of([-PI, -below])])
        }
        _ => None,
    }
}

/// Bounds on each output, from those on the `inputs`.
pub(super) fn outputs(program: &Program, inputs: &[Interval], numbers: &[f32]) -> Vec<Interval> {
    // Each case has the bounds of the operations up to a jump.
    let (mut cases, mut count) = (vec![Vec::with_capacity(program.ops.len())], 1);
    let mut outputs: Vec<Option<Interval>> = vec![None; program.outputs.len()];
    while let Some(mut values) = cases.pop() {
        for &op in &program.ops[values.len()..] {
            let mut bounds = bounds_of(op, &values, inputs, numbers);
            if let Some([own, other]) = sides(op, bounds, &values).filter(|_| count < MOST_CASES) {
                cases.push([&values[..], &[other]].concat());
                (bounds, count) = (own, count + 1);
            }
            values.push(bounds);
        }
        for (output, own) in outputs.iter_mut().zip(program.outputs.iter().map(|node| values[node.index()])) {
            *output = Some(output.map_or(own, |earlier| earlier.union(own)));
        }
    }
    outputs.into_iter().flatten().collect()
}
