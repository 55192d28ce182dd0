//! What keeps a graph's picture up to date: images, videos, the clock and saved nodes.

use std::time::Duration;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{Effects, FirstInput, GraphOutput, NodeImage, Variations};
use image::RgbaImage;

use crate::cameras::rendering;
use crate::clips::clip;
use crate::folder::Folder;
use crate::graph_entities::{node, tiny};
use crate::headless::{app_watching, run_until};
use crate::pictures::{app, psnr};
use crate::world::*;

/// A composition on black that shows one node, and that node.
fn showing(app: &mut App, node: impl Bundle) -> [Entity; 2] {
    let art = app.world_mut().spawn(tiny([]).into_bundle()).id();
    let node = app.world_mut().spawn((node, ChildOf(art))).id();
    app.world_mut().entity_mut(art).insert(GraphOutput(node));
    [art, node]
}

fn wait_for_color(app: &mut App, art: Entity, color: [u8; 3]) {
    let is_near =
        |pixel: &image::Rgb<u8>| pixel.0.iter().zip(color).all(|(own, wanted)| own.abs_diff(wanted) <= 2);
    run_until(app, |world| pixels(world, art).get_pixel_checked(12, 12).is_some_and(is_near).then_some(()));
}

fn plain(color: [u8; 4]) -> RgbaImage {
    RgbaImage::from_pixel(4, 4, color.into())
}

#[test]
fn a_picture_follows_its_image_and_the_removal_of_a_wire() {
    let mut app = app(Backend::Cpu);
    let image = add(&mut app, plain([200, 0, 0, 255]));
    let [art, _] = showing(&mut app, NodeImage(image.clone()));
    wait_for_color(&mut app, art, [200, 0, 0]);
    let green = plain([0, 90, 0, 255]).into_raw();
    app.world_mut().resource_mut::<Assets<Image>>().get_mut(&image).unwrap().data = Some(green);
    wait_for_color(&mut app, art, [0, 90, 0]);
    app.world_mut().entity_mut(art).remove::<GraphOutput>();
    wait_for_color(&mut app, art, [0, 0, 0]);
}

#[test]
fn a_picture_that_is_only_on_the_gpu_fills_a_node() {
    let mut app = rendering(Backend::Gpu);
    let orange = Composition::new(UVec2::new(20, 10)).with_background(Srgba::rgb_u8(255, 128, 0));
    let source = app.world_mut().spawn((orange, Visibility::Hidden)).id();
    let image = app.world().get::<Picture>(source).unwrap().image().clone();
    let node = app.world_mut().spawn(NodeImage(image)).id();
    let size = run_until(&mut app, |world| {
        let picture = world.get::<GraphNode>(node)?.picture.as_ref()?;
        (picture.rgba()[..4] == [255, 128, 0, 255]).then(|| picture.size())
    });
    assert_eq!(size, UVec2::new(20, 10));
}

#[test]
fn learning_waits_for_the_image_of_a_loss() {
    let mut app = watched(app(Backend::Cpu));
    let art = start(&mut app, tiny([given(3, 1)]), |learn| learn.steps = Some(4));
    let image = app.world().resource::<Assets<Image>>().reserve_handle();
    let loss = (GraphNode::new("squared_error"), NodeImage(image.clone()), FirstInput(art));
    app.world_mut().entity_mut(art).with_child(loss);
    idle(&mut app);
    assert_eq!(app.world().get::<LearnProgress>(art).unwrap().steps, 0);
    app.world_mut().resource_mut::<Assets<Image>>().insert(&image, Image::default()).unwrap();
    assert_eq!(progress_when(&mut app, art, |progress| progress.finished).steps, 4);
    assert_eq!(errors(&app), [""; 0]);
}

