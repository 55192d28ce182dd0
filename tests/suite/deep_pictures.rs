//! Pictures of 16 bits and of floats, mipmaps, and what picture files say of their colours.

use std::collections::HashSet;

use bevy::camera::Hdr;
use bevy::math::Affine2;
use bevy::post_process::bloom::Bloom;
use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{Flam3Tone, FlameFile, Tone};

use crate::cameras::*;
use crate::folder::{Folder, said};
use crate::pictures::{BACKENDS, app, psnr};
use crate::world::*;

/// A white disc whose density falls as 1 / r.
fn star(tone: Tone) -> Artwork {
    let mut star = Flame::new([Generator::new(Affine2::ZERO).with_variations([Variation::new("blur", 0.5)])]);
    star.tone = tone;
    Artwork::new(Composition::new(UVec2::splat(SIDE)).with_quality(100.0), [star])
}

fn tones() -> [Tone; 3] {
    let mut flam3 = Flam3Tone::default();
    flam3.brightness = 1.0;
    [Tone::default(), Tone::Peak, Tone::Flam3(flam3)]
}

fn export(app: &mut App, artwork: Artwork, picture: impl Fn(Picture) -> Picture) -> Image {
    let entity =
        app.world_mut().spawn((artwork.into_bundle(), picture(Picture::new(PictureMode::Export)))).id();
    finish(app, entity);
    let handle = app.world().get::<Picture>(entity).unwrap().image();
    app.world().resource::<Assets<Image>>().get(handle).unwrap().clone()
}

#[test]
fn a_core_goes_above_1_in_every_tone_and_the_rest_is_the_8_bit_picture() {
    for backend in BACKENDS {
        let mut app = app(backend);
        for tone in tones() {
            let bytes = export(&mut app, star(tone.clone()), |picture| picture);
            let [flat, glowing, twice] = [0.0, 1.0, 2.0]
                .map(|glow| export(&mut app, star(tone.clone()), |picture| picture.with_glow(glow)));
            let light = |image: &Image, x: u32| image.get_color_at(x, 32).unwrap().to_linear().green;
            let level = |image: &Image, x: u32| 255.0 * image.get_color_at(x, 32).unwrap().to_srgba().green;
            let cores = [&flat, &glowing, &twice].map(|image| light(image, 32));
            assert!(
                cores[0] <= 1.0 && cores[1] > 1.3 && cores[2] > cores[1] + 0.3,
                "{backend:?}, {tone:?}: {cores:?}"
            );
            assert!(
                (0..SIDE).all(|x| (level(&flat, x) - level(&bytes, x)).abs() < 0.8),
                "{backend:?}, {tone:?}"
            );
            assert!(
                light(&flat, 47) > 0.01 && (light(&glowing, 48) - light(&flat, 48)).abs() < 1e-3,
                "{tone:?}"
            );
        }
    }
}

#[test]
fn a_live_float_picture_blooms_where_an_8_bit_one_does_not() {
    for backend in BACKENDS {
        let mut app = rendering(backend);
        let mut bloom = Bloom { intensity: 0.5, ..Bloom::OLD_SCHOOL };
        (bloom.prefilter.threshold, bloom.prefilter.threshold_softness, bloom.max_mip_dimension) =
            (1.0, 0.0, 64);
        let (camera, _) = camera(&mut app, (Camera2d, Hdr, bloom), 0);
        let entity = app.world_mut().spawn((star(Tone::default()).into_bundle(), Sprite::default())).id();
        let [plain, glowing] = [PictureDepth::Eight, PictureDepth::Float].map(|depth| {
            let mut picture = app.world_mut().get_mut::<Picture>(entity).unwrap();
            (picture.depth, picture.glow) = (depth, 8.0);
            app.update();
            finish(&mut app, entity);
            // Outside the disc.
            shot(&mut app, camera)[(32, 54)][0]
        });
        assert!(plain < 3 && glowing > 20, "{backend:?}: {plain}, {glowing}");
        assert_eq!(errors(&app), [""; 0]);
    }
}

