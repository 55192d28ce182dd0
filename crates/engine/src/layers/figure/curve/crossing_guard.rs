//! Keeps a curve with a crossing penalty from getting a crossing that it did not start with.
//!
//! The penalty works on pixels, so it makes a crossing unlikely and no more. This tests exactly, at
//! fixed stops so that one seed gives one result. A curve that has crossed goes back to the last stop,
//! with a higher penalty.

use std::task::Poll;

use super::SimilarCurve;
use crate::error::Result;
use crate::learn::{Callback, Context, Stop};
use crate::model::{Artwork, Figure};

/// A larger curve would take too much of a frame to test.
const MOST_LINES: u64 = 4096;
const STOPS: f32 = 200.0;
/// Factors on the penalty: after a crossing, and after a stop without.
const RISE: f32 = 1.6;
const FALL: f32 = 0.9;
const MOST_RISE: f32 = 1000.0;

#[derive(Default)]
pub(super) struct CrossingGuard {
    /// For each layer: its latest state with no crossing, which has the penalty that it was given.
    kept: Vec<Option<SimilarCurve>>,
    next_stop: f32,
}

impl Callback for CrossingGuard {
    fn next_stop(&self) -> f32 {
        self.next_stop
    }

    fn on_edit(&mut self, _: &Artwork, new: &Artwork) {
        if new.flames.iter().any(|flame| matches!(flame.figure, Some(Figure::Curve(_)))) {
            *self = Self::default();
        }
    }

    fn at_stop(&mut self, stop: &mut Stop, _: Context) -> Result<Poll<()>> {
        let (artwork, now) = (&mut stop.artwork, stop.now);
        self.kept.resize(artwork.flames.len(), None);
        for (flame, kept) in artwork.flames.iter_mut().zip(&mut self.kept) {
            let Some(Figure::Curve(curve)) = &mut flame.figure else { continue };
            if curve.crossing_penalty <= 0.0 || curve.strokes() > MOST_LINES {
                continue;
            }
            let (penalty, given) = (curve.crossing_penalty, kept.as_ref().unwrap_or(curve).crossing_penalty);
            let is_crossed = curve.crossings() != Some(0);
            match kept {
                _ if !is_crossed => *kept = Some(SimilarCurve { crossing_penalty: given, ..curve.clone() }),
                Some(kept) => (*curve, stop.resets_optimizer) = (kept.clone(), true),
                None => continue,
            }
            let next = penalty * if is_crossed { RISE } else { FALL };
            curve.crossing_penalty = if now >= 1.0 { given } else { next.clamp(given, MOST_RISE * given) };
        }
        let is_needed = self.kept.iter().any(Option::is_some);
        self.next_stop = if is_needed { ((now * STOPS + 1e-3).floor() + 1.0) / STOPS } else { 1.0 }.min(1.0);
        Ok(Poll::Ready(()))
    }
}
