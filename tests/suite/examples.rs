//! The examples, on both back ends, judged by their screenshots.

use std::collections::HashSet;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::path::Path;

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, Variations};
use image::RgbImage;
use image::imageops::{FilterType, crop_imm, resize, thumbnail};
use serde_json::{Value, json};

use crate::clips::clip;
use crate::folder::Folder;
use crate::pictures::{app, draw, psnr};
use crate::screen::Screen;

/// How alike the two halves are, once both show something.
fn likeness(shot: &RgbImage) -> f64 {
    let half = shot.width() / 2;
    let halves = [0, half].map(|x| crop_imm(shot, x, 0, half, shot.height()).to_image());
    // A new window may hold noise, which is dark, or flat once it is blurred. So are thin lines, but
    // those lie on a plain ground.
    let is_blank = |half: &RgbImage| {
        let mean = resize(&thumbnail(half, 1, 1), half.width(), half.height(), FilterType::Nearest);
        let is_plain =
            2 * half.pixels().filter(|&&pixel| pixel == half[(0, 0)]).count() > half.pixels().len();
        half.pixels().filter(|pixel| pixel[1] > 80).collect::<HashSet<_>>().len() < 20
            || (psnr(half, &mean, 45) > 30.0 && !is_plain)
    };
    if halves.iter().any(is_blank) { 0.0 } else { psnr(&halves[0], &halves[1], 45) }
}

#[test]
fn the_live_example_converges_on_its_target() {
    let target = image::open("assets/chelsea.jpg").unwrap().into_rgb8();
    // Nothing counts until the left half is the target.
    let likeness = |shot: &RgbImage| {
        let shows_target = psnr(&crop_imm(shot, 0, 0, 450, 300).to_image(), &target, 45) > 30.0;
        if shows_target { likeness(shot) } else { 0.0 }
    };
    for backend in ["cpu", "gpu"] {
        let mut screen = Screen::new("learn_live", backend, "900x300");
        let early = screen.score_above(0.0, "early", likeness);
        screen.score_above((early + 2.0).max(23.0), "late", likeness);
    }
}

#[test]
fn the_bent_fern_recovers_its_shape() {
    for backend in ["cpu", "gpu"] {
        let mut screen = Screen::new("fern", backend, "720x360");
        screen.score_above(0.0, "early", likeness);
        screen.score_above(34.0, "late", likeness);
    }
}

#[test]
fn the_sprite_shows_the_saved_flame() {
    let target = image::open("assets/chelsea.jpg").unwrap().into_rgb8();
    for backend in ["cpu", "gpu"] {
        Screen::new("sprite", backend, "800x532").score_above(26.0, "shown", |shot| psnr(shot, &target, 45));
    }
}

fn asset(name: &str) -> Artwork {
    FlameFile::load(Path::new("assets").join(name)).unwrap().artworks.remove(0)
}

#[test]
fn the_gallery_has_a_lit_flame_a_glowing_one_and_one_on_a_node() {
    let cat = image::open("assets/chelsea.jpg").unwrap().into_rgb8();
    // The room itself is grey.
    let share = |shot: &RgbImage, left: u32, holds: fn([i32; 3]) -> bool| {
        let wall = crop_imm(shot, left, 100, 240, 200).to_image();
        wall.pixels().filter(|pixel| holds(pixel.0.map(i32::from))).count() as f64 / 48_000.0
    };
    for backend in ["cpu", "gpu"] {
        let mut screen = Screen::new("gallery", backend, "720x400");
        screen
            .score_above(24.0, "shown", |shot| psnr(&crop_imm(shot, 590, 310, 120, 80).to_image(), &cat, 30));
        screen.score_above(0.3, "shown", |shot| share(shot, 120, |[r, _, b]| r > b + 12));
        screen.score_above(0.03, "shown", |shot| share(shot, 360, |[r, _, b]| b > r + 30 && b > 150));
    }
}

