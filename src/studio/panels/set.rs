//! The page of the set: its flames and timing, what acts on all of them, its controls, and a rehearsal.

use bevy::prelude::*;

use super::dialogs::{self, Question};
use super::widgets::{self, ANY, ERROR, icon, number, row};
use super::{controls, signal};
use crate::studio::egui::{self, ComboBox, ScrollArea, Ui};
use crate::studio::files::Use;
use crate::studio::notices::attempt;
use crate::studio::pictures::{self, images, scratch};
use crate::studio::scene::nodes::{self, Kind};
use crate::studio::scene::{selection, set, signals};
use crate::{
    Artwork, Binding, FlameSet, GraphNode, LivingLoop, LoopMotion, Picture, PictureMode, SetAction, SetCue,
    SetStatus, Signal, SignalInputs, SignalMode, SignalSource, Tempo, Transition,
};

/// Those that are not for one flame, with their names.
const ACTIONS: [(SetAction, &str); 8] = [
    (SetAction::Back, "Back"),
    (SetAction::Next, "Next"),
    (SetAction::Pause, "Pause"),
    (SetAction::Freeze, "Freeze"),
    (SetAction::Blackout, "Blackout"),
    (SetAction::Tap, "Tap"),
    (SetAction::Crossfade, "Cross-fade"),
    (SetAction::Choose, "Choose by value"),
];

pub fn show(ui: &mut Ui, world: &mut World) {
    let Some(mut own) = set::get(world).cloned() else {
        set::end_rehearsal(world);
        ui.label("A set plays this file's compositions one after another, in `flames play`.");
        if widgets::button(ui, "Make a set", "It is saved with the file") {
            set::put(world, Some(FlameSet::default()));
        }
        return;
    };
    let mut is_kept = true;
    let columns: [fn(&mut Ui, &mut World, &mut FlameSet); 3] = [playlist, mappings, bindings];
    ui.columns(4, |uis| {
        let mut uis = uis.iter_mut();
        for ((index, column), ui) in columns.into_iter().enumerate().zip(&mut uis) {
            ScrollArea::both().id_salt(index).auto_shrink(false).show(ui, |ui| column(ui, world, &mut own));
        }
        if let Some(ui) = uis.next() {
            ScrollArea::both().id_salt("rehearsal").auto_shrink(false).show(ui, |ui| {
                rehearsal(ui, world);
                is_kept = !widgets::button(ui, "Delete the set", "Its compositions stay");
            });
        }
    });
    set::put(world, is_kept.then_some(own));
}

/// A row whose text counts if it can be read.
fn parsed<T>(ui: &mut Ui, world: &mut World, [name, tip]: [&str; 2], shown: &str) -> Option<T>
where
    T: std::str::FromStr<Err = crate::FlameError>,
{
    let mut typed = None;
    row(ui, name, tip).show(|ui| {
        let (response, entered) = widgets::entry(ui, shown, 110.0);
        typed = entered;
        response
    });
    attempt(world, |_| Ok(typed.map(|text| text.trim().parse()).transpose()?))?
}

fn choice(ui: &mut Ui, [name, tip]: [&str; 2], value: &mut String, all: impl FnOnce() -> Vec<String>) {
    row(ui, name, tip).show(|ui| {
        let list = ComboBox::from_id_salt(name).selected_text(value.as_str());
        list.show_ui(ui, |ui| {
            all().into_iter().for_each(|one| _ = ui.selectable_value(value, one.clone(), one))
        })
        .response
    });
}

