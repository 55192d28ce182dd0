//! Small artworks that many tests start from.

use bevy_color::Srgba;
use bevy_math::{Affine2, UVec2};
use fractal_flames_engine::{Artwork, Composition, Flame, Generator, Variation};

pub fn small(flames: impl IntoIterator<Item = Flame>) -> Artwork {
    Artwork::new(Composition::new(UVec2::splat(96)), flames)
}

/// A flame that learning does not place on the target first.
pub fn given(generators: usize, seed: u64) -> Flame {
    Flame::new(Flame::random(generators, seed).generators)
}

/// A disc of this colour in the middle of a black picture, half as wide as that.
pub fn disc(color: Srgba) -> Artwork {
    let generator = Generator::new(Affine2::ZERO).with_variations([Variation::new("circleblur", 0.5)]);
    Artwork::new(
        Composition::new(UVec2::splat(64)).with_quality(30.0),
        [Flame::new([generator.with_color(color)])],
    )
}
