//! What a signal follows.

use std::collections::BTreeMap;

#[cfg(feature = "bevy")]
use crate::model::derives::*;
use serde::{Deserialize, Serialize};

use super::one;
use crate::model::Span;

/// Halfway through a signal's usual range.
const THRESHOLD: f32 = 0.5;

fn threshold() -> f32 {
    THRESHOLD
}

/// What a [`Signal`](super::Signal) follows. Most give a level from 0 to 1.
///
/// Those of sound are measured against the loudest of the last seconds, so the input's gain does not matter.
///
/// Those from [`Add`](Self::Add) to [`Expression`](Self::Expression) follow other signals of the same list, by their names. They take those signals'
/// values, each within its own range, and may give a level outside 0 to 1. The usual range passes that on as it is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum SignalSource {
    /// A wave.
    Oscillator {
        /// Its shape.
        #[serde(default)]
        waveform: Waveform,
        /// Cycles a second.
        frequency: f32,
        /// The share of a cycle that has passed at time 0.
        #[serde(default)]
        phase: f32,
    },
    /// A smooth, random wandering.
    Noise {
        /// Turning points a second.
        frequency: f32,
        /// Picks the path that it takes.
        #[serde(default)]
        seed: u32,
    },
    /// The loudness of the sound.
    Level,
    /// The loudness of a range of its frequencies, to the nearest third of an octave.
    Band {
        /// The lowest frequency, in hertz.
        from: f32,
        /// The highest.
        to: f32,
    },
    /// 1 at each drum hit or other sudden onset in the sound, and fading after it.
    Beat {
        /// The seconds in which it fades to 37%.
        decay: f32,
    },
    /// A MIDI controller (CC), such as a knob or a fader.
    MidiController {
        /// From 1 to 16, or any.
        #[serde(default)]
        channel: Option<u8>,
        /// The controller's number, from 0 to 127.
        controller: u8,
    },
    /// A MIDI note's velocity while it is held, and then 0.
    MidiNote {
        /// From 1 to 16, or any.
        #[serde(default)]
        channel: Option<u8>,
        /// The note's number, from 0 to 127. Middle C is 60.
        note: u8,
    },
    /// The number in the latest Open Sound Control message to an address.
    Osc {
        /// Such as `/1/fader1`. For a message's second number, add `#1`.
        address: String,
    },
    /// 1 while a key of the keyboard is held, and then 0.
    Key {
        /// Its place, as Bevy's `KeyCode` names it: `KeyB`, `Digit1`, `Space`.
        key: String,
    },
    /// The sum of two signals. One that is unplugged or has not been heard counts as 0.
    Add {
        /// The name of one.
        #[serde(default)]
        a: String,
        /// That of the other.
        #[serde(default)]
        b: String,
    },
    /// The product of two signals. One that is unplugged counts as 1.
    Multiply {
        /// The name of one.
        #[serde(default)]
        a: String,
        /// That of the other.
        #[serde(default)]
        b: String,
    },
    /// A signal, reshaped by a smooth curve that never overshoots its points, and is flat beyond them.
    Curve {
        /// The signal's name.
        #[serde(default)]
        input: String,
        /// Each is a value of the input, and the level that it gives.
        points: Vec<[f32; 2]>,
    },
    /// Rises to 1 when a gate opens, falls to `sustain`, and falls to 0 when the gate closes (ADSR).
    Envelope {
        /// The name of the signal that opens it.
        #[serde(default)]
        gate: String,
        /// The gate is open at this value and above.
        #[serde(default = "threshold")]
        threshold: f32,
        /// The seconds from 0 to 1.
        attack: f32,
        /// The seconds from 1 to `sustain`.
        #[serde(default)]
        decay: f32,
        /// The level that it keeps while the gate stays open.
        #[serde(default = "one")]
        sustain: f32,
        /// The seconds from 1 to 0.
        release: f32,
    },
    /// The value that one signal had when another last rose to a threshold.
    SampleAndHold {
        /// The name of the signal that is sampled.
        #[serde(default)]
        value: String,
        /// That of the one that says when.
        #[serde(default)]
        trigger: String,
        /// The value that the trigger must rise to.
        #[serde(default = "threshold")]
        threshold: f32,
    },
    /// One WGSL expression. While it is broken, or gives no finite number, it keeps its last level.
    Expression {
        /// Such as `bass * sin(time())`. Each variable is the signal of that name.
        text: String,
        /// The variables that stand for a signal of another name. One with an empty name is 0.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        inputs: BTreeMap<String, String>,
    },
    /// A wave whose period is in beats or bars of the [`BeatClock`](crate::BeatClock), and stays locked to them.
    Rhythm {
        /// Its shape.
        #[serde(default)]
        waveform: Waveform,
        /// The length of a cycle.
        period: Span,
        /// The share of a cycle that has passed at beat 0.
        #[serde(default)]
        phase: f32,
    },
}

impl SignalSource {
    /// The band of kick drums and bass lines.
    pub const BASS: Self = Self::Band { from: 30.0, to: 150.0 };
    /// The band of voices and most instruments.
    pub const MIDS: Self = Self::Band { from: 250.0, to: 2500.0 };
    /// The band of cymbals.
    pub const TREBLE: Self = Self::Band { from: 4000.0, to: 16_000.0 };
    /// A beat that has faded before the next at any dance tempo.
    pub const BEAT: Self = Self::Beat { decay: 0.15 };

