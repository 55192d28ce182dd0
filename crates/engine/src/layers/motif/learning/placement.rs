//! Where a motif's copies start. A few large ones cover the subject, and the rest, small, go to its details.

use bevy_color::prelude::*;
use bevy_math::prelude::*;

use super::detail::{self, RESOLUTION};
use crate::error::Result;
use crate::learn::start::{self, Patch, Spot};
use crate::learn::{Context, Start};
use crate::model::{Flame, Motif, MotifCopy, Tone};
use crate::motifs;
use crate::plan::Goal;
use crate::plan::random::Stream;

/// A picture with no plain border is painted on this share of the colour of its darkest tenth.
const GROUND_SHARE: f32 = 0.3;
/// A ground is dark if no channel is above this.
const DARK: f32 = 0.4;
/// A subject on a plain ground gets this power of its share of the picture, of
/// [`Motif::DEFAULT_COPIES`]: its outline says so much that its copies can be large.
/// It gets at least the second share of them.
const SHARE_POWER: f32 = 1.7;
const FEWEST_COPIES: f32 = 0.125;
/// The share of the copies that is left at full filigree, where they are larger.
const FILIGREE_COPIES: f32 = 0.4;
/// The share of the copies that are large; but so many are, if that is no more than half.
const LARGE_SHARE: f32 = 0.15;
const FEWEST_LARGE: usize = 16;
/// A copy's radius over that of its region. With more overlap, copies can no longer be told apart.
const LARGE_OVERLAP: f32 = 1.3;
const SMALL_OVERLAP: f32 = 0.95;
/// The overlaps are for a motif of this [area](motifs::Framing::area). A sparser one is drawn larger.
const USUAL_AREA: f32 = 2.0;
/// Small copies go by this power of the detail, which counts up to this many times its mean.
const DETAIL_POWER: f32 = 7.0;
const MOST_DETAIL: f32 = 3.0;
/// No smaller copy could be recognised in a picture of 800 pixels.
const SMALLEST_SCALE: f32 = 0.028;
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

/// Places copies on one target.
pub struct Placer {
    spots: Vec<Spot>,
    detail: Vec<f32>,
    /// The share of the picture that is not plain ground, and the area of that in picture space.
    covered_share: f32,
    covered_area: f32,
    /// Whether light is added to a dark ground, rather than ink to a light or a clear one.
    is_on_dark: bool,
    /// The layers of copies, which share the picture.
    layers: f32,
}

impl Placer {
    pub fn new(&Start { target, background, layers_of_its_kind, .. }: &Start) -> Self {
        let goal = target.goal(RESOLUTION, background);
        let spots = start::spots(&goal, background);
        let covered_share = spots.iter().map(|spot| spot.mass).sum::<f32>().clamp(0.01, 1.0);
        Self {
            covered_area: covered_share * 4.0 * goal.size.min_element() as f32 / RESOLUTION as f32,
            covered_share,
            spots,
            detail: detail::map(&goal),
            is_on_dark: background.alpha >= 1.0 && background.to_vec3().max_element() < DARK,
            layers: layers_of_its_kind as f32,
        }
    }

    /// Frames a motif, and gives each of its copies a region of the target.
    pub fn place(&self, flame: &mut Flame, context: Context, stream: &mut Stream) -> Result<()> {
        let (framing, filigree) = (motifs::frame(flame, context.variations)?, context.learn.filigree);
        flame.motif.frame = framing.frame;
        if let Tone::Flam3(tone) = &mut flame.tone {
            let contrast = KNEE / self.covered_area;
            (tone.brightness, tone.contrast) = (tone.brightness * tone.contrast / contrast, contrast);
        }
        let mut count = flame.copies.len();
        if std::mem::take(&mut flame.motif.has_free_count) {
            let share =
                self.covered_share.powf(SHARE_POWER).max(FEWEST_COPIES) * 1.0.lerp(FILIGREE_COPIES, filigree);
            count = (Motif::DEFAULT_COPIES as f32 * share / self.layers).ceil() as usize;
        }
        let large = (count as f32 * LARGE_SHARE).ceil() as usize;
        let large = large.max(FEWEST_LARGE.min(count / 2));
        let enlargement = (USUAL_AREA / framing.area).clamp(0.7, 3.0).sqrt();
        flame.copies.clear();
        for (count, power, overlap) in
            [(large, 0.0, LARGE_OVERLAP), (count - large, DETAIL_POWER, SMALL_OVERLAP)]
        {
            let weigh = |(spot, detail): (&Spot, &f32)| {
                // On a dark ground, shadows need few copies.
                let light = if self.is_on_dark { 0.1 + spot.color.max_element() } else { 1.0 };
                Spot { mass: spot.mass * light * (0.1 + detail.min(MOST_DETAIL)).powf(power), ..*spot }
            };
            let spots: Vec<Spot> = self.spots.iter().zip(&self.detail).map(weigh).collect();
            let patches = start::regions(&spots, count, COLOR_WEIGHT, 0.5 / RESOLUTION as f32, stream);
            let smallest = SMALLEST_SCALE * (1.0 + filigree);
            // An even disc has twice its deviation as its radius.
            let radius = |patch: &Patch| 2.0 * patch.shape.matrix2.determinant().abs().sqrt();
            let scale =
                |patch: &Patch| (enlargement * overlap * radius(patch) / self.layers.sqrt()).max(smallest);
            flame.copies.extend(patches.iter().map(|patch| self.copy_on(patch, scale(patch), stream)));
        }
        Ok(())
    }

    fn copy_on(&self, patch: &Patch, scale: f32, stream: &mut Stream) -> MotifCopy {
        // On a dark ground a shadow is mostly thin, and only partly dark, so that it still glows.
        let light = if self.is_on_dark { patch.color.max_element().max(0.05) } else { 1.0 };
        MotifCopy {
            rotation: stream.between(-180.0, 180.0),
            mirrored: stream.below(2) == 0,
            weight: light.powf(1.5),
            color: (patch.color / light.sqrt()).to_array(),
            ..MotifCopy::new(patch.shape.translation, scale)
        }
    }
}
