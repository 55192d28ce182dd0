//! Opening, saving and exporting in the studio.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::studio::StudioPlugin;
use bevy_fractal_flames::studio::egui::{self, Key, Modifiers};
use bevy_fractal_flames::{FlameFile, Variations};

use crate::desk::Desk;
use crate::folder::Folder;
use crate::world::{given, small};

/// It has every field of the studio's section in format 1, and must open in every later release.
const FORMAT_1: &str = include_str!("../fixtures/studio-1.flame.ron");

fn studio() -> (Desk, Folder) {
    (Desk::with(StudioPlugin::whole_window()), Folder::new())
}

fn save_as(desk: &mut Desk, folder: &Folder, name: &str) {
    desk.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    desk.choose(folder, name);
}

fn add_layer(desk: &mut Desk) {
    desk.click("Composition");
    desk.click("Add layer");
}

fn names(folder: &Folder) -> Vec<String> {
    let mut names: Vec<String> = folder
        .0
        .path()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn a_saved_file_opens_with_its_flames_wires_and_layout_and_the_command_draws_it() {
    let (mut desk, folder) = studio();
    desk.drop_file(&folder, "shapes.png");
    add_layer(&mut desk);
    desk.click("Variation editor");
    desk.click("New variation");
    desk.click("Graph");
    let from = desk.place("Optimizer node");
    desk.drag(from, from + egui::vec2(-20.0, 200.0));
    let entity = desk.composition();
    let artwork = desk.artwork(entity);
    save_as(&mut desk, &folder, "work.flame.ron");
    let file = FlameFile::load(folder.path("work.flame.ron")).unwrap();
    assert_eq!(file.artworks, std::slice::from_ref(&artwork));
    folder.run("render work.flame.ron -o work.png --size 64 --backend cpu");
    folder.run("convert work.flame.ron -o copy.flame.ron");
    assert_eq!(folder.read("copy.flame.ron"), folder.read("work.flame.ron"));

    let (mut desk, _) = studio();
    desk.drop_file(&folder, "work.flame.ron");
    let entity = desk.composition();
    assert_eq!(desk.artwork(entity), artwork);
    assert!(desk.place("Optimizer node").y > desk.place("Loss node").y + 100.0);
    ["Learning", "Learn my generators as they are", "Learn"].into_iter().for_each(|name| desk.click(name));
    desk.until("it learns its own variation", |desk| desk.steps(entity) > 2);
    assert!(desk.artwork(entity).flames.iter().any(|flame| flame.variation_names().contains(&"mine1")));
}

#[test]
fn a_timeline_keeps_its_pace_and_its_keyframes_can_be_dragged() {
    let (mut desk, folder) = studio();
    std::fs::write(folder.path("old.flame.ron"), include_str!("../fixtures/studio-pace-1.flame.ron"))
        .unwrap();
    desk.drop_file(&folder, "old.flame.ron");
    let keyframes = |desk: &mut Desk| {
        let morph = desk.all::<Keyframes>()[0];
        desk.world().get::<Keyframes>(morph).unwrap().clone()
    };
    let old = keyframes(&mut desk);
    assert_eq!((old.transition.to_string(), old.motion.hold), ("wipe:angle=90".into(), 0.5));
    assert_eq!(old.leg_lengths, [1.5, 0.5]);

    desk.click("Timeline");
    desk.click("Transition: wipe");
    desk.click("iris");
    // Of two legs and two holds, half is a hold and a leg of 1.
    desk.drag(desk.place("Drag keyframe 2"), desk.place("Drag to scrub"));
    let new = keyframes(&mut desk);
    assert!(new.leg_lengths.iter().all(|length| (length - 1.0).abs() < 0.05), "{:?}", new.leg_lengths);
    save_as(&mut desk, &folder, "new.flame.ron");
    let section = FlameFile::load(folder.path("new.flame.ron")).unwrap().studio.unwrap();
    assert!(["\"iris\"", "hold", "leg_lengths"].iter().all(|word| section.contains(word)), "{section}");
}

#[test]
fn the_section_of_format_1_opens_whole() {
    let (mut desk, folder) = studio();
    std::fs::write(folder.path("old.flame.ron"), FORMAT_1).unwrap();
    desk.drop_file(&folder, "old.flame.ron");
    let morph = desk.all::<Keyframes>()[0];
    let keyframes = desk.world().get::<Keyframes>(morph).unwrap();
    assert_eq!((keyframes.artworks.len(), keyframes.seconds, keyframes.motion.turns), (2, 5.0, 2));
    assert!(desk.world().resource::<Variations>().contains("half"));
    save_as(&mut desk, &folder, "new.flame.ron");
    let [old, new] =
        ["old", "new"].map(|name| FlameFile::load(folder.path(&format!("{name}.flame.ron"))).unwrap());
    let words = |file: &FlameFile| file.studio.clone().unwrap().replace(char::is_whitespace, "");
    assert_eq!((&new.artworks, &new.variations, words(&new)), (&old.artworks, &old.variations, words(&old)));
    let entity = desk.composition();
    desk.click("Step");
    let learn = desk.world().get::<Learn>(entity).unwrap();
    assert_eq!(
        (learn.frozen, learn.seed, learn.filigree, learn.mask.is_some()),
        (Groups::BETA, 7, 0.5, true)
    );
}

#[test]
fn a_bad_file_shows_a_message_and_changes_nothing() {
    let (mut desk, folder) = studio();
    add_layer(&mut desk);
    let entity = desk.composition();
    let artwork = desk.artwork(entity);
    for (name, text, cause) in [
        ("cut.flame.ron", &FORMAT_1[..200], "cut.flame.ron: line"),
        ("loose.flame.ron", &FORMAT_1.replace("Picture(1)", "Picture(9)"), "a node that is not there"),
        (
            "odd.flame.ron",
            &FORMAT_1.replace("name: \"half\", weight", "name: \"whole\", weight"),
            "unknown variation `whole`",
        ),
        ("broken.flame.ron", &FORMAT_1.replace("0.5 * weight", "0.5 * wait"), "variation `half`"),
        ("words.png", "no picture", "words.png: "),
    ] {
        std::fs::write(folder.path(name), text).unwrap();
        desk.drop_file(&folder, name);
        assert!(desk.shows(cause) && !desk.shows("Save your work?"), "{name}");
        assert_eq!((desk.composition(), desk.artwork(entity)), (entity, artwork.clone()));
    }
}

#[test]
fn a_missing_picture_is_named_and_its_wire_is_kept() {
    let (mut desk, folder) = studio();
    std::fs::write(folder.path("old.flame.ron"), FORMAT_1.replace("shapes.png", "lost.png")).unwrap();
    desk.drop_file(&folder, "old.flame.ron");
    assert!(desk.shows("lost.png: "));
    desk.click("Learn");
    assert!(desk.shows("is missing") && desk.all::<Learn>().is_empty());
    desk.command(Key::S);
    assert!(String::from_utf8(folder.read("old.flame.ron")).unwrap().contains("File(\"lost.png\")"));
}

#[test]
fn it_asks_before_work_is_lost() {
    let (mut desk, folder) = studio();
    let first = desk.composition();

    add_layer(&mut desk);
    let edited = desk.artwork(first);
    desk.command(Key::Q);
    desk.click("Cancel");
    assert_eq!((desk.ui.state().should_exit(), desk.artwork(first)), (None, edited.clone()));
    desk.command(Key::N);
    desk.click("Save");
    desk.choose(&folder, "kept.flame");
    assert_eq!(FlameFile::load(folder.path("kept.flame.ron")).unwrap().artworks, [edited]);
    let second = desk.composition();
    assert!(second != first && desk.artwork(second).flames.len() == 1);
}

#[test]
fn an_autosave_is_offered_after_a_crash_and_not_while_its_studio_lives() {
    let folder = Folder::new();
    let start = || Desk::with(StudioPlugin::whole_window().with_autosave(folder.path("state")));
    let copies = || {
        folder
            .path("state")
            .read_dir()
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().path().join("work.flame.ron"))
    };
    let mut first = start();
    add_layer(&mut first);
    let entity = first.composition();
    let artwork = first.artwork(entity);
    first.until("there is a copy", |_| copies().any(|copy| copy.exists()));
    assert!(!start().shows("Recover"));
    drop(first);
    let mut second = start();
    second.click("Recover");
    let entity = second.composition();
    assert_eq!(second.artwork(entity), artwork);
    save_as(&mut second, &folder, "safe.flame.ron");
    assert_eq!(copies().count(), 0);
}

