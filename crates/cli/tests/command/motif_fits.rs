//! What a motif fit keeps of its target: detail, colours and ground.

use std::collections::BTreeSet;

use fractal_flames_engine::{Flame, FlameFile};
use image::{Rgb, RgbImage, imageops};

use crate::folder::Folder;
use crate::pixels::psnr;

/// Learns `target.png` with a motif, and draws the result at the target's size.
fn fit(folder: &Folder, target: &RgbImage, flags: &str) -> RgbImage {
    target.save(folder.path("target.png")).unwrap();
    folder.run(&format!("fit target.png --motif plume {flags} -o fit.flame.ron --backend cpu"));
    drawn(folder, "", target)
}

fn drawn(folder: &Folder, flags: &str, like: &RgbImage) -> RgbImage {
    let (width, height) = like.dimensions();
    folder.run(&format!("render fit.flame.ron {flags} --size 600 -o fit.png --backend cpu"));
    imageops::resize(&folder.picture("fit.png").into_rgb8(), width, height, imageops::Triangle)
}

fn layer(folder: &Folder) -> Flame {
    FlameFile::load(folder.path("fit.flame.ron")).unwrap().artworks.remove(0).flames.remove(0)
}

fn cat() -> RgbImage {
    let photograph = image::open(crate::repository().join("assets/chelsea.jpg")).unwrap();
    photograph.thumbnail_exact(150, 100).into_rgb8()
}

fn mean(picture: &RgbImage, of: impl Fn([u8; 3]) -> u8) -> f32 {
    picture.pixels().map(|pixel| f32::from(of(pixel.0))).sum::<f32>() / picture.pixels().len() as f32
}

#[test]
fn each_stroke_of_a_title_is_kept_white_on_black_and_black_on_white() {
    const TITLE: [&str; 5] = [
        "### #    #  # # ###   # # ### #   #   ###",
        "#   #   # # ### #     # # #   #   #   # #",
        "##  #   ### ### ##    ### ##  #   #   # #",
        "#   #   # # # # #     # # #   #   #   # #",
        "#   ### # # # # ###   # # ### ### ### ###",
    ];
    const CELL: u32 = 6;
    const MARGIN: u32 = 3;
    let is_ink = |x: u32, y: u32| {
        let [column, row] = [x, y].map(|place| (place / CELL).wrapping_sub(MARGIN) as usize);
        TITLE.get(row).and_then(|row| row.as_bytes().get(column)) == Some(&b'#')
    };
    let (width, height) = ((41 + 2 * MARGIN) * CELL, (5 + 2 * MARGIN) * CELL);
    for ink in [255, 0] {
        let target = RgbImage::from_fn(width, height, |x, y| Rgb([if is_ink(x, y) { ink } else { !ink }; 3]));
        let picture = fit(&Folder::new(), &target, "--steps 200");
        let [ours, wanted] =
            [&picture, &target].map(|one| imageops::thumbnail(one, width / CELL, height / CELL));
        let wrong =
            ours.pixels().zip(wanted.pixels()).filter(|(ours, wanted)| ours[1].abs_diff(wanted[1]) > 127);
        assert_eq!(wrong.count(), 0, "with ink of {ink}");
    }
}

#[test]
fn a_grey_ramp_stays_grey() {
    let ramp = RgbImage::from_fn(256, 64, |x, _| Rgb([x as u8; 3]));
    let picture = fit(&Folder::new(), &ramp, "--steps 100 --resolution 96");
    let chroma = mean(&picture, |[r, g, b]| r.max(g).max(b) - r.min(g).min(b));
    assert!(chroma < 6.0 && psnr(&picture, &ramp, 16) > 25.0, "{chroma}, {} dB", psnr(&picture, &ramp, 16));
}

#[test]
fn more_steps_get_closer_and_filigree_has_fewer_and_larger_copies() {
    let (folder, cat) = (Folder::new(), cat());
    let [short, long, bold] = ["--steps 40", "--steps 200", "--steps 200 --filigree 1"].map(|flags| {
        let score = psnr(&fit(&folder, &cat, &format!("{flags} --resolution 100")), &cat, 50);
        (score, layer(&folder).copies)
    });
    assert!(long.0 > short.0 + 1.5 && long.0 > bold.0 + 3.0, "{}, {} and {} dB", short.0, long.0, bold.0);
    let [usual, large] = [&long.1, &bold.1]
        .map(|copies| copies.iter().map(|copy| copy.scale).sum::<f32>() / copies.len() as f32);
    assert!(bold.1.len() < long.1.len() / 3 && large > 1.3 * usual, "{large} beside {usual}");
    assert!(long.1.iter().all(|copy| copy.weight > 0.0), "a copy that was never used is saved");
}

#[test]
fn with_no_limit_a_fit_stops_once_it_has_stopped_improving() {
    let line = "fit shapes.png --motif plume --copies 8 --resolution 24 --json --backend cpu";
    let steps = Folder::new().run(line)["steps"].as_u64().unwrap();
    // It would take 4,000 if it went on improving.
    assert!((100..3000).contains(&steps), "{steps}");
}

