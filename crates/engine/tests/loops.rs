//! Living loops, by their numbers. The command's tests draw them.

use bevy_math::{Affine2, Vec2};
use fractal_flames_engine::{
    Artwork, Flame, FlameFile, Generator, JuliaSet, LSystem, LivingLoop, LoopMotion, Motion, Signal,
    SignalSource, SimilarCurve, Variations, VideoSignals,
};

use crate::repository;
use crate::shared::artworks::{given, small};
use crate::shared::fits::{cat, orange_spirals};
use crate::shared::morphs::morph;

const LIVING: [LoopMotion; 4] =
    [LoopMotion::Breathe, LoopMotion::Swirl, LoopMotion::Flow, LoopMotion::Shimmer];

fn asset(name: &str) -> Artwork {
    FlameFile::load(repository().join(format!("assets/{name}.flame.ron"))).unwrap().artworks.remove(0)
}

/// Barnsley's.
fn fern() -> Artwork {
    let maps = [
        (0.01, [0.0, 0.0, 0.0, 0.16, 0.0, 0.0]),
        (0.85, [0.85, -0.04, 0.04, 0.85, 0.0, 1.6]),
        (0.07, [0.2, 0.23, -0.26, 0.22, 0.0, 1.6]),
        (0.07, [-0.15, 0.26, 0.28, 0.24, 0.0, 0.44]),
    ];
    let mut flame = Flame::new(
        maps.map(|(weight, map)| Generator::new(Affine2::from_cols_array(&map)).with_weight(weight)),
    );
    flame.final_affine = Affine2::from_cols_array(&[0.18, 0.0, 0.0, -0.18, 0.0, 0.9]);
    small([flame])
}

fn of_each_kind() -> [Artwork; 7] {
    let weed = LSystem::new("F", ["F=F[+F]F[-F]F"], 25.7, 2).unwrap();
    let [curve, weed] = [Flame::from(SimilarCurve::koch()), weed.into()].map(|flame| small([flame]));
    let julia = small([JuliaSet::new(Vec2::new(-0.8, 0.15)).into()]);
    [small(cat().flames.into_iter().take(1)), orange_spirals(), fern(), asset("spiral"), curve, weed, julia]
}

fn at(still: &Artwork, living: LivingLoop, phase: f32) -> Artwork {
    let mut frame = still.clone();
    living.apply(&mut frame, phase);
    frame
}

/// The greatest difference between two numbers with one path.
fn distance(a: &Artwork, b: &Artwork) -> f32 {
    let [a, b] = [a, b].map(Artwork::signal_targets);
    assert_eq!(a.len(), b.len());
    a.iter().zip(&b).map(|(a, b)| (a.value - b.value).abs()).fold(0.0, f32::max)
}

#[test]
fn auto_tells_pictures_exact_systems_and_artists_flames_apart() {
    let bent = small([given(20, 1).with_variations(["swirl"])]);
    let mut mixed = fern();
    mixed.flames.extend(asset("welcome").flames);
    for (motion, artworks) in [
        (LoopMotion::Flow, vec![cat(), orange_spirals(), bent, asset("julia")]),
        (LoopMotion::Swirl, vec![fern(), asset("plant")]),
        (LoopMotion::Turn, vec![asset("spiral"), asset("welcome"), mixed]),
        (LoopMotion::None, vec![small([])]),
    ] {
        for (index, artwork) in artworks.iter().enumerate() {
            assert_eq!(LivingLoop::default().motion_for(artwork), motion, "{index}");
        }
    }
}

#[test]
fn each_motion_moves_each_kind_of_layer_in_its_own_way_and_closes() {
    for (kind, still) in of_each_kind().iter().enumerate() {
        let mut seen = vec![still.clone()];
        for living in LIVING.map(LivingLoop::new) {
            let [first, later, last] = [0.0, 0.3, 0.9999].map(|phase| at(still, living, phase));
            assert!(distance(&last, &first) < 0.02 * distance(&later, &first), "{kind}: {living:?}");
            assert!(!seen.contains(&later), "{kind}: {living:?}");
            seen.push(later);
        }
    }
}

