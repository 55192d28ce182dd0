//! Fits a shape to a mesh. `docs/shapes.md` has the method.

mod energy;
mod fit;
mod linear;
mod systems;
mod target;

#[cfg(all(test, feature = "app"))]
pub(crate) use energy::{Energy, Sample};
pub use systems::LearnShape;
pub(crate) use systems::{Learning, plugin};
