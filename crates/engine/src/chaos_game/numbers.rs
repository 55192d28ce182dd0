//! The numbers of an artwork that a signal can set, each with bounds inside those of `validate`.
//!
//! The names are those of the fields. Whole numbers and the quality are left out, as they decide how much work a
//! picture is.

use bevy_math::prelude::*;

use super::paths::{Bounds, Walk};
use crate::model::{
    Artwork, Figure, Flam3Tone, Flame, FlameCamera, Generator, MotifCopy, Palette, Pen, Tone, Variation,
    limits,
};
use crate::variation::Variations;

const ANY: Bounds = Bounds::ANY;
const NOT_NEGATIVE: Bounds = Bounds::NOT_NEGATIVE;
const POSITIVE: Bounds = Bounds::POSITIVE;
const UNIT: Bounds = Bounds::UNIT;

/// Visits fields of one value, by their own names.
macro_rules! fields {
    ($walk:expr, $value:expr, $bounds:expr => $($field:ident),+) => {
        $($walk.number(stringify!($field), &mut $value.$field, $bounds);)+
    };
}

pub(super) fn artwork(walk: &mut Walk, artwork: &mut Artwork, registry: &Variations) {
    walk.field("camera", |walk| {
        let (camera, zooms) = (&mut artwork.composition.camera, limits::CAMERA_ZOOMS);
        walk.number("zoom", &mut camera.zoom, Bounds { least: *zooms.start(), most: *zooms.end() });
        walk.number("angle", &mut camera.angle, ANY);
        walk.point("center", &mut camera.center);
    });
    walk.color("background", &mut artwork.composition.background);
    walk.list("flames", &mut artwork.flames, |walk, own| flame(walk, own, registry));
}

fn flame(walk: &mut Walk, flame: &mut Flame, registry: &Variations) {
    walk.affine("final_affine", &mut flame.final_affine);
    if let Some(own) = &mut flame.figure {
        return walk.field("figure", |walk| figure(walk, own));
    }
    walk.field("tone", |walk| match &mut flame.tone {
        Tone::Peak => {}
        Tone::Density(tone) => walk.number("exposure", &mut tone.exposure, POSITIVE),
        Tone::Flam3(tone) => flam3_tone(walk, tone),
    });
    walk.number("beta", &mut flame.beta, Bounds::at_least(1.0_f32.next_up()));
    walk.field("contribution", |walk| {
        fields!(walk, flame.contribution, NOT_NEGATIVE => share, density, color_gain);
    });
    let count = flame.generators.len();
    walk.list("generators", &mut flame.generators, |walk, own| {
        walk.number("weight", &mut own.weight, NOT_NEGATIVE);
        generator(walk, own, registry);
        transitions(walk, own, count);
    });
    walk.optional("final_generator", &mut flame.final_generator, |walk, own| generator(walk, own, registry));
    walk.list("further_finals", &mut flame.further_finals, |walk, own| generator(walk, own, registry));
    walk.optional("camera", &mut flame.camera, camera);
    walk.optional("palette", &mut flame.palette, palette);
    if !flame.copies.is_empty() {
        walk.field("motif", |walk| {
            fields!(walk, flame.motif, UNIT => vignette, glow, own_colors);
            walk.affine("frame", &mut flame.motif.frame);
        });
        walk.list("copies", &mut flame.copies, copy);
    }
}

fn flam3_tone(walk: &mut Walk, tone: &mut Flam3Tone) {
    const RADIUS: Bounds = Bounds { least: 0.0, most: limits::FILTER_RADIUS as f32 };
    fields!(walk, tone, NOT_NEGATIVE => brightness, saturation, gamma_threshold);
    fields!(walk, tone, POSITIVE => contrast, gamma);
    fields!(walk, tone, ANY => vibrancy, highlight_power, low_density_brightness, opacity_gain);
    walk.numbers("color_gain", &mut tone.color_gain, NOT_NEGATIVE);
    fields!(walk, tone, RADIUS => filter_radius, estimator_radius, estimator_minimum);
    fields!(walk, tone, NOT_NEGATIVE => estimator_curve, antialias_amount, antialias_radius);
    walk.list("curves", &mut tone.curves, rgb);
}

fn rgb(walk: &mut Walk, color: &mut [f32; 3]) {
    walk.list_here(color, |walk, channel| walk.here(*channel, UNIT, |new| *channel = new));
}

