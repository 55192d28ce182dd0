//! Writes the values of signals into an artwork.
//!
//! `number = clamp(rest + Σ share · (value − rest))`, over the signals that have it as a target and have been heard.

use std::collections::BTreeSet;

use super::Levels;
use crate::model::path::NumberPath;
use crate::model::{Artwork, Signal};
use crate::numbers::{self, ANY, Number, Numbered, Range, Visit, Walk};
use crate::variation::Variations;

impl Artwork {
    /// The numbers that a [`Signal`] can set, for a menu: all [`numbers`](Self::numbers), with the built-in variations.
    pub fn signal_targets(&self) -> Vec<Number> {
        self.numbers("", &Variations::default()).unwrap_or_default()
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
}

fn combined<'a>(rest: f32, drives: impl Iterator<Item = &'a Drive>, range: Range) -> Option<f32> {
    let rest = f64::from(rest);
    // Written so that one whole drive gives just its value, however large the resting value is.
    let moved = |drive: &Drive| {
        let share = f64::from(drive.share);
        Some(share * f64::from(drive.value?) + (1.0 - share) * rest)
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
        combined(visit.value, visit.named_by.iter().map(|&index| drives[index]), visit.range)
    };
    let paths = drives.iter().map(|drive| NumberPath::parse(&drive.path)).collect();
    artwork.walk(&mut Walk::finding(paths, registry, &mut set));
    let missing = drives.iter().zip(is_found).filter(|(_, is_found)| !is_found);
    missing.map(|(drive, _)| drive.path.as_str()).collect::<BTreeSet<_>>().into_iter().collect()
}

/// The signals of an artwork that steer a morph, without their other targets.
pub fn steering(artwork: &Artwork) -> Vec<Signal> {
    let own = artwork.signals.iter().filter(|signal| signal.targets.iter().any(|path| path == Signal::MORPH));
    own.map(|signal| Signal { targets: vec![Signal::MORPH.into()], ..signal.clone() }).collect()
}

/// The position that the drives give a morph, if any does.
pub fn morph_position(drives: &[Drive]) -> Option<f32> {
    combined(0.0, drives.iter().filter(|drive| drive.path == Signal::MORPH), ANY)
}

/// The warning for a path that names nothing.
pub fn no_target(artwork: &Artwork, path: &str, registry: &Variations) -> String {
    format!("a signal's target is ignored, as {}", numbers::no_number(artwork, path, registry))
}

/// That warning for each such target of an artwork's own signals.
pub fn warnings(artwork: &Artwork, registry: &Variations) -> Vec<String> {
    let drives = Levels::default().drives(&artwork.signals);
    if drives.is_empty() {
        return Vec::new();
    }
    apply(&mut artwork.clone(), &drives, registry)
        .into_iter()
        .map(|path| no_target(artwork, path, registry))
        .collect()
}
