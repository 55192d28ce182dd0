//! What is inside a node.

use bevy::prelude::*;

use super::cards::wire_color;
use crate::studio::egui::{self, RichText, Ui};
use crate::studio::panels::{signal, widgets};
use crate::studio::pictures::{self, stages};
use crate::studio::scene::nodes::{Kind, Node};
use crate::studio::scene::{graph, learners, xaos};
use crate::{Flame, LearnProgress, NodeType};

const THUMBNAIL: egui::Vec2 = egui::vec2(60.0, 44.0);
/// Of a generator's variations, and of its successors. Its page has them all.
const MOST_LINES: usize = 5;
const SUCCESSORS_A_LINE: usize = 4;

pub fn show(ui: &mut Ui, world: &mut World, node: Node) {
    match node.kind {
        Kind::Signal(index) => signal::meter(ui, world, node.entity, index, wire_color(node.kind)),
        Kind::Generator(index) => {
            thumbnail(ui, world, node);
            let lines = world.get::<Flame>(node.entity).map(|flame| generator_lines(flame, index));
            ui.add(egui::Label::new(RichText::new(lines.unwrap_or_default().join("\n")).size(11.0)).extend());
        }
        _ => thumbnail(ui, world, node),
    }
}

fn thumbnail(ui: &mut Ui, world: &mut World, node: Node) {
    let rect = ui.allocate_space(THUMBNAIL).1;
    if !ui.is_rect_visible(rect) {
        return;
    }
    let texture = stages::texture(ui, world, node);
    pictures::paint_within(ui, rect, texture.as_ref());
    let steps = world.get::<LearnProgress>(node.entity).map_or(0, |progress| progress.steps);
    let words = match node.kind {
        Kind::Optimizer if learners::is_stepping(world, node.entity) => format!("step\n{steps}"),
        Kind::Optimizer if learners::is_running(world, node.entity) => "paused".into(),
        Kind::Optimizer => "idle".into(),
        Kind::Loss if learners::target(world, node.entity).is_none() => "no target".into(),
        _ if is_bypassed(world, node) => {
            ui.painter().rect_filled(rect, 0.0, egui::Color32::from_black_alpha(170));
            "bypassed".into()
        }
        _ if is_blank(world, node) => "drop a\nfile".into(),
        _ => return,
    };
    widgets::write(ui, rect.center(), egui::Align2::CENTER_CENTER, &words, 12.0, ui.visuals().text_color());
}

fn is_bypassed(world: &World, node: Node) -> bool {
    let members = graph::groups::members(world, node);
    !members.is_empty() && members.iter().all(|&it| graph::get(world, it).is_some_and(|it| it.is_bypassed))
}

fn is_blank(world: &World, node: Node) -> bool {
    graph::node_type(world, node) == Some(NodeType::Picture)
        && graph::get(world, node).is_some_and(|it| it.picture.is_none())
}

/// Its variations, and what may follow it.
fn generator_lines(flame: &Flame, index: usize) -> Vec<String> {
    let Some(generator) = flame.all_generators().nth(index) else { return Vec::new() };
    let named = generator.variations.iter().map(|used| format!("{} {:.2}", used.name, used.weight));
    let mut lines: Vec<String> = named.take(MOST_LINES).collect();
    if let more @ 1.. = generator.variations.len() - lines.len() {
        lines.push(format!("and {more} more"));
    }
    let successor = |(next, factor): (usize, f32)| {
        if factor == 1.0 { next.to_string() } else { format!("{next} ×{factor:.1}") }
    };
    let successors: Vec<String> = match xaos::factors(flame, index) {
        Some(factors) => (1..).zip(factors).filter(|&(_, factor)| factor > 0.0).map(successor).collect(),
        None => Vec::from_iter((index < flame.generators.len()).then(|| "any".into())),
    };
    let rows = successors.chunks(SUCCESSORS_A_LINE).take(MOST_LINES);
    lines.extend(rows.map(|row| format!("then {}", row.join(", "))));
    lines
}
