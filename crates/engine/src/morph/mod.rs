//! Morphs: the artworks between others. See `docs/how-to/morphs.md`.
//!
//! `tracks` lines up the layers and generators of all keyframes once, by `matching`. After that an
//! artwork anywhere between them is a weighted sum, which `blend` takes. Between fits, `grade` then
//! restores the contrast and colour that the sum loses, as a coarse `preview` shows them. `signals` carries
//! the keyframes' signals into the sum, and `graph` makes one graph of theirs.
//!
//! A leg may take another `route`: one that `ahead` has found, or a `cross_fade` of the two pictures.

mod ahead;
mod aim;
mod blend;
mod copies;
mod cross_fade;
mod curve;
mod depth;
mod figures;
pub(crate) mod footprints;
mod grade;
mod graph;
mod matching;
mod mix;
mod motion;
mod node_signals;
mod oscillation;
mod palette;
mod pose;
mod preview;
mod route;
mod signals;
mod timeline;
mod tracks;
mod transition;
mod video_signals;
mod vividness;
mod wipe;

#[doc(hidden)]
pub use ahead::LookAhead;
pub use curve::Morph;
pub(crate) use figures::Blendable;
pub(crate) use mix::{Mix, perceptual};
pub use motion::Motion;
pub use transition::Transition;
pub use video_signals::VideoSignals;
