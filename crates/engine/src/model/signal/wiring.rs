//! The wires between the signals of one list, and the changes to a list that keep them right.
//!
//! A signal names another as an input, or by a target such as `signals[NAME].frequency`. Of several with one name,
//! the first is meant.

use std::collections::{BTreeMap, BTreeSet};

use super::{Signal, SignalMode, SignalSource};
use crate::error::{FlameError, Result, excerpt};
use crate::model::path::NumberPath;

/// What an input is wired to.
#[derive(Clone, Copy, PartialEq)]
pub enum Wire {
    Unplugged,
    /// A name that no signal has.
    Missing,
    From(usize),
}

/// The wires of a list, by the indices of its signals.
pub struct Wires {
    /// Those into each signal's inputs.
    pub inputs: Vec<Vec<Wire>>,
    /// For each signal, the signals that drive its numbers, each with the number's name.
    pub drivers: Vec<Vec<(usize, String)>>,
}

impl Wires {
    pub fn new(signals: &[Signal]) -> Self {
        let named = signals.iter().enumerate().rev().filter(|(_, signal)| !signal.name.is_empty());
        let mut first: BTreeMap<&str, usize> = BTreeMap::new();
        first.extend(named.map(|(index, signal)| (signal.name.as_str(), index)));
        let wire = |name: &str| match first.get(name) {
            Some(&index) => Wire::From(index),
            None if name.is_empty() => Wire::Unplugged,
            None => Wire::Missing,
        };
        let mut drivers = vec![Vec::new(); signals.len()];
        for (index, signal) in signals.iter().enumerate() {
            for (name, number) in signal.driven_numbers() {
                if let Some(&driven) = first.get(name) {
                    drivers[driven].push((index, number.to_owned()));
                }
            }
        }
        let inputs = signals.iter().map(|signal| signal.source.inputs().into_iter().map(wire).collect());
        Self { inputs: inputs.collect(), drivers }
    }

    /// The signals whose values one needs.
    pub fn needs(&self, index: usize) -> impl Iterator<Item = usize> {
        let from = |wire: &Wire| if let Wire::From(from) = *wire { Some(from) } else { None };
        self.inputs[index].iter().filter_map(from).chain(self.drivers[index].iter().map(|driver| driver.0))
    }

    /// The signals, each after those that it needs. Those in a cycle, or after one, are left out.
    pub fn order(&self) -> Vec<usize> {
        let all = 0..self.inputs.len();
        let mut waits: Vec<usize> = all.clone().map(|index| self.needs(index).count()).collect();
        let mut readers = vec![Vec::new(); waits.len()];
        all.clone().for_each(|index| self.needs(index).for_each(|needed| readers[needed].push(index)));
        let (mut order, mut next): (Vec<usize>, _) = (all.filter(|&index| waits[index] == 0).collect(), 0);
        while let Some(&done) = order.get(next) {
            for &reader in &readers[done] {
                waits[reader] -= 1;
                order.extend((waits[reader] == 0).then_some(reader));
            }
            next += 1;
        }
        order
    }

    /// For each signal that the `order` leaves out, the words for the cycle that it is in, or waits for.
    pub fn cycles(&self, signals: &[Signal], order: &[usize]) -> BTreeMap<usize, String> {
        let mut is_left_out = vec![true; signals.len()];
        order.iter().for_each(|&index| is_left_out[index] = false);
        let mut cycles: BTreeMap<usize, String> = BTreeMap::new();
        for start in (0..signals.len()).filter(|&index| is_left_out[index]) {
            let (mut trail, mut at) = (Vec::new(), start);
            while !cycles.contains_key(&at) && !trail.contains(&at) {
                trail.push(at);
                at = self.needs(at).find(|&needed| is_left_out[needed]).unwrap_or(at);
            }
            let words = cycles.get(&at).cloned().unwrap_or_else(|| {
                let round = trail.iter().skip_while(|&&index| index != at).chain([&at]);
                let names: Vec<String> = round.map(|&index| signals[index].label()).collect();
                format!("signals form a cycle: {}", names.join(" follows "))
            });
            cycles.extend(trail.into_iter().map(|index| (index, words.clone())));
        }
        cycles
    }
}

/// The names by which signals refer to others.
fn references(signals: &[Signal]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for signal in signals {
        let driven = signal.driven_numbers().map(|(name, _)| name);
        names.extend(driven.chain(signal.source.inputs()).filter(|name| !name.is_empty()).map(String::from));
    }
    names
}

impl Signal {
    /// The signal's name and the number's in a path such as `signals[NAME].frequency`.
    #[doc(hidden)]
    pub fn split_path(path: &str) -> Option<(&str, &str)> {
        path.strip_prefix("signals[")?.rsplit_once("].")
    }

