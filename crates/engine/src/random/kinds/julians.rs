//! Flames of complex roots, which repeat the whole round a centre.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use bevy_math::{Affine2, Vec2, vec2};

use crate::model::Generator;
use crate::random::dice::Dice;
use crate::random::parts::{Sketch, View, generator, root, rosette, similarity, stretched};

/// The grand julian: a heavy square root that turns the plane inside out, rings of high roots, and a small core.
pub fn julian(dice: &mut Dice) -> Sketch {
    let turn = dice.pick(&[1.0, 2.0, 3.0, 0.0]) * FRAC_PI_4;
    let heavy = root(1.0, dice.pick(&[2.0, 2.0, 2.0, 3.0]), -1.0).pre(similarity(
        dice.number(0.8..1.3),
        turn,
        vec2(dice.number(0.15..0.45), 0.0),
    ));
    let core = generator("pre_blur", 3.0).plus("bubble", dice.number(0.12..0.25));
    let mut generators = vec![
        heavy.with_weight(dice.number(3.0..6.0)).colored(1.0, dice.number(0.2..0.4)),
        core.with_weight(0.3).colored(0.0, 0.9),
    ];
    let mut radius = dice.number(0.25..0.35);
    for position in [0.15, 0.5] {
        let ring = root(radius, dice.whole(5..=18), -1.0).pre(similarity(
            1.0,
            dice.angle(),
            vec2(dice.number(0.0..0.6), 0.0),
        ));
        generators.push(ring.with_weight(dice.number(0.6..1.2)).colored(position, 0.7));
        radius *= dice.number(1.3..1.8);
    }
    let sketch = Sketch::new(generators, View::Radius(dice.number(1.5..2.2)));
    if dice.chance(0.4) {
        sketch.seen_through(
            root(1.0, dice.whole(2..=4), -1.0).pre(similarity(1.0, 0.0, vec2(dice.number(0.0..0.5), 0.0))),
            View::Close,
        )
    } else {
        sketch
    }
}

/// The julian disc: a heavy `disc` winds the rings of a high root into fans and spirals.
pub fn disc(dice: &mut Dice) -> Sketch {
    let winder = generator("disc", dice.number(0.85..1.15)).pre(dice.similarity(0.7..1.3, 0.0..0.6));
    let ring =
        root(dice.number(0.6..1.3), dice.whole(12..=50), dice.signed(0.8..2.0)).pre(dice.isometry(0.0..0.6));
    Sketch::new(
        [
            winder.with_weight(dice.number(3.0..7.0)).colored(1.0, dice.number(0.12..0.3)),
            ring.colored(0.0, 0.9),
        ],
        View::Whole,
    )
    .turned(dice.angle())
}

/// A Julia set by inverse iteration, whose chambers each hold an ornament.
pub fn dragon(dice: &mut Dice) -> Sketch {
    let power = dice.pick(&[2.0, 2.0, 2.0, 3.0]);
    // Near the edge of the Mandelbrot set's main body, the fixed point barely attracts, and the set has spirals.
    let multiplier = dice.number(0.96..1.06) * Vec2::from_angle(dice.signed(0.12 * PI..0.7 * PI));
    let fixed = (multiplier.length() / power).powf((power - 1.0).recip())
        * Vec2::from_angle(multiplier.to_angle() / (power - 1.0));
    let c = fixed - fixed.rotate(multiplier) / power;
    let inverse = root(1.0, power, 1.0).pre(Affine2::from_translation(-c));
    let seed: Generator = rosette(dice).post(similarity(dice.number(0.2..0.42), 0.0, Vec2::ZERO));
    Sketch::new(
        [
            inverse.with_weight(dice.number(8.0..16.0)).colored(1.0, dice.number(0.08..0.16)),
            seed.colored(0.0, 0.9),
        ],
        View::Centred,
    )
    .turned(dice.angle())
}

/// A star of mirrored roots, which holds smaller stars.
pub fn star(dice: &mut Dice) -> Sketch {
    let points = dice.pick(&[4.0, 5.0, 7.0, 8.0, 9.0, 10.0]);
    let ray = |dice: &mut Dice, size: f32| {
        let lens = stretched(
            vec2(dice.number(0.4..1.0), dice.number(0.3..1.3)),
            dice.pick(&[0.0, FRAC_PI_2]),
            vec2(dice.number(0.4..0.9), 0.0),
        );
        generator("juliascope", size)
            .set("power", points)
            .set("dist", points * dice.number(0.2..0.55))
            .pre(lens)
    };
    let size = dice.number(0.4..0.7);
    let generators = [
        ray(dice, 0.85).with_weight(2.0).colored(0.0, 0.5),
        ray(dice, size).with_weight(0.5).colored(0.6, 0.7),
        Generator::new(similarity(dice.number(0.4..0.7), PI / points, Vec2::ZERO))
            .with_weight(0.7)
            .colored(1.0, 0.5),
    ];
    Sketch::new(generators, View::Centred).turned(-FRAC_PI_2)
}
