//! The figures in a living loop.

use bevy_math::Vec2;

use super::{JuliaSet, LSystem, Pen, SimilarCurve};
use crate::loops::{LoopMotion, Loopable, Stir, Wave};
use crate::model::Placement;

/// The radius that a piece of a curve, a pen or a colour is taken to have. It sets how far they move.
const PART_RADIUS: f32 = 0.3;
/// Factors on the wave. A line's width must change more than a brightness, to be seen.
const WIDTH_GAIN: f32 = 3.0;
const BRANCH_GAIN: f32 = 2.5;
/// A Julia set changes much with `c`.
const CONSTANT_GAIN: f32 = 0.3;

impl Placement {
    /// Moves a figure as one part that fills the picture, and returns how.
    pub(crate) fn stir(&mut self, wave: Wave) -> Stir {
        let stir = wave.at(self.position, 1.0);
        self.position += stir.shift;
        self.scale *= stir.growth.exp();
        self.rotation += stir.angle.to_degrees();
        stir
    }
}

impl Pen {
    fn stir(&mut self, wave: Wave) {
        self.width *= wave.times(WIDTH_GAIN).at(Vec2::ZERO, PART_RADIUS).light.exp();
    }
}

impl Loopable for SimilarCurve {
    fn usual_motion(&self) -> LoopMotion {
        LoopMotion::Swirl
    }

    /// Its ends stay, and its control points move.
    fn stir(&mut self, wave: Wave) {
        let (to_picture, mut start) = (self.placement.affine(), Vec2::ZERO);
        for piece in &mut self.pieces {
            let stir = wave.at(to_picture.transform_point2(start + 0.5 * piece.offset), PART_RADIUS);
            start += piece.offset;
            piece.offset = (stir.factor() + stir.shift).rotate(piece.offset);
        }
        self.pen.stir(wave);
    }

    fn turn(&mut self, angle: f32) {
        self.placement = self.placement.turned(angle);
    }
}

impl Loopable for LSystem {
    fn usual_motion(&self) -> LoopMotion {
        LoopMotion::Swirl
    }

    /// It sways about its start, and its branches open and close.
    fn stir(&mut self, wave: Wave) {
        let stir = self.placement.stir(wave);
        // Along a path with no branches, the changes of all turns would add up, and unroll it.
        if self.rules.iter().any(|rule| rule.contains('[')) {
            self.angle += BRANCH_GAIN * (stir.angle + stir.shift.y).to_degrees();
            self.taper *= stir.growth.exp();
        }
        self.pen.stir(wave);
    }

    fn turn(&mut self, angle: f32) {
        self.placement = self.placement.turned(angle);
    }
}

impl Loopable for JuliaSet {
    fn usual_motion(&self) -> LoopMotion {
        LoopMotion::Flow
    }

    /// `c` circles its place, and light runs along the gradient.
    fn stir(&mut self, wave: Wave) {
        self.placement.stir(wave);
        let stir = wave.times(CONSTANT_GAIN).at(Vec2::ZERO, 1.0);
        self.c = stir.factor().rotate(self.c) + stir.shift;
        for (index, color) in self.colors.iter_mut().enumerate() {
            let gain = wave.at(Vec2::X * index as f32, PART_RADIUS).light.exp();
            for channel in [&mut color.red, &mut color.green, &mut color.blue] {
                *channel = (gain * *channel).min(channel.max(1.0));
            }
        }
    }

    fn turn(&mut self, angle: f32) {
        self.c = Vec2::from_angle(angle).rotate(self.c);
    }
}
