//! A plain flame in a living loop. Its parts are what each generator draws.
//!
//! A part holds a copy of the whole, so a change of a map with the contraction `c` comes back `1 / (1 − c)` times.
//! Each map therefore moves by `1 − c` times as much.

use bevy_math::{Affine2, Mat2};

use super::PlainFlame;
use crate::loops::{LoopMotion, Loopable, Stir, Wave};
use crate::math::square_root;
use crate::model::{Flame, Generator, Tone};
use crate::morph::footprints::{self, Footprint};

/// Artists seldom give so many generators the same variations. Learning always does.
const MANY_GENERATORS: usize = 16;
/// Factors on the wave. Patches overlap more than a motif's copies do, which hides more of their motion.
const SHAPE_GAIN: f32 = 1.2;
const SHIFT_GAIN: f32 = 1.4;
const LIGHT_GAIN: f32 = 2.5;
/// Added to the first, times the sum of the squared shares: a flame of few parts paints no picture with fine edges.
const FEW_PARTS_GAIN: f32 = 1.3;
/// The share of its length that is added to an ellipse's width, so that a stem is more than a line.
const PADDING: f32 = 0.03;
/// Where the parts are not known: the radius that they are taken to have, and the least that `1 − c` counts as.
const GUESSED_RADIUS: f32 = 0.1;
const LEAST_SLACK: f32 = 0.25;

impl Loopable for PlainFlame {
    fn usual_motion(&self) -> LoopMotion {
        let flame = &self.0;
        let has_many = flame.generators.len() >= MANY_GENERATORS;
        let has_learned_look = !matches!(flame.tone, Tone::Flam3(_)) && flame.palette.is_none();
        if !has_many && flame.variation_names() == ["linear"] {
            LoopMotion::Swirl
        } else if (has_many || has_learned_look) && are_alike(&flame.generators) {
            LoopMotion::Flow
        } else {
            LoopMotion::Turn
        }
    }

    fn stir(&mut self, wave: Wave) {
        if footprints::are_roughly_known(&self.0) {
            stir_parts(&mut self.0, wave);
        } else {
            stir_inputs(&mut self.0, wave);
        }
    }

    fn turn(&mut self, angle: f32) {
        for generator in self.0.generators.iter_mut().filter(|generator| generator.is_turned_by_loops()) {
            generator.affine.matrix2 = Mat2::from_angle(angle) * generator.affine.matrix2;
        }
    }
}

/// Whether all have the same variations.
fn are_alike(generators: &[Generator]) -> bool {
    generators.windows(2).all(|pair| {
        let [first, second] = [0, 1].map(|index| pair[index].variations.iter().map(|own| &own.name));
        first.eq(second)
    })
}

/// 1 minus the factor by which a map shrinks lengths, in the root mean square.
fn slack(map: Affine2) -> f32 {
    1.0 - (0.5 * (map.x_axis.length_squared() + map.y_axis.length_squared())).sqrt()
}

fn to_matrix(stir: Stir) -> Mat2 {
    Mat2::from_cols(stir.factor(), stir.factor().perp())
}

/// Moves each part within its own ellipse, so that a long one slides along the edge that it paints.
fn stir_parts(flame: &mut Flame, wave: Wave) {
    let (parts, in_picture) = (footprints::of_generators(&flame.generators), footprints::of(flame));
    let gain = SHAPE_GAIN + FEW_PARTS_GAIN * parts.iter().map(|part| part.share * part.share).sum::<f32>();
    let trace = |matrix: Mat2| matrix.x_axis.x + matrix.y_axis.y;
    for ((generator, part), seen) in flame.generators.iter_mut().zip(parts).zip(in_picture) {
        let (Footprint { centre, covariance, .. }, map) = (part, footprints::map(generator));
        let at = |gain| wave.times(gain).at(seen.centre, (2.0 * trace(seen.covariance)).sqrt());
        let stir = at(gain * slack(map).max(0.0));
        let axes = square_root(2.0 * covariance);
        let axes = axes + Mat2::IDENTITY * (PADDING * trace(axes));
        let motion = Affine2::from_mat2_translation(
            axes * to_matrix(stir) * axes.inverse(),
            centre + axes * (SHIFT_GAIN * stir.shift),
        ) * Affine2::from_translation(-centre);
        // The post affine stays, as giving one to a flame that has none would change how it is drawn.
        let affine = footprints::after_affine(generator).inverse() * motion * map;
        // A part that is a single point has no ellipse.
        if affine.is_finite() {
            generator.affine = affine;
            generator.weight *= at(LIGHT_GAIN).light.exp();
        }
    }
}

/// Variations put the parts where only drawing can find them. So it moves the points that go into each generator.
fn stir_inputs(flame: &mut Flame, wave: Wave) {
    for generator in &mut flame.generators {
        let map = generator.post * generator.affine;
        let at =
            |gain| wave.times(gain).at(flame.final_affine.transform_point2(map.translation), GUESSED_RADIUS);
        let stir = at(SHAPE_GAIN * slack(map).max(LEAST_SLACK));

        generator.affine *= Affine2::from_mat2_translation(to_matrix(stir), SHIFT_GAIN * stir.shift);
        generator.weight *= at(LIGHT_GAIN).light.exp();
    }
}
