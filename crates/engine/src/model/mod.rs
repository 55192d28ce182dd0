//! Compositions of flames of generators: plain data and its invariants.
//!
//! Flames are drawn in *picture space*: the origin is the centre of the picture, y points down, and
//! the long side runs from -1 to 1. Colours are sRGB-encoded throughout, as in flam3.

mod camera;
mod checkpoint;
mod composition;
mod contribution;
mod depth;
mod figure;
mod flame;
mod generator;
mod graph;
mod groups;

pub mod limits;
mod locks;
mod motif;
mod node_picture;
#[doc(hidden)]
pub mod path;
mod set;
mod shape;
pub(crate) mod signal;
pub(crate) mod spelling;
mod tempo;
mod tone;

pub use camera::CompositionCamera;
pub use checkpoint::Checkpoint;
pub use composition::{Artwork, Composition};
pub use contribution::Contribution;
pub use depth::{DepthAffines, DepthOfField, FlameCamera, Focus};
pub use figure::{Placement, Unknown};
pub use flame::{Flame, Palette};
pub use generator::{Foreign, Generator, Tint, Variation};
pub use graph::{Graph, GraphFrame, GraphNode, Input};
pub use groups::Groups;
pub use locks::Locks;
pub use motif::{Motif, MotifCopy};
pub use node_picture::NodePicture;
pub use set::{Binding, FlameSet, SetAction};
pub use shape::{Root, Shape};
pub use signal::{Signal, SignalMode, SignalSource, Waveform};
pub use tempo::{Span, Tempo};
pub use tone::{DensityTone, FilterShape, Flam3Tone, Tone};

pub use composition::with_long_side;
pub(crate) use locks::{SHORT_NAMES, meanings};

// The one link from the model up to the kinds of layer, whose folders hold their data.
pub use crate::layers::Figure;

use crate::error::{Result, ensure};

/// What the model's `derive`s need in scope.
#[cfg(feature = "bevy")]
pub(crate) mod derives {
    pub use bevy::prelude::{Asset, Component, Reflect, ReflectComponent, ReflectDefault, Resource};
}

/// Fails unless every one of `values` is a finite number.
pub(crate) fn finite(what: impl std::fmt::Display, values: impl IntoIterator<Item = f32>) -> Result<()> {
    let bad = values.into_iter().find(|value| !value.is_finite());
    ensure(bad.is_none(), || format!("{what} is {}; it must be a finite number", bad.unwrap_or_default()))
}

/// Fails unless `value` is finite and at least `least`.
pub(crate) fn at_least(what: &str, value: f32, least: f32) -> Result<()> {
    finite(what, [value])?;
    ensure(value >= least, || format!("{what} is {value}; it must be at least {least}"))
}

/// Fails unless `value` is finite and above `bound`.
pub(crate) fn above(what: &str, value: f32, bound: f32) -> Result<()> {
    finite(what, [value])?;
    ensure(value > bound, || format!("{what} is {value}; it must be above {bound}"))
}
