//! How figures take part in a morph. Flames and motifs are blended in `blend`, as they turn into each other.

use super::mix::Mix;
use crate::model::Placement;

/// Implemented by each kind of [`Figure`](crate::model::Figure).
pub trait Blendable: Sized {
    /// All that cannot change little by little, such as a depth. Figures that differ in it are cross-faded.
    fn structure(&self) -> String;

    /// The weighted sum of figures of one structure. `presence` is a factor on its opacity, and `angle` is the turn
    /// of a rotation loop, in radians.
    fn blend(all: &Mix<Self>, presence: f32, angle: f32) -> Self;
}

impl Mix<'_, Placement> {
    /// Their weighted sum, turned about the picture's centre by `angle`.
    pub fn placement(&self, angle: f32) -> Placement {
        let leading = self.leader().rotation;
        // The short way round.
        let rotation = leading + self.mean(|own| (own.rotation - leading + 180.0).rem_euclid(360.0) - 180.0);
        Placement::new(self.point(|own| own.position), self.geometric_mean(|own| own.scale), rotation)
            .turned(angle)
    }
}
