//! `flames fit --motif`, as a user runs it.

use bevy_fractal_flames::{Flame, FlameFile, limits};
use image::imageops;

use crate::flam3_pictures::flam3;
use crate::folder::{Folder, said};
use crate::pictures::{psnr, shapes};

const QUICK: &str = "--resolution 48 --samples 2e4 --backend cpu --json";

fn layers(folder: &Folder, name: &str) -> Vec<Flame> {
    FlameFile::load(folder.path(name)).unwrap().artworks.remove(0).flames
}

#[test]
fn the_same_steps_score_the_same_on_both_back_ends() {
    let folder = Folder::new();
    std::fs::copy("assets/chelsea.jpg", folder.path("cat.jpg")).unwrap();
    let [cpu, gpu] = ["cpu", "gpu"].map(|backend| {
        let line =
            format!("fit cat.jpg --motif plume --steps 150 --resolution 96 --json --backend {backend}");
        folder.run(&line)["psnr"].as_f64().unwrap()
    });
    assert!(cpu > 20.0 && (cpu - gpu).abs() < 0.5, "{cpu} and {gpu} dB");
}

#[test]
fn auto_picks_the_motif_that_the_target_is_made_of() {
    let folder = Folder::new();
    for name in ["lace", "snowflake"] {
        let mut flame = Flame::motif(name).unwrap().with_copies(1);
        flame.copies[0].scale = 0.6;
        (flame.motif.glow, flame.motif.own_colors) = (0.2, 0.2);
        FlameFile::new([crate::world::small([flame])]).save(folder.path("made.flame.ron")).unwrap();
        folder.run("render made.flame.ron -o made.png --size 200 --backend cpu");
        let report = folder.run(&format!(
            "fit made.png --motif auto --copies 1 --freeze tone --steps 6000 -o a.flame.ron {QUICK}"
        ));
        assert_eq!(report["motifs"][0]["name"], name);
    }
}

#[test]
fn motifs_mix_and_one_seed_gives_one_file_whatever_the_threads() {
    let folder = Folder::new();
    std::fs::copy("tests/fixtures/format-1.flame.ron", folder.path("own.flame.ron")).unwrap();
    let fit = |threads: u32| {
        let line = "fit shapes.png --motif curl,own.flame.ron#0 --copies 41 --learn-motif --resolution 48 --samples 3e5";
        folder.run(&format!("{line} --steps 6 --backend cpu --threads {threads}"));
        folder.read("shapes.flame.ron")
    };
    assert!(fit(1) == fit(3));
    let found: Vec<_> = layers(&folder, "shapes.flame.ron")
        .into_iter()
        .map(|flame| (flame.name, flame.copies.len(), flame.motif.is_learned))
        .collect();
    assert_eq!(found, [("curl".into(), 20, true), ("all".into(), 21, true)]);
    assert_eq!(folder.run("info shapes.flame.ron --json")["flames"][0]["families"][0], "motif");
}

#[test]
fn transparent_and_white_grounds_are_left_bare() {
    let folder = Folder::new();
    for ground in [[0; 4], [255; 4]] {
        shapes(ground).save(folder.path("logo.png")).unwrap();
        folder.run(&format!("fit logo.png --motif flame --steps 70 {QUICK}"));
        folder.run("render logo.flame.ron -o out.png --size 96 --backend cpu");
        let picture = folder.picture("out.png").into_rgba8();
        let ([corner, disc], mean) =
            ([(2, 2), (28, 32)].map(|at| picture[at].0), imageops::thumbnail(&picture, 24, 16)[(7, 8)]);
        assert!(corner[3].abs_diff(ground[3]) < 8 && (ground[3] == 0 || corner[1] > 247), "{corner:?}");
        assert!(mean[3] > 128 && mean[0] > 150 && mean[1] < 130, "{disc:?}, {mean:?}");
    }
}

