//! What each node shows: a picture of its stage of the pipeline.

use bevy::math::Affine2;
use bevy::prelude::*;

use super::{Texture, comparisons, images, orbits, previews};
use crate::studio::egui::{Id, Ui};
use crate::studio::scene::graph::{self, groups, sockets};
use crate::studio::scene::nodes::{self, Formula, Kind, Node, Output};
use crate::studio::scene::{motifs, signals, variants};
use crate::{
    Artwork, Composition, DensityTone, Flame, Generator, Input, NodeType, Stage, Tone, Variation, Variations,
};

const SIDE: u32 = 112;

pub fn texture(ui: &Ui, world: &mut World, node: Node) -> Option<Texture> {
    let entity = node.entity;
    match node.kind {
        Kind::Picture | Kind::Camera => images::texture(ui, world, &nodes::image_of(world, node)?.clone()),
        Kind::Loss => comparisons::comparison(ui, world, entity).map(|its| its.difference),
        Kind::Output => texture(ui, world, nodes::result_node(world, world.get::<Output>(entity)?.source?)),
        Kind::Shape => orbits::texture(ui, world, entity),
        Kind::Optimizer | Kind::Signal(_) => None,
        kind => previews::thumbnail(ui, world, Id::new(node), SIDE, |world| match kind {
            Kind::Variation => bent_grid(world, entity),
            Kind::Morph => nodes::artwork(world, entity),
            Kind::Composite | Kind::Flames | Kind::Effect(_) | Kind::Group(_) | Kind::Result => {
                up_to(world, node)
            }
            Kind::Generator(index) => generator_alone(world, entity, index),
            _ => stage(world, node),
        }),
    }
}

/// The picture on a node's output, or for a loss on its input. It holds only what leads there, so that it is drawn
/// again only when that changes.
fn up_to(world: &World, node: Node) -> Option<Artwork> {
    const QUALITY: f32 = 30.0;
    let (mut artwork, registry) = (signals::driven(world, node.entity)?, world.resource());
    let (node, whole) = (groups::exit(world, node)?, &mut artwork.graph);
    whole.output = match (node.kind, graph::node_type(world, node)) {
        (Kind::Result, _) => whole.output.clone(),
        (_, Some(NodeType::Loss)) => whole.node(&graph::get(world, node)?.name)?.input(0).clone(),
        _ => sockets::input_from(world, node.entity, node)?,
    };
    let (mut reached, mut next) = (vec![whole.output.clone()], 0);
    while let Some(wire) = reached.get(next).cloned() {
        for input in whole.nodes.iter().filter(|it| wire == Input::node(&it.name)).flat_map(|it| &it.inputs) {
            reached.extend((!reached.contains(input)).then(|| input.clone()));
        }
        next += 1;
    }
    let has_layers = reached.iter().any(|wire| !matches!(wire, Input::Node(_) | Input::Nothing));
    whole.nodes.retain(|it| {
        reached.contains(&Input::node(&it.name))
            || (has_layers && graph::type_of(it, registry) == Some(NodeType::Tone))
    });
    artwork.flames.retain(|_| has_layers);
    if node.kind != Kind::Result && !reached.contains(&Input::Composite) {
        artwork.composition.background = Srgba::NONE;
    }
    if !artwork.graph.is_empty() {
        artwork.composition.quality = artwork.composition.quality.min(QUALITY);
    }
    Some(artwork)
}

fn density(exposure: f32) -> Tone {
    let mut tone: DensityTone = default();
    tone.exposure = exposure;
    Tone::Density(tone)
}

/// The colour that stands for a generator, in the sampler's thumbnail and on the canvas.
pub fn generator_color(index: usize) -> Srgba {
    const GOLDEN_ANGLE: f32 = 137.508;
    Hsva::hsv((40.0 + GOLDEN_ANGLE * index as f32) % 360.0, 0.65, 1.0).into()
}

