//! PNGs that hold a flame.

use bevy_fractal_flames::{FlameFile, Variations, load_picture, save_picture_with_flame};

use crate::folder::{Folder, said};
use crate::pictures::psnr;
use crate::world::{given, small};

const FROM_FLAM3: &str = "tests/fixtures/cases/flam3-genome-inside.png";

fn with_flam3s_png() -> Folder {
    let folder = Folder::new();
    std::fs::copy(FROM_FLAM3, folder.path("flam3.png")).unwrap();
    folder
}

fn refusal(bytes: &[u8]) -> String {
    FlameFile::from_bytes(bytes).unwrap_err().to_string()
}

#[test]
fn the_genome_in_a_png_of_flam3_draws_that_png() {
    let folder = with_flam3s_png();
    folder.run("render flam3.png -o ours.png --backend cpu");
    let [ours, theirs] = ["ours.png", "flam3.png"].map(|name| folder.picture(name).into_rgb8());
    assert!(psnr(&ours, &theirs, 64) > 28.0);
}

#[test]
fn a_render_holds_what_draws_it_again_unless_that_is_left_out() {
    let folder = with_flam3s_png();
    folder.run("render flam3.png -o first.png --size 40 --backend cpu");
    folder.run("render first.png -o second.png --backend cpu --no-flame");
    assert_eq!(folder.picture("first.png"), folder.picture("second.png"));
    assert!(refusal(&folder.read("second.png")).starts_with("this PNG holds no flame"));
}

#[test]
fn a_render_does_not_overwrite_the_png_that_it_draws() {
    let folder = with_flam3s_png();
    for line in ["render flam3.png", "render flam3.png -o ./flam3.png"] {
        let output = folder.command(line).output().unwrap();
        assert!(!output.status.success() && said(&output).contains("-o"), "{}", said(&output));
    }
    assert_eq!(folder.read("flam3.png"), std::fs::read(FROM_FLAM3).unwrap());
}

#[test]
fn the_image_of_a_fit_holds_the_fit() {
    let folder = Folder::new();
    folder.run(
        "fit shapes.png --layers 1 --generators 3 --samples 2e3 --steps 2 --backend cpu --image fit.png",
    );
    let [held, saved] =
        ["fit.png", "shapes.flame.ron"].map(|name| FlameFile::load(folder.path(name)).unwrap());
    assert_eq!(held, saved);
}

#[test]
fn a_png_is_a_keyframe_with_a_number_or_among_other_files() {
    let folder = with_flam3s_png();
    for files in ["flam3.png#0", "flam3.png flam3.png"] {
        // A picture that was being learned would refuse `--turns`.
        let line = format!("animate {files} -o video --turns 1 --frames 2 --size 16 --backend cpu --json");
        assert_eq!(folder.run(&line)["drawn"], 2);
    }
}

#[test]
fn a_saved_picture_holds_any_name_and_the_variations_that_it_needs() {
    let (folder, mut variations) = (Folder::new(), Variations::default());
    variations.add("mine", "fn variation(p: vec2f, weight: f32) -> vec2f { return weight * p.yx; }").unwrap();
    let mut flame = given(3, 1).with_variations(["mine"]);
    flame.name = "炎".into();
    let file = FlameFile::new([small([flame])]).with_variations(&variations);
    let picture = load_picture(folder.path("shapes.png")).unwrap();
    save_picture_with_flame(&picture, &file, folder.path("saved.png")).unwrap();
    let held = FlameFile::load(folder.path("saved.png")).unwrap();
    assert_eq!((held.to_ron().unwrap(), held.variations.len()), (file.to_ron().unwrap(), 1));
    assert_eq!(folder.picture("saved.png").into_rgba8(), folder.picture("shapes.png").into_rgba8());
}
