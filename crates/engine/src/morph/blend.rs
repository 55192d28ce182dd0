//! The weighted sum of keyframes that are lined up.

use bevy_color::prelude::*;
use bevy_math::Affine2;
use bevy_math::prelude::*;

use super::mix::{Mix, Term, perceptual};
use super::signals::Origin;
use super::tracks::{self, Key, Layer, Look, Part, VariationKey};
use super::{copies, depth, grade, graph, node_signals, palette, signals, wipe};
use crate::format::{Interpolation, PaletteBlend};
use crate::model::{
    Artwork, Composition, CompositionCamera, Contribution, DensityTone, Figure, Flam3Tone, Flame, Generator,
    Palette, Tint, Tone, Variation, limits,
};
use crate::variation::Variations;

/// `angle` is the turn of the rotation loop, in radians. `adjust` changes the sum before signals are aimed at it.
pub(super) fn artwork(
    keys: &Mix<Key>,
    angle: f32,
    registry: &Variations,
    adjust: impl FnOnce(&mut Artwork),
) -> Artwork {
    let (flames, origins) = flames(keys, angle);
    finish(composition(keys), flames, &origins, keys, registry, |blend| {
        grade::restore(blend, keys);
        adjust(blend);
    })
}

/// The sum without its graph and its signals, and not graded.
pub(super) fn flames_alone(keys: &Mix<Key>, angle: f32) -> Artwork {
    Artwork::new(composition(keys), flames(keys, angle).0)
}

pub(super) fn composition(keys: &Mix<Key>) -> Composition {
    let compositions = keys.map(|key| &key.original.composition);
    let side = |axis: usize| compositions.mean(|own| own.size[axis] as f32).round() as u32;
    Composition {
        size: UVec2::new(side(0), side(1)),
        background: compositions.color(|own| perceptual(own.background)),
        quality: compositions.mean(|own| own.quality),
        camera: camera(&compositions.map(|own| &own.camera)),
        graph_frame: graph::frame(&compositions),
        time: compositions.mean(|own| own.time),
        ..Default::default()
    }
}

fn flames<'a>(keys: &Mix<'a, Key>, angle: f32) -> (Vec<Flame>, Vec<Origin<'a>>) {
    let rules = keys.present().next().map(|(start, _)| start.interpolation).unwrap_or_default();
    let (mut flames, mut origins) = (Vec::new(), Vec::new());
    for track in 0..keys.leader().layers.len() {
        let layers = keys.map(|key| &key.layers[track]);
        let looks = tracks::looks(layers.present().map(|(layer, _)| layer));
        let blended = |look| Some((look, flame(&layers, look, angle, rules)?));
        for (look, flame) in looks.into_iter().filter_map(blended) {
            flames.push(flame);
            origins.push((track, look));
        }
    }
    (flames, origins)
}

/// The artwork of some flames, with the graph and the signals of the `keys`. `adjust` acts between those two.
pub(super) fn finish(
    composition: Composition,
    flames: Vec<Flame>,
    origins: &[Origin],
    keys: &Mix<Key>,
    registry: &Variations,
    adjust: impl FnOnce(&mut Artwork),
) -> Artwork {
    let graph::Blended { graph, names } = graph::blend(keys, origins, registry);
    let mut blend = Artwork::new(composition, flames).with_graph(graph);
    adjust(&mut blend);
    let has_node_signals = keys.present().any(|(key, _)| node_signals::are_in(key));
    let named = keys.present().zip(&names).filter(|_| has_node_signals);
    let renamed: Vec<_> =
        named.map(|((key, share), names)| (node_signals::renamed(key, names), share)).collect();
    let renamed = Mix::new(renamed.iter().map(|(value, share)| Term { value, share: *share, pull: 0.0 }));
    signals::carry(&mut blend, origins, renamed.as_ref().unwrap_or(keys), registry);
    blend
}

