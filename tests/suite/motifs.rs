//! Layers made of a motif and its copies, in a Bevy world.

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, MotifCopy, Recipe, Variations};
use image::{DynamicImage, RgbImage, Rgba, RgbaImage};

use crate::folder::Folder;
use crate::headless::{app_watching, run_until};
use crate::pictures::{BACKENDS, app, draw, psnr, shapes};
use crate::world::*;

/// It has every field of a motif and of a copy, and must open in every later release.
const FIXTURE: &str = include_str!("../fixtures/motif-1.flame.ron");
const NIGHT: [u8; 4] = [0, 0, 0, 255];

fn fixture() -> Artwork {
    FlameFile::from_bytes(FIXTURE.as_bytes()).unwrap().artworks.remove(0)
}

fn silk(copies: usize) -> Artwork {
    small([Flame::motif("silk").unwrap().with_copies(copies)])
}

fn rgb(picture: RgbaImage) -> RgbImage {
    DynamicImage::from(picture).into_rgb8()
}

fn brightness(picture: &RgbImage) -> f32 {
    picture.iter().map(|&channel| f32::from(channel)).sum::<f32>() / picture.len() as f32
}

#[test]
fn the_built_in_motifs_each_draw_a_picture_unlike_the_others() {
    let names: Vec<&str> = Flame::motif_names().collect();
    assert!(names.len() >= 12 && ["silk", "spiral", "curl"].iter().all(|name| names.contains(name)));
    let (mut app, mut pictures) = (app(Backend::Cpu), Vec::new());
    for name in names {
        let flame = Flame::motif(name).unwrap();
        assert_eq!(flame.name, name);
        let picture = draw(&mut app, small([flame]));
        assert!((10.0..128.0).contains(&brightness(&picture)), "{name}: {}", brightness(&picture));
        assert!(pictures.iter().all(|other| psnr(&picture, other, 48) < 20.0), "{name}");
        pictures.push(picture);
    }
}

#[test]
fn copies_learn_on_both_back_ends_and_the_motif_stays_as_it_is() {
    for backend in BACKENDS {
        let mut app = app(backend);
        let target = add(&mut app, shapes(NIGHT));
        // A look that the user has chosen is kept, so all that changes is by the gradient.
        let mut start = silk(24);
        start.flames[0].motif.own_colors = 0.0;
        let mut fit = |steps: u32| {
            let artwork = learned(&mut app, start.clone(), |learn| {
                (learn.target, learn.steps, learn.samples) = (target.clone(), Some(steps), Some(20_000));
            });
            (psnr(&draw(&mut app, artwork.clone()), &rgb(shapes(NIGHT)), 24), artwork)
        };
        let ((first, _), (last, artwork)) = (fit(1), fit(120));
        assert!(last > first + 3.0, "{backend:?}: from {first} to {last} dB");
        assert_eq!(artwork.flames[0].motif.own_colors, 0.0);
        let (flame, original) = (&artwork.flames[0], Flame::motif("silk").unwrap());
        assert_eq!(
            (&flame.generators, &flame.palette, flame.copies.len()),
            (&original.generators, &original.palette, 24)
        );
    }
}

#[test]
fn a_motif_that_is_learned_moves_a_little() {
    let mut artwork = silk(12);
    artwork.flames[0].motif.is_learned = true;
    let after = learned(&mut app(Backend::Cpu), artwork.clone(), |learn| learn.steps = Some(60));
    let pairs = artwork.flames[0].generators.iter().zip(&after.flames[0].generators);
    let moved =
        pairs.map(|(old, new)| old.affine.translation.distance(new.affine.translation)).fold(0.0, f32::max);
    assert!(moved > 0.0 && moved < 0.05, "{moved}");
}

#[test]
fn small_copies_go_to_details_and_all_stay_near_their_size_and_round() {
    // A plain gradient, with a patch of stripes at the right.
    let picture = RgbaImage::from_fn(128, 128, |x, y| {
        let is_stripe = (84..116).contains(&x) && (48..80).contains(&y) && x / 4 % 2 == 0;
        if is_stripe { Rgba([20, 20, 20, 255]) } else { Rgba([90 + x as u8, 200 - y as u8, 160, 255]) }
    });
    let mut app = app(Backend::Cpu);
    let target = add(&mut app, picture);
    let artwork = learned(&mut app, silk(80), |learn| (learn.target, learn.steps) = (target, Some(30)));
    let copies = &artwork.flames[0].copies;
    let scales = |is_at_stripes: bool| {
        let there = copies
            .iter()
            .filter(|copy| (copy.position.distance(Vec2::new(0.56, 0.0)) < 0.4) == is_at_stripes);
        let mut scales: Vec<f32> = there.map(|copy| copy.scale).collect();
        scales.sort_by(f32::total_cmp);
        scales[scales.len() / 2]
    };
    assert!(scales(false) > 3.0 * scales(true), "{} and {}", scales(false), scales(true));
    assert!(
        copies.iter().all(
            |copy| (0.67..1.35).contains(&(copy.scale / copy.base_scale)) && copy.stretch.length() < 0.47
        )
    );
    assert!(artwork.composition.background.to_vec3().max_element() < 0.25);
}

