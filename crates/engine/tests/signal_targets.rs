//! What signals do to an artwork's numbers, to morphs and to files.

use bevy_color::Srgba;
use bevy_math::curve::{Curve, EaseFunction};
use bevy_math::{Affine2, UVec2, Vec2, Vec4, vec2, vec4};
use fractal_flames_engine::signals::{Drive, Inputs, Levels, apply};
use fractal_flames_engine::{
    Artwork, Flame, FlameFile, Generator, Morph, Motion, Palette, Signal, SignalMode, SignalSource,
    Variations, Waveform,
};

use crate::repository;
use crate::shared::artworks::{disc, small};
use crate::shared::signals::fader;

fn fixture(name: &str) -> FlameFile {
    FlameFile::load(repository().join(format!("tests/fixtures/{name}-1.flame.ron"))).unwrap()
}

/// The artwork with numbers set, each of which must be there.
fn driven(mut artwork: Artwork, values: &[(&str, f32)]) -> Artwork {
    let drives: Vec<Drive> = values
        .iter()
        .map(|&(path, value)| Drive {
            path: path.into(),
            value: Some(value),
            share: 1.0,
            mode: SignalMode::Absolute,
        })
        .collect();
    assert_eq!(apply(&mut artwork, &drives, &Variations::default()), [""; 0]);
    artwork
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
            .chain(&fixture("signal-nodes").artworks[0].signals[2..])
            .chain(&fixture("signal-beats").artworks[0].signals[..1])
            .chain(&fixture("set").set.unwrap().signals[..1])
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
fn in_a_morph_a_signal_follows_its_generator_and_fades_with_its_keyframe() {
    let corner =
        |x: f32| Generator::new(Affine2::from_scale_angle_translation(Vec2::splat(0.4), 0.0, vec2(x, 0.0)));
    let [plain, mut moving] =
        [[-0.5, 0.5], [0.5, -0.5]].map(|places| small([Flame::new(places.map(corner))]));
    moving.signals = vec![fader("flames[0].generators[0].angle").with_range(0.0, 40.0), fader("nothing")];
    let motion = Motion::ONCE.with_easing(EaseFunction::Linear);
    let morph = Morph::new([plain, moving], motion, &Variations::default()).unwrap();
    let blend = morph.sample_clamped(0.25);
    assert_eq!(blend.flames[0].generators[1].affine.translation.x, 0.5);
    assert_eq!(blend.signals, [fader("flames[0].generators[1].angle").with_range(0.0, 10.0)]);
    assert!(
        matches!(morph.warnings(), [warning] if warning.contains("keyframe 1") && warning.contains("`nothing`"))
    );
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

#[test]
fn a_signal_on_each_copy_sets_them_all_and_fades_with_its_keyframe() {
    let mut plain = small([Flame::random(3, 1).with_copies(4)]);
    plain.flames[0]
        .copies
        .iter_mut()
        .zip([0.0, 20.0, 40.0, 60.0])
        .for_each(|(copy, angle)| copy.rotation = angle);
    let rotations =
        |artwork: &Artwork| artwork.flames[0].copies.iter().map(|copy| copy.rotation).collect::<Vec<_>>();
    let each = "flames[*].copies[*].rotation";
    // The second signal adds its distance from the resting 20.
    let moved = driven(plain.clone(), &[(each, 100.0), ("flames[0].copies[1].rotation", 25.0)]);
    assert_eq!(rotations(&moved), [100.0, 105.0, 100.0, 100.0]);

    let mut moving = plain.clone();
    moving.signals = vec![Signal::new(SignalSource::osc("/fader")).with_range(0.0, 100.0).with_target(each)];
    let motion = Motion::ONCE.with_easing(EaseFunction::Linear);
    let mut blend = Morph::new([plain, moving], motion, &Variations::default()).unwrap().sample_clamped(0.25);
    let (mut inputs, mut levels) = (Inputs::default(), Levels::default());
    inputs.hear_osc("/fader", Some(1.0));
    levels.advance(&blend.signals, &inputs, 0.0, 0.1);
    let drives = levels.drives();
    assert_eq!(apply(&mut blend, &drives, &Variations::default()), [""; 0]);
    assert_eq!(rotations(&blend), [25.0, 40.0, 55.0, 70.0]);
}
