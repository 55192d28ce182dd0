//! Starting points: random flames, and flames placed on a target's own regions and colours.

use std::f32::consts::TAU;

use bevy_color::prelude::*;
use bevy_math::Affine2;
use bevy_math::prelude::*;

use super::recipe::Caps;
use super::{Aspect, Context, LearnSettings, Target};
use crate::error::Result;
use crate::jobs::chaos_game;
use crate::math::{k_means_round, outer_square, premultiplied, square_root, weighted_index};
use crate::model::{Artwork, Flame, Generator, Tone, limits};
use crate::plan::Goal;
use crate::plan::random::Stream;
use crate::variation::{Op, Variations};

/// The long side at which a target is cut into regions.
pub const RESOLUTION: u32 = 48;
/// Against distance in picture space, where the long side is 2.
const COLOR_WEIGHT: f32 = 2.0;
/// Generators start a little larger than their regions, so that no gap is without a gradient.
const OVERLAP: f32 = 1.1;
/// Upper layers start translucent, so that those below them learn too.
const UPPER_ALPHA: f32 = 0.7;
/// A region starts mostly in its own colour, and covers most of what is below it.
const START_BETA: f32 = 4.0;
const START_EXPOSURE: f32 = 2.0;

impl Flame {
    /// A linear flame of random generators and colours. One seed gives one flame.
    ///
    /// When its composition starts to `Learn`, it is placed on the target: its
    /// numbers are replaced, and its variations kept.
    pub fn random(generators: usize, seed: u64) -> Self {
        let mut stream = Stream::new(seed);
        // One more than the limit is enough to be refused by name, and needs no memory to speak of.
        let count = generators.min(limits::GENERATORS as usize + 1);
        let (size, hue) = ((count.max(2) as f32).sqrt().recip(), stream.between(0.0, 360.0));
        let generator = |_| {
            let mut point =
                |low: f32, high: f32| Vec2::new(stream.between(low, high), stream.between(low, high));
            let (scale, translation) = (size * point(0.6, 1.3), (1.0 - 0.7 * size) * point(-1.0, 1.0));
            let affine = Affine2::from_scale_angle_translation(scale, stream.between(0.0, TAU), translation);
            let color = Hsva::hsv(
                (hue + stream.between(0.0, 140.0)) % 360.0,
                stream.between(0.4, 0.9),
                stream.between(0.6, 1.0),
            );
            Generator::new(affine).with_color(color)
        };
        Self { is_unplaced: true, ..Self::new((0..count).map(generator)) }
    }
}

/// Which layers are only a guess, and may be placed on the target. None is marked as unplaced afterwards.
pub(super) fn take_unplaced(artwork: &mut Artwork, learn: &LearnSettings) -> Vec<bool> {
    let is_free = |flame: &mut Flame| std::mem::take(&mut flame.is_unplaced) && learn.may_rearrange(flame);
    artwork.flames.iter_mut().map(is_free).collect()
}

/// A weighted point of the target.
#[derive(Clone, Copy)]
pub struct Spot {
    pub position: Vec2,
    pub color: Vec3,
    pub mass: f32,
}

/// The ellipse with the mean and covariance of some spots, as a map from the unit normal.
#[derive(Clone, Copy)]
pub struct Patch {
    pub shape: Affine2,
    pub color: Vec3,
    pub mass: f32,
}

impl Patch {
    /// `least` is added to the deviation along each axis, so that one spot has an area too.
    pub fn of(spots: impl Iterator<Item = Spot> + Clone, least: f32) -> Self {
        let mass = spots.clone().map(|spot| spot.mass).sum::<f32>().max(1e-20);
        let centre = spots.clone().map(|spot| spot.mass * spot.position).sum::<Vec2>() / mass;
        let color = spots.clone().map(|spot| spot.mass * spot.color).sum::<Vec3>() / mass;
        let outer = |spot: Spot| outer_square(spot.position - centre) * spot.mass;
        let covariance = spots.map(outer).sum::<Mat2>() / mass + Mat2::IDENTITY * least * least;
        Self { shape: Affine2::from_mat2_translation(square_root(covariance), centre), color, mass }
    }
}

/// The colour that most of the target's border has, if it is plain.
pub fn border_color(goal: &Goal) -> Option<Vec4> {
    let border = goal.border();
    let alike = |color: Vec4| border.iter().filter(|other| other.distance(color) < 0.06).count();
    border
        .iter()
        .copied()
        .max_by_key(|&color| alike(color))
        .filter(|&color| 10 * alike(color) >= 7 * border.len())
}

/// The background to start from: the plain border if there is one, else the mean colour.
pub fn background(goal: &Goal) -> Srgba {
    let mean = || goal.pixels.iter().zip(&goal.weights).map(|(&pixel, weight)| pixel * *weight).sum();
    Srgba::from_vec4(border_color(goal).unwrap_or_else(mean).with_w(1.0).clamp(Vec4::ZERO, Vec4::ONE))
}

