//! A morph's keyframes, to scrub and play.

use bevy::prelude::*;

use super::actions::Action;
use super::widgets::{self, ACCENT, icon, number};
use crate::studio::egui::{self, Id, ScrollArea, Sense, Ui};
use crate::studio::files::export::Form;
use crate::studio::pictures::previews;
use crate::studio::scene::morphs::{self, EASES};
use crate::studio::scene::nodes::{self, Kind};
use crate::studio::scene::selection::{self, Selection};
use crate::studio::scene::{edits, history};
use crate::{Artwork, Keyframes, Transition, Variations};

pub fn show(ui: &mut Ui, world: &mut World) {
    let chosen = selection::get(world);
    let morph = chosen.morph.or(chosen.last_morph).or(nodes::all::<Keyframes>(world).first().copied());
    let old = morph.and_then(|morph| world.get::<Keyframes>(morph)).cloned();
    let mut new = old.clone();
    ui.horizontal_wrapped(|ui| {
        if widgets::button(ui, "Add keyframe", "Keep a copy of the composition as it is now")
            && let Some(artwork) = chosen.composition.and_then(|entity| nodes::artwork(world, entity))
        {
            let key = morphs::still(world, artwork);
            match &mut new {
                Some(keyframes) => keyframes.artworks.push(key),
                None => _ = history::spawn(world, morphs::bundle([key]), "adding a keyframe"),
            }
        }
        if let Some(keyframes) = &mut new {
            controls(ui, keyframes);
            transition(ui, &mut keyframes.transition, world.resource());
        }
        if morph.is_some() && widgets::button(ui, "Export video…", "Make a video of this morph") {
            world.resource_mut::<Selection>().morph = morph;
            Action::Export(Form::Video).run(world);
        }
    });
    let (Some(morph), Some(old), Some(mut new)) = (morph, old, new) else {
        ui.weak("Add a keyframe, change or learn the flames, and add another. The morph moves between them.");
        return;
    };
    let is_scrubbed = ruler(ui, &mut new);
    let height = (ui.available_height() - 40.0).clamp(30.0, 170.0);
    ScrollArea::horizontal().show(ui, |ui| {
        ui.horizontal_top(|ui| {
            for index in 0..old.artworks.len() {
                ui.vertical(|ui| keyframe(ui, world, (&old, &mut new), index, height));
            }
        });
    });
    if is_scrubbed || new.position != old.position || new.speed.abs() > old.speed.abs() {
        selection::select(world, Kind::Morph.of(morph));
    }
    // Where it is, and whether it plays, is no change of the work.
    let mut resting = new.clone();
    (resting.position, resting.speed) = (old.position, old.speed);
    if resting != old {
        history::touch(world, morph, "changing the timeline");
    }
    world.get_mut::<Keyframes>(morph).map(|mut keyframes| keyframes.set_if_neq(new));
}

fn controls(ui: &mut Ui, Keyframes { motion, seconds, speed, position, .. }: &mut Keyframes) {
    let is_playing = *speed != 0.0 && (motion.looping || *position < 1.0);
    if ui
        .add(egui::Button::new(if is_playing { "Hold" } else { "Play" }).min_size(egui::vec2(50.0, 0.0)))
        .clicked()
    {
        (*speed, *position) = if is_playing { (0.0, *position) } else { (1.0, position.fract()) };
    }
    ui.checkbox(&mut motion.looping, "Loop").on_hover_text("Go back to the first keyframe, with no seam");
    ui.add(number(seconds, 0.1..=600.0, 0.05).suffix(" s a leg"))
        .on_hover_text("From one keyframe to the next");
    let mut rest = motion.hold * *seconds;
    let response = ui.add(number(&mut rest, 0.0..=600.0, 0.05).suffix(" s at rest"));
    if response.on_hover_text("At each keyframe").changed() {
        motion.hold = rest / *seconds;
    }
    ui.add(number(&mut motion.turns, -16.0..=16.0, 0.03).suffix(" turns"))
        .on_hover_text("Of the generators in each leg, as in Electric Sheep");
    let tips = [
        "One curve through all keyframes",
        "Straight, at an even pace",
        "Straight, and resting at each keyframe",
    ];
    for ((name, easing, smooth), tip) in EASES.into_iter().zip(tips) {
        if widgets::option(ui, (motion.easing, motion.smooth) == (easing, smooth), name, tip) {
            (motion.easing, motion.smooth) = (easing, smooth);
        }
    }
}

fn transition(ui: &mut Ui, chosen: &mut Transition, variations: &Variations) {
    let name = |transition: &Transition| match transition {
        Transition::Node(node) => node.kind.clone(),
        other => other.to_string(),
    };
    ui.menu_button(format!("Transition: {}", name(chosen)), |ui| {
        for transition in Transition::all(variations) {
            let definition = variations.node(&name(&transition));
            let tip = match &transition {
                Transition::Auto => "Morphs, but fades where no morph holds",
                Transition::Morph => "The flames change shape",
                Transition::Fade => "The pictures are cross-faded",
                _ => definition.as_ref().map_or("", |definition| definition.description()),
            };
            if widgets::option(ui, name(&transition) == name(chosen), &name(&transition), tip) {
                *chosen = transition;
            }
        }
    });
}

/// The time of each leg, in units of their mean.
fn leg_lengths(keyframes: &Keyframes) -> Vec<f32> {
    let legs = keyframes.motion.legs(keyframes.artworks.len());
    let given = (0..legs).map(|leg| keyframes.leg_lengths.get(leg).copied().unwrap_or(1.0));
    let mean = given.clone().sum::<f32>() / legs as f32;
    given.map(|length| length / mean).collect()
}

