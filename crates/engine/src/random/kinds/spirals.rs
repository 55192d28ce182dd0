//! Flames of one heavy generator that turns and barely shrinks, and so draws the others out into a spiral.

use std::f32::consts::{PI, TAU};

use bevy_math::{Affine2, Vec2, vec2};

use crate::model::Generator;
use crate::random::dice::Dice;
use crate::random::parts::{
    Sketch, View, generator, glass, mobius, ornament, root, rosette, rotations, similarity, stretched,
};

/// A logarithmic spiral of spirals.
pub fn spiral(dice: &mut Dice) -> Sketch {
    // Just off a whole share of a turn, the copies line up in that many curved arms.
    let arms = dice.pick(&[1.0, 1.0, 2.0, 2.0, 3.0, 4.0, 5.0]);
    let turn = TAU / arms + dice.signed(0.3..0.55) / arms;
    let shrink = dice.number(0.91..0.95).powf(arms.powf(-0.5));
    let size = dice.number(0.18..0.3);
    let copy = Generator::new(similarity(size, dice.angle(), Vec2::X));
    let bead = ornament(dice).post(similarity(dice.number(0.1..0.22), 0.0, dice.point(0.6..0.9)));
    let generators = [
        Generator::new(similarity(shrink, turn, Vec2::ZERO))
            .with_weight(1.1 / (1.0 - shrink))
            .colored(1.0, 1.3 * (1.0 - shrink)),
        copy.colored(0.0, dice.number(0.4..0.7)),
        bead.with_weight(dice.number(0.25..0.6)).colored(dice.number(0.0..0.6), 0.9),
    ];
    Sketch::new(generators, View::Whole)
}

/// A spiral with two eyes. It runs both inwards and outwards, and a Möbius map brings infinity into view.
pub fn scroll(dice: &mut Dice) -> Sketch {
    let arms = dice.whole(2..=3);
    let step = dice.number(0.3..0.55);
    let (turn, shrink) = (TAU / arms + step / arms, (-step * dice.number(0.08..0.15) * arms.sqrt()).exp());
    let weight = 0.6 / (1.0 - shrink);
    let inwards = Generator::new(similarity(shrink, turn, Vec2::ZERO)).with_weight(weight).colored(1.0, 0.1);
    let outwards =
        Generator::new(similarity(shrink.recip(), -turn, Vec2::ZERO)).with_weight(weight).colored(0.0, 0.1);
    let bead = dice.pick(&[rosette, glass])(dice)
        .post(similarity(step * dice.number(0.5..0.9), 0.0, Vec2::X))
        .colored(0.5, 0.8);
    // The point that goes to infinity lies between the arms.
    let pole = Vec2::from_angle(PI / arms);
    Sketch::new([inwards.never_before([1]), outwards.never_before([0]), bead], View::Whole)
        .seen_through(mobius([Vec2::X, pole, Vec2::X, -pole]), View::Radius(dice.number(1.8..2.4)))
        .turned(dice.angle())
}

/// A shell: a ribbed ring, drawn along a spiral in small steps.
pub fn shell(dice: &mut Dice) -> Sketch {
    let step = dice.number(0.14..0.3);
    let shrink = (-step * dice.number(0.11..0.2)).exp();
    let rib = root(1.0, dice.whole(5..=14), dice.signed(0.3..1.2)).pre(dice.isometry(0.2..0.9));
    let rib = rib.post(stretched(
        vec2(dice.number(0.4..0.55), dice.number(0.15..0.45)),
        dice.signed(0.0..0.7),
        Vec2::X,
    ));
    let coil = Generator::new(similarity(shrink, step, Vec2::ZERO)).with_weight(0.8 / (1.0 - shrink));
    Sketch::new([coil.colored(1.0, 1.5 * (1.0 - shrink)), rib.colored(0.0, 0.8)], View::Whole)
        .turned(dice.angle())
}

/// Arms of filaments: a slow turn, which a little of another variation bends, winds up a mirror image in a circle.
pub fn galaxy(dice: &mut Dice) -> Sketch {
    let arms = dice.whole(2..=5);
    let turn = similarity(dice.number(0.93..0.97), (TAU + dice.signed(0.3..0.6)) / arms, Vec2::ZERO);
    let wind =
        Generator::new(turn).plus(dice.pick(&["spherical", "swirl", "horseshoe"]), dice.signed(0.003..0.03));
    let arm = generator(dice.pick(&["spherical", "eyefish", "julia", "polar"]), 1.0)
        .pre(dice.similarity(1.0..3.0, 0.5..2.0));
    let arm = arm.post(stretched(vec2(dice.number(0.3..0.6), dice.number(0.1..0.4)), dice.angle(), Vec2::X));
    Sketch::new(
        [wind.with_weight(dice.number(10.0..18.0)).colored(1.0, 0.09), arm.colored(0.0, 0.8)],
        View::Centred,
    )
}

/// Plumes that `swirl` curls into one another.
pub fn vortex(dice: &mut Dice) -> Sketch {
    let curl = generator("swirl", dice.number(0.65..0.85)).pre(dice.similarity(0.85..1.0, 0.5..1.0));
    let other = generator(dice.pick(&["swirl", "linear", "eyefish", "horseshoe"]), dice.number(0.5..0.8))
        .pre(stretched(vec2(0.9, dice.number(0.6..1.0)), dice.angle(), dice.point(0.4..1.0)));
    Sketch::new(
        [curl.with_weight(dice.number(2.5..5.0)).colored(1.0, 0.3), other.colored(0.0, 0.7)],
        View::Whole,
    )
}

/// A ring of curls, each of which is made of smaller rings.
pub fn wreath(dice: &mut Dice) -> Sketch {
    let (order, shrink) = (dice.whole(3..=6), dice.number(0.86..0.92));
    let eye = vec2(dice.number(0.9..1.3), 0.0);
    let coil = similarity(shrink, dice.signed(0.4..0.65), eye) * Affine2::from_translation(-eye);
    // The smaller ring is turned at random before it is put at the curl's open end.
    let ring =
        rotations(order).post(similarity(dice.number(0.13..0.2), dice.angle(), eye + dice.point(0.75..0.9)));
    let generators =
        [Generator::new(coil).with_weight(0.6 / (1.0 - shrink)).colored(1.0, 0.17), ring.colored(0.0, 0.6)];
    Sketch::new(generators, View::Centred).seen_through(rotations(order), View::Centred)
}
