//! Warped pictures against sampled ones, at any size and zoom.

use bevy::math::{Affine2, DVec2};
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{DrawMethod, Flam3Tone, FlameFile, MotifCopy, Palette, Shutter, Tone};
use image::RgbImage;

use crate::folder::{Folder, said};
use crate::pictures::{BACKENDS, app, draw, draw_with, psnr};
use crate::world::{errors, idle, watched};

fn by(method: DrawMethod) -> Picture {
    Picture::new(PictureMode::Export).with_method(method)
}

fn flame(maps: &[(f32, [f32; 6])]) -> Flame {
    let generator = |(index, &(weight, numbers)): (u8, &(f32, [f32; 6]))| {
        let mut generator = Generator::new(Affine2::from_cols_array(&numbers)).with_weight(weight);
        generator.palette_position = f32::from(index) / (maps.len() - 1) as f32;
        generator.with_color(Hsva::hsv(f32::from(index) * 67.0 % 360.0, 0.7, 1.0))
    };
    Flame::new((0..).zip(maps).map(generator))
}

/// Barnsley's. Its stem is singular, and its main frond barely shrinks.
fn fern() -> Flame {
    let mut fern = flame(&[
        (0.01, [0.0, 0.0, 0.0, 0.16, 0.0, 0.0]),
        (0.85, [0.85, -0.04, 0.04, 0.85, 0.0, 1.6]),
        (0.07, [0.2, 0.23, -0.26, 0.22, 0.0, 1.6]),
        (0.07, [-0.15, 0.26, 0.28, 0.24, 0.0, 0.44]),
    ]);
    fern.final_affine = Affine2::from_cols_array(&[0.19, 0.0, 0.0, -0.19, -0.047, 0.95]);
    fern
}

/// Sierpiński's, with a corner at (0.75, 0.75).
fn triangle() -> Flame {
    flame(&[[0.375, 0.375], [-0.375, 0.375], [0.0, -0.375]].map(|[x, y]| (1.0, [0.5, 0.0, 0.0, 0.5, x, y])))
}

fn square(flame: Flame) -> Artwork {
    Artwork::new(Composition::new(UVec2::splat(400)).with_quality(100.0), [flame])
}

fn cat(side: u32) -> Artwork {
    let cat = FlameFile::load("assets/chelsea.flame.ron").unwrap().artworks.remove(0);
    let size = cat.composition.size_with_long_side(side);
    cat.resized(size)
}

fn motif() -> Artwork {
    let mut flame = Flame::motif("spiral").unwrap().with_copies(40);
    // A motif is framed when it is first placed, so this is its frame from a fit.
    let folder = Folder::new();
    folder.run("fit shapes.png --motif spiral --copies 40 --steps 1 --backend cpu");
    flame.motif =
        FlameFile::load(folder.path("shapes.flame.ron")).unwrap().artworks[0].flames[0].motif.clone();
    for (index, copy) in (0_u8..).zip(&mut flame.copies) {
        let turn = f32::from(index);
        *copy = MotifCopy::new(0.025 * turn * Vec2::from_angle(2.4 * turn), 0.3 * 0.9_f32.powf(turn));
        (copy.rotation, copy.mirrored, copy.stretch) =
            (50.0 * turn, index % 2 == 0, 0.3 * Vec2::from_angle(turn));
        copy.color = Srgba::from(Hsva::hsv(9.0 * turn, 0.6, 1.0)).to_f32_array_no_alpha();
    }
    Artwork::new(Composition::new(UVec2::new(400, 300)).with_quality(600.0), [flame])
}

