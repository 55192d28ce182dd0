//! The colours and the copies of a morph between unlike fits.

use bevy_color::{ColorToComponents, Srgba};
use bevy_math::Vec3;
use bevy_math::curve::Curve;
use fractal_flames_engine::{Artwork, Morph, Motion, Variations};

use crate::shared::fits::{blue_cat, cat, cat_on, in_blue, morph, orange_spirals};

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