#[test]
fn a_fern_keeps_its_tip() {
    // The tip is the fixed point of the largest map.
    let tip = |artwork: &Artwork| {
        let flame = &artwork.flames[0];
        let point = (0..200).fold(Vec2::ZERO, |point, _| flame.generators[1].affine.transform_point2(point));
        flame.final_affine.transform_point2(point)
    };
    for living in LIVING.map(LivingLoop::new) {
        for step in 0..8 {
            let way = tip(&at(&fern(), living, step as f32 / 8.0)).distance(tip(&fern()));
            assert!(way < 0.1, "{living:?}: {way}");
        }
    }
}

#[test]
fn a_turn_is_that_of_a_morph() {
    for (kind, still) in of_each_kind().into_iter().enumerate().skip(3) {
        let turned = at(&still, LivingLoop::new(LoopMotion::Turn), 0.25);
        let expected = morph([still], Motion::ROTATION).frame(1, 4, 0.0).0;
        let shape = |artwork: &Artwork| {
            let flame = &artwork.flames[0];
            let figure = flame.figure.iter().map(|figure| figure.placement().affine());
            flame.generators.iter().map(|generator| generator.affine).chain(figure).collect::<Vec<_>>()
        };
        for (own, expected) in shape(&turned).into_iter().zip(shape(&expected)) {
            assert!(own.abs_diff_eq(expected, 1e-3), "{kind}: {own}, not {expected}");
        }
    }
}

#[test]
fn wild_settings_leave_an_artwork_at_rest_or_valid() {
    for still in of_each_kind() {
        for living in LIVING.map(LivingLoop::new) {
            for strength in [0.0, -1.0, f32::NAN] {
                assert!(at(&still, living.with_strength(strength), 0.3) == still);
            }
            at(&still, living.with_strength(f32::INFINITY), 0.3).validate().unwrap();
            at(&still, living, f32::NAN).validate().unwrap();
        }
    }
    let phases =
        [2.0, 0.0, -1.0, f32::NAN].map(|period| LivingLoop::default().with_period(period).phase_at(4.5));
    assert_eq!(phases, [0.25, 0.0, 0.0, 0.0]);
}

#[test]
fn a_video_holds_a_whole_number_of_loops() {
    let (living, keys) = (LivingLoop::new(LoopMotion::Flow).with_period(0.45), [fern()]);
    let (morph, variations) = (morph(keys.clone(), Motion::LOOP), Variations::default());
    let mut video = VideoSignals::new(&keys, 8.0).unwrap().with_living_loop(living);
    // One second is rounded to two loops of four frames.
    let [first, third, fifth] = [1, 3, 5].map(|frame| video.frame(&morph, frame, 8, 0.0, &variations).0);
    assert!(distance(&first, &fifth) < 0.01 * distance(&first, &third));
}

#[test]
fn fitted_oscillators_and_noise_repeat_with_the_loop() {
    let mut key = small([]);
    key.signals = vec![
        Signal::new(SignalSource::sine(1.3)).with_target("background.red"),
        Signal::new(SignalSource::Noise { frequency: 2.2, seed: 5 }).with_target("background.green"),
    ];
    key.fit_signals_to_loop(2.0);
    assert_eq!(key.signals[0].source, SignalSource::sine(1.5));
    let (morph, variations) = (morph([key.clone()], Motion::LOOP), Variations::default());
    let mut video = VideoSignals::new(&[key], 20.0).unwrap();
    let green = |frame| video.frame(&morph, frame, 80, 0.0, &variations).0.composition.background.green;
    let greens: Vec<f32> = (0..80).map(green).collect();
    assert!((0..40).all(|frame| (greens[frame] - greens[frame + 40]).abs() < 1e-3), "{greens:?}");
    // A smooth step of at most 1 in ten frames has a slope of at most 0.2.
    assert!(greens.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.2), "{greens:?}");
    assert!(greens.iter().any(|green| (green - greens[0]).abs() > 0.02), "{greens:?}");
}
