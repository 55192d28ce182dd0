//! A back end against a plain `f64` forward pass, and against its central differences.
//!
//! The module that includes this one names the back end, as `Tested`. The engine's tests name the CPU, and the
//! plugin's `src/tests` the GPU.

/// `Struct { field: value, ..base }`, which another crate's `#[non_exhaustive]` types do not allow.
macro_rules! changed {
    ($base:expr, $($field:ident $(: $value:expr)?),+) => {{
        let mut changed = $base;
        $(changed.$field = changed!(@value $field $($value)?);)+
        changed
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}

mod depth;
pub mod figures;
pub mod forward;
pub mod graph;
pub mod motifs;
pub mod passes;
pub mod quads;
pub mod rig;
pub mod shapes;
mod variations;

use super::Tested;
