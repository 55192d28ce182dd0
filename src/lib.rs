#![doc = include_str!("../docs/plugin.md")]

mod cpu;
mod error;
mod families;
mod format;
mod gpu;
mod learn;
mod model;
mod morph;
mod plan;
mod scene;
mod solid;
#[cfg(feature = "studio")]
pub mod studio;
#[cfg(all(test, feature = "app"))]
mod tests;
mod variation;

pub use error::FlameError;
pub use format::{FileKind, Film, FlameFile, load_picture, save_picture};
pub use learn::{Learn, LearnFinished, LearnProgress, LearnShape, Recipe};
pub use model::{
    Artwork, Checkpoint, Composition, DensityTone, Escape, Figure, FilterShape, Flam3Tone, Flame, Foreign,
    Generator, Groups, JuliaSet, LSystem, Locks, Palette, Pen, Piece, Placement, Root, Shape, SimilarCurve,
    Tone, Unknown, Variation, limits,
};
pub use morph::{Blend, Keyframes, Morph, Motion};
pub use scene::{
    ActiveBackend, Artworks, Backend, CompositionRoot, FlameBudget, FlameFailed, FlameSystems,
    FractalFlamesPlugin, Parameter, Picture, PictureFinished, PictureMode, ShapeMesh, ShapeRoot, ShownOn,
    Shows, Shutter, VariationFolder, View,
};
pub use solid::{Shot, Triangles, Turntable};
pub use variation::{Stage, VariationDefinition, Variations};

/// What most apps need: `use bevy_fractal_flames::prelude::*;`
pub mod prelude {
    pub use crate::{
        Artwork, Artworks, Backend, Blend, Composition, CompositionRoot, Flame, FlameBudget, FlameFailed,
        FractalFlamesPlugin, Generator, Groups, JuliaSet, Keyframes, LSystem, Learn, LearnFinished,
        LearnProgress, LearnShape, Morph, Motion, Parameter, Picture, PictureFinished, PictureMode, Shape,
        ShapeMesh, ShapeRoot, Shows, SimilarCurve, Unknown, Variation, VariationFolder, View,
    };
}
