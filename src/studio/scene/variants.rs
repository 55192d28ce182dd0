//! Flames to start from: the one that the studio opens on, random ones, and mutations.

use std::f32::consts::PI;

use bevy::math::Affine2;
use bevy::prelude::*;
use fastrand::Rng;

use crate::{
    Artwork, Composition, Figure, Flame, FlameError, FlameFile, Generator, JuliaSet, LSystem, Locks,
    SimilarCurve, Unknown, Variation,
};

/// Variations that keep a random flame in view and give it form.
const SHAPELY: [&str; 10] =
    ["spherical", "swirl", "horseshoe", "julia", "eyefish", "bubble", "disc", "polar", "sinusoidal", "heart"];

type Maker = fn() -> Result<Flame, FlameError>;

/// A layer of each other family. They fit a picture that is twice as wide as high.
pub const FIGURES: [(&str, Maker); 3] = [
    ("Curve layer", || Ok(SimilarCurve::koch().into())),
    ("L-system layer", || {
        let mut plant = LSystem::preset("plant")?;
        plant.fit_within(Vec2::splat(0.45));
        Ok(plant.into())
    }),
    ("Julia layer", || Ok(JuliaSet::new(Vec2::new(-0.79, 0.15)).into())),
];

/// All of a figure is searched for, but a grammar that is no preset: that was typed, and is meant.
pub fn unknown(flame: &Flame) -> Unknown {
    let mut unknown = Unknown::ALL;
    unknown.form = !matches!(&flame.figure, Some(Figure::LSystem(system)) if system.preset_name().is_none());
    unknown
}

pub fn welcome() -> Artwork {
    let file = FlameFile::from_bytes(include_bytes!("../../../assets/welcome.flame.ron"));
    file.ok().and_then(|file| file.artworks.into_iter().next()).unwrap_or_default()
}

/// From -1 to 1.
fn signed(random: &mut Rng) -> f32 {
    2.0 * random.f32() - 1.0
}

/// A few generators, which learning takes as they are.
pub fn flame(seed: u64) -> Flame {
    let random = &mut Rng::with_seed(seed);
    let mut flame = Flame::new(Flame::random(random.usize(2..5), seed).generators);
    for generator in &mut flame.generators {
        generator.affine.matrix2 *= 1.3;
        generator.variations =
            vec![Variation::new(SHAPELY[random.usize(..SHAPELY.len())], 0.4 + 0.3 * random.f32())];
    }
    // A heavy generator that only turns and shrinks repeats the others along a spiral.
    let spiral = Affine2::from_scale_angle_translation(Vec2::splat(0.9), PI * signed(random), Vec2::ZERO);
    let color = Hsva::hsv(360.0 * random.f32(), 0.7, 1.0);
    flame
        .generators
        .push(Generator::new(spiral).with_weight(flame.generators.len() as f32).with_color(color));
    flame.beta = 1.6;
    flame
}

pub fn artwork(seed: u64) -> Artwork {
    Artwork::new(welcome().composition, [flame(seed)])
}

/// A neighbour of an artwork, at a distance from 0 to 1. What is locked stays.
pub fn mutation(mut artwork: Artwork, strength: f32, seed: u64) -> Artwork {
    let random = &mut Rng::with_seed(seed);
    let hue = 120.0 * strength * signed(random);
    for flame in artwork.flames.iter_mut().filter(|flame| !flame.locks.contains(Locks::ALL)) {
        let mut nudge =
            |name: &str, most: f32| most * strength * signed(random) * f32::from(!flame.locks.contains(name));
        match &mut flame.figure {
            Some(Figure::Curve(curve)) => {
                curve
                    .pieces
                    .iter_mut()
                    .for_each(|piece| piece.offset += Vec2::new(nudge("pieces", 0.2), nudge("pieces", 0.2)));
            }
            Some(Figure::LSystem(system)) => system.angle += nudge("angle", 30.0),
            Some(Figure::Julia(set)) => set.c += Vec2::new(nudge("c", 0.3), nudge("c", 0.3)),
            _ => {}
        }
        for generator in &mut flame.generators {
            let mut change = |most: f32| most * strength * signed(random);
            let (scale, shift) = (Vec2::splat(change(0.15).exp()), Vec2::new(change(0.3), change(0.3)));
            let turn = Affine2::from_scale_angle_translation(scale, change(0.8), Vec2::ZERO);
            let moved = Affine2::from_translation(shift) * generator.affine * turn;
            let (mut numbers, locks) = (generator.affine.to_cols_array(), &generator.locks);
            for index in (0..6).filter(|index| !locks.contains(format_args!("affine.{index}"))) {
                numbers[index] = moved.to_cols_array()[index];
            }
            generator.affine = Affine2::from_cols_array(&numbers);
            if !locks.contains("color") {
                generator.color = Hsva::from(generator.color).rotate_hue(hue).into();
            }
            if flame.palette.is_some() && !locks.contains("palette_position") {
                generator.palette_position = (generator.palette_position + change(0.3)).clamp(0.0, 1.0);
            }
        }
    }
    artwork
}

/// A flame alone, in a composition like the one that it is in.
pub fn alone(flame: &Flame, like: Option<&Composition>) -> Artwork {
    Artwork::new(like.cloned().unwrap_or_default(), [flame.clone()])
}
