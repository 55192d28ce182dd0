//! The studio's page for a set, and MIDI learn.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::StudioPlugin;
use bevy_fractal_flames::studio::egui::Key;
use bevy_fractal_flames::{Binding, FlameFile, FlameSet, SetAction, SignalFeed, Span};

use crate::desk::Desk;
use crate::folder::Folder;
use crate::shared::artworks::disc;

#[test]
fn a_set_is_opened_taught_its_controls_rehearsed_and_saved() {
    let (folder, mut set) =
        (Folder::new(), FlameSet::default().with_timing(Span::Bars(99.0), Span::Seconds(0.0)));
    set.files.push("encore.flame".into());
    let path = folder.path("gig.flame.ron");
    FlameFile::new([Srgba::RED, Srgba::BLUE].map(disc)).with_set(set.clone()).save(&path).unwrap();
    let mut desk = Desk::with(StudioPlugin::whole_window());
    desk.drop_file(&folder, "gig.flame.ron");
    let feed = desk.world().resource::<SignalFeed>().clone();
    let send = |desk: &mut Desk, bytes: [u8; 3]| {
        feed.midi(&bytes);
        desk.settle();
    };
    desk.click("Set");
    desk.click("MIDI learn for Next");
    // A release teaches nothing, and neither does what comes after the first control.
    [[0x80, 5, 0], [0x92, 70, 100], [0x92, 71, 100]].into_iter().for_each(|bytes| send(&mut desk, bytes));
    desk.click("Add a mapping");
    desk.click("MIDI learn for signal 1");
    send(&mut desk, [0xb0, 21, 64]);
    desk.click("Delete the set");
    desk.command(Key::Z);

    desk.click("Rehearse");
    desk.wait_for("Flame 0 is on");
    assert!(desk.shows("encore.flame: "));
    send(&mut desk, [0x92, 70, 100]);
    desk.wait_for("Flame 1 is on");

    desk.command(Key::S);
    let file = FlameFile::load(&path).unwrap();
    let saved = file.set.unwrap();
    let pad = SignalSource::MidiNote { channel: Some(3), note: 70 };
    assert_eq!((file.artworks.len(), saved.hold, saved.files), (2, set.hold, set.files));
    assert_eq!(saved.bindings, [Binding::new(pad, SetAction::Next)]);
    assert_eq!(saved.signals[0].source, SignalSource::MidiController { channel: Some(1), controller: 21 });
}
