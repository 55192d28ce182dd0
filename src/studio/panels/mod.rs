//! The window: where each panel is.

mod actions;

mod bars;
mod canvas;
mod choices;
mod comparison;
mod controls;
mod dialogs;
mod effect;
mod export;
mod figure;
mod framing;
mod generator;
mod gradient;
mod graph;
mod grid;
mod layer;
mod learning;
mod library;
mod living;
mod motif;
mod node_editor;
mod numbers;
mod pack;
mod palette;
mod set;
mod shape;
mod signal;
mod signal_source;
mod tempo;
mod tiles;
mod timeline;
mod triangles;
mod variation_editor;
mod widgets;

use bevy::prelude::*;

use super::egui::{self, CentralPanel, Panel, ScrollArea, Ui};
use super::files::{Arrival, Files};
use super::scene::history::History;
use super::scene::nodes::{Kind, Node};
use super::scene::{self, selection};

#[derive(Clone, Copy, Default, PartialEq)]
enum Side {
    Learning,
    #[default]
    Composition,
    Layer,
    Generator,
    /// It has no tab: a motif's node opens it, and so does a button under `Layer`.
    Motif,
    /// Nor has this: a signal's node opens it.
    Signal,
    /// Nor this, which is for an effect or a group.
    Effect,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Bench {
    #[default]
    Graph,
    Library,
    Gradients,
    Pack,
    Choices,
    Timeline,
    Variation,
    Motifs,
    Set,
}

/// The pages that are open.
#[derive(Resource, Clone, Copy, Default)]
struct Pages {
    side: Side,
    bench: Bench,
    /// Whether the canvas has the middle of the window to itself.
    is_canvas_alone: bool,
    /// The side page of the last frame.
    last_side: Side,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Pages>()
        .init_resource::<canvas::Viewport>()
        .init_resource::<crate::studio::scene::living::LoopPreview>()
        .init_resource::<triangles::TriangleEditor>()
        .init_resource::<gradient::GradientEditor>()
        .init_resource::<library::Library>()
        .init_resource::<choices::Choices>()
        .init_resource::<comparison::Brush>()
        .init_resource::<dialogs::Dialogs>()
        .init_resource::<node_editor::NodeEditor>()
        .init_resource::<graph::Graph>();
}

/// Selects a node, and opens the page with its settings.
fn inspect(world: &mut World, node: Node) {
    selection::select(world, node);
    let side = &mut world.resource_mut::<Pages>().into_inner().side;
    *side = match node.kind {
        Kind::Sampler | Kind::Generator(_) => Side::Generator,
        Kind::Signal(_) => Side::Signal,
        Kind::Effect(_) | Kind::Group(_) => Side::Effect,
        Kind::Motif => Side::Motif,
        Kind::Splat | Kind::Paint => Side::Layer,
        Kind::Composite | Kind::Flames | Kind::Result | Kind::Output => Side::Composition,
        Kind::Loss | Kind::Optimizer => Side::Learning,
        _ => *side,
    };
}

fn open_bench(world: &mut World, bench: Bench) {
    let mut pages = world.resource_mut::<Pages>();
    (pages.bench, pages.is_canvas_alone) = (bench, false);
}

/// Opens the pages of a file that has just been read, and shows the triangles with the generators' page.
fn follow_pages(world: &mut World) {
    match world.resource_mut::<Files>().arrival.take() {
        Some(Arrival::Target) => {
            open_bench(world, Bench::Motifs);
            world.resource_mut::<Pages>().side = Side::Learning;
        }
        Some(Arrival::Pack) => open_bench(world, Bench::Pack),
        Some(Arrival::Palettes) => open_bench(world, Bench::Gradients),
        None => {}
    }
    let Pages { side, last_side, .. } = world.resource_mut::<Pages>().into_inner();
    let side = *side;
    if std::mem::replace(last_side, side) != side {
        world.resource_mut::<triangles::TriangleEditor>().is_shown = side == Side::Generator;
    }
}

/// egui's dark theme has too little contrast for small text.
pub fn brighten(style: &mut egui::Style) {
    let visuals = &mut style.visuals;
    visuals.widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(195);
    visuals.widgets.inactive.fg_stroke.color = egui::Color32::from_gray(215);
    visuals.weak_text_color = Some(egui::Color32::from_gray(140));
}

pub fn show(ui: &mut Ui, world: &mut World) {
    scene::adopt(world);
    if ui.visuals().dark_mode {
        brighten(ui.style_mut());
    }
    ui.style_mut().interaction.selectable_labels = false;
    if !dialogs::is_asking(world) {
        actions::follow_input(ui, world);
    }
    follow_pages(world);
    Panel::top("flames toolbar").show(ui, |ui| bars::toolbar(ui, world));
    Panel::bottom("flames status").show(ui, |ui| bars::status(ui, world));
    Panel::right("flames side").default_size(300.0).size_range(300.0..=480.0).show(ui, |ui| side(ui, world));
    let is_canvas_alone = world.resource::<Pages>().is_canvas_alone;
    if !is_canvas_alone {
        let height = ui.available_height();
        let panel = Panel::bottom("flames bench").resizable(true).default_size((0.37 * height).min(400.0));
        panel.size_range(0.2 * height..=0.85 * height).show(ui, |ui| bench(ui, world));
    }
    CentralPanel::default().show(ui, |ui| match selection::get(world).shape() {
        Some(entity) => shape::view(ui, world, entity),
        None => comparison::show(ui, world, is_canvas_alone),
    });
    signal::ask_for_target(ui, world);
    dialogs::show(ui, world);
    // A drag is one step of the history, and so is a roll of the wheel, and all that is typed into one field.
    let context = ui.ctx();
    let is_moving =
        context.input(|input| input.pointer.any_down() || input.smooth_scroll_delta != egui::Vec2::ZERO);
    if !is_moving && !context.text_edit_focused() || context.input(|input| input.pointer.any_released()) {
        world.resource_mut::<History>().close();
    }
}

fn side(ui: &mut Ui, world: &mut World) {
    if let Some(entity) = selection::get(world).shape() {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| shape::settings(ui, world, entity));
        return;
    }
    if let Some(entity) = selection::get(world).learner(world) {
        Panel::bottom("flames score")
            .frame(egui::Frame::NONE)
            .resizable(false)
            .show(ui, |ui| learning::plot(ui, world, entity));
    }
    ui.add_space(6.0);
    let mut side = world.resource::<Pages>().side;
    ui.horizontal(|ui| {
        for (page, name, tip) in [
            (Side::Learning, "Learning", "How the composition learns"),
            (Side::Composition, "Composition", "Its framing, background and layers"),
            (Side::Layer, "Layer", "One flame's tone and palette"),
            (Side::Generator, "Generator", "One generator's shape, variations and colour"),
        ] {
            ui.selectable_value(&mut side, page, name).on_hover_text(tip);
        }
    });
    world.resource_mut::<Pages>().side = side;
    ui.separator();
    ScrollArea::vertical().id_salt(side as u8).auto_shrink(false).show(ui, |ui| match side {
        Side::Learning => learning::settings(ui, world),
        Side::Composition => layer::composition(ui, world),
        Side::Layer => layer::show(ui, world),
        Side::Generator => generator::show(ui, world),
        Side::Motif => motif::show(ui, world),
        Side::Effect => effect::show(ui, world),
        Side::Signal => signal::show(ui, world),
    });
}