#[test]
fn a_flame_keeps_up_with_a_camera() {
    for backend in ["cpu", "gpu"] {
        let mut screen = Screen::new("chase", backend, "512x256");
        let likeness = |shot: &RgbImage| {
            let [video, flame] = [0, 256].map(|x| crop_imm(shot, x, 0, 256, 256).to_image());
            // Until it is first drawn, the window may show leftover memory, whose two halves are alike too.
            let has_sky = (0..256).all(|x| video[(x, 0)] == video[(0, 0)]);
            if has_sky && video.pixels().any(|pixel| pixel[0] > 200) { psnr(&video, &flame, 16) } else { 0.0 }
        };
        screen.score_above(22.0, "early", likeness);
        // Until the wheel has turned well away from where it was.
        let then = screen.shot();
        screen.score_above(
            22.0,
            "late",
            |shot| if psnr(shot, &then, 32) < 16.0 { likeness(shot) } else { 0.0 },
        );
    }
}

#[test]
fn the_mirror_shows_a_clip_with_left_and_right_swapped() {
    let folder = Folder::new();
    let (_, mirrored) = clip(&folder);
    let path = folder.path("clip.mp4");
    for backend in ["cpu", "gpu"] {
        Screen::with(
            "mirror",
            &[backend, path.to_str().unwrap()],
            "640x480",
            Path::new(env!("CARGO_MANIFEST_DIR")),
        )
        .score_above(18.0, "shown", |shot| psnr(&crop_imm(shot, 0, 27, 640, 427).to_image(), &mirrored, 12));
    }
}

#[test]
fn a_saved_variation_changes_the_picture() {
    const FILE: &str = "assets/variations/ripple.variation.wgsl";
    let before = std::fs::read_to_string(FILE).unwrap();
    let after = before.replace("sin(", "2.5 * cos(");
    let [first, second] = [&before, &after].map(|text| {
        let mut app = app(Backend::Cpu);
        app.world_mut().resource_mut::<Variations>().add("ripple", text).unwrap();
        draw(&mut app, asset("ripple.flame.ron"))
    });
    assert!(psnr(&first, &second, 50) < 20.0);
    for backend in ["cpu", "gpu"] {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(root.path().join("assets/variations")).unwrap();
        for file in [FILE, "assets/ripple.flame.ron"] {
            std::fs::copy(file, root.path().join(file)).unwrap();
        }
        let mut screen = Screen::with("live_coding", &[backend], "400x400", root.path());
        screen.score_above(36.0, "before", |shot| psnr(shot, &first, 50));
        std::fs::write(root.path().join(FILE), &after).unwrap();
        screen.score_above(36.0, "after", |shot| psnr(shot, &second, 50));
    }
}

#[test]
fn the_morph_loop_passes_through_both_keyframes_and_between_them() {
    let mut app = app(Backend::Cpu);
    let keys = ["chelsea.flame.ron", "spiral.flame.ron"]
        .map(|name| draw(&mut app, asset(name).resized(UVec2::new(360, 240))));
    for backend in ["cpu", "gpu"] {
        let mut screen = Screen::new("morph_loop", backend, "360x240");
        screen.score_above(22.0, "spiral", |shot| psnr(shot, &keys[1], 12));
        screen.score_above(-19.0, "between", |shot| -psnr(shot, &keys[0], 12).max(psnr(shot, &keys[1], 12)));
        screen.score_above(24.0, "cat", |shot| psnr(shot, &keys[0], 12));
    }
}

/// Runs an example that shows the spiral and listens on `port`, until `send` has made its first
/// generator orange.
fn steer(example: &str, port: u16, send: impl Fn(&str, f32)) {
    let (mut app, mut spiral) = (app(Backend::Cpu), asset("spiral.flame.ron"));
    let before = draw(&mut app, spiral.clone());
    spiral.flames[0].generators[0].color = Srgba::rgb(1.0, 0.55, 0.0);
    let after = draw(&mut app, spiral);
    assert!(psnr(&before, &after, 50) < 30.0);
    for backend in ["cpu", "gpu"] {
        let mut screen = Screen::with(
            example,
            &[backend, &port.to_string()],
            "400x400",
            Path::new(env!("CARGO_MANIFEST_DIR")),
        );
        screen.score_above(36.0, "before", |shot| psnr(shot, &before, 50));
        send("red", 1.0);
        send("blue", 0.0);
        screen.score_above(36.0, "after", |shot| psnr(shot, &after, 50));
    }
}

#[test]
fn osc_moves_a_number_through_a_signal() {
    let [socket, free] = [0; 2].map(|port| UdpSocket::bind(("127.0.0.1", port)).unwrap());
    let address = free.local_addr().unwrap();
    drop(free);
    steer("osc", address.port(), |channel, value| {
        socket.send_to(b"no packet", address).unwrap();
        for addr in ["/nothing".into(), format!("/{channel}")] {
            let packet = rosc::OscPacket::Message(rosc::OscMessage { addr, args: vec![value.into()] });
            socket.send_to(&rosc::encoder::encode(&packet).unwrap(), address).unwrap();
        }
    });
}

