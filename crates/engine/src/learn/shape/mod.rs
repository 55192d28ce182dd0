//! Fits a shape to a mesh. `docs/how-to/shapes.md` has the method.

pub mod energy;
mod fit;
pub(super) mod linear;
mod session;
mod target;

pub use session::{ShapeSession, ShapeSettings};
