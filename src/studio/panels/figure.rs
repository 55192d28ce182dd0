//! The settings of a layer that is a curve, an L-system or a Julia set.

use bevy::prelude::*;

use super::widgets::{self, ANY, ERROR, icon, number, row};
use crate::studio::egui::{self, TextEdit, Ui};
use crate::studio::scene::variants;
use crate::{Escape, Figure, Flame, FlameError, JuliaSet, LSystem, Locks, Pen, SimilarCurve, limits};

const POINT_SPEED: f64 = 0.001;

/// A change that is past a limit is refused, with the reason.
pub fn show(ui: &mut Ui, flame: &mut Flame) -> Result<(), FlameError> {
    let mut is_searched = flame.unknown.is_some();
    let search = ui.checkbox(&mut is_searched, "Search for it at the next Learn");
    if search.on_hover_text("Otherwise learning only goes on from where it is").changed() {
        flame.unknown = is_searched.then(|| variants::unknown(flame));
    }
    let Flame { figure: Some(figure), locks, unknown, .. } = flame else { return Ok(()) };
    let (old, placement) = (figure.clone(), figure.placement_mut());
    widgets::section(ui, "Placement", Some((locks, "placement")));
    widgets::form(ui, "placement", |ui| {
        row(ui, "Position", "Of its origin, from -1 to 1")
            .show(|ui| widgets::point(ui, &mut placement.position, POINT_SPEED));
        let speed = 0.004 * f64::from(placement.scale);
        row(ui, "Scale", "Its size").with(number(&mut placement.scale, 1e-6..=1e6, speed).max_decimals(6));
        row(ui, "Rotation", "Clockwise").with(number(&mut placement.rotation, ANY, 0.3).suffix("°"));
    });
    let (name, mut depth, most) = match figure {
        Figure::Curve(curve) => ("Self-similar curve", curve.depth, limits::NESTING),
        Figure::LSystem(system) => ("L-system", system.depth, limits::NESTING),
        Figure::Julia(set) => ("Julia set", set.iterations, limits::ITERATIONS),
        _ => return Ok(()),
    };
    widgets::section(ui, name, None);
    let mut is_deepened = false;
    widgets::form(ui, "figure", |ui| {
        is_deepened = row(ui, "Iterations", "How often it is rewritten, or a point squared")
            .number(&mut depth, 1.0..=most as f64, 0.05)
            .changed();
        match figure {
            Figure::Curve(own) => curve(ui, own, locks),
            Figure::LSystem(own) => system(ui, own, locks),
            Figure::Julia(own) => julia(ui, own, locks),
            _ => {}
        }
    });
    if let Figure::LSystem(system) = figure {
        grammar(ui, system);
    }
    // What was set by hand is not searched away.
    unknown.take_if(|_| *figure != old || is_deepened);
    if is_deepened { figure.set_depth(depth) } else { Ok(()) }
}

fn pen(ui: &mut Ui, pen: &mut Pen, locks: &mut Locks) {
    row(ui, "Colour", "Of its lines").lock(locks, "color").show(|ui| widgets::color(ui, &mut pen.color));
    row(ui, "Width", "Of its lines; the picture is 2 long")
        .lock(locks, "width")
        .with(number(&mut pen.width, 1e-4..=0.3, 1e-4).max_decimals(4));
}

fn curve(ui: &mut Ui, curve: &mut SimilarCurve, locks: &mut Locks) {
    pen(ui, &mut curve.pen, locks);
    let tip = "The penalty on crossings, while it learns";
    row(ui, "Keep apart", tip).number(&mut curve.crossing_penalty, 0.0..=100.0, 0.02);
    row(ui, "Pieces", "Each is replaced by a copy of the whole").lock(locks, "pieces").show(|ui| {
        let split = ui.button("Split last");
        if let Some(last) = curve.pieces.last_mut().filter(|_| split.clicked()) {
            last.offset *= 0.5;
            curve.pieces.extend_from_within(curve.pieces.len() - 1..);
        }
        if icon(ui, "🗑", "Remove the last piece") {
            curve.pieces.pop();
        }
        split
    });
    for (index, piece) in curve.pieces.iter_mut().enumerate() {
        row(ui, &format!("    {}", index + 1), "Its offset, where the whole is 1 long").show(|ui| {
            widgets::point(ui, &mut piece.offset, POINT_SPEED) | ui.checkbox(&mut piece.mirrored, "mirror")
        });
    }
}

