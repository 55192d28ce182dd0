//! `--effect` and `--loss`, and the time that videos give to nodes.

use fractal_flames_engine::{Artwork, FlameFile, Input};
use image::{Rgb, RgbImage};

use crate::clips::QUICK as QUICK_CHASE;
use crate::folder::Folder;
use crate::snapshot::{assert_refused, succeeds};

const QUICK_FIT: &str = "--layers 2 --generators 4 --steps 4 --resolution 16 --samples 1000";
/// Its red is the time, and its green is the frame's height over its width.
const PROBE: &str = "override blue: f32 = 0.0; // 0 to 1
fn source(p: vec2f) -> vec4f { return vec4f(time(), frame().y / frame().x, blue, 1.0); }";

/// With `blank.flame.ron`, which is square and black, `probe.node.wgsl`, and the red and blue `frames` of a video.
fn folder() -> Folder {
    let folder = Folder::new();
    let blank = "(version: 1, compositions: [(composition: (size: (8, 8)), flames: [])])";
    std::fs::write(folder.path("blank.flame.ron"), blank).unwrap();
    std::fs::write(folder.path("probe.node.wgsl"), PROBE).unwrap();
    std::fs::create_dir(folder.path("frames")).unwrap();
    for (name, color) in [("frames/1.png", [255, 0, 0]), ("frames/2.png", [0, 0, 255])] {
        RgbImage::from_pixel(16, 16, Rgb(color)).save(folder.path(name)).unwrap();
    }
    folder
}

fn color(folder: &Folder, name: &str) -> [u8; 3] {
    let picture = folder.picture(name).into_rgb8();
    picture[(picture.width() / 2, picture.height() / 2)].0
}

fn frames<const N: usize>(folder: &Folder, video: &str) -> [[u8; 3]; N] {
    std::array::from_fn(|frame| color(folder, &format!("{video}/frame-{frame:06}.png")))
}

fn saved(folder: &Folder, name: &str) -> Artwork {
    FlameFile::load(folder.path(name)).unwrap().artworks.remove(0)
}

#[test]
fn a_node_from_a_file_gets_the_new_frame_can_be_set_and_is_saved_in_the_picture() {
    let folder = folder();
    folder.run(
        "render blank.flame.ron -o a.png --size 20x8 --effect probe.node.wgsl --set nodes[probe].blue=0.2",
    );
    assert_eq!(color(&folder, "a.png"), [0, 102, 51]);
    std::fs::remove_file(folder.path("probe.node.wgsl")).unwrap();
    folder.run("convert a.png -o b.flame.ron --effect invert");
    folder.run("render b.flame.ron");
    assert_eq!(color(&folder, "b.png"), [255, 153, 204]);
    let listed = String::from_utf8(folder.shell("flames info b.flame.ron").stdout).unwrap();
    assert!(
        listed.contains("3 nodes, showing invert") && listed.contains("probe = probe(blue=0.2)"),
        "{listed}"
    );
}

#[test]
fn a_picture_a_video_and_a_flame_file_are_sources() {
    let folder = folder();
    std::fs::copy(folder.path("frames/2.png"), folder.path("a:b.png")).unwrap();
    folder.run("convert blank.flame.ron -o green.flame.ron --set background.green=1");
    for (source, shown) in [
        ("a:b.png", [0, 0, 255]),
        ("a:b.png:presence=0.2", [0, 0, 51]),
        ("./frames", [255, 0, 0]),
        ("green.flame.ron#0", [0, 255, 0]),
    ] {
        folder.run(&format!("render blank.flame.ron -o out.png --effect {source}"));
        assert_eq!(color(&folder, "out.png"), shown, "{source}");
    }
}

#[test]
fn a_video_gives_nodes_its_time_and_plays_their_videos_in_a_loop() {
    let folder = folder();
    let animate = "animate blank.flame.ron --turns 0 --frames 3";
    folder.run(&format!("{animate} --fps 5 --blur 0 -o timed --effect probe.node.wgsl"));
    assert_eq!(frames(&folder, "timed").map(|color| color[0]), [0, 51, 102]);
    folder.run(&format!("{animate} -o played --effect ./frames"));
    assert_eq!(frames(&folder, "played"), [[255, 0, 0], [0, 0, 255], [255, 0, 0]]);
}

#[test]
fn feedback_in_a_video_is_its_last_frame() {
    let folder = folder();
    let trails = "--effect ./frames --effect feedback --effect opacity:amount=0.2 --effect add";
    folder.run(&format!("animate blank.flame.ron --turns 0 --frames 2 -o out {trails}"));
    // The red has settled at 1 / (1 - 0.2), and a fifth of that is left beside the blue.
    let [red, _, blue] = frames::<2>(&folder, "out")[1];
    assert!(red.abs_diff(64) <= 1 && blue == 255, "{red} {blue}");
}

