//! The numbers of a chaos game, in the order of its [block](super::layout).
//!
//! A walk that packs them comes with the [`Structure`] that says which of them the block has.

use std::collections::BTreeMap;

use bevy_math::prelude::*;

use super::layout::pack_tint;
use super::structure::{Blend, Structure};
use crate::model::{Flam3Tone, Flame, FlameCamera, Generator, Groups, Palette, Tone, Variation, limits};
use crate::numbers::{ANY, NOT_NEGATIVE, POSITIVE, Range, Role, UNIT, Walk, fixed_fields};
use crate::variation::VariationDefinition;

/// The start of the block of any layer that is made of samples.
pub fn header(walk: &mut Walk, flame: &mut Flame) {
    walk.affine("final_affine", &mut flame.final_affine, Role::FinalAffine);
    walk.field("tone", |walk| match &mut flame.tone {
        Tone::Peak => walk.packed([0.0; 6]),
        Tone::Density(tone) => {
            walk.number("exposure", &mut tone.exposure, POSITIVE, Role::Exposure);
            walk.packed([0.0; 5]);
        }
        Tone::Flam3(tone) => flam3_tone(walk, tone),
    });
    walk.number("beta", &mut flame.beta, Range { least: 1.0_f32.next_up(), ..POSITIVE }, Role::Beta);
    walk.packed([f32::from(flame.palette.as_ref().is_some_and(|palette| palette.smooth))]);
    if !walk.is_packing() {
        walk.field("contribution", |walk| {
            fixed_fields!(walk, flame.contribution, NOT_NEGATIVE => share, density, color_gain);
        });
    }
}

fn flam3_tone(walk: &mut Walk, tone: &mut Flam3Tone) {
    const RADIUS: Range = Range { least: 0.0, most: limits::FILTER_RADIUS as f32 };
    walk.number("brightness", &mut tone.brightness, NOT_NEGATIVE, Role::Brightness);
    walk.fixed("contrast", &mut tone.contrast, POSITIVE);
    walk.number("gamma", &mut tone.gamma, POSITIVE, Role::Gamma);
    walk.fixed("gamma_threshold", &mut tone.gamma_threshold, NOT_NEGATIVE);
    fixed_fields!(walk, tone, ANY => vibrancy, highlight_power);
    if !walk.is_packing() {
        fixed_fields!(walk, tone, ANY => low_density_brightness, opacity_gain);
        walk.field("color_gain", |walk| walk.numbers(&mut tone.color_gain, NOT_NEGATIVE, Role::Fixed));
        fixed_fields!(walk, tone, RADIUS => filter_radius, estimator_radius, estimator_minimum);
        fixed_fields!(walk, tone, NOT_NEGATIVE => saturation, estimator_curve, antialias_amount, antialias_radius);
        walk.list("curves", &mut tone.curves, |walk, _, point| walk.numbers(point, UNIT, Role::Fixed));
    }
}

/// All of the block but the header.
pub fn body(walk: &mut Walk, flame: &mut Flame, structure: Option<&Structure>) {
    let learned = walk.learned;
    walk.learned = learned - (Groups::WEIGHTS | Groups::COLORS | Groups::BETA);
    let last = |walk: &mut Walk, index: usize, own: &mut Generator| {
        // Without a first final generator, the further ones are not in the block.
        if structure.is_none_or(|structure| index < structure.finals.len()) {
            generator(walk, own, structure.map(|structure| (structure, &structure.finals[index])), true);
        }
    };
    walk.optional("final_generator", &mut flame.final_generator, |walk, own| last(walk, 0, own));
    walk.list("further_finals", &mut flame.further_finals, |walk, index, own| last(walk, 1 + index, own));
    walk.optional("camera", &mut flame.camera, camera);
    if !flame.copies.is_empty() {
        walk.field("motif", |walk| {
            walk.affine("frame", &mut flame.motif.frame, |_| Role::Fixed);
            fixed_fields!(walk, flame.motif, UNIT => vignette, glow, own_colors);
        });
    }
    walk.learned = structure.map_or(learned, |structure| learned & structure.learned);
    let count = flame.generators.len();
    walk.list("generators", &mut flame.generators, |walk, index, own| {
        generator(walk, own, structure.map(|structure| (structure, &structure.blends[index])), false);
        if !walk.is_packing() {
            transitions(walk, own, count);
        }
    });
    walk.optional("palette", &mut flame.palette, palette);
    let Some(structure) = structure else { return };
    if let Some(palette) = flame.palette.as_ref().filter(|_| structure.has_palette_alphas) {
        walk.packed(palette.each_alpha());
    }
    for generator in flame.generators.iter().filter(|_| structure.has_transitions) {
        walk.packed((0..count).map(|next| generator.transition(next)));
    }
    walk.grading(&flame.tone, structure.grading);
}

