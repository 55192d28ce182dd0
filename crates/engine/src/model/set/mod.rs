//! A set: how the flames of a file are played live. See `docs/how-to/sets.md`.

mod bindings;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

pub use self::bindings::{Binding, SetAction};
use super::spelling::is_default;
use super::{GraphNode, Signal, Span, Tempo, above, at_least, limits};
use crate::error::{Result, ensure};

/// How flames are played one after another: their timing, what acts on all of them, and the controls.
///
/// In a [`FlameFile`](crate::FlameFile), the flames are the file's compositions, and then those of its
/// [`files`](Self::files).
///
/// ```
/// # use bevy_fractal_flames::{Binding, FlameSet, SetAction, SignalSource, Span};
/// let set = FlameSet::default()
///     .with_timing(Span::Bars(7.0), Span::Bars(1.0))
///     .with_binding(Binding::new(SignalSource::osc("/panic"), SetAction::Blackout));
/// assert!(set.validate().is_ok());
/// ```
#[derive(Clone, Debug, SmartDefault, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FlameSet {
    /// The paths of flame files, from the folder of the set's own file. `FILE#N` takes one flame of a file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
    /// The clock's tempo. With none, the clock is left as it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tempo: Option<Tempo>,
    /// How long each flame stays.
    #[default(Span::Seconds(20.0))]
    pub hold: Span,
    /// How long the way from one flame to the next takes. At 0 it is a cut.
    #[default(Span::Seconds(5.0))]
    pub morph: Span,
    /// What that way looks like, as `--transition` spells it.
    #[default("auto".into())]
    pub transition: String,
    /// How each flame moves while it stays, as `--motion` spells it.
    #[default("none".into())]
    pub motion: String,
    /// The strength of that motion.
    #[default(1.0)]
    pub strength: f32,
    /// The seconds after which it repeats.
    #[default(4.0)]
    pub period: f32,
    /// Whether a change of flame waits for the start of the next bar.
    #[serde(skip_serializing_if = "is_default")]
    pub waits_for_bar: bool,
    /// Signals that act on whichever flame is shown, beside its own, and on the [`effects`](Self::effects).
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub signals: Vec<Signal>,
    /// A chain of nodes after the picture, wired as by [`Artwork::add_effects`](super::Artwork::add_effects).
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<GraphNode>,
    /// What keys, MIDI and OSC do.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bindings: Vec<Binding>,
    /// Whether the [default bindings](Binding::defaults) hold too, for controls that no binding or signal has.
    #[default(true)]
    pub has_default_bindings: bool,
}

impl FlameSet {
    /// Sets the [`hold`](Self::hold) and the [`morph`](Self::morph).
    #[must_use]
    pub fn with_timing(self, hold: Span, morph: Span) -> Self {
        Self { hold, morph, ..self }
    }

    /// Sets the [`tempo`](Self::tempo).
    #[must_use]
    pub fn with_tempo(self, tempo: Tempo) -> Self {
        Self { tempo: Some(tempo), ..self }
    }

    /// Adds one of the [`signals`](Self::signals).
    #[must_use]
    pub fn with_signal(mut self, signal: Signal) -> Self {
        self.signals.push(signal);
        self
    }

    /// Adds one of the [`effects`](Self::effects).
    #[must_use]
    pub fn with_effect(mut self, effect: GraphNode) -> Self {
        self.effects.push(effect);
        self
    }

    /// Adds one of the [`bindings`](Self::bindings).
    #[must_use]
    pub fn with_binding(mut self, binding: Binding) -> Self {
        self.bindings.push(binding);
        self
    }

    /// Its own bindings, and the default ones that hold beside them and beside the signals of its flames.
    #[doc(hidden)]
    pub fn bindings_beside<'a>(&'a self, signals: impl IntoIterator<Item = &'a Signal>) -> Vec<Binding> {
        let followed = self.signals.iter().chain(signals).map(|signal| &signal.source);
        let mut defaults = if self.has_default_bindings { Binding::defaults() } else { Vec::new() };
        for taken in self.bindings.iter().map(|binding| &binding.control).chain(followed) {
            defaults.retain(|binding| !binding.is_for(taken));
        }
        [self.bindings.clone(), defaults].concat()
    }

    /// Checks its numbers and its bindings.
    ///
    /// # Errors
    /// Names the first that is invalid.
    pub fn validate(&self) -> Result<()> {
        for (what, span) in [("the set's hold", self.hold), ("the set's morph", self.morph)] {
            let (Span::Seconds(count) | Span::Beats(count) | Span::Bars(count)) = span;
            at_least(what, count, 0.0)?;
        }
        at_least("the set's strength", self.strength, 0.0)?;
        above("the set's period", self.period, 0.0)?;
        if let Some(Tempo::Bpm(bpm)) = self.tempo {
            let (least, most) = Tempo::BPM_RANGE.into_inner();
            ensure(Tempo::BPM_RANGE.contains(&bpm), || {
                format!("the set's tempo is {bpm}; it must be from {least} to {most} beats a minute")
            })?;
        }
        limits::check_len("the number of the set's signals", &self.signals, limits::SIGNALS)?;
        limits::check_len("the number of the set's bindings", &self.bindings, limits::SIGNALS)?;
        limits::check_len("the number of the set's effects", &self.effects, limits::NODES)?;
        self.bindings.iter().try_for_each(Binding::validate)
    }
}