#[test]
fn a_fit_learns_the_parameters_that_were_not_given_and_keeps_its_losses() {
    let folder = folder();
    let nodes = "--effect density --effect hue:angle=30 --loss luminance --loss squared_error:target=frames/1.png,weight=2";
    folder.run(&format!("fit shapes.png {QUICK_FIT} {nodes}"));
    let graph = saved(&folder, "shapes.flame.ron").graph;
    let [first, second, hue, luminance, error] = &graph.nodes[..] else { panic!("{graph:?}") };
    assert_eq!([first.input(0), second.input(0)], [&Input::Layer(0), &Input::Layer(1)]);
    assert!(hue.parameters["angle"] == 30.0 && hue.parameters["saturation"] != 1.0, "{hue:?}");
    assert_eq!([luminance.input(0), error.input(0), &graph.output], [&Input::node("hue"); 3]);
    assert_eq!(
        (error.parameters["weight"], &error.picture.as_ref().unwrap().rgba()[..3]),
        (2.0, &[255, 0, 0][..])
    );
}

#[test]
fn a_resumed_video_refuses_a_node_that_has_changed() {
    let folder = folder();
    // A folder where the second frame goes makes the run fail after the first, and leave its checkpoint.
    let animate = "flames animate blank.flame.ron --frames 2 -o out --effect probe.node.wgsl:blue=1 --resume";
    std::fs::create_dir_all(folder.path("out/frame-000001.png")).unwrap();
    assert!(!folder.shell(animate).status.success());
    std::fs::write(folder.path("probe.node.wgsl"), PROBE.replace("time()", "0.5")).unwrap();
    assert_refused(&folder, animate, &["it had another --effect"]);
}

#[test]
fn a_chase_learns_what_it_would_without_its_effects() {
    let folder = folder();
    let chase = format!("chase frames --fps 5 {QUICK_CHASE} --save");
    folder.run(&format!("{chase} plain.flame.ron"));
    folder.run(&format!("{chase} timed.flame.ron -o out --effect probe.node.wgsl"));
    assert_eq!(saved(&folder, "timed.flame.ron").flames, saved(&folder, "plain.flame.ron").flames);
    folder.run("animate timed.flame.ron -o again");
    for video in ["out", "again"] {
        assert_eq!(frames(&folder, video), [[0, 255, 0], [51, 255, 0]], "{video}");
    }
}

#[test]
fn a_bad_node_is_named_before_any_work() {
    let folder = folder();
    std::fs::write(folder.path("broken.node.wgsl"), PROBE.replace("blue, 1.0", "bleu, 1.0")).unwrap();
    succeeds(&folder, "flames convert blank.flame.ron -o video.flame.ron --effect ./frames");
    let (render, fit) = ("render blank.flame.ron -o out.png --effect", "fit shapes.png");
    for (command, flags, cause) in [
        (render, "glwo", "did you mean `glow`?"),
        (render, "glow:radius", "is not NAME=NUMBER"),
        (render, "glow:size=1", "no parameter `size`"),
        (render, "glow:radius=9", "must be from 0 to 0.5"),
        (render, "glow:target=shapes.png", "takes no target"),
        (render, "luminance", "is a loss"),
        (render, "broken.node.wgsl", "broken.node.wgsl: line 2"),
        (render, "'C:\\gone.wgsl:a=1'", "C:\\gone.wgsl: "),
        (fit, "--loss glow", "is no loss"),
        (fit, "--loss alpha:target=gone.png", "gone.png"),
        (fit, "--loss alpha:target=frames/1.png --image frames/1.png", "would replace the --loss"),
        (fit, "--recipe exact --effect glow", "cannot learn through a graph"),
        (fit, "--family quaternion --effect glow", "not for a quaternion shape"),
        (fit, "-o out.flame --effect glow", "write a .flame.ron"),
        ("render blank.flame.ron", "-o shapes.png --effect shapes.png", "would replace the --effect"),
        ("render video.flame.ron", "-o frames/2.png", "would replace a node's video"),
        ("play blank.flame.ron", "--effect glwo", "did you mean `glow`?"),
        ("chase frames -o out", "--effect alpha", "is a loss"),
    ] {
        assert_refused(&folder, &format!("flames {command} {flags}"), &[cause]);
    }
    assert_eq!(folder.shell(&format!("flames {render} glwo")).status.code(), Some(2));
}

#[test]
fn the_nodes_are_listed_and_completed() {
    let folder = Folder::new();
    let listed = folder.run("nodes --json");
    let nodes = listed["nodes"].as_array().unwrap();
    let files = crate::repository().join("crates/engine/shaders/nodes").read_dir().unwrap();
    assert_eq!(nodes.len(), files.count());
    let opacity = nodes.iter().find(|node| node["name"] == "opacity").unwrap();
    assert_eq!(
        opacity["parameters"],
        serde_json::json!([{ "name": "amount", "default": 0.5, "range": [0.0, 1.0] }])
    );
    succeeds(&folder, "flames nodes hue > hue.wgsl; grep 'fn color' hue.wgsl");
    succeeds(&folder, "flames completions bash > flames.bash; grep kaleidoscope flames.bash");
}