fn generator(
    walk: &mut Walk,
    generator: &mut Generator,
    packing: Option<(&Structure, &Blend)>,
    is_final: bool,
) {
    let has =
        |is_in_block: fn(&Structure) -> bool| packing.is_none_or(|(structure, _)| is_in_block(structure));
    walk.lock(&generator.locks);
    walk.affine("affine", &mut generator.affine, Role::Affine);
    walk.affine("post", &mut generator.post, Role::Post);
    if has(|structure| structure.palette_colors == 0) {
        walk.color("color", &mut generator.color);
    }
    if has(|structure| structure.palette_colors > 0) {
        walk.number("palette_position", &mut generator.palette_position, ANY, Role::PalettePosition);
        walk.number("palette_speed", &mut generator.palette_speed, ANY, Role::PaletteSpeed);
        walk.packed(pack_tint(generator.tint));
    }
    if walk.is_packing() || !is_final {
        walk.number("weight", &mut generator.weight, NOT_NEGATIVE, Role::Weight);
    }
    walk.fixed("opacity", &mut generator.opacity, NOT_NEGATIVE);
    walk.field("variations", |walk| {
        for (index, Variation { name, weight, parameters }) in generator.variations.iter_mut().enumerate() {
            walk.item(index, Some(name), |walk| {
                walk.number("weight", weight, ANY, Role::VariationWeight);
                let found = walk.variations.and_then(|variations| variations.get(name).ok());
                let definition = packing.map(|(_, blend)| &*blend[index]).or(found.as_deref());
                walk.field("parameters", |walk| variation_parameters(walk, parameters, definition));
            });
        }
    });
    if has(|structure| structure.has_direct_shares) {
        walk.fixed("direct_color", &mut generator.direct_color, ANY);
    }
    if has(|structure| structure.has_distance_colors) {
        walk.packed(generator.distance_color.map_or([0.0; 2], |rate| [1.0, rate]));
    }
    // Most flames are flat, and would list 24 numbers a generator that do nothing.
    let depth = &mut generator.depth_affines;
    let is_wanted = walk.is_asked_for_more() || *depth != Default::default();
    if packing.map_or(is_wanted, |(structure, _)| structure.has_depth_affines) {
        walk.field("depth_affines", |walk| {
            let all = [&mut depth.yz, &mut depth.zx, &mut depth.yz_post, &mut depth.zx_post];
            for (name, affine) in ["yz", "zx", "yz_post", "zx_post"].into_iter().zip(all) {
                walk.affine(name, affine, |_| Role::Fixed);
            }
        });
    }
    if walk.is_packing() {
        return;
    }
    generator.distance_color.iter_mut().for_each(|rate| walk.fixed("distance_color", rate, ANY));
    walk.optional("tint", &mut generator.tint, |walk, tint| {
        walk.field("color", |walk| walk.numbers(&mut tint.color, UNIT, Role::Fixed));
        walk.fixed("speed", &mut tint.speed, ANY);
    });
    // Both act on the triangle about its own origin, on top of whatever shape it has been given above.
    let matrix = &mut generator.affine.matrix2;
    if let Some(degrees) = walk.derived("angle", 0.0, ANY, Role::Fixed) {
        *matrix = Mat2::from_angle(degrees.to_radians()) * *matrix;
    }
    *matrix *= walk.derived("scale", 1.0, ANY, Role::Fixed).unwrap_or(1.0);
}

/// Those that its definition has; or, if it has none, those that are stored.
fn variation_parameters(
    walk: &mut Walk,
    stored: &mut BTreeMap<String, f32>,
    definition: Option<&VariationDefinition>,
) {
    let Some(definition) = definition else {
        return stored
            .iter_mut()
            .for_each(|(name, value)| walk.number(name, value, ANY, Role::VariationParameter));
    };
    for (name, default) in definition.parameters() {
        let new =
            walk.derived(name, stored.get(name).copied().unwrap_or(default), ANY, Role::VariationParameter);
        stored.extend(new.map(|new| (name.into(), new)));
    }
    walk.packed(definition.uses_time().then_some(walk.composition.time));
}

/// There is one towards each of the flame's `count` generators, whether it is stored or not. Only those that are
/// stored are listed, as there may be a million others.
fn transitions(walk: &mut Walk, generator: &mut Generator, count: usize) {
    let count = if walk.is_asked_for_more() { count } else { count.min(generator.transitions.len()) };
    walk.field("transitions", |walk| {
        for next in 0..count {
            walk.item(next, None, |walk| {
                if let Some(new) = walk.here(generator.transition(next), NOT_NEGATIVE, Role::Fixed) {
                    generator.transitions.resize(generator.transitions.len().max(count), 1.0);
                    generator.transitions[next] = new;
                }
            });
        }
    });
}

fn camera(walk: &mut Walk, camera: &mut FlameCamera) {
    if walk.is_packing() {
        return walk.packed(camera.numbers());
    }
    fixed_fields!(walk, camera, ANY => pitch, yaw, bank, roll, perspective, distance, fog_start);
    walk.fixed("fog", &mut camera.fog, NOT_NEGATIVE);
    walk.point_3d("offset", &mut camera.offset, ANY);
    walk.field("depth_of_field", |walk| {
        fixed_fields!(walk, camera.depth_of_field, ANY => blur, sharp_radius);
        walk.fixed("exponent", &mut camera.depth_of_field.exponent, POSITIVE);
        walk.point_3d("at", &mut camera.depth_of_field.at, ANY);
    });
}

fn palette(walk: &mut Walk, palette: &mut Palette) {
    // A menu has no room for 768 channels.
    if walk.is_packing() || walk.is_asked_for_more() {
        walk.list("colors", &mut palette.colors, |walk, _, color| {
            walk.numbers(color, UNIT, Role::PaletteColor)
        });
    }
    if !walk.is_packing()
        && let Some(share) = walk.derived("shift", 0.0, ANY, Role::Fixed)
    {
        let greys: Vec<[f32; 3]> = palette.alphas.iter().map(|&alpha| [alpha; 3]).collect();
        palette.alphas = shifted(&greys, share).iter().map(|grey| grey[0].clamp(0.0, 1.0)).collect();
        palette.colors = shifted(&palette.colors, share);
    }
}

/// Colours that have moved up by a share of their number, and round from the end to the start.
fn shifted(colors: &[[f32; 3]], share: f32) -> Vec<[f32; 3]> {
    let back = (-share).rem_euclid(1.0) * colors.len() as f32;
    let at = |index: usize| Vec3::from(colors[(index + back as usize) % colors.len()]);
    (0..colors.len()).map(|index| at(index).lerp(at(index + 1), back.fract()).into()).collect()
}
