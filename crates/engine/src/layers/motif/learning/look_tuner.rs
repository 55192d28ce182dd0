//! Makes a motif's copies stand out as much as the picture's likeness allows.
//!
//! Contrast and the motif's own colours make copies stand out, and cost likeness. How much
//! likeness a picture needs depends on the picture: a bold logo is plain through a texture that would
//! drown a misty landscape. The measure is a thumbnail of the target, in which the subject can just be
//! made out. At fixed stops, so that one seed gives one result, the fit is drawn and scored. The
//! [strength of its look](look) is raised if it is closer than the thumbnail, and lowered if not.
//!
//! The loss cannot stand in for that score: learning's pixels are too coarse to show the texture.

use std::ops::Range;
use std::task::Poll;

use bevy_math::prelude::*;
use image::imageops::{FilterType, resize};
use image::{Rgba32FImage, RgbaImage};

use crate::draw::{Delivery, Drawing, Subject, paste};
use crate::error::Result;
use crate::jobs::{DrawJob, Drawn, Worker};
use crate::learn::{Callback, Context, LearnSettings, Pixels, Recipe, Stop, Target};
use crate::math::psnr;
use crate::model::{Artwork, Groups};
use crate::motifs::look;

/// Pixels on a side of the thumbnail, and of the grid on which pictures are compared.
const THUMBNAIL: u32 = 18;
const GRID: UVec2 = UVec2::splat(200);
/// The long side and the samples a pixel of the drawing that is scored.
const DRAWN_SIDE: u32 = 800;
const DRAWN_QUALITY: f32 = 40.0;
/// How far, in dB, the fit may fall short of the thumbnail; and how much further at full filigree.
const ALLOWANCE: f32 = 1.25;
const FILIGREE_ALLOWANCE: f32 = 4.0;
/// A picture whose thumbnail scores under this is so busy that the thumbnail hides its subject. For each
/// dB under it, the fit must be this much closer.
const BUSY: f32 = 22.0;
const BUSY_SURCHARGE: f32 = 0.2;
/// No picture needs to be closer than this many dB. A smooth one would else lose its flames to haze.
const ENOUGH: f32 = 24.5;
/// The part of a run with stops, and the time between them. After it the copies settle.
const STOPS: Range<f32> = 0.5..0.93;
const INTERVAL: f32 = 0.06;
/// A stop is left out if the copies have had fewer steps than this to follow the last.
const FEWEST_STEPS: u32 = 40;
/// The change in strength for each dB. Its whole range is worth about 6 dB.
const GAIN: f32 = 0.13;

/// A drawing of the fit that is under way.
struct Measurement {
    drawing: Drawing,
    worker: Box<dyn Worker<DrawJob, Drawn>>,
    picture: RgbaImage,
}

pub struct LookTuner {
    /// The layers that it changes.
    layers: Vec<usize>,
    /// The target on the grid, and the share of each of its pixels, by the mask.
    wanted: Vec<Vec4>,
    weights: Vec<f32>,
    strength: f32,
    measurement: Option<Measurement>,
    /// The run's steps at the last stop that counted.
    last_steps: u32,
    next_stop: f32,
}

fn thumbnail(pixels: &[Vec4]) -> Vec<Vec4> {
    let whole =
        Rgba32FImage::from_raw(GRID.x, GRID.y, bytemuck::cast_slice(pixels).to_vec()).unwrap_or_default();
    let small = resize(&whole, THUMBNAIL, THUMBNAIL, FilterType::CatmullRom);
    resize(&small, GRID.x, GRID.y, FilterType::CatmullRom).pixels().map(|pixel| pixel.0.into()).collect()
}

impl LookTuner {
    /// Nothing, unless a layer is about to be placed whose look is as it came.
    pub fn new(artwork: &Artwork, target: &Target, learn: &LearnSettings) -> Option<Self> {
        let is_ours = |&index: &usize| {
            let flame = &artwork.flames[index];
            flame.is_unplaced && !flame.copies.is_empty() && !flame.has_locks() && look::has_first_look(flame)
        };
        let layers: Vec<usize> = (0..artwork.flames.len()).filter(is_ours).collect();
        let may_tune = learn.recipe == Recipe::Fast && !learn.frozen.contains(Groups::TONE);
        (may_tune && !layers.is_empty() && target.texture.is_none()).then(|| {
            let goal = target.goal_of_size(GRID, artwork.composition.background);
            Self {
                layers,
                wanted: goal.pixels,
                weights: goal.weights,
                strength: look::FIRST_STRENGTH,
                measurement: None,
                last_steps: 0,
                next_stop: STOPS.start,
            }
        })
    }