#[test]
fn the_remote_protocol_sets_a_number_by_its_path() {
    const FLAME: &str = "bevy_fractal_flames::Flame";
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let call = |method: &str, params: Value| {
        let body = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string();
        let (mut stream, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
        write!(stream, "POST / HTTP/1.0\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        let answer: Value = serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).unwrap();
        assert_eq!(answer["error"], Value::Null);
        answer["result"].clone()
    };
    steer("remote", address.port(), |channel, value| {
        let entity = |kind: &str| {
            call("world.query", json!({ "data": { "components": [kind] } }))[0]["entity"].clone()
        };
        let (flame, composition) = (entity(FLAME), entity("bevy_fractal_flames::Composition"));
        let (own, whole) =
            (format!("generators[0].color.{channel}"), format!("flames[*].generators[0].color.{channel}"));
        // Bevy's own method sets half the value, and ours reads that and sets the rest.
        let half = 0.5 * value;
        call(
            "world.mutate_components",
            json!({ "entity": flame, "component": FLAME, "path": own, "value": half }),
        );
        let numbers = call("flames.numbers", json!({ "entity": composition, "path": whole }));
        assert_eq!(numbers[0]["value"].as_f64().map(|read| read as f32), Some(half));
        call("flames.set", json!({ "entity": composition, "path": whole, "value": value }));
    });
}

#[test]
fn each_family_recovers_its_picture() {
    for (example, least) in [("curve", 42.0), ("lsystem", 36.0), ("julia", 36.0), ("julia_and_flame", 36.0)] {
        for backend in ["cpu", "gpu"] {
            Screen::new(example, backend, "720x360").score_above(least, "late", likeness);
        }
    }
}

#[test]
fn a_shape_becomes_a_ring_and_dissolves() {
    let is_orange = |pixel: &image::Rgb<u8>| pixel[0] > pixel[2].saturating_add(30);
    let share = |shot: &RgbImage, [x, y, width, height]: [u32; 4]| {
        let part = crop_imm(shot, x, y, width, height).to_image();
        part.pixels().filter(|pixel| is_orange(pixel)).count() as f64 / f64::from(width * height)
    };
    let sides = |shot: &RgbImage| share(shot, [125, 160, 40, 30]).min(share(shot, [315, 160, 40, 30]));
    for backend in ["cpu", "gpu"] {
        let mut screen = Screen::new("shape", backend, "480x360");
        screen.score_above(0.99, "ring", |shot| sides(shot) - share(shot, [225, 170, 30, 20]));
        screen.score_above(0.02, "lace", |shot| sides(shot).min(0.9 - sides(shot)));
    }
}

#[test]
fn the_tunnel_reaches_the_edge_and_keeps_moving() {
    // The flame itself stays in the middle.
    let lit_at_edge = |shot: &RgbImage| {
        let edge = crop_imm(shot, 0, 0, 400, 40).to_image();
        edge.pixels().filter(|pixel| pixel.0.iter().any(|&channel| channel > 30)).count() as f64 / 16_000.0
    };
    let mut screen = Screen::new("tunnel", "cpu", "400x400");
    screen.wait_for_frames(2);
    screen.score_above(0.05, "trails", lit_at_edge);
    let then = screen.shot();
    screen.score_above(-28.0, "moved", |shot| -psnr(shot, &then, 50));
}

#[test]
fn the_anamorphosis_shows_its_portrait_and_the_ambigram_its_cat() {
    let portrait = image::open("assets/portrait.jpg").unwrap().into_rgb8();
    let cat = image::open("assets/chelsea.jpg").unwrap().into_rgb8();
    let cat = crop_imm(&cat, (cat.width() - cat.height()) / 2, 0, cat.height(), cat.height()).to_image();
    for (example, target) in [("anamorphosis", portrait), ("ambigram", cat)] {
        Screen::new(example, "cpu", "720x360").score_above(20.0, "shown", |shot| {
            psnr(&crop_imm(shot, 360, 0, 360, 360).to_image(), &target, 12)
        });
    }
}
