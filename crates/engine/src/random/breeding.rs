//! Crosses two flames: the generators, the final generator and the colours of a child come from both.

use bevy_color::{ColorToComponents, Srgba};
use bevy_math::{FloatExt, Vec3};

use super::dice::Dice;
use super::parts::{Sketch, View, similarity};
use super::search;
use crate::error::{FlameError, Result, ensure};
use crate::gradients::Gradient;
use crate::math::weighted_index;
use crate::model::{Artwork, Flame, Generator, limits};
use crate::variation::Variations;

/// The most generators of a union. Its xaos grows with their square, and so would a line of children.
const MOST_JOINED: usize = 64;
/// The ways to cross two flames. Each changes the first, which is a copy of a parent.
const CROSSINGS: [fn(&mut Flame, &Flame, &mut Dice); 6] = [inlay, lens, swap, mix, graft, unite];
/// The sketches that use the seed's own parent and crossing, before any other may be tried. Else most children of
/// a pair would be the one crossing that scores best.
const FAITHFUL_SKETCHES: usize = 8;
/// The lightest channel of a child's colour is at least this. Many palettes are half black.
const DARKEST: f32 = 0.6;

/// The layers of a parent that can be bred. The weights of each add up to 1, and each has a palette.
fn layers(parent: &Artwork, variations: &Variations) -> Result<Vec<Flame>> {
    parent.validate()?;
    variations.check(parent)?;
    let is_drawn = |generator: &Generator| generator.weight > 0.0 && generator.opacity > 0.0;
    let parent = parent.clone().without_camera();
    let layers = parent.flames.iter().filter(|flame| flame.generators.iter().any(is_drawn));
    let layers: Vec<Flame> = layers.map(genes).collect();
    ensure(!layers.is_empty(), || "it has no flame with a generator that draws".into())?;
    Ok(layers)
}

/// What of a layer is inherited: not its copies, tone or locks.
fn genes(layer: &Flame) -> Flame {
    let mut flame = Flame::new(layer.generators.clone());
    flame.final_affine = if layer.copies.is_empty() { layer.final_affine } else { layer.motif.frame };
    flame.final_generator.clone_from(&layer.final_generator);
    flame.further_finals.clone_from(&layer.further_finals);
    flame.camera.clone_from(&layer.camera);
    flame.keeps_depth = layer.keeps_depth;
    let total: f64 = flame.generators.iter().map(|generator| f64::from(generator.weight)).sum();
    let last = flame.generators.len().saturating_sub(1).max(1) as f32;
    for (index, generator) in flame.generators.iter_mut().enumerate() {
        generator.weight = (f64::from(generator.weight) / total) as f32;
        if layer.palette.is_none() {
            generator.palette_position = index as f32 / last;
        }
    }
    for generator in flame.all_generators_mut() {
        (generator.locks, generator.foreign, generator.tint, generator.distance_color) = Default::default();
    }
    let colors: Vec<Srgba> = layer.generators.iter().map(|generator| generator.color).collect();
    flame.palette = layer.palette.clone().or_else(|| Some(Gradient::evenly_spaced(&colors).palette()));
    flame
}

/// One generator's index, with the chances that the chaos game gives them.
fn by_weight(flame: &Flame, dice: &mut Dice) -> usize {
    weighted_index(flame.generators.iter().map(|generator| generator.weight), dice.number(0.0..1.0))
        .unwrap_or(0)
}

/// One of a flame's generators, a little changed, and without the transitions that only mean something there.
fn gift(donor: &Flame, dice: &mut Dice) -> Generator {
    let mut gift = donor.generators[by_weight(donor, dice)].clone();
    gift.transitions.clear();
    mutate(&mut gift, dice);
    gift
}

/// Keeps siblings apart, even where their parents have few ways to be crossed.
fn mutate(generator: &mut Generator, dice: &mut Dice) {
    generator.affine *= similarity(dice.number(0.9..1.1), dice.signed(0.0..0.3), dice.point(0.0..0.15));
}

fn is_linear(generator: &Generator) -> bool {
    generator.variations.iter().all(|variation| variation.name.starts_with("linear"))
}

/// Adds all of the donor's generators after the child's, with these factors on going from one set to the other.
/// Returns whether there was room for them and one more.
fn append(child: &mut Flame, donor: &Flame, leaving: f32, returning: f32) -> bool {
    let (own, given) = (child.generators.len(), donor.generators.len());
    if own + given >= MOST_JOINED {
        return false;
    }
    for generator in &mut child.generators {
        generator.transitions =
            (0..own).map(|next| generator.transition(next)).chain(vec![leaving; given]).collect();
    }
    for generator in &donor.generators {
        let mut generator = generator.clone();
        let within = (0..given).map(|next| generator.transition(next));
        generator.transitions = vec![returning; own].into_iter().chain(within).collect();
        child.generators.push(generator);
    }
    true
}

/// The generators of both. Chains stay for a while in one parent, so the forms of each survive.
fn unite(child: &mut Flame, donor: &Flame, dice: &mut Dice) {
    if !append(child, donor, dice.number(0.01..0.08), dice.number(0.1..0.5)) {
        swap(child, donor, dice);
    }
}

