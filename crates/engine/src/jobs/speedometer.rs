//! How fast a back end does its jobs.

use std::time::Duration;

/// Seconds of work after which a measurement counts for 1/e as much.
const MEMORY: f64 = 0.1;
/// However short a job is, it takes this much from the weight of earlier ones.
const LEAST_DECAY: f64 = 0.9;

#[derive(Debug, Default)]
pub struct Speedometer {
    cost: f64,
    seconds: f64,
}

impl Speedometer {
    /// Counts work of this `cost`, in samples, that took this `time`.
    pub fn record(&mut self, cost: u64, time: Duration) {
        let kept = (-time.as_secs_f64() / MEMORY).exp().min(LEAST_DECAY);
        (self.cost, self.seconds) =
            (kept * self.cost + cost as f64, kept * self.seconds + time.as_secs_f64());
    }

    /// In samples a second.
    pub fn speed(&self) -> Option<f64> {
        (self.cost > 0.0 && self.seconds > 0.0).then(|| self.cost / self.seconds)
    }
}