#[test]
fn a_fit_with_a_palette_has_only_its_colours() {
    let folder = Folder::new();
    let portrait = image::open(crate::repository().join("assets/portrait.jpg")).unwrap().into_rgb8();
    fit(&folder, &portrait, "--palette #1b1035,#d1495b,#f4c95d --steps 60 --resolution 64");
    let Flame { copies, motif, .. } = layer(&folder);
    let used: BTreeSet<[u8; 3]> =
        copies.iter().map(|copy| copy.color.map(|channel| (255.0 * channel).round() as u8)).collect();
    assert_eq!(used, [[0x1b, 0x10, 0x35], [0xd1, 0x49, 0x5b], [0xf4, 0xc9, 0x5d]].into());
    assert_eq!(motif.own_colors, 0.0);
}

#[test]
fn a_colour_of_a_palette_that_the_target_has_no_use_for_leaves_no_specks() {
    let (folder, ramp) = (Folder::new(), RgbImage::from_fn(256, 64, |x, _| Rgb([x as u8; 3])));
    // The third is nearer to a middle grey than black or white is.
    fit(&folder, &ramp, "--palette #000000,#ffffff,#d1495b --steps 60 --resolution 64");
    assert!(layer(&folder).copies.iter().all(|copy| copy.color[0] == copy.color[1]));
}

#[test]
fn a_bad_colour_of_a_palette_is_named() {
    let folder = Folder::new();
    for command in ["fit shapes.png --motif plume", "animate shapes.png -o a.gif"] {
        let output =
            folder.command(&format!("{command} --palette #1b1035,#f4c95g --backend cpu")).output().unwrap();
        let said = crate::folder::said(&output);
        assert!(!output.status.success() && said.contains("`#f4c95g` is not a colour"), "{said}");
    }
}

#[test]
fn a_gradient_recolours_a_finished_fit_and_keeps_its_light_and_shade() {
    let (folder, cat) = (Folder::new(), cat());
    let before = fit(&folder, &cat, "--steps 60 --resolution 64");
    let after = drawn(&folder, "--palette #001030,#2060ff,#c0f0ff", &cat);
    let blueness = |picture: &RgbImage| mean(picture, |[_, _, blue]| blue) - mean(picture, |[red, ..]| red);
    assert!(
        blueness(&before) < -30.0 && blueness(&after) > 60.0,
        "{}, {}",
        blueness(&before),
        blueness(&after)
    );
    let [old, new] = [before, after].map(|picture| {
        let lumas = imageops::grayscale(&imageops::thumbnail(&picture, 30, 20));
        let mean = lumas.iter().map(|&luma| f32::from(luma)).sum::<f32>() / lumas.len() as f32;
        lumas.iter().map(|&luma| f32::from(luma) - mean).collect::<Vec<_>>()
    });
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let correlation = dot(&old, &new) / (dot(&old, &old) * dot(&new, &new)).sqrt();
    assert!(correlation > 0.85, "{correlation}");
}

#[test]
fn a_flat_colour_one_pixel_a_banner_and_noise_each_keep_their_mean_colour() {
    let noise = |x: u32, y: u32, channel: u32| ((x * 97 + y * 8191 + channel).pow(2) % 251) as u8;
    for target in [
        RgbImage::from_pixel(64, 48, Rgb([40, 120, 200])),
        RgbImage::from_pixel(1, 1, Rgb([200, 60, 40])),
        RgbImage::from_fn(600, 12, |x, _| Rgb([(x / 3) as u8, 90, 220 - (x / 3) as u8])),
        RgbImage::from_fn(64, 7, |x, y| Rgb([0, 1, 2].map(|channel| noise(x, y, channel)))),
    ] {
        let picture = fit(&Folder::new(), &target, "--steps 80 --resolution 72");
        for channel in 0..3 {
            let [ours, wanted] = [&picture, &target].map(|one| mean(one, |pixel| pixel[channel]));
            assert!((ours - wanted).abs() < 20.0, "{:?}: {ours} for {wanted}", target.dimensions());
        }
    }
}

#[test]
fn a_fit_for_flam3_is_small_enough_to_be_embedded_in_a_png() {
    let folder = Folder::new();
    folder.run("fit shapes.png --motif plume --steps 20 --resolution 24 -o a.flame --backend cpu");
    let xforms = FlameFile::load(folder.path("a.flame")).unwrap().artworks[0].flames[0].generators.len();
    // flam3 writes two bytes for each transition.
    assert!(xforms > 400 && 2 * xforms * xforms < 600_000, "{xforms}");
}

#[test]
fn an_export_of_more_copies_than_flam3_holds_leaves_some_out_and_says_so() {
    let folder = Folder::new();
    folder.run(
        "fit shapes.png --motif plume --copies 600 --steps 1 --resolution 24 -o fit.flame.ron --backend cpu",
    );
    let said = crate::snapshot::succeeds(&folder, "flames convert fit.flame.ron -o a.flame");
    let xforms = FlameFile::load(folder.path("a.flame")).unwrap().artworks[0].flames[0].generators.len();
    assert!(said.contains("of its 600 copies") && (1023..=1024).contains(&xforms), "{xforms}: {said}");
}