#[test]
fn a_flame_is_picked_from_a_pack() {
    let (mut desk, folder) = studio();
    let named = |name: &str, seed: u64| {
        let mut flame = given(3, seed);
        flame.name = name.into();
        small([flame])
    };
    FlameFile::new([named("ash", 1), named("ember", 2)]).save(folder.path("pack.flame")).unwrap();
    desk.drop_file(&folder, "pack.flame");
    desk.click("Pick ember");
    let entity = desk.composition();
    assert_eq!(desk.artwork(entity), FlameFile::load(folder.path("pack.flame")).unwrap().artworks[1]);
}

#[test]
fn exports_are_written_whole_or_not_at_all() {
    let (mut desk, folder) = studio();
    let video = |desk: &mut Desk, seconds: &str, name: &str| {
        desk.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::E);
        desk.set("Long side", "48");
        desk.set("Seconds", seconds);
        desk.click("Export…");
        desk.choose(&folder, name);
    };
    video(&mut desk, "0.2", "short.gif");
    desk.wait_for("Exported");
    let frames = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(folder.read("short.gif"))).unwrap();
    assert_eq!(image::AnimationDecoder::into_frames(frames).count(), 6);
    video(&mut desk, "3000", "long.mp4");
    desk.click("Cancel export");
    video(&mut desk, "1", "odd.avi");
    desk.wait_for("must end in .mp4");
    ["File", "Export .flame…"].into_iter().for_each(|name| desk.click(name));
    desk.choose(&folder, "back.flame");
    assert!(desk.shows("There it differs") && FlameFile::load(folder.path("back.flame")).is_ok());
    assert_eq!(names(&folder), ["back.flame", "shapes.png", "short.gif"]);
}

