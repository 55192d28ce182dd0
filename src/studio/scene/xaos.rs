//! A flame's transitions (flam3's xaos) as wires between its generators.
//!
//! A generator that any other may follow has no wires: they would only be a tangle. Its first wire leaves it
//! one successor, and unplugging its last frees it again.

use bevy::prelude::*;

use super::edits;
use crate::Flame;
use crate::studio::notices::Outcome;

/// The factors on what follows a generator. Nothing, if they are all 1.
pub fn factors(flame: &Flame, from: usize) -> Option<Vec<f32>> {
    let generator = flame.generators.get(from)?;
    let factors: Vec<f32> = (0..flame.generators.len()).map(|next| generator.transition(next)).collect();
    factors.iter().any(|&factor| factor != 1.0).then_some(factors)
}

/// The generators that have a wire to this one.
pub fn predecessors(flame: &Flame, to: usize) -> Vec<usize> {
    let leads_here = |factors: Vec<f32>| factors.get(to).is_some_and(|&factor| factor > 0.0);
    (0..flame.generators.len()).filter(|&from| factors(flame, from).is_some_and(leads_here)).collect()
}

pub fn set_wire(world: &mut World, entity: Entity, from: usize, to: usize, is_wired: bool) -> Outcome {
    let mut flame = edits::get_flame(world, entity)?;
    let count = flame.generators.len();
    if from.max(to) >= count {
        return Err("A final generator comes after every other, so it takes no wires.".into());
    }
    let mut row = factors(&flame, from).unwrap_or(vec![0.0; count]);
    if is_wired != (row[to] > 0.0) {
        row[to] = is_wired.into();
    }
    flame.generators[from].transitions =
        if row.iter().any(|&factor| factor > 0.0) { row } else { Vec::new() };
    edits::set_flame(world, entity, flame, "wiring generators")
}
