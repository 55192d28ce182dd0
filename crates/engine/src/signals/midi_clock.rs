//! Follows MIDI clock: 24 ticks a beat, with start, stop, continue and the song position.
//!
//! Ticks are counted in each frame, so they need no time stamps, and a long frame loses none. The tempo is the slope
//! of the straight line that best fits the last seconds' counts.

use std::collections::VecDeque;

const TICK: u8 = 0xf8;
const START: u8 = 0xfa;
const CONTINUE: u8 = 0xfb;
const STOP: u8 = 0xfc;
const SONG_POSITION: u8 = 0xf2;

const TICKS_PER_BEAT: f64 = 24.0;
/// The song position counts sixteenth notes.
const TICKS_PER_POSITION: f64 = 6.0;
/// The line is fitted to at most so many seconds, and to no fewer than those.
const LONGEST_FIT: f64 = 3.0;
const SHORTEST_FIT: f64 = 0.75;
/// The counts of a steady clock lie within half a tick of the line. This is the most for their root mean square.
const MOST_SCATTER: f64 = 0.6;
/// After so many seconds without a tick, the clock is gone. The slowest tempo has two ticks in that time.
const TIMEOUT: f64 = 0.3;
/// A frame counts for no more of that time. The ticks of a long frame may have been counted in the one before.
const LONGEST_SILENT_FRAME: f64 = 0.1;

/// What the ticks of a frame tell.
pub(super) struct Pulse {
    /// If they are steady.
    pub bpm: Option<f32>,
    /// The position in the song, if they are steady and it is playing.
    pub beats: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
struct Count {
    seconds: f64,
    ticks: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct MidiClock {
    /// All ticks so far, at each recent frame that had any.
    counts: VecDeque<Count>,
    /// The place of the next tick in the song, in ticks. It is not known of a clock that is already running.
    position: Option<f64>,
    is_stopped: bool,
    silent_seconds: f64,
}

/// Whether a MIDI message with this status byte is one of the clock's.
pub fn is_midi_clock(status: u8) -> bool {
    [TICK, START, CONTINUE, STOP, SONG_POSITION].contains(&status)
}

impl MidiClock {
    pub fn is_heard(&self) -> bool {
        !self.counts.is_empty()
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// Hears a frame of `delta` seconds that ends `now`. A song whose position is not known is taken to be at `beats`.
    pub fn hear<'a>(
        &mut self,
        messages: impl IntoIterator<Item = &'a [u8]>,
        now: f64,
        delta: f64,
        beats: f64,
    ) -> Option<Pulse> {
        let (mut ticks, mut is_told) = (0.0, false);
        for message in messages {
            match *message {
                [TICK, ..] => {
                    ticks += 1.0;
                    self.position = self.position.map(|position| position + f64::from(!self.is_stopped));
                }
                [START, ..] => (self.position, self.is_stopped, is_told) = (Some(0.0), false, true),
                [CONTINUE, ..] => (self.is_stopped, is_told) = (false, true),
                [STOP, ..] => self.is_stopped = true,
                [SONG_POSITION, low @ ..128, high @ ..128, ..] => {
                    self.position = Some((f64::from(high) * 128.0 + f64::from(low)) * TICKS_PER_POSITION);
                }
                _ => {}
            }
        }
        let last = self.counts.back().copied();
        if ticks == 0.0 {
            self.silent_seconds += delta.min(LONGEST_SILENT_FRAME);
            if last.is_some() && self.silent_seconds > TIMEOUT {
                self.counts.clear();
                // Many devices send no ticks while they are stopped, and then go on from the same place.
                self.position = self.position.filter(|_| self.is_stopped || is_told);
            }
            return None;
        }
        self.silent_seconds = 0.0;
        // The last tick came at some time within this frame, and within a tick's length of its end.
        let seconds = now - 0.5 * delta / ticks;
        self.counts.push_back(Count { seconds, ticks: last.map_or(0.0, |last| last.ticks) + ticks });
        self.counts.retain(|count| count.seconds >= seconds - LONGEST_FIT);
        let line = self.line(now);
        let past_last_tick = line.map_or(0.0, |(_, past)| past);
        let next = *self.position.get_or_insert((beats * TICKS_PER_BEAT - past_last_tick).round() + 1.0);
        let is_placed = !self.is_stopped && (line.is_some() || is_told || last.is_none());
        Some(Pulse {
            bpm: line.map(|(rate, _)| (60.0 * rate / TICKS_PER_BEAT) as f32),
            beats: is_placed.then_some((next - 1.0 + past_last_tick) / TICKS_PER_BEAT),
        })
    }

    /// The ticks a second, and how many ticks `now` is past the last one; if they are steady.
    fn line(&self, now: f64) -> Option<(f64, f64)> {
        let (first, last) = (self.counts.front()?, self.counts.back()?);
        let mean =
            |of: &dyn Fn(&Count) -> f64| self.counts.iter().map(of).sum::<f64>() / self.counts.len() as f64;
        let (seconds, ticks) = (mean(&|count| count.seconds), mean(&|count| count.ticks));
        let rate = mean(&|count| (count.seconds - seconds) * (count.ticks - ticks))
            / mean(&|count| (count.seconds - seconds).powi(2));
        let ticks_at = |time: f64| ticks + rate * (time - seconds);
        let scatter = mean(&|count| (count.ticks - ticks_at(count.seconds)).powi(2)).sqrt();
        (last.seconds - first.seconds >= SHORTEST_FIT && scatter <= MOST_SCATTER)
            .then(|| (rate, ticks_at(now) - last.ticks))
    }
}
