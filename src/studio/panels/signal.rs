//! The page of a signal, its meter, and the question of which number its wire is for.

use std::net::{Ipv4Addr, SocketAddr};

use bevy::prelude::*;

use super::widgets::{self, ANY, ERROR, icon, number, row};
use super::{controls, dialogs, signal_source, tempo};
use crate::studio::egui::{self, Color32, Ui};
use crate::studio::notices::attempt;
use crate::studio::scene::nodes::{self, Kind, Node};
use crate::studio::scene::signals::{self, OpenWire, Wiring};
use crate::studio::scene::{selection, signal_wires};
use crate::{
    BeatClock, Signal, SignalInputStatus, SignalInputs, SignalMode, SignalSource, SignalValues, Tempo,
};

/// The usual port of OSC controllers.
const OSC_PORT: u16 = 9000;

/// Named as in a file.
pub const MODES: [(&str, SignalMode); 3] =
    [("Absolute", SignalMode::Absolute), ("Offset", SignalMode::Offset), ("Factor", SignalMode::Factor)];

/// How far a signal is through its range, and its value.
pub fn meter(ui: &mut Ui, world: &World, owner: Entity, index: usize, color: Color32) {
    let value = world.get::<SignalValues>(owner).and_then(|values| values.get(index));
    let range = signals::list(world, owner).get(index).filter(|signal| signal.low != signal.high);
    let share =
        value.zip(range).map_or(0.0, |(value, signal)| f32::inverse_lerp(signal.low, signal.high, value));
    let rect = ui.allocate_space(egui::vec2(64.0, 18.0)).1;
    ui.painter().rect_filled(rect, 2.0, ui.visuals().extreme_bg_color);
    let filled = rect.with_max_x(rect.left() + share.clamp(0.0, 1.0) * rect.width());
    ui.painter().rect_filled(filled, 2.0, color.gamma_multiply(0.45));
    let text: String = value.map_or("silent".into(), |value| format!("{value:.2}"));
    let is_broken = world.get::<SignalValues>(owner).is_some_and(|values| values.problem(index).is_some());
    let ink = if is_broken { ERROR } else { Color32::WHITE };
    widgets::write(ui, rect.center(), egui::Align2::CENTER_CENTER, &text, 11.0, ink);
}

pub fn show(ui: &mut Ui, world: &mut World) {
    let Some(node @ Node { kind: Kind::Signal(index), entity: owner }) = selection::get(world).node else {
        ui.weak("Click a signal in the graph, or add one there.");
        return;
    };
    let Some(mut signal) = signals::list(world, owner).get(index).cloned() else { return };
    ui.horizontal(|ui| {
        ui.strong(signal.source.name());
        meter(ui, world, owner, index, widgets::ACCENT);
    });
    let mut new_name = None;
    widgets::form(ui, "signal", |ui| {
        row(ui, "Name", "For you, for expressions, and for a game to read it by").show(|ui| {
            let (response, entered) = widgets::entry(ui, &signal.name, 150.0);
            new_name = entered;
            response
        });
        for (label, name) in signal.source.input_labels().into_iter().zip(signal.source.inputs()) {
            let shown = if name.is_empty() { "no wire" } else { name };
            row(ui, label, "Drag a wire to this input from another signal").show(|ui| ui.weak(shown));
        }
        signal_source::show(ui, &mut signal.source);
        row(ui, "Low", "Its value when the source gives 0").number(&mut signal.low, ANY, 0.01);
        row(ui, "High", "Its value when the source gives 1").number(&mut signal.high, ANY, 0.01);
        row(
            ui,
            "Mode",
            "Whether its value replaces a number's resting value, is added to it, or multiplies it",
        )
        .show(|ui| widgets::one_of(ui, &mut signal.mode, MODES));
        row(ui, "Smoothing", "The time that it takes to follow a jump")
            .with(signal_source::seconds(&mut signal.smoothing));
    });
    if let Some(problem) = world.get::<SignalValues>(owner).and_then(|values| values.problem(index)) {
        ui.colored_label(ERROR, problem);
    }
    widgets::section(ui, "Drives", None);
    let artwork = nodes::artwork(world, owner).unwrap_or_default();
    signal.targets.retain(|path| {
        let name = if path == Signal::MORPH {
            "the morph's position".into()
        } else {
            signals::describe(&artwork, path)
        };
        ui.horizontal_wrapped(|ui| {
            let is_removed = icon(ui, "🗑", &format!("Unplug {name}"));
            ui.label(name).on_hover_text(path);
            !is_removed
        })
        .inner
    });
    let is_wiring = widgets::button(ui, "Drive a number…", "Or drag a wire from its node");
    if matches!(signal.source, SignalSource::Rhythm { .. }) {
        tempo::show(ui, world);
    }
    listening(ui, world, &mut signal.source);
    if (signal.source.is_midi()
        || matches!(signal.source, SignalSource::Osc { .. } | SignalSource::Key { .. }))
        && let Some(control) = controls::learn(ui, world, "the signal")
    {
        signal.source = control;
    }
    signals::change(world, owner, "changing a signal", |all| all[index] = signal);
    if let Some(name) = new_name {
        attempt(world, |world| signal_wires::rename(world, owner, index, name.trim()));
    }
    if is_wiring {
        let to = nodes::picture_node(world, owner);
        attempt(world, |world| signals::begin_wire(world, node, to));
    }
}

