//! Wiring, editing and undo in the studio, judged by the entities.

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_fractal_flames::Variations;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::StudioPlugin;
use bevy_fractal_flames::studio::egui::{self, Key, Modifiers, PointerButton};
use egui_kittest::kittest::Queryable;

use crate::desk::Desk;
use crate::folder::Folder;
use crate::world::{given, small};

fn two_layers() -> (Desk, Entity, Artwork) {
    let artwork = small([given(3, 1), given(4, 2)]);
    let (desk, entity) = Desk::over(artwork.clone());
    (desk, entity, artwork)
}

fn select_generator(desk: &mut Desk, number: usize) {
    desk.click("Generator");
    desk.click(&format!("Select generator {number}"));
}

#[test]
fn a_layer_is_unplugged_and_wired_in_again_in_another_place() {
    let (mut desk, entity, artwork) = two_layers();
    let layers = desk.world().get::<Children>(entity).unwrap().to_vec();
    desk.unplug("Composite input 1");
    assert_eq!(desk.artwork(entity).flames, artwork.flames[1..]);
    assert_eq!(desk.world().get::<Flame>(layers[0]), Some(&artwork.flames[0]));
    // The spare flame now comes after the one layer.
    desk.wire("Paint 2", "Composite input +");
    assert_eq!(desk.world().get::<Children>(entity).unwrap().to_vec(), [layers[1], layers[0]]);
    (0..2).for_each(|_| desk.command(Key::Z));
    assert_eq!(desk.world().get::<Children>(entity).unwrap().to_vec(), layers);
    assert!(!desk.is_enabled("Undo"));
}

#[test]
fn a_wrong_wire_is_refused_with_the_reason() {
    let (mut desk, entity, artwork) = two_layers();
    for (from, to, reason) in [
        ("Paint 1", "Sampler 2 input", "A sampler takes only variations"),
        ("Sampler 1", "Splat 2 input", "fixed chain"),
        ("linear", "Composite input +", "A composite takes only paint nodes"),
        ("Composite", "Loss input target", "cycle"),
        ("Loss", "Optimizer input", "nothing to learn"),
    ] {
        desk.wire(from, to);
        assert!(desk.shows(reason), "{from} to {to}");
        assert_eq!(desk.artwork(entity), artwork);
        assert!(desk.all::<Learn>().is_empty() && !desk.is_enabled("Undo"));
    }
}

#[test]
fn wiring_the_loss_to_the_optimizer_learns_another_composite_and_a_cycle_is_refused() {
    let (mut desk, entity, _) = two_layers();
    let other = desk.world().spawn(small([given(3, 5)]).into_bundle()).id();
    desk.settle();
    desk.wire("Composite 2", "Loss 1 input target");
    desk.wire("Composite 1", "Loss 2 input mask");
    assert!(desk.shows("cycle"));
    desk.wire("Loss 1", "Optimizer 1 input");
    let image = desk.world().get::<Picture>(other).unwrap().image().clone();
    assert_eq!(desk.world().get::<Learn>(entity).unwrap().target, image);
    desk.until("it learns", |desk| desk.steps(entity) > 3);
    desk.unplug("Optimizer 1 input");
    assert!(desk.all::<Learn>().is_empty());
}

#[test]
fn a_change_by_code_shows_in_the_graph_and_undo_leaves_it_alone() {
    let (mut desk, entity, artwork) = two_layers();
    select_generator(&mut desk, 1);
    desk.set("Weight", "3");
    let newcomer = desk.world().spawn(small([given(2, 3).with_variations(["swirl"])]).into_bundle()).id();
    desk.settle();
    assert!(desk.shows("swirl output") && desk.shows("Sampler 3 input"));
    assert_eq!(desk.artwork(entity).flames[0].generators[0].weight, 3.0);
    desk.command(Key::Z);
    assert_eq!(desk.artwork(entity), artwork);
    desk.world().entity_mut(newcomer).despawn();
    desk.settle();
    assert!(!desk.shows("swirl output") && !desk.shows("Sampler 3 input"));
}

#[test]
fn a_variation_is_wired_into_the_chosen_generator_and_unplugged_again() {
    let (mut desk, entity, artwork) = two_layers();
    select_generator(&mut desk, 2);
    desk.click("Add variation");
    desk.enter("julian");
    let names = |desk: &mut Desk, layer: usize| -> Vec<usize> {
        desk.artwork(entity).flames[layer].generators.iter().map(|one| one.variations.len()).collect()
    };
    assert_eq!(names(&mut desk, 0), [1, 2, 1]);
    desk.wire("julian", "Sampler 2 input");
    assert_eq!(names(&mut desk, 1), [2; 4]);
    // A right click on a wire's end takes that one wire.
    (0..2).for_each(|_| desk.unplug("julian output"));
    assert_eq!(desk.artwork(entity), artwork);
}

