//! The studio's wires between signals, its hex field, and the formats of its exports.

use bevy::prelude::*;
use bevy_fractal_flames::SignalValues;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::egui::{Key, PointerButton};

use crate::desk::Desk;
use crate::folder::Folder;
use crate::world::small;

#[test]
fn signals_are_wired_to_one_another_and_keep_their_wires_when_renamed_but_make_no_cycle() {
    let mut artwork = small([]);
    let sources = [SignalSource::sine(1.0), SignalSource::add("", ""), SignalSource::sine(2.0)];
    artwork.signals = sources.map(|source| Signal::new(source).with_range(2.0, 3.0)).into();
    artwork.signals[2].name = "fast".into();
    let (mut desk, entity) = Desk::over(artwork);
    let list = |desk: &mut Desk| desk.world().get::<Signals>(entity).unwrap().list.clone();
    desk.wire("Oscillator", "Add input b");
    assert_eq!(desk.world().get::<SignalValues>(entity).unwrap().get(1), Some(4.0));
    desk.wire("Add", "fast input signal");
    desk.enter("frequency");
    assert_eq!(list(&mut desk)[1].targets, ["signals[fast].frequency"]);
    desk.wire("fast", "Add input a");
    assert!(desk.shows("`Add` follows `fast` follows `Add`"));

    desk.click("Oscillator node");
    desk.click("Name");
    desk.enter("slow");
    assert_eq!(list(&mut desk)[1].source, SignalSource::add("", "slow"));
    desk.unplug("Add input b");
    desk.click_with("fast node", PointerButton::Secondary);
    desk.click("Delete node");
    let sum = list(&mut desk).remove(1);
    assert_eq!((sum.source, sum.targets.len()), (SignalSource::add("", ""), 0));
}

#[test]
fn a_colour_is_typed_in_hexadecimal_and_bad_text_changes_nothing() {
    let (mut desk, entity) = Desk::over(small([]));
    desk.click("Composition");
    for (text, expected) in [
        ("#ff8000", [255, 128, 0, 255]),
        ("10203040", [16, 32, 48, 64]),
        ("#0Af", [0, 170, 255, 64]),
        ("#12345z", [0, 170, 255, 64]),
        ("+12", [0, 170, 255, 64]),
    ] {
        desk.click("Hex colour");
        desk.enter(text);
        assert_eq!(desk.artwork(entity).composition.background.to_u8_array(), expected, "{text}");
    }
}

#[test]
fn an_export_has_the_exact_aspect_ratio_or_the_size_of_a_screen_or_of_paper() {
    let mut artwork = small([]);
    artwork.composition.size = UVec2::new(1000, 667);
    let ((mut desk, _), folder) = (Desk::over(artwork), Folder::new());
    desk.command(Key::E);
    desk.set("Long side", "3000");
    assert!(desk.shows("3000 × 2000"));
    for (format, size) in [("Story", "1080 × 1920"), ("A4", "3508 × 2480")] {
        desk.click("Format");
        desk.click(format);
        assert!(desk.shows(size), "{format}");
    }
    desk.click("Portrait");
    desk.set("Resolution", "10");
    desk.click("Export…");
    desk.choose(&folder, "print.png");
    desk.wait_for("Exported");
    assert_eq!(image::image_dimensions(folder.path("print.png")).unwrap(), (83, 117));
}