/// The target's pixels, weighed by how much a flame is needed there.
pub fn spots(goal: &Goal, background: Srgba) -> Vec<Spot> {
    let below = premultiplied(background.to_vec4());
    let stands_on_background =
        background.alpha < 1.0 || border_color(goal).is_some_and(|color| color.distance(below) < 0.1);
    let spot = |(index, &pixel): (usize, &Vec4)| {
        let need = if stands_on_background { (4.0 * pixel.distance(below)).min(1.0).powi(2) } else { 1.0 };
        let color = (pixel.truncate() / pixel.w.max(1e-3)).clamp(Vec3::ZERO, Vec3::ONE);
        Spot { position: goal.position(index), color, mass: goal.weights[index] * need + 1e-12 }
    };
    goal.pixels.iter().enumerate().map(spot).collect()
}

/// The [`spots`] of a target, in the space of the generators.
pub(super) fn spots_of(target: &Target, background: Srgba) -> Vec<Spot> {
    spots(&target.goal_of_size(Aspect(target.size).unsqueezed_size(RESOLUTION), background), background)
}

/// One of `spots`, with a chance in proportion to `weight`.
fn pick(spots: &[Spot], stream: &mut Stream, weight: impl Fn(usize, &Spot) -> f32) -> Spot {
    let weights = || spots.iter().enumerate().map(|(index, spot)| weight(index, spot));
    let index = weighted_index(weights(), stream.between(0.0, weights().sum()));
    spots[index.unwrap_or_else(|| stream.below(spots.len()))]
}

/// Cuts spots into regions of like place and colour, by k-means. `color_weight` weighs colour against
/// distance in picture space, and `least` is the smallest deviation that a region has.
pub fn regions(
    spots: &[Spot],
    count: usize,
    color_weight: f32,
    least: f32,
    stream: &mut Stream,
) -> Vec<Patch> {
    let distance = |spot: &Spot, patch: &Patch| {
        spot.position.distance_squared(patch.shape.translation)
            + color_weight * spot.color.distance_squared(patch.color)
    };
    let (mut patches, mut gaps) = (Vec::new(), vec![1.0_f32; spots.len()]);
    for _ in 0..count {
        let Spot { position, color, mass } = pick(spots, stream, |index, spot| spot.mass * gaps[index]);
        let patch = Patch { shape: Affine2::from_translation(position), color, mass };
        gaps.iter_mut().zip(spots).for_each(|(gap, other)| *gap = gap.min(distance(other, &patch)));
        patches.push(patch);
    }
    let mean = |old: &Patch, members: &[Spot]| {
        // A region with no members stays where it is.
        let centre = Spot { position: old.shape.translation, color: old.color, mass: 1e-12 };
        Patch::of([centre].iter().chain(members).copied(), least)
    };
    for _ in 0..4 {
        k_means_round(spots, &mut patches, distance, mean);
    }
    patches
}

/// A rotation, with or without a mirror.
fn random_turn(stream: &mut Stream) -> Affine2 {
    let flip = Vec2::new(if stream.below(2) == 0 { 1.0 } else { -1.0 }, 1.0);
    Affine2::from_scale_angle_translation(flip, stream.between(0.0, TAU), Vec2::ZERO)
}

/// Makes a move that gradient descent cannot: a generator or two turn their copies in place, or leave to share
/// another's region. The flame must lie on the target, whose `spots` these are once `squeeze` is applied.
pub fn mutate(flame: &mut Flame, spots: &[Spot], squeeze: Affine2, stream: &mut Stream) {
    let whole = flame.final_affine.inverse() * squeeze * Patch::of(spots.iter().copied(), 1e-2).shape;
    let count = flame.generators.len();
    for _ in 0..(1 + stream.below(2)).min(count) {
        let (changed, turn) = (stream.below(count), whole * random_turn(stream) * whole.inverse());
        let model = &flame.generators[if stream.below(2) == 0 { changed } else { stream.below(count) }];
        if turn.is_finite() {
            let Generator { weight, post, color, palette_position, .. } = *model;
            flame.generators[changed] = Generator {
                affine: model.affine * turn,
                weight,
                post,
                color,
                palette_position,
                ..flame.generators[changed].clone()
            };
        }
    }
}

