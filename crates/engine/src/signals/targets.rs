//! Writes the values of signals into an artwork.
//!
//! `number = clamp(rest + Σ share · (value − rest))`, over the signals that have it as a target and have been heard.
//! A relative signal's value is first added to `rest`, or multiplied by it.

use std::collections::BTreeSet;

use super::Levels;
use crate::model::path::NumberPath;
use crate::model::signal::Separated;
use crate::model::{Artwork, Signal, SignalMode};
use crate::numbers::{self, ANY, Number, Numbered, Range, Visit, Walk};
use crate::variation::Variations;

impl Artwork {
    /// The numbers that a [`Signal`] can set, for a menu: all [`numbers`](Self::numbers), with the built-in variations
    /// and nodes, and then those of each signal that has a name.
    pub fn signal_targets(&self) -> Vec<Number> {
        let mut targets = self.numbers("", &Variations::default()).unwrap_or_default();
        let mut names = BTreeSet::from([""]);
        for signal in self.signals.iter().filter(|signal| names.insert(&signal.name)) {
            targets.extend(signal.clone().numbers().into_iter().map(|number| Number {
                path: format!("signals[{}].{}", signal.name, number.name),
                value: *number.value,
                range: number.range,
                is_learnable: false,
                is_locked: false,
            }));
        }
        targets
    }
}

/// What one signal makes of one of its targets at the moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Drive {
    pub path: String,
    /// Never NaN. There is none until the signal's source has been heard.
    pub value: Option<f32>,
    /// How far it takes the number from its resting value to `value`, from 0 to 1.
    pub share: f32,
    pub mode: SignalMode,
}

impl Drive {
    fn pull(&self) -> Pull {
        Pull { value: self.value, share: self.share, mode: self.mode }
    }
}

/// A [`Drive`] without its path.
pub(super) struct Pull {
    pub value: Option<f32>,
    pub share: f32,
    pub mode: SignalMode,
}

pub(super) fn combined(rest: f32, drives: impl Iterator<Item = Pull>, range: Range) -> Option<f32> {
    let rest = f64::from(rest);
    // Written so that one whole drive gives just its value, however large the resting value is.
    let moved = |Pull { value, share, mode }| {
        let (value, share) = (f64::from(value?), f64::from(share));
        let value = match mode {
            SignalMode::Absolute => value,
            SignalMode::Offset => rest + value,
            SignalMode::Factor => rest * value,
        };
        Some(share * value + (1.0 - share) * rest)
    };
    let sum = drives.filter_map(moved).reduce(|sum, value| sum + (value - rest))?;
    (!sum.is_nan()).then(|| (sum as f32).clamp(range.least, range.most))
}

/// Sets the numbers that are driven, and takes the artwork's signals away, as they are then played out.
/// Returns the paths that name nothing.
pub fn apply<'a>(
    artwork: &mut Artwork,
    drives: impl IntoIterator<Item = &'a Drive>,
    registry: &Variations,
) -> Vec<&'a str> {
    artwork.signals.clear();
    let drives: Vec<&Drive> = drives.into_iter().filter(|drive| drive.path != Signal::MORPH).collect();
    let mut is_found = vec![false; drives.len()];
    let mut set = |visit: Visit| {
        visit.named_by.iter().for_each(|&index| is_found[index] = true);
        combined(visit.value, visit.named_by.iter().map(|&index| drives[index].pull()), visit.range)
    };
    let paths = drives.iter().map(|drive| NumberPath::parse(&drive.path)).collect();
    artwork.walk(&mut Walk::finding(paths, registry, &mut set));
    let missing = drives.iter().zip(is_found).filter(|(_, is_found)| !is_found);
    missing.map(|(drive, _)| drive.path.as_str()).collect::<BTreeSet<_>>().into_iter().collect()
}

/// The signals of an artwork that steer a morph, without their other targets, after any that they may follow.
pub fn steering(artwork: &Artwork) -> Vec<Signal> {
    let Separated { needed, mut outward } = Separated::new(&artwork.signals);
    outward.retain_mut(|signal| {
        signal.targets.retain(|path| path == Signal::MORPH);
        signal.targets.truncate(1);
        !signal.targets.is_empty()
    });
    if outward.is_empty() { outward } else { [needed, outward].concat() }
}

/// The position that the drives give a morph, if any does.
pub fn morph_position(drives: &[Drive]) -> Option<f32> {
    combined(0.0, drives.iter().filter(|drive| drive.path == Signal::MORPH).map(Drive::pull), ANY)
}

/// The warning for a path that names nothing.
pub fn no_target(artwork: &Artwork, path: &str, registry: &Variations) -> String {
    format!("a signal's target is ignored, as {}", numbers::no_number(artwork, path, registry))
}

/// That warning for each such target of an artwork's own signals, and one for each of their other problems.
pub fn warnings(artwork: &Artwork, registry: &Variations) -> Vec<String> {
    let levels = Levels::default().for_signals(&artwork.signals);
    let (drives, mut warnings) = (levels.drives(), Vec::from_iter(levels.problems().values().cloned()));
    warnings.sort();
    warnings.dedup();
    if !drives.is_empty() {
        let missing = apply(&mut artwork.clone(), &drives, registry);
        warnings.extend(missing.into_iter().map(|path| no_target(artwork, path, registry)));
    }
    warnings
}
