//! Writes the values of signals into an artwork.
//!
//! `number = clamp(rest + Σ (value − rest))`, over the signals that have it as a target and have been heard.

use std::collections::BTreeMap;

use super::paths::{Bounds, Walk};
use super::{Levels, numbers};
use crate::error::excerpt;
use crate::model::{Artwork, Signal};
use crate::variation::Variations;

/// A number of an artwork that a [`Signal`] can set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SignalTarget {
    /// Its path, for [`Signal::targets`].
    pub path: String,
    /// Its resting value.
    pub value: f32,
}

impl Artwork {
    /// The numbers that a [`Signal`] can set, for a menu.
    ///
    /// Some that are seldom wanted work but are not listed: a palette's single colours, xaos and depth affines
    /// that are not in use, and the parameters that a variation of your own leaves at their defaults.
    pub fn signal_targets(&self) -> Vec<SignalTarget> {
        let mut targets = Vec::new();
        let mut list = |path: &str, value: f32, _: Bounds| {
            targets.push(SignalTarget { path: path.into(), value });
            None
        };
        numbers::artwork(&mut Walk::new(None, &mut list), &mut self.clone(), &Variations::default());
        targets
    }
}

/// What one signal makes of one of its targets at the moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Drive {
    pub path: String,
    /// Never NaN. There is none until the signal's source has been heard.
    pub value: Option<f32>,
}

fn combined(rest: f32, values: &[f32], bounds: Bounds) -> Option<f32> {
    let (first, others) = values.split_first()?;
    let sum = f64::from(*first) + others.iter().map(|&value| f64::from(value) - f64::from(rest)).sum::<f64>();
    (!sum.is_nan()).then(|| (sum as f32).clamp(bounds.least, bounds.most))
}

/// Sets the numbers that are driven, and takes the artwork's signals away, as they are then played out.
/// Returns the paths that name nothing.
pub fn apply<'a>(
    artwork: &mut Artwork,
    drives: impl IntoIterator<Item = &'a Drive>,
    registry: &Variations,
) -> Vec<&'a str> {
    artwork.signals.clear();
    let mut by_path = BTreeMap::<&str, Vec<f32>>::new();
    for drive in drives.into_iter().filter(|drive| drive.path != Signal::MORPH) {
        by_path.entry(&drive.path).or_default().extend(drive.value);
    }
    let mut missing = Vec::new();
    // In this order an affine's own numbers are set before its `angle` and `scale`, and colours before `shift`.
    for (path, values) in by_path {
        let mut is_found = false;
        let mut set = |_: &str, rest: f32, bounds: Bounds| {
            is_found = true;
            combined(rest, &values, bounds)
        };
        numbers::artwork(&mut Walk::new(Some(path), &mut set), artwork, registry);
        missing.extend((!is_found).then_some(path));
    }
    missing
}

/// The signals of an artwork that steer a morph, without their other targets.
pub fn steering(artwork: &Artwork) -> Vec<Signal> {
    let own = artwork.signals.iter().filter(|signal| signal.targets.iter().any(|path| path == Signal::MORPH));
    own.map(|signal| Signal { targets: vec![Signal::MORPH.into()], ..signal.clone() }).collect()
}

/// The position that the drives give a morph, if any does.
pub fn morph_position(drives: &[Drive]) -> Option<f32> {
    let own = drives.iter().filter(|drive| drive.path == Signal::MORPH);
    combined(0.0, &own.filter_map(|drive| drive.value).collect::<Vec<_>>(), Bounds::ANY)
}

/// The value of the number at a path, and its bounds. The artwork is left as it is.
pub(crate) fn read(artwork: &mut Artwork, path: &str, registry: &Variations) -> Option<(f32, Bounds)> {
    let mut found = None;
    let mut get = |_: &str, value: f32, bounds: Bounds| {
        found = Some((value, bounds));
        None
    };
    numbers::artwork(&mut Walk::new(Some(path), &mut get), artwork, registry);
    found
}

/// The warning for a path that names nothing.
pub fn no_target(path: &str) -> String {
    format!("a signal's target `{}` names no number of the artwork, and is ignored", excerpt(path))
}

/// That warning for each such target of an artwork's own signals.
pub fn warnings(artwork: &Artwork, registry: &Variations) -> Vec<String> {
    let drives = Levels::default().drives(&artwork.signals);
    if drives.is_empty() {
        return Vec::new();
    }
    apply(&mut artwork.clone(), &drives, registry).into_iter().map(no_target).collect()
}
