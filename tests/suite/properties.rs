//! What holds for drawing and learning every model, extreme numbers included.

use std::cell::{Cell, RefCell};

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, Root};
use proptest::prelude::*;

use crate::headless::run_until;
use crate::pictures::{BACKENDS, app, draw};
use crate::shared::properties::{altered, artworks, check, number};
use crate::solids::is_closed;
use crate::world::*;

const MOTIF: [&str; 1] = [include_str!("../fixtures/motif-1.flame.ron")];

#[test]
fn any_model_is_drawn_and_learns_with_finite_numbers() {
    let (tried, refused) = (Cell::new(0), Cell::new(0));
    for (backend, cases) in BACKENDS.into_iter().zip([200, 6]) {
        let app = RefCell::new(watched(app(backend)));
        check(cases, artworks(), |artwork| {
            let app = &mut *app.borrow_mut();
            app.insert_resource(Seen::default());
            let drawn = app
                .world_mut()
                .spawn((artwork.clone().into_bundle(), Picture::new(PictureMode::Export)))
                .id();
            let learner = start(app, artwork, |learn| learn.steps = Some(3));
            let (errors, loss) = run_until(app, |world| {
                let (errors, progress) =
                    (&world.resource::<Seen>().errors, world.get::<LearnProgress>(learner)?);
                let has_ended = progress.finished && world.get::<Picture>(drawn)?.progress() >= 1.0;
                (has_ended || !errors.is_empty()).then(|| (errors.clone(), progress.loss))
            });
            let learned = artwork_of(app, learner);
            [drawn, learner].into_iter().for_each(|entity| _ = app.world_mut().despawn(entity));
            learned.validate().unwrap();
            match &errors[..] {
                [] => assert!(loss.unwrap().is_finite()),
                [error] if error.contains("too large or too small") => refused.set(refused.get() + 1),
                _ => panic!("{errors:?}"),
            }
            tried.set(tried.get() + 1);
        });
    }
    assert!(10 * refused.get() < tried.get(), "{refused:?} of {tried:?} were refused");
}

#[test]
fn any_motif_is_drawn_morphed_and_exported_and_learns_or_is_refused_by_name() {
    let app = RefCell::new(watched(app(Backend::Cpu)));
    check(120, (altered(&MOTIF), altered(&MOTIF)), |(mut artwork, other)| {
        let app = &mut *app.borrow_mut();
        app.insert_resource(Seen::default());
        (artwork.composition.size, artwork.composition.quality) = (UVec2::new(24, 16), 10.0);
        artwork.flames[0].locks = default();
        let morph = Morph::new([artwork.clone(), other], Motion::ONCE, &default()).unwrap();
        morph.sample_clamped(0.4).validate().unwrap();
        if let Ok((xml, _)) = FlameFile::new([artwork.clone()]).to_flam3() {
            FlameFile::from_bytes(xml.as_bytes()).unwrap();
        }
        draw(app, artwork.clone());
        let learner = start(app, artwork, |learn| learn.steps = Some(3));
        let errors = run_until(app, |world| {
            let errors = &world.resource::<Seen>().errors;
            (world.get::<LearnProgress>(learner)?.finished || !errors.is_empty()).then(|| errors.clone())
        });
        artwork_of(app, learner).validate().unwrap();
        app.world_mut().despawn(learner);
        let is_named =
            |error: &String| error.contains("`gasket`") || error.contains("too large or too small");
        assert!(errors.iter().all(is_named), "{errors:?}");
    });
}

#[test]
fn any_shape_has_a_closed_and_finite_surface() {
    let root =
        prop::array::uniform4(number()).prop_map(|[x, y, z, exponent]| Root::new(vec3(x, y, z), exponent));
    let shapes = (prop::collection::vec(root, 0..6), prop::array::uniform4(number()), 1_u32..9);
    let app = RefCell::new(watched(app(Backend::Cpu)));
    check(150, shapes, |(roots, [constant, slice, sharpness, shift], iterations)| {
        let (app, mut shape) = (&mut *app.borrow_mut(), Shape::new(roots));
        (shape.constant, shape.slice, shape.sharpness) = (constant, slice, sharpness.abs());
        (shape.translation.x, shape.iterations) = (shift, iterations);
        if shape.validate().is_ok() {
            let entity = app.world_mut().spawn((shape, ShapeMesh::new(12))).id();
            let surface = run_until(app, |world| {
                assert_eq!(world.resource::<Seen>().errors, [""; 0]);
                world.get::<ShapeMesh>(entity)?.triangles().cloned()
            });
            app.world_mut().despawn(entity);
            assert!(is_closed(&surface) && surface.positions().iter().all(|place| place.is_finite()));
        }
    });
}