fn playlist(ui: &mut Ui, world: &mut World, own: &mut FlameSet) {
    const SPAN: &str = "Such as 20s, 8beats or 4bars";
    widgets::form(ui, "timing", |ui| {
        let tempo = match own.tempo.unwrap_or_default() {
            Tempo::Bpm(bpm) => bpm.to_string(),
            heard => format!("{heard:?}").to_lowercase(),
        };
        own.tempo = parsed(ui, world, ["Set's tempo", "Beats a minute, or midi, sound or auto"], &tempo)
            .or(own.tempo);
        own.hold = parsed(ui, world, ["Hold for", SPAN], &own.hold.to_string()).unwrap_or(own.hold);
        own.morph = parsed(ui, world, ["Morph for", SPAN], &own.morph.to_string()).unwrap_or(own.morph);
        row(ui, "On the bar", "A change of flame waits for the next bar")
            .with(egui::Checkbox::without_text(&mut own.waits_for_bar));
        let transitions = || Transition::all(world.resource()).iter().map(Transition::to_string).collect();
        choice(ui, ["Transition", "How one flame gives way to the next"], &mut own.transition, transitions);
        let motions = || LoopMotion::ALL.iter().map(|motion| motion.name().into()).collect();
        choice(ui, ["Motion", "How the flames move by themselves"], &mut own.motion, motions);
        row(ui, "Strength", "How far they move").number(
            &mut own.strength,
            0.0..=LivingLoop::MOST_STRENGTH.into(),
            0.01,
        );
    });
    widgets::section(ui, "Flames", None);
    let compositions = nodes::compositions(world);
    for (index, &entity) in compositions.iter().enumerate() {
        let name = nodes::title(world, Kind::Composite.of(entity));
        ui.horizontal(|ui| {
            if index > 0 && icon(ui, "⏶", &format!("Play {name} earlier")) {
                set::swap(world, [compositions[index - 1], entity]);
            }
            ui.label(format!("{index}: {name}"));
            bind(ui, world, own, SetAction::Flame(index), &format!("flame {index}"));
        });
    }
    own.files.retain(|path| {
        let name = std::path::Path::new(path).file_name().unwrap_or_default().to_string_lossy();
        ui.horizontal(|ui| {
            let is_removed = icon(ui, "🗑", &format!("Remove {name}"));
            ui.label(name).on_hover_text(path);
            !is_removed
        })
        .inner
    });
    if widgets::button(ui, "Name a file…", "Its flames come after these. The set keeps only its path") {
        dialogs::ask(world, Question::Read(Use::SetFile));
    }
}

fn mappings(ui: &mut Ui, world: &mut World, own: &mut FlameSet) {
    widgets::section(ui, "Signals for every flame", None);
    let mut count = 0;
    own.signals.retain_mut(|signal| {
        count += 1;
        ui.push_id(count, |ui| mapping(ui, world, signal, &format!("signal {count}"))).inner
    });
    ui.horizontal(|ui| {
        if widgets::button(ui, "Add a mapping", "A control that moves a number of whichever flame is on") {
            let knob = Signal::new(SignalSource::MidiController { channel: None, controller: 7 });
            own.signals
                .push(knob.with_mode(SignalMode::Factor).with_range(1.0, 2.0).with_target("camera.zoom"));
        }
        let shown =
            selection::get(world).composition.filter(|&entity| !signals::list(world, entity).is_empty());
        if let Some(entity) = shown
            && widgets::button(ui, "Take the composition's", "Move its signals to the set")
        {
            let take = |list: &mut Vec<Signal>| Signal::merge(&mut own.signals, std::mem::take(list));
            signals::change(world, entity, "moving signals to the set", take);
        }
    });
    widgets::section(ui, "Effects on every flame", None);
    let mut count = 0;
    own.effects.retain(|effect| {
        count += 1;
        ui.horizontal(|ui| {
            let is_removed = icon(ui, "🗑", &format!("Remove effect {count}"));
            ui.label(&effect.name).on_hover_text(format!("{:?}", effect.parameters));
            !is_removed
        })
        .inner
    });
    widgets::form(ui, "effects", |ui| {
        let new: Option<GraphNode> =
            parsed(ui, world, ["Add effect", "Such as glow, or kaleidoscope:sides=8"], "");
        let Some(effects) = new.map(|new| [own.effects.clone(), vec![new]].concat()) else { return };
        if attempt(world, |world| Ok(Artwork::default().add_effects(effects.clone(), world.resource())?))
            .is_some()
        {
            own.effects = effects;
        }
    });
}

