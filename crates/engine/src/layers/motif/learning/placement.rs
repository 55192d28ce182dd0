//! Where a motif's copies start. A few large ones cover the subject, and the rest wait for their [round](super::rounds).

use bevy_color::prelude::*;
use bevy_math::prelude::*;

use super::peaks::Residual;
use super::rounds::{FIRST_ROUNDS, Share, dormant};
use super::{goal, growth, schedule};
use crate::error::Result;
use crate::learn::plane::Plane;
use crate::learn::start::{self, Patch, Spot};
use crate::learn::{Aspect, Context, LearnSettings, Recipe, Target};
use crate::math::weighted_quantile;
use crate::model::{Flame, Groups, Motif, MotifCopy, Tone};
use crate::motifs::{self, look};
use crate::plan::Goal;
use crate::plan::random::{self, Stream};

/// The long side at which the target is cut into regions.
const RESOLUTION: u32 = 64;
/// A picture with no plain border is painted on this share of the colour of its darkest tenth.
const GROUND_SHARE: f32 = 0.4;
/// A ground is dark if no channel is above this.
const DARK: f32 = 0.4;
/// A picture with less contrast than this shows nothing.
const BLANK: f32 = 0.005;
/// The copies that a run is free to wake, with no filigree and with all. With more, a picture stops looking like a flame.
const FREE_COPIES: [f32; 2] = [1200.0, 80.0];
/// The large copies for a subject that fills its picture, and for the smallest.
const MOST_LARGE: f32 = 32.0;
const FEWEST_LARGE: f32 = 9.0;
/// Of few copies, this share is large; but so many are, if that is no more than half.
const LARGE_SHARE: f32 = 0.15;
const ENOUGH_LARGE: usize = 16;
/// A large copy's radius over that of its region. With more overlap, copies can no longer be told apart.
const OVERLAP: f32 = 1.3;
/// The overlap is for a motif of this [area](motifs::Framing::area). A sparser one is drawn larger.
const USUAL_AREA: f32 = 2.0;
/// Regions go mostly by place, so that they are compact, and a little by colour.
const COLOR_WEIGHT: f32 = 0.1;
/// The tone's logarithm bends at this many times the mean density. Lower flattens filaments.
const KNEE: f32 = 2.0;

/// The ground to paint on: the target's plain border if it has one, else a dark shade of its shadows.
pub fn background(goal: &Goal) -> Srgba {
    let shadow = || {
        let mut pixels = goal.pixels.clone();
        pixels.sort_by(|a, b| a.element_sum().total_cmp(&b.element_sum()));
        let darkest = &pixels[..pixels.len().div_ceil(10)];
        GROUND_SHARE * darkest.iter().sum::<Vec4>() / darkest.len() as f32
    };
    Srgba::from_vec4(
        start::border_color(goal).unwrap_or_else(shadow).with_w(1.0).clamp(Vec4::ZERO, Vec4::ONE),
    )
}

/// Whether light is added to this ground, rather than ink.
pub fn is_dark(background: Srgba) -> bool {
    background.alpha >= 1.0 && background.to_vec3().max_element() < DARK
}

/// Places copies on one target.
pub struct Placer<'a> {
    target: &'a Target,
    background: Srgba,
    /// The target at the size of its `spots`.
    goal: Goal,
    spots: Vec<Spot>,
    /// Whether light is added to a dark ground, rather than ink to a light or a clear one.
    is_on_dark: bool,
    pub share: Share,
}

impl<'a> Placer<'a> {
    /// So many `layers` of copies share the picture.
    pub fn new(target: &'a Target, background: Srgba, layers: usize) -> Self {
        let goal = target.goal(Aspect(target.size).resolution(RESOLUTION), background);
        let mut spots = start::spots(&goal, background);
        let covered = spots.iter().map(|spot| spot.mass).sum::<f32>().clamp(0.01, 1.0);
        let is_on_dark = is_dark(background);
        // On a dark ground, shadows need few copies.
        spots.iter_mut().filter(|_| is_on_dark).for_each(|spot| spot.mass *= 0.1 + spot.color.max_element());
        Self { target, background, goal, spots, is_on_dark, share: Share { covered, layers } }
    }

