//! What the rest of the engine asks of a kind of layer.

use std::any::Any;
use std::sync::Arc;

use bevy_math::Vec2;
use serde_json::{Map, Value};

use super::figure::Pen;
use crate::checkup::Check;
use crate::error::{FlameError, Result};
use crate::learn::Learnable;
use crate::loops::Loopable;
use crate::model::Flame;
use crate::numbers::Walk;
use crate::passes::{Layer, Request};

/// Implemented by the data of a kind of layer. See "A kind of layer" in `docs/architecture.md`.
pub trait Kind: Any + Learnable + Loopable {
    /// One word in lower case, for `flames info` and for messages.
    fn name(&self) -> &'static str;

    /// A line for people, on what a fit has found.
    fn summary(&self) -> Option<String>;

    /// The same for `--json`. Of a composition's layers, the lowest reports last.
    fn report(&self, _report: &mut Map<String, Value>) {}

    /// Refuses data that cannot be drawn. The fields of [`Flame`] and a figure's placement are checked already.
    fn validate(&self) -> Result<()>;

    /// Shows `walk` each of its numbers, but for a figure's placement.
    fn numbers(&mut self, walk: &mut Walk);

    /// Compiles its passes for the back ends.
    fn layer(&self, request: &Request) -> Result<Arc<dyn Layer>>;

    /// Small jobs on which `flames doctor` and the tests hold its passes on the GPU against those on the CPU.
    fn checks() -> Result<Vec<Check>>
    where
        Self: Sized;

    /// The plain flame that draws the same, for flam3's XML. It adds a note for each thing that is lost.
    fn to_plain_flame(&self, _notes: &mut Vec<String>) -> Result<Flame> {
        Err(FlameError::Invalid(format!(
            "flam3 has no {} layers; write a .flame.ron, an .svg or a picture",
            self.name()
        )))
    }

    /// What it draws, if that is lines, for an SVG.
    fn lines(&self) -> Result<Option<Lines>> {
        Ok(None)
    }
}

/// A figure's lines in its own plane, in the order of drawing.
pub struct Lines {
    pub pen: Pen,
    pub segments: Vec<[Vec2; 2]>,
}
