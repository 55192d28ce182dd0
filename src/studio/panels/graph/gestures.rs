//! What the pointer does to wires and to the background: selecting, inserting, and opening the menu.

use bevy::prelude::*;

use super::search::Request;
use super::{FRAME_SIZE, Graph};
use crate::studio::egui::emath::TSTransform;
use crate::studio::egui::{self, Key, Modifiers, Painter, Pos2, Response, Ui, vec2};
use crate::studio::notices::attempt;
use crate::studio::panels::dialogs;
use crate::studio::panels::widgets::ACCENT;
use crate::studio::scene::graph::fragments::{self, Spot};
use crate::studio::scene::graph::sockets::Socket;
use crate::studio::scene::graph::{self, groups};
use crate::studio::scene::nodes::{Kind, Node};
use crate::studio::scene::selection::Selection;
use crate::studio::scene::wires::Wire;

/// How near to a wire the pointer must be, in the graph's units.
const REACH: f32 = 9.0;

impl Graph {
    /// Points along a wire between cards, close to the curve that egui-snarl draws.
    fn course(&self, wire: Wire) -> Vec<Pos2> {
        const SPACING: f32 = 4.0;
        let ends = self.pins.get(&(wire.from, None)).zip(self.pins.get(&(wire.to, Some(wire.input))));
        let Some((&from, &to)) = ends else { return Vec::new() };
        let lead = vec2(FRAME_SIZE.min(from.distance(to) / 6.0), 0.0);
        let (start, end) = (from + lead, to - lead);
        let inward = lead.x * (end - start).normalized();
        let count = (from.distance(to) / SPACING).clamp(8.0, 400.0) as usize;
        let point = |index: usize| {
            let mut points = [from, start, start + inward, end - inward, end, to];
            for last in (1..points.len()).rev() {
                (0..last)
                    .for_each(|at| points[at] = points[at].lerp(points[at + 1], index as f32 / count as f32));
            }
            points[0]
        };
        (0..=count).map(point).collect()
    }

    /// The composition that a wire between cards is in, and the socket at its end.
    pub(super) fn socket(&self, world: &World, wire: Wire) -> Option<(Entity, Socket)> {
        // Until it has effects, a composition has no result node: its composite leads on directly.
        if wire.from.kind == Kind::Composite && matches!(wire.to.kind, Kind::Output) {
            return Some((wire.from.entity, Socket::Output));
        }
        let card = self.snarl.nodes().find(|card| card.node == wire.to)?;
        let inlet = card.inputs.get(wire.input)?;
        Some((inlet.node.entity, Socket::of(world, inlet.node, inlet.input)?))
    }

    pub(super) fn selected_spot(&self, world: &World) -> Option<(Entity, Spot)> {
        self.socket(world, self.selected_wire?).map(|(owner, socket)| (owner, Spot::Before(socket)))
    }

    /// The wire of a composition's graph that crosses this area nearest to its middle.
    fn wire_in(&self, world: &World, area: egui::Rect, spared: Option<Node>) -> Option<Wire> {
        let distance = |wire: Wire| {
            let inside = self.course(wire).into_iter().filter(|&point| area.contains(point));
            Some((wire, inside.map(|point| point.distance(area.center())).reduce(f32::min)?))
        };
        let is_other = |wire: &Wire| spared != Some(wire.from) && spared != Some(wire.to);
        let near = self.wires.iter().copied().filter(is_other).filter_map(distance);
        let near = near.filter(|&(wire, _)| self.socket(world, wire).is_some());
        near.min_by(|one, other| one.1.total_cmp(&other.1)).map(|(wire, _)| wire)
    }

    /// The wire that a dragged node would go into. One that is in use must be aimed there with the pointer, so that
    /// tidying up rewires nothing.
    fn landing(&self, world: &World, node: Node, pointer: Pos2) -> Option<Wire> {
        let is_in_use = self.wires.iter().any(|wire| wire.from == node);
        let area = if is_in_use { around(pointer) } else { *self.rects.get(&node)? };
        let wire = self.wire_in(world, area, Some(node))?;
        (self.socket(world, wire)?.0 == node.entity && fragments::fits_in_wire(world, node)).then_some(wire)
    }

