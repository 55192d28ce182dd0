#![doc = include_str!("../docs/reference/plugin.md")]

mod gpu;
mod pictures;
mod scene;
#[cfg(feature = "studio")]
pub mod studio;
#[cfg(all(test, feature = "app"))]
mod tests;

// The engine's modules, which the rest of this crate reaches as its own.
use fractal_flames_engine::{
    draw, error, format, in_bevy, jobs, learn, model, morph, numbers, plan, signals, solid, variation,
};

pub use fractal_flames_engine::{
    Artwork, Checkpoint, ColorStop, Composition, CompositionCamera, Contribution, DensityTone, DepthAffines,
    DepthOfField, DrawMethod, Escape, Figure, FileKind, Film, FilmSignals, FilterShape, Flam3Tone, Flame,
    FlameCamera, FlameError, FlameFile, Focus, Foreign, Generator, Gradient, Graph, GraphFrame, GraphNode,
    Groups, Input, JuliaSet, LSystem, LearnProgress, LivingLoop, Locks, LoopMotion, Morph, Motif, MotifCopy,
    Motion, NamedPalette, NodeDefinition, NodeParameter, NodePicture, NodeType, Number, Palette, Pen,
    PictureDepth, Piece, Placement, Recipe, Root, Shape, Shot, Signal, SignalSource, SignalTarget,
    SimilarCurve, Stage, Tint, Tone, Triangles, Turntable, Unknown, Variation, VariationDefinition,
    Variations, Video, VideoSignals, Waveform, limits,
};

pub use fractal_flames_engine::Transition;
pub use fractal_flames_engine::{BeatClock, SignalMode, Span, Tempo};
pub use fractal_flames_engine::{Binding, FlameSet, SetAction};
pub use in_bevy::Signals;
pub use pictures::{gradient_from_picture, load_picture, save_picture, save_picture_with_flame};
pub use scene::{
    ActiveBackend, AllFlames, Artworks, Backend, Blend, CompositionRoot, EffectItem, Effects, FeedsFirst,
    FeedsSecond, FirstInput, FlameBudget, FlameFailed, FlameSystems, FractalFlamesPlugin, GraphOutput,
    Keyframes, Learn, LearnFinished, LearnShape, NestedIn, NodeComposition, NodeImage, OutputOf, Parameter,
    Picture, PictureFinished, PictureMode, SecondInput, SetGraph, ShapeMesh, ShapeRoot, ShownOn, Shows,
    Shutter, SignalFeed, SignalInputStatus, SignalInputs, SignalValues, VariationFolder, View,
};
pub use scene::{SetCue, SetFlame, SetPlayer, SetStatus};
#[cfg(feature = "video")]
pub use scene::{VideoInput, VideoOrigin};

/// What most apps need: `use bevy_fractal_flames::prelude::*;`
pub mod prelude {
    #[cfg(feature = "video")]
    pub use crate::VideoInput;
    pub use crate::{
        Artwork, Artworks, Backend, Blend, Composition, CompositionRoot, Flame, FlameBudget, FlameFailed,
        FractalFlamesPlugin, Generator, GraphNode, Groups, JuliaSet, Keyframes, LSystem, Learn,
        LearnFinished, LearnProgress, LearnShape, LivingLoop, LoopMotion, Morph, Motion, Parameter, Picture,
        PictureDepth, PictureFinished, PictureMode, Shape, ShapeMesh, ShapeRoot, Shows, Signal, SignalInputs,
        SignalSource, SignalValues, Signals, SimilarCurve, Unknown, Variation, VariationFolder, View,
    };
}
