//! Flames of veils, threads and repeated patterns.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use bevy_math::{Affine2, Vec2, vec2};

use crate::model::Generator;
use crate::random::dice::Dice;
use crate::random::parts::{Build, Sketch, View, generator, ornament, similarity};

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
        .pre(similarity(dice.number(1.5..3.0), dice.angle(), dice.point(0.3..1.0)));
    let fold = fold.post(Affine2::from_scale_angle_translation(
        vec2(0.85, dice.number(0.2..0.8)),
        dice.angle(),
        dice.point(0.2..0.5),
    ));
    let height = dice.number(0.15..0.35);
    let flow = waves(dice, height, 3.0).pre(similarity(
        dice.number(0.86..0.95),
        dice.signed(0.15..0.8),
        dice.point(0.0..0.15),
    ));
    Sketch::new(
        [fold.colored(0.0, 0.7), flow.with_weight(dice.number(2.0..5.0)).colored(1.0, 0.22)],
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
    let thread =
        generator("julian", dice.number(1.0..1.6)).set("power", 50.0).set("dist", dice.number(0.3..1.0));
    Sketch::new(
        [flow.with_weight(dice.number(15.0..30.0)).colored(1.0, 0.05), thread.colored(0.0, 1.0)],
        View::Whole,
    )
}

/// Splits-elliptic: arches within arches, where `splits` opens gaps and `elliptic` bends them.
pub fn elliptic(dice: &mut Dice) -> Sketch {
    let bend = generator("elliptic", 1.0).pre(similarity(
        dice.number(0.8..1.8),
        dice.pick(&[0.0, FRAC_PI_2, FRAC_PI_2]),
        dice.point(0.0..0.15),
    ));
    let gap = dice.number(0.5..1.0);
    let split = generator("splits", 1.0).set("x", gap).set("y", dice.pick(&[0.0, 0.0, 0.2])).pre(similarity(
        dice.number(0.9..1.5),
        dice.pick(&[FRAC_PI_2, FRAC_PI_2, FRAC_PI_4]),
        Vec2::ZERO,
    ));
    let bead = ornament(dice).post(similarity(0.8 * gap, 0.0, Vec2::ZERO));
    Sketch::new(
        [bend.colored(0.4, 0.4), split.colored(1.0, 0.35), bead.with_weight(0.12).colored(0.0, 0.9)],
        View::Radius(dice.number(1.2..2.0)),
    )
}

/// A square of smaller squares, with an ornament in the middle.
pub fn tiles(dice: &mut Dice) -> Sketch {
    let (size, twist) = (dice.number(0.36..0.5), dice.pick(&[0.0, FRAC_PI_2, 2.0 * FRAC_PI_2]));
    let mut generators: Vec<Generator> = (0..4)
        .map(|corner| {
            let turn = FRAC_PI_2 * corner as f32;
            Generator::new(similarity(
                size,
                turn + twist,
                Vec2::from_angle(turn).rotate(Vec2::splat(1.0 - size)),
            ))
            .colored(1.0, 0.4)
        })
        .collect();
    let middle =
        generator(dice.pick(&["loonie", "spherical", "eyefish", "scry", "linear"]), dice.number(0.4..0.8))
            .pre(similarity(1.0, FRAC_PI_4, Vec2::ZERO));
    generators.push(middle.colored(0.4, 0.6));
    generators.push(
        ornament(dice)
            .post(similarity(dice.number(0.3..0.6), 0.0, Vec2::ZERO))
            .with_weight(0.7)
            .colored(0.0, 0.8),
    );
    Sketch::new(generators, View::Radius(1.0))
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
            let affine = Affine2::from_scale_angle_translation(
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