    /// Lights the selected wire, and the one that a node is held over.
    pub(super) fn paint_lit_wires(&self, painter: &Painter) {
        for wire in self.selected_wire.into_iter().chain(self.landing) {
            painter.line(self.course(wire), (8.0, ACCENT.gamma_multiply(0.7)));
        }
    }

    /// A frame round the effects of each group that is expanded.
    pub(super) fn paint_groups(&self, painter: &Painter, world: &World) {
        let mut frames: Vec<(Node, egui::Rect)> = Vec::new();
        for (&node, &rect) in self.rects.iter().filter(|(node, _)| matches!(node.kind, Kind::Effect(_))) {
            let Some(group) = groups::around(world, node) else { continue };
            match frames.iter_mut().find(|(known, _)| *known == group) {
                Some((_, frame)) => *frame = frame.union(rect),
                None => frames.push((group, rect)),
            }
        }
        for (group, frame) in frames {
            let (frame, name) = (frame.expand(8.0), groups::get(world, group).map_or("", |it| &it.name));
            painter.rect_filled(
                frame.with_min_y(frame.top() - 12.0),
                6.0,
                egui::Color32::from_white_alpha(8),
            );
            let font = egui::FontId::proportional(12.0);
            painter.text(frame.left_top() + vec2(6.0, 4.0), egui::Align2::LEFT_BOTTOM, name, font, ACCENT);
        }
    }
}

fn around(pointer: Pos2) -> egui::Rect {
    egui::Rect::from_center_size(pointer, egui::Vec2::splat(2.0 * REACH))
}

/// The pointer, unless a window or a menu covers the graph there. egui never finds it over the graph's own layer.
pub fn uncovered_pointer(ui: &Ui) -> Option<Pos2> {
    let is_uncovered =
        |&pointer: &Pos2| ui.ctx().layer_id_at(pointer).is_none_or(|top| top.order <= ui.layer_id().order);
    ui.ctx().pointer_interact_pos().filter(is_uncovered)
}

/// `pointer` is on the screen, within the graph.
pub fn follow(
    ui: &Ui,
    world: &mut World,
    graph: &mut Graph,
    background: &Response,
    pointer: Option<Pos2>,
    view: TSTransform,
) {
    let place = pointer.map(|pointer| view.inverse() * pointer);
    graph.landing = graph.dragged.zip(place).and_then(|(node, place)| graph.landing(world, node, place));
    if !ui.input(|input| input.pointer.any_down())
        && let Some((node, wire)) = graph.dragged.take().zip(graph.landing.take())
        && let Some((owner, socket)) = graph.socket(world, wire)
    {
        let names = graph::names(world, &[node]);
        attempt(world, |world| fragments::move_into(world, owner, &names, &socket));
    }
    let Some(place) = place.filter(|_| graph.opened.is_none() && !dialogs::is_asking(world)) else { return };
    let is_on_node = graph.rects.values().any(|rect| rect.expand(4.0).contains(place));
    let (is_clicked, is_marking) = ui.input(|input| {
        (input.pointer.primary_clicked(), input.pointer.primary_pressed() && input.modifiers.shift)
    });
    if is_clicked {
        graph.selected_wire = graph.wire_in(world, around(place), None).filter(|_| !is_on_node);
    }
    // A selected effect is the first of those that are marked by clicks. Any other node is let go.
    world.resource_mut::<Selection>().node.take_if(|node| match node.kind {
        Kind::Effect(_) | Kind::Group(_) => (is_clicked || is_marking) && !is_on_node,
        _ => is_marking,
    });
    let is_tab =
        !ui.ctx().text_edit_focused() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Tab));
    if let Some(at) = graph.dropped_wire.take() {
        graph.request = Some(Request { corner: pointer, place: Some(place), at });
    } else if is_tab || background.secondary_clicked() {
        graph.request = Some(Request { corner: pointer, place: (!is_tab).then_some(place), at: None });
    }
}