/// Returns whether the signal stays.
fn mapping(ui: &mut Ui, world: &World, signal: &mut Signal, name: &str) -> bool {
    let head = ui.horizontal(|ui| {
        let is_removed = icon(ui, "🗑", &format!("Remove {name}"));
        ui.label(controls::describe(&signal.source));
        if let Some(control) = controls::learn(ui, world, name) {
            signal.source = control;
        }
        let (field, typed) = widgets::entry(ui, &signal.targets.join(" "), 140.0);
        field.on_hover_text("The paths of its targets, such as camera.zoom or nodes[glow].radius");
        if let Some(text) = typed {
            signal.targets = text.split_whitespace().map(Into::into).collect();
        }
        !is_removed
    });
    ui.horizontal(|ui| {
        ui.add(number(&mut signal.low, ANY, 0.01)).on_hover_text("Its value when the source gives 0");
        ui.add(number(&mut signal.high, ANY, 0.01)).on_hover_text("Its value when the source gives 1");
        widgets::one_of(ui, &mut signal.mode, signal::MODES);
    });
    head.inner
}

/// The controls of an action, and a button to learn another. A control that is learned leaves any other action.
fn bind(ui: &mut Ui, world: &World, own: &mut FlameSet, action: SetAction, name: &str) {
    if let Some(control) = controls::learn(ui, world, name) {
        own.bindings.retain(|binding| binding.control != control);
        own.bindings.push(Binding::new(control, action));
    }
    own.bindings.retain(|binding| {
        let control = || controls::describe(&binding.control);
        binding.action != action || !widgets::button(ui, &control(), "Click to unbind it")
    });
}

fn bindings(ui: &mut Ui, world: &mut World, own: &mut FlameSet) {
    if let Some(mut inputs) = world.get_resource::<SignalInputs>().cloned() {
        ui.horizontal(|ui| signal::device_switch(ui, "Listen to MIDI", &mut inputs.midi));
        ui.horizontal(|ui| signal::osc_switch(ui, &mut inputs.osc));
        world.resource_mut::<SignalInputs>().set_if_neq(inputs);
        signal::input_states(ui, world);
    }
    ui.checkbox(&mut own.has_default_bindings, "Default bindings too");
    for (action, name) in ACTIONS {
        ui.horizontal(|ui| {
            let defaults = Binding::defaults().into_iter().filter(|binding| binding.action == action);
            let defaults: Vec<String> =
                defaults.map(|binding| controls::describe(&binding.control)).collect();
            ui.label(format!("{name}:")).on_hover_text(format!("By default {}", defaults.join(", ")));
            bind(ui, world, own, action, name);
        });
    }
}

fn rehearsal(ui: &mut Ui, world: &mut World) {
    let playing = set::rehearsal(world);
    if widgets::option(ui, playing.is_some(), "Rehearse", "Play the set here, with MIDI and OSC") {
        match playing {
            Some(_) => set::end_rehearsal(world),
            None => _ = attempt(world, |world| set::rehearse(world, scratch::for_egui(PictureMode::Live))),
        }
    }
    let Some((entity, status)) =
        playing.and_then(|entity| Some((entity, world.get::<SetStatus>(entity)?.clone())))
    else {
        return;
    };
    let image = world.get::<Picture>(entity).map(|picture| picture.shown_image().clone());
    let texture = image.and_then(|image| images::texture(ui, world, &image));
    let room = ui.allocate_space(egui::vec2(240.0, 135.0)).1;
    pictures::paint_within(ui, room, texture.as_ref());
    ui.label(status.flame.map_or("No flame can be shown".into(), |flame| format!("Flame {flame} is on")));
    ui.horizontal(|ui| {
        let are_on = [false, false, status.is_paused, status.is_frozen, status.is_blacked_out];
        for ((action, name), is_on) in ACTIONS.into_iter().zip(are_on) {
            if ui.selectable_label(is_on, name).clicked() {
                world.trigger(SetCue::new(entity, action));
            }
        }
    });
    status.warnings.iter().for_each(|warning| _ = ui.colored_label(ERROR, warning));
}
