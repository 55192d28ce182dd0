//! Random flames and breeding, in the library and in `flames random`.

use std::collections::HashSet;

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, Palette, Tone, Variations};
use image::RgbImage;

use crate::folder::{Folder, said};

fn kinds() -> Vec<&'static str> {
    Artwork::random_kinds().collect()
}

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
fn one_seed_gives_one_flame_and_an_unknown_kind_lists_the_kinds() {
    let spiral = |seed| Artwork::random(Some("Spiral"), seed).unwrap();
    assert_eq!(spiral(u64::MAX), spiral(u64::MAX));
    assert_ne!(spiral(1).flames[0].generators, spiral(2).flames[0].generators);
    let error = Artwork::random(Some("blob"), 0).unwrap_err().to_string();
    assert!(error.contains("`blob`") && kinds().iter().all(|kind| error.contains(kind)), "{error}");
}

/// Three generators that each have some of one variation.
fn parent(variation: &str, color: Srgba) -> Artwork {
    let half_way_to = |corner: Vec2| {
        Generator::new(Affine2::from_scale_angle_translation(Vec2::splat(0.55), 0.0, 0.5 * corner))
            .with_variations([Variation::new("linear", 0.8), Variation::new(variation, 0.2)])
            .with_color(color)
    };
    Artwork::new(
        Composition::default(),
        [Flame::new([vec2(-0.9, 0.9), vec2(0.9, 0.9), vec2(0.0, -0.9)].map(half_way_to))],
    )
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
fn a_parent_that_cannot_be_bred_is_named() {
    let (sound, own) = (parent("swirl", Srgba::RED), parent("mine", Srgba::RED));
    let mut invalid = sound.clone();
    invalid.flames[0].generators[0].weight = f32::NAN;
    for (other, cause) in [(&Artwork::default(), "no flame"), (&invalid, "NaN"), (&own, "`mine`")] {
        let error = sound.breed(other, 0).unwrap_err().to_string();
        assert!(error.contains("second parent") && error.contains(cause), "{error}");
    }
    let mut variations = Variations::default();
    variations.add("mine", "fn variation(p: vec2f, weight: f32) -> vec2f { return weight * p.yx; }").unwrap();
    assert!(sound.breed_with(&own, 0, &variations).unwrap().flames[0].variation_names().contains(&"mine"));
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
