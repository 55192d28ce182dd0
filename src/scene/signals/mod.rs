//! Signals in a scene: their inputs, and the systems that keep their values up to date.
//!
//! No component of an artwork is written here. A picture applies the values to its own copy.

#[cfg(feature = "audio")]
mod audio;
mod clock;
#[cfg(any(feature = "audio", feature = "midi"))]
mod device;
mod feed;
mod inputs;
#[cfg(feature = "midi")]
mod midi;
#[cfg(feature = "osc")]
mod osc;
mod values;

use bevy::input::keyboard::KeyboardInput;
use bevy::prelude::*;
use bevy::time::TimeSystems;

pub(super) use feed::Heard;
pub use feed::SignalFeed;
pub use inputs::{SignalInputStatus, SignalInputs};
pub use values::SignalValues;
pub(super) use values::{Driven, KeyframeSignals};

use super::{FlameSystems, Preparation};
use crate::in_bevy::Signals;
use crate::signals::BeatClock;

pub(super) fn plugin(app: &mut App) {
    super::plugin::require::<Signals, SignalValues>(app);
    let keys = feed::hear_keys.run_if(resource_exists::<Messages<KeyboardInput>>);
    let inputs =
        (inputs::listen, feed::hear, keys, feed::tell_of_presses).chain().in_set(Preparation::Inputs);
    let own = values::follow_signals.in_set(Preparation::Signals);
    let of_keyframes = values::follow_keyframes.after(Preparation::Morph).before(Preparation::Guard);
    app.register_type::<Signals>()
        .init_resource::<SignalInputs>()
        .init_resource::<SignalInputStatus>()
        .init_resource::<SignalFeed>()
        .init_resource::<feed::Heard>()
        .init_resource::<BeatClock>()
        .add_systems(First, clock::tick.after(TimeSystems))
        .add_systems(PostUpdate, (inputs, own, of_keyframes).in_set(FlameSystems::Prepare));
}
