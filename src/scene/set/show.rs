//! Writes what a set is doing into the components of its entity.

use bevy::prelude::*;

use super::SetStatus;
use super::lineup::{self, Lineup};
use crate::in_bevy::Signals;
use crate::model::Signal;
use crate::morph::Motion;
use crate::scene::{Effects, Keyframes};

/// Inserts a component, unless the entity has an equal one.
fn put<C: Component + PartialEq>(entity: &mut EntityCommands, old: Option<&C>, new: C) {
    if old != Some(&new) {
        entity.try_insert(new);
    }
}

type Written = (
    &'static Signals,
    Option<&'static Keyframes>,
    Option<&'static Effects>,
    Option<&'static crate::LivingLoop>,
);

pub(super) fn show(mut commands: Commands, mut players: Query<(Entity, &SetStatus, &mut Lineup, Written)>) {
    for (entity, status, mut lineup, (old_signals, old_keyframes, old_effects, old_loop)) in &mut players {
        let entity = &mut commands.entity(entity);
        put(entity, old_effects, Effects::new(lineup.set.effects.iter().cloned()));
        put(entity, old_loop, lineup.living_loop);
        lineup.shown = match (status.flame, status.next) {
            (Some(flame), Some(next)) if lineup.cuts.contains(&[flame, next]) => {
                vec![if status.position > 0.0 { next } else { flame }]
            }
            // Both are given during the hold too, so that the morph is ready when it is wanted.
            (Some(flame), Some(next)) if flame != next => vec![flame, next],
            (flame, _) => Vec::from_iter(flame),
        };
        let ends: Vec<_> = lineup.shown.iter().filter_map(|&index| lineup.ready(index)).collect();
        let Some(first) = ends.first() else {
            entity.try_remove::<Keyframes>();
            continue;
        };
        // A flame that is shown by itself rests, so that its picture can finish.
        let position = if ends.len() > 1 { status.position } else { 0.0 };
        let motion = Motion::ONCE.with_easing(EaseFunction::SmoothStep);
        let keyframes = Keyframes::new(ends.iter().map(|end| end.artwork.clone()), motion, 1.0)
            .with_transition(lineup.transition.clone());
        put(entity, old_keyframes, Keyframes { position, speed: 0.0, ..keyframes });
        // A signal steers what is left of the way, so that the set arrives whatever it does.
        let over_the_rest = |signal: &Signal| {
            let position = if signal.targets == [Signal::MORPH] { position } else { 0.0 };
            let [low, high] = [signal.low, signal.high].map(|end| end.lerp(1.0, position));
            signal.clone().with_range(low, high)
        };
        let mut signals = lineup::signals_for(&lineup.set, lineup::is_for_effects);
        Signal::merge(&mut signals, first.steering.iter().map(over_the_rest).collect());
        put(entity, Some(old_signals), Signals::new(signals));
    }
}
