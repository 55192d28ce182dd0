//! Morphs between unlike fits keep their contrast and their colour.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use bevy_fractal_flames::{FlameFile, Variations};
use image::RgbImage;

use crate::pictures::{app, draw, psnr};

const SIZE: UVec2 = UVec2::new(120, 80);

fn morph(keys: [&Artwork; 2]) -> Morph {
    Morph::new(keys.map(Artwork::clone), Motion::ONCE, &Variations::default()).unwrap()
}

/// A default fit, in browns.
fn cat() -> Artwork {
    FlameFile::load("assets/chelsea.flame.ron").unwrap().artworks.remove(0).resized(SIZE)
}

fn recolored(mut artwork: Artwork, change: impl Fn(Vec3) -> Vec3) -> Artwork {
    let generators = artwork.flames.iter_mut().flat_map(|flame| &mut flame.generators);
    for color in generators.map(|generator| &mut generator.color).chain([&mut artwork.composition.background])
    {
        *color = Srgba::from_vec3(change(color.to_vec3())).with_alpha(color.alpha);
    }
    artwork
}

/// The cat in the opposite hues, and upside down by its generators, so that none has a partner like it.
fn blue_cat() -> Artwork {
    let mut artwork = recolored(cat(), |color| color.zyx());
    artwork.flames.rotate_left(1);
    for flame in &mut artwork.flames {
        flame.final_affine.translation *= -1.0;
        flame.generators.iter_mut().for_each(|generator| generator.affine.translation *= -1.0);
    }
    artwork
}

/// The cat, small, on a plain background.
fn cat_on(background: Srgba) -> Artwork {
    let mut artwork = cat();
    artwork.zoom(0.6);
    artwork.composition.background = background;
    artwork
}

/// Copies of a motif on a dark ground, as a motif fit has them, in bands of light that run along `bands`.
fn painted(motif: &str, copies: usize, color: Vec3, bands: Vec2) -> Artwork {
    let mut flame = Flame::motif(motif).unwrap().with_copies(copies);
    for copy in &mut flame.copies {
        let light = 0.65 + 0.35 * (6.0 * bands.perp_dot(copy.position)).sin();
        (copy.scale, copy.color) = (2.0 * copy.scale, (light * color).to_array());
        copy.position *= Vec2::new(1.4, 1.0);
    }
    let mut composition = Composition::new(SIZE);
    composition.background = Srgba::from_vec3(0.05 * color);
    Artwork::new(composition, [flame])
}

fn orange_spirals() -> Artwork {
    painted("spiral", 120, Vec3::new(1.0, 0.55, 0.15), Vec2::X)
}

fn in_blue(motif: &str) -> Artwork {
    painted(motif, 150, Vec3::new(0.15, 0.6, 1.0), Vec2::Y)
}

/// The standard deviation of luma, the mean chroma, and the mean of HSV's saturation.
fn vividness(picture: &RgbImage) -> Vec3 {
    let pixels: Vec<Vec3> =
        picture.pixels().map(|pixel| Vec3::from(pixel.0.map(f32::from)) / 255.0).collect();
    let mean =
        |of: &dyn Fn(Vec3) -> f32| pixels.iter().map(|&pixel| of(pixel)).sum::<f32>() / pixels.len() as f32;
    let luma = |pixel: Vec3| pixel.dot(Vec3::new(0.299, 0.587, 0.114));
    let chroma = |pixel: Vec3| pixel.max_element() - pixel.min_element();
    let mean_luma = mean(&luma);
    Vec3::new(
        mean(&|pixel| (luma(pixel) - mean_luma).powi(2)).sqrt(),
        mean(&chroma),
        mean(&|pixel| chroma(pixel) / pixel.max_element().max(1e-3)),
    )
}

#[track_caller]
fn assert_vivid(app: &mut App, keys: [&Artwork; 2], times: &[f32]) {
    let [first, last] = keys.map(|key| vividness(&draw(app, key.clone())));
    let morph = morph(keys);
    for &time in times {
        let kept = vividness(&draw(app, morph.sample_clamped(time))) / first.midpoint(last);
        assert!(kept.min_element() > 0.75, "at {time} it keeps {kept}");
    }
}

