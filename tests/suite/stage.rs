//! Compositions in a running app: the budget, motion, views, entities that come and go, and NaN.

use std::time::Duration;

use bevy::ecs::schedule::{LogLevel, ScheduleBuildSettings, ScheduleLabel};
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{Flam3Tone, Shutter, Tone};
use image::RgbImage;

use crate::headless::run_until;
use crate::pictures::{BACKENDS, app, draw, psnr};
use crate::world::*;

#[test]
fn no_two_of_our_systems_are_ambiguous() {
    let mut app = app(Backend::Cpu);
    for label in [PostUpdate.intern(), Last.intern()] {
        app.world_mut().schedule_scope(label, |world, schedule| {
            schedule.set_build_settings(ScheduleBuildSettings {
                ambiguity_detection: LogLevel::Error,
                ..default()
            });
            schedule.initialize(world).unwrap();
            assert!(schedule.systems_len() > 0);
        });
    }
}

/// The mean frame time that the budget settles on, where a frame takes `host` seconds and so much
/// more for each million samples.
fn settled(host: f32, million_samples: f32) -> (f32, u64) {
    let mut app = app(Backend::Cpu);
    // It waits for its target for ever, so there is always a learner to share the budget with.
    let target = app.world().resource::<Assets<Image>>().reserve_handle();
    app.init_resource::<Time<Real>>()
        .world_mut()
        .spawn((Learn::from_image(target), Picture::new(PictureMode::Off)));
    let mut frame = || {
        let seconds = host + million_samples * 1e-6 * app.world().resource::<FlameBudget>().in_use() as f32;
        app.world_mut().resource_mut::<Time<Real>>().update_with_duration(Duration::from_secs_f32(seconds));
        app.update();
        seconds
    };
    let times: Vec<f32> = (0..400).map(|_| frame()).collect();
    (times[200..].iter().sum::<f32>() / 200.0, app.world().resource::<FlameBudget>().in_use())
}

#[test]
fn the_budget_rises_and_falls_to_keep_frames_short_but_does_not_starve_an_app_that_is_slow_itself() {
    for million_samples in [0.0002, 0.001, 0.02] {
        let (seconds, _) = settled(0.005, million_samples);
        assert!((0.015..0.021).contains(&seconds), "{million_samples}: {seconds}");
    }
    for million_samples in [0.001, 0.1] {
        assert!(
            (0.12..0.2).contains(&settled(0.1, million_samples).0),
            "{:?}",
            settled(0.1, million_samples)
        );
    }
}

#[test]
fn a_hidden_picture_is_not_drawn_and_a_finished_one_is_left_alone() {
    let mut app = app(Backend::Cpu);
    let entity = app.world_mut().spawn((small([given(5, 1)]).into_bundle(), Visibility::Hidden)).id();
    let image_changes = |app: &mut App| {
        let mut cursor = app.world().resource::<Messages<AssetEvent<Image>>>().get_cursor_current();
        let (mut frames, mut changes) = (0..60, 0);
        run_until(app, |world| {
            changes += cursor.read(world.resource()).count();
            frames.next().is_none().then_some(changes)
        })
    };
    app.update();
    layer(&mut app, entity).beta = 3.0;
    assert_eq!((image_changes(&mut app), app.world().get::<Picture>(entity).unwrap().progress()), (0, 0.0));
    app.world_mut().spawn((Shows(entity), Visibility::Visible));
    finish(&mut app, entity);
    let expected = artwork_of(&mut app, entity);
    assert!(psnr(&pixels(app.world(), entity), &draw(&mut app, expected), 32) > 40.0);
    idle(&mut app);
    // Marked as changed in every frame, as by an animation that rests.
    app.add_systems(Update, |mut flames: Query<&mut Flame>| {
        flames.iter_mut().for_each(|mut flame| flame.set_changed())
    });
    assert_eq!(image_changes(&mut app), 0);
}

#[test]
fn a_moving_picture_keeps_its_grain_and_nothing_of_earlier_frames() {
    let mut app = app(Backend::Cpu);
    let sampled = Picture::default().with_method(bevy_fractal_flames::DrawMethod::Sample);
    let mut moved = given(5, 1);
    moved.final_affine.translation.y = 0.5;
    let moved = draw(&mut app, small([moved]));
    app.insert_resource(FlameBudget::new(5_000_000));
    let entity = app.world_mut().spawn((small([given(5, 1)]).into_bundle(), sampled)).id();
    finish(&mut app, entity);
    let updates = |world: &World| world.get::<Picture>(entity).unwrap().updates();
    let mut frames = Vec::new();
    for time in 0..12 {
        let before = updates(app.world());
        app.insert_resource(FlameBudget::new([1_000_000, 5_000_000, 2_000_000][time % 3]));
        layer(&mut app, entity).final_affine.translation = Vec2::new(2e-5 * (time % 7) as f32, 0.5);
        app.update();
        // A picture that rests is refined. With no budget it is not, however long its first look takes to arrive.
        app.insert_resource(FlameBudget::new(0));
        run_until(&mut app, |world| (updates(world) > before).then_some(()));
        frames.push(pixels(app.world(), entity));
    }
    for pair in frames.windows(2) {
        let (step, grain) = (psnr(&pair[0], &pair[1], 96), psnr(&pair[0], &moved, 96));
        assert!(pair[0] != pair[1], "the picture stood still");
        assert!(step > grain + 10.0 && psnr(&pair[0], &moved, 24) > 35.0, "{step}, {grain}");
    }
}

