//! MIDI learn: picking a control by moving it. Keys and OSC addresses are learned in the same way.

use bevy::prelude::*;

use super::widgets;
use crate::studio::egui::{Id, Ui};
use crate::{SignalInputStatus, SignalSource};

/// Such as `note 36, channel 10`.
pub fn describe(source: &SignalSource) -> String {
    let on = |channel: &Option<u8>| channel.map(|channel| format!(", channel {channel}")).unwrap_or_default();
    match source {
        SignalSource::MidiNote { channel, note } => format!("note {note}{}", on(channel)),
        SignalSource::MidiController { channel, controller } => format!("CC {controller}{}", on(channel)),
        SignalSource::Osc { address } => address.clone(),
        SignalSource::Key { key } => key.clone(),
        other => other.name().into(),
    }
}

/// A button that waits for the next control to be moved, and then returns that. One such button waits at a time.
/// `purpose` tells it from the others.
pub fn learn(ui: &mut Ui, world: &World, purpose: &str) -> Option<SignalSource> {
    // One that was not drawn in the last pass has stopped waiting, so that it takes no control by surprise.
    let (slot, pass) = (Id::new("flames MIDI learn"), ui.ctx().cumulative_pass_nr());
    let waiting: Option<(String, u64)> = ui.data(|data| data.get_temp(slot));
    let was_waiting = waiting.is_some_and(|(own, drawn)| own == purpose && drawn + 1 >= pass);
    let button = ui.selectable_label(was_waiting, if was_waiting { "Move a control…" } else { "MIDI learn" });
    let tip = "Then move a MIDI or OSC control, or press a key. Its input must be on";
    let is_clicked =
        widgets::named(button.on_hover_text(tip), &format!("MIDI learn for {purpose}")).clicked();
    let moved = world.get_resource::<SignalInputStatus>().and_then(SignalInputStatus::just_moved);
    let moved = moved.filter(|_| was_waiting).cloned();
    if was_waiting != is_clicked && moved.is_none() {
        ui.data_mut(|data| data.insert_temp(slot, (purpose.to_owned(), pass)));
    } else if was_waiting {
        ui.data_mut(|data| data.remove::<(String, u64)>(slot));
    }
    moved.filter(|control| *control != SignalSource::key("Escape"))
}
