//! The kinds of random flame, and parents to breed.

use bevy_color::Srgba;
use bevy_math::{Affine2, Vec2, vec2};
use fractal_flames_engine::{Artwork, Composition, Flame, Generator, Variation};

pub fn kinds() -> Vec<&'static str> {
    Artwork::random_kinds().collect()
}

/// Three generators that each have some of one variation.
pub fn parent(variation: &str, color: Srgba) -> Artwork {
    let half_way_to = |corner: Vec2| {
        Generator::new(Affine2::from_scale_angle_translation(Vec2::splat(0.55), 0.0, 0.5 * corner))
            .with_variations([Variation::new("linear", 0.8), Variation::new(variation, 0.2)])
            .with_color(color)
    };
    Artwork::new(
        Composition::default(),
        [Flame::new([vec2(-0.9, 0.9), vec2(0.9, 0.9), vec2(0.0, -0.9)].map(half_way_to))],
    )
}
