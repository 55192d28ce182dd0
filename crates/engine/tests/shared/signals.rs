//! A signal that a test can set.

use fractal_flames_engine::{Signal, SignalSource};

pub fn fader(target: &str) -> Signal {
    Signal::new(SignalSource::osc("/fader")).with_target(target)
}
