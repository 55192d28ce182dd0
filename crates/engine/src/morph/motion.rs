//! The settings of a morph's pace.

#[cfg(feature = "bevy")]
use crate::model::derives::*;
use bevy_math::curve::EaseFunction;

/// The settings for how a [`Morph`](super::Morph) moves from keyframe to keyframe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[non_exhaustive]
pub struct Motion {
    /// The easing within each leg. A leg is the stretch from one keyframe to the next.
    pub easing: EaseFunction,
    /// Whether the morph follows a spline, which has no corner at a keyframe, instead of straight lines.
    pub smooth: bool,
    /// Whether a last leg leads back to the first keyframe.
    pub looping: bool,
    /// Full rotations that the generators (xforms) make in each leg, as in Electric Sheep. Those that
    /// make a flam3 symmetry, and those whose `animate` is 0, stay still.
    pub turns: i32,
    /// Full rotations of each flame's [3D camera](crate::FlameCamera) about the z axis, over the whole morph.
    pub orbits: i32,
    /// Whether keyframes from flam3's XML are spaced by their `time`. That needs each to have one, later
    /// than that of the one before. Otherwise all legs are equally long.
    pub timed: bool,
    /// Whether keyframes that have such times are taken for one animation, and blended as by `flam3-animate`:
    /// generators are paired by their order and not by likeness. Turn it off for keyframes from different files.
    pub follows_flam3: bool,
    /// Whether keyframes from flam3's XML move by themselves: their `<motion>` elements loop once in each leg, and
    /// JWildfire's motion curves of a lone keyframe run once over the whole morph.
    pub oscillates: bool,
    /// How long the morph rests at each keyframe, in mean lengths of a leg. At 0.5 it rests half as long as it moves.
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub hold: f32,
}

impl Default for Motion {
    fn default() -> Self {
        Self::ONCE
    }
}

impl Motion {
    /// A spline from the first keyframe to the last.
    pub const ONCE: Self = Self {
        easing: EaseFunction::Linear,
        smooth: true,
        looping: false,
        turns: 0,
        orbits: 0,
        timed: true,
        follows_flam3: true,
        oscillates: true,
        hold: 0.0,
    };
    /// A spline through all keyframes and back to the first, with no seam.
    pub const LOOP: Self = Self { looping: true, ..Self::ONCE };
    /// Electric Sheep's loop: one turn in each leg. One keyframe is enough.
    pub const ROTATION: Self = Self { turns: 1, ..Self::LOOP };

    /// Uses straight lines with this easing, in place of the spline.
    #[must_use]
    pub fn with_easing(self, easing: EaseFunction) -> Self {
        Self { easing, smooth: false, ..self }
    }

    /// Sets the [`hold`](Self::hold).
    #[must_use]
    pub fn with_hold(self, hold: f32) -> Self {
        Self { hold, ..self }
    }

    /// The length of a morph with this many keyframes, in mean lengths of a leg: its legs and its holds.
    pub fn length(self, keyframes: usize) -> f32 {
        self.legs(keyframes) as f32 + self.hold * self.holds(keyframes) as f32
    }

    /// The number of holds: one before each leg, and one after the last unless that closes a loop.
    #[doc(hidden)]
    pub fn holds(self, keyframes: usize) -> usize {
        self.legs(keyframes) + usize::from(!self.looping)
    }

    /// The number of legs in a morph with this many keyframes.
    pub fn legs(self, keyframes: usize) -> usize {
        keyframes.saturating_sub(usize::from(!self.looping)).max(1)
    }
}
