//! What random flames and their children look like, and `flames random`.

use std::collections::HashSet;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, Palette, Tone};
use image::RgbImage;

use crate::folder::{Folder, said};
use crate::shared::random_flames::{kinds, parent};

/// Draws each artwork with the command, and holds it to what a picture worth keeping has at the least.
fn assert_worth_a_look(artworks: &[Artwork]) {
    let folder = Folder::new();
    for artwork in artworks {
        FlameFile::new([artwork.clone()]).save(folder.path("a.flame.ron")).unwrap();
        folder.run("render a.flame.ron -o a.png --size 96 --samples 4e5 --backend cpu");
        let (picture, name): (RgbImage, _) = (folder.picture("a.png").into_rgb8(), &artwork.flames[0].name);
        let share = |test: fn([u8; 3]) -> bool| {
            picture.pixels().filter(|pixel| test(pixel.0)).count() as f32 / (96.0 * 96.0)
        };
        let lit = share(|color| color.iter().any(|&level| level > 24));
        let bright = share(|color| color.iter().any(|&level| level > 160));
        let burnt = share(|color| color.iter().all(|&level| level > 245));
        assert!(
            lit > 0.15 && bright > 0.01 && burnt < 0.05,
            "{name}: {lit} lit, {bright} bright, {burnt} burnt"
        );
        // Neighbours in a blob or in fog are all but equal.
        let level = |x: u32, y: u32| picture.get_pixel(x, y).0.into_iter().max().unwrap();
        let edges = picture
            .enumerate_pixels()
            .filter(|&(x, y, _)| x > 0 && level(x, y).abs_diff(level(x - 1, y)) > 40)
            .count();
        assert!(edges > 300, "{name}: {edges} edges");
    }
}

#[test]
fn consecutive_seeds_give_each_kind_framed_and_exposed() {
    let seeds = 5000..5000 + kinds().len() as u64;
    let artworks: Vec<Artwork> = seeds.clone().map(|seed| Artwork::random(None, seed).unwrap()).collect();
    let mut seen = HashSet::new();
    for (artwork, seed) in artworks.iter().zip(seeds) {
        let [flame] = &artwork.flames[..] else { panic!("{seed} is not one flame") };
        seen.insert(flame.name.strip_suffix(&format!(" {seed}")).unwrap());
        assert!(matches!(flame.tone, Tone::Flam3(_)) && flame.palette.is_some());
        assert_eq!(artwork.composition.background, Srgba::BLACK);
    }
    assert!(seen.len() >= 12 && seen == kinds().into_iter().collect());
    assert_worth_a_look(&artworks);
}

#[test]
fn children_have_variations_and_colours_of_both_parents_and_differ() {
    let (red, mut blue) = (parent("swirl", Srgba::RED), parent("bubble", Srgba::WHITE));
    blue.flames[0].palette = Some(Palette::new([[0.0, 0.0, 1.0]; 2]));
    let children: Vec<Artwork> = (0..12).map(|seed| red.breed(&blue, seed).unwrap()).collect();
    for (index, child) in children.iter().enumerate() {
        let flame = &child.flames[0];
        assert_eq!(flame.variation_names(), ["bubble", "linear", "swirl"]);
        let colors = &flame.palette.as_ref().unwrap().colors;
        assert!([0, 2].iter().all(|&channel| colors.iter().any(|color| color[channel] > 0.9)));
        assert!(
            children[..index]
                .iter()
                .all(|older| !older.flames[0].all_generators().eq(flame.all_generators()))
        );
    }
    assert_eq!(children[3], red.breed(&blue, 3).unwrap());
    assert_worth_a_look(&children);
}

#[test]
fn the_command_writes_the_library_s_flames_and_their_sheet() {
    let folder = Folder::new();
    let report =
        folder.run("random --count 2 --seed 4 --kind fern,star --image sheet.png --backend cpu --json");
    assert_eq!(report["names"], serde_json::json!(["fern 8", "star 9"]));
    let pack = FlameFile::load(folder.path("random.flame.ron")).unwrap();
    assert_eq!(pack.artworks[1], Artwork::random(Some("star"), 9).unwrap());
    assert_eq!(FlameFile::load(folder.path("sheet.png")).unwrap().artworks, pack.artworks);
    assert_eq!(folder.picture("sheet.png").into_rgb8().dimensions(), (648, 320));

    folder.run("random --breed random.flame.ron random.flame.ron#1 --count 3 -o children.flame");
    let children = FlameFile::load(folder.path("children.flame")).unwrap().artworks;
    assert_eq!(
        children.iter().map(|child| &child.flames[0].name).collect::<Vec<_>>(),
        ["child 0", "child 1", "child 2"]
    );
    for (line, code, cause) in [
        ("random", 1, "random.flame.ron exists"),
        ("random -o a.png", 1, "must end in"),
        ("random -o a.flame --count 1 --kind fern,blob", 2, "the kinds are"),
        ("random -o a.flame --count 0", 2, "at least 1"),
        ("random -o children.flame --breed children.flame#1 sheet.png", 1, "holds a parent"),
        ("fit shapes.png --motif random:blob", 2, "the kinds are"),
    ] {
        let output = folder.command(line).output().unwrap();
        assert!(
            output.status.code() == Some(code) && said(&output).contains(cause),
            "{line}: {}",
            said(&output)
        );
    }
}

#[test]
fn a_random_flame_serves_as_a_motif() {
    let folder = Folder::new();
    folder.run(
        "fit shapes.png --motif random:spiral --seed 3 --copies 8 --steps 2 --backend cpu -o a.flame.ron",
    );
    let fit = FlameFile::load(folder.path("a.flame.ron")).unwrap();
    let flame = &fit.artworks[0].flames[0];
    assert_eq!((flame.name.as_str(), flame.copies.len()), ("spiral 3", 8));
}
