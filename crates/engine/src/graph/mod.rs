//! A composition's graph, compiled to a few passes over textures. See `docs/method/graph.md`.
//!
//! ```text
//! Graph ─ structure ─→ nodes and wires ─ compile ─→ GraphPlan ─ layout ─→ where each texture lies ─┬─ cpu
//!                                                                                                  └─ gpu
//! ```

mod bounds;
mod compile;
pub mod cpu;
mod expand;
pub mod gpu;
mod history;
mod layout;
mod stage;
mod structure;

use std::ops::Range;

pub use self::layout::{Layout, Sheet, Sources, TexelRect, Viewport};
pub use self::stage::{Stage, Step};
pub use self::structure::Structure;
use crate::plan::Differentiable;
use crate::plan::layout::BACKGROUND_LEN;

/// The programs of a graph read the background's numbers and then the graph's block, as if the two were one.
/// The block starts with these.
const TIME: u32 = BACKGROUND_LEN as u32;
const FRAME: u32 = TIME + 1;
const FIRST_NODE: u32 = FRAME + 2;

/// The textures of a graph, and the programs that fill them.
#[derive(Debug)]
pub struct GraphPlan {
    pub structure: Structure,
    /// Each comes after those that it reads, but for the last frame's.
    pub textures: Vec<Texture>,
}

/// A picture that is stored while a graph is run.
#[derive(Debug)]
pub enum Texture {
    /// These layers, over one another.
    Layers(Range<usize>),
    /// The picture of the node of this index.
    Picture(usize),
    /// What the texture of this index was in the last frame.
    LastFrame(usize),
    /// Any number of fused nodes.
    Stage(Box<Stage>, Purpose),
    /// The means of squares of another texture, for a drawing to blur in its place.
    Shrunk(Blur),
    /// Another texture, blurred along the axis of this index.
    Blurred(Blur, usize),
}

/// What a stage's pixels are for.
#[derive(Debug)]
pub enum Purpose {
    /// Later textures read them.
    Kept,
    /// The next frame does.
    NextFrame,
    /// They are the picture of a drawing, or the composite that learning reports.
    Shown,
    /// This loss compares them with a goal.
    Compared(Differentiable),
}

/// One pass of a blur.
#[derive(Clone, Copy, Debug)]
pub struct Blur {
    /// The texture that it reads.
    pub source: usize,
    /// Where the node has these numbers. Their product is the Gaussian's deviation, in the graph's space. A glow's
    /// presence has no part in that.
    pub presence: Option<u32>,
    pub radius: u32,
}

impl Blur {
    /// The largest deviation in the graph's space, and the least in texels.
    pub const WIDEST: f32 = 0.5;
    pub const NARROWEST: f32 = 0.1;
    /// The weights end at so many deviations.
    pub const REACH: f32 = 3.0;

    fn presence(self, numbers: &[f32]) -> f32 {
        self.presence.map_or(1.0, |offset| numbers[offset as usize])
    }

    fn deviation(self, numbers: &[f32]) -> f32 {
        (self.presence(numbers) * numbers[self.radius as usize]).clamp(0.0, Self::WIDEST)
    }

    /// The derivative of the deviation by the radius.
    fn slope(self, numbers: &[f32]) -> f32 {
        if self.deviation(numbers) < Self::WIDEST { self.presence(numbers) } else { 0.0 }
    }
}

impl GraphPlan {
    /// The numbers that its programs read, from a whole vector, at whose end its block is.
    pub fn numbers(&self, vector: &[f32]) -> Vec<f32> {
        [&vector[..BACKGROUND_LEN], &vector[vector.len() - self.structure.block_len..]].concat()
    }

    /// The index and the layers of each texture of layers, from the bottom up.
    pub fn runs(&self) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> {
        self.textures.iter().enumerate().filter_map(|(index, texture)| match texture {
            Texture::Layers(layers) => Some((index, layers.clone())),
            _ => None,
        })
    }

    /// The index of each texture that is compared with a goal, and its loss.
    pub fn losses(&self) -> impl Iterator<Item = (usize, &Differentiable)> {
        self.textures.iter().enumerate().filter_map(|(index, texture)| match texture {
            Texture::Stage(_, Purpose::Compared(loss)) => Some((index, loss)),
            _ => None,
        })
    }

    /// The index of the texture that is shown, which is the last.
    pub fn shown(&self) -> usize {
        self.textures.len() - 1
    }

    pub fn has_feedback(&self) -> bool {
        self.textures.iter().any(|texture| matches!(texture, Texture::LastFrame(_)))
    }
}

impl Texture {
    /// Whether the gradient goes on through it.
    fn has_adjoint(&self) -> bool {
        matches!(self, Self::Layers(_) | Self::Stage(_, Purpose::Kept) | Self::Blurred(..))
    }
}
