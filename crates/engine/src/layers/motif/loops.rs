//! A motif in a living loop. Each copy moves within its own ellipse, so a long one slides along the edge that it paints.

use bevy_math::Vec2;

use super::CopiedFlame;
use crate::loops::{LoopMotion, Loopable, Wave};

impl Loopable for CopiedFlame {
    fn usual_motion(&self) -> LoopMotion {
        LoopMotion::Flow
    }

    fn stir(&mut self, wave: Wave) {
        let outer = self.0.final_affine;
        let zoom = outer.matrix2.determinant().abs().sqrt();
        for copy in &mut self.0.copies {
            let stir = wave.at(outer.transform_point2(copy.position), zoom * copy.scale);
            // `z + stretch · z̄` takes a circle to the ellipse, if the stretch is rotated as the copy is.
            let stretch = Vec2::from_angle(2.0 * copy.rotation.to_radians()).rotate(copy.stretch);
            copy.position += copy.scale * (stir.shift + stretch.rotate(stir.shift * Vec2::new(1.0, -1.0)));
            copy.rotation += stir.angle.to_degrees();
            copy.stretch = Vec2::from_angle(-2.0 * stir.angle).rotate(copy.stretch);
            copy.scale *= stir.growth.exp();
            // As it grows, it spreads the same light more thinly.
            copy.weight *= (stir.light - 2.0 * stir.growth).exp();
        }
    }

    fn turn(&mut self, angle: f32) {
        self.0.copies.iter_mut().for_each(|copy| copy.rotation += angle.to_degrees());
    }
}