#[test]
fn with_mipmaps_a_small_sprite_is_the_mean_of_its_picture_and_follows_a_change() {
    for (backend, depth) in BACKENDS.into_iter().zip([PictureDepth::Eight, PictureDepth::Float]) {
        let mut app = rendering(backend);
        let (camera, _) = camera(&mut app, Camera2d, 0);
        // Sparse white dust, which a few texels cannot stand for. Its side is odd at several levels.
        let mut dust =
            Flame::new([Generator::new(Affine2::ZERO).with_variations([Variation::new("square", 3.0)])]);
        if let Tone::Density(tone) = &mut dust.tone {
            (tone.exposure, tone.scale) = (0.5, 1001);
        }
        let artwork = Artwork::new(Composition::new(UVec2::splat(1001)).with_quality(0.1), [dust]);
        let sprite = Sprite { custom_size: Some(Vec2::splat(SIDE as f32)), ..default() };
        let entity =
            app.world_mut().spawn((artwork.into_bundle(), sprite, Picture::default().with_depth(depth))).id();
        let look = |app: &mut App, mipmaps: bool, color: Srgba| {
            app.world_mut().get_mut::<Picture>(entity).unwrap().mipmaps = mipmaps;
            layer(app, entity).generators[0].color = color;
            app.update();
            finish(app, entity);
            let light: Vec<f32> = shot(app, camera)
                .pixels()
                .map(|pixel| Srgba::gamma_function(f32::from(pixel[0]) / 255.0))
                .collect();
            let mean = light.iter().sum::<f32>() / light.len() as f32;
            (mean, (light.iter().map(|one| (one - mean).powi(2)).sum::<f32>() / light.len() as f32).sqrt())
        };
        let ((mean, grain), (smooth_mean, smooth_grain)) =
            (look(&mut app, false, Srgba::WHITE), look(&mut app, true, Srgba::WHITE));
        assert!(
            (smooth_mean / mean - 1.0).abs() < 0.15 && smooth_grain < 0.25 * grain,
            "{backend:?}: {mean} ± {grain}, {smooth_mean} ± {smooth_grain}"
        );
        assert!(look(&mut app, true, Srgba::BLUE).0 < 0.01 * mean);
        assert_eq!(errors(&app), [""; 0]);
    }
}

fn folder_with_star() -> Folder {
    let folder = Folder::new();
    FlameFile::new([star(Tone::default()).resized(UVec2::splat(200))])
        .save(folder.path("star.flame.ron"))
        .unwrap();
    folder
}

/// What ImageMagick says of a file.
fn identify(folder: &Folder, name: &str, format: &str) -> String {
    String::from_utf8(folder.shell(&format!("identify -format '{format}' {name}")).stdout).unwrap()
}

#[test]
fn the_command_writes_16_bits_and_openexr() {
    let folder = folder_with_star();
    for backend in ["cpu", "gpu"] {
        for output in
            ["8.png", "16.png --depth 16", "16.tiff --depth 16", "floats.exr", "clear.exr --transparent"]
        {
            folder.run(&format!("render star.flame.ron --backend {backend} -o {output}"));
        }
        let (bytes, shorts) = (folder.picture("8.png").into_rgb8(), folder.picture("16.png"));
        assert_eq!([identify(&folder, "16.png", "%z"), identify(&folder, "16.tiff", "%z")], ["16"; 2]);
        assert!(shorts.to_rgb16().iter().collect::<HashSet<_>>().len() > 1000);
        assert!(psnr(&shorts.into_rgb8(), &bytes, 200) > 60.0);
        let [floats, clear] = ["floats.exr", "clear.exr"].map(|name| folder.picture(name).into_rgba32f());
        assert!(floats[(100, 100)][0] > 2.0);
        // Premultiplied, a transparent picture has the colours of one on black.
        let expected = Srgba::gamma_function(f32::from(bytes[(145, 100)][0]) / 255.0);
        assert!([&floats, &clear].iter().all(|picture| (picture[(145, 100)][0] - expected).abs() < 0.01));
        assert!(clear[(145, 100)][3] < 0.9 && clear[(0, 0)].0 == [0.0; 4]);
    }
    folder.run("animate star.flame.ron --frames 2 --size 32 --depth 16 --backend cpu -o frames/");
    assert_eq!(identify(&folder, "frames/frame-000001.png", "%z"), "16");
    for (line, cause) in [
        ("render star.flame.ron -o a.jpg --depth 16", "needs a .png or a .tiff"),
        ("render star.flame.ron -o a.png --depth 12", "8 or 16"),
        ("render star.flame.ron -o a.exr --depth 8", "has floats"),
        ("animate star.flame.ron -o a.gif --depth 16", "folder of PNG frames"),
    ] {
        let output = folder.command(line).output().unwrap();
        assert!(
            output.status.code() == Some(2) && said(&output).contains(cause),
            "{line}: {}",
            said(&output)
        );
    }
}
