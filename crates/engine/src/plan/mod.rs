//! What both back ends and all kinds of layer share: the vector of numbers, the formulas, the grid
//! of bins, the goal, and the random stream.

mod chains;
pub mod cost;
mod encoding;
pub mod field;
mod filter;
mod formulas;
mod gather;
mod goal;
mod grading;
mod grid;
pub mod layout;
mod optimizer;
pub mod random;
mod round_filter;

pub use chains::{CHANNELS, Chains, DRAWS, FARTHEST, Mixing, ROUND_SAMPLES, WarmUp};
pub use encoding::{Encoding, PictureDepth};
pub use filter::{Estimator, SPLAT_OVERSAMPLE, splat_slopes};
pub use formulas::{
    Differentiable, ENCODE_INPUTS, Formulas, GLOW_RADIUS, MOTIF_RADIUS, PAINT_INPUTS, PIXEL_PAIR,
    PLACE_INPUTS, PLACE_OUTPUTS, ToneKind, TonePrograms, UPDATE_INPUTS,
};
pub use gather::{Gather, Scatter, adding_up};
pub use goal::{Goal, TextureId};
pub use grading::Grading;
pub use grid::{Cells, Grid, Region};
pub use optimizer::{Damping, OptimizerStep, ParameterRule};

pub use crate::sync::lock;

/// One layer's part in a step of learning, or in a round of a drawing.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    /// Where the layer's block starts in the vector.
    pub start: u32,
    /// The layer's numbers. It is empty while the GPU learns, as they are then on the device alone.
    pub block: &'a [f32],
    /// Those of its numbers, in a step of learning. A pass may leave out a gradient that they would not use.
    pub rules: &'a [ParameterRule],
    pub grid: &'a Grid,
    pub chains: Chains,
    /// The most that a sample can weigh, or 0 if the layer has no samples.
    pub largest_opacity: f32,
    /// [`Encoding::glow`], where the layer is painted for a picture.
    pub glow: f32,
}
