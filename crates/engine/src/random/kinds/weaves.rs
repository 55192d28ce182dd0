//! Flames of veils, threads and repeated patterns.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, PI, TAU};

use bevy_math::{Affine2, Vec2, vec2};

use super::spirals::vortex;
use crate::model::Generator;
use crate::random::dice::Dice;
use crate::random::parts::{Sketch, View, generator, root, similarity, stretched};

/// `waves2`, with about this height and frequency along each axis.
fn waves(dice: &mut Dice, height: f32, frequency: f32) -> Generator {
    let mut waves = generator("waves2", 1.0);
    for (scale, freq) in [("scalex", "freqx"), ("scaley", "freqy")] {
        waves = waves.set(scale, height * dice.signed(0.7..1.3)).set(freq, frequency * dice.number(0.7..1.3));
    }
    waves
}

/// Folded veils, which a gentle wave carries round.
pub fn silk(dice: &mut Dice) -> Sketch {
    let fold = generator("sinusoidal", dice.number(0.2..0.7))
        .plus("bubble", dice.number(0.4..0.9))
        .pre(dice.similarity(1.5..3.0, 0.3..1.0));
    let fold = fold.post(stretched(vec2(0.85, dice.number(0.4..0.85)), dice.angle(), dice.point(0.2..0.5)));
    let height = dice.number(0.15..0.35);
    let flow = waves(dice, height, 3.0).pre(similarity(
        dice.number(0.86..0.95),
        dice.signed(0.15..0.8),
        dice.point(0.0..0.15),
    ));
    Sketch::new(
        [fold.colored(0.0, 0.7), flow.with_weight(dice.number(2.5..7.0)).colored(1.0, 0.2)],
        View::Whole,
    )
}

/// A thread that small waves bend again and again, into eddies.
pub fn gnarl(dice: &mut Dice) -> Sketch {
    let frequency = dice.number(4.0..9.0);
    let height = dice.number(0.3..0.6) / frequency;
    let turn = dice.pick(&[0.0, FRAC_PI_2, FRAC_PI_2, 2.0 * FRAC_PI_2]) + dice.signed(0.02..0.12);
    let flow =
        waves(dice, height, frequency).pre(similarity(dice.number(0.975..0.992), turn, dice.point(0.0..0.3)));
    let thread = root(dice.number(1.0..1.6), 50.0, dice.number(0.3..1.0));
    Sketch::new(
        [flow.with_weight(dice.number(15.0..30.0)).colored(1.0, 0.05), thread.colored(0.0, 1.0)],
        View::Whole,
    )
}

/// Splits-elliptic: arches within arches. `splits` opens a gap that is just as wide as what `elliptic` makes.
pub fn elliptic(dice: &mut Dice) -> Sketch {
    let shift = dice.pick(&[Vec2::ZERO, Vec2::X, Vec2::Y]) * dice.number(0.1..0.6);
    let bend = generator("elliptic", 1.0).pre(similarity(
        dice.number(0.8..2.0),
        dice.pick(&[0.0, 0.0, FRAC_PI_2]),
        shift,
    ));
    let split = generator("splits", 1.0)
        .set("x", 1.0)
        .set("y", dice.pick(&[0.0, 0.1, 0.25]))
        .pre(similarity(dice.number(0.8..1.5), FRAC_PI_2, Vec2::ZERO));
    let generators = [
        bend.colored(0.0, dice.number(0.2..0.5)),
        split.with_weight(dice.number(0.7..1.2)).colored(1.0, 0.4),
    ];
    let sketch =
        Sketch::new(generators, View::Radius(dice.number(1.0..2.0))).turned(dice.pick(&[0.0, FRAC_PI_2]));
    if dice.chance(0.6) {
        sketch.seen_through(generator("spherical", 1.0), View::Radius(dice.number(1.0..1.6)))
    } else {
        sketch
    }
}

/// A polygon of smaller polygons, with an ornament in the middle of each.
pub fn tiles(dice: &mut Dice) -> Sketch {
    // The number of corners, and the size at which the copies in them touch.
    let (corners, size) = dice.pick(&[(4.0, 0.42), (4.0, 0.5), (5.0, 0.382), (6.0, 0.333), (8.0, 0.293)]);
    let twist = dice.pick(&[0.0, PI, PI / corners]);
    let copy = |corner: usize| {
        let place = Affine2::from_angle(TAU * corner as f32 / corners)
            * similarity(size, twist, vec2(1.0 - size, 0.0));
        Generator::new(place).with_weight(2.0 / corners).colored(1.0, 0.4)
    };
    let mut generators: Vec<Generator> = (0..corners as usize).map(copy).collect();
    let inlay = generator(dice.pick(&["loonie", "eyefish", "scry", "bubble"]), 1.0).pre(similarity(
        dice.number(0.8..2.5),
        PI / corners,
        Vec2::ZERO,
    ));
    generators.push(
        inlay.post(similarity(dice.number(0.3..0.6), 0.0, Vec2::ZERO)).with_weight(0.6).colored(0.0, 0.7),
    );
    let is_square = corners == 4.0;
    Sketch::new(generators, View::Radius(if is_square { FRAC_1_SQRT_2 } else { 1.03 })).turned(if is_square {
        FRAC_PI_4
    } else {
        -FRAC_PI_2
    })
}

/// flam3's own way: a few generators of classic variations, with rotational symmetry.
pub fn mandala(dice: &mut Dice) -> Sketch {
    const CLASSIC: [&str; 10] = [
        "spherical",
        "swirl",
        "horseshoe",
        "polar",
        "handkerchief",
        "heart",
        "disc",
        "diamond",
        "eyefish",
        "julia",
    ];
    let mut generators: Vec<Generator> = [0.0, 1.0]
        .map(|position| {
            let affine = stretched(
                vec2(dice.number(0.5..1.1), dice.number(0.2..0.9)),
                dice.angle(),
                dice.point(0.3..1.0),
            );
            generator(dice.pick(&CLASSIC), dice.number(0.5..1.0)).pre(affine).colored(position, 0.5)
        })
        .into();
    let order = dice.whole(3..=7);
    generators.extend(
        (1..order as usize)
            .map(|step| Generator::new(Affine2::from_angle(TAU * step as f32 / order)).colored(0.0, 0.0)),
    );
    Sketch::new(generators, View::Centred)
}

/// Wings: veils or plumes, and their mirror image.
pub fn moth(dice: &mut Dice) -> Sketch {
    let wing = dice.pick(&[silk, vortex])(dice);
    let place =
        Affine2::from_scale(vec2(0.7, 1.0)) * similarity(1.0, dice.angle(), vec2(dice.number(0.5..0.9), 0.0));
    wing.seen_through(generator("mirror_x", 1.0).pre(place), View::Whole)
}