#[test]
fn views_side_by_side_are_the_whole_picture_in_every_tone() {
    for backend in BACKENDS {
        let mut app = app(backend);
        let mut flam3 = Flam3Tone::default();
        flam3.brightness = 1.0;
        for tone in [Tone::default(), Tone::Peak, Tone::Flam3(flam3)] {
            let mut flame = given(5, 1);
            flame.tone = tone.clone();
            let artwork = Artwork::new(Composition::new(UVec2::new(150, 100)).with_quality(30.0), [flame]);
            let whole = draw(&mut app, artwork.clone().resized(UVec2::new(300, 200)));
            let source = app.world_mut().spawn((artwork.into_bundle(), Picture::new(PictureMode::Off))).id();
            let mut wall = RgbImage::new(300, 200);
            for (column, row) in [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1)] {
                let corner = Vec2::new(column as f32 / 3.0, row as f32 / 2.0);
                let view = View::of(source, Rect::from_corners(corner, corner + 1.0 / Vec2::new(3.0, 2.0)));
                let screen = app
                    .world_mut()
                    .spawn((view.with_size(UVec2::splat(100)), Picture::new(PictureMode::Export)))
                    .id();
                finish(&mut app, screen);
                image::imageops::replace(&mut wall, &pixels(app.world(), screen), 100 * column, 100 * row);
            }
            assert!(psnr(&wall, &whole, 150) > 42.0, "{backend:?}, {tone:?}: {}", psnr(&wall, &whole, 150));
        }
    }
}

#[test]
fn a_shutter_spreads_the_samples_over_its_moments() {
    let dot = |x: f32| {
        let mut generator =
            Generator::new(bevy::math::Affine2::ZERO).with_variations([Variation::new("blur", 0.15)]);
        generator.post.translation.x = x;
        let mut flame = Flame::new([generator]);
        if let Tone::Density(tone) = &mut flame.tone {
            tone.exposure = 0.05;
        }
        flame
    };
    let mut all = dot(0.0);
    all.generators.extend([dot(-0.5), dot(0.5)].map(|mut flame| flame.generators.remove(0)));
    for backend in BACKENDS {
        let mut app = app(backend);
        let shutter = Shutter::new([small([dot(-0.5)]), small([dot(0.5)]), small([all.clone()])]);
        let entity = app
            .world_mut()
            .spawn((small([dot(0.0)]).into_bundle(), Picture::new(PictureMode::Export), shutter))
            .id();
        finish(&mut app, entity);
        assert!(psnr(&pixels(app.world(), entity), &draw(&mut app, small([all.clone()])), 96) > 45.0);
    }
}

#[test]
fn flames_can_be_moved_resized_and_despawned_while_they_are_drawn_and_learn() {
    for backend in BACKENDS {
        let mut app = watched(app(backend));
        let [a, b] = [1, 2].map(|seed| app.world_mut().spawn(small([given(4, seed)]).into_bundle()).id());
        let learner = start(&mut app, small([given(4, 3)]), |learn| learn.steps = Some(100_000));
        progress_when(&mut app, learner, |progress| progress.steps > 0);
        let wanderer = app.world_mut().spawn(given(6, 4)).id();
        for frame in 0..30 {
            let world = app.world_mut();
            world.entity_mut(wanderer).insert(ChildOf([a, learner, b][frame % 3]));
            world.get_mut::<Composition>([a, b][frame % 2]).unwrap().size = UVec2::new(40 + frame as u32, 64);
            let brief = world.spawn(small([given(4, 5)]).into_bundle()).id();
            app.update();
            app.world_mut().despawn(brief);
        }
        app.world_mut().despawn(learner);
        for (entity, layers) in [(a, 1), (b, 2)] {
            finish(&mut app, entity);
            let artwork = artwork_of(&mut app, entity);
            let image = app
                .world()
                .resource::<Assets<Image>>()
                .get(app.world().get::<Picture>(entity).unwrap().image());
            assert_eq!((artwork.flames.len(), image.unwrap().size()), (layers, artwork.composition.size));
            if backend == Backend::Cpu {
                assert!(psnr(&pixels(app.world(), entity), &draw(&mut app, artwork), 17) > 40.0);
            }
        }
        assert_eq!(errors(&app), [""; 0]);
    }
}

