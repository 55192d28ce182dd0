//! Fractal flames.
mod cpu;
mod error;
mod format;
mod model;
mod plan;
mod variation;

pub use error::FlameError;
pub use format::*;
pub use model::*;
pub use variation::{Stage, VariationDefinition, Variations};
