//! The variation compiler: a function is written once, in WGSL, and differentiated here.
//!
//! ```text
//! WGSL ─ naga ─ lower ─→ Program ─ adjoint ─→ Program ─┬─ wgsl → the GPU's shaders
//!                                                      └─ the CPU's interpreter
//! ```
//!
//! The tone curves and the optimizer's update take the same road, so the back ends share them too.

mod adjoint;
mod builtins;
mod expression;
mod lower;
mod program;
mod registry;
mod source;
mod wgsl;

pub use registry::{Stage, VariationDefinition, Variations};

pub(crate) use program::{Binary, Builder, Node, Op, Program, Unary};
pub(crate) use source::Source;
pub(crate) use wgsl::Surroundings;