#[test]
fn locks_hold_one_number_of_a_copy_or_all_copies() {
    let (mut app, mut artwork) = (app(Backend::Cpu), fixture());
    let before = artwork.flames[0].copies.clone();
    assert_eq!(learned(&mut app, artwork.clone(), |learn| learn.steps = Some(10)).flames[0].copies, before);
    artwork.flames[0].locks.set("copies", false);
    let after = learned(&mut app, artwork, |learn| learn.steps = Some(10)).flames.remove(0).copies;
    assert_eq!(after[0].rotation, before[0].rotation);
    assert!(after[0].position != before[0].position && after[1].rotation != before[1].rotation);
}

#[test]
fn copies_chase_a_target_that_changes() {
    let mut app = app(Backend::Cpu);
    let target = add(&mut app, shapes(NIGHT));
    let entity =
        start(&mut app, silk(24), |learn| (learn.target, learn.recipe) = (target.clone(), Recipe::Chase));
    let steps = progress_when(&mut app, entity, |progress| progress.steps > 100).steps;
    let swapped = image::imageops::flip_horizontal(&shapes(NIGHT));
    let image = Image::from_dynamic(swapped.clone().into(), true, bevy::asset::RenderAssetUsages::MAIN_WORLD);
    app.world_mut().resource_mut::<Assets<Image>>().insert(&target, image).unwrap();
    progress_when(&mut app, entity, |progress| progress.steps > steps + 1200);
    let artwork = artwork_of(&mut app, entity);
    let picture = draw(&mut app, artwork);
    let [old, new] = [shapes(NIGHT), swapped].map(|target| psnr(&picture, &rgb(target), 24));
    assert!(new > old + 4.0, "{new} against {old} dB");
}

#[test]
fn a_copy_is_driven_by_its_path_and_follows_its_saved_file() {
    let folder = Folder::new();
    std::fs::write(folder.path("a.flame.ron"), FIXTURE).unwrap();
    let mut app =
        app_watching(FractalFlamesPlugin::new(Backend::Cpu), false, folder.0.path().to_str().unwrap(), true);
    let root = CompositionRoot(app.world().resource::<AssetServer>().load("a.flame.ron"));
    let entity = app.world_mut().spawn(root).id();
    finish(&mut app, entity);
    let before = pixels(app.world(), entity);
    *Parameter::<Flame>::new("copies[1].position.y").unwrap().of(&mut layer(&mut app, entity)).unwrap() =
        0.25;
    run_until(&mut app, |world| (pixels(world, entity) != before).then_some(()));
    let third = "(position: (0.5, 0.0), scale: 0.25, base_scale: 0.25),";
    std::fs::write(folder.path("a.flame.ron"), FIXTURE.replace(third, &format!("{third} (rotation: 45.0),")))
        .unwrap();
    let flame = app.world().get::<Children>(entity).unwrap()[0];
    let copies = run_until(&mut app, |world| {
        Some(world.get::<Flame>(flame)?.copies.clone()).filter(|all| all.len() == 3)
    });
    assert_eq!(copies[2].rotation, 45.0);
}

#[test]
fn in_a_morph_copies_fly_to_their_nearest_partners_and_the_picture_keeps_its_light() {
    let with = |name: &str, places: &[(f32, f32)]| {
        let mut flame = Flame::motif(name).unwrap().with_copies(1);
        flame.copies = places.iter().map(|&place| MotifCopy::new(place.into(), 0.3)).collect();
        small([flame])
    };
    let (from, places) =
        (with("spiral", &[(-0.5, -0.2), (0.5, -0.2)]), [(0.5, 0.4), (-0.5, 0.4), (0.0, 0.6)]);
    let halfway = |to: &Artwork| {
        Morph::new([from.clone(), to.clone()], Motion::ONCE, &Variations::default())
            .unwrap()
            .blend(&[1.0, 1.0])
    };
    let middle = halfway(&with("spiral", &places));
    let positions = middle.flames[0].copies.iter().map(|copy| copy.position);
    let expected = [(-0.5, 0.1), (0.5, 0.1), (0.0, 0.6)].map(Vec2::from);
    assert!(
        positions.clone().count() == 3
            && positions.zip(expected).all(|(found, right)| found.distance(right) < 1e-5)
    );
    let mut app = app(Backend::Cpu);
    for to in [with("spiral", &places), with("curl", &places)] {
        let [first, middle, last] =
            [from.clone(), halfway(&to), to].map(|artwork| brightness(&draw(&mut app, artwork)));
        assert!(
            middle > 0.85 * first.min(last) && middle < 1.3 * first.max(last),
            "{first}, {middle}, {last}"
        );
    }
}

#[test]
fn a_motif_that_cannot_be_seen_is_refused_by_name_before_learning() {
    let point = Generator::new(Affine2::from_scale_angle_translation(Vec2::splat(0.5), 0.3, Vec2::X));
    let nan = Generator::new(Affine2::ZERO).with_variations([Variation::new("mobius", 1.0)]);
    for (generator, cause) in
        [(point.clone().with_weight(0.0), "draws nothing"), (point, "is a single point"), (nan, "NaN")]
    {
        let (mut app, mut flame) = (watched(app(Backend::Cpu)), Flame::new([generator]));
        flame.name = "dud".into();
        let entity = start(&mut app, small([flame.into_motif()]), |_| {});
        run_until(&mut app, |world| world.resource::<Seen>().errors.first().cloned());
        assert!(
            matches!(errors(&app), [only] if only.contains("`dud`") && only.contains(cause)),
            "{:?}",
            errors(&app)
        );
        assert_eq!(app.world().get::<LearnProgress>(entity).unwrap().steps, 0);
    }
}