    /// Those of its targets that are numbers of signals, [split](Self::split_path).
    pub(crate) fn driven_numbers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.targets.iter().filter_map(|path| Self::split_path(path))
    }

    /// What a message calls it.
    pub(crate) fn label(&self) -> String {
        format!("`{}`", if self.name.is_empty() { self.source.name().into() } else { excerpt(&self.name) })
    }

    /// Whether other signals name each of a list.
    #[doc(hidden)]
    pub fn are_named_by_others(signals: &[Self]) -> Vec<bool> {
        let mut names = references(signals);
        signals.iter().map(|signal| names.remove(&signal.name)).collect()
    }

    /// Fails if signals follow one another in a cycle.
    #[doc(hidden)]
    pub fn check_order(signals: &[Self]) -> Result<()> {
        let wires = Wires::new(signals);
        wires
            .cycles(signals, &wires.order())
            .pop_first()
            .map_or(Ok(()), |(_, words)| Err(FlameError::Invalid(words)))
    }

    /// Moves its wires from the signal named `old` to that named `new`, or unplugs them if that is empty.
    #[doc(hidden)]
    pub fn rewire(&mut self, old: &str, new: &str) {
        let is_old: Vec<bool> = self.source.inputs().into_iter().map(|name| name == old).collect();
        (0..is_old.len()).filter(|&input| is_old[input]).for_each(|input| self.source.set_input(input, new));
        let moved = |path: &String| match Self::split_path(path) {
            Some((name, number)) if name == old => {
                (!new.is_empty()).then(|| format!("signals[{new}].{number}"))
            }
            _ => Some(path.clone()),
        };
        self.targets = self.targets.iter().filter_map(moved).collect();
    }

    /// Adds a list of signals to another. Where a wire of one could reach into the other, the added signal is renamed.
    #[doc(hidden)]
    pub fn merge(signals: &mut Vec<Self>, mut added: Vec<Self>) {
        let lists = [&signals[..], &added[..]];
        let referred = lists.map(references);
        let [known, new] = [0, 1].map(|list| {
            let own = lists[list].iter().map(|signal| &signal.name);
            own.chain(&referred[list]).cloned().collect::<BTreeSet<String>>()
        });
        let mut taken = &known | &new;
        for old in known.intersection(&new).filter(|&name| referred.iter().any(|names| names.contains(name)))
        {
            let mut numbered = (2..=usize::MAX).map(|number| format!("{old} {number}"));
            let name = numbered.find(|name| taken.insert(name.clone())).unwrap_or_default();
            for signal in &mut added {
                signal.rewire(old, &name);
                if signal.name == *old {
                    signal.name.clone_from(&name);
                }
            }
        }
        signals.append(&mut added);
    }

    /// A signal of the same value, with no targets, whose range can be changed without effect on any other signal.
    fn stand_in(&self, is_named_by_others: bool) -> Self {
        match is_named_by_others {
            true => {
                Self { mode: self.mode, share: self.share, ..Self::new(SignalSource::add(&self.name, "")) }
            }
            false => Self { targets: Vec::new(), ..self.clone() },
        }
    }
}

/// A list of signals in two parts that together act as it does.
pub struct Separated {
    /// The signals that others need. Their only targets are numbers of signals.
    pub needed: Vec<Signal>,
    /// Those with all other targets. No signal needs them, so they may be scaled, split or dropped.
    pub outward: Vec<Signal>,
}

impl Separated {
    pub fn new(signals: &[Signal]) -> Self {
        let (mut needed, mut outward) = (Vec::new(), Vec::new());
        for (signal, is_named) in signals.iter().zip(Signal::are_named_by_others(signals)) {
            let (inner, outer): (Vec<String>, Vec<String>) =
                signal.targets.iter().cloned().partition(|path| Signal::split_path(path).is_some());
            if is_named || !inner.is_empty() {
                needed.push(Signal { targets: inner, ..signal.clone() });
            }
            if !outer.is_empty() {
                outward.push(Signal { targets: outer, ..signal.stand_in(is_named) });
            }
        }
        Self { needed, outward }
    }
}

/// Scales the ranges of signals as [`Artwork::zoom`](crate::model::Artwork::zoom) scales their targets. One whose
/// targets scale differently becomes several, and one that others name keeps its own range. A factor has no scale.
pub fn zoom(signals: &mut Vec<Signal>, factor: f32) {
    let power = |path: &String| match NumberPath::parse(path).to_string() {
        path if path.ends_with(".tone.exposure") => 2,
        path => i32::from(path.contains("].final_affine.") || path.starts_with("camera.center.")),
    };
    let are_named = Signal::are_named_by_others(signals);
    for (signal, is_named) in std::mem::take(signals).into_iter().zip(are_named) {
        if signal.mode == SignalMode::Factor {
            signals.push(signal);
            continue;
        }
        let mut powers: BTreeSet<i32> = signal.targets.iter().map(power).collect();
        powers.extend((is_named || powers.is_empty()).then_some(0));
        signals.extend(powers.into_iter().map(|own| {
            let mut part = signal.stand_in(is_named && own != 0);
            (part.low, part.high) = (part.low * factor.powi(own), part.high * factor.powi(own));
            part.targets.extend(signal.targets.iter().filter(|&path| power(path) == own).cloned());
            part
        }));
    }
}