fn camera(cameras: &Mix<CompositionCamera>) -> CompositionCamera {
    let center = Vec2::new(cameras.mean(|own| own.center.x), cameras.mean(|own| own.center.y));
    // By equal factors, so that a dive has an even pace. Rounding may take it past its limit.
    let zoom = cameras.mean(|own| own.zoom.ln()).exp();
    let zoom = zoom.clamp(*limits::CAMERA_ZOOMS.start(), *limits::CAMERA_ZOOMS.end());
    CompositionCamera::new(center, zoom, cameras.mean(|own| own.angle))
}

/// The shape comes from all layers, and the rest from those that have this look.
pub(super) fn flame(all: &Mix<Layer>, look: &Look, angle: f32, rules: Interpolation) -> Option<Flame> {
    let alike = all.only(|layer| layer.look == *look)?;
    let flames = alike.map(|layer| &layer.flame);
    let presence = all.mean(|layer| f32::from(!layer.is_ghost && layer.look == *look));
    if flames.leader().figure.is_some() {
        let own = alike.those_with(|layer| layer.flame.figure.as_ref())?;
        let (figure, final_affine) =
            (Figure::blend(&own, presence, angle), alike.affine(|layer| layer.final_pose));
        return Some(Flame {
            name: flames.leader().name.clone(),
            figure,
            final_affine,
            ..Default::default()
        });
    }
    // A motif keeps its own shape, and it is its copies that move.
    let copied = all.only(|layer| layer.look.motif.is_some()).filter(|_| look.motif.is_some());
    let plain = all.only(|layer| layer.look.motif.is_none());
    let all = plain.as_ref().filter(|_| copied.is_none()).unwrap_or(&alike);
    let count = all.leader().parts.len();
    let has_transitions =
        all.present().flat_map(|(layer, _)| &layer.parts).any(|part| !part.generator.transitions.is_empty());
    let tracked = |track: usize| {
        let parts = all.map(|layer| &layer.parts[track]);
        let mut generator = generator(&parts, &alike.map(|layer| &layer.parts[track]), rules);
        generator.weight *= count as f32;
        if has_transitions {
            let factor = |layer: &Layer, next: usize| {
                layer.parts[next].index.map_or(1.0, |next| layer.parts[track].generator.transition(next))
            };
            generator.transitions = (0..count).map(|next| all.mean(|layer| factor(layer, next))).collect();
        }
        if angle != 0.0
            && copied.is_none()
            && parts.present().all(|(part, _)| part.generator.is_turned_by_loops())
        {
            generator.affine.matrix2 = Mat2::from_angle(angle) * generator.affine.matrix2;
        }
        generator
    };
    let finals = alike.map(|layer| &layer.final_part);
    let further = |index: usize| {
        let parts = alike.map(|layer| &layer.further_parts[index]);
        generator(&parts, &parts, rules)
    };
    let has_final = flames.present().any(|(flame, _)| flame.final_generator.is_some());
    let mut flame = Flame {
        name: flames.leader().name.clone(),
        beta: flames.mean(|flame| flame.beta.recip()).recip().max(1.0_f32.next_up()),
        final_affine: alike.affine(|layer| layer.final_pose),
        tone: tone(&flames.map(|flame| &flame.tone), alike.leader().is_steered),
        contribution: contribution(&flames.map(|flame| &flame.contribution)),
        generators: (0..count).map(tracked).collect(),
        final_generator: has_final.then(|| generator(&finals, &finals, rules)),
        further_finals: (0..alike.leader().further_parts.len()).map(further).collect(),
        camera: depth::camera(&flames),
        keeps_depth: flames.leader().keeps_depth,
        palette: flames.leader().palette.as_ref().map(|leader| palette(&alike, leader.smooth, rules.palette)),
        ..Default::default()
    };
    let Some(copied) = &copied else {
        fade(&mut flame, look, presence);
        return Some(flame);
    };
    (flame.motif, flame.copies) = (copies::motif(&alike), copies::blend(copied, &alike, angle));
    // Both sides of a wipe need the same camera, or a gap would open between them.
    let same_handed = copied.only(|layer| layer.look.is_mirrored == look.is_mirrored)?;
    flame.final_affine = same_handed.affine(|layer| layer.final_pose);
    // The wipe makes way for other motifs. Only for any other kind of layer, or none, does it fade.
    let unwiped = (presence / copied.mean(|layer| f32::from(layer.look == *look))).min(1.0);
    let presence = unwiped * wipe::apply(&mut flame, look, copied);
    // One faint layer over another is darker than either alone, and copies have only their own light.
    const MOTIF_FADE_POWER: f32 = 0.75;
    fade(&mut flame, look, presence.powf(MOTIF_FADE_POWER));
    Some(flame)
}

