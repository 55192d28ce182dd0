//! Plays a list of signals, each after those that it follows.
//!
//! `level += (source − level) · (1 − e^(−seconds / smoothing))`, and `value = low + level · (high − low)`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::mem::discriminant;

use super::circuit::Circuit;
use super::gates::Gate;
use super::targets::{Pull, combined};
use super::{Drive, Inputs};
use crate::model::signal::Wire;
use crate::model::{Signal, SignalSource, Span, Tempo};
use crate::numbers::Range;

/// So near to its source, a level takes the source's value. A picture can then rest, and finish refining.
const SETTLED: f32 = 1e-4;

/// What a signal remembers from step to step.
#[derive(Clone, Copy, Default)]
struct State {
    /// What its source gave, before smoothing.
    goal: Option<f32>,
    level: Option<f32>,
    value: Option<f32>,
    run: Option<Run>,
    gate: Gate,
}

/// How an oscillator or noise has run since its frequency last changed. The frequency times the whole time would
/// make the phase jump at each change.
#[derive(Clone, Copy, Default)]
struct Run {
    frequency: f64,
    /// The time of that change, and the cycles before it.
    since: f64,
    cycles: f64,
}

impl Run {
    fn cycles_at(self, now: f64) -> f64 {
        self.cycles + (now - self.since) * self.frequency
    }

    fn changed_to(self, frequency: f64, now: f64) -> Self {
        if frequency == self.frequency {
            self
        } else {
            Self { frequency, since: now, cycles: self.cycles_at(now) }
        }
    }
}

/// A level is known by all that decides it, so it goes on without a jump when signals are reordered or renamed, or
/// when a morph changes their ranges and targets.
#[derive(Default)]
pub struct Levels {
    circuit: Circuit,
    states: Vec<State>,
    now: f64,
}

impl Levels {
    /// The levels of other signals, which go on from these. They have no values until the next [`step`](Self::step).
    #[must_use]
    pub fn for_signals(&self, signals: &[Signal]) -> Self {
        let circuit = Circuit::new(signals, &self.circuit.expressions);
        let known: BTreeMap<u64, State> = self
            .circuit
            .order
            .iter()
            .map(|&index| (self.circuit.identities[index], self.states[index]))
            .collect();
        let old = &self.circuit.signals;
        let differences = old.iter().zip(signals).filter(|(old, new)| old != new).count();
        let is_one_edit = old.len() == signals.len() && differences <= 1;
        // One that is being edited, or follows one that is, keeps its phase and what it holds.
        let before_edit = |index: usize| {
            let (old, new) = (old.get(index)?, &signals[index]);
            let remembers = circuit.wires.needs(index).next().is_some()
                || matches!(new.source, SignalSource::Expression { .. })
                || (frequency(&new.source).is_some() && old.targets == new.targets);
            (remembers && old.name == new.name && discriminant(&old.source) == discriminant(&new.source))
                .then(|| self.states[index])
        };
        let mut states = vec![State::default(); signals.len()];
        for &index in &circuit.order {
            let identity = circuit.identities[index];
            // An oscillator that has been given the frequency of another keeps its own phase.
            let own = match self.circuit.identities.get(index) == Some(&identity) {
                true => Some(self.states[index]),
                false => before_edit(index).filter(|state| is_one_edit && state.run.is_some()),
            };
            let state = own.or_else(|| known.get(&identity).copied()).or_else(|| before_edit(index));
            states[index] = State { value: None, ..state.unwrap_or_default() };
        }
        Self { circuit, states, now: self.now }
    }

    /// Takes a [`step`](Self::step) with these signals. Forgets the levels of all others.
    pub fn advance(&mut self, signals: &[Signal], inputs: &Inputs, now: f64, step: f32) {
        if signals != self.circuit.signals {
            *self = self.for_signals(signals);
        }
        self.step(inputs, now, step);
    }

    /// Goes on by a `step` of seconds, to the time `now`.
    pub fn step(&mut self, inputs: &Inputs, now: f64, step: f32) {
        for &index in &self.circuit.order {
            let (signal, mut state) = (self.driven(index), self.states[index]);
            let first = |frequency: f64| Run { frequency, ..Run::default() };
            state.run =
                frequency(&signal.source).filter(|frequency| frequency.is_finite()).map(|frequency| {
                    state.run.map_or(first(frequency), |run| run.changed_to(frequency, self.now))
                });
            let cycles = match signal.source {
                // Beats and bars are as many beats at any tempo.
                SignalSource::Rhythm { period, .. } if period.is_musical() => {
                    Some(inputs.beats / f64::from(period.beats(Tempo::DEFAULT_BPM)))
                }
                _ => state.run.map(|run| run.cycles_at(now)),
            };
            let goal = match self.combine(index, &signal.source, &mut state, now, step) {
                Some(level) => Some(level).filter(|level| level.is_finite()),
                None => inputs.level(&signal.source, cycles),
            };
            let smoothed = |goal: f32| {
                let old = state.level.filter(|_| signal.smoothing > 0.0).unwrap_or(goal);
                let gap = (old - goal) * (-step / signal.smoothing).exp();
                if gap.abs() > SETTLED && gap.is_finite() { goal + gap } else { goal }
            };
            let level = goal.map(smoothed);
            let value = level.and_then(|level| in_range(&signal, level));
            self.states[index] = State { goal, level, value, ..state };
        }
        self.now = now;
    }

