//! How egui-snarl draws our nodes, and what a user's gesture on one does.

use bevy::prelude::*;
use egui_snarl::ui::{PinInfo, PinWireInfo, SnarlPin, SnarlStyle, SnarlViewer};
use egui_snarl::{InPin, InPinId, NodeId, OutPin, OutPinId, Snarl};

use super::{Card, Graph, body, menu};
use crate::studio::egui::emath::TSTransform;
use crate::studio::egui::{self, Color32, Frame, Pos2, RichText, Ui};
use crate::studio::files::export::Form;
use crate::studio::notices::{Outcome, attempt, tell};
use crate::studio::panels::actions::Action;
use crate::studio::panels::widgets::ACCENT;
use crate::studio::panels::{Bench, Pages, inspect, triangles};
use crate::studio::scene::nodes::{Kind, Node};
use crate::studio::scene::wires::{self, Wire};
use crate::studio::scene::{edits, selection};

const LONGEST_TITLE: usize = 18;

/// The name and the place of each pin and node that was drawn.
pub type Pins = std::rc::Rc<std::cell::RefCell<Vec<(String, Pos2)>>>;

struct Pin {
    name: String,
    color: Color32,
    pins: Pins,
}

impl SnarlPin for Pin {
    fn draw(
        self,
        snarl: &SnarlStyle,
        style: &egui::Style,
        rect: egui::Rect,
        painter: &egui::Painter,
    ) -> PinWireInfo {
        self.pins.borrow_mut().push((self.name, rect.center()));
        PinInfo::circle().with_fill(self.color).draw(snarl, style, rect, painter)
    }
}

/// The colour of what a node gives. An input has that of what it takes.
pub fn wire_color(kind: Kind) -> Color32 {
    match kind {
        Kind::Variation => Color32::from_rgb(190, 140, 255),
        Kind::Sampler | Kind::Motif | Kind::Splat => Color32::from_gray(150),
        Kind::Paint => ACCENT,
        Kind::Generator(index) => triangles::color(index),
        Kind::Signal(_) => Color32::from_rgb(110, 230, 140),
        Kind::Loss => Color32::from_rgb(255, 110, 110),
        _ => Color32::from_rgb(100, 190, 255),
    }
}

pub struct Viewer<'a> {
    pub world: &'a mut World,
    pub graph: &'a mut Graph,
    pub fit: TSTransform,
    pub view: TSTransform,
    pub pins: Pins,
    /// The topmost node under a press.
    pub pressed: Option<Node>,
}

impl Viewer<'_> {
    fn rewire(
        &mut self,
        snarl: &Snarl<Card>,
        (from, to): (OutPinId, InPinId),
        how: fn(&mut World, Wire) -> Outcome,
    ) {
        tell(self.world, "");
        let wire = Wire { from: snarl[from.node].node, to: snarl[to.node].node, input: to.input };
        attempt(self.world, |world| how(world, wire));
    }
}

