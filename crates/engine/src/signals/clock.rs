//! The one clock: seconds, and beats at a tempo that is set, tapped or heard.
//!
//! The count of beats never goes back. When it is found to be off the beat, it hurries or waits until it is on it.

#[cfg(feature = "bevy")]
use crate::model::derives::*;

use super::Inputs;
use super::midi_clock::MidiClock;
use crate::model::{Span, Tempo};

const BAR: f64 = Span::BEATS_PER_BAR as f64;
/// The seconds after which `time()` starts again, so that an `f32` holds it to half a millisecond. This is also
/// 1130 × 2π to within a millisecond, so neither `sin(0.1 * time())` nor `fract(0.1 * time())` jumps.
const WRAP_SECONDS: f64 = 7100.0;
/// The seconds in which the count makes up 63% of its distance from the beat.
const CATCH_UP_SECONDS: f64 = 0.1;
/// The tempo is that of at most so many taps.
const MOST_TAPS: usize = 16;
/// A tap whose gap differs from those before by more than this share begins a new count.
const TAP_TOLERANCE: f64 = 0.3;

/// A resource with the time that signals, `time()`, living loops and sets follow: seconds, and beats at a tempo.
///
/// It pauses and slows with Bevy's `Time<Virtual>`, but unlike that it loses no time in a long frame. A tempo that is
/// out of [range](Tempo::BPM_RANGE), unsteady or no longer heard leaves the last good one.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_fractal_flames::BeatClock;
/// fn tap(keys: Res<ButtonInput<KeyCode>>, mut clock: ResMut<BeatClock>) {
///     if keys.just_pressed(KeyCode::KeyT) {
///         clock.tap();
///     }
/// }
/// # bevy::ecs::system::assert_is_system(tap);
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "bevy", derive(Resource))]
pub struct BeatClock {
    tempo: Tempo,
    bpm: f32,
    seconds: f64,
    delta_seconds: f64,
    beats: f64,
    /// The beats that the count has yet to make up. Below 0, it is ahead.
    lag: f64,
    /// Music and taps keep their own time, whatever the app's speed.
    real_seconds: f64,
    real_delta: f64,
    /// The real times of the latest taps of a count, and how many it has had in all.
    taps: Vec<f64>,
    tap_count: usize,
    midi: MidiClock,
}

impl Default for BeatClock {
    fn default() -> Self {
        Self {
            tempo: Tempo::default(),
            bpm: Tempo::DEFAULT_BPM,
            seconds: 0.0,
            delta_seconds: 0.0,
            beats: 0.0,
            lag: 0.0,
            real_seconds: 0.0,
            real_delta: 0.0,
            taps: Vec::new(),
            tap_count: 0,
            midi: MidiClock::default(),
        }
    }
}

impl BeatClock {
    /// A clock at time 0, with this source of its tempo.
    pub fn new(tempo: Tempo) -> Self {
        let mut clock = Self::default();
        clock.set_tempo(tempo);
        clock
    }

    /// Where the tempo comes from.
    pub fn tempo(&self) -> Tempo {
        self.tempo
    }

    /// Sets where the tempo comes from. The count goes on without a jump. A number out of range is ignored.
    pub fn set_tempo(&mut self, tempo: Tempo) {
        if let Tempo::Bpm(bpm) = tempo
            && !self.take_bpm(bpm)
        {
            return;
        }
        self.tempo = tempo;
    }

    /// The beats a minute at the moment.
    pub fn bpm(&self) -> f32 {
        self.bpm
    }

    /// Sets a fixed [tempo](Self::set_tempo).
    pub fn set_bpm(&mut self, bpm: f32) {
        self.set_tempo(Tempo::Bpm(bpm));
    }

    /// Taps a beat. From the second tap on, the taps set a fixed tempo, and the first of them starts a bar.
    pub fn tap(&mut self) {
        let now = self.real_seconds;
        if let Some(gap) = self.taps.last().map(|last| now - last) {
            let bpm = (60.0 / gap) as f32;
            // A key that bounces.
            if bpm > *Tempo::BPM_RANGE.end() {
                return;
            }
            let is_steady = self.tap_gap().is_none_or(|usual| (gap / usual - 1.0).abs() <= TAP_TOLERANCE);
            if !is_steady || bpm < *Tempo::BPM_RANGE.start() {
                (self.taps, self.tap_count) = (Vec::new(), 0);
            }
        }
        if self.taps.len() == MOST_TAPS {
            self.taps.remove(0);
        }
        self.taps.push(now);
        if let Some(gap) = self.tap_gap() {
            self.set_bpm((60.0 / gap) as f32);
            self.steer(self.tap_count as f64, BAR);
        }
        self.tap_count += 1;
    }

