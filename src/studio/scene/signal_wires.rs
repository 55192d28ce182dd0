//! The wires between signals. The model holds them by name, so a signal gets a name when it is wired.

use bevy::prelude::*;

use super::nodes::{self, Kind, Node};
use super::signals::{self, list};
use crate::Signal;
use crate::studio::notices::Outcome;

/// Of several signals with one name, wires mean the first.
fn index_of(signals: &[Signal], name: &str) -> Option<usize> {
    signals.iter().position(|signal| !name.is_empty() && signal.name == name)
}

/// The name that other signals know it by, if they can.
pub fn own_name(signals: &[Signal], index: usize) -> Option<&str> {
    signals
        .get(index)
        .map(|signal| signal.name.as_str())
        .filter(|name| index_of(signals, name) == Some(index))
}

/// Gives a signal a name of its own, unless it has one.
fn christen(signals: &mut [Signal], index: usize) -> Outcome<String> {
    let wanted = signals::name(signals.get(index).ok_or(nodes::GONE)?);
    if own_name(signals, index).is_none() {
        let numbered = (2..=signals.len() + 1).map(|number| format!("{wanted} {number}"));
        let free =
            [wanted.clone()].into_iter().chain(numbered).find(|name| index_of(signals, name).is_none());
        signals[index].name = free.unwrap_or_default();
    }
    Ok(signals[index].name.clone())
}

/// The names of a signal's inputs.
pub fn inputs(world: &World, owner: Entity, index: usize) -> Vec<String> {
    let signal = list(world, owner).get(index);
    signal.into_iter().flat_map(|signal| signal.source.input_labels()).map(String::from).collect()
}

/// The signals that are wired to a signal, with the input of each.
pub fn feeds(world: &World, owner: Entity, index: usize) -> Vec<(Node, usize)> {
    let signals = list(world, owner);
    let names = signals.get(index).into_iter().flat_map(|signal| signal.source.inputs());
    names
        .zip(0..)
        .filter_map(|(name, input)| Some((Kind::Signal(index_of(signals, name)?).of(owner), input)))
        .collect()
}

/// Wires a signal to an input of another. Past those is the input for its numbers, of which the user is then asked.
pub fn connect(world: &mut World, from: Node, to: Node, input: usize) -> Outcome {
    let (Kind::Signal(source), Kind::Signal(index), true) = (from.kind, to.kind, from.entity == to.entity)
    else {
        return Err("A signal takes only signals of its own composition or morph.".into());
    };
    let mut new = list(world, to.entity).to_vec();
    let is_for_number = input >= new.get(index).ok_or(nodes::GONE)?.source.inputs().len();
    let name = christen(&mut new, if is_for_number { index } else { source })?;
    if !is_for_number {
        new[index].source.set_input(input, &name);
    }
    let mut trial = new.clone();
    let trial_path = is_for_number.then(|| format!("signals[{name}].low"));
    trial.get_mut(source).ok_or(nodes::GONE)?.targets.extend(trial_path);
    Signal::check_order(&trial).map_err(|cycle| format!("With that wire, {cycle}."))?;
    signals::change(world, to.entity, "wiring", |signals| *signals = new);
    if is_for_number { signals::begin_wire(world, from, to) } else { Ok(()) }
}

pub fn unplug(world: &mut World, owner: Entity, index: usize, input: usize) {
    signals::change(world, owner, "unplugging", |signals| {
        signals.get_mut(index).into_iter().for_each(|signal| signal.source.set_input(input, ""));
    });
}

/// Moves the wires that know a signal by its name to another name, or unplugs them if that is empty.
pub fn move_wires(signals: &mut [Signal], index: usize, name: &str) {
    if let Some(old) = own_name(signals, index).map(String::from) {
        signals.iter_mut().for_each(|signal| signal.rewire(&old, name));
    }
}

/// Its wires stay.
pub fn rename(world: &mut World, owner: Entity, index: usize, name: &str) -> Outcome {
    let signals = list(world, owner);
    let are_named = Signal::are_named_by_others(signals);
    let is_named = *are_named.get(index).ok_or(nodes::GONE)?;
    if is_named && name.is_empty() {
        return Err("A signal that is wired to others needs a name.".into());
    }
    if index_of(signals, name).is_some_and(|other| other != index && (is_named || are_named[other])) {
        return Err(format!("Another signal is named “{name}”.").into());
    }
    signals::change(world, owner, "renaming a signal", |signals| {
        move_wires(signals, index, name);
        signals[index].name = name.into();
    });
    Ok(())
}
