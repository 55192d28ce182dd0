//! What single flags of `flames` do. Those of videos, figures and shapes are tested with their subjects.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use bevy::color::{ColorToComponents, Srgba};
use bevy_fractal_flames::FlameFile;
use image::{GrayImage, Luma};

use crate::folder::{Folder, said};
use crate::pictures::psnr;
use crate::world::{given, small};

const FIT: &str = "fit shapes.png --layers 1 --generators 24 --samples 2e4 --steps 150 --backend cpu";

#[test]
fn a_background_is_learned_unless_it_is_given() {
    let folder = Folder::new();
    for (value, expected, tolerance) in
        [("learn", Srgba::rgb_u8(250, 240, 200), 0.03), ("#204060", Srgba::rgb_u8(0x20, 0x40, 0x60), 1e-6)]
    {
        folder.run(&format!("{FIT} --resolution 48 --background {value}"));
        let file = FlameFile::load(folder.path("shapes.flame.ron")).unwrap();
        let found = file.artworks[0].composition.background;
        assert!(found.to_vec4().abs_diff_eq(expected.to_vec4(), tolerance), "{value}: {found:?}");
    }
}

#[test]
fn only_what_is_white_in_a_mask_is_learned() {
    let folder = Folder::new();
    let [left, right] = [true, false].map(|is_left| {
        let mask = GrayImage::from_fn(48, 8, |x, _| Luma([u8::from((x < 24) == is_left) * 255]));
        mask.save(folder.path("mask.png")).unwrap();
        folder.run(&format!("{FIT} --resolution 48 --mask mask.png"));
        folder.run("render shapes.flame.ron -o out.png --size 96 --backend cpu");
        let half = |name: &str, x: u32| folder.picture(name).crop_imm(x, 0, 48, 64).into_rgb8();
        [0, 48].map(|x| psnr(&half("out.png", x), &half("shapes.png", x), 12))
    });
    assert!(left[0] > right[0] + 15.0 && right[1] > left[1] + 15.0, "{left:?}, {right:?}");
}

#[test]
fn filigree_gives_up_likeness_and_opens_holes_in_a_solid_shape() {
    let folder = Folder::new();
    let [(close, few), (loose, many)] = [0, 1].map(|filigree| {
        let report = folder.run(&format!("{FIT} --filigree {filigree} --image out.png --json"));
        // A square well inside the red disc. Only the background has much green.
        let inside = folder.picture("out.png").crop_imm(153, 186, 160, 160).into_rgb8();
        (report["psnr"].as_f64().unwrap(), inside.pixels().filter(|pixel| pixel[1] > 100).count())
    });
    assert!(close > loose + 3.0 && many > 3 * few, "{close} and {loose} dB, {few} and {many} pixels");
}

#[test]
fn convert_takes_the_one_flame_that_an_index_names() {
    let (folder, artworks) = (Folder::new(), [2, 3, 4].map(|generators| small([given(generators, 1)])));
    FlameFile::new(artworks.clone()).save(folder.path("pack.flame.ron")).unwrap();
    folder.run("convert pack.flame.ron --index 1 -o one.flame.ron");
    assert_eq!(FlameFile::load(folder.path("one.flame.ron")).unwrap().artworks, [artworks[1].clone()]);
}

#[test]
fn a_seed_decides_the_grain_of_a_render_and_json_says_what_was_drawn() {
    let folder = Folder::new();
    FlameFile::new([small([given(5, 1)])]).save(folder.path("a.flame.ron")).unwrap();
    let [first, again, other] = [1, 1, 2].map(|seed| {
        let line =
            "render a.flame.ron -o a.png --size 40x30 --samples 50000 --method sample --backend cpu --json";
        let report = folder.run(&format!("{line} --seed {seed}"));
        assert_eq!(["width", "height", "samples"].map(|key| report[key].as_u64().unwrap()), [40, 30, 50_000]);
        folder.picture("a.png").into_rgb8()
    });
    assert!(first == again && first.dimensions() == (40, 30));
    let lit = || first.pixels().zip(other.pixels()).filter(|(own, _)| own.0 != [0; 3]);
    let changed = lit().filter(|(own, other)| own != other).count();
    assert!(2 * changed > lit().count(), "another seed changed {changed} of {} pixels", lit().count());
}

/// The whole measurement takes over half a minute, so this follows only its start.
#[test]
fn bench_with_scene_measures_an_app_and_cannot_also_soak() {
    let folder = Folder::new();
    let mut child = folder.command("bench --scene --backend cpu").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
    let first = lines.find(|line| line.starts_with("measuring"));
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(first.as_deref(), Some("measuring: no flames"));

    let output = folder.command("bench --scene --soak 1").output().unwrap();
    assert!(output.status.code() == Some(2) && said(&output).contains("--soak"), "{}", said(&output));
}
