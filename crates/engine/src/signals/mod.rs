//! Signals at work. See `docs/how-to/live.md`.
//!
//! `inputs` keeps what has been heard: controllers, and sound as `analysis` measures it. `levels` smooths what
//! each source makes of that, or of other signals, in the order of their `circuit`. `targets` writes the values into an artwork.
//! `clock` counts seconds and beats, at a tempo that `midi_clock` or `beat` may find.
//! Nothing here reads the system's time, so a video and a live picture move alike.

mod analysis;
mod beat;
mod circuit;
mod clock;
mod expression;
mod gates;
mod inputs;
mod latch;
mod levels;
mod looping;
mod midi_clock;
mod pulse;
mod targets;

pub use beat::SteadyBeat;
pub use clock::BeatClock;
pub use inputs::{Inputs, Movement};
pub use levels::Levels;
pub use midi_clock::is_midi_clock;
pub use targets::{Drive, apply, morph_position, no_target, steering, warnings};
