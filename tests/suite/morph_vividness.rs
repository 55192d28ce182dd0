//! Morphs between unlike fits keep their contrast and their colour.

use bevy::prelude::*;
use bevy_fractal_flames::prelude::*;
use image::RgbImage;

use crate::pictures::{app, draw, psnr};
use crate::shared::fits::{blue_cat, cat, cat_on, in_blue, morph, orange_spirals, recolored};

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