fn cases() -> Vec<(&'static str, Artwork)> {
    let nearly_singular = flame(&[
        (1.0, [0.6, 0.3, 0.301, 0.1505, -0.3, 0.0]),
        (1.0, [0.5, 0.0, 0.0, 0.5, 0.45, 0.3]),
        (1.0, [0.001, 0.0, 0.1, 0.7, -0.51, 0.2]),
        (1.0, [0.4, -0.3, 0.3, 0.4, 0.2, -0.5]),
        (0.05, [0.0, 0.0, 0.0, 0.0, 0.703, -0.703]),
    ]);
    let symmetric = flame(&[
        (2.0, [-0.5, 0.866, -0.866, -0.5, 0.0, 0.0]),
        (1.0, [0.4, 0.1, -0.1, 0.4, 0.4, 0.1]),
        (1.0, [0.3, 0.0, 0.0, 0.3, -0.1, 0.3]),
    ]);
    // All that a flam3 file can add to affine maps.
    let mut artists = flame(&[
        (1.0, [0.55, 0.2, -0.2, 0.55, 0.4, 0.0]),
        (2.0, [0.5, -0.3, 0.3, 0.5, -0.4, 0.2]),
        (1.0, [-0.5, 0.0, 0.1, 0.6, 0.0, -0.4]),
    ]);
    let shade = |index: u8| [0.05, 0.11, 0.02].map(|rate| 0.5 + 0.5 * (rate * f32::from(index)).sin());
    artists.palette = Some(Palette::new((0..=255).map(shade)));
    artists.tone = Tone::Flam3(Flam3Tone::default());
    (artists.generators[0].transitions, artists.generators[2].opacity) = (vec![0.0, 1.0, 3.0], 0.3);
    artists.generators[1].post = Affine2::from_angle(0.2);
    let mut last = Generator::new(Affine2::from_scale_angle_translation(Vec2::splat(0.8), 0.5, Vec2::ZERO));
    (last.opacity, last.palette_position, last.palette_speed) = (0.7, 0.9, 0.2);
    artists.final_generator = Some(last);
    let mut artists = square(artists);
    artists.composition.quality = 400.0;
    vec![
        ("a fit", cat(400)),
        ("a motif", motif()),
        ("a fern", square(fern())),
        ("nearly singular maps", square(nearly_singular)),
        ("a palette, xaos and a final generator", artists),
        ("a symmetry", square(symmetric)),
    ]
}

/// Pixel by pixel.
fn agreement(a: &RgbImage, b: &RgbImage) -> f64 {
    psnr(a, b, a.width())
}

