//! What recipes are written in: a sketch, and short ways to build its generators.

use bevy_math::{Affine2, Vec2};

use super::dice::Dice;
use crate::model::{Flame, Generator, Variation};

/// Which part of a sketch is framed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    /// All of it but a faint tail.
    Whole,
    /// The same, about the origin.
    Centred,
    /// The body alone, about the origin, for a flame with a wide halo.
    Close,
    /// The square about the origin that reaches this far, for a flame that fills the plane.
    Radius(f32),
}

/// A flame that has no frame, tone or palette yet.
pub struct Sketch {
    pub flame: Flame,
    pub view: View,
}

impl Sketch {
    pub fn new(generators: impl IntoIterator<Item = Generator>, view: View) -> Self {
        Self { flame: Flame::new(generators), view }
    }

    /// Adds a final generator, which leaves colours alone.
    pub fn seen_through(mut self, lens: Generator, view: View) -> Self {
        self.flame.final_generator = Some(lens.colored(0.0, 0.0));
        Self { view, ..self }
    }

    /// Turns the picture, by an angle in radians.
    pub fn turned(mut self, angle: f32) -> Self {
        self.flame.final_affine = Affine2::from_angle(angle);
        self
    }
}

/// Scales, turns by an angle in radians, and then moves.
pub fn similarity(scale: f32, angle: f32, shift: Vec2) -> Affine2 {
    Affine2::from_scale_angle_translation(Vec2::splat(scale), angle, shift)
}

/// A generator of one variation.
pub fn generator(variation: &str, amount: f32) -> Generator {
    Generator::default().with_variations([Variation::new(variation, amount)])
}

/// `(az + b) / (cz + d)`, of the complex numbers `[a, b, c, d]`.
pub fn mobius(coefficients: [Vec2; 4]) -> Generator {
    ["a", "b", "c", "d"].into_iter().zip(coefficients).fold(generator("mobius", 1.0), |map, (name, value)| {
        map.set(&format!("re_{name}"), value.x).set(&format!("im_{name}"), value.y)
    })
}

/// More builders, for recipes alone.
impl Generator {
    /// Adds a variation to the blend.
    pub(super) fn plus(mut self, variation: &str, amount: f32) -> Self {
        self.variations.push(Variation::new(variation, amount));
        self
    }

    /// Sets a parameter of the variation that was added last.
    pub(super) fn set(mut self, parameter: &str, value: f32) -> Self {
        if let Some(last) = self.variations.last_mut() {
            last.parameters.insert(parameter.into(), value);
        }
        self
    }

    /// Sets the affine, which acts before the variations.
    pub(super) fn pre(mut self, affine: Affine2) -> Self {
        self.affine = affine;
        self
    }

    /// Sets the post affine.
    pub(super) fn post(mut self, affine: Affine2) -> Self {
        self.post = affine;
        self
    }

    /// Sets the palette position and speed.
    pub(super) fn colored(mut self, position: f32, speed: f32) -> Self {
        (self.palette_position, self.palette_speed) = (position, speed);
        self
    }

    /// Keeps the generators of these indices from coming straight after this one (xaos).
    pub(super) fn never_before(mut self, others: impl IntoIterator<Item = usize>) -> Self {
        for other in others {
            self.transitions.resize(self.transitions.len().max(other + 1), 1.0);
            self.transitions[other] = 0.0;
        }
        self
    }
}

/// A generator that puts a shape in the unit disc, for the others to repeat.
pub fn ornament(dice: &mut Dice) -> Generator {
    dice.pick(&[ball, rosette, glass, glass])(dice)
}

/// One of the `power` roots of a point, at random, with its radius raised to `dist`.
pub fn root(amount: f32, power: f32, dist: f32) -> Generator {
    generator("julian", amount).set("power", power).set("dist", dist)
}

/// A translucent unit disc with a bright rim.
pub fn ball(dice: &mut Dice) -> Generator {
    generator("pre_blur", dice.number(2.5..5.0)).plus("bubble", 1.0)
}

/// The whole flame, several times round the unit disc.
pub fn rosette(dice: &mut Dice) -> Generator {
    let power = dice.whole(3..=9);
    root(dice.number(0.6..1.2), power, power * dice.signed(0.25..0.6))
        .plus("post_bubble", 1.0)
        .pre(dice.similarity(1.0..2.0, 0.3..1.2))
}

/// Turns a point by one of the multiples of a turn over `order`, at random.
pub fn rotations(order: f32) -> Generator {
    generator("cpow", 1.0).set("r", order).set("power", order)
}

/// Like [`similarity`], with a scale for each axis.
pub fn stretched(scale: Vec2, angle: f32, shift: Vec2) -> Affine2 {
    Affine2::from_scale_angle_translation(scale, angle, shift)
}

/// The whole flame, as a glass bead of radius 1 shows it.
pub fn glass(dice: &mut Dice) -> Generator {
    generator(dice.pick(&["bubble", "bubble", "hemisphere"]), 1.0).pre(dice.similarity(1.8..4.5, 0.0..0.8))
}
