//! No command writes over its own input, another target's fit, or more than it puts back.

use std::collections::BTreeSet;

use fractal_flames_engine::FlameFile;

use crate::folder::Folder;
use crate::snapshot::{assert_refused, succeeds};

const QUICK: &str = "--steps 2 --resolution 16 --samples 1000";
const TINY: &str = "--steps 2 --resolution 16 --samples 1000 --layers 1 --generators 4";

/// A command line, in which `IN` is an input or `OUT` an output.
struct Use {
    words: &'static str,
    /// For an input, a file that it may be. For an output, its ending.
    example: &'static str,
}

const fn on(words: &'static str, example: &'static str) -> Use {
    Use { words, example }
}

/// Commands, each with its inputs and its outputs. A fit would never end, so only a refusal before the work passes.
const COMMANDS: [(&str, &[Use], &[Use]); 8] = [
    (
        "fit --steps 1e7",
        &[
            on("IN", "shapes.png"),
            on("shapes.png IN", "shapes.png"),
            on("shapes.png --mask IN", "shapes.png"),
            on("shapes.png --init IN#1", "pack.flame"),
            on("shapes.png --motif silk,IN#1", "pack.flame"),
            on("shapes.png --palette IN", "shapes.png"),
        ],
        &[on("-o OUT", "flame.ron"), on("-o OUT", "flame"), on("--image OUT", "png")],
    ),
    ("fit --steps 1e7", &[on("IN", "mesh.obj")], &[on("-o OUT", "flame.ron"), on("--image OUT", "png")]),
    (
        "render",
        &[on("IN#1", "pack.flame"), on("pack.flame#0 --palette IN", "shapes.png")],
        &[on("-o OUT", "png"), on("-o OUT", "exr")],
    ),
    (
        "animate",
        &[
            on("IN#0", "pack.flame"),
            on("pack.flame IN", "pack.flame"),
            on("pack.flame --audio IN", "thump.wav"),
            on("pack.flame --palette IN", "shapes.png"),
        ],
        &[on("-o OUT", "mp4"), on("-o OUT", "gif")],
    ),
    (
        "animate --steps 1e7",
        &[
            on("IN", "shapes.png"),
            on("shapes.png --mask IN", "shapes.png"),
            on("shapes.png --init IN#1", "pack.flame"),
            on("shapes.png --motif IN#1", "pack.flame"),
        ],
        &[on("-o OUT", "gif"), on("-o video.gif --save OUT", "flame")],
    ),
    (
        "chase",
        &[
            on("IN", "shapes.png"),
            on("shapes.png --motif IN#1", "pack.flame"),
            on("shapes.png --palette IN", "shapes.png"),
        ],
        &[on("-o OUT", "gif"), on("--save OUT", "flame.ron")],
    ),
    (
        "random",
        &[
            on("--breed IN#0 pack.flame#1", "pack.flame"),
            on("--breed pack.flame#0 IN#1", "pack.flame"),
            on("--palette IN", "shapes.png"),
        ],
        &[on("-o OUT", "flame"), on("--image OUT", "png")],
    ),
    (
        "convert",
        &[
            on("IN#1", "pack.flame"),
            on("IN --index 1", "pack.flame"),
            on("pack.flame --palette IN", "shapes.png"),
        ],
        &[on("-o OUT", "flame"), on("-o OUT", "flame.ron"), on("-o OUT", "svg"), on("-o OUT", "obj")],
    ),
];

/// Ways to name `same.EXT` twice: what the shell does first, then the input's name and the output's.
const SPELLINGS: [[&str; 3]; 7] = [
    ["", "same.EXT", "same.EXT"],
    ["mkdir sub", "./same.EXT", "sub/../same.EXT"],
    ["", "same.EXT", "$PWD/same.EXT"],
    ["ln -s same.EXT link.EXT", "same.EXT", "link.EXT"],
    ["ln -s same.EXT link.EXT", "link.EXT", "same.EXT"],
    ["ln same.EXT link.EXT", "same.EXT", "link.EXT"],
    ["ln -s . here", "same.EXT", "here/same.EXT"],
];

fn with_inputs() -> Folder {
    let folder = Folder::with_cases(&["pack.flame", "thump.wav", "garbled-middle.flame"]);
    let tetrahedron = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
    std::fs::write(folder.path("mesh.obj"), tetrahedron).unwrap();
    folder
}

