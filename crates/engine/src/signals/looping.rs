//! Fits oscillators and noise to a loop.

use super::inputs::noise;
use crate::model::{Artwork, Signal, SignalSource, Waveform};

/// The name of the signal that is added for noise to follow. It rises from 0 to 1 in each loop.
const PHASE: &str = "loop phase";
/// The most turning points of noise in one loop.
const MOST_KNOTS: f32 = 4096.0;

impl Artwork {
    /// Changes its oscillators and noise so that they repeat after this many seconds.
    ///
    /// An oscillator gets the nearest frequency with a whole number of cycles, at least one. Noise becomes a curve
    /// through its own first turning points, which ends where it began. One whose frequency another signal drives is
    /// left as it is, and so is all else. Nothing changes unless `seconds` is above 0.
    pub fn fit_signals_to_loop(&mut self, seconds: f32) {
        let drives = self.signals.iter().flat_map(Signal::driven_numbers);
        let driven: Vec<String> =
            drives.filter(|&(_, number)| number == "frequency").map(|(name, _)| name.into()).collect();
        let mut needs_phase = false;
        for signal in self.signals.iter_mut().filter(|signal| !driven.contains(&signal.name)) {
            let count = |frequency: f32| {
                Some((frequency * seconds).abs()).filter(|&cycles| seconds > 0.0 && cycles.is_normal())
            };
            match &mut signal.source {
                SignalSource::Oscillator { frequency, .. } => {
                    if let Some(cycles) = count(*frequency) {
                        *frequency = (cycles.round().max(1.0) / seconds).copysign(*frequency);
                    }
                }
                &mut SignalSource::Noise { frequency, seed } => {
                    if let Some(knots) = count(frequency) {
                        signal.source = closed_noise(seed, knots.round().clamp(2.0, MOST_KNOTS) as i32);
                        needs_phase = true;
                    }
                }
                _ => {}
            }
        }
        if needs_phase {
            let saw =
                SignalSource::Oscillator { waveform: Waveform::Saw, frequency: seconds.recip(), phase: 0.0 };
            self.signals.push(Signal::new(saw).with_name(PHASE));
        }
    }
}

/// One more point lies beyond each end, so that the slopes agree at the seam.
fn closed_noise(seed: u32, knots: i32) -> SignalSource {
    let point = |knot: i32| [knot as f32 / knots as f32, noise(seed, knot.rem_euclid(knots).into())];
    SignalSource::Curve { input: PHASE.into(), points: (-1..=knots + 1).map(point).collect() }
}
