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

/// More builders for a [`Generator`].
pub trait Build {
    /// Adds a variation to the blend.
    fn plus(self, variation: &str, amount: f32) -> Self;
    /// Sets a parameter of the variation that was added last.
    fn set(self, parameter: &str, value: f32) -> Self;
    /// Sets the affine, which acts before the variations.
    fn pre(self, affine: Affine2) -> Self;
    /// Sets the post affine.
    fn post(self, affine: Affine2) -> Self;
    /// Sets the palette position and speed.
    fn colored(self, position: f32, speed: f32) -> Self;
}

impl Build for Generator {
    fn plus(mut self, variation: &str, amount: f32) -> Self {
        self.variations.push(Variation::new(variation, amount));
        self
    }

    fn set(mut self, parameter: &str, value: f32) -> Self {
        if let Some(last) = self.variations.last_mut() {
            last.parameters.insert(parameter.into(), value);
        }
        self
    }

    fn pre(mut self, affine: Affine2) -> Self {
        self.affine = affine;
        self
    }

    fn post(mut self, affine: Affine2) -> Self {
        self.post = affine;
        self
    }

    fn colored(mut self, position: f32, speed: f32) -> Self {
        (self.palette_position, self.palette_speed) = (position, speed);
        self
    }
}

/// A generator that puts a shape in the unit disc, for the others to repeat: a ball, a ring, or the whole
/// flame as a glass bead shows it.
pub fn ornament(dice: &mut Dice) -> Generator {
    match dice.below(5) {
        0 => generator("pre_blur", dice.number(2.0..4.0)).plus("bubble", 1.0),
        1 => julian(1.0, dice.whole(5..=12), dice.signed(0.6..1.2)).plus("post_bubble", 1.0).pre(similarity(
            dice.number(1.0..3.0),
            dice.angle(),
            dice.point(0.5..1.5),
        )),
        2 => generator("hemisphere", 1.0).pre(similarity(dice.number(1.5..4.0), dice.angle(), Vec2::ZERO)),
        _ => generator("bubble", 1.0).pre(similarity(
            dice.number(2.0..5.0),
            dice.angle(),
            dice.point(0.0..0.8),
        )),
    }
}

/// One of the `power` roots of a point, at random, with its radius raised to `dist`.
pub fn julian(amount: f32, power: f32, dist: f32) -> Generator {
    generator("julian", amount).set("power", power).set("dist", dist)
}
