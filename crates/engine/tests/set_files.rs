//! Sets in a `.flame.ron`.

use fractal_flames_engine::{Binding, FlameFile, FlameSet, SetAction, Signal, SignalSource, Span, Tempo};

/// It has every field of a set, and must open in every later release.
const SET_1: &str = include_str!("../../../tests/fixtures/set-1.flame.ron");

#[test]
fn a_set_opens_whole_and_is_written_back_and_flam3_export_names_its_loss() {
    let file = FlameFile::from_bytes(SET_1.as_bytes()).unwrap();
    let set = file.set.as_ref().unwrap();
    assert_eq!(
        (set.tempo, set.hold, set.morph),
        (Some(Tempo::Bpm(128.0)), Span::Bars(7.0), Span::Beats(4.0))
    );
    assert_eq!((&*set.transition, &*set.motion, set.strength, set.period), ("fade", "breathe", 1.5, 2.0));
    assert_eq!((set.files.len(), set.effects[0].parameters["radius"], set.waits_for_bar), (2, 0.05, true));
    let pad = SignalSource::MidiNote { channel: Some(10), note: 60 };
    assert_eq!(set.bindings[0], Binding::new(pad, SetAction::Flame(1)));
    assert_eq!(set.bindings_beside([]), set.bindings);
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
    assert!(file.to_flam3().unwrap().1.iter().any(|loss| loss.contains("the set is left out")));
}

#[test]
fn a_bad_set_is_refused_with_the_cause() {
    for (from, to, cause) in [
        ("Bpm(128)", "Bpm(0)", "tempo is 0"),
        ("Bars(7)", "Bars(-1)", "hold is -1"),
        ("Beats(4)", "Seconds(NaN)", "finite"),
        ("channel: 10", "channel: 17", "from 1 to 16"),
        ("Key(key: \"Enter\")", "Level", "must be Key"),
        ("action: Tap", "action: Tip", "Tip"),
    ] {
        let error = FlameFile::from_bytes(SET_1.replacen(from, to, 1).as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause) && !error.contains('\n'), "{to}: {error}");
    }
    assert!(FlameFile::from_bytes(b"(version: 1, set: ())").unwrap_err().to_string().contains("no flames"));
}

#[test]
fn a_default_binding_gives_way_to_a_binding_or_a_signal_of_its_control() {
    let (wheel, key) =
        (SignalSource::MidiController { channel: Some(2), controller: 1 }, SignalSource::key("KeyB"));
    let actions = |set: &FlameSet, signals: &[Signal], control: &SignalSource| -> Vec<SetAction> {
        let all = set.bindings_beside(signals);
        all.iter().filter(|binding| binding.is_for(control)).map(|binding| binding.action).collect()
    };
    let set = FlameSet::default();
    assert_eq!(actions(&set, &[], &wheel), [SetAction::Crossfade]);
    assert_eq!(actions(&set, &[Signal::new(wheel.clone())], &wheel), []);
    assert_eq!(actions(&set, &[], &key), [SetAction::Blackout]);
    assert_eq!(
        actions(&set.with_binding(Binding::new(key.clone(), SetAction::Back)), &[], &key),
        [SetAction::Back]
    );
}
