//! Making flames in the studio: random ones, gradients, packs, and the first Learn.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::StudioPlugin;
use bevy_fractal_flames::studio::egui::{self, Key};
use bevy_fractal_flames::{CompositionCamera, FlameFile, Gradient};
use egui_kittest::kittest::{NodeT, Queryable};

use crate::desk::Desk;
use crate::folder::Folder;
use crate::world::{given, small};

fn studio() -> (Desk, Folder) {
    (Desk::with(StudioPlugin::whole_window()), Folder::new())
}

fn shown(desk: &mut Desk) -> Artwork {
    let entity = desk.composition();
    desk.artwork(entity)
}

fn generator_counts(desk: &mut Desk) -> Vec<usize> {
    shown(desk).flames.iter().map(|flame| flame.generators.len()).collect()
}

/// The whole name of the first control that starts so.
fn first(desk: &mut Desk, start: &str) -> String {
    desk.wait_for(start);
    desk.ui.get_all_by_label_contains(start).next().unwrap().accesskit_node().label().unwrap()
}

#[test]
fn the_first_learn_starts_from_new_layers_whatever_was_touched() {
    let (mut desk, folder) = studio();
    desk.set("Zoom", "3");
    ["Generator", "Select generator 1", "Grow the triangle"].into_iter().for_each(|name| desk.click(name));
    let edited = shown(&mut desk);
    desk.drop_file(&folder, "shapes.png");
    desk.click("Step");
    assert_eq!(generator_counts(&mut desk), [24; 4]);
    assert_eq!(shown(&mut desk).composition.camera, CompositionCamera::default());
    desk.command(Key::Z);
    assert_eq!(shown(&mut desk), edited);

    ["Learn my generators as they are", "Step"].into_iter().for_each(|name| desk.click(name));
    assert_eq!(generator_counts(&mut desk), [3]);
}

#[test]
fn an_opened_flame_of_few_generators_is_replaced_and_a_fit_goes_on() {
    for (generators, expected) in [(5, vec![24; 4]), (20, vec![20])] {
        let (mut desk, folder) = studio();
        FlameFile::new([small([given(generators, 1)])]).save(folder.path("mine.flame.ron")).unwrap();
        ["mine.flame.ron", "shapes.png"].into_iter().for_each(|name| desk.drop_file(&folder, name));
        desk.click("Step");
        assert_eq!(generator_counts(&mut desk), expected);
    }
}

#[test]
fn the_score_is_the_same_at_any_resolution_of_learning() {
    let (mut desk, folder) = studio();
    // At the size that is scored, so that no filter comes into the comparison.
    let target = image::imageops::resize(
        &folder.picture("shapes.png").into_rgb8(),
        200,
        134,
        image::imageops::Triangle,
    );
    target.save(folder.path("target.png")).unwrap();
    desk.drop_file(&folder, "target.png");
    let entity = desk.composition();
    desk.click("Learn");
    desk.until("it learns", |desk| desk.steps(entity) > 30);
    desk.click("Stop");
    desk.command(Key::S);
    desk.choose(&folder, "fit.flame.ron");
    folder.run("render fit.flame.ron -o fit.png --size 200 --backend cpu");
    let expected = crate::pictures::psnr(&folder.picture("fit.png").into_rgb8(), &target, 200) as f32;
    desk.until(&format!("the score is {expected}"), |desk| {
        let labels =
            desk.ui.query_all_by_label_contains(" dB").filter_map(|node| node.accesskit_node().value());
        labels
            .filter_map(|text| text.strip_suffix(" dB")?.parse::<f32>().ok())
            .any(|shown| (shown - expected).abs() < 0.5)
    });
}

#[test]
fn a_random_flame_is_taken_bred_and_used_as_a_motif() {
    let (mut desk, folder) = studio();
    let welcome = shown(&mut desk);
    desk.click("Library");
    let pick = first(&mut desk, "Pick ");
    desk.click(&pick);
    let taken = shown(&mut desk);
    assert_eq!(format!("Pick {}", taken.flames[0].name), pick);
    let breed = first(&mut desk, "Breed with ");
    desk.click(&breed);
    let child = first(&mut desk, "Pick ");
    desk.click(&child);
    assert!(desk.shows("children") && ![&welcome, &taken].contains(&&shown(&mut desk)));
    desk.command(Key::Z);

    desk.drop_file(&folder, "shapes.png");
    ["Start with silk", "Start with Your flame", "Step"].into_iter().for_each(|name| desk.click(name));
    let layers = shown(&mut desk).flames;
    assert!(layers.len() == 1 && !layers[0].copies.is_empty());
    assert_eq!(layers[0].generators, taken.flames[0].generators);
}