/// A file's kind is told by its contents, so any input can have any output's ending.
#[test]
fn no_input_of_any_command_can_be_any_of_its_outputs_under_any_spelling() {
    for (command, inputs, outputs) in COMMANDS {
        for (input, output) in
            inputs.iter().flat_map(|input| outputs.iter().map(move |output| (input, output)))
        {
            for spelling in SPELLINGS {
                let folder = with_inputs();
                let [setup, read, written] = spelling.map(|text| text.replace("EXT", output.example));
                succeeds(&folder, &format!("cp {} same.{}; {setup}", input.example, output.example));
                let words =
                    [input.words.replace("IN", &read), output.words.replace("OUT", &written)].join(" ");
                let line = format!("timeout -s KILL 300 flames {command} {words}");
                assert_refused(&folder, &line, &[written.trim_start_matches("$PWD"), "would replace"]);
            }
        }
    }
}

#[test]
fn that_table_has_every_flag_that_names_a_file() {
    let folder = Folder::new();
    for name in ["fit", "render", "animate", "chase", "random", "convert"] {
        let help = String::from_utf8(folder.shell(&format!("flames {name} -h")).stdout).unwrap();
        let words: Vec<&str> = help.split_whitespace().collect();
        let is_path =
            |value: &str| ["FILE", "PICTURE", "PACK", "<OUT>", "<A>"].iter().any(|word| value.contains(word));
        let flags = words
            .windows(2)
            .filter(|pair| pair[0].starts_with("--") && pair[1].starts_with('<') && is_path(pair[1]));
        let flags: BTreeSet<&str> =
            flags.map(|pair| if pair[0] == "--output" { "-o" } else { pair[0] }).collect();
        let rows = COMMANDS.iter().filter(|(command, ..)| command.starts_with(name));
        let uses = rows.flat_map(|(_, inputs, outputs)| inputs.iter().chain(*outputs));
        let tried: BTreeSet<&str> = uses.flat_map(|one| one.words.split(' ')).collect();
        assert!(flags.len() >= 2 && flags.is_subset(&tried), "{name}: {flags:?}");
    }
}

#[test]
fn outputs_that_have_no_flag_of_their_own_are_guarded_too() {
    for (setup, line, cause) in [
        ("ln -s a.flame.ron a.png", "fit shapes.png -o a.flame.ron --image a.png", "both -o and --image"),
        ("ln -s a.flame a.png", "random -o a.flame --image a.png", "both -o and --image"),
        ("ln -s a.gif a.flame", "animate shapes.png -o a.gif --save a.flame", "both -o and --save"),
        ("", "fit shapes.png -o - --image - >/dev/null", "both -o and --image"),
        ("", "render pack.flame#0 -o - --json", "both -o and --json"),
        ("", "fit - -o a.flame.ron --image shapes.png <shapes.png", "would replace the target"),
        ("", "convert pack.flame -o - >>pack.flame", "would replace the file to convert"),
        (
            "cp pack.flame a.checkpoint.flame.ron",
            "fit shapes.png --init a.checkpoint.flame.ron#0 -o a.flame.ron",
            "the checkpoint would",
        ),
        ("mkdir a; cp shapes.png a/frame-000003.png", "animate a/frame-000003.png -o a", "would replace"),
        ("mkdir a; cp shapes.png a/1.png", "chase a -o a", "would replace the source"),
        ("mkdir a; cp shapes.png a/1.png; ln -s a/1.png b.gif", "chase a -o b.gif", "a frame of the source"),
        ("", "chase shapes.png -o - --save - >/dev/null", "both -o and --save"),
        (
            "mkdir a.gif.checkpoint; cp pack.flame a.gif.checkpoint",
            "animate a.gif.checkpoint/pack.flame -o a.gif",
            "emptied",
        ),
        (
            "mkdir a.gif.checkpoint; cp pack.flame a.gif.checkpoint",
            "animate pack.flame -o a.gif",
            "this is none",
        ),
        (
            "cp shapes.png pack-1.png",
            "render pack.flame --all --palette pack-1.png -o .",
            "would replace the --palette",
        ),
        ("cp shapes.png pack-1.png", "render pack.flame --all", "pack-1.png exists"),
        ("", "convert garbled-middle.flame -o garbled-middle.flame", "lose its damaged flames"),
    ] {
        let folder = with_inputs();
        succeeds(&folder, setup);
        assert_refused(&folder, &format!("flames {line}"), &[cause]);
    }
}

