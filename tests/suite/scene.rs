//! The plugin, driven through the ECS alone.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{ActiveBackend, FlameFile, Palette, Recipe};

use crate::headless::{app_with, run_until};
use crate::pictures::{BACKENDS, app, draw, psnr, shapes};
use crate::world::*;

#[test]
fn the_loss_falls_and_an_event_says_when_learning_ends() {
    for backend in BACKENDS {
        let mut app = watched(app(backend));
        assert_eq!(app.world().resource::<ActiveBackend>().kind(), backend);
        let entity = start(&mut app, small([given(8, 1), given(8, 2)]), |learn| learn.steps = Some(300));
        let first = progress_when(&mut app, entity, |progress| progress.loss.is_some());
        let last = progress_when(&mut app, entity, |progress| progress.finished);
        assert!(last.loss.unwrap() < 0.1 * first.loss.unwrap(), "{backend:?}: {first:?}, {last:?}");
        assert_eq!((last.steps, last.fraction), (300, 1.0));
        idle(&mut app);
        assert_eq!(
            (app.world().resource::<Seen>().finished, app.world().resource::<Seen>().errors.len()),
            (1, 0)
        );
    }
}

#[test]
fn frozen_groups_keep_every_bit_and_the_others_move() {
    for backend in BACKENDS {
        let (mut app, before) = (app(backend), given(5, 3));
        let mut learn = |frozen| {
            learned(&mut app, small([before.clone()]), |learn| {
                (learn.steps, learn.frozen) = (Some(10), frozen)
            })
        };
        let shape = |flame: &Flame| {
            (flame.final_affine, flame.generators.iter().map(|g| (g.affine, g.weight)).collect::<Vec<_>>())
        };
        let colors = |flame: &Flame| {
            (flame.beta, flame.tone.clone(), flame.generators.iter().map(|g| g.color).collect::<Vec<_>>())
        };
        let (recoloured, reshaped) = (learn(Groups::GEOMETRY), learn(!Groups::GEOMETRY));
        assert_eq!(shape(&recoloured.flames[0]), shape(&before));
        assert_ne!(colors(&recoloured.flames[0]), colors(&before));
        assert_eq!(
            (colors(&reshaped.flames[0]), reshaped.composition.background),
            (colors(&before), Srgba::BLACK)
        );
        assert_ne!(shape(&reshaped.flames[0]), shape(&before));
    }
}

#[test]
fn a_pause_stops_the_steps_and_an_edit_wins_over_steps_under_way() {
    for backend in BACKENDS {
        let mut app = app(backend);
        let entity = start(&mut app, small([given(5, 3)]), |learn| learn.steps = Some(1_000_000));
        progress_when(&mut app, entity, |progress| progress.steps > 5);
        let layer = app.world().get::<Children>(entity).unwrap()[0];
        let edit = Srgba::new(0.125, 0.25, 0.5, 0.75);
        app.world_mut().get_mut::<Flame>(layer).unwrap().generators[0].color = edit;
        app.world_mut().get_mut::<Learn>(entity).unwrap().paused = true;
        let (mut steps, mut quiet_frames) = (0, 0);
        run_until(&mut app, |world| {
            let now = world.get::<LearnProgress>(entity).unwrap().steps;
            quiet_frames = if std::mem::replace(&mut steps, now) == now { quiet_frames + 1 } else { 0 };
            (quiet_frames > 200).then_some(())
        });
        assert_eq!(artwork_of(&mut app, entity).flames[0].generators[0].color, edit);
        app.world_mut().get_mut::<Learn>(entity).unwrap().paused = false;
        progress_when(&mut app, entity, |progress| progress.steps > steps + 5);
        assert_ne!(artwork_of(&mut app, entity).flames[0].generators[0].color, edit);
    }
}

#[test]
fn a_frame_starts_no_more_than_its_budget() {
    let mut app = app(Backend::Cpu);
    app.insert_resource(FlameBudget::new(1000));
    let entity = start(&mut app, small([given(5, 3)]), |learn| learn.steps = Some(1000));
    idle(&mut app);
    // 41 frames of 1,000 samples are 7 steps of 6,000.
    assert!((1..=7).contains(&progress_when(&mut app, entity, |progress| progress.steps > 0).steps));
}

