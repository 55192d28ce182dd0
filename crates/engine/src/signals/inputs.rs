//! What has been heard, and the level that each source makes of it.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, Ordering};

use super::analysis::Analyser;
use crate::model::{SignalSource, Waveform};
use crate::plan::random;

/// More than any controller has. Beyond it, the addresses that no signal follows are forgotten, so a sender that
/// makes addresses up cannot fill the memory.
const MOST_OSC_ADDRESSES: usize = 4096;

#[derive(Default)]
struct OscControl {
    level: f32,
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

#[derive(Default)]
pub struct Inputs {
    sound: Option<Analyser>,
    midi: BTreeMap<MidiKey, f32>,
    /// The notes that were struck in this frame, and those of them that have been let go again.
    struck: BTreeSet<MidiKey>,
    released: BTreeSet<MidiKey>,
    osc: BTreeMap<String, OscControl>,
    /// The control that was moved last.
    pub last_heard: Option<SignalSource>,
}

impl Inputs {
    /// Hears the next samples of sound, with `channels` interleaved, and `rate` a second in each.
    pub fn hear_sound(&mut self, samples: &[f32], channels: u16, rate: u32) {
        if self.sound.as_ref().is_none_or(|analyser| (analyser.channels, analyser.rate) != (channels, rate)) {
            self.sound = Analyser::new(channels, rate);
        }
        if let Some(analyser) = &mut self.sound {
            samples.chunks_exact(channels.max(1).into()).for_each(|frame| analyser.push(frame));
        }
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
        self.last_heard = Some(match control {
            Control::Controller(controller) => SignalSource::MidiController { channel, controller },
            Control::Note(note) => SignalSource::MidiNote { channel, note },
        });
        for key in [(control, channel), (control, None)] {
            // A drum pad lets go within a few milliseconds, and no frame would see the note.
            if level == 0.0 && self.struck.contains(&key) {
                self.released.insert(key);
                continue;
            }
            self.midi.insert(key, level);
            if matches!(control, Control::Note(_)) && level > 0.0 {
                self.struck.insert(key);
                self.released.remove(&key);
            }
        }
    }

    /// Hears a number for an OSC address. It is clamped to 0..1, and NaN is ignored.
    pub fn hear_osc(&mut self, address: &str, value: f32) {
        if value.is_nan() {
            return;
        }
        self.osc.entry(address.into()).or_default().level = value.clamp(0.0, 1.0);
        self.last_heard = Some(SignalSource::osc(address));
    }

    /// Lets go of the notes and the addresses that were held only for the last frame to see them.
    pub fn start_frame(&mut self) {
        if self.osc.len() > MOST_OSC_ADDRESSES {
            self.osc.retain(|_, control| *control.is_followed.get_mut());
        }
        self.struck.clear();
        self.midi.extend(std::mem::take(&mut self.released).into_iter().map(|key| (key, 0.0)));
    }

    /// From 0 to 1. An oscillator or noise has run so many `cycles`. There is none for what has not been heard, for
    /// settings that are NaN, or for a source that follows other signals.
    pub(super) fn level(&self, source: &SignalSource, cycles: Option<f64>) -> Option<f32> {
        let level = match *source {
            SignalSource::Oscillator { waveform, phase, .. } => wave(waveform, cycles? + f64::from(phase))?,
            SignalSource::Noise { seed, .. } => noise(seed, cycles?),
            SignalSource::Level => self.sound.as_ref()?.band(0.0, f32::INFINITY),
            SignalSource::Band { from, to } => self.sound.as_ref()?.band(from, to),
            SignalSource::Beat { decay } => self.sound.as_ref()?.beat(decay),
            SignalSource::MidiController { channel, controller } => {
                *self.midi.get(&(Control::Controller(controller), channel))?
            }
            SignalSource::MidiNote { channel, note } => *self.midi.get(&(Control::Note(note), channel))?,
            SignalSource::Osc { ref address } => {
                let control = self.osc.get(address)?;
                control.is_followed.store(true, Ordering::Relaxed);
                control.level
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
