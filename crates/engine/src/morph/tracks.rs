//! Lines keyframes up, so that all have the same layers, and in each the same generators in order.
//!
//! What a keyframe lacks is filled by a *ghost*: a copy of its neighbour's, which counts for nothing.

use std::mem::{Discriminant, discriminant};

use bevy_color::prelude::*;
use bevy_math::Vec2;

use super::mix::perceptual;
use super::pose::Pose;
use super::preview::{self, Preview};
use super::vividness::{self, Vividness};
use super::{copies, footprints, graph, matching};
use crate::error::Result;
use crate::format::Interpolation;
use crate::model::{Artwork, Figure, Flame, Generator, Tone, Variation, limits};
use crate::variation::{Stage, Variations};

/// Variations with equal keys are blended number by number. Others fade by weight.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct VariationKey {
    name: String,
    /// Which parameters are negative. Many are divisors, and must not pass through 0.
    signs: Vec<bool>,
    /// How many like it come before it in its generator.
    repeat: usize,
}

/// How a generator departs from the straight way to a keyframe. All numbers are logarithms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Detour {
    /// How far ahead of the leg it is, and how far its variations are ahead of that: factors on the keyframe's odds.
    pub leads: [f32; 2],
    /// Factors on the scale of its affine and of its post affine, half-way.
    pub swells: [f32; 2],
}

/// A generator, ready to be blended.
#[derive(Clone, Debug)]
pub(super) struct Part {
    /// Its weight is its share of its flame's.
    pub generator: Generator,
    /// Its place in its flame. A ghost has none.
    pub index: Option<usize>,
    /// The affine and the post affine.
    pub poses: [Pose; 2],
    /// In a fit, the centre of its samples in its flame, at the picture's scale.
    pub landing: Option<Vec2>,
    pub color: Oklaba,
    /// With every parameter.
    pub variations: Vec<(VariationKey, Variation)>,
    /// What no weight can fade: its pre and post variations, which replace the point, and a colour by distance.
    pub stages: Vec<String>,
    /// The number of tracks among which its weight is divided.
    pub splits: usize,
    pub detour: Detour,
}

impl Part {
    fn new(generator: &Generator, index: usize, total_weight: f32, registry: &Variations) -> Result<Self> {
        let (mut variations, mut stages) = (Vec::<(VariationKey, Variation)>::new(), Vec::new());
        for used in &generator.variations {
            let (definition, mut used) = (registry.resolve(used)?, used.clone());
            for (name, default) in definition.parameters() {
                used.parameters.entry(name.into()).or_insert(default);
            }
            let is_staged = definition.stage() != Stage::Normal;
            stages.extend(is_staged.then(|| used.name.clone()));
            let signs: Vec<bool> = used.parameters.values().map(|&value| value < 0.0 && !is_staged).collect();
            let repeat =
                variations.iter().filter(|(key, _)| key.name == used.name && key.signs == signs).count();
            variations.push((VariationKey { name: used.name.clone(), signs, repeat }, used));
        }
        stages.extend(generator.distance_color.map(|_| "colour by distance".into()));
        Ok(Self {
            generator: generator.clone().with_weight(generator.weight / total_weight),
            index: Some(index),
            poses: [generator.affine, generator.post].map(Pose::new),
            landing: None,
            color: perceptual(generator.color),
            variations,
            stages,
            splits: 1,
            detour: Detour::default(),
        })
    }

    pub fn variation(&self, key: &VariationKey) -> Option<&Variation> {
        self.variations.iter().find(|(known, _)| known == key).map(|(_, used)| used)
    }

    pub fn turn_near(&mut self, other: &Self) {
        self.poses = [0, 1].map(|pose| self.poses[pose].near(other.poses[pose]));
    }

    /// Its ghost in track number `track` of another flame.
    pub fn ghost(&self, host: &Layer, is_alike: bool, track: usize) -> Self {
        let mut ghost = Self { index: None, ..self.clone() };
        (ghost.generator.weight, ghost.generator.transitions) = (0.0, Vec::new());
        if let Some(model) = host.parts.get(track % host.parts.len().max(1)).filter(|_| !is_alike) {
            // Its own colour means nothing there.
            ghost.color = model.color;
            ghost.generator.palette_position = model.generator.palette_position;
            ghost.generator.palette_speed = model.generator.palette_speed;
        }
        ghost
    }
}

