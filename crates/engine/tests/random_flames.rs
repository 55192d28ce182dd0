//! Random flames and breeding: seeds and refusals.

use bevy_color::Srgba;
use fractal_flames_engine::{Artwork, Variations};

use crate::shared::random_flames::{kinds, parent};

#[test]
fn one_seed_gives_one_flame_and_an_unknown_kind_lists_the_kinds() {
    let spiral = |seed| Artwork::random(Some("Spiral"), seed).unwrap();
    assert_eq!(spiral(u64::MAX), spiral(u64::MAX));
    assert_ne!(spiral(1).flames[0].generators, spiral(2).flames[0].generators);
    let error = Artwork::random(Some("blob"), 0).unwrap_err().to_string();
    assert!(error.contains("`blob`") && kinds().iter().all(|kind| error.contains(kind)), "{error}");
}

#[test]
fn a_parent_that_cannot_be_bred_is_named() {
    let (sound, own) = (parent("swirl", Srgba::RED), parent("mine", Srgba::RED));
    let mut invalid = sound.clone();
    invalid.flames[0].generators[0].weight = f32::NAN;
    for (other, cause) in [(&Artwork::default(), "no flame"), (&invalid, "NaN"), (&own, "`mine`")] {
        let error = sound.breed(other, 0).unwrap_err().to_string();
        assert!(error.contains("second parent") && error.contains(cause), "{error}");
    }
    let mut variations = Variations::default();
    variations.add("mine", "fn variation(p: vec2f, weight: f32) -> vec2f { return weight * p.yx; }").unwrap();
    assert!(sound.breed_with(&own, 0, &variations).unwrap().flames[0].variation_names().contains(&"mine"));
}
