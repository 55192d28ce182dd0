//! How egui-snarl draws our nodes, and what a user's gesture on one does.

use bevy::prelude::*;
use egui_snarl::ui::{AnyPins, BackgroundPattern, PinInfo, PinWireInfo, SnarlPin, SnarlStyle, SnarlViewer};
use egui_snarl::{InPin, InPinId, NodeId, OutPin, OutPinId, Snarl};

use super::cards::{self, Card, Inlet, wire_color};
use super::{Graph, body, gestures, menu};
use crate::Variations;
use crate::studio::egui::emath::TSTransform;
use crate::studio::egui::{self, Frame, Pos2, RichText, Ui};
use crate::studio::files::export::Form;
use crate::studio::notices::{Outcome, attempt, tell};
use crate::studio::panels::actions::Action;
use crate::studio::panels::node_editor::{self, NodeEditor};
use crate::studio::panels::widgets::ACCENT;
use crate::studio::panels::{Bench, Pages, effect, inspect};
use crate::studio::scene::graph::fragments::Spot;
use crate::studio::scene::graph::sockets::{self, Socket};
use crate::studio::scene::graph::{self as effects, groups};
use crate::studio::scene::nodes::{self, Kind, Node};
use crate::studio::scene::wires::{self, Wire};
use crate::studio::scene::{edits, selection};

const LONGEST_TITLE: usize = 18;

/// Each pin and node that was drawn.
pub type Pins = std::rc::Rc<std::cell::RefCell<Vec<Mark>>>;

pub struct Mark {
    pub name: String,
    pub at: Pos2,
    /// For a pin: its node, and its input unless it is the output.
    pub pin: Option<(Node, Option<usize>)>,
}

struct Pin {
    name: String,
    pin: (Node, Option<usize>),
    carries: Kind,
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
        self.pins.borrow_mut().push(Mark { name: self.name, at: rect.center(), pin: Some(self.pin) });
        PinInfo::default()
            .with_shape(cards::pin_shape(self.carries))
            .with_fill(wire_color(self.carries))
            .draw(snarl, style, rect, painter)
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
    /// What a node's menu has asked for. It needs the graph back in the world.
    pub action: Option<Action>,
}

