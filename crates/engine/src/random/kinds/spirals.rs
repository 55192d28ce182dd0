//! Flames of one heavy generator that turns and barely shrinks, and so draws the others out into a spiral.

use std::f32::consts::TAU;

use bevy_math::{Vec2, vec2};

use crate::model::Generator;
use crate::random::dice::Dice;
use crate::random::parts::{Build, Sketch, View, mobius, ornament, similarity};

fn spiral_generators(dice: &mut Dice) -> Vec<Generator> {
    // Just off a whole share of a turn, the copies line up in that many curved arms.
    let arms = dice.pick(&[1.0, 1.0, 2.0, 2.0, 3.0, 4.0, 5.0]);
    let turn = TAU / arms + dice.signed(0.3..0.55) / arms;
    let shrink = dice.number(0.91..0.95).powf(arms.powf(-0.5));
    let size = dice.number(0.2..0.33);
    let copy = Generator::new(similarity(size, dice.angle(), Vec2::X));
    let bead = ornament(dice).post(similarity(dice.number(0.1..0.22), 0.0, dice.point(0.6..0.9)));
    vec![
        Generator::new(similarity(shrink, turn, Vec2::ZERO))
            .with_weight(0.75 / (1.0 - shrink))
            .colored(1.0, 1.3 * (1.0 - shrink)),
        copy.colored(0.0, dice.number(0.4..0.7)),
        bead.with_weight(dice.number(0.25..0.6)).colored(dice.number(0.0..0.6), 0.9),
    ]
}

/// A logarithmic spiral of spirals.
pub fn spiral(dice: &mut Dice) -> Sketch {
    Sketch::new(spiral_generators(dice), View::Whole)
}

/// A spiral with two eyes: a Möbius map brings the one at infinity into view.
pub fn scroll(dice: &mut Dice) -> Sketch {
    let mut generators = spiral_generators(dice);
    generators.truncate(3);
    let pole = vec2(dice.number(0.3..0.7), 0.0);
    let lens = mobius([Vec2::X, -pole, Vec2::X, pole]);
    Sketch::new(generators, View::Whole)
        .seen_through(lens, View::Radius(dice.number(1.8..2.6)))
        .turned(dice.angle())
}