#[test]
fn a_mask_decides_which_part_of_the_target_counts() {
    let mut app = app(Backend::Cpu);
    let mut halves = |is_left: bool| {
        let half = |x: u32, _| image::Rgba([u8::from((x < 24) == is_left) * 255; 4]);
        let mask = add(&mut app, image::RgbaImage::from_fn(48, 8, half));
        let artwork = learned(&mut app, small([Flame::random(4, 1)]), |learn| {
            (learn.steps, learn.mask) = (Some(300), Some(mask))
        });
        let (ours, target) =
            (draw(&mut app, artwork), image::DynamicImage::from(shapes([250, 240, 200, 255])).into_rgb8());
        let crop = |picture, x| image::imageops::crop_imm(picture, x, 0, 48, 64).to_image();
        [0, 48].map(|x| psnr(&crop(&ours, x), &crop(&target, x), 16))
    };
    let (left, right) = (halves(true), halves(false));
    assert!(left[0] > right[0] + 5.0 && right[1] > left[1] + 5.0, "{left:?}, {right:?}");
}

#[test]
fn the_density_tone_is_the_same_at_any_size_and_sample_count() {
    let corner = |corner: Vec2| {
        Generator::new(bevy::math::Affine2::from_scale_angle_translation(
            Vec2::splat(0.5),
            0.0,
            0.45 * corner,
        ))
    };
    let mut triangle = Flame::new([Vec2::new(-1.0, 1.0), Vec2::ONE, Vec2::NEG_Y].map(corner));
    // Half opaque. No gain could make a finer triangle cover as much as a solid one does.
    if let bevy_fractal_flames::Tone::Density(tone) = &mut triangle.tone {
        tone.exposure = 0.1;
    }
    let mut app = app(Backend::Cpu);
    let mut at = |side, quality| {
        draw(
            &mut app,
            Artwork::new(Composition::new(UVec2::splat(side)).with_quality(quality), [triangle.clone()]),
        )
    };
    let (own, large, thorough) = (at(200, 50.0), at(1000, 20.0), at(200, 500.0));
    assert!(psnr(&own, &large, 25) > 36.0 && psnr(&own, &thorough, 25) > 45.0, "{}", psnr(&own, &large, 25));
}

#[test]
fn bad_input_is_one_event_and_the_app_goes_on_once_it_is_mended() {
    for backend in BACKENDS {
        let mut app = watched(app(backend));
        let assets = app.world().resource::<AssetServer>().clone();
        let unknown =
            app.world_mut().spawn(small([given(3, 1).with_variations(["sperical"])]).into_bundle()).id();
        app.world_mut().spawn(Composition::new(UVec2::ZERO));
        app.world_mut().spawn(Composition::new(UVec2::new(20_000, 10)));
        app.world_mut().spawn(CompositionRoot(assets.load("missing.flame.ron")));
        app.world_mut()
            .spawn((Learn::from_image(assets.load("missing.png")), Picture::new(PictureMode::Off)));
        run_until(&mut app, |world| (world.resource::<Seen>().errors.len() >= 5).then_some(()));
        idle(&mut app);
        let errors = &app.world().resource::<Seen>().errors;
        for cause in
            ["did you mean `spherical`", "width is 0", "limit of 16384", "missing.flame.ron", "missing.png"]
        {
            assert_eq!(errors.iter().filter(|error| error.contains(cause)).count(), 1, "{cause}: {errors:?}");
        }
        let layer = app.world().get::<Children>(unknown).unwrap()[0];
        *app.world_mut().get_mut::<Flame>(layer).unwrap() = given(3, 1);
        run_until(&mut app, |world| (world.get::<Picture>(unknown)?.progress() >= 1.0).then_some(()));
    }
}

#[test]
fn no_flames_or_no_generators_draw_the_background() {
    for backend in BACKENDS {
        let mut app = app(backend);
        for flames in [vec![], vec![Flame::default()]] {
            let composition = Composition::new(UVec2::new(3, 1)).with_background(Srgba::rgb_u8(10, 20, 30));
            assert_eq!(*draw(&mut app, Artwork::new(composition, flames)).as_raw(), [10, 20, 30].repeat(3));
        }
    }
}

#[test]
fn without_a_renderer_auto_is_the_cpu_and_gpu_is_an_error() {
    let with = |backend| watched(app_with(FractalFlamesPlugin::new(backend), false, "assets"));
    assert_eq!(with(Backend::Auto).world().resource::<ActiveBackend>().kind(), Backend::Cpu);
    let mut app = with(Backend::Gpu);
    app.world_mut().spawn(Composition::default());
    let error = run_until(&mut app, |world| world.resource::<Seen>().errors.first().cloned());
    assert!(error.contains("needs Bevy's renderer"), "{error}");
}