/// A sampler shows a few samples, coloured by their last generator; a motif, the flame that is
/// copied; a splat, the density; and a paint node, the layer alone.
fn stage(world: &World, Node { kind, entity }: Node) -> Option<Artwork> {
    let like = nodes::composition_of(world, entity).and_then(|its| world.get::<Composition>(its));
    let mut artwork = variants::alone(world.get::<Flame>(entity)?, like);
    let (composition, flame) = (&mut artwork.composition, &mut artwork.flames[0]);
    if matches!(kind, Kind::Sampler | Kind::Motif) && !flame.copies.is_empty() {
        // These stages come before the copies, and a framed motif fills a square.
        (*flame, composition.size) = (motifs::plain(flame), UVec2::splat(SIDE));
    }
    (composition.background, composition.quality) = match kind {
        Kind::Sampler => (Srgba::BLACK, 1.0),
        Kind::Motif | Kind::Splat => (Srgba::BLACK, 30.0),
        _ => (Srgba::NONE, 30.0),
    };
    if matches!(kind, Kind::Sampler | Kind::Splat) {
        (flame.motif.glow, flame.motif.own_colors) = (0.0, 1.0);
        (flame.palette, flame.beta, flame.tone) =
            (None, 100.0, density(if kind == Kind::Sampler { 3.0 } else { 0.6 }));
        for (index, generator) in flame.generators.iter_mut().enumerate() {
            generator.color = if kind == Kind::Sampler { generator_color(index) } else { Srgba::WHITE };
        }
    }
    Some(artwork)
}

/// The samples that a generator has just moved.
fn generator_alone(world: &World, flame: Entity, index: usize) -> Option<Artwork> {
    let mut artwork = stage(world, Kind::Motif.of(flame))?;
    artwork.flames.iter_mut().for_each(|flame| variants::solo(flame, index));
    Some(artwork)
}

/// A grid of lines, as a variation bends it.
fn bent_grid(world: &World, entity: Entity) -> Option<Artwork> {
    const LINES: usize = 7;
    let name = &world.get::<Formula>(entity)?.name;
    // Generators that are never plotted keep the points spread evenly over the square.
    let filler = |index: usize| {
        let corner = Vec2::new((index % 2) as f32, (index / 2) as f32) - 0.5;
        let mut generator =
            Generator::new(Affine2::from_scale_angle_translation(Vec2::splat(0.5), 0.0, corner));
        (generator.opacity, generator.weight) = (0.0, 30.0);
        generator
    };
    let line = |index: usize| {
        let (along, color) = [(Vec2::X, generator_color(0)), (Vec2::Y, generator_color(1))][index % 2];
        let offset = 2.0 * (index / 2) as f32 / (LINES - 1) as f32 - 1.0;
        Generator::new(Affine2::from_scale_angle_translation(along, 0.0, offset * along.yx()))
            .with_color(color)
    };
    let mut flame = Flame::new((0..4).map(filler).chain((0..2 * LINES).map(line)));
    let is_term = world.resource::<Variations>().get(name).ok()?.stage() == Stage::Normal;
    // With the parameters of its first use, since the defaults of many bend nothing.
    let flames = nodes::flames(world).into_iter().filter_map(|flame| world.get::<Flame>(flame));
    let mut uses = flames.flat_map(Flame::all_generators).flat_map(|generator| &generator.variations);
    let mut shown = uses.find(|used| used.name == *name).cloned().unwrap_or(Variation::new(name, 1.0));
    shown.weight = 1.0;
    let blend = [shown].into_iter().chain((!is_term).then(|| Variation::new("linear", 1.0)));
    flame.final_generator = Some(Generator::default().with_variations(blend));
    (flame.final_affine, flame.beta, flame.tone) =
        (Affine2::from_scale(Vec2::splat(0.7)), 100.0, density(6.0));
    Some(Artwork::new(Composition::default().with_quality(30.0), [flame]))
}