fn generator(shapes: &Mix<Part>, inks: &Mix<Part>, rules: Interpolation) -> Generator {
    let led = shapes.led(|part| part.detour.leads[0]);
    let shapes = led.as_ref().unwrap_or(shapes);
    let varied = shapes.led(|part| part.detour.leads[1]);
    let mut keys: Vec<&VariationKey> = Vec::new();
    for (key, _) in shapes.present().flat_map(|(part, _)| &part.variations) {
        if !keys.contains(&key) {
            keys.push(key);
        }
    }
    let [affine, post] = [0, 1].map(|which| {
        if rules.has_linear_affines {
            let numbers = |part: &Part| [part.generator.affine, part.generator.post][which].to_cols_array();
            Affine2::from_cols_array(&shapes.pulled(numbers))
        } else {
            let swell = |(part, share): (&Part, f32)| 4.0 * share * (1.0 - share) * part.detour.swells[which];
            let mut affine = shapes.affine(|part| part.poses[which]);
            affine.matrix2 *= shapes.present().map(swell).sum::<f32>().exp();
            affine
        }
    });
    Generator {
        weight: shapes.mean(|part| part.generator.weight / part.splits as f32),
        affine,
        variations: keys
            .into_iter()
            .filter_map(|key| variation(varied.as_ref().unwrap_or(shapes), key))
            .collect(),
        post,
        color: inks.color(|part| part.color),
        palette_position: inks.mean(|part| part.generator.palette_position),
        palette_speed: inks.mean(|part| part.generator.palette_speed),
        opacity: inks.mean(|part| part.generator.opacity),
        tint: inks.those_with(|part| part.generator.tint.as_ref()).map(|tints| {
            let share = inks.mean(|part| f32::from(part.generator.tint.is_some()));
            // A tint cannot be partly there, so one that comes or goes fades by its speed.
            Tint::new(
                [0, 1, 2].map(|channel| tints.mean(|tint| tint.color[channel])),
                share * tints.mean(|tint| tint.speed),
            )
        }),
        distance_color: inks
            .those_with(|part| part.generator.distance_color.as_ref())
            .map(|rates| rates.mean(|&rate| rate)),
        direct_color: inks.mean(|part| part.generator.direct_color),
        depth_affines: depth::affines(&shapes.map(|part| &part.generator.depth_affines)),
        ..Default::default()
    }
}

fn variation(parts: &Mix<Part>, key: &VariationKey) -> Option<Variation> {
    let uses = parts.those_with(|part| part.variation(key))?;
    let mut blended = uses.leader().clone();
    blended.weight = parts.mean(|part| part.variation(key).map_or(0.0, |used| used.weight));
    for (name, value) in &mut blended.parameters {
        *value = uses.mean(|used| used.parameters[name]);
    }
    Some(blended)
}

