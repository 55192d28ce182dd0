//! What signals do to pictures, morphs and files.

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, Palette, SignalFeed, Variations, Waveform};
use fractal_flames_engine::signals::{Drive, apply};
use image::RgbImage;

use crate::drums::disc;
use crate::folder::Folder;
use crate::headless::{app_watching, run_until};
use crate::pictures::{app, draw, psnr};
use crate::world::*;

fn fixture(name: &str) -> FlameFile {
    FlameFile::load(format!("tests/fixtures/{name}-1.flame.ron")).unwrap()
}

/// The artwork with numbers set, each of which must be there.
fn driven(mut artwork: Artwork, values: &[(&str, f32)]) -> Artwork {
    let drives: Vec<Drive> =
        values.iter().map(|&(path, value)| Drive { path: path.into(), value: Some(value) }).collect();
    assert_eq!(apply(&mut artwork, &drives, &Variations::default()), [""; 0]);
    artwork
}

fn fader(target: &str) -> Signal {
    Signal::new(SignalSource::osc("/fader")).with_target(target)
}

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
fn a_file_with_every_source_opens_and_is_written_back_and_flam3_export_names_the_loss() {
    let file = fixture("signals");
    let signals = &file.artworks[0].signals;
    let turn = Signal::new(SignalSource::Oscillator { waveform: Waveform::Saw, frequency: 0.5, phase: 0.25 });
    let turn = turn.with_name("turn").with_range(-180.0, 180.0).with_target("flames[0].generators[0].angle");
    assert_eq!(signals[0], turn.with_target("flames[0].generators[1].angle"));
    let knob = SignalSource::MidiController { channel: Some(2), controller: 74 };
    assert_eq!(signals[5], Signal::new(knob).with_target(Signal::MORPH));
    assert!(
        signals
            .iter()
            .map(|signal| signal.source.name())
            .eq(SignalSource::examples().iter().map(SignalSource::name))
    );
    let targets = file.artworks[0].signal_targets();
    for path in signals.iter().flat_map(|signal| &signal.targets).filter(|&path| path != Signal::MORPH) {
        assert!(targets.iter().any(|target| target.path == *path), "{path}");
    }
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
    assert!(file.to_flam3().unwrap().1.iter().any(|loss| loss.contains("signals are left out")));
    assert!(!fixture("depth").to_ron().unwrap().contains("signals"));
}

#[test]
fn every_target_sets_its_own_number_alone_and_no_value_makes_an_artwork_invalid() {
    for rest in
        ["format", "families", "depth", "motif", "tones"].into_iter().flat_map(|name| fixture(name).artworks)
    {
        let targets = rest.signal_targets();
        for target in &targets {
            let path = target.path.as_str();
            for wild in [f32::NAN, f32::INFINITY, f32::MIN, 0.0] {
                driven(rest.clone(), &[(path, wild)])
                    .validate()
                    .unwrap_or_else(|error| panic!("{path}: {error}"));
            }
            let is_derived = [".angle", ".scale", ".shift"].iter().any(|end| path.ends_with(end));
            let value = if target.value > 1.0 { 1.375 } else { 0.375 };
            let after = driven(rest.clone(), &[(path, value)]).signal_targets();
            let changes = after.iter().zip(&targets).filter(|(after, before)| after != before);
            let changes: Vec<_> = changes.map(|(after, _)| (after.path.as_str(), after.value)).collect();
            assert!(is_derived || changes == [(path, value)], "{path}: {changes:?}");
        }
    }
}

#[test]
fn paths_lead_to_the_fields_that_they_name_and_two_signals_on_one_add_up() {
    let mut rest = fixture("signals").artworks.remove(0);
    rest.flames[0].palette = Some(Palette::new([[0.0; 3], [0.2; 3], [0.4; 3], [1.0; 3]]));
    let moved = driven(
        rest,
        &[
            ("camera.center.y", 0.5),
            ("flames[0].generators[0].angle", 90.0),
            ("flames[0].generators[0].scale", 2.0),
            ("flames[0].generators[0].transitions[1]", 3.0),
            ("flames[0].generators[1].variations[0].parameters.power", 5.0),
            ("flames[0].generators[1].weight", 3.0),
            ("flames[0].generators[1].weight", 0.5),
            ("flames[0].palette.shift", 1.375),
        ],
    );
    let [first, second] = &moved.flames[0].generators[..] else { panic!() };
    assert!(first.affine.abs_diff_eq(Affine2::from_cols_array(&[0.0, 1.0, -1.0, 0.0, -0.4, 0.3]), 1e-6));
    assert_eq!((moved.composition.camera.center, &first.transitions[..]), (vec2(0.0, 0.5), &[1.0, 3.0][..]));
    assert_eq!((second.variations[0].parameters["power"], second.weight), (5.0, 1.0 + 2.0 - 0.5));
    let colors = &moved.flames[0].palette.as_ref().unwrap().colors;
    assert!(
        Vec4::from_array([0, 1, 2, 3].map(|index| colors[index][0]))
            .abs_diff_eq(vec4(0.7, 0.5, 0.1, 0.3), 1e-6)
    );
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
fn in_a_morph_a_signal_follows_its_generator_and_fades_with_its_keyframe() {
    let corner =
        |x: f32| Generator::new(Affine2::from_scale_angle_translation(Vec2::splat(0.4), 0.0, vec2(x, 0.0)));
    let [plain, mut moving] =
        [[-0.5, 0.5], [0.5, -0.5]].map(|places| small([Flame::new(places.map(corner))]));
    moving.signals = vec![fader("flames[0].generators[0].angle").with_range(0.0, 40.0), fader("nothing")];
    let motion = Motion::ONCE.with_easing(EaseFunction::Linear);
    let morph = Morph::new([plain, moving], motion, &default()).unwrap();
    let blend = morph.sample_clamped(0.25);
    assert_eq!(blend.flames[0].generators[1].affine.translation.x, 0.5);
    assert_eq!(blend.signals, [fader("flames[0].generators[1].angle").with_range(0.0, 10.0)]);
    assert!(
        matches!(morph.warnings(), [warning] if warning.contains("keyframe 1") && warning.contains("`nothing`"))
    );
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

#[test]
fn a_new_aspect_ratio_scales_a_signal_as_it_scales_its_target() {
    let mut artwork = disc(Srgba::RED);
    artwork.signals.push(fader("flames[0].tone.exposure").with_target("camera.zoom").with_range(1.0, 2.0));
    let wide = artwork.resized(UVec2::new(128, 64));
    let exposure =
        wide.signal_targets().into_iter().find(|target| target.path.ends_with("exposure")).unwrap();
    let expected = fader(&exposure.path).with_range(exposure.value, 2.0 * exposure.value);
    assert!(exposure.value < 1.0 && wide.signals == [fader("camera.zoom").with_range(1.0, 2.0), expected]);
}
