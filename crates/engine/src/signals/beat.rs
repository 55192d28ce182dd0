//! Finds the tempo of a sound, and the place of its beats, from the strength of its onsets at each hop.
//!
//! 1. The period is the lag at whose first four multiples the strengths are most like themselves (autocorrelation).
//! 2. It is refined by folding: laid over one another at the right period, the hits pile up most sharply.
//! 3. It is halved if drums fall between its beats too, as a snare does between kicks. Hi-hats are too weak for that.
//! 4. The beat is at the highest pile.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::analysis::Analyser;
use crate::error::{FlameError, Result};
use crate::format::Sound;
use crate::model::Tempo;

/// The beats a minute that are looked for. A slower or faster sound is counted at twice or half its tempo.
const TEMPOS: RangeInclusive<f64> = 65.0..=185.0;
/// From one period that is tried to the next.
const COARSE_STEP: f64 = 1.001;
/// The refinement reaches this share of the period to each side, in steps of at most that share.
const FINE_REACH: f64 = 0.005;
const FINE_STEP: f64 = 0.0005;
/// A bar.
const MULTIPLES: usize = 4;
/// The places within a period that the strengths are folded onto.
const PLACES: usize = 48;
/// Strengths are raised to this power, which brings a snare nearer to a kick.
const COMPRESSION: f32 = 0.7;
/// Noise has an autocorrelation of about 0.05, and a drum machine of 0.7 or more.
const LEAST_LIKENESS: f64 = 0.25;
/// A hit with this share of the strongest is a drum. Loud hi-hats have up to 0.2, and a soft snare has 0.33.
const DRUM_SHARE: f64 = 0.27;

/// A bar of the slowest tempo, and then some to compare it with.
const LEAST_SECONDS: f64 = 5.0;
/// Of a file, no more is read.
const MOST_SECONDS: f64 = 600.0;
/// Live, the tempo is that of the last so many seconds, and is found again after every so many.
const LIVE_SECONDS: f64 = 8.0;
const LIVE_INTERVAL: f64 = 0.5;
/// It counts only if it is within this share of the one that was found before.
const AGREEMENT: f32 = 0.02;

/// A steady beat.
#[derive(Clone, Copy, Debug)]
pub struct SteadyBeat {
    pub bpm: f32,
    /// The time of beat 0, in seconds.
    pub start: f64,
}

impl Default for SteadyBeat {
    fn default() -> Self {
        Self { bpm: Tempo::DEFAULT_BPM, start: 0.0 }
    }
}

impl SteadyBeat {
    /// The count of beats at a time.
    pub fn beats_at(self, seconds: f64) -> f64 {
        (seconds - self.start) * f64::from(self.bpm) / 60.0
    }

    /// That of a whole sound. Beat 0 is the first of the sound.
    ///
    /// # Errors
    /// If the sound cannot be read, is too short, or has no steady beat.
    pub fn of_sound(sound: &Sound) -> Result<Self> {
        let none = || {
            FlameError::Invalid(format!("the sound has no steady beat of {LEAST_SECONDS} seconds or more"))
        };
        let mut analyser = Analyser::new(sound.channels, sound.rate).ok_or_else(none)?;
        let (mut strengths, mut frame) = (Vec::new(), Vec::new());
        let most = (MOST_SECONDS * f64::from(sound.rate)) as usize;
        for sample in sound.samples()?.take(most.saturating_mul(sound.channels.into())) {
            frame.push(sample);
            if frame.len() == usize::from(sound.channels) {
                strengths.extend(analyser.push(&frame));
                frame.clear();
            }
        }
        find(&strengths, analyser.hop_seconds()).ok_or_else(none)
    }
}

/// Follows the beat of a sound as it is heard.
#[derive(Default)]
pub(super) struct BeatTracker {
    strengths: VecDeque<f32>,
    /// The hops since the last search, and what that found.
    new_hops: usize,
    last_bpm: Option<f32>,
}

impl BeatTracker {
    pub fn push(&mut self, strength: f32, hop_seconds: f64) {
        if self.strengths.len() as f64 * hop_seconds >= LIVE_SECONDS {
            self.strengths.pop_front();
        }
        self.strengths.push_back(strength);
        self.new_hops = self.new_hops.saturating_add(1);
    }

    /// Now and then, the beat, with the latest sample as time 0.
    pub fn search(&mut self, hop_seconds: f64) -> Option<SteadyBeat> {
        if (self.new_hops as f64) * hop_seconds < LIVE_INTERVAL {
            return None;
        }
        self.new_hops = 0;
        let strengths = &*self.strengths.make_contiguous();
        // When the drums stop, the last few hits would give a wild tempo.
        let peak = |from: usize| strengths[from..].iter().copied().fold(0.0, f32::max);
        let goes_on = f64::from(peak(strengths.len() * 3 / 4)) > DRUM_SHARE * f64::from(peak(0));
        let beat = goes_on.then(|| find(strengths, hop_seconds)).flatten();
        let before = std::mem::replace(&mut self.last_bpm, beat.map(|beat| beat.bpm))?;
        let beat = beat.filter(|beat| (beat.bpm / before - 1.0).abs() < AGREEMENT)?;
        Some(SteadyBeat { start: beat.start - strengths.len() as f64 * hop_seconds, ..beat })
    }
}