/// A flame that fills the plane, with transitions, a final xform and a hidden one.
const ARTISTS: &str = r#"<flame name="wide" size="100 100" scale="25">
    <xform weight="2" color="0" spherical="1" coefs="0 1 -1 0 1 0" chaos="1 2 0.5"/>
    <xform weight="1" color="1" linear="1" coefs="1 0 0 1 -1.5 0.2" opacity="0"/>
    <xform weight="1" color="0.5" julia="0.8" coefs="0.8 0.1 0 0.8 0 0.3"/>
    <finalxform color_speed="0" linear="0.7" eyefish="0.3" coefs="1 0 0 1 0.2 0"/>
    <palette count="2" format="RGB">FFC040 40A0FF</palette></flame>"#;

#[test]
fn in_flam3s_style_the_fit_is_one_flame_that_flam3_draws_as_we_draw_its_copies() {
    let folder = Folder::new();
    std::fs::write(folder.path("artist.flame"), ARTISTS).unwrap();
    shapes([0, 0, 0, 255]).save(folder.path("night.png")).unwrap();
    for motif in ["plume", "artist.flame"] {
        folder.run(&format!(
            "fit night.png --motif {motif} --copies 20 --style flam3 --steps 30 -o one.flame {QUICK}"
        ));
        assert!(matches!(&layers(&folder, "one.flame")[..], [flame] if flame.generators.len() > 20));

        folder.run(&format!("fit night.png --motif {motif} --copies 20 --steps 30 {QUICK}"));
        let mut file = FlameFile::load(folder.path("night.flame.ron")).unwrap();
        let composition = &mut file.artworks[0].composition;
        (composition.size, composition.quality) = ((144, 96).into(), 1000.0);
        let flame = &mut file.artworks[0].flames[0];
        (flame.motif.glow, flame.motif.vignette) = (0.0, 0.0);
        for name in ["copies.flame.ron", "plain.flame"] {
            file.save(folder.path(name)).unwrap();
            folder.run(&format!("render {name} -o {name}.png --backend cpu"));
        }
        let theirs = flam3(&folder.path("plain.flame"), "a").unwrap();
        for (name, least) in [("copies.flame.ron.png", 30.0), ("plain.flame.png", 34.0)] {
            let score = psnr(&folder.picture(name).into_rgb8(), &theirs, 48);
            assert!(score > least, "{motif}, {name}: {score} dB");
        }
    }
}

#[test]
fn a_bad_motif_is_refused_in_one_line_that_names_the_cause() {
    let folder = Folder::new();
    let point = r#"<flame size="9 9"><xform weight="1" linear="1" coefs="0.5 0 0 0.5 1 0"/><palette count="2" format="RGB">FFFFFF FFFFFF</palette></flame>"#;
    std::fs::write(folder.path("dot.flame"), point).unwrap();
    let too_many = format!("--motif silk --copies {}", limits::COPIES + 1);
    for (flags, parts) in [
        ("--motif slik", &["`slik`", "curl, ", "silk, ", "spiral"][..]),
        ("--motif dot.flame", &["dot.flame", "`dot` is a single point"]),
        ("--motif dot.flame#3", &["dot.flame", "no flame 3"]),
        ("--motif gone.flame", &["gone.flame"]),
        (&too_many, &["--copies", "limit of 4096"]),
        ("--motif silk --copies 900 --style flam3", &["limit of 1024", "--copies"]),
        ("--motif silk,curl --style flam3", &["one layer"]),
        ("--motif silk --recipe paper", &["paper's recipe"]),
        ("--learn-motif", &["needs --motif"]),
    ] {
        let output = folder.command(&format!("fit shapes.png {flags} --backend cpu")).output().unwrap();
        let said = said(&output);
        assert!(!output.status.success() && said.lines().count() == 1, "{flags}: {said}");
        assert!(parts.iter().all(|part| said.contains(part)), "{flags}: {said}");
    }
    assert!(!folder.path("shapes.flame.ron").exists());
}
