//! The smoothed level of each signal: `level += (source − level) · (1 − e^(−seconds / smoothing))`.

use super::{Drive, Inputs};
use crate::model::{Signal, SignalSource};

/// So near to its source, a level takes the source's value. A picture can then rest, and finish refining.
const SETTLED: f32 = 1e-4;

struct Level {
    source: SignalSource,
    smoothing: f32,
    level: Option<f32>,
}

impl Level {
    fn is_of(&self, signal: &Signal) -> bool {
        self.smoothing.to_bits() == signal.smoothing.to_bits() && self.source == signal.source
    }
}

/// A level is known by its source and its smoothing, so it goes on without a jump when signals are reordered, or
/// when a morph changes their ranges and targets.
#[derive(Default)]
pub struct Levels(Vec<Level>);

impl Levels {
    fn level(&self, signal: &Signal) -> Option<f32> {
        self.0.iter().find(|known| known.is_of(signal))?.level
    }

    /// Goes on by a `step` of seconds, to the time `now`. Forgets the levels of all other signals.
    pub fn advance(&mut self, signals: &[Signal], inputs: &Inputs, now: f64, step: f32) {
        let follow = |signal: &Signal| {
            let smoothed = |goal: f32| {
                let old = self.level(signal).filter(|_| signal.smoothing > 0.0).unwrap_or(goal);
                let gap = (old - goal) * (-step / signal.smoothing).exp();
                if gap.abs() > SETTLED { goal + gap } else { goal }
            };
            let level = inputs.level(&signal.source, now).map(smoothed);
            Level { source: signal.source.clone(), smoothing: signal.smoothing, level }
        };
        self.0 = signals.iter().map(follow).collect();
    }

    /// A signal's value, which is finite. It has none if its source has not been heard, or its range is NaN.
    pub fn value(&self, signal: &Signal) -> Option<f32> {
        let level = f64::from(self.level(signal)?);
        let [low, high] = [signal.low, signal.high].map(|end| f64::from(end.clamp(f32::MIN, f32::MAX)));
        Some(((1.0 - level) * low + level * high) as f32).filter(|value| value.is_finite())
    }

    /// What the signals make of each of their targets.
    pub fn drives(&self, signals: &[Signal]) -> Vec<Drive> {
        let mut drives = Vec::new();
        for signal in signals {
            let value = self.value(signal);
            drives.extend(signal.targets.iter().map(|path| Drive {
                path: path.clone(),
                value,
                share: signal.share.unwrap_or(1.0),
            }));
        }
        drives
    }
}
