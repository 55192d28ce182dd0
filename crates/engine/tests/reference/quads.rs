//! A frozen motif's copies as quads in `f64`, and a back end against that.

use bevy_math::{DAffine2, DMat2, DVec2, DVec4, IVec2, UVec2};
use fractal_flames_engine::Tone;
use fractal_flames_engine::jobs::Plan;
use fractal_flames_engine::layers::motif::MotifLayer;
use fractal_flames_engine::layers::motif::mipmap::{FINEST_LEVEL, Mipmap, first_texel};
use fractal_flames_engine::layers::motif::quads::Probe;
use fractal_flames_engine::plan::Chains;

use super::Tested;
use super::forward::{self, Reference};
use super::motifs::{copied, moved, shares, tinted};
use super::passes::{artwork, check, flam3_tone, flame, with_palette};
use super::rig::{Case, Rig, assert_matches_reference, norm};

pub fn mipmap(plan: &Plan, layer: usize) -> Option<&Mipmap> {
    let kind: &dyn std::any::Any = plan.layers[layer].kind.as_ref();
    kind.downcast_ref::<MotifLayer>()?.mipmap()
}

/// The motif's density at a point: a tent about each texel of a level.
fn read(mipmap: &Mipmap, level: u32, point: DVec2) -> DVec4 {
    let side = 1 << level;
    let place = (point / f64::from(mipmap.radius) + 1.0) * 0.5 * f64::from(side) - 0.5;
    let near = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|corner| place.floor().as_ivec2() + corner);
    let inside = near.into_iter().filter(|texel| texel.min_element() >= 0 && texel.max_element() < side);
    let term = |texel: IVec2| {
        let value = mipmap.texels[first_texel(level) + ((texel.y + 1) * (side + 2) + texel.x + 1) as usize];
        value.as_dvec4() * (1.0 - (place - texel.as_dvec2()).abs()).element_product()
    };
    inside.map(term).sum()
}

/// The premultiplied colour of each pixel, times its density.
pub fn densities(reference: &Reference, layer: usize, block: &[f64], mipmap: &Mipmap) -> Vec<DVec4> {
    let (game, size) = (forward::game(reference.plan, layer), reference.artwork.composition.size);
    let (own_colors, copies) = (block[game.motif.unwrap() as usize + 8], &block[game.block_len..]);
    let (outer, probe) =
        (DAffine2::from_cols_slice(block), Probe::new(size, reference.chains.of_layer(layer).seed));
    let mut densities = vec![DVec4::ZERO; size.element_product() as usize];
    for (copy, share) in copies.chunks(12).zip(shares(copies)) {
        let [origin, x, y] = [DVec2::ZERO, DVec2::X, DVec2::Y].map(|point| moved(copy, point));
        let map = outer * DAffine2::from_mat2_translation(DMat2::from_cols(x - origin, y - origin), origin);
        let scale = copy[2].exp() * outer.matrix2.determinant().abs().sqrt();
        let level = ((2.0 * scale * f64::from(mipmap.radius * probe.sharpness)).log2().round() as u32)
            .min(FINEST_LEVEL);
        for (index, density) in (0..).zip(&mut densities) {
            let pixel = UVec2::new(index % size.x, index / size.x).as_dvec2() + 0.5 + probe.jitter.as_dvec2();
            let point = (2.0 * pixel - size.as_dvec2()) / f64::from(size.max_element());
            let own = read(mipmap, level, map.inverse().transform_point2(point));
            *density += 4.0 * share / map.matrix2.determinant().abs() * tinted(copy, own_colors, own);
        }
    }
    densities
}

#[test]
fn the_copies_of_frozen_motifs_match_the_reference() {
    // More copies than one word of the GPU's lists holds.
    let first = copied(with_palette(flame(1, Tone::Flam3(flam3_tone())), 7), 35, false);
    check([first, copied(flame(2, Tone::Peak), 3, false)]);
}

#[test]
fn sharp_samples_and_dormant_copies_match_the_reference() {
    let mut flame = copied(with_palette(flame(3, Tone::Flam3(flam3_tone())), 7), 6, false);
    flame.copies[2].weight = 0.0;
    let mut artwork = artwork([flame]);
    artwork.composition.size = UVec2::new(301, 11);
    let case = Case::new(artwork, Chains::for_learning(7, 6000, 4));
    assert!(Probe::new(UVec2::new(301, 11), case.chains.of_layer(0).seed).jitter.length() > 0.05);
    assert_matches_reference(&mut Tested::start(), [(String::new(), case)]);
}

#[test]
fn quads_give_the_picture_that_samples_give() {
    let mut rig = Tested::start();
    let [quads, samples] = [false, true].map(|is_learned| {
        let mut artwork = artwork([copied(with_palette(flame(4, Tone::default()), 7), 9, is_learned)]);
        artwork.composition.size = UVec2::new(64, 48);
        rig.gradient(&Case::new(artwork, Chains::for_learning(7, 400_000, 4))).picture
    });
    let errors = quads.iter().zip(&samples).map(|(one, other)| f64::from(one.distance(*other)));
    let error = norm(errors) / (quads.len() as f64).sqrt();
    assert!(error < 0.03, "{error}");
}
