//! The recipe `exact`, on pictures that a chaos game of the test's own draws from known maps.

use bevy::math::{Affine2, Vec2, Vec4};
use bevy_fractal_flames::{Backend, FlameFile, Recipe};
use image::{Rgba, RgbaImage};
use serde_json::Value;

use crate::folder::{Folder, said};
use crate::pictures::{app, psnr};
use crate::world::*;

const FIT: &str = "--recipe exact --backend cpu --json";
const GREEN: [u8; 4] = [20, 120, 40, 255];
const CREAM: [u8; 4] = [250, 245, 230, 255];
const WIDTH: u32 = 320;
const HEIGHT: u32 = 240;

/// Three maps with no symmetry, one of them a mirror, in picture space. Their attractor is off centre.
fn maps() -> [Affine2; 3] {
    let about = |fixed: Vec2, scale: Vec2, angle: f32| {
        Affine2::from_scale_angle_translation(scale, angle, fixed) * Affine2::from_translation(-fixed)
    };
    [
        about(Vec2::new(-0.3, 0.4), Vec2::new(0.6, 0.5), 0.3),
        about(Vec2::new(0.75, 0.35), Vec2::new(0.45, -0.5), -0.4),
        about(Vec2::new(0.3, -0.5), Vec2::new(0.5, 0.4), 0.9),
    ]
}

