//! Building a composition's graph in the studio.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::StudioPlugin;
use bevy_fractal_flames::studio::egui::{Key, Modifiers, PointerButton, vec2};
use bevy_fractal_flames::{FlameFile, Input, Variations};

use crate::desk::Desk;
use crate::folder::Folder;
use crate::world::{given, small};

/// It has places of effects, a group, a wire from another composition, and a node's draft. It must open in every
/// later release.
const GRAPH_1: &str = include_str!("../fixtures/studio-graph-1.flame.ron");

fn with_effects(effects: &[&str]) -> (Desk, Entity) {
    let mut artwork = small([given(3, 1)]);
    artwork.add_effects(effects.iter().map(|kind| GraphNode::new(*kind)), &Variations::default()).unwrap();
    Desk::over(artwork)
}

fn add(desk: &mut Desk, words: &str) {
    desk.click("Add node");
    desk.enter(words);
}

/// The nodes from the composite to the output, along the last input of each.
fn chain(desk: &mut Desk, entity: Entity) -> Vec<String> {
    let (graph, mut names) = (desk.artwork(entity).graph, Vec::new());
    let mut wire = &graph.output;
    while let Input::Node(name) = wire {
        names.insert(0, name.clone());
        wire = graph.node(name).unwrap().inputs.last().unwrap();
    }
    assert_eq!(*wire, Input::Composite);
    names
}

#[test]
fn effects_are_found_wired_in_moved_and_deleted_and_all_of_it_is_undone() {
    let (mut desk, entity) = with_effects(&[]);
    add(&mut desk, "hue");
    desk.ui.hover_at(desk.place("hue node"));
    desk.press(Modifiers::NONE, Key::Tab);
    desk.enter("the negative");
    assert_eq!(chain(&mut desk, entity), ["hue", "invert"]);

    desk.wire("invert", "hue input picture");
    assert!(desk.shows("`hue`") && desk.shows("form a cycle"));
    let wire = desk.place("Composite output").lerp(desk.place("hue input picture"), 0.5);
    desk.drag(desk.place("invert node"), wire);
    assert_eq!(chain(&mut desk, entity), ["invert", "hue"]);

    desk.press(Modifiers::NONE, Key::B);
    assert!(desk.artwork(entity).graph.node("invert").unwrap().is_bypassed);
    desk.press(Modifiers::NONE, Key::Delete);
    assert_eq!(chain(&mut desk, entity), ["hue"]);
    (0..3).for_each(|_| desk.command(Key::Z));
    assert_eq!(chain(&mut desk, entity), ["hue", "invert"]);
    (0..2).for_each(|_| desk.command(Key::Z));
    assert!(desk.artwork(entity).graph.is_empty() && !desk.is_enabled("Undo"));
}

#[test]
fn a_wire_dropped_on_nothing_gets_a_node_which_takes_a_dropped_picture_and_gives_it_to_a_loss() {
    let ((mut desk, entity), folder) = (with_effects(&["luminance"]), Folder::new());
    add(&mut desk, "over");
    // The graph's corner, which a fitted graph leaves empty.
    let nothing = desk.rect("Tidy").right_bottom() + vec2(-8.0, 10.0);
    desk.drag(desk.place("over input top"), nothing);
    assert!(desk.shows("Sources"), "the menu is open");
    desk.enter("picture");
    image::RgbaImage::from_pixel(3, 2, image::Rgba([9, 8, 7, 255])).save(folder.path("photo.png")).unwrap();
    desk.drop_file(&folder, "photo.png");
    desk.wire("picture", "luminance input target");
    let graph = desk.artwork(entity).graph;
    assert_eq!(graph.node("over").unwrap().inputs, [Input::node("picture"), Input::Composite]);
    assert_eq!(graph.node("luminance").unwrap().picture.as_ref().unwrap().rgba(), [9, 8, 7, 255].repeat(6));
}

#[test]
fn a_signal_follows_an_effect_that_is_renamed() {
    let (mut desk, entity) = with_effects(&["glow"]);
    add(&mut desk, "oscillator");
    desk.wire("Oscillator", "glow input signal");
    desk.enter("strength");
    desk.click("glow node");
    // The middle of a slider from 0 to 0.5.
    desk.click("radius");
    desk.click("Name");
    desk.enter("halo");
    let artwork = desk.artwork(entity);
    assert!(artwork.graph.node("halo").unwrap().parameters["radius"] > 0.1);
    assert_eq!(artwork.signals[0].targets, ["nodes[halo].strength"]);
}

#[test]
fn a_group_with_a_written_node_is_saved_and_added_to_another_document() {
    let ((mut desk, _), folder) = (with_effects(&[]), Folder::new());
    ["Variation editor", "New node", "A color node", "Graph"].into_iter().for_each(|name| desk.click(name));
    desk.command(Key::G);
    desk.click("Save group…");
    desk.choose(&folder, "swap.group.ron");

    let (mut desk, entity) = with_effects(&["hue"]);
    desk.drop_file(&folder, "swap.group.ron");
    assert_eq!(chain(&mut desk, entity), ["hue", "my_color"]);
    assert!(desk.shows("swap node") && !desk.shows("my_color node"));
    desk.click_with("swap node", PointerButton::Secondary);
    desk.click("Expand");
    assert!(desk.shows("my_color node"));
}

#[test]
fn the_graphs_layout_groups_wires_and_drafts_are_opened_and_saved() {
    let (mut desk, folder) = (Desk::with(StudioPlugin::whole_window()), Folder::new());
    std::fs::write(folder.path("graph.flame.ron"), GRAPH_1).unwrap();
    desk.drop_file(&folder, "graph.flame.ron");
    assert!(desk.shows("Grade input hue picture") && !desk.shows("invert node"));
    desk.command(Key::S);
    let [old, new] =
        [FlameFile::from_bytes(GRAPH_1.as_bytes()), FlameFile::load(folder.path("graph.flame.ron"))]
            .map(Result::unwrap);
    let words =
        |file: &FlameFile| file.studio.clone().unwrap().replace(char::is_whitespace, "").replace(',', "");
    assert_eq!((&new.artworks, &new.nodes, words(&new)), (&old.artworks, &old.nodes, words(&old)));
}
