//! The tempo: its field, its tap button, and where it comes from.

use bevy::prelude::*;

use super::widgets::{self, number, row};
use crate::studio::egui::{self, Ui};
use crate::{BeatClock, SignalInputs, Span, Tempo};

/// The field and the tap button, side by side.
fn field(ui: &mut Ui, clock: &mut BeatClock) -> egui::Response {
    let (mut bpm, (least, most)) = (clock.bpm(), Tempo::BPM_RANGE.into_inner());
    let field = ui.add(number(&mut bpm, least.into()..=most.into(), 0.1).max_decimals(1).suffix(" bpm"));
    if field.changed() {
        clock.set_bpm(bpm);
    }
    if widgets::button(ui, "Tap", "Click on each beat, from the first of a bar") {
        clock.tap();
    }
    ui.weak(format!("beat {}", clock.beats() as u64 % Span::BEATS_PER_BAR as u64 + 1));
    field
}

/// A section with the [`field`], and the choice of a source. Choosing one starts listening to it.
pub fn show(ui: &mut Ui, world: &mut World) {
    let Some(mut clock) = world.get_resource_mut::<BeatClock>() else { return };
    let mut chosen = None;
    widgets::section(ui, "Clock", None);
    widgets::form(ui, "tempo", |ui| {
        row(ui, "Tempo", "Beats a minute, for all signals").show(|ui| field(ui, &mut clock));
        let mut tempo = clock.tempo();
        let sources =
            [("Fixed", Tempo::Bpm(clock.bpm())), ("MIDI clock", Tempo::Midi), ("Sound", Tempo::Sound)];
        row(ui, "Follows", "Where the tempo comes from").show(|ui| widgets::one_of(ui, &mut tempo, sources));
        chosen = Some(tempo).filter(|&tempo| tempo != clock.tempo());
    });
    let Some(tempo) = chosen else { return };
    clock.set_tempo(tempo);
    let mut inputs = world.resource_mut::<SignalInputs>();
    match tempo {
        Tempo::Midi => _ = inputs.midi.get_or_insert_default(),
        Tempo::Sound => _ = inputs.audio.get_or_insert_default(),
        _ => {}
    }
}

/// A length of time and its unit, side by side. Another unit keeps the number.
pub fn span(ui: &mut Ui, span: &mut Span) -> egui::Response {
    let (Span::Seconds(count) | Span::Beats(count) | Span::Bars(count)) = span else {
        return ui.label(span.to_string());
    };
    let field = ui.add(number(count, 0.01..=1024.0, 0.02));
    let units =
        [("beats", Span::Beats(*count)), ("bars", Span::Bars(*count)), ("seconds", Span::Seconds(*count))];
    widgets::one_of(ui, span, units);
    field
}