#[test]
fn a_drag_moves_a_triangle_with_the_pointer_and_is_one_step() {
    let (mut desk, entity, artwork) = two_layers();
    select_generator(&mut desk, 1);
    let (old, unit) = (artwork.flames[0].generators[0].affine, desk.rect("Frame").size().max_elem() / 2.0);
    let shift = Vec2::new(40.0, -20.0) / unit;
    let moved = Affine2::from_translation(shift) * old;
    let stretched = Affine2::from_cols(old.x_axis + shift, old.y_axis, old.translation);
    for (handle, expected) in [("Origin handle", moved), ("X handle", stretched)] {
        let from = desk.place(handle);
        desk.drag(from, from + egui::vec2(40.0, -20.0));
        let after = desk.artwork(entity);
        assert!(after.flames[0].generators[0].affine.abs_diff_eq(expected, 1e-3), "{handle}");
        desk.command(Key::Z);
        assert_eq!(desk.artwork(entity), artwork);
        desk.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
        assert_eq!(desk.artwork(entity), after);
        desk.click("Undo");
    }
}

#[test]
fn transitions_and_locks_follow_their_generators() {
    let mut flame = given(3, 1);
    for (generator, row) in
        flame.generators.iter_mut().zip([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]])
    {
        generator.transitions = row.into();
    }
    let (mut desk, entity) = Desk::over(small([flame]));
    let rows = |desk: &mut Desk| -> Vec<(Vec<f32>, bool)> {
        let generators = desk.artwork(entity).flames.remove(0).generators;
        generators.into_iter().map(|one| (one.transitions, one.locks.contains("weight"))).collect()
    };
    select_generator(&mut desk, 3);
    desk.click("Lock weight");
    desk.click("Select generator 2");
    desk.press(Modifiers::NONE, Key::Delete);
    assert_eq!(rows(&mut desk), [(vec![1.0, 3.0], false), (vec![7.0, 9.0], true)]);
    desk.click("Move generator earlier");
    assert_eq!(rows(&mut desk), [(vec![9.0, 7.0], true), (vec![3.0, 1.0], false)]);
    desk.click("Duplicate generator");
    assert_eq!(rows(&mut desk)[1..], [(vec![9.0, 9.0, 7.0], true), (vec![3.0, 3.0, 1.0], false)]);
}

#[test]
fn a_deleted_layer_comes_back_as_the_same_entity() {
    let (mut desk, entity, artwork) = two_layers();
    let layers = desk.world().get::<Children>(entity).unwrap().to_vec();
    desk.click_with("Splat 1 node", PointerButton::Secondary);
    desk.click("Delete node");
    assert_eq!(desk.all::<Flame>(), layers[1..]);
    desk.command(Key::Z);
    assert_eq!(
        (desk.artwork(entity), desk.world().get::<Children>(entity).unwrap().to_vec()),
        (artwork, layers)
    );
}

#[test]
fn a_picture_and_learn_start_a_run_that_pauses_steps_and_is_undone_whole() {
    let (mut desk, folder) = (Desk::with(StudioPlugin::whole_window()), Folder::new());
    let entity = desk.composition();
    let before = desk.artwork(entity);
    desk.drop_file(&folder, "shapes.png");
    desk.click("Learn");
    desk.until("it learns", |desk| desk.steps(entity) > 20);
    assert_eq!(
        desk.artwork(entity).flames.iter().map(|flame| flame.generators.len()).collect::<Vec<_>>(),
        [24; 4]
    );
    desk.click("Pause");
    // Steps that were under way still arrive.
    let goal = desk.steps(entity) + 200;
    desk.world().get_mut::<Learn>(entity).unwrap().step_to = goal;
    desk.until("it rests", |desk| desk.steps(entity) == goal);
    desk.click("Step");
    desk.until("it steps", |desk| desk.steps(entity) > goal);
    desk.ui.run_steps(30);
    assert_eq!(desk.steps(entity), goal + 1);
    let learned = desk.artwork(entity);
    desk.command(Key::Z);
    assert_eq!((desk.artwork(entity), desk.all::<Learn>()), (before, vec![]));
    desk.command(Key::Y);
    assert_eq!(desk.artwork(entity), learned);
    assert!(desk.shows("Resume"));
}

#[test]
fn a_painted_mask_is_dark_under_the_stroke() {
    let (mut desk, entity, _) = two_layers();
    desk.drop_file(&Folder::new(), "shapes.png");
    desk.click("Step");
    desk.click("Ignore");
    let rect = desk.ui.get_by_label("Mask").rect();
    desk.drag(rect.lerp_inside([0.25, 0.2]), rect.lerp_inside([0.25, 0.8]));
    let mask = desk.world().get::<Learn>(entity).unwrap().mask.clone().unwrap();
    let mask = desk
        .world()
        .resource::<Assets<Image>>()
        .get(&mask)
        .unwrap()
        .clone()
        .try_into_dynamic()
        .unwrap()
        .into_luma8();
    assert_eq!((mask.dimensions(), mask[(24, 32)].0, mask[(72, 32)].0), ((96, 64), [0], [64]));
    desk.command(Key::Z);
    assert_eq!(desk.world().get::<Learn>(entity).unwrap().mask, None);
}

