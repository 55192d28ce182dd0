//! Signals that follow other signals, and drive their numbers.

use bevy_color::Srgba;
use bevy_math::UVec2;
use bevy_math::curve::EaseFunction;
use fractal_flames_engine::signals::{Inputs, Levels, apply, warnings};
use fractal_flames_engine::{
    Artwork, Composition, FlameFile, Graph, GraphNode, Morph, Motion, Signal, SignalSource, Variations,
    VideoSignals, Waveform,
};

use crate::repository;
use crate::shared::artworks::{disc, small};

fn fixture() -> FlameFile {
    FlameFile::load(repository().join("tests/fixtures/signal-nodes-1.flame.ron")).unwrap()
}

fn named(name: &str, source: SignalSource) -> Signal {
    Signal::new(source).with_name(name)
}

fn constant(name: &str, value: f32) -> Signal {
    named(name, SignalSource::sine(0.0)).with_range(value, value)
}

fn saw(frequency: f32) -> SignalSource {
    SignalSource::Oscillator { waveform: Waveform::Saw, frequency, phase: 0.0 }
}

/// The levels after so many seconds, in steps of a millisecond.
fn played(signals: &[Signal], seconds: f64) -> Levels {
    let (mut levels, inputs) = (Levels::default(), Inputs::default());
    for step in 0..=(seconds * 1000.0).round() as u32 {
        levels.advance(signals, &inputs, f64::from(step) / 1000.0, 0.001);
    }
    levels
}

#[track_caller]
fn assert_near(value: Option<f32>, expected: f32) {
    assert!(value.is_some_and(|value| (value - expected).abs() < 0.02), "{value:?}, not {expected}");
}

fn number_at(mut artwork: Artwork, seconds: f64, path: &str) -> Option<f32> {
    let (drives, variations) = (played(&artwork.signals, seconds).drives(), Variations::default());
    assert_eq!(apply(&mut artwork, &drives, &variations), [""; 0]);
    Some(artwork.numbers(path, &variations).unwrap()[0].value)
}

#[test]
fn each_kind_gives_its_formula_in_any_order_and_is_written_back() {
    let file = fixture();
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
    assert_eq!(warnings(&file.artworks[0], &Variations::default()), [""; 0]);
    let mut signals = file.artworks[0].signals.clone();
    signals.reverse();
    // The ramp is the time, and scales the envelope. The clock is 1 in the second half of each second.
    // The curve's first piece is the cubic from 1 to 3 with the slopes 2 and 0.
    let bent = |t: f32| 1.0 + 2.0 * (t + t * t - t * t * t);
    for (t, clock, swell, held) in [
        (0.55, 1.0, 0.5, 0.5),
        (0.7, 1.0, 0.75, 0.5),
        (0.9, 1.0, 0.5, 0.5),
        (1.1, 0.0, 0.25, 0.5),
        (1.6, 1.0, 1.0, 1.5),
    ] {
        let (levels, sum) = (played(&signals, f64::from(t)), t + clock);
        let expected = [sum + held * t, held, swell * t, bent(f32::min(t, 2.0 - t)), sum * t, sum];
        for (index, value) in expected.into_iter().enumerate() {
            assert!((levels.value(index).unwrap() - value).abs() < 0.03, "signal {index} at {t}");
        }
    }
    assert_eq!(played(&signals, 0.4).value(1), None, "nothing is held before the first trigger");
}

#[test]
fn an_oscillator_whose_frequency_is_driven_sums_it_over_time() {
    let sweep = Signal::new(saw(0.25)).with_range(0.0, 4.0).with_target("signals[wave].frequency");
    // The frequency is t, so the phase is t² / 2.
    assert_near(played(&[named("wave", saw(9.0)), sweep], 1.8).value(0), 0.62);
}

#[test]
fn a_broken_expression_keeps_its_last_value_and_names_the_cause() {
    let (mut levels, inputs) = (Levels::default(), Inputs::default());
    let mut play = |text: &str| {
        // WGSL reserves the word `filter`.
        levels.advance(
            &[constant("filter", 3.0), named("mine", SignalSource::expression(text))],
            &inputs,
            2.0,
            0.1,
        );
        (levels.value(1), levels.problems().get(&1).cloned().unwrap_or_default())
    };
    assert_eq!(play("filter > 2e0 // no name"), (Some(1.0), String::new()));
    assert_eq!(play("vec2f(filter, PI).x * time()"), (Some(6.0), String::new()));
    assert_eq!(play("sqrt(-filter)"), (Some(6.0), String::new()));
    for (text, cause) in [
        ("filter *", "expected"),
        ("sine(filter)", "`sine`"),
        ("filtre", "`filtre`"),
        ("1; 2", "one expression"),
    ] {
        let (value, problem) = play(text);
        assert!(value == Some(6.0) && problem.contains("`mine`") && problem.contains(cause), "{problem}");
    }
}