fn system(ui: &mut Ui, system: &mut LSystem, locks: &mut Locks) {
    pen(ui, &mut system.pen, locks);
    row(ui, "Angle", "Of each + and -").lock(locks, "angle").show(|ui| {
        ui.add(number(&mut system.angle, 0.0..=180.0, 0.05).suffix("°"))
            | ui.checkbox(&mut system.mirrored, "mirror")
    });
    let tip = "A factor on the step, for each open bracket";
    row(ui, "Taper", tip).lock(locks, "taper").number(&mut system.taper, 0.05..=4.0, 0.002);
    row(ui, "Preset", "A classic grammar").show(|ui| {
        let menu = ui.menu_button(system.preset_name().unwrap_or("your own"), |ui| {
            LSystem::presets().find(|&name| ui.button(name).clicked())
        });
        if let Some(preset) = menu.inner.flatten().and_then(|name| LSystem::preset(name).ok()) {
            let pen = std::mem::replace(system, preset).pen;
            system.pen = pen;
            system.fit_within(variants::FIGURE_ROOM);
        }
        menu.response
    });
}

/// Text that is no grammar stays in the field, with its fault, for as long as the cursor does.
fn grammar(ui: &mut Ui, system: &mut LSystem) {
    let (id, own) = (ui.id().with("grammar"), format!("{}\n{}", system.axiom, system.rules.join("\n")));
    let draft =
        ui.data(|data| data.get_temp::<String>(id)).filter(|_| ui.memory(|memory| memory.has_focus(id)));
    let (mut text, label) = (draft.unwrap_or(own), ui.label("The axiom, and a rule on each further line:"));
    let is_changed = ui
        .add(TextEdit::multiline(&mut text).id(id).font(egui::TextStyle::Monospace).desired_rows(3))
        .labelled_by(label.id)
        .changed();
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let axiom = lines.next().unwrap_or_default();
    match is_changed.then(|| LSystem::new(axiom, lines, system.angle, system.depth)) {
        Some(Ok(new)) => {
            (system.axiom, system.rules) = (new.axiom, new.rules);
            system.fit_within(variants::FIGURE_ROOM);
            ui.data_mut(|data| data.remove::<FlameError>(id));
        }
        Some(Err(fault)) => _ = ui.data_mut(|data| data.insert_temp(id, fault)),
        None => {}
    }
    if let Some(fault) =
        ui.data(|data| data.get_temp::<FlameError>(id)).filter(|_| ui.memory(|memory| memory.has_focus(id)))
    {
        ui.colored_label(ERROR, fault.to_string());
    }
    ui.data_mut(|data| data.insert_temp(id, text));
}

fn julia(ui: &mut Ui, set: &mut JuliaSet, locks: &mut Locks) {
    row(ui, "c", "Its real and imaginary parts")
        .lock(locks, "c")
        .show(|ui| widgets::point(ui, &mut set.c, POINT_SPEED));
    row(ui, "Escape", "A smooth time, or the count to radius 2 or to overflow").show(|ui| {
        let kinds = [("smooth", Escape::Smooth), ("count", Escape::Count), ("overflow", Escape::Overflow)];
        widgets::one_of(ui, &mut set.escape, kinds)
    });
    for (line, colors) in set.colors.chunks_mut(2).enumerate() {
        let name = if line == 0 { "Colours" } else { "" };
        row(ui, name, "From the outside to the inside").lock(locks, "color").show(|ui| {
            (ui.spacing_mut().interact_size.x, ui.spacing_mut().item_spacing.x) = (18.0, 2.0);
            colors.iter_mut().fold(ui.response(), |_, color| widgets::swatch(ui, color))
        });
    }
}
