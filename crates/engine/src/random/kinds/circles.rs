//! Flames of maps that take circles to circles.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use bevy_math::{Affine2, Vec2, vec2};

use crate::model::Generator;
use crate::random::dice::Dice;
use crate::random::parts::{Build, Sketch, View, generator, mobius, ornament, similarity};

/// The mirror image in a circle.
fn inversion(centre: Vec2, radius: f32) -> Generator {
    generator("spherical", radius * radius)
        .pre(Affine2::from_translation(-centre))
        .post(Affine2::from_translation(centre))
}

/// A packing of circles: mirror images in a ring of circles that touch, and in one between them.
pub fn gasket(dice: &mut Dice) -> Sketch {
    let count = dice.whole(3..=7);
    let (distance, radius) = ((PI / count).cos().recip(), (PI / count).tan());
    let place = |index: usize| distance * Vec2::from_angle(TAU * index as f32 / count);
    let mut generators: Vec<Generator> =
        (0..count as usize).map(|index| inversion(place(index), radius).colored(1.0, 0.25)).collect();
    generators.push(inversion(Vec2::ZERO, distance - radius).with_weight(0.4 * count).colored(0.5, 0.5));
    // A mirror undoes itself, so none may follow itself.
    for (index, generator) in generators.iter_mut().enumerate() {
        generator.transitions = (0..=index).map(|next| f32::from(next != index)).collect();
    }
    let gap = (distance - radius) / (PI / count).cos();
    let size = gap * radius.min(1.0) * (PI / count).cos().powi(1);
    generators.push(
        ornament(dice)
            .post(similarity(size, 0.0, gap * Vec2::from_angle(PI / count)))
            .with_weight(0.2 * count)
            .colored(0.0, 0.9),
    );
    let shift = dice.point(0.0..0.5);
    Sketch::new(generators, View::Centred).seen_through(disc_shift(shift), View::Radius(1.05))
}

/// Slides the unit disc over itself, so that its centre comes to `to`.
fn disc_shift(to: Vec2) -> Generator {
    mobius([Vec2::X, to, vec2(to.x, -to.y), Vec2::X])
}

/// A tiling of the hyperbolic plane, in Poincaré's disc, with an ornament in each tile.
pub fn hyperbolic(dice: &mut Dice) -> Sketch {
    let (sides, meeting) = dice.pick(&[
        (3.0, 7.0),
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
    // The radius of the circle that fits in the middle tile.
    let inner = (0.5 * ((PI / meeting).cos() / (PI / sides).sin()).acosh()).tanh();
    let seed = ornament(dice).post(similarity(inner * dice.number(0.9..1.15), 0.0, Vec2::ZERO));
    let generators = [
        step.with_weight(dice.number(3.0..5.0)).colored(1.0, dice.number(0.2..0.35)),
        seed.colored(0.0, 0.7),
    ];
    Sketch::new(generators, View::Radius(1.05))
        .seen_through(disc_shift(dice.point(0.0..0.5)), View::Radius(1.05))
}

/// Glass beads: two `spherical` generators a quarter turn apart, which repeat a bubble.
pub fn bubbles(dice: &mut Dice) -> Sketch {
    let first = generator("spherical", 1.0).pre(similarity(
        1.0,
        dice.pick(&[FRAC_PI_2, PI, FRAC_PI_2]),
        vec2(dice.number(0.8..1.4), 0.0),
    ));
    let second = generator("spherical", 1.0).pre(similarity(
        dice.number(0.9..1.3),
        dice.angle(),
        dice.point(0.7..1.5),
    ));
    let bead = ornament(dice).post(similarity(dice.number(0.2..0.45), 0.0, Vec2::ZERO));
    Sketch::new(
        [
            first.with_weight(4.0).colored(1.0, 0.3),
            second.with_weight(3.0).colored(0.5, 0.3),
            bead.with_weight(0.7).colored(0.0, 0.9),
        ],
        View::Whole,
    )
}

/// The limit set of a Kleinian group, in Maskit's form: `z → μ + 1/z` and `z → z + 2`, with their inverses.
pub fn kleinian(dice: &mut Dice) -> Sketch {
    let mu = vec2(dice.number(0.03..0.35), dice.number(1.86..1.98));
    let maps = [
        mobius([mu, Vec2::X, Vec2::X, Vec2::ZERO]).with_weight(3.0).colored(1.0, 0.2),
        mobius([Vec2::ZERO, Vec2::X, Vec2::X, -mu]).with_weight(3.0).colored(0.0, 0.2),
        Generator::new(Affine2::from_translation(2.0 * Vec2::X)).colored(0.5, 0.1),
        Generator::new(Affine2::from_translation(-2.0 * Vec2::X)).colored(0.5, 0.1),
    ];
    let mut generators = maps.to_vec();
    for (index, generator) in generators.iter_mut().enumerate() {
        generator.transitions = (0..maps.len()).map(|next| f32::from(next != index ^ 1)).collect();
    }
    let lens = mobius([Vec2::X, -Vec2::Y, Vec2::X, Vec2::Y]);
    Sketch::new(generators, View::Whole).seen_through(lens, View::Whole).turned(dice.angle())
}
