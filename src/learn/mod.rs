//! Learning: the components that ask for it, the recipes that guide it, and the system that steps it.

mod components;
mod feed;
mod recipe;
mod scout;
mod search;
mod session;
pub(crate) mod shape;
mod start;
mod systems;
mod target;
mod untangled;

pub use components::{Learn, LearnFinished, LearnProgress};
pub use recipe::Recipe;
pub use shape::LearnShape;

pub(crate) use systems::{Learning, plugin};