#[test]
fn the_device_gets_its_memory_back() {
    let mut app = app(Backend::Gpu);
    let allocated = |app: &mut App| {
        idle(app);
        app.world()
            .resource::<RenderDevice>()
            .wgpu_device()
            .generate_allocator_report()
            .unwrap()
            .total_allocated_bytes
    };
    let before = allocated(&mut app);
    let large = Artwork::new(Composition::new(UVec2::splat(1024)).with_quality(1.0), [given(4, 1)]);
    let entities =
        [app.world_mut().spawn(large.into_bundle()).id(), start(&mut app, small([given(4, 3)]), |_| {})];
    finish(&mut app, entities[0]);
    progress_when(&mut app, entities[1], |progress| progress.steps > 0);
    app.world_mut().get_mut::<Learn>(entities[1]).unwrap().paused = true;
    // A finished picture keeps its texture of 4 MB, and none of its 100 MB of buffers.
    assert!((4 << 20..8 << 20).contains(&(allocated(&mut app) - before)));
    entities.into_iter().for_each(|entity| assert!(app.world_mut().despawn(entity)));
    assert!(allocated(&mut app) <= before + (16 << 10));
}

#[test]
fn nan_is_reported_once_and_ignored_while_all_else_goes_on() {
    let mut app = watched(app(Backend::Cpu));
    let entity = start(&mut app, small([given(5, 3).with_variations(["linear", "julian"])]), |learn| {
        learn.steps = Some(200)
    });
    app.update();
    app.add_systems(Update, |mut flame: Single<&mut Flame>, mut composition: Single<&mut Composition>| {
        flame.generators[2].affine.translation.y = f32::NAN;
        flame.generators[3].variations[1].parameters.insert("dist".into(), f32::NAN);
        composition.quality = f32::INFINITY;
    });
    app.world_mut().entity_mut(entity).insert(Picture::default());
    progress_when(&mut app, entity, |progress| progress.finished);
    finish(&mut app, entity);
    artwork_of(&mut app, entity).validate().unwrap();
    let errors = errors(&app);
    assert_eq!(errors.len(), 2, "{errors:?}");
    assert!(
        errors[0].contains("`quality`") && errors[1].contains("`generators[2].affine.translation.y`"),
        "{errors:?}"
    );
}

#[test]
fn an_animation_clip_drives_numbers_by_their_paths() {
    use bevy::animation::{AnimatedBy, AnimationTargetId};
    let mut app = crate::pictures::app(Backend::Gpu);
    let (target, mut clip) = (AnimationTargetId::from_name(&Name::new("flame")), AnimationClip::default());
    for (path, end) in
        [("beta", 6.0), ("tone.0.exposure", 4.0), ("generators[1].variations[0].parameters.power", 8.0)]
    {
        let curve = AnimatableKeyframeCurve::new([(0.0, 2.0), (1.0, end)]).unwrap();
        clip.add_curve_to_target(target, AnimatableCurve::new(Parameter::<Flame>::new(path).unwrap(), curve));
    }
    let world = app.world_mut();
    let (graph, node) = AnimationGraph::from_clip(world.resource_mut::<Assets<AnimationClip>>().add(clip));
    let (graph, mut player) =
        (world.resource_mut::<Assets<AnimationGraph>>().add(graph), AnimationPlayer::default());
    player.play(node).seek_to(0.5).set_speed(0.0);
    let entity = world
        .spawn((given(2, 1).with_variations(["julian"]), player, AnimationGraphHandle(graph), target))
        .id();
    world.entity_mut(entity).insert(AnimatedBy(entity));
    let mut flame =
        run_until(&mut app, |world| world.get::<Flame>(entity).filter(|flame| flame.beta != 2.0).cloned());
    let Tone::Density(tone) = &flame.tone else { panic!() };
    assert_eq!(
        [flame.beta, tone.exposure, flame.generators[1].variations[0].parameters["power"]],
        [4.0, 3.0, 5.0]
    );
    flame.final_affine.translation.x = 0.25;
    for (path, value) in [("tone.exposure", 3.0), ("tone.0#0", 3.0), ("final_affine.4", 0.25)] {
        assert_eq!(Parameter::new(path).unwrap().of(&mut flame).copied(), Ok(value), "{path}");
    }
    let error = Parameter::new("tone.exposur").unwrap().of(&mut flame).unwrap_err().to_string();
    assert!(error.ends_with("did you mean `tone.exposure`?"), "{error}");
    for path in ["generators[2].weight", "name", "bet"] {
        assert!(Parameter::new(path).unwrap().of(&mut flame).unwrap_err().to_string().contains(path));
    }
}
