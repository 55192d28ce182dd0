//! Which program wrote a flame.

use super::element::{Element, LAYER_INDEX};

/// The `version` of a flame that came from Chaotica's own format.
pub(super) const CHAOTICA: &str = "Chaotica";

/// Whose rules a flame follows, where programs differ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dialect {
    /// flam3, Electric Sheep, Fr0st, and any program that is not named.
    Flam3,
    /// Apophysis 2 and its forks, before 7X. Also Chaotica, whose variations are their flat plugins.
    Apophysis,
    Apophysis7X,
    /// Fractorium and Ember, its renderer.
    Fractorium,
    /// Any version: its reader goes by which attributes there are, never by the number.
    JWildfire,
}

impl Dialect {
    /// Goes by `version`, or else by what only JWildfire writes: `<jwf-flame>` and layers.
    pub fn of(flame: &Element) -> Self {
        let version = flame.get("version").unwrap_or_default().trim_start().to_lowercase();
        if version.starts_with("apophysis 7x") {
            Self::Apophysis7X
        } else if version.starts_with("ember") || version.starts_with("fractorium") {
            Self::Fractorium
        } else if version.contains("jwildfire") || is_number_and_date(&version) {
            Self::JWildfire
        } else if version.starts_with("apophysis") || version.eq_ignore_ascii_case(CHAOTICA) {
            Self::Apophysis
        } else if flame.name == "jwf-flame" || flame.get(LAYER_INDEX).is_some() {
            Self::JWildfire
        } else {
            Self::Flam3
        }
    }

    /// Whether an xform's opacity follows flam3's curve, on which each halving is a factor of 10.
    pub fn has_curved_opacity(self) -> bool {
        matches!(self, Self::Flam3 | Self::Apophysis)
    }

    pub fn is_apophysis(self) -> bool {
        matches!(self, Self::Apophysis | Self::Apophysis7X)
    }
}

/// The first versions of JWildfire gave no name, as in `0.16 (06.11.2011)`.
fn is_number_and_date(version: &str) -> bool {
    let pattern: String = version.chars().filter(|c| !c.is_ascii_digit()).collect();
    pattern.trim_end() == ". (..)"
}
