//! What a performer can do to a set, and the controls that do it.

use serde::{Deserialize, Serialize};

use crate::error::{FlameError, Result, ensure};
use crate::model::SignalSource;

/// The lowest pad of most drum controllers, which have sixteen.
const FIRST_PAD: u8 = 36;
const PADS: u8 = 16;
const MODULATION_WHEEL: u8 = 1;

/// Something that a performer does to a [`FlameSet`](super::FlameSet). Flames are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SetAction {
    /// Morphs to this flame.
    Flame(usize),
    /// Morphs to the flame whose number is the control's value.
    Choose,
    /// Starts the morph to the next flame, or skips to the end of one that is under way.
    Next,
    /// Cuts to the flame before, or to the one that is being left.
    Back,
    /// Moves the morph by hand, with a value from 0 to 1. From the far end, the way back leads to the flame after.
    Crossfade,
    /// A switch: the flame stays, while its signals play on.
    Pause,
    /// A switch: the picture stands still, while the set goes on unseen.
    Freeze,
    /// A switch: the picture is black, while the set goes on unseen.
    Blackout,
    /// Taps the tempo.
    Tap,
}

/// Makes a key, a MIDI note or controller, or an OSC address do something to a set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Binding {
    /// A `Key`, a `MidiNote`, a `MidiController` or an `Osc`.
    pub control: SignalSource,
    /// What it does.
    pub action: SetAction,
}

impl Binding {
    /// Binds a control to an action.
    pub fn new(control: SignalSource, action: SetAction) -> Self {
        Self { control, action }
    }

    /// Those that make any flames playable, as `docs/how-to/sets.md` lists them.
    pub fn defaults() -> Vec<Self> {
        use SetAction::{Back, Blackout, Choose, Crossfade, Flame, Freeze, Next, Pause, Tap};
        let note = |note: u8| SignalSource::MidiNote { channel: None, note };
        let osc = |name: &str| SignalSource::osc(format!("/flames/{name}"));
        // A presenter's remote control sends the page keys.
        let buttons: [(SetAction, &str, &[&str]); 6] = [
            (Back, "back", &["ArrowLeft", "ArrowUp", "PageUp"]),
            (Next, "next", &["ArrowRight", "ArrowDown", "PageDown"]),
            (Pause, "pause", &["Space"]),
            (Freeze, "freeze", &["KeyF"]),
            (Blackout, "blackout", &["KeyB"]),
            (Tap, "tap", &["KeyT"]),
        ];
        let mut all = vec![
            Self::new(osc("choose"), Choose),
            Self::new(osc("crossfade"), Crossfade),
            Self::new(
                SignalSource::MidiController { channel: None, controller: MODULATION_WHEEL },
                Crossfade,
            ),
        ];
        for ((action, name, keys), number) in buttons.into_iter().zip(FIRST_PAD + PADS..) {
            let controls = keys.iter().copied().map(SignalSource::key).chain([note(number), osc(name)]);
            all.extend(controls.map(|control| Self::new(control, action)));
        }
        let digit = |index: usize| SignalSource::key(format!("Digit{}", (index + 1) % 10));
        all.extend((0..10).map(|index| Self::new(digit(index), Flame(index))));
        all.extend((0..PADS).map(|pad| Self::new(note(FIRST_PAD + pad), Flame(pad.into()))));
        all
    }

    /// Whether it is for this control. One that names no MIDI channel is for every channel.
    pub fn is_for(&self, control: &SignalSource) -> bool {
        use SignalSource::{MidiController, MidiNote};
        match (&self.control, control) {
            (MidiNote { channel: None, note: own }, MidiNote { note: other, .. })
            | (MidiController { channel: None, controller: own }, MidiController { controller: other, .. }) => {
                own == other
            }
            (own, other) => own == other,
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        match self.control {
            SignalSource::Key { .. } | SignalSource::Osc { .. } => Ok(()),
            SignalSource::MidiNote { channel, note: number }
            | SignalSource::MidiController { channel, controller: number } => {
                ensure(number < 128 && channel.is_none_or(|channel| (1..=16).contains(&channel)), || {
                    let control = &self.control;
                    format!(
                        "a binding has {control:?}; a channel is from 1 to 16, and a number from 0 to 127"
                    )
                })
            }
            ref other => Err(FlameError::Invalid(format!(
                "a binding's control is `{}`; it must be Key, MidiNote, MidiController or Osc",
                other.name()
            ))),
        }
    }
}
