//! Graphs: a plain `f64` evaluator, and the tests that hold a back end to it.

mod evaluator;
mod feedback;
mod formulas;
mod nodes;
mod not_finite;
mod random;
mod rig;
pub mod samples;
mod texture;
mod tiles;