#[test]
fn between_unlike_fits_three_quarters_of_the_contrast_and_saturation_are_kept() {
    let mut app = app(Backend::Cpu);
    let green = recolored(cat(), |color| color.yxz());
    assert_vivid(&mut app, [&cat(), &blue_cat()], &[0.25, 0.5, 0.75]);
    assert_vivid(&mut app, [&blue_cat(), &green], &[0.25, 0.5, 0.75]);
}

#[test]
fn a_fit_and_its_negative_do_not_cancel() {
    let negative = recolored(cat(), |color| 1.0 - color);
    assert_vivid(&mut app(Backend::Cpu), [&cat(), &negative], &[0.25, 0.5, 0.75]);
}

#[test]
fn half_way_from_a_white_background_to_a_black_one_the_subject_stands_out() {
    assert_vivid(&mut app(Backend::Cpu), [&cat_on(Srgba::WHITE), &cat_on(Srgba::BLACK)], &[0.5]);
}

#[test]
fn between_unlike_motif_fits_three_quarters_of_the_contrast_and_saturation_are_kept() {
    let mut app = app(Backend::Cpu);
    for motif in ["spiral", "silk"] {
        assert_vivid(&mut app, [&orange_spirals(), &in_blue(motif)], &[0.25, 0.5, 0.75]);
    }
}

#[test]
fn half_way_between_two_motifs_most_copies_show_only_one_and_the_new_one_is_in_the_middle() {
    let middle = morph([&orange_spirals(), &in_blue("silk")]).sample_clamped(0.5);
    let [old, new] = [0, 1].map(|layer| &middle.flames[layer].copies);
    let in_both = old.iter().zip(new).filter(|(old, new)| old.weight > 0.0 && new.weight > 0.0).count();
    assert!(3 * in_both < old.len(), "{in_both} of {}", old.len());
    let central = || old.iter().zip(new).filter(|(old, _)| old.position.length() < 0.3);
    assert!(central().count() > 5 && central().all(|(old, _)| old.weight == 0.0));
    assert!(central().any(|(_, new)| new.weight > 0.0));
}

#[test]
fn beside_a_keyframe_a_morph_of_fits_looks_like_it() {
    let mut app = app(Backend::Cpu);
    for mut keys in [[cat(), blue_cat()], [orange_spirals(), in_blue("silk")]] {
        // Beside a keyframe the grain is another, so there must be little of it.
        keys.iter_mut().for_each(|key| key.composition.quality = 500.0);
        let morph = morph(keys.each_ref());
        for (key, beside) in keys.into_iter().zip([1e-3, 1.0 - 1e-3]) {
            let score = psnr(&draw(&mut app, morph.sample_clamped(beside)), &draw(&mut app, key), 30);
            assert!(score > 45.0, "at {beside}: {score}");
        }
    }
}

/// The background's, and then each generator's.
fn colors(artwork: &Artwork) -> Vec<Vec3> {
    let own = artwork.flames.iter().flat_map(|flame| &flame.generators).map(|generator| generator.color);
    [artwork.composition.background].into_iter().chain(own).map(|color| color.to_vec3()).collect()
}

#[test]
fn no_colour_jumps_on_the_way_between_fits() {
    for keys in [[cat(), blue_cat()], [cat_on(Srgba::WHITE), cat_on(Srgba::BLACK)]] {
        let morph = morph(keys.each_ref());
        let frames: Vec<_> = (1..1000).map(|step| colors(&morph.sample_clamped(step as f32 / 1e3))).collect();
        for (step, pair) in frames.windows(2).enumerate() {
            assert_eq!((pair[0].len(), pair[1].len()), (257, 257));
            let changes = pair[0].iter().zip(&pair[1]).map(|(old, new)| (*old - *new).abs().max_element());
            let largest = changes.fold(0.0, f32::max);
            assert!(largest < 0.03, "{largest} at step {step}");
        }
    }
}

#[test]
fn a_background_that_two_fits_share_stays_and_a_rotation_loop_keeps_every_colour() {
    let (cat, mut blue) = (cat(), blue_cat());
    blue.composition.background = cat.composition.background;
    assert!(colors(&morph([&cat, &blue]).sample_clamped(0.5))[0].abs_diff_eq(colors(&cat)[0], 1e-3));
    let turned =
        Morph::new([cat.clone()], Motion::ROTATION, &Variations::default()).unwrap().sample_clamped(0.4);
    assert!(colors(&turned).into_iter().zip(colors(&cat)).all(|(found, own)| found.abs_diff_eq(own, 1e-3)));
}
