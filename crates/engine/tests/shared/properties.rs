//! Random models, extreme numbers included. The cases are the same in every run.

use bevy_color::{ColorToComponents, Srgba};
use bevy_math::{Affine2, UVec2};
use fractal_flames_engine::{
    Artwork, Flam3Tone, Flame, FlameFile, Generator, Palette, Tone, Variation, Variations,
};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::shared::artworks::small;
use crate::shared::words::words;

const EXTREMES: [f32; 12] = [0.0, 1.0, -1.0, 1e-45, 1e-20, -1e-7, 1e4, -1e10, 1e20, 1e30, f32::MAX, f32::MIN];

/// `PROPERTY_SCALE` multiplies the cases, for a longer search.
pub fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let scale = std::env::var("PROPERTY_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let config = Config {
        cases: scale * cases,
        failure_persistence: None,
        max_shrink_time: 10_000,
        ..Config::default()
    };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap();
}

pub fn number() -> impl Strategy<Value = f32> {
    prop_oneof![7 => -1.2_f32..1.2, 1 => select(&EXTREMES[..])]
}

fn affine() -> impl Strategy<Value = Affine2> {
    prop::array::uniform6(number()).prop_map(|numbers| Affine2::from_cols_array(&numbers))
}

fn generator() -> impl Strategy<Value = Generator> {
    let names: Vec<String> = Variations::default().names().map(Into::into).collect();
    let variation =
        (select(names), number(), prop::array::uniform8(number())).prop_map(|(name, weight, values)| {
            let definition = Variations::default().get(&name).unwrap();
            let parameters = definition.parameters().zip(values);
            parameters.fold(Variation::new(name, weight), |used, ((name, _), value)| {
                used.with_parameter(name, value)
            })
        });
    (affine(), prop::collection::vec(variation, 1..3), number(), prop::array::uniform4(0.0_f32..=1.0))
        .prop_map(|(affine, variations, weight, color)| {
            Generator::new(affine)
                .with_variations(variations)
                .with_weight(weight.abs())
                .with_color(Srgba::from_f32_array(color))
        })
}

pub fn flames() -> impl Strategy<Value = Artwork> {
    let tone = select(vec![Tone::default(), Tone::Peak, Tone::Flam3(Flam3Tone::default())]);
    let generators = (prop::collection::vec(generator(), 1..4), prop::option::weighted(0.2, generator()));
    let flame = (generators, affine(), tone, any::<bool>()).prop_map(
        |((generators, last), affine, tone, has_palette)| {
            let mut flame = Flame::new(generators);
            (flame.final_generator, flame.final_affine, flame.tone) = (last, affine, tone);
            flame.palette = has_palette.then(|| Palette::new([[1.0, 0.0, 0.2], [0.1, 0.5, 1.0]]));
            flame
        },
    );
    prop::collection::vec(flame, 1..3).prop_map(small)
}

/// Between them, these have every field of every kind of layer.
const PLAIN: [&str; 2] = [
    include_str!("../../../../tests/fixtures/format-1.flame.ron"),
    include_str!("../../../../tests/fixtures/families-1.flame.ron"),
];

/// One of these files, with a few extreme numbers.
pub fn altered(fixtures: &[&'static str]) -> impl Strategy<Value = Artwork> + use<> {
    let changes = prop::collection::vec((any::<Index>(), select(&EXTREMES[..])), 1..8);
    (select(fixtures.to_vec()), changes).prop_map(|(text, changes)| {
        let open = |words: &[String]| FlameFile::from_bytes(words.concat().as_bytes());
        let mut words = words(text);
        let places: Vec<usize> = (0..words.len()).filter(|&at| words[at].parse::<f32>().is_ok()).collect();
        for (place, value) in changes {
            let old = std::mem::replace(&mut words[*place.get(&places)], value.to_string());
            if open(&words).is_err() {
                words[*place.get(&places)] = old;
            }
        }
        let mut artwork = open(&words).unwrap().artworks.remove(0);
        let all =
            artwork.flames.iter_mut().flat_map(Flame::all_generators_mut).flat_map(|one| &mut one.variations);
        all.filter(|used| used.name == "half").for_each(|used| used.name = "linear".into());
        artwork
    })
}

pub fn artworks() -> impl Strategy<Value = Artwork> {
    prop_oneof![flames(), altered(&PLAIN)].prop_map(|mut artwork| {
        (artwork.composition.size, artwork.composition.quality) = (UVec2::new(24, 16), 10.0);
        artwork
    })
}