impl Viewer<'_> {
    fn rewire(
        &mut self,
        snarl: &Snarl<Card>,
        (from, to): (OutPinId, InPinId),
        how: fn(&mut World, Wire) -> Outcome,
    ) {
        tell(self.world, "");
        let Some(&Inlet { node, input, .. }) = snarl[to.node].inputs.get(to.input) else { return };
        let Some(from) = groups::exit(self.world, snarl[from.node].node) else { return };
        let wire = Wire { from, to: node, input };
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
            _ if let Some(node_type) = effects::node_type(self.world, *node) => {
                RichText::new(short).color(cards::type_color(node_type))
            }
            _ => RichText::new(short).strong(),
        };
        let registry = self.world.resource::<Variations>();
        let definition = effects::get(self.world, *node).and_then(|effect| registry.node(&effect.kind).ok());
        let meaning = definition.as_ref().map_or(node.kind.meaning(), |definition| definition.description());
        ui.label(text).on_hover_text(format!("{title}\n{meaning}"));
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
        card.has_output.into()
    }

    fn show_input(&mut self, pin: &InPin, ui: &mut Ui, snarl: &mut Snarl<Card>) -> impl SnarlPin + 'static {
        let Card { node, title, inputs, .. } = &snarl[pin.id.node];
        let Inlet { label, takes, .. } = &inputs[pin.id.input];
        // These words would only widen the node: the pin's shape says as much.
        let is_plain = label == wires::SIGNAL_INPUT
            || (label == "picture"
                && matches!(node.kind, Kind::Effect(_))
                && inputs.iter().filter(|inlet| inlet.label != wires::SIGNAL_INPUT).count() == 1);
        if is_plain {
            ui.allocate_space(egui::vec2(0.0, ui.spacing().interact_size.y));
        } else if !label.is_empty() {
            ui.label(label);
        }
        let name = format!("{title} input {label}").trim_end().into();
        Pin { name, pin: (*node, Some(pin.id.input)), carries: *takes, pins: self.pins.clone() }
    }

    fn show_output(&mut self, pin: &OutPin, _: &mut Ui, snarl: &mut Snarl<Card>) -> impl SnarlPin + 'static {
        let Card { node, title, .. } = &snarl[pin.id.node];
        Pin {
            name: format!("{title} output"),
            pin: (*node, None),
            carries: node.kind,
            pins: self.pins.clone(),
        }
    }

    fn draw_background(
        &mut self,
        _: Option<&BackgroundPattern>,
        _: &egui::Rect,
        _: &SnarlStyle,
        _: &egui::Style,
        painter: &egui::Painter,
        _: &Snarl<Card>,
    ) {
        self.graph.paint_groups(painter, self.world);
        self.graph.paint_lit_wires(painter);
    }

    /// The studio's own menu opens in its place, since that must stay open while it is typed in.
    fn has_dropped_wire_menu(&mut self, pins: AnyPins, snarl: &mut Snarl<Card>) -> bool {
        let world = &*self.world;
        let from = |pin: &OutPinId| {
            let node = groups::exit(world, snarl[pin.node].node)?;
            let owner = nodes::composition_of(world, node.entity).unwrap_or(node.entity);
            Some((owner, sockets::input_from(world, owner, node).map_or(Spot::End, Spot::Branch)))
                .filter(|_| nodes::compositions(world).contains(&owner))
        };
        let into = |pin: &InPinId| {
            let Inlet { node, input, .. } = *snarl[pin.node].inputs.get(pin.input)?;
            Some((node.entity, Spot::Before(Socket::of(world, node, input)?)))
        };
        self.graph.dropped_wire = Some(match pins {
            AnyPins::Out(pins) => pins.first().and_then(from),
            AnyPins::In(pins) => pins.first().and_then(into),
        });
        false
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
        self.pins.borrow_mut().push(Mark {
            name: format!("{} node", snarl[id].title),
            at: handle,
            pin: None,
        });
        self.graph.rects.insert(node, rect);
        self.graph.sizes.insert(node, rect.size().round());
        // The rim belongs to the pins: starting a wire leaves the selected generator as it is.
        let body = rect.shrink2(egui::vec2(8.0, 0.0)).intersect(ui.clip_rect());
        let pointer = gestures::uncovered_pointer(ui);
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
        self.graph.opened.is_some()
    }

    fn show_graph_menu(&mut self, place: Pos2, ui: &mut Ui, _: &mut Snarl<Card>) {
        menu::signal_menu(ui, self.world, Some(place));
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
        if matches!(node.kind, Kind::Effect(_) | Kind::Group(_)) {
            // These act on all that is selected, which this node has been since the press.
            let actions = [
                (Action::Bypass, "Bypass node"),
                (Action::Duplicate, "Duplicate node"),
                (Action::Delete, "Delete node"),
                (Action::Group, "Group the selected nodes"),
            ];
            self.action =
                actions.into_iter().find(|(_, name)| ui.button(*name).clicked()).map(|(action, _)| action);
            if let Some(group) = groups::around(self.world, node) {
                ui.separator();
                effect::group_buttons(ui, self.world, group);
            }
            return;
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
        Kind::Variation => {
            world.resource_mut::<NodeEditor>().kind = None;
            world.resource_mut::<Pages>().bench = Bench::Variation;
        }
        Kind::Group(_) => groups::toggle_collapsed(world, node),
        Kind::Effect(_) if node_editor::has_code(world, node) => {
            let kind = effects::get(world, node).map(|effect| effect.kind.clone());
            kind.into_iter().for_each(|kind| node_editor::open(world, &kind));
        }
        Kind::Morph => world.resource_mut::<Pages>().bench = Bench::Timeline,
        Kind::Output => {
            Action::Export(if selection::get(world).morph.is_some() { Form::Video } else { Form::Picture })
                .run(world);
        }
        _ => {}
    }
}