#[test]
fn a_cycle_and_a_missing_name_are_reported_and_other_signals_play_on() {
    let mut artwork = small([]);
    artwork.signals = vec![
        named("hen", SignalSource::add("egg", "")).with_target("signals[egg].phase"),
        named("egg", SignalSource::sine(1.0)),
        named("lost", SignalSource::multiply("fine", "nobody")),
        constant("fine", 2.0).with_target("signals[lost].pitch"),
    ];
    assert_eq!(
        warnings(&artwork, &Variations::default()),
        [
            "signals form a cycle: `hen` follows `egg` follows `hen`",
            "the signal `fine`: `lost` has no number `pitch`, only low, high, smoothing",
            "the signal `lost`: there is no signal named `nobody`",
        ]
    );
    let levels = played(&artwork.signals, 0.0);
    assert_eq!([0, 1, 2, 3].map(|index| levels.value(index)), [None, None, None, Some(2.0)]);
}

#[test]
fn zooming_scales_targets_but_not_what_other_signals_read_nor_the_numbers_of_nodes() {
    let mut graph = Graph::default();
    graph.output = graph.add(GraphNode::new("blur"));
    let (mut artwork, exposure) = (disc(Srgba::RED).with_graph(graph), "flames[0].tone.exposure");
    artwork.signals = vec![
        constant("base", 0.1).with_target(exposure),
        Signal::new(SignalSource::add("base", "base")).with_target("nodes[blur].radius"),
    ];
    let targets = artwork.signal_targets();
    for path in ["nodes[blur].radius", "signals[base].frequency"] {
        assert!(targets.iter().any(|target| target.path == path), "{path}");
    }
    artwork.zoom(3.0);
    assert_near(number_at(artwork.clone(), 0.0, exposure), 0.9);
    assert_near(number_at(artwork, 0.0, "nodes[blur].radius"), 0.2);
}

#[test]
fn in_a_morph_each_keyframe_keeps_its_own_wires_though_the_names_are_the_same() {
    let keys = [(2.0, "camera.center.x"), (3.0, "camera.center.y")].map(|(value, path)| {
        let mut key = disc(Srgba::RED);
        key.signals = vec![
            constant("base", value).with_target("camera.angle"),
            Signal::new(SignalSource::expression("base * base")).with_target(path),
        ];
        key
    });
    let motion = Motion::ONCE.with_easing(EaseFunction::Linear);
    let blend = Morph::new(keys, motion, &Variations::default()).unwrap().frame(1, 5, 0.0).0;
    for (path, expected) in
        [("camera.center.x", 0.75 * 4.0), ("camera.center.y", 0.25 * 9.0), ("camera.angle", 2.25)]
    {
        assert_near(number_at(blend.clone(), 0.0, path), expected);
    }
}

#[test]
fn a_frame_of_a_video_is_the_same_alone_and_as_it_is_live() {
    let (keys, variations) = ([0, 1].map(|_| fixture().artworks.remove(0)), Variations::default());
    let morph = Morph::new(keys.clone(), Motion::ONCE, &variations).unwrap();
    let angles = |frames: std::ops::Range<usize>| {
        let mut signals = VideoSignals::new(&keys, 10.0).unwrap();
        Vec::from_iter(
            frames.map(|frame| signals.frame(&morph, frame, 20, 0.0, &variations).0.composition.camera.angle),
        )
    };
    assert_eq!(angles(0..13)[12], angles(12..13)[0]);
    // At 1.2 seconds the sum is 1.2, and 0.5 is still held.
    assert_near(Some(angles(12..13)[0]), 1.2 + 0.5 * 1.2);
}

#[test]
fn a_size_that_was_rounded_from_a_usual_ratio_is_enlarged_to_that_ratio() {
    for (size, long_side, expected) in [
        ([1000, 667], 3000, [3000, 2000]),
        ([341, 512], 3000, [2000, 3000]),
        ([1000, 563], 3840, [3840, 2160]),
        ([250, 188], 4000, [4000, 3000]),
        ([1000, 667], 1000, [1000, 667]),
        ([1000, 668], 3000, [3000, 2004]),
        ([150, 84], 3000, [3000, 1680]),
        ([10, 7], 3000, [3000, 2100]),
    ] {
        assert_eq!(Composition::new(UVec2::from(size)).size_with_long_side(long_side).to_array(), expected);
    }
}