/// Periods are in hops.
fn find(strengths: &[f32], hop_seconds: f64) -> Option<SteadyBeat> {
    if (strengths.len() as f64) * hop_seconds < LEAST_SECONDS {
        return None;
    }
    let strengths: Vec<f64> = strengths.iter().map(|strength| strength.powf(COMPRESSION).into()).collect();
    let [shortest, longest] = [TEMPOS.end(), TEMPOS.start()].map(|bpm| 60.0 / (bpm * hop_seconds));
    let mut period = refined(&strengths, coarse_period(&strengths, shortest, longest)?);
    if period / 2.0 >= shortest && has_drums_between(&strengths, period) {
        period /= 2.0;
    }
    let piles = blurred(folded(&strengths, period));
    let (place, _) = best(0..PLACES, |place| piles[place])?;
    // A strength is measured at the end of its hop.
    let start = ((place as f64 + 0.5) / PLACES as f64 * period + 1.0) * hop_seconds - Analyser::DELAY;
    // A sound that starts on a beat may seem to start just after it.
    let seconds = period * hop_seconds;
    let start = (start + 0.25 * seconds).rem_euclid(seconds) - 0.25 * seconds;
    Some(SteadyBeat { bpm: (60.0 / seconds) as f32, start })
}

/// The one with the highest score, and that score.
fn best<T: Copy>(all: impl Iterator<Item = T>, score: impl Fn(T) -> f64) -> Option<(T, f64)> {
    all.map(|one| (one, score(one))).max_by(|a, b| a.1.total_cmp(&b.1))
}

fn coarse_period(strengths: &[f64], shortest: f64, longest: f64) -> Option<f64> {
    let mean = strengths.iter().sum::<f64>() / strengths.len() as f64;
    let centred: Vec<f64> = strengths.iter().map(|strength| strength - mean).collect();
    let covariance = |lag: usize| {
        let later = &centred[lag..];
        later.iter().zip(&centred).map(|(a, b)| a * b).sum::<f64>() / later.len() as f64
    };
    let covariances: Vec<f64> = (0..(MULTIPLES as f64 * longest) as usize + 2).map(covariance).collect();
    let at = |lag: f64| {
        let (below, above) = (covariances[lag as usize], covariances[lag as usize + 1]);
        below + (above - below) * lag.fract()
    };
    let periods = std::iter::successors(Some(shortest), |period| Some(period * COARSE_STEP));
    let (period, sum) = best(periods.take_while(|&period| period <= longest), |period| {
        (1..=MULTIPLES).map(|multiple| at(multiple as f64 * period)).sum()
    })?;
    (sum > LEAST_LIKENESS * MULTIPLES as f64 * covariances[0]).then_some(period)
}

fn refined(strengths: &[f64], period: f64) -> f64 {
    // A step moves the last beat by a place at most.
    let step = (period / (strengths.len() * PLACES) as f64).min(FINE_STEP);
    let steps = (FINE_REACH / step) as i32;
    let periods = (-steps..=steps).map(|index| period * (1.0 + f64::from(index) * step));
    let sharpness = |period: f64| folded(strengths, period).iter().map(|pile| pile * pile).sum();
    best(periods, sharpness).map_or(period, |(period, _)| period)
}

/// Whether two periods have four evenly spaced drums. Over one period, a syncopated kick could pass for the second.
fn has_drums_between(strengths: &[f64], period: f64) -> bool {
    let piles = blurred(folded(strengths, 2.0 * period));
    let least = DRUM_SHARE * piles.into_iter().fold(0.0, f64::max);
    (0..PLACES / 4).any(|first| piles[first..].iter().step_by(PLACES / 4).all(|&pile| pile > least))
}

/// The mean strength at each place within a period.
fn folded(strengths: &[f64], period: f64) -> [f64; PLACES] {
    let (mut sums, mut counts) = ([0.0; PLACES], [0.0_f64; PLACES]);
    for (hop, strength) in strengths.iter().enumerate() {
        let place = (hop as f64 / period * PLACES as f64) as usize % PLACES;
        sums[place] += strength;
        counts[place] += 1.0;
    }
    std::array::from_fn(|place| sums[place] / counts[place].max(1.0))
}

fn blurred(piles: [f64; PLACES]) -> [f64; PLACES] {
    let at = |place: usize| piles[place % PLACES];
    std::array::from_fn(|place| at(place + PLACES - 1) + 2.0 * at(place) + at(place + 1))
}
