//! The pictures of morphs, and the components that play them.

use std::time::Duration;

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{Flam3Tone, Palette, Tone};

use crate::pictures::{app, draw, psnr};
use crate::shared::morphs::{morph, shift_of, shifted, similarity};
use crate::world::*;

/// Artworks that differ in all that they can.
fn unlike() -> [Artwork; 5] {
    let mut imported = given(3, 5).with_variations(["linear", "swirl"]);
    let mut tone = Flam3Tone::default();
    tone.estimator_radius = 0.0;
    imported.tone = Tone::Flam3(tone);
    imported.palette = Some(Palette::new([[1.0, 0.2, 0.0], [0.0, 0.4, 1.0], [1.0; 3]]));
    imported.generators[0].transitions = vec![0.0, 2.0];
    imported.generators[1].palette_position = 0.9;
    imported.final_generator =
        Some(Generator::new(similarity(0.8, 1.0)).with_variations([Variation::new("eyefish", 0.7)]));
    let mut mirrored = given(4, 6);
    mirrored.final_affine = Affine2::from_scale(Vec2::new(1.0, -1.0));
    mirrored.generators[0].variations.push(Variation::new("pre_sinusoidal", 1.0));
    mirrored.generators[1].variations = vec![Variation::new("julian", 0.5).with_parameter("power", -2.0)];
    mirrored.generators[2].affine *= Affine2::from_scale(Vec2::new(-1.0, 1.0));
    let mut peak = given(6, 7).with_variations(["julian"]);
    peak.tone = Tone::Peak;
    [
        small([given(8, 1), given(5, 2)]),
        small([imported]),
        small([mirrored]),
        small([peak, Flame::default(), given(2, 8)]),
        small([]),
    ]
}

#[test]
fn a_morph_is_each_keyframe_at_its_time_and_nearly_so_beside_it() {
    let (mut app, mut keys) = (app(Backend::Cpu), unlike());
    // Beside a keyframe the grain is another, so there must be little of it.
    keys.iter_mut().for_each(|key| key.composition.quality = 3000.0);
    for (motion, legs) in [(Motion::LOOP, 5.0), (Motion::ONCE.with_easing(EaseFunction::Linear), 4.0)] {
        let morph = morph(keys.clone(), motion);
        for (index, key) in keys.iter().enumerate() {
            let time = index as f32 / legs;
            assert_eq!(morph.sample_unchecked(time), *key);
            let still = draw(&mut app, key.clone());
            // Very near, as flam3's tone shows a generator's first share a hundred times as bright.
            for beside in [time - 2e-6, time + 2e-6] {
                let score = psnr(&draw(&mut app, morph.sample_unchecked(beside)), &still, 32);
                assert!(score > 50.0, "keyframe {index} at {beside}: {score}");
            }
        }
        (0..=200).for_each(|step| morph.sample_unchecked(step as f32 / 200.0).validate().unwrap());
    }
}

#[test]
fn keyframes_play_in_time_and_a_blend_follows_its_weights() {
    let mut app = watched(app(Backend::Cpu));
    app.init_resource::<Time>();
    let keys =
        [shifted(0.0), shifted(0.4)].map(|key| app.world_mut().resource_mut::<Assets<Artwork>>().add(key));
    let size = Composition::new(UVec2::splat(96));
    let motion = Motion::ONCE.with_easing(EaseFunction::Linear);
    let player = app.world_mut().spawn((size.clone(), Keyframes::new(keys.clone(), motion, 4.0))).id();
    let blend = app.world_mut().spawn((size, Blend::new(keys.into_iter().zip([1.0, 3.0])))).id();
    for expected in [0.1, 0.2, 0.3, 0.4, 0.4] {
        app.world_mut().resource_mut::<Time>().advance_by(Duration::from_secs(1));
        app.update();
        assert!((shift_of(artwork_of(&mut app, player)) - expected).abs() < 1e-5);
    }
    assert_eq!(artwork_of(&mut app, player), shifted(0.4));
    assert!((shift_of(artwork_of(&mut app, blend)) - 0.3).abs() < 1e-5);
    app.world_mut().get_mut::<Blend>(blend).unwrap().weights[1] = 0.0;
    app.update();
    assert_eq!(artwork_of(&mut app, blend), shifted(0.0));
    app.world_mut().get_mut::<Keyframes>(player).unwrap().speed = f32::NAN;
    app.world_mut().get_mut::<Blend>(blend).unwrap().weights[1] = f32::NAN;
    idle(&mut app);
    assert_eq!(errors(&app).len(), 2);
}

#[test]
fn the_next_picture_of_a_sequence_moves_the_flames_little() {
    let mut app = app(Backend::Cpu);
    let entity = start(&mut app, small([Flame::random(24, 1)]), |learn| learn.steps = Some(300));
    progress_when(&mut app, entity, |progress| progress.finished);
    let (first, learn) = (artwork_of(&mut app, entity), app.world().get::<Learn>(entity).unwrap().clone());
    let upturned = image::imageops::flip_horizontal(&crate::pictures::shapes([250, 240, 200, 255]));
    let next = learn.followed_by(add(&mut app, upturned.clone()));
    let [gentle, free] = [next.mobility, 1.0].map(|mobility| {
        let second = learned(&mut app, first.clone(), |learn| {
            *learn = next.clone();
            learn.mobility = mobility;
        });
        let pairs = first.flames[0].generators.iter().zip(&second.flames[0].generators);
        let travel: f32 = pairs.map(|(a, b)| a.affine.translation.distance(b.affine.translation)).sum();
        (travel, psnr(&draw(&mut app, second), &image::DynamicImage::from(upturned.clone()).into_rgb8(), 24))
    });
    assert!(gentle.0 < 0.6 * free.0 && gentle.1 > 20.0, "{gentle:?}, {free:?}");
}

#[test]
fn a_hidden_morph_writes_no_flames_unless_a_view_of_it_is_seen() {
    let mut app = app(Backend::Cpu);
    let keys =
        [shifted(0.0), shifted(0.4)].map(|key| app.world_mut().resource_mut::<Assets<Artwork>>().add(key));
    let size = Composition::new(UVec2::splat(96));
    let player =
        app.world_mut().spawn((size, Keyframes::new(keys, Motion::ONCE, 1.0), Visibility::Hidden)).id();
    app.update();
    app.world_mut().get_mut::<Keyframes>(player).unwrap().position = 1.0;
    app.update();
    assert_eq!(artwork_of(&mut app, player), shifted(0.0));
    app.world_mut().spawn(View::of(player, Rect::new(0.0, 0.0, 0.5, 1.0)));
    app.update();
    assert_eq!(artwork_of(&mut app, player), shifted(0.4));
}

#[test]
fn keyframes_that_take_a_month_still_move() {
    let mut app = crate::pictures::app(Backend::Cpu);
    let key = app.world_mut().resource_mut::<Assets<Artwork>>().add(Artwork::default());
    let mut keyframes = Keyframes::new([key], Motion::LOOP, 2e6);
    keyframes.position = 0.5;
    let entity = app.init_resource::<Time>().world_mut().spawn(keyframes).id();
    for _ in 0..1000 {
        app.world_mut().resource_mut::<Time>().advance_by(Duration::from_millis(20));
        app.update();
    }
    assert!((app.world().get::<Keyframes>(entity).unwrap().position - 0.50001).abs() < 2e-7);
}