/// The position at which the morph reaches a keyframe.
fn arrival(keyframes: &Keyframes, index: usize) -> f32 {
    let before: f32 =
        leg_lengths(keyframes).iter().take(index).map(|length| length + keyframes.motion.hold).sum();
    before / keyframes.motion.length(keyframes.artworks.len())
}

/// Moves a keyframe that is between two others towards a position. They stay where they are.
fn retime(keyframes: &mut Keyframes, index: usize, position: f32) {
    /// The least share of its two legs' time that a keyframe leaves to each.
    const SHORTEST: f32 = 0.05;
    let mut lengths = leg_lengths(keyframes);
    let moved = (position - arrival(keyframes, index)) * keyframes.motion.length(keyframes.artworks.len());
    let both = lengths[index - 1] + lengths[index];
    lengths[index - 1] = (lengths[index - 1] + moved).max(SHORTEST * both).min((1.0 - SHORTEST) * both);
    lengths[index] = both - lengths[index - 1];
    keyframes.leg_lengths = lengths;
}

/// The time from start to end, with a mark at each keyframe, which can be dragged. Returns whether it is being scrubbed.
fn ruler(ui: &mut Ui, keyframes: &mut Keyframes) -> bool {
    const MARK_RADIUS: f32 = 9.0;
    let (room, response) =
        ui.allocate_exact_size(egui::vec2(ui.available_width(), 46.0), Sense::click_and_drag());
    let (track, count) = (room.shrink2(egui::vec2(22.0, 0.0)), keyframes.artworks.len());
    let (legs, whole) = (keyframes.motion.legs(count), keyframes.motion.length(count));
    let at = |position: f32| egui::pos2(track.left() + position * track.width(), track.top() + 11.0);
    let position_of = |pointer: egui::Pos2| (pointer.x - track.left()) / track.width();
    let pointer = widgets::named(response, "Drag to scrub").interact_pointer_pos();
    if let Some(pointer) = pointer {
        (keyframes.position, keyframes.speed) = (position_of(pointer).clamp(0.0, 1.0_f32.next_down()), 0.0);
    }
    for index in 1..legs {
        let grip = egui::Rect::from_center_size(
            at(arrival(keyframes, index)),
            egui::Vec2::splat(2.0 * MARK_RADIUS - 6.0),
        );
        let response = ui.interact(grip, ui.id().with(("keyframe", index)), Sense::drag());
        let response = widgets::named(response, &format!("Drag keyframe {}", index + 1))
            .on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.drag_delta().x != 0.0) {
            retime(keyframes, index, position_of(pointer));
        }
    }
    let (painter, ink) = (ui.painter(), ui.visuals().text_color());
    painter.rect_filled(room, 4.0, ui.visuals().extreme_bg_color);
    painter.line_segment([at(0.0), at(1.0)], (2.0, ui.visuals().weak_text_color()));
    for index in 0..=legs {
        let position = arrival(keyframes, index);
        let mark = at(position);
        painter.line_segment([mark, at((position + keyframes.motion.hold / whole).min(1.0))], (8.0, ink));
        painter.circle_filled(mark, MARK_RADIUS, ink);
        let number = (index % count.max(1) + 1).to_string();
        widgets::write(ui, mark, egui::Align2::CENTER_CENTER, &number, 11.0, ui.visuals().extreme_bg_color);
        let time = format!("{:.1} s", position * whole * keyframes.seconds);
        widgets::write(ui, mark + egui::vec2(0.0, 14.0), egui::Align2::CENTER_TOP, &time, 11.0, ink);
    }
    painter.vline(at(keyframes.position).x, room.y_range(), (2.0, ACCENT));
    pointer.is_some()
}

fn keyframe(
    ui: &mut Ui,
    world: &mut World,
    (old, new): (&Keyframes, &mut Keyframes),
    index: usize,
    height: f32,
) {
    let (key, count, name) = (&old.artworks[index], old.artworks.len(), format!("keyframe {}", index + 1));
    let artwork = |world: &World| world.resource::<Assets<Artwork>>().get(key).cloned();
    let texture = previews::thumbnail(ui, world, Id::new(key.id()), 224, artwork);
    let size = egui::vec2((1.3 * height).max(150.0), height);
    if widgets::tile(ui, size, texture, &format!("Go to {name}"), false).clicked() {
        (new.position, new.speed) = (arrival(old, index), 0.0);
    }
    ui.horizontal(|ui| {
        ui.strong((index + 1).to_string());
        for (other, glyph, verb) in [(index.wrapping_sub(1), "⏴", "earlier"), (index + 1, "⏵", "later")] {
            if ui.add_enabled_ui(other < count, |ui| icon(ui, glyph, &format!("Move {name} {verb}"))).inner {
                new.artworks.swap(index, other);
            }
        }
        if ui.add_enabled_ui(count > 1, |ui| icon(ui, "🗑", &format!("Remove {name}"))).inner {
            new.artworks.remove(index);
        }
        let composition = selection::get(world).composition;
        if let Some(source) = morphs::source(world, key) {
            ui.weak(nodes::title(world, Kind::Composite.of(source)))
                .on_hover_text("It follows this composite");
        } else if ui
            .small_button("Load")
            .on_hover_text("Put a copy of it into the composition, to edit")
            .clicked()
            && let Some((composition, artwork)) = composition.zip(artwork(world))
        {
            edits::replace(world, composition, artwork, "loading a keyframe");
            selection::select(world, Kind::Composite.of(composition));
        }
    });
}