/// The switch of the input that this source needs. Nothing listens until the user asks.
fn listening(ui: &mut Ui, world: &mut World, source: &mut SignalSource) {
    let is_osc = matches!(source, SignalSource::Osc { .. });
    let Some(mut inputs) = world.get_resource::<SignalInputs>().cloned() else { return };
    let tempo = matches!(source, SignalSource::Rhythm { .. }).then(|| world.resource::<BeatClock>().tempo());
    let is_audio = source.is_audio() || tempo == Some(Tempo::Sound);
    if !(is_osc || is_audio || source.is_midi() || tempo == Some(Tempo::Midi)) {
        return;
    }
    widgets::section(ui, "Input", None);
    ui.horizontal(|ui| match (is_osc, is_audio) {
        (true, _) => osc_switch(ui, &mut inputs.osc),
        (_, true) => device_switch(ui, "Listen to sound", &mut inputs.audio),
        _ => device_switch(ui, "Listen to MIDI", &mut inputs.midi),
    });
    world.resource_mut::<SignalInputs>().set_if_neq(inputs);
    input_states(ui, world);
    let status = world.resource::<SignalInputStatus>();
    if let Some(heard) = status.last_heard().filter(|&heard| (is_osc || source.is_midi()) && heard != source)
        && widgets::button(ui, "Use the control that moved last", &format!("{heard:?}"))
    {
        *source = heard.clone();
    }
}

pub fn input_states(ui: &mut Ui, world: &World) {
    let status = world.resource::<SignalInputStatus>();
    let color = if status.is_failing() { ERROR } else { ui.visuals().weak_text_color() };
    status.messages().for_each(|message| _ = ui.colored_label(color, message));
}

pub fn device_switch(ui: &mut Ui, name: &str, device: &mut Option<String>) {
    let (mut is_on, mut text) = (device.is_some(), device.clone().unwrap_or_default());
    ui.checkbox(&mut is_on, name);
    ui.add_enabled(
        is_on,
        egui::TextEdit::singleline(&mut text).hint_text("default device").desired_width(120.0),
    )
    .on_hover_text("A device's name, or a part of it");
    *device = is_on.then_some(text);
}

pub fn osc_switch(ui: &mut Ui, address: &mut Option<SocketAddr>) {
    let (mut is_on, mut new) = (address.is_some(), address.unwrap_or((Ipv4Addr::LOCALHOST, OSC_PORT).into()));
    let (mut port, mut is_open) = (new.port(), !new.ip().is_loopback());
    ui.checkbox(&mut is_on, "Listen to OSC");
    ui.add_enabled_ui(is_on, |ui| {
        ui.add(number(&mut port, 0.0..=65_535.0, 0.2)).on_hover_text("The UDP port");
        let switch = ui.checkbox(&mut is_open, "Network");
        if switch
            .on_hover_text("Else only this machine is heard. Anyone who can reach it can move the signals.")
            .changed()
        {
            new.set_ip(if is_open { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST }.into());
        }
    });
    new.set_port(port);
    *address = is_on.then_some(new);
}

/// Ends a wire that has been dropped on a node.
pub fn ask_for_target(ui: &Ui, world: &mut World) {
    let Some(OpenWire { owner, index, to }) = world.resource::<Wiring>().0 else { return };
    let (artwork, targets) = (nodes::artwork(world, owner).unwrap_or_default(), signals::choices(world, to));
    let names: Vec<String> = targets.iter().map(|target| signals::describe(&artwork, &target.path)).collect();
    let (names, mut chosen) = (Vec::from_iter(names.iter().map(String::as_str)), None);
    let list = |ui: &mut Ui| chosen = widgets::search_list(ui, "Search numbers", &names);
    let is_cancelled = dialogs::modal(ui, "Which number does it drive?", &["Cancel"], list).is_some();
    if let Some(target) = chosen.map(|at| &targets[at]) {
        signals::add_target(world, owner, index, &target.path, signals::range_for(target));
    }
    world.resource_mut::<Wiring>().0.take_if(|_| is_cancelled || chosen.is_some());
}
