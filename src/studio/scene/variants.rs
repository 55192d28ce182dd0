//! Flames to start from: the one that the studio opens on, random ones, and mutations.

use bevy::math::Affine2;
use bevy::prelude::*;
use fastrand::Rng;

use crate::{
    Artwork, Composition, Figure, Flame, FlameError, FlameFile, JuliaSet, LSystem, Locks, SimilarCurve,
    Unknown,
};

/// A random flame's seed is part of its name, so it is kept short.
pub const SEEDS: u64 = 1_000_000;

type Maker = fn() -> Result<Flame, FlameError>;

/// What an L-system is fitted within, so that it fits a picture that is twice as wide as high.
pub const FIGURE_ROOM: Vec2 = Vec2::splat(0.45);

/// A layer of each other family. They fit a picture that is twice as wide as high.
pub const FIGURES: [(&str, Maker); 3] = [
    ("Curve layer", || Ok(SimilarCurve::koch().into())),
    ("L-system layer", || {
        let mut plant = LSystem::preset("plant")?;
        plant.fit_within(FIGURE_ROOM);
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

/// A random flame of any kind.
pub fn random() -> Result<Artwork, FlameError> {
    Artwork::random(None, fastrand::u64(..SEEDS))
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
        for (index, generator) in flame.generators.iter_mut().enumerate() {
            let own = generator.locks.clone();
            let is_free = |name: &str| {
                !own.contains(name) && !flame.locks.contains(format_args!("generators[{index}].{name}"))
            };
            let mut change = |most: f32| most * strength * signed(random);
            let (scale, shift) = (Vec2::splat(change(0.15).exp()), Vec2::new(change(0.3), change(0.3)));
            let turn = Affine2::from_scale_angle_translation(scale, change(0.8), Vec2::ZERO);
            let moved = Affine2::from_translation(shift) * generator.affine * turn;
            let mut numbers = generator.affine.to_cols_array();
            for index in (0..6).filter(|index| is_free(&format!("affine.{index}"))) {
                numbers[index] = moved.to_cols_array()[index];
            }
            generator.affine = Affine2::from_cols_array(&numbers);
            if is_free("color") {
                generator.color = Hsva::from(generator.color).rotate_hue(hue).into();
            }
            if flame.palette.is_some() && is_free("palette_position") {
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

/// Hides the samples of all other generators. A final one has every sample.
pub fn solo(flame: &mut Flame, index: usize) {
    if index < flame.generators.len() {
        let others = flame.generators.iter_mut().enumerate().filter(|&(other, _)| other != index);
        others.for_each(|(_, generator)| generator.opacity = 0.0);
    }
}
