//! Signals at work. See `docs/how-to/live.md`.
//!
//! `inputs` keeps what has been heard: controllers, and sound as `analysis` measures it. `levels` smooths what
//! each source makes of that, or of other signals, in the order of their `circuit`. `targets` writes the values into an artwork.
//! Nothing here reads a clock, so a video and a live picture move alike.

mod analysis;
mod circuit;
mod expression;
mod gates;
mod inputs;
mod levels;
mod looping;
mod pulse;
mod targets;

pub use inputs::Inputs;
pub use levels::Levels;
pub use targets::{Drive, apply, morph_position, no_target, steering, warnings};
