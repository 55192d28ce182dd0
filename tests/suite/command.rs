//! The `flames` command, as a user runs it.

use bevy_fractal_flames::FlameFile;
use image::{RgbImage, imageops};
use serde_json::Value;

use crate::flam3_pictures::flam3;
use crate::folder::{Folder, said};
use crate::pictures::{psnr, shapes};

const SMALL: &str = "--layers 2 --generators 12 --resolution 80 --samples 2e4";

/// What a fit must beat: the target, shrunk to 24 pixels across and enlarged to this size.
fn enlarged_thumbnail(target: &RgbImage, width: u32, height: u32) -> RgbImage {
    let thumbnail = imageops::thumbnail(target, 24, 24 * target.height() / target.width());
    imageops::resize(&thumbnail, width, height, imageops::Triangle)
}

#[test]
fn fit_render_and_info_agree_on_both_back_ends() {
    const MODEL: &str = "--layers 2 --generators 24 --variations linear,disc+linear";
    let folder = Folder::new();
    // Pictures are compared on a square grid of 200 cells. At 2:1, each cell has whole pixels of ours.
    let wide = folder.picture("shapes.png").crop_imm(0, 8, 96, 48).into_rgb8();
    wide.save(folder.path("wide.png")).unwrap();
    let target = imageops::resize(&wide, 200, 200, imageops::Nearest);
    let baseline = psnr(&enlarged_thumbnail(&wide, 200, 200), &target, 200);
    for backend in ["cpu", "gpu"] {
        let report =
            folder.run(&format!("fit wide.png {MODEL} --samples 2e4 --steps 200 --backend {backend} --json"));
        assert_eq!((&report["backend"], &report["steps"]), (&backend.into(), &200.into()));
        assert!(
            report["seconds_per_step"].as_f64().unwrap() > 0.0 && report["seconds"].as_f64().unwrap() > 0.0
        );
        folder.run(&format!("render wide.flame.ron -o out.png --samples 5e6 --backend {backend}"));
        let picture = folder.picture("out.png").into_rgb8();
        assert_eq!(picture.dimensions(), (800, 400));
        let score = psnr(&imageops::thumbnail(&picture, 200, 200), &target, 200);
        assert!(score > baseline + 3.0, "{backend}: {score} against the thumbnail's {baseline}");
        assert!((score - report["psnr"].as_f64().unwrap()).abs() < 0.5, "{score}, {report}");
    }
    let listed = &folder.run("info wide.flame.ron --json")["flames"][0];
    assert_eq!((&listed["generators"], &listed["variations"]), (&48.into(), &vec!["disc", "linear"].into()));
}

#[test]
fn one_seed_and_step_count_give_one_file_whatever_the_threads() {
    let folder = Folder::new();
    let fit = |flags: &str| {
        folder.run(&format!("fit shapes.png --layers 3 --generators 5 --variations julia,linear --samples 4e4 --steps 24 {flags}"));
        folder.read("shapes.flame.ron")
    };
    let first = fit("--backend cpu --threads 1");
    assert!(first == fit("--backend cpu --threads 2") && first == fit("--backend cpu --threads 5"));
    assert!(first != fit("--backend cpu --seed 1"));
    assert!(fit("--backend gpu") == fit("--backend gpu"));
}

#[test]
fn the_papers_recipe_learns_with_its_own_tone() {
    let folder = Folder::new();
    let fit = |steps| {
        folder.run(&format!("fit shapes.png {SMALL} --recipe paper --steps {steps} --json"))["psnr"]
            .as_f64()
            .unwrap()
    };
    assert!(fit(1) + 2.0 < fit(400));
    assert!(String::from_utf8(folder.read("shapes.flame.ron")).unwrap().contains("tone: Peak"));
}

#[test]
fn a_transparent_target_gives_a_transparent_flame() {
    let folder = Folder::new();
    shapes([0; 4]).save(folder.path("clear.png")).unwrap();
    folder.run(&format!("fit clear.png {SMALL} --steps 300"));
    folder.run("render clear.flame.ron -o out.png --size 96");
    let picture = folder.picture("out.png").into_rgba8();
    assert!(picture[(3, 3)][3] < 10 && picture[(28, 32)][3] > 200, "{:?}", picture[(28, 32)]);
}

#[test]
fn several_seeds_give_a_contact_sheet_and_any_of_them_can_go_on() {
    let folder = Folder::new();
    let report = folder.run(&format!("fit shapes.png {SMALL} --steps 20 --seeds 3 --image sheet.png --json"));
    let sheet = folder.picture("sheet.png");
    assert!(sheet.width() > 800 && sheet.height() > 530);
    assert_eq!(FlameFile::load(folder.path("shapes.flame.ron")).unwrap().artworks.len(), 3);
    let line = format!(
        "fit shapes.png --init shapes.flame.ron --index {} -o more.flame.ron --steps 200 --json",
        report["index"]
    );
    assert!(folder.run(&line)["psnr"].as_f64() > report["psnr"].as_f64());
}

