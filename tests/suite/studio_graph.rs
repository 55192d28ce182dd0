//! A flame's generators in the studio's graph, and signal nodes.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::StudioPlugin;
use bevy_fractal_flames::studio::egui::{Key, Modifiers, PointerButton};
use bevy_fractal_flames::{FlameFile, SignalInputs, SignalValues};

use crate::desk::Desk;
use crate::folder::Folder;
use crate::world::{given, small};

/// It has a camera, a morph's signal, the exact recipe, and places of generator and signal nodes. It must open in
/// every later release.
const SIGNALS_1: &str = include_str!("../fixtures/studio-signals-1.flame.ron");

fn targets(desk: &mut Desk, entity: Entity) -> Vec<String> {
    desk.world().get::<Signals>(entity).unwrap().list[0].targets.clone()
}

fn add_signal(desk: &mut Desk, name: &str) {
    ["Add node", "Signal ⏵", name].into_iter().for_each(|name| desk.click(name));
}

#[test]
fn a_flame_of_many_variations_opens_into_generators_whose_wires_are_its_xaos() {
    let mut flame = given(3, 1);
    flame.generators[0].variations =
        ["swirl", "disc", "polar", "heart"].map(|name| Variation::new(name, 0.25)).into();
    let (mut desk, entity) = Desk::over(small([flame]));
    let row = |desk: &mut Desk| desk.artwork(entity).flames[0].generators[0].transitions.clone();
    assert!(!desk.shows("swirl node"));
    desk.click("Generators");
    assert!(desk.shows("swirl 0.25") && !desk.shows("Sampler 1 node"));
    desk.wire("Generator 1", "Generator 3 input");
    assert_eq!(row(&mut desk), [0.0, 0.0, 1.0]);
    desk.wire("Generator 1", "Generator 2 input");
    desk.unplug("Generator 3 input");
    assert_eq!(row(&mut desk), [0.0, 1.0, 0.0]);
    desk.unplug("Generator 2 input");
    assert!(row(&mut desk).is_empty());
}

#[test]
fn one_of_several_final_generators_is_deleted() {
    let mut flame = given(2, 1);
    let [first, second] =
        ["swirl", "disc"].map(|name| Generator::default().with_variations([Variation::new(name, 1.0)]));
    (flame.final_generator, flame.further_finals) = (Some(first), vec![second.clone()]);
    let (mut desk, entity) = Desk::over(small([flame]));
    desk.click("Generators");
    desk.click_with("Final node", PointerButton::Secondary);
    desk.click("Delete node");
    let flame = desk.artwork(entity).flames.remove(0);
    assert_eq!(
        (flame.generators.len(), flame.final_generator, flame.further_finals),
        (2, Some(second), vec![])
    );
}

#[test]
fn a_signal_is_wired_to_a_number_follows_it_through_edits_and_leaves_the_flame_at_rest() {
    let artwork = small([given(3, 1), given(3, 2)]);
    let (mut desk, entity) = Desk::over(artwork.clone());
    add_signal(&mut desk, "Oscillator");
    desk.wire("Oscillator", "Sampler 2 input signal");
    desk.enter("generator 3, weight");
    assert_eq!(targets(&mut desk, entity), ["flames[1].generators[2].weight"]);
    let value = |desk: &mut Desk| desk.world().get::<SignalValues>(entity).unwrap().get(0).unwrap();
    // This app has no clock, so the sine stays at the low end of its range, which is a factor of 1.
    assert_eq!(value(&mut desk), 1.0);
    assert_eq!(
        desk.world().get::<Signals>(entity).unwrap().list[0].mode,
        bevy_fractal_flames::SignalMode::Factor
    );
    desk.set("Low", "5");
    assert_eq!(value(&mut desk), 5.0);
    assert_eq!(desk.artwork(entity).flames, artwork.flames);

    [
        "Composition",
        "Lower layer 2",
        "Generator",
        "Select layer 1",
        "Generator",
        "Select generator 3",
        "Move generator earlier",
    ]
    .into_iter()
    .for_each(|name| desk.click(name));
    assert_eq!(targets(&mut desk, entity), ["flames[0].generators[1].weight"]);
    (0..2).for_each(|_| desk.command(Key::Z));
    assert_eq!(targets(&mut desk, entity), ["flames[1].generators[2].weight"]);
    desk.unplug("Sampler 2 input signal");
    assert!(targets(&mut desk, entity).is_empty());
}

#[test]
fn listening_is_asked_for_and_is_on_loopback() {
    let (mut desk, _) = Desk::over(small([given(3, 1)]));
    add_signal(&mut desk, "OSC");
    assert_eq!(*desk.world().resource::<SignalInputs>(), SignalInputs::default());
    desk.click("Listen to OSC");
    assert!(desk.world().resource::<SignalInputs>().osc.unwrap().ip().is_loopback());
}

#[test]
fn a_signal_is_wired_to_a_morph_and_all_is_saved_and_opened() {
    let (mut desk, folder) = (Desk::with(StudioPlugin::whole_window()), Folder::new());
    std::fs::write(folder.path("live.flame.ron"), SIGNALS_1).unwrap();
    desk.drop_file(&folder, "live.flame.ron");
    let (morph, entity) = (desk.all::<Keyframes>()[0], desk.composition());
    assert_eq!(
        (targets(&mut desk, morph), targets(&mut desk, entity)),
        (vec!["morph".into()], vec!["camera.zoom".into()])
    );
    desk.unplug("Morph input signal");
    assert!(targets(&mut desk, morph).is_empty());
    desk.wire("fader", "Morph input signal");
    desk.press(Modifiers::COMMAND, Key::S);
    let [old, new] =
        [FlameFile::from_bytes(SIGNALS_1.as_bytes()), FlameFile::load(folder.path("live.flame.ron"))]
            .map(Result::unwrap);
    let words = |file: &FlameFile| file.studio.clone().unwrap().replace(char::is_whitespace, "");
    assert_eq!((&new.artworks, words(&new)), (&old.artworks, words(&old)));
    assert_eq!(
        new.artworks[0].composition.camera,
        bevy_fractal_flames::CompositionCamera::new(vec2(0.25, 0.0), 1.5, 0.5)
    );
}

#[test]
fn an_exported_video_plays_an_oscillator() {
    let mut artwork = small([]);
    // One cycle in four frames, from black to red and back.
    artwork.signals.push(Signal::new(SignalSource::sine(7.5)).with_target("background.red"));
    let ((mut desk, _), folder) = (Desk::over(artwork), Folder::new());
    desk.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::E);
    desk.set("Long side", "16");
    desk.set("Seconds", "0.1");
    desk.click("Export…");
    desk.choose(&folder, "pulse.gif");
    desk.wait_for("Exported");
    let video = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(folder.read("pulse.gif"))).unwrap();
    let reds: Vec<u8> =
        image::AnimationDecoder::into_frames(video).map(|frame| frame.unwrap().buffer()[(8, 8)][0]).collect();
    assert!(
        reds.len() == 3 && reds.iter().zip([0, 128, 255]).all(|(red, expected)| red.abs_diff(expected) < 8),
        "{reds:?}"
    );
}
