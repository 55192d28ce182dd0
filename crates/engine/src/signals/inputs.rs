//! What has been heard, and the level that each source makes of it.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, Ordering};

use super::analysis::Analyser;
use super::beat::{BeatTracker, SteadyBeat};
use super::latch::Latch;
use crate::model::{SignalSource, Waveform};
use crate::plan::random;

/// More than any controller has. Beyond it, the addresses that no signal follows are forgotten, so a sender that
/// makes addresses up cannot fill the memory.
const MOST_OSC_ADDRESSES: usize = 4096;

#[derive(Default)]
struct OscControl {
    latch: Latch,
    /// Whether a signal has ever read it.
    is_followed: AtomicBool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Control {
    Controller(u8),
    Note(u8),
}

/// A control on a channel from 1 to 16. With none, on the channel that last had it.
type MidiKey = (Control, Option<u8>);

/// One message from a key, a MIDI control or an OSC address.
#[derive(Clone, Debug, PartialEq)]
pub struct Movement {
    pub control: SignalSource,
    /// From 0 to 1. That of an OSC message is as it was sent, and may be missing.
    pub value: Option<f32>,
}

#[derive(Default)]
pub struct Inputs {
    /// The clock's count of beats.
    pub beats: f64,
    sound: Option<Analyser>,
    tracker: BeatTracker,
    midi: BTreeMap<MidiKey, Latch>,
    keys: BTreeMap<String, Latch>,
    osc: BTreeMap<String, OscControl>,
    /// Those of this frame, in their order.
    pub movements: Vec<Movement>,
}

impl Inputs {
    /// Hears the next samples of sound, with `channels` interleaved, and `rate` a second in each.
    pub fn hear_sound(&mut self, samples: &[f32], channels: u16, rate: u32) {
        if self.sound.as_ref().is_none_or(|analyser| (analyser.channels, analyser.rate) != (channels, rate)) {
            (self.sound, self.tracker) = (Analyser::new(channels, rate), BeatTracker::default());
        }
        if let Some(analyser) = &mut self.sound {
            for frame in samples.chunks_exact(channels.max(1).into()) {
                if let Some(strength) = analyser.push(frame) {
                    self.tracker.push(strength, analyser.hop_seconds());
                }
            }
        }
    }

    /// Twice a second of sound at most, its beat, if that is steady. The latest sample is at time 0.
    pub fn search_for_beat(&mut self) -> Option<SteadyBeat> {
        self.tracker.search(self.sound.as_ref()?.hop_seconds())
    }

    /// The seconds by which the levels of sound trail the latest sample.
    pub const SOUND_DELAY: f64 = Analyser::DELAY;

    /// Makes the sources of sound unheard again.
    pub fn lose_sound(&mut self) {
        self.sound = None;
    }

    /// Hears one MIDI message. All but notes and controllers are ignored.
    pub fn hear_midi(&mut self, message: &[u8]) {
        let &[status, number @ ..128, value @ ..128, ..] = message else { return };
        let channel = Some((status & 0x0f) + 1);
        let (control, level) = match status & 0xf0 {
            0x80 => (Control::Note(number), 0.0),
            0x90 => (Control::Note(number), f32::from(value) / 127.0),
            0xb0 => (Control::Controller(number), f32::from(value) / 127.0),
            _ => return,
        };
        let source = match control {
            Control::Controller(controller) => SignalSource::MidiController { channel, controller },
            Control::Note(note) => SignalSource::MidiNote { channel, note },
        };
        self.movements.push(Movement { control: source, value: Some(level) });
        for key in [(control, channel), (control, None)] {
            let latch = self.midi.entry(key).or_default();
            if matches!(control, Control::Note(_)) { latch.strike(level) } else { latch.set(level) }
        }
    }

    /// Hears a message to an OSC address. Its number is clamped to 0..1, and NaN is ignored. One with no number is a
    /// press and a release.
    pub fn hear_osc(&mut self, address: &str, value: Option<f32>) {
        if value.is_some_and(f32::is_nan) {
            return;
        }
        let latch = &mut self.osc.entry(address.into()).or_default().latch;
        match value {
            Some(value) => latch.set(value.clamp(0.0, 1.0)),
            None => [1.0, 0.0].into_iter().for_each(|level| latch.strike(level)),
        }
        self.movements.push(Movement { control: SignalSource::osc(address), value });
    }

    /// Hears a key of the keyboard go down or up.
    pub fn hear_key(&mut self, key: &str, is_down: bool) {
        self.keys.entry(key.into()).or_default().set(is_down.into());
        self.movements.push(Movement { control: SignalSource::key(key), value: Some(is_down.into()) });
    }

    /// Forgets the last frame's movements, and lets go of what was held only for that frame to see it.
    pub fn start_frame(&mut self) {
        if self.osc.len() > MOST_OSC_ADDRESSES {
            self.osc.retain(|_, control| *control.is_followed.get_mut());
        }
        self.movements.clear();
        let osc = self.osc.values_mut().map(|control| &mut control.latch);
        self.midi.values_mut().chain(self.keys.values_mut()).chain(osc).for_each(Latch::start_frame);
    }

    /// From 0 to 1. An oscillator or noise has run so many `cycles`. There is none for what has not been heard, for
    /// settings that are NaN, or for a source that follows other signals.
    pub(super) fn level(&self, source: &SignalSource, cycles: Option<f64>) -> Option<f32> {
        let level = match *source {
            SignalSource::Oscillator { waveform, phase, .. }
            | SignalSource::Rhythm { waveform, phase, .. } => wave(waveform, cycles? + f64::from(phase))?,
            SignalSource::Noise { seed, .. } => noise(seed, cycles?),
            SignalSource::Level => self.sound.as_ref()?.band(0.0, f32::INFINITY),
            SignalSource::Band { from, to } => self.sound.as_ref()?.band(from, to),
            SignalSource::Beat { decay } => self.sound.as_ref()?.beat(decay),
            SignalSource::MidiController { channel, controller } => {
                self.midi.get(&(Control::Controller(controller), channel))?.level
            }
            SignalSource::MidiNote { channel, note } => self.midi.get(&(Control::Note(note), channel))?.level,
            SignalSource::Key { ref key } => self.keys.get(key)?.level,
            SignalSource::Osc { ref address } => {
                let control = self.osc.get(address)?;
                control.is_followed.store(true, Ordering::Relaxed);
                control.latch.level
            }
            _ => return None,
        };
        (!level.is_nan()).then(|| level.clamp(0.0, 1.0))
    }
}

fn wave(waveform: Waveform, cycles: f64) -> Option<f32> {
    let share = cycles.rem_euclid(1.0);
    let level = match waveform {
        Waveform::Sine => 0.5 - 0.5 * (TAU * share).cos(),
        Waveform::Triangle => 1.0 - (2.0 * share - 1.0).abs(),
        Waveform::Saw => share,
        Waveform::Square => f64::from(share >= 0.5),
    };
    cycles.is_finite().then_some(level as f32)
}

/// Value noise: a random level at each whole `time`, and a smooth step from each to the next.
pub(super) fn noise(seed: u32, time: f64) -> f32 {
    let (knot, share) = (time.floor() as i64, (time - time.floor()) as f32);
    let level = |knot: i64| random::unit(random::derive(seed.into(), knot as u64) as u32);
    let [from, to] = [knot, knot.wrapping_add(1)].map(level);
    from + (to - from) * share * share * (3.0 - 2.0 * share)
}
