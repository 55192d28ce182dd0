//! Musical time: where a tempo comes from, and lengths in beats and bars.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

#[cfg(feature = "bevy")]
use super::derives::*;
use serde::{Deserialize, Serialize};

use crate::error::{FlameError, excerpt};

/// A length of time, in seconds or in musical units. As text it is `2`, `2s`, `4beats` or `1bar`.
///
/// ```
/// # use bevy_fractal_flames::Span;
/// assert_eq!("2bars".parse::<Span>().unwrap().seconds(120.0), 4.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub enum Span {
    /// So many seconds, at any tempo.
    Seconds(f32),
    /// So many beats.
    Beats(f32),
    /// So many bars of four beats.
    Bars(f32),
}

impl Span {
    /// The beats in a bar.
    pub const BEATS_PER_BAR: f32 = 4.0;

    /// Its length in seconds, at so many beats a minute.
    pub fn seconds(self, bpm: f32) -> f32 {
        match self {
            Self::Seconds(seconds) => seconds,
            Self::Beats(_) | Self::Bars(_) => self.beats(bpm) * 60.0 / bpm,
        }
    }

    /// Its length in beats, at so many beats a minute.
    pub fn beats(self, bpm: f32) -> f32 {
        match self {
            Self::Seconds(seconds) => seconds * bpm / 60.0,
            Self::Beats(beats) => beats,
            Self::Bars(bars) => bars * Self::BEATS_PER_BAR,
        }
    }

    /// Whether it is in beats or bars, and so follows the tempo.
    pub fn is_musical(self) -> bool {
        !matches!(self, Self::Seconds(_))
    }
}

impl FromStr for Span {
    type Err = FlameError;

    /// The number must be finite, and not negative.
    fn from_str(text: &str) -> Result<Self, FlameError> {
        let number = text.trim().trim_end_matches(char::is_alphabetic);
        let count = number.trim().parse().ok().filter(|count: &f32| count.is_finite() && *count >= 0.0);
        match (count, &text.trim()[number.len()..]) {
            (Some(count), "" | "s") => Ok(Self::Seconds(count)),
            (Some(count), "beat" | "beats") => Ok(Self::Beats(count)),
            (Some(count), "bar" | "bars") => Ok(Self::Bars(count)),
            _ => Err(FlameError::Invalid(format!(
                "`{}` is not a length of time, such as 2.5 (seconds), 4beats or 1bar",
                excerpt(text)
            ))),
        }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let plural = |count: f32| if count == 1.0 { "" } else { "s" };
        match *self {
            Self::Seconds(count) => write!(formatter, "{count}s"),
            Self::Beats(count) => write!(formatter, "{count}beat{}", plural(count)),
            Self::Bars(count) => write!(formatter, "{count}bar{}", plural(count)),
        }
    }
}

/// Where a [`BeatClock`](crate::BeatClock) gets its tempo. As text it is a number, `midi`, `sound` or `auto`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(Reflect), type_path = "bevy_fractal_flames")]
#[non_exhaustive]
pub enum Tempo {
    /// So many beats a minute, as they were set or tapped.
    Bpm(f32),
    /// MIDI clock, with its start, stop, continue and song position.
    Midi,
    /// The beat of the sound.
    Sound,
    /// MIDI clock while there is one, and otherwise the sound.
    Auto,
}

impl Tempo {
    /// The beats a minute until a tempo is given or heard.
    pub const DEFAULT_BPM: f32 = 120.0;
    /// The beats a minute that a clock takes.
    pub const BPM_RANGE: RangeInclusive<f32> = 20.0..=400.0;
}

impl Default for Tempo {
    fn default() -> Self {
        Self::Bpm(Self::DEFAULT_BPM)
    }
}

impl FromStr for Tempo {
    type Err = FlameError;

    fn from_str(text: &str) -> Result<Self, FlameError> {
        match (text, text.parse()) {
            ("midi", _) => Ok(Self::Midi),
            ("sound", _) => Ok(Self::Sound),
            ("auto", _) => Ok(Self::Auto),
            (_, Ok(bpm)) if Self::BPM_RANGE.contains(&bpm) => Ok(Self::Bpm(bpm)),
            _ => Err(FlameError::Invalid(format!(
                "`{}` is not a tempo: give from {} to {} beats a minute, or auto, midi or sound",
                excerpt(text),
                Self::BPM_RANGE.start(),
                Self::BPM_RANGE.end()
            ))),
        }
    }
}
