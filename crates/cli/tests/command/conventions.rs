//! What every command takes: `FILE#N`, `-`, and any name of a file.

use fractal_flames_engine::FlameFile;

use crate::folder::Folder;
use crate::snapshot::{assert_refused, succeeds};

const QUICK: &str = "--steps 2 --resolution 16 --samples 1000";
const SMALL: &str = "--size 32 --samples 2e4";

#[test]
fn a_number_picks_one_flame_of_a_pack_in_every_command() {
    let folder = Folder::with_cases(&["pack.flame"]);
    succeeds(
        &folder,
        "flames convert pack.flame --index 1 -o one.flame.ron; flames convert pack.flame --index 0 -o zero.flame.ron",
    );
    for (line, output) in [
        (format!("render FILE {SMALL} --no-flame -o out.png"), "out.png"),
        ("convert FILE -o out.flame".into(), "out.flame"),
        (format!("fit shapes.png --init FILE {QUICK} -o out.flame.ron"), "out.flame.ron"),
        ("animate FILE --frames 2 --size 32 --quality 5 -o out.gif".into(), "out.gif"),
    ] {
        let [picked, one, zero] = ["pack.flame#1", "one.flame.ron", "zero.flame.ron"].map(|name| {
            folder.run(&line.replace("FILE", name));
            folder.read(output)
        });
        assert!(picked == one && picked != zero, "{line}");
    }
    assert!(folder.shell("flames info pack.flame#1").stdout.starts_with(b"1: "));
    assert_eq!(folder.run("info pack.flame#1 --json"), folder.run("info one.flame.ron --json"));
    assert_refused(&folder, "flames render pack.flame#2", &["pack.flame", "no flame 2"]);
    assert_refused(&folder, "flames render pack.flame#1 --index 0", &["pick different flames"]);
}

#[test]
fn render_says_that_a_pack_has_more_and_all_draws_each() {
    let folder = Folder::with_cases(&["pack.flame"]);
    assert!(
        succeeds(&folder, &format!("flames render pack.flame {SMALL} -o 0.png")).contains("holds 2 flames")
    );
    assert!(!succeeds(&folder, &format!("flames render pack.flame#1 {SMALL} -o 1.png")).contains("warning"));
    for (flag, stem) in [("", "pack"), ("-o new/folder", "new/folder/pack"), ("-o named.png", "named")] {
        let report = folder.run(&format!("render pack.flame --all {SMALL} {flag} --json"));
        assert_eq!(report["pictures"].as_array().unwrap().len(), 2);
        for index in 0..2 {
            assert!(
                folder.read(&format!("{stem}-{index}.png")) == folder.read(&format!("{index}.png")),
                "{flag}"
            );
        }
    }
}

#[test]
fn a_dash_gives_what_a_file_does() {
    let folder = Folder::with_cases(&["warp-palette.flame", "thump.wav", "thin-banner.png"]);
    let video = "--frames 3 --size 32 --quality 5 --method sample";
    for (line, input, output) in [
        (format!("render IN {SMALL} -o OUT"), "warp-palette.flame", "a.png"),
        (format!("render warp-palette.flame --palette IN {SMALL} -o OUT"), "shapes.png", "b.png"),
        ("convert IN -o OUT".into(), "warp-palette.flame", "c.flame.ron"),
        (format!("fit IN {QUICK} --layers 1 --generators 4 -o OUT"), "thin-banner.png", "d.flame.ron"),
        (format!("fit thin-banner.png {QUICK} --init IN -o x.flame.ron --image OUT"), "d.flame.ron", "e.png"),
        ("random --count 1 --palette IN -o OUT".into(), "shapes.png", "f.flame.ron"),
        (format!("animate warp-palette.flame {video} --audio IN -o OUT"), "thump.wav", "g.mp4"),
    ] {
        let (with_files, piped) =
            (line.replace("IN", input).replace("OUT", output), line.replace("IN", "-").replace("OUT", "-"));
        succeeds(
            &folder,
            &format!(
                "mkdir tmp; flames {with_files}; cat {input} | TMPDIR=$PWD/tmp flames {piped} | cmp - {output}; rmdir tmp"
            ),
        );
    }
    succeeds(
        &folder,
        &format!(
            "flames render - {SMALL} <warp-palette.flame | cmp - a.png; flames info - <a.png | grep -q 32×"
        ),
    );
    assert_refused(&folder, "echo nonsense | flames info -", &["error: -: "]);
    assert_refused(&folder, "flames info - </dev/null", &["standard input is empty"]);
}

#[test]
fn a_name_may_have_commas_and_need_not_be_utf_8() {
    for name in ["'a, b,c'", r"$'caf\xe9'"] {
        let folder = Folder::with_cases(&["pack.flame", "thin-banner.png"]);
        let lines = [
            "mv pack.flame $n.flame; mv thin-banner.png $n.png; seq 0 85 255 | sed 's/.*/& 0 9/' >$n.map".into(),
            format!("flames fit $n.png --motif $n.flame#1,silk --copies 4 {QUICK}; cp $n.flame.ron out.flame.ron"),
            format!("flames render $n.flame#1 --palette $n.map#0 {SMALL} -o $n.jpg; test -s $n.jpg"),
            "flames animate $n.flame#1 --frames 121 --size 16 --quality 1 --blur 0 --method sample -o $n.mp4; test -s $n.mp4".into(),
        ];
        succeeds(&folder, &format!("IFS=; n={name}; {}", lines.join("; ")));
        let layers = FlameFile::load(folder.path("out.flame.ron")).unwrap().artworks.remove(0).flames;
        assert!(layers.len() == 2 && layers[1].name == "silk");
    }
}

#[test]
fn until_stops_a_fit_at_its_score_or_says_that_it_fell_short() {
    let (folder, fit) = (Folder::new(), "fit shapes.png --layers 1 --generators 24 --resolution 48");
    let first = folder.run(&format!("{fit} --steps 1 --json"))["psnr"].as_f64().unwrap();
    let report = folder.run(&format!("{fit} --steps 20000 --until {} --json", first + 1.0));
    assert!(
        report["psnr"].as_f64() >= Some(first + 1.0) && report["steps"].as_u64() < Some(20_000),
        "{first}, {report}"
    );
    assert!(succeeds(&folder, &format!("flames {fit} --steps 2 --until 90")).contains("short of --until 90"));
}