    /// The peak signal-to-noise ratio of pixels on the grid, laid over white.
    fn psnr(&self, pixels: &[Vec4]) -> f32 {
        let over_white = |pixel: &Vec4| pixel.truncate() + (1.0 - pixel.w);
        let error = |((ours, wanted), weight): ((&Vec4, &Vec4), &f32)| {
            weight * over_white(ours).distance_squared(over_white(wanted)) / 3.0
        };
        psnr(pixels.iter().zip(&self.wanted).zip(&self.weights).map(error).sum())
    }

    /// The fit's score, once it is drawn.
    fn measure(
        &mut self,
        artwork: &Artwork,
        Context { learn, variations, executor }: Context,
    ) -> Result<Option<f32>> {
        let mut measurement = match self.measurement.take() {
            Some(measurement) => measurement,
            None => {
                let size = artwork.composition.size_with_long_side(DRAWN_SIDE);
                let mut artwork = artwork.clone();
                (artwork.composition.size, artwork.composition.quality) = (size, DRAWN_QUALITY);
                artwork.composition.camera = Default::default();
                let delivery =
                    Delivery { first_look: None, is_a_change: false, texture: None, seed: learn.seed };
                let drawing =
                    Drawing::new(Subject::new(artwork, [], variations, None)?, executor, delivery, None)?;
                Measurement { drawing, worker: executor.drawer(), picture: RgbaImage::new(size.x, size.y) }
            }
        };
        let Measurement { drawing, worker, picture } = &mut measurement;
        while let Some((region, pixels)) = drawing.receive(worker.as_mut())? {
            let width = picture.width();
            paste(picture, width, region, &pixels);
        }
        drawing.send(worker.as_mut(), executor, u64::MAX)?;
        if drawing.is_finished() {
            return Ok(Some(self.psnr(&Pixels::on_grid(picture, GRID).values)));
        }
        self.measurement = Some(measurement);
        Ok(None)
    }

    fn give_up(&mut self) {
        (self.next_stop, self.measurement) = (f32::INFINITY, None);
    }
}

impl Callback for LookTuner {
    fn next_stop(&self) -> f32 {
        self.next_stop
    }

    /// An edit of a motif's look wins over what would be chosen for it.
    fn on_edit(&mut self, old: &Artwork, new: &Artwork) {
        let looks = |artwork: &Artwork| {
            artwork.flames.iter().map(|flame| (flame.motif.clone(), flame.tone.clone())).collect::<Vec<_>>()
        };
        if looks(old) != looks(new) {
            self.give_up();
        }
    }

    fn on_target(&mut self, _: &Artwork, _: &Target, _: bool, _: &LearnSettings) {
        self.give_up();
    }

    fn on_backend_change(&mut self) {
        self.measurement = None;
    }

    fn at_stop(&mut self, stop: &mut Stop, context: Context) -> Result<Poll<()>> {
        let (artwork, now, steps) = (&mut stop.artwork, stop.now, stop.steps);
        if now < 1.0 && steps.saturating_sub(self.last_steps) >= FEWEST_STEPS {
            let Some(score) = self.measure(artwork, context)? else { return Ok(Poll::Pending) };
            let baseline = self.psnr(&thumbnail(&self.wanted));
            let wanted = (baseline - ALLOWANCE + BUSY_SURCHARGE * (BUSY - baseline).max(0.0)).min(ENOUGH);
            let surplus = score - wanted + FILIGREE_ALLOWANCE * context.learn.filigree;
            (self.strength, self.last_steps) = ((self.strength + GAIN * surplus).clamp(0.0, 1.0), steps);
            for (_, flame) in
                artwork.flames.iter_mut().enumerate().filter(|(index, _)| self.layers.contains(index))
            {
                look::set_strength(flame, self.strength);
            }
        }
        let next = (((now - STOPS.start) / INTERVAL + 1e-3).floor() + 1.0) * INTERVAL + STOPS.start;
        (self.next_stop, self.measurement) = (if next < STOPS.end { next } else { 1.0 }, None);
        Ok(Poll::Ready(()))
    }
}