#[test]
fn a_fit_in_flam3s_style_is_what_flam3_draws_and_can_be_recoloured() {
    let folder = Folder::new();
    folder.run("fit shapes.png --style flam3 --generators 24 --steps 200");
    let mut file = FlameFile::load(folder.path("shapes.flame.ron")).unwrap();
    file.artworks[0].composition.size = (240, 160).into();
    file.save(folder.path("small.flame.ron")).unwrap();
    folder.run("convert small.flame.ron -o small.flame");
    folder.run("render small.flame.ron -o ours.png");
    let (ours, theirs) =
        (folder.picture("ours.png").into_rgb8(), flam3(&folder.path("small.flame"), "a").unwrap());
    let target = folder.picture("shapes.png").into_rgb8();
    let scores = [&theirs, &target].map(|other| psnr(&ours, other, 48));
    let baseline = psnr(&enlarged_thumbnail(&target, 240, 160), &target, 48);
    assert!(scores[0] > 35.0 && scores[1] > baseline + 5.0, "{scores:?}, and the thumbnail's {baseline}");

    shapes([20, 90, 20, 255]).save(folder.path("green.png")).unwrap();
    folder.run("fit green.png --init small.flame --freeze geometry --steps 20 -o green.flame");
    let [before, after] = ["small.flame", "green.flame"]
        .map(|name| FlameFile::load(folder.path(name)).unwrap().artworks[0].flames.remove(0));
    assert!(
        before.generators.iter().zip(&after.generators).all(|(a, b)| a.affine == b.affine)
            && before.palette != after.palette
    );
}

#[test]
fn what_is_not_drawn_is_named_in_a_warning_and_in_info() {
    let folder = Folder::new();
    let flame = |name, more| {
        format!(
            r#"<flame name="{name}" size="8 8"><xform weight="1" linear="1" {more}/><color index="0" rgb="9 9 9"/></flame>"#
        )
    };
    std::fs::write(folder.path("pack.flame"), flame("plain", "") + &flame("odd", r#"unheard="1""#)).unwrap();
    assert_eq!(
        folder.run("info pack.flame --json")["flames"][1]["unsupported"],
        Value::from(vec!["unheard"])
    );
    let warning = |line| said(&folder.command(line).output().unwrap());
    assert!(
        warning("render pack.flame --index 1 -o a.png")
            .contains(r#"flame 1 "odd": kept but not drawn: unheard"#)
    );
    assert!(!warning("render pack.flame -o a.png").contains("unheard"));
}

#[test]
fn bad_input_is_one_line_a_failure_and_no_file() {
    let folder = Folder::new();
    let whole = folder.read("shapes.png");
    for (name, bytes) in [
        ("empty.png", &[][..]),
        ("cut.png", &whole[..whole.len() / 2]),
        ("cut.flame.ron", b"(version: 1, comp"),
    ] {
        std::fs::write(folder.path(name), bytes).unwrap();
    }
    std::fs::write(folder.path("good.flame.ron"), include_str!("../fixtures/format-1.flame.ron")).unwrap();
    let files = folder.0.path().read_dir().unwrap().count();
    for (line, code, cause) in [
        ("fit missing.png", 1, "missing.png"),
        ("fit empty.png", 1, "empty"),
        ("fit cut.png", 1, "damaged"),
        ("fit good.flame.ron", 1, "not a picture"),
        ("fit shapes.png --variations sperical", 1, "did you mean `spherical`"),
        ("fit shapes.png --layers 65", 2, "limit of 64"),
        ("fit shapes.png --generators 0", 2, "at least 1"),
        ("fit shapes.png -o nowhere/a.flame.ron", 1, "cannot write"),
        ("fit shapes.png -o shapes.png", 1, "must end in .flame.ron"),
        ("fit shapes.png --init cut.flame.ron", 1, "line 1"),
        ("render missing.flame.ron", 1, "missing.flame.ron"),
        ("render empty.png -o a.png", 1, "empty"),
        ("render good.flame.ron --size 0", 2, "at least 1"),
        ("render good.flame.ron --size 16385x9", 2, "limit of 16384"),
        ("render good.flame.ron --index 1", 1, "no flame 1"),
        ("convert good.flame.ron -o a.txt", 1, "must end in"),
        ("info cut.flame.ron", 1, "line 1"),
    ] {
        let output = folder.command(line).output().unwrap();
        let message = said(&output);
        assert!(
            output.status.code() == Some(code) && message.lines().count() == 1 && message.contains(cause),
            "{line}: {message}"
        );
    }
    assert_eq!(folder.0.path().read_dir().unwrap().count(), files);
}

#[test]
fn with_no_graphics_driver_auto_is_the_cpu() {
    let folder = Folder::new();
    let without = |backend| {
        let mut command =
            folder.command(&format!("fit shapes.png {SMALL} --steps 2 --json --backend {backend}"));
        command
            .envs(["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].map(|name| (name, folder.path("none.json"))))
            .output()
            .unwrap()
    };
    assert_eq!(serde_json::from_slice::<Value>(&without("auto").stdout).unwrap()["backend"], "cpu");
    assert!(said(&without("gpu")).contains("--backend cpu"));
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let folder = Folder::new();
    let complete = "source <(flames completions bash); COMP_WORDS=(flames fit --gen); COMP_CWORD=2
        _flames flames --gen fit; echo $COMPREPLY";
    assert_eq!(folder.shell(complete).stdout, b"--generators\n");
}
