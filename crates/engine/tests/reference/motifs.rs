//! A motif's copies in `f64`, and a back end against that.

use std::f64::consts::TAU;

use bevy_math::{Affine2, DVec2, DVec3, DVec4, Vec2};
use fractal_flames_engine::layers::motif::{Batch, PACKET};
use fractal_flames_engine::plan::{Chains, Region, random};
use fractal_flames_engine::{Flame, Motif, MotifCopy, Tone};

use super::forward::{Reference, Sample, affine};
use super::passes::{
    artwork, check, flam3_tone, flame, largest_difference, with_final_generator, with_palette,
};
use super::rig::{Case, Rig};
use super::{Tested, forward};

/// The share of the samples that each copy has, from its twelve numbers.
pub fn shares(copies: &[f64]) -> Vec<f64> {
    let areas: Vec<f64> =
        copies.chunks(12).map(|copy| copy[8].exp() * (copy[2] + copy[3]).exp().powi(2)).collect();
    areas.iter().map(|area| area / areas.iter().sum::<f64>()).collect()
}

/// Where a copy takes a point of the framed motif.
pub fn moved(copy: &[f64], point: DVec2) -> DVec2 {
    let z = point * DVec2::new(1.0, copy[7]);
    let stretched = z + DVec2::from_slice(&copy[5..]).rotate(z * DVec2::new(1.0, -1.0));
    DVec2::from_slice(copy) + (copy[2] + copy[3]).exp() * DVec2::from_angle(copy[4]).rotate(stretched)
}

/// What a copy makes of a premultiplied colour of the motif.
pub fn tinted(copy: &[f64], own_colors: f64, own: DVec4) -> DVec4 {
    let color = DVec3::from_slice(&copy[9..]);
    (color * own.w).lerp(own.truncate() * color.length() / 3.0_f64.sqrt(), own_colors).extend(own.w)
}

/// The samples of a motif's layer, before the final affine. Each copy keeps the samples that the
/// artwork's own numbers deal to it, and their weight follows its share: so all is smooth in `numbers`.
pub fn samples(reference: &Reference, layer: usize, numbers: &[f64], chains: Chains) -> Vec<Sample> {
    let (game, range) = (forward::game(reference.plan, layer), reference.plan.layers[layer].block.clone());
    let block = &numbers[range.clone()];
    let (motif, copies) = (&block[game.motif.unwrap() as usize..], &block[game.block_len..]);
    let [vignette, glow, own_colors] = [motif[6], motif[7], motif[8]];
    let batch = Batch::new(chains, copies.len() / 12);
    let cloud = reference.chaos_game(layer, numbers, batch.cloud, |point, key, taken| {
        let draw = |n: u32| f64::from(random::draw(key, taken + n));
        let point = affine(motif, point);
        let rim = ((point.length() - 0.95) / 0.55).clamp(0.0, 1.0);
        let halo = 0.22 * (-2.0 * (1.0 - draw(2)).ln()).sqrt() * DVec2::from_angle(TAU * draw(3));
        match (draw(0) < vignette * rim * rim * (3.0 - 2.0 * rim), draw(1) < glow) {
            (true, _) => DVec2::NAN,
            (false, true) => point + halo,
            (false, false) => point,
        }
    });
    let own: Vec<f64> =
        reference.plan.numbers(reference.artwork)[range].iter().map(|&number| number.into()).collect();
    let (dealt, now) = (shares(&own[game.block_len..]), shares(copies));
    let (mut samples, mut so_far) = (Vec::new(), 0.0);
    for (index, copy) in copies.chunks(12).enumerate() {
        so_far += dealt[index];
        let end =
            ((so_far * f64::from(batch.packets) + f64::from(batch.phase)) as u32).min(batch.packets) * PACKET;
        for number in samples.len()..end as usize {
            // The cloud holds 64 chains at a time, step by step.
            let (place, length) = (number % cloud.len(), chains.length as usize);
            let point = cloud[(place / (64 * length) * 64 + place % 64) * length + place / 64 % length];
            samples.push(Sample {
                place: moved(copy, point.place),
                color: tinted(copy, own_colors, point.color),
                weight: point.weight * now[index] / dealt[index],
            });
        }
    }
    samples
}

pub fn copied(mut flame: Flame, count: u8, is_learned: bool) -> Flame {
    let copy = |index: u8| {
        let wave = |turns: f32| (turns * (f32::from(index) + 0.7)).sin();
        changed!(
            MotifCopy::new(0.6 * Vec2::new(wave(1.3), wave(2.9)), 0.4 + 0.15 * wave(0.7)),
            base_scale: 0.35,
            rotation: 170.0 * wave(4.1),
            stretch: 0.2 * Vec2::new(wave(5.3), wave(3.7)),
            mirrored: index % 3 == 1,
            weight: 1.0 + 0.6 * wave(6.1),
            color: [1.9, 3.1, 4.3].map(|turns| 0.55 + 0.4 * wave(turns))
        )
    };
    flame.copies = (0..count).map(copy).collect();
    let frame = Affine2::from_scale_angle_translation(Vec2::splat(1.3), 0.1, Vec2::new(0.1, -0.05));
    flame.motif = changed!(Motif::default(), frame, vignette: 0.8, glow: 0.3, own_colors: 0.6, is_learned);
    flame
}

#[test]
fn motifs_that_learn_match_the_reference_with_palettes_finals_and_transitions() {
    let mut first = with_final_generator(with_palette(flame(3, Tone::Flam3(flam3_tone())), 6));
    first.generators[0].transitions = vec![0.0, 3.0];
    check([copied(first, 17, true), flame(4, Tone::default()), copied(flame(5, Tone::default()), 4, true)]);
}

#[test]
fn a_drawing_of_copies_matches_the_reference() {
    // The reference samples a motif, as this drawing does, only if the motif is learned.
    let case =
        Case::new(artwork([copied(flame(6, Tone::default()), 19, true)]), Chains::new(5, 60_000, 32, 128));
    let (reference, numbers) = (Reference { oversample: 1.0, ..case.reference() }, case.numbers());
    let expected = forward::bytes(reference.picture(&numbers, &reference.places(&numbers)));
    let whole = Region::whole(case.artwork.composition.size);
    let mut rig = Tested::start();
    assert!(largest_difference(&rig.draw(&case.artwork, case.chains, whole, whole), &expected) <= 1);
}