    /// Frames a motif, and gives each of its large copies a region of the target. `depth` is the layer's index.
    pub fn place(
        &self,
        flame: &mut Flame,
        depth: usize,
        Context { learn, variations, .. }: Context,
    ) -> Result<()> {
        // Every motif that `auto` tries gets the same regions.
        let stream = &mut Stream::new(random::derive(learn.seed, depth as u64));
        let framing = motifs::frame(flame, variations)?;
        (flame.motif.frame, flame.motif.is_auto) = (framing.frame, false);
        let subject = self.subject(learn);
        // The first frames of a chase may be black, and its look is then left to the first cut.
        if !learn.frozen.contains(Groups::TONE) && (learn.recipe != Recipe::Chase || subject.contrast > BLANK)
        {
            look::suit(flame, subject, learn.filigree);
        }
        self.set_knee(flame);
        let (is_gradual, mut count) = (growth::is_gradual(learn), flame.copies.len());
        if flame.motif.has_free_count {
            let most = if is_gradual { FREE_COPIES[0] } else { Motif::DEFAULT_COPIES as f32 };
            // It falls fastest at first, where it changes the look least.
            let all = most * (FREE_COPIES[1] / most).powf(learn.filigree.powf(0.6));
            count = (all.round() as usize).div_ceil(self.share.layers);
        }
        let half_pixel = 0.5 / self.goal.size.max_element() as f32;
        let patches = start::regions(&self.spots, self.large_count(count), COLOR_WEIGHT, half_pixel, stream);
        // A lone copy has no neighbour to overlap, and could not shrink back to its region.
        let overlap = if patches.len() > 1 { OVERLAP } else { 1.0 };
        let enlargement =
            overlap * ((USUAL_AREA / framing.area).clamp(0.7, 3.0) / self.share.layers as f32).sqrt();
        // An even disc has twice its deviation as its radius.
        let radius = |patch: &Patch| 2.0 * patch.shape.matrix2.determinant().abs().sqrt();
        flame.copies = patches
            .iter()
            .map(|patch| {
                large_copy(
                    patch.shape.translation,
                    enlargement * radius(patch),
                    patch.color,
                    self.is_on_dark,
                    stream,
                )
            })
            .collect();
        flame.copies.resize(count, dormant());
        if !is_gradual {
            let [.., finest] = schedule::RESOLUTIONS;
            let goal = self.target.goal(Aspect(self.target.size).resolution(finest), self.background);
            let goal = goal::with_pyramid(goal, self.target);
            let residual = Residual::new(&goal, None);
            flame.motif.has_free_count = false;
            FIRST_ROUNDS.iter().for_each(|round| round.wake(flame, self.share, &residual, learn, stream));
        }
        Ok(())
    }

    /// How many of so many copies are large.
    fn large_count(&self, copies: usize) -> usize {
        let most = (MOST_LARGE * self.share.covered).max(FEWEST_LARGE) as usize;
        ((LARGE_SHARE * copies as f32).ceil() as usize).max(ENOUGH_LARGE).min(most).min(copies.div_ceil(2))
    }

    fn subject(&self, learn: &LearnSettings) -> look::Subject {
        /// The share of the subject that may be greyer than what counts as its saturation.
        const GREYEST: f32 = 0.2;
        let saturation =
            |color: Vec3| (color.max_element() - color.min_element()) / color.max_element().max(0.1);
        let mut sorted: Vec<(f32, f32)> =
            self.spots.iter().map(|spot| (saturation(spot.color), spot.mass)).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let detail = Plane::of(&self.goal).detail().values;
        let energy: f32 = detail
            .iter()
            .zip(&self.goal.weights)
            .map(|(detail, weight)| weight * detail.length_squared())
            .sum();
        look::Subject {
            contrast: energy.sqrt(),
            // The motif's own colours are none of a palette's.
            saturation: weighted_quantile(&sorted, GREYEST)
                .filter(|_| learn.palette.is_none())
                .unwrap_or(0.0),
        }
    }

    /// Suits the tone to the subject's area, which decides the density of its light.
    fn set_knee(&self, flame: &mut Flame) {
        if let Tone::Flam3(tone) = &mut flame.tone {
            let picture_area =
                4.0 * self.goal.size.min_element() as f32 / self.goal.size.max_element() as f32;
            let contrast = KNEE / (self.share.covered * picture_area);
            (tone.brightness, tone.contrast) = (tone.brightness * tone.contrast / contrast, contrast);
        }
    }
}

/// One of the copies that cover the subject, where that has this colour.
pub fn large_copy(centre: Vec2, scale: f32, color: Vec3, is_on_dark: bool, stream: &mut Stream) -> MotifCopy {
    // On a dark ground a shadow is mostly thin, and only partly dark, so that it still glows.
    let light = if is_on_dark { color.max_element().max(0.05) } else { 1.0 };
    MotifCopy {
        rotation: stream.between(-180.0, 180.0),
        mirrored: stream.below(2) == 0,
        weight: light.powf(1.5),
        color: (color / light.sqrt()).to_array(),
        ..MotifCopy::new(centre, scale)
    }
}
