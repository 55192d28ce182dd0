//! What signals do to pictures, to learning and to entities.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, SignalFeed};
use image::RgbImage;

use crate::folder::Folder;
use crate::headless::{app_watching, run_until};
use crate::pictures::{app, draw, psnr};
use crate::shared::artworks::disc;
use crate::shared::signals::fader;
use crate::world::*;

fn set_fader(app: &mut App, level: f32) {
    app.world().resource::<SignalFeed>().osc("/fader", level);
}

/// Waits until a live picture has finished, and looks like another.
fn becomes(app: &mut App, entity: Entity, expected: &RgbImage) {
    run_until(app, |world| {
        let is_finished = world.get::<Picture>(entity)?.progress() >= 1.0;
        (is_finished && psnr(&pixels(world, entity), expected, 16) > 38.0).then_some(())
    });
}

#[test]
fn signals_move_live_pictures_and_views_but_neither_the_components_nor_an_export() {
    let (mut app, mut artwork) = (watched(app(Backend::Cpu)), disc(Srgba::BLUE));
    let [blue, magenta] = [Srgba::BLUE, Srgba::rgb(1.0, 0.0, 1.0)].map(|color| draw(&mut app, disc(color)));
    artwork.signals = vec![fader("flames[0].generators[0].color.red"), fader("flames[3].nothing")];
    let entity = app.world_mut().spawn(artwork.clone().into_bundle()).id();
    let view = app.world_mut().spawn(View::of(entity, Rect::new(0.0, 0.0, 1.0, 1.0))).id();
    becomes(&mut app, entity, &blue);
    set_fader(&mut app, 1.0);
    becomes(&mut app, entity, &magenta);
    becomes(&mut app, view, &magenta);
    assert_eq!(artwork_of(&mut app, entity), artwork);
    assert_eq!(draw(&mut app, artwork.clone()), blue);
    app.world_mut().entity_mut(entity).remove::<Signals>();
    becomes(&mut app, entity, &blue);
    assert_eq!(errors(&app), [""; 0]);

    let own = app.world_mut().spawn((artwork.into_bundle(), Signals::new([fader("camera.zoom")]))).id();
    assert_eq!(artwork_of(&mut app, own).signals, [fader("camera.zoom")]);
}

#[test]
fn learning_neither_sees_nor_loses_signals() {
    let (mut app, plain) = (app(Backend::Cpu), small([given(4, 1)]));
    let mut moving = plain.clone();
    moving.signals.push(fader("flames[0].generators[0].weight").with_range(0.0, 50.0));
    set_fader(&mut app, 1.0);
    let [plain, learned] =
        [plain, moving.clone()].map(|start| learned(&mut app, start, |learn| learn.steps = Some(10)));
    assert_eq!((learned.flames, learned.signals), (plain.flames, moving.signals));
}

#[test]
fn a_files_signals_come_and_go_as_it_is_saved_and_a_file_with_none_leaves_the_apps() {
    let folder = Folder::new();
    let save = |signals: &[Signal]| {
        let mut artwork = disc(Srgba::RED);
        artwork.signals = signals.to_vec();
        FlameFile::new([artwork]).save(folder.path("a.flame.ron")).unwrap();
    };
    save(&[]);
    let mut app =
        app_watching(FractalFlamesPlugin::new(Backend::Cpu), false, folder.0.path().to_str().unwrap(), true);
    let root = CompositionRoot(app.world().resource::<AssetServer>().load("a.flame.ron"));
    let entity = app.world_mut().spawn((root, Signals::new([fader("camera.angle")]))).id();
    finish(&mut app, entity);
    assert_eq!(artwork_of(&mut app, entity).signals, [fader("camera.angle")]);
    for signals in [vec![fader("camera.zoom")], vec![]] {
        save(&signals);
        run_until(&mut app, |world| (world.get::<Signals>(entity)?.list == signals).then_some(()));
    }
    assert_eq!(*app.world().resource::<SignalInputs>(), SignalInputs::default());
}

#[test]
fn a_signal_steers_keyframes_whose_own_signals_play_too() {
    let mut app = watched(app(Backend::Cpu));
    let [red, cyan] = [Srgba::RED, Srgba::rgb(0.0, 1.0, 1.0)].map(|color| draw(&mut app, disc(color)));
    let mut last = disc(Srgba::BLUE);
    last.signals.push(fader("flames[0].generators[0].color.green"));
    let keys = [disc(Srgba::RED), last].map(|key| app.world_mut().resource_mut::<Assets<Artwork>>().add(key));
    let morph = (Keyframes::new(keys, Motion::ONCE, 1.0), Signals::new([fader(Signal::MORPH)]));
    let entity = app.world_mut().spawn((Composition::new(UVec2::splat(64)), morph)).id();
    becomes(&mut app, entity, &red);
    set_fader(&mut app, 1.0);
    becomes(&mut app, entity, &cyan);
    assert_eq!(app.world().get::<Keyframes>(entity).unwrap().position, 0.0);
    assert_eq!(artwork_of(&mut app, entity).signals, [fader(Signal::MORPH)]);
}