fn generator(walk: &mut Walk, generator: &mut Generator, registry: &Variations) {
    // Both act on the triangle about its own origin, on top of whatever shape it has.
    let matrix = &mut generator.affine.matrix2;
    walk.derived("angle", 0.0, ANY, |degrees| *matrix = Mat2::from_angle(degrees.to_radians()) * *matrix);
    walk.derived("scale", 1.0, ANY, |factor| *matrix *= factor);
    walk.list("variations", &mut generator.variations, |walk, own| variation(walk, own, registry));
    walk.affine("affine", &mut generator.affine);
    walk.affine("post", &mut generator.post);
    walk.color("color", &mut generator.color);
    fields!(walk, generator, ANY => palette_position, palette_speed, direct_color);
    walk.number("opacity", &mut generator.opacity, NOT_NEGATIVE);
    if let Some(rate) = &mut generator.distance_color {
        walk.number("distance_color", rate, ANY);
    }
    walk.optional("tint", &mut generator.tint, |walk, tint| {
        walk.field("color", |walk| rgb(walk, &mut tint.color));
        walk.number("speed", &mut tint.speed, ANY);
    });
    // Most flames are flat, and would list 24 numbers a generator that do nothing.
    let depth = &mut generator.depth_affines;
    if !walk.is_listing() || *depth != Default::default() {
        walk.affine("depth_affines.yz", &mut depth.yz);
        walk.affine("depth_affines.zx", &mut depth.zx);
        walk.affine("depth_affines.yz_post", &mut depth.yz_post);
        walk.affine("depth_affines.zx_post", &mut depth.zx_post);
    }
}

/// There is one towards each of the flame's `count` generators, whether it is stored or not. Only those that are
/// stored are listed, as there may be a million others.
fn transitions(walk: &mut Walk, generator: &mut Generator, count: usize) {
    let count = if walk.is_listing() { count.min(generator.transitions.len()) } else { count };
    let mut nexts: Vec<usize> = (0..count).collect();
    walk.list("transitions", &mut nexts, |walk, &mut next| {
        walk.here(generator.transition(next), NOT_NEGATIVE, |new| {
            generator.transitions.resize(generator.transitions.len().max(count), 1.0);
            generator.transitions[next] = new;
        });
    });
}

fn variation(walk: &mut Walk, variation: &mut Variation, registry: &Variations) {
    walk.number("weight", &mut variation.weight, ANY);
    walk.field("parameters", |walk| {
        let mut all = variation.parameters.clone();
        for (name, default) in registry.get(&variation.name).iter().flat_map(|known| known.parameters()) {
            all.entry(name.into()).or_insert(default);
        }
        for (name, value) in all {
            walk.derived(&name, value, ANY, |new| _ = variation.parameters.insert(name.clone(), new));
        }
    });
}

fn camera(walk: &mut Walk, camera: &mut FlameCamera) {
    fields!(walk, camera, ANY => pitch, yaw, bank, roll, perspective, distance, fog_start);
    walk.number("fog", &mut camera.fog, NOT_NEGATIVE);
    walk.place("offset", &mut camera.offset);
    walk.field("depth_of_field", |walk| {
        fields!(walk, camera.depth_of_field, ANY => blur, sharp_radius);
        walk.number("exponent", &mut camera.depth_of_field.exponent, POSITIVE);
        walk.place("at", &mut camera.depth_of_field.at);
    });
}

fn palette(walk: &mut Walk, palette: &mut Palette) {
    walk.derived("shift", 0.0, ANY, |share| {
        let greys: Vec<[f32; 3]> = palette.alphas.iter().map(|&alpha| [alpha; 3]).collect();
        palette.alphas = shifted(&greys, share).iter().map(|grey| grey[0].clamp(0.0, 1.0)).collect();
        palette.colors = shifted(&palette.colors, share);
    });
    // A menu has no room for 768 channels.
    if !walk.is_listing() {
        walk.list("colors", &mut palette.colors, rgb);
    }
}

/// Colours that have moved up by a share of their number, and round from the end to the start.
fn shifted(colors: &[[f32; 3]], share: f32) -> Vec<[f32; 3]> {
    let back = (-share).rem_euclid(1.0) * colors.len() as f32;
    let at = |index: usize| Vec3::from(colors[(index + back as usize) % colors.len()]);
    (0..colors.len()).map(|index| at(index).lerp(at(index + 1), back.fract()).into()).collect()
}

fn copy(walk: &mut Walk, copy: &mut MotifCopy) {
    walk.point("position", &mut copy.position);
    walk.number("scale", &mut copy.scale, POSITIVE);
    walk.number("rotation", &mut copy.rotation, ANY);
    walk.point("stretch", &mut copy.stretch);
    walk.number("weight", &mut copy.weight, NOT_NEGATIVE);
    walk.field("color", |walk| rgb(walk, &mut copy.color));
}

fn figure(walk: &mut Walk, figure: &mut Figure) {
    walk.field("placement", |walk| {
        let placement = figure.placement_mut();
        walk.point("position", &mut placement.position);
        walk.number("scale", &mut placement.scale, POSITIVE);
        walk.number("rotation", &mut placement.rotation, ANY);
    });
    match figure {
        Figure::Curve(curve) => {
            pen(walk, &mut curve.pen);
            walk.list("pieces", &mut curve.pieces, |walk, piece| walk.point("offset", &mut piece.offset));
        }
        Figure::LSystem(system) => {
            pen(walk, &mut system.pen);
            walk.number("angle", &mut system.angle, ANY);
            walk.number("taper", &mut system.taper, POSITIVE);
        }
        Figure::Julia(set) => {
            walk.point("c", &mut set.c);
            walk.list("colors", &mut set.colors, Walk::channels);
        }
    }
}

fn pen(walk: &mut Walk, pen: &mut Pen) {
    walk.number("pen.width", &mut pen.width, POSITIVE);
    walk.color("pen.color", &mut pen.color);
}