#[test]
fn warped_and_sampled_pictures_agree_on_both_back_ends() {
    let (mut apps, mut faults) = (BACKENDS.map(app), Vec::new());
    for (name, artwork) in cases() {
        let sampled = draw_with(&mut apps[0], artwork.clone(), by(DrawMethod::Sample));
        assert!(sampled.iter().filter(|&&channel| channel > 100).count() > 3000, "{name} is blank");
        for (app, backend) in apps.iter_mut().zip(BACKENDS) {
            let warped = draw_with(app, artwork.clone(), by(DrawMethod::Warp));
            let score = agreement(&warped, &sampled);
            faults.extend((score < 38.0).then(|| format!("{name} on the {backend:?}: {score:.1} dB")));
            assert!(draw(app, artwork.clone()) == warped, "{name} is not warped by default");
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn a_morph_does_not_pop_where_it_changes_method() {
    let (mut app, affine) = (app(Backend::Cpu), cat(400));
    let mut bent = affine.clone();
    for generator in bent.flames.iter_mut().flat_map(|flame| &mut flame.generators) {
        generator.variations.push(Variation::new("swirl", 0.2));
    }
    let morph = Morph::new([affine, bent], Motion::ONCE, &default()).unwrap();
    let [at, after] = [0.0, 1e-3].map(|time| draw(&mut app, morph.sample_clamped(time)));
    assert!(after == draw_with(&mut app, morph.sample_clamped(1e-3), by(DrawMethod::Sample)));
    assert!(agreement(&at, &after) > 38.0, "{}", agreement(&at, &after));
}

#[test]
fn a_blurred_warp_is_the_blurred_picture_of_the_sampler() {
    let at = |x: f32| {
        let mut flame = triangle();
        flame.final_affine.translation.x = x;
        square(flame)
    };
    for backend in BACKENDS {
        let mut app = app(backend);
        let [sampled, warped] = [DrawMethod::Sample, DrawMethod::Warp]
            .map(|method| draw_with(&mut app, at(0.0), (by(method), Shutter::new([at(-0.051), at(0.102)]))));
        assert!(agreement(&sampled, &warped) > 34.0 && agreement(&warped, &draw(&mut app, at(0.0))) < 20.0);
    }
}

#[test]
fn a_self_similar_flame_is_itself_again_at_sixteen_million_times() {
    // The corner's map halves the triangle and takes a third of its samples, so 2²⁴ times in it is the same
    // again, and (4/3)²⁴ times as dense. Its colours are not: those are the corner's.
    let (mut white, corner, halvings) = (triangle(), DVec2::splat(0.75), 24);
    white.generators.iter_mut().for_each(|generator| generator.color = Srgba::WHITE);
    let exposed = |exposure: f32, scale: u32| {
        let mut flame = white.clone();
        let Tone::Density(tone) = &mut flame.tone else { panic!() };
        (tone.exposure, tone.scale) = (exposure, scale);
        square(flame)
    };
    for backend in BACKENDS {
        let (mut app, zoom) = (app(backend), 2_f64.powi(halvings));
        // A deep zoom's cells are a 32nd of the picture.
        let whole = draw_with(&mut app, exposed(0.1, 32), by(DrawMethod::Sample));
        let view = View::default().with_zoom(zoom, corner - corner / zoom);
        let deep =
            draw_with(&mut app, exposed(0.1 * 0.75_f32.powi(halvings), 200), (by(DrawMethod::Auto), view));
        // Its neighbours touch its other two corners.
        let [whole, deep] =
            [whole, deep].map(|picture| image::imageops::crop_imm(&picture, 90, 90, 300, 300).to_image());
        assert!(agreement(&whole, &deep) > 38.0, "{backend:?}: {}", agreement(&whole, &deep));
    }
}

#[test]
fn a_fit_is_the_same_at_800_and_at_3840_pixels() {
    let mut app = app(Backend::Cpu);
    let [small, large] = [800, 3840].map(|side| draw(&mut app, cat(side)));
    let shrunk = image::imageops::thumbnail(&large, small.width(), small.height());
    assert!(agreement(&small, &shrunk) > 30.0, "{}", agreement(&small, &shrunk));
}

#[test]
fn a_flame_that_cannot_be_warped_is_sampled_or_refused_by_name() {
    let turn =
        flame(&[(100.0, [0.0, 0.99999, -0.99999, 0.0, 0.0, 0.0]), (1.0, [0.001, 0.0, 0.0, 0.001, 0.4, 0.1])]);
    let growing = flame(&[(1.0, [2.0, 0.0, 0.0, 2.0, 0.1, 0.0]), (1.0, [0.7, 0.0, 0.0, 0.7, 0.4, 0.1])]);
    let cases = [
        (triangle().with_variations(["swirl"]), "not linear"),
        (turn, "shrink too little"),
        (growing, "bounded"),
    ];
    for (flame, cause) in cases {
        let (mut app, artwork) = (watched(app(Backend::Cpu)), square(flame).resized(UVec2::splat(100)));
        assert!(
            draw(&mut app, artwork.clone()) == draw_with(&mut app, artwork.clone(), by(DrawMethod::Sample))
        );
        app.world_mut().spawn((artwork.into_bundle(), by(DrawMethod::Warp)));
        idle(&mut app);
        assert!(
            matches!(errors(&app), [error] if error.contains("layer 0") && error.contains(cause)),
            "{:?}",
            errors(&app)
        );
    }
}

#[test]
fn a_slow_flame_of_our_own_tone_has_no_haze_on_either_back_end() {
    // It shrinks by 1.6% a step, and the warp is exact.
    let spiral = square(flame(&[
        (150.0, [0.9405, 0.2909, -0.2909, 0.9405, 0.0, 0.0]),
        (1.0, [0.1, 0.0, 0.0, 0.1, 0.9, 0.0]),
    ]));
    let spiral = spiral.resized(UVec2::splat(240));
    for backend in BACKENDS {
        let mut app = app(backend);
        let [sampled, warped] = [DrawMethod::Sample, DrawMethod::Warp]
            .map(|method| draw_with(&mut app, spiral.clone(), by(method)));
        assert!(psnr(&sampled, &warped, 80) > 38.0, "{backend:?}: {}", psnr(&sampled, &warped, 80));
    }
}

#[test]
fn the_command_zooms_and_dives() {
    let folder = Folder::new();
    FlameFile::new([square(triangle()).resized(UVec2::splat(96))]).save(folder.path("a.flame.ron")).unwrap();
    let render = |flags: &str| {
        folder.run(&format!("render a.flame.ron -o a.png --backend cpu {flags}"));
        folder.picture("a.png").into_rgb8()
    };
    let there = "--zoom 1e7 --center 0.74999995,0.74999995";
    folder.run(&format!("animate a.flame.ron --frames 3 --backend cpu -o dive {there}"));
    let frame = |index: u32| folder.picture(&format!("dive/frame-{index:06}.png")).into_rgb8();
    assert!(frame(0) == render("") && frame(2) == render(there) && frame(2) != frame(0));
    // The corner is half way from the middle to the bottom right, with the triangle up and to the left.
    assert!(frame(2).get_pixel(70, 71).0 != [0; 3] && frame(2).get_pixel(76, 76).0 == [0; 3]);
    let [sampled, warped] =
        ["sample", "warp"].map(|method| render(&format!("--zoom 2 --center -0.3,0.4 --method {method}")));
    assert!(psnr(&sampled, &warped, 48) > 34.0 && psnr(&warped, &frame(0), 48) < 15.0);
    for (flags, cause) in [
        ("--zoom 0", "0.01"),
        ("--zoom 1e12", "1e11"),
        ("--center 1", "2 numbers"),
        ("--center nan,0", "2 numbers"),
    ] {
        let output = folder.command(&format!("render a.flame.ron -o b.png {flags}")).output().unwrap();
        assert!(
            output.status.code() == Some(2) && said(&output).contains(cause),
            "{flags}: {}",
            said(&output)
        );
    }
}