/// Makes `generator` take the flame, whose samples are like `whole`, onto `patch`.
fn aim(
    generator: &mut Generator,
    whole: &[Spot],
    patch: Affine2,
    variations: &Variations,
    stream: &mut Stream,
) -> Result<()> {
    let normalize = Patch::of(whole.iter().copied(), 1e-2).shape.inverse();
    let turn = random_turn(stream);
    generator.post = Affine2::IDENTITY;
    if generator.variations.iter().all(|variation| variation.name == "linear") {
        generator.affine = patch * turn * normalize;
        return Ok(());
    }
    // A variation bends the flame in a way of its own; the post affine then puts the result in place.
    // It gets the flame off centre, as many variations have a pole at the origin.
    let offset = Vec2::from_angle(stream.between(0.0, TAU)) * stream.between(0.5, 1.2);
    generator.affine =
        Affine2::from_scale_angle_translation(Vec2::splat(0.4), 0.0, offset) * turn * normalize;
    let (game, numbers) = chaos_game(Flame::new([generator.clone()]), variations)?;
    let (block, program) = (&numbers[game.generators[0].offset as usize..], &game.programs[0].forward);
    let mut bent: Vec<Vec2> = Vec::new();
    for spot in whole {
        let draws: Vec<f32> = (0..program.draws()).map(|_| stream.between(0.0, 1.0)).collect();
        let point = program.evaluate(|leaf| match leaf {
            Op::Input(2..) => 0.0,
            Op::Input(axis) => spot.position[axis as usize].into(),
            Op::Parameter(offset) => block[offset as usize].into(),
            Op::Draw(n) => draws[n as usize].into(),
            _ => 0.0,
        });
        bent.extend(Some(Vec2::new(point[0] as f32, point[1] as f32)).filter(|point| point.length() < 1e4));
    }
    // Poles throw a few points very far. Leave out the farthest tenth.
    let centre = bent.iter().sum::<Vec2>() / bent.len().max(1) as f32;
    bent.sort_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre)));
    let kept =
        bent[..bent.len() * 9 / 10].iter().map(|&position| Spot { position, color: Vec3::ZERO, mass: 1.0 });
    generator.post = patch * Affine2::from_scale(Vec2::splat(0.85)) * Patch::of(kept, 0.05).shape.inverse();
    Ok(())
}

/// A few dozen spots that are spread as the flame's samples should be.
fn likely_samples(spots: &[Spot], stream: &mut Stream) -> Vec<Spot> {
    (0..64).map(|_| Spot { mass: 1.0, ..pick(spots, stream, |_, spot| spot.mass) }).collect()
}

/// Gives each generator of a flame a region of the target, which up to `sharing` generators have in common. Copies
/// on one region, each with its own turn, fill each other's gaps.
pub fn place(
    flame: &mut Flame,
    depth: usize,
    sharing: usize,
    spots: &[Spot],
    Context { learn, variations, .. }: Context,
    stream: &mut Stream,
) -> Result<()> {
    let (whole, count) = (likely_samples(spots, stream), flame.generators.len());
    let total: f32 = spots.iter().map(|spot| spot.mass).sum();
    let mut whole_regions =
        regions(spots, count.div_ceil(sharing), COLOR_WEIGHT, 1.0 / RESOLUTION as f32, stream);
    if sharing > 1 {
        // Where the generators do not go round evenly, the largest regions get the more.
        whole_regions.sort_by(|a, b| b.mass.total_cmp(&a.mass));
    }
    let part = |generator: usize| {
        let index = generator % whole_regions.len();
        let sharers = (count - index).div_ceil(whole_regions.len());
        Patch { mass: whole_regions[index].mass / sharers as f32, ..whole_regions[index] }
    };
    let mut patches: Vec<Patch> = (0..count).map(part).collect();
    patches.sort_by(|a, b| a.color.element_sum().total_cmp(&b.color.element_sum()));
    for (index, (generator, patch)) in flame.generators.iter_mut().zip(&patches).enumerate() {
        let overlap = Affine2::from_scale(Vec2::splat(OVERLAP));
        aim(generator, &whole, patch.shape * overlap, variations, stream)?;
        generator.weight = (count as f32 * patch.mass / total).clamp(0.2, 5.0);
        generator.color = Srgba::from_vec4(patch.color.extend(if depth == 0 { 1.0 } else { UPPER_ALPHA }));
        // The position is then a number in base `count`, whose digits are the latest generators.
        generator.palette_position = index as f32 / (count - 1).max(1) as f32;
        generator.palette_speed = 1.0 - (count.max(2) as f32).recip();
    }
    if let Some(palette) = flame.palette.as_mut().filter(|_| count > 0) {
        let colors = palette.colors.len();
        palette.colors = (0..colors)
            .map(|index| patches[(2 * index + 1) * count / (2 * colors)].color.to_array())
            .collect();
    }
    flame.final_affine = Affine2::IDENTITY;
    let caps = Caps::usual(learn.filigree);
    flame.beta = START_BETA.min((1.0 - caps.color_speed).recip());
    if let Tone::Density(tone) = &mut flame.tone {
        tone.exposure = START_EXPOSURE.min(caps.exposure);
    }
    Ok(())
}
