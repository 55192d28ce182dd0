//! Drum tracks at a known tempo.

use std::f64::consts::TAU;

/// Low, so that the tests are quick. It still holds the hi-hats' band.
pub const RATE: u32 = 12_000;

/// A bar that repeats, with a snare on its second and fourth beat. Places are in beats.
pub struct Pattern {
    pub kicks: &'static [f64],
    /// Within each beat.
    pub hats: &'static [f64],
    /// The amplitude of a steady hiss. A kick has 0.8.
    pub hiss: f64,
}

impl Pattern {
    pub const HOUSE: Self = Self { kicks: &[0.0, 1.0, 2.0, 3.0], hats: &[0.5], hiss: 0.02 };
    pub const SYNCOPATED: Self = Self { kicks: &[0.0, 2.0, 2.5], hats: &[0.0, 0.5], hiss: 0.05 };
    pub const SWUNG_AND_NOISY: Self = Self { kicks: &[0.0, 2.0, 2.62], hats: &[0.0, 0.62], hiss: 0.2 };

    /// Its samples over some seconds, with the first beat at `start`.
    pub fn play(&self, bpm: f64, start: f64, seconds: f64) -> Vec<f32> {
        let (mut random, mut last_noise) = (fastrand::Rng::with_seed(1), 0.0);
        let sample = |index: u32| {
            let beats = (f64::from(index) / f64::from(RATE) - start) * bpm / 60.0;
            let age = |places: &[f64], period: f64| {
                places.iter().map(|place| (beats - place).rem_euclid(period)).fold(period, f64::min) * 60.0
                    / bpm
            };
            let (kick, snare, hat) = (age(self.kicks, 4.0), age(&[1.0, 3.0], 4.0), age(self.hats, 1.0));
            let [noise, hiss] = [(); 2].map(|()| 2.0 * random.f64() - 1.0);
            let high_noise = 0.5 * (noise - std::mem::replace(&mut last_noise, noise));
            (0.8 * (TAU * 60.0 * kick).sin() * (-kick / 0.08).exp()
                + 0.5 * (noise + (TAU * 190.0 * snare).sin()) * (-snare / 0.06).exp()
                + 0.4 * high_noise * (-hat / 0.03).exp()
                + self.hiss * hiss) as f32
        };
        (0..(seconds * f64::from(RATE)) as u32).map(sample).collect()
    }
}
