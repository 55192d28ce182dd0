//! Finds the work for a frame that keeps frames short enough, by watching how long they take.

use bevy::math::FloatExt;

/// However slow frames are, so many samples are left, so that pictures still arrive. A small budget keeps
/// this share of itself.
const LEAST_SAMPLES: f64 = 62_500.0;
const LEAST_SHARE: f64 = 1.0 / 64.0;
/// Factors on the samples in a frame. They fall fast. They rise slowly if only a late frame can tell that
/// there are too many, and fast where the back end's speed is known.
const FALL: f64 = 0.8;
const RISE: f64 = 1.08;
const PACED_RISE: f64 = 1.5;
/// After a late frame, the samples stay under this share of what they were, for so many frames. Else a
/// display that waits for its refresh would drop a frame several times a second.
const CEILING_SHARE: f64 = 0.85;
const CEILING_FRAMES: u32 = 600;
/// Where frames are too slow without any flames, flames may make them this many times slower.
const SLOW_HOST_FACTOR: f32 = 1.5;

#[derive(Clone, Copy, Default, PartialEq)]
enum Verdict {
    #[default]
    Idle,
    OnTime,
    Late,
}

#[derive(Default)]
pub(super) struct Governor {
    samples: f64,
    is_at_least: bool,
    /// In seconds: frames of late, and frames without flames as far as that is known.
    recent: f32,
    host: f32,
    verdict: Verdict,
    /// The most samples, and the frames for which that still holds.
    ceiling: Option<(f64, u32)>,
}

impl Governor {
    /// The seconds that a frame takes without flames.
    pub fn host(&self) -> f32 {
        self.host
    }

    /// Hears that the last `frame` took so many seconds, where so many are `wanted`.
    pub fn observe(&mut self, frame: f32, wanted: f32, is_idle: bool) {
        self.recent = if self.recent > 0.0 { self.recent.lerp(frame, 0.25) } else { frame };
        // With nothing left to cut, the time is the app's own.
        let is_own = is_idle || self.is_at_least || self.host <= 0.0;
        self.host = if is_own { self.recent } else { self.host.min(self.recent) };
        let is_late = self.recent > wanted.max(SLOW_HOST_FACTOR * self.host);
        self.ceiling = self.ceiling.and_then(|(most, frames)| Some((most, frames.checked_sub(1)?)));
        // So few samples were not the cause.
        if is_late && self.verdict == Verdict::OnTime && self.samples > 4.0 * LEAST_SAMPLES {
            self.ceiling = Some((CEILING_SHARE * self.samples, CEILING_FRAMES));
        }
        self.verdict = match (is_idle, is_late) {
            (true, _) => Verdict::Idle,
            (false, true) => Verdict::Late,
            (false, false) => Verdict::OnTime,
        };
    }

    /// This frame's samples: at most the `limit`, and at most what the back end's speed allows, if that is known.
    pub fn samples(&mut self, limit: u64, paced: Option<f64>) -> u64 {
        let least = LEAST_SAMPLES.min(LEAST_SHARE * limit as f64);
        self.samples *= match self.verdict {
            Verdict::Idle => 1.0,
            Verdict::Late => FALL,
            Verdict::OnTime => paced.map_or(RISE, |_| PACED_RISE),
        };
        let most =
            [paced, self.ceiling.map(|(most, _)| most)].into_iter().flatten().fold(limit as f64, f64::min);
        self.samples = self.samples.min(most).max(least);
        self.is_at_least = self.samples <= least;
        self.samples.ceil() as u64
    }
}