#[test]
fn the_asset_server_loads_both_formats_by_index_and_by_name() {
    let named = |(name, generators): (&str, usize)| {
        let mut flame = given(generators, 1);
        flame.name = name.into();
        small([flame])
    };
    let (folder, file) =
        (tempfile::tempdir().unwrap(), FlameFile::new([("a", 2), ("Spiral", 3), ("c", 4)].map(named)));
    let mut app = app_with(FractalFlamesPlugin::default(), false, folder.path().to_str().unwrap());
    for name in ["pack.flame.ron", "pack.flame", "pack.flam3"] {
        file.save(folder.path().join(name)).unwrap();
        for (label, generators) in [("", 2), ("#Spiral", 3), ("#2", 4)] {
            let handle = app.world().resource::<AssetServer>().load(format!("{name}{label}"));
            let entity = app.world_mut().spawn(CompositionRoot(handle)).id();
            run_until(&mut app, |world| world.get::<Children>(entity).map(drop));
            assert_eq!(artwork_of(&mut app, entity).flames[0].generators.len(), generators, "{name}{label}");
        }
    }
}

#[test]
fn a_locked_number_keeps_every_bit_while_its_neighbours_learn() {
    for backend in BACKENDS {
        let mut start = small([given(3, 1), given(3, 2)]);
        start.composition.locks.set("background", true);
        start.flames[0].locks.set("beta", true);
        start.flames[0].generators[0].locks.set("affine.4", true);
        start.flames[0].generators[1].locks.set("all", true);
        start.flames[1].locks.set("all", true);
        let end = learned(&mut app(backend), start.clone(), |learn| learn.steps = Some(20));
        let ([old, new], [before, after]) = (
            [&start, &end].map(|one| &one.flames[0]),
            [&start, &end].map(|one| one.flames[0].generators[0].affine.translation),
        );
        assert_eq!((after.x, new.beta, &new.generators[1]), (before.x, old.beta, &old.generators[1]));
        assert_eq!((&end.flames[1], end.composition.background), (&start.flames[1], Srgba::BLACK));
        assert!(after.y != before.y && new.generators[2] != old.generators[2]);
    }
}

#[test]
fn a_run_that_follows_one_that_was_ended_early_has_the_time_first_asked_for() {
    for seconds in [Some(5000.0), None] {
        let mut app = app(Backend::Cpu);
        let entity = start(&mut app, small([given(5, 3)]), |learn| learn.seconds = seconds);
        progress_when(&mut app, entity, |progress| progress.steps > 0);
        // The second call must not take the first one's 0 for what was asked.
        for _ in 0..2 {
            app.world_mut().get_mut::<Learn>(entity).unwrap().finish();
        }
        progress_when(&mut app, entity, |progress| progress.finished);
        let before = artwork_of(&mut app, entity);

        let target = add(&mut app, shapes([20, 90, 20, 255]));
        let next = app.world().get::<Learn>(entity).unwrap().followed_by(target);
        assert_eq!(next.seconds, seconds);
        app.world_mut().entity_mut(entity).insert(next.with_steps(12));
        assert_eq!(progress_when(&mut app, entity, |progress| progress.finished).steps, 12);
        assert_ne!(artwork_of(&mut app, entity).flames, before.flames);
    }
}

#[test]
fn each_builder_of_learn_sets_its_field_and_no_other() {
    let plain = || Learn::from_image(Handle::default());
    let check = |built: Learn, set: fn(&mut Learn)| {
        let mut expected = plain();
        set(&mut expected);
        assert_ne!(expected, plain());
        assert_eq!(built, expected);
    };
    check(plain().with_steps(7), |learn| learn.steps = Some(7));
    check(plain().with_seconds(2.5), |learn| learn.seconds = Some(2.5));
    check(plain().with_seed(9), |learn| learn.seed = 9);
    check(plain().with_recipe(Recipe::Paper), |learn| learn.recipe = Recipe::Paper);
    check(plain().with_resolution(48), |learn| learn.resolution = Some(48));
    check(plain().with_samples(5000), |learn| learn.samples = Some(5000));
    check(plain().with_generators(4), |learn| learn.generators = Some(4));
    check(plain().with_filigree(0.75), |learn| learn.filigree = 0.75);
    check(plain().with_mobility(0.25), |learn| learn.mobility = 0.25);
    check(plain().with_palette(Palette::new([[0.0; 3], [1.0; 3]])), |learn| {
        learn.palette = Some(Palette::new([[0.0; 3], [1.0; 3]]));
    });
    check(plain().with_paused(true), |learn| learn.paused = true);
    check(plain().with_paused(true).with_paused(false).with_seed(1), |learn| learn.seed = 1);
    check(plain().with_mask(Handle::default()), |learn| learn.mask = Some(Handle::default()));
    check(plain().with_frozen(Groups::GEOMETRY), |learn| learn.frozen = Groups::GEOMETRY);
}