#[test]
fn a_dropped_mesh_is_learned_orbited_edited_saved_and_exported() {
    let (mut desk, folder) = studio();
    std::fs::write(folder.path("ring.obj"), crate::solids::ring(|place| place)).unwrap();
    desk.drop_file(&folder, "ring.obj");
    desk.wait_for("331 roots");
    let entity = desk.all::<Shape>()[0];
    desk.world().entity_mut(entity).insert(ShapeMesh::new(32));
    desk.until("steps", |desk| desk.steps(entity) >= 14);
    desk.click("Stop");
    desk.until("a picture", |desk| desk.is_enabled("Orbiting view") && desk.is_enabled("Export mesh…"));
    desk.click("Export mesh…");
    desk.choose(&folder, "out.obj");
    desk.wait_for("Exported");
    let mesh = bevy_fractal_flames::Triangles::load(folder.path("out.obj")).unwrap();
    assert!(crate::solids::ring_iou(&mesh, |place| place) > 0.85);

    let learned = desk.world().get::<Shape>(entity).unwrap().clone();
    desk.set("Slice", "0.25");
    assert_eq!(desk.world().get::<Shape>(entity).unwrap().slice, 0.25);
    desk.command(Key::Z);
    assert_eq!(desk.world().get::<Shape>(entity), Some(&learned));
    desk.command(Key::S);
    desk.choose(&folder, "work.flame.ron");
    desk.drop_file(&folder, "work.flame.ron");
    desk.until("the file", |desk| desk.all::<Shape>() != [entity]);
    let opened = desk.all::<Shape>()[0];
    assert_eq!(desk.world().get::<Shape>(opened), Some(&learned));
}
