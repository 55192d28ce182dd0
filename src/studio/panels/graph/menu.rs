//! The buttons that add the studio's own nodes, beside the list of effects.

use bevy::prelude::*;

use super::put;
use crate::studio::egui::{Pos2, Ui};
use crate::studio::files::Use;
use crate::studio::notices::attempt;
use crate::studio::panels::actions::Action;
use crate::studio::panels::dialogs::{self, Question};
use crate::studio::panels::{inspect, widgets};
use crate::studio::scene::nodes::Kind;
use crate::studio::scene::{edits, signals, variants};
use crate::{SignalSource, Unknown};

/// A single node goes to `place`; a chain of them is arranged.
pub fn add_menu(ui: &mut Ui, world: &mut World, place: Option<Pos2>) {
    let mut single = None;
    for (kind, name) in [
        (Kind::Sampler, "Flame layer"),
        (Kind::Composite, "New composition"),
        (Kind::Morph, "New morph"),
        (Kind::Output, "New output"),
        (Kind::Shape, "Quaternion shape"),
    ] {
        if widgets::button(ui, name, kind.meaning()) {
            single = attempt(world, |world| edits::add(world, kind))
                .filter(|_| matches!(kind, Kind::Morph | Kind::Output | Kind::Shape));
        }
    }
    if widgets::button(ui, "Motif layer", "A flame that is drawn many times over")
        && let Some(node) = attempt(world, |world| edits::add(world, Kind::Motif))
    {
        inspect(world, node);
    }
    for (name, flame) in variants::FIGURES {
        if widgets::button(ui, name, "A layer of another family. Learn searches for it.")
            && let Some(layer) =
                attempt(world, |world| edits::add_layer(world, flame()?.with_unknown(Unknown::ALL), None))
        {
            inspect(world, Kind::Paint.of(layer));
        }
    }
    if let Some(name) =
        widgets::lasting_menu(ui, "Variation node", |ui| widgets::variation_list(ui, world.resource()))
    {
        single = Some(Kind::Variation.of(edits::keep_formula(world, &name, "adding a variation")));
    }
    signal_menu(ui, world, place);
    [Action::ChoosePicture, Action::ChooseMask, Action::Add]
        .into_iter()
        .for_each(|action| action.button(ui, world));
    if widgets::button(ui, "Group from a file…", "A .group.ron, or the graph of any .flame.ron") {
        dialogs::ask(world, Question::Read(Use::Group));
    }
    single.zip(place).into_iter().for_each(|(node, place)| put(world, node, place));
}

pub fn signal_menu(ui: &mut Ui, world: &mut World, place: Option<Pos2>) {
    ui.menu_button("Signal", |ui| {
        for source in SignalSource::examples() {
            if ui.button(source.name()).clicked()
                && let Some(node) = attempt(world, |world| signals::add(world, source))
            {
                inspect(world, node);
                place.into_iter().for_each(|place| put(world, node, place));
            }
        }
    });
}
