//! Fits that are unlike each other, to morph between.

use bevy_color::{Alpha, ColorToComponents, Srgba};
use bevy_math::{UVec2, Vec2, Vec3, Vec3Swizzles};
use fractal_flames_engine::{Artwork, Composition, Flame, FlameFile, Morph, Motion, Variations};

use crate::repository;

const SIZE: UVec2 = UVec2::new(120, 80);

pub fn morph(keys: [&Artwork; 2]) -> Morph {
    Morph::new(keys.map(Artwork::clone), Motion::ONCE, &Variations::default()).unwrap()
}

/// A default fit, in browns.
pub fn cat() -> Artwork {
    FlameFile::load(repository().join("assets/chelsea.flame.ron")).unwrap().artworks.remove(0).resized(SIZE)
}

pub fn recolored(mut artwork: Artwork, change: impl Fn(Vec3) -> Vec3) -> Artwork {
    let generators = artwork.flames.iter_mut().flat_map(|flame| &mut flame.generators);
    for color in generators.map(|generator| &mut generator.color).chain([&mut artwork.composition.background])
    {
        *color = Srgba::from_vec3(change(color.to_vec3())).with_alpha(color.alpha);
    }
    artwork
}

/// The cat in the opposite hues, and upside down by its generators, so that none has a partner like it.
pub fn blue_cat() -> Artwork {
    let mut artwork = recolored(cat(), |color| color.zyx());
    artwork.flames.rotate_left(1);
    for flame in &mut artwork.flames {
        flame.final_affine.translation *= -1.0;
        flame.generators.iter_mut().for_each(|generator| generator.affine.translation *= -1.0);
    }
    artwork
}

/// The cat, small, on a plain background.
pub fn cat_on(background: Srgba) -> Artwork {
    let mut artwork = cat();
    artwork.zoom(0.6);
    artwork.composition.background = background;
    artwork
}

/// Copies of a motif on a dark ground, as a motif fit has them, in bands of light that run along `bands`.
fn painted(motif: &str, copies: usize, color: Vec3, bands: Vec2) -> Artwork {
    let mut flame = Flame::motif(motif).unwrap().with_copies(copies);
    for copy in &mut flame.copies {
        let light = 0.65 + 0.35 * (6.0 * bands.perp_dot(copy.position)).sin();
        (copy.scale, copy.color) = (2.0 * copy.scale, (light * color).to_array());
        copy.position *= Vec2::new(1.4, 1.0);
    }
    let mut composition = Composition::new(SIZE);
    composition.background = Srgba::from_vec3(0.05 * color);
    Artwork::new(composition, [flame])
}

pub fn orange_spirals() -> Artwork {
    painted("spiral", 120, Vec3::new(1.0, 0.55, 0.15), Vec2::X)
}

pub fn in_blue(motif: &str) -> Artwork {
    painted(motif, 150, Vec3::new(0.15, 0.6, 1.0), Vec2::Y)
}