/// What cannot change little by little. Flames that differ in it are faded one into the other.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Look {
    has_palette: bool,
    tone: Discriminant<Tone>,
    /// The kind of the node that paints it in place of that tone.
    pub tone_node: Option<String>,
    adds_to_below: bool,
    /// On the way to its mirror image, a whole flame would shrink to a line.
    pub is_mirrored: bool,
    final_stages: Vec<String>,
    /// The same for each further final generator.
    further_stages: Vec<Vec<String>>,
    /// A figure's kind and structure.
    figure: Option<(&'static str, String)>,
    /// For a layer of copies: the name of its motif, and whether its frame is a mirror. Half way between
    /// unlike motifs lies a flame that has neither's shape or size, so one is wiped into the other.
    pub motif: Option<(String, bool)>,
}

/// A flame, ready to be blended.
#[derive(Clone, Debug)]
pub(super) struct Layer {
    /// Without the generators.
    pub flame: Flame,
    /// Its place in its artwork.
    pub index: usize,
    pub is_ghost: bool,
    /// Whether looking ahead has lined it up.
    pub is_steered: bool,
    pub look: Look,
    pub parts: Vec<Part>,
    /// One that does nothing, if the flame has none.
    pub final_part: Part,
    pub further_parts: Vec<Part>,
    pub final_pose: Pose,
    pub frame: Pose,
    pub palette: Vec<Oklaba>,
}

impl Layer {
    /// Nothing, for a flame that draws nothing.
    pub fn new(artwork: &Artwork, index: usize, is_fit: bool, registry: &Variations) -> Result<Option<Self>> {
        let flame = &artwork.flames[index];
        let total: f32 = flame.generators.iter().map(|generator| generator.weight).sum();
        if total <= 0.0 && flame.figure.is_none() {
            return Ok(None);
        }
        let parts =
            flame.generators.iter().enumerate().map(|(index, one)| Part::new(one, index, total, registry));
        let mut parts = parts.collect::<Result<Vec<_>>>()?;
        if is_fit && flame.copies.is_empty() {
            // Only the final affine's scale counts. The rest of it is blended for all generators at once.
            let scale = flame.final_affine.matrix2.determinant().abs().sqrt();
            for (part, footprint) in parts.iter_mut().zip(footprints::of_generators(&flame.generators)) {
                part.landing = Some(scale * footprint.centre);
            }
        }
        let idle = Generator { palette_speed: 0.0, ..Default::default() };
        let final_part = Part::new(flame.final_generator.as_ref().unwrap_or(&idle), 0, 1.0, registry)?;
        let further_parts = flame
            .further_finals
            .iter()
            .map(|one| Part::new(one, 0, 1.0, registry))
            .collect::<Result<Vec<_>>>()?;
        let (final_pose, colors) =
            (Pose::new(flame.final_affine), flame.palette.iter().flat_map(|own| &own.colors));
        let frame = Pose::new(flame.motif.frame);
        Ok(Some(Self {
            frame,
            flame: Flame {
                generators: Vec::new(),
                copies: copies::normalized(&flame.copies),
                ..flame.clone()
            },
            index,
            is_ghost: false,
            is_steered: false,
            look: Look {
                has_palette: flame.palette.is_some(),
                tone: discriminant(&flame.tone),
                tone_node: graph::tone_node(&artwork.graph, index, registry)
                    .map(|node| artwork.graph.nodes[node].kind.clone()),
                adds_to_below: flame.contribution.adds_to_below,
                is_mirrored: final_pose.is_reflection(),
                final_stages: final_part.stages.clone(),
                further_stages: further_parts.iter().map(|part| part.stages.clone()).collect(),
                figure: flame.figure.as_ref().map(Figure::structure),
                motif: (!flame.copies.is_empty()).then(|| (flame.name.clone(), frame.is_reflection())),
            },
            parts,
            final_part,
            further_parts,
            final_pose,
            palette: colors.map(|&rgb| perceptual(Srgba::from_f32_array_no_alpha(rgb))).collect(),
        }))
    }

    pub fn is_colored_like(&self, other: &Self) -> bool {
        self.look.has_palette == other.look.has_palette
    }

