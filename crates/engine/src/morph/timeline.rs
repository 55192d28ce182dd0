//! When each keyframe is reached. The unit of time is the mean length of a leg.

use super::Motion;
use crate::format::keyframe_time;
use crate::model::Artwork;

/// The start of each leg, and the end of the last.
#[derive(Clone, Debug)]
pub(super) struct Timeline {
    starts: Vec<f32>,
    looping: bool,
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
        Self { starts, looping: motion.looping }
    }

    fn legs(&self) -> usize {
        self.starts.len() - 1
    }

    /// The place at a share of the whole morph. Outside it a loop goes round again, and any other rests.
    pub fn place(&self, share: f32) -> Place {
        let legs = self.legs() as f32;
        let now = legs * if self.looping { share.rem_euclid(1.0) } else { share.clamp(0.0, 1.0) };
        let leg = self.starts.partition_point(|&start| start <= now).clamp(1, self.legs()) - 1;
        // No `f32` is exactly a third, say.
        let is_now = |key: &usize| (now - self.starts[*key]).abs() <= legs * f32::EPSILON || now.is_nan();
        match [leg, leg + 1].into_iter().find(is_now) {
            Some(key) => Place::Keyframe(key),
            None => Place::Leg { leg, time: (now - self.starts[leg]) / self.length(leg) },
        }
    }

    fn length(&self, leg: usize) -> f32 {
        self.starts[leg + 1] - self.starts[leg]
    }

    /// The Catmull–Rom weights of four keyframes, a share `s` of the way along the leg between the inner two.
    ///
    /// The velocity at a keyframe is the slope between its neighbours, so it does not jump there
    /// even between legs of different lengths.
    pub fn spline(&self, leg: usize, s: f32) -> [f32; 4] {
        let (legs, own, rest) = (self.legs(), self.length(leg), 1.0 - s);
        let before = if self.looping { (leg + legs - 1) % legs } else { leg.saturating_sub(1) };
        let after = if self.looping { (leg + 1) % legs } else { (leg + 1).min(legs - 1) };
        let leaving = own / (self.length(before) + own) * s * rest * rest;
        let arriving = own / (own + self.length(after)) * rest * s * s;
        let share = s * s * (3.0 - 2.0 * s);
        [-leaving, 1.0 - share + arriving, share + leaving, -arriving]
    }
}
