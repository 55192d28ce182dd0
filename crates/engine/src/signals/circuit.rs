//! A list of signals made ready to play: its wires, its order, its compiled expressions and what is wrong with it.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::expression::Expression;
use crate::error::excerpt;
use crate::model::signal::{Wire, Wires};
use crate::model::{Signal, SignalSource};

/// An expression, or why it does not compile.
type Compiled = Arc<Result<Expression, String>>;

pub(super) struct Circuit {
    pub signals: Vec<Signal>,
    pub wires: Wires,
    pub order: Vec<usize>,
    /// A hash of all that decides a signal's level, through any number of wires. Its name, range and targets do not.
    pub identities: Vec<u64>,
    /// By the index of the signal.
    pub problems: BTreeMap<usize, String>,
    /// By their text.
    pub expressions: BTreeMap<String, Compiled>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self::new(&[], &BTreeMap::new())
    }
}

impl Circuit {
    /// It compiles only the expressions that are not `known`.
    pub fn new(signals: &[Signal], known: &BTreeMap<String, Compiled>) -> Self {
        let wires = Wires::new(signals);
        let order = wires.order();
        let (mut problems, mut expressions) = (wires.cycles(signals, &order), BTreeMap::new());
        for (index, signal) in signals.iter().enumerate() {
            let mut cause = missing_name(signal, &wires.inputs[index], signals);
            if let SignalSource::Expression { text, .. } = &signal.source {
                let compile = || Expression::compile(text, &signal.source.input_labels());
                let compiled = expressions.entry(text.clone()).or_insert_with(|| {
                    let new = || Arc::new(compile().map_err(|error| error.to_string()));
                    known.get(text).cloned().unwrap_or_else(new)
                });
                cause = compiled.as_ref().as_ref().err().cloned().or(cause);
            }
            problems.extend(cause.map(|cause| (index, format!("the signal {}: {cause}", signal.label()))));
        }
        let identities = identities(signals, &wires, &order);
        Self { signals: signals.to_vec(), wires, order, identities, problems, expressions }
    }
}

/// The words for the first of a signal's inputs, or of the signals' numbers that it drives, that is not there.
fn missing_name(signal: &Signal, inputs: &[Wire], signals: &[Signal]) -> Option<String> {
    let no_signal = |name: &str| format!("there is no signal named `{}`", excerpt(name));
    if let Some(input) = inputs.iter().position(|&wire| wire == Wire::Missing) {
        return Some(no_signal(signal.source.inputs()[input]));
    }
    signal.driven_numbers().find_map(|(name, number)| {
        let Some(driven) = signals.iter().find(|other| other.name == name && !name.is_empty()) else {
            return Some(no_signal(name));
        };
        let known: Vec<&str> = driven.clone().numbers().into_iter().map(|own| own.name).collect();
        (!known.contains(&number)).then(|| {
            format!("{} has no number `{}`, only {}", driven.label(), excerpt(number), known.join(", "))
        })
    })
}

fn identities(signals: &[Signal], wires: &Wires, order: &[usize]) -> Vec<u64> {
    let (mut of_levels, mut of_values) = (vec![0; signals.len()], vec![0; signals.len()]);
    for &index in order {
        let (signal, mut hasher) = (&signals[index], DefaultHasher::new());
        let mut source = signal.source.clone();
        for (input, &wire) in wires.inputs[index].iter().enumerate() {
            source.set_input(input, "");
            (if let Wire::From(from) = wire { of_values[from] } else { u64::from(wire == Wire::Missing) })
                .hash(&mut hasher);
        }
        wires.drivers[index].iter().for_each(|(from, number)| (of_values[*from], number).hash(&mut hasher));
        (format!("{source:?}"), signal.smoothing.to_bits()).hash(&mut hasher);
        of_levels[index] = hasher.finish();
        ([signal.low, signal.high].map(f32::to_bits), signal.mode).hash(&mut hasher);
        of_values[index] = hasher.finish();
    }
    of_levels
}
