//! The groups of parameters that can be learned or frozen.

#[cfg(feature = "bevy")]
use super::derives::*;

/// A set of parameter groups, which says what is learned and what is frozen.
///
/// Combine groups with `|`, remove them with `-`, and invert a set with `!`.
///
/// ```
/// # use bevy_fractal_flames::Groups;
/// assert!((!Groups::GEOMETRY).contains(Groups::COLORS | Groups::BACKGROUND));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
pub struct Groups(u16);

bitflags::bitflags! {
    impl Groups: u16 {
        /// No group.
        const NONE = 0;
        /// Each generator's affine (flam3's `coefs`), and a figure's shape.
        const AFFINES = 1;
        /// Each generator's post affine (flam3's `post`).
        const POST_AFFINES = 1 << 1;
        /// The weight of each variation in its blend.
        const VARIATION_WEIGHTS = 1 << 2;
        /// The parameters of each variation.
        const VARIATION_PARAMETERS = 1 << 3;
        /// How often each generator is picked. A flame with transitions (xaos) keeps its weights.
        const WEIGHTS = 1 << 4;
        /// Each flame's final affine, and a figure's placement.
        const FINAL_AFFINE = 1 << 5;
        /// Each generator's colour, or the palette and each generator's position in it.
        const COLORS = 1 << 6;
        /// Each flame's β, or each generator's palette speed (flam3's `color_speed`).
        const BETA = 1 << 7;
        /// The exposure, or flam3's brightness and gamma, or a pen's width.
        const TONE = 1 << 8;
        /// The composition's background.
        const BACKGROUND = 1 << 9;
        /// The parameters of the graph's nodes.
        const NODES = 1 << 10;
        /// Every group that decides where samples fall.
        const GEOMETRY = Self::COLORS.bits() - 1;
        /// Every group.
        const ALL = 2 * Self::NODES.bits() - 1;
    }
}