#[test]
fn typed_wgsl_takes_effect_and_a_fault_keeps_the_last_that_compiled() {
    const HALF: &str = "fn variation(p: vec2f, weight: f32) -> vec2f {\n    return 0.5 * weight * p;\n}";
    let (mut desk, entity, _) = two_layers();
    let source = |desk: &mut Desk| desk.world().resource::<Variations>().source("mine1").unwrap().to_owned();
    desk.click("Variation editor");
    desk.click("New variation");
    assert_eq!(desk.artwork(entity).flames[0].variation_names(), ["linear", "mine1"]);
    let template = source(&mut desk);
    desk.ui.get_by_role(egui::accesskit::Role::MultilineTextInput).focus();
    desk.settle();
    for text in [HALF, &HALF.replace("* p", "* q")] {
        desk.command(Key::A);
        desk.type_text(text);
        assert_eq!(source(&mut desk), HALF);
    }
    assert!(desk.shows("line 2: "));
    desk.click("Undo");
    assert_eq!(source(&mut desk), template);
}

#[test]
fn a_mutation_is_taken_and_the_timeline_morphs_to_it() {
    let (mut desk, entity, artwork) = two_layers();
    desk.click("Timeline");
    desk.click("Add keyframe");
    desk.click("Choices");
    desk.click("Take choice 3");
    let mutation = desk.artwork(entity);
    assert_ne!(mutation, artwork);
    desk.click("Timeline");
    desk.click("Add keyframe");
    let morph = desk.all::<Keyframes>()[0];
    assert_eq!(desk.artwork(morph), artwork);
    desk.click("Go to keyframe 2");
    assert_eq!(desk.artwork(morph), mutation);
    let ruler = desk.ui.get_by_label("Drag to scrub").rect();
    desk.drag(ruler.center(), ruler.lerp_inside([0.25, 0.5]));
    assert!((desk.world().get::<Keyframes>(morph).unwrap().position - 0.25).abs() < 0.02);
    desk.click("Play");
    assert_eq!(desk.world().get::<Keyframes>(morph).unwrap().speed, 1.0);
}

#[test]
fn looking_at_every_page_changes_nothing() {
    let file =
        bevy_fractal_flames::FlameFile::from_bytes(include_bytes!("../fixtures/format-1.flame.ron")).unwrap();
    let (mut desk, entity) = Desk::over(file.artworks[0].clone());
    ["Learning", "Library", "Gradients", "Choices", "Timeline", "Variation editor", "Graph", "Generators"]
        .into_iter()
        .for_each(|page| desk.click(page));
    for layer in [3, 2, 1] {
        desk.click("Layer");
        desk.click(&format!("Select layer {layer}"));
        if layer < 3 {
            select_generator(&mut desk, 1);
        }
    }
    assert_eq!(desk.artwork(entity), file.artworks[0]);
    assert!(!desk.is_enabled("Undo"));
}

#[test]
fn a_layer_of_another_family_is_added_edited_and_undone() {
    let (mut desk, entity, artwork) = two_layers();
    ["Add node", "L-system layer"].into_iter().for_each(|name| desk.click(name));
    assert!(desk.shows("L-system 3 output") && !desk.shows("Sampler 3"));
    desk.set("Angle", "40");
    desk.ui.get_by_role(egui::accesskit::Role::MultilineTextInput).focus();
    desk.settle();
    for text in ["F\nF=F+F-F", "F\nF=F[+F"] {
        desk.command(Key::A);
        desk.type_text(text);
    }
    assert!(desk.shows("position 4"));
    let Some(bevy_fractal_flames::Figure::LSystem(system)) = desk.artwork(entity).flames.remove(2).figure
    else {
        panic!()
    };
    assert_eq!((system.angle, system.rules), (40.0, vec!["F=F+F-F".to_owned()]));
    while desk.is_enabled("Undo") {
        desk.click("Undo");
    }
    assert_eq!(desk.artwork(entity), artwork);
}

#[test]
fn any_number_of_a_layer_is_found_set_and_locked_by_its_path() {
    let (mut desk, entity) = Desk::over(small([Flame::from(JuliaSet::new(vec2(0.1, 0.6)))]));
    ["Layer", "All numbers", "Search paths"].into_iter().for_each(|name| desk.click(name));
    desk.type_text("figure.c.");
    desk.set("figure.c.y", "0.25");
    desk.click("Lock figure.c.y");
    let layer = desk.artwork(entity).flames.remove(0);
    assert_eq!(layer.figure, Flame::from(JuliaSet::new(vec2(0.1, 0.25))).figure);
    assert!(layer.locks.names().eq(["figure.c.y"]) && !desk.shows("figure.placement.scale"));
}