fn bench(ui: &mut Ui, world: &mut World) {
    let mut bench = world.resource::<Pages>().bench;
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        for (page, name, tip) in [
            (Bench::Graph, "Graph", "The pipeline, as nodes and wires"),
            (Bench::Library, "Library", "Random flames to start from, and to breed"),
            (Bench::Gradients, "Gradients", "Pick or edit the layer's palette"),
            (Bench::Choices, "Choices", "A grid of mutations or seeds to choose from"),
            (Bench::Timeline, "Timeline", "Keyframes to scrub and play"),
            (Bench::Set, "Set", "Flames, mappings and controls for playing live"),
            (Bench::Variation, "Variation editor", "Write a variation or a node in WGSL"),
            (Bench::Motifs, "Motifs", "Start again from a motif to paint with"),
        ] {
            ui.selectable_value(&mut bench, page, name).on_hover_text(tip);
        }
        if world.resource::<Files>().pack.is_some() {
            ui.selectable_value(&mut bench, Bench::Pack, "Pack").on_hover_text("The flames of the last pack");
        }
        world.resource_mut::<Pages>().bench = bench;
        if bench == Bench::Graph {
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| graph::tools(ui, world));
        }
    });
    // The page gets the panel's size, whatever it holds.
    let room = ui.allocate_space(ui.available_size()).1;
    let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(room).id_salt(bench as u8));
    ui.shrink_clip_rect(room);
    if bench != Bench::Set {
        scene::set::end_rehearsal(world);
    }
    match bench {
        Bench::Set => set::show(ui, world),
        Bench::Graph => graph::show(ui, world),
        Bench::Library => library::show(ui, world),
        Bench::Gradients => gradient::show(ui, world),
        Bench::Pack => pack::show(ui, world),
        Bench::Choices => choices::show(ui, world),
        Bench::Timeline => timeline::show(ui, world),
        Bench::Variation => variation_editor::show(ui, world),
        Bench::Motifs => motif::offer(ui, world),
    }
}
