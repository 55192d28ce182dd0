//! A signal: a number that changes while an artwork is shown, and the numbers of the artwork that follow it.

use std::collections::BTreeSet;

#[cfg(feature = "bevy")]
use super::derives::*;
use serde::{Deserialize, Serialize};

use super::path::NumberPath;
use super::spelling::is_default;

/// Moves numbers of an artwork while it is shown: with an oscillator, with sound, or from a controller.
///
/// Its source gives a level from 0 to 1, which is smoothed and then mapped to `low..high`. Each target takes
/// that value. Until the source has been heard, the targets rest at the artwork's own values.
///
/// ```
/// # use bevy_fractal_flames::prelude::*;
/// let mut artwork = Artwork::new(Composition::default(), [Flame::random(3, 1)]);
/// let thump = Signal::new(SignalSource::BASS).with_range(0.5, 3.0).with_target("flames[0].tone.exposure");
/// assert!(artwork.signal_targets().iter().any(|target| target.path == thump.targets[0]));
/// artwork.signals.push(thump);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Signal {
    /// A name for people to read, and to look its value up by.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// What it follows.
    pub source: SignalSource,
    /// Its value when the source gives 0.
    #[serde(default)]
    pub low: f32,
    /// Its value when the source gives 1. It may be below `low`.
    #[serde(default = "one")]
    pub high: f32,
    /// The seconds in which it covers 63% of a jump of the source. At 0 it follows at once.
    #[serde(default, skip_serializing_if = "is_default")]
    pub smoothing: f32,
    /// The [paths](super::Artwork::numbers) of the numbers that it sets, which may have a `[*]`,
    /// or [`Signal::MORPH`]. Several signals on one number add up their distances from its resting value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub targets: Vec<String>,
    /// In the blend of a morph, how much its keyframe counts, if its range could not be made to say that.
    #[serde(skip)]
    #[cfg_attr(feature = "bevy", reflect(ignore))]
    pub(crate) share: Option<f32>,
}

fn one() -> f32 {
    1.0
}

impl Signal {
    /// The target that is the position of a morph, from 0 to 1.
    pub const MORPH: &'static str = "morph";

    /// A signal from 0 to 1, with no smoothing and no target.
    pub fn new(source: SignalSource) -> Self {
        Self {
            name: String::new(),
            source,
            low: 0.0,
            high: 1.0,
            smoothing: 0.0,
            targets: Vec::new(),
            share: None,
        }
    }

    /// Sets the name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets [`low`](Self::low) and [`high`](Self::high).
    #[must_use]
    pub fn with_range(self, low: f32, high: f32) -> Self {
        Self { low, high, ..self }
    }

    /// Sets the [`smoothing`](Self::smoothing), in seconds.
    #[must_use]
    pub fn with_smoothing(self, smoothing: f32) -> Self {
        Self { smoothing, ..self }
    }

    /// Adds a target.
    #[must_use]
    pub fn with_target(mut self, path: impl Into<String>) -> Self {
        self.targets.push(path.into());
        self
    }
}

/// Scales the ranges of signals as [`Artwork::zoom`](super::Artwork::zoom) scales their targets. One whose targets
/// scale differently becomes several.
pub(super) fn zoom(signals: &mut Vec<Signal>, factor: f32) {
    let power = |path: &String| match NumberPath::parse(path).to_string() {
        path if path.ends_with(".tone.exposure") => 2,
        path => i32::from(path.contains("].final_affine.") || path.starts_with("camera.center.")),
    };
    for signal in std::mem::take(signals) {
        let mut powers: BTreeSet<i32> = signal.targets.iter().map(power).collect();
        powers.extend(powers.is_empty().then_some(0));
        signals.extend(powers.into_iter().map(|own| {
            let mut part =
                signal.clone().with_range(signal.low * factor.powi(own), signal.high * factor.powi(own));
            part.targets.retain(|path| power(path) == own);
            part
        }));
    }
}

/// What a [`Signal`] follows. Each gives a level from 0 to 1.
///
/// Those of sound are measured against the loudest of the last seconds, so the input's gain does not matter.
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

    /// The OSC messages to an address.
    pub fn osc(address: impl Into<String>) -> Self {
        Self::Osc { address: address.into() }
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