/// The same number for the same index, from 0 to 1.
fn noise(index: u32) -> f32 {
    let mixed = (u64::from(index) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f32 / 16_777_216.0
}

/// Each pixel has as much ink as the attractor touches of its 4×4 parts.
fn picture(maps: &[Affine2], ink: [u8; 4], ground: [u8; 4]) -> RgbaImage {
    let (mut parts, mut point) = (vec![0_u16; (WIDTH * HEIGHT) as usize], Vec2::ZERO);
    for step in 0..1_000_000 {
        point = maps[(noise(step) * maps.len() as f32) as usize].transform_point2(point);
        let part = (2.0 * (point * WIDTH as f32 + Vec2::new(WIDTH as f32, HEIGHT as f32))).as_uvec2();
        if step > 50 {
            parts[(part.y / 4 * WIDTH + part.x / 4) as usize] |= 1 << (part.y % 4 * 4 + part.x % 4);
        }
    }
    let [ink, ground] = [ink, ground].map(|color| Vec4::from(color.map(f32::from)));
    RgbaImage::from_fn(WIDTH, HEIGHT, |x, y| {
        let share = parts[(y * WIDTH + x) as usize].count_ones() as f32 / 16.0;
        Rgba(ground.lerp(ink, share).to_array().map(|channel| channel.round() as u8))
    })
}

fn printed_maps(report: &Value) -> Vec<Affine2> {
    let rows: Vec<[f32; 6]> = serde_json::from_value(report["maps"].clone()).unwrap();
    rows.iter().map(|&[a, b, c, d, e, f]| Affine2::from_cols_array(&[a, c, b, d, e, f])).collect()
}

fn assert_has_the_true_maps(found: &[Affine2]) {
    // Half a pixel, for a point at the picture's edge.
    let tolerance = 1.0 / WIDTH as f32;
    for map in maps() {
        assert!(found.iter().any(|one| one.abs_diff_eq(map, tolerance)), "{map} is not in {found:?}");
    }
}

#[test]
fn the_true_maps_are_found_in_a_jpeg_and_drawn_in_its_colours_and_place() {
    let folder = Folder::new();
    let target = image::DynamicImage::from(picture(&maps(), GREEN, CREAM)).into_rgb8();
    target.save(folder.path("dust.jpg")).unwrap();
    let report = folder.run(&format!("fit dust.jpg --steps 200 {FIT}"));
    assert_eq!((&report["exact"], printed_maps(&report).len()), (&Value::Bool(true), 3));
    assert_has_the_true_maps(&printed_maps(&report));
    assert!(report["steps"].as_u64().unwrap() < 100, "it did not end early: {report}");

    folder.run(&format!("render dust.flame.ron -o drawn.png --size {} --backend cpu", 4 * WIDTH));
    let bare = image::RgbImage::from_pixel(WIDTH, HEIGHT, image::Rgb([CREAM[0], CREAM[1], CREAM[2]]));
    let small = |picture: &image::RgbImage| image::imageops::thumbnail(picture, 80, 80);
    let [drawn, bare] =
        [folder.picture("drawn.png").into_rgb8(), bare].map(|one| psnr(&small(&one), &small(&target), 80));
    assert!(drawn > bare + 8.0, "{drawn} dB, and {bare} for the ground alone");
}

#[test]
fn a_given_number_of_generators_is_kept_and_a_transparent_ground_stays_so() {
    let folder = Folder::new();
    picture(&maps(), GREEN, [20, 120, 40, 0]).save(folder.path("dust.png")).unwrap();
    let more = folder.run(&format!("fit dust.png --generators 5 --steps 8 {FIT}"));
    assert_eq!((&more["exact"], printed_maps(&more).len()), (&Value::Bool(true), 5));
    assert_has_the_true_maps(&printed_maps(&more));
    let saved = FlameFile::load(folder.path("dust.flame.ron")).unwrap().artworks.remove(0);
    assert_eq!((saved.composition.background.alpha, saved.flames.len()), (0.0, 1));

    let fewer = folder.run(&format!("fit dust.png --generators 2 --steps 2 {FIT}"));
    assert_eq!((&fewer["exact"], printed_maps(&fewer).len()), (&Value::Bool(false), 2));
}

#[test]
fn noise_and_a_photograph_are_only_likenesses_and_one_seed_gives_one_file() {
    let folder = Folder::new();
    let grey = |x: u32, y: u32| image::Luma([(255.0 * noise(y * 96 + x)) as u8]);
    image::GrayImage::from_fn(96, 96, grey).save(folder.path("noise.png")).unwrap();
    image::open("assets/chelsea.jpg").unwrap().thumbnail(96, 96).save(folder.path("cat.png")).unwrap();
    let fit = |name: &str, threads: u32| {
        let report = folder.run(&format!("fit {name} --steps 3 --threads {threads} -o out.flame.ron {FIT}"));
        assert_eq!((&report["exact"], &report["steps"]), (&Value::Bool(false), &Value::from(3)), "{name}");
        folder.read("out.flame.ron")
    };
    fit("noise.png", 1);
    assert!(fit("cat.png", 1) == fit("cat.png", 3));
}

#[test]
fn a_dot_or_a_line_gives_a_flame_however_short_the_time() {
    let folder = Folder::new();
    for (width, height, length) in [(3, 1, 1), (40, 40, 1), (200, 9, 150)] {
        let lit =
            |x: u32, y: u32| image::Luma([255 * u8::from(y == height / 2 && (1..=length).contains(&x))]);
        image::GrayImage::from_fn(width, height, lit).save(folder.path("mark.png")).unwrap();
        let report = folder.run(&format!("fit mark.png --seconds 0.001 {FIT}"));
        assert!(printed_maps(&report).len() >= 2 && (length > 1 || report["exact"] == false), "{report}");
    }
}

#[test]
fn a_blank_picture_and_flags_that_mean_nothing_are_refused() {
    let folder = Folder::new();
    RgbaImage::from_pixel(32, 32, Rgba(CREAM)).save(folder.path("plain.png")).unwrap();
    FlameFile::new([small([given(3, 1), given(3, 2)])]).save(folder.path("two.flame.ron")).unwrap();
    for (line, cause) in [
        ("plain.png", "plain.png: the target is blank"),
        ("shapes.png --generators 1", "from 2 to 24"),
        ("shapes.png --generators 25", "from 2 to 24"),
        ("shapes.png --layers 2", "--recipe exact takes"),
        ("shapes.png --motif silk", "--recipe exact takes"),
        ("shapes.png --init two.flame.ron", "one linear flame"),
    ] {
        let output = folder.command(&format!("fit {line} --steps 1 {FIT}")).output().unwrap();
        assert!(!output.status.success() && said(&output).contains(cause), "{line}: {}", said(&output));
    }
}

#[test]
fn the_plugin_steps_while_paused_and_ends_with_one_exact_flame() {
    let mut app = watched(app(Backend::Cpu));
    let target = add(&mut app, picture(&maps(), [255; 4], [0, 0, 0, 255]));
    let entity = start(&mut app, small([given(8, 1), given(8, 2)]), |learn| {
        (learn.target, learn.recipe, learn.steps) = (target, Recipe::Exact, Some(200));
        (learn.paused, learn.step_to) = (true, 1);
    });
    progress_when(&mut app, entity, |progress| progress.is_exact.is_some());
    idle(&mut app);
    let first = progress_when(&mut app, entity, |_| true);
    assert_eq!((first.steps, first.finished, artwork_of(&mut app, entity).flames.len()), (1, false, 1));

    app.world_mut().get_mut::<bevy_fractal_flames::Learn>(entity).unwrap().paused = false;
    let last = progress_when(&mut app, entity, |progress| progress.finished);
    assert_eq!((last.is_exact, last.fraction), (Some(true), 1.0));
    let found: Vec<Affine2> =
        layer(&mut app, entity).generators.iter().map(|generator| generator.affine).collect();
    assert_has_the_true_maps(&found);
    assert_eq!((found.len(), app.world().resource::<Seen>().finished, errors(&app)), (3, 1, &[][..]));
}
