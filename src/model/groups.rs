//! The groups of parameters that can be learned or frozen.

use std::ops::{BitOr, Not, Sub};

use bevy::prelude::*;

/// A set of parameter groups. Combine them with `|`, remove with `-`, and invert with `!`.
///
/// ```
/// # use bevy_fractal_flames::Groups;
/// assert!((!Groups::GEOMETRY).contains(Groups::COLORS | Groups::BACKGROUND));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Reflect)]
#[type_path = "bevy_fractal_flames"]
#[reflect(Default)]
pub struct Groups(u16);

impl Groups {
    /// No group.
    pub const NONE: Self = Self(0);
    /// Each generator's affine, and a figure's shape.
    pub const AFFINES: Self = Self(1);
    /// Each generator's post affine.
    pub const POST_AFFINES: Self = Self(1 << 1);
    /// The weight of each variation in its blend.
    pub const VARIATION_WEIGHTS: Self = Self(1 << 2);
    /// The parameters of each variation.
    pub const VARIATION_PARAMETERS: Self = Self(1 << 3);
    /// How often each generator is picked. A flame with transitions keeps its weights.
    pub const WEIGHTS: Self = Self(1 << 4);
    /// Each flame's final affine, and a figure's placement.
    pub const FINAL_AFFINE: Self = Self(1 << 5);
    /// Each generator's colour, or the palette and each generator's position in it.
    pub const COLORS: Self = Self(1 << 6);
    /// Each flame's β, or each generator's palette speed.
    pub const BETA: Self = Self(1 << 7);
    /// The exposure, or flam3's brightness and gamma, or a pen's width.
    pub const TONE: Self = Self(1 << 8);
    /// The composition's background.
    pub const BACKGROUND: Self = Self(1 << 9);
    /// Every group that decides where samples fall.
    pub const GEOMETRY: Self = Self(Self::COLORS.0 - 1);
    /// Every group.
    pub const ALL: Self = Self(2 * Self::BACKGROUND.0 - 1);

    /// Whether every group of `other` is in this set.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Groups {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for Groups {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Not for Groups {
    type Output = Self;

    fn not(self) -> Self {
        Self::ALL - self
    }
}