/// All are of one kind. The exposures of unrelated flames can be far apart, and are better blended `by_ratios`,
/// with a gamma whose exponent changes evenly.
fn tone(tones: &Mix<Tone>, by_ratios: bool) -> Tone {
    if let Some(all) = tones.those_with(|tone| if let Tone::Density(tone) = tone { Some(tone) } else { None })
    {
        return Tone::Density(DensityTone {
            exposure: all.geometric_mean(|tone| tone.exposure),
            scale: all.geometric_mean(|tone| tone.scale as f32).round() as u32,
        });
    }
    let Some(all) = tones.those_with(|tone| if let Tone::Flam3(tone) = tone { Some(tone) } else { None })
    else {
        return Tone::Peak;
    };
    let color_gain = [0, 1, 2].map(|channel| all.mean(|tone| tone.color_gain[channel]));
    let knot = |input: f32| [0, 1, 2].map(|channel| all.mean(|tone| tone.curves_at(input)[channel]));
    let has_curves = all.present().any(|(tone, _)| !tone.curves.is_empty());
    let curves = Flam3Tone::knots().filter(|_| has_curves).map(knot).collect();
    let exposure =
        |number: fn(&Flam3Tone) -> f32| if by_ratios { all.geometric_mean(number) } else { all.mean(number) };
    let (brightness, contrast) = (exposure(|tone| tone.brightness), exposure(|tone| tone.contrast));
    let gamma =
        if by_ratios { all.mean(|tone| tone.gamma.recip()).recip() } else { all.mean(|tone| tone.gamma) };
    macro_rules! means {
        ($($field:ident),*) => {
            Flam3Tone { $($field: all.mean(|tone| tone.$field),)* brightness, contrast, gamma, color_gain, curves, ..all.leader().clone() }
        };
    }
    Tone::Flam3(means!(
        gamma_threshold,
        vibrancy,
        highlight_power,
        filter_radius,
        estimator_radius,
        estimator_minimum,
        estimator_curve,
        antialias_amount,
        antialias_radius,
        low_density_brightness,
        opacity_gain,
        saturation
    ))
}

fn contribution(all: &Mix<Contribution>) -> Contribution {
    Contribution {
        share: all.mean(|own| own.share),
        density: all.mean(|own| own.density),
        color_gain: all.mean(|own| own.color_gain),
        ..*all.leader()
    }
}

/// As long as the longest.
fn palette(layers: &Mix<Layer>, smooth: bool, blend: PaletteBlend) -> Palette {
    let len = layers.present().map(|(layer, _)| layer.palette.len()).max().unwrap_or(0);
    let color = |index: usize| palette::color(layers, index, len, blend);
    Palette {
        smooth,
        colors: (0..len).map(|index| color(index).to_f32_array_no_alpha()).collect(),
        alphas: palette_alphas(layers, len),
    }
}

/// So many, or none if every palette is opaque.
fn palette_alphas(layers: &Mix<Layer>, len: usize) -> Vec<f32> {
    let palettes = layers.those_with(|layer| layer.flame.palette.as_ref());
    match palettes.filter(|all| all.present().any(|(palette, _)| !palette.is_opaque())) {
        Some(all) => (0..len).map(|index| all.mean(|palette| palette.alpha(index, len))).collect(),
        None => Vec::new(),
    }
}

/// Makes a flame about `presence` times as opaque.
fn fade(flame: &mut Flame, look: &Look, presence: f32) {
    /// `Peak` undoes a common factor until its samples weigh almost nothing.
    const PEAK_POWER: f32 = 8.0;
    let has_own_tone = look.tone_node.is_none();
    if has_own_tone && let Tone::Flam3(tone) = &mut flame.tone {
        // Above its threshold, opacity is the gamma'th root of the level; below, it follows the level.
        let factor = presence.powf(tone.gamma).max(1e-12);
        if flame.contribution.adds_to_below {
            // The tone of the layer below paints it.
            flame.contribution.share *= factor;
            return;
        }
        (tone.brightness, tone.gamma_threshold) = (factor * tone.brightness, factor * tone.gamma_threshold);
        tone.low_density_brightness *= factor;
        return;
    }
    for generator in &mut flame.generators {
        match (&flame.palette, &flame.tone) {
            (None, _) => generator.color.alpha *= presence,
            (Some(_), Tone::Peak) if has_own_tone => {
                generator.opacity *= presence.powf(PEAK_POWER).max(1e-12)
            }
            (Some(_), _) => generator.opacity *= presence.max(1e-12),
        }
    }
}
