//! Both back ends against a plain `f64` forward pass, and against its central differences.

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

mod compiler;
mod depth;
mod figures;
mod math;
mod motifs;
mod pacing;
mod passes;
mod reference;
mod rig;
mod self_check;
mod shaders;
mod shapes;
mod variations;
mod waiting;