#[test]
fn a_gradient_is_picked_imported_edited_and_taken_from_a_picture() {
    let (mut desk, folder) = studio();
    let colors = |desk: &mut Desk| shown(desk).flames.remove(0).palette.unwrap().colors;
    let known = Gradient::library().remove(2);
    ["Gradients", &format!("Gradient {}", known.name)].into_iter().for_each(|name| desk.click(name));
    assert_eq!(colors(&mut desk), known.palette().colors);

    let ramp: String = (0..=255).map(|level| format!("{level} 0 0\n")).collect();
    std::fs::write(folder.path("red.map"), ramp).unwrap();
    desk.drop_file(&folder, "red.map");
    assert_eq!(colors(&mut desk)[255], [1.0, 0.0, 0.0]);
    desk.click("Reverse");
    assert!(colors(&mut desk)[0][0] > 0.97 && colors(&mut desk)[255][0] < 0.03);
    // The black stop moves to the middle, and so all beyond that is black.
    let strip = desk.rect("Click to add a stop");
    let from = desk.place("Stop 1");
    desk.drag(from, egui::pos2(strip.center().x, from.y));
    assert!(colors(&mut desk)[0][0] > 0.97 && colors(&mut desk)[130][0] < 0.03);

    image::RgbImage::from_fn(32, 32, |x, _| image::Rgb([0, 100 + 4 * x as u8, 0]))
        .save(folder.path("green.png"))
        .unwrap();
    desk.click("From a picture…");
    desk.choose(&folder, "green.png");
    desk.until("it is green", |desk| {
        colors(desk).iter().all(|[red, green, blue]| *green > 2.0 * red.max(*blue))
    });
}

#[test]
fn an_export_into_a_pack_is_added_to_it_and_the_pack_stays_open() {
    const OTHERS: &str = r#"<flames name="mine">
<flame name="ash" size="64 48" scale="20" note="kept"><xform weight="1" linear="1" coefs="0.5 0 0 0.5 0 0"/></flame>
<flame name="ember" size="64 48" scale="20"><xform weight="1" swirl="1" coefs="0.5 0 0 0.5 1 0"/></flame>"#;
    let (mut desk, folder) = studio();
    std::fs::write(folder.path("pack.flame"), format!("{OTHERS}\n</flames>\n")).unwrap();
    desk.drop_file(&folder, "pack.flame");
    desk.click("Pick ember");
    assert!(shown(&mut desk).flames[0].name == "ember" && desk.shows("Pick ash"));
    desk.click("Random flame");
    let name = shown(&mut desk).flames.remove(0).name;
    ["File", "Export .flame…"].into_iter().for_each(|name| desk.click(name));
    desk.choose(&folder, "pack.flame");
    ["Go on", "Add to it"].into_iter().for_each(|name| desk.click(name));
    let text = String::from_utf8(folder.read("pack.flame")).unwrap();
    assert!(text.starts_with(OTHERS) && text.trim_end().ends_with("</flames>"));
    assert_eq!(FlameFile::load(folder.path("pack.flame")).unwrap().artworks[2].flames[0].name, name);
    assert!(desk.shows(&format!("Pick {name}")));
}

#[test]
fn save_offers_the_name_of_an_opened_file_and_an_old_error_goes() {
    let (mut desk, folder) = studio();
    FlameFile::new([small([given(3, 1)])]).save(folder.path("sheep.flame")).unwrap();
    std::fs::write(folder.path("words.png"), "no picture").unwrap();
    ["sheep.flame", "words.png"].into_iter().for_each(|name| desk.drop_file(&folder, name));
    desk.ui.run_steps(20);
    assert!(desk.shows("words.png: "));
    desk.command(Key::S);
    assert!(!desk.shows("words.png: ") && desk.ui.query_all_by_value("sheep.flame.ron").next().is_some());
}

#[test]
fn the_exact_recipe_finds_the_maps_of_a_gasket_and_says_so() {
    let (mut desk, folder) = studio();
    // Pascal's triangle, modulo 2, is Sierpiński's.
    let is_lit =
        |x: u32, y: u32| (32..288).contains(&x) && (32..288).contains(&y) && (x - 32) & (y - 32) == 0;
    let gasket = image::GrayImage::from_fn(320, 320, |x, y| image::Luma([255 * u8::from(is_lit(x, y))]));
    gasket.save(folder.path("gasket.png")).unwrap();
    desk.drop_file(&folder, "gasket.png");
    ["exact", "Learn"].into_iter().for_each(|name| desk.click(name));
    desk.wait_for("An exact system of 3 maps");
    let halves = |one: &Generator| (one.affine.matrix2.determinant().abs() - 0.25).abs() < 0.01;
    assert!(generator_counts(&mut desk) == [3] && shown(&mut desk).flames[0].generators.iter().all(halves));
}
