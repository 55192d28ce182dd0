//! When each keyframe is reached. The unit of time is the mean length of a leg.

use super::Motion;
use crate::error::{Result, ensure};
use crate::format::keyframe_time;
use crate::model::Artwork;

/// The start of each leg, and the end of the last, without the holds.
#[derive(Clone, Debug)]
pub(super) struct Timeline {
    starts: Vec<f32>,
    looping: bool,
    hold: f32,
    /// With the holds.
    whole: f32,
}

/// Where a time is among the keyframes.
pub(super) enum Place {
    Keyframe(usize),
    /// `time` runs from 0 to 1 in the leg.
    Leg {
        leg: usize,
        time: f32,
    },
}

/// The `time` of each keyframe, if there are several and each is later than the one before.
pub(super) fn rising_times(keyframes: &[Artwork]) -> Option<Vec<f64>> {
    let times: Vec<f64> = keyframes.iter().map(keyframe_time).collect::<Option<_>>()?;
    (times.len() > 1 && times.is_sorted_by(|earlier, later| earlier < later)).then_some(times)
}

/// Whether keyframes with these rising times are a sequence that was made to be animated. Fractorium gives the unrelated
/// flames of a pack the times 0, 1, 2 and so on, which leave flam3 no frame to draw between them.
pub(super) fn is_a_sequence(times: &[f64]) -> bool {
    2 * times.windows(2).filter(|pair| pair[1] - pair[0] == 1.0).count() < times.len()
}

impl Timeline {
    /// The legs are even, unless each keyframe has a `time` that is after that of the one before.
    pub fn new(keyframes: &[Artwork], motion: Motion) -> Self {
        let mut starts: Vec<f32> = (0..=motion.legs(keyframes.len())).map(|leg| leg as f32).collect();
        if let Some(times @ [first, .., last]) = rising_times(keyframes).as_deref().filter(|_| motion.timed)
            && (last - first).is_finite()
        {
            // No file times the leg that closes a loop, which so keeps the mean length.
            let legs = (times.len() - 1) as f64;
            for (start, time) in starts.iter_mut().zip(times) {
                *start = ((time - first) / (last - first) * legs) as f32;
            }
        }
        Self { starts, looping: motion.looping, hold: motion.hold, whole: motion.length(keyframes.len()) }
    }

    /// Gives the legs the ratios of these lengths. A missing one is 1.
    pub fn set_lengths(&mut self, lengths: &[f32]) -> Result<()> {
        let legs = self.legs();
        let lengths: Vec<f32> = (0..legs).map(|leg| lengths.get(leg).copied().unwrap_or(1.0)).collect();
        let total: f32 = lengths.iter().sum();
        ensure(total.is_finite() && lengths.iter().all(|&length| length > 0.0), || {
            "the length of each leg must be a finite number above 0".into()
        })?;
        for (leg, length) in lengths.iter().enumerate() {
            self.starts[leg + 1] = self.starts[leg] + length / total * legs as f32;
        }
        self.starts[legs] = legs as f32;
        Ok(())
    }

    fn legs(&self) -> usize {
        self.starts.len() - 1
    }

    /// The place at a share of the whole morph. Outside it a loop goes round again, and any other rests.
    pub fn place(&self, share: f32) -> Place {
        let now = self.whole * if self.looping { share.rem_euclid(1.0) } else { share.clamp(0.0, 1.0) };
        let arrival = |key: usize| self.starts[key] + key as f32 * self.hold;
        let leg = (1..self.legs()).take_while(|&key| arrival(key) <= now).count();
        // No `f32` is exactly a third, say.
        let (moved, rounding) = (now - arrival(leg) - self.hold, self.whole * f32::EPSILON);
        if moved <= rounding || now.is_nan() {
            Place::Keyframe(leg)
        } else if now >= arrival(leg + 1) - rounding {
            Place::Keyframe(leg + 1)
        } else {
            Place::Leg { leg, time: moved / self.length(leg) }
        }
    }

    fn length(&self, leg: usize) -> f32 {
        self.starts[leg + 1] - self.starts[leg]
    }

    /// The Catmull–Rom weights of four keyframes, a share `s` of the way along the leg between the inner two.
    ///
    /// The velocity at a keyframe is the slope between its neighbours, so it does not jump there
    /// even between legs of different lengths. It is 0 at a hold, and beside a leg that `is_apart` from the spline.
    pub fn spline(&self, leg: usize, s: f32, is_apart: impl Fn(usize) -> bool) -> [f32; 4] {
        let (legs, own, rest) = (self.legs(), self.length(leg), 1.0 - s);
        let before = if self.looping { (leg + legs - 1) % legs } else { leg.saturating_sub(1) };
        let after = if self.looping { (leg + 1) % legs } else { (leg + 1).min(legs - 1) };
        let flows = |other: usize| f32::from(self.hold == 0.0 && !is_apart(other));
        let leaving = flows(before) * own / (self.length(before) + own) * s * rest * rest;
        let arriving = flows(after) * own / (own + self.length(after)) * rest * s * s;
        let share = s * s * (3.0 - 2.0 * s);
        [-leaving, 1.0 - share + arriving, share + leaving, -arriving]
    }
}