/// Sets a small picture of the donor into the child, whose generators then repeat it. Chains run through the
/// donor unseen, and come back by one more generator, which puts them in place.
fn inlay(child: &mut Flame, donor: &Flame, dice: &mut Dice) {
    let (own, given) = (child.generators.len(), donor.generators.len());
    let unframed = child.final_affine.inverse();
    if !unframed.is_finite() || !append(child, donor, dice.number(0.08..0.2), 0.0) {
        return swap(child, donor, dice);
    }
    child.generators[..own].iter_mut().for_each(|generator| generator.transitions.push(0.0));
    child.generators[own..].iter_mut().for_each(|generator| generator.opacity = 0.0);
    let place = unframed * dice.similarity(0.25..0.5, 0.0..0.8);
    let mut bridge = donor.final_generator.clone().unwrap_or_default().with_weight(0.08).colored(0.0, 0.4);
    (bridge.post, bridge.opacity) = (place * donor.final_affine * bridge.post, 1.0);
    bridge.transitions.clear();
    child.generators.push(bridge.never_before(own..=own + given));
}

/// Puts one of the donor's generators in the place of one of the child's.
fn swap(child: &mut Flame, donor: &Flame, dice: &mut Dice) {
    let index = dice.below(child.generators.len());
    let (old, new) = (&mut child.generators[index], gift(donor, dice));
    (old.affine, old.variations, old.post) = (new.affine, new.variations, new.post);
}

/// Adds one of the donor's generators, with a small weight.
fn graft(child: &mut Flame, donor: &Flame, dice: &mut Dice) {
    if child.generators.len() as u64 >= limits::GENERATORS {
        return swap(child, donor, dice);
    }
    child.generators.push(gift(donor, dice).with_weight(dice.number(0.05..0.3)));
}

/// Blends a little of the variations of one of the donor's generators into one of the child's.
fn mix(child: &mut Flame, donor: &Flame, dice: &mut Dice) {
    let (index, share) = (by_weight(child, dice), dice.number(0.04..0.25));
    let gift = gift(donor, dice);
    if is_linear(&gift) {
        return graft(child, donor, dice);
    }
    let blend = &mut child.generators[index].variations;
    blend.iter_mut().for_each(|variation| variation.weight *= 1.0 - share);
    for mut given in gift.variations {
        given.weight *= share;
        match blend.iter_mut().find(|own| own.name == given.name) {
            Some(own) => own.weight += given.weight,
            None => blend.push(given),
        }
    }
}

/// Shows the child through the donor's final generator, or else through one of its others.
fn lens(child: &mut Flame, donor: &Flame, dice: &mut Dice) {
    let mut lens = donor.final_generator.clone().unwrap_or_else(|| gift(donor, dice));
    if is_linear(&lens) {
        return inlay(child, donor, dice);
    }
    mutate(&mut lens, dice);
    (lens.palette_speed, lens.opacity) = (0.0, 1.0);
    child.final_generator = Some(lens);
}

/// One parent's gradient up to a random point, and the other's after it.
fn gradient(parents: [&Flame; 2], dice: &mut Dice) -> Gradient {
    /// Enough for the colours of most palettes, and few enough to edit.
    const STOPS: usize = 12;
    let gradients =
        parents.map(|parent| parent.palette.as_ref().map(Gradient::from_palette).unwrap_or_default());
    let (first, cut) = (dice.below(2), dice.number(0.3..0.7));
    let color = |stop: usize| {
        let position = stop as f32 / (STOPS - 1) as f32;
        // A palette's ends are often plain, as few samples get there.
        let color =
            gradients[first ^ usize::from(position > cut)].color_at(0.1.lerp(0.9, position)).to_vec3();
        let color = color.clamp(Vec3::splat(0.02), Vec3::ONE);
        Srgba::from_vec3(color * (DARKEST / color.max_element()).max(1.0))
    };
    Gradient::evenly_spaced(&(0..STOPS).map(color).collect::<Vec<_>>())
}

pub fn child(parents: [&Artwork; 2], seed: u64, variations: &Variations) -> Result<Artwork> {
    let layers_of = |index: usize, which: &str| {
        layers(parents[index], variations)
            .map_err(|error| FlameError::Invalid(format!("the {which} parent cannot be bred: {error}")))
    };
    let (parents, mut dice) = ([layers_of(0, "first")?, layers_of(1, "second")?], Dice::new(seed, "child"));
    let pick = |dice: &mut Dice| parents.each_ref().map(|layers| &layers[dice.below(layers.len())]);
    let gradient = gradient(pick(&mut dice), &mut dice);
    let (choices, mut sketches) = (2 * CROSSINGS.len(), 0);
    search::best(&format!("child {seed}"), &gradient, variations, || {
        sketches += 1;
        let choice = if sketches <= FAITHFUL_SKETCHES {
            (seed % choices as u64) as usize
        } else {
            dice.below(choices)
        };
        let (pair, first) = (pick(&mut dice), choice % 2);
        let mut flame = pair[first].clone();
        if dice.chance(0.5) {
            let index = by_weight(&flame, &mut dice);
            mutate(&mut flame.generators[index], &mut dice);
        }
        CROSSINGS[choice / 2](&mut flame, pair[1 - first], &mut dice);
        // The parent's own frame suits a child that fills the plane as it does.
        Sketch { flame, view: if dice.chance(0.3) { View::Radius(1.0) } else { View::Whole } }
    })
}
