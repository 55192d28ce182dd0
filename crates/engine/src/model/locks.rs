//! Single parameters that learning leaves alone.

use std::fmt::Display;

#[cfg(feature = "bevy")]
use super::derives::*;
use serde::{Deserialize, Serialize};

/// The parameters of a generator, a flame or a composition that learning leaves exactly as they are.
///
/// | Of | Names |
/// | --- | --- |
/// | a generator | `affine`, `post`, `weight`, `color`, `palette_position`, `palette_speed`; a variation's `julian.weight` or `julian.power` |
/// | a flame | `final_affine`, `beta`, `exposure`, `brightness`, `gamma`, `palette`; `copies` for all of a motif's copies |
/// | a figure's flame | `placement`, `color`, `width`, `c`, `pieces`, `angle`, `taper` |
/// | a motif's copy | `position`, `scale`, `rotation`, `stretch`, `weight`, `color` |
/// | a composition | `background` |
///
/// `affine.0` to `affine.5` are single numbers of an affine, column by column. A name locks all
/// that starts with it and a dot. [`Locks::ALL`] locks a whole generator, or a whole flame.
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
        if self.is_empty() {
            return false;
        }
        let name = name.to_string();
        self.names.iter().any(|lock| covers(lock, &name))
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

/// Whether a lock holds the parameter of this name.
pub(crate) fn covers(lock: &str, name: &str) -> bool {
    lock == Locks::ALL || name.strip_prefix(lock).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