    /// A signal with its numbers as other signals set them.
    fn driven(&self, index: usize) -> Cow<'_, Signal> {
        let (mut signal, drivers) =
            (Cow::Borrowed(&self.circuit.signals[index]), &self.circuit.wires.drivers[index]);
        if !drivers.is_empty() {
            for number in signal.to_mut().numbers() {
                let own = drivers.iter().filter(|(_, name)| name == number.name);
                let drives = own.map(|&(from, _)| Pull {
                    value: self.value(from),
                    share: 1.0,
                    mode: self.circuit.signals[from].mode,
                });
                let range = Range { least: *number.range.start(), most: *number.range.end() };
                *number.value = combined(*number.value, drives, range).unwrap_or(*number.value);
            }
        }
        signal
    }

    /// What a source makes of the values of other signals, if it is of such a kind, and has heard enough of them.
    fn combine(
        &self,
        index: usize,
        source: &SignalSource,
        state: &mut State,
        now: f64,
        step: f32,
    ) -> Option<f32> {
        let wires = &self.circuit.wires.inputs[index];
        let heard = |input: usize| if let Wire::From(from) = wires[input] { self.value(from) } else { None };
        let heard_or = |input: usize, unplugged: f32| {
            heard(input).or((wires[input] == Wire::Unplugged).then_some(unplugged))
        };
        match *source {
            SignalSource::Add { .. } => [0, 1].into_iter().filter_map(heard).reduce(|a, b| a + b),
            SignalSource::Multiply { .. } => {
                heard(0).or(heard(1)).and(Some(heard_or(0, 1.0)? * heard_or(1, 1.0)?))
            }
            SignalSource::Curve { ref points, .. } => SignalSource::curve_at(points, heard(0)?),
            SignalSource::Envelope { threshold, attack, decay, sustain, release, .. } => {
                state.gate.set(heard(0)? >= threshold);
                let level = state.goal.unwrap_or(0.0);
                Some(state.gate.envelope(level, [attack, decay, release], sustain, step))
            }
            SignalSource::SampleAndHold { threshold, .. } => {
                let has_opened = state.gate.set(heard(1).is_some_and(|trigger| trigger >= threshold));
                heard(0).filter(|_| has_opened).or(state.goal)
            }
            SignalSource::Expression { ref text, .. } => match self.circuit.expressions.get(text)?.as_ref() {
                Ok(expression) if !wires.contains(&Wire::Missing) => {
                    let values: Option<Vec<f32>> =
                        (0..wires.len()).map(|input| heard_or(input, 0.0)).collect();
                    expression.evaluate(&values?, now).or(state.goal)
                }
                _ => state.goal,
            },
            _ => None,
        }
    }

    /// The value of the signal at this index, which is finite. It has none if its source has not been heard, or its
    /// range is NaN.
    pub fn value(&self, index: usize) -> Option<f32> {
        self.states.get(index)?.value
    }

    /// What is wrong with signals, by their indices: a cycle, a missing name or a broken expression.
    pub fn problems(&self) -> &BTreeMap<usize, String> {
        &self.circuit.problems
    }

    /// What the signals make of each of their targets that is not a number of a signal.
    pub fn drives(&self) -> Vec<Drive> {
        let mut drives = Vec::new();
        for (signal, state) in self.circuit.signals.iter().zip(&self.states) {
            let outer = signal.targets.iter().filter(|path| Signal::split_path(path).is_none());
            let (value, share) = (state.value, signal.share.unwrap_or(1.0));
            drives.extend(outer.map(|path| Drive { path: path.clone(), value, share, mode: signal.mode }));
        }
        drives
    }
}

/// The cycles a second of a source that runs by the seconds.
fn frequency(source: &SignalSource) -> Option<f64> {
    match *source {
        SignalSource::Oscillator { frequency, .. } | SignalSource::Noise { frequency, .. } => {
            Some(frequency.into())
        }
        SignalSource::Rhythm { period: Span::Seconds(seconds), .. } => Some(f64::from(seconds).recip()),
        _ => None,
    }
}

fn in_range(signal: &Signal, level: f32) -> Option<f32> {
    let level = f64::from(level);
    let [low, high] = [signal.low, signal.high].map(|end| f64::from(end.clamp(f32::MIN, f32::MAX)));
    Some(((1.0 - level) * low + level * high) as f32).filter(|value| value.is_finite())
}
