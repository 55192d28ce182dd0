//! Files that are saved while an app runs.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, Variations};

use crate::folder::Folder;
use crate::headless::{app_watching, run_until};
use crate::pictures::{BACKENDS, draw, shapes};
use crate::world::*;

const SHIFT: &str =
    "override by: f32 = 0.1;\nfn variation(p: vec2f, weight: f32) -> vec2f {\n    return weight * p + by;\n}";

fn watching(folder: &Folder, backend: Backend) -> (App, AssetServer) {
    let app = app_watching(
        FractalFlamesPlugin::new(backend),
        backend == Backend::Gpu,
        folder.0.path().to_str().unwrap(),
        true,
    );
    let assets = app.world().resource::<AssetServer>().clone();
    (watched(app), assets)
}

/// Waits for an error that has all of these parts.
fn reported(app: &mut App, parts: &[&str]) {
    let has_all = |error: &String| parts.iter().all(|part| error.contains(part));
    run_until(app, |world| world.resource::<Seen>().errors.iter().any(has_all).then_some(()));
}

fn endless(app: &mut App, target: Handle<Image>) -> impl Bundle {
    let mut learn = Learn::from_image(target).with_steps(10_000_000);
    (learn.resolution, learn.samples) = (Some(32), Some(6000));
    app.insert_resource(FlameBudget::new(20_000));
    learn
}

#[test]
fn a_broken_flame_file_keeps_the_picture_and_names_file_line_and_cause() {
    let folder = Folder::new();
    FlameFile::new([small([given(3, 1)])]).save(folder.path("a.flame.ron")).unwrap();
    let (mut app, assets) = watching(&folder, Backend::Cpu);
    let entity = app.world_mut().spawn(CompositionRoot(assets.load("a.flame.ron"))).id();
    finish(&mut app, entity);
    let (good, text) = (pixels(app.world(), entity), String::from_utf8(folder.read("a.flame.ron")).unwrap());
    for (from, to, cause) in [("beta", "betta", "betta"), ("linear", "lineal", "did you mean `linear`")] {
        std::fs::write(folder.path("a.flame.ron"), text.replacen(from, to, 1)).unwrap();
        let line = 1 + text.lines().position(|line| line.contains(from)).unwrap();
        reported(&mut app, &[&format!("a.flame.ron: line {line}:"), cause]);
        assert_eq!(pixels(app.world(), entity), good);
    }
    let mended = small([given(4, 2), given(2, 3)]);
    FlameFile::new([mended.clone()]).save(folder.path("a.flame.ron")).unwrap();
    run_until(&mut app, |world| (pixels(world, entity) != good).then_some(()));
    assert_eq!(artwork_of(&mut app, entity), mended);
}

#[test]
fn an_edit_of_the_file_leaves_what_was_learned() {
    let (folder, mut file) = (Folder::new(), small([given(4, 1)]));
    FlameFile::new([file.clone()]).save(folder.path("a.flame.ron")).unwrap();
    let (mut app, assets) = watching(&folder, Backend::Cpu);
    let target = add(&mut app, shapes([250, 240, 200, 255]));
    let learn = endless(&mut app, target);
    let entity = app.world_mut().spawn((CompositionRoot(assets.load("a.flame.ron")), learn)).id();
    let steps = progress_when(&mut app, entity, |progress| progress.steps > 50).steps;
    app.world_mut().get_mut::<Learn>(entity).unwrap().paused = true;
    idle(&mut app);
    let mut expected = artwork_of(&mut app, entity);
    assert_ne!(expected.flames[0].generators[0].affine, file.flames[0].generators[0].affine);
    for artwork in [&mut file, &mut expected] {
        let flame = &mut artwork.flames[0];
        flame.generators[1].color.red = 0.125;
        flame.generators[2].variations.push(Variation::new("julian", 0.25).with_parameter("power", 3.0));
        flame.generators.truncate(3);
        flame.final_generator = Some(Generator::default());
    }
    FlameFile::new([file]).save(folder.path("a.flame.ron")).unwrap();
    let flame = app.world().get::<Children>(entity).unwrap()[0];
    run_until(&mut app, |world| (world.get::<Flame>(flame)?.generators.len() == 3).then_some(()));
    assert_eq!(artwork_of(&mut app, entity), expected);
    assert!(app.world().get::<LearnProgress>(entity).unwrap().steps >= steps);
}

#[test]
fn a_saved_target_is_learned_from_where_the_flames_are_even_after_the_end() {
    let folder = Folder::new();
    // Bevy reads pictures only with its renderer.
    let (mut app, assets) = watching(&folder, Backend::Gpu);
    let entity = start(&mut app, small([Flame::random(24, 1)]), |learn| {
        (learn.target, learn.steps) = (assets.load("shapes.png"), Some(100))
    });
    progress_when(&mut app, entity, |progress| progress.finished);
    let red_in_corner = |app: &mut App| {
        let artwork = artwork_of(app, entity);
        draw(app, artwork)[(6, 6)][0]
    };
    assert!(red_in_corner(&mut app) > 200);
    std::fs::write(folder.path("shapes.png"), "no picture").unwrap();
    reported(&mut app, &["shapes.png"]);
    shapes([20, 240, 200, 255]).save(folder.path("shapes.png")).unwrap();
    run_until(&mut app, |world| (world.resource::<Seen>().finished >= 2).then_some(()));
    assert!(red_in_corner(&mut app) < 100);
}

#[test]
fn a_new_variation_is_learnable_at_once_and_a_broken_edit_changes_nothing() {
    for backend in BACKENDS {
        let folder = Folder::new();
        std::fs::create_dir(folder.path("variations")).unwrap();
        let save = |name: &str, text: &str| {
            std::fs::write(folder.path(&format!("variations/{name}.variation.wgsl")), text).unwrap()
        };
        save("first", SHIFT);
        save("broken", "fn");
        let (mut app, assets) = watching(&folder, backend);
        app.world_mut().spawn(VariationFolder(assets.load_folder("variations")));
        let target = add(&mut app, shapes([250, 240, 200, 255]));
        let learn = endless(&mut app, target);
        let flames = small([given(4, 1).with_variations(["first"])]).into_bundle();
        let entity = app.world_mut().spawn((flames, Picture::new(PictureMode::Off), learn)).id();
        let steps = progress_when(&mut app, entity, |progress| progress.steps > 5).steps;
        assert!(
            matches!(errors(&app), [only] if only.contains("broken.variation.wgsl: line")),
            "{:?}",
            errors(&app)
        );

        let flame = app.world().get::<Children>(entity).unwrap()[0];
        let learns = |app: &mut App, name: &str| {
            run_until(app, |world| {
                world.get::<Flame>(flame)?.generators[0].variations[0].parameters.get(name).copied()
            })
        };
        save("second", SHIFT);
        run_until(&mut app, |world| world.resource::<Variations>().contains("second").then_some(()));
        layer(&mut app, entity).generators[0].variations = vec![Variation::new("second", 1.0)];
        assert_ne!(learns(&mut app, "by"), 0.1);
        save("second", &SHIFT.replace("p + by", "p + bye"));
        reported(&mut app, &["second.variation.wgsl: line 3:", "bye"]);
        app.world_mut().resource_mut::<Seen>().errors.clear();
        save("second", &SHIFT.replace("by", "offset"));
        assert_ne!(learns(&mut app, "offset"), 0.1);
        assert!(app.world().get::<LearnProgress>(entity).unwrap().steps > steps);
        assert!(errors(&app).iter().all(|error| error.contains("bye")), "{:?}", errors(&app));
    }
}