    /// A sine wave of so many cycles a second.
    pub fn sine(frequency: f32) -> Self {
        Self::Oscillator { waveform: Waveform::Sine, frequency, phase: 0.0 }
    }

    /// A wave that repeats after so many beats or bars.
    pub fn rhythm(waveform: Waveform, period: Span) -> Self {
        Self::Rhythm { waveform, period, phase: 0.0 }
    }

    /// The OSC messages to an address.
    pub fn osc(address: impl Into<String>) -> Self {
        Self::Osc { address: address.into() }
    }

    /// A [key](Self::Key) of the keyboard.
    pub fn key(key: impl Into<String>) -> Self {
        Self::Key { key: key.into() }
    }

    /// The sum of the signals of these names.
    pub fn add(a: impl Into<String>, b: impl Into<String>) -> Self {
        Self::Add { a: a.into(), b: b.into() }
    }

    /// Their product.
    pub fn multiply(a: impl Into<String>, b: impl Into<String>) -> Self {
        Self::Multiply { a: a.into(), b: b.into() }
    }

    /// The signal of this name, through a curve.
    pub fn curve(input: impl Into<String>, points: impl IntoIterator<Item = [f32; 2]>) -> Self {
        Self::Curve { input: input.into(), points: points.into_iter().collect() }
    }

    /// An envelope that rises in `attack` seconds while the signal `gate` is at least 0.5, and then falls in `release`.
    pub fn envelope(gate: impl Into<String>, attack: f32, release: f32) -> Self {
        Self::Envelope { gate: gate.into(), threshold: THRESHOLD, attack, decay: 0.0, sustain: 1.0, release }
    }

    /// What the signal `value` was when the signal `trigger` last rose to 0.5.
    pub fn sample_and_hold(value: impl Into<String>, trigger: impl Into<String>) -> Self {
        Self::SampleAndHold { value: value.into(), trigger: trigger.into(), threshold: THRESHOLD }
    }

    /// A WGSL expression of `time()` and the names of signals.
    pub fn expression(text: impl Into<String>) -> Self {
        Self::Expression { text: text.into(), inputs: BTreeMap::new() }
    }

    /// One of each kind, for a menu.
    pub fn examples() -> Vec<Self> {
        vec![
            Self::sine(0.25),
            Self::Noise { frequency: 0.5, seed: 0 },
            Self::Level,
            Self::BASS,
            Self::BEAT,
            // The modulation wheel, and middle C.
            Self::MidiController { channel: None, controller: 1 },
            Self::MidiNote { channel: None, note: 60 },
            Self::osc("/fader"),
            Self::add("", ""),
            Self::multiply("", ""),
            Self::curve("", [[0.0, 0.0], [0.5, 0.2], [1.0, 1.0]]),
            Self::envelope("", 0.05, 0.5),
            Self::sample_and_hold("", ""),
            Self::Expression {
                text: "abs(sin(time() + a))".into(),
                inputs: [("a".into(), String::new())].into(),
            },
            Self::rhythm(Waveform::Sine, Span::Bars(1.0)),
            Self::key("KeyZ"),
        ]
    }

    /// The name of its kind, for a menu.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Oscillator { .. } => "Oscillator",
            Self::Noise { .. } => "Noise",
            Self::Level => "Audio level",
            Self::Band { .. } => "Audio band",
            Self::Beat { .. } => "Beat",
            Self::MidiController { .. } => "MIDI controller",
            Self::MidiNote { .. } => "MIDI note",
            Self::Osc { .. } => "OSC",
            Self::Key { .. } => "Key",
            Self::Add { .. } => "Add",
            Self::Multiply { .. } => "Multiply",
            Self::Curve { .. } => "Curve",
            Self::Envelope { .. } => "Envelope",
            Self::SampleAndHold { .. } => "Sample and hold",
            Self::Expression { .. } => "Expression",
            Self::Rhythm { .. } => "Rhythm",
        }
    }

    /// Whether it follows sound.
    pub fn is_audio(&self) -> bool {
        matches!(self, Self::Level | Self::Band { .. } | Self::Beat { .. })
    }

    /// Whether it follows MIDI.
    pub fn is_midi(&self) -> bool {
        matches!(self, Self::MidiController { .. } | Self::MidiNote { .. })
    }
}

/// The shape of an oscillator's wave. Each starts its cycle at 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[non_exhaustive]
pub enum Waveform {
    /// Rises smoothly to 1 in the middle of the cycle, and falls back.
    #[default]
    Sine,
    /// The same in straight lines.
    Triangle,
    /// Rises through the whole cycle. On an angle from 0 to 360 it is a steady turn.
    Saw,
    /// 0 for the first half of the cycle, and 1 for the second.
    Square,
}

impl Waveform {
    /// Every waveform, for a menu.
    pub const ALL: &'static [Self] = &[Self::Sine, Self::Triangle, Self::Saw, Self::Square];
}
