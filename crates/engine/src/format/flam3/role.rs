//! What reading or writing an xform must know of the flame around it.

use super::dialect::Dialect;
use crate::model::Palette;

/// What an xform's attributes mean depends on its part in the flame.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Drawn,
    /// `soloxform` names another.
    Hidden,
    Final,
}

impl Role {
    /// The role of generator `index`, given the flame's `soloxform`.
    pub fn of(index: usize, solo: Option<i64>) -> Self {
        if solo.is_some_and(|solo| solo >= 0 && solo != index as i64) { Self::Hidden } else { Self::Drawn }
    }
}

/// What the flame says about all its xforms.
pub(super) struct Context<'a> {
    pub dialect: Dialect,
    /// How many it has, beyond which `chaos` means nothing.
    pub generators: usize,
    /// How often its post symmetry plots each sample.
    pub plots: f64,
    pub palette: &'a Palette,
}
