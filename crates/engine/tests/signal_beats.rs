//! Signals in beats and bars, signals that are relative to resting values, and the phase of oscillators.

use bevy_math::curve::EaseFunction;
use fractal_flames_engine::signals::{Inputs, Levels};
use fractal_flames_engine::{
    Artwork, FlameFile, Morph, Motion, Signal, SignalMode, SignalSource, Variations, VideoSignals, Waveform,
};

use crate::repository;

fn fixture() -> FlameFile {
    FlameFile::load(repository().join("tests/fixtures/signal-beats-1.flame.ron")).unwrap()
}

/// The frame at 1 second of a video of 2 seconds, at 90 beats a minute: after 1.5 beats.
fn halfway(keys: [Artwork; 2]) -> Artwork {
    let (variations, motion) = (Variations::default(), Motion::ONCE.with_easing(EaseFunction::Linear));
    let mut signals = VideoSignals::new(&keys, 1.0).unwrap().with_bpm(90.0).with_bpm(0.0);
    signals.frame(&Morph::new(keys, motion, &variations).unwrap(), 1, 3, 0.0, &variations).0
}

#[track_caller]
fn assert_near<const N: usize>(values: [f32; N], expected: [f32; N]) {
    assert!(values.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3), "{values:?}, not {expected:?}");
}

#[test]
fn rhythms_follow_a_videos_tempo_and_relative_signals_follow_the_resting_values() {
    let file = fixture();
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
    let mut artwork = file.artworks[0].clone();
    // The factor's saw is then halfway.
    let SignalSource::Rhythm { phase, .. } = &mut artwork.signals[1].source else { panic!("not a rhythm") };
    *phase += 0.5;
    for (x, zoom) in [(0.0, 1.0), (-2.0, 3.0)] {
        (artwork.composition.camera.center.x, artwork.composition.camera.zoom) = (x, zoom);
        let camera = halfway([artwork.clone(), artwork.clone()]).composition.camera;
        assert_near([camera.center.x, camera.zoom, camera.angle], [x + 0.375, zoom * 1.5, 0.25]);

        // They fade with their keyframe.
        let mut still = artwork.clone();
        still.signals.clear();
        let camera = halfway([artwork.clone(), still]).composition.camera;
        assert_near([camera.center.x, camera.zoom], [x + 0.1875, zoom * 1.25]);
    }
}

#[test]
fn zooming_an_artwork_scales_an_offset_but_not_a_factor() {
    let mut artwork = fixture().artworks.remove(0);
    let signal = |mode| Signal::new(SignalSource::BEAT).with_mode(mode).with_target("camera.center.x");
    artwork.signals = vec![signal(SignalMode::Offset), signal(SignalMode::Factor)];
    artwork.zoom(3.0);
    assert_near([artwork.signals[0].high, artwork.signals[1].high], [3.0, 1.0]);
}

#[test]
fn the_signals_for_music_do_not_depend_on_the_resting_values() {
    let mut artwork = fixture().artworks.remove(0);
    let before = artwork.music_signals();
    artwork.composition.camera.zoom = 5.0;
    assert!(
        before == artwork.music_signals() && before.iter().all(|signal| signal.mode != SignalMode::Absolute)
    );
}

#[test]
fn an_oscillator_keeps_its_phase_when_its_frequency_is_edited_or_the_list_is_reordered() {
    let (mut levels, inputs) = (Levels::default(), Inputs::default());
    let mut values = |frequencies: [f32; 2], now: f64| {
        let saw = |frequency| {
            Signal::new(SignalSource::Oscillator { waveform: Waveform::Saw, frequency, phase: 0.0 })
        };
        levels.advance(&frequencies.map(saw), &inputs, now, 0.1);
        [0, 1].map(|index| levels.value(index).unwrap())
    };
    assert_near(values([0.25, 2.0], 101.0), [0.25, 0.0]);
    assert_near(values([2.0, 2.0], 101.1), [0.45, 0.2]);
    assert_near(values([2.0, 0.5], 101.2), [0.65, 0.25]);
    assert_near(values([0.5, 2.0], 101.3), [0.3, 0.85]);
}
