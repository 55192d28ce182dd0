//! The first look of a live picture: the best draft that one frame's allowance pays for.
//!
//! A moving picture is a row of first looks. Each is one tile, so it shows one moment, and each has the same
//! random numbers, so its grain moves with it. It gives up samples first, and then resolution.

use super::Camera;
use super::draft::{Draft, Effort};
use super::subject::Subject;
use crate::error::Result;
use crate::jobs::Executor;
use crate::model::with_long_side;
use crate::plan::{Region, cost};

/// Sizes come in steps, so that a picture keeps its size from frame to frame. So many halve its side.
const STEPS_PER_HALVING: f64 = 4.0;
/// It is no smaller than this share of the picture, or this long side. Below, pictures come less often instead.
const SMALLEST_SHARE: f64 = 1.0 / 8.0;
const SMALLEST_SIDE: f64 = 128.0;
/// With fewer samples a pixel than this, a smaller picture looks better.
const LEAST_QUALITY: f64 = 4.0;
/// The shares of the allowance for the taps of warps, and for the textures of motifs.
const TAP_SHARE: f64 = 0.3;
const TEXTURE_SHARE: f64 = 0.25;
/// A larger size is tried only if this share of the allowance is enough for the last, and taken only if that
/// share is enough for it. Else the size would flicker.
const ROOM_TO_TRY: f64 = 0.7;
const ROOM_TO_KEEP: f64 = 0.92;

#[derive(Clone, Copy, Debug)]
pub struct FirstLook {
    /// The most samples a pixel.
    pub quality: f32,
    /// The cost of a frame's work, in samples.
    pub allowance: u64,
}

/// A draft, so many steps smaller than the picture.
pub(super) struct Fitted {
    pub draft: Draft,
    pub step: u32,
    /// As a share of the allowance.
    load: f64,
}

impl FirstLook {
    /// The search starts at the `last` picture's step.
    pub(super) fn fit(self, subject: &Subject, executor: &dyn Executor, last: Option<u32>) -> Result<Fitted> {
        let (size, layers) = (subject.camera.size, subject.plan.layers.len().max(1));
        let (side, allowance) = (f64::from(size.max_element()), (self.allowance as f64).max(1.0));
        let steps_for = |share: f64| -STEPS_PER_HALVING * share.log2();
        let smallest = steps_for(SMALLEST_SHARE.max(SMALLEST_SIDE / side)) as u32;
        let most = f64::from(self.quality.min(subject.artwork().composition.quality)).max(0.0);
        let effort = Effort {
            quality: most.min(LEAST_QUALITY),
            most_taps: TAP_SHARE * allowance / cost::TAP / layers as f64,
            most_texture_samples: TEXTURE_SHARE * allowance / layers as f64,
            most_quads: 2048,
            is_rough: true,
        };
        let at = |mut step: u32| -> Result<Fitted> {
            let smaller = |step: u32| {
                with_long_side(size, (side * (-f64::from(step) / STEPS_PER_HALVING).exp2()).round() as u32)
            };
            // It has to be one tile. This leaves room for the filters' gutter.
            while smaller(step).max_element() > 1
                && Region::whole(smaller(step) + 16).area() > executor.tile_bins(layers)
            {
                step += 1;
            }
            let draft = Draft::new(subject, Camera { size: smaller(step), ..subject.camera }, effort)?;
            let output = cost::OUTPUT * Region::whole(size).area() as f64;
            let load = (draft.sampling_cost(executor) + draft.other_cost(subject) + output) / allowance;
            Ok(Fitted { draft, step, load })
        };

        // Cost goes with the area, at most.
        let steps_to = |load: f64, wanted: f64| 0.5 * steps_for(wanted / load);
        let mut fitted = at(last.unwrap_or(0).min(smallest))?;
        if fitted.load < ROOM_TO_TRY && fitted.step > 0 {
            let steps = (-steps_to(fitted.load, ROOM_TO_KEEP) as u32).max(1);
            let larger = at(fitted.step.saturating_sub(steps))?;
            if larger.load <= ROOM_TO_KEEP {
                fitted = larger;
            }
        }
        while fitted.load > 1.0 && fitted.step < smallest {
            fitted = at(fitted.step.saturating_add(steps_to(fitted.load, 1.0).ceil() as u32).min(smallest))?;
        }

        let sampling = fitted.draft.sampling_cost(executor) / allowance;
        if sampling > 0.0 && fitted.load < 1.0 {
            let quality = effort.quality * (1.0 + (1.0 - fitted.load) / sampling);
            fitted.draft.set_quality(subject, quality.min(most));
        }
        Ok(fitted)
    }
}
