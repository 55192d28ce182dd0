//! The values of an entity's signals, and what they make of its artwork.

use std::collections::{BTreeSet, HashSet};

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::feed::Heard;
use crate::in_bevy::Signals;
use crate::model::{Artwork, Signal};
use crate::signals::{self, BeatClock, Drive, Levels};
use crate::variation::Variations;

/// A component with the present value of each of the entity's [`Signals`]. The plugin adds it and keeps it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::prelude::*;
/// fn bounce(mut dancers: Query<(&SignalValues, &mut Transform)>) {
///     for (values, mut transform) in &mut dancers {
///         transform.translation.y = values.named("beat").unwrap_or(0.0);
///     }
/// }
/// # bevy::ecs::system::assert_is_system(bounce);
/// ```
#[derive(Component, Default)]
pub struct SignalValues {
    /// The name and the value of each.
    values: Vec<(String, Option<f32>)>,
    levels: Levels,
    drives: Vec<Drive>,
    /// The targets that name nothing, and have been warned of.
    missing: HashSet<String>,
    /// The problems that the signals have now, which have been warned of.
    problems: BTreeSet<String>,
}

impl SignalValues {
    /// The value of the signal at this index of the list, between its `low` and its `high`. It is finite. There is
    /// none until its source has been heard.
    pub fn get(&self, index: usize) -> Option<f32> {
        self.values.get(index)?.1
    }

    /// Like [`get`](Self::get), for the first signal of this name.
    pub fn named(&self, name: &str) -> Option<f32> {
        self.values.iter().find(|(own, _)| own == name)?.1
    }

    /// What is wrong with the signal at this index, in one line: a cycle, a missing name or a broken expression.
    pub fn problem(&self, index: usize) -> Option<&str> {
        self.levels.problems().get(&index).map(String::as_str)
    }

    /// Makes a copy of an entity's artwork what its signals, and those of its keyframes, draw at the moment. Use it
    /// to export or save that moment.
    pub fn apply(entity: EntityRef, artwork: &mut Artwork, variations: &Variations) {
        let own = entity.get::<Self>().into_iter().flat_map(|values| &values.drives);
        let of_keyframes = entity.get::<KeyframeSignals>().into_iter().flat_map(|signals| &signals.drives);
        signals::apply(artwork, own.chain(of_keyframes), variations);
    }

    pub(in crate::scene) fn morph_position(&self) -> Option<f32> {
        signals::morph_position(&self.drives)
    }
}

/// The signals that a morph's keyframes bring with them. They act beside the entity's own.
#[derive(Component, Default)]
pub(in crate::scene) struct KeyframeSignals {
    pub list: Vec<Signal>,
    levels: Levels,
    drives: Vec<Drive>,
}

#[derive(SystemParam)]
pub(super) struct Moment<'w> {
    heard: Res<'w, Heard>,
    clock: Res<'w, BeatClock>,
}

impl Moment<'_> {
    fn drives(&self, levels: &mut Levels, signals: &[Signal]) -> Vec<Drive> {
        levels.advance(signals, &self.heard.inputs, self.clock.seconds(), self.clock.delta_seconds() as f32);
        levels.drives()
    }
}

// Both components count as changed only when a value has, so that a picture whose signals rest can finish.

pub(super) fn follow_signals(mut all: Query<(Entity, Option<&Signals>, &mut SignalValues)>, moment: Moment) {
    for (entity, signals, mut known) in &mut all {
        let list = signals.map_or(&[][..], |signals| &signals.list);
        let SignalValues { levels, problems, .. } = known.bypass_change_detection();
        let drives = moment.drives(levels, list);
        let old = std::mem::replace(problems, levels.problems().values().cloned().collect());
        problems.difference(&old).for_each(|problem| warn!("entity {entity}: {problem}"));
        let value = |(index, signal): (usize, &Signal)| (signal.name.clone(), levels.value(index));
        let values: Vec<_> = list.iter().enumerate().map(value).collect();
        if values != known.values || drives != known.drives {
            (known.values, known.drives) = (values, drives);
        }
    }
}

pub(super) fn follow_keyframes(mut all: Query<&mut KeyframeSignals>, moment: Moment) {
    for mut known in &mut all {
        let KeyframeSignals { list, levels, .. } = known.bypass_change_detection();
        let drives = moment.drives(levels, list);
        if drives != known.drives {
            known.drives = drives;
        }
    }
}

/// Applies an entity's signals to a copy of its artwork.
#[derive(SystemParam)]
pub(in crate::scene) struct Driven<'w, 's> {
    own: Query<'w, 's, &'static mut SignalValues>,
    of_keyframes: Query<'w, 's, Ref<'static, KeyframeSignals>>,
}

impl Driven<'_, '_> {
    /// Whether a value has changed since this system last ran.
    pub fn is_touched(&mut self, entity: Entity) -> bool {
        self.own.get_mut(entity).is_ok_and(|values| values.is_changed())
            || self.of_keyframes.get(entity).is_ok_and(|signals| signals.is_changed())
    }

    pub fn apply(&mut self, entity: Entity, artwork: &mut Artwork, variations: &Variations) {
        let Ok(mut values) = self.own.get_mut(entity) else { return };
        let SignalValues { drives, missing, .. } = values.bypass_change_detection();
        let of_keyframes = self.of_keyframes.get(entity).map_or(&[][..], |own| &own.into_inner().drives);
        let paths = signals::apply(artwork, drives.iter().chain(of_keyframes), variations);
        // With no flames, they are still on their way. A morph warns of its keyframes' targets itself.
        let is_own =
            |path: &&str| !artwork.flames.is_empty() && drives.iter().any(|drive| drive.path == *path);
        for path in paths.into_iter().filter(is_own) {
            if missing.insert(path.into()) {
                warn!("entity {entity}: {}", signals::no_target(artwork, path, variations));
            }
        }
    }
}
