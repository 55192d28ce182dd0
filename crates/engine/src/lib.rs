//! The engine of `bevy_fractal_flames`: all of it that needs no renderer.
//!
//! Depend on `bevy_fractal_flames`, which re-exports the types that are meant for users and keeps
//! them stable. Everything else here is public only for that crate and for the `flames` command.

pub mod error;
pub mod format;
pub mod gradients;
#[cfg(feature = "bevy")]
pub mod in_bevy;
pub mod model;
pub mod morph;
mod random;
pub mod solid;
mod sync;
pub mod variation;

#[doc(hidden)]
pub mod chaos_game;
#[doc(hidden)]
pub mod checkup;
#[doc(hidden)]
pub mod cpu;
#[doc(hidden)]
pub mod draw;
#[doc(hidden)]
pub mod gpu;
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod jobs;
#[doc(hidden)]
pub mod layers;
#[doc(hidden)]
pub mod learn;
#[doc(hidden)]
pub mod loops;
#[doc(hidden)]
pub mod math;
#[doc(hidden)]
pub mod motifs;
#[doc(hidden)]
pub mod numbers;
#[doc(hidden)]
pub mod passes;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod signals;
#[doc(hidden)]
pub mod warp;

pub use draw::DrawMethod;
pub use error::FlameError;
pub use format::{FileKind, FlameFile, NamedPalette, Video};
pub use gradients::{ColorStop, Gradient};
pub use layers::figure::{Escape, JuliaSet, LSystem, Pen, Piece, SimilarCurve};
pub use learn::{LearnProgress, Recipe};
pub use loops::{LivingLoop, LoopMotion};
pub use model::{
    Artwork, Checkpoint, Composition, CompositionCamera, Contribution, DensityTone, DepthAffines,
    DepthOfField, Figure, FilterShape, Flam3Tone, Flame, FlameCamera, Focus, Foreign, Generator, Graph,
    GraphFrame, GraphNode, Groups, Input, Locks, Motif, MotifCopy, NodePicture, Palette, Placement, Root,
    Shape, Signal, SignalSource, Tint, Tone, Unknown, Variation, Waveform, limits,
};
pub use model::{Binding, FlameSet, SetAction};
pub use model::{SignalMode, Span, Tempo};
pub use morph::{Morph, Motion, Transition, VideoSignals};
pub use numbers::Number;
pub use plan::PictureDepth;
pub use signals::BeatClock;
pub use solid::{Shot, Triangles, Turntable};
pub use variation::{NodeDefinition, NodeParameter, NodeType, Stage, VariationDefinition, Variations};

/// The earlier name of [`Video`].
pub type Film = Video;
/// The earlier name of [`VideoSignals`].
pub type FilmSignals = VideoSignals;
/// The earlier name of [`Number`].
pub type SignalTarget = Number;

/// Whether the engine was built with optimisation. Without, it is many times too slow.
#[doc(hidden)]
pub const IS_OPTIMISED: bool = !matches!(env!("FLAMES_OPT_LEVEL").as_bytes(), b"0");
