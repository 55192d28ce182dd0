//! A signal: a number that changes while an artwork is shown, and the numbers of the artwork that follow it.

mod combining;
mod source;
mod wiring;

use std::ops::RangeInclusive;

#[cfg(feature = "bevy")]
use super::derives::*;
use serde::{Deserialize, Serialize};

pub(crate) use self::combining::variable_places;
pub use self::source::{SignalSource, Waveform};
pub(crate) use self::wiring::{Separated, Wire, Wires, zoom};
use super::spelling::is_default;

/// Moves numbers of an artwork while it is shown: with an oscillator, with sound, or from a controller.
///
/// Its source gives a level from 0 to 1, which is smoothed and then mapped to `low..high`. Each target takes
/// that value, or is moved by it, as its [`mode`](Self::mode) says. Until the source has been heard, the targets rest at the artwork's own values.
/// Signals can also [follow one another](SignalSource::inputs), and drive one another's numbers.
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
    /// A name for people to read, to look its value up by, and for other signals to follow it by.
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
    /// Whether its value replaces a target's resting value, or is relative to that.
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "bevy", reflect(default))]
    pub mode: SignalMode,
    /// The seconds in which it covers 63% of a jump of the source. At 0 it follows at once.
    #[serde(default, skip_serializing_if = "is_default")]
    pub smoothing: f32,
    /// The [paths](super::Artwork::numbers) of the numbers that it sets, which may have a `[*]`,
    /// or [`Signal::MORPH`], or a number of another signal such as `signals[NAME].frequency`.
    /// Several signals on one number add up their distances from its resting value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub targets: Vec<String>,
    /// In the blend of a morph, how much its keyframe counts, if its range could not be made to say that.
    #[serde(skip)]
    #[cfg_attr(feature = "bevy", reflect(ignore))]
    pub(crate) share: Option<f32>,
}

/// What a [`Signal`]'s value does to a target. A relative signal stays right when its flame is edited or learned again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames", reflect(Default))]
#[non_exhaustive]
pub enum SignalMode {
    /// It replaces the resting value.
    #[default]
    Absolute,
    /// It is added to the resting value.
    Offset,
    /// It multiplies the resting value.
    Factor,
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
            mode: SignalMode::Absolute,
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

    /// Sets the [`mode`](Self::mode).
    #[must_use]
    pub fn with_mode(self, mode: SignalMode) -> Self {
        Self { mode, ..self }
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

/// A number of a signal that another can drive.
pub(crate) struct SignalNumber<'a> {
    pub name: &'static str,
    pub value: &'a mut f32,
    pub range: RangeInclusive<f32>,
}

impl Signal {
    pub(crate) fn numbers(&mut self) -> Vec<SignalNumber<'_>> {
        /// As for the numbers of an artwork.
        const HUGE: f32 = 1e9;
        let any = |name, value| SignalNumber { name, value, range: -HUGE..=HUGE };
        let not_negative = |name, value| SignalNumber { name, value, range: 0.0..=HUGE };
        let mut numbers = match &mut self.source {
            SignalSource::Oscillator { frequency, phase, .. } => {
                vec![any("frequency", frequency), any("phase", phase)]
            }
            SignalSource::Rhythm { phase, .. } => vec![any("phase", phase)],
            SignalSource::Noise { frequency, .. } => vec![any("frequency", frequency)],
            SignalSource::Band { from, to } => vec![not_negative("from", from), not_negative("to", to)],
            SignalSource::Beat { decay } => vec![not_negative("decay", decay)],
            SignalSource::Envelope { threshold, attack, decay, sustain, release, .. } => vec![
                not_negative("attack", attack),
                not_negative("decay", decay),
                SignalNumber { name: "sustain", value: sustain, range: 0.0..=1.0 },
                not_negative("release", release),
                any("threshold", threshold),
            ],
            SignalSource::SampleAndHold { threshold, .. } => vec![any("threshold", threshold)],
            _ => Vec::new(),
        };
        numbers.extend([any("low", &mut self.low), any("high", &mut self.high)]);
        numbers.push(not_negative("smoothing", &mut self.smoothing));
        numbers
    }
}