impl SnarlViewer<Card> for Viewer<'_> {
    fn title(&mut self, card: &Card) -> String {
        card.title.clone()
    }

    fn show_header(&mut self, id: NodeId, _: &[InPin], _: &[OutPin], ui: &mut Ui, snarl: &mut Snarl<Card>) {
        let Card { node, title, .. } = &snarl[id];
        let short: String = match title.chars().count() > LONGEST_TITLE {
            true => title.chars().take(LONGEST_TITLE - 1).chain(['…']).collect(),
            false => title.clone(),
        };
        let text = match node.kind {
            Kind::Generator(_) | Kind::Signal(_) => RichText::new(short).color(wire_color(node.kind)),
            _ => RichText::new(short).strong(),
        };
        ui.label(text).on_hover_text(format!("{title}\n{}", node.kind.meaning()));
    }

    fn node_frame(
        &mut self,
        frame: Frame,
        id: NodeId,
        _: &[InPin],
        _: &[OutPin],
        snarl: &Snarl<Card>,
    ) -> Frame {
        let is_selected = selection::get(self.world).node == Some(snarl[id].node);
        if is_selected { frame.stroke((frame.stroke.width, ACCENT)) } else { frame }
    }

    fn inputs(&mut self, card: &Card) -> usize {
        card.inputs.len()
    }

    fn outputs(&mut self, card: &Card) -> usize {
        wires::has_output(card.node.kind).into()
    }

    fn show_input(&mut self, pin: &InPin, ui: &mut Ui, snarl: &mut Snarl<Card>) -> impl SnarlPin + 'static {
        let Card { node, title, inputs } = &snarl[pin.id.node];
        let name = &inputs[pin.id.input];
        if !name.is_empty() {
            ui.label(name);
        }
        let takes = match node.kind {
            _ if name == wires::SIGNAL_INPUT => Kind::Signal(0),
            Kind::Generator(_) | Kind::Signal(_) => node.kind,
            Kind::Sampler => Kind::Variation,
            Kind::Motif | Kind::Splat | Kind::Paint => Kind::Sampler,
            Kind::Composite => Kind::Paint,
            Kind::Optimizer => Kind::Loss,
            _ => Kind::Composite,
        };
        Pin {
            name: format!("{title} input {name}").trim_end().into(),
            color: wire_color(takes),
            pins: self.pins.clone(),
        }
    }

    fn show_output(&mut self, pin: &OutPin, _: &mut Ui, snarl: &mut Snarl<Card>) -> impl SnarlPin + 'static {
        let Card { node, title, .. } = &snarl[pin.id.node];
        Pin { name: format!("{title} output"), color: wire_color(node.kind), pins: self.pins.clone() }
    }

    fn has_body(&mut self, _: &Card) -> bool {
        true
    }

    fn show_body(&mut self, id: NodeId, _: &[InPin], _: &[OutPin], ui: &mut Ui, snarl: &mut Snarl<Card>) {
        body::show(ui, self.world, snarl[id].node);
    }

    fn final_node_rect(&mut self, id: NodeId, rect: egui::Rect, ui: &mut Ui, snarl: &mut Snarl<Card>) {
        let node = snarl[id].node;
        let handle = rect.center_top() + egui::vec2(0.0, 10.0);
        self.pins.borrow_mut().push((format!("{} node", snarl[id].title), handle));
        self.graph.sizes.insert(node, rect.size().round());
        // The rim belongs to the pins: starting a wire leaves the selected generator as it is.
        let body = rect.shrink2(egui::vec2(8.0, 0.0)).intersect(ui.clip_rect());
        // egui never finds the pointer over the graph's own layer, so we ask only whether a window or a
        // menu covers it.
        let is_uncovered = |&pointer: &Pos2| {
            ui.ctx().layer_id_at(pointer).is_none_or(|top| top.order <= ui.layer_id().order)
        };
        let pointer = ui.ctx().pointer_interact_pos().filter(is_uncovered);
        if !pointer.is_some_and(|pointer| body.contains(self.view.inverse() * pointer)) {
            return;
        }
        if ui.input(|input| input.pointer.any_pressed()) {
            self.pressed = Some(node);
        }
        if ui.input(|input| input.pointer.button_double_clicked(egui::PointerButton::Primary)) {
            open(self.world, self.graph, node);
        }
    }

    fn connect(&mut self, from: &OutPin, to: &InPin, snarl: &mut Snarl<Card>) {
        self.rewire(snarl, (from.id, to.id), wires::connect);
    }

    fn disconnect(&mut self, from: &OutPin, to: &InPin, snarl: &mut Snarl<Card>) {
        self.rewire(snarl, (from.id, to.id), wires::disconnect);
    }

    fn drop_outputs(&mut self, pin: &OutPin, snarl: &mut Snarl<Card>) {
        pin.remotes.iter().for_each(|&to| self.rewire(snarl, (pin.id, to), wires::disconnect));
    }

    fn drop_inputs(&mut self, pin: &InPin, snarl: &mut Snarl<Card>) {
        pin.remotes.iter().for_each(|&from| self.rewire(snarl, (from, pin.id), wires::disconnect));
    }

    fn has_graph_menu(&mut self, _: Pos2, _: &mut Snarl<Card>) -> bool {
        true
    }

    fn show_graph_menu(&mut self, place: Pos2, ui: &mut Ui, _: &mut Snarl<Card>) {
        match self.graph.opened {
            Some(_) => menu::signal_menu(ui, self.world, Some(place)),
            None => menu::add_menu(ui, self.world, Some(place)),
        }
    }

    fn has_node_menu(&mut self, _: &Card) -> bool {
        true
    }

    fn show_node_menu(
        &mut self,
        id: NodeId,
        _: &[InPin],
        _: &[OutPin],
        ui: &mut Ui,
        snarl: &mut Snarl<Card>,
    ) {
        let node = snarl[id].node;
        let opening = [
            (Kind::Sampler, "Open its generators"),
            (Kind::Variation, "Edit its code"),
            (Kind::Morph, "Open its timeline"),
            (Kind::Output, "Export…"),
        ];
        if opening.iter().any(|&(kind, name)| kind == node.kind && ui.button(name).clicked()) {
            open(self.world, self.graph, node);
        }
        if ui.button("Duplicate node").clicked() {
            attempt(self.world, |world| edits::duplicate(world, node));
        }
        if ui.button("Delete node").clicked() {
            attempt(self.world, |world| edits::delete(world, node));
        }
    }

    fn current_transform(&mut self, view: &mut TSTransform, _: &mut Snarl<Card>) {
        let graph = &mut *self.graph;
        graph.is_moved |= graph.fitted.is_some_and(|fitted| fitted != *view);
        if !graph.is_moved {
            *view = *graph.fitted.insert(self.fit);
        }
        self.view = *view;
    }
}

/// What a double click does.
fn open(world: &mut World, graph: &mut Graph, node: Node) {
    inspect(world, node);
    match node.kind {
        Kind::Sampler => graph.open(Some(node.entity)),
        Kind::Variation => world.resource_mut::<Pages>().bench = Bench::Variation,
        Kind::Morph => world.resource_mut::<Pages>().bench = Bench::Timeline,
        Kind::Output => {
            Action::Export(if selection::get(world).morph.is_some() { Form::Video } else { Form::Picture })
                .run(world);
        }
        _ => {}
    }
}
