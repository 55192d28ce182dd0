//! Flames of circles, and of maps that take circles to circles.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy_math::{Affine2, Vec2, vec2};

use crate::model::Generator;
use crate::random::dice::Dice;
use crate::random::parts::{Sketch, View, generator, mobius, ornament, similarity, stretched};

/// The mirror image in a circle.
fn inversion(centre: Vec2, radius: f32) -> Generator {
    generator("spherical", radius * radius)
        .pre(Affine2::from_translation(-centre))
        .post(Affine2::from_translation(centre))
}

/// A packing of circles: mirror images in a ring of circles that touch, and in one between them.
pub fn gasket(dice: &mut Dice) -> Sketch {
    let count = 3 + dice.below(4);
    let half_step = PI / count as f32;
    let (distance, radius) = (half_step.cos().recip(), half_step.tan());
    let inner = distance - radius;
    let heading = |index: usize| 2.0 * half_step * index as f32;
    // A mirror undoes itself, so none follows itself, or an ornament that it would lay over itself.
    let mirror = |index: usize| {
        inversion(distance * Vec2::from_angle(heading(index)), radius)
            .colored(1.0, 0.25)
            .never_before([index])
    };
    let mut generators: Vec<Generator> = (0..count).map(mirror).collect();
    generators.push(inversion(Vec2::ZERO, inner).colored(0.6, 0.4).never_before([count]));
    // The packing's largest circles: one in the middle, and one in each gap between three mirrors.
    let middle = ornament(dice).post(similarity(inner * inner, 0.0, Vec2::ZERO));
    generators.push(middle.with_weight(0.3).colored(0.3, 0.9).never_before([count]));
    let filling = ornament(dice).with_weight(0.6).colored(0.0, 0.5);
    generators.extend((0..count).map(|index| {
        let place = similarity(inner * radius, 0.0, inner * distance * Vec2::X);
        filling.clone().post(Affine2::from_angle(heading(index) + half_step) * place).never_before([
            index,
            (index + 1) % count,
            count,
        ])
    }));
    Sketch::new(generators, View::Centred).seen_through(disc_shift(dice.point(0.0..0.45)), View::Radius(1.05))
}

/// Slides the unit disc over itself, so that its centre comes to `to`.
fn disc_shift(to: Vec2) -> Generator {
    mobius([Vec2::X, to, vec2(to.x, -to.y), Vec2::X])
}

/// A tiling of the hyperbolic plane, with an ornament in each tile.
pub fn hyperbolic(dice: &mut Dice) -> Sketch {
    let (sides, meeting) = dice.pick(&[
        (3.0, 8.0),
        (4.0, 5.0),
        (4.0, 6.0),
        (5.0, 4.0),
        (5.0, 5.0),
        (6.0, 4.0),
        (7.0, 3.0),
        (8.0, 3.0),
    ]);
    let step = generator("hypertile2", 1.0).set("p", sides).set("q", meeting).pre(Affine2::from_angle(PI));
    // How far the middle tile's corners are from its centre, in Poincaré's disc.
    let corner = (0.5 * ((PI / meeting).tan() * (PI / sides).tan()).recip().acosh()).tanh();
    // A star whose tips meet those of its neighbours.
    let star = generator("juliascope", 1.0)
        .set("power", sides)
        .set("dist", dice.number(0.8..2.5))
        .pre(stretched(vec2(0.5, dice.number(0.1..0.5)), 0.0, vec2(-0.5, 0.0)));
    let seed = if dice.chance(0.6) {
        star.post(similarity(corner, PI, Vec2::ZERO))
    } else {
        ornament(dice).post(similarity(0.8 * corner, 0.0, Vec2::ZERO))
    };
    let generators = [
        step.with_weight(dice.number(2.5..4.0)).colored(1.0, dice.number(0.2..0.35)),
        seed.colored(0.0, 0.6),
    ];
    let sketch = Sketch::new(generators, View::Centred);
    match dice.below(3) {
        // The band model, which draws the disc out into a strip.
        0 => sketch
            .seen_through(generator("bipolar", 1.0), View::Radius(0.5))
            .turned(dice.pick(&[0.0, FRAC_PI_2])),
        _ => sketch.seen_through(disc_shift(dice.point(0.0..0.5)), View::Radius(1.05)),
    }
}

/// A glass ball, ringed by smaller copies of the whole.
pub fn bubbles(dice: &mut Dice) -> Sketch {
    let glass = generator("bubble", 1.0)
        .pre(dice.similarity(1.0..2.5, 0.0..1.0))
        .plus("pre_blur", dice.pick(&[0.0, 2.0, 3.0]));
    let mut generators = vec![glass.with_weight(0.55).colored(0.0, 0.6)];
    let (mut heading, mut size) = (dice.angle(), dice.number(0.55..0.72));
    for index in 0..dice.whole(3..=5) as usize {
        let place = (1.0 + size) * Vec2::from_angle(heading);
        let copy = Generator::new(similarity(size, dice.signed(0.5..1.3), place));
        generators.push(copy.with_weight(2.0 * size * size).colored(1.0 - 0.2 * index as f32, 0.35));
        heading += dice.number(1.2..2.2);
        size *= dice.number(0.6..0.85);
    }
    Sketch::new(generators, View::Whole)
}

/// The limit set of a Kleinian group, in Maskit's form: `z → μ + 1/z` and `z → z + 2`, with their inverses.
pub fn kleinian(dice: &mut Dice) -> Sketch {
    // Near 2i, where the set's spirals are about to touch.
    let across = dice.number(0.03..0.11);
    let mu = vec2(across, 1.95 - across * dice.number(0.3..0.9));
    // No map follows its inverse.
    let mut generators = vec![
        mobius([mu, Vec2::X, Vec2::X, Vec2::ZERO]).with_weight(6.0).colored(1.0, 0.12).never_before([1]),
        mobius([Vec2::ZERO, Vec2::X, Vec2::X, -mu]).with_weight(6.0).colored(1.0, 0.12).never_before([0]),
        Generator::new(Affine2::from_translation(2.0 * Vec2::X)).colored(0.3, 0.3).never_before([3]),
        Generator::new(Affine2::from_translation(-2.0 * Vec2::X)).colored(0.3, 0.3).never_before([2]),
    ];
    // The two largest circles of the set.
    let radius = 0.5 / mu.y;
    let pearl = ornament(dice).with_weight(0.25).colored(0.0, 1.0);
    generators.push(pearl.clone().post(similarity(radius, 0.0, radius * Vec2::Y)).never_before([0]));
    generators.push(pearl.post(similarity(radius, PI, mu - radius * Vec2::Y)).never_before([1]));
    // The middle of the strip that the set lies in, bent a little.
    let lens = mobius([Vec2::X, Vec2::ZERO, dice.point(0.0..0.35), Vec2::X])
        .pre(Affine2::from_translation(-0.5 * mu));
    Sketch::new(generators, View::Whole)
        .seen_through(lens, View::Radius(dice.number(0.65..0.85)))
        .turned(dice.angle())
}
