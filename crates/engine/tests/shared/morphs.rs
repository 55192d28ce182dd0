//! Morphs, and keyframes that differ in one number.

use bevy_math::{Affine2, Vec2};
use fractal_flames_engine::{Artwork, Flame, Generator, Morph, Motion, Variations};

use crate::shared::artworks::small;

pub fn morph<const N: usize>(keys: [Artwork; N], motion: Motion) -> Morph {
    Morph::new(keys, motion, &Variations::default()).unwrap()
}

pub fn similarity(scale: f32, angle: f32) -> Affine2 {
    Affine2::from_scale_angle_translation(Vec2::splat(scale), angle, Vec2::ZERO)
}

pub fn shifted(x: f32) -> Artwork {
    small([Flame::new([Generator::new(Affine2::from_translation(Vec2::X * x))])])
}

pub fn shift_of(artwork: Artwork) -> f32 {
    artwork.flames[0].generators[0].affine.translation.x
}
