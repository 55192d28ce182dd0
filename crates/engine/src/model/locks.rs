//! Single parameters that learning leaves alone.

use std::fmt::Display;

#[cfg(feature = "bevy")]
use super::derives::*;
use serde::{Deserialize, Serialize};

use super::path::{NumberPath, Step};

/// Short names for numbers of a layer, each with the path that it stands for.
pub(crate) const SHORT_NAMES: [(&str, &str); 11] = [
    ("exposure", "tone.exposure"),
    ("brightness", "tone.brightness"),
    ("gamma", "tone.gamma"),
    ("placement", "figure.placement"),
    ("color", "figure.pen.color"),
    ("color", "figure.colors"),
    ("width", "figure.pen.width"),
    ("c", "figure.c"),
    ("pieces", "figure.pieces"),
    ("angle", "figure.angle"),
    ("taper", "figure.taper"),
];
/// A generator's lock that starts with any other word is of the variation that has that name.
const GENERATOR_FIELDS: [&str; 7] =
    ["affine", "post", "weight", "color", "palette_position", "palette_speed", "variations"];

/// The numbers of a generator, a copy, a flame or a composition that learning leaves exactly as they are.
///
/// A lock is a number's [path](super::Artwork::numbers), starting at whatever holds the lock. The first part of a
/// path locks all that lies within it, and [`Locks::ALL`] locks everything.
///
/// | Held by | Examples |
/// | --- | --- |
/// | a generator | `affine`, `affine.translation.x`, `color`, `variations[julian].parameters.power` |
/// | a copy | `position`, `scale`, `color` |
/// | a flame | `tone.gamma`, `palette`, `generators[*].weight`, `copies[*].rotation`, `figure.pen.width` |
/// | a composition | `background` |
///
/// Shorter spellings work too, such as `affine.4`, `julian.power`, `gamma` and `width`.
///
/// ```
/// let mut generator = bevy_fractal_flames::Generator::default();
/// generator.locks.set("affine", true);
/// assert!(generator.locks.contains("affine.4") && !generator.locks.contains("color"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[serde(transparent)]
pub struct Locks {
    names: Vec<String>,
}

impl Locks {
    /// The name that stands for every parameter.
    pub const ALL: &str = "all";

    /// Whether this parameter is locked, by its own name or by one that covers it.
    pub fn contains(&self, name: impl Display) -> bool {
        self.names.iter().any(|lock| covers(lock, &name.to_string()))
    }

    /// Locks or frees a name, and all that it covers. What a wider name locks stays locked.
    pub fn set(&mut self, name: &str, is_locked: bool) {
        self.names.retain(|lock| lock != name && (name == Self::ALL || !covers(name, lock)));
        if is_locked {
            self.names.push(name.into());
            self.names.sort();
        }
    }

    /// The names that were set.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// Whether nothing is locked.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }
}

/// The paths that a lock may stand for. Only those that its holder has will match a number.
pub(crate) fn meanings(lock: &str) -> Vec<NumberPath> {
    if lock == Locks::ALL {
        return vec![NumberPath::default()];
    }
    let (first, rest) = lock.split_at(lock.find(['.', '[']).unwrap_or(lock.len()));
    let long =
        SHORT_NAMES.iter().filter(|(short, _)| *short == first).map(|(_, long)| format!("{long}{rest}"));
    let mut paths: Vec<NumberPath> = long.chain([lock.into()]).map(|text| NumberPath::parse(&text)).collect();
    if !GENERATOR_FIELDS.contains(&first) {
        let of_variation = |name: &str, fields: &[&str]| {
            let within = fields.iter().map(|&field| Step::Field(field.into()));
            let variation = [Step::Field("variations".into()), Step::Named(name.into())];
            NumberPath { steps: variation.into_iter().chain(within).collect() }
        };
        paths.push(of_variation(lock, &[]));
        paths.extend(lock.rsplit_once('.').map(|(name, number)| match number {
            "weight" => of_variation(name, &[number]),
            _ => of_variation(name, &["parameters", number]),
        }));
    }
    paths
}

/// Whether a lock holds the number of this name, however each is spelled.
fn covers(lock: &str, name: &str) -> bool {
    let names = meanings(name);
    meanings(lock).iter().any(|lock| names.iter().any(|name| lock.covers(name)))
}