    /// The mean seconds from one tap to the next.
    fn tap_gap(&self) -> Option<f64> {
        let [first, .., last] = self.taps[..] else { return None };
        Some((last - first) / (self.taps.len() - 1) as f64)
    }

    /// The seconds since the start.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The seconds that a live picture adds to `time()`. They start again at 7,100, to stay precise.
    pub fn seconds_wrapped(&self) -> f32 {
        (self.seconds % WRAP_SECONDS) as f32
    }

    /// The seconds since the last frame.
    pub fn delta_seconds(&self) -> f64 {
        self.delta_seconds
    }

    /// The beats since the start. The count never goes back, and a bar starts at each multiple of 4.
    pub fn beats(&self) -> f64 {
        self.beats
    }

    /// The count of [`beats`](Self::beats) at which the next bar starts.
    pub fn next_bar(&self) -> f64 {
        ((self.beats / BAR).floor() + 1.0) * BAR
    }

    /// How many times a period has passed since the start. It is not finite for a period of 0.
    pub fn cycles(&self, period: Span) -> f64 {
        match period {
            Span::Seconds(seconds) => self.seconds / f64::from(seconds),
            _ => self.beats / f64::from(period.beats(self.bpm)),
        }
    }

    /// Whether MIDI has stopped the beats. The seconds go on.
    pub fn is_stopped(&self) -> bool {
        self.follows_midi() && self.midi.is_stopped()
    }

    fn follows_midi(&self) -> bool {
        match self.tempo {
            Tempo::Auto => self.midi.is_heard(),
            tempo => tempo == Tempo::Midi,
        }
    }

    /// Goes on by a frame of so many seconds, which took `real_seconds`.
    #[doc(hidden)]
    pub fn advance(&mut self, seconds: f64, real_seconds: f64) {
        self.seconds += seconds;
        self.real_seconds += real_seconds;
        (self.delta_seconds, self.real_delta) = (seconds, real_seconds);
        if !self.is_stopped() {
            let beats = seconds * f64::from(self.bpm) / 60.0;
            let made_up = (self.lag * -(-seconds / CATCH_UP_SECONDS).exp_m1()).max(-beats);
            self.beats += beats + made_up;
            self.lag -= made_up;
        }
    }

    /// Hears the MIDI messages of a frame, once in each frame. All but those of the clock are ignored.
    #[doc(hidden)]
    pub fn hear_midi<'a>(&mut self, messages: impl IntoIterator<Item = &'a [u8]>) {
        let pulse = self.midi.hear(messages, self.real_seconds, self.real_delta, self.beats);
        if let Some(pulse) = pulse.filter(|_| self.follows_midi()) {
            let is_sane = pulse.bpm.is_none_or(|bpm| self.take_bpm(bpm));
            if let Some(beats) = pulse.beats.filter(|_| is_sane) {
                self.steer(beats, BAR);
            }
        }
    }

    /// Follows the beat of what has been heard, if it takes its tempo from the sound at the moment.
    #[doc(hidden)]
    pub fn hear_sound(&mut self, inputs: &mut Inputs) {
        if matches!(self.tempo, Tempo::Sound | Tempo::Auto)
            && !self.follows_midi()
            && let Some(beat) = inputs.search_for_beat()
            && self.take_bpm(beat.bpm)
        {
            self.steer(beat.beats_at(0.0), 1.0);
        }
    }

    fn take_bpm(&mut self, bpm: f32) -> bool {
        let is_good = Tempo::BPM_RANGE.contains(&bpm);
        if is_good {
            self.bpm = bpm;
        }
        is_good
    }

    /// Makes for a count that is `beats` now, but for a multiple of `unit`. It waits for half a beat at most.
    fn steer(&mut self, beats: f64, unit: f64) {
        // An app that is paused or slowed has left the music's time on purpose.
        let is_in_real_time = (self.delta_seconds - self.real_delta).abs() <= 1e-3 * self.real_delta;
        self.lag = if is_in_real_time { (beats - self.beats + 0.5).rem_euclid(unit) - 0.5 } else { 0.0 };
    }
}
