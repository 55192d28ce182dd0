//! Flames that look grown: plants and crystals.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use bevy_math::{Vec2, vec2};

use crate::model::Generator;
use crate::random::dice::Dice;
use crate::random::parts::{Sketch, View, ball, generator, ornament, rotations, similarity, stretched};

/// Petals that shrink towards the centre, each a golden angle on from the last, or just off a whole share of a turn.
pub fn flower(dice: &mut Dice) -> Sketch {
    let golden = PI * (3.0 - 5.0_f32.sqrt());
    let turn = if dice.chance(0.6) { golden } else { TAU / dice.whole(5..=8) + dice.signed(0.03..0.1) };
    let shrink = dice.number(0.95..0.98);
    let petal =
        ornament(dice).plus(dice.pick(&["sinusoidal", "swirl", "heart", "polar"]), dice.number(0.0..0.15));
    let size = vec2(dice.number(0.3..0.48), dice.number(0.18..0.32));
    let petal = petal.post(stretched(size, dice.signed(0.0..0.7), vec2(0.65, 0.0)));
    let whorl = Generator::new(similarity(shrink, turn, Vec2::ZERO)).with_weight(0.75 / (1.0 - shrink));
    Sketch::new([whorl.colored(1.0, 2.0 * (1.0 - shrink)), petal.colored(0.0, 0.85)], View::Centred)
}

/// A frond that is a smaller frond, a leaflet on each side, and a stem.
pub fn fern(dice: &mut Dice) -> Sketch {
    let (shrink, bend) = (dice.number(0.85..0.92), dice.signed(0.04..0.2));
    let (spread, size) =
        (dice.number(0.9..1.35), vec2(dice.number(1.6..2.4) * (1.0 - shrink), dice.number(0.33..0.45)));
    let rise = 2.0 * (1.0 - shrink);
    let generators = [
        Generator::new(similarity(shrink, bend, vec2(0.0, -rise)))
            .with_weight(0.9 / (1.0 - shrink))
            .colored(1.0, 0.13),
        Generator::new(stretched(size, -spread, vec2(0.0, -rise))).colored(0.0, 0.55),
        Generator::new(stretched(size * vec2(-1.0, 1.0), spread, vec2(0.0, -0.5 * rise))).colored(0.15, 0.55),
        generator("blur", 1.0)
            .post(stretched(vec2(0.006, 0.55 * rise), 0.0, vec2(0.0, -0.5 * rise)))
            .with_weight(0.12)
            .colored(0.0, 0.9),
    ];
    Sketch::new(generators, View::Whole).turned(dice.signed(0.2..0.7) - 3.0 * bend)
}

/// A trunk, and two or three smaller trees at its top.
pub fn tree(dice: &mut Dice) -> Sketch {
    let trunk = generator("pre_blur", 3.0).plus("sinusoidal", 1.0).post(stretched(
        vec2(dice.number(0.03..0.06), 0.5),
        0.0,
        vec2(0.0, -0.5),
    ));
    let mut generators = vec![trunk.with_weight(0.22).colored(0.0, 1.0)];
    for side in [-1.0, 1.0] {
        let size = dice.number(0.66..0.82);
        let bough =
            stretched(vec2(dice.pick(&[size, -size]), size), side * dice.number(0.25..0.85), -Vec2::Y);
        generators
            .push(Generator::new(bough).with_weight(2.0 * size * size).colored(0.85 + 0.15 * side, 0.15));
    }
    if dice.chance(0.5) {
        let size = dice.number(0.35..0.55);
        generators.push(
            Generator::new(similarity(size, dice.signed(0.5..1.2), vec2(0.0, -dice.number(0.5..0.8))))
                .with_weight(2.0 * size * size)
                .colored(0.5, 0.3),
        );
    }
    Sketch::new(generators, View::Whole)
}

/// A crystal with mirror symmetry, whose arms are lined with smaller arms.
pub fn snowflake(dice: &mut Dice) -> Sketch {
    const ARMS: f32 = 6.0;
    let (shrink, branch) = (dice.number(0.62..0.84), dice.number(0.2..0.38));
    let (spread, fork) = (dice.pick(&[1.0, 1.0, 0.6, 2.0]) * TAU / ARMS, vec2(dice.number(0.3..0.55), 0.0));
    let side =
        |angle: f32| Generator::new(similarity(branch, angle, fork)).with_weight(0.7).colored(1.0, 0.45);
    let plate = ball(dice).post(stretched(vec2(0.22, dice.number(0.015..0.08)), 0.0, vec2(0.22, 0.0)));
    let generators = [
        Generator::new(similarity(shrink, 0.0, vec2(1.0 - shrink, 0.0))).with_weight(1.5).colored(0.7, 0.25),
        side(spread),
        side(-spread),
        plate.with_weight(dice.number(0.3..0.7)).colored(0.0, 0.9),
    ];
    Sketch::new(generators, View::Centred).seen_through(rotations(ARMS), View::Radius(1.08)).turned(FRAC_PI_2)
}
