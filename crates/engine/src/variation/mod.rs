//! The variation compiler: a function is written once, in WGSL, and differentiated here.
//!
//! ```text
//! WGSL ─ naga ─ lower ─→ Program ─ adjoint ─→ Program ─┬─ wgsl → the GPU's shaders
//!                                                      └─ the CPU's interpreter
//! ```
//!
//! The nodes of a graph, the tones and the optimizer's update take the same road, so the back ends share them too.

mod adjoint;
mod builtins;
mod definition;
mod effects;
mod expression;
mod forms;
mod lower;
mod node;
mod node_registry;
mod prelude;
#[doc(hidden)]
mod program;
mod registry;
#[doc(hidden)]
mod source;
#[doc(hidden)]
mod wgsl;

pub use definition::{Stage, VariationDefinition};
pub use node::{NodeDefinition, NodeParameter, NodeType};
pub use registry::Variations;

#[doc(hidden)]
pub use node::NodeArguments;

#[doc(hidden)]
pub use definition::{AXES, Arguments, HIDDEN, POSITION, Point, STAYS_HIDDEN, Z, apply_blend};

#[doc(hidden)]
pub use program::{Binary, Builder, Node, Op, Program, Unary};
#[doc(hidden)]
pub use source::Source;
#[doc(hidden)]
pub use wgsl::Surroundings;
