//! A leg by itself, and the way that has been chosen for it.

use std::sync::Arc;

use super::ahead::Path;
use super::cross_fade::CrossFade;
use super::tracks::Key;
use crate::model::Artwork;

/// All on which the route of a leg depends.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Leg {
    pub ends: [Artwork; 2],
    /// Rotations of the generators.
    pub turns: i32,
    /// Whether the share of the second keyframe grows evenly with time, and is not eased.
    pub is_even: bool,
    /// Whether its plain blend follows the rules of flam3's animations.
    pub follows_flam3: bool,
    /// Whether it fades if it has no good path.
    pub may_fade: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) enum Route {
    /// The weighted sum of the morph's own keys.
    #[default]
    Plain,
    Steered(Arc<Path>),
    CrossFaded(Arc<CrossFade>),
}

impl Route {
    /// The two keyframes as it has lined them up.
    pub fn keys(&self) -> Option<&[Key; 2]> {
        match self {
            Self::Plain => None,
            Self::Steered(path) => Some(&path.keys),
            Self::CrossFaded(fade) => Some(&fade.keys),
        }
    }
}