#[test]
fn one_flame_or_a_whole_pack_can_be_updated_in_place() {
    let folder = with_inputs();
    let load = |name: &str| FlameFile::load(folder.path(name)).unwrap().artworks;
    let pack = load("pack.flame");
    succeeds(
        &folder,
        "flames convert pack.flame --palette ember -o pack.flame; flames convert pack.flame#1 -o shapes.flame.ron",
    );
    assert!(load("pack.flame").len() == pack.len() && load("pack.flame") != pack);
    let one = load("shapes.flame.ron");
    succeeds(&folder, &format!("flames fit shapes.png --init shapes.flame.ron {QUICK}"));
    assert_ne!(load("shapes.flame.ron"), one);
}

#[test]
fn a_default_name_replaces_only_a_fit_of_the_same_target() {
    let folder = with_inputs();
    let other = folder.picture("shapes.png").fliph().into_rgb8();
    std::fs::create_dir(folder.path("other")).unwrap();
    ["shapes.jpg", "other/shapes.png"].into_iter().for_each(|name| other.save(folder.path(name)).unwrap());
    succeeds(&folder, &format!("flames fit shapes.png {TINY}; flames fit ./shapes.png {TINY} --seed 1"));
    for targets in
        ["shapes.jpg", "other/shapes.png", "shapes.png shapes.jpg", "shapes.jpg --init shapes.flame.ron"]
    {
        assert_refused(
            &folder,
            &format!("flames fit {targets} {QUICK}"),
            &["shapes.flame.ron", "another target"],
        );
    }
    // The same target may be edited, or moved.
    folder.picture("shapes.png").flipv().into_rgb8().save(folder.path("shapes.png")).unwrap();
    succeeds(
        &folder,
        &format!("flames fit shapes.png {TINY}; mv shapes.png other; flames fit other/shapes.png {TINY}"),
    );
    succeeds(
        &folder,
        &format!(
            "flames fit shapes.jpg {TINY} -o shapes.flame.ron; flames convert pack.flame -o shapes.flame.ron"
        ),
    );
    assert_refused(&folder, &format!("flames fit shapes.jpg {TINY}"), &["shapes.flame.ron", "-o"]);
}

#[test]
fn what_could_not_be_saved_or_drawn_is_refused_before_the_work() {
    let folder = Folder::with_cases(&["warp-palette.flame", "ember-mobius.flame"]);
    for (line, words) in [
        ("fit shapes.png --motif silk --copies 600 -o a.flame", ["a.flame", "limit of 1024"]),
        ("fit shapes.png --family curve -o a.flame", ["a.flame", "no curve layers"]),
        ("fit shapes.png --family julia -o a.flam3", ["a.flam3", "no julia layers"]),
        ("animate shapes.png -o a.gif --family julia --save a.flame", ["a.flame", "no julia layers"]),
        ("animate shapes.png -o a.gif --variations swirl --method warp", ["layer 0", "cannot be warped"]),
    ] {
        assert_refused(&folder, &format!("timeout -s KILL 300 flames {line} --steps 1e7"), &words);
    }
    let morph = "flames animate warp-palette.flame warp-palette.flame ember-mobius.flame -o a --method warp --frames 1e6";
    assert_refused(&folder, &format!("timeout -s KILL 300 {morph}"), &["cannot be warped"]);
    assert_refused(
        &folder,
        "flames render ember-mobius.flame --method warp",
        &["ember-mobius.flame", "cannot be warped"],
    );
}

#[test]
fn a_result_that_cannot_be_saved_under_its_name_is_kept_as_ron() {
    let folder = Folder::new();
    std::fs::write(folder.path("a.flame.ron"), "not to be replaced").unwrap();
    // As XML, 200 copies need some 400 kB; as RON, a tenth of that. The limit stands in for a full disk.
    let fit = format!("flames fit shapes.png --motif silk --copies 200 {QUICK} -o a.flame");
    let output = folder.shell(&format!("trap '' XFSZ; ulimit -f 150; {fit}"));
    let message = crate::folder::said(&output);
    assert!(output.status.code() == Some(1) && message.contains("kept as a.rescued.flame.ron"), "{message}");
    assert_eq!(
        FlameFile::load(folder.path("a.rescued.flame.ron")).unwrap().artworks[0].flames[0].copies.len(),
        200
    );
    assert_eq!(folder.read("a.flame.ron"), b"not to be replaced");
}

#[test]
fn the_fixture_of_a_fits_record_opens_whole() {
    let file = FlameFile::load(crate::repository().join("tests/fixtures/fit-record-1.flame.ron")).unwrap();
    assert_eq!(file.learned_from, ["1973:5f0e31c2 at 7d3a90e4"]);
    assert_eq!(file.checkpoint.as_ref().unwrap().arguments["--layers"], "1");
    assert_eq!(FlameFile::from_bytes(file.to_ron().unwrap().as_bytes()).unwrap(), file);
}