    /// Puts its generators in the order of their partners in `last`, and the rest after them.
    fn follow(&mut self, last: &Self, is_animation: bool) {
        let is_alike = self.is_colored_like(last);
        let ghost = |(track, part): (usize, &Part)| part.ghost(self, is_alike, track);
        let mut parts: Vec<Part> = last.parts.iter().enumerate().map(ghost).collect();
        let pair = if is_animation { matching::partners_in_order } else { matching::partners };
        let partners = pair(&last.parts, &self.parts);
        for (mut part, partner) in self.parts.drain(..).zip(partners) {
            match partner {
                Some(track) => {
                    part.turn_near(&last.parts[track]);
                    parts[track] = part;
                }
                None => parts.push(part),
            }
        }
        self.parts = parts;
        self.final_part.turn_near(&last.final_part);
        self.final_pose = self.final_pose.near(last.final_pose);
        self.frame = self.frame.near(last.frame);
        self.flame.copies = copies::follow(&last.flame.copies, &self.flame.copies);
    }

    /// Adds ghosts of the generators and copies that first appear in `next`.
    fn anticipate(&mut self, next: &Self) {
        copies::anticipate(&mut self.flame.copies, &next.flame.copies);
        for (track, part) in next.parts.iter().enumerate().skip(self.parts.len()) {
            self.parts.push(part.ghost(self, self.is_colored_like(next), track));
        }
    }

    pub fn ghost(&self) -> Self {
        Self { is_ghost: true, ..self.clone() }
    }
}

/// A keyframe, ready to be blended.
#[derive(Clone, Debug)]
pub(super) struct Key {
    pub original: Artwork,
    pub layers: Vec<Layer>,
    /// Only a fit has it, or an artwork that is made like one.
    pub vividness: Option<Vividness>,
    /// How the leg that starts here is blended.
    pub interpolation: Interpolation,
}

impl Key {
    /// A keyframe that is not yet lined up with any other.
    pub fn new(original: Artwork, is_animation: bool, registry: &Variations) -> Result<Self> {
        original.validate()?;
        registry.check_graph(&original)?;
        let vividness = preview::is_faithful(&original)
            .then(|| vividness::measure(&Preview::new(&original)).0)
            .filter(|own| own.contrast.is_finite());
        let layer = |index| Layer::new(&original, index, vividness.is_some(), registry).transpose();
        let layers = (0..original.flames.len()).filter_map(layer);
        let layers = layers.collect::<Result<Vec<_>>>()?;
        let interpolation = Interpolation::of(&original, is_animation);
        Ok(Self { original, layers, vividness, interpolation })
    }
}

/// Each keyframe is matched to the one before it. Layers go together from the lowest up.
///
/// `is_animation` says that they are the keyframes of one of flam3's animations, and follow its rules.
pub(super) fn line_up(artworks: Vec<Artwork>, is_animation: bool, registry: &Variations) -> Result<Vec<Key>> {
    let mut keys: Vec<Key> = Vec::new();
    for original in artworks {
        let mut key = Key::new(original, is_animation, registry)?;
        let layers = &mut key.layers;
        if let Some(last) = keys.last() {
            layers.iter_mut().zip(&last.layers).for_each(|(layer, last)| layer.follow(last, is_animation));
            layers.extend(last.layers.iter().skip(layers.len()).map(Layer::ghost));
        }
        for layer in layers {
            limits::check_len("the number of copies in a morph", &layer.flame.copies, limits::COPIES)?;
            limits::check_len("the number of generators in a morph", &layer.parts, limits::GENERATORS)?;
        }
        keys.push(key);
    }
    for index in (1..keys.len()).rev() {
        if let [.., key, next] = &mut keys[..=index] {
            key.layers.iter_mut().zip(&next.layers).for_each(|(layer, next)| layer.anticipate(next));
            key.layers.extend(next.layers.iter().skip(key.layers.len()).map(Layer::ghost));
        }
    }
    Ok(keys)
}

/// The looks of some layers, each once. Each becomes a flame of the blend.
pub(super) fn looks<'a>(layers: impl Iterator<Item = &'a Layer>) -> Vec<&'a Look> {
    let mut looks = Vec::new();
    for layer in layers.filter(|layer| !layer.is_ghost) {
        if !looks.contains(&&layer.look) {
            looks.push(&layer.look);
        }
    }
    looks
}