#[test]
fn a_live_picture_adds_the_clock_to_its_own_copy_even_after_weeks() {
    const RAMP: &str = "fn source(p: vec2f) -> vec4f { return vec4f(fract(0.1 * time()), 0.0, 0.0, 1.0); }";
    let mut app = app(Backend::Cpu);
    app.init_resource::<Time>().world_mut().resource_mut::<Variations>().add_node("ramp", RAMP).unwrap();
    let [art, _] = showing(&mut app, GraphNode::new("ramp"));
    app.world_mut().get_mut::<Composition>(art).unwrap().time = 2.0;
    wait_for_color(&mut app, art, [51, 0, 0]);
    // An `f32` would round this to a multiple of 8.
    app.world_mut().resource_mut::<Time>().advance_by(Duration::from_secs(100_000_006));
    wait_for_color(&mut app, art, [204, 0, 0]);
    assert_eq!(app.world().get::<Composition>(art).unwrap().time, 2.0);
}

#[test]
fn consecutive_exports_go_round_a_loop_of_feedback_once_each() {
    const STEP: &str =
        "fn color(c: vec4f, p: vec2f) -> vec4f { return vec4f(c.r + 4.0 / 255.0, 0.0, 0.0, 1.0); }";
    let mut app = app(Backend::Cpu);
    app.world_mut().resource_mut::<Variations>().add_node("step", STEP).unwrap();
    let [art, step] = showing(&mut app, GraphNode::new("step"));
    let feedback = app.world_mut().spawn((GraphNode::new("feedback"), FirstInput(step), ChildOf(art))).id();
    app.world_mut().entity_mut(step).insert(FirstInput(feedback));
    app.world_mut().entity_mut(art).insert(Picture::new(PictureMode::Export));
    let [first, second, third] = [0.0, 0.1, 0.2].map(|time| {
        app.world_mut().get_mut::<Composition>(art).unwrap().time = time;
        finish(&mut app, art);
        i32::from(pixels(app.world(), art)[(12, 12)][0])
    });
    assert_eq!([second - first, third - second], [4, 4]);
}

#[test]
fn a_node_plays_its_video_without_changing() {
    let (folder, mut app) = (Folder::new(), app(Backend::Cpu));
    let (frame, _) = clip(&folder);
    let mut video = GraphNode::new("picture");
    video.video = Some(folder.path("clip.mp4").to_str().unwrap().into());
    let [art, node] = showing(&mut app, video.clone());
    app.world_mut().get_mut::<Composition>(art).unwrap().size = frame.dimensions().into();
    run_until(&mut app, |world| {
        let shown = pixels(world, art);
        (shown.dimensions() == frame.dimensions() && psnr(&shown, &frame, 12) > 25.0).then_some(())
    });
    assert_eq!(app.world().get(node), Some(&video));
}

#[test]
fn a_saved_node_takes_effect_and_a_broken_one_names_its_file_and_line() {
    const RED: &str = "override red: f32 = 0.2;\nfn color(c: vec4f, p: vec2f) -> vec4f {\n    return vec4f(red, 0.0, 0.0, 1.0);\n}";
    let folder = Folder::new();
    std::fs::create_dir(folder.path("nodes")).unwrap();
    let save = |text: &str| std::fs::write(folder.path("nodes/tint.node.wgsl"), text).unwrap();
    save(RED);
    let root = folder.0.path().to_str().unwrap();
    let mut app = watched(app_watching(FractalFlamesPlugin::new(Backend::Cpu), false, root, true));
    let nodes = app.world().resource::<AssetServer>().load_folder("nodes");
    app.world_mut().spawn(VariationFolder(nodes));
    let art = app.world_mut().spawn((tiny([]).into_bundle(), Effects::new(["tint:red=0.8"]))).id();
    wait_for_color(&mut app, art, [204, 0, 0]);

    save(&RED.replace("(red,", "(rde,"));
    let is_clear = |error: &String| error.contains("tint.node.wgsl: line 3") && error.contains("rde");
    run_until(&mut app, |world| world.resource::<Seen>().errors.iter().any(is_clear).then_some(()));
    assert_eq!(pixels(app.world(), art)[(12, 12)].0, [204, 0, 0]);

    save(&RED.replace("red", "rose"));
    wait_for_color(&mut app, art, [51, 0, 0]);
    let tint = node(app.world(), art, "tint").unwrap();
    assert!(app.world().get::<GraphNode>(tint).unwrap().parameters.is_empty());
}
